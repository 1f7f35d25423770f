//! Expressions that simplify themselves as they are made. Each is stored once, so equal ones have
//! equal numbers.

use hashbrown::HashMap;
use itertools::Itertools;
use nerode_automata::Class;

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
        let mut terms = Self { terms: Vec::new(), numbers: HashMap::new(), parts: 0 };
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
            size: facts()
                .map(|facts| facts.size)
                .fold(usize::from(matches!(term, Term::Set(_))), usize::saturating_add),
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
        if let Term::Sequence(parts) = self.term(id) { parts.clone() } else { vec![id] }
    }

    fn choices(&self, id: Id) -> Vec<Id> {
        if let Term::Choice(parts) = self.term(id) { parts.clone() } else { vec![id] }
    }

    pub fn sequence(&mut self, parts: &[Id]) -> Id {
        let same_star = |a: &Id, b: &Id| a == b && matches!(self.term(*a), Term::Star(_));
        match parts.iter().flat_map(|&part| self.factors(part)).dedup_by(same_star).collect_vec() {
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
        let parts = self.choices(body).into_iter().filter(|&part| part != EMPTY_WORD).map(bare).collect_vec();
        parts
            .into_iter()
            .reduce(|a, b| self.choice(a, b))
            .map_or(EMPTY_WORD, |body| self.intern(Term::Star(body)))
    }

    /// For `x x*` or `x* x`, the terms `x` and `x*`.
    fn plus_of(&self, id: Id) -> Option<(Id, Id)> {
        let Term::Sequence(parts) = self.term(id) else { return None };
        [parts.split_last()?, parts.split_first()?].into_iter().find_map(|(&star, rest)| {
            match self.term(star) {
                &Term::Star(body) if self.factors(body) == rest => Some((body, star)),
                _ => None,
            }
        })
    }

    pub fn choice(&mut self, a: Id, b: Id) -> Id {
        let mut parts = self.choices(a);
        for mut new in self.choices(b) {
            while let Some((at, joined)) =
                (0..parts.len()).find_map(|at| Some((at, self.join(parts[at], new)?)))
            {
                parts.swap_remove(at);
                new = joined;
            }
            parts.push(new);
        }
        if parts.contains(&EMPTY_WORD) {
            parts.iter_mut().for_each(|part| *part = self.plus_of(*part).map_or(*part, |(_, star)| star));
            if parts.iter().any(|&part| part != EMPTY_WORD && self.facts(part).has_empty_word) {
                parts.retain(|&part| part != EMPTY_WORD);
            }
        }
        match parts.into_iter().sorted().dedup().collect_vec() {
            single if single.len() == 1 => single[0],
            parts => self.intern(Term::Choice(parts)),
        }
    }

    /// One term for two choices, if they are sets or if they start or end alike.
    fn join(&mut self, a: Id, b: Id) -> Option<Id> {
        if a == b {
            return Some(a);
        } else if let (Term::Set(a), Term::Set(b)) = (self.term(a), self.term(b)) {
            return Some(self.set(a.iter().merge(b).copied().dedup().collect()));
        }
        let (a, b) = (self.factors(a), self.factors(b));
        let front = a.iter().zip(&b).take_while(|(a, b)| a == b).count();
        let back = a[front..].iter().rev().zip(b[front..].iter().rev()).take_while(|(a, b)| a == b).count();
        if front + back == 0 {
            return None;
        }
        let [left, right] = [&a, &b].map(|parts| self.sequence(&parts[front..parts.len() - back]));
        let middle = self.choice(left, right);
        Some(self.sequence(&[&a[..front], &[middle], &a[a.len() - back..]].concat()))
    }
}
