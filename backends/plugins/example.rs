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

/// For each state, whether it accepts and its target on each label. The last one is a sink.
pub struct Automaton {
    start: usize,
    states: Vec<(bool, BTreeMap<u32, usize>)>,
}

extern "C" fn prepare(dfa: &Dfa) -> Box<Automaton> {
    // SAFETY: the header gives the lengths of the arrays.
    let state = |state| unsafe {
        let row = *dfa.offsets.add(state) as usize..*dfa.offsets.add(state + 1) as usize;
        (
            *dfa.accepting.add(state) == 1,
            row.map(|at| (*dfa.labels.add(at), *dfa.targets.add(at) as usize))
                .collect(),
        )
    };
    let states = (0..dfa.states as usize)
        .map(state)
        .chain([Default::default()])
        .collect();
    Box::new(Automaton {
        start: dfa.start as usize,
        states,
    })
}

extern "C" fn release(_: Box<Automaton>) {}

extern "C" fn equivalent(left: &Automaton, right: &Automaton) -> c_int {
    let (mut stack, mut seen) = (vec![[left.start, right.start]], HashSet::new());
    while let Some([p, q]) = stack.pop() {
        let ((p_accepts, p), (q_accepts, q)) = (&left.states[p], &right.states[q]);
        if p_accepts != q_accepts {
            return 0;
        }
        let step = |label| {
            [(p, left), (q, right)]
                .map(|(row, side)| *row.get(label).unwrap_or(&(side.states.len() - 1)))
        };
        stack.extend(
            p.keys()
                .chain(q.keys())
                .map(step)
                .filter(|&pair| seen.insert(pair)),
        );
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
