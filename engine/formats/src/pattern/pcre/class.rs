//! What stands for one character: escapes, and classes in brackets.

use super::cursor::Cursor;
use crate::pattern::characters::{ASCII_WORD, Characters, DIGIT, SPACE, WORD, named, of_ranges};

pub enum Member {
    Char(char),
    /// Ignoring case does not change it.
    Class(Characters),
}

const ASCII_SPACE: &[(char, char)] = &[('\t', '\r'), (' ', ' ')];
const HORIZONTAL: &[(char, char)] = &[
    ('\t', '\t'),
    (' ', ' '),
    ('\u{a0}', '\u{a0}'),
    ('\u{1680}', '\u{1680}'),
    ('\u{180e}', '\u{180e}'),
    ('\u{2000}', '\u{200a}'),
    ('\u{202f}', '\u{202f}'),
    ('\u{205f}', '\u{205f}'),
    ('\u{3000}', '\u{3000}'),
];
const VERTICAL: &[(char, char)] = &[('\n', '\r'), ('\u{85}', '\u{85}'), ('\u{2028}', '\u{2029}')];

fn posix(name: &str) -> Option<&'static [(char, char)]> {
    Some(match name {
        "alnum" => &[('0', '9'), ('A', 'Z'), ('a', 'z')],
        "alpha" => &[('A', 'Z'), ('a', 'z')],
        "ascii" => &[('\0', '\x7f')],
        "blank" => &[('\t', '\t'), (' ', ' ')],
        "cntrl" => &[('\0', '\x1f'), ('\x7f', '\x7f')],
        "digit" => &[('0', '9')],
        "graph" => &[('!', '~')],
        "lower" => &[('a', 'z')],
        "print" => &[(' ', '~')],
        "punct" => &[('!', '/'), (':', '@'), ('[', '`'), ('{', '~')],
        "space" => ASCII_SPACE,
        "upper" => &[('A', 'Z')],
        "word" => ASCII_WORD,
        "xdigit" => &[('0', '9'), ('A', 'F'), ('a', 'f')],
        _ => return None,
    })
}

