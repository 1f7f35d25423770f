//! `.nrd` files on the command line.

use std::io::Cursor;

use nerode_formats::Index;
use nerode_testing::{named_records, written};

use crate::support::shell::Shell;

/// The bytes of an `.nrd` with 3,000 named automata of all kinds, and then nine nameless tiny ones.
fn corpus(shell: &Shell) -> Vec<u8> {
    shell.ok("nerode generate exhaustive --states 2 --count 9 -o tiny.nrd");
    let mut records = named_records(3000);
    records.extend(nerode::load(shell.path("tiny.nrd")).unwrap());
    written("x.nrd", &records)
}

#[test]
fn damage_costs_only_its_block_which_is_named() {
    let shell = Shell::new();
    let bytes = corpus(&shell);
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
