//! Programs as backends of `nerode bench`.

use nerode_testing::tools::{BRICS_JAR, installed};

use crate::experiments::outcomes;
use crate::support::shell::Shell;

/// A program that decides inclusion by calling Nerode. On the pair whose left side has four states,
/// it fails in the way that its first argument names, unless the file `calm` exists. Each run
/// leaves a process behind in a session of its own, and adds the ids of its processes to `pids`.
const FICKLE: &str = r#"
setsid sleep 600 & echo $! >>pids
echo $$ >>pids
if [ ! -e calm ] && nerode info --json "$2" | grep -q '"states":4,'; then
    case $1 in
    hang) sleep 600 & echo $! >>pids; wait ;;
    crash) kill -SEGV $$ ;;
    lie) echo yes; exit ;;
    mumble) echo perhaps; exit ;;
    hog) python3 -c 'import time; x = b"x" * (400 << 20); time.sleep(600)' ;;
    esac
fi
if nerode check included "$2" "$3" >/dev/null; then echo yes; else echo no; fi
"#;

fn fickle(ways: &[&str], limit: u32) -> Shell {
    let shell = Shell::new();
    let program = |way| {
        format!(
            "[[program]]\nname = '{way}'\n\
             command = ['bash', 'fickle.sh', '{way}', '{{left}}', '{{right}}']\n"
        )
    };
    let workload = format!(
        "[[workload]]\ntask = 'inclusion'\nfiles = ['in']\nrepeats = 1\n\
         input-time-limit = {limit}\nmemory-limit = '200M'"
    );
    shell.write("fickle.sh", FICKLE).write(
        "x.toml",
        ways.iter().map(program).collect::<String>() + &workload,
    );
    shell.ok("mkdir in; n=0; for word in a a+ aaa b ab a; \
              do nerode minimize re:$word -o in/$((n += 1)).mata; done");
    shell
}

/// Prints a line for each process of `pids` that still runs. A zombie does not count.
const SURVIVORS: &str =
    "for id in $(cat pids); do grep -s '^State:' /proc/$id/status | grep -v zombie || true; done";

#[test]
fn a_program_loses_only_the_input_that_it_fails_on_and_leaves_no_child() {
    if !installed("python3") || !installed("setsid") {
        return;
    }
    let shell = fickle(&["hang", "crash", "lie", "mumble", "hog"], 5);
    let run = shell.expect(
        1,
        "nerode bench x.toml --backends auto,hang,crash,lie,mumble,hog -o out",
    );
    let rows = outcomes(&shell);
    let lost: Vec<_> = rows.iter().filter(|row| !row.ends_with("right")).collect();
    let expected = [
        "hang timeout",
        "crash crashed",
        "lie wrong",
        "mumble invalid",
        "hog out-of-memory",
    ];
    assert_eq!(rows.len(), 18);
    assert_eq!(
        lost,
        expected
            .map(|row| format!("in/3.mata and in/4.mata {row}"))
            .each_ref()
    );
    assert!(
        run.out
            .contains("neither `yes` nor `no`; its last line is `perhaps`"),
        "{}",
        run.out
    );
    assert!(run.out.contains("SIGSEGV"), "{}", run.out);
    assert_eq!(shell.ok(SURVIVORS), "");
    assert_eq!(
        shell.ok("cd out/failures/*/wrong-lie; cat stdout; ls *.json"),
        "yes\nleft.json\nright.json\n"
    );
}

#[test]
fn an_interrupted_run_keeps_what_it_measured_and_resumes() {
    if !installed("setsid") {
        return;
    }
    for signal in ["TERM", "KILL"] {
        let is_caught = signal == "TERM";
        let shell = fickle(&["hang"], 600);
        let bench = "nerode bench x.toml --backends hang -o out";
        // The fifth id is that of the process that hangs on the second pair.
        let wait = "until [ $(cat pids 2>/dev/null | wc -l) -ge 5 ]; do sleep 0.05; done";
        let run = shell.run(&format!("{bench} & {wait}; kill -{signal} $!; wait $!"));
        assert_eq!(run.status, if is_caught { 130 } else { 137 });
        assert_eq!(run.err.contains("--resume"), is_caught);

        shell.ok(&format!(
            "for _ in $(seq 200); do [ -z \"$({SURVIVORS})\" ] && exit; sleep 0.1; done; false"
        ));
        assert!(
            shell
                .ok("nerode bench --redraw out -o out")
                .contains("was interrupted")
        );
        let first = shell.ok("head -2 out/inputs.csv");
        let rows = [
            "in/1.mata and in/2.mata hang right",
            "in/3.mata and in/4.mata hang not-run",
            "in/5.mata and in/6.mata hang not-run",
        ];
        // A run that is killed has no chance to write the rows of the inputs that it did not reach.
        assert_eq!(outcomes(&shell), rows[..if is_caught { 3 } else { 1 }]);

        assert!(shell.text("out/report.html").contains("right on 1 of 3"));

        shell.ok("touch calm; rm pids; cp -r out partial");
        let resumed = shell.ok(&format!("{bench} --resume --baseline partial"));
        assert!(!resumed.contains("interrupted"), "{resumed}");
        assert!(resumed.contains("Nothing is compared"), "{resumed}");
        let redrawn = shell.ok("nerode bench --redraw out -o again --baseline out");
        assert!(redrawn.contains("baseline: hang +0%"), "{redrawn}");
        assert!(shell.text("out/inputs.csv").starts_with(&first) && outcomes(&shell).len() == 3);
        assert_eq!(
            shell.text("pids").lines().count(),
            4,
            "only two pairs were run"
        );
        shell.ok(&format!("rm in/[1-4].mata; {bench} --resume"));
        assert_eq!(outcomes(&shell), ["in/5.mata and in/6.mata hang right"]);
    }
}

