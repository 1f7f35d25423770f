//! What a graph shows: which nodes are states, which of those start and accept, and where edges lead.

use super::graph::{Attributes, Edge, Graph, Node};
use super::labels;
use super::tokens::Id;
use crate::text::{AtLine, Fault};

pub struct Picture<'a> {
    /// For each node, whether it is a state, and not only there for an arrow to come from.
    pub is_state: Vec<bool>,
    pub starts: Vec<usize>,
    /// The line and the source of a start arrow that is unlike the first one.
    pub doubtful_start: Option<(usize, usize)>,
    /// The edges between states, each in the direction of its arrow.
    pub steps: Vec<Edge<'a>>,
}

pub fn accepts(node: &Attributes) -> bool {
    let rings = node.text("peripheries").parse::<u32>();
    rings.map_or_else(
        |_| node.text("shape").to_lowercase().starts_with("double"),
        |rings| rings > 1,
    )
}

/// The text beside an edge, unless it shows nothing.
pub fn label<'a>(edge: &'a Edge) -> Option<&'a Id<'a>> {
    ["label", "xlabel"]
        .into_iter()
        .filter_map(|key| edge.attributes.get(key))
        .find(|label| !labels::is_blank(label))
}

pub fn is_labelled(edge: &Edge) -> bool {
    edge.attributes.get("symbols").is_some() || label(edge).is_some()
}

/// Such an edge only pulls nodes into place.
fn is_invisible(edge: &Edge) -> bool {
    edge.attributes.text("style").contains("invis")
        || (["transparent", "invis", "none"].contains(&edge.attributes.text("color"))
            && !is_labelled(edge))
}

impl<'a> Picture<'a> {
    pub fn of(graph: &Graph<'a>) -> Result<Self, Fault> {
        let mut edges = Vec::with_capacity(graph.edges.len());
        for edge in graph.edges.iter().filter(|edge| !is_invisible(edge)) {
            let turned = || Edge {
                ends: [edge.ends[1], edge.ends[0]],
                ..edge.clone()
            };
            let is_bare = |end: &str| edge.attributes.text(end) == "none";
            match edge.attributes.text("dir") {
                "back" => edges.push(turned()),
                "both" if is_bare("arrowtail") => edges.push(edge.clone()),
                "both" if is_bare("arrowhead") => edges.push(turned()),
                "both" => edges.extend([edge.clone(), turned()]),
                "none" if is_labelled(edge) && edge.ends[0] != edge.ends[1] => {
                    return Err("an edge has dir=none, so it shows no direction")
                        .at_line(edge.line);
                }
                _ => edges.push(edge.clone()),
            }
        }
        let is_state = states(graph, &edges);
        let (arrows, steps): (Vec<Edge>, Vec<Edge>) =
            edges.into_iter().partition(|edge| !is_state[edge.ends[0]]);
        let is_flagged =
            |&node: &usize| is_state[node] && graph.nodes[node].1.text("initial") == "true";
        let starts = arrows
            .iter()
            .map(|edge| edge.ends[1])
            .chain((0..is_state.len()).filter(is_flagged))
            .collect();
        let look = |edge: &Edge| {
            let (name, node) = &graph.nodes[edge.ends[0]];
            (
                name.starts_with("__start"),
                node.text("shape"),
                node.text("label"),
            )
        };
        let unlike = arrows.iter().find(|edge| look(edge) != look(&arrows[0]));
        Ok(Self {
            is_state,
            starts,
            doubtful_start: unlike.map(|edge| (edge.line, edge.ends[0])),
            steps,
        })
    }
}

fn states(graph: &Graph, edges: &[Edge]) -> Vec<bool> {
    let is_unseen = |(name, node): &Node| {
        ["point", "none", "plain", "plaintext"].contains(&node.text("shape"))
            || node.text("style").contains("invis")
            || node
                .get("label")
                .map_or(name, |label| &label.text)
                .trim()
                .is_empty()
    };
    let is_called_start = |name: &str| {
        ["start", "init", "initial"].contains(&&*name.trim_matches('_').to_lowercase())
    };
    let is_state = |node: &Node| {
        !(is_unseen(node) || is_called_start(&node.0)) || node.1.text("initial") == "true"
    };
    let mut states: Vec<bool> = graph.nodes.iter().map(is_state).collect();
    for edge in edges {
        let says_start = edge.attributes.text("label").eq_ignore_ascii_case("start")
            && is_unseen(&graph.nodes[edge.ends[0]]);
        states[edge.ends[0]] |= is_labelled(edge) && !says_start;
        states[edge.ends[1]] = true;
    }
    states
        .iter_mut()
        .zip(&graph.nodes)
        .for_each(|(is_state, (name, _))| *is_state &= !name.starts_with("__start"));
    states
}
