//! Spelling a set of characters.

use std::sync::LazyLock;

use itertools::Itertools;

use crate::dialects::brics;
use crate::unicode::{CodePoints, of_regex_crate};

/// Classes that have a name, the largest first.
pub type Names = [(&'static str, CodePoints)];

/// Those of a `.re` file.
pub static NAMES_IN_LINES: LazyLock<[(&str, CodePoints); 6]> = LazyLock::new(|| {
    [r"\w", r"\p{L}", r"\p{Ll}", r"\p{Lu}", r"\d", r"\s"]
        .map(|name| (name, of_regex_crate(name).expect("it is a class")))
});

/// A shorter range is written as its members: `abc` is as short as `a-c`.
const SHORTEST_RANGE: usize = 4;

/// The ranges of a set as characters. Two that have only the surrogates between them are one.
fn ranges(set: &CodePoints) -> Vec<(char, char)> {
    let join = |(first, last): (char, char), (next_first, next_last): (char, char)| {
        if last == '\u{d7ff}' && next_first == '\u{e000}' {
            Ok((first, next_last))
        } else {
            Err(((first, last), (next_first, next_last)))
        }
    };
    set.symbols()
        .ranges()
        .iter()
        .copied()
        .coalesce(join)
        .collect()
}

/// A set in the syntax of dk.brics. That has no escape for a line break, so of a set and its
/// negation the one without any is preferred, and then the shorter.
pub fn brics_class(set: &CodePoints) -> String {
    let write = |c: char| {
        if brics::RESERVED.contains(c) {
            format!("\\{c}")
        } else {
            c.into()
        }
    };
    let members = |set: &CodePoints| {
        let range =
            |(first, last): (char, char)| [first, last].into_iter().dedup().map(write).join("-");
        ranges(set).into_iter().map(range).join("")
    };

    let own = members(set);
    let others = members(&set.complement());
    let cost = |members: &str| (members.contains(['\n', '\r']), members.len());
    match ranges(set)[..] {
        _ if others.is_empty() => ".".into(),
        _ if cost(&others) < cost(&own) => format!("[^{others}]"),
        [(first, last)] if first == last && !first.is_whitespace() => own,
        _ => format!("[{own}]"),
    }
}

/// The shortest of a few ways to write a set of characters.
pub fn class(set: &CodePoints, names: &Names) -> String {
    if let [(first, last)] = ranges(set)[..]
        && first == last
    {
        return character(first, r"\.+*?()|[]{}^$");
    }

    let own = members(set, names);
    let others = members(&set.complement(), names);
    if others.is_empty() {
        r"[\s\S]".into()
    } else if own.is_empty() {
        r"[^\s\S]".into()
    } else if others == r"\n" {
        ".".into()
    } else if names.iter().any(|(name, _)| *name == own) {
        own
    } else if [r"\w", r"\d", r"\s"].contains(&others.as_str()) {
        others.to_uppercase()
    } else if own.len() <= others.len() + "^".len() {
        format!("[{own}]")
    } else {
        format!("[^{others}]")
    }
}

/// A set as it stands between brackets: the names that leave fewer ranges, and then those ranges.
fn members(set: &CodePoints, names: &Names) -> String {
    let mut rest = set.clone();
    let mut text = String::new();
    for (name, named) in names {
        // A name with far more ranges than the set is not worth the comparison.
        if named.ranges().len() > 2 * set.ranges().len() {
            continue;
        }
        let shorter = rest.difference(named);
        if named.difference(set).is_empty() && ranges(&shorter).len() < ranges(&rest).len() {
            rest = shorter;
            text += name;
        }
    }

    let write = |c| character(c, r"\[]^-&~");
    for (first, last) in ranges(&rest) {
        if (first..=last).take(SHORTEST_RANGE).count() == SHORTEST_RANGE {
            text += &format!("{}-{}", write(first), write(last));
        } else {
            text.extend((first..=last).map(write));
        }
    }
    text
}

/// A character, escaped if it is `special` or could not be seen.
fn character(c: char, special: &str) -> String {
    match c {
        '\t' | '\n' | '\r' => c.escape_default().to_string(),
        _ if special.contains(c) => format!("\\{c}"),
        _ if c.is_ascii_graphic() || c.is_alphanumeric() => c.into(),
        ..='\u{ff}' => format!("\\x{:02X}", u32::from(c)),
        _ => format!("\\x{{{:X}}}", u32::from(c)),
    }
}
