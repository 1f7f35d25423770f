//! From the rows of a table to an automaton. Every target must have a row, which is what catches a
//! typing error, a wrong separator or a header that was taken for a title.

use itertools::Itertools;
use nerode_automata::{Builder, Label, State, Symbol};

use super::grid::{self, Row, Table};
use super::headings::{self, Column};
use super::marks::{Marked, START_MARKS, marked};
use super::states::{self, NO_TARGET};
use crate::text::{AtLine, Draft, Fault, Reading, bail};

/// A longer sheet is parsed only if something in it could be a mark.
const LONG_SHEET: usize = 1 << 22;
/// The memory to allow for each byte of text, since each cell becomes a string.
const MEMORY_PER_BYTE: usize = 48;

pub fn table(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    let may_have_marks =
        || START_MARKS.iter().any(|mark| text.contains(mark)) || text.contains('*');
    if text.len() > LONG_SHEET && !may_have_marks() {
        return Err(Fault::no_automaton(
            "is no transition table: no state is marked with -> as the start",
        ));
    }
    reading.limits.admit(0, MEMORY_PER_BYTE * text.len())?;
    automaton(grid::find(text)?, reading)
}

pub fn automaton(table: Table, reading: &mut Reading) -> Result<(), Fault> {
    let Table {
        mut header,
        mut rows,
    } = table;
    states::take_rows_of_roles(&mut rows);
    states::take_other_columns(&mut header.cells, &mut rows);
    if !states::roles(&rows).starts {
        return Err(missing_start(&header, &rows)).at_line(header.line);
    }

    let mut draft = reading.draft();
    for row in &rows {
        add_state(row.state(), &mut draft).at_line(row.line)?;
    }
    let labels = labels(&header, &mut draft, reading).at_line(header.line)?;
    for (row, source) in rows.iter().zip(State::range(rows.len())) {
        reading.check(&draft)?;
        add_transitions(source, &row.cells[1..], &labels, &mut draft).at_line(row.line)?;
    }
    reading.emit(header.line, draft)
}

fn missing_start(header: &Row, rows: &[Row]) -> Fault {
    let cause = "no state is marked as the start; put -> before its name";
    if header.state().role.starts {
        "the first row is a state's; put a row of symbols above it".into()
    } else if states::has_states_in_cells(rows) {
        cause.into()
    } else {
        Fault::no_automaton(&format!("is no transition table: {cause}"))
    }
}

fn add_state(Marked { role, name }: Marked, draft: &mut Draft) -> Result<(), Fault> {
    if name.is_empty() || draft.states.get(name).is_some() {
        bail!("this row has no state, or one that has a row already");
    }
    let state = draft.state(name);
    if role.starts {
        draft.builder.set_initial(state);
    }
    if role.accepts {
        draft.builder.set_accepting(state);
    }
    Ok(())
}

/// The label of each column after that of the states. A column without a heading has none.
fn labels(
    header: &Row,
    draft: &mut Draft,
    reading: &mut Reading,
) -> Result<Vec<Option<Label>>, Fault> {
    let headings = &header.cells[1..];
    let filled = headings.iter().filter(|heading| !heading.is_empty());
    if let Some(heading) = filled.duplicates().next() {
        bail!("two columns have the symbol `{heading:.40}`");
    }

    let mut labels = Vec::new();
    for column in headings::columns(headings) {
        labels.push(match column {
            Column::Symbol(symbol) => {
                if let Some(doubt) = headings::doubt(symbol) {
                    reading.warn(header.line, doubt);
                }
                Some(draft.builder.symbol(Symbol::new(symbol)))
            }
            Column::Literal(symbol) => {
                draft.certain.symbols = true;
                Some(draft.builder.symbol(Symbol::new(symbol)))
            }
            Column::Epsilon => Some(Builder::EPSILON),
            Column::Blank => None,
        });
    }
    Ok(labels)
}

fn add_transitions(
    source: State,
    cells: &[String],
    labels: &[Option<Label>],
    draft: &mut Draft,
) -> Result<(), Fault> {
    for (cell, label) in cells.iter().zip(labels) {
        for target in targets(cell, draft)? {
            let label = label.ok_or("a cell has a target, and its column has no symbol")?;
            draft.builder.add_transition(source, label, target);
        }
    }
    Ok(())
}

/// A cell that is the name of a state is that state, even if it looks like a set.
fn targets(cell: &str, draft: &Draft) -> Result<Vec<State>, Fault> {
    if !cell.is_empty()
        && let Some(state) = draft.states.get(cell)
    {
        return Ok(vec![state]);
    }
    if NO_TARGET.contains(&cell.trim_start_matches('\'')) {
        return Ok(Vec::new());
    }

    let members = cell
        .strip_prefix('{')
        .and_then(|rest| rest.strip_suffix('}'))
        .unwrap_or(cell);
    let state = |name: &str| match draft.states.get(marked(name).name) {
        Some(state) => Ok(state),
        None => {
            bail!(
                "the target `{name:.40}` has no row; give every state one, even if it has no \
                 transitions"
            )
        }
    };

    let mut targets = Vec::new();
    for member in members.split([',', ';']).map(str::trim) {
        // Spaces separate states too, unless they are within the name of one.
        if draft.states.get(member).is_some() {
            targets.push(state(member)?);
        } else {
            for name in member.split_whitespace() {
                targets.push(state(name)?);
            }
        }
    }
    Ok(targets)
}
