//! The steps of the two algorithms that mark pairs.

use std::ops::Range;

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;
use nerode_automata::{Class, Context, Refusal, State, SymbolSet};

use super::subject::{Subject, grid};
use crate::dependency_graph::DependencyGraph;
use crate::pair_table::PairTable;
use crate::support::observer::Observer;

/// The lesser state comes first.
type StatePair = [State; 2];

/// For each marked pair, a word that just one of its states accepts.
type Words = HashMap<StatePair, String>;

#[derive(Default)]
struct Marks {
    /// In the order of marking, each with the class that was the reason.
    marks: Vec<(StatePair, Option<Class>)>,
    /// How many there were at the end of each pass.
    passes: Vec<usize>,
}

impl Observer for Marks {
    fn marked(&mut self, pair: StatePair, class: Option<Class>) {
        self.marks.push((pair, class));
    }

    fn pass_ended(&mut self) {
        self.passes.push(self.marks.len());
    }
}

fn successor(subject: &Subject, pair: StatePair, class: Class) -> StatePair {
    let [p, q] = pair.map(|state| subject.step(state, class));
    [p.min(q), p.max(q)]
}

/// A word with a space between its symbols, unless each of them is one character.
fn spell(subject: &Subject, word: &[Class]) -> String {
    if word.is_empty() {
        return "ε".into();
    }
    let word = subject.dfa.alphabet().spell(word);
    let symbols = word
        .iter()
        .map(|symbol| SymbolSet::from(symbol).to_string())
        .collect_vec();
    let are_characters = symbols.iter().all(|symbol| symbol.chars().count() == 1);
    symbols.join(if are_characters { "" } else { " " })
}

impl Marks {
    /// The word of a pair is the class that marked it, and then the word of the pair that this
    /// leads to.
    fn words(&self, subject: &Subject) -> Words {
        let mut words: HashMap<StatePair, Vec<Class>> = HashMap::new();
        for &(pair, class) in &self.marks {
            let mut word = Vec::new();
            if let Some(class) = class {
                word.push(class);
                word.extend(&words[&successor(subject, pair, class)]);
            }
            words.insert(pair, word);
        }
        words
            .into_iter()
            .map(|(pair, word)| (pair, spell(subject, &word)))
            .collect()
    }

    /// The sentence on the pairs that are marked at the start.
    fn initial(&self, subject: &Subject) -> String {
        let pairs = self.marks[..self.passes[0]].iter().map(|&(pair, _)| pair);
        let pairs = pairs.sorted().map(|pair| subject.set(&pair)).join(" ");
        format!(
            "First, each pair of an accepting and a rejecting state is marked: {}\n",
            if pairs.is_empty() { "none" } else { &pairs }
        )
    }

    /// A line for each mark in a range, other than those of the start.
    fn reasons(&self, subject: &Subject, range: Range<usize>, words: &Words) -> String {
        let mut text = String::new();
        for &(pair, class) in &self.marks[range] {
            let Some(class) = class else { continue };
            text += &format!(
                "  {}: on {} it goes to {}, which is marked; the word is {}\n",
                subject.set(&pair),
                subject.symbols[class],
                subject.set(&successor(subject, pair, class)),
                words[&pair]
            );
        }
        text
    }

    /// The table of pairs, as it was after the first `count` marks.
    fn triangle(&self, subject: &Subject, count: usize, words: &Words) -> String {
        let marked: HashSet<StatePair> =
            self.marks[..count].iter().map(|&(pair, _)| pair).collect();
        let cell = |pair: StatePair| {
            if marked.contains(&pair) {
                words[&pair].clone()
            } else {
                "·".into()
            }
        };
        let mut rows = Vec::new();
        for p in subject.states().skip(1) {
            let mut row = vec![subject.names[p].clone()];
            row.extend(State::range(p.index()).map(|q| cell([q, p])));
            rows.push(row);
        }
        let mut footer = vec![String::new()];
        footer.extend_from_slice(&subject.names[..subject.names.len() - 1]);
        rows.push(footer);
        format!("\n{}\n\n", grid(rows))
    }
}