/// The name of a program, its task, its command with any further keys, and the outcome it must get.
const ANSWERS: &[(&str, &str, &str, &str)] = &[
    (
        "file",
        "canonize",
        "['nerode', 'minimize', '{input}', '-o', '{output}']\nformat = 'att'",
        "right",
    ),
    (
        "piped",
        "canonize",
        "['nerode', 'minimize', '{input}', '--complete', '--to', 'ba']\nformat = 'mata'\n\
         output-format = 'ba'",
        "right",
    ),
    ("lazy", "canonize", "['cat', '{input}']", "invalid"),
    (
        "size",
        "canonize",
        "['bash', '-c', 'nerode minimize \"$0\" | nerode info - --json', '{input}']\n\
         states = '\"states\":(\\d+)'",
        "right",
    ),
    (
        "guess",
        "canonize",
        "['echo', '99', '{input}']\nstates = '^(\\d+)'",
        "wrong",
    ),
    (
        "shy",
        "canonize",
        "['false', '{input}']\ndeclines = 1",
        "refused",
    ),
    (
        "timed",
        "canonize",
        "['bash', '-c', 'nerode minimize \"$0\" --to json; echo took 0', '{input}']\n\
         seconds = 'took (.*)'",
        "right",
    ),
    (
        "thrower",
        "equivalence",
        "['bash', '-c', 'echo \"Traceback (most recent call last)\" >&2; false', '{inputs}']\n\
         yes = 0\nno = 1",
        "crashed",
    ),
    (
        "silent",
        "equivalence",
        "['echo', 'no', '{inputs}']\nwitness = 'word: (.*)'",
        "invalid",
    ),
    (
        "status",
        "equivalence",
        "['nerode', 'check', 'equivalent', '{inputs}']\nyes = 0\nno = 1\nformat = 'jflap'",
        "right",
    ),
    (
        "patterns",
        "equivalence",
        "['cmp', '{left}', '{right}']\nyes = 0\nno = 1\nformat = 're'",
        "right",
    ),
    (
        "forger",
        "equivalence",
        "['echo', 'no: 1 1 1', '{inputs}']\nwitness = ':([ \\d]*)'",
        "wrong",
    ),
    (
        "boaster",
        "equivalence",
        "['echo', 'no 99', '{inputs}']\nseconds = 'no (\\d+)'",
        "invalid",
    ),
];

#[test]
fn each_kind_of_answer_is_read_and_checked() {
    let shell = Shell::new();
    // A shell that expanded these names would create the files `x` and `y`.
    shell.write("it's $(touch x).re", "\\d*1\\d\n\\d*2\\d\\d\n");
    for &(name, task, keys, outcome) in ANSWERS {
        let suite = format!(
            "[[program]]\nname = '{name}'\ncommand = {keys}\n[[workload]]\ntask = '{task}'\n\
             files = [\"it's $(touch x).re\"]\nrepeats = 1\ntime-limit = 60"
        );
        shell.write("x.toml", suite).run(&format!(
            "mkdir -p '$(touch y) z'; \
             TMPDIR=$PWD/'$(touch y) z' nerode bench x.toml --backends {name} -o out"
        ));
        let rows = outcomes(&shell);
        assert!(
            !rows.is_empty()
                && rows
                    .iter()
                    .all(|row| row.ends_with(&format!("{name} {outcome}"))),
            "{}",
            shell.text("out/inputs.csv")
        );
    }
    assert!(!shell.path("x").exists() && !shell.path("y").exists());
}

#[test]
fn the_guide_shows_the_example_as_it_is_and_the_example_is_right() {
    let shell = Shell::new();
    let guide = shell.ok("cat $ROOT/docs/programs.md");
    for file in ["subsets.py", "program.toml"] {
        assert!(
            guide.contains(&shell.ok(&format!("cat $ROOT/bench-data/examples/{file}"))),
            "{file}"
        );
    }
    if installed("python3") {
        shell.ok("nerode bench $ROOT/bench-data/examples/program.toml -o out");
        assert_eq!(
            outcomes(&shell)
                .iter()
                .filter(|row| row.ends_with("mine right"))
                .count(),
            10
        );
    }
}

#[test]
fn brics_agrees_with_ours() {
    if installed("javac") && installed(BRICS_JAR) {
        let shell = Shell::new();
        let suite = "peers = ['brics']\n[defaults]\n\
                     generate = { family = 'random-nfa', states = 8, count = 4, density = 2.0 }\n\
                     backends = ['brics']\nrepeats = 1\ntime-limit = 60\n[[workload]]\n\
                     task = 'canonize'\n[[workload]]\ntask = 'inclusion'";
        shell.write("x.toml", suite).ok(
            "NERODE_PEERS=$PWD $ROOT/scripts/peers.sh brics; nerode bench x.toml --peers . -o out",
        );
        assert_eq!(
            outcomes(&shell)
                .iter()
                .filter(|row| row.ends_with("brics right"))
                .count(),
            6
        );
    }
}
