//! Automata on their way into a plugin and out of it.

use std::borrow::Cow;
use std::slice;
use std::sync::Arc;

use nerode_automata::{Alphabet, Automaton, Class, Dfa, Limits, MAX_SIZE, Refusal, Row, State};

use super::abi;

/// Rows as the header lays them out.
struct Transitions {
    offsets: Vec<u32>,
    labels: Vec<Class>,
    targets: Vec<State>,
}

impl Transitions {
    fn new<'a>(rows: impl Iterator<Item = Row<'a>>, count: usize) -> Self {
        let mut all = Self {
            offsets: vec![0],
            labels: Vec::with_capacity(count),
            targets: Vec::with_capacity(count),
        };
        for row in rows {
            all.labels.extend_from_slice(row.classes());
            all.targets.extend_from_slice(row.targets());
            all.offsets.push(all.targets.len() as u32);
        }
        all
    }
}

/// A DFA in the shape that the header promises.
pub struct DfaExport<'a> {
    pub dfa: Cow<'a, Dfa>,
    transitions: Transitions,
}

impl<'a> DfaExport<'a> {
    pub fn new(dfa: &'a Dfa, limits: &Limits) -> Result<Self, Refusal> {
        let mut dfa = if dfa.table().is_some() {
            dfa.without_unreachable()
        } else {
            dfa.trim()
        };
        if dfa.states() == 0 {
            dfa = Cow::Owned(dfa.completed(limits)?);
        }
        let rows = State::range(dfa.states()).map(|state| dfa.row(state));
        let transitions = Transitions::new(rows, dfa.transitions());
        Ok(Self { dfa, transitions })
    }

    /// Its pointers are valid as long as this value is.
    pub fn view(&self) -> abi::Dfa {
        abi::Dfa {
            states: self.dfa.states() as u32,
            symbols: self.dfa.alphabet().class_count() as u32,
            start: self.dfa.start().unwrap_or_default().0,
            accepting: self.dfa.accepting().as_ptr().cast(),
            offsets: self.transitions.offsets.as_ptr(),
            labels: self.transitions.labels.as_ptr().cast(),
            targets: self.transitions.targets.as_ptr().cast(),
        }
    }
}

/// Any automaton in the shape that the header promises for an NFA.
pub struct NfaExport<'a> {
    nfa: Cow<'a, Automaton>,
    transitions: Transitions,
}

impl<'a> NfaExport<'a> {
    pub fn new(automaton: &'a Automaton, limits: &Limits) -> Result<Self, Refusal> {
        let nfa = automaton.for_export(limits)?;
        let rows = State::range(nfa.states()).map(|state| nfa.row(state));
        let transitions = Transitions::new(rows, nfa.transitions());
        Ok(Self { nfa, transitions })
    }

    /// Its pointers are valid as long as this value is.
    pub fn view(&self) -> abi::Nfa {
        abi::Nfa {
            states: self.nfa.states() as u32,
            symbols: self.nfa.alphabet().class_count() as u32,
            initial_count: self.nfa.initial().len() as u32,
            initial: self.nfa.initial().as_ptr().cast(),
            accepting: self.nfa.accepting().as_ptr().cast(),
            offsets: self.transitions.offsets.as_ptr(),
            labels: self.transitions.labels.as_ptr().cast(),
            targets: self.transitions.targets.as_ptr().cast(),
        }
    }
}

/// # Safety
/// Unless it is null, `start` must point to `len` values.
pub unsafe fn array<'a, T>(start: *const T, len: usize) -> Result<&'a [T], String> {
    match len {
        0 => Ok(&[]),
        _ if len > MAX_SIZE => Err(format!("the length {len} is out of range")),
        _ if start.is_null() || !start.is_aligned() => Err("an array is NULL or misaligned".into()),
        // SAFETY: the caller vouches for the length.
        _ => Ok(unsafe { slice::from_raw_parts(start, len) }),
    }
}

/// Copies a DFA of at most `most` states. Each length is checked before anything is read by it.
///
/// # Safety
/// The arrays that are not null must be as long as the header says.
pub unsafe fn import(
    result: &abi::Dfa,
    alphabet: &Arc<Alphabet>,
    most: usize,
) -> Result<Dfa, String> {
    let states = result.states as usize;
    if states == 0 {
        return Ok(Dfa::default());
    }
    if states > most {
        return Err(format!(
            "{states} states are out of range: this input has at most {most}"
        ));
    }

    // SAFETY: the caller vouches for this length.
    let accepting = unsafe { array(result.accepting, states) }?;
    // SAFETY: the caller vouches for this length.
    let offsets = unsafe { array(result.offsets, states + 1) }?;
    let classes = alphabet.class_count();
    let is_row = |start: &u32, end: &u32| start <= end && (end - start) as usize <= classes;
    if offsets[0] != 0 || !offsets.is_sorted_by(is_row) {
        return Err("the offsets are out of range".into());
    }
    if accepting.iter().any(|&flag| flag > 1) {
        return Err("an accepting flag is out of range".into());
    }

    let total = offsets[states] as usize;
    // SAFETY: the caller vouches for the length that the offsets give.
    let labels = unsafe { array(result.labels, total) }?;
    // SAFETY: the caller vouches for the length that the offsets give.
    let targets = unsafe { array(result.targets, total) }?;
    let (labels, targets) = sorted_rows(offsets, labels, targets);
    let accepting = accepting.iter().map(|&flag| flag == 1).collect();
    Dfa::from_rows(
        alphabet.clone(),
        State(result.start),
        accepting,
        offsets[1..].to_vec(),
        labels,
        targets,
    )
    .map_err(|invalid| invalid.to_string())
}

/// Copies the transitions, with each row in the order of its labels.
fn sorted_rows(offsets: &[u32], labels: &[u32], targets: &[u32]) -> (Vec<Class>, Vec<State>) {
    let typed = |(&label, &target)| (Class(label), State(target));
    let mut transitions: Vec<_> = labels.iter().zip(targets).map(typed).collect();
    for row in offsets.windows(2) {
        transitions[row[0] as usize..row[1] as usize].sort_unstable();
    }
    transitions.into_iter().unzip()
}
