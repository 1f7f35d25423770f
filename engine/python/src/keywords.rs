//! The values of keyword arguments, as the library takes them.

use itertools::Itertools;
use nerode::{Anchoring, Dialect, Format, ReadOptions, RegexSyntax, Symbols};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

const SYMBOLS: [(&str, Symbols); 3] = [
    ("names", Symbols::Names),
    ("codes", Symbols::Codes),
    ("words", Symbols::Words),
];
const SYNTAXES: [(&str, RegexSyntax); 3] = [
    ("rust", RegexSyntax::Rust),
    ("textbook", RegexSyntax::Textbook),
    ("brics", RegexSyntax::Brics),
];

/// The bits of the flags of Python's `re`, each with its letter.
const RE_FLAGS: [(u32, char); 6] = [
    (2, 'i'),
    (8, 'm'),
    (16, 's'),
    (32, 'u'),
    (64, 'x'),
    (256, 'a'),
];
/// `re.DEBUG`, which is ignored since it does not change what a pattern matches.
const RE_DEBUG: u32 = 128;

/// The value that a keyword's text stands for.
pub fn choose<T: Clone>(keyword: &str, given: &str, choices: &[(&str, T)]) -> PyResult<T> {
    if let Some((_, value)) = choices.iter().find(|(name, _)| *name == given) {
        return Ok(value.clone());
    }
    let names = choices
        .iter()
        .map(|(name, _)| format!("'{name}'"))
        .join(", ");
    Err(PyValueError::new_err(format!(
        "{keyword} is one of {names}, and not '{given}'"
    )))
}

pub fn format(name: &str) -> PyResult<Format> {
    name.parse().map_err(PyValueError::new_err)
}

/// The flags of a pattern, which are given as letters or names, or as the bits of Python's `re`.
pub fn flags(value: &Bound<PyAny>) -> PyResult<String> {
    let Ok(bits) = value.extract::<u32>() else {
        return value.extract();
    };

    let mut letters = String::new();
    let mut unsupported = bits & !RE_DEBUG;
    for (bit, letter) in RE_FLAGS {
        if bits & bit != 0 {
            letters.push(letter);
            unsupported &= !bit;
        }
    }
    if unsupported != 0 {
        return Err(PyValueError::new_err(
            "the flags of re that are supported are A, I, M, S, U and X",
        ));
    }
    Ok(letters)
}

/// The options that the keywords `**reading` of a function stand for.
pub fn read_options(keywords: Option<&Bound<PyDict>>) -> PyResult<ReadOptions> {
    let mut options = ReadOptions::default();
    for (key, value) in keywords.into_iter().flatten() {
        let key = key.to_string();
        let text = || value.extract::<String>();
        match &*key {
            "dialect" | "flags" | "match" | "id_at" | "group_at" if value.is_none() => {}
            "format" => options.format = Some(format(&text()?)?),
            "symbols" => options.symbols = choose(&key, &text()?, &SYMBOLS)?,
            "regex_syntax" => options.regex_syntax = choose(&key, &text()?, &SYNTAXES)?,
            "dialect" => options.dialect = Some(choose(&key, &text()?, &Dialect::NAMED)?),
            "flags" => options.flags = flags(&value)?,
            "match" => options.anchoring = Some(choose(&key, &text()?, &Anchoring::NAMED)?),
            "id_at" => options.id_at = Some(text()?),
            "group_at" => options.group_at = Some(text()?),
            "all_accept" => options.all_accept = value.is_truthy()?,
            "patterns_at" => options.patterns_at = Some(text()?),
            "flags_at" => options.flags_at = Some(text()?),
            _ => {
                return Err(PyTypeError::new_err(format!(
                    "unexpected keyword argument '{key}'"
                )));
            }
        }
    }
    Ok(options)
}
