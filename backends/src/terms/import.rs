//! From a language to its term, or to that of its words backwards.

use std::collections::VecDeque;
use std::sync::Arc;

use hashbrown::HashMap;
use itertools::Itertools;
use nerode_automata::{
    Aligned, Automaton, Form, Incoming, Language, Limits, Refusal, State, build,
};

use super::{Direction, Facts, Leaf, Shape, Term, Terms, UNBOUNDED, WORK_OF_OPERAND};

/// A complement adds one to a count, and the sum must not be taken for [`UNBOUNDED`].
const MAX_COUNT: u32 = UNBOUNDED - 2;

impl Terms {
    /// A store, and the term of the language in it.
    pub fn of(
        aligned: &Aligned,
        direction: Direction,
        limits: &Limits,
    ) -> Result<(Self, Term), Refusal> {
        let terms = Self::new(aligned.alphabet().class_count() as u32);
        let mut import = Import {
            terms,
            aligned,
            direction,
            limits,
            known: HashMap::new(),
        };
        let term = import.term(aligned.language())?;
        Ok((import.terms, term))
    }
}

struct Import<'a> {
    terms: Terms,
    aligned: &'a Aligned,
    direction: Direction,
    limits: &'a Limits,
    /// The terms of the parts that have been imported, by their addresses.
    known: HashMap<usize, Term>,
}

impl Import<'_> {
    fn term(&mut self, language: &Language) -> Result<Term, Refusal> {
        if let Some(&known) = self.known.get(&language.address()) {
            return Ok(known);
        }
        let mut parts: Vec<Term> = language
            .form()
            .parts()
            .iter()
            .map(|part| self.term(part))
            .try_collect()?;
        let term = match *language.form() {
            Form::Automaton(_) => self.automaton(language)?,
            Form::Character(_) => {
                let classes = self.aligned.classes(language);
                self.terms.symbol(classes.iter().map(|class| class.0))
            }
            Form::Concatenation(_) => {
                if self.direction == Direction::Backwards {
                    parts.reverse();
                }
                self.concatenation(&parts)?
            }
            Form::Union(_) => self.terms.union(&parts),
            Form::Intersection(_) => self.terms.intersection(&parts),
            Form::Difference(_) => self.difference(parts[0], parts[1]),
            Form::SymmetricDifference(_) => {
                let sides = [
                    self.difference(parts[0], parts[1]),
                    self.difference(parts[1], parts[0]),
                ];
                self.terms.union(&sides)
            }
            Form::Repetition { least, most, .. } => self.repetition(parts[0], least, most)?,
        };
        let term = self.as_symbol(term);
        self.known.insert(language.address(), term);
        Ok(term)
    }

    fn concatenation(&mut self, parts: &[Term]) -> Result<Term, Refusal> {
        let whole = parts.iter().rfold(Term::EMPTY_WORD, |tail, &head| {
            self.terms.concatenation(head, tail)
        });
        self.limits.admit(0, self.terms.footprint())?;
        Ok(whole)
    }

    fn repetition(&mut self, body: Term, least: u32, most: Option<u32>) -> Result<Term, Refusal> {
        if most.unwrap_or(least) > MAX_COUNT {
            return Err(Refusal::Unsupported(format!(
                "has a count past {MAX_COUNT}"
            )));
        }
        Ok(self
            .terms
            .repetition(body, least, most.unwrap_or(UNBOUNDED)))
    }

    fn difference(&mut self, left: Term, right: Term) -> Term {
        let outside = self.terms.complement(right);
        self.terms.intersection(&[left, outside])
    }

    /// A term whose words all have one symbol becomes a [`Shape::Symbol`], however it was written.
    fn as_symbol(&mut self, term: Term) -> Term {
        let Facts {
            shortest, longest, ..
        } = self.terms.facts(term);
        if (shortest, longest) != (1, 1) || matches!(self.terms.shape(term), Shape::Symbol(_)) {
            return term;
        }
        let moves = self.terms.moves(term);
        let accepted = moves
            .iter()
            .filter(|step| self.terms.facts(step.target).has_empty_word);
        let classes = accepted.flat_map(|step| step.classes()).collect_vec();
        self.terms.symbol(classes)
    }

    fn automaton(&mut self, language: &Language) -> Result<Term, Refusal> {
        let mut automaton = self.aligned.automaton(language, self.limits)?;
        if self.direction == Direction::Backwards {
            automaton = build::reverse(&automaton);
        }
        let automaton = build::remove_epsilon(&automaton.trim(), self.limits)?;
        let terms = self.terms_of_states(&automaton);
        let initial = automaton
            .initial()
            .iter()
            .map(|&state| terms[state])
            .collect_vec();

        self.terms.work += 4 * WORK_OF_OPERAND * automaton.transitions() as u64;
        self.terms.bytes += automaton.footprint();
        self.limits.admit(0, self.terms.footprint())?;
        self.terms.leaves.push(Arc::new(Leaf { automaton, terms }));
        Ok(self.terms.union(&initial))
    }

    /// The term of each state of the automaton that is about to become the next leaf.
    fn terms_of_states(&mut self, automaton: &Automaton) -> Vec<Term> {
        let leaf = self.terms.leaves.len();
        let classes = self.terms.classes as usize;
        let term = |(state, distance): (State, u32)| {
            let targets = automaton.row(state).targets();
            let loops = targets.iter().filter(|&&target| target == state).count();
            if distance == 0 && loops == classes {
                return Term::EVERYTHING;
            }
            self.terms
                .intern(Shape::State(leaf, state), Facts::plain(distance, UNBOUNDED))
        };
        State::range(automaton.states())
            .zip(distances(automaton))
            .map(term)
            .collect()
    }
}

/// For each state, the length of its shortest word.
fn distances(automaton: &Automaton) -> Vec<u32> {
    let mut sources: Incoming<State> = Incoming::default();
    sources.rebuild(automaton.states(), || {
        automaton
            .edges()
            .map(|(source, _, target)| (target, source))
    });
    let mut distances = automaton
        .accepting()
        .iter()
        .map(|&accepts| if accepts { 0 } else { UNBOUNDED })
        .collect_vec();
    let mut queue: VecDeque<State> = State::range(distances.len())
        .filter(|&state| distances[state] == 0)
        .collect();
    while let Some(state) = queue.pop_front() {
        for &source in sources.of(state) {
            if distances[source] == UNBOUNDED {
                distances[source] = distances[state] + 1;
                queue.push_back(source);
            }
        }
    }
    distances
}
