//! Formatting results, and printing them to standard output.

use std::fmt::Display;
use std::io::{self, Write};

use comfy_table::{CellAlignment, Table};
use indicatif::HumanCount;
use nerode_formats::names::is_unprintable;

/// Users' text with its control characters escaped, so that it cannot drive the terminal.
pub fn printable(text: &str) -> String {
    let escaped = |c: char| {
        if is_unprintable(c) && c != '\n' {
            c.escape_default().to_string()
        } else {
            c.to_string()
        }
    };
    text.chars().map(escaped).collect()
}

/// Adds the field `id` to a JSON object, for a rule that has one.
pub fn with_id(mut fields: serde_json::Value, id: Option<&str>) -> serde_json::Value {
    if let Some(id) = id {
        fields["id"] = id.into();
    }
    fields
}

/// `1 file`, `1,024 files`.
pub fn counted(count: u64, one: &str, many: &str) -> String {
    let noun = if count == 1 { one } else { many };
    format!("{} {noun}", HumanCount(count))
}

/// Columns without borders. Those whose heading starts with `>` are aligned to the right.
pub fn table<R: IntoIterator<Item = String>>(
    headings: &[&str],
    rows: impl IntoIterator<Item = R>,
) -> String {
    let mut table = Table::new();
    table.load_preset(comfy_table::presets::NOTHING);
    table.set_header(
        headings
            .iter()
            .map(|heading| heading.trim_start_matches('>')),
    );
    for row in rows {
        let cells: Vec<_> = row.into_iter().map(|cell| printable(&cell)).collect();
        table.add_row(cells);
    }

    for (column, heading) in table.column_iter_mut().zip(headings) {
        column.set_padding((0, 2));
        column.set_cell_alignment(if heading.starts_with('>') {
            CellAlignment::Right
        } else {
            CellAlignment::Left
        });
    }
    table.trim_fmt()
}

/// Prints a line to standard output. A closed pipe is no error.
pub fn print(text: impl Display) -> io::Result<()> {
    ignore_closed_pipe(writeln!(io::stdout(), "{text}"))
}

/// Takes a closed pipe for success, so that the exit status still tells the answer.
pub fn ignore_closed_pipe(written: io::Result<()>) -> io::Result<()> {
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written,
    }
}
