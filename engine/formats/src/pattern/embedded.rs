//! A pattern that is a string of some document, with its flags beside it.

use nerode_automata::{Automaton, Limits};

use super::lists::{anywhere, whole};
use crate::line::List;
use crate::text::{Fault, bail};
use crate::{Line, ReadOptions, RegexSyntax};

pub struct Embedded<'a> {
    pub pattern: &'a str,
    pub flags: &'a str,
    pub options: &'a ReadOptions,
}

impl Embedded<'_> {
    fn matches_whole_words(&self) -> bool {
        self.options.format.is_some_and(|format| format.name() == "regex")
            || self.options.regex_syntax != RegexSyntax::Rust
    }

    /// With its flags inside it. JavaScript's `g` does not change what matches.
    fn flagged(&self) -> String {
        match self.flags.replace('g', "") {
            flags if flags.is_empty() => self.pattern.into(),
            flags => format!("(?{flags}){}", self.pattern),
        }
    }

    /// The automaton, and perhaps a warning.
    pub fn read(&self, limits: &Limits) -> Result<(Automaton, Option<String>), Fault> {
        if let Some(flag) = self.flags.chars().find(|&flag| !"imsxg".contains(flag)) {
            bail!("the flag `{flag}` is not supported; the flags are i, m, s and x");
        } else if self.options.regex_syntax != RegexSyntax::Rust && !self.flags.is_empty() {
            bail!("has flags, and this --regex-syntax has none");
        } else if self.matches_whole_words() {
            return whole(&self.flagged(), self.options, limits);
        }
        let is_slashed = super::lists::is_rule(self.pattern) && !self.pattern.ends_with('/');
        let warning = is_slashed
            .then(|| "has slashes and flags around it, which are read as a part of the pattern".into());
        Ok((anywhere(self.pattern.as_bytes(), self.flags, limits)?, warning))
    }

    /// The line of a list that means the same, if there is one.
    pub fn line(&self) -> Option<Line> {
        let is_simple =
            self.flags.chars().all(|flag| "imsxg".contains(flag)) && !self.pattern.contains(['\r', '\n']);
        if self.matches_whole_words() {
            let (text, list) = (self.flagged(), List::Patterns(self.options.regex_syntax));
            return (is_simple && !text.trim().is_empty()).then(|| Line::new(list, text.as_bytes()));
        }
        let (mut text, mut is_escaped, mut is_quoted) = (String::from("/"), false, false);
        for c in self.pattern.chars() {
            text.extend((c == '/' && !is_escaped && !is_quoted).then_some('\\'));
            text.push(c);
            is_quoted = if is_escaped && "QE".contains(c) { c == 'Q' } else { is_quoted };
            is_escaped = c == '\\' && (!is_escaped || is_quoted);
        }
        is_simple.then(|| Line::new(List::Rules, format!("{text}/{}", self.flags).as_bytes()))
    }
}
