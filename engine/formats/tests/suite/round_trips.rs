//! Random automata through every writer and its reader.

use std::collections::HashMap;
use std::path::Path;

use fastrand::Rng;
use nerode_automata::Fingerprint;
use nerode_formats::{
    Destination, Format, Problem, ReadOptions, Record, RegexSyntax, Source, Writer,
};
use nerode_testing::canonical;
use nerode_testing::plain::Plain;

const AWKWARD: &[&str] = &[
    "a",
    "b",
    "0",
    "1",
    "001",
    "coin",
    " ",
    "two words",
    " padded ",
    "\"",
    "'",
    "say \"hi\"",
    ",",
    "a,b",
    ";",
    "é",
    "日本",
    "ε",
    "λ",
    "eps",
    "<eps>",
    "@0@",
    "@",
    "#",
    "%",
    "\\",
    "\\n",
    "\n",
    "\t",
    "\0",
    "-",
    "--",
    "->",
    "*",
    "{",
    "}",
    "{p,q}",
    "[",
    "]",
    "[a-z]",
    "(",
    ")",
    "a/b",
    "/",
    "=1+1",
    "+",
    "|",
    "&",
    "&amp;",
    "<",
    ">",
    ":",
    "x",
    "Ops",
    "\u{feff}",
    "\u{a0}",
    "\u{2028}",
    "∅",
    "!",
    ".",
    "q0",
    "→",
    "sep=",
    "---",
    "␣",
    "…",
    "_",
];

/// The first so many of [`AWKWARD`] are letters and digits, which every format must be able to
/// write.
const HARMLESS: usize = 4;

/// The fingerprint of each automaton in a file.
fn read_back(path: &Path, syntax: RegexSyntax) -> Vec<Result<Fingerprint, Problem>> {
    let mut options = ReadOptions::default();
    options.regex_syntax = syntax;
    Source::open([path], &options)
        .records()
        .map(|record| Ok(canonical(&record?.automaton).fingerprint()))
        .collect()
}

#[test]
fn a_language_comes_back_unchanged_or_is_refused() {
    let mut formats: Vec<_> = Format::all()
        .filter(|format| format.is_writable() && format.name() != "syms")
        .map(|format| (format, RegexSyntax::Rust))
        .collect();
    formats.push(("regex".parse().unwrap(), RegexSyntax::Textbook));

    let folder = tempfile::tempdir().unwrap();
    let mut rng = Rng::with_seed(8);
    let mut written = HashMap::new();
    for round in 0..1500 {
        let is_harmless = round % 5 == 0;
        let pool = if is_harmless {
            &AWKWARD[..HARMLESS]
        } else {
            AWKWARD
        };
        let symbols: Vec<&str> = (0..3).map(|_| pool[rng.usize(..pool.len())]).collect();
        let record = Record::new(symbols[0], Plain::random(&mut rng, 4, &symbols).build());
        let expected = canonical(&record.automaton).fingerprint();

        for &(format, syntax) in &formats {
            let extension = format.name().replace("jflap", "jff");
            let path = folder.path().join(format!("x.{extension}"));
            let mut writer = Writer::new(Destination::file(&path).unwrap(), format)
                .unwrap()
                .with_regex_syntax(syntax);
            if let Err(error) = writer.write(&record) {
                let has_every_symbol = ["nrd", "json", "dot"].contains(&format.name());
                assert!(!is_harmless && !has_every_symbol, "{format:?}: {error}");
                continue;
            }
            writer.finish().unwrap();

            assert_eq!(
                read_back(&path, syntax),
                [Ok(expected)],
                "{format:?} {symbols:?}\n{}",
                String::from_utf8_lossy(&std::fs::read(&path).unwrap())
            );
            *written.entry(format.name()).or_insert(0) += 1;
        }
    }
    assert_eq!(written.len(), 12, "{written:?}");
    assert!(written.values().all(|&count| count > 500), "{written:?}");
}
