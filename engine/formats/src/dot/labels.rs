//! What the label of an edge says.

use itertools::Itertools;
use nerode_automata::{Automaton, SymbolSet};

use super::tokens::{Id, Kind};
use crate::text::means_epsilon;

/// The lines of a label as Graphviz would show them, trimmed, without the blank ones.
pub fn lines(label: &Id) -> Vec<String> {
    let (mut shown, mut chars) = (String::new(), label.text.chars());
    while let Some(c) = chars.next() {
        match (c, label.kind) {
            ('<', Kind::Html) => {
                let tag: String = chars.by_ref().take_while(|&c| c != '>').collect();
                shown.extend(tag.to_lowercase().starts_with("br").then_some('\n'));
            }
            ('\n', Kind::Html) => shown.push(' '),
            ('\\', Kind::Quoted) => {
                shown.extend(chars.next().map(|c| if "nlr".contains(c) { '\n' } else { c }))
            }
            ('&', _) if let Some((c, rest)) = entity(chars.as_str()) => {
                (_, chars) = (shown.push(c), rest.chars())
            }
            _ => shown.push(c),
        }
    }
    shown.lines().map(str::trim).filter(|line| !line.is_empty()).map(String::from).collect()
}

/// Whether a label shows nothing.
pub fn is_blank(label: &Id) -> bool {
    !label.text.starts_with(char::is_alphanumeric) && lines(label).is_empty()
}

/// The character of an entity after its `&`, and the text after it.
fn entity(text: &str) -> Option<(char, &str)> {
    let (name, rest) = text.split_at(text.bytes().take(12).position(|byte| byte == b';')?);
    let named = [
        ("amp", '&'),
        ("lt", '<'),
        ("gt", '>'),
        ("quot", '"'),
        ("apos", '\''),
        ("epsilon", 'ε'),
        ("lambda", 'λ'),
    ];
    let c = match name.strip_prefix('#') {
        Some(code) => char::from_u32(
            code.strip_prefix('x').map_or(code.parse(), |hex| u32::from_str_radix(hex, 16)).ok()?,
        )?,
        None => named.into_iter().find(|known| known.0 == name)?.1,
    };
    Some((c, &rest[1..]))
}

/// The symbols `input/output` of a Mealy machine's label, if it is one. AALpy writes several inputs
/// with one output as `<a | b<br />output>`.
pub fn mealy(label: &Id) -> Option<Vec<String>> {
    let lines = lines(label);
    if let (Kind::Html, [inputs, output]) = (label.kind, &lines[..])
        && !inputs.contains('/')
    {
        return Some(inputs.split('|').map(|input| format!("{}/{output}", input.trim())).collect());
    }
    let steps = lines.iter().flat_map(|line| match items(line) {
        several if several.iter().all(|item| item.contains('/')) => several,
        _ => vec![line.as_str()],
    });
    let symbol = |step: &str| {
        let (input, output) =
            step.split_once(" / ").or(step.split_once('/')).filter(|(input, _)| !input.is_empty())?;
        Some(format!("{}/{}", input.trim(), output.trim()))
    };
    steps.map(symbol).collect::<Option<Vec<_>>>().filter(|symbols| !symbols.is_empty())
}

/// Splits at the commas that are in no brackets. A comma alone is a symbol.
fn items(line: &str) -> Vec<&str> {
    let mut depth = 0;
    let is_separator = |c: char| {
        depth += i64::from("([{".contains(c)) - i64::from(")]}".contains(c));
        c == ',' && depth <= 0
    };
    let items = line.split(is_separator).map(str::trim).filter(|item| !item.is_empty()).collect_vec();
    match items[..] {
        [] => vec![line],
        // The brackets are symbols themselves, as in `(,)`.
        _ if line.split(',').all(|item| item.trim().chars().count() == 1) => {
            line.split(',').map(str::trim).collect()
        }
        _ => items,
    }
}

/// Whether an acceptor's label has ε, and its symbols.
pub fn symbols(label: &Id) -> (bool, SymbolSet) {
    let (mut has_epsilon, mut set) = (false, SymbolSet::default());
    for item in lines(label).iter().flat_map(|line| items(line)) {
        match class(item) {
            Some(class) => {
                class.alphabet().spans().iter().for_each(|&(first, last, _)| set.insert_range(first, last))
            }
            None if means_epsilon(item) => has_epsilon = true,
            None => set.insert(item),
        }
    }
    (has_epsilon, set)
}

/// An item such as `[a-z]`.
fn class(item: &str) -> Option<Automaton> {
    let is_one_class = item.starts_with('[')
        && item.len() > 3
        && item.find(']') == Some(item.len() - 1)
        && item.contains('-');
    is_one_class.then(|| crate::regex(item).ok()).flatten()
}
