//! One pattern of a document, for a worker to read.

use std::borrow::Cow;
use std::sync::Arc;

use nerode_automata::Limits;
use nerode_patterns::{Anchoring, Pattern, has_slashes};

use super::convention::Convention;
use crate::item::read_rule;
use crate::piece::size_of_pattern;
use crate::{Identity, Item, Origin, Piece, Rule};

pub struct Entry {
    pub convention: Arc<Convention>,
    pub identity: Identity,
    pub text: Arc<str>,
    pub flags: Arc<str>,
    /// A warning that the document's syntax may have changed the pattern.
    pub doubt: Option<String>,
    pub progress: u64,
}

impl Entry {
    fn pattern(&self) -> Pattern {
        let Convention {
            options,
            notation,
            anchoring,
            has_characters,
        } = &*self.convention;
        let pattern = options
            .pattern(self.text.as_bytes(), notation.clone(), *anchoring)
            .with_flags(&self.flags);
        if *has_characters {
            pattern.with_flags("u")
        } else {
            pattern
        }
    }

    /// A warning that its author may have meant something else.
    fn doubt(&self, pattern: &Pattern) -> Option<&str> {
        let text = &*self.text;
        if self.doubt.is_some() {
            self.doubt.as_deref()
        } else if text.is_empty() {
            (pattern.anchoring() != Anchoring::Whole)
                .then_some("is empty, so it matches every text")
        } else if has_slashes(text) && !text.ends_with('/') {
            Some("has slashes and flags around it, which are read as a part of the pattern")
        } else if text.contains('\x08') {
            Some(
                "has a backspace, which is what `\\b` means between double quotes; for a word \
                 boundary, write `\\\\b`",
            )
        } else if pattern.may_be_extended() {
            None
        } else if text.ends_with('\n') {
            Some(
                "ends with a line feed, which is part of the pattern; in YAML, `|-` leaves that \
                 out",
            )
        } else if text.starts_with(['\r', '\n']) {
            Some(
                "starts with a line feed, which is part of the pattern, as its indentation is; the \
                 flag `x` skips those",
            )
        } else {
            None
        }
    }
}

impl Piece for Entry {
    fn size(&self) -> usize {
        size_of_pattern(self.text.len())
    }

    fn progress(&self) -> u64 {
        self.progress
    }

    fn name(&self) -> Option<Cow<'_, str>> {
        Some(self.identity.name())
    }

    fn origin(&self) -> Option<Origin> {
        Some(self.identity.origin.clone())
    }

    fn load(&self, limits: &Limits) -> Vec<Item> {
        let pattern = self.pattern();
        let doubt = self
            .doubt(&pattern)
            .map(|doubt| Item::Warning(self.identity.problem(doubt)));
        let keeps_language = self.convention.options.keeps_languages;
        let rule = Rule::new(pattern);
        let items = read_rule(self.identity.clone(), rule, None, keeps_language, limits);
        doubt.into_iter().chain(items).collect()
    }
}
