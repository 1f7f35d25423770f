//! The syntax of dk.brics.automaton and of Lucene, with all its optional operators.
//!
//! From the loosest to the tightest: `|`, `&`, sequence, repetition, `~`.

use nerode_automata::SymbolSet;

use crate::error::{PatternError, Result};
use crate::tree::{Expression, MAX_NESTING, Sets};
use crate::unicode::CodePoints;

const EVERY_CHARACTER: (char, char) = ('\0', char::MAX);

/// The characters that need a `\` to be themselves.
pub const RESERVED: &str = r#"|&?*+{}[]^-.#@"()<>~\"#;

/// Also returns a warning about the first thing that other syntaxes would read otherwise.
pub fn parse(pattern: &str, sets: &mut Sets) -> Result<(Expression, Option<String>)> {
    let mut parser = Parser {
        pattern,
        rest: pattern,
        sets,
        warning: None,
    };
    let expression = if pattern.is_empty() {
        Expression::EMPTY_WORD
    } else {
        parser.choice(0)?
    };
    if parser.rest.is_empty() {
        Ok((expression, parser.warning))
    } else {
        Err(parser.flaw("a `)` has no `(`"))
    }
}

struct Parser<'a> {
    pattern: &'a str,
    rest: &'a str,
    sets: &'a mut Sets,
    warning: Option<String>,
}

impl<'a> Parser<'a> {
    fn flaw(&self, cause: impl Into<String>) -> PatternError {
        PatternError::Invalid(cause.into())
            .at_byte(self.pattern, self.pattern.len() - self.rest.len())
    }

    fn take(&mut self, sign: char) -> bool {
        self.rest
            .strip_prefix(sign)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn take_until(&mut self, end: char) -> Result<&'a str> {
        let (taken, rest) = self
            .rest
            .split_once(end)
            .ok_or_else(|| self.flaw(format!("a `{end}` is missing")))?;
        self.rest = rest;
        Ok(taken)
    }

    fn deeper(&self, nesting: usize) -> Result<usize> {
        let most = MAX_NESTING / 3;
        (nesting < most)
            .then_some(nesting + 1)
            .ok_or_else(|| self.flaw(format!("it is nested more than {most} deep")))
    }

    fn choice(&mut self, nesting: usize) -> Result<Expression> {
        let mut choices = Vec::new();
        while choices.is_empty() || self.take('|') {
            let mut operands = vec![self.sequence(nesting)?];
            while self.take('&') {
                operands.push(self.sequence(nesting)?);
            }
            choices.push(
                <[_; 1]>::try_from(operands).map_or_else(Expression::Intersection, |[only]| only),
            );
        }
        Ok(Expression::alternation(choices))
    }

    fn sequence(&mut self, nesting: usize) -> Result<Expression> {
        let mut parts = Vec::new();
        while parts.is_empty() || !(self.rest.is_empty() || self.rest.starts_with([')', '|', '&']))
        {
            let (mut part, mut nesting) = (self.atom(nesting)?, nesting);
            while let Some((least, most)) = self.quantifier()? {
                nesting = self.deeper(nesting)?;
                part = if most.is_some_and(|most| most < least) {
                    Expression::NOTHING
                } else {
                    part.repeated(least, most)
                };
            }
            parts.push(part);
        }
        Ok(Expression::concatenation(parts))
    }

    fn quantifier(&mut self) -> Result<Option<(u32, Option<u32>)>> {
        let signs = [('?', (0, Some(1))), ('*', (0, None)), ('+', (1, None))];
        if !self.take('{') {
            return Ok(signs
                .into_iter()
                .find(|sign| self.take(sign.0))
                .map(|sign| sign.1));
        }
        let bounds = self.take_until('}')?;
        let (least, most) = bounds.split_once(',').unwrap_or((bounds, bounds));
        let count = |digits| {
            numeral(digits).ok_or_else(|| self.flaw("a count is `{3}`, `{3,}` or `{3,5}`"))
        };
        Ok(Some((
            count(least)?,
            (!most.is_empty()).then(|| count(most)).transpose()?,
        )))
    }

    fn atom(&mut self, nesting: usize) -> Result<Expression> {
        if self.take('~') {
            let body = self.atom(self.deeper(nesting)?)?;
            Ok(Expression::Complement(body.into()))
        } else if self.take('(') {
            let body = if self.rest.starts_with(')') {
                Expression::EMPTY_WORD
            } else {
                self.choice(self.deeper(nesting)?)?
            };
            if self.take(')') {
                Ok(body)
            } else {
                Err(self.flaw("a `(` is not closed"))
            }
        } else {
            self.leaf()
        }
    }

