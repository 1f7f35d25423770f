//! Expressions that simplify themselves as they are made. Each is stored once, so equal ones have
//! equal numbers.

use hashbrown::HashMap;
use itertools::Itertools;
use nerode_automata::Class;

use crate::tree::MAX_NESTING;

pub type Id = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// One symbol of any of these classes, which are sorted.
    Set(Vec<Class>),
    /// Never of one part, and no part is a sequence. Of none, it is the empty word.
    Sequence(Vec<Id>),
    /// Sorted, with at most one set, and no part is a choice.
    Choice(Vec<Id>),
    Star(Id),
}

impl Term {
    fn parts(&self) -> &[Id] {
        match self {
            Self::Set(_) => &[],
            Self::Sequence(parts) | Self::Choice(parts) => parts,
            Self::Star(body) => std::slice::from_ref(body),
        }
    }
}

pub const EMPTY_WORD: Id = 0;

/// The deepest that a term may be. It stays well within the nesting that the parsers read back.
pub const MAX_DEPTH: usize = MAX_NESTING / 4;

/// Storing a term counts as so many parts, beside its own.
const PARTS_OF_TERM: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Facts {
    /// How many sets it has once it is written out.
    pub size: usize,
    pub depth: usize,
    pub has_empty_word: bool,
}

pub struct Terms {
    terms: Vec<(Term, Facts)>,
    numbers: HashMap<Term, Id>,
    /// The parts of all terms, as a measure of their memory.
    pub parts: usize,
}

impl Terms {
    pub fn new() -> Self {
        let mut terms = Self {
            terms: Vec::new(),
            numbers: HashMap::new(),
            parts: 0,
        };
        terms.intern(Term::Sequence(Vec::new()));
        terms
    }

    pub fn term(&self, id: Id) -> &Term {
        let (term, _) = &self.terms[id];
        term
    }

    pub fn facts(&self, id: Id) -> Facts {
        let (_, facts) = self.terms[id];
        facts
    }

    fn intern(&mut self, term: Term) -> Id {
        if let Some(&id) = self.numbers.get(&term) {
            return id;
        }
        let id = self.terms.len();
        self.parts += PARTS_OF_TERM + term.parts().len();
        self.terms.push((term.clone(), self.facts_of_new(&term)));
        self.numbers.insert(term, id);
        id
    }

    fn facts_of_new(&self, term: &Term) -> Facts {
        let of_parts = || term.parts().iter().map(|&part| self.facts(part));
        let own_size = usize::from(matches!(term, Term::Set(_)));
        Facts {
            size: of_parts()
                .map(|facts| facts.size)
                .fold(own_size, usize::saturating_add),
            depth: of_parts().map(|facts| facts.depth + 1).max().unwrap_or(0),
            has_empty_word: match term {
                Term::Set(_) => false,
                Term::Sequence(_) => of_parts().all(|facts| facts.has_empty_word),
                Term::Choice(_) => of_parts().any(|facts| facts.has_empty_word),
                Term::Star(_) => true,
            },
        }
    }

    pub fn set(&mut self, classes: Vec<Class>) -> Id {
        self.intern(Term::Set(classes))
    }

    /// A term as the parts of a sequence.
    pub fn factors(&self, id: Id) -> Vec<Id> {
        if let Term::Sequence(parts) = self.term(id) {
            parts.clone()
        } else {
            vec![id]
        }
    }

    /// A term as the parts of a choice.
    fn choices(&self, id: Id) -> Vec<Id> {
        if let Term::Choice(parts) = self.term(id) {
            parts.clone()
        } else {
            vec![id]
        }
    }

    /// The concatenation of any number of terms. `x* x*` becomes `x*`.
    pub fn sequence(&mut self, parts: &[Id]) -> Id {
        let same_star = |a: &Id, b: &Id| a == b && matches!(self.term(*a), Term::Star(_));
        let factors = parts
            .iter()
            .flat_map(|&part| self.factors(part))
            .dedup_by(same_star)
            .collect_vec();
        match factors[..] {
            [only] => only,
            _ => self.intern(Term::Sequence(factors)),
        }
    }

    pub fn star(&mut self, body: Id) -> Id {
        // Under a star, a choice needs neither the empty word nor stars of its own.
        let bare = |part: Id| match self.term(part) {
            Term::Star(inner) => *inner,
            _ => self.plus_of(part).map_or(part, |(inner, _)| inner),
        };
        let parts = self
            .choices(body)
            .into_iter()
            .filter(|&part| part != EMPTY_WORD)
            .map(bare)
            .collect_vec();
        if parts.is_empty() {
            return EMPTY_WORD;
        }
        let body = self.choice(&parts);
        self.intern(Term::Star(body))
    }

