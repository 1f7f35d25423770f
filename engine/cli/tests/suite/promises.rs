//! What was promised with release 0.1. A change that fails one of these breaks users: the files in
//! `tests/promises` are never regenerated, only joined by those of later versions.

use serde_json::Value;

use crate::support::shell::Shell;
use crate::support::{automaton, canonical};

fn promised() -> Shell {
    let shell = Shell::new();
    shell.ok("cp $ROOT/engine/cli/tests/promises/* .");
    shell
}

/// Whether everything in `old` is still in `new`. Fields may be added, and times differ.
fn keeps(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| keeps(old, new)))
        }
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| keeps(old, new))
        }
        _ => old == new || (old.is_f64() && new.is_f64()),
    }
}

#[track_caller]
fn assert_keeps(old: &str, new: &str) {
    let parse = |line: &str| serde_json::from_str::<Value>(line).unwrap();
    assert_eq!(old.lines().count(), new.lines().count(), "{new}");
    old.lines()
        .zip(new.lines())
        .for_each(|(old, new)| assert!(keeps(&parse(old), &parse(new)), "{old}\n{new}"));
}

#[test]
fn a_corpus_of_version_1_opens_with_its_names_and_fingerprints() {
    let shell = promised();
    assert_keeps(&shell.text("version-1.info.jsonl"), &shell.ok("nerode info version-1.nrd --json"));
    assert_eq!(
        shell.ok("nerode dedup version-1.nrd -q --classes - | cut -f1-3"),
        shell.text("version-1.classes.tsv")
    );
}

#[test]
fn json_outputs_keep_their_fields() {
    let shell = promised();
    for case in shell.text("outputs.txt").split("$ ").skip(1) {
        let (command, output) = case.split_once('\n').unwrap();
        assert_keeps(output, &shell.run(command).out);
    }
}

#[test]
fn saved_results_of_version_1_are_drawn_again() {
    let shell = promised();
    shell.ok("nerode bench --redraw results-1.json -o out");
    let (old, new) = (shell.text("results-1.csv"), shell.text("out/results.csv"));
    assert!(
        old.lines().count() == new.lines().count()
            && old.lines().zip(new.lines()).all(|(old, new)| new.starts_with(old)),
        "{new}"
    );
}

/// The bytes are put together from `docs/languages.md`, and not by the product.
#[test]
fn the_fingerprint_is_the_digest_that_the_manual_specifies() {
    let numbers =
        |numbers: &[u32]| numbers.iter().flat_map(|number| number.to_le_bytes()).collect::<Vec<u8>>();
    let alphabet = [numbers(&[1, 1, 0, 0, 97, 98, 0, 4]), b"coin".to_vec(), numbers(&[1, 0])].concat();
    let states = numbers(&[2, 2, 0, 1, 3, 1, 0]);
    let language = automaton(&[7], &[3], "7 b 3, 7 a 3, 3 coin 7, 3 unused 5");
    assert_eq!(canonical(&language).fingerprint().0, *blake3::hash(&[alphabet, states].concat()).as_bytes());
}
