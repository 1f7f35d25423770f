//! What is left of the words of one language when those of another are taken off an end.

use hashbrown::HashSet;

use super::mirror::reverse;
use crate::ids::states_where;
use crate::{Automaton, Context, Edge, Limits, Nfa, Pair, Refusal, State};

/// A pair stands in a table that doubles as it grows, and on a stack.
const BYTES_PER_PAIR: usize = 32;

/// The words y such that `automaton` accepts xy for some word x of `prefixes`.
pub fn left_quotient(
    automaton: &Automaton,
    prefixes: &Automaton,
    limits: &Limits,
) -> Result<Automaton, Refusal> {
    let pair = Pair::new(automaton, prefixes, limits)?;
    let whole = pair.left();
    let initial = states_after(whole, pair.right(), limits)?;
    let edges: Vec<Edge> = whole.edges().collect();
    let accepting = whole.accepting().into();
    Ok(Nfa::assemble(whole.alphabet().clone(), initial, accepting, &edges).into())
}

/// The words x such that `automaton` accepts xy for some word y of `suffixes`.
pub fn right_quotient(
    automaton: &Automaton,
    suffixes: &Automaton,
    limits: &Limits,
) -> Result<Automaton, Refusal> {
    let mirrored = left_quotient(&reverse(automaton), &reverse(suffixes), limits)?;
    Ok(reverse(&mirrored))
}

/// The states of `automaton` that the words of `prefixes` lead to, by a search of their product.
fn states_after(
    automaton: &Automaton,
    prefixes: &Automaton,
    limits: &Limits,
) -> Result<Vec<State>, Refusal> {
    let mut context = Context::unmetered(limits);
    let mut seen = HashSet::new();
    let mut waiting = Vec::new();
    let mut visit = |pair: (State, State), waiting: &mut Vec<_>| {
        context.spend(1)?;
        if seen.insert(pair) {
            limits.admit(seen.len(), seen.len() * BYTES_PER_PAIR)?;
            waiting.push(pair);
        }
        Ok::<_, Refusal>(())
    };
    for (&state, &other) in itertools::iproduct!(automaton.initial(), prefixes.initial()) {
        visit((state, other), &mut waiting)?;
    }

    let mut is_reached = vec![false; automaton.states()];
    while let Some((state, other)) = waiting.pop() {
        is_reached[state] |= prefixes.accepting()[other];
        for &target in automaton.epsilon(state) {
            visit((target, other), &mut waiting)?;
        }
        for &target in prefixes.epsilon(other) {
            visit((state, target), &mut waiting)?;
        }
        for (class, target) in automaton.row(state).iter() {
            for &other_target in prefixes.row(other).on(class) {
                visit((target, other_target), &mut waiting)?;
            }
        }
    }
    Ok(states_where(&is_reached).collect())
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::testing::random_nfa;
    use crate::{Builder, Symbol, Word, build, check};

    fn just(word: &Word) -> Automaton {
        let mut builder = Builder::new();
        let start = builder.add_state();
        let end = builder.add_state();
        builder.set_initial(start);
        builder.set_accepting(end);
        builder.add_word(start, word.iter().cloned(), end);
        builder.finish().unwrap()
    }

    /// By the definition, y is in the left quotient just if some word of the automaton is a prefix
    /// and then y.
    #[test]
    fn quotients_have_the_words_of_their_definition() {
        let limits = &Limits::default();
        let mut rng = fastrand::Rng::with_seed(5);
        let words: Vec<Word> = (1..=3)
            .flat_map(|length| {
                (0..length)
                    .map(|_| ['a', 'b', 'c'].map(Symbol::from))
                    .multi_cartesian_product()
            })
            .chain([Word::new()])
            .collect();
        let mut answers = [0; 2];
        for _ in 0..100 {
            let whole = Automaton::from(random_nfa(&mut rng, 8, 1));
            let ends = Automaton::from(random_nfa(&mut rng, 5, 1));
            let left = left_quotient(&whole, &ends, limits).unwrap();
            let right = right_quotient(&whole, &ends, limits).unwrap();
            for word in &words {
                let rest = just(word);
                for (quotient, parts) in [(&left, [&ends, &rest]), (&right, [&rest, &ends])] {
                    let joined = build::concatenation(&parts, limits).unwrap();
                    let is_in = !check::disjoint(&[&whole, &joined], limits)
                        .unwrap()
                        .is_yes();
                    assert_eq!(
                        quotient.accepts(word),
                        is_in,
                        "{word:?} of {whole:?} and {ends:?}"
                    );
                    answers[usize::from(is_in)] += 1;
                }
            }
        }
        assert!(answers.iter().all(|&count| count > 300), "{answers:?}");
    }
}
