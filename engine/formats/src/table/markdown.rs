//! The transition tables among the text of a Markdown file.

use super::{grid, read, states};
use crate::text::{Fault, Reading, markdown};

/// The memory to allow for each byte of text, for the parser of Markdown and the copies of each
/// cell.
const MEMORY_PER_BYTE: usize = 128;

/// Reads each table that has states in its cells, and passes over the others.
pub fn tables(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    reading.limits.admit(0, MEMORY_PER_BYTE * text.len())?;
    let mut has_any = false;
    for rows in markdown::tables(text) {
        let Ok(table) = grid::arrange(rows.iter().map(shown).collect()) else {
            continue;
        };
        if !states::has_states_in_cells(&table.rows) {
            continue;
        }

        has_any = true;
        let outcome = match rows.iter().find(|row| row.is_too_long) {
            Some(row) => Err(grid::too_many_cells(row.line)),
            None => read::automaton(table, reading),
        };
        if let Err(fault) = outcome {
            reading.fail(None, fault);
        }
    }
    if has_any {
        Ok(())
    } else {
        Err(Fault::no_automaton("has no transition table"))
    }
}

/// A row as a reader of the page sees it.
fn shown(row: &markdown::Row) -> grid::Row {
    let cells = row.cells.iter().map(|cell| grid::without_tex(&cell.shown));
    grid::Row {
        line: row.line,
        cells: cells.collect(),
    }
}
