//! DFAs on their way into a plugin and out of it.

use std::borrow::Cow;
use std::slice;

use nerode_automata::{Canonical, Class, Dfa, Limits, Refusal, State, verify};

use super::abi;

/// The arrays that a plugin is shown.
pub struct Export<'a> {
    pub dfa: Cow<'a, Dfa>,
    offsets: Vec<u32>,
    labels: Vec<Class>,
    targets: Vec<State>,
}

impl<'a> Export<'a> {
    /// Gives a DFA the shape that the header promises.
    pub fn new(dfa: &'a Dfa, limits: &Limits) -> Result<Self, Refusal> {
        let mut dfa = if dfa.table().is_some() { dfa.without_unreachable() } else { dfa.trim() };
        if dfa.states() == 0 {
            dfa = Cow::Owned(dfa.completed(limits)?);
        }
        let mut offsets = Vec::with_capacity(dfa.states() + 1);
        let (mut labels, mut targets) =
            (Vec::with_capacity(dfa.transitions()), Vec::with_capacity(dfa.transitions()));
        offsets.push(0);
        for row in State::range(dfa.states()).map(|state| dfa.row(state)) {
            labels.extend_from_slice(row.classes());
            targets.extend_from_slice(row.targets());
            offsets.push(targets.len() as u32);
        }
        Ok(Self { dfa, offsets, labels, targets })
    }

    /// Its pointers are valid as long as this value is.
    pub fn view(&self) -> abi::Dfa {
        abi::Dfa {
            states: self.dfa.states() as u32,
            symbols: self.dfa.alphabet().class_count() as u32,
            start: self.dfa.start().unwrap_or_default().0,
            accepting: self.dfa.accepting().as_ptr().cast(),
            offsets: self.offsets.as_ptr(),
            labels: self.labels.as_ptr().cast(),
            targets: self.targets.as_ptr().cast(),
        }
    }
}

/// Copies what a plugin says is the minimal DFA of `input`. Each length is checked against the input
/// before anything is read by it.
///
/// # Safety
/// The arrays that are not null must be as long as the header says.
pub unsafe fn import(result: &abi::Dfa, input: &Dfa) -> Result<Dfa, String> {
    unsafe fn array<'a, T>(start: *const T, len: usize) -> Result<&'a [T], String> {
        match len {
            0 => Ok(&[]),
            _ if start.is_null() || !start.is_aligned() => Err("an array is NULL or misaligned".into()),
            // SAFETY: the caller vouches for the length.
            _ => Ok(unsafe { slice::from_raw_parts(start, len) }),
        }
    }
    let (states, classes) = (result.states as usize, input.alphabet().class_count());
    if states == 0 {
        return Ok(Dfa::default());
    } else if states > input.states() + 1 {
        return Err(format!("{states} states are out of range for an input of {}", input.states()));
    }
    // SAFETY: the caller vouches for these lengths.
    let (accepting, offsets) =
        unsafe { (array(result.accepting, states)?, array(result.offsets, states + 1)?) };
    if offsets[0] != 0 || !offsets.is_sorted_by(|a, b| a <= b && (b - a) as usize <= classes) {
        return Err("the offsets are out of range".into());
    } else if accepting.iter().any(|&flag| flag > 1) {
        return Err("an accepting flag is out of range".into());
    }
    let total = offsets[states] as usize;
    // SAFETY: and for this one.
    let (labels, targets) = unsafe { (array(result.labels, total)?, array(result.targets, total)?) };
    let mut moves: Vec<(Class, State)> =
        labels.iter().zip(targets).map(|(&a, &b)| (Class(a), State(b))).collect();
    offsets.windows(2).for_each(|row| moves[row[0] as usize..row[1] as usize].sort_unstable());
    let (labels, targets) = moves.into_iter().unzip();
    let accepting = accepting.iter().map(|&flag| flag == 1).collect();
    Dfa::from_rows(
        input.alphabet().clone(),
        State(result.start),
        accepting,
        offsets[1..].to_vec(),
        labels,
        targets,
    )
    .map_err(|invalid| invalid.to_string())
}

/// The canonical form that a result stands for. Trimming must not hide states that it should have
/// merged. Where it has a graver flaw as well, that is left for the caller's check to show.
pub fn canonical(result: &Dfa, input: &Dfa, limits: &Limits) -> Result<Canonical, Refusal> {
    let canonical = Canonical::from_minimal(result);
    let useless = result.states() - canonical.states();
    if useless > 1 && verify::canonical(input, &canonical, limits)?.is_none() {
        return Err(Refusal::Faulty(format!(
            "the result is not minimal: {useless} states are dead or unreachable"
        )));
    }
    Ok(canonical)
}
