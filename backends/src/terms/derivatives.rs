//! The derivatives of a term by all symbols at once.
//!
//! Neighbouring classes with one derivative are one move. So a term pays for the sets that it
//! starts with, and not for all the classes of the input.

use std::sync::Arc;

use itertools::Itertools;
use nerode_automata::State;

use super::{Move, Shape, Term, Terms, UNBOUNDED, WORK_OF_OPERAND, WORK_OF_TERM};

/// Moves in order, of which none leads to nothing.
#[derive(Default)]
struct Moves {
    list: Vec<Move>,
}

impl Moves {
    /// Appends a move, or lengthens the last one if that has the same target.
    fn push(&mut self, first: u32, end: u32, target: Term) {
        if target == Term::NOTHING || first == end {
            return;
        }
        match self.list.last_mut() {
            Some(last) if (last.end, last.target) == (first, target) => last.end = end,
            _ => self.list.push(Move { first, end, target }),
        }
    }
}

impl Terms {
    pub fn moves(&mut self, term: Term) -> Arc<[Move]> {
        if let Some(known) = &self.moves[term.index()] {
            return known.clone();
        }
        let moves: Arc<[Move]> = self.derive(term).list.into();
        self.work += WORK_OF_TERM;
        self.bytes += size_of_val(&*moves);
        self.moves[term.index()].insert(moves).clone()
    }

    fn derive(&mut self, term: Term) -> Moves {
        match self.shape(term).clone() {
            Shape::Nothing | Shape::EmptyWord => Moves::default(),
            Shape::Symbol(ranges) => {
                let read = |&(first, end)| Move {
                    first,
                    end,
                    target: Term::EMPTY_WORD,
                };
                Moves {
                    list: ranges.iter().map(read).collect(),
                }
            }
            Shape::State(leaf, state) => self.of_state(leaf, state),
            Shape::Concatenation(..) => self.of_concatenation(term),
            Shape::Repetition(body, least, most) => {
                let fewer = if most == UNBOUNDED { most } else { most - 1 };
                let rest = self.repetition(body, least.saturating_sub(1), fewer);
                self.followed_by(body, rest)
            }
            Shape::Union(operands) => {
                let rows = self.moves_of_each(&operands);
                self.merge(&rows, 1, Self::union)
            }
            Shape::Intersection(operands) => {
                let rows = self.moves_of_each(&operands);
                self.merge(&rows, rows.len(), Self::intersection)
            }
            Shape::Complement(inner) => self.of_complement(inner),
        }
    }

    fn moves_of_each(&mut self, operands: &[Term]) -> Vec<Arc<[Move]>> {
        operands
            .iter()
            .map(|&operand| self.moves(operand))
            .collect()
    }

    fn of_state(&mut self, leaf: usize, state: State) -> Moves {
        let leaf = self.leaves[leaf].clone();
        let mut moves = Moves::default();
        let row = leaf.automaton.row(state);
        self.work += WORK_OF_OPERAND * row.len() as u64;
        for &class in row.classes().iter().dedup() {
            let targets = row
                .on(class)
                .iter()
                .map(|&target| leaf.terms[target])
                .collect_vec();
            moves.push(class.0, class.0 + 1, self.union(&targets));
        }
        moves
    }

    /// Any factor may read the first symbol, if all those before it may be empty.
    fn of_concatenation(&mut self, mut term: Term) -> Moves {
        let mut rows = Vec::new();
        while term != Term::EMPTY_WORD {
            if let Some(known) = &self.moves[term.index()] {
                rows.push(known.clone());
                break;
            }
            let (head, tail) = self.head_and_tail(term);
            let moves = self.followed_by(head, tail);
            if rows.is_empty() && !self.facts(head).has_empty_word {
                return moves;
            }
            rows.push(moves.list.into());
            if !self.facts(head).has_empty_word {
                break;
            }
            term = tail;
        }
        self.merge(&rows, 1, Self::union)
    }

    /// The moves of a term, with a tail after each alternative of each target (Antimirov).
    fn followed_by(&mut self, head: Term, tail: Term) -> Moves {
        let mut moves = Moves::default();
        for &Move { first, end, target } in &*self.moves(head) {
            let mut alternatives = self.alternatives(&target).to_vec();
            for alternative in &mut alternatives {
                *alternative = self.concatenation(*alternative, tail);
            }
            moves.push(first, end, self.union(&alternatives));
        }
        moves
    }

    fn of_complement(&mut self, inner: Term) -> Moves {
        let mut moves = Moves::default();
        let mut done = 0;
        for &Move { first, end, target } in &*self.moves(inner) {
            moves.push(done, first, Term::EVERYTHING);
            moves.push(first, end, self.complement(target));
            done = end;
        }
        moves.push(done, self.classes, Term::EVERYTHING);
        moves
    }

    /// For each range of classes on which at least `needed` rows move, the combination of their
    /// targets.
    fn merge(
        &mut self,
        rows: &[Arc<[Move]>],
        needed: usize,
        combine: fn(&mut Self, &[Term]) -> Term,
    ) -> Moves {
        let mut rests = rows
            .iter()
            .map(|row| &**row)
            .filter(|row| !row.is_empty())
            .collect_vec();
        let mut moves = Moves::default();
        let mut first = 0;
        let mut targets = Vec::new();
        // A range with the same targets as the last one that was combined has the same result.
        let mut combined_targets = Vec::new();
        let mut combination = Term::NOTHING;
        while rests.len() >= needed {
            self.work += WORK_OF_OPERAND + rests.len() as u64 * WORK_OF_OPERAND / 2;
            let heads = rests.iter().map(|rest| rest[0]);
            let has_begun = |head: &Move| head.first <= first;
            targets.clear();
            targets.extend(heads.clone().filter(has_begun).map(|head| head.target));
            let next_change = |head: Move| {
                if has_begun(&head) {
                    head.end
                } else {
                    head.first
                }
            };
            let end = heads.map(next_change).min().expect("some row is left");

            if targets.len() >= needed {
                if targets != combined_targets {
                    combination = combine(self, &targets);
                    std::mem::swap(&mut combined_targets, &mut targets);
                }
                moves.push(first, end, combination);
            }

            rests.retain_mut(|rest| {
                *rest = &rest[usize::from(rest[0].end == end)..];
                !rest.is_empty()
            });
            first = end;
        }
        moves
    }
}
