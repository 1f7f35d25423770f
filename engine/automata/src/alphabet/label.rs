//! A set of symbols as a short label, for people to read.

use std::fmt;

use itertools::Itertools;

use super::SymbolSet;
use super::formula::Cube;

/// A label that would have more items than this ends in `…`.
const MAX_ITEMS: usize = 8;

/// A range of fewer characters than this is written out.
const SHORTEST_RANGE: usize = 4;

fn visible(c: char) -> String {
    match c {
        ' ' => "␣".into(),
        _ if c.is_ascii_graphic() || c.is_alphanumeric() => c.into(),
        _ if c <= '\u{ff}' => format!("\\x{:02X}", u32::from(c)),
        _ => format!("U+{:04X}", u32::from(c)),
    }
}

fn range_items(first: char, last: char) -> Vec<String> {
    match (first..=last).nth(SHORTEST_RANGE - 1) {
        Some(_) => vec![format!("[{}-{}]", visible(first), visible(last))],
        None => (first..=last).map(visible).collect(),
    }
}

fn conjunction(cube: Cube) -> String {
    if cube.is_empty() {
        return "true".into();
    }
    cube.iter()
        .map(|&(name, value)| format!("{}{name}", if value { "" } else { "!" }))
        .join("&")
}

/// Such as `a,b`, `[0-9],coin` or `a1&!a2`. It is not meant to be read back.
impl fmt::Display for SymbolSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ranges = self
            .ranges
            .iter()
            .flat_map(|&(first, last)| range_items(first, last));
        let names = self
            .names()
            .map(|name| name.replace(char::is_control, "\u{fffd}"));
        let cubes = self
            .formula
            .iter()
            .flat_map(|formula| formula.cubes().map(conjunction));

        let mut items = ranges.chain(names).chain(cubes);
        write!(f, "{}", items.by_ref().take(MAX_ITEMS).format(","))?;
        if items.next().is_some() {
            f.write_str(",…")?;
        }
        Ok(())
    }
}
