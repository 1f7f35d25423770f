//! The steps of the two algorithms that mark pairs.

use std::fmt::Write;

use hashbrown::HashMap;
use itertools::Itertools;
use nerode_automata::{Class, Context, Refusal, State};

use super::{Subject, grid};
use crate::dependency_graph::DependencyGraph;
use crate::pair_table::PairTable;
use crate::support::observer::Observer;

/// The lesser state comes first.
type StatePair = [State; 2];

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

impl Marks {
    /// For each marked pair, a word that just one of its states accepts: its class, and then the
    /// word of the pair that this leads to.
    fn words(&self, subject: &Subject) -> HashMap<StatePair, String> {
        let mut words: HashMap<StatePair, Vec<Class>> = HashMap::new();
        for &(pair, class) in &self.marks {
            let word = class
                .map(|class| [&[class], &words[&successor(subject, pair, class)][..]].concat());
            words.insert(pair, word.unwrap_or_default());
        }
        let alphabet = subject.dfa.alphabet();
        let spell = |word: Vec<Class>| {
            let symbols = alphabet
                .spell(&word)
                .iter()
                .map(|symbol| nerode_automata::SymbolSet::from(symbol).to_string())
                .collect_vec();
            let gap = if symbols.iter().all(|symbol| symbol.chars().count() == 1) {
                ""
            } else {
                " "
            };
            if word.is_empty() {
                "ε".into()
            } else {
                symbols.join(gap)
            }
        };
        words
            .into_iter()
            .map(|(pair, word)| (pair, spell(word)))
            .collect()
    }

    fn first(&self, subject: &Subject) -> String {
        let pairs = self.marks[..self.passes[0]]
            .iter()
            .map(|mark| mark.0)
            .sorted()
            .map(|pair| subject.set(&pair))
            .join(" ");
        format!(
            "First, each pair of an accepting and a rejecting state is marked: {}\n",
            if pairs.is_empty() { "none" } else { &pairs }
        )
    }

    fn reasons(
        &self,
        subject: &Subject,
        range: std::ops::Range<usize>,
        words: &HashMap<StatePair, String>,
    ) -> String {
        let reason = |&(pair, class): &(StatePair, Option<Class>)| {
            let (class, marked) =
                class.map(|class| (class, subject.set(&successor(subject, pair, class))))?;
            Some(format!(
                "  {}: on {} it goes to {marked}, which is marked; the word is {}\n",
                subject.set(&pair),
                subject.symbols[class],
                words[&pair]
            ))
        };
        self.marks[range].iter().filter_map(reason).collect()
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
    let triangle = |count: usize| {
        let marked: HashMap<_, _> = marks.marks[..count]
            .iter()
            .map(|(pair, _)| (pair, &words[pair]))
            .collect();
        let cell = |pair: StatePair| marked.get(&pair).map_or("·".into(), |&word| word.clone());
        let row = |p: State| {
            [subject.names[p].clone()]
                .into_iter()
                .chain(State::range(p.index()).map(|q| cell([q, p])))
                .collect()
        };
        let foot = [String::new()]
            .into_iter()
            .chain(subject.names.iter().take(subject.names.len() - 1).cloned())
            .collect();
        format!(
            "\n{}\n\n",
            grid(subject.states().skip(1).map(row).chain([foot]))
        )
    };
    let mut text = marks.first(subject)
        + "A cell has a word that tells its two states apart, or · while it has none.\n"
        + &triangle(marks.passes[0]);
    for ((&before, &after), pass) in marks.passes.iter().tuple_windows().zip(1..) {
        text += &match marks.reasons(subject, before..after, &words) {
            reasons if reasons.is_empty() => {
                format!("Pass {pass} marks nothing, so the unmarked pairs are equivalent.\n\n")
            }
            reasons => format!("Pass {pass} marks:\n{reasons}{}", triangle(after)),
        };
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
    let steps = format!("{}{flow}{reasons}\n", marks.first(subject));

    let escape = |text: &str| {
        text.replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
    };
    let (reasons, node): (HashMap<_, _>, _) = (
        marks.marks.iter().copied().collect(),
        |[p, q]: StatePair| format!("p{}_{}", p.0, q.0),
    );
    let mut dot =
        String::from("digraph dependencies {\n  rankdir=LR;\n  node [shape=box, style=rounded];\n");
    dot += "  label=\"A pair points to the pairs that it depends on. Red: marked, with a word that tells it apart.\";\n";
    for pair in subject.states().array_combinations() {
        let (word, colour) = words.get(&pair).map_or_else(Default::default, |word| {
            (format!("\\n{}", escape(word)), ", color=red, fontcolor=red")
        });
        _ = writeln!(
            dot,
            "  {} [label=\"{}{word}\"{colour}];",
            node(pair),
            escape(&subject.set(&pair))
        );
        // A pair that is marked from the start waits for nothing.
        let classes = subject
            .dfa
            .alphabet()
            .classes()
            .iter()
            .filter(|_| reasons.get(&pair) != Some(&None));
        let edges = classes
            .map(|&class| (successor(subject, pair, class), class))
            .filter(|([p, q], _)| p != q)
            .sorted()
            .collect_vec();
        for same in edges.chunk_by(|a, b| a.0 == b.0) {
            let colour = if same
                .iter()
                .any(|edge| reasons.get(&pair) == Some(&Some(edge.1)))
            {
                ", color=red"
            } else {
                ""
            };
            let label = escape(&same.iter().map(|edge| &subject.symbols[edge.1]).join(","));
            _ = writeln!(
                dot,
                "  {} -> {} [label=\"{label}\"{colour}];",
                node(pair),
                node(same[0].0)
            );
        }
    }
    Ok((steps, dot + "}\n"))
}
