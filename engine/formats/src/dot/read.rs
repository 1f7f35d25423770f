//! From the graphs of a file to their automata.

use hashbrown::HashMap;
use itertools::Itertools;
use nerode_automata::{Builder, Label, Setting, State};

use super::dialects::Dialect;
use super::graph::{Edge, Graph};
use super::machine::{Machine, has_outputs};
use super::parser::Parser;
use super::picture::{Picture, accepts, is_labelled};
use super::{labels, spot};
use crate::text::{AtLine, Certain, Draft, Fault, Reading, bail, label, zero_as_epsilon_warning};

pub fn graphs(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    if text.starts_with("// This graph generated with hfst") {
        bail!(
            "is HFST's drawing, which has no start state; have hfst-fst2txt write AT&T text, \
             without `-f dot`"
        );
    }
    let limits = reading.limits;
    let mut parser = Parser::new(super::tokens::all(text), &limits);
    let mut next = parser.next_graph()?;
    if next.is_none() {
        return Err(Fault::no_automaton("has no graph"));
    }

    while let Some(graph) = next {
        next = parser.next_graph()?;
        let outcome = automaton(&graph, reading).and_then(|draft| reading.emit(graph.line, draft));
        match outcome.at_line(graph.line) {
            // The fault of the last graph is returned, so that a file in a folder whose one graph
            // is no automaton can be passed over.
            Err(fault) if next.is_some() => reading.fail(None, fault),
            outcome => outcome?,
        }
    }
    Ok(())
}

fn automaton(graph: &Graph, reading: &mut Reading) -> Result<Draft, Fault> {
    let dialect = Dialect::of(graph);
    let mut picture = Picture::of(graph)?;
    let machine = match dialect {
        Some(dialect) => {
            let drawn_starts = graph.nodes.iter().positions(|node| dialect.starts(node));
            picture.starts.extend(drawn_starts);
            Machine::Drawn(dialect)
        }
        None => {
            require_start(graph, &picture)?;
            let machine = Machine::of(graph, &picture, reading.options().all_accept)?;
            warn_of_doubts(graph, &picture, &machine, reading);
            machine
        }
    };

    let mut draft = reading.draft();
    let states = add_states(graph, &picture, &machine, &mut draft, reading)?;
    add_starts(graph, &picture, &machine, &mut draft);
    if dialect == Some(Dialect::Spot) {
        if spot::accepts_all(graph)? {
            draft.set_all_accepting();
        }
        reading.warn(graph.line, spot::WARNING.into());
    }

    if let Some(declared) = graph.attributes.get("symbols") {
        exact(&declared.text, &mut draft.builder)?;
    }
    if let Some(declared) = dialect.and_then(Dialect::declared) {
        draft.builder.set(declared);
    }
    add_transitions(graph, &picture, &machine, &states, &mut draft, reading)?;
    Ok(draft)
}

/// Refuses a graph without a start, unless it has the attribute `acceptor`. One that does not look
/// like an automaton in other ways either is taken for some other drawing.
fn require_start(graph: &Graph, picture: &Picture) -> Result<(), Fault> {
    if !picture.starts.is_empty() || graph.attributes.get("acceptor").is_some() {
        return Ok(());
    }

    let cause = "has no start state; mark one with a visible edge `__start0 -> q0`";
    let labelled = picture
        .steps
        .iter()
        .filter(|edge| is_labelled(edge))
        .count();
    let is_half_labelled = labelled > 0 && 2 * labelled >= picture.steps.len();
    if is_half_labelled || graph.nodes.iter().any(|node| accepts(&node.attributes)) {
        Err(cause.into())
    } else {
        Err(Fault::no_automaton(cause))
    }
}

/// Warns where a person's drawing may be meant otherwise than it is read.
fn warn_of_doubts(graph: &Graph, picture: &Picture, machine: &Machine, reading: &mut Reading) {
    if matches!(machine, Machine::Acceptor)
        && graph.attributes.get("acceptor").is_none()
        && has_outputs(graph, picture)
    {
        let cause = if reading.options().all_accept {
            &format!("{all_accept} is given", all_accept = Setting::AllAccept)
        } else {
            "a state is drawn as accepting"
        };
        let doubt =
            format!("looks like a Mealy or Moore machine, but is not read as one, because {cause}");
        reading.warn(graph.line, doubt);
    }

    if let Some(arrow) = &picture.doubtful_start {
        let name = &graph.nodes[arrow.source].name;
        let doubt = format!(
            "the arrow from `{name:.40}` marks one more start state; if it is a note, take it out"
        );
        reading.warn(arrow.line, doubt);
    }
}

