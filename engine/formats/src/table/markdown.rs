//! The transition tables among the text of a Markdown file.

use super::{grid, read};
use crate::text::markdown::{self, Row};
use crate::text::{Fault, Reading};

pub fn tables(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    reading.limits.admit(0, 128 * text.len())?;
    let mut has_any = false;
    for rows in markdown::tables(text) {
        let shown = |row: &Row| {
            (
                row.line,
                row.cells
                    .iter()
                    .map(|cell| grid::without_tex(&cell.shown))
                    .collect(),
            )
        };
        let table = grid::arrange(rows.iter().map(shown).collect());
        let Some(table) = table
            .ok()
            .filter(|table| read::has_states_in_cells(&table.1))
        else {
            continue;
        };
        has_any = true;
        let outcome = match rows.iter().find(|row| row.is_too_long) {
            Some(row) => Err(grid::too_many_cells(row.line)),
            None => read::automaton(table, reading),
        };
        outcome.unwrap_or_else(|fault| reading.fail(None, fault));
    }
    if has_any {
        Ok(())
    } else {
        Err(Fault::no_automaton("has no transition table"))
    }
}
