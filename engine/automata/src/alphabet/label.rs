//! A set of symbols as a short label, for people to read.

use std::fmt;

use itertools::Itertools;

use super::SymbolSet;

/// A label that would have more items than this ends in `…`.
const MAX_ITEMS: usize = 8;

fn visible(c: char) -> String {
    match c {
        ' ' => "␣".into(),
        _ if c.is_ascii_graphic() || c.is_alphanumeric() => c.into(),
        _ if c <= '\u{ff}' => format!("\\x{:02X}", u32::from(c)),
        _ => format!("U+{:04X}", u32::from(c)),
    }
}

/// Such as `a,b`, `[0-9],coin` or `a1&!a2`. It is not meant to be read back.
impl fmt::Display for SymbolSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ranges = self
            .ranges
            .iter()
            .flat_map(|&(first, last)| match (first..=last).nth(3) {
                Some(_) => vec![format!("[{}-{}]", visible(first), visible(last))],
                None => (first..=last).map(visible).collect(),
            });
        let names = self
            .names()
            .map(|name| name.replace(char::is_control, "\u{fffd}"));
        let conjunction = |cube: Vec<(&str, bool)>| match cube[..] {
            [] => "true".into(),
            _ => cube
                .iter()
                .map(|&(name, value)| format!("{}{name}", if value { "" } else { "!" }))
                .join("&"),
        };
        let cubes = self
            .formula
            .iter()
            .flat_map(|formula| formula.cubes().map(conjunction));
        let mut items = ranges.chain(names).chain(cubes);
        write!(f, "{}", items.by_ref().take(MAX_ITEMS).format(","))?;
        items.next().map_or(Ok(()), |_| f.write_str(",…"))
    }
}
