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
use crate::{ambiguity, perl};

/// The memory of a tree for each byte of its pattern, before anything is expanded.
const TREE_BYTES_PER_BYTE: usize = 96;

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
    /// An error if its dialect lacks one of the flags. It is reported when the pattern is parsed.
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
        let flags = self.flags.and_then(|earlier| {
            let added = Flags::parse(flags, self.notation.flags())?;
            Ok(earlier.with(added))
        });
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

    /// Its automaton, and a warning if its author may have meant something else.
    #[doc(hidden)]
    pub fn automaton_and_warning(&self, limits: &Limits) -> Result<(Automaton, Option<String>)> {
        let (tree, warning) = self.anchored_tree(limits)?;
        Ok((compile(tree, limits)?, warning))
    }

    /// The texts that it matches. Its `&`, `~` and large counts cost nothing until an automaton is
    /// needed.
    pub fn language(&self, limits: &Limits) -> std::result::Result<Language, PatternError> {
        self.language_and_warning(limits)
            .map(|(language, _)| language)
    }

    /// Its language, and a warning if its author may have meant something else.
    #[doc(hidden)]
    pub fn language_and_warning(&self, limits: &Limits) -> Result<(Language, Option<String>)> {
        let (tree, warning) = self.anchored_tree(limits)?;
        let Some(language) = unexpanded::language(&tree) else {
            return Ok((compile(tree, limits)?.into(), warning));
        };

        // The alphabet also has the symbols that the pattern mentions and no word uses.
        let used = language.symbols()?;
        let mentioned = tree.sets.mentioned().flatten();
        let symbols = SymbolSet::union(mentioned.chain([&used]).collect_vec());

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
        limits.admit(0, TREE_BYTES_PER_BYTE * self.text.len())?;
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

    /// Where it must match. A flag such as PCRE's `A` turns `Anywhere` into `Start`.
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
        let is_set = |meaning| meaning != Flags::NONE && flags.with(meaning) == flags;
        // Of two letters with one meaning, such as PCRE's `D` and `E`, the first is given.
        self.notation
            .flags()
            .iter()
            .filter(|&&(_, meaning)| is_set(meaning))
            .dedup_by(|(_, left), (_, right)| left == right)
            .map(|&(letter, _)| letter)
            .collect()
    }

    /// Whether white space and comments may be skipped in some part of it.
    #[doc(hidden)]
    pub fn may_be_extended(&self) -> bool {
        let starts_with_flag_x = |options: &str| {
            options
                .chars()
                .take_while(|&c| c.is_ascii_alphabetic() || c == '^')
                .any(|c| c == 'x')
        };
        self.flags().has(Flags::EXTENDED) || self.text().split("(?").skip(1).any(starts_with_flag_x)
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
        let ambiguity = ambiguity::warning(&self.text, &self.notation);
        match (self.parse_in_notation(limits), ambiguity) {
            (Ok((tree, warning)), ambiguity) => Ok((tree, warning.or(ambiguity))),
            (Err(error), Some(ambiguity)) => Err(error.followed_by(&format!("; {ambiguity}"))),
            (Err(error), None) => Err(error),
        }
    }

    fn parse_in_notation(&self, limits: &Limits) -> Result<(Tree, Option<String>)> {
        let flags = self.flags.clone()?;
        match self.perl_syntax() {
            Some(syntax) => Ok((self.parse_as_perl(syntax, flags, limits)?, None)),
            None => self.parse_with_own_parser(flags, limits),
        }
    }

    /// The table of its notation, if that descends from Perl's.
    fn perl_syntax(&self) -> Option<&'static perl::Syntax> {
        Some(match self.notation {
            Notation::Engine(Dialect::Pcre) => &pcre::SYNTAX,
            Notation::Engine(Dialect::Python) => &python::SYNTAX,
            Notation::Engine(Dialect::JavaScript) if self.unit() == Unit::Utf16 => {
                &javascript::ANNEX_B
            }
            Notation::Engine(Dialect::JavaScript) => &javascript::STRICT,
            Notation::Engine(Dialect::Go) => &go::SYNTAX,
            Notation::Engine(Dialect::Java) => &java::SYNTAX,
            Notation::Engine(Dialect::Ruby) => &ruby::SYNTAX,
            Notation::Rule => &lenient::RULES,
            Notation::Line => &lenient::LINES,
            _ => return None,
        })
    }

    fn parse_as_perl(&self, syntax: &perl::Syntax, flags: Flags, limits: &Limits) -> Result<Tree> {
        let unit = self.unit();
        let symbols = self.symbols(unit)?;
        let tree = perl::parse(&symbols, syntax, flags, unit, limits)?;

        let searches = self.anchoring() == Anchoring::Anywhere;
        match self.notation {
            Notation::Engine(Dialect::Java) if searches => {
                java::with_starts_inside_pairs(tree, &symbols, flags)
            }
            Notation::Engine(Dialect::JavaScript) if searches && unit == Unit::Character => {
                javascript::with_starts_inside_pairs(tree)
            }
            _ => Ok(tree),
        }
    }

    /// Its text with one symbol for each unit that its engine reads.
    fn symbols(&self, unit: Unit) -> Result<Vec<char>> {
        Ok(match unit {
            Unit::Byte => self.text.iter().copied().map(char::from).collect(),
            Unit::Utf16 => {
                let codes = self.utf8()?.encode_utf16();
                codes.filter_map(|code| unit.symbol(code.into())).collect()
            }
            Unit::Character => self.utf8()?.chars().collect(),
        })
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
            Notation::Jflap => {
                let (expression, _) = textbook::parse(text, Style::Jflap, &mut sets)?;
                (expression, None)
            }
            notation => {
                limits.admit(0, rust::footprint(text))?;
                let is_strict = *notation != Notation::Argument;
                (rust::parse(text, flags, is_strict, &mut sets)?, None)
            }
        };
        let tree = Tree {
            expression,
            sets,
            unit: Unit::Character,
        };
        Ok((tree, warning))
    }

    pub(crate) fn utf8(&self) -> Result<&str> {
        str::from_utf8(&self.text)
            .map_err(|_| invalid!("is a pattern over characters, and is not UTF-8"))
    }
}
