//! A regular expression of any syntax.

use std::rc::Rc;

use hashbrown::HashMap;
use nerode_automata::{State, SymbolSet};

use crate::text::Fault;

/// The deepest that parentheses and repetitions may nest.
pub const MAX_NESTING: usize = 1000;

/// The cause of an error in a pattern, and the byte at which it is.
pub type Flaw = (String, usize);

pub fn located(pattern: &str, (cause, offset): Flaw) -> Fault {
    format!("at character {}: {cause}", pattern[..pattern.floor_char_boundary(offset)].chars().count() + 1)
        .into()
}

pub const BACK_REFERENCE: &str = "back-references are not regular, and are not supported";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expression {
    /// Any one symbol of the set with this number.
    Set(usize),
    /// The empty word, where the text on one side matches the body, or where it does not.
    Look {
        side: Side,
        is_negated: bool,
        body: Box<Expression>,
    },
    /// With no parts, the empty word.
    Sequence(Vec<Expression>),
    /// With no parts, no word at all.
    Choice(Vec<Expression>),
    Repeat {
        body: Box<Expression>,
        least: u32,
        most: Option<u32>,
    },
    /// What only a construction on automata could make, such as a complement.
    Fragment(Rc<Fragment>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Ahead,
    Behind,
}

/// An NFA within an expression.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Fragment {
    pub initial: Vec<State>,
    pub accepting: Vec<bool>,
    /// Each reads a set, or nothing.
    pub edges: Vec<(State, Option<usize>, State)>,
}

impl Expression {
    pub const EMPTY_WORD: Self = Self::Sequence(Vec::new());
    pub const NOTHING: Self = Self::Choice(Vec::new());

    pub fn repeated(self, least: u32, most: Option<u32>) -> Self {
        Self::Repeat { body: Box::new(self), least, most }
    }

    /// The assertion that this matches on one side, or with `is_negated` that it does not.
    pub fn looked_at(self, side: Side, is_negated: bool) -> Self {
        Self::Look { side, is_negated, body: Box::new(self) }
    }

    /// A choice, unless there is just one.
    pub fn one_of(choices: Vec<Self>) -> Self {
        <[Self; 1]>::try_from(choices).map_or_else(Self::Choice, |[only]| only)
    }

    /// A sequence, unless there is just one part.
    pub fn all_of(parts: Vec<Self>) -> Self {
        <[Self; 1]>::try_from(parts).map_or_else(Self::Sequence, |[only]| only)
    }

    fn parts(&self) -> &[Self] {
        match self {
            Self::Set(_) | Self::Fragment(_) => &[],
            Self::Look { body, .. } | Self::Repeat { body, .. } => std::slice::from_ref(body),
            Self::Sequence(parts) | Self::Choice(parts) => parts,
        }
    }

    /// At least as many as the nodes of its graph, and as the steps that making them takes.
    pub fn size(&self) -> usize {
        let inner = self.parts().iter().map(Self::size).fold(0, usize::saturating_add);
        match self {
            Self::Repeat { least, most, .. } => {
                let optional = most.map_or(2, |most| (most - least) as usize);
                inner.saturating_mul(most.unwrap_or(*least).max(1) as usize).saturating_add(optional)
            }
            Self::Fragment(fragment) => 1 + fragment.accepting.len() + fragment.edges.len(),
            _ => inner.saturating_add(1),
        }
    }

    /// The length of its longest match, or `usize::MAX`.
    fn longest(&self) -> usize {
        let lengths = self.parts().iter().map(Self::longest);
        match self {
            Self::Set(_) => 1,
            Self::Look { .. } => 0,
            Self::Sequence(_) => lengths.fold(0, usize::saturating_add),
            Self::Choice(_) => lengths.max().unwrap_or(0),
            Self::Repeat { body, most, .. } => {
                body.longest().saturating_mul(most.map_or(usize::MAX, |most| most as usize))
            }
            Self::Fragment(_) => usize::MAX,
        }
    }

