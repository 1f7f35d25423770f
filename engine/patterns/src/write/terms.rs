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

pub const EMPTY_WORD: Id = 0;

#[derive(Clone, Copy, Debug)]
pub struct Facts {
    /// The sets in it, written out.
    pub size: usize,
    pub depth: usize,
    pub has_empty_word: bool,
}

pub struct Terms {
    terms: Vec<(Term, Facts)>,
    numbers: HashMap<Term, Id>,
    /// The parts of all terms.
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
        &self.terms[id].0
    }

    pub fn facts(&self, id: Id) -> Facts {
        self.terms[id].1
    }

    fn intern(&mut self, term: Term) -> Id {
        if let Some(&id) = self.numbers.get(&term) {
            return id;
        }
        let parts = match &term {
            Term::Set(_) => &[][..],
            Term::Sequence(parts) | Term::Choice(parts) => parts,
            Term::Star(body) => std::slice::from_ref(body),
        };
        let facts = || parts.iter().map(|&part| self.facts(part));
        let facts = Facts {
            size: facts().map(|facts| facts.size).fold(
                usize::from(matches!(term, Term::Set(_))),
                usize::saturating_add,
            ),
            depth: facts().map(|facts| facts.depth + 1).max().unwrap_or(0),
            has_empty_word: match term {
                Term::Set(_) => false,
                Term::Sequence(_) => facts().all(|facts| facts.has_empty_word),
                Term::Choice(_) => facts().any(|facts| facts.has_empty_word),
                Term::Star(_) => true,
            },
        };
        self.parts += 8 + parts.len();
        self.terms.push((term.clone(), facts));
        *self.numbers.entry(term).or_insert(self.terms.len() - 1)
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

    fn choices(&self, id: Id) -> Vec<Id> {
        if let Term::Choice(parts) = self.term(id) {
            parts.clone()
        } else {
            vec![id]
        }
    }

    pub fn sequence(&mut self, parts: &[Id]) -> Id {
        let same_star = |a: &Id, b: &Id| a == b && matches!(self.term(*a), Term::Star(_));
        match parts
            .iter()
            .flat_map(|&part| self.factors(part))
            .dedup_by(same_star)
            .collect_vec()
        {
            single if single.len() == 1 => single[0],
            parts => self.intern(Term::Sequence(parts)),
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

    /// The choice between any number of terms, at least one. Those that start or end alike are joined.
    pub fn choice(&mut self, parts: &[Id]) -> Id {
        self.factored(parts, MAX_NESTING / 4)
    }

    /// `depth` is how often the middles of joined terms may be factored in turn.
    fn factored(&mut self, parts: &[Id], depth: usize) -> Id {
        let mut parts = parts
            .iter()
            .flat_map(|&part| self.choices(part))
            .sorted()
            .dedup()
            .collect_vec();
        let mut before = usize::MAX;
        while depth > 0 && (2..before).contains(&parts.len()) {
            before = parts.len();
            for end in [<[Id]>::first, <[Id]>::last] {
                let keyed = parts
                    .iter()
                    .map(|&part| (end(&self.factors(part)).copied(), part))
                    .sorted()
                    .dedup()
                    .collect_vec();
                parts = keyed
                    .chunk_by(|a, b| a.0 == b.0)
                    .map(|alike| self.join(alike.iter().map(|part| part.1), depth))
                    .collect();
            }
            let (sets, others): (Vec<Id>, Vec<Id>) = parts
                .iter()
                .partition(|&&part| matches!(self.term(part), Term::Set(_)));
            let classes = sets.iter().flat_map(|&set| {
                if let Term::Set(classes) = self.term(set) {
                    &classes[..]
                } else {
                    &[]
                }
            });
            let classes = classes.copied().sorted().dedup().collect_vec();
            parts = others
                .into_iter()
                .chain((!sets.is_empty()).then(|| self.set(classes)))
                .collect();
        }
        if parts.contains(&EMPTY_WORD) {
            parts
                .iter_mut()
                .for_each(|part| *part = self.plus_of(*part).map_or(*part, |(_, star)| star));
            if parts
                .iter()
                .any(|&part| part != EMPTY_WORD && self.facts(part).has_empty_word)
            {
                parts.retain(|&part| part != EMPTY_WORD);
            }
        }
        match parts
            .into_iter()
            .flat_map(|part| self.choices(part))
            .sorted()
            .dedup()
            .collect_vec()
        {
            single if single.len() == 1 => single[0],
            parts => self.intern(Term::Choice(parts)),
        }
    }

    /// One term for different ones: what they all start with, a choice, and what they all end with.
    fn join(&mut self, parts: impl ExactSizeIterator<Item = Id>, depth: usize) -> Id {
        let all = match parts.exactly_one() {
            Ok(only) => return only,
            Err(parts) => parts.map(|part| self.factors(part)).collect_vec(),
        };
        let (first, shortest) = (&all[0], all.iter().map(Vec::len).min().unwrap_or(0));
        let front = (0..shortest)
            .take_while(|&at| all.iter().all(|parts| parts[at] == first[at]))
            .count();
        let agree_at_end = |&back: &usize| {
            all.iter()
                .all(|parts| parts[parts.len() - back] == first[first.len() - back])
        };
        let back = (1..=shortest - front).take_while(agree_at_end).count();
        let middles = all
            .iter()
            .map(|parts| self.sequence(&parts[front..parts.len() - back]))
            .collect_vec();
        let middle = self.factored(&middles, depth - 1);
        self.sequence(&[&first[..front], &[middle], &first[first.len() - back..]].concat())
    }
}
