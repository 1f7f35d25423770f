import dk.brics.automaton.Automaton;
import dk.brics.automaton.State;
import dk.brics.automaton.Transition;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.StringJoiner;

/** dk.brics.automaton as a program of `nerode bench`: a task and one or two .ba files in, the answer out. */
public final class BricsPeer {
    /** A short run is repeated for so many nanoseconds while the JIT compiler works, and the best time counts. */
    private static final long WARM_UP = 200_000_000;

    public static void main(String[] arguments) throws IOException {
        long started = System.nanoTime(), best = Long.MAX_VALUE;
        Object answer;
        do {
            Automaton left = read(arguments[1]), right = arguments.length > 2 ? read(arguments[2]) : null;
            long before = System.nanoTime();
            answer = switch (arguments[0]) {
                case "inclusion" -> left.subsetOf(right);
                case "equivalence" -> left.subsetOf(right) && right.subsetOf(left);
                default -> Automaton.minimize(left);
            };
            best = Math.min(best, System.nanoTime() - before);
        } while (System.nanoTime() - started < WARM_UP);
        System.out.println(answer instanceof Automaton dfa ? json(dfa) : answer);
        System.err.println("seconds: " + best / 1e9);
    }

    /** The symbol numbered n becomes the character with that code. */
    private static Automaton read(String path) throws IOException {
        Map<String, State> states = new HashMap<>();
        Automaton automaton = null;
        for (String line : Files.readAllLines(Path.of(path))) {
            int comma = line.indexOf(','), arrow = line.indexOf("->");
            State last = states.computeIfAbsent(arrow < 0 ? line : line.substring(arrow + 2), name -> new State());
            if (automaton == null) {
                automaton = new Automaton();
                automaton.setInitialState(last);
            } else if (arrow < 0) {
                last.setAccept(true);
            } else {
                char symbol = (char) Integer.parseInt(line, 0, comma, 10);
                states.computeIfAbsent(line.substring(comma + 1, arrow), name -> new State())
                        .addTransition(new Transition(symbol, last));
            }
        }
        automaton.setDeterministic(false);
        automaton.reduce();
        return automaton;
    }

    private static String json(Automaton dfa) {
        Map<State, Integer> numbers = new HashMap<>();
        dfa.getStates().forEach(state -> numbers.put(state, numbers.size()));
        StringJoiner accepting = new StringJoiner(","), transitions = new StringJoiner(",");
        numbers.forEach((state, number) -> {
            if (state.isAccept()) accepting.add(number.toString());
            for (Transition range : state.getTransitions())
                for (int symbol = range.getMin(); symbol <= range.getMax(); symbol++)
                    transitions.add("[" + number + "," + symbol + "," + numbers.get(range.getDest()) + "]");
        });
        return "{\"initial\":[%d],\"accepting\":[%s],\"transitions\":[%s]}"
                .formatted(numbers.get(dfa.getInitialState()), accepting, transitions);
    }
}
