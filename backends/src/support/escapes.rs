//! The product of an NFA with a DFA that is meant to accept all of its words. It is polynomial.

use nerode_automata::{Class, Context, Dfa, Nfa, Refusal, State, Trail, bits};

use super::buckets::Buckets;

/// Shortest words that lead the trim NFA, which has no ε-moves, to a state that does not `fit` that of
/// the DFA, or on which the DFA has no way to go. There is at most one for each state of the DFA.
/// Each transition that is followed is a step.
pub fn escapes(
    nfa: &Nfa,
    dfa: &Dfa,
    fit: impl Fn(State, State) -> bool,
    context: &mut Context,
) -> Result<Vec<Vec<Class>>, Refusal> {
    let Some(start) = dfa.start() else {
        return Ok(nfa.initial().iter().take(1).map(|_| Vec::new()).collect());
    };
    let words = nfa.states().div_ceil(64);
    context.limits().admit(0, 8 * words * dfa.states())?;
    let (mut seen, mut has_failed) = (vec![0; words * dfa.states()], vec![false; dfa.states()]);
    let (mut found, mut trail) = (Vec::new(), Trail::default());
    // The states that a word is the first to bring to its state of the DFA lie together in `states`.
    let (mut queue, mut states) = (vec![(start, nfa.initial().len())], nfa.initial().to_vec());
    nfa.initial().iter().for_each(|&state| bits::insert(&mut seen[start.index() * words..], state));
    let mut buckets = Buckets::default();
    buckets.reset(nfa.alphabet().class_count());
    let (mut word, mut first) = (0, 0);
    while let Some(&(partner, end)) = queue.get(word) {
        let reached = &states[std::mem::replace(&mut first, end)..end];
        if !reached.iter().all(|&state| fit(state, partner)) {
            found.extend((!std::mem::replace(&mut has_failed[partner], true)).then(|| trail.word(word)));
        } else {
            for (class, target) in reached.iter().flat_map(|&state| nfa.row(state).iter()) {
                buckets.push(class, target);
            }
        }
        for (class, targets) in buckets.iter() {
            context.spend(2 + targets.len())?;
            if let Some(next) = dfa.step(partner, class) {
                let (seen, known) = (&mut seen[next.index() * words..][..words], states.len());
                states.extend(targets.iter().filter(|&&target| bits::insert_new(seen, target)));
                if states.len() > known {
                    queue.push((next, states.len()));
                    trail.push(word, class);
                }
            } else if !std::mem::replace(&mut has_failed[partner], true) {
                found.push([trail.word(word), vec![class]].concat());
            }
        }
        buckets.clear();
        if word % 1024 == 0 {
            context.limits().admit(0, 8 * seen.len() + 8 * states.len() + 48 * queue.len())?;
        }
        word += 1;
    }
    Ok(found)
}
