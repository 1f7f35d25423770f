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

/// The ranges of a set as characters. Two that have only the surrogates between them are one.
fn ranges(set: &CodePoints) -> Vec<(char, char)> {
    let join = |a: (char, char), b: (char, char)| {
        if (a.1, b.0) == ('\u{d7ff}', '\u{e000}') {
            Ok((a.0, b.1))
        } else {
            Err((a, b))
        }
    };
    set.symbols()
        .ranges()
        .iter()
        .copied()
        .coalesce(join)
        .collect()
}

/// This syntax has no escapes, so of a set and its negation the one without a line break is better.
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
    let (own, others) = (members(set), members(&set.complement()));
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
    match [set, &set.complement()].map(|set| members(set, names)) {
        [_, others] if others.is_empty() => r"[\s\S]".into(),
        [own, _] if own.is_empty() => r"[^\s\S]".into(),
        [_, others] if others == r"\n" => ".".into(),
        [own, _] if names.iter().any(|(name, _)| *name == own) => own,
        [_, others] if [r"\w", r"\d", r"\s"].contains(&&*others) => others.to_uppercase(),
        [own, others] if own.len() <= others.len() + 1 => format!("[{own}]"),
        [_, others] => format!("[^{others}]"),
    }
}

fn members(set: &CodePoints, names: &Names) -> String {
    let mut rest = set.clone();
    let mut text = String::new();
    for (name, named) in names
        .iter()
        .filter(|(_, named)| named.ranges().len() <= 2 * set.ranges().len())
    {
        let shorter = rest.difference(named);
        if named.difference(set).is_empty() && ranges(&shorter).len() < ranges(&rest).len() {
            rest = shorter;
            text += name;
        }
    }
    let write = |c| character(c, r"\[]^-&~");
    for (first, last) in ranges(&rest) {
        text += &match (first..=last).take(4).collect_vec()[..] {
            [_, _, _, _] => format!("{}-{}", write(first), write(last)),
            ref few => few.iter().copied().map(write).join(""),
        };
    }
    text
}

fn character(c: char, special: &str) -> String {
    match c {
        '\t' | '\n' | '\r' => c.escape_default().to_string(),
        _ if special.contains(c) => format!("\\{c}"),
        _ if c.is_ascii_graphic() || c.is_alphanumeric() => c.into(),
        ..='\u{ff}' => format!("\\x{:02X}", u32::from(c)),
        _ => format!("\\x{{{:X}}}", u32::from(c)),
    }
}
