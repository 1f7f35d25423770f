//! Making terms. Each rule here keeps the language, and makes equal languages likelier to be one
//! term.

use itertools::Itertools;

use super::{Facts, Shape, Term, Terms, UNBOUNDED, WORK_OF_OPERAND};

/// A term that starts with a repetition: `body{least,most}tail`. The order brings together those
/// that differ only in their counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Counted {
    body: Term,
    tail: Term,
    least: u32,
    most: u32,
}

impl Counted {
    /// Whether a later one differs only in its counts, and those overlap or adjoin these.
    fn touches(&self, later: &Self) -> bool {
        (self.body, self.tail) == (later.body, later.tail)
            && later.least <= self.most.saturating_add(1)
    }
}

impl Facts {
    fn of_concatenation(a: Self, b: Self) -> Self {
        Self {
            has_empty_word: a.has_empty_word && b.has_empty_word,
            shortest: a.shortest.saturating_add(b.shortest),
            longest: a.longest.saturating_add(b.longest),
            distance: a.distance.saturating_add(b.distance),
            is_boolean: a.is_boolean || b.is_boolean,
        }
    }

    fn of_union(a: Self, b: Self) -> Self {
        Self {
            has_empty_word: a.has_empty_word || b.has_empty_word,
            shortest: a.shortest.min(b.shortest),
            longest: a.longest.max(b.longest),
            distance: a.distance.min(b.distance),
            is_boolean: a.is_boolean || b.is_boolean,
        }
    }

    fn of_intersection(a: Self, b: Self) -> Self {
        Self {
            has_empty_word: a.has_empty_word && b.has_empty_word,
            shortest: a.shortest.max(b.shortest),
            longest: a.longest.min(b.longest),
            distance: a.distance.saturating_add(b.distance),
            is_boolean: true,
        }
    }
}

impl Terms {
    /// One symbol of some classes, which are in order.
    pub(super) fn symbol(&mut self, classes: impl IntoIterator<Item = u32>) -> Term {
        let mut ranges: Vec<(u32, u32)> = Vec::new();
        for class in classes {
            match ranges.last_mut() {
                Some((_, end)) if *end == class => *end += 1,
                _ => ranges.push((class, class + 1)),
            }
        }
        if ranges.is_empty() {
            return Term::NOTHING;
        }
        self.intern(Shape::Symbol(ranges.into()), Facts::plain(1, 1))
    }

    /// The first factor of a term, and the rest.
    pub(super) fn head_and_tail(&self, term: Term) -> (Term, Term) {
        match *self.shape(term) {
            Shape::Concatenation(head, tail) => (head, tail),
            _ => (term, Term::EMPTY_WORD),
        }
    }

    pub(super) fn concatenation(&mut self, first: Term, second: Term) -> Term {
        if second == Term::EMPTY_WORD {
            return first;
        }
        let mut earlier = Vec::new();
        let mut last = first;
        while let Shape::Concatenation(head, tail) = *self.shape(last) {
            earlier.push(head);
            last = tail;
        }
        let tail = self.prepend(last, second);
        earlier
            .into_iter()
            .rfold(tail, |tail, head| self.prepend(head, tail))
    }

    /// The concatenation of a tail with a head that is not itself a concatenation.
    fn prepend(&mut self, head: Term, mut tail: Term) -> Term {
        // Next to `.*`, a factor that has the empty word adds nothing.
        while head == Term::EVERYTHING && tail != Term::EMPTY_WORD {
            match self.head_and_tail(tail) {
                (next, rest) if self.facts(next).has_empty_word => tail = rest,
                _ => break,
            }
        }

        let head_facts = self.facts(head);
        let (next, _) = self.head_and_tail(tail);
        match (head, tail) {
            (Term::NOTHING, _) | (_, Term::NOTHING) => Term::NOTHING,
            (Term::EMPTY_WORD, only) | (only, Term::EMPTY_WORD) => only,
            _ if head_facts.has_empty_word && next == Term::EVERYTHING => tail,
            _ => {
                let facts = Facts::of_concatenation(head_facts, self.facts(tail));
                self.intern(Shape::Concatenation(head, tail), facts)
            }
        }
    }

    pub(super) fn repetition(&mut self, body: Term, least: u32, most: u32) -> Term {
        let own = self.facts(body);
        let least = if own.has_empty_word { 0 } else { least };
        let is_star = matches!(self.shape(body), Shape::Repetition(_, 0, UNBOUNDED))
            || body == Term::EVERYTHING;
        match (body, least, most) {
            (_, _, 0) | (Term::EMPTY_WORD, ..) | (Term::NOTHING, 0, _) => Term::EMPTY_WORD,
            (Term::NOTHING, ..) | (_, 1, 1) => body,
            (_, 0, UNBOUNDED) if body == self.any => Term::EVERYTHING,
            _ if is_star || (own.has_empty_word && most == 1) => body,
            _ => {
                let facts = Facts {
                    has_empty_word: least == 0,
                    shortest: own.shortest.saturating_mul(least),
                    longest: own.longest.saturating_mul(most),
                    distance: own.distance.saturating_mul(least),
                    is_boolean: own.is_boolean,
                };
                self.intern(Shape::Repetition(body, least, most), facts)
            }
        }
    }

