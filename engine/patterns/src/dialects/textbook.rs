//! Expressions as textbooks and JFLAP write them.
//!
//! `abb` is three symbols and `coin pour` is two. A run of letters is one symbol if it is in quotes
//! or is a known name. So is every run of a pattern in which two runs are just white space apart,
//! or that has white space and a run of four different letters.

use itertools::Itertools;
use nerode_automata::SymbolSet;

use crate::error::PatternError;
use crate::tree::{Expression, MAX_NESTING, Sets};

#[derive(Clone, Copy)]
pub enum Style<'a> {
    Textbook {
        known_names: &'a [String],
    },
    /// Every character is a symbol but for `+ * ( )`, and `!` is the empty word.
    Jflap,
}

pub fn is_letter(c: char) -> bool {
    (c.is_alphanumeric() || c == '_') && !"εϵλ".contains(c)
}

/// The characters that have a meaning, or that would be taken for having one.
pub const RESERVED: &str = "+|∪*()εϵλ∅·\"?.[]{}^$\\";

/// Also returns a warning if a run was split although the pattern is spaced like one of words.
pub fn parse<'a>(
    pattern: &'a str,
    style: Style<'a>,
    sets: &mut Sets,
) -> Result<(Expression, Option<String>), PatternError> {
    let outside = outside_quotes(pattern.trim());
    let chunks: Vec<&str> = outside
        .iter()
        .flat_map(|part| part.split_whitespace().chain(["\""]))
        .collect();
    let is_spaced = outside
        .iter()
        .any(|part| part.contains(char::is_whitespace));
    let runs = || {
        chunks
            .iter()
            .flat_map(|chunk| chunk.split(|c| !is_letter(c)))
    };
    let has_words = chunks
        .windows(2)
        .any(|pair| pair[0].ends_with(is_letter) && pair[1].starts_with(is_letter))
        || (is_spaced
            && runs().any(|run| run.chars().filter(|c| c.is_alphabetic()).unique().count() > 3));
    let is_doubtful = is_spaced && runs().all(|run| run.chars().count() != 1);
    let mut parser = Parser {
        rest: pattern,
        style,
        has_words,
        sets,
        split: None,
    };
    let expression = parser.choice(0).and_then(|expression| match parser.peek() {
        None => Ok(expression),
        Some(_) => Err("a `)` has no `(`".into()),
    });
    let expression = expression.map_err(|cause| {
        PatternError::Invalid(cause).at_byte(pattern, pattern.len() - parser.rest.len())
    })?;
    let warning = |run| {
        format!(
            "`{run}` is read as one symbol for each letter; if it is one symbol, put it in double quotes"
        )
    };
    Ok((
        expression,
        parser.split.filter(|_| is_doubtful).map(warning),
    ))
}

/// The stretches of a pattern between its quoted names.
fn outside_quotes(pattern: &str) -> Vec<&str> {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let is_delimiter = |c: char| {
        let is_delimiter = c == '"' && !is_escaped;
        is_escaped = is_quoted && c == '\\' && !is_escaped;
        is_quoted ^= is_delimiter;
        is_delimiter
    };
    pattern.split(is_delimiter).step_by(2).collect()
}

struct Parser<'a, 's> {
    rest: &'a str,
    style: Style<'a>,
    has_words: bool,
    sets: &'s mut Sets,
    split: Option<&'a str>,
}

impl Parser<'_, '_> {
    fn is_jflap(&self) -> bool {
        matches!(self.style, Style::Jflap)
    }

    fn peek(&mut self) -> Option<char> {
        if !self.is_jflap() {
            self.rest = self
                .rest
                .trim_start_matches(|c: char| c.is_whitespace() || c == '·');
        }
        self.rest.chars().next()
    }

    fn take(&mut self, any_of: &str) -> bool {
        self.peek()
            .filter(|&c| any_of.contains(c))
            .map(|c| self.rest = &self.rest[c.len_utf8()..])
            .is_some()
    }

    fn union_signs(&self) -> &'static str {
        if self.is_jflap() { "+" } else { "+|∪" }
    }

    fn choice(&mut self, nesting: usize) -> Result<Expression, String> {
        let mut choices = Vec::new();
        while choices.is_empty() || self.take(self.union_signs()) {
            let mut parts = Vec::new();
            while self
                .peek()
                .is_some_and(|c| c != ')' && !self.union_signs().contains(c))
            {
                self.atom(nesting, &mut parts)?;
                if self.take("*") {
                    while self.take("*") {}
                    let starred = parts.pop().map(|last| last.repeated(0, None));
                    parts.extend(starred);
                }
            }
            if parts.is_empty() {
                return Err("an operand is missing; `+` is union, and the empty word is ε".into());
            }
            choices.push(Expression::Sequence(parts));
        }
        Ok(Expression::Choice(choices))
    }

    /// Appends one operand, or the symbols of a run of letters.
    fn atom(&mut self, nesting: usize, parts: &mut Vec<Expression>) -> Result<(), String> {
        if self.take("(") {
            if 3 * nesting > MAX_NESTING {
                return Err(format!(
                    "parentheses are nested more than {} deep",
                    MAX_NESTING / 3
                ));
            }
            parts.push(self.choice(nesting + 1)?);
            return if self.take(")") {
                Ok(())
            } else {
                Err("a `(` is not closed".into())
            };
        } else if self.take(if self.is_jflap() { "!ελ" } else { "εϵλ" }) {
            parts.push(Expression::EMPTY_WORD);
            return Ok(());
        } else if self.take(if self.is_jflap() { "∅ø" } else { "∅" }) {
            parts.push(Expression::NOTHING);
            return Ok(());
        }
        let first = self.peek().unwrap_or_default();
        let mut name = &self.rest[..first.len_utf8()];
        match self.style {
            _ if first == '*' => return Err("a `*` has nothing to repeat".into()),
            Style::Jflap => {}
            Style::Textbook { .. } if first == '"' => {
                let mut stream =
                    serde_json::Deserializer::from_str(self.rest).into_iter::<String>();
                let name = stream
                    .next()
                    .and_then(Result::ok)
                    .filter(|name| !name.is_empty());
                parts.push(self.sets.any_of(SymbolSet::from_names([
                    name.ok_or("a name in quotes is empty or is not closed")?,
                ])));
                self.rest = &self.rest[stream.byte_offset()..];
                return Ok(());
            }
            Style::Textbook { .. } if RESERVED.contains(first) => {
                return Err(format!(
                    "`{first}` is no operator of the textbook syntax; for the symbol, put it in double quotes"
                ));
            }
            Style::Textbook { known_names } if is_letter(first) => {
                let run =
                    &self.rest[..self.rest.find(|c| !is_letter(c)).unwrap_or(self.rest.len())];
                if !self.has_words && !known_names.iter().any(|known| known == run) {
                    parts.extend(
                        run.chars()
                            .map(|c| self.sets.any_of(SymbolSet::from_ranges([(c, c)]))),
                    );
                    self.split = self.split.or((run.chars().count() > 2).then_some(run));
                    self.rest = &self.rest[run.len()..];
                    return Ok(());
                }
                name = run;
            }
            Style::Textbook { .. } => {}
        }
        parts.push(self.sets.any_of(SymbolSet::from_names([name])));
        self.rest = &self.rest[name.len()..];
        Ok(())
    }
}
