//! The inputs of the task `emptiness`: all the languages of one file together.

use std::borrow::Cow;
use std::sync::Arc;

use nerode_automata::{Automaton, Form, Language, Limits};
use nerode_formats::{Named, Problem};

/// The languages of one file. There is at least one.
#[derive(Clone, Debug)]
pub struct Intersection {
    /// In the order of the file.
    pub parts: Vec<Named>,
}

impl Intersection {
    /// The name of its only language, or of its file if it has several.
    pub fn name(&self) -> Cow<'_, str> {
        match &self.parts[..] {
            [only] => only.identity.name(),
            _ => Cow::Borrowed(&self.parts[0].identity.origin.source),
        }
    }

    /// The words that all its parts have.
    pub fn language(&self) -> Language {
        match &self.parts[..] {
            [only] => only.language.clone(),
            parts => {
                Form::Intersection(parts.iter().map(|part| part.language.clone()).collect()).into()
            }
        }
    }

    /// An automaton for each part, or none at all if one cannot be made.
    pub fn automata(&self, limits: &Limits) -> Vec<Automaton> {
        let automata = self
            .parts
            .iter()
            .map(|part| part.language.automaton(limits).map(Arc::unwrap_or_clone));
        automata.collect::<Result<_, _>>().unwrap_or_default()
    }
}

/// Joins consecutive languages of one file. A file of which something is lost is left out.
#[derive(Default)]
pub struct Intersections {
    parts: Vec<Named>,
    /// The files of what has been lost since the last file was complete.
    lost: Vec<String>,
}

impl Intersections {
    /// Takes the next language, and returns the file before it if that is now complete.
    pub fn push(&mut self, named: Named) -> Option<Intersection> {
        let origin = &named.identity.origin;
        let is_later_part = |last: &Named| {
            last.identity.origin.source == origin.source
                && last.identity.origin.index < origin.index
        };
        let complete = if self.parts.last().is_some_and(is_later_part) {
            None
        } else {
            self.finish()
        };
        if self.parts.is_empty() {
            self.lost.retain(|file| **file == *origin.source);
        }
        self.parts.push(named);
        complete
    }

    /// Notes that something could not be read.
    pub fn lose(&mut self, problem: &Problem) {
        self.lost.push(problem.file().into());
    }

    /// Ends the current file, and returns it unless it is empty or a part of it was lost.
    pub fn finish(&mut self) -> Option<Intersection> {
        let parts = std::mem::take(&mut self.parts);
        let file = &parts.first()?.identity.origin.source;
        let has_lost_part = self.lost.iter().any(|lost| **lost == **file);
        (!has_lost_part).then_some(Intersection { parts })
    }
}
