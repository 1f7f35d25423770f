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
    /// Their own names in their documents, where reading was asked for such.
    pub ids: Vec<Option<String>>,
}

/// Follows the first so many languages, so that it needs a fixed amount of memory.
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

    pub fn new(wanted: usize) -> Self {
        Self {
            wanted,
            groups: HashMap::new(),
            is_partial: false,
        }
    }

    pub fn add(&mut self, keyed: &Keyed) {
        let Some(name) = keyed.identity.name.as_ref().filter(|_| self.wanted > 0) else {
            return;
        };
        let (key, rank) = (&keyed.keys.0[..], self.groups.len());
        if rank == Self::MAX_LANGUAGES && !self.groups.contains_key(key) {
            self.is_partial = true;
            return;
        }
        let new = || {
            (
                rank,
                Group {
                    size: 0,
                    states: 0,
                    has_states: false,
                    names: Vec::with_capacity(1),
                    ids: Vec::with_capacity(1),
                },
            )
        };
        let (_, group) = self.groups.entry_ref(key).or_insert_with(new);
        group.size += 1;
        keyed
            .states
            .first()
            .inspect(|&&states| (group.states, group.has_states) = (states as usize, true));
        if group.names.len() < 3 {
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
