//! The regex-automata crate as a program of `nerode bench`: a pattern in, its minimal DFA out.
//!
//! The way from the crate's NFA to its minimal DFA is timed. That DFA reads UTF-8 bytes, so it is
//! then turned into one that reads characters, for Nerode to check.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::error::Error;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use regex_automata::dfa::{Automaton, StartKind, dense};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::primitives::StateID;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use serde_json::{Value, json};

type Dfa = dense::DFA<Vec<u32>>;

/// The exit status that tells Nerode that the pattern is declined.
const DECLINED: u8 = 3;
/// A shorter run is made again, as it is for Nerode's own backends.
const SHORT_RUN: Duration = Duration::from_millis(10);
/// The bits of a code point that a continuation byte of UTF-8 holds.
const CONTINUATION_BITS: u32 = 6;

/// The code points `first..=last` lead to `target`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Range {
    first: u32,
    last: u32,
    target: StateID,
}

/// The transitions of one state, in the order of their code points.
type Row = Vec<Range>;

/// The rows that [`continuations`] has found, by their state and number of bytes.
type Cache = HashMap<(StateID, u32), Row>;

/// A state of the DFA that reads characters.
#[derive(Clone, PartialEq, Eq, Hash)]
struct CharacterState {
    is_accepting: bool,
    row: Row,
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::from(DECLINED)
        }
    }
}

fn run() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os()
        .nth(1)
        .ok_or("name a file with a pattern")?;
    let text = std::fs::read_to_string(path)?;
    let nfa = thompson::Compiler::new()
        .configure(thompson::Config::new().which_captures(WhichCaptures::None))
        .build(text.trim_end_matches(['\r', '\n']))?;

    let config = dense::Config::new()
        .match_kind(MatchKind::All)
        .start_kind(StartKind::Anchored);
    let build = || {
        let started = Instant::now();
        let dfa = dense::Builder::new()
            .configure(config.clone().accelerate(false).minimize(true))
            .build_from_nfa(&nfa);
        dfa.map(|dfa| (dfa, started.elapsed())).map_err(Box::new)
    };
    let (mut dfa, mut time) = build()?;
    if time < SHORT_RUN {
        (dfa, time) = build()?;
    }

    println!("{}", over_characters(&dfa)?);
    eprintln!("seconds: {}", time.as_secs_f64());
    Ok(())
}

/// Where `bytes` more continuation bytes lead from a state. The code points of the row have only
/// the bits of those bytes.
fn continuations(dfa: &Dfa, state: StateID, bytes: u32, cache: &mut Cache) -> Row {
    if dfa.is_dead_state(state) {
        return Vec::new();
    }
    if bytes == 0 {
        return vec![Range {
            first: 0,
            last: 0,
            target: state,
        }];
    }
    if let Some(row) = cache.get(&(state, bytes)) {
        return row.clone();
    }

    let mut row = Vec::new();
    for bits in 0..1u8 << CONTINUATION_BITS {
        let next = dfa.next_state(state, 0x80 | bits);
        let base = u32::from(bits) << (CONTINUATION_BITS * (bytes - 1));
        append(&mut row, base, continuations(dfa, next, bytes - 1, cache));
    }
    cache.insert((state, bytes), row.clone());
    row
}

/// Appends ranges with `base` added to their code points, and merges neighbours that have one
/// target.
fn append(row: &mut Row, base: u32, ranges: Row) {
    for mut range in ranges {
        range.first += base;
        range.last += base;
        match row.last_mut() {
            Some(previous)
                if previous.last + 1 == range.first && previous.target == range.target =>
            {
                previous.last = range.last
            }
            _ => row.push(range),
        }
    }
}

fn character_state(dfa: &Dfa, state: StateID, cache: &mut Cache) -> CharacterState {
    let mut row = Vec::new();
    // These are the bytes that can begin a character. Their leading ones tell its length.
    for lead in (0..=0x7f).chain(0xc2..=0xf4u8) {
        let bytes = lead.leading_ones().saturating_sub(1);
        let bits = lead & (0x7f >> lead.leading_ones());
        let base = u32::from(bits) << (CONTINUATION_BITS * bytes);
        let next = dfa.next_state(state, lead);
        append(&mut row, base, continuations(dfa, next, bytes, cache));
    }
    CharacterState {
        is_accepting: dfa.is_match_state(dfa.next_eoi_state(state)),
        row,
    }
}

/// The DFA over characters, in Nerode's JSON format.
fn over_characters(dfa: &Dfa) -> Result<Value, Box<dyn Error>> {
    let mut cache = Cache::new();
    let mut states = Vec::new();
    let mut number_of_state = HashMap::new();
    let mut number_of_id = HashMap::new();

    // The crate reports a match one byte late, so its states also remember whether the one before
    // accepted. States that differ only in that have the same `CharacterState`, and become one.
    let start = dfa.start_state(&start::Config::new().anchored(Anchored::Yes))?;
    let mut waiting = vec![start];
    while let Some(id) = waiting.pop() {
        if number_of_id.contains_key(&id) {
            continue;
        }
        let number = match number_of_state.entry(character_state(dfa, id, &mut cache)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                let number = states.len();
                waiting.extend(new.key().row.iter().map(|range| range.target));
                states.push(new.key().clone());
                new.insert(number);
                number
            }
        };
        number_of_id.insert(id, number);
    }
    Ok(to_json(&states, &number_of_id))
}

fn to_json(states: &[CharacterState], number_of_id: &HashMap<StateID, usize>) -> Value {
    let mut accepting = Vec::new();
    let mut transitions = Vec::new();
    for (source, state) in states.iter().enumerate() {
        if state.is_accepting {
            accepting.push(source);
        }
        for range in &state.row {
            let ends = [range.first, range.last].map(char::from_u32);
            let target = number_of_id[&range.target];
            transitions.push(json!([source, { "ranges": [ends] }, target]));
        }
    }
    json!({ "initial": [0], "accepting": accepting, "transitions": transitions })
}
