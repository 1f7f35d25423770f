//! A regular expression of any dialect, as it was written: no count or Boolean operator is
//! expanded.

use std::sync::Arc;

use itertools::Itertools;
use nerode_automata::State;

/// The deepest that parentheses and repetitions may nest. Every pass over a tree recurses.
pub const MAX_NESTING: usize = 1000;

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
    /// In the order in which a backtracking engine tries them. With no parts, no word at all.
    Choice(Vec<Expression>),
    Repeat {
        body: Box<Expression>,
        count: Count,
    },
    /// Only the first match that a backtracking engine finds for the body.
    Atomic(Box<Expression>),
    /// The words that all parts match. No look-around in it sees past those words.
    Intersection(Vec<Expression>),
    /// The words of characters that the body does not match.
    Complement(Box<Expression>),
    /// An automaton, such as the one that a complement is expanded to.
    Fragment(Arc<Fragment>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Ahead,
    Behind,
}

impl Side {
    fn opposite(self) -> Self {
        match self {
            Self::Ahead => Self::Behind,
            Self::Behind => Self::Ahead,
        }
    }
}

/// How often something is repeated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Count {
    pub least: u32,
    pub most: Option<u32>,
    /// Whether fewer iterations are tried first. It changes the language only in an atomic group.
    pub is_lazy: bool,
    pub when_empty: WhenEmpty,
}

/// Which iterations end a repetition if they match the empty word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WhenEmpty {
    /// Those of a repetition without an upper bound, as in PCRE.
    Unbounded,
    /// All that are optional, as in Python. It differs from `Unbounded` only in an atomic group.
    Optional,
    /// Any, even with fewer than the least number done, as in Java.
    Any,
}

impl Count {
    pub fn new(least: u32, most: Option<u32>) -> Self {
        Self {
            least,
            most,
            is_lazy: false,
            when_empty: WhenEmpty::Unbounded,
        }
    }

    pub fn is_exact(self) -> bool {
        self.most == Some(self.least)
    }

    /// Whether it is greedy and has no upper bound, as `*` and `+`.
    pub fn is_greedy_loop(self) -> bool {
        self.most.is_none() && !self.is_lazy
    }

    /// Whether it is more than `?`, `*` and `+` can say.
    pub fn is_counted(self) -> bool {
        self.most.unwrap_or(self.least) > 1
    }
}

/// An NFA within an expression.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Fragment {
    pub initial: Vec<State>,
    pub accepting: Vec<bool>,
    /// The source, the number of the set that is read or `None` for an ε-move, and the target.
    pub edges: Vec<(State, Option<usize>, State)>,
}

impl Fragment {
    fn reversed(&self) -> Self {
        let states = State::range(self.accepting.len());
        Self {
            initial: states
                .clone()
                .filter(|&state| self.accepting[state])
                .collect(),
            accepting: states.map(|state| self.initial.contains(&state)).collect(),
            edges: self
                .edges
                .iter()
                .map(|&(source, set, target)| (target, set, source))
                .collect(),
        }
    }
}

impl Expression {
    pub const EMPTY_WORD: Self = Self::Sequence(Vec::new());
    pub const NOTHING: Self = Self::Choice(Vec::new());

    pub fn repeated(self, least: u32, most: Option<u32>) -> Self {
        self.counted(Count::new(least, most))
    }

    pub fn counted(self, count: Count) -> Self {
        Self::Repeat {
            body: Box::new(self),
            count,
        }
    }

    pub fn atomic(self) -> Self {
        // These have only one way to match, so the group would change nothing.
        if matches!(self, Self::Set(_) | Self::Atomic(_)) {
            self
        } else {
            Self::Atomic(Box::new(self))
        }
    }

    /// The assertion that this matches on one side.
    pub fn present(self, side: Side) -> Self {
        self.looked_at(side, false)
    }

    /// The assertion that this does not match on one side.
    pub fn absent(self, side: Side) -> Self {
        self.looked_at(side, true)
    }

    pub fn looked_at(self, side: Side, is_negated: bool) -> Self {
        Self::Look {
            side,
            is_negated,
            body: Box::new(self),
        }
    }

    /// A choice, unless there is just one.
    pub fn alternation(choices: Vec<Self>) -> Self {
        <[Self; 1]>::try_from(choices).map_or_else(Self::Choice, |[only]| only)
    }

    /// An intersection, unless there is just one operand.
    pub fn intersection(operands: Vec<Self>) -> Self {
        <[Self; 1]>::try_from(operands).map_or_else(Self::Intersection, |[only]| only)
    }

