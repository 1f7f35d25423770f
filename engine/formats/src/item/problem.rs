//! Errors and warnings about a part of the input.

use std::fmt;

use nerode_automata::{Limits, Refusal};
use nerode_patterns::PatternError;

use super::identity::Identity;
use crate::names::labelled;

/// Something wrong with one part of the input.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct Problem {
    /// The automaton or the file.
    pub name: String,
    /// The line of the file, counted from 1.
    pub line: Option<u64>,
    /// What is wrong.
    pub cause: String,
    /// How many automata are lost by it: 1, unless it is about blocks of a corpus.
    pub automata: u64,
    /// The automaton's own name in its document, if [`id_at`](crate::ReadOptions::id_at) is set.
    pub id: Option<String>,
    pub(crate) obstacle: Obstacle,
    /// What it is about, unless that is a whole file.
    pub(crate) identity: Option<Box<Identity>>,
}

/// What stopped the work: the input itself, or a limit that could be raised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    /// Something about the input itself.
    Input,
    Memory,
    OtherLimit,
}

impl Obstacle {
    pub fn of(refusal: &Refusal) -> Self {
        match refusal {
            Refusal::Memory(_) => Self::Memory,
            Refusal::States(_) | Refusal::Steps(_) | Refusal::Time(_) | Refusal::Cancelled => {
                Self::OtherLimit
            }
            _ => Self::Input,
        }
    }
}

impl Problem {
    /// A problem with one automaton or file.
    #[doc(hidden)]
    pub fn new(name: impl Into<String>, cause: impl ToString) -> Self {
        Self {
            name: name.into(),
            line: None,
            cause: cause.to_string(),
            automata: 1,
            id: None,
            obstacle: Obstacle::Input,
            identity: None,
        }
    }

    /// The problem of something that needs more memory than `limits` allow. It may be tried again
    /// with more.
    #[doc(hidden)]
    pub fn too_large(name: &str, limits: &Limits) -> Self {
        Self {
            obstacle: Obstacle::Memory,
            ..Self::new(name, Refusal::Memory(limits.max_bytes))
        }
    }

    /// The identity of the rule, the line of a list or the row of a document that it is about.
    #[doc(hidden)]
    pub fn subject(&self) -> Option<&Identity> {
        self.identity
            .as_deref()
            .filter(|own| own.rule.is_some() || own.typed.is_some() || own.row.is_some())
    }

    /// The file that it is in.
    #[doc(hidden)]
    pub fn file(&self) -> &str {
        let file = self
            .identity
            .as_ref()
            .map(|identity| &*identity.origin.source);
        file.filter(|file| !file.is_empty()).unwrap_or(&self.name)
    }

    /// Its line, if that is known, and its cause.
    #[doc(hidden)]
    pub fn detail(&self) -> String {
        self.line.map_or_else(
            || self.cause.clone(),
            |line| format!("line {line}: {}", self.cause),
        )
    }

    /// Whether reading it again with more memory could succeed.
    #[doc(hidden)]
    pub fn wants_memory(&self) -> bool {
        self.obstacle == Obstacle::Memory
    }

    /// Whether the cause is a limit, and not a defect of the input.
    #[doc(hidden)]
    pub fn is_over_limit(&self) -> bool {
        self.obstacle != Obstacle::Input
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}: {}",
            labelled(&self.name, self.id.as_deref()),
            self.detail()
        )
    }
}

impl Identity {
    /// A problem with this automaton.
    pub fn problem(&self, cause: impl ToString) -> Problem {
        let mut problem = Problem::new(self.name(), cause);
        // A name such as `file:12` already shows the line.
        let is_in_name = |line: &u64| problem.name.ends_with(&format!(":{line}"));
        problem.line = self.origin.line.filter(|line| !is_in_name(line));
        problem.id = self.id.as_deref().map(String::from);
        problem.identity = Some(self.clone().into());
        problem
    }

    /// The problem of an automaton that has met a limit, or that an algorithm cannot take.
    pub fn refused(&self, refusal: &Refusal) -> Problem {
        Problem {
            obstacle: Obstacle::of(refusal),
            ..self.problem(refusal)
        }
    }

    /// The problem of a pattern that cannot be read.
    pub(crate) fn rejected(&self, error: PatternError) -> Problem {
        match error {
            PatternError::Limit(refusal) => self.refused(&refusal),
            error => self.problem(error),
        }
    }
}
