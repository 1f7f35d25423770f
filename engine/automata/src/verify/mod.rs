//! Checks a backend's answer on its own merits, with plain algorithms that no backend uses.

mod antichain;
mod emptiness;
mod family;
mod flaw;
mod judge;
mod minimality;
mod proof;
mod reversal;
mod successors;

pub use self::flaw::{Flaw, show};
pub use self::judge::Judge;
use crate::determinize::plain_subsets;
use crate::search::least_witness;
use crate::{Automaton, Canonical, Dfa, Limits, Pair, Refusal, State, Task, Trail, Word};

/// What keeps `answer` from being the canonical form of `input`, if anything does. It takes
/// O(m log n) for a bounded number of classes.
pub fn canonical(
    input: &Dfa,
    answer: &Canonical,
    limits: &Limits,
) -> Result<Option<Flaw>, Refusal> {
    let input = Automaton::from(input.clone());
    let result = Automaton::from(answer.0.clone());
    let pair = Pair::new(&input, &result, limits)?;
    if !maps_onto(&pair)
        && let Some(word) = least_witness(Task::Equivalence, &pair, limits)?
    {
        let word = pair.alphabet().spell(&word);
        return Ok(Some(language_flaw(&input, word)));
    }
    Ok(shape(answer))
}

/// Like [`canonical`], for any automaton. An NFA whose subsets are too many is not determinized:
/// the answer is proved against it as it is. That can take exponential time, so a refusal means
/// that the answer is unverified.
pub fn canonized(
    input: &Automaton,
    answer: &Canonical,
    limits: &Limits,
) -> Result<Option<Flaw>, Refusal> {
    let nfa = match input {
        Automaton::Dfa(dfa) => return canonical(dfa, answer, limits),
        Automaton::Nfa(nfa) => nfa,
    };
    if let Some(dfa) = plain_subsets(nfa, limits)? {
        return canonical(&dfa, answer, limits);
    }
    if let Some(flaw) = shape(answer) {
        return Ok(Some(flaw));
    }

    let result = Automaton::from(answer.0.clone());
    let pair = Pair::new(input, &result, limits)?;
    let word = proof::difference(
        &pair.left().to_nfa(),
        &*pair.right().to_dfa(limits)?,
        limits,
    )?;
    Ok(word.map(|word| language_flaw(input, pair.alphabet().spell(&word))))
}

/// The flaw of a result that differs from its input on this word.
fn language_flaw(input: &Automaton, word: Word) -> Flaw {
    Flaw::Language {
        input_accepts: input.accepts(&word),
        word,
    }
}

/// The canonical form of a DFA that is claimed to be minimal.
///
/// A minimal DFA has at most one useless state, its sink. Trimming would hide any others, so they
/// are refused here. But if `check` also finds a graver flaw, the form is returned, so that the
/// caller's own check reports that one.
pub fn from_claimed_minimal(
    minimal: &Dfa,
    check: impl FnOnce(&Canonical) -> Result<Option<Flaw>, Refusal>,
) -> Result<Canonical, Refusal> {
    let canonical = Canonical::from_minimal(minimal);
    let useless = minimal.states() - canonical.states();
    if useless > 1 && check(&canonical)?.is_none() {
        return Err(Refusal::Faulty(format!(
            "the result is not minimal: {useless} states are dead or unreachable"
        )));
    }
    Ok(canonical)
}

/// Like [`canonized`], for one of several answers. Where they differ, one word settles it, and no
/// proof is needed.
pub fn canonized_among<'a>(
    input: &Automaton,
    answer: &Canonical,
    answers: impl IntoIterator<Item = &'a Canonical>,
    limits: &Limits,
) -> Result<Option<Flaw>, Refusal> {
    let others = answers.into_iter().filter(|other| *other != answer);
    for other in others {
        if let Ok(Some(flaw)) = by_comparison(input, [answer, other], &limits.restarted()) {
            return Ok(Some(flaw));
        }
    }
    canonized(input, answer, &limits.with_max_steps(u64::MAX).restarted())
}

