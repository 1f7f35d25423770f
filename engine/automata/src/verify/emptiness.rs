//! The plain search that checks a claim that a language is empty.
//!
//! The outer Boolean operations become a formula, and what they join is expanded to automata. The
//! search goes breadth first over tuples of subsets, one for each automaton. Either direction can
//! be exponentially the shorter, so the two take turns.

use std::collections::VecDeque;

use hashbrown::HashSet;
use itertools::Itertools;

use crate::{
    Aligned, Automaton, Class, Form, Language, Limits, Refusal, State, StateSet, Trail, build,
};

/// The tuples that each direction gets in its first turn.
const FIRST_TURN: usize = 1 << 8;
/// Each later turn starts again, and gets this many times as many.
const TURN_GROWTH: usize = 4;
/// Estimates for a subset of a tuple and for each of its members. A tuple is held twice: in the
/// queue and among those seen.
const BYTES_PER_SUBSET: usize = 96;
const BYTES_PER_MEMBER: usize = 8;

/// A sorted subset of the states of each automaton.
type Tuple = Vec<Vec<State>>;

/// Whether a word is in the language, in terms of which automata accept it.
enum Formula {
    /// The automaton at this position accepts.
    Accepts(usize),
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
    Unequal(Box<[Formula; 2]>),
}

impl Formula {
    /// Its value in three-valued logic: `None` stands for a value that is not known.
    fn value(&self, accepts: &impl Fn(usize) -> Option<bool>) -> Option<bool> {
        // One part with the decisive value settles a conjunction or a disjunction.
        let junction = |parts: &[Self], decisive: bool| {
            let values = parts.iter().map(|part| part.value(accepts)).collect_vec();
            if values.contains(&Some(decisive)) {
                Some(decisive)
            } else if values.contains(&None) {
                None
            } else {
                Some(!decisive)
            }
        };
        match self {
            Self::Accepts(position) => accepts(*position),
            Self::Not(part) => part.value(accepts).map(|value| !value),
            Self::All(parts) => junction(parts, false),
            Self::Any(parts) => junction(parts, true),
            Self::Unequal(parts) => Some(parts[0].value(accepts)? != parts[1].value(accepts)?),
        }
    }
}

/// A word of the language, if it has one.
pub fn some_word(aligned: &Aligned, limits: &Limits) -> Result<Option<Vec<Class>>, Refusal> {
    let mut automata = Vec::new();
    let formula = formula(aligned, aligned.language(), &mut automata, limits)?;
    let mirrored = automata.iter().map(build::reverse).collect_vec();
    let mut turn = FIRST_TURN;
    loop {
        let limited = limits.with_max_states(limits.max_states.min(turn));
        let backwards = || {
            let word = search(&formula, &mirrored, &limited)?;
            Ok(word.map(|word| word.into_iter().rev().collect()))
        };
        let outcome = match search(&formula, &automata, &limited) {
            Err(Refusal::States(_)) => backwards(),
            outcome => outcome,
        };
        if !matches!(outcome, Err(Refusal::States(_))) || turn >= limits.max_states {
            return outcome;
        }
        turn = turn.saturating_mul(TURN_GROWTH);
    }
}

/// The formula of a language. The automata that it refers to are appended to `automata`.
fn formula(
    aligned: &Aligned,
    language: &Language,
    automata: &mut Vec<Automaton>,
    limits: &Limits,
) -> Result<Formula, Refusal> {
    let is_boolean = |language: &Language| {
        matches!(
            language.form(),
            Form::Intersection(_) | Form::Difference(_) | Form::SymmetricDifference(_)
        )
    };
    let mut of = |part| formula(aligned, part, automata, limits);
    Ok(match language.form() {
        Form::Intersection(parts) => Formula::All(parts.iter().map(of).try_collect()?),
        Form::Union(parts) if parts.iter().any(is_boolean) => {
            Formula::Any(parts.iter().map(of).try_collect()?)
        }
        Form::Difference([left, right]) => {
            Formula::All(vec![of(left)?, Formula::Not(of(right)?.into())])
        }
        Form::SymmetricDifference([left, right]) => {
            Formula::Unequal([of(left)?, of(right)?].into())
        }
        _ => {
            automata.push(aligned.automaton(language, limits)?.trim().into_owned());
            let bytes: usize = automata.iter().map(Automaton::footprint).sum();
            // Their mirror images take as much again.
            limits.admit(0, 2 * bytes)?;
            Formula::Accepts(automata.len() - 1)
        }
    })
}

fn search(
    formula: &Formula,
    automata: &[Automaton],
    limits: &Limits,
) -> Result<Option<Vec<Class>>, Refusal> {
    let mut scratch = automata
        .iter()
        .map(|automaton| StateSet::new(automaton.states()))
        .collect_vec();
    let mut closed = |position: usize, states: &[State]| {
        let set = &mut scratch[position];
        set.clear();
        set.extend(states);
        set.close(|state| automata[position].epsilon(state));
        set.members()
            .iter()
            .copied()
            .sorted_unstable()
            .collect_vec()
    };
    let classes = automata
        .first()
        .map_or(&[][..], |automaton| automaton.alphabet().classes());

    let start: Tuple = (0..automata.len())
        .map(|position| closed(position, automata[position].initial()))
        .collect();
    let mut seen: HashSet<Tuple> = [start.clone()].into();
    let mut queue = VecDeque::from([start]);
    let mut trail = Trail::default();
    let mut node = 0;
    let mut bytes = 0;
    while let Some(tuple) = queue.pop_front() {
        let accepts = |position: usize| automata[position].any_accepts(&tuple[position]);
        if formula.value(&|position| Some(accepts(position))) == Some(true) {
            return Ok(Some(trail.word(node)));
        }
        for &class in classes {
            let step = |(position, states): (usize, &Vec<State>)| {
                let targets = automata[position].targets(states, class).collect_vec();
                closed(position, &targets)
            };
            let next: Tuple = tuple.iter().enumerate().map(step).collect();
            // An automaton whose subset is empty rejects every continuation.
            let will_accept = |position: usize| next[position].is_empty().then_some(false);
            let is_dead = formula.value(&will_accept) == Some(false);
            if !is_dead && seen.insert(next.clone()) {
                bytes += next
                    .iter()
                    .map(|states| BYTES_PER_SUBSET + BYTES_PER_MEMBER * states.len())
                    .sum::<usize>();
                trail.push(node, class);
                queue.push_back(next);
            }
        }
        limits.admit(seen.len(), bytes)?;
        node += 1;
    }
    Ok(None)
}
