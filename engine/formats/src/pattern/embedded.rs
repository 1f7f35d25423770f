//! A pattern that is a string of some document, with its flags beside it.

use nerode_automata::{Automaton, Limits};

use super::lists::{Rule, anywhere, is_rule, whole};
use crate::line::{List, UNICODE_MARK};
use crate::text::{Fault, bail};
use crate::{Line, ReadOptions, RegexSyntax};

pub struct Embedded<'a> {
    pub pattern: &'a str,
    pub flags: &'a str,
    /// Whether a pattern that matches anywhere searches characters, and not bytes.
    pub is_unicode: bool,
    pub options: &'a ReadOptions,
}

impl Embedded<'_> {
    pub fn matches_whole_words(options: &ReadOptions) -> bool {
        options.format.is_some_and(|format| format.name() == "regex")
            || options.regex_syntax != RegexSyntax::Rust
    }

    /// With its flags inside it. JavaScript's `g` does not change what matches.
    fn flagged(&self) -> String {
        match self.flags.replace('g', "") {
            flags if flags.is_empty() => self.pattern.into(),
            flags => format!("(?{flags}){}", self.pattern),
        }
    }

    fn unknown_flag(&self) -> Option<char> {
        self.flags.chars().find(|&flag| !"imsxg".contains(flag))
    }

    /// The pattern without any mark for Unicode, if it searches characters.
    fn over_characters(&self) -> Option<&str> {
        self.pattern.strip_prefix(UNICODE_MARK).or(self.is_unicode.then_some(self.pattern))
    }

    /// The automaton, and perhaps a warning.
    pub fn read(&self, limits: &Limits) -> Result<(Automaton, Option<String>), Fault> {
        if let Some(flag) = self.unknown_flag() {
            bail!("the flag `{flag}` is not supported; the flags are i, m, s and x");
        } else if self.options.regex_syntax != RegexSyntax::Rust && !self.flags.is_empty() {
            bail!("has flags, and this --regex-syntax has none");
        } else if Self::matches_whole_words(self.options) {
            let (automaton, warning) = whole(&self.flagged(), self.options, limits)?;
            return Ok((
                automaton,
                warning.or(self.doubt().filter(|_| !self.pattern.is_empty()).map(String::from)),
            ));
        }
        let rule = self.over_characters().map_or(Rule::Bytes(self.pattern.as_bytes()), Rule::Characters);
        Ok((anywhere(rule, self.flags, limits)?, self.doubt().map(String::from)))
    }

    /// What the author may have meant otherwise.
    fn doubt(&self) -> Option<&'static str> {
        Some(if self.pattern.is_empty() {
            "is empty, so it matches every text"
        } else if is_rule(self.pattern) && !self.pattern.ends_with('/') {
            "has slashes and flags around it, which are read as a part of the pattern"
        } else if self.pattern.contains('\x08') {
            "has a backspace, which is what `\\b` means between double quotes; for a word boundary, write `\\\\b`"
        } else if self.pattern.ends_with('\n') && !self.may_be_extended() {
            "ends with a line feed, which is part of the pattern; in YAML, `|-` leaves that out"
        } else {
            return None;
        })
    }

    /// Whether the flag `x` may be on, under which a line feed stands for nothing and ends a comment.
    fn may_be_extended(&self) -> bool {
        let sets_it = |options: &str| {
            options.chars().take_while(|&c| c.is_ascii_alphabetic() || c == '^').any(|c| c == 'x')
        };
        self.flags.contains('x') || self.pattern.split("(?").skip(1).any(sets_it)
    }

    /// The line of a list that means the same, if there is one.
    pub fn line(&self) -> Option<Line> {
        let has_breaks = self.pattern.contains(['\r', '\n']);
        if self.unknown_flag().is_some() {
            return None;
        } else if Self::matches_whole_words(self.options) {
            let (text, list) = (self.flagged(), List::Patterns(self.options.regex_syntax));
            return (!has_breaks && !text.trim().is_empty()).then(|| Line::new(list, text.as_bytes()));
        } else if has_breaks && self.may_be_extended() {
            return None;
        }
        let (mark, pattern) = self.over_characters().map_or(("", self.pattern), |bare| (UNICODE_MARK, bare));
        let (mut text, mut is_escaped, mut is_quoted) = (format!("/{mark}"), false, false);
        for c in pattern.chars() {
            match c {
                '\r' | '\n' if is_escaped || is_quoted => return None,
                '\r' | '\n' => text.extend(c.escape_default()),
                '/' if !is_escaped && !is_quoted => text.push_str("\\/"),
                _ => text.push(c),
            }
            is_quoted = if is_escaped && "QE".contains(c) { c == 'Q' } else { is_quoted };
            is_escaped = c == '\\' && (!is_escaped || is_quoted);
        }
        Some(Line::new(List::Rules, format!("{text}/{}", self.flags).as_bytes()))
    }
}