/// Returns the state of each node that is one.
fn add_states(
    graph: &Graph,
    picture: &Picture,
    machine: &Machine,
    draft: &mut Draft,
    reading: &Reading,
) -> Result<Vec<Option<State>>, Fault> {
    let mut states = vec![None; graph.nodes.len()];
    for (number, node) in picture.states(graph) {
        let state = draft.state(&node.name);
        states[number] = Some(state);
        if reading.options().state_names
            && let Some(label) = node.attributes.get("label")
        {
            let shown = labels::lines(label).join(" ");
            // `\N` is Graphviz's default label, and stands for the name of the node.
            if !shown.is_empty() && shown != "N" {
                draft.rename(state, &shown);
            }
        }
        if let Machine::Drawn(dialect) = machine {
            dialect.check(node)?;
        }
        if matches!(machine, Machine::Mealy | Machine::Moore(_)) || accepts(&node.attributes) {
            draft.builder.set_accepting(state);
        }
    }

    match machine {
        Machine::Acceptor => draft.certain.acceptance = graph.attributes.text("acceptor") == "true",
        _ => draft.certain = Certain::ALL,
    }
    Ok(states)
}

/// A Moore machine gets a new initial state, from which the output of its start is read.
fn add_starts(graph: &Graph, picture: &Picture, machine: &Machine, draft: &mut Draft) {
    let Machine::Moore(outputs) = machine else {
        for &start in &picture.starts {
            draft.set_initial(&graph.nodes[start].name);
        }
        return;
    };

    let before = draft.builder.add_state();
    draft.builder.set_initial(before);
    draft.builder.set_accepting(before);
    for &start in &picture.starts {
        let state = draft.state(&graph.nodes[start].name);
        let symbol = format!("/{}", outputs[start]);
        draft.builder.add(before, &symbol, state);
    }
}

fn add_transitions(
    graph: &Graph,
    picture: &Picture,
    machine: &Machine,
    states: &[Option<State>],
    draft: &mut Draft,
    reading: &mut Reading,
) -> Result<(), Fault> {
    // Edges with the same texts have the same labels, so each text is parsed once.
    let mut known: HashMap<[&str; 4], Vec<Label>> = HashMap::new();
    for edge in &picture.steps {
        let [label, xlabel, symbols] =
            ["label", "xlabel", "symbols"].map(|key| edge.attributes.text(key));
        let key = [label, xlabel, symbols, machine.output(edge)];
        if !known.contains_key(&key) {
            let labels = edge_labels(edge, machine, draft, reading).at_line(edge.line)?;
            known.insert(key, labels);
        }

        let [source, target] = [edge.source, edge.target]
            .map(|node| states[node].unwrap_or_else(|| draft.state(&graph.nodes[node].name)));
        for &label in &known[&key] {
            draft.builder.add_transition(source, label, target);
        }
        reading.check(draft)?;
    }

    let has_numeric_labels = matches!(
        machine,
        Machine::Drawn(Dialect::OpenFst {
            has_names: false,
            ..
        })
    );
    if has_numeric_labels
        && reading.options().zero_is_epsilon.is_none()
        && known.values().flatten().contains(&Builder::EPSILON)
    {
        reading.warn(graph.line, zero_as_epsilon_warning());
    }
    Ok(())
}

/// The labels of an edge: those of its attribute `symbols` if it has that, or else what it shows.
fn edge_labels(
    edge: &Edge,
    machine: &Machine,
    draft: &mut Draft,
    reading: &Reading,
) -> Result<Vec<Label>, Fault> {
    let symbols = edge.attributes.text("symbols");
    if !symbols.is_empty() {
        draft.certain.symbols = true;
        return exact(symbols, &mut draft.builder);
    }

    let meaning = machine.meaning(edge, reading)?;
    let label = draft.builder.set(meaning.symbols);
    Ok(if meaning.has_epsilon {
        vec![Builder::EPSILON, label]
    } else {
        vec![label]
    })
}

/// The attribute `symbols`: a JSON list of labels, with null for ε.
fn exact(attribute: &str, builder: &mut Builder) -> Result<Vec<Label>, Fault> {
    let value = serde_json::from_str(&attribute.replace("\\\\", "\\"))
        .map_err(|error| format!("the attribute `symbols` is not JSON: {error}"))?;
    label::list(&value)
        .iter()
        .map(|item| {
            if item.is_null() {
                Ok(Builder::EPSILON)
            } else {
                Ok(builder.set(label::read(item)?))
            }
        })
        .collect()
}
