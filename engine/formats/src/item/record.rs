//! Automata and languages together with their identities.

use std::borrow::Cow;
use std::sync::Arc;

use nerode_automata::{Automaton, Language, Limits, Refusal, TinyBatch};

use super::identity::Identity;
use super::origin::Origin;

/// An automaton with its name.
#[derive(Clone, Debug)]
pub struct Record {
    /// The automaton.
    pub automaton: Automaton,
    /// Its name and where it came from.
    #[doc(hidden)]
    pub identity: Identity,
    pub(crate) state_names: Option<Vec<String>>,
}

impl Record {
    /// An automaton with a name.
    pub fn new(name: impl Into<String>, automaton: impl Into<Automaton>) -> Self {
        let identity = Identity {
            name: Some(name.into()),
            ..Identity::default()
        };
        Self::identified(identity, automaton.into())
    }

    /// An automaton whose states have no names.
    #[doc(hidden)]
    pub fn identified(identity: Identity, automaton: Automaton) -> Self {
        Self {
            automaton,
            identity,
            state_names: None,
        }
    }

    /// Its name: the one stored with it, or else its path, with `#2` for a file's second automaton.
    pub fn name(&self) -> Cow<'_, str> {
        self.identity.name()
    }

    /// The name of each state, if the format names states and reading was asked to keep the names.
    pub fn state_names(&self) -> Option<&[String]> {
        self.state_names.as_deref()
    }
}

/// A language with its name.
#[derive(Clone, Debug)]
pub struct Named {
    /// Its name and where it came from.
    pub identity: Identity,
    /// The language.
    pub language: Language,
}

impl Named {
    /// Its automaton under the same name.
    pub fn record(&self, limits: &Limits) -> Result<Record, Refusal> {
        let automaton = Arc::unwrap_or_clone(self.language.automaton(limits)?);
        Ok(Record::identified(self.identity.clone(), automaton))
    }
}

impl From<Record> for Named {
    fn from(record: Record) -> Self {
        Self {
            identity: record.identity,
            language: record.automaton.into(),
        }
    }
}

/// The automata of a batch as records.
pub fn tiny_records<'a>(
    origin: &'a Origin,
    batch: &'a TinyBatch,
) -> impl Iterator<Item = Record> + 'a {
    batch
        .dfas()
        .enumerate()
        .map(|(index, dfa)| Record::identified(origin.later(index).into(), dfa.into()))
}
