//! The regex-automata crate as a program of `nerode bench`: a pattern in, its minimal DFA out.
//!
//! The way from the crate's NFA to its minimal DFA is timed. That DFA reads UTF-8 bytes, so it is then
//! turned into one that reads characters, for Nerode to check.

use std::collections::HashMap;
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
/// Ranges of code points, each with the state that it leads to.
type Row = Vec<(u32, u32, StateID)>;

const DECLINED: u8 = 3;

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::from(DECLINED)
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run() -> Result<(), Box<dyn Error>> {
    let text = std::fs::read_to_string(
        std::env::args_os()
            .nth(1)
            .ok_or("name a file with a pattern")?,
    )?;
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
    // A short run is made again, as it is for Nerode's own backends.
    let first = build()?;
    let (dfa, time) = if first.1 < Duration::from_millis(10) {
        build()?
    } else {
        first
    };
    println!("{}", over_characters(&dfa)?);
    eprintln!("seconds: {}", time.as_secs_f64());
    Ok(())
}

/// Where the characters lead that have so many bytes to go, with their code points counted from 0.
fn tails(dfa: &Dfa, state: StateID, bytes: u32, known: &mut HashMap<(StateID, u32), Row>) -> Row {
    if dfa.is_dead_state(state) {
        return Vec::new();
    } else if bytes == 0 {
        return vec![(0, 0, state)];
    } else if let Some(row) = known.get(&(state, bytes)) {
        return row.clone();
    }
    let mut row = Vec::new();
    for bits in 0..64 {
        append(
            &mut row,
            u32::from(bits) << (6 * (bytes - 1)),
            tails(dfa, dfa.next_state(state, 0x80 | bits), bytes - 1, known),
        );
    }
    known.insert((state, bytes), row.clone());
    row
}

fn append(row: &mut Row, base: u32, ranges: Row) {
    for (first, last, target) in ranges {
        match row.last_mut() {
            Some(range) if (range.1 + 1, range.2) == (base + first, target) => {
                range.1 = base + last
            }
            _ => row.push((base + first, base + last, target)),
        }
    }
}

fn over_characters(dfa: &Dfa) -> Result<Value, Box<dyn Error>> {
    let mut known = HashMap::new();
    let mut future = |state: StateID| {
        let mut row = Vec::new();
        for lead in (0..=0x7f).chain(0xc2..=0xf4u8) {
            let bytes = lead.leading_ones().saturating_sub(1);
            let base = u32::from(lead & (0x7f >> lead.leading_ones())) << (6 * bytes);
            append(
                &mut row,
                base,
                tails(dfa, dfa.next_state(state, lead), bytes, &mut known),
            );
        }
        (dfa.is_match_state(dfa.next_eoi_state(state)), row)
    };
    // A match is reported one byte late, so a state also remembers whether the one before it accepted.
    // States that differ only in that have the same future here, and become one.
    let (mut futures, mut numbers, mut by_future) = (Vec::new(), HashMap::new(), HashMap::new());
    let mut waiting = vec![dfa.start_state(&start::Config::new().anchored(Anchored::Yes))?];
    while let Some(state) = waiting.pop() {
        numbers.entry(state).or_insert_with(|| {
            *by_future
                .entry(future(state))
                .or_insert_with_key(|future: &(bool, Row)| {
                    waiting.extend(future.1.iter().map(|range| range.2));
                    futures.push(future.clone());
                    futures.len() - 1
                })
        });
    }
    let mut transitions = Vec::new();
    for (source, (_, row)) in futures.iter().enumerate() {
        for &(first, last, target) in row {
            let range = [first, last].map(char::from_u32);
            transitions.push(json!([source, { "ranges": [range] }, numbers[&target]]));
        }
    }
    let accepting: Vec<usize> = (0..futures.len())
        .filter(|&state| futures[state].0)
        .collect();
    Ok(json!({ "initial": [0], "accepting": accepting, "transitions": transitions }))
}
