//! Plugins, built from source as the guide says.

use nerode_testing::tools::installed;

use crate::support::plugins::{CC, faulty_plugin, with_faulty_nfa_plugin, with_faulty_plugin};
use crate::support::shell::Shell;

fn assert_right_on_every_task(shell: &Shell, library: &str, name: &str) {
    shell.ok("nerode generate exhaustive --states 3 -o a.nrd; \
              nerode generate random-nfa --states 7 --count 300 -o b.nrd");
    shell.ok(
        "nerode generate inflated --states 40 --alphabet-size 3 --languages 2 --count 100 -o c.nrd",
    );
    let flags = format!("a.nrd b.nrd c.nrd --plugin {library} --backend {name} --threads 2");
    for (task, inputs) in [
        ("minimize", 2128),
        ("canonize", 2128),
        ("equivalence", 1064),
        ("inclusion", 1064),
    ] {
        let result = shell.json(&format!(
            "nerode compare {flags} --task {task} --json --max-steps 0"
        ));
        assert_eq!(
            result["backends"][0]["solved"], inputs,
            "{name}, {task}: {result}"
        );
    }
    shell.ok(&format!(
        "nerode dedup {flags} -o theirs.nrd; nerode dedup a.nrd b.nrd c.nrd -o ours.nrd; \
         cmp ours.nrd theirs.nrd"
    ));
}

#[test]
fn the_example_in_c_is_right() {
    let shell = Shell::new();
    shell.ok(&format!(
        "{CC} -O2 $ROOT/backends/plugins/example.c -o example.so"
    ));
    assert_right_on_every_task(&shell, "example.so", "example-c");
}

#[test]
fn the_example_for_nfas_is_right() {
    let shell = Shell::new();
    shell.ok(&format!(
        "{CC} -O2 $ROOT/backends/plugins/example_nfa.c -o example.so"
    ));
    shell.ok(
        "nerode generate random-nfa --states 7 --count 200 -o a.nrd; \
         printf '(a|b)*c?\\n[^\\\\s\\\\S]\\n(ab)*|x\\n()\\n' >b.re",
    );
    for (task, inputs) in [
        ("minimize", 204),
        ("canonize", 204),
        ("equivalence", 102),
        ("inclusion", 102),
    ] {
        let result = shell.json(&format!(
            "nerode compare a.nrd b.re --plugin example.so --backends example-nfa --task {task} \
             --json"
        ));
        assert_eq!(result["backends"][0]["solved"], inputs, "{task}: {result}");
    }
}

#[test]
fn one_ability_serves_every_task_and_a_witness_is_checked() {
    let shell = with_faulty_nfa_plugin();
    shell.ok("nerode generate random-nfa --states 5 --count 60 -o a.nrd");
    for (task, inputs) in [("canonize", 60), ("equivalence", 30), ("inclusion", 30)] {
        let result = shell.json(&format!(
            "nerode compare a.nrd --plugin nfa.so --backends bare,chatty --task {task} --json"
        ));
        assert!(
            (0..2).all(|backend| result["backends"][backend]["solved"] == inputs),
            "{task}: {result}"
        );
    }
    let run = shell.expect(
        1,
        "nerode compare re:ab re:a --plugin nfa.so --backends mute --task inclusion",
    );
    assert!(
        run.out.contains("its witness the empty word shows nothing"),
        "{run:?}"
    );
}

#[test]
fn in_compare_a_plugin_loses_only_the_input_that_it_fails_on() {
    let shell = with_faulty_nfa_plugin();
    let flags = "--task canonize --plugin nfa.so --json --threads 1 --memory 200M";
    let run = shell.expect(
        1,
        &format!("nerode compare in {flags} --backends crash,hang,hog,mirror,chatty --timeout 4"),
    );
    let counts = |backend: &serde_json::Value| {
        ["solved", "skipped", "wrong"].map(|key| backend[key].as_u64().unwrap())
    };
    let result = run.json();
    let found: Vec<_> = result["backends"]
        .as_array()
        .unwrap()
        .iter()
        .map(counts)
        .collect();
    assert_eq!(
        found,
        [[2, 0, 1], [2, 1, 0], [2, 1, 0], [2, 0, 1], [3, 0, 0]]
    );
    assert!(
        run.err.contains("shrinking what crash fails on: 7 states"),
        "{}",
        run.err
    );
    assert!(run.err.contains("thinking"), "{}", run.err);
    let failure = &result["backends"][0]["failure"];
    assert_eq!(failure["input"], "in/6.mata");
    assert_eq!(failure["states"], 7);
    assert!(
        shell
            .expect(1, failure["command"].as_str().unwrap())
            .out
            .contains("it crashed (signal: 6")
    );
}

