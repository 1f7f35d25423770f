// Asks java.util.regex. engines.rs describes what it reads and prints.
import java.io.*;
import java.nio.charset.StandardCharsets;
import java.util.*;
import java.util.regex.*;

class Ask {
    static final Map<Character, Integer> FLAGS = Map.of(
        'i', Pattern.CASE_INSENSITIVE, 'm', Pattern.MULTILINE, 's', Pattern.DOTALL, 'x', Pattern.COMMENTS,
        'd', Pattern.UNIX_LINES, 'u', Pattern.UNICODE_CASE, 'U', Pattern.UNICODE_CHARACTER_CLASS);

    static List<String> unhex(String[] fields, int first) {
        return Arrays.stream(fields, first, fields.length)
            .map(field -> new String(HexFormat.of().parseHex(field.substring(1)), StandardCharsets.UTF_8)).toList();
    }

    static char verdict(Matcher matcher, String anchoring) {
        try {
            boolean matches = switch (anchoring) {
                case "anywhere" -> matcher.find();
                case "start" -> matcher.lookingAt();
                default -> matcher.matches();
            };
            return matches ? '1' : '0';
        } catch (RuntimeException | StackOverflowError error) {
            return '?';
        }
    }

    public static void main(String[] arguments) throws IOException {
        var lines = new BufferedReader(new InputStreamReader(System.in));
        var out = new PrintWriter(System.out);
        List<String> shared = List.of();
        for (String line; (line = lines.readLine()) != null; out.flush()) {
            String[] fields = line.split(" ");
            if (fields[0].equals("shared")) {
                shared = unhex(fields, 1);
                continue;
            }
            List<String> own = unhex(fields, 2);
            int flags = fields[1].substring(1).chars().map(flag -> FLAGS.get((char) flag)).reduce(0, (a, b) -> a | b);
            try {
                Pattern pattern = Pattern.compile(own.get(0), flags);
                for (List<String> texts : List.of(shared, own.subList(1, own.size())))
                    for (String text : texts) out.print(verdict(pattern.matcher(text), fields[0]));
                out.println();
            } catch (PatternSyntaxException error) {
                out.println("!");
            }
        }
    }
}
