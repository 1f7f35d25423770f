//! What the label of an edge says.

use itertools::Itertools;
use nerode_automata::{Automaton, Limits, SymbolSet};
use nerode_patterns::{Notation, Pattern};

use super::tokens::{Id, Kind};
use crate::text::means_epsilon;

/// The `;` of an entity is looked for within this many bytes after its `&`.
const MAX_ENTITY: usize = 12;

/// The lines of a label as Graphviz would show them, trimmed, without the blank ones.
pub fn lines(label: &Id) -> Vec<String> {
    let mut shown = String::new();
    let mut chars = label.text.chars();
    while let Some(c) = chars.next() {
        match (c, label.kind) {
            ('<', Kind::Html) => {
                let tag: String = chars.by_ref().take_while(|&c| c != '>').collect();
                if tag.to_lowercase().starts_with("br") {
                    shown.push('\n');
                }
            }
            ('\n', Kind::Html) => shown.push(' '),
            ('\\', Kind::Quoted) => match chars.next() {
                Some('n' | 'l' | 'r') => shown.push('\n'),
                escaped => shown.extend(escaped),
            },
            ('&', _) if let Some((c, rest)) = entity(chars.as_str()) => {
                shown.push(c);
                chars = rest.chars();
            }
            _ => shown.push(c),
        }
    }
    shown
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .map(String::from)
        .collect()
}

/// Whether a label shows nothing.
pub fn is_blank(label: &Id) -> bool {
    !label.text.starts_with(char::is_alphanumeric) && lines(label).is_empty()
}

/// The character of an entity after its `&`, and the text after it.
fn entity(text: &str) -> Option<(char, &str)> {
    let end = text
        .bytes()
        .take(MAX_ENTITY)
        .position(|byte| byte == b';')?;
    let (name, rest) = text.split_at(end + 1);
    let c = html_escape::decode_html_entities(&format!("&{name}"))
        .chars()
        .exactly_one()
        .ok()?;
    Some((c, rest))
}

/// The symbols `input/output` of a Mealy machine's label, if it is one. AALpy writes several inputs
/// with one output as `<a | b<br />output>`.
pub fn mealy(label: &Id) -> Option<Vec<String>> {
    let lines = lines(label);
    if let (Kind::Html, [inputs, output]) = (label.kind, &lines[..])
        && !inputs.contains('/')
    {
        let symbol = |input: &str| format!("{}/{output}", input.trim());
        return Some(inputs.split('|').map(symbol).collect());
    }
    let steps = lines.iter().flat_map(|line| match items(line) {
        several if several.iter().all(|item| item.contains('/')) => several,
        _ => vec![line.as_str()],
    });
    let symbol = |step: &str| {
        let (input, output) = step
            .split_once(" / ")
            .or(step.split_once('/'))
            .filter(|(input, _)| !input.is_empty())?;
        Some(format!("{}/{}", input.trim(), output.trim()))
    };
    steps
        .map(symbol)
        .collect::<Option<Vec<_>>>()
        .filter(|symbols| !symbols.is_empty())
}

/// The output in the label of a Moore machine's state: `name|output`, `{name|output}` or
/// `name / output`.
pub fn moore(label: &Id) -> Option<String> {
    let text = lines(label).join(" ");
    let text = text
        .strip_prefix('{')
        .and_then(|text| text.strip_suffix('}'))
        .unwrap_or(&text);
    let (_, output) = text.split_once('|').or(text.split_once('/'))?;
    Some(output.trim().into())
}

/// Splits at the commas that are in no brackets. A comma alone is a symbol.
pub fn items(line: &str) -> Vec<&str> {
    let mut depth = 0;
    let is_separator = |c: char| {
        depth += i64::from("([{".contains(c)) - i64::from(")]}".contains(c));
        c == ',' && depth <= 0
    };
    let items = line
        .split(is_separator)
        .map(str::trim)
        .filter(|item| !item.is_empty())
        .collect_vec();
    match items[..] {
        [] => vec![line],
        // The brackets are symbols themselves, as in `(,)`.
        _ if line.split(',').all(|item| item.trim().chars().count() == 1) => {
            line.split(',').map(str::trim).collect()
        }
        _ => items,
    }
}

/// What an edge reads.
#[derive(Debug, Default)]
pub struct Meaning {
    pub has_epsilon: bool,
    pub symbols: SymbolSet,
}

impl Meaning {
    /// Adds the symbol with a name, or else ε.
    pub fn add(&mut self, name: Option<&str>) {
        match name {
            Some(name) => self.symbols.insert(name),
            None => self.has_epsilon = true,
        }
    }
}

/// The label of an acceptor.
pub fn symbols(label: &Id) -> Meaning {
    let mut meaning = Meaning::default();
    for item in lines(label).iter().flat_map(|line| items(line)) {
        match class(item) {
            Some(class) => {
                for &(first, last, _) in class.alphabet().spans() {
                    meaning.symbols.insert_range(first, last);
                }
            }
            None => meaning.add((!means_epsilon(item)).then_some(item)),
        }
    }
    meaning
}

/// An item such as `[a-z]`.
fn class(item: &str) -> Option<Automaton> {
    let is_one_class = item.starts_with('[')
        && item.len() > 3
        && item.find(']') == Some(item.len() - 1)
        && item.contains('-');
    if !is_one_class {
        return None;
    }
    let pattern = Pattern::written(item.as_bytes(), Notation::Argument);
    pattern.automaton(&Limits::default()).ok()
}
