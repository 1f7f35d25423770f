//! Spot's drawings. An edge has a formula over atomic propositions, and the words are infinite.

use nerode_automata::Formula;

use super::graph::Graph;
use super::{labels, picture};
use crate::text::{Fault, bail, formula};

pub const WARNING: &str = "is Spot's automaton for infinite words, and is read as one for finite words; answers are about those";

/// The lines of the graph's own label. The last ones are the acceptance condition and its name.
fn caption(graph: &Graph) -> Vec<String> {
    graph
        .attributes
        .get("label")
        .map(labels::lines)
        .unwrap_or_default()
}

/// People copy its arrow to the start, so there must be one more sign.
pub fn has_drawn(graph: &Graph) -> bool {
    let mut nodes = graph.nodes.iter();
    let has_frame = nodes
        .clone()
        .any(|(name, node)| name == "I" && node.text("style") == "invis")
        && nodes.all(|(name, _)| name == "I" || name.parse::<u32>().is_ok());
    let is_condition =
        |line: &String| line.ends_with(']') || line.contains("Inf(") || line.contains("Fin(");
    let has_condition =
        graph.attributes.text("labelloc") == "t" && caption(graph).last().is_some_and(is_condition);
    let texts = || {
        graph
            .edges
            .iter()
            .filter_map(picture::label)
            .map(|label| labels::lines(label).join(" "))
    };
    let is_compound = |text: String| text.len() > 1 && text.contains(['!', '&', '|']);
    let has_formulas = texts().any(is_compound) && texts().all(|text| meaning(&text).is_ok());
    has_frame && (has_condition || has_formulas)
}

/// Whether every run accepts. If not, the states with two circles do. Any other condition is refused.
pub fn accepts_all(graph: &Graph) -> Result<bool, Fault> {
    let has_circles = graph.nodes.iter().any(|(_, node)| picture::accepts(node));
    let mut all = graph
        .nodes
        .iter()
        .map(|(_, node)| node)
        .chain(graph.edges.iter().map(|edge| &edge.attributes));
    let has_marks = all.any(|part| {
        part.get("label")
            .is_some_and(|label| labels::lines(label).len() > 1)
    });
    match caption(graph).last().map(String::as_str) {
        _ if has_marks => bail!(
            "is Spot's automaton with acceptance marks, which finite words have no meaning for; `autfilt --buchi --sbacc` makes accepting states"
        ),
        Some("[all]") => Ok(true),
        Some("[Büchi]" | "[none]") => Ok(false),
        Some(other) if other.ends_with(']') => {
            bail!(
                "is Spot's automaton with the acceptance condition {other:.40}, and only Büchi's is read"
            )
        }
        _ => Ok(!has_circles),
    }
}

pub fn meaning(text: &str) -> Result<Formula, Fault> {
    match text.trim() {
        "1" => Ok(Formula::constant(true)),
        "0" => Ok(Formula::constant(false)),
        text if text.contains(['¬', '∧', '∨', '\u{305}']) => {
            bail!("the label `{text:.40}` has Spot's UTF-8 signs; have it drawn without -8")
        }
        text => formula::parse(text),
    }
}
