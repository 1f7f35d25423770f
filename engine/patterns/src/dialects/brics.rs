//! The syntax of dk.brics.automaton and of Lucene, with all its optional operators.
//!
//! From the loosest to the tightest: `|`, `&`, sequence, repetition, `~`.

use nerode_automata::SymbolSet;

use crate::error::{PatternError, Result};
use crate::tree::{Count, Expression, MAX_NESTING, Sets};
use crate::unicode::CodePoints;

const EVERY_CHARACTER: (char, char) = ('\0', char::MAX);

/// The deepest that operators may nest. A level of parentheses makes three levels of the tree: a
/// choice, an intersection and a sequence.
const MAX_LEVELS: usize = MAX_NESTING / 3;

/// The longest text between `<` and `>`. Leading zeros could make it any length, and each digit is
/// a level of the tree.
const MAX_INTERVAL_BYTES: usize = 63;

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
        Err(parser.error("a `)` has no `(`"))
    }
}

struct Parser<'a> {
    pattern: &'a str,
    rest: &'a str,
    sets: &'a mut Sets,
    warning: Option<String>,
}

impl<'a> Parser<'a> {
    fn error(&self, cause: impl Into<String>) -> PatternError {
        PatternError::Invalid(cause.into())
            .at_byte(self.pattern, self.pattern.len() - self.rest.len())
    }

    fn take(&mut self, sign: char) -> bool {
        let Some(rest) = self.rest.strip_prefix(sign) else {
            return false;
        };
        self.rest = rest;
        true
    }

