//! `.nrd` and zstd: what goes in comes out, and damage is always detected.

use std::io::Cursor;

use nerode_automata::Automaton;
use nerode_batch::{Family, Generator, Recipe};
use nerode_formats::{Index, Record};
use nerode_testing::{canonical, named_records, read, written};

fn generated(family: Family, states: usize, count: u64) -> Vec<Record> {
    let mut recipe = Recipe::new(family, states);
    recipe.count = Some(count);
    let source = Generator::new(&recipe).unwrap().source();
    source.records().map(Result::unwrap).collect()
}

/// Named automata of all kinds and then nine nameless tiny ones, with the bytes of their `.nrd`.
fn corpus(named: usize) -> (Vec<Automaton>, Vec<u8>) {
    let mut records = named_records(named);
    records.extend(generated(Family::Exhaustive, 2, 9));
    let bytes = written("x.nrd", &records);
    let automata = records.into_iter().map(|record| record.automaton).collect();
    (automata, bytes)
}

#[test]
fn automata_and_names_come_back_as_they_were() {
    let (automata, bytes) = corpus(3000);
    let records: Vec<Record> = read("x.nrd", bytes.clone())
        .into_iter()
        .map(Result::unwrap)
        .collect();
    assert!(records.iter().map(|record| &record.automaton).eq(&automata));
    assert_eq!(&*records[2999].name(), "n2999");
    assert_eq!(&*records[3000].name(), "x.nrd#3001");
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
    let assert_detected = |damaged: &[u8]| {
        let items = read("x.nrd", damaged);
        assert!(items.iter().any(Result::is_err), "{damaged:?}");
        let intact: Vec<Automaton> = items
            .into_iter()
            .flatten()
            .map(|record| record.automaton)
            .collect();
        assert!(intact.is_empty() || intact == automata, "{damaged:?}");
    };
    for at in 0..bytes.len() {
        assert_detected(&bytes[..at]);
        for flipped_bits in 1..=255 {
            let mut changed = bytes.clone();
            changed[at] ^= flipped_bits;
            assert_detected(&changed);
        }
    }
}

#[test]
fn no_flipped_bit_of_zstd_gives_another_language() {
    let bytes = written("x.att.zst", &generated(Family::Random, 30, 3));
    let languages = |bytes: Vec<u8>| -> Option<Vec<_>> {
        read("x.att.zst", bytes)
            .into_iter()
            .map(|record| Some(canonical(&record.ok()?.automaton)))
            .collect()
    };
    let right = languages(bytes.clone()).unwrap();
    for bit in 0..8 * bytes.len() {
        let mut flipped = bytes.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        assert!(
            languages(flipped).is_none_or(|found| found == right),
            "bit {bit}"
        );
    }
}
