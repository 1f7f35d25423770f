//! PCRE's spellings, rewritten for `regex-syntax`.
//!
//! Every literal is written as its code, so that nothing can take on a meaning that it has only in
//! Rust. What has no automaton, or would silently mean something else there, is refused by name.

use regex_syntax::hir::Look;

use super::assertions::Assertion;
use super::expression::{Expression, Sets};
use super::rust::{self, BACK_REFERENCE, Dialect, LOOK_AROUND};

/// Rust has one anchor for the end and PCRE has two. `\z` travels as one that PCRE cannot write.
const VERY_END: &str = "(?Rm:$)";

fn assertion(look: Look) -> Assertion {
    match look {
        Look::EndCRLF => Assertion::Rust(Look::End),
        Look::End => Assertion::EndOrLastLine,
        Look::StartLF => Assertion::LineStart,
        other => Assertion::Rust(other),
    }
}

/// `flags` are any of `imsx`, and `E` for a `$` that matches only at the very end.
pub fn parse(pattern: &str, flags: &str, bytes: bool, sets: &mut Sets) -> Result<Expression, String> {
    let chars: Vec<char> =
        if bytes { pattern.bytes().map(char::from).collect() } else { pattern.chars().collect() };
    let inline: String = "ims".chars().filter(|&flag| flags.contains(flag)).collect();
    let mut rewriter = Rewriter {
        rest: &chars,
        bytes,
        strict_end: flags.contains('E') && !flags.contains('m'),
        extended: vec![flags.contains('x')],
        out: if inline.is_empty() { inline } else { format!("(?{inline})") },
    };
    rewriter.all()?;
    rust::parse(&rewriter.out, Dialect { bytes, assertion }, sets).map_err(|(cause, _)| cause)
}

struct Rewriter<'a> {
    rest: &'a [char],
    bytes: bool,
    strict_end: bool,
    /// For each open group, whether white space and comments are skipped.
    extended: Vec<bool>,
    out: String,
}

enum Escape {
    Char(char),
    /// In Rust's spelling, which is the same inside and outside a class.
    Class(String),
}

