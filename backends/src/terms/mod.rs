//! Regular expressions with `&`, `~` and counts over classes of symbols, and their derivatives.
//!
//! The derivative of a term by a symbol is the term for what may follow that symbol (Brzozowski).
//! So terms are the states of an automaton that is never built in full. Each term is stored once
//! and simplified as it is made, which keeps the states finite and often few. A state of an NFA is
//! a term too. A union of those is a subset, and an intersection is a state of their product.

mod derivatives;
mod import;
mod simplify;

use std::sync::Arc;

use hashbrown::HashMap;
use nerode_automata::{Automaton, State};

/// A count or a length that has no bound.
const UNBOUNDED: u32 = u32::MAX;

/// The work of looking a term up, and of each operand that is handled. The unit is about a
/// nanosecond.
const WORK_OF_TERM: u64 = 80;
const WORK_OF_OPERAND: u64 = 15;
/// What a term holds beside its operands, with room for the tables to double.
const BYTES_OF_TERM: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);

impl Term {
    pub const NOTHING: Self = Self(0);
    const EMPTY_WORD: Self = Self(1);
    const EVERYTHING: Self = Self(2);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Shape {
    Nothing,
    EmptyWord,
    /// One symbol of these classes, as ranges of their numbers with exclusive ends.
    Symbol(Arc<[(u32, u32)]>),
    /// The words that a state of one of the automata accepts.
    State(usize, State),
    /// A head, which is not itself a concatenation, and a tail.
    Concatenation(Term, Term),
    /// With the least and the greatest count.
    Repetition(Term, u32, u32),
    /// Two or more operands in order, none of which is a union.
    Union(Arc<[Term]>),
    /// Two or more operands in order, none of which is an intersection.
    Intersection(Arc<[Term]>),
    Complement(Term),
}

/// What is known of a term from its shape alone.
#[derive(Clone, Copy, Debug)]
pub struct Facts {
    pub has_empty_word: bool,
    /// No word is shorter.
    pub shortest: u32,
    /// No word is longer.
    longest: u32,
    /// A guess at how far acceptance is. The distances of the operands of an intersection add up.
    pub distance: u32,
    /// Whether some intersection or complement is in it. If not, it has a word unless it is
    /// nothing.
    pub is_boolean: bool,
}

impl Facts {
    /// For a term that is not Boolean, and has words of these lengths.
    const fn plain(shortest: u32, longest: u32) -> Self {
        Self {
            has_empty_word: shortest == 0,
            shortest,
            longest,
            distance: shortest,
            is_boolean: false,
        }
    }
}

/// Whether a term is for the words of a language, or for those words backwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forwards,
    Backwards,
}

/// The derivative by the classes from `first` to before `end`.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub first: u32,
    end: u32,
    pub target: Term,
}

impl Move {
    fn classes(&self) -> std::ops::Range<u32> {
        self.first..self.end
    }
}

/// A trim automaton without ε-moves, and the term of each of its states.
struct Leaf {
    automaton: Automaton,
    terms: Vec<Term>,
}

/// The store of terms. Equal shapes get the same [`Term`].
pub struct Terms {
    classes: u32,
    /// Any one symbol.
    any: Term,
    shapes: Vec<Shape>,
    facts: Vec<Facts>,
    numbers: HashMap<Shape, Term>,
    leaves: Vec<Arc<Leaf>>,
    /// For each term its moves, once they have been asked for.
    moves: Vec<Option<Arc<[Move]>>>,
    work: u64,
    bytes: usize,
}

impl Terms {
    fn new(classes: u32) -> Self {
        let mut terms = Self {
            classes,
            any: Term::NOTHING,
            shapes: Vec::new(),
            facts: Vec::new(),
            numbers: HashMap::new(),
            leaves: Vec::new(),
            moves: Vec::new(),
            work: 0,
            bytes: 0,
        };
        // In the order of the constants of `Term`.
        terms.intern(Shape::Nothing, Facts::plain(UNBOUNDED, 0));
        terms.intern(Shape::EmptyWord, Facts::plain(0, 0));
        terms.intern(Shape::Complement(Term::NOTHING), Facts::plain(0, UNBOUNDED));
        terms.any = terms.symbol(0..classes);
        terms
    }

    fn intern(&mut self, shape: Shape, facts: Facts) -> Term {
        let operands = match &shape {
            Shape::Union(operands) | Shape::Intersection(operands) => operands.len(),
            _ => 0,
        };
        self.work += WORK_OF_TERM + WORK_OF_OPERAND * operands as u64;
        *self.numbers.entry(shape).or_insert_with_key(|shape| {
            self.shapes.push(shape.clone());
            self.facts.push(facts);
            self.moves.push(None);
            self.work += WORK_OF_TERM;
            self.bytes += BYTES_OF_TERM + operands * size_of::<Term>();
            Term(self.shapes.len() as u32 - 1)
        })
    }

    fn shape(&self, term: Term) -> &Shape {
        &self.shapes[term.index()]
    }

    pub fn facts(&self, term: Term) -> Facts {
        self.facts[term.index()]
    }

    /// The operands of a union. Any other term is its only alternative.
    pub fn alternatives<'a>(&'a self, term: &'a Term) -> &'a [Term] {
        match self.shape(*term) {
            Shape::Union(operands) => operands,
            _ => std::slice::from_ref(term),
        }
    }

    /// For an intersection with a union in it, an intersection for each alternative of the first
    /// such union.
    pub fn cases(&mut self, term: Term) -> Option<Vec<Term>> {
        let Shape::Intersection(operands) = self.shape(term) else {
            return None;
        };
        let position = operands
            .iter()
            .position(|operand| self.alternatives(operand).len() > 1)?;
        let alternatives = self.alternatives(&operands[position]).to_vec();
        let mut operands = operands.to_vec();
        let case = |alternative| {
            operands[position] = alternative;
            self.intersection(&operands)
        };
        Some(alternatives.into_iter().map(case).collect())
    }

    /// The work so far, in units of about a nanosecond.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Roughly the memory that it holds, in bytes.
    pub fn footprint(&self) -> usize {
        self.bytes
    }
}
