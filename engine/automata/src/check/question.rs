//! The questions of `check`. All but one come down to whether some language is empty.

use std::sync::Arc;

use itertools::Itertools;

use super::automata::{
    Answer, all_equivalent, checked_witness, disjoint, included, infinite, intersection_included,
    universal,
};
use super::pump::Pump;
use crate::{
    Aligned, Approach, Automaton, Backend, Context, Form, Language, Limits, Refusal, Solver,
    Verdict, Word, verify,
};

/// The steps that the searches on automata get before the others are tried. They take about a
/// twentieth of a second, in which most questions are answered.
const FIRST_STEPS: u64 = 1 << 24;
/// They get this many more steps for each transition of the input.
const FIRST_STEPS_PER_TRANSITION: u64 = 64;
/// The states that they may make, and how many more for each state of the input.
const FIRST_STATES: usize = 1 << 13;
const FIRST_STATES_PER_STATE: usize = 4;

/// What can be asked about some languages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Question {
    /// Whether the one language has no word.
    Empty,
    /// Whether the one language has finitely many words. This needs its automaton, and the witness
    /// of a no is that of [`infinite`](super::infinite), with its loop taken once.
    Finite,
    /// Whether no word is in all of them.
    Disjoint,
    /// Whether the last has every word that all the others have.
    Included,
    /// Whether they all have the same words.
    Equivalent,
    /// Whether the one language has every word over its symbols.
    Universal,
}

impl Question {
    /// Whether it is about several languages, and not just one.
    pub fn compares(self) -> bool {
        matches!(self, Self::Disjoint | Self::Included | Self::Equivalent)
    }
}

/// Which word is to show a no.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Witness {
    /// A shortest one, unless the search for that meets a limit.
    Shortest,
    /// The first that is found, which can be far quicker.
    Any,
}

/// An answer, and what is known about its witness.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decision {
    /// The answer.
    pub answer: Answer,
    /// Whether no shorter word shows a no. If this is false, it is not known.
    pub is_shortest: bool,
}

impl Decision {
    /// An answer whose witness need not be a shortest one.
    #[doc(hidden)]
    pub fn of_any(answer: Answer) -> Self {
        Self {
            is_shortest: answer.witness().is_none_or(Vec::is_empty),
            answer,
        }
    }
}

/// For an answer whose witness is a shortest one.
impl From<Answer> for Decision {
    fn from(answer: Answer) -> Self {
        Self {
            answer,
            is_shortest: true,
        }
    }
}

/// Answers a question without building more of the languages than the search needs.
///
/// ```
/// # use nerode_automata::check::{self, Question, Witness};
/// # use nerode_automata::{Backend, Language, Limits, Refusal};
/// fn share_a_word(left: &Language, right: &Language, backend: &Backend) -> Result<bool, Refusal> {
///     let operands = [left.clone(), right.clone()];
///     let limits = Limits::default();
///     let decision = check::ask(Question::Disjoint, &operands, backend, Witness::Any, &limits)?;
///     Ok(!decision.answer.is_yes())
/// }
/// ```
pub fn ask(
    question: Question,
    operands: &[Language],
    backend: &Backend,
    witness: Witness,
    limits: &Limits,
) -> Result<Decision, Refusal> {
    let inquiry = Inquiry::new(question, operands, backend)?;
    if question == Question::Finite {
        return inquiry.on_automata(limits).map(Decision::of_any);
    }

    let mut solver = backend.solver();
    match solver.approach() {
        Approach::Automata => return inquiry.on_automata(limits).map(Decision::from),
        Approach::Either => match inquiry.first_try(witness, limits) {
            None | Some(Err(Refusal::States(_) | Refusal::Steps(_))) => {}
            Some(outcome) => return outcome.map(Decision::from),
        },
        Approach::Languages => {}
    }

    let aligned = Aligned::new(&inquiry.witnesses()?)?;
    let verdict = solver.emptiness(&aligned, &mut Context::new(*limits));
    let judge = verify::Judge::of_emptiness(&aligned, limits);
    let Some(word) = checked_witness(verdict, backend, judge)? else {
        return Ok(Answer::Yes.into());
    };

    if witness == Witness::Shortest && !word.is_empty() {
        match inquiry.shortest(&aligned, &word, &mut *solver, limits) {
            Ok(answer) => return Ok(answer.into()),
            Err(fault @ Refusal::Faulty(_)) => return Err(fault),
            // At a limit, the word that has been found will do.
            Err(_) => {}
        }
    }
    Ok(Decision::of_any(Answer::No(word)))
}

/// A question with the right number of operands, and the backend that is to answer it.
struct Inquiry<'a> {
    question: Question,
    operands: &'a [Language],
    backend: &'a Backend,
}