/// Of two different answers one is wrong. This is what is wrong with the first, if its shape or a
/// word on which they differ shows that.
fn by_comparison(
    input: &Automaton,
    answers: [&Canonical; 2],
    limits: &Limits,
) -> Result<Option<Flaw>, Refusal> {
    let [ours, theirs] = answers.map(|answer| Automaton::from(answer.0.clone()));
    let pair = Pair::new(&ours, &theirs, limits)?;
    if let Some(word) = Judge::new(Task::Equivalence, &pair, limits).witness()?
        && input.accepts(&word) != ours.accepts(&word)
    {
        return Ok(Some(language_flaw(input, word)));
    }
    Ok(shape(answers[0]))
}

/// What keeps a DFA from being the canonical form of its own language.
fn shape(answer: &Canonical) -> Option<Flaw> {
    let Some(trail) = breadth_first(answer) else {
        return Some(Flaw::Malformed(
            "the states of the result are not numbered breadth first".into(),
        ));
    };
    if answer.trim().states() != answer.states() {
        return Some(Flaw::Malformed("the result has a dead state".into()));
    }
    if let Some(states) = minimality::equivalent_states(answer) {
        let [a, b] = states.map(|state| answer.alphabet.spell(&trail.word(state.index())));
        return Some(Flaw::NotMinimal(a, b));
    }
    if !has_coarsest_classes(answer) {
        return Some(Flaw::Malformed(
            "the classes of the result are not the coarsest".into(),
        ));
    }
    None
}

/// Whether every class has some transition, and no two classes have the same ones.
fn has_coarsest_classes(dfa: &Dfa) -> bool {
    let mut columns = vec![Vec::new(); dfa.alphabet.class_count()];
    for source in State::range(dfa.states()) {
        for (class, target) in dfa.row(source).iter() {
            columns[class].push((source, target));
        }
    }
    columns.sort_unstable();
    columns.is_sorted_by(|a, b| a < b) && columns.iter().all(|column| !column.is_empty())
}

/// Whether each state of the left DFA can be sent to one state of the right, or to its sink, in a
/// way that respects transitions and acceptance. That proves them equivalent in linear time, and
/// it can be done whenever they are and the right one is minimal.
fn maps_onto(pair: &Pair) -> bool {
    let left = pair.left();
    let right = pair.right();
    // The image of each left state that has been reached. `Some(None)` is the sink.
    let mut image: Vec<Option<Option<State>>> = vec![None; left.states()];
    let mut stack = vec![(
        left.initial().first().copied(),
        right.initial().first().copied(),
    )];
    while let Some((state, partner)) = stack.pop() {
        let Some(state) = state else {
            if partner.is_some() {
                return false;
            }
            continue;
        };
        match image[state] {
            Some(known) if known == partner => continue,
            Some(_) => return false,
            None => image[state] = Some(partner),
        }
        if left.accepting()[state] != partner.is_some_and(|partner| right.accepting()[partner]) {
            return false;
        }

        let row = partner
            .map(|partner| right.row(partner))
            .unwrap_or_default();
        stack.extend(left.row(state).beside(row).map(|(_, a, b)| (a, b)));
    }
    true
}

/// The least word to each state, if the states are numbered in the order of those words.
fn breadth_first(dfa: &Dfa) -> Option<Trail> {
    let mut trail = Trail::default();
    let mut reached = 1;
    for state in State::range(dfa.states()) {
        if state.0 >= reached || dfa.start != State(0) {
            return None;
        }
        for (class, target) in dfa.row(state).iter() {
            if target.0 == reached {
                trail.push(state.index(), class);
                reached += 1;
            } else if target.0 > reached {
                return None;
            }
        }
    }
    Some(trail)
}
