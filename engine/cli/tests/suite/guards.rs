//! Every command goes through the guards for outputs, time and memory. Each table must name every
//! command.

use nerode_testing::tools::installed;

use crate::support::shell::Shell;

/// Fails if `--help` lists a command that is the first word of no row, unless it is exempt.
fn assert_covers_every_command(rows: &[&str], exempt: &[&str]) {
    let help =
        Shell::new().ok("nerode --help | sed -n '/^Commands/,/^Options/p' | grep -o '^  [a-z]\\+'");
    assert!(help.contains("dedup"), "{help}");
    for name in help.split_whitespace() {
        let has_row = rows.iter().any(|row| row.split(' ').next() == Some(name));
        let has_no_input = ["backends", "completions", "help"].contains(&name);
        assert!(
            has_row || has_no_input || exempt.contains(&name),
            "`{name}` needs a row in this table"
        );
    }
}

/// `IN` is the input, and `OUT` an output.
const WRITERS: [&str; 12] = [
    "dedup IN -o OUT --to jsonl",
    "dedup IN --classes OUT",
    "dedup re:a --against IN -o OUT --to jsonl",
    "prune IN -o OUT --to jsonl",
    "prune IN --pairs OUT",
    "minimize IN -o OUT --to jsonl",
    "convert IN -o OUT --to jsonl",
    "build star IN -o OUT --to jsonl",
    "build union IN -o OUT --to jsonl",
    "explain IN -o OUT",
    "step plan work IN -o OUT --to jsonl",
    "step plan work IN --classes OUT",
];

/// Ways to name the file `in/rules.jsonl` both as an input and as an output.
const SAME_FILE: [(&str, &str); 11] = [
    ("in/rules.jsonl", "in/rules.jsonl"),
    ("in/rules.jsonl", "./in/../in/rules.jsonl"),
    ("in/rules.jsonl", "link.jsonl"),
    ("link.jsonl", "in/rules.jsonl"),
    ("in/rules.jsonl", "hard.jsonl"),
    ("in/rules.jsonl:1", "in/rules.jsonl"),
    ("in", "in/rules.jsonl"),
    ("links", "in/rules.jsonl"),
    ("links", "in/"),
    ("in/rules.jsonl", "in/"),
    ("in/rules.jsonl", "- >> in/rules.jsonl"),
];

#[test]
fn no_output_of_any_command_takes_the_place_of_a_document() {
    const RULES: &str = "{\"id\": 1, \"regex\": \"^ab$\"}\n";
    let shell = Shell::new();
    shell.write("in/rules.jsonl", RULES);
    shell.ok(
        "mkdir links; ln -s ../in/rules.jsonl links/; ln -s in/rules.jsonl link.jsonl; \
         ln in/rules.jsonl hard.jsonl",
    );
    for command in WRITERS {
        let line = |input, output| {
            format!(
                "rm -rf work; nerode {} --patterns-at regex",
                command.replace("IN", input).replace("OUT", output)
            )
        };
        shell.ok(&line("in/rules.jsonl", "apart.jsonl"));
        for (input, output) in SAME_FILE {
            let run = shell.run(&line(input, output));
            assert!(
                run.status == 2 && !run.err.contains("Usage"),
                "{}: {run:?}",
                line(input, output)
            );
            assert_eq!(
                [shell.text("in/rules.jsonl"), shell.text("hard.jsonl")],
                [RULES; 2],
                "{}",
                line(input, output)
            );
            assert_eq!(shell.ok("ls -A in"), "rules.jsonl\n");
        }
    }
    // These print their results, or choose their own files and are tested below.
    assert_covers_every_command(
        &WRITERS,
        &[
            "check", "words", "info", "generate", "find", "compare", "bench", "lint", "diff",
        ],
    );
}

#[test]
fn two_outputs_are_never_one_file() {
    let shell = Shell::new();
    shell
        .write("a.re", "a\n")
        .ok("ln -s x.mata dangling; nerode convert a.re -o b.mata; mkdir o");
    for (command, flag) in [("dedup", "--classes"), ("prune", "--pairs")] {
        for outputs in [
            "-o x.mata FLAG ./x.mata",
            "-o x.mata FLAG dangling",
            "-o o/ FLAG o/b.mata",
            "FLAG y.tsv > y.tsv",
        ] {
            shell.fails(
                &format!("nerode {command} b.mata {}", outputs.replace("FLAG", flag)),
                "a file of its own",
            );
            shell.ok("test ! -e x.mata; test -z \"$(ls -A o)\"");
        }
    }
    shell.fails(
        "nerode step plan work a.re -o work/plan.json",
        "folder of the steps",
    );
}