impl<'a> Inquiry<'a> {
    fn new(
        question: Question,
        operands: &'a [Language],
        backend: &'a Backend,
    ) -> Result<Self, Refusal> {
        let wanted = match (question, operands.len()) {
            (_, 0 | 2..) if !question.compares() => "exactly one language",
            (Question::Included, ..2) => "at least two languages",
            (_, 0) => "at least one language",
            _ => {
                return Ok(Self {
                    question,
                    operands,
                    backend,
                });
            }
        };
        Err(Refusal::Unsupported(format!(
            "this question takes {wanted}"
        )))
    }

    /// The words that show the answer to be no.
    fn witnesses(&self) -> Result<Language, Refusal> {
        let intersection = |parts: &[Language]| match parts {
            [only] => only.clone(),
            _ => Form::Intersection(parts.to_vec()).into(),
        };
        let first = &self.operands[0];
        let others = &self.operands[1..];
        let (last, lefts) = self.operands.split_last().expect("there is an operand");
        Ok(match (self.question, others) {
            (Question::Finite, _) => unreachable!("finiteness is asked of the automaton"),
            (Question::Empty | Question::Disjoint, _) => intersection(self.operands),
            (Question::Included, _) => intersection(lefts).difference(last),
            (Question::Equivalent, [second]) => first.symmetric_difference(second),
            (Question::Equivalent, _) => {
                let differences = others.iter().map(|other| first.symmetric_difference(other));
                Form::Union(differences.collect()).into()
            }
            (Question::Universal, _) => Language::everything(&first.symbols()?)?.difference(first),
        })
    }

    /// The answer of the searches on whole automata, whose witness is the least one where that is
    /// cheap.
    fn on_automata(&self, limits: &Limits) -> Result<Answer, Refusal> {
        let automata: Vec<_> = self
            .operands
            .iter()
            .map(|operand| operand.automaton(limits))
            .try_collect()?;
        let automata = automata.iter().map(|automaton| &**automaton).collect_vec();
        match (self.question, &automata[..]) {
            (Question::Finite, [only]) => Ok(finite(only)),
            (Question::Universal, [only]) => universal(only, self.backend, limits),
            (Question::Included, [left, right]) => included(left, right, self.backend, limits),
            (Question::Included, [lefts @ .., right]) => {
                intersection_included(lefts, right, limits)
            }
            (Question::Equivalent, _) => all_equivalent(&automata, self.backend, limits),
            _ => disjoint(&automata, limits),
        }
    }

    /// Where the operands are automata already, the searches on automata are mostly the quickest.
    /// This runs them on a small budget, if they apply.
    fn first_try(&self, witness: Witness, limits: &Limits) -> Option<Result<Answer, Refusal>> {
        let automata: Vec<_> = self
            .operands
            .iter()
            .map(Language::as_automaton)
            .collect::<Option<_>>()?;
        // With more operands than this, the search of their product has no bound on its steps, and
        // a refusal can be taken for an answer.
        let most = if self.question == Question::Disjoint && witness == Witness::Any {
            1
        } else {
            2
        };
        if automata.len() > most {
            return None;
        }

        let states: usize = automata.iter().map(|automaton| automaton.states()).sum();
        let transitions: usize = automata
            .iter()
            .map(|automaton| automaton.transitions())
            .sum();
        let max_states = limits
            .max_states
            .min(FIRST_STATES + FIRST_STATES_PER_STATE * states);
        let max_steps = limits
            .max_steps
            .min(FIRST_STEPS + FIRST_STEPS_PER_TRANSITION * transitions as u64);
        Some(self.on_automata(&limits.with_max_states(max_states).with_max_steps(max_steps)))
    }

    /// A no with a shortest witness, given that this word is one witness.
    fn shortest(
        &self,
        aligned: &Arc<Aligned>,
        word: &Word,
        solver: &mut dyn Solver,
        limits: &Limits,
    ) -> Result<Answer, Refusal> {
        // Where the operands are automata, the witness must be the one among the shortest that
        // their own searches find, since released programs get that one.
        if self.operands.iter().all(Language::is_of_automata) {
            match self.on_automata(limits) {
                Ok(Answer::Yes) => {
                    return Err(self.backend.blame(&verify::Flaw::MissedWord(word.clone())));
                }
                Ok(Answer::No(least)) if least.len() <= word.len() => return Ok(Answer::No(least)),
                Ok(_) | Err(Refusal::States(_) | Refusal::Steps(_) | Refusal::Memory(_)) => {}
                Err(refusal) => return Err(refusal),
            }
        }

        let shorter = solver.shorter_word(aligned, word.len(), &mut Context::new(*limits))?;
        if shorter.is_none() {
            return Ok(Answer::No(word.clone()));
        }
        let judge = verify::Judge::of_emptiness(aligned, limits);
        let witness = checked_witness(Ok(Verdict::No(shorter)), self.backend, judge)?;
        Ok(witness.map_or(Answer::Yes, Answer::No))
    }
}

fn finite(automaton: &Automaton) -> Answer {
    match infinite(automaton) {
        Some(Pump { x, y, z }) => Answer::No([x, y, z].concat()),
        None => Answer::Yes,
    }
}
