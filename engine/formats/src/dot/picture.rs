//! What a graph shows: which nodes are states, which of those start and accept, and where edges
//! lead.

use super::graph::{Attributes, Edge, Graph, Node};
use super::labels;
use super::tokens::Id;
use crate::text::{AtLine, Fault};

pub struct Picture<'a> {
    /// For each node, whether it is a state, and not only there for an arrow to come from.
    pub is_state: Vec<bool>,
    pub starts: Vec<usize>,
    /// A start arrow whose source looks unlike that of the first one, and so may be a note.
    pub doubtful_start: Option<Edge<'a>>,
    /// The edges between states, each in the direction of its arrow.
    pub steps: Vec<Edge<'a>>,
}

/// Whether a node is drawn with more than one ring.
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
        let edges = directed_edges(graph)?;
        let is_state = states(graph, &edges);
        let (arrows, steps): (Vec<Edge>, Vec<Edge>) =
            edges.into_iter().partition(|edge| !is_state[edge.source]);

        let flagged = (0..is_state.len())
            .filter(|&node| is_state[node] && is_flagged_initial(&graph.nodes[node]));
        let starts = arrows
            .iter()
            .map(|edge| edge.target)
            .chain(flagged)
            .collect();

        let look = |edge: &Edge| {
            let Node { name, attributes } = &graph.nodes[edge.source];
            (
                name.starts_with("__start"),
                attributes.text("shape"),
                attributes.text("label"),
            )
        };
        let unlike = arrows.iter().find(|edge| look(edge) != look(&arrows[0]));
        Ok(Self {
            is_state,
            starts,
            doubtful_start: unlike.cloned(),
            steps,
        })
    }

    /// The nodes that are states, each with its number.
    pub fn states<'g>(&self, graph: &'g Graph<'a>) -> impl Iterator<Item = (usize, &'g Node<'a>)> {
        graph
            .nodes
            .iter()
            .enumerate()
            .filter(|&(number, _)| self.is_state[number])
    }
}

/// The visible edges, each in the direction of its arrow. One with two arrows becomes two edges.
fn directed_edges<'a>(graph: &Graph<'a>) -> Result<Vec<Edge<'a>>, Fault> {
    let mut edges = Vec::with_capacity(graph.edges.len());
    for edge in graph.edges.iter().filter(|edge| !is_invisible(edge)) {
        let is_bare = |end: &str| edge.attributes.text(end) == "none";
        match edge.attributes.text("dir") {
            "back" => edges.push(edge.reversed()),
            "both" if is_bare("arrowtail") => edges.push(edge.clone()),
            "both" if is_bare("arrowhead") => edges.push(edge.reversed()),
            "both" => edges.extend([edge.clone(), edge.reversed()]),
            "none" if is_labelled(edge) && edge.source != edge.target => {
                return Err("an edge has dir=none, so it shows no direction").at_line(edge.line);
            }
            _ => edges.push(edge.clone()),
        }
    }
    Ok(edges)
}

/// For each node, whether it is a state. A node that is not drawn, or is called `start`, is only
/// there for an arrow to come from, unless an edge enters it or a labelled edge leaves it.
fn states(graph: &Graph, edges: &[Edge]) -> Vec<bool> {
    let looks_like_state =
        |node: &Node| !(is_unseen(node) || is_called_start(node)) || is_flagged_initial(node);
    let mut states: Vec<bool> = graph.nodes.iter().map(looks_like_state).collect();
    for edge in edges {
        let says_start = edge.attributes.text("label").eq_ignore_ascii_case("start")
            && is_unseen(&graph.nodes[edge.source]);
        states[edge.source] |= is_labelled(edge) && !says_start;
        states[edge.target] = true;
    }
    for (is_state, node) in states.iter_mut().zip(&graph.nodes) {
        *is_state &= !node.name.starts_with("__start");
    }
    states
}

/// Whether a node has no outline, or no text.
fn is_unseen(Node { name, attributes }: &Node) -> bool {
    let text = || attributes.get("label").map_or(name, |label| &label.text);
    ["point", "none", "plain", "plaintext"].contains(&attributes.text("shape"))
        || attributes.text("style").contains("invis")
        || text().trim().is_empty()
}

fn is_called_start(node: &Node) -> bool {
    ["start", "init", "initial"].contains(&&*node.name.trim_matches('_').to_lowercase())
}

fn is_flagged_initial(node: &Node) -> bool {
    node.attributes.text("initial") == "true"
}