    pub(super) fn complement(&mut self, term: Term) -> Term {
        match *self.shape(term) {
            Shape::Nothing => Term::EVERYTHING,
            Shape::Complement(inner) => inner,
            Shape::Repetition(body, least, UNBOUNDED) if body == self.any => {
                self.repetition(body, 0, least - 1)
            }
            Shape::Repetition(body, 0, most) if body == self.any => {
                self.repetition(body, most + 1, UNBOUNDED)
            }
            _ => {
                let shortest = self.facts(term).has_empty_word.into();
                let facts = Facts {
                    is_boolean: true,
                    ..Facts::plain(shortest, UNBOUNDED)
                };
                self.intern(Shape::Complement(term), facts)
            }
        }
    }

    pub(super) fn union(&mut self, operands: &[Term]) -> Term {
        if let [only] = operands {
            return *only;
        }
        let mut all = operands
            .iter()
            .flat_map(|operand| self.alternatives(operand))
            .copied()
            .collect_vec();
        self.work += WORK_OF_OPERAND * all.len() as u64;
        self.merge_counts(&mut all);
        all.retain(|&operand| operand != Term::NOTHING);
        all.sort_unstable();
        all.dedup();
        if all.contains(&Term::EVERYTHING) {
            return Term::EVERYTHING;
        }

        let facts = all.iter().map(|&operand| self.facts(operand));
        let Some(facts) = facts.reduce(Facts::of_union) else {
            return Term::NOTHING;
        };
        match all[..] {
            [only] => only,
            _ => self.intern(Shape::Union(all.into()), facts),
        }
    }

    fn counted(&self, term: Term) -> Option<Counted> {
        let (head, tail) = self.head_and_tail(term);
        match *self.shape(head) {
            Shape::Repetition(body, least, most) => Some(Counted {
                body,
                tail,
                least,
                most,
            }),
            _ => None,
        }
    }

    /// Among alternatives, `x{2,4}y` and `x{5,9}y` are `x{2,9}y`. This keeps counters small.
    fn merge_counts(&mut self, alternatives: &mut Vec<Term>) {
        let mut counted = alternatives
            .iter()
            .filter_map(|&term| Some((self.counted(term)?, term)))
            .collect_vec();
        counted.sort_unstable();
        counted.dedup();
        let mut neighbours = counted.iter().tuple_windows();
        if !neighbours.any(|((earlier, _), (later, _))| earlier.touches(later)) {
            return;
        }

        alternatives.retain(|&term| self.counted(term).is_none());
        let mut rest = counted.into_iter().peekable();
        while let Some((mut merged, mut term)) = rest.next() {
            let mut has_grown = false;
            while let Some((next, _)) = rest.next_if(|(next, _)| merged.touches(next)) {
                merged.most = merged.most.max(next.most);
                has_grown = true;
            }
            if has_grown {
                let head = self.repetition(merged.body, merged.least, merged.most);
                term = self.concatenation(head, merged.tail);
            }
            alternatives.extend_from_slice(self.alternatives(&term));
        }
    }

    pub(super) fn intersection(&mut self, operands: &[Term]) -> Term {
        let mut all = Vec::with_capacity(operands.len());
        for &operand in operands {
            match self.shape(operand) {
                Shape::Nothing => return Term::NOTHING,
                Shape::Intersection(inner) => all.extend_from_slice(inner),
                _ if operand == Term::EVERYTHING => {}
                _ => all.push(operand),
            }
        }
        self.work += WORK_OF_OPERAND * all.len() as u64;
        all.sort_unstable();
        all.dedup();

        let facts = all.iter().map(|&operand| self.facts(operand));
        let Some(facts) = facts.reduce(Facts::of_intersection) else {
            return Term::EVERYTHING;
        };
        if let [only] = all[..] {
            only
        } else if facts.longest == 0 && facts.has_empty_word {
            Term::EMPTY_WORD
        } else if facts.longest == 0 || facts.shortest > facts.longest {
            Term::NOTHING
        } else if self.drop_excluded(&mut all) {
            self.intersection(&all)
        } else {
            self.intern(Shape::Intersection(all.into()), facts)
        }
    }

    /// `(x|y) & ~(y|z)` is `x & ~(y|z)`. Tells whether any operand of the intersection has changed.
    fn drop_excluded(&mut self, operands: &mut [Term]) -> bool {
        let complemented = |&operand: &Term| match *self.shape(operand) {
            Shape::Complement(inner) => Some(inner),
            _ => None,
        };
        let complements = operands.iter().filter_map(complemented).collect_vec();
        if complements.is_empty() {
            return false;
        }

        let mut has_changed = false;
        for operand in operands {
            let is_allowed = |term: &Term| {
                complements
                    .iter()
                    .all(|inner| self.alternatives(inner).binary_search(term).is_err())
            };
            let alternatives = self.alternatives(operand);
            let work = WORK_OF_OPERAND * (alternatives.len() * complements.len()) as u64;
            if !alternatives.iter().all(is_allowed) {
                let allowed = alternatives
                    .iter()
                    .copied()
                    .filter(is_allowed)
                    .collect_vec();
                *operand = self.union(&allowed);
                has_changed = true;
            }
            self.work += work;
        }
        has_changed
    }
}
