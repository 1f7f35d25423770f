//! The syntax of PCRE2, with its meaning. What has no automaton here is refused by name.
//!
//! A few spellings that PCRE2 refuses are read as other engines read them, such as `\u00e9` and `[\d-x]`.

mod class;
mod cursor;

use regex_syntax::hir::Look;

use self::class::Member;
use self::cursor::{Cursor, Options};
use super::anchors::{anchor, end_or_last_line, line_start};
use super::characters::{self, Characters, of_ranges};
use super::expression::{BACK_REFERENCE, Expression, MAX_NESTING, Sets, Side};

const RECURSION: &str = "recursion is not regular, and is not supported";

/// A pattern over Unicode, with flags as for bytes.
pub fn parse_text(pattern: &str, flags: &str, sets: &mut Sets) -> Result<Expression, String> {
    parse(&pattern.chars().collect::<Vec<_>>(), flags, false, sets)
}

/// A pattern over bytes. `flags` are any of `imsx`, and `E` for a `$` that matches only at the very end.
pub fn parse_bytes(pattern: &[u8], flags: &str, sets: &mut Sets) -> Result<Expression, String> {
    parse(&pattern.iter().copied().map(char::from).collect::<Vec<_>>(), flags, true, sets)
}

fn parse(pattern: &[char], flags: &str, is_bytes: bool, sets: &mut Sets) -> Result<Expression, String> {
    let mut options = Options::default();
    options.set(flags, true);
    let cursor = Cursor { rest: pattern, is_bytes, options, is_quoting: false, groups: 0 };
    let mut parser = Parser { cursor, sets, has_strict_end: flags.contains('E') };
    let outcome = parser.choice(0).and_then(|expression| match parser.cursor.next() {
        None => Ok(expression),
        Some(_) => Err("a `)` has no `(`".into()),
    });
    outcome.map_err(|cause| {
        format!("{cause} (at character {})", (pattern.len() - parser.cursor.rest.len()).max(1))
    })
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    sets: &'a mut Sets,
    has_strict_end: bool,
}

