//! Automata whose symbols are the numerals from 1, one for each class. Every format can write
//! those, and every program can read them.

use std::sync::Arc;

use crate::{Alphabet, Automaton, Class, Edge, Limits, Nfa, Refusal, Symbol, SymbolSet};

/// The automaton over numerals, as plugins and other programs get it. It has at least one state,
/// and no ε-moves.
pub fn numbered(automaton: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
    let mut numerals = (1..).map(|number: u32| SymbolSet::from_names([number.to_string()]));
    automaton
        .for_export(limits)?
        .map_symbols(|_| Ok(numerals.next().unwrap_or_default()), limits)
}

/// The class that a numeral stands for.
pub fn class(numeral: &str, alphabet: &Alphabet) -> Result<Class, String> {
    let count = alphabet.class_count();
    match numeral.parse() {
        Ok(number) if (1..=count).contains(&number) => Ok(Class::new(number - 1)),
        _ => Err(format!("`{numeral:.40}` is no symbol from 1 to {count}")),
    }
}

/// The inverse of [`numbered`].
pub fn restored(automaton: &Automaton, alphabet: &Arc<Alphabet>) -> Result<Automaton, String> {
    let classes_of = |set: &SymbolSet| -> Result<Vec<Class>, String> {
        set.listed()
            .map(|symbol: Symbol| class(&symbol.to_string(), alphabet))
            .collect()
    };
    // A symbol that is not one of the numerals is an error only if some transition reads it.
    let classes: Vec<_> = automaton.alphabet().sets().iter().map(classes_of).collect();

    let mut edges: Vec<Edge> = Vec::new();
    for (source, class, target) in automaton.edges() {
        let own = match class {
            Class::EPSILON => &[Class::EPSILON],
            _ => classes[class].as_deref()?,
        };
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
