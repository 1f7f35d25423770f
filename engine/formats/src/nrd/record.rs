//! One automaton in a block.

use std::sync::Arc;

use nerode_automata::{Alphabet, Automaton, Class, Dfa, Nfa, State};

use super::bits::{Cursor, Malformed, put_array, put_number, width};

/// What an entry of a block is. `NAMED` is added to any but the first.
pub const TINY_RUN: usize = 0;
const COMPLETE_DFA: usize = 1;
const PARTIAL_DFA: usize = 2;
const NFA: usize = 3;
pub const NAMED: usize = 4;

/// An automaton encoded apart from any block, which a worker can do.
pub struct Packed {
    pub kind: usize,
    pub name: Option<String>,
    pub alphabet: Arc<Alphabet>,
    pub body: Vec<u8>,
}

impl Packed {
    pub fn new(name: Option<&str>, automaton: &Automaton) -> Self {
        let states = automaton.states();
        let mut body =
            Vec::with_capacity(24 + (states + automaton.transitions() * width(states)) / 8);
        put_number(&mut body, states);
        put_array(&mut body, 1, automaton.accepting(), |&accepts| {
            accepts.into()
        });
        put_number(&mut body, automaton.initial().len());
        put_array(&mut body, width(states), automaton.initial(), |state| {
            state.0
        });

        let kind = match automaton {
            Automaton::Dfa(dfa) if let Some(table) = dfa.table() => {
                put_array(&mut body, width(states), table, |target| target.0);
                COMPLETE_DFA
            }
            _ => {
                put_rows(&mut body, automaton);
                if matches!(automaton, Automaton::Dfa(_)) {
                    PARTIAL_DFA
                } else {
                    NFA
                }
            }
        };
        Self {
            kind,
            name: name.map(String::from),
            alphabet: automaton.alphabet().clone(),
            body,
        }
    }
}

/// Appends the transitions state by state: how many each state has, all their classes, and all
/// their targets. ε has the number after the last class.
fn put_rows(body: &mut Vec<u8>, automaton: &Automaton) {
    let states = automaton.states();
    let classes = automaton.alphabet().class_count();
    let mut degrees = Vec::with_capacity(states);
    let mut moves = Vec::with_capacity(automaton.transitions());
    for state in State::range(states) {
        let before = moves.len();
        automaton.moves(state).for_each(|step| moves.push(step));
        degrees.push((moves.len() - before) as u32);
    }

    let degree_width = width(degrees.iter().max().map_or(0, |&most| most as usize + 1));
    put_number(body, degree_width);
    put_array(body, degree_width, &degrees, |&degree| degree);
    put_array(body, width(classes + 1), &moves, |(class, _)| {
        class.0.min(classes as u32)
    });
    put_array(body, width(states), &moves, |(_, target)| target.0);
}

/// The transitions of all states, one row after another.
struct Rows {
    /// For each state, where its row ends.
    ends: Vec<u32>,
    labels: Vec<Class>,
    targets: Vec<State>,
}

/// The inverse of [`put_rows`].
fn decode_rows(states: usize, classes: usize, cursor: &mut Cursor) -> Result<Rows, Malformed> {
    let degree_width = cursor.number()?;
    let mut ends = cursor.array(degree_width, states, |degree| degree)?;
    let mut total = 0u32;
    for end in &mut ends {
        total = total
            .checked_add(*end)
            .ok_or("an automaton has too many transitions")?;
        *end = total;
    }

    let label = |class: u32| {
        if class as usize == classes {
            Class::EPSILON
        } else {
            Class(class)
        }
    };
    let labels = cursor.array(width(classes + 1), total as usize, label)?;
    let targets = cursor.array(width(states), total as usize, State)?;
    Ok(Rows {
        ends,
        labels,
        targets,
    })
}

/// Decodes the body of a [`Packed`] automaton.
pub fn decode(
    kind: usize,
    alphabet: Arc<Alphabet>,
    cursor: &mut Cursor,
) -> Result<Automaton, Malformed> {
    let states = cursor.number()?;
    let classes = alphabet.class_count();
    let accepting = cursor.array(1, states, |bit| bit == 1)?;
    let initial_count = cursor.number()?;
    let initial = cursor.array(width(states), initial_count, State)?;
    if kind != NFA && initial.len() != states.min(1) {
        return Err("a DFA does not have exactly one start state".into());
    }
    let start = initial.first().copied().unwrap_or_default();
    if kind == COMPLETE_DFA {
        let table = cursor.array(width(states), states.saturating_mul(classes), State)?;
        return Dfa::from_table(alphabet, start, accepting, table)
            .map(Automaton::from)
            .map_err(|invalid| invalid.to_string());
    }

    let Rows {
        ends,
        labels,
        targets,
    } = decode_rows(states, classes, cursor)?;
    let automaton = if kind == PARTIAL_DFA {
        Dfa::from_rows(alphabet, start, accepting, ends, labels, targets).map(Automaton::from)
    } else {
        let mut edges = Vec::with_capacity(targets.len());
        for (source, &end) in State::range(states).zip(&ends) {
            edges.extend((edges.len()..end as usize).map(|at| (source, labels[at], targets[at])));
        }
        Nfa::from_edges(alphabet, initial, accepting, &edges).map(Automaton::from)
    };
    automaton.map_err(|invalid| invalid.to_string())
}
