//! AT&T text, as OpenFst, foma and HFST write it: a line for each arc and for each final state.

mod read;
mod symbol_table;
mod write;

pub use self::symbol_table::SymbolTable;
use crate::text::{Fault, TextFormat, content_lines};

pub(crate) const FORMAT: TextFormat = TextFormat {
    recognizes: Some(recognizes),
    first_unit: Some(first_automaton),
    // That is how all three tools write the empty language.
    empty: Some("--\n"),
    write: Some(write::automaton),
    separator: Some("--\n"),
    ..TextFormat::new("att", &["att"], read::automaton)
};

/// The symbol table that `fstcompile` needs beside the text.
pub(crate) const SYMBOLS: TextFormat = TextFormat {
    write: Some(write::symbol_table),
    ..TextFormat::new("syms", &["syms"], |_, _| {
        Err(Fault::no_automaton("is a symbol table; give it with --symbol-table"))
    })
};

fn is_numeral(field: &str) -> bool {
    !field.is_empty() && field.bytes().all(|byte| byte.is_ascii_digit())
}

/// Tabs alone separate the fields of an arc that has them, since foma writes a space as it is.
fn fields(line: &str) -> Vec<&str> {
    let line = line.trim_end_matches('\r');
    let tabbed: Vec<&str> = line.split('\t').filter(|field| !field.is_empty()).collect();
    match tabbed[..] {
        [source, target, " ", " ", ..] | [source, target, " "] => {
            vec![source.trim(), target.trim(), " ", " "]
        }
        [_, _, _, ..] => tabbed.into_iter().map(str::trim_ascii).filter(|field| !field.is_empty()).collect(),
        _ => line.split_ascii_whitespace().collect(),
    }
}

/// A table of numbers has no final states among its rows, so a short file must have one.
fn recognizes(head: &str) -> bool {
    let whole_lines = &head[..head.rfind('\n').filter(|_| head.len() > 4000).unwrap_or(head.len())];
    let rows: Vec<Vec<&str>> =
        content_lines(whole_lines).filter(|(_, line)| *line != "--").map(|(_, line)| fields(line)).collect();
    let fits = |row: &Vec<&str>| match row[..] {
        [state] | [state, _] => is_numeral(state),
        [source, target, _] | [source, target, _, _] | [source, target, _, _, _] => {
            is_numeral(source) && is_numeral(target)
        }
        _ => false,
    };
    let has_final = head.len() > 4000 || rows.iter().any(|row| row.len() < 3);
    rows.iter().all(fits) && rows.iter().any(|row| row.len() > 2) && has_final
}

/// Up to and with the first line `--`.
fn first_automaton(text: &[u8]) -> Option<usize> {
    memchr::memmem::find_iter(text, "--").find_map(|at| {
        let before = text[..at].iter().rfind(|byte| !b" \t".contains(byte));
        let end = at + 2 + text[at + 2..].iter().position(|byte| !b" \t\r".contains(byte))?;
        (before.is_none_or(|&byte| byte == b'\n') && text[end] == b'\n').then_some(end + 1)
    })
}
