//! How the patterns of a document are read. A document does not say which engine they are for, so
//! this is a guess unless the options name one.

use std::sync::Arc;

use nerode_automata::Setting;
use nerode_patterns::{Anchoring, Notation, names_characters};

use super::select::{Content, Found};
use crate::{Format, ReadOptions, RegexSyntax};

/// How the patterns of one document are read, unless the options say otherwise.
pub struct Convention {
    pub options: Arc<ReadOptions>,
    pub notation: Notation,
    pub anchoring: Anchoring,
    /// Whether rules that would search bytes are to search characters.
    pub has_characters: bool,
}

impl Convention {
    /// The convention for the patterns that were found, and if it is a guess, a warning that
    /// describes it.
    pub fn choose(options: &Arc<ReadOptions>, found: &[Found]) -> (Self, Option<String>) {
        let has_own_syntax = options.dialect.is_none() && options.regex_syntax != RegexSyntax::Rust;
        let is_like_lines = has_own_syntax || options.format == Some(Format::REGEX);
        let (notation, anchoring) = if is_like_lines {
            (Notation::Line, Anchoring::Whole)
        } else {
            (Notation::Rule, Anchoring::Anywhere)
        };
        let is_guess = options.dialect.is_none() && !has_own_syntax;
        let reason = if is_guess && !is_like_lines {
            found.iter().find_map(reason_for_characters)
        } else {
            None
        };

        let unit = match &reason {
            Some(reason) => &format!("Unicode characters, since {reason}"),
            None if is_like_lines || options.flags.contains('u') => "Unicode characters",
            None => "bytes",
        };
        let warning = is_guess.then(|| guess_warning(options.anchoring.unwrap_or(anchoring), unit));
        let convention = Self {
            options: options.clone(),
            notation,
            anchoring,
            has_characters: reason.is_some(),
        };
        (convention, warning)
    }
}

/// Why a pattern shows that the document is about characters and not bytes, if it does.
fn reason_for_characters(found: &Found) -> Option<String> {
    let reason = match &found.content {
        Content::Pattern(text) if !text.is_ascii() => "is not ASCII",
        Content::Pattern(text) if names_characters(text) => "names some",
        _ => return None,
    };
    Some(format!("line {} {reason}", found.line + 1))
}

fn guess_warning(anchoring: Anchoring, unit: &str) -> String {
    let place = match anchoring {
        Anchoring::Anywhere => "anywhere",
        Anchoring::Start => "at the start",
        _ => "the whole text",
    };
    let dialect = Setting::Dialect;
    format!(
        "is read as PCRE, matching {place}, over {unit}; if it is for another engine, name that \
         with {dialect}"
    )
}
