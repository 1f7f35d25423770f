//! Writing AT&T text in four columns, which all three tools read.

use std::fmt::Write;

use itertools::Itertools;
use nerode_automata::{Refusal, Setting, State};

use super::read::{ESCAPES, HFST_ZERO};
use crate::text::{FST_EPSILON, Writing, is_fst_special, is_numeral};

fn symbols(writing: &Writing) -> Result<Vec<Vec<String>>, Refusal> {
    writing.symbols("AT&T text", |name| {
        let is_taken = FST_EPSILON.contains(&name)
            || is_fst_special(name)
            || name.contains("@_")
            || name.contains("_@");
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
    writing.with_single_start(true, |writing, start| {
        let (symbols, epsilon) = (symbols(writing)?, FST_EPSILON[0].to_owned());
        if symbols.iter().flatten().any(|symbol| symbol.contains("@_")) {
            writing.caveat.set(format!("a space or a tab in a symbol is written as HFST reads it, `@_SPACE_@` or `@_TAB_@`; foma takes that for a symbol of its own, so for foma use {write_codes}", write_codes = Setting::WriteCodes));
        }
        // The start must be state 0 for foma, and on the first line for OpenFst.
        let number = |state: State| if state == start { 0 } else { state.0 + u32::from(state < start) };
        let arcs = || writing.listed(&symbols, &epsilon);
        // Where a reader could take the symbol 0 for ε, weights in HFST's style say that it is not.
        let is_ambiguous = arcs().all(|arc| is_numeral(arc.1)) && arcs().any(|arc| arc.1 == "0");
        let weight = if is_ambiguous { format!("\t{HFST_ZERO}") } else { String::new() };
        if writing.automaton.moves(start).next().is_none() || writing.accepting().next().is_none() {
            *out += if writing.automaton.accepting()[start] { "0\n" } else { "0\t1\t@0@\t@0@\n" };
            return Ok(());
        }
        for (source, symbol, target) in
            arcs().filter(|arc| arc.0 == start).chain(arcs().filter(|arc| arc.0 != start))
        {
            _ = writeln!(out, "{}\t{}\t{symbol}\t{symbol}", number(source), number(target));
            writing.check(out)?;
        }
        writing.accepting().map(number).sorted().for_each(|state| _ = writeln!(out, "{state}{weight}"));
        Ok(())
    })
}

pub fn symbol_table(writing: &Writing, out: &mut String) -> Result<(), Refusal> {
    let names = [FST_EPSILON[0].to_owned()]
        .into_iter()
        .chain(symbols(writing)?.concat());
    names
        .enumerate()
        .for_each(|(number, name)| _ = writeln!(out, "{name}\t{number}"));
    Ok(())
}
