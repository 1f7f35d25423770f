//! The tools that draw automata in DOT. Each is known by what it always writes, and has its own
//! labels.

use nerode_automata::{Formula, SymbolSet};

use super::graph::{Graph, Node};
use super::labels::Meaning;
use super::{drawn_labels, spot};
use crate::text::{Fault, Reading, bail, formula, is_numeral};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// A label has a line for each track, and a column for each letter.
    Mona,
    /// LTLf2DFA has MONA's frame, and a formula on each edge.
    Ltlf,
    /// dk.brics.automaton and Lucene: a character or a range.
    Brics,
    /// A label is one symbol, whatever is in it.
    Pyformlang,
    /// Each symbol is followed by a space or a line break.
    Foma,
    /// `fstdraw`: `input`, or `input:output`, and perhaps `/weight`.
    OpenFst { has_outputs: bool, has_names: bool },
    /// Numerals and intervals, or with `decode_ascii_chars` characters, between commas.
    Mata { has_characters: bool },
    /// A formula, in which `1` is true.
    Spot,
}

impl Dialect {
    /// The tool that has drawn a graph, if it is one of these.
    pub fn of(graph: &Graph) -> Option<Self> {
        let nodes = || graph.nodes.iter();
        let has_node = |wanted: &str| nodes().any(|node| node.name == wanted);
        // Nerode's own graphs have any name.
        if has_node("__start0") || graph.attributes.get("acceptor").is_some() {
            return None;
        }
        if nodes().any(|node| node.attributes.get("is_start").is_some()) {
            return Some(Self::Pyformlang);
        }
        if spot::has_drawn(graph) {
            return Some(Self::Spot);
        }

        // The other tools give every graph the same name.
        let is_numbered = || nodes().all(|node| is_numeral(&node.name));
        let is_filled = |node: &Node| node.attributes.text("style") == "filled";
        let has_matas_name = |node: &Node| is_numeral(node.name.trim_start_matches('i'));
        let has_ranges = || labels(graph).all(|label| drawn_labels::brics_range(label).is_some());
        match &*graph.name {
            "MONA_DFA" if has_node("init") => Some(Self::mona_or_ltlf(graph)),
            "Automaton" if has_node("initial") && has_ranges() => Some(Self::Brics),
            "A" if is_numbered() && has_node("0") && nodes().all(is_filled) => Some(Self::Foma),
            "FST" if is_numbered() && nodes().any(is_bold) => Some(Self::open_fst(graph)),
            "finiteAutomaton" if nodes().all(has_matas_name) => Some(Self::mata(graph)),
            _ => None,
        }
    }

    fn mona_or_ltlf(graph: &Graph) -> Self {
        let has_only_bits = |label: &str| {
            label
                .replace("\\n", "")
                .chars()
                .all(|c| "01X ,".contains(c))
        };
        if labels(graph).all(has_only_bits) {
            Self::Mona
        } else {
            Self::Ltlf
        }
    }

    fn open_fst(graph: &Graph) -> Self {
        let has_numeric_input =
            |label: &str| label.split([':', '/']).next().is_some_and(is_numeral);
        Self::OpenFst {
            has_outputs: labels(graph).all(|label| label.len() > 2 && label.contains(':')),
            has_names: !labels(graph).all(has_numeric_input),
        }
    }

    fn mata(graph: &Graph) -> Self {
        let is_numeric = |item: &str| {
            item == "<eps>" || item.trim_matches(['[', ']']).split('-').all(is_numeral)
        };
        Self::Mata {
            has_characters: !labels(graph).all(|label| label.split(',').all(is_numeric)),
        }
    }

    /// Whether a state starts, where no arrow shows that.
    pub fn starts(self, node: &Node) -> bool {
        match self {
            Self::Foma => node.name == "0",
            Self::OpenFst { .. } => is_bold(node),
            _ => false,
        }
    }

    /// Refuses a state that has a weight.
    pub fn check(self, node: &Node) -> Result<(), Fault> {
        if matches!(self, Self::OpenFst { .. }) {
            drawn_labels::without_weight(node.attributes.text("label"))?;
        }
        Ok(())
    }

    /// The symbols that it has beside those of its labels.
    pub fn declared(self) -> Option<SymbolSet> {
        matches!(self, Self::Mona | Self::Ltlf | Self::Spot).then(|| Formula::constant(true).into())
    }

    /// What the label of an edge reads. The text is as it stands between its quotes.
    pub fn meaning(self, text: &str, reading: &Reading) -> Result<Meaning, Fault> {
        let mut meaning = Meaning::default();
        match self {
            Self::Mona => meaning.symbols = drawn_labels::mona(text)?.into(),
            Self::Ltlf => meaning.symbols = formula::parse(&text.replace('~', "!"))?.into(),
            Self::Spot => {
                meaning.symbols = spot::meaning(&html_escape::decode_html_entities(text))?.into()
            }
            Self::Brics => drawn_labels::brics(text, &mut meaning)?,
            Self::Pyformlang if text.is_empty() => bail!("an edge has no label"),
            Self::Pyformlang => meaning.add((text != "ɛ").then_some(text)),
            Self::Foma => drawn_labels::foma(text, &mut meaning)?,
            Self::OpenFst {
                has_outputs,
                has_names,
            } => {
                let name = drawn_labels::open_fst(text, has_outputs, has_names, reading.options())?;
                meaning.add(name.as_deref());
            }
            Self::Mata { has_characters } => {
                drawn_labels::mata(text, has_characters, &mut meaning, &reading.limits)?
            }
        }
        Ok(meaning)
    }
}

/// The labels of the edges that have one.
fn labels<'a>(graph: &'a Graph) -> impl Iterator<Item = &'a str> {
    graph
        .edges
        .iter()
        .filter_map(|edge| edge.attributes.get("label"))
        .map(|label| &*label.text)
}

fn is_bold(node: &Node) -> bool {
    node.attributes.text("style") == "bold"
}
