//! The tables among the text of a Markdown file, as GitHub shows them.

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use super::scan::LineCounter;

/// Tags that only change how a cell looks. Any other is text, as `<eps>` is.
const STYLES: [&str; 9] = ["b", "code", "em", "i", "span", "strong", "sub", "sup", "u"];

/// The rows of a table, with its headings first.
pub type Table = Vec<Row>;

pub struct Row {
    /// Counted from 0.
    pub line: usize,
    pub cells: Vec<Cell>,
    /// Whether it has more cells than there are headings. They are not shown.
    pub is_too_long: bool,
}

pub struct Cell {
    /// Without its markup.
    pub shown: String,
    /// As it is written, or what is in its backticks if it is all code.
    pub verbatim: String,
}

/// Whether a line is like `|---|---|`, which stands below the headings.
fn is_delimiter_row(line: &str) -> bool {
    line.contains('|') && line.contains('-') && line.chars().all(|c| "|-: \t\r\n".contains(c))
}

pub fn has_table(text: &str) -> bool {
    text.lines()
        .zip(text.lines().skip(1))
        .any(|(above, line)| above.contains('|') && is_delimiter_row(line))
}

/// Gives each delimiter row as many columns as the headings above it have. People seldom count
/// them.
fn with_matching_delimiters(text: &str) -> String {
    let columns = |line: &str| {
        let line = line.trim().replace("\\|", "");
        let line = line.strip_prefix('|').unwrap_or(&line);
        line.strip_suffix('|').unwrap_or(line).split('|').count()
    };

    let mut mended = String::with_capacity(text.len());
    let mut above = "";
    for line in text.split_inclusive('\n') {
        if is_delimiter_row(line) && above.contains('|') && columns(above) != columns(line) {
            mended += &"|-".repeat(columns(above));
            mended += "|\n";
        } else {
            mended += line;
        }
        above = line;
    }
    mended
}

pub fn tables(text: &str) -> Vec<Table> {
    let text = with_matching_delimiters(text);
    let mut events =
        Parser::new_ext(&text, Options::ENABLE_TABLES | Options::ENABLE_MATH).into_offset_iter();
    let mut tables = Vec::new();
    let mut rows = Vec::new();
    let mut cells = Vec::new();
    let mut lines = LineCounter::default();
    // Where the last cell ends. The parser drops the cells that have no heading, and they are found
    // as text between here and the end of the row.
    let mut cells_end = 0;
    while let Some((event, range)) = events.next() {
        match event {
            Event::Start(Tag::TableCell) => {
                let content = events.by_ref().map(|(event, _)| event);
                let content = content.take_while(|event| *event != Event::End(TagEnd::TableCell));
                cells_end = cells_end.max(range.end);
                cells.push(cell(&text[range], &content.collect::<Vec<_>>()));
            }
            Event::End(TagEnd::TableHead | TagEnd::TableRow) => {
                let line = lines.advance_to(&text, range.start);
                let rest = text.get(cells_end..range.end).unwrap_or_default();
                let is_too_long = rest.contains(|c: char| c != '|' && !c.is_whitespace());
                rows.push(Row {
                    line,
                    cells: std::mem::take(&mut cells),
                    is_too_long,
                });
            }
            Event::End(TagEnd::Table) => tables.push(std::mem::take(&mut rows)),
            _ => {}
        }
    }
    tables
}

/// One cell without its markup, for a table that has bars and no delimiter row.
pub fn shown(cell: &str) -> String {
    let table = tables(&format!("| {} |\n|-|", cell.replace('|', "\\|")));
    let first = table.into_iter().flatten().flat_map(|row| row.cells).next();
    first.map_or(cell.into(), |cell| cell.shown)
}

fn cell(written: &str, content: &[Event]) -> Cell {
    let is_style = |tag: &str| {
        let mut words = tag.trim_matches(['<', '/', '>']).split(' ');
        words.next().is_some_and(|name| STYLES.contains(&name))
    };
    let shown = content.iter().map(|event| match event {
        Event::InlineHtml(tag) if tag.starts_with("<br") => " ",
        // A tag is markup only if the cell closes some tag. `<b>` alone is the name of a symbol.
        Event::InlineHtml(tag) if is_style(tag) && written.contains("</") => "",
        Event::Text(text) | Event::Code(text) | Event::InlineHtml(text) => text,
        Event::InlineMath(text) | Event::DisplayMath(text) => text,
        _ => "",
    });
    let verbatim = match content {
        [Event::Code(code)] => code.to_string(),
        _ => written.trim().replace("\\|", "|"),
    };
    Cell {
        shown: shown.collect(),
        verbatim,
    }
}
