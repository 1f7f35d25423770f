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

/// A level of parentheses makes three levels of the tree: a choice, a sequence and a star.
const MAX_PARENTHESES: usize = MAX_NESTING / 3;

/// In a pattern with white space, a run with so many different letters is taken for a word.
const LETTERS_OF_WORD: usize = 4;

/// A shorter run, such as `ab`, is split into its letters without a warning.
const SHORTEST_RUN_TO_WARN_OF: usize = 3;

/// Also returns a warning if a run was split although the pattern is spaced like one of words.
pub fn parse<'a>(
    pattern: &'a str,
    style: Style<'a>,
    sets: &mut Sets,
) -> Result<(Expression, Option<String>), PatternError> {
    let spacing = Spacing::of(pattern);
    let mut parser = Parser {
        rest: pattern,
        style,
        has_words: spacing.has_words,
        sets,
        first_split_run: None,
    };
    let expression = parser.whole().map_err(|cause| {
        PatternError::Invalid(cause).at_byte(pattern, pattern.len() - parser.rest.len())
    })?;

    let warning = match parser.first_split_run {
        Some(run) if spacing.may_have_words => Some(format!(
            "`{run}` is read as one symbol for each letter; if it is one symbol, put it in double \
             quotes"
        )),
        _ => None,
    };
    Ok((expression, warning))
}

/// What the white space of a pattern says about its runs of letters.
struct Spacing {
    /// Whether each run is one symbol.
    has_words: bool,
    /// Whether its author may have meant that: it has white space, and no run of one letter.
    may_have_words: bool,
}

impl Spacing {
    fn of(pattern: &str) -> Self {
        let outside = outside_quotes(pattern.trim());
        let is_spaced = outside
            .iter()
            .any(|part| part.contains(char::is_whitespace));
        // A `"` stands for each quoted name, so that the runs around it are not neighbours.
        let chunks = outside
            .iter()
            .flat_map(|part| part.split_whitespace().chain(["\""]))
            .collect_vec();
        let runs = || {
            chunks
                .iter()
                .flat_map(|chunk| chunk.split(|c| !is_letter(c)))
        };

        let has_neighbouring_runs = chunks
            .windows(2)
            .any(|pair| pair[0].ends_with(is_letter) && pair[1].starts_with(is_letter));
        let is_word = |run: &str| {
            run.chars().filter(|c| c.is_alphabetic()).unique().count() >= LETTERS_OF_WORD
        };
        Self {
            has_words: has_neighbouring_runs || (is_spaced && runs().any(is_word)),
            may_have_words: is_spaced && runs().all(|run| run.chars().count() != 1),
        }
    }
}

/// The stretches of a pattern between its quoted names.
fn outside_quotes(pattern: &str) -> Vec<&str> {
    let mut is_quoted = false;
    let mut is_escaped = false;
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
    /// The first run that was split into letters, and is long enough for a warning.
    first_split_run: Option<&'a str>,
}