#[test]
fn what_a_run_needs_beside_its_automata_is_kept() {
    let shell = Shell::new();
    shell
        .write("a.att", "0 1 1 1\n1\n")
        .write("a.syms", "<eps> 0\nx 1\n")
        .write("text", "aaa");
    shell.fails("nerode convert a.att -o a.syms", "is needed as an input");
    shell.fails(
        "cp a.syms t; nerode convert a.att --symbol-table t -o t --to json",
        "is needed as an input",
    );
    shell.fails("nerode find re:a text >> text", "its own output");
    shell
        .write("s.toml", "[[workload]]\nfiles = [\"inputs.csv\"]\n")
        .write("inputs.csv", ",a\n->*p,p\n");
    shell.fails("nerode bench s.toml -o .", "is an input");
    shell.fails("nerode step bench plan work s.toml -o .", "is an input");
    assert_eq!(
        shell.ok("cat a.syms text inputs.csv"),
        "<eps> 0\nx 1\naaa,a\n->*p,p\n"
    );
}

#[test]
fn a_folder_gets_all_its_files_or_none() {
    let shell = Shell::new();
    shell
        .write("o/000001.mata", "old")
        .write("o/000002.mata/x", "");
    shell.fails(
        "nerode generate random --count 3 -o o/",
        "000002.mata: it is a folder",
    );
    assert_eq!(
        shell.ok("cat o/000001.mata; ls -A o"),
        "old000001.mata\n000002.mata\n"
    );
}

/// Without a time-out, each would take minutes or for ever.
const SLOW_COMMANDS: &[&str] = &[
    "dedup hard.re -o x.nrd",
    "prune long.pcre",
    "lint long.pcre --ordered --overlaps",
    "diff hard.re pair.re:2 --backend product-bfs",
    "minimize hard.re -o x.nrd",
    "compare hard.re --task canonize --backends subsets",
    "check equivalent pair.re --backend product-bfs",
    "check accepts 're:.*a[ab]{20000}c' --words text",
    "find 're:a[ab]{20000}c' text",
    "words 're:.*' --length 4",
    "words 're:[ab]*' --length 5 --sample 10000000000",
    "words hard.re --length 100 --count",
    "build complement hard.re -o x.nrd",
    "build symmetric-difference pair.re -o x.nrd",
    "explain hard.re",
    "convert slow.re --dialect python -o x.nrd",
    "convert slow.re -o x.nrd",
    "info hard.re",
    "step map work 0",
];

#[test]
fn every_command_ends_soon_after_its_time_is_up() {
    let shell = Shell::new();
    let mut rng = fastrand::Rng::with_seed(1);
    let text: String = (0..2_000_000).map(|_| rng.char('a'..='b')).collect();
    shell.write("text", text);
    shell
        .write("hard.re", "[ab]*a[ab]{40}\n")
        .write("pair.re", "[ab]*a[ab]{40}\n[ab]*a[ab]{39}[ab]\n");
    shell
        .write("long.pcre", "/a{60000}/\n/a.{20000}b/\n/a.{20001}c/\n")
        .write("slow.re", r"(?i:[\pL\pN])".repeat(300_000));
    let flags = "--timeout 0.2 --max-states 2000000000";
    shell.ok(&format!(
        "nerode step plan work hard.re --keep minimal -o x.nrd --shards 1 --partitions 1 {flags}"
    ));

    for command in SLOW_COMMANDS {
        // `ulimit` bounds processor time, which a busy machine does not stretch. A command that
        // obeys the time-out needs far less than 20 s, and one that does not needs far more.
        let run = shell.run(&format!(
            "ulimit -t 20; nerode {command} {flags} > /dev/null"
        ));
        assert!((0..=2).contains(&run.status), "{command}: {run:?}");
        assert!(!run.err.contains("Usage"), "{command}: {run:?}");
    }
    // A suite has its own limits, and generating takes as long as its output.
    assert_covers_every_command(SLOW_COMMANDS, &["bench", "generate"]);
}

