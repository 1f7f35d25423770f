//! What deduplication is asked for, and what it returns.

use nerode_formats::{Destination, Source, Writer};

use super::groups::Group;
use crate::Summary;

/// Which automaton stands for a language.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Keep {
    /// Its canonical form. An automaton for which that is too large is refused.
    #[default]
    Minimal,
    /// The first automaton that has it, as it came. An automaton that is hard to determinize is not
    /// determinized. A pattern is written as its own line if the output is a list of its kind, and
    /// there the comments stay too, as do the lines that fail.
    Original,
}

impl Keep {
    /// What a run has to keep. One that only counts needs no canonical forms.
    pub(super) fn needed(self, has_results: bool) -> Self {
        if has_results { self } else { Self::Original }
    }
}

/// What deduplication should produce beside its counts. By default, nothing.
#[derive(Default)]
pub struct Dedup {
    pub(super) keep: Keep,
    pub(super) output: Option<Writer>,
    pub(super) classes: Option<Destination>,
    pub(super) lists_members: bool,
    pub(super) known: Option<Source>,
    pub(super) groups: usize,
}

impl Dedup {
    /// Only counts.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the automaton that stands for each language. By default it is the canonical form.
    #[must_use]
    pub fn keeping(self, keep: Keep) -> Self {
        Self { keep, ..self }
    }

    /// Writes an automaton for each language, under the name of its first one.
    #[must_use]
    pub fn with_output(self, output: Writer) -> Self {
        Self {
            output: Some(output),
            ..self
        }
    }

    /// Writes a table with the `name`, `class` and `states` of each automaton, separated by tabs.
    /// Classes count from 0 in order of first appearance. With [`Keep::Original`], `states` is
    /// empty.
    #[must_use]
    pub fn with_classes(self, classes: Destination) -> Self {
        Self {
            classes: Some(classes),
            ..self
        }
    }

    /// Returns what [`with_classes`](Self::with_classes) writes, as
    /// [`members`](Deduplication::members). That list is held in memory, whatever the limit on it.
    #[must_use]
    pub fn listing_members(self) -> Self {
        Self {
            lists_members: true,
            ..self
        }
    }

    /// Leaves out the languages of an earlier result. They have the first classes, in their order.
    #[must_use]
    pub fn against(self, known: Source) -> Self {
        Self {
            known: Some(known),
            ..self
        }
    }

    /// Whether anything is asked for beside the counts.
    pub(super) fn has_results(&self) -> bool {
        self.output.is_some() || self.classes.is_some() || self.lists_members || self.groups > 0
    }

    /// Reports up to this many of the largest groups of named duplicates.
    #[must_use]
    pub fn with_largest_groups(self, groups: usize) -> Self {
        Self { groups, ..self }
    }
}

/// An automaton, and which language it has.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Member {
    /// Its name.
    pub name: String,
    /// The number of its language. They count from 0, in order of first appearance.
    pub class: u64,
    /// The states of its canonical form, with [`Keep::Minimal`].
    pub states: Option<usize>,
}

/// The result of deduplication.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Deduplication {
    /// How the run went.
    pub summary: Summary,
    /// The number of different languages, without those that were known.
    pub languages: u64,
    /// The number of different languages in the earlier result, if there was one.
    pub known: u64,
    /// Each automaton with its class, in input order, if they were asked for.
    pub members: Vec<Member>,
    /// The largest groups, if they were asked for.
    pub largest_groups: Vec<Group>,
    /// Whether there were too many languages to follow, so that the groups are of the first 14,000.
    pub groups_are_partial: bool,
}