impl<'a> Parser<'a, '_> {
    fn is_jflap(&self) -> bool {
        matches!(self.style, Style::Jflap)
    }

    /// The next character, after any white space and dots that mean nothing.
    fn peek(&mut self) -> Option<char> {
        if !self.is_jflap() {
            self.rest = self
                .rest
                .trim_start_matches(|c: char| c.is_whitespace() || c == '·');
        }
        self.rest.chars().next()
    }

    /// Takes the next character if it is one of these, and tells whether it was.
    fn take(&mut self, any_of: &str) -> bool {
        match self.peek() {
            Some(c) if any_of.contains(c) => {
                self.rest = &self.rest[c.len_utf8()..];
                true
            }
            _ => false,
        }
    }

    fn union_signs(&self) -> &'static str {
        if self.is_jflap() { "+" } else { "+|∪" }
    }

    fn whole(&mut self) -> Result<Expression, String> {
        let expression = self.choice(0)?;
        match self.peek() {
            None => Ok(expression),
            Some(_) => Err("a `)` has no `(`".into()),
        }
    }

    fn choice(&mut self, nesting: usize) -> Result<Expression, String> {
        let mut choices = vec![self.sequence(nesting)?];
        while self.take(self.union_signs()) {
            choices.push(self.sequence(nesting)?);
        }
        Ok(Expression::Choice(choices))
    }

    fn sequence(&mut self, nesting: usize) -> Result<Expression, String> {
        let mut parts = Vec::new();
        while self
            .peek()
            .is_some_and(|c| c != ')' && !self.union_signs().contains(c))
        {
            self.atom(nesting, &mut parts)?;
            if self.take("*") {
                while self.take("*") {}
                let last = parts.pop().expect("an atom appends a part");
                parts.push(last.repeated(0, None));
            }
        }
        if parts.is_empty() {
            return Err("an operand is missing; `+` is union, and the empty word is ε".into());
        }
        Ok(Expression::Sequence(parts))
    }

    /// Appends one operand, or the symbols of a run of letters.
    fn atom(&mut self, nesting: usize, parts: &mut Vec<Expression>) -> Result<(), String> {
        let empty_word_signs = if self.is_jflap() { "!ελ" } else { "εϵλ" };
        let empty_set_signs = if self.is_jflap() { "∅ø" } else { "∅" };
        if self.take("(") {
            parts.push(self.group(nesting)?);
        } else if self.take(empty_word_signs) {
            parts.push(Expression::EMPTY_WORD);
        } else if self.take(empty_set_signs) {
            parts.push(Expression::NOTHING);
        } else {
            self.symbols(parts)?;
        }
        Ok(())
    }

    /// After a `(`.
    fn group(&mut self, nesting: usize) -> Result<Expression, String> {
        if nesting > MAX_PARENTHESES {
            return Err(format!(
                "parentheses are nested more than {MAX_PARENTHESES} deep"
            ));
        }
        let body = self.choice(nesting + 1)?;
        if !self.take(")") {
            return Err("a `(` is not closed".into());
        }
        Ok(body)
    }

    /// Appends one symbol, or those of a run of letters.
    fn symbols(&mut self, parts: &mut Vec<Expression>) -> Result<(), String> {
        let first = self.peek().unwrap_or_default();
        match self.style {
            _ if first == '*' => return Err("a `*` has nothing to repeat".into()),
            Style::Textbook { .. } if first == '"' => {
                let name = self.take_quoted_name()?;
                parts.push(self.symbol(&name));
            }
            Style::Textbook { .. } if RESERVED.contains(first) => {
                return Err(format!(
                    "`{first}` is no operator of the textbook syntax; for the symbol, put it in \
                     double quotes"
                ));
            }
            Style::Textbook { known_names } if is_letter(first) => self.run(known_names, parts),
            _ => {
                let name = self.take_bytes(first.len_utf8());
                parts.push(self.symbol(name));
            }
        }
        Ok(())
    }

    /// Appends a run of letters, as one symbol or as one for each letter.
    fn run(&mut self, known_names: &[String], parts: &mut Vec<Expression>) {
        let length = self.rest.find(|c| !is_letter(c)).unwrap_or(self.rest.len());
        let run = self.take_bytes(length);
        if self.has_words || known_names.iter().any(|known| known == run) {
            parts.push(self.symbol(run));
            return;
        }

        for letter in run.chars() {
            parts.push(self.sets.any_of(SymbolSet::from_ranges([(letter, letter)])));
        }
        if run.chars().count() >= SHORTEST_RUN_TO_WARN_OF {
            self.first_split_run.get_or_insert(run);
        }
    }

    /// A name in quotes is a string of JSON.
    fn take_quoted_name(&mut self) -> Result<String, String> {
        let mut stream = serde_json::Deserializer::from_str(self.rest).into_iter::<String>();
        match stream.next() {
            Some(Ok(name)) if !name.is_empty() => {
                self.take_bytes(stream.byte_offset());
                Ok(name)
            }
            _ => Err("a name in quotes is empty or is not closed".into()),
        }
    }

    fn take_bytes(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn symbol(&mut self, name: &str) -> Expression {
        self.sets.any_of(SymbolSet::from_names([name]))
    }
}
