//! The largest groups of duplicates, for a person to read.

use std::cmp::Reverse;

use hashbrown::HashMap;

use super::keyed::Keyed;

/// Named automata that accept one language.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group {
    /// How many there are.
    pub size: u64,
    /// The states of their canonical form.
    pub states: usize,
    /// Whether `states` is known. With [`Keep::Original`](crate::Keep::Original) it need not be.
    pub has_states: bool,
    /// The names of the first three.
    pub names: Vec<String>,
    /// The ids that they have in their documents, if ids were read.
    pub ids: Vec<Option<String>>,
}

/// Counts the members of the first [`MAX_LANGUAGES`](Self::MAX_LANGUAGES) languages only, so that
/// it needs a fixed amount of memory.
#[derive(Debug)]
pub struct Groups {
    /// How many are to be reported.
    wanted: usize,
    /// Each with its rank of first appearance.
    groups: HashMap<Vec<u64>, (usize, Group)>,
    pub is_partial: bool,
}

impl Groups {
    const MAX_LANGUAGES: usize = 14_000;
    /// How many members of a group are named.
    const MAX_NAMES: usize = 3;

    pub fn new(wanted: usize) -> Self {
        Self {
            wanted,
            groups: HashMap::new(),
            is_partial: false,
        }
    }

    pub fn add(&mut self, keyed: &Keyed) {
        if self.wanted == 0 {
            return;
        }
        let Some(name) = &keyed.identity.name else {
            return;
        };
        let key = &keyed.keys.words[..];
        let rank = self.groups.len();
        if rank == Self::MAX_LANGUAGES && !self.groups.contains_key(key) {
            self.is_partial = true;
            return;
        }

        let empty = || Group {
            size: 0,
            states: 0,
            has_states: false,
            names: Vec::with_capacity(1),
            ids: Vec::with_capacity(1),
        };
        let (_, group) = self
            .groups
            .entry_ref(key)
            .or_insert_with(|| (rank, empty()));
        group.size += 1;
        if let Some(&states) = keyed.states.first() {
            group.states = states as usize;
            group.has_states = true;
        }
        if group.names.len() < Self::MAX_NAMES {
            group.names.push(name.clone());
            group
                .ids
                .push(keyed.identity.id.as_deref().map(String::from));
        }
    }

    /// The largest of those with more than one member. Of equal ones, the earlier comes first.
    pub fn largest(self) -> Vec<Group> {
        let mut groups: Vec<_> = self
            .groups
            .into_values()
            .filter(|(_, group)| group.size > 1)
            .collect();
        groups.sort_unstable_by_key(|(rank, group)| (Reverse(group.size), *rank));
        groups
            .into_iter()
            .take(self.wanted)
            .map(|(_, group)| group)
            .collect()
    }
}