/// Commands on large inputs or with large outputs.
const LARGE_COMMANDS: &[&str] = &[
    "dedup big.nrd long.re",
    "dedup many.nrd --classes /dev/null",
    "prune many.nrd",
    "prune big.nrd fair.nrd long.re",
    "lint many.nrd",
    "lint big.nrd fair.nrd long.re --ordered",
    "diff many.nrd fair.nrd",
    "diff big.nrd fair.nrd",
    "find re:[xy]*x[xy]{40}z words",
    "check empty big.nrd fair.nrd --each --json",
    "words fair.nrd --length 100000 --sample 1",
    "words re:a* --length 100000000",
    "words re:[ab]* --length 3000000 --sample 1",
    "minimize big.mata.zst -o x.nrd",
    "compare big.nrd fair.nrd --backends auto,hopcroft",
    "check equivalent many.nrd",
    "check accepts re:[xy]* --words words",
    "check finite words --from words",
    "build union $(yes fair.nrd | head -n 200) -o x.nrd",
    "build intersection fair.nrd 're:.*0.{12}' -o x.nrd",
    "explain big.nrd",
    "convert big.nrd -o x.dot",
    "convert fair.nrd -o x.re",
    "convert 're:[^a]' -o x.json --write-codes",
    "generate random --states 20000000 -o x.nrd",
    "info long.re big.nrd",
    "step map work 0",
];

#[test]
fn every_command_stays_within_a_small_memory_by_its_own_count() {
    const MIB: usize = 48;
    /// What the limit allows for the code and the stacks of a release build.
    const PROGRAM_MIB: usize = 12;
    if !installed("/usr/bin/time") {
        return;
    }
    let shell = Shell::new();
    shell
        .write("long.re", r"\pL".repeat(200_000))
        .write("words", "xyxy\n".repeat(1_000_000));
    shell.ok("nerode generate random --states 1500000 -o big.nrd; \
              nerode convert big.nrd -o big.mata.zst
              nerode generate exhaustive --states 5 -o many.nrd; \
              nerode generate random --states 30000 -o fair.nrd");
    shell.ok("nerode step plan work big.nrd --shards 1 --partitions 1");

    let run_with_peak = |command: &str| {
        let run = shell.run(&format!(
            "/usr/bin/time -o peak -f %M nerode {command} --memory {MIB}M > /dev/null"
        ));
        let kibibytes: usize = shell.text("peak").lines().last().unwrap().parse().unwrap();
        (run, kibibytes)
    };
    // A test build has far more code, and the page cache decides how much of it is resident.
    let (_, idle) = run_with_peak("info re:a");
    let extra_code = idle.saturating_sub(PROGRAM_MIB << 10);

    let mut aborted = Vec::new();
    for command in LARGE_COMMANDS {
        let (run, peak) = run_with_peak(command);
        assert!((0..=2).contains(&run.status), "{command}: {}", run.err);
        assert!(!run.err.contains("Usage"), "{command}: {}", run.err);
        assert!(peak <= (MIB << 10) + extra_code, "{command}: {peak} KiB");
        // The allocator says this when it has to end the process.
        if run.err.contains("this needs more than") {
            aborted.push(command);
        }
    }
    assert!(aborted.is_empty(), "{aborted:?}");
    assert_covers_every_command(LARGE_COMMANDS, &["bench"]);
}

#[test]
fn a_hang_up_ends_a_run_unless_it_is_under_nohup() {
    let shell = Shell::new();
    // Opening the pipe waits until the run has begun.
    let script = |prefix: &str| {
        format!(
            "rm -f pipe; mkfifo pipe; \
             {prefix} nerode convert pipe --from regex -o out.mata & run=$!
             exec 3> pipe; kill -HUP $run; sleep 0.3; (echo a >&3) || true; exec 3>&-; wait $run"
        )
    };
    shell.expect(130, &script("env --default-signal=HUP"));
    shell.ok(&script("nohup"));
    assert!(shell.text("out.mata").contains("@NFA"));
}
