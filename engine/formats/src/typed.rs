//! Patterns that stand in no file: the argument `re:PATTERN`, and those that a program gives.

use std::borrow::Cow;
use std::sync::Arc;

use nerode_automata::{Automaton, Limits};
use nerode_patterns::{Anchoring, Notation, Pattern};

use crate::item::read_rule;
use crate::{Identity, Item, Named, Piece, Problem, ReadOptions, Rule};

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
    pattern
        .automaton(&Limits::default())
        .map_err(|error| identity(&pattern).rejected(error))
}

fn identity(pattern: &Pattern) -> Identity {
    Identity {
        name: Some(format!("re:{}", pattern.text())),
        ..Identity::default()
    }
}

/// A pattern's language under the name `re:PATTERN`, and perhaps a warning.
pub fn named(pattern: Pattern, limits: &Limits) -> Result<(Named, Option<String>), Problem> {
    let identity = identity(&pattern);
    let (language, warning) = pattern
        .language_and_warning(limits)
        .map_err(|error| identity.rejected(error))?;
    let identity = Identity {
        rule: Some(Rule::new(pattern).into()),
        ..identity
    };
    Ok((Named { identity, language }, warning))
}

/// An argument `re:PATTERN`.
pub(crate) struct Argument {
    /// Without the `re:`.
    pub text: String,
    pub options: Arc<ReadOptions>,
}

impl Piece for Argument {
    fn size(&self) -> usize {
        self.text.len()
    }

    fn name(&self) -> Option<Cow<'_, str>> {
        Some(format!("re:{}", self.text).into())
    }

    fn load(&self, limits: &Limits) -> Vec<Item> {
        let Self { text, options } = self;
        let pattern = options.pattern(text.as_bytes(), Notation::Argument, Anchoring::Whole);
        read_rule(
            identity(&pattern),
            Rule::new(pattern),
            None,
            options.keeps_languages,
            limits,
        )
    }
}
