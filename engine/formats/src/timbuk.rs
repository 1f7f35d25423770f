//! Timbuk's tree automata, where they are word automata: a symbol has one argument, and one without
//! any marks the initial states.

use std::fmt::Write;

use itertools::Itertools;
use nerode_automata::{Refusal, Symbol};

use crate::text::{
    AtLine, Draft, Epsilon, Fault, Reading, TextFormat, Writing, bail, content_lines,
};

pub(crate) const FORMAT: TextFormat = TextFormat {
    recognizes: Some(recognizes),
    write: Some(write),
    ..TextFormat::new("timbuk", &["timbuk", "tmb"], read)
};

const KEYWORDS: [&str; 5] = ["Ops", "Automaton", "States", "Final", "Transitions"];
const PUNCTUATION: [&str; 5] = ["->", "(", ")", ",", ":"];

/// The memory to allow for each byte of text, since all its tokens are held at once.
const MEMORY_PER_BYTE: usize = 16;

fn recognizes(head: &str) -> bool {
    tokens(head).next().is_some_and(|(_, first)| first == "Ops") && head.contains(':')
}

/// Names and punctuation, each with its line.
fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    content_lines(text)
        .filter(|(_, text)| !text.starts_with('#'))
        .flat_map(|(line, text)| {
            let tokens = text.split_whitespace().flat_map(split_at_punctuation);
            tokens.map(move |token| (line, token))
        })
}

/// The tokens of a text without white space, such as `a(q)->p`.
fn split_at_punctuation(mut word: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let mark_at = |at: usize| {
            PUNCTUATION
                .into_iter()
                .find(|mark| word[at..].starts_with(mark))
        };
        let length = match mark_at(0) {
            Some(mark) => mark.len(),
            None => word
                .char_indices()
                .map(|(at, _)| at)
                .find(|&at| mark_at(at).is_some())
                .unwrap_or(word.len()),
        };
        let (token, rest) = word.split_at(length);
        word = rest;
        (!token.is_empty()).then_some(token)
    })
}

/// The parts of a file, in their order.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    /// Before the first keyword.
    Start,
    Ops,
    Automaton,
    States,
    FinalStates,
    Transitions,
}

struct Parser<'a> {
    draft: Draft,
    section: Section,
    /// The symbols without arguments that mark initial states.
    leaves: Vec<&'a str>,
}

impl<'a> Parser<'a> {
    /// Reads the keyword, declaration or rule that `tokens` start with. Returns how many it took.
    fn step(&mut self, tokens: &[&'a str]) -> Result<usize, Fault> {
        let (section, length) = match (self.section, tokens) {
            (Section::Transitions, _) => return self.rule(tokens),
            (Section::Start, ["Ops", ..]) => (Section::Ops, 1),
            (Section::Start | Section::Ops, ["Automaton", ..]) => (Section::Automaton, 1),
            (Section::Automaton, ["States", ..]) => (Section::States, 1),
            (Section::Automaton | Section::States, ["Final", "States", ..]) => {
                (Section::FinalStates, 2)
            }
            (Section::FinalStates, ["Transitions", ..]) => (Section::Transitions, 1),
            _ => return self.declaration(tokens),
        };
        self.section = section;
        Ok(length)
    }

    fn declaration(&mut self, tokens: &[&str]) -> Result<usize, Fault> {
        match (self.section, tokens) {
            (Section::Ops, [name, ":", arity, ..]) => {
                if *arity == "1" {
                    self.draft.builder.symbol(Symbol::new(name));
                }
                Ok(3)
            }
            // The name of the automaton is not kept.
            (Section::Automaton, _) => Ok(1),
            (Section::States | Section::FinalStates, [name, rest @ ..])
                if !PUNCTUATION.contains(name) =>
            {
                let state = self.draft.state(name);
                if self.section == Section::FinalStates {
                    self.draft.builder.set_accepting(state);
                }
                let has_arity = rest.first() == Some(&":");
                Ok(if has_arity { 3 } else { 1 })
            }
            _ => Err(self.unexpected(tokens[0])),
        }
    }

    fn rule(&mut self, tokens: &[&'a str]) -> Result<usize, Fault> {
        match tokens {
            [_, "(", name, ")", ..]
            | [_, "(", _, ")", "->", name, ..]
            | [_, "(", ")", "->", name, ..]
            | [_, "->", name, ..]
            | [name, ..]
                if PUNCTUATION.contains(name) =>
            {
                bail!("expected a name, found `{name}`")
            }
            ["Automaton", ..] => bail!("a second automaton starts here; give each a file"),
            [symbol, "(", source, ")", "->", target, ..] => {
                self.draft.add(source, Some(symbol), target);
                Ok(6)
            }
            [source, "->", target, ..] if self.draft.states.get(source).is_some() => {
                self.draft.add(source, None, target);
                Ok(3)
            }
            [leaf, "->", target, ..] | [leaf, "(", ")", "->", target, ..] => {
                self.draft.set_initial(target);
                self.leaves.push(leaf);
                Ok(if tokens[1] == "->" { 3 } else { 5 })
            }
            [symbol, "(", _, ",", ..] => bail!(
                "`{symbol:.40}` has several arguments: this is a tree automaton, and only word \
                 automata are read"
            ),
            _ => Err(self.unexpected(tokens[0])),
        }
    }

    fn unexpected(&self, token: &str) -> Fault {
        let expected = match self.section {
            Section::Start => "`Ops`",
            Section::Ops => "`symbol:arity` or `Automaton`",
            Section::Transitions => "`symbol(state) -> state`",
            Section::Automaton | Section::States | Section::FinalStates => "a state",
        };
        format!("expected {expected}, found `{token:.40}`").into()
    }
}

fn read(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    reading.limits.admit(0, MEMORY_PER_BYTE * text.len())?;
    let (lines, tokens): (Vec<usize>, Vec<&str>) = tokens(text).unzip();
    let mut parser = Parser {
        draft: reading.draft(),
        section: Section::Start,
        leaves: Vec::new(),
    };
    let mut at = 0;
    while at < tokens.len() {
        reading.check(&parser.draft)?;
        at += parser.step(&tokens[at..]).at_line(lines[at])?;
    }

    if parser.section != Section::Transitions {
        bail!("ends early: the sections are Ops, Automaton, States, Final States and Transitions");
    }
    if !parser.leaves.iter().all_equal() {
        let cause =
            "has several symbols without arguments, and each is read as the mark of a start";
        reading.warn(0, cause.into());
    }
    reading.emit(0, parser.draft)
}

/// Whether a name reads back as one token that is nothing but a name.
fn is_writable_name(name: &str) -> bool {
    !name.starts_with('#')
        && !KEYWORDS.contains(&name)
        && !PUNCTUATION.contains(&name)
        && !name.contains(char::is_control)
        && tokens(name).map(|(_, token)| token).eq([name])
}

fn write(writing: &Writing, out: &mut String) -> Result<(), Refusal> {
    writing.with_single_start(Epsilon::Removed, |writing, start| {
        let symbols =
            writing.symbols("Timbuk", |name| is_writable_name(name).then(|| name.into()))?;
        let states = writing.state_names(is_writable_name);
        // The symbol that marks the start needs a name of its own: `x`, `xx` and so on.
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
            let source = &states[source.index()];
            let target = &states[target.index()];
            _ = writeln!(out, "{symbol}({source}) -> {target}");
            writing.check(out)?;
        }
        Ok(())
    })
}