impl Parser<'_> {
    /// Goes past what means nothing: comments, the marks of quoting, and perhaps white space.
    fn skip(&mut self) -> Result<(), String> {
        let is_space =
            |c| matches!(c, '\t'..='\r' | ' ' | '\u{85}' | '\u{200e}' | '\u{200f}' | '\u{2028}' | '\u{2029}');
        let cursor = &mut self.cursor;
        loop {
            match cursor.peek() {
                Some('\\') if cursor.take_quote() => {}
                _ if cursor.is_quoting => return Ok(()),
                Some('(') if cursor.take("(?#") => _ = cursor.take_until(')')?,
                Some('#') if cursor.options.extended => _ = cursor.take_while(usize::MAX, |c| c != '\n'),
                Some(c) if cursor.options.extended && is_space(c) => _ = cursor.next(),
                _ => return Ok(()),
            }
        }
    }

    /// The next character, unless it is quoted.
    fn sign(&mut self) -> Result<Option<char>, String> {
        self.skip().map(|()| self.cursor.peek().filter(|_| !self.cursor.is_quoting))
    }

    fn choice(&mut self, nesting: usize) -> Result<Expression, String> {
        let (mut choices, mut parts) = (Vec::new(), Vec::new());
        while self.sign()? != Some(')') && !self.cursor.rest.is_empty() {
            if !self.cursor.is_quoting && self.cursor.take("|") {
                choices.push(Expression::all_of(std::mem::take(&mut parts)));
                continue;
            }
            // PCRE2 reads `[[:<:]]` as `\b(?=\w)`, so a quantifier leaves the `\b` alone.
            if !self.cursor.is_quoting && (self.cursor.is_at("[[:<:]]") || self.cursor.is_at("[[:>:]]")) {
                parts.push(self.boundary(Look::WordAscii, Look::WordUnicode));
            }
            if let Some(atom) = self.atom(nesting)? {
                parts.push(self.repeated(atom, nesting)?);
            }
        }
        choices.push(Expression::all_of(parts));
        Ok(Expression::one_of(choices))
    }

    fn repeated(&mut self, mut atom: Expression, mut nesting: usize) -> Result<Expression, String> {
        while self.sign()?.is_some()
            && let Some((least, most)) = self.quantifier()?
        {
            match self.sign()? {
                Some('+') => return Err("possessive repetition is not supported".into()),
                // Being lazy changes what is matched first, and not whether anything is.
                Some('?') => _ = self.cursor.next(),
                _ => {}
            }
            (atom, nesting) = (atom.repeated(least, most), deeper(nesting)?);
        }
        Ok(atom)
    }

    /// A `{` that starts none of `{3}`, `{3,}` and `{3,5}` is itself.
    fn quantifier(&mut self) -> Result<Option<(u32, Option<u32>)>, String> {
        let before = self.cursor.rest;
        let bounds = match self.cursor.next() {
            Some('*') => return Ok(Some((0, None))),
            Some('+') => return Ok(Some((1, None))),
            Some('?') => return Ok(Some((0, Some(1)))),
            Some('{') => self.cursor.take_while(usize::MAX, |c| c.is_ascii_digit() || c == ','),
            _ => String::new(),
        };
        let (least, most) = bounds.split_once(',').unwrap_or((&bounds, &bounds));
        if least.is_empty() || most.contains(',') || !self.cursor.take("}") {
            self.cursor.rest = before;
            return Ok(None);
        }
        let count = |digits: &str| digits.parse::<u32>().map_err(|_| "a count of repetitions is too large");
        match (count(least)?, (!most.is_empty()).then(|| count(most)).transpose()?) {
            (least, Some(most)) if most < least => Err("a count of repetitions runs backwards".into()),
            bounds => Ok(Some(bounds)),
        }
    }

    fn any_of(&mut self, characters: &Characters) -> Expression {
        self.sets.any_of(characters::symbols(characters))
    }

    fn literal(&mut self, c: char) -> Expression {
        if self.cursor.options.caseless {
            self.any_of(&self.cursor.folded(of_ranges(&[(c, c)])))
        } else {
            self.sets.just(c)
        }
    }

    fn not_line_feed(&mut self) -> Expression {
        self.any_of(&self.cursor.others(&of_ranges(&[('\n', '\n')])))
    }

    fn boundary(&mut self, ascii: Look, unicode: Look) -> Expression {
        anchor(if self.cursor.is_bytes { ascii } else { unicode }, self.sets)
    }

    /// There is none where options are set.
    fn atom(&mut self, nesting: usize) -> Result<Option<Expression>, String> {
        if !self.cursor.is_quoting && self.cursor.take("(") {
            let outer = self.cursor.options;
            let Some(look) = self.opening()? else { return Ok(None) };
            let body = self.choice(deeper(nesting)?)?;
            self.cursor.options = outer;
            self.cursor.next().ok_or("a `(` is not closed")?;
            return Ok(Some(match look {
                Opening::Look(side, is_negated) => body.looked_at(side, is_negated),
                Opening::Plain => body,
            }));
        }
        self.leaf().map(Some)
    }

    // Apart from `atom`, so that deep nesting takes little stack.
    #[inline(never)]
    fn leaf(&mut self) -> Result<Expression, String> {
        if !self.cursor.is_quoting && self.quantifier()?.is_some() {
            return Err("a quantifier has nothing to repeat".into());
        }
        let options = self.cursor.options;
        Ok(match self.cursor.next().unwrap_or_default() {
            c if self.cursor.is_quoting => self.literal(c),
            '\\' => self.escape()?,
            '[' if self.cursor.take("[:<:]]") => self.boundary(Look::WordStartAscii, Look::WordStartUnicode),
            '[' if self.cursor.take("[:>:]]") => self.boundary(Look::WordEndAscii, Look::WordEndUnicode),
            '[' => self.cursor.bracketed().map(|class| self.any_of(&class))?,
            '.' if options.dot_all => self.any_of(&of_ranges(&[self.cursor.all()])),
            '.' => self.not_line_feed(),
            '^' if options.multiline => line_start(self.sets),
            '^' => anchor(Look::Start, self.sets),
            '$' if options.multiline => anchor(Look::EndLF, self.sets),
            '$' if self.has_strict_end => anchor(Look::End, self.sets),
            '$' => end_or_last_line(self.sets),
            c => self.literal(c),
        })
    }

    fn escape(&mut self) -> Result<Expression, String> {
        let expression = match self.cursor.peek() {
            Some('g') if self.cursor.is_at("g<") || self.cursor.is_at("g'") => return Err(RECURSION.into()),
            Some('g' | 'k') => return Err(BACK_REFERENCE.into()),
            Some('1'..='9') if self.is_reference() => return Err(BACK_REFERENCE.into()),
            Some(letter @ ('R' | 'X')) => {
                return Err(format!("`\\{letter}` is an atomic group, and is not supported"));
            }
            Some('K') => Expression::EMPTY_WORD,
            Some('A' | 'G') => anchor(Look::Start, self.sets),
            Some('z') => anchor(Look::End, self.sets),
            Some('Z') => end_or_last_line(self.sets),
            Some('b') => self.boundary(Look::WordAscii, Look::WordUnicode),
            Some('B') => self.boundary(Look::WordAsciiNegate, Look::WordUnicodeNegate),
            Some('N') if self.cursor.is_at("N{U+") => {
                return Err("`\\N{U+…}` is not supported; write `\\x{…}`".into());
            }
            Some('N') => self.not_line_feed(),
            _ => {
                return Ok(match self.cursor.escape()? {
                    Member::Char(c) => self.literal(c),
                    Member::Class(class) => self.any_of(&class),
                });
            }
        };
        self.cursor.next();
        Ok(expression)
    }

    /// Digits after a `\` are octal only if they cannot be the number of a group.
    fn is_reference(&self) -> bool {
        let digits: String = self.cursor.rest.iter().take_while(|c| c.is_ascii_digit()).collect();
        digits.starts_with(['8', '9'])
            || digits.parse().is_ok_and(|number: usize| number <= self.cursor.groups.max(9))
    }

    /// What follows a `(`. There is no group if it only sets options.
    #[inline(never)]
    fn opening(&mut self) -> Result<Option<Opening>, String> {
        let cursor = &mut self.cursor;
        let looks = [
            ("?=", Side::Ahead, false),
            ("?!", Side::Ahead, true),
            ("?<=", Side::Behind, false),
            ("?<!", Side::Behind, true),
        ];
        if let Some((_, side, is_negated)) = looks.into_iter().find(|look| cursor.take(look.0)) {
            return Ok(Some(Opening::Look(side, is_negated)));
        }
        match cursor.rest {
            ['*', ..] => {
                return Err(
                    "verbs such as `(*SKIP)` are not supported, except `(*UTF)(*UCP)` at the start of a rule"
                        .into(),
                );
            }
            ['?', 'P', '=', ..] => return Err(BACK_REFERENCE.into()),
            ['?', '>', ..] => return Err("atomic groups are not supported".into()),
            ['?', '(', ..] => return Err("conditional groups are not supported".into()),
            ['?', 'R' | '&' | '+' | '0'..='9', ..] | ['?', 'P', '>', ..] | ['?', '-', '0'..='9', ..] => {
                return Err(RECURSION.into());
            }
            _ => {}
        }
        if let Some((_, end)) =
            [("?<", '>'), ("?P<", '>'), ("?'", '\'')].into_iter().find(|name| cursor.take(name.0))
        {
            let name = cursor.take_until(end)?;
            if name.contains('-') {
                return Err("balancing groups are not regular, and are not supported".into());
            } else if name.starts_with('*') {
                return Err("`(?<*` starts no group that is known".into());
            }
            cursor.groups += 1;
        } else if !cursor.take("?") {
            cursor.groups += usize::from(!cursor.options.no_capture);
        } else if !cursor.take("|") {
            if cursor.take("^") {
                cursor.options = Options::default();
            }
            let letters = cursor.take_while(usize::MAX, |c| "imsxnJUX-".contains(c));
            let (on, off) = letters.split_once('-').unwrap_or((&letters, ""));
            cursor.options.set(on, true);
            cursor.options.set(off, false);
            if cursor.take(")") {
                return Ok(None);
            } else if !cursor.take(":") {
                return Err("`(?` starts no group that is known".into());
            }
        }
        Ok(Some(Opening::Plain))
    }
}

enum Opening {
    Plain,
    /// With whether it is negated.
    Look(Side, bool),
}

fn deeper(nesting: usize) -> Result<usize, String> {
    (nesting < MAX_NESTING)
        .then_some(nesting + 1)
        .ok_or_else(|| format!("it is nested more than {MAX_NESTING} deep"))
}