    /// For `x x*` or `x* x`, the terms `x` and `x*`.
    fn plus_of(&self, id: Id) -> Option<(Id, Id)> {
        let Term::Sequence(parts) = self.term(id) else {
            return None;
        };
        [parts.split_last()?, parts.split_first()?]
            .into_iter()
            .find_map(|(&star, rest)| match self.term(star) {
                &Term::Star(body) if self.factors(body) == rest => Some((body, star)),
                _ => None,
            })
    }

    /// The choice between any number of terms, at least one. Those that start or end alike are
    /// joined.
    pub fn choice(&mut self, parts: &[Id]) -> Id {
        self.factored(parts, MAX_DEPTH)
    }

    /// `depth` is how often the middles of joined terms may be factored in turn.
    fn factored(&mut self, parts: &[Id], depth: usize) -> Id {
        let mut parts = self.flattened(parts);

        // One round of joining can make another possible, so it goes on while the parts get fewer.
        let mut previous_count = usize::MAX;
        while depth > 0 && parts.len() > 1 && parts.len() < previous_count {
            previous_count = parts.len();
            parts = self.join_alike(&parts, <[Id]>::first, depth);
            parts = self.join_alike(&parts, <[Id]>::last, depth);
            parts = self.join_sets(parts);
        }
        if parts.contains(&EMPTY_WORD) {
            self.absorb_empty_word(&mut parts);
        }

        let parts = self.flattened(&parts);
        match parts[..] {
            [only] => only,
            _ => self.intern(Term::Choice(parts)),
        }
    }

    /// The alternatives of all these terms, sorted, and each once.
    fn flattened(&self, parts: &[Id]) -> Vec<Id> {
        let alternatives = parts.iter().flat_map(|&part| self.choices(part));
        alternatives.sorted().dedup().collect()
    }

    /// Joins the alternatives that have the same factor at one end.
    fn join_alike(&mut self, parts: &[Id], end: fn(&[Id]) -> Option<&Id>, depth: usize) -> Vec<Id> {
        let keyed = parts
            .iter()
            .map(|&part| (end(&self.factors(part)).copied(), part))
            .sorted()
            .dedup()
            .collect_vec();
        keyed
            .chunk_by(|(left, _), (right, _)| left == right)
            .map(|alike| self.join(alike.iter().map(|&(_, part)| part), depth))
            .collect()
    }

    /// Makes one set of all the alternatives that are sets.
    fn join_sets(&mut self, parts: Vec<Id>) -> Vec<Id> {
        let mut joined = Vec::new();
        let mut classes = Vec::new();
        for part in parts {
            match self.term(part) {
                Term::Set(own) => classes.extend_from_slice(own),
                _ => joined.push(part),
            }
        }
        if !classes.is_empty() {
            classes.sort_unstable();
            classes.dedup();
            joined.push(self.set(classes));
        }
        joined
    }

    /// Beside the empty word, `x x*` is `x*`. The empty word then goes if another part has it.
    fn absorb_empty_word(&self, parts: &mut Vec<Id>) {
        for part in parts.iter_mut() {
            if let Some((_, star)) = self.plus_of(*part) {
                *part = star;
            }
        }
        let has_it_too = |&part: &Id| part != EMPTY_WORD && self.facts(part).has_empty_word;
        if parts.iter().any(has_it_too) {
            parts.retain(|&part| part != EMPTY_WORD);
        }
    }

    /// One term for different ones: what they all start with, a choice, and what they all end with.
    fn join(&mut self, parts: impl ExactSizeIterator<Item = Id>, depth: usize) -> Id {
        let all = match parts.exactly_one() {
            Ok(only) => return only,
            Err(parts) => parts.map(|part| self.factors(part)).collect_vec(),
        };
        let first = &all[0];
        let shortest = all.iter().map(Vec::len).min().unwrap_or(0);

        let agree_at = |&at: &usize| all.iter().all(|parts| parts[at] == first[at]);
        let agree_from_end = |&back: &usize| {
            all.iter()
                .all(|parts| parts[parts.len() - back] == first[first.len() - back])
        };
        let prefix = (0..shortest).take_while(agree_at).count();
        let suffix = (1..=shortest - prefix).take_while(agree_from_end).count();

        let middles = all
            .iter()
            .map(|parts| self.sequence(&parts[prefix..parts.len() - suffix]))
            .collect_vec();
        let middle = self.factored(&middles, depth - 1);
        self.sequence(&[&first[..prefix], &[middle], &first[first.len() - suffix..]].concat())
    }
}
