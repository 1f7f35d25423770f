//! Patterns that stand in no file: the argument `re:PATTERN`, and those that a program gives.

use std::borrow::Cow;
use std::sync::Arc;

use nerode_automata::{Automaton, Limits};
use nerode_patterns::{Anchoring, Notation, Pattern};

use crate::{Identity, Item, Piece, Problem, ReadOptions, Record, Rule};

/// The automaton of a pattern in the syntax of the `regex` crate, which must match the whole word.
/// [`Pattern`] has the other dialects.
///
/// ```
/// let number = nerode_formats::regex("[0-9]+")?;
/// assert!(number.accepts(&['4'.into(), '2'.into()]));
/// # Ok::<(), nerode_formats::Problem>(())
/// ```
pub fn regex(pattern: &str) -> Result<Automaton, Problem> {
    let pattern = Pattern::written(pattern.as_bytes(), Notation::Argument);
    record_of(pattern, &Limits::default()).map(|(record, _)| record.automaton)
}

/// A pattern's automaton under the name `re:PATTERN`, and perhaps a warning.
pub fn record_of(pattern: Pattern, limits: &Limits) -> Result<(Record, Option<Problem>), Problem> {
    let name = format!("re:{}", pattern.text());
    Identity { name: Some(name), ..Identity::default() }.read(Rule::new(pattern), limits)
}

/// An argument `re:PATTERN`.
pub(crate) struct Argument(pub String, pub Arc<ReadOptions>);

impl Piece for Argument {
    fn size(&self) -> usize {
        self.0.len()
    }

    fn name(&self) -> Option<Cow<'_, str>> {
        Some(format!("re:{}", self.0).into())
    }

    fn load(&self, limits: &Limits) -> Vec<Item> {
        let Self(text, options) = self;
        Item::of_rule(record_of(
            options.pattern(text.as_bytes(), Notation::Argument, Anchoring::Whole),
            limits,
        ))
    }
}
