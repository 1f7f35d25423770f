//! The automata of one state, and the check that operations on several automata share.

use std::sync::Arc;

use crate::{Alphabet, Automaton, Dfa, Nfa, Refusal, State};

/// The automaton of one state that accepts every word over an alphabet.
pub(crate) fn everything(alphabet: &Arc<Alphabet>) -> Automaton {
    let table = vec![State(0); alphabet.class_count()];
    Dfa::from_table(alphabet.clone(), State(0), vec![true], table)
        .expect("the table is complete")
        .into()
}

/// The automaton of one state that accepts no word.
pub(crate) fn nothing(alphabet: &Arc<Alphabet>) -> Automaton {
    Nfa::assemble(alphabet.clone(), vec![State(0)], vec![false], &[]).into()
}

/// Refuses an empty list of operands.
pub(crate) fn require_some(automata: &[&Automaton]) -> Result<(), Refusal> {
    if automata.is_empty() {
        Err(Refusal::Unsupported(
            "at least one automaton is needed".into(),
        ))
    } else {
        Ok(())
    }
}