    fn leaf(&mut self) -> Result<Expression> {
        Ok(if self.take('[') {
            self.class()?
        } else if self.take('.') {
            self.range(EVERY_CHARACTER)
        } else if self.take('@') {
            self.range(EVERY_CHARACTER).repeated(0, None)
        } else if self.take('#') {
            Expression::NOTHING
        } else if self.take('"') {
            Expression::Sequence(
                self.take_until('"')?
                    .chars()
                    .map(|c| self.sets.just(c))
                    .collect(),
            )
        } else if self.take('<') {
            self.interval()?
        } else {
            if let Some(sign) = self
                .rest
                .chars()
                .next()
                .filter(|&sign| "|&)?*+{".contains(sign))
            {
                self.warning.get_or_insert(format!(
                    "a `{sign}` has no operand before it, and so is itself; the empty word is `()`"
                ));
            }
            self.character().map(|c| self.sets.just(c))?
        })
    }

    fn range(&mut self, range: (char, char)) -> Expression {
        self.sets.any_of(SymbolSet::from_ranges([range]))
    }

    fn character(&mut self) -> Result<char> {
        let is_escaped = self.take('\\');
        let c = self
            .rest
            .chars()
            .next()
            .ok_or_else(|| self.flaw("the pattern ends too soon"))?;
        if is_escaped && "bBdDsSwWnrt".contains(c) {
            self.warning
                .get_or_insert(format!("`\\{c}` is the letter {c}, as it is for dk.brics"));
        }
        self.take(c);
        Ok(c)
    }

    fn class(&mut self) -> Result<Expression> {
        let (is_negated, mut ranges) = (self.take('^'), Vec::new());
        while ranges.is_empty() || !self.take(']') {
            let first = self
                .character()
                .map_err(|_| self.flaw("a `[` is not closed"))?;
            match self.take('-') {
                true if self.rest.starts_with(']') => ranges.extend([(first, first), ('-', '-')]),
                true => ranges.push((first, self.character()?)),
                false => ranges.push((first, first)),
            }
        }
        Ok(self.sets.any_of(
            CodePoints::of_chars(ranges)
                .negated_if(is_negated)
                .symbols(),
        ))
    }

    /// `<5-120>` is the numerals from 5 to 120, with any leading zeros. If both bounds are written
    /// with as many digits, so is every numeral.
    fn interval(&mut self) -> Result<Expression> {
        let text = self.take_until('>')?;
        let (first, last) = text.split_once('-').unwrap_or_default();
        let Some((a, b)) = numeral(first)
            .zip(numeral(last))
            .filter(|_| text.len() < 64)
        else {
            return Err(self.flaw("`<…>` is an interval such as `<1-100>`, of numbers below 2³²; named automata are not supported"));
        };
        let (least, most) = (u64::from(a.min(b)), u64::from(a.max(b)));
        let mut numerals = |least, most, width: usize| {
            self.numerals(
                format!("{least:0width$}").as_bytes(),
                format!("{most:0width$}").as_bytes(),
            )
        };
        if first.len() == last.len() {
            return Ok(numerals(least, most, first.len()));
        }
        let widths = (least.to_string().len()..=most.to_string().len())
            .map(|width| (width, 10u64.pow(width as u32) - 1));
        let choices = widths
            .map(|(width, greatest)| numerals(least, most.min(greatest), width))
            .collect();
        Ok(Expression::Sequence(vec![
            self.sets.just('0').repeated(0, None),
            Expression::Choice(choices),
        ]))
    }

    /// The strings of digits between two of one length.
    fn numerals(&mut self, least: &[u8], most: &[u8]) -> Expression {
        let (Some((&low, least)), Some((&high, most))) = (least.split_first(), most.split_first())
        else {
            return Expression::EMPTY_WORD;
        };
        let [zeros, nines] = [b'0', b'9'].map(|digit| vec![digit; least.len()]);
        let mut starting = |first: u8, last: u8, least: &[u8], most: &[u8]| {
            Expression::Sequence(vec![
                self.range((first.into(), last.into())),
                self.numerals(least, most),
            ])
        };
        if low == high || (least == zeros && most == nines) {
            return starting(low, high, least, most);
        }
        let ends = [
            starting(low, low, least, &nines),
            starting(high, high, &zeros, most),
        ];
        Expression::Choice(
            ends.into_iter()
                .chain([starting(low + 1, high - 1, &zeros, &nines)])
                .collect(),
        )
    }
}

fn numeral(digits: &str) -> Option<u32> {
    digits.parse().ok().filter(|_| !digits.starts_with('+'))
}
