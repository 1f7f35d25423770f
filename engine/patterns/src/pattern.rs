//! A pattern as a value: its text, and all that decides what the text means.

use std::borrow::Cow;
use std::sync::Arc;

use itertools::Itertools;
use nerode_automata::{Automaton, Language, Limits, Refusal, SymbolSet};

use crate::compile::{compile, unexpanded};
use crate::dialect::{Dialect, Notation};
use crate::dialects::textbook::Style;
use crate::dialects::{brics, go, java, javascript, lenient, pcre, python, ruby, rust, textbook};
use crate::error::{PatternError, Result, invalid};
use crate::flags::Flags;
use crate::tree::{Anchoring, Sets, Tree};
use crate::unicode::Unit;
use crate::{doubts, perl};

/// A regular expression with its dialect, its flags and where it must match. Its language is the
/// texts in which its engine would find a match.
///
/// ```
/// # use nerode_automata::Limits;
/// # use nerode_patterns::{Anchoring, Dialect, Pattern};
/// let pattern = Pattern::new(r"\h+", Dialect::Ruby).with_anchoring(Anchoring::Start);
/// let automaton = pattern.automaton(&Limits::default())?;
/// assert!(automaton.accepts(&['f'.into(), '!'.into()]));
/// # Ok::<(), nerode_patterns::PatternError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    /// UTF-8, unless it is a pattern over bytes.
    text: Arc<[u8]>,
    notation: Notation,
    /// Or why they are none of its dialect.
    flags: Result<Flags>,
    anchoring: Anchoring,
}

impl Pattern {
    /// A pattern without flags that must match the whole text.
    pub fn new(text: &str, dialect: Dialect) -> Self {
        Self::written(text.as_bytes(), Notation::Engine(dialect))
    }

    /// Like [`new`](Self::new), in any notation.
    #[doc(hidden)]
    pub fn written(text: &[u8], notation: Notation) -> Self {
        let flags = match notation {
            Notation::Engine(Dialect::Pcre) | Notation::Rule => pcre::leading_flags(text),
            Notation::Line => Flags::CHARACTERS,
            _ => Flags::NONE,
        };
        Self {
            text: text.into(),
            notation,
            flags: Ok(flags),
            anchoring: Anchoring::Whole,
        }
    }

    /// A pattern of Python's that is `bytes` and not `str`.
    #[doc(hidden)]
    pub fn of_python_bytes(text: &[u8]) -> Self {
        Self {
            flags: Ok(Flags::BYTES),
            ..Self::written(text, Notation::Engine(Dialect::Python))
        }
    }

    /// Adds flags, by their letters in its dialect or by their usual names, such as `IGNORECASE`.
    #[must_use]
    pub fn with_flags(self, flags: &str) -> Self {
        let flags = self
            .flags
            .and_then(|earlier| Ok(earlier.with(Flags::parse(flags, self.notation.flags())?)));
        Self { flags, ..self }
    }

    /// Says where in a text it must match.
    #[must_use]
    pub fn with_anchoring(self, anchoring: Anchoring) -> Self {
        Self { anchoring, ..self }
    }

    /// The automaton of the texts that it matches.
    pub fn automaton(&self, limits: &Limits) -> std::result::Result<Automaton, PatternError> {
        self.automaton_and_warning(limits)
            .map(|(automaton, _)| automaton)
    }

    /// Its automaton, and what its author may have meant otherwise.
    #[doc(hidden)]
    pub fn automaton_and_warning(&self, limits: &Limits) -> Result<(Automaton, Option<String>)> {
        let (tree, warning) = self.anchored_tree(limits)?;
        Ok((compile(tree, limits)?, warning))
    }

    /// The texts that it matches. Its `&`, `~` and large counts cost nothing until an automaton is needed.
    pub fn language(&self, limits: &Limits) -> std::result::Result<Language, PatternError> {
        self.language_and_warning(limits)
            .map(|(language, _)| language)
    }

    /// Its language, and what its author may have meant otherwise.
    #[doc(hidden)]
    pub fn language_and_warning(&self, limits: &Limits) -> Result<(Language, Option<String>)> {
        let (tree, warning) = self.anchored_tree(limits)?;
        let Some(language) = unexpanded::language(&tree) else {
            return Ok((compile(tree, limits)?.into(), warning));
        };
        let used = language.symbols()?;
        let symbols =
            SymbolSet::union(tree.sets.mentioned().flatten().chain([&used]).collect_vec());
        let pattern = self.clone();
        let expand = move |limits: &Limits| {
            pattern.automaton(limits).map_err(|error| match error {
                PatternError::Limit(refusal) => refusal,
                other => Refusal::Unsupported(other.to_string()),
            })
        };
        Ok((language.expanded_by(symbols, expand), warning))
    }

    fn anchored_tree(&self, limits: &Limits) -> Result<(Tree, Option<String>)> {
        // Its tree takes this much for each character, before anything is expanded.
        limits.admit(0, 96 * self.text.len())?;
        let (tree, warning) = self.parse(limits)?;
        Ok((tree.anchored(self.anchoring()), warning))
    }

    /// Its text. Bytes that are not UTF-8 are replaced.
    pub fn text(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(&self.text)
    }

    /// How its text is read.
    #[doc(hidden)]
    pub fn notation(&self) -> &Notation {
        &self.notation
    }

