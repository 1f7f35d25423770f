//! Transition tables as typed in a spreadsheet: a row for each state, a column for each symbol.

mod grid;
mod headings;
mod markdown;
mod marks;
mod read;
mod write;

use crate::text::TextFormat;

pub(crate) const CSV: TextFormat = TextFormat {
    write: Some(|writing, out| write::table(writing, b',', out)),
    ..TextFormat::new("csv", &["csv"], read::table)
};

pub(crate) const TSV: TextFormat = TextFormat {
    write: Some(|writing, out| write::table(writing, b'\t', out)),
    ..TextFormat::new("tsv", &["tsv"], read::table)
};

/// The tables among the text of a Markdown file.
pub(crate) const MARKDOWN: TextFormat = TextFormat::new("markdown", &["md", "markdown"], markdown::tables);
