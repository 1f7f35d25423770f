//! The batch commands.

use nerode_testing::backends;
use serde_json::json;

use crate::support::shell::Shell;

/// OEIS A006689 times 2ⁿ, and the partial sums of A129622.
#[test]
fn the_census_gives_the_published_numbers() {
    let known = [
        (2, 2),
        (48, 26),
        (1728, 1054),
        (83_968, 57_068),
        (5_141_600, 3_762_374),
    ];
    for (states, (automata, languages)) in (1..).zip(known) {
        let script = format!(
            "nerode generate exhaustive --states {states} --alphabet-size 2 | nerode dedup - --json"
        );
        assert_eq!(
            Shell::new().json(&script),
            json!({"automata": automata, "languages": languages, "failed": 0})
        );
    }
}

#[test]
fn every_backend_writes_the_same_census() {
    let shell = Shell::new();
    shell.ok(
        "nerode generate exhaustive --states 4 -o in.nrd; nerode dedup in.nrd -o auto --to nrd",
    );
    for backend in backends() {
        let counts = shell.json(&format!(
            "nerode dedup in.nrd --backend {} --json -o out.nrd",
            backend.name()
        ));
        assert_eq!(counts["languages"], 57_068, "{backend:?}");
        assert!(shell.bytes("out.nrd") == shell.bytes("auto"), "{backend:?}");
    }
}

#[test]
fn inflated_automata_have_as_many_languages_as_asked() {
    let script =
        "nerode generate inflated --states 300 --languages 37 --count 500 | nerode dedup - --json";
    assert_eq!(
        Shell::new().json(script),
        json!({"automata": 500, "languages": 37, "failed": 0})
    );
}

#[test]
fn a_seed_gives_the_same_bytes_on_any_number_of_threads() {
    let shell = Shell::new();
    for family in ["random", "random-nfa", "inflated"] {
        let run = |flags: &str| {
            shell.ok(&format!(
                "nerode generate {family} --states 12 --count 5000 {flags} | nerode minimize - -q \
                 | cksum"
            ))
        };
        assert_eq!(run("--seed 1 --threads 1"), run("--seed 1 --threads 3"));
        assert_ne!(run("--seed 1"), run("--seed 2"));
    }
}

#[test]
fn the_worst_cases_are_minimal_already() {
    for (family, states) in [("chain", 1000), ("fibonacci", 1597)] {
        let info = Shell::new().json(&format!(
            "nerode generate {family} --states 1000 | nerode info - --json"
        ));
        assert_eq!(info["states"], states);
        assert_eq!(info["minimal_states"], states);
    }
}

#[test]
fn a_torus_is_four_times_its_minimal_dfa() {
    let info = Shell::new().json("nerode generate torus --states 10000 | nerode info - --json");
    assert_eq!(info["states"], 10_000);
    assert_eq!(info["minimal_states"], 2500);
}

#[test]
fn bad_automata_are_named_and_the_rest_are_written() {
    let shell = Shell::new();
    let good = "@NFA\n%Initial p\n%Final q\np a q\n";
    shell
        .write("in/a.mata", format!("{good}@NFA\n%Initial p\np a\n{good}"))
        .write("in/b/README", "Notes.");
    shell.ok("nerode generate nth-from-end --states 12 -o in/c.mata");
    let run = shell.fails(
        "nerode dedup in --max-states 1000 --json --classes classes.tsv -o out.mata",
        "in/a.mata#2: line 7: a transition is `source symbol target`",
    );
    assert!(
        run.err
            .contains("in/c.mata: line 1: needs more than 1000 states"),
        "{}",
        run.err
    );
    assert_eq!(
        run.json(),
        json!({"automata": 2, "languages": 1, "failed": 2})
    );
    assert_eq!(
        shell.text("classes.tsv"),
        "name\tclass\tstates\nin/a.mata\t0\t2\nin/a.mata#3\t0\t2\n"
    );
    assert_eq!(
        shell.json("nerode info out.mata --json")["minimal_states"],
        2
    );
}

#[test]
fn an_earlier_output_survives_a_failed_run() {
    let shell = Shell::new();
    shell.write("out.nrd", "earlier").fails(
        "nerode minimize missing.mata -o out.nrd",
        "missing.mata: cannot be read",
    );
    assert_eq!(shell.text("out.nrd"), "earlier");
    assert_eq!(shell.ok("ls -A"), "out.nrd\n");
}

#[test]
fn complete_adds_the_sink_over_the_alphabet_of_the_input() {
    let shell = Shell::new();
    shell.write(
        "in.mata",
        "@NFA\n%Alphabet a b c\n%Initial p\n%Final q\np a q\n",
    );
    let info = shell.json("nerode minimize in.mata --complete | nerode info - --json");
    assert_eq!(info["states"], 3);
    assert_eq!(info["transitions"], 9);
}

#[test]
fn compare_counts_a_refusal_as_skipped() {
    let script = "nerode generate random --states 40 --count 10 \
                  | nerode compare - --json --backends word-enumeration,moore";
    let result = Shell::new().json(script);
    let counts = |index: usize| {
        ["solved", "skipped", "wrong"]
            .map(|field| result["backends"][index][field].as_u64().unwrap())
    };
    assert_eq!(counts(0), [0, 10, 0]);
    assert_eq!(counts(1), [10, 0, 0]);
    assert_eq!(result["disagreements"], 0);
}
