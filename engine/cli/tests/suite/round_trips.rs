//! `nerode convert` into each format, and back.

use nerode_testing::{canonical, parse};

use crate::support::shell::Shell;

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
        shell.ok(&format!(
            "for to in {formats}; do nerode convert {input} -o x.$to; \
             nerode check equivalent {input} x.$to; done"
        ));
    }
    shell.ok(r"nerode convert 're:(?s)[\x00-\xff]a' --write-codes -o x.att");
    shell.ok(r"nerode check equivalent x.att 're:[\x00-\xff]a' --symbols codes");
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
    let expected = shell.ok(
        "nerode generate random-nfa --states 9 --count 3000 -o in.nrd; \
         nerode dedup in.nrd --classes - -q | cut -f2,3",
    );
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
