//! What the headings of a table's columns say.

use super::marks::Role;
use crate::text::{means_epsilon, resembles_epsilon};

/// The symbol in a heading such as `δ(q,a)` or `Input a`.
fn wrapped_symbol(heading: &str) -> Option<&str> {
    let call = || {
        let (function, arguments) = heading.strip_suffix(')')?.split_once('(')?;
        let is_delta = ["δ", "∂", "delta", "\\delta"].contains(&&*function.trim().to_lowercase());
        is_delta.then(|| {
            arguments
                .split_once(',')
                .map_or(arguments, |(_, symbol)| symbol)
        })
    };
    let after_word = || {
        let (word, rest) = heading.split_at_checked("input".len())?;
        (word.eq_ignore_ascii_case("input") && rest.starts_with([' ', '=', ':']))
            .then(|| rest.trim_start().trim_start_matches(['=', ':']))
    };
    let symbol = call().or_else(after_word)?.trim();
    let unquoted = ['\'', '"']
        .into_iter()
        .find_map(|quote| symbol.strip_prefix(quote)?.strip_suffix(quote));
    Some(unquoted.unwrap_or(symbol)).filter(|symbol| !symbol.is_empty())
}

fn is_epsilon(heading: &str) -> bool {
    // `lambda` and `ɛ` could be symbols among other Greek names or phonemes.
    means_epsilon(heading)
        || (resembles_epsilon(heading) && !heading.eq_ignore_ascii_case("lambda") && heading != "ɛ")
}

/// Whether a column with this heading may be for people, and not for a symbol.
pub fn is_of_notes(heading: &str) -> bool {
    const WORDS: [&str; 6] = [
        "note",
        "comment",
        "description",
        "meaning",
        "remark",
        "explanation",
    ];
    let word = heading.to_lowercase();
    WORDS.contains(&word.trim_end_matches('s'))
}

/// Whether a symbol must have a `'` in front to be read as it is, and without doubt.
pub fn needs_mark(symbol: &str) -> bool {
    resembles_epsilon(symbol) || wrapped_symbol(symbol).is_some() || doubt(symbol).is_some()
}

/// What a column is for.
pub enum Column<'a> {
    /// It has no heading.
    Blank,
    Epsilon,
    Symbol(&'a str),
    /// A symbol after a `'`.
    Literal(&'a str),
}

pub fn columns(headings: &[String]) -> Vec<Column<'_>> {
    // The symbols are taken out of such headings only if all headings have that form.
    let are_wrapped = headings.iter().all(|heading| {
        heading.is_empty() || is_epsilon(heading) || wrapped_symbol(heading).is_some()
    });
    headings
        .iter()
        .map(|heading| column(heading, are_wrapped))
        .collect()
}

fn column(heading: &str, is_wrapped: bool) -> Column<'_> {
    if let Some(literal) = heading.strip_prefix('\'')
        && !literal.is_empty()
    {
        return Column::Literal(literal);
    }
    let symbol = match wrapped_symbol(heading) {
        Some(symbol) if is_wrapped => symbol,
        _ => heading,
    };
    match symbol {
        "" => Column::Blank,
        _ if is_epsilon(symbol) => Column::Epsilon,
        _ => Column::Symbol(symbol),
    }
}

/// The warning for a symbol that looks like a heading.
pub fn doubt(symbol: &str) -> Option<String> {
    let words: Vec<String> = symbol
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect();
    let has = |known: &[&str]| words.iter().any(|word| known.contains(&word.as_str()));
    let is_phrase = words.len() > 1
        && (symbol.contains('=')
            || has(&[
                "state", "next", "input", "on", "symbol", "δ", "read", "ε", "λ", "epsilon",
            ]));
    let is_role = Role::of_words(symbol).is_some() && !["start", "accept"].contains(&symbol);
    let is_keyword = words.len() == 1 && has(&["state", "input", "output", "symbol", "other"]);
    if !(is_phrase || is_role || is_keyword || is_of_notes(symbol)) {
        return None;
    }
    Some(format!(
        "the heading `{symbol:.40}` is read as a symbol; if it is one, put ' before it; else head \
         each column by its symbol alone, and mark states with -> and * (accepting)"
    ))
}
