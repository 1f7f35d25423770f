//! Which nodes of a graph are states, and what kind of machine it is.

use hashbrown::HashMap;
use nerode_automata::{Builder, Label, SymbolSet};

use super::graph::{Attributes, Edge, Graph, Node, Parser};
use super::labels;
use crate::json::label;
use crate::text::{AtLine, Draft, Fault, Reading, bail};

pub fn graphs(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    let limits = reading.limits;
    let mut parser = Parser::new(super::tokens::all(text), &limits);
    let mut next = Some(parser.next_graph()?.ok_or(Fault::no_automaton("has no graph"))?);
    while let Some(graph) = next {
        next = parser.next_graph()?;
        match automaton(&graph, reading).and_then(|draft| reading.emit(graph.line, draft)).at_line(graph.line)
        {
            Err(fault) if next.is_some() => reading.fail(None, fault),
            outcome => outcome?,
        }
    }
    Ok(())
}

fn accepts(node: &Attributes) -> bool {
    node.text("shape").to_lowercase().starts_with("double")
        || node.text("peripheries").parse().is_ok_and(|rings: u32| rings > 1)
}

fn is_labelled(edge: &Edge) -> bool {
    edge.attributes.get("symbols").is_some()
        || edge.attributes.get("label").is_some_and(|label| !labels::is_blank(label))
}

/// For each node, whether it is only there for an arrow to come from.
fn markers(graph: &Graph) -> Vec<bool> {
    let is_unseen = |(name, node): &Node| {
        ["point", "none", "plain", "plaintext"].contains(&node.text("shape"))
            || node.text("style").contains("invis")
            || node.get("label").map_or(name, |label| &label.text).trim().is_empty()
    };
    let is_called_start =
        |name: &str| ["start", "init", "initial"].contains(&&*name.trim_matches('_').to_lowercase());
    let mut markers: Vec<bool> = graph
        .nodes
        .iter()
        .map(|node| (is_unseen(node) || is_called_start(&node.0)) && !node.1.text("initial").eq("true"))
        .collect();
    for edge in &graph.edges {
        let says_start = edge.attributes.text("label").eq_ignore_ascii_case("start")
            && is_unseen(&graph.nodes[edge.ends[0]]);
        markers[edge.ends[0]] &= !is_labelled(edge) || says_start;
        markers[edge.ends[1]] = false;
    }
    markers
        .iter_mut()
        .zip(&graph.nodes)
        .for_each(|(marker, (name, _))| *marker |= name.starts_with("__start"));
    markers
}

fn automaton(graph: &Graph, reading: &mut Reading) -> Result<Draft, Fault> {
    let markers = markers(graph);
    let states =
        || graph.nodes.iter().zip(&markers).filter(|(_, is_marker)| !**is_marker).map(|(node, _)| node);
    let (arrows, mut steps): (Vec<&Edge>, Vec<&Edge>) =
        graph.edges.iter().partition(|edge| markers[edge.ends[0]]);
    // Such an edge only pulls nodes into place.
    steps.retain(|edge| !edge.attributes.text("style").contains("invis"));
    let starts: Vec<&str> = (arrows.iter().map(|edge| &graph.nodes[edge.ends[1]]))
        .chain(states().filter(|(_, node)| node.text("initial") == "true"))
        .map(|(name, _)| &**name)
        .collect();
    let is_acceptor = graph.attributes.text("acceptor") == "true" || states().any(|(_, node)| accepts(node));
    if starts.is_empty() && graph.attributes.get("acceptor").is_none() {
        let cause = "has no start state; mark one with an edge `__start0 -> q0`";
        let looks_like_one = is_acceptor || (!steps.is_empty() && steps.iter().all(|edge| is_labelled(edge)));
        return Err(if looks_like_one { cause.into() } else { Fault::no_automaton(cause) });
    }
    let as_mealy = |edge: &&Edge| edge.attributes.get("label").and_then(labels::mealy);
    let is_mealy = !is_acceptor && steps.iter().any(|edge| as_mealy(edge).is_some());
    if !is_acceptor && !is_mealy {
        if states().any(|(_, node)| node.text("label").contains(['|', '/'])) {
            bail!(
                "is a Moore machine, with outputs in its states; only acceptors and Mealy machines are read"
            );
        }
        reading.warn(graph.line, "no state accepts (shape=doublecircle), so the language is empty".into());
    }

    let mut draft = reading.draft();
    let mut state_of = vec![None; graph.nodes.len()];
    for (number, (name, node)) in graph.nodes.iter().enumerate().filter(|(number, _)| !markers[*number]) {
        let state = *state_of[number].insert(draft.state(name));
        node.get("label")
            .filter(|_| reading.options().state_names)
            .map(|label| labels::lines(label).join(" "))
            .filter(|label| !label.is_empty() && label != "N")
            .inspect(|label| draft.rename(state, label));
        (is_mealy || accepts(node)).then(|| draft.builder.set_accepting(state));
    }
    starts.into_iter().for_each(|name| draft.set_initial(name));
    graph.attributes.get("symbols").map(|declared| exact(&declared.text, &mut draft.builder)).transpose()?;
    let mut known: HashMap<(&str, &str), Vec<Label>> = HashMap::new();
    for edge in steps {
        let (key, builder) =
            ((edge.attributes.text("label"), edge.attributes.text("symbols")), &mut draft.builder);
        if !known.contains_key(&key) {
            let labels = match edge.attributes.get("label").filter(|_| is_labelled(edge)) {
                _ if !key.1.is_empty() => exact(key.1, builder),
                None => Err("an edge has no label; for an ε-move, write label=\"ε\"".into()),
                Some(_) if is_mealy => match as_mealy(&edge) {
                    Some(symbols) => Ok(vec![builder.set(SymbolSet::from_names(symbols))]),
                    None => Err(format!(
                        "no state accepts, as in a Mealy machine, but the label `{:.40}` is not input/output",
                        key.0
                    )
                    .into()),
                },
                Some(label) => {
                    let (has_epsilon, set) = labels::symbols(label);
                    Ok(has_epsilon
                        .then_some(Builder::EPSILON)
                        .into_iter()
                        .chain([builder.set(set)])
                        .collect())
                }
            };
            known.insert(key, labels.at_line(edge.line)?);
        }
        let [source, target] =
            edge.ends.map(|node| state_of[node].unwrap_or_else(|| draft.state(&graph.nodes[node].0)));
        known[&key].iter().for_each(|&label| draft.builder.add_transition(source, label, target));
    }
    Ok(draft)
}

/// The attribute `symbols`: a JSON list of labels, with null for ε.
fn exact(attribute: &str, builder: &mut Builder) -> Result<Vec<Label>, Fault> {
    let value = serde_json::from_str(&attribute.replace("\\\\", "\\"))
        .map_err(|error| format!("the attribute `symbols` is not JSON: {error}"))?;
    label::list(&value)
        .iter()
        .map(|item| if item.is_null() { Ok(Builder::EPSILON) } else { Ok(builder.set(label::read(item)?)) })
        .collect()
}
