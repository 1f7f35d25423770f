//! Checks a backend's answer on its own merits, with plain algorithms that no backend uses.

mod emptiness;
mod family;
mod flaw;
mod judge;
mod minimality;
mod proof;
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
    let sides = [Automaton::from(input.clone()), answer.0.clone().into()];
    let pair = Pair::new(&sides[0], &sides[1], limits)?;
    if !maps_onto(&pair)
        && let Some(word) = least_witness(Task::Equivalence, &pair, limits)?
    {
        let word = pair.alphabet().spell(&word);
        return Ok(Some(Flaw::Language {
            input_accepts: sides[0].accepts(&word),
            word,
        }));
    }
    Ok(shape(answer))
}

/// Like [`canonical`], for any automaton. An NFA whose subsets are too many is not determinized: the
/// answer is proved against it as it is. That can take exponential time, so a refusal means that the
/// answer is unverified.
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
    } else if let Some(flaw) = shape(answer) {
        return Ok(Some(flaw));
    }
    let result = Automaton::from(answer.0.clone());
    let pair = Pair::new(input, &result, limits)?;
    let word = proof::difference(
        &pair.left().to_nfa(),
        &*pair.right().to_dfa(limits)?,
        limits,
    )?;
    Ok(word
        .map(|word| pair.alphabet().spell(&word))
        .map(|word| Flaw::Language {
            input_accepts: input.accepts(&word),
            word,
        }))
}

/// The canonical form that someone's minimal DFA stands for. Trimming must not hide states that should
/// have been merged. Where `check` finds a graver flaw as well, that is left for the caller's own check to show.
pub fn claimed(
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

/// Like [`canonized`], for one of several answers. Where they differ, one word settles it, and no proof is needed.
pub fn among<'a>(
    input: &Automaton,
    answer: &Canonical,
    answers: impl IntoIterator<Item = &'a Canonical>,
    limits: &Limits,
) -> Result<Option<Flaw>, Refusal> {
    let mut others = answers.into_iter().filter(|other| *other != answer);
    match others.find_map(|other| beside(input, [answer, other], &limits.restarted()).ok()?) {
        None => canonized(input, answer, &limits.with_max_steps(u64::MAX).restarted()),
        flaw => Ok(flaw),
    }
}

/// Of two different answers one is wrong. This is what is wrong with the first, if one word shows that.
fn beside(
    input: &Automaton,
    answers: [&Canonical; 2],
    limits: &Limits,
) -> Result<Option<Flaw>, Refusal> {
    let [ours, theirs] = answers.map(|answer| Automaton::from(answer.0.clone()));
    let word = Judge::new(
        Task::Equivalence,
        &Pair::new(&ours, &theirs, limits)?,
        limits,
    )
    .witness()?;
    let shows = |word: &Word| input.accepts(word) != ours.accepts(word);
    let flaw = word.filter(shows).map(|word| Flaw::Language {
        input_accepts: input.accepts(&word),
        word,
    });
    Ok(flaw.or_else(|| shape(answers[0])))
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
    let mut columns = vec![Vec::new(); answer.alphabet.class_count()];
    for source in State::range(answer.states()) {
        answer
            .row(source)
            .iter()
            .for_each(|(class, target)| columns[class].push((source, target)));
    }
    columns.sort_unstable();
    let coarsest =
        columns.is_sorted_by(|a, b| a < b) && columns.iter().all(|column| !column.is_empty());
    (!coarsest).then(|| Flaw::Malformed("the classes of the result are not the coarsest".into()))
}

/// Whether each state of the left DFA can be sent to one state of the right, or to its sink, in a
/// way that respects transitions and acceptance. That proves them equivalent in linear time, and
/// it can be done whenever they are and the right one is minimal.
fn maps_onto(pair: &Pair) -> bool {
    let (left, right) = (pair.left(), pair.right());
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
        match image[state].replace(partner) {
            Some(known) if known == partner => {}
            None if left.accepting()[state]
                == partner.is_some_and(|partner| right.accepting()[partner]) =>
            {
                let row = partner
                    .map(|partner| right.row(partner))
                    .unwrap_or_default();
                stack.extend(left.row(state).beside(row).map(|(_, a, b)| (a, b)));
            }
            _ => return false,
        }
    }
    true
}

/// The least word to each state, if the states are numbered in the order of those words.
fn breadth_first(dfa: &Dfa) -> Option<Trail> {
    let (mut trail, mut reached) = (Trail::default(), 1);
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
