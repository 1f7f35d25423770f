//! From the rows of a table to an automaton. Every target must have a row, which is what catches a
//! typing error, a wrong separator or a header that was taken for a title.

use hashbrown::HashSet;
use itertools::Itertools;
use nerode_automata::{Builder, State, Symbol};

use super::grid::{self, Row, Table};
use super::headings::{self, Column};
use super::marks::{Role, START_MARKS, flag, marked};
use crate::text::{AtLine, Draft, Fault, Reading, bail};

const NO_TARGET: [&str; 9] = ["", "-", "–", "—", "--", "∅", "Ø", "ø", "{}"];
/// A longer sheet is looked at only if something in it could be a mark.
const LONG: usize = 1 << 22;

pub fn table(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    if text.len() > LONG
        && !START_MARKS.iter().any(|mark| text.contains(mark))
        && !text.contains('*')
    {
        return Err(Fault::no_automaton(
            "is no transition table: no state is marked with -> as the start",
        ));
    }
    reading.limits.admit(0, 48 * text.len())?;
    automaton(grid::find(text)?, reading)
}

fn names(rows: &[Row]) -> HashSet<&str> {
    rows.iter().map(|(_, row)| marked(&row[0]).1).collect()
}

fn has_only_states(cell: &str, states: &HashSet<&str>) -> bool {
    let mut members = cell
        .trim_matches(['{', '}'])
        .split([',', ';', ' '])
        .filter(|name| !name.is_empty());
    NO_TARGET.contains(&cell)
        || states.contains(marked(cell).1)
        || members.all(|name| states.contains(marked(name).1))
}

/// With its start forgotten a table still has states in its cells. A table of results has not.
pub fn has_states_in_cells(rows: &[Row]) -> bool {
    let (states, width) = (
        names(rows),
        rows.iter().map(|(_, row)| row.len()).max().unwrap_or(0),
    );
    let is_of_states = |column: &usize| {
        let cells = rows
            .iter()
            .filter_map(|(_, row)| row.get(*column))
            .filter(|cell| !NO_TARGET.contains(&cell.as_str()));
        let counts = cells.counts_by(|cell| has_only_states(cell, &states));
        counts.get(&true) > counts.get(&false)
    };
    let (columns, has_start) = (
        (1..width).filter(is_of_states).count(),
        rows.iter().any(|(_, row)| marked(&row[0]).0.starts),
    );
    (has_start && roles(rows).accepts) || columns > 0 && (has_start || 2 * columns >= width - 1)
}

/// The roles that the states have so far.
fn roles(rows: &[Row]) -> Role {
    let all = rows.iter().map(|(_, row)| marked(&row[0]).0);
    all.fold(Role::default(), |a, b| Role {
        starts: a.starts || b.starts,
        accepts: a.accepts || b.accepts,
    })
}

/// Whether no state has a mark for any part of this role.
fn is_unmarked(role: Role, rows: &[Row]) -> bool {
    let marked = roles(rows);
    !(role.starts && marked.starts || role.accepts && marked.accepts)
}

/// Turns a last row such as `final,q2` into marks.
fn take_rows_of_roles(rows: &mut Vec<Row>) {
    while let Some(((_, last), others)) = rows.split_last_mut()
        && let Some(role) = Role::of_words(&last[0])
            .filter(|&role| !marked(&last[0]).0.is_any() && is_unmarked(role, others))
        && !others.iter().flat_map(|(_, row)| row).any(|cell| {
            cell.split(['{', '}', ',', ';', ' '])
                .contains(&last[0].as_str())
        })
        && let listed = last[1..]
            .iter()
            .flat_map(|cell| cell.split(['{', '}', ',', ';', ' ']))
            .filter(|name| !name.is_empty())
            .collect_vec()
        && listed.iter().all(|name| names(others).contains(name))
    {
        for (_, row) in others
            .iter_mut()
            .filter(|(_, row)| listed.contains(&marked(&row[0]).1))
        {
            row[0] = role.marking(&row[0]);
        }
        rows.pop();
    }
}