    /// Where it must match, by its flags too.
    #[doc(hidden)]
    pub fn anchoring(&self) -> Anchoring {
        if self.anchoring == Anchoring::Anywhere && self.flags().has(Flags::ANCHORED) {
            Anchoring::Start
        } else {
            self.anchoring
        }
    }

    /// Whether its texts are bytes, and not characters.
    #[doc(hidden)]
    pub fn is_over_bytes(&self) -> bool {
        self.unit() == Unit::Byte
    }

    /// Its flags as the letters of its dialect.
    #[doc(hidden)]
    pub fn flag_letters(&self) -> String {
        let flags = self.flags();
        let set = self
            .notation
            .flags()
            .iter()
            .filter(|entry| entry.1 != Flags::NONE && flags.with(entry.1) == flags);
        set.dedup_by(|a, b| a.1 == b.1)
            .map(|entry| entry.0)
            .collect()
    }

    /// Whether white space and comments may be skipped in some part of it.
    #[doc(hidden)]
    pub fn may_be_extended(&self) -> bool {
        let sets_it = |options: &str| {
            options
                .chars()
                .take_while(|&c| c.is_ascii_alphabetic() || c == '^')
                .any(|c| c == 'x')
        };
        self.flags().has(Flags::EXTENDED) || self.text().split("(?").skip(1).any(sets_it)
    }

    pub(crate) fn with_flag_set(self, more: Flags) -> Self {
        Self {
            flags: self.flags.map(|earlier| earlier.with(more)),
            ..self
        }
    }

    pub(crate) fn has_known_flags(&self) -> bool {
        self.flags.is_ok()
    }

    pub(crate) fn flags(&self) -> Flags {
        self.flags.clone().unwrap_or_default()
    }

    fn unit(&self) -> Unit {
        let has_characters = self.flags().has(Flags::CHARACTERS);
        match self.notation {
            Notation::Engine(Dialect::Pcre) | Notation::Rule if !has_characters => Unit::Byte,
            Notation::Engine(Dialect::JavaScript) if !has_characters => Unit::Utf16,
            _ if self.flags().has(Flags::BYTES) => Unit::Byte,
            _ => Unit::Character,
        }
    }

    /// The tree of one match, and perhaps a warning.
    pub(crate) fn parse(&self, limits: &Limits) -> Result<(Tree, Option<String>)> {
        let doubt = doubts::of_guess(&self.text, &self.notation);
        match self.parse_in_notation(limits) {
            Ok((tree, warning)) => Ok((tree, warning.or(doubt))),
            Err(error) => Err(doubt.iter().fold(error, |error, doubt| {
                error.followed_by(&format!("; {doubt}"))
            })),
        }
    }

    fn parse_in_notation(&self, limits: &Limits) -> Result<(Tree, Option<String>)> {
        let flags = self.flags.clone()?;
        let unit = self.unit();
        let syntax = match self.notation {
            Notation::Engine(Dialect::Pcre) => &pcre::SYNTAX,
            Notation::Engine(Dialect::Python) => &python::SYNTAX,
            Notation::Engine(Dialect::JavaScript) if unit == Unit::Utf16 => &javascript::ANNEX_B,
            Notation::Engine(Dialect::JavaScript) => &javascript::STRICT,
            Notation::Engine(Dialect::Go) => &go::SYNTAX,
            Notation::Engine(Dialect::Java) => &java::SYNTAX,
            Notation::Engine(Dialect::Ruby) => &ruby::SYNTAX,
            Notation::Rule => &lenient::RULES,
            Notation::Line => &lenient::LINES,
            _ => return self.parse_with_own_parser(flags, limits),
        };
        let symbols: Vec<char> = match unit {
            Unit::Byte => self.text.iter().copied().map(char::from).collect(),
            Unit::Utf16 => self
                .utf8()?
                .encode_utf16()
                .filter_map(|code| unit.symbol(code.into()))
                .collect(),
            Unit::Character => self.utf8()?.chars().collect(),
        };
        let tree = perl::parse(&symbols, syntax, flags, unit, limits)?;
        let searches = self.anchoring == Anchoring::Anywhere && !flags.has(Flags::ANCHORED);
        let tree = match self.notation {
            Notation::Engine(Dialect::Java) if searches => {
                java::with_starts_inside_pairs(tree, &symbols, flags)?
            }
            Notation::Engine(Dialect::JavaScript) if searches && unit == Unit::Character => {
                javascript::with_starts_inside_pairs(tree)?
            }
            _ => tree,
        };
        Ok((tree, None))
    }

    fn parse_with_own_parser(
        &self,
        flags: Flags,
        limits: &Limits,
    ) -> Result<(Tree, Option<String>)> {
        let text = self.utf8()?;
        let mut sets = Sets::default();
        let (expression, warning) = match &self.notation {
            Notation::Brics => brics::parse(text, &mut sets)?,
            Notation::Textbook(known_names) => {
                textbook::parse(text, Style::Textbook { known_names }, &mut sets)?
            }
            Notation::Jflap => (textbook::parse(text, Style::Jflap, &mut sets)?.0, None),
            notation => {
                limits.admit(0, rust::footprint(text))?;
                (
                    rust::parse(text, flags, *notation != Notation::Argument, &mut sets)?,
                    None,
                )
            }
        };
        Ok((
            Tree {
                expression,
                sets,
                unit: Unit::Character,
            },
            warning,
        ))
    }

    pub(crate) fn utf8(&self) -> Result<&str> {
        str::from_utf8(&self.text)
            .map_err(|_| invalid!("is a pattern over characters, and is not UTF-8"))
    }
}
