import dk.brics.automaton.Automaton;
import dk.brics.automaton.RegExp;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Asks dk.brics. For each pattern of the first file it prints `!`, or 1 or 0 for each word of the second. */
class Brics {
    public static void main(String[] paths) throws Exception {
        List<String> words = Files.readAllLines(Path.of(paths[1]));
        for (String pattern : Files.readAllLines(Path.of(paths[0]))) {
            StringBuilder line = new StringBuilder();
            try {
                Automaton automaton = new RegExp(pattern).toAutomaton();
                words.forEach(word -> line.append(automaton.run(word) ? '1' : '0'));
            } catch (IllegalArgumentException refusal) {
                line.append('!');
            }
            System.out.println(line);
        }
    }
}