    /// How many symbols back from its own position any of its assertions can see, or `usize::MAX`.
    pub fn horizon(&self) -> usize {
        let inner = self.parts().iter().map(Self::horizon).max().unwrap_or(0);
        match self {
            Self::Look { side: Side::Behind, body, .. } => inner.saturating_add(body.longest()),
            _ => inner,
        }
    }

    /// The expression for the same words backwards.
    pub fn mirrored(&self) -> Self {
        match self {
            Self::Set(_) => self.clone(),
            Self::Look { side: Side::Ahead, is_negated, body } => {
                body.mirrored().looked_at(Side::Behind, *is_negated)
            }
            Self::Look { is_negated, body, .. } => body.mirrored().looked_at(Side::Ahead, *is_negated),
            Self::Sequence(parts) => Self::Sequence(parts.iter().rev().map(Self::mirrored).collect()),
            Self::Choice(parts) => Self::Choice(parts.iter().map(Self::mirrored).collect()),
            Self::Repeat { body, least, most } => body.mirrored().repeated(*least, *most),
            Self::Fragment(fragment) => {
                let Fragment { initial, accepting, edges } = &**fragment;
                let states = State::range(accepting.len());
                Self::Fragment(Rc::new(Fragment {
                    initial: states.clone().filter(|&state| accepting[state]).collect(),
                    accepting: states.map(|state| initial.contains(&state)).collect(),
                    edges: edges.iter().map(|&(source, set, target)| (target, set, source)).collect(),
                }))
            }
        }
    }

    /// Simplifies for a search that allows any text on one side of the match: there `x{2,50}` is as
    /// good as `x{2}`, which spares the NFA most of its subsets. Tells whether nothing is left.
    pub fn open_towards(&mut self, side: Side) -> bool {
        let is_empty = match self {
            Self::Repeat { least: 0, .. } => true,
            Self::Repeat { body, least: 1, .. } => {
                *self = std::mem::replace(body, Self::EMPTY_WORD);
                self.open_towards(side)
            }
            Self::Repeat { least, most, .. } => {
                *most = Some(*least);
                false
            }
            Self::Sequence(parts) if side == Side::Behind => {
                parts.iter_mut().all(|part| part.open_towards(side))
            }
            Self::Sequence(parts) => parts.iter_mut().rev().all(|part| part.open_towards(side)),
            Self::Choice(parts) => parts.iter_mut().any(|part| part.open_towards(side)),
            Self::Set(_) | Self::Look { .. } | Self::Fragment(_) => false,
        };
        if is_empty {
            *self = Self::EMPTY_WORD;
        }
        is_empty
    }
}

/// The sets of symbols in an expression, each once.
#[derive(Debug, Default)]
pub struct Sets {
    /// Each with whether the pattern mentions it, which puts it in the alphabet.
    sets: Vec<(SymbolSet, bool)>,
    numbers: HashMap<SymbolSet, usize>,
}

impl Sets {
    pub fn any_of(&mut self, set: SymbolSet) -> Expression {
        Expression::Set(self.number(set, true))
    }

    pub fn just(&mut self, c: char) -> Expression {
        self.any_of(SymbolSet::from_ranges([(c, c)]))
    }

    /// For a set that only an anchor looks at, as `\b` does at `\w`.
    pub fn unmentioned(&mut self, set: SymbolSet) -> Expression {
        Expression::Set(self.number(set, false))
    }

    pub fn number(&mut self, set: SymbolSet, is_mentioned: bool) -> usize {
        let number = *self.numbers.entry(set).or_insert_with_key(|set| {
            self.sets.push((set.clone(), false));
            self.sets.len() - 1
        });
        self.sets[number].1 |= is_mentioned;
        number
    }

    pub fn get(&self, number: usize) -> &SymbolSet {
        &self.sets[number].0
    }

    /// Each set in order, if it is mentioned.
    pub fn mentioned(&self) -> impl Iterator<Item = Option<&SymbolSet>> {
        self.sets.iter().map(|(set, is_mentioned)| is_mentioned.then_some(set))
    }
}
