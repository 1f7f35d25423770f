//! What reading yields: automata, languages, and problems with the input.

mod identity;
mod origin;
mod problem;
mod record;

use std::sync::Arc;

use nerode_automata::{Limits, TinyBatch};

pub use self::identity::Identity;
pub use self::origin::Origin;
pub(crate) use self::problem::Obstacle;
pub use self::problem::Problem;
pub use self::record::{Named, Record, tiny_records};
use crate::{Line, Rule};

/// One result of reading, in input order.
#[derive(Clone, Debug)]
pub enum Item {
    /// An automaton.
    Record(Record),
    /// A language that has not been expanded to an automaton. Files yield these only with
    /// [`keeps_languages`](crate::ReadOptions::keeps_languages).
    Language(Named),
    /// Nameless tiny DFAs, with the origin of the first.
    Tiny(Origin, TinyBatch),
    /// Something that could not be read.
    Failed(Problem),
    /// Something that was read, but perhaps not as its author meant.
    Warning(Problem),
    /// A comment or a blank line in a list of patterns.
    Remark(Line),
    /// A file in a folder that is hidden, or is no automaton, and why.
    PassedOver(Problem),
}

impl Item {
    /// The automaton of a language as a record, or the failure to build it.
    pub(crate) fn expanded(named: &Named, limits: &Limits) -> Self {
        match named.record(limits) {
            Ok(record) => Self::Record(record),
            Err(refusal) => Self::Failed(named.identity.refused(&refusal)),
        }
    }
}

/// Reads a rule as an automaton, or with `keeps_language` as a language. At most one warning comes
/// before it: the pattern's own if it has one, or else `doubt`.
pub(crate) fn read_rule(
    identity: Identity,
    rule: Rule,
    doubt: Option<&str>,
    keeps_language: bool,
    limits: &Limits,
) -> Vec<Item> {
    let rule = Arc::new(rule);
    let identity = Identity {
        rule: Some(rule.clone()),
        ..identity
    };

    let outcome = if keeps_language {
        let read = rule.pattern.language_and_warning(limits);
        read.map(|(language, warning)| {
            let identity = identity.clone();
            (Item::Language(Named { identity, language }), warning)
        })
    } else {
        let read = rule.pattern.automaton_and_warning(limits);
        read.map(|(automaton, warning)| {
            let record = Record::identified(identity.clone(), automaton);
            (Item::Record(record), warning)
        })
    };

    match outcome {
        Ok((item, warning)) => match warning.as_deref().or(doubt) {
            Some(warning) => vec![Item::Warning(identity.problem(warning)), item],
            None => vec![item],
        },
        Err(error) => vec![Item::Failed(identity.rejected(error))],
    }
}
