//! What was promised with each release. A change that fails one of these breaks users: the files in
//! `tests/promises` are never regenerated, only joined by those of later versions.

use serde_json::Value;

use crate::support::shell::Shell;
use crate::support::{automaton, canonical};

#[rustfmt::skip]
#[path = "../promises/0.2/program.rs"]
mod program_0_2;

#[rustfmt::skip]
#[path = "../promises/0.3/program.rs"]
mod program_0_3;

fn promised() -> Shell {
    let shell = Shell::new();
    shell.ok("cp -r $ROOT/engine/cli/tests/promises/* .");
    shell
}

/// Whether everything in `old` is still in `new`. Fields may be added, and times differ.
fn keeps(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => old
            .iter()
            .all(|(key, old)| new.get(key).is_some_and(|new| keeps(old, new))),
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| keeps(old, new))
        }
        _ => old == new || (old.is_f64() && new.is_f64()),
    }
}

/// A line of JSON may gain fields, and a row of a table may gain columns at its end.
#[track_caller]
fn assert_keeps(old: &str, new: &str) {
    let is_kept = |old: &str, new: &str| match serde_json::from_str::<Value>(old) {
        Ok(old) => serde_json::from_str(new).is_ok_and(|new| keeps(&old, &new)),
        Err(_) => new
            .strip_prefix(old)
            .is_some_and(|more| more.is_empty() || more.starts_with([',', '\t'])),
    };
    assert_eq!(old.lines().count(), new.lines().count(), "{new}");
    old.lines()
        .zip(new.lines())
        .for_each(|(old, new)| assert!(is_kept(old, new), "{old}\n{new}"));
}

#[test]
fn a_corpus_of_version_1_opens_with_its_names_and_fingerprints() {
    let shell = promised();
    assert_keeps(
        &shell.text("version-1.info.jsonl"),
        &shell.ok("nerode info version-1.nrd --json"),
    );
    assert_eq!(
        shell.ok("nerode dedup version-1.nrd -q --classes - | cut -f1-3"),
        shell.text("version-1.classes.tsv")
    );
}

#[test]
fn outputs_keep_their_fields() {
    let shell = promised();
    let files = ["outputs.txt", "0.2/outputs.txt", "0.3/outputs.txt"];
    let cases = files.map(|file| shell.text(file)).concat();
    for case in cases.split("$ ").skip(1) {
        let (command, output) = case.split_once('\n').unwrap();
        assert_keeps(output, &shell.run(command).out);
    }
}

#[test]
fn saved_results_of_version_1_are_drawn_again() {
    let shell = promised();
    shell.ok("nerode bench --redraw results-1.json -o out");
    assert_keeps(&shell.text("results-1.csv"), &shell.text("out/results.csv"));
}

#[test]
fn saved_results_of_later_releases_are_drawn_again() {
    for release in ["0.2", "0.3"] {
        let shell = promised();
        shell.ok(&format!(
            "nerode bench --redraw {release}/results.json -o out"
        ));
        for table in ["results.csv", "inputs.csv"] {
            assert_keeps(
                &shell.text(&format!("{release}/{table}")),
                &shell.text(&format!("out/{table}")),
            );
        }
    }
}

#[test]
fn the_suite_of_each_release_has_the_same_outcomes() {
    for release in ["0.2", "0.3"] {
        let shell = promised();
        shell.ok(&format!("nerode bench {release}/suite.toml -o out"));
        let outcomes = |folder: &str| shell.ok(&format!("cut -d, -f 1-3,5 {folder}/inputs.csv"));
        assert_eq!(outcomes("out"), outcomes(release));
    }
}

#[test]
fn a_plugin_built_with_the_header_of_release_0_2_loads() {
    let shell = promised();
    shell.ok("cc -shared -fPIC 0.2/example_nfa.c -o old.so; nerode generate random-nfa --count 20 -o a.nrd");
    for (task, inputs) in [("canonize", 20), ("inclusion", 10)] {
        let result = shell.json(&format!(
            "nerode compare a.nrd --plugin old.so --backends example-nfa --task {task} --json"
        ));
        assert_eq!(result["backends"][0]["solved"], inputs, "{result}");
    }
}

/// The bytes are put together from `docs/languages.md`, and not by the product.
#[test]
fn the_fingerprint_is_the_digest_that_the_manual_specifies() {
    let numbers = |numbers: &[u32]| {
        numbers
            .iter()
            .flat_map(|number| number.to_le_bytes())
            .collect::<Vec<u8>>()
    };
    let alphabet = [
        numbers(&[1, 1, 0, 0, 97, 98, 0, 4]),
        b"coin".to_vec(),
        numbers(&[1, 0]),
    ]
    .concat();
    let states = numbers(&[2, 2, 0, 1, 3, 1, 0]);
    let language = automaton(&[7], &[3], "7 b 3, 7 a 3, 3 coin 7, 3 unused 5");
    assert_eq!(
        canonical(&language).fingerprint().0,
        *blake3::hash(&[alphabet, states].concat()).as_bytes()
    );
}
