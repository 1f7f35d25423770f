//! Timbuk's tree automata, where they are word automata: a symbol has one argument, and one without
//! any marks the initial states.

use std::fmt::Write;

use itertools::Itertools;
use nerode_automata::{Refusal, Symbol};

use crate::text::{AtLine, Fault, Reading, TextFormat, Writing, bail, content_lines};

pub(crate) const FORMAT: TextFormat = TextFormat {
    recognizes: Some(|head| {
        tokens(head).next().is_some_and(|(_, first)| first == "Ops") && head.contains(':')
    }),
    write: Some(write),
    ..TextFormat::new("timbuk", &["timbuk", "tmb"], read)
};

const KEYWORDS: [&str; 5] = ["Ops", "Automaton", "States", "Final", "Transitions"];
const PUNCTUATION: [&str; 5] = ["->", "(", ")", ",", ":"];

/// Names and punctuation, each with its line.
fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let words = content_lines(text).filter(|(_, line)| !line.starts_with('#'));
    words
        .flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word)))
        .flat_map(|(line, mut word)| {
            std::iter::from_fn(move || {
                let mark = |at: usize| {
                    PUNCTUATION
                        .into_iter()
                        .find(|mark| word[at..].starts_with(mark))
                };
                let name = || {
                    word.char_indices()
                        .map(|(at, _)| at)
                        .find(|&at| mark(at).is_some())
                        .unwrap_or(word.len())
                };
                let token;
                (token, word) = word.split_at(mark(0).map_or_else(name, str::len));
                (!token.is_empty()).then_some((line, token))
            })
        })
}

fn read(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    reading.limits.admit(0, 16 * text.len())?;
    let (lines, tokens): (Vec<usize>, Vec<&str>) = tokens(text).unzip();
    let (mut draft, mut section, mut leaves, mut at) = (reading.draft(), "", Vec::new(), 0);
    while at < tokens.len() {
        let line = lines[at];
        reading.check(&draft)?;
        at += match (section, &tokens[at..]) {
            (
                "Transitions",
                [_, "(", name, ")", ..]
                | [_, "(", _, ")", "->", name, ..]
                | [_, "(", ")", "->", name, ..]
                | [_, "->", name, ..]
                | [name, ..],
            ) if PUNCTUATION.contains(name) => {
                return Err(format!("expected a name, found `{name}`")).at_line(line);
            }
            ("Transitions", ["Automaton", ..]) => {
                return Err("a second automaton starts here; give each a file").at_line(line);
            }
            ("States" | "Automaton", ["Final", "States", ..]) => (section = "Final", 2).1,
            ("", [next @ "Ops", ..])
            | ("" | "Ops", [next @ "Automaton", ..])
            | ("Automaton", [next @ "States", ..])
            | ("Final", [next @ "Transitions", ..]) => (section = next, 1).1,
            ("Ops", [name, ":", arity, ..]) => {
                if *arity == "1" {
                    draft.builder.symbol(Symbol::new(name));
                }
                3
            }
            ("Automaton", _) => 1,
            ("States" | "Final", [name, rest @ ..]) if !PUNCTUATION.contains(name) => {
                let state = draft.state(name);
                if section == "Final" {
                    draft.builder.set_accepting(state);
                }
                if rest.first() == Some(&":") { 3 } else { 1 }
            }
            ("Transitions", [symbol, "(", source, ")", "->", target, ..]) => {
                (draft.add(source, Some(symbol), target), 6).1
            }
            ("Transitions", [source, "->", target, ..]) if draft.states.get(source).is_some() => {
                (draft.add(source, None, target), 3).1
            }
            ("Transitions", [leaf, "->", target, ..] | [leaf, "(", ")", "->", target, ..]) => {
                draft.set_initial(target);
                leaves.push(*leaf);
                if tokens[at + 1] == "->" { 3 } else { 5 }
            }
            ("Transitions", [symbol, "(", _, ",", ..]) => {
                return Err(format!("`{symbol:.40}` has several arguments: this is a tree automaton, and only word automata are read")).at_line(line);
            }
            (_, rest) => {
                let expected = match section {
                    "" => "`Ops`",
                    "Ops" => "`symbol:arity` or `Automaton`",
                    "Transitions" => "`symbol(state) -> state`",
                    _ => "a state",
                };
                return Err(format!("expected {expected}, found `{:.40}`", rest[0])).at_line(line);
            }
        };
    }
    if section != "Transitions" {
        bail!("ends early: the sections are Ops, Automaton, States, Final States and Transitions");
    } else if !leaves.iter().all_equal() {
        reading.warn(
            0,
            "has several symbols without arguments, and each is read as the mark of a start".into(),
        );
    }
    reading.emit(0, draft)
}

fn write(writing: &Writing, out: &mut String) -> Result<(), Refusal> {
    let is_name = |name: &str| {
        !name.starts_with('#')
            && !KEYWORDS.contains(&name)
            && !PUNCTUATION.contains(&name)
            && !name.contains(char::is_control)
            && tokens(name).map(|token| token.1).eq([name])
    };
    writing.with_single_start(false, |writing, start| {
        let symbols = writing.symbols("Timbuk", |name| is_name(name).then(|| name.into()))?;
        let states = writing.state_names(is_name);
        let is_free = |name: &String| !symbols.iter().flatten().chain(&*states).contains(name);
        let leaf = (1..)
            .map(|length| "x".repeat(length))
            .find(is_free)
            .unwrap_or_default();
        let operations: String = symbols
            .iter()
            .flatten()
            .map(|name| format!("{name}:1 "))
            .collect();
        let accepting = writing
            .accepting()
            .map(|state| &states[state.index()])
            .join(" ");
        _ = writeln!(
            out,
            "Ops {operations}{leaf}:0\n\nAutomaton A\nStates {}\nFinal States {accepting}",
            states.join(" ")
        );
        _ = writeln!(out, "Transitions\n{leaf} -> {}", states[start.index()]);
        for (source, symbol, target) in writing.listed(&symbols, &String::new()) {
            _ = writeln!(
                out,
                "{symbol}({}) -> {}",
                states[source.index()],
                states[target.index()]
            );
            writing.check(out)?;
        }
        Ok(())
    })
}
