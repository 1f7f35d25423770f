//! `.nrd`: what goes in comes out, and damage is always detected.

use std::io::Cursor;

use fastrand::Rng;
use nerode_automata::Automaton;
use nerode_formats::{Index, Record, Writer};

use crate::support::plain::Plain;
use crate::support::read;
use crate::support::shell::Shell;

/// Named automata of all kinds, and then nameless tiny ones.
fn corpus(count: usize) -> (Vec<Automaton>, Vec<u8>) {
    let (shell, mut rng) = (Shell::new(), Rng::with_seed(3));
    let mut records: Vec<Record> = (0..count)
        .map(|index| {
            Record::new(
                format!("n{index}"),
                Plain::random(&mut rng, 9, &["a", "é", "coin"]).build(),
            )
        })
        .collect();
    shell.ok("nerode generate exhaustive --states 2 --count 9 -o tiny.nrd");
    records.extend(nerode_formats::load(shell.path("tiny.nrd")).unwrap());
    let mut writer = Writer::create(shell.path("x.nrd")).unwrap();
    records
        .iter()
        .for_each(|record| writer.write(record).unwrap());
    writer.finish().unwrap();
    (
        records.into_iter().map(|record| record.automaton).collect(),
        shell.bytes("x.nrd"),
    )
}

#[test]
fn automata_and_names_come_back_as_they_were() {
    let (automata, bytes) = corpus(3000);
    let records: Vec<Record> = read("x.nrd", bytes.clone())
        .into_iter()
        .map(Result::unwrap)
        .collect();
    assert!(records.iter().map(|record| &record.automaton).eq(&automata));
    assert_eq!(
        (&*records[2999].name(), &*records[3000].name()),
        ("n2999", "x.nrd#3001")
    );
    let index = Index::read(Cursor::new(bytes)).unwrap().unwrap();
    assert_eq!(
        index
            .entries()
            .iter()
            .map(|entry| entry.automata_before)
            .collect::<Vec<_>>(),
        [0, 1024, 2048, 3009]
    );
}

#[test]
fn every_changed_byte_and_every_truncation_is_detected() {
    let (automata, bytes) = corpus(4);
    let changed = (0..bytes.len())
        .flat_map(|at| (1..=255).map(move |flip| (at, flip)))
        .map(|(at, flip)| {
            let mut bytes = bytes.clone();
            bytes[at] ^= flip;
            bytes
        });
    for damaged in changed.chain((0..bytes.len()).map(|length| bytes[..length].to_vec())) {
        let items = read("x.nrd", damaged.clone());
        assert!(items.iter().any(Result::is_err), "{damaged:?}");
        let intact: Vec<Automaton> = items
            .into_iter()
            .flatten()
            .map(|record| record.automaton)
            .collect();
        assert!(intact.is_empty() || intact == automata, "{damaged:?}");
    }
}

#[test]
fn damage_costs_only_its_block_which_is_named() {
    let (shell, (_, bytes)) = (Shell::new(), corpus(3000));
    let second = Index::read(Cursor::new(&bytes)).unwrap().unwrap().entries()[1].offset as usize;
    let changed = |at: usize| [&bytes[..at], &[!bytes[at]], &bytes[at + 1..]].concat();
    let cases = [
        (
            changed(second + 500),
            "block 2 fails its checksum: automata 1025 to 2048 are lost",
            1985,
        ),
        (
            changed(second + 9),
            "block 2 is damaged or missing: automata 1025 to 2048 are lost",
            1985,
        ),
        (
            [&bytes[..second + 500], &bytes[second + 900..]].concat(),
            "block 2 fails its checksum",
            1985,
        ),
        (bytes[..second + 500].to_vec(), "block 2 is cut off", 1024),
        (
            bytes[..second].to_vec(),
            "is cut off or damaged at block 2",
            1024,
        ),
    ];
    for (damaged, message, intact) in cases {
        for script in [
            "nerode dedup x.nrd --json",
            "cat x.nrd | nerode dedup - --json",
        ] {
            assert_eq!(
                shell.write("x.nrd", &damaged).fails(script, message).json()["automata"],
                intact
            );
        }
    }
}

#[test]
fn corpora_can_be_concatenated() {
    let script =
        "nerode generate exhaustive --states 3 -o a.nrd; cat a.nrd a.nrd | nerode dedup - --json";
    assert_eq!(
        Shell::new().json(script),
        serde_json::json!({"automata": 3456, "languages": 1054, "failed": 0})
    );
}

#[test]
fn a_nameless_binary_dfa_of_five_states_takes_at_most_eight_bytes() {
    let shell = Shell::new();
    shell.ok("nerode generate random --states 5 --count 100000 -o x.nrd");
    assert!(shell.bytes("x.nrd").len() <= 8 * 100_000);
}
