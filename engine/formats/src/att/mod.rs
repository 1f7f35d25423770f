//! AT&T text, as OpenFst, foma and HFST write it: a line for each arc and for each final state.

mod read;
mod rows;
mod write;

use nerode_automata::Setting;

use self::rows::{MAX_FIELDS, Rows};
use crate::text::{Fault, NEARLY_FULL_HEAD, TextFormat, is_numeral};

pub(crate) const FORMAT: TextFormat = TextFormat {
    recognizes: Some(recognizes),
    first_unit: Some(first_automaton),
    // That is how all three tools write the empty language.
    empty: Some("--\n"),
    write: Some(write::automaton),
    separator: Some("--\n"),
    caveat_of_several: "only HFST reads several automata from one AT&T file; foma merges them into \
        one, and OpenFst refuses them",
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

/// A short file must have a final state, which tells it from a plain table of numbers. In a long
/// file the final states may come after the head.
fn recognizes(head: &str) -> bool {
    let is_long = head.len() > NEARLY_FULL_HEAD;
    let whole_lines = match head.rfind('\n') {
        Some(end) if is_long => &head[..end],
        _ => head,
    };

    let mut rows = Rows::new(whole_lines);
    let mut has_arc = false;
    let mut has_final = false;
    while let Some((_, row)) = rows.advance() {
        match row {
            [state] | [state, _] if is_numeral(state) => has_final = true,
            [source, target, _, ..]
                if row.len() <= MAX_FIELDS && is_numeral(source) && is_numeral(target) =>
            {
                has_arc = true
            }
            _ => return false,
        }
    }
    has_arc && (has_final || is_long)
}

/// Up to and with the first line `--`.
fn first_automaton(text: &[u8]) -> Option<usize> {
    memchr::memmem::find_iter(text, "--").find_map(|at| {
        let before = text[..at].iter().rfind(|byte| !b" \t".contains(byte));
        let after = at + 2;
        let end = after
            + text[after..]
                .iter()
                .position(|byte| !b" \t\r".contains(byte))?;
        let is_whole_line = before.is_none_or(|&byte| byte == b'\n') && text[end] == b'\n';
        is_whole_line.then_some(end + 1)
    })
}
