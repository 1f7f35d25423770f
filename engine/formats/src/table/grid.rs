//! Finding the table in a sheet: its separator, its header, and the cells that belong together.

use super::marks::{Role, marked};
use crate::text::{Fault, markdown};

/// A line of the file, counted from 0, and its cells.
pub type Row = (usize, Vec<String>);

/// The header and the rows below it. The first cell of a row has the state with its marks.
pub type Table = (Row, Vec<Row>);

pub fn find(text: &str) -> Result<Table, Fault> {
    // The right separator is the one that splits the most lines. A comma may also be within braces.
    let splits = |separator: &char| {
        text.lines()
            .take(200)
            .filter(|line| line.contains(*separator))
            .count()
    };
    let separator = [',', '|', ';', '\t']
        .into_iter()
        .max_by_key(splits)
        .unwrap_or(',');
    let mut rows = cells(text, separator as u8)?;
    if separator == '|' {
        rows.iter_mut()
            .flat_map(|(_, row)| row)
            .for_each(|cell| *cell = without_tex(&markdown::shown(cell)));
    }
    arrange(rows)
}

/// With the signs that some commands of TeX stand for.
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
    SIGNS
        .into_iter()
        .fold(cell.to_owned(), |cell, (command, sign)| {
            cell.replace(command, sign)
        })
        .trim()
        .into()
}

pub fn too_many_cells(line: usize) -> Fault {
    Fault::from("this row has more cells than the header has symbols").on_line(line)
}

/// Finds the table among some rows.
pub fn arrange(mut rows: Vec<Row>) -> Result<Table, Fault> {
    for (_, row) in &mut rows {
        row.truncate(
            row.iter()
                .rposition(|cell| !cell.is_empty())
                .map_or(0, |last| last + 1),
        );
    }
    rows.retain(|(_, row)| {
        !row.is_empty()
            && !row[0].starts_with("sep=")
            && !row
                .iter()
                .all(|cell| cell.len() > 2 && cell.trim_matches(['-', ':']).is_empty())
    });

    // The header is the last row before the states that is as wide as any. A title is narrower.
    let width = rows.iter().map(|(_, row)| row.len()).max().unwrap_or(0);
    let is_marked = |cell: &String| marked(cell).0.is_any();
    let has_marks = |(_, row): &Row| {
        row.iter()
            .find(|cell| !cell.is_empty())
            .is_some_and(is_marked)
    };
    let Some(header) = rows
        .iter()
        .position(|(_, row)| row.len() == width)
        .filter(|_| width > 1)
    else {
        return Err(Fault::no_automaton(
            "is no transition table: no row has a symbol after the column of states",
        ));
    };
    if let Some((line, _)) = rows[1.min(header)..=header]
        .iter()
        .find(|row| header > 0 && has_marks(row))
    {
        return Err(too_many_cells(*line));
    }
    let mut rows = rows.split_off(header);

    // The states are wherever the start is marked.
    let has_start = |column: &usize| {
        rows[1..]
            .iter()
            .any(|(_, row)| row.get(*column).is_some_and(|cell| marked(cell).0.starts))
    };
    let has_cells = |column: usize| {
        rows[1..]
            .iter()
            .any(|(_, row)| row.get(column).is_some_and(|cell| !cell.is_empty()))
    };
    if let Some(column) = (0..width).find(has_start).filter(|&column| {
        (0..column).any(|before| has_cells(before) || !rows[0].1[before].is_empty())
    }) {
        for (_, row) in &mut rows {
            row.resize(row.len().max(column + 1), String::new());
            row[..=column].rotate_right(1);
        }
    }

    // Columns on the left that are empty, or have nothing but marks, join the column of states.
    let has_no_name = |column: usize| {
        rows[1..]
            .iter()
            .all(|(_, row)| row.get(column).is_none_or(|cell| marked(cell).1.is_empty()))
    };
    let extra = (0..width - 1)
        .take_while(|&column| has_no_name(column))
        .count();
    for (_, row) in &mut rows {
        let state = row.drain(..row.len().min(extra + 1)).collect();
        row.insert(0, state);
    }
    Ok((rows.remove(0), rows))
}

/// Whether a comma has cut a cell short, as in `{p,q}`, `δ(q,a)` or `p (start, final)` without quotes.
fn is_open(cell: &str) -> bool {
    let is_cut = |open: char, close: char| {
        cell.contains(open) && !cell.contains(close) && !cell.ends_with(open)
    };
    let is_call = || {
        cell.split_once('(').is_some_and(|(before, after)| {
            ["δ", "delta"].contains(&before) || Role::of_words(after).is_some()
        })
    };
    !cell.starts_with('\'')
        && ((marked(cell).1.starts_with('{') && is_cut('{', '}'))
            || (is_cut('(', ')') && is_call()))
}

fn cells(text: &str, separator: u8) -> Result<Vec<Row>, Fault> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let (mut rows, mut line, mut counted) = (Vec::new(), 0, 0);
    for record in reader.records() {
        let record = record.map_err(|error| error.to_string())?;
        // A record's position is before the blank lines that precede it.
        let position = record
            .position()
            .map_or(counted, |position| position.byte() as usize);
        let start = text.len() - text[position..].trim_start_matches(['\r', '\n']).len();
        (line, counted) = (
            line + crate::text::line_of(&text[counted..], start - counted),
            start,
        );

        let mut row: Vec<String> = Vec::new();
        for (index, cell) in record.iter().map(str::trim).enumerate() {
            // After a space, quotes are no longer the CSV reader's business.
            let cell = if record[index].starts_with(' ') {
                cell.strip_prefix('"')
                    .and_then(|rest| rest.strip_suffix('"'))
                    .unwrap_or(cell)
            } else {
                cell
            };
            match row.last_mut() {
                Some(open) if is_open(open) => open.extend([",", cell]),
                _ => row.push(cell.into()),
            }
        }
        rows.push((line, row));
    }
    Ok(rows)
}