impl Rewriter<'_> {
    fn next(&mut self) -> Option<char> {
        self.rest.split_off_first().copied()
    }

    fn is_at(&self, text: &str) -> bool {
        self.rest.iter().copied().take(text.len()).eq(text.chars())
    }

    fn take(&mut self, text: &str) -> bool {
        self.is_at(text) && self.rest.split_off(..text.len()).is_some()
    }

    fn take_while(&mut self, most: usize, wanted: impl Fn(char) -> bool) -> String {
        let taken: String = self.rest.iter().take(most).take_while(|&&c| wanted(c)).collect();
        self.rest = &self.rest[taken.chars().count()..];
        taken
    }

    /// What comes before the next `end`, which is taken too.
    fn take_until(&mut self, end: char) -> Result<String, String> {
        let taken = self.take_while(usize::MAX, |c| c != end);
        self.next().map(|_| taken).ok_or(format!("a `{end}` is missing"))
    }

    fn literal(&mut self, c: char) {
        self.out += &if c <= '\u{ff}' {
            format!("\\x{:02X}", u32::from(c))
        } else {
            format!("\\x{{{:X}}}", u32::from(c))
        };
    }

    /// The characters up to `\E` are literal.
    fn quoted(&mut self) {
        while !self.take("\\E")
            && let Some(c) = self.next()
        {
            self.literal(c);
        }
    }

    fn all(&mut self) -> Result<(), String> {
        while let Some(c) = self.next() {
            let is_extended = self.extended.last() == Some(&true);
            match c {
                '\\' => self.outer_escape()?,
                '[' => self.class(true)?,
                '(' => self.group(is_extended)?,
                ')' => {
                    self.extended.truncate((self.extended.len() - 1).max(1));
                    self.out.push(')');
                }
                '*' | '+' | '?' => self.quantifier(&c.to_string())?,
                '{' if let Some(bounds) = self.bounds() => self.quantifier(&format!("{{{bounds}}}"))?,
                '$' if self.strict_end => self.out += VERY_END,
                '|' | '.' | '^' | '$' => self.out.push(c),
                '#' if is_extended => _ = self.take_while(usize::MAX, |c| c != '\n'),
                _ if is_extended && c.is_ascii_whitespace() => {}
                _ => self.literal(c),
            }
        }
        Ok(())
    }

    /// `3}`, `3,}` or `3,5}`. After any other `{` nothing is taken, and it is a literal.
    fn bounds(&mut self) -> Option<String> {
        let before = self.rest;
        let bounds = self.take_while(usize::MAX, |c| c.is_ascii_digit() || c == ',');
        let is_bounds =
            bounds.starts_with(|c: char| c != ',') && bounds.matches(',').count() < 2 && self.take("}");
        if !is_bounds {
            self.rest = before;
        }
        is_bounds.then_some(bounds)
    }

    fn quantifier(&mut self, quantifier: &str) -> Result<(), String> {
        if self.take("+") {
            return Err("possessive repetition is not supported".into());
        }
        // Being lazy changes what is matched first, and not whether anything is.
        self.take("?");
        self.out += quantifier;
        Ok(())
    }

    fn group(&mut self, mut is_extended: bool) -> Result<(), String> {
        let refused = [
            (&["?=", "?!", "?<=", "?<!"][..], LOOK_AROUND),
            (&["?P="], BACK_REFERENCE),
            (&["?>"], "atomic groups are not supported"),
            (&["?("], "conditional groups are not supported"),
            (
                &["?R", "?&", "?P>", "?+", "?0", "?1", "?2", "?3", "?4", "?5", "?6", "?7", "?8", "?9"],
                "recursion is not regular, and is not supported",
            ),
        ];
        if let Some((_, cause)) =
            refused.iter().find(|(starts, _)| starts.iter().any(|start| self.is_at(start)))
        {
            return Err((*cause).into());
        }
        let mut flags = String::new();
        if self.take("?#") {
            return self.take_until(')').map(drop);
        } else if self.take("?<") || self.take("?P<") {
            if self.take_until('>')?.contains('-') {
                return Err("balancing groups are not regular, and are not supported".into());
            }
        } else if self.take("?'") {
            self.take_until('\'')?;
        } else if !self.take("?|") && self.take("?") {
            flags = self.take_while(usize::MAX, |c| "imsxnJUX-".contains(c));
            let (on, off) = flags.split_once('-').unwrap_or((&flags, ""));
            is_extended = (is_extended || on.contains('x')) && !off.contains('x');
            flags = flags.replace(['x', 'n', 'J', 'U', 'X'], "").trim_end_matches('-').into();
            if self.take(")") {
                self.extended.pop();
                self.extended.push(is_extended);
                self.out += &if flags.is_empty() { flags } else { format!("(?{flags})") };
                return Ok(());
            } else if !self.take(":") {
                return Err("`(?` starts no group that is known".into());
            }
        }
        self.extended.push(is_extended);
        self.out += &format!("(?{flags}:");
        Ok(())
    }

    fn outer_escape(&mut self) -> Result<(), String> {
        let spelled = match self.rest.first() {
            Some('1'..='9' | 'g' | 'k') if !self.is_octal() => return Err(BACK_REFERENCE.into()),
            Some('Q') => {
                self.next();
                self.quoted();
                return Ok(());
            }
            Some('R') => return Err("`\\R` is an atomic group, and is not supported".into()),
            Some('E' | 'K') => "",
            Some('A' | 'G') => r"\A",
            Some('b') => r"(?:\b)",
            Some('B') => r"\B",
            Some('z') => VERY_END,
            Some('Z') => "(?-m:$)",
            Some('N') => r"[^\n]",
            _ => {
                match self.escape()? {
                    Escape::Char(c) => self.literal(c),
                    Escape::Class(class) => self.out += &class,
                }
                return Ok(());
            }
        };
        self.next();
        self.out += spelled;
        Ok(())
    }

    /// Three octal digits are a character. They could only be a reference with a hundred groups.
    fn is_octal(&self) -> bool {
        self.rest.get(..3).is_some_and(|digits| digits.iter().all(|digit| digit.is_digit(8)))
    }

    fn escape(&mut self) -> Result<Escape, String> {
        let number = |digits: &str, radix| {
            if digits.is_empty() { Some(0) } else { u32::from_str_radix(digits, radix).ok() }
        };
        let (horizontal, vertical) =
            if self.bytes { (r"\t \xA0", r"\n-\r\x85") } else { (r"\t\p{Zs}", r"\n-\r\x85\u{2028}\u{2029}") };
        let letter = self.next().ok_or("the pattern ends in a `\\`")?;
        let code = match letter {
            'd' | 'D' | 's' | 'S' | 'w' | 'W' => return Ok(Escape::Class(format!("\\{letter}"))),
            'p' | 'P' if self.take("{") => {
                return Ok(Escape::Class(format!("\\{letter}{{{}}}", self.take_until('}')?)));
            }
            'p' | 'P' => {
                return Ok(Escape::Class(format!(
                    "\\{letter}{}",
                    self.take_while(1, |c| c.is_ascii_alphabetic())
                )));
            }
            'h' => return Ok(Escape::Class(format!("[{horizontal}]"))),
            'H' => return Ok(Escape::Class(format!("[^{horizontal}]"))),
            'v' if self.bytes => return Ok(Escape::Class(format!("[{vertical}]"))),
            'V' => return Ok(Escape::Class(format!("[^{vertical}]"))),
            'x' | 'u' if self.take("{") => number(&self.take_until('}')?, 16),
            'x' => number(&self.take_while(2, |c| c.is_ascii_hexdigit()), 16),
            'u' => Some(self.take_while(4, |c| c.is_ascii_hexdigit()))
                .filter(|digits| digits.len() == 4)
                .and_then(|digits| number(&digits, 16)),
            'c' => self.next().filter(char::is_ascii).map(|c| u32::from(c.to_ascii_uppercase()) ^ 0x40),
            '0'..='7' => number(&format!("{letter}{}", self.take_while(2, |c| c.is_digit(8))), 8),
            _ if let Some(at) = "abtnvfr".find(letter) => Some(7 + at as u32),
            'e' => Some(0x1b),
            _ if letter.is_ascii_alphabetic() => {
                return Err(format!("`\\{letter}` is no escape that is known"));
            }
            _ => Some(letter.into()),
        };
        let c = code.filter(|&code| !self.bytes || code <= 0xff).and_then(char::from_u32);
        c.map(Escape::Char).ok_or(format!(
            "an escape `\\{letter}` names no {}",
            if self.bytes { "byte" } else { "character" }
        ))
    }

    fn class(&mut self, is_outer: bool) -> Result<(), String> {
        let is_negated = self.take("^");
        self.out += if is_negated { "[^" } else { "[" };
        // Whether the last item could start a range, and whether a `-` has done so.
        let (mut is_first, mut may_start, mut is_open) = (true, false, false);
        loop {
            let item = match self.next().ok_or("a `[` is not closed")? {
                ']' if !is_first => break,
                '-' if may_start && !self.is_at("]") => {
                    (may_start, is_open) = (false, true);
                    continue;
                }
                // Java and Rust intersect here, and nobody writes it to mean the characters.
                '&' if is_outer && !self.bytes && self.take("&[") => {
                    self.out += "&&";
                    self.class(false)?;
                    Escape::Class(String::new())
                }
                '[' if let Some(name) = self.posix_name() => Escape::Class(name),
                '\\' if self.take("Q") => {
                    self.quoted();
                    Escape::Class(String::new())
                }
                '\\' => self.escape()?,
                c => Escape::Char(c),
            };
            match &item {
                Escape::Char(c) => {
                    self.out += if is_open { "-" } else { "" };
                    self.literal(*c);
                }
                Escape::Class(class) => self.out.extend([if is_open { r"\x2D" } else { "" }, class]),
            }
            (is_first, may_start, is_open) = (false, !is_open && matches!(item, Escape::Char(_)), false);
        }
        self.out.push(']');
        Ok(())
    }

    fn posix_name(&mut self) -> Option<String> {
        let names = [
            "alnum", "alpha", "ascii", "blank", "cntrl", "digit", "graph", "lower", "print", "punct",
            "space", "upper", "word", "xdigit",
        ];
        let mut spellings = names.into_iter().flat_map(|name| [format!(":{name}:]"), format!(":^{name}:]")]);
        self.is_at(":")
            .then(|| spellings.find(|spelling| self.take(spelling)))
            .flatten()
            .map(|spelling| format!("[{spelling}"))
    }
}
