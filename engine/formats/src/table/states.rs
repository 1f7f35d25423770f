//! The states of a table and their roles. A role may be given by a mark, by a column such as
//! `accepting`, or by a last row such as `final,q2`. The latter two are turned into marks here.

use hashbrown::HashSet;
use itertools::Itertools;

use super::grid::{self, Row};
use super::headings;
use super::marks::{Role, flag, marked};

/// The ways of writing that a state has no transition on a symbol.
pub const NO_TARGET: [&str; 9] = ["", "-", "–", "—", "--", "∅", "Ø", "ø", "{}"];

fn names(rows: &[Row]) -> HashSet<&str> {
    rows.iter().map(|row| row.state().name).collect()
}

/// The union of the roles that the states are marked with.
pub fn roles(rows: &[Row]) -> Role {
    rows.iter()
        .map(|row| row.state().role)
        .fold(Role::default(), Role::union)
}

/// Whether no state has a mark for any part of this role.
fn is_unmarked(role: Role, rows: &[Row]) -> bool {
    let marked = roles(rows);
    !(role.starts && marked.starts || role.accepts && marked.accepts)
}

fn has_only_states(cell: &str, states: &HashSet<&str>) -> bool {
    let mut members = cell
        .trim_matches(['{', '}'])
        .split([',', ';', ' '])
        .filter(|name| !name.is_empty());
    NO_TARGET.contains(&cell)
        || states.contains(marked(cell).name)
        || members.all(|name| states.contains(marked(name).name))
}

/// Whether rows look like a transition table, and not like some other table such as one of results.
/// A transition table has states in its cells even if its author forgot to mark the start.
pub fn has_states_in_cells(rows: &[Row]) -> bool {
    let role = roles(rows);
    if role.starts && role.accepts {
        return true;
    }

    let states = names(rows);
    let has_mostly_states = |&column: &usize| {
        let cells = rows
            .iter()
            .map(|row| row.cell(column))
            .filter(|cell| !NO_TARGET.contains(cell));
        let counts = cells.counts_by(|cell| has_only_states(cell, &states));
        counts.get(&true) > counts.get(&false)
    };
    let width = grid::width(rows);
    let columns = (1..width).filter(has_mostly_states).count();
    columns > 0 && (role.starts || 2 * columns >= width - 1)
}

/// Turns last rows such as `final,q2` into marks.
pub fn take_rows_of_roles(rows: &mut Vec<Row>) {
    while let Some((last, others)) = rows.split_last_mut()
        && let Some((role, listed)) = as_row_of_role(last, others)
    {
        for row in others {
            if listed.contains(&row.state().name) {
                row.cells[0] = role.marking(&row.cells[0]);
            }
        }
        rows.pop();
    }
}

/// The role that a row names and the states that it lists, unless it is the row of a state that
/// happens to have such a name.
fn as_row_of_role<'a>(row: &'a Row, others: &[Row]) -> Option<(Role, Vec<&'a str>)> {
    let first = row.cells[0].as_str();
    let role = Role::of_words(first)?;
    if row.state().role.is_any() || !is_unmarked(role, others) {
        return None;
    }
    let mut other_cells = others.iter().flat_map(|other| &other.cells);
    if other_cells.any(|cell| members(cell).any(|name| name == first)) {
        return None;
    }

    let listed = row.cells[1..]
        .iter()
        .flat_map(|cell| members(cell))
        .collect_vec();
    let states = names(others);
    listed
        .iter()
        .all(|name| states.contains(name))
        .then_some((role, listed))
}

/// The names in a cell such as `{p, q}`.
fn members(cell: &str) -> impl Iterator<Item = &str> {
    cell.split(['{', '}', ',', ';', ' '])
        .filter(|name| !name.is_empty())
}

/// Empties the columns that are for no symbol: notes are dropped, and roles become marks.
pub fn take_other_columns(headings: &mut [String], rows: &mut [Row]) {
    for (column, heading) in headings.iter_mut().enumerate().skip(1) {
        let Some(roles) = roles_in_column(heading, column, rows) else {
            continue;
        };
        heading.clear();
        for (Row { cells, .. }, role) in rows.iter_mut().zip(roles) {
            cells[0] = role.marking(&cells[0]);
            if let Some(cell) = cells.get_mut(column) {
                cell.clear();
            }
        }
    }
}

/// The role that a column gives to each row, or `None` if the column is for a symbol.
fn roles_in_column(heading: &str, column: usize, rows: &[Row]) -> Option<Vec<Role>> {
    if heading.starts_with('\'') {
        return None;
    }
    let cells = || rows.iter().map(|row| row.cell(column));
    let has_states = || {
        let states = names(rows);
        cells().all(|cell| has_only_states(cell, &states))
    };

    // The heading names a role, and the cells say yes or no.
    if let Some(role) = Role::of_words(heading)
        && let Some(flags) = cells().map(flag).collect::<Option<Vec<_>>>()
        && (is_unmarked(role, rows) || !has_states())
    {
        let role_if = |is_set| if is_set { role } else { Role::default() };
        return Some(flags.into_iter().map(role_if).collect());
    }

    // The cells name roles.
    let role_of = |cell| {
        if NO_TARGET.contains(&cell) {
            Some(Role::default())
        } else {
            Role::of_words(cell)
        }
    };
    if let Some(roles) = cells().map(role_of).collect()
        && !has_states()
    {
        return Some(roles);
    }

    let has_notes = headings::is_of_notes(heading) && !has_states();
    has_notes.then(|| vec![Role::default(); rows.len()])
}
