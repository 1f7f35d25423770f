//! Regular expressions: four syntaxes in, three out.

mod anchors;
mod brics;
mod characters;
mod compile;
mod condition;
mod eliminate;
mod embedded;
mod expression;
mod graph;
mod lists;
mod monitor;
mod pcre;
mod rust;
mod terms;
mod textbook;
mod write;

use std::borrow::Cow;
use std::sync::Arc;

use nerode_automata::{Automaton, Limits, check};

use self::compile::compile;
pub(crate) use self::embedded::Embedded;
use self::expression::{Sets, located};
pub(crate) use self::lists::{PCRE, REGEX};
use self::textbook::Style;
use crate::line::List;
use crate::text::Fault;
use crate::{Identity, Item, Line, Piece, Problem, ReadOptions, Record, RegexSyntax};

/// The automaton of a pattern in the syntax of the `regex` crate, which must match the whole word.
///
/// ```
/// let number = nerode_formats::regex("[0-9]+")?;
/// assert!(number.accepts(&['4'.into(), '2'.into()]));
/// # Ok::<(), nerode_formats::Problem>(())
/// ```
pub fn regex(pattern: &str) -> Result<Automaton, Problem> {
    let outcome = read(pattern, &ReadOptions::default(), &Limits::default());
    outcome.map(|(automaton, _)| automaton).map_err(|fault| fault.into_problem(&identity(pattern)))
}

/// A pattern that matches whole words, as the argument `re:PATTERN` or else as a line of a `.re` file.
pub fn pattern(
    pattern: &str,
    is_listed: bool,
    options: &ReadOptions,
    limits: &Limits,
) -> Result<(Record, Option<String>), Problem> {
    let outcome =
        if is_listed { lists::whole(pattern, options, limits) } else { read(pattern, options, limits) };
    let (automaton, warning) = outcome.map_err(|fault| fault.into_problem(&identity(pattern)))?;
    Ok((Record::identified(identity(pattern), automaton), warning))
}

fn identity(pattern: &str) -> Identity {
    Identity { name: Some(format!("re:{pattern}")), ..Identity::default() }
}

/// The automaton, and perhaps a warning.
fn read(pattern: &str, options: &ReadOptions, limits: &Limits) -> Result<(Automaton, Option<String>), Fault> {
    let mut sets = Sets::default();
    let (expression, warning) = match options.regex_syntax {
        RegexSyntax::Rust => (rust::parse(pattern, &mut sets).map_err(|flaw| located(pattern, flaw))?, None),
        RegexSyntax::Brics => brics::parse(pattern, &mut sets, limits)?,
        RegexSyntax::Textbook => {
            let style = Style::Textbook { known_names: &options.known_names };
            let (expression, split) =
                textbook::parse(pattern, style, &mut sets).map_err(|flaw| located(pattern, flaw))?;
            let warning = |run| {
                format!(
                    "`{run}` is read as one symbol for each letter; if it is one symbol, put it in double quotes"
                )
            };
            (expression, split.map(warning))
        }
    };
    Ok((compile(&expression, &sets, limits)?, warning))
}

pub(crate) fn jflap(pattern: &str, limits: &Limits) -> Result<Automaton, Fault> {
    let mut sets = Sets::default();
    let (expression, _) =
        textbook::parse(pattern, Style::Jflap, &mut sets).map_err(|flaw| located(pattern, flaw))?;
    Ok(compile(&expression, &sets, limits)?)
}

/// An argument `re:PATTERN`.
pub(crate) struct Argument(pub String, pub Arc<ReadOptions>);

impl Argument {
    /// Whether it would mean the same as a line of a `.re` file, where Rust's syntax gives way to PCRE's.
    fn is_line(&self, limits: &Limits) -> bool {
        let Self(pattern, options) = self;
        let have_same_language = || {
            let mut sets = Sets::default();
            let listed = compile(&pcre::parse_text(pattern, "", &mut sets).ok()?, &sets, limits).ok()?;
            let (given, _) = read(pattern, options, limits).ok()?;
            let is_within = |left, right| {
                check::intersection_included(&[left], right, limits).is_ok_and(|answer| answer.is_yes())
            };
            Some(listed == given || (is_within(&listed, &given) && is_within(&given, &listed)))
        };
        options.typed_arguments
            && !pattern.trim().is_empty()
            && !pattern.contains(['\r', '\n'])
            && (options.regex_syntax != RegexSyntax::Rust || have_same_language() == Some(true))
    }
}

impl Piece for Argument {
    fn size(&self) -> usize {
        self.0.len()
    }

    fn name(&self) -> Option<Cow<'_, str>> {
        identity(&self.0).name.map(Cow::Owned)
    }

    fn load(&self, limits: &Limits) -> Vec<Item> {
        let list = List::Patterns(self.1.regex_syntax);
        let typed = self.is_line(limits).then(|| Line::new(list, self.0.as_bytes()));
        let identity = Identity { typed, ..identity(&self.0) };
        match read(&self.0, &self.1, limits) {
            Ok((automaton, warning)) => {
                let warning = warning.map(|warning| Item::Warning(identity.problem(warning)));
                warning.into_iter().chain([Item::Record(Record::identified(identity, automaton))]).collect()
            }
            Err(fault) => vec![Item::Failed(fault.into_problem(&identity))],
        }
    }
}
