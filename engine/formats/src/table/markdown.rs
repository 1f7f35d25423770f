//! The transition tables among the text of a Markdown file.

use super::grid::{self, Row};
use super::read;
use crate::text::{Fault, Reading};

pub fn tables(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    reading.limits.admit(0, 48 * text.len())?;
    let mut is_code = false;
    let lines = text.lines().enumerate().map(|(number, line)| {
        is_code ^= ["```", "~~~"].iter().any(|fence| line.trim_start().starts_with(fence));
        (number, if is_code { "" } else { line.trim() })
    });
    let lines: Vec<(usize, &str)> = lines.filter(|(_, line)| line.contains('|')).collect();
    let is_rule = |line: &str| line.contains('-') && line.chars().all(|c| "|-: \t".contains(c));
    let mut has_any = false;
    // A table starts at the line above a rule, and goes on while its lines do.
    for (rule, _) in lines.iter().enumerate().skip(1).filter(|(_, line)| is_rule(line.1)) {
        let body = lines[rule..]
            .windows(2)
            .take_while(|pair| pair[1].0 <= pair[0].0 + 1 && !is_rule(pair[1].1))
            .map(|pair| &pair[1]);
        let rows: Vec<Row> =
            [&lines[rule - 1]].into_iter().chain(body).map(|&(number, line)| (number, cells(line))).collect();
        match grid::arrange(rows) {
            Ok(table) if read::has_states_in_cells(&table.1) => {
                has_any = true;
                read::automaton(table, reading).unwrap_or_else(|fault| reading.fail(None, fault));
            }
            _ => {}
        }
    }
    if has_any { Ok(()) } else { Err(Fault::no_automaton("has no transition table")) }
}

fn cells(line: &str) -> Vec<String> {
    let line = line.replace("\\|", "\0");
    let cells = line.strip_prefix('|').unwrap_or(&line).split('|');
    cells.map(|cell| grid::without_markup(&cell.replace('\0', "|"))).collect()
}
