//! The automata, words and alphabets that `check`, `build` and `explain` are given.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use itertools::Itertools;
use nerode_automata::{Alphabet, Automaton, Limits, Symbol, SymbolSet, Word};
use nerode_batch::Monitor;
use nerode_formats::{Format, Item, ReadOptions, Record, RegexSyntax, Source, tiny_records};

use crate::console::Console;

/// Every automaton of the inputs, in order. Any problem is an error, since no answer could be trusted.
pub fn load(
    paths: &[PathBuf],
    mut options: ReadOptions,
    limits: &Limits,
    console: &Console,
) -> Result<Vec<Record>> {
    let read =
        |path: &PathBuf, options: &ReadOptions| Source::open([path], options).items(*limits).collect_vec();
    let mut inputs = paths.iter().map(|path| read(path, &options)).collect_vec();
    if options.regex_syntax == RegexSyntax::Textbook {
        // In `coin+pour`, only the other operands can tell that these are two symbols.
        for item in inputs.iter().flatten() {
            if let Item::Record(record) = item {
                options.known_names.extend(record.automaton.alphabet().symbols().names().map(String::from));
            }
        }
        let patterns = inputs.iter_mut().zip(paths).filter(|(_, path)| is_pattern(path));
        patterns.for_each(|(items, path)| *items = read(path, &options));
    }
    let mut records = Vec::new();
    for item in inputs.into_iter().flatten() {
        match item {
            Item::Record(record) => records.push(record),
            Item::Tiny(origin, batch) => records.extend(tiny_records(&origin, &batch)),
            Item::Failed(problem) => bail!(problem),
            Item::Warning(problem) => console.warning(&problem),
            Item::PassedOver => {}
        }
    }
    Ok(records)
}

fn is_pattern(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().starts_with(b"re:")
        || Format::of_path(path).is_some_and(|format| format.name() == "regex")
}

/// The operands, if there are exactly so many.
pub fn exactly<const N: usize>(records: &[Record]) -> Result<&[Record; N]> {
    match records.try_into() {
        Ok(records) => Ok(records),
        Err(_) => bail!(
            "this takes exactly {N} automat{}, and the input has {}",
            if N == 1 { "on" } else { "a" },
            records.len()
        ),
    }
}

pub fn automata(records: &[Record]) -> Vec<&Automaton> {
    records.iter().map(|record| &record.automaton).collect()
}

/// A word as it is typed. Over an alphabet of characters, each character is a symbol. Otherwise it
/// is names with spaces or commas between them, or a JSON list of names.
pub fn word(text: &str, alphabet: &Alphabet) -> Word {
    let knows = |name: &str| alphabet.class_of(&alphabet.symbol_named(name)).is_some();
    let characters = |text: &str| text.chars().map(Symbol::from).collect_vec();
    if text == "ε" && !knows(text) {
        return Vec::new();
    } else if alphabet.has_only_chars() {
        return characters(text);
    } else if let Ok(names) = serde_json::from_str::<Vec<String>>(text) {
        return names.iter().map(|name| alphabet.symbol_named(name)).collect();
    } else if knows(text) {
        return vec![alphabet.symbol_named(text)];
    }
    let names = text.split_whitespace().flat_map(|part| {
        if knows(part) { vec![part] } else { part.split(',').filter(|name| !name.is_empty()).collect() }
    });
    let symbols = |name: &str| match characters(name) {
        letters if !knows(name) && letters.iter().all(|letter| alphabet.class_of(letter).is_some()) => {
            letters
        }
        _ => vec![alphabet.symbol_named(name)],
    };
    names.flat_map(symbols).collect()
}

/// The automaton over the symbols of `--alphabet`: names with commas between them, a run of
/// characters, or a class such as `[a-z]`.
pub fn over(automaton: &Automaton, alphabet: Option<&str>, limits: &Limits) -> Result<Automaton> {
    let Some(text) = alphabet else { return Ok(automaton.clone()) };
    let symbols = if text.len() > 1 && text.starts_with(['[', '\\']) {
        nerode_formats::regex(text)?.alphabet().symbols()
    } else if text.len() > 1 && text.contains([',', ' '])
        || automaton.alphabet().symbols().names().contains(text)
    {
        SymbolSet::from_names(text.split([',', ' ']).filter(|name| !name.is_empty()))
    } else {
        SymbolSet::from_ranges(text.chars().map(|c| (c, c)))
    };
    Ok(automaton.over(&symbols, limits)?)
}
