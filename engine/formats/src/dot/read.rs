//! What kind of machine a graph is, and its automaton.

use hashbrown::HashMap;
use nerode_automata::{Builder, Label, Setting, State, SymbolSet};

use super::dialects::Dialect;
use super::graph::{Attributes, Edge, Graph, Parser};
use super::labels::{self, Meaning};
use super::picture::{self, Picture, accepts, is_labelled};
use super::spot;
use crate::text::label;
use crate::text::{AtLine, Certain, Draft, Fault, Reading, bail};

pub fn graphs(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    if text.starts_with("// This graph generated with hfst") {
        bail!(
            "is HFST's drawing, which has no start state; have hfst-fst2txt write AT&T text, without `-f dot`"
        );
    }
    let limits = reading.limits;
    let mut parser = Parser::new(super::tokens::all(text), &limits);
    let mut next = Some(
        parser
            .next_graph()?
            .ok_or(Fault::no_automaton("has no graph"))?,
    );
    while let Some(graph) = next {
        next = parser.next_graph()?;
        match automaton(&graph, reading)
            .and_then(|draft| reading.emit(graph.line, draft))
            .at_line(graph.line)
        {
            Err(fault) if next.is_some() => reading.fail(None, fault),
            outcome => outcome?,
        }
    }
    Ok(())
}

/// A machine with outputs is read as its traces, and every state accepts.
enum Kind {
    Acceptor,
    /// An acceptor as a tool draws it.
    Drawn(Dialect),
    /// A step is the symbol `input/output`.
    Mealy,
    /// With the output of each node. A step is `input/output`, with the output of the state that it
    /// enters, and a trace starts with the symbol `/output` of the start.
    Moore(Vec<String>),
}

impl Kind {
    fn of(graph: &Graph, picture: &Picture, all_accept: bool) -> Result<Self, Fault> {
        let states = || {
            graph
                .nodes
                .iter()
                .zip(&picture.is_state)
                .filter(|(_, is_state)| **is_state)
                .map(|((_, node), _)| node)
        };
        if graph.attributes.text("acceptor") == "true" || states().any(accepts) {
            return Ok(Self::Acceptor);
        }
        let is_step = |edge: &Edge| picture::label(edge).and_then(labels::mealy).is_some();
        let output = |node: &Attributes| node.get("label").and_then(labels::moore);
        let outputs = states().filter_map(output).count();
        // In a record, the bar is no part of the name, so a slash on an edge is a part of its input.
        let has_records =
            states().all(|node| node.text("shape").ends_with("record") && output(node).is_some());
        Ok(if all_accept && !has_records {
            if picture.steps.iter().all(is_step) {
                Self::Mealy
            } else {
                Self::Acceptor
            }
        } else if !has_records && picture.steps.iter().any(is_step) {
            Self::Mealy
        } else if outputs == 0 {
            Self::Acceptor
        } else if outputs == states().count() {
            Self::Moore(
                graph
                    .nodes
                    .iter()
                    .map(|(_, node)| output(node).unwrap_or_default())
                    .collect(),
            )
        } else {
            bail!(
                "some states have an output after `|` or `/`, as in a Moore machine, and others have none"
            );
        })
    }

    /// The output that an edge's symbols have from its target.
    fn output(&self, edge: &Edge) -> &str {
        if let Self::Moore(outputs) = self {
            &outputs[edge.ends[1]]
        } else {
            ""
        }
    }

    fn meaning(&self, edge: &Edge, reading: &Reading) -> Result<Meaning, Fault> {
        let of_names = |names: Vec<String>| Meaning {
            has_epsilon: false,
            symbols: SymbolSet::from_names(names),
        };
        Ok(match (self, picture::label(edge)) {
            (Self::Drawn(dialect), _) => dialect.meaning(edge.attributes.text("label"), reading)?,
            (_, None) => bail!("an edge has no label; for an ε-move, write label=\"ε\""),
            (Self::Acceptor, Some(label)) => labels::symbols(label),
            (Self::Mealy, Some(label)) => of_names(labels::mealy(label).ok_or_else(|| {
                format!(
                    "no state accepts, as in a Mealy machine, but the label `{:.40}` is not input/output",
                    label.text
                )
            })?),
            (Self::Moore(_), Some(label)) => {
                let step = |input| format!("{input}/{}", self.output(edge));
                of_names(labels::lines(label).iter().flat_map(|line| labels::items(line)).map(step).collect())
            }
        })
    }
}

/// Whether every edge has an output, or every state has.
fn has_outputs(graph: &Graph, picture: &Picture) -> bool {
    let mut states = graph
        .nodes
        .iter()
        .zip(&picture.is_state)
        .filter(|(_, is_state)| **is_state);
    let is_step = |edge: &Edge| picture::label(edge).and_then(labels::mealy).is_some();
    !picture.steps.is_empty()
        && (picture.steps.iter().all(is_step)
            || states.all(|((_, node), _)| node.get("label").and_then(labels::moore).is_some()))
}