    fn take_until(&mut self, end: char) -> Result<&'a str> {
        let (taken, rest) = self
            .rest
            .split_once(end)
            .ok_or_else(|| self.error(format!("a `{end}` is missing")))?;
        self.rest = rest;
        Ok(taken)
    }

    fn deeper(&self, nesting: usize) -> Result<usize> {
        if nesting >= MAX_LEVELS {
            return Err(self.error(format!("it is nested more than {MAX_LEVELS} deep")));
        }
        Ok(nesting + 1)
    }

    fn choice(&mut self, nesting: usize) -> Result<Expression> {
        let mut choices = vec![self.intersection(nesting)?];
        while self.take('|') {
            choices.push(self.intersection(nesting)?);
        }
        Ok(Expression::alternation(choices))
    }

    fn intersection(&mut self, nesting: usize) -> Result<Expression> {
        let mut operands = vec![self.sequence(nesting)?];
        while self.take('&') {
            operands.push(self.sequence(nesting)?);
        }
        Ok(Expression::intersection(operands))
    }

    fn sequence(&mut self, nesting: usize) -> Result<Expression> {
        let mut parts = vec![self.repetition(nesting)?];
        while !self.rest.is_empty() && !self.rest.starts_with([')', '|', '&']) {
            parts.push(self.repetition(nesting)?);
        }
        Ok(Expression::concatenation(parts))
    }

    /// An atom with any number of quantifiers. A count that runs backwards matches nothing.
    fn repetition(&mut self, mut nesting: usize) -> Result<Expression> {
        let mut part = self.atom(nesting)?;
        while let Some(count) = self.quantifier()? {
            nesting = self.deeper(nesting)?;
            part = if count.most.is_some_and(|most| most < count.least) {
                Expression::NOTHING
            } else {
                part.counted(count)
            };
        }
        Ok(part)
    }

    fn quantifier(&mut self) -> Result<Option<Count>> {
        Ok(if self.take('?') {
            Some(Count::new(0, Some(1)))
        } else if self.take('*') {
            Some(Count::new(0, None))
        } else if self.take('+') {
            Some(Count::new(1, None))
        } else if self.take('{') {
            Some(self.count()?)
        } else {
            None
        })
    }

    /// After a `{`.
    fn count(&mut self) -> Result<Count> {
        let bounds = self.take_until('}')?;
        let (least, most) = bounds.split_once(',').unwrap_or((bounds, bounds));
        let bound = |digits| {
            numeral(digits).ok_or_else(|| self.error("a count is `{3}`, `{3,}` or `{3,5}`"))
        };
        let least = bound(least)?;
        let most = if most.is_empty() {
            None
        } else {
            Some(bound(most)?)
        };
        Ok(Count::new(least, most))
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
                Err(self.error("a `(` is not closed"))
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
            let text = self.take_until('"')?;
            Expression::Sequence(text.chars().map(|c| self.sets.just(c)).collect())
        } else if self.take('<') {
            self.interval()?
        } else {
            self.warn_of_missing_operand();
            let c = self.character()?;
            self.sets.just(c)
        })
    }

    fn warn_of_missing_operand(&mut self) {
        if let Some(sign) = self.rest.chars().next()
            && "|&)?*+{".contains(sign)
        {
            self.warning.get_or_insert(format!(
                "a `{sign}` has no operand before it, and so is itself; the empty word is `()`"
            ));
        }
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
            .ok_or_else(|| self.error("the pattern ends too soon"))?;
        if is_escaped && "bBdDsSwWnrt".contains(c) {
            self.warning
                .get_or_insert(format!("`\\{c}` is the letter {c}, as it is for dk.brics"));
        }
        self.take(c);
        Ok(c)
    }

    /// After a `[`.
    fn class(&mut self) -> Result<Expression> {
        let is_negated = self.take('^');
        let mut ranges = Vec::new();
        while ranges.is_empty() || !self.take(']') {
            let first = self
                .character()
                .map_err(|_| self.error("a `[` is not closed"))?;
            if !self.take('-') {
                ranges.push((first, first));
            } else if self.rest.starts_with(']') {
                ranges.extend([(first, first), ('-', '-')]);
            } else {
                ranges.push((first, self.character()?));
            }
        }
        let members = CodePoints::of_chars(ranges).negated_if(is_negated);
        Ok(self.sets.any_of(members.symbols()))
    }

    /// `<5-120>` is the numerals from 5 to 120, with any leading zeros. If both bounds are written
    /// with as many digits, so is every numeral.
    fn interval(&mut self) -> Result<Expression> {
        let text = self.take_until('>')?;
        let (first, last) = text.split_once('-').unwrap_or_default();
        let (least, most) = match (numeral(first), numeral(last)) {
            (Some(a), Some(b)) if text.len() <= MAX_INTERVAL_BYTES => (a.min(b), a.max(b)),
            _ => {
                return Err(self.error(
                    "`<…>` is an interval such as `<1-100>`, of numbers below 2³²; named automata \
                     are not supported",
                ));
            }
        };
        if first.len() == last.len() {
            return Ok(self.padded_numerals(least, most, first.len()));
        }

        let mut choices = Vec::new();
        for width in least.to_string().len()..=most.to_string().len() {
            // Ten nines are more than any bound.
            let greatest = 10u32
                .checked_pow(width as u32)
                .map_or(u32::MAX, |power| power - 1);
            choices.push(self.padded_numerals(least, most.min(greatest), width));
        }
        let zeros = self.sets.just('0').repeated(0, None);
        Ok(Expression::Sequence(vec![
            zeros,
            Expression::Choice(choices),
        ]))
    }

    /// The numerals from `least` to `most`, each padded with zeros to a width.
    fn padded_numerals(&mut self, least: u32, most: u32, width: usize) -> Expression {
        self.numerals(
            format!("{least:0width$}").as_bytes(),
            format!("{most:0width$}").as_bytes(),
        )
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

        // The first digit is the lowest, the highest, or one between, after which any digits
        // follow.
        Expression::Choice(vec![
            starting(low, low, least, &nines),
            starting(high, high, &zeros, most),
            starting(low + 1, high - 1, &zeros, &nines),
        ])
    }
}

fn numeral(digits: &str) -> Option<u32> {
    // `parse` would allow this sign.
    if digits.starts_with('+') {
        return None;
    }
    digits.parse().ok()
}
