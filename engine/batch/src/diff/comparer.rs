//! Comparing the two languages of a pair.

use nerode_automata::check::{self, Question, Witness};
use nerode_automata::{Backend, Language, Limits, Refusal, Word};
use nerode_formats::Named;

use super::change::{Change, ChangeKind};
use super::load::{Entry, Pair};
use crate::pipeline::Pipeline;

pub struct Comparer<'a> {
    pub pipeline: &'a Pipeline,
    pub backend: &'a Backend,
}

impl Comparer<'_> {
    pub fn change(&self, [old, new]: Pair) -> Change {
        let mut change = Change::between(old.map(Entry::mention), new.map(Entry::mention));
        let read = [old, new].map(|side| side.map(|entry| entry.read.as_ref()));
        match read {
            [Some(Err(problem)), _] | [_, Some(Err(problem))] => {
                change.error = Some(problem.to_string())
            }
            [Some(Ok(old)), Some(Ok(new))] => {
                if let Err(refusal) = self.compare(old, new, &mut change) {
                    change.error = Some(format!("comparing them {refusal}"));
                }
            }
            [Some(_), None] => change.kind = ChangeKind::Removed,
            [None, _] => change.kind = ChangeKind::Added,
        }
        change
    }

    fn compare(&self, old: &Named, new: &Named, change: &mut Change) -> Result<(), Refusal> {
        if !are_alike(old, new) {
            let _busy = self
                .pipeline
                .activity
                .comparing(&old.identity.name(), &new.identity.name());
            let only_old = self.word_only_in(&old.language, &new.language);
            let only_new = self.word_only_in(&new.language, &old.language);
            // If either test is refused, the change has neither word.
            (change.only_old, change.only_new) = (only_old?, only_new?);
        }

        let has_same_buffers = old.identity.scope().has_buffers_of(new.identity.scope());
        change.kind = match (&change.only_old, &change.only_new) {
            _ if !has_same_buffers => ChangeKind::Different,
            (None, None) => ChangeKind::Equal,
            (Some(_), None) => ChangeKind::Narrower,
            (None, Some(_)) => ChangeKind::Wider,
            (Some(_), Some(_)) => ChangeKind::Different,
        };

        if let Some((old, new)) = old.language.as_automaton().zip(new.language.as_automaton()) {
            let words = [&change.only_old, &change.only_new]
                .into_iter()
                .flatten()
                .filter(|word| !word.is_empty());
            change.dialogues = words
                .filter_map(|word| check::dialogue(&[old, new], word))
                .collect();
        }
        Ok(())
    }

    /// A word of the first that the second lacks.
    fn word_only_in(&self, own: &Language, other: &Language) -> Result<Option<Word>, Refusal> {
        let operands = [own.clone(), other.clone()];
        let ask = |limits: &Limits| {
            check::ask(
                Question::Included,
                &operands,
                self.backend,
                Witness::Shortest,
                limits,
            )
        };
        Ok(self
            .pipeline
            .budget
            .with_enough_memory(ask)?
            .answer
            .witness()
            .cloned())
    }
}

/// Whether two are the same pattern or the same automaton, which needs no test.
pub fn are_alike(old: &Named, new: &Named) -> bool {
    let is_same_rule = old.identity.rule.is_some() && old.identity.rule == new.identity.rule;
    is_same_rule
        || old
            .language
            .as_automaton()
            .is_some_and(|own| Some(own) == new.language.as_automaton())
}
