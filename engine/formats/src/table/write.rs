//! Writing a table. No cell starts like a formula, so a spreadsheet runs none of it.

use itertools::Itertools;
use nerode_automata::{Class, Context, Refusal, State};

use super::headings;
use super::marks::Role;
use crate::text::{Writing, unwritable};

const MAX_CELLS: usize = 50_000_000;

pub fn table(writing: &Writing, separator: u8, out: &mut String) -> Result<(), Refusal> {
    writing.with_single_start(true, |writing, start| {
        let automaton = writing.automaton;
        let symbols = writing.symbols("a table", |name| {
            let needs_mark = headings::needs_mark(name)
                || Role::of_words(name).is_some()
                || name.starts_with([
                    '=', '+', '-', '@', '\'', '{', '*', '∗', '→', '⇒', '⟶', ':', '>', '➔', '←', '↔',
                ]);
            (name.trim_end() == name && !name.contains(char::is_control)).then(|| {
                if needs_mark || name.trim() != name {
                    format!("'{name}")
                } else {
                    name.into()
                }
            })
        })?;
        let mut columns = Class::range(symbols.len())
            .zip(&symbols)
            .flat_map(|(class, names)| names.iter().map(move |name| (class, &**name)))
            .collect_vec();
        columns.sort_by_key(|&(_, name)| (name.chars().count(), name));
        if columns.is_empty() || automaton.edges().any(|edge| edge.1 == Class::EPSILON) {
            columns.push((Class::EPSILON, "ε"));
        }
        if columns.len().saturating_mul(automaton.states()) > MAX_CELLS {
            unwritable!("a table would have more than {MAX_CELLS} cells; write .json or .nrd");
        }
        writing
            .limits
            .admit(0, 4 * columns.len() * automaton.states())?;

        let names = writing.state_names(|name| {
            name.starts_with(char::is_alphanumeric)
                && name
                    .chars()
                    .all(|c| c.is_alphanumeric() || "_.".contains(c))
                && !"Øø".contains(name)
                && Role::of_words(name).is_none()
        });
        let cell = |state: State, class| match if class == Class::EPSILON {
            automaton.epsilon(state)
        } else {
            automaton.row(state).on(class)
        } {
            [] => String::new(),
            [target] => names[target.index()].clone(),
            several => format!(
                "{{{}}}",
                several
                    .iter()
                    .map(|target| &names[target.index()])
                    .join(",")
            ),
        };
        let mut table = csv::WriterBuilder::new()
            .delimiter(separator)
            .from_writer(Vec::new());
        _ = table.write_record(
            ["state"]
                .into_iter()
                .chain(columns.iter().map(|column| column.1)),
        );
        let mut context = Context::unmetered(writing.limits);
        for state in writing.states() {
            context.spend(columns.len())?;
            let marks = [
                if state == start { "→" } else { "" },
                if automaton.accepting()[state] {
                    "*"
                } else {
                    ""
                },
            ]
            .concat();
            _ = table.write_record(
                [marks + &names[state.index()]]
                    .into_iter()
                    .chain(columns.iter().map(|column| cell(state, column.0))),
            );
        }
        *out += &String::from_utf8_lossy(&table.into_inner().unwrap_or_default());
        Ok(())
    })
}