impl Cursor<'_> {
    /// What follows a `\`, unless it has a meaning only outside classes.
    pub fn escape(&mut self) -> Result<Member, String> {
        let letter = self.next().ok_or("the pattern ends in a `\\`")?;
        let mut class = match (letter.to_ascii_lowercase(), self.is_bytes) {
            ('d', true) => of_ranges(&[('0', '9')]),
            ('s', true) => of_ranges(ASCII_SPACE),
            ('w', true) => of_ranges(ASCII_WORD),
            ('d', _) => DIGIT.clone(),
            ('s', _) => SPACE.clone(),
            ('w', _) => WORD.clone(),
            ('h', _) => of_ranges(HORIZONTAL),
            ('v', _) => of_ranges(VERTICAL),
            ('p', _) => self.property()?,
            _ => return self.character(letter).map(Member::Char),
        };
        class.intersect(&of_ranges(&[self.all()]));
        Ok(Member::Class(if letter.is_ascii_uppercase() { self.others(&class) } else { class }))
    }

    fn property(&mut self) -> Result<Characters, String> {
        let written = if self.take("{") {
            self.take_until('}')?
        } else {
            self.take_while(1, |c| c.is_ascii_alphabetic())
        };
        let name = written.strip_prefix('^').unwrap_or(&written);
        let class = match name {
            "L&" => named(r"\p{Lc}"),
            "Xan" => named(r"[\pL\pN]"),
            "Xwd" => named(r"[\pL\pN_]"),
            "Xsp" | "Xps" => named(r"[\pZ\t-\r\x85\x{180E}]"),
            _ => named(&format!(r"\p{{{name}}}")),
        };
        let class = class.ok_or_else(|| format!("`{written:.40}` is no Unicode property that is known"))?;
        Ok(if name == written { class } else { self.others(&class) })
    }

    fn character(&mut self, letter: char) -> Result<char, String> {
        let number = |digits: &str, radix| {
            u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))
        };
        let code = match letter {
            'x' | 'u' if self.take("{") => number(&self.take_until('}')?, 16),
            'o' if self.take("{") => number(&self.take_until('}')?, 8),
            'x' => number(&format!("0{}", self.take_while(2, |c| c.is_ascii_hexdigit())), 16),
            'u' => Some(self.take_while(4, |c| c.is_ascii_hexdigit()))
                .filter(|digits| digits.len() == 4)
                .and_then(|digits| number(&digits, 16)),
            'c' => self
                .next()
                .filter(|c| (' '..='~').contains(c))
                .map(|c| u32::from(c.to_ascii_uppercase()) ^ 0x40),
            '0'..='7' => number(&format!("{letter}{}", self.take_while(2, |c| c.is_digit(8))), 8),
            _ if let Some(at) = "abtnvfr".find(letter) => Some(7 + at as u32),
            'e' => Some(0x1b),
            _ if letter.is_ascii_alphabetic() => {
                return Err(format!("`\\{letter}` is no escape that is known"));
            }
            _ => Some(letter.into()),
        };
        code.and_then(char::from_u32).filter(|&c| c <= self.all().1).ok_or_else(|| {
            format!("an escape `\\{letter}` names no {}", if self.is_bytes { "byte" } else { "character" })
        })
    }

    /// What follows a `[` outside any class.
    pub fn bracketed(&mut self) -> Result<Characters, String> {
        if let Some(name) = self.posix_item().filter(|item| item.starts_with(':')) {
            return Err(format!("a POSIX class stands only within a class, as in `[[{name:.20}]]`"));
        }
        self.class(true)
    }

    fn skip_within_class(&mut self) {
        while self.take_quote()
            || (self.options.extended_more && !self.is_quoting && (self.take(" ") || self.take("\t")))
        {
        }
    }

    /// Takes a character that is not quoted.
    fn take_sign(&mut self, sign: &str) -> bool {
        self.skip_within_class();
        !self.is_quoting && self.take(sign)
    }

    fn class(&mut self, is_outer: bool) -> Result<Characters, String> {
        let is_negated = self.take_sign("^");
        let (mut ranges, mut classes, mut bounds) = (Vec::new(), Characters::empty(), Vec::new());
        // A `]` that comes first is itself.
        let mut is_first = true;
        while std::mem::take(&mut is_first) || !self.take_sign("]") {
            // Java and Rust intersect here, and nobody writes it to mean the characters.
            if is_outer && !self.is_bytes && self.take_sign("&&[") {
                bounds.push(self.class(false)?);
                continue;
            }
            let first = match self.member()? {
                Member::Char(first) => first,
                Member::Class(class) => {
                    classes.union(&class);
                    continue;
                }
            };
            if !self.take_sign("-") {
                ranges.push((first, first));
            } else if self.take_sign("]") {
                ranges.extend([(first, first), ('-', '-')]);
                break;
            } else {
                match self.member()? {
                    Member::Char(last) if last < first => {
                        return Err("a range in a class runs backwards".into());
                    }
                    Member::Char(last) => ranges.push((first, last)),
                    Member::Class(class) => {
                        ranges.extend([(first, first), ('-', '-')]);
                        classes.union(&class);
                    }
                }
            }
        }
        classes.union(&self.folded(of_ranges(&ranges)));
        bounds.iter().for_each(|bound| classes.intersect(bound));
        Ok(if is_negated { self.others(&classes) } else { classes })
    }

    fn member(&mut self) -> Result<Member, String> {
        self.skip_within_class();
        match self.next().ok_or("a `[` is not closed")? {
            c if self.is_quoting => Ok(Member::Char(c)),
            '\\' => self.escape(),
            '[' if let Some(item) = self.posix_item() => {
                self.rest = &self.rest[item.chars().count() + 1..];
                let written =
                    item.strip_prefix(':').and_then(|item| item.strip_suffix(':')).unwrap_or_default();
                let name = written.strip_prefix('^').unwrap_or(written);
                let has_both_cases = self.options.caseless && ["lower", "upper"].contains(&name);
                let ranges = posix(if has_both_cases { "alpha" } else { name });
                let class = of_ranges(
                    ranges.ok_or_else(|| format!("`[{item:.20}]` is no POSIX class that is known"))?,
                );
                Ok(Member::Class(if name == written { class } else { self.others(&class) }))
            }
            c => Ok(Member::Char(c)),
        }
    }

    /// After a `[`: the `:name:`, `.name.` or `=name=` before its `]`, if it is of that form.
    fn posix_item(&self) -> Option<String> {
        let sign = self.peek().filter(|sign| ":.=".contains(*sign))?;
        let mut at = 1;
        loop {
            at += match *self.rest.get(at..at + 2)? {
                ['\\', ']' | '\\'] => 2,
                [']', _] => return None,
                ['[', next] if next == sign => return None,
                [last, ']'] if last == sign => return Some(self.rest[..=at].iter().collect()),
                _ => 1,
            };
        }
    }
}
