//! Spot's drawings. An edge has a formula over atomic propositions, and the words are infinite.

use nerode_automata::Formula;

use super::graph::{Graph, Node};
use super::{labels, picture};
use crate::text::{Fault, bail, formula};

pub const WARNING: &str = "is Spot's automaton for infinite words, and is read as one for finite \
    words; answers are about those";

/// The lines of the graph's own label. The last ones are the acceptance condition and its name.
fn caption(graph: &Graph) -> Vec<String> {
    graph
        .attributes
        .get("label")
        .map(labels::lines)
        .unwrap_or_default()
}

/// Whether Spot has drawn a graph. People copy its invisible node `I` for the arrow to the start,
/// so there must also be an acceptance condition, or formulas on the edges.
pub fn has_drawn(graph: &Graph) -> bool {
    let is_arrow_source =
        |node: &Node| node.name == "I" && node.attributes.text("style") == "invis";
    let has_spots_name = |node: &Node| node.name == "I" || node.name.parse::<u32>().is_ok();
    let has_frame =
        graph.nodes.iter().any(is_arrow_source) && graph.nodes.iter().all(has_spots_name);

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

/// Whether every run accepts. If not, the states with two circles do. Any other condition is
/// refused.
pub fn accepts_all(graph: &Graph) -> Result<bool, Fault> {
    let has_circles = graph
        .nodes
        .iter()
        .any(|node| picture::accepts(&node.attributes));
    let mut all = graph
        .nodes
        .iter()
        .map(|node| &node.attributes)
        .chain(graph.edges.iter().map(|edge| &edge.attributes));
    // Acceptance marks stand on a second line of a label.
    let has_marks = all.any(|part| {
        part.get("label")
            .is_some_and(|label| labels::lines(label).len() > 1)
    });
    match caption(graph).last().map(String::as_str) {
        _ if has_marks => bail!(
            "is Spot's automaton with acceptance marks, which finite words have no meaning for; \
             `autfilt --buchi --sbacc` makes accepting states"
        ),
        Some("[all]") => Ok(true),
        Some("[Büchi]" | "[none]") => Ok(false),
        Some(other) if other.ends_with(']') => {
            bail!(
                "is Spot's automaton with the acceptance condition {other:.40}, and only Büchi's \
                 is read"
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
