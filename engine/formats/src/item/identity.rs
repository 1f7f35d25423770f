//! The name of an automaton, and what else its input says about it.

use std::borrow::Cow;
use std::sync::Arc;

use super::origin::Origin;
use crate::names::labelled;
use crate::{Group, Line, Rule, Scope};

/// What an automaton is called.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Identity {
    /// The name to store with it. A generated automaton has none.
    pub name: Option<String>,
    /// Where it was read.
    pub origin: Origin,
    /// Its own name in its document.
    pub id: Option<Arc<str>>,
    /// The rules of its document that it is compared with, if
    /// [`group_at`](crate::ReadOptions::group_at) is set.
    pub group: Option<Group>,
    /// In a document, the number of the row or mapping that it stands in.
    pub row: Option<u64>,
    /// Its pattern, if it has one.
    pub rule: Option<Arc<Rule>>,
    /// The line that it was typed as, if it comes from a list of patterns.
    pub typed: Option<Line>,
}

impl Identity {
    /// Its name, or else its place in the input.
    pub fn name(&self) -> Cow<'_, str> {
        self.name
            .as_deref()
            .map_or_else(|| self.origin.to_string().into(), Cow::Borrowed)
    }

    /// Its name as it is printed for people, with its id.
    pub fn label(&self) -> String {
        labelled(&self.name(), self.id.as_deref())
    }

    /// Its pattern as it is shown, if it has one that its name does not show.
    pub fn pattern(&self) -> Option<String> {
        if let Some(line) = &self.typed {
            return Some(String::from_utf8_lossy(line.content()).into());
        }
        // A pattern without a line is an argument, whose name is `re:PATTERN`.
        self.origin.line.and(self.rule.as_deref()).map(Rule::shown)
    }

    /// Which texts its rule searches. An automaton without a rule has the default scope.
    pub fn scope(&self) -> Scope {
        self.rule.as_deref().map_or(Scope::default(), Rule::scope)
    }
}

impl From<Origin> for Identity {
    fn from(origin: Origin) -> Self {
        Self {
            origin,
            ..Self::default()
        }
    }
}
