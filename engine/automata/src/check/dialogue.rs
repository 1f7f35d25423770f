//! A witness about Mealy or Moore machines, as what they are given and what they answer.
//!
//! Such a machine is an automaton whose states all accept, and whose symbols are `input/output`.

use std::collections::BTreeSet;

use crate::{Automaton, Limits, Refusal, State, StateSet, Symbol, SymbolSet};

/// What some machines answer to the inputs of a word.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dialogue {
    /// The inputs. A Moore machine answers once before its first input, and that step has an empty
    /// one.
    pub inputs: Vec<String>,
    /// For each machine and step, the outputs that it can give after the steps before. There are
    /// none where it does not take the input.
    pub outputs: Vec<Vec<Vec<String>>>,
    /// For each machine, its inputs that some other machine lacks.
    pub unshared: Vec<Vec<String>>,
}

fn input_of(name: &str) -> &str {
    name.split_once('/').map_or(name, |(input, _)| input)
}

fn output_of(name: &str) -> &str {
    name.split_once('/').map_or("", |(_, output)| output)
}

fn is_machine(automaton: &Automaton) -> bool {
    let alphabet = automaton.alphabet();
    let has_only_names = alphabet.spans().is_empty() && !alphabet.has_assignments();
    has_only_names
        && alphabet.names().next().is_some()
        && alphabet.names().all(|name| name.contains('/'))
        && !automaton.accepting().contains(&false)
}

fn inputs(machine: &Automaton) -> BTreeSet<&str> {
    machine
        .alphabet()
        .names()
        .map(input_of)
        .filter(|input| !input.is_empty())
        .collect()
}

/// For each machine, its inputs that some other machine lacks.
fn unshared(machines: &[&Automaton]) -> Vec<Vec<String>> {
    let all: Vec<_> = machines.iter().map(|machine| inputs(machine)).collect();
    let is_unshared = |input: &&&str| all.iter().any(|others| !others.contains(**input));
    all.iter()
        .map(|own| {
            own.iter()
                .filter(is_unshared)
                .map(|&input| input.into())
                .collect()
        })
        .collect()
}

/// For each symbol of a word, the outputs that a machine can give to its input at that point.
fn outputs(machine: &Automaton, word: &[Symbol]) -> Vec<Vec<String>> {
    let mut current = StateSet::new(machine.states());
    current.extend(machine.initial());

    let mut outputs = Vec::with_capacity(word.len());
    for symbol in word {
        current.close(|state| machine.epsilon(state));
        let given = symbol.to_string();
        let is_offered = |name: &&str| {
            input_of(name) == input_of(&given)
                && !targets(machine, &current, &Symbol::new(name)).is_empty()
        };
        let offered = machine.alphabet().names().filter(is_offered);
        outputs.push(offered.map(|name| output_of(name).into()).collect());

        let next = targets(machine, &current, symbol);
        current.clear();
        current.extend(&next);
    }
    outputs
}

fn targets(machine: &Automaton, states: &StateSet, symbol: &Symbol) -> Vec<State> {
    match machine.alphabet().class_of(symbol) {
        Some(class) => machine.targets(states.members(), class).collect(),
        None => Vec::new(),
    }
}

/// A word as a dialogue with each of some automata, if they are all Mealy or Moore machines.
pub fn dialogue(machines: &[&Automaton], word: &[Symbol]) -> Option<Dialogue> {
    if !machines.iter().all(|machine| is_machine(machine)) {
        return None;
    }
    Some(Dialogue {
        inputs: word
            .iter()
            .map(|symbol| input_of(&symbol.to_string()).into())
            .collect(),
        outputs: machines
            .iter()
            .map(|machine| outputs(machine, word))
            .collect(),
        unshared: unshared(machines),
    })
}

/// Mealy or Moore machines without the inputs that any of them lacks.
pub fn on_shared_inputs(
    machines: &[&Automaton],
    limits: &Limits,
) -> Result<Vec<Automaton>, Refusal> {
    let restricted = |(machine, unshared): (&&Automaton, Vec<String>)| {
        let is_shared = |name: &&str| unshared.iter().all(|input| input != input_of(name));
        let shared = SymbolSet::from_names(machine.alphabet().names().filter(is_shared));
        machine.over(&shared, limits)
    };
    machines
        .iter()
        .zip(unshared(machines))
        .map(restricted)
        .collect()
}