pub fn table(
    subject: &Subject,
    blocks: &mut [u32],
    context: &mut Context,
) -> Result<String, Refusal> {
    let mut marks = Marks::default();
    PairTable::default().run(&subject.dfa, blocks, context, &mut marks)?;
    let words = marks.words(subject);

    let mut text = marks.initial(subject);
    text += "A cell has a word that tells its two states apart, or · while it has none.\n";
    text += &marks.triangle(subject, marks.passes[0], &words);
    for ((&before, &after), pass) in marks.passes.iter().tuple_windows().zip(1..) {
        let reasons = marks.reasons(subject, before..after, &words);
        if reasons.is_empty() {
            text +=
                &format!("Pass {pass} marks nothing, so the unmarked pairs are equivalent.\n\n");
        } else {
            text += &format!("Pass {pass} marks:\n{reasons}");
            text += &marks.triangle(subject, after, &words);
        }
    }
    Ok(text)
}

/// The steps in words, and the graph in DOT.
pub fn graph(
    subject: &Subject,
    blocks: &mut [u32],
    context: &mut Context,
) -> Result<(String, String), Refusal> {
    let mut marks = Marks::default();
    DependencyGraph::default().run(&subject.dfa, blocks, context, &mut marks)?;
    let words = marks.words(subject);

    let reasons = marks.reasons(subject, 0..marks.marks.len(), &words);
    let flow = if reasons.is_empty() {
        "No other pair depends on them.\n"
    } else {
        "Marks then flow backwards along the dependencies:\n"
    };
    let steps = format!("{}{flow}{reasons}\n", marks.initial(subject));
    Ok((steps, dot(subject, &marks, &words)))
}

fn dot(subject: &Subject, marks: &Marks, words: &Words) -> String {
    let reasons: HashMap<StatePair, Option<Class>> = marks.marks.iter().copied().collect();
    let mut dot = String::from("digraph dependencies {\n");
    dot += "  rankdir=LR;\n";
    dot += "  node [shape=box, style=rounded];\n";
    dot += "  label=\"A pair points to the pairs that it depends on. \
            Red: marked, with a word that tells it apart.\";\n";
    for pair in subject.states().array_combinations() {
        dot += &dot_node(subject, pair, words.get(&pair));
        match reasons.get(&pair) {
            // A pair that is marked from the start depends on nothing.
            Some(None) => {}
            Some(&reason) => dot += &dot_edges(subject, pair, reason),
            None => dot += &dot_edges(subject, pair, None),
        }
    }
    dot + "}\n"
}

/// A pair is red if it has a word.
fn dot_node(subject: &Subject, pair: StatePair, word: Option<&String>) -> String {
    let id = dot_id(pair);
    let states = escape(&subject.set(&pair));
    match word.map(|word| escape(word)) {
        Some(word) => format!("  {id} [label=\"{states}\\n{word}\", color=red, fontcolor=red];\n"),
        None => format!("  {id} [label=\"{states}\"];\n"),
    }
}

/// An edge to each pair that this one depends on. The one with the class that marked it is red.
fn dot_edges(subject: &Subject, pair: StatePair, reason: Option<Class>) -> String {
    let classes = subject.dfa.alphabet().classes().iter();
    let edges = classes
        .map(|&class| (successor(subject, pair, class), class))
        .filter(|([p, q], _)| p != q)
        .sorted()
        .collect_vec();

    let mut dot = String::new();
    for parallel in edges.chunk_by(|(a, _), (b, _)| a == b) {
        let (target, _) = parallel[0];
        let classes = parallel.iter().map(|&(_, class)| class);
        let is_reason = classes.clone().any(|class| reason == Some(class));
        let colour = if is_reason { ", color=red" } else { "" };
        let label = escape(&classes.map(|class| &subject.symbols[class]).join(","));
        let [from, to] = [pair, target].map(dot_id);
        dot += &format!("  {from} -> {to} [label=\"{label}\"{colour}];\n");
    }
    dot
}

fn dot_id([p, q]: StatePair) -> String {
    format!("p{}_{}", p.0, q.0)
}

/// For a quoted label of DOT.
fn escape(text: &str) -> String {
    text.replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
}
