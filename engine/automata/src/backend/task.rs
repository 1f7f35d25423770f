//! What a backend can be asked, and its answer to a question of yes or no.

use crate::Class;

/// Keeps a quadratic or exponential backend from holding up a race on one large input.
const USUAL_MAX_STEPS: u64 = 200_000_000;

/// What a backend can be asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Task {
    /// Find the canonical form of a DFA.
    Minimize,
    /// Tell whether two automata accept the same words.
    Equivalence,
    /// Tell whether the second automaton accepts every word that the first does.
    Inclusion,
    /// Find the canonical form of an NFA.
    Canonize,
    /// Tell whether no word is accepted by all the automata of an input.
    Emptiness,
}

impl Task {
    /// Every task.
    pub const ALL: &[Self] = &[
        Self::Minimize,
        Self::Equivalence,
        Self::Inclusion,
        Self::Canonize,
        Self::Emptiness,
    ];

    /// Whether it is a question about two automata.
    #[doc(hidden)]
    pub fn takes_pairs(self) -> bool {
        matches!(self, Self::Equivalence | Self::Inclusion)
    }

    /// The steps after which a slow backend skips an input of a race, unless the user sets others.
    #[doc(hidden)]
    pub fn usual_max_steps(self) -> u64 {
        if matches!(self, Self::Canonize | Self::Emptiness) {
            u64::MAX
        } else {
            USUAL_MAX_STEPS
        }
    }

    /// Its name on the command line and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Minimize => "minimize",
            Self::Equivalence => "equivalence",
            Self::Inclusion => "inclusion",
            Self::Canonize => "canonize",
            Self::Emptiness => "emptiness",
        }
    }
}

impl std::str::FromStr for Task {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let task = Self::ALL.iter().find(|task| task.name() == name);
        task.copied().ok_or_else(|| {
            format!(
                "unknown task `{name}`; \
                 the tasks are minimize, canonize, equivalence, inclusion and emptiness"
            )
        })
    }
}

/// A backend's answer about a [`Pair`](crate::Pair).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// The languages are equal, or the first is included in the second.
    Yes,
    /// They are not, and this word of the pair's classes shows it. An algorithm that yields no word
    /// leaves it out, and the library looks for one.
    No(Option<Vec<Class>>),
}

impl Verdict {
    /// Yes or no, without a word.
    pub fn bare(yes: bool) -> Self {
        if yes { Self::Yes } else { Self::No(None) }
    }

    /// Yes, unless a search has found this witness.
    pub fn unless(witness: Option<Vec<Class>>) -> Self {
        if witness.is_none() {
            Self::Yes
        } else {
            Self::No(witness)
        }
    }
}
