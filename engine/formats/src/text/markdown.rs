//! The tables among the text of a Markdown file, as GitHub shows them.

use std::borrow::Cow;

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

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

/// Whether a line is the one below the headings.
fn is_rule(line: &str) -> bool {
    line.contains('|') && line.contains('-') && line.chars().all(|c| "|-: \t\r\n".contains(c))
}

pub fn has_table(text: &str) -> bool {
    text.lines()
        .zip(text.lines().skip(1))
        .any(|(above, line)| above.contains('|') && is_rule(line))
}

/// Gives each rule as many columns as the headings above it have. People seldom count them.
fn with_even_rules(text: &str) -> String {
    let columns = |line: &str| {
        let line = line.trim().replace("\\|", "");
        let line = line.strip_prefix('|').unwrap_or(&line);
        line.strip_suffix('|').unwrap_or(line).split('|').count()
    };
    let lines = text.split_inclusive('\n');
    let even = |(above, line)| match is_rule(line)
        && str::contains(above, '|')
        && columns(above) != columns(line)
    {
        true => Cow::Owned("|-".repeat(columns(above)) + "|\n"),
        false => Cow::Borrowed(line),
    };
    [""].into_iter()
        .chain(lines.clone())
        .zip(lines)
        .map(even)
        .collect()
}

pub fn tables(text: &str) -> Vec<Table> {
    let text = with_even_rules(text);
    let mut events =
        Parser::new_ext(&text, Options::ENABLE_TABLES | Options::ENABLE_MATH).into_offset_iter();
    let (mut tables, mut rows, mut cells) = (Vec::new(), Vec::new(), Vec::new());
    let (mut line, mut counted, mut cells_end) = (0, 0, 0);
    while let Some((event, range)) = events.next() {
        match event {
            Event::Start(Tag::TableCell) => {
                let content = events.by_ref().map(|(event, _)| event);
                let content = content.take_while(|event| *event != Event::End(TagEnd::TableCell));
                cells_end = cells_end.max(range.end);
                cells.push(cell(&text[range], &content.collect::<Vec<_>>()));
            }
            Event::End(TagEnd::TableHead | TagEnd::TableRow) => {
                line += super::fault::line_of(&text[counted..], range.start - counted);
                counted = range.start;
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

/// One cell without its markup, for a table that has bars and no rule.
pub fn shown(cell: &str) -> String {
    let table = tables(&format!("| {} |\n|-|", cell.replace('|', "\\|")));
    let first = table.into_iter().flatten().flat_map(|row| row.cells).next();
    first.map_or(cell.into(), |cell| cell.shown)
}

fn cell(written: &str, content: &[Event]) -> Cell {
    let is_style = |tag: &str| {
        tag.trim_matches(['<', '/', '>'])
            .split(' ')
            .take(1)
            .all(|name| STYLES.contains(&name))
    };
    let shown = content.iter().map(|event| match event {
        Event::InlineHtml(tag) if tag.starts_with("<br") => " ",
        // In `<b>` alone nothing is closed, so it is a name.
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