/// Empties the columns that are for no symbol: notes are dropped, and roles become marks.
fn take_other_columns(header: &mut [String], rows: &mut [Row]) {
    for (column, heading) in header.iter_mut().enumerate().skip(1) {
        let cells = || {
            rows.iter()
                .map(|(_, row)| row.get(column).map_or("", String::as_str))
        };
        let of_flags = Role::of_words(heading).and_then(|role| {
            let each = cells()
                .map(|cell| flag(cell).map(|is_set| if is_set { role } else { Role::default() }));
            Some((role, each.collect::<Option<Vec<_>>>()?))
        });
        let of_words = || {
            cells()
                .map(|cell| {
                    if NO_TARGET.contains(&cell) {
                        Some(Role::default())
                    } else {
                        Role::of_words(cell)
                    }
                })
                .collect()
        };
        let has_states = || {
            let states = names(rows);
            cells().all(|cell| has_only_states(cell, &states))
        };
        let roles: Vec<Role> = match (of_flags, of_words()) {
            _ if heading.starts_with('\'') => continue,
            (Some((role, roles)), _) if is_unmarked(role, rows) || !has_states() => roles,
            (_, Some(roles)) if !has_states() => roles,
            _ if headings::is_of_notes(heading) && !has_states() => {
                vec![Role::default(); rows.len()]
            }
            _ => continue,
        };
        heading.clear();
        for ((_, row), role) in rows.iter_mut().zip(roles) {
            row[0] = role.marking(&row[0]);
            row.get_mut(column).into_iter().for_each(String::clear);
        }
    }
}

pub fn automaton(
    ((header_line, mut header), mut rows): Table,
    reading: &mut Reading,
) -> Result<(), Fault> {
    take_rows_of_roles(&mut rows);
    take_other_columns(&mut header, &mut rows);
    if !roles(&rows).starts {
        if marked(&header[0]).0.starts {
            return Err("the first row is a state's; put a row of symbols above it")
                .at_line(header_line);
        }
        let cause = "no state is marked as the start; put -> before its name";
        let is_table = has_states_in_cells(&rows);
        return Err(if is_table {
            cause.into()
        } else {
            Fault::no_automaton(&format!("is no transition table: {cause}"))
        })
        .at_line(header_line);
    }
    let mut draft = reading.draft();
    for (line, row) in &rows {
        let (role, name) = marked(&row[0]);
        if name.is_empty() || draft.states.get(name).is_some() {
            return Err("this row has no state, or one that has a row already").at_line(*line);
        }
        let state = draft.state(name);
        role.starts.then(|| draft.builder.set_initial(state));
        role.accepts.then(|| draft.builder.set_accepting(state));
    }

    if let Some(heading) = header[1..]
        .iter()
        .filter(|heading| !heading.is_empty())
        .duplicates()
        .next()
    {
        return Err(format!("two columns have the symbol `{heading:.40}`")).at_line(header_line);
    }
    let mut labels = Vec::new();
    for column in headings::columns(&header[1..]) {
        match column {
            Column::Symbol(symbol) => headings::doubt(symbol)
                .into_iter()
                .for_each(|doubt| reading.warn(header_line, doubt)),
            Column::Literal(_) => draft.certain.symbols = true,
            Column::Blank | Column::Epsilon => {}
        }
        labels.push(match column {
            Column::Symbol(symbol) | Column::Literal(symbol) => {
                Some(draft.builder.symbol(Symbol::new(symbol)))
            }
            Column::Epsilon => Some(Builder::EPSILON),
            Column::Blank => None,
        });
    }
    for ((line, row), source) in rows.iter().zip(State::range(rows.len())) {
        reading.check(&draft)?;
        for (cell, label) in row[1..].iter().zip(&labels) {
            for target in targets(cell, &draft).at_line(*line)? {
                let label = label
                    .ok_or("a cell has a target, and its column has no symbol")
                    .at_line(*line)?;
                draft.builder.add_transition(source, label, target);
            }
        }
    }
    reading.emit(header_line, draft)
}

/// A cell that is the name of a state is that state, even if it looks like a set.
fn targets(cell: &str, draft: &Draft) -> Result<Vec<State>, Fault> {
    if let Some(state) = draft.states.get(cell).filter(|_| !cell.is_empty()) {
        return Ok(vec![state]);
    } else if NO_TARGET.contains(&cell.trim_start_matches('\'')) {
        return Ok(Vec::new());
    }
    let members = cell
        .strip_prefix('{')
        .and_then(|rest| rest.strip_suffix('}'))
        .unwrap_or(cell);
    let state = |name: &str| match draft.states.get(marked(name).1) {
        Some(state) => Ok(state),
        None => {
            bail!(
                "the target `{name:.40}` has no row; give every state one, even if it has no transitions"
            )
        }
    };
    let names = members
        .split([',', ';'])
        .map(str::trim)
        .filter(|name| !name.is_empty());
    names
        .flat_map(|name| {
            if draft.states.get(name).is_some() {
                vec![name]
            } else {
                name.split_whitespace().collect()
            }
        })
        .map(state)
        .collect()
}