#[test]
fn the_example_in_rust_is_right() {
    let shell = Shell::new();
    shell.ok(
        "rustc -O -D warnings --edition 2024 --crate-type cdylib $ROOT/backends/plugins/example.rs \
         -o example.so",
    );
    assert_right_on_every_task(&shell, "example.so", "example-rust");
}

#[test]
fn foma_and_openfst_agree_with_ours() {
    if !installed("/usr/include/fomalib.h") || !installed("/usr/include/fst/minimize.h") {
        return;
    }
    let shell = Shell::new();
    // Only answers are checked, and optimizing OpenFst takes half a minute.
    shell.ok("PEER_OPTIMIZE=-O0 NERODE_PEERS=$PWD $ROOT/scripts/peers.sh foma openfst");
    assert_right_on_every_task(&shell, "foma.so", "foma");
    assert_right_on_every_task(&shell, "openfst.so", "openfst");
}

#[test]
fn what_is_no_plugin_of_this_version_is_a_clear_error() {
    let shell = Shell::new();
    shell.write("faulty.so", faulty_plugin(7));
    shell.fails(
        "nerode backends --plugin faulty.so",
        "faulty.so: was built for ABI version 7, and this nerode has version 1",
    );
    shell.fails(
        "nerode backends --plugin missing.so",
        "missing.so: cannot be read",
    );
    shell.write("empty.c", "int x;").fails(
        "nerode backends --plugin empty.c",
        "cannot be loaded as a shared library",
    );
    shell.fails(
        "cc -shared empty.c -o empty.so; nerode backends --plugin empty.so",
        "does not export nerode_plugin_entry",
    );
}

#[test]
fn a_wrong_answer_shrinks_to_a_file_that_reproduces_it() {
    let shell = with_faulty_plugin();
    let cases = [
        ("hasty", "minimize", "random --states 3000", "accepts"),
        ("hasty", "minimize", "chain --states 500", "accepts"),
        ("hasty", "minimize", "fibonacci --states 500", "accepts"),
        ("idle", "minimize", "inflated --states 2000", "not minimal"),
        ("far", "minimize", "random --states 100", "out of range"),
        ("many", "minimize", "random --states 100", "out of range"),
        (
            "agreeable",
            "equivalence",
            "random-nfa --states 20 --count 2",
            "it says yes",
        ),
    ];
    for (backend, task, family, cause) in cases {
        let flags = format!(
            "--plugin faulty.so --backends {backend},auto --task {task} --failures \"it's here\""
        );
        let result = shell
            .expect(
                1,
                &format!("nerode generate {family} | nerode compare - {flags} --json"),
            )
            .json();
        let failure = &result["backends"][0]["failure"];
        assert!(
            failure["states"].as_u64().unwrap() <= 8,
            "{family}: {failure}"
        );
        assert!(
            failure["cause"].as_str().unwrap().contains(cause),
            "{failure}"
        );
        assert!(
            shell
                .expect(1, failure["command"].as_str().unwrap())
                .out
                .contains(cause)
        );
    }
}

#[test]
fn a_wrong_answer_is_never_written() {
    let shell = with_faulty_plugin();
    shell.fails(
        "nerode generate chain --states 9 \
         | nerode minimize - --plugin faulty.so --backend hasty -o x.nrd",
        "hasty is wrong",
    );
    assert!(!shell.path("x.nrd").exists());
}
