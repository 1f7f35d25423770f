//! Random automata through every writer and its reader.

use std::collections::HashMap;

use fastrand::Rng;
use nerode_formats::{Destination, Format, ReadOptions, Record, RegexSyntax, Source, Writer};

use crate::support::plain::Plain;
use crate::support::shell::Shell;
use crate::support::{canonical, parse};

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

#[test]
fn a_language_comes_back_unchanged_or_is_refused() {
    let (mut rng, shell, mut written) = (Rng::with_seed(8), Shell::new(), HashMap::new());
    let formats = Format::all().filter(|format| format.is_writable() && format.name() != "syms");
    let formats: Vec<_> = formats
        .map(|format| (format, RegexSyntax::Rust))
        .chain([("regex".parse().unwrap(), RegexSyntax::Textbook)])
        .collect();
    for round in 0..1500 {
        let symbols: Vec<&str> = (0..3)
            .map(|_| AWKWARD[rng.usize(..if round % 5 == 0 { 4 } else { AWKWARD.len() })])
            .collect();
        let record = Record::new(symbols[0], Plain::random(&mut rng, 4, &symbols).build());
        let expected = canonical(&record.automaton).fingerprint();
        for &(format, syntax) in &formats {
            let path = shell.path(&format!("x.{}", format.name().replace("jflap", "jff")));
            let mut writer = Writer::new(Destination::file(&path).unwrap(), format)
                .unwrap()
                .with_regex_syntax(syntax);
            if let Err(error) = writer.write(&record) {
                assert!(
                    round % 5 != 0 && !["nrd", "json", "dot"].contains(&format.name()),
                    "{format:?}: {error}"
                );
                continue;
            }
            writer.finish().unwrap();
            let mut options = ReadOptions::default();
            options.regex_syntax = syntax;
            let back: Vec<_> = Source::open([&path], &options)
                .records()
                .map(|record| record.map(|record| canonical(&record.automaton).fingerprint()))
                .collect();
            assert_eq!(
                back,
                [Ok(expected)],
                "{format:?} {symbols:?}\n{}",
                String::from_utf8_lossy(&std::fs::read(&path).unwrap())
            );
            *written.entry(format.name()).or_insert(0) += 1;
        }
    }
    assert!(
        written.len() == 12 && written.values().all(|&count| count > 500),
        "{written:?}"
    );
}

#[test]
fn wide_alphabets_and_formulas_keep_their_language() {
    let shell = Shell::new();
    shell.write(
        "bits.mata",
        "@NFA-bits\n%Initial p\n%Final q\np a1 & !a2 | a3 q\nq \\true p\nq a2 q\n",
    );
    for (input, formats) in [
        (r"'re:\w+\s[^a]\p{Greek}'", "json dot nrd re"),
        ("bits.mata", "json dot nrd mata"),
    ] {
        shell.ok(&format!("for to in {formats}; do nerode convert {input} -o x.$to; nerode check equivalent {input} x.$to; done"));
    }
    shell.ok(r"nerode convert 're:(?s)[\x00-\xff]a' --write-codes -o x.att; nerode check equivalent x.att 're:[\x00-\xff]a' --symbols codes");
    shell.fails(
        "nerode convert bits.mata -o y.att",
        "cannot express symbols that are Boolean assignments",
    );
    shell.fails("nerode convert re:a re:b -o y.jff", "holds one automaton");
    assert_eq!(shell.ok("ls -A | grep -c '^y\\|^\\.' || true"), "0\n");
}

#[test]
fn many_automata_stream_through_the_formats_that_hold_many() {
    let shell = Shell::new();
    let expected = shell.ok("nerode generate random-nfa --states 9 --count 3000 -o in.nrd; nerode dedup in.nrd --classes - -q | cut -f2,3");
    for file in [
        "x.mata",
        "x.att",
        "x.jsonl",
        "x.dot",
        "x.mata.gz",
        "x.jsonl.zst",
        "x.nrd.zst",
    ] {
        shell.ok(&format!("nerode convert in.nrd -o {file}"));
        assert!(
            shell.ok(&format!(
                "nerode dedup - --classes - -q < {file} | cut -f2,3"
            )) == expected,
            "{file}"
        );
    }
}

#[test]
fn a_table_has_no_cell_that_a_spreadsheet_would_run() {
    let shell = Shell::new();
    shell.write(
        "x.json",
        r#"{"initial": "=A1", "accepting": "-", "transitions": [["=A1", "=1+1", "-"], ["-", "@x", "-"]]}"#,
    );
    let table = shell.ok("nerode convert x.json --to csv");
    assert!(
        !table
            .split([',', '\n'])
            .any(|cell| cell.starts_with(['=', '+', '-', '@'])),
        "{table}"
    );
    assert_eq!(
        canonical(&parse("x.csv", table)),
        canonical(&parse("x.json", shell.bytes("x.json")))
    );
}
