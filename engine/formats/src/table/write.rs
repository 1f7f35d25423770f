//! Writing a table. No cell starts like a formula, so a spreadsheet runs none of it.

use std::iter::once;

use itertools::Itertools;
use nerode_automata::{Automaton, Class, Context, Refusal, State};

use super::headings;
use super::marks::Role;
use crate::text::{Epsilon, Writing, unwritable};

/// The most cells that are written. A table has one for each state and symbol, even if it is empty.
const MAX_CELLS: usize = 50_000_000;
/// The memory to allow for each cell.
const BYTES_PER_CELL: usize = 4;

/// The first characters by which a heading would be taken for a formula, a set or a marked state.
const SPECIAL_STARTS: [char; 16] = [
    '=', '+', '-', '@', '\'', '{', '*', '∗', '→', '⇒', '⟶', ':', '>', '➔', '←', '↔',
];

pub fn table(writing: &Writing, separator: u8, out: &mut String) -> Result<(), Refusal> {
    writing.with_single_start(Epsilon::Kept, |writing, start| {
        let automaton = writing.automaton;
        let symbols = writing.symbols("a table", heading)?;
        let columns = columns(&symbols, writing);
        let cells = columns.len().saturating_mul(automaton.states());
        if cells > MAX_CELLS {
            unwritable!("a table would have more than {MAX_CELLS} cells; write .json or .nrd");
        }
        writing.limits.admit(0, BYTES_PER_CELL * cells)?;

        let mut table = csv::WriterBuilder::new()
            .delimiter(separator)
            .from_writer(Vec::new());
        let headings = columns.iter().map(|&(_, heading)| heading);
        _ = table.write_record(once("state").chain(headings));

        let names = writing.state_names(is_plain_name);
        let mut context = Context::unmetered(writing.limits);
        for state in writing.states() {
            context.spend(columns.len())?;
            let role = Role {
                starts: state == start,
                accepts: automaton.accepting()[state],
            };
            let first = role.marking(&names[state.index()]);
            let cells = columns
                .iter()
                .map(|&(class, _)| cell(automaton, state, class, &names));
            _ = table.write_record(once(first).chain(cells));
        }
        *out += &String::from_utf8_lossy(&table.into_inner().unwrap_or_default());
        Ok(())
    })
}

/// The heading for a symbol, with a `'` in front if it would be read as something else.
fn heading(name: &str) -> Option<String> {
    if name.trim_end() != name || name.contains(char::is_control) {
        return None;
    }
    let needs_mark = headings::needs_mark(name)
        || Role::of_words(name).is_some()
        || name.starts_with(SPECIAL_STARTS)
        || name.starts_with(char::is_whitespace);
    Some(if needs_mark {
        format!("'{name}")
    } else {
        name.into()
    })
}

/// The class and the heading of each column, short headings first. There is at least one.
fn columns<'a>(symbols: &'a [Vec<String>], writing: &Writing) -> Vec<(Class, &'a str)> {
    let mut columns = Class::range(symbols.len())
        .zip(symbols)
        .flat_map(|(class, names)| names.iter().map(move |name| (class, &**name)))
        .collect_vec();
    columns.sort_by_key(|&(_, name)| (name.chars().count(), name));
    if columns.is_empty() || writing.has_epsilon() {
        columns.push((Class::EPSILON, "ε"));
    }
    columns
}

/// Whether the name of a state reads back as nothing but that name.
fn is_plain_name(name: &str) -> bool {
    name.starts_with(char::is_alphanumeric)
        && name
            .chars()
            .all(|c| c.is_alphanumeric() || "_.".contains(c))
        && !"Øø".contains(name)
        && Role::of_words(name).is_none()
}

fn cell(automaton: &Automaton, state: State, class: Class, names: &[String]) -> String {
    let targets = if class == Class::EPSILON {
        automaton.epsilon(state)
    } else {
        automaton.row(state).on(class)
    };
    match targets {
        [] => String::new(),
        [target] => names[target.index()].clone(),
        several => {
            let mut members = several.iter().map(|target| &names[target.index()]);
            format!("{{{}}}", members.join(","))
        }
    }
}
