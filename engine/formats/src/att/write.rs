//! Writing AT&T text in four columns, which all three tools read.

use std::fmt::Write;

use itertools::Itertools;
use nerode_automata::{Refusal, Setting, State};

use super::read::{ESCAPES, HFST_ZERO};
use crate::text::{Epsilon, FST_EPSILON, Writing, is_fst_special, is_numeral};

fn symbols(writing: &Writing) -> Result<Vec<Vec<String>>, Refusal> {
    writing.symbols("AT&T text", |name| {
        let is_taken = FST_EPSILON.contains(&name)
            || is_fst_special(name)
            || name.contains("@_")
            || name.contains("_@");
        // Only spaces and tabs need their escapes.
        let escaped = ESCAPES[..2]
            .iter()
            .fold(name.to_owned(), |name, (escape, text)| {
                name.replace(text, escape)
            });
        (!is_taken && !escaped.contains(|c: char| c.is_control() || c.is_whitespace()))
            .then_some(escaped)
    })
}

pub fn automaton(writing: &Writing, out: &mut String) -> Result<(), Refusal> {
    writing.with_single_start(Epsilon::Kept, |writing, start| rows(writing, start, out))
}

fn rows(writing: &Writing, start: State, out: &mut String) -> Result<(), Refusal> {
    let symbols = symbols(writing)?;
    if symbols.iter().flatten().any(|symbol| symbol.contains("@_")) {
        let write_codes = Setting::WriteCodes;
        writing.caveat.set(format!(
            "a space or a tab in a symbol is written as HFST reads it, `@_SPACE_@` or `@_TAB_@`; \
             foma takes that for a symbol of its own, so for foma use {write_codes}"
        ));
    }

    // Such an automaton accepts the empty word at most, and needs a line that names its start.
    if writing.automaton.moves(start).next().is_none() || writing.accepting().next().is_none() {
        *out += if writing.automaton.accepting()[start] {
            "0\n"
        } else {
            "0\t1\t@0@\t@0@\n"
        };
        return Ok(());
    }

    // The start must be state 0 for foma, and on the first line for OpenFst.
    let number = |state: State| {
        if state == start {
            0
        } else {
            state.0 + u32::from(state < start)
        }
    };
    let epsilon = FST_EPSILON[0].to_owned();
    let arcs = || writing.listed(&symbols, &epsilon);
    let from_start = arcs().filter(|&(source, ..)| source == start);
    let others = arcs().filter(|&(source, ..)| source != start);
    for (source, symbol, target) in from_start.chain(others) {
        _ = writeln!(
            out,
            "{}\t{}\t{symbol}\t{symbol}",
            number(source),
            number(target)
        );
        writing.check(out)?;
    }

    // Where a reader could take the symbol 0 for ε, weights in HFST's style say that it is not.
    let labels = || arcs().map(|(_, symbol, _)| symbol.as_str());
    let is_ambiguous = labels().all(is_numeral) && labels().any(|label| label == "0");
    let weight = if is_ambiguous {
        format!("\t{HFST_ZERO}")
    } else {
        String::new()
    };
    for state in writing.accepting().map(number).sorted() {
        _ = writeln!(out, "{state}{weight}");
    }
    Ok(())
}

pub fn symbol_table(writing: &Writing, out: &mut String) -> Result<(), Refusal> {
    let epsilon = FST_EPSILON[0].to_owned();
    let names = std::iter::once(epsilon).chain(symbols(writing)?.concat());
    for (number, name) in names.enumerate() {
        _ = writeln!(out, "{name}\t{number}");
    }
    Ok(())
}
