//! Transition tables as typed in a spreadsheet: a row for each state, a column for each symbol.

mod grid;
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

const START_MARKS: [&str; 6] = ["->", "→", "-->", "=>", "⇒", "⟶"];

/// The state in a row's first cell: whether it is initial, whether it accepts, and its name.
fn marked(cell: &str) -> (bool, bool, &str) {
    // A spreadsheet needs the apostrophe to take `->` for text, and some export it.
    let (mut is_initial, mut accepts, mut rest) = (false, false, cell.trim_start_matches('\''));
    loop {
        if let Some(after) = START_MARKS.iter().find_map(|mark| rest.strip_prefix(mark)) {
            (is_initial, rest) = (true, after.trim_start());
        } else if let Some(other) = rest.strip_prefix(['*', '∗']).or(rest.strip_suffix(['*', '∗'])) {
            (accepts, rest) = (true, other.trim());
        } else {
            return (is_initial, accepts, rest);
        }
    }
}
