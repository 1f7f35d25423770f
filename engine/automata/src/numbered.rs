//! Automata whose symbols are the numerals from 1, one for each class. Every format can write those,
//! and every program can read them.

use std::sync::Arc;

use crate::{Alphabet, Automaton, Class, Edge, Limits, Nfa, Refusal, Symbol, SymbolSet};

/// The automaton as other people's code gets it. It has some state, and no ε-moves.
pub fn numbered(automaton: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
    let mut numerals = (1..).map(|number: u32| SymbolSet::from_names([number.to_string()]));
    automaton
        .for_export(limits)?
        .map_symbols(|_| Ok(numerals.next().unwrap_or_default()), limits)
}

/// The class that a numeral stands for.
pub fn class(numeral: &str, alphabet: &Alphabet) -> Result<Class, String> {
    let count = alphabet.class_count();
    let number = numeral
        .parse()
        .ok()
        .filter(|number| (1..=count).contains(number));
    number
        .map(|number| Class::new(number - 1))
        .ok_or_else(|| format!("`{numeral:.40}` is no symbol from 1 to {count}"))
}

/// The inverse of [`numbered`].
pub fn restored(automaton: &Automaton, alphabet: &Arc<Alphabet>) -> Result<Automaton, String> {
    let classes = |set: &SymbolSet| -> Result<Vec<Class>, String> {
        set.listed()
            .map(|symbol: Symbol| class(&symbol.to_string(), alphabet))
            .collect()
    };
    let classes: Vec<_> = automaton.alphabet().sets().iter().map(classes).collect();
    let mut edges: Vec<Edge> = Vec::new();
    for (source, class, target) in automaton.edges() {
        let own = classes
            .get(class.index())
            .map_or(Ok(&[Class::EPSILON][..]), |own| own.as_deref())?;
        edges.extend(own.iter().map(|&class| (source, class, target)));
    }
    let nfa = Nfa::from_edges(
        alphabet.clone(),
        automaton.initial().into(),
        automaton.accepting().into(),
        &edges,
    );
    nfa.map(Automaton::from)
        .map_err(|invalid| invalid.to_string())
}
