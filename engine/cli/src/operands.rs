//! The automata that `check`, `build` and `explain` are given.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use itertools::Itertools;
use nerode_automata::{Automaton, Limits};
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
    let read = |path: &PathBuf, options: &ReadOptions| {
        console.during(
            || path.display().to_string(),
            || Source::open([path], options).items(*limits).collect_vec(),
        )
    };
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
            Item::Remark(_) | Item::PassedOver => {}
        }
    }
    Ok(records)
}

fn is_pattern(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().starts_with(b"re:")
        || Format::of_path(path).is_some_and(|format| format.name() == "regex")
}

/// The operands, if there are exactly so many.
pub fn exactly<T, const N: usize>(records: &[T]) -> Result<&[T; N]> {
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

/// What to call the operands in a message.
pub fn names(records: &[Record]) -> String {
    const SHOWN: usize = 4;
    let more =
        if records.len() > SHOWN { format!(" and {} more", records.len() - SHOWN) } else { String::new() };
    records.iter().take(SHOWN).map(Record::name).join(", ") + &more
}
