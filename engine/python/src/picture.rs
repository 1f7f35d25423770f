//! An automaton as SVG.

use std::io::{self, Write};
use std::process::{Command, Stdio};

use itertools::Itertools;
use layout::backends::svg::SVGWriter;
use layout::gv::{DotParser, GraphBuilder};
use nerode::{Automaton, Format, Limits, Record};

use crate::errors::Failure;
use crate::files;

/// The largest picture that is drawn. Laying out a larger one can take many seconds.
const MAX_STATES: usize = 100;
const MAX_ARROWS: usize = 150;

pub fn fits(automaton: &Automaton) -> bool {
    if automaton.states() > MAX_STATES {
        return false;
    }
    // All transitions from one state to another share an arrow.
    let arrows = automaton
        .edges()
        .map(|(source, _, target)| (source, target));
    arrows.unique().count() <= MAX_ARROWS
}

/// Draws by Graphviz where that is installed, and else by the plainer crate `layout`.
pub fn draw(record: &Record, limits: &Limits) -> Result<Option<String>, Failure> {
    let format: Format = "dot".parse().map_err(io::Error::other)?;
    let dot = files::bytes(record, format, limits)?;
    Ok(by_graphviz(&dot).or_else(|| by_layout(&String::from_utf8_lossy(&dot))))
}

fn by_graphviz(dot: &[u8]) -> Option<String> {
    let mut child = Command::new("dot")
        .arg("-Tsvg")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .ok()?;

    // `dot` reads all its input before it writes, so writing first cannot block both.
    let written = child.stdin.take()?.write_all(dot);
    let output = child.wait_with_output().ok()?;
    if written.is_err() || !output.status.success() {
        return None;
    }
    svg_element(&String::from_utf8(output.stdout).ok()?)
}

fn by_layout(dot: &str) -> Option<String> {
    // The arrow to an initial state comes from an invisible node whose name starts with `__`.
    // `layout` has neither invisible nodes nor such names.
    let plainer = |line: &str| match line.strip_prefix("  __") {
        Some(start) => start.replace("shape=none", "color=white"),
        None => line.into(),
    };
    let dot = dot.lines().map(plainer).join("\n");
    let graph = DotParser::new(&dot).process().ok()?;

    let mut builder = GraphBuilder::new();
    builder.visit_graph(&graph);
    let mut svg = SVGWriter::new();
    builder.get().do_it(false, false, false, &mut svg);
    svg_element(&svg.finalize())
}

/// An SVG document without the XML declaration in front.
fn svg_element(document: &str) -> Option<String> {
    let start = document.find("<svg")?;
    Some(document[start..].into())
}
