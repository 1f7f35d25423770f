//! What kind of machine a graph shows, which decides what its labels mean.

use nerode_automata::SymbolSet;

use super::dialects::Dialect;
use super::graph::{Edge, Graph, Node};
use super::labels::{self, Meaning};
use super::picture::{self, Picture, accepts};
use crate::text::{Fault, Reading, bail};

/// A machine with outputs is read as its traces, and every state accepts.
pub enum Machine {
    Acceptor,
    /// An acceptor as a tool draws it.
    Drawn(Dialect),
    /// A step is the symbol `input/output`.
    Mealy,
    /// With the output of each node. A step is `input/output`, with the output of the state that it
    /// enters, and a trace starts with the symbol `/output` of the start.
    Moore(Vec<String>),
}

impl Machine {
    /// The kind of a graph that no known tool has drawn.
    pub fn of(graph: &Graph, picture: &Picture, all_accept: bool) -> Result<Self, Fault> {
        let states = || picture.states(graph).map(|(_, node)| node);
        if graph.attributes.text("acceptor") == "true"
            || states().any(|node| accepts(&node.attributes))
        {
            return Ok(Self::Acceptor);
        }

        // If the states are records with outputs, it is a Moore machine, and a slash on an edge is
        // a part of its input.
        let is_record = |node: &Node| {
            node.attributes.text("shape").ends_with("record") && moore_output(node).is_some()
        };
        if !states().all(is_record) {
            if all_accept {
                let is_mealy = picture.steps.iter().all(is_mealy_step);
                return Ok(if is_mealy {
                    Self::Mealy
                } else {
                    Self::Acceptor
                });
            }
            if picture.steps.iter().any(is_mealy_step) {
                return Ok(Self::Mealy);
            }
        }

        let outputs = states().filter_map(moore_output).count();
        if outputs == 0 {
            return Ok(Self::Acceptor);
        }
        if outputs < states().count() {
            bail!(
                "some states have an output after `|` or `/`, as in a Moore machine, and others \
                 have none"
            );
        }
        let output = |node| moore_output(node).unwrap_or_default();
        Ok(Self::Moore(graph.nodes.iter().map(output).collect()))
    }

    /// The output that an edge's symbols have from its target.
    pub fn output(&self, edge: &Edge) -> &str {
        match self {
            Self::Moore(outputs) => &outputs[edge.target],
            _ => "",
        }
    }

    /// What an edge reads, by its visible label.
    pub fn meaning(&self, edge: &Edge, reading: &Reading) -> Result<Meaning, Fault> {
        let names = match (self, picture::label(edge)) {
            (Self::Drawn(dialect), _) => {
                return dialect.meaning(edge.attributes.text("label"), reading);
            }
            (_, None) => bail!("an edge has no label; for an ε-move, write label=\"ε\""),
            (Self::Acceptor, Some(label)) => return Ok(labels::symbols(label)),
            (Self::Mealy, Some(label)) => match labels::mealy(label) {
                Some(steps) => steps,
                None => bail!(
                    "no state accepts, as in a Mealy machine, but the label `{:.40}` is not \
                     input/output",
                    label.text
                ),
            },
            (Self::Moore(_), Some(label)) => {
                let lines = labels::lines(label);
                let inputs = lines.iter().flat_map(|line| labels::items(line));
                let output = self.output(edge);
                inputs.map(|input| format!("{input}/{output}")).collect()
            }
        };
        Ok(Meaning {
            has_epsilon: false,
            symbols: SymbolSet::from_names(names),
        })
    }
}

/// Whether every edge has an output, or every state has.
pub fn has_outputs(graph: &Graph, picture: &Picture) -> bool {
    let mut states = picture.states(graph);
    !picture.steps.is_empty()
        && (picture.steps.iter().all(is_mealy_step)
            || states.all(|(_, node)| moore_output(node).is_some()))
}

fn is_mealy_step(edge: &Edge) -> bool {
    picture::label(edge).and_then(labels::mealy).is_some()
}

fn moore_output(node: &Node) -> Option<String> {
    node.attributes.get("label").and_then(labels::moore)
}