fn automaton(graph: &Graph, reading: &mut Reading) -> Result<Draft, Fault> {
    let (dialect, mut picture) = (Dialect::of(graph), Picture::of(graph)?);
    let drawn_starts = (0..graph.nodes.len())
        .filter(|&node| dialect.is_some_and(|dialect| dialect.starts(&graph.nodes[node])));
    picture.starts.extend(drawn_starts);
    if picture.starts.is_empty() && graph.attributes.get("acceptor").is_none() && dialect.is_none()
    {
        let cause = "has no start state; mark one with a visible edge `__start0 -> q0`";
        let labelled = picture
            .steps
            .iter()
            .filter(|edge| is_labelled(edge))
            .count();
        let looks_like_one = graph.nodes.iter().any(|(_, node)| accepts(node))
            || (labelled > 0 && 2 * labelled >= picture.steps.len());
        return Err(if looks_like_one {
            cause.into()
        } else {
            Fault::no_automaton(cause)
        });
    }
    let kind = dialect.map_or_else(
        || Kind::of(graph, &picture, reading.options().all_accept),
        |dialect| Ok(Kind::Drawn(dialect)),
    )?;
    if matches!(kind, Kind::Acceptor)
        && graph.attributes.get("acceptor").is_none()
        && has_outputs(graph, &picture)
    {
        let cause = if reading.options().all_accept {
            &format!("{all_accept} is given", all_accept = Setting::AllAccept)
        } else {
            "a state is drawn as accepting"
        };
        reading.warn(
            graph.line,
            format!("looks like a Mealy or Moore machine, but is not read as one, because {cause}"),
        );
    }
    if let Some((line, node)) = picture.doubtful_start.filter(|_| dialect.is_none()) {
        let name = &graph.nodes[node].0;
        reading.warn(
            line,
            format!("the arrow from `{name:.40}` marks one more start state; if it is a note, take it out"),
        );
    }
    let mut draft = reading.draft();
    let states = add_states(graph, &picture, &kind, &mut draft, reading)?;

    if dialect == Some(Dialect::Spot) {
        if spot::accepts_all(graph)? {
            states
                .iter()
                .flatten()
                .for_each(|&state| draft.builder.set_accepting(state));
        }
        reading.warn(graph.line, spot::WARNING.into());
    }
    graph
        .attributes
        .get("symbols")
        .map(|declared| exact(&declared.text, &mut draft.builder))
        .transpose()?;
    dialect
        .and_then(Dialect::declared)
        .into_iter()
        .for_each(|declared| _ = draft.builder.set(declared));
    let mut known: HashMap<[&str; 4], Vec<Label>> = HashMap::new();
    for edge in &picture.steps {
        let [label, other, symbols] =
            ["label", "xlabel", "symbols"].map(|key| edge.attributes.text(key));
        let key = [label, other, symbols, kind.output(edge)];
        if !known.contains_key(&key) {
            let labels = if symbols.is_empty() {
                kind.meaning(edge, reading).map(
                    |Meaning {
                         has_epsilon,
                         symbols,
                     }| {
                        has_epsilon
                            .then_some(Builder::EPSILON)
                            .into_iter()
                            .chain([draft.builder.set(symbols)])
                            .collect()
                    },
                )
            } else {
                draft.certain.symbols = true;
                exact(symbols, &mut draft.builder)
            };
            known.insert(key, labels.at_line(edge.line)?);
        }
        let [source, target] = edge
            .ends
            .map(|node| states[node].unwrap_or_else(|| draft.state(&graph.nodes[node].0)));
        known[&key]
            .iter()
            .for_each(|&label| draft.builder.add_transition(source, label, target));
        reading.check(&draft)?;
    }
    if matches!(
        dialect,
        Some(Dialect::OpenFst {
            has_names: false,
            ..
        })
    ) && reading.options().zero_is_epsilon.is_none()
        && known
            .values()
            .flatten()
            .any(|&label| label == Builder::EPSILON)
    {
        reading.warn(
            graph.line,
            format!(
                "the label 0 is read as ε, as OpenFst has it; if it is a symbol, use {as_symbol}",
                as_symbol = Setting::AttZero.with_value("symbol")
            ),
        );
    }
    Ok(draft)
}

/// Returns the state of each node that is one.
fn add_states(
    graph: &Graph,
    picture: &Picture,
    kind: &Kind,
    draft: &mut Draft,
    reading: &Reading,
) -> Result<Vec<Option<State>>, Fault> {
    let mut states = vec![None; graph.nodes.len()];
    for (number, node @ (name, attributes)) in graph
        .nodes
        .iter()
        .enumerate()
        .filter(|(number, _)| picture.is_state[*number])
    {
        let state = *states[number].insert(draft.state(name));
        let shown = attributes
            .get("label")
            .filter(|_| reading.options().state_names)
            .map(|label| labels::lines(label).join(" "));
        shown
            .filter(|label| !label.is_empty() && label != "N")
            .inspect(|label| draft.rename(state, label));
        if let Kind::Drawn(dialect) = kind {
            dialect.check(node)?;
        }
        if matches!(kind, Kind::Mealy | Kind::Moore(_)) || accepts(attributes) {
            draft.builder.set_accepting(state);
        }
    }
    match kind {
        Kind::Acceptor => draft.certain.acceptance = graph.attributes.text("acceptor") == "true",
        _ => draft.certain = Certain::ALL,
    }
    if let Kind::Moore(outputs) = kind {
        let before = draft.builder.add_state();
        draft.builder.set_initial(before);
        draft.builder.set_accepting(before);
        for &start in &picture.starts {
            let state = draft.state(&graph.nodes[start].0);
            draft
                .builder
                .add(before, &format!("/{}", outputs[start]), state);
        }
    } else {
        picture
            .starts
            .iter()
            .for_each(|&start| draft.set_initial(&graph.nodes[start].0));
    }
    Ok(states)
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
