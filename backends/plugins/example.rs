//! An example plugin: equivalence by a search of the product. It needs no crate.
//!
//!     rustc -O --edition 2024 --crate-type cdylib backends/plugins/example.rs -o example.so
//!     nerode generate exhaustive --states 3 | nerode compare - --task equivalence --plugin example.so

use std::collections::{BTreeMap, HashSet};
use std::ffi::{c_char, c_int};

// The types of nerode_plugin.h.
#[repr(C)]
pub struct Dfa {
    states: u32,
    symbols: u32,
    start: u32,
    accepting: *const u8,
    offsets: *const u32,
    labels: *const u32,
    targets: *const u32,
}

#[repr(C)]
pub struct Backend {
    name: *const c_char,
    summary: *const c_char,
    flags: u32,
    prepare: extern "C" fn(&Dfa) -> Box<Automaton>,
    release: extern "C" fn(Box<Automaton>),
    minimize: Option<extern "C" fn(&mut Automaton) -> c_int>,
    result: Option<extern "C" fn(&mut Automaton, &mut Dfa) -> c_int>,
    equivalent: Option<extern "C" fn(&Automaton, &Automaton) -> c_int>,
}

#[repr(C)]
pub struct Plugin {
    abi_version: u32,
    backend_count: u32,
    backends: &'static Backend,
}

/// The plugin's own form of a DFA. The last state is a sink.
pub struct Automaton {
    start: usize,
    states: Vec<State>,
}

#[derive(Default)]
struct State {
    accepts: bool,
    /// The target on each label that has one.
    targets: BTreeMap<u32, usize>,
}

impl Automaton {
    fn step(&self, state: usize, label: u32) -> usize {
        let sink = self.states.len() - 1;
        let target = self.states[state].targets.get(&label);
        target.copied().unwrap_or(sink)
    }
}

extern "C" fn prepare(dfa: &Dfa) -> Box<Automaton> {
    // SAFETY: the header gives the lengths of the arrays.
    let read_state = |state| unsafe {
        let first = *dfa.offsets.add(state) as usize;
        let end = *dfa.offsets.add(state + 1) as usize;
        let transition = |at| (*dfa.labels.add(at), *dfa.targets.add(at) as usize);
        State {
            accepts: *dfa.accepting.add(state) == 1,
            targets: (first..end).map(transition).collect(),
        }
    };
    let mut states: Vec<State> = (0..dfa.states as usize).map(read_state).collect();
    states.push(State::default());
    Box::new(Automaton {
        start: dfa.start as usize,
        states,
    })
}

extern "C" fn release(_: Box<Automaton>) {}

extern "C" fn equivalent(left: &Automaton, right: &Automaton) -> c_int {
    let mut stack = vec![[left.start, right.start]];
    let mut seen = HashSet::new();
    while let Some([p, q]) = stack.pop() {
        let [p_state, q_state] = [&left.states[p], &right.states[q]];
        if p_state.accepts != q_state.accepts {
            return 0;
        }
        for &label in p_state.targets.keys().chain(q_state.targets.keys()) {
            let pair = [left.step(p, label), right.step(q, label)];
            if seen.insert(pair) {
                stack.push(pair);
            }
        }
    }
    1
}

#[unsafe(no_mangle)]
pub extern "C" fn nerode_plugin_entry() -> &'static Plugin {
    const BACKEND: Backend = Backend {
        name: c"example-rust".as_ptr(),
        summary: c"searches the product depth first".as_ptr(),
        flags: 0,
        prepare,
        release,
        minimize: None,
        result: None,
        equivalent: Some(equivalent),
    };
    &Plugin {
        abi_version: 1,
        backend_count: 1,
        backends: &BACKEND,
    }
}
