//! Transition tables as typed in a spreadsheet: a row for each state, a column for each symbol.

mod grid;
mod headings;
mod markdown;
mod marks;
mod read;
mod states;
mod write;

use crate::text::{self, Fault, Reading, TextFormat};

pub(crate) const CSV: TextFormat = TextFormat {
    write: Some(|writing, out| write::table(writing, b',', out)),
    ..TextFormat::new("csv", &["csv"], read_any)
};

pub(crate) const TSV: TextFormat = TextFormat {
    write: Some(|writing, out| write::table(writing, b'\t', out)),
    ..TextFormat::new("tsv", &["tsv"], read_any)
};

/// The tables among the text of a Markdown file.
pub(crate) const MARKDOWN: TextFormat =
    TextFormat::new("markdown", &["md", "markdown"], markdown::tables);

/// A `.csv` or `.tsv` file may hold a Markdown table, since people save those under such names too.
fn read_any(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    if text::markdown::has_table(text) {
        markdown::tables(text, reading)
    } else {
        read::table(text, reading)
    }
}
