//! Finding the table in a sheet: its separator, its header, and the cells that belong together.

use super::marks::{Marked, Role, marked};
use crate::text::{Fault, LineCounter, markdown};

/// The separator is chosen from this many lines at the start.
const SAMPLED_LINES: usize = 200;

pub struct Row {
    /// Counted from 0.
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    /// The text in a column, which is empty if the row ends before it.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The state in the first cell.
    pub fn state(&self) -> Marked<'_> {
        marked(&self.cells[0])
    }
}

/// The header and the rows below it. The first cell of a row has the state with its marks.
pub struct Table {
    pub header: Row,
    pub rows: Vec<Row>,
}

/// The number of cells in the longest row.
pub fn width(rows: &[Row]) -> usize {
    rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)
}

pub fn find(text: &str) -> Result<Table, Fault> {
    // The right separator is the one that splits the most lines. A comma may also be within braces.
    let splits = |separator: &char| {
        text.lines()
            .take(SAMPLED_LINES)
            .filter(|line| line.contains(*separator))
            .count()
    };
    let separator = [',', '|', ';', '\t']
        .into_iter()
        .max_by_key(splits)
        .unwrap_or(',');

    let mut rows = parse_rows(text, separator as u8)?;
    if separator == '|' {
        for cell in rows.iter_mut().flat_map(|row| &mut row.cells) {
            *cell = without_tex(&markdown::shown(cell));
        }
    }
    arrange(rows)
}

/// A cell with some commands of TeX replaced by the signs that they stand for.
pub fn without_tex(cell: &str) -> String {
    const SIGNS: [(&str, &str); 9] = [
        ("\\rightarrow", "→"),
        ("\\Rightarrow", "→"),
        ("\\to", "→"),
        ("\\emptyset", "∅"),
        ("\\varnothing", "∅"),
        ("\\ast", "∗"),
        ("\\{", "{"),
        ("\\}", "}"),
        ("\\_", "_"),
    ];
    let mut cell = cell.to_owned();
    for (command, sign) in SIGNS {
        cell = cell.replace(command, sign);
    }
    cell.trim().into()
}

pub fn too_many_cells(line: usize) -> Fault {
    Fault::from("this row has more cells than the header has symbols").on_line(line)
}

/// Finds the table among some rows.
pub fn arrange(mut rows: Vec<Row>) -> Result<Table, Fault> {
    for Row { cells, .. } in &mut rows {
        let last = cells.iter().rposition(|cell| !cell.is_empty());
        cells.truncate(last.map_or(0, |last| last + 1));
    }
    rows.retain(has_content);

    let width = width(&rows);
    let header = header_position(&rows, width)?;
    let mut rows = rows.split_off(header);
    move_states_to_front(&mut rows, width);
    join_columns_of_marks(&mut rows, width);

    let header = rows.remove(0);
    Ok(Table { header, rows })
}

/// Whether a row is not blank, not Excel's `sep=` line, and not a line of dashes.
fn has_content(Row { cells, .. }: &Row) -> bool {
    let is_dashes = |cell: &String| cell.len() > 2 && cell.trim_matches(['-', ':']).is_empty();
    !cells.is_empty() && !cells[0].starts_with("sep=") && !cells.iter().all(is_dashes)
}

/// The header is the first row that is as wide as any. A title above it is narrower.
fn header_position(rows: &[Row], width: usize) -> Result<usize, Fault> {
    let header = match rows.iter().position(|row| row.cells.len() == width) {
        Some(header) if width > 1 => header,
        _ => {
            return Err(Fault::no_automaton(
                "is no transition table: no row has a symbol after the column of states",
            ));
        }
    };

    // A marked state up to there shows that the true header came earlier, and is too narrow.
    let has_marks = |row: &&Row| {
        let first = row.cells.iter().find(|cell| !cell.is_empty());
        first.is_some_and(|cell| marked(cell).role.is_any())
    };
    match rows[..=header].iter().skip(1).find(has_marks) {
        Some(row) => Err(too_many_cells(row.line)),
        None => Ok(header),
    }
}

/// The states are in the column where the start is marked. If anything stands to the left of it,
/// that column becomes the first. `rows` start with the header.
fn move_states_to_front(rows: &mut [Row], width: usize) {
    let has_start = |&column: &usize| {
        rows[1..]
            .iter()
            .any(|row| marked(row.cell(column)).role.starts)
    };
    let is_blank = |column: usize| rows.iter().all(|row| row.cell(column).is_empty());
    let Some(column) = (0..width).find(has_start) else {
        return;
    };
    if (0..column).all(is_blank) {
        return;
    }

    for Row { cells, .. } in rows {
        cells.resize(cells.len().max(column + 1), String::new());
        cells[..=column].rotate_right(1);
    }
}

/// Columns on the left that are empty, or have nothing but marks, join the column of states. `rows`
/// start with the header.
fn join_columns_of_marks(rows: &mut [Row], width: usize) {
    let has_no_name = |&column: &usize| {
        rows[1..]
            .iter()
            .all(|row| marked(row.cell(column)).name.is_empty())
    };
    let extra = (0..width - 1).take_while(has_no_name).count();
    for Row { cells, .. } in rows {
        let state = cells.drain(..cells.len().min(extra + 1)).collect();
        cells.insert(0, state);
    }
}

/// Whether a comma has cut a cell short, as in `{p,q}`, `δ(q,a)` or `p (start, final)` without
/// quotes.
fn is_cut_short(cell: &str) -> bool {
    let is_cut = |open: char, close: char| {
        cell.contains(open) && !cell.contains(close) && !cell.ends_with(open)
    };
    let is_call = || {
        cell.split_once('(').is_some_and(|(before, after)| {
            ["δ", "delta"].contains(&before) || Role::of_words(after).is_some()
        })
    };
    !cell.starts_with('\'')
        && ((marked(cell).name.starts_with('{') && is_cut('{', '}'))
            || (is_cut('(', ')') && is_call()))
}

fn parse_rows(text: &str, separator: u8) -> Result<Vec<Row>, Fault> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut rows = Vec::new();
    let mut lines = LineCounter::default();
    for record in reader.records() {
        let record = record.map_err(|error| error.to_string())?;
        // A record's position is before the blank lines that precede it.
        let position = record
            .position()
            .map_or(lines.offset(), |position| position.byte() as usize);
        let start = text.len() - text[position..].trim_start_matches(['\r', '\n']).len();
        rows.push(Row {
            line: lines.advance_to(text, start),
            cells: cells_of(&record),
        });
    }
    Ok(rows)
}

/// The trimmed cells of a record. Those that a comma has cut apart are joined again.
fn cells_of(record: &csv::StringRecord) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for field in record {
        let mut cell = field.trim();
        // The CSV reader does not take off quotes that come after a space.
        if field.starts_with(' ')
            && let Some(inside) = cell
                .strip_prefix('"')
                .and_then(|rest| rest.strip_suffix('"'))
        {
            cell = inside;
        }
        match cells.last_mut() {
            Some(last) if is_cut_short(last) => last.extend([",", cell]),
            _ => cells.push(cell.into()),
        }
    }
    cells
}
