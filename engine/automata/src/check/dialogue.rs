//! A witness about Mealy or Moore machines, as what they are given and what they answer.
//!
//! Such a machine is an automaton whose states all accept, and whose symbols are `input/output`.

use std::collections::BTreeSet;

use crate::{Automaton, Limits, Refusal, StateSet, Symbol, SymbolSet};

/// What some machines answer to the inputs of a word.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dialogue {
    /// The inputs. A Moore machine answers once before its first input, and that step has an empty one.
    pub inputs: Vec<String>,
    /// For each machine and step, the outputs that it can give after the steps before. There are none
    /// where it does not take the input.
    pub outputs: Vec<Vec<Vec<String>>>,
    /// For each machine, its inputs that some other machine lacks.
    pub unshared: Vec<Vec<String>>,
}

fn halves(name: &str) -> (&str, &str) {
    name.split_once('/').unwrap_or((name, ""))
}

fn is_machine(automaton: &Automaton) -> bool {
    let (alphabet, mut names) = (
        automaton.alphabet(),
        automaton.alphabet().names().peekable(),
    );
    let is_named =
        alphabet.spans().is_empty() && !alphabet.has_assignments() && names.peek().is_some();
    is_named && names.all(|name| name.contains('/')) && !automaton.accepting().contains(&false)
}

fn inputs(machine: &Automaton) -> BTreeSet<&str> {
    machine
        .alphabet()
        .names()
        .map(|name| halves(name).0)
        .filter(|input| !input.is_empty())
        .collect()
}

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

fn outputs(machine: &Automaton, word: &[Symbol]) -> Vec<Vec<String>> {
    let (alphabet, mut current) = (machine.alphabet(), StateSet::new(machine.states()));
    current.extend(machine.initial());
    let step = |symbol: &Symbol| {
        current.close(|state| machine.epsilon(state));
        let targets = |symbol: &Symbol| -> Vec<_> {
            let on = |class| {
                current
                    .members()
                    .iter()
                    .flat_map(move |&state| machine.row(state).on(class))
            };
            alphabet
                .class_of(symbol)
                .into_iter()
                .flat_map(on)
                .copied()
                .collect()
        };
        let given = symbol.to_string();
        let is_offered = |name: &&str| {
            halves(name).0 == halves(&given).0 && !targets(&Symbol::new(name)).is_empty()
        };
        let (outputs, next) = (
            alphabet
                .names()
                .filter(is_offered)
                .map(|name| halves(name).1.into())
                .collect(),
            targets(symbol),
        );
        current.clear();
        current.extend(&next);
        outputs
    };
    word.iter().map(step).collect()
}

/// A word as a dialogue with each of some automata, if they are all Mealy or Moore machines.
pub fn dialogue(machines: &[&Automaton], word: &[Symbol]) -> Option<Dialogue> {
    machines
        .iter()
        .all(|machine| is_machine(machine))
        .then(|| Dialogue {
            inputs: word
                .iter()
                .map(|symbol| halves(&symbol.to_string()).0.into())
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
        let is_shared = |name: &&str| unshared.iter().all(|input| input != halves(name).0);
        machine.over(
            &SymbolSet::from_names(machine.alphabet().names().filter(is_shared)),
            limits,
        )
    };
    machines
        .iter()
        .zip(unshared(machines))
        .map(restricted)
        .collect()
}