    /// A sequence, unless there is just one part.
    pub fn concatenation(parts: Vec<Self>) -> Self {
        <[Self; 1]>::try_from(parts).map_or_else(Self::Sequence, |[only]| only)
    }

    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Set(_) | Self::Fragment(_) => &[],
            Self::Look { body, .. }
            | Self::Repeat { body, .. }
            | Self::Atomic(body)
            | Self::Complement(body) => std::slice::from_ref(body),
            Self::Sequence(parts) | Self::Choice(parts) | Self::Intersection(parts) => parts,
        }
    }

    pub fn parts_mut(&mut self) -> &mut [Self] {
        match self {
            Self::Set(_) | Self::Fragment(_) => &mut [],
            Self::Look { body, .. }
            | Self::Repeat { body, .. }
            | Self::Atomic(body)
            | Self::Complement(body) => std::slice::from_mut(body),
            Self::Sequence(parts) | Self::Choice(parts) | Self::Intersection(parts) => parts,
        }
    }

    /// Whether it, or any part of it at any depth, passes a test.
    pub fn has(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.has(test))
    }

    /// The number of its nodes as it is written.
    pub fn nodes(&self) -> usize {
        1 + self.parts().iter().map(Self::nodes).sum::<usize>()
    }

    pub fn depth(&self) -> usize {
        1 + self.parts().iter().map(Self::depth).max().unwrap_or(0)
    }

    /// Roughly the number of its nodes once every count is written out.
    pub fn size(&self) -> usize {
        let inner = self
            .parts()
            .iter()
            .map(Self::size)
            .fold(0, usize::saturating_add);
        match self {
            Self::Repeat { count, .. } => {
                let copies = count.most.unwrap_or(count.least).max(1) as usize;
                // Each optional copy needs a choice, and a loop needs two nodes.
                let choices = count.most.map_or(2, |most| (most - count.least) as usize);
                inner.saturating_mul(copies).saturating_add(choices)
            }
            Self::Fragment(fragment) => 1 + fragment.accepting.len() + fragment.edges.len(),
            _ => inner.saturating_add(1),
        }
    }

    /// A lower bound on the length of a match.
    pub fn shortest(&self) -> usize {
        let lengths = self.parts().iter().map(Self::shortest);
        match self {
            Self::Set(_) => 1,
            Self::Look { .. } | Self::Complement(_) | Self::Fragment(_) => 0,
            Self::Sequence(_) | Self::Atomic(_) => lengths.fold(0, usize::saturating_add),
            Self::Choice(_) => lengths.min().unwrap_or(0),
            Self::Intersection(_) => lengths.max().unwrap_or(0),
            Self::Repeat { body, count } => body.shortest().saturating_mul(count.least as usize),
        }
    }

    /// An upper bound on the length of a match, or `usize::MAX` if there is none.
    pub fn longest(&self) -> usize {
        let lengths = self.parts().iter().map(Self::longest);
        match self {
            Self::Set(_) => 1,
            Self::Look { .. } => 0,
            Self::Sequence(_) | Self::Atomic(_) => lengths.fold(0, usize::saturating_add),
            Self::Choice(_) => lengths.max().unwrap_or(0),
            Self::Intersection(_) => lengths.min().unwrap_or(usize::MAX),
            Self::Repeat { body, count } => body
                .longest()
                .saturating_mul(count.most.map_or(usize::MAX, |most| most as usize)),
            Self::Complement(_) | Self::Fragment(_) => usize::MAX,
        }
    }

    /// The length of every match, if all its choices are equally long and all its counts are exact.
    pub fn fixed_length(&self) -> Option<usize> {
        let mut lengths = self.parts().iter().map(Self::fixed_length);
        match self {
            Self::Set(_) => Some(1),
            Self::Look { .. } => Some(0),
            Self::Sequence(_) | Self::Atomic(_) => {
                lengths.try_fold(0, |sum: usize, length| sum.checked_add(length?))
            }
            Self::Choice(_) => match lengths.dedup().at_most_one() {
                Ok(Some(shared)) => shared,
                Ok(None) => Some(0),
                Err(_) => None,
            },
            Self::Repeat { body, count } if count.is_exact() => {
                body.fixed_length()?.checked_mul(count.least as usize)
            }
            _ => None,
        }
    }

    /// How many symbols back from its own position any of its assertions can see, or `usize::MAX`.
    pub fn look_behind_reach(&self) -> usize {
        let inner = self
            .parts()
            .iter()
            .map(Self::look_behind_reach)
            .max()
            .unwrap_or(0);
        match self {
            Self::Look {
                side: Side::Behind,
                body,
                ..
            } => inner.saturating_add(body.longest()),
            _ => inner,
        }
    }

    /// Whether it depends on the order in which an engine goes, and so has no [mirror
    /// image](Self::reverse).
    pub fn depends_on_order(&self) -> bool {
        self.has(&|part| match part {
            Self::Repeat { count, .. } => count.when_empty == WhenEmpty::Any,
            _ => matches!(part, Self::Atomic(_)),
        })
    }

    /// Turns it into the expression for the same words backwards.
    pub fn reverse(&mut self) {
        self.parts_mut().iter_mut().for_each(Self::reverse);
        match self {
            Self::Look { side, .. } => *side = side.opposite(),
            Self::Sequence(parts) => parts.reverse(),
            Self::Fragment(fragment) => *fragment = Arc::new(fragment.reversed()),
            _ => {}
        }
    }
}
