//! AT&T text, as OpenFst, foma and HFST write it: a line for each arc and for each final state.

mod read;
mod rows;
mod write;

use nerode_automata::Setting;

use self::rows::Rows;
use crate::text::{Fault, TextFormat, is_numeral};

pub(crate) const FORMAT: TextFormat = TextFormat {
    recognizes: Some(recognizes),
    first_unit: Some(first_automaton),
    // That is how all three tools write the empty language.
    empty: Some("--\n"),
    write: Some(write::automaton),
    separator: Some("--\n"),
    caveat_of_several: "only HFST reads several automata from one AT&T file; foma merges them into one, and OpenFst refuses them",
    ..TextFormat::new("att", &["att"], read::automaton)
};

/// The symbol table that `fstcompile` needs beside the text.
pub(crate) const SYMBOLS: TextFormat = TextFormat {
    write: Some(write::symbol_table),
    ..TextFormat::new("syms", &["syms"], |_, _| {
        Err(Fault::no_automaton(&format!(
            "is a symbol table; give it with {symbol_table}",
            symbol_table = Setting::SymbolTable
        )))
    })
};

/// A table of numbers has no final states among its rows, so a short file must have one.
fn recognizes(head: &str) -> bool {
    let whole_lines = &head[..head
        .rfind('\n')
        .filter(|_| head.len() > 4000)
        .unwrap_or(head.len())];
    let (mut rows, mut has_arc, mut has_final) = (Rows::new(whole_lines), false, head.len() > 4000);
    while let Some((_, row)) = rows.advance() {
        match row {
            [state] | [state, _] if is_numeral(state) => has_final = true,
            [source, target, _, ..]
                if row.len() <= 5 && is_numeral(source) && is_numeral(target) =>
            {
                has_arc = true
            }
            _ => return false,
        }
    }
    has_arc && has_final
}

/// Up to and with the first line `--`.
fn first_automaton(text: &[u8]) -> Option<usize> {
    memchr::memmem::find_iter(text, "--").find_map(|at| {
        let before = text[..at].iter().rfind(|byte| !b" \t".contains(byte));
        let end = at
            + 2
            + text[at + 2..]
                .iter()
                .position(|byte| !b" \t\r".contains(byte))?;
        (before.is_none_or(|&byte| byte == b'\n') && text[end] == b'\n').then_some(end + 1)
    })
}
