//! An automaton as SVG.

use std::io::{self, Write};
use std::process::{Command, Stdio};

use itertools::Itertools;
use layout::backends::svg::SVGWriter;
use layout::gv::{DotParser, GraphBuilder};
use nerode::{Automaton, Format, Limits, Record};

use crate::errors::Failure;
use crate::files;

/// Laying out more arrows can take many seconds.
pub fn fits(automaton: &Automaton) -> bool {
    automaton.states() <= 100
        && automaton
            .edges()
            .map(|(source, _, target)| (source, target))
            .unique()
            .count()
            <= 150
}

/// By Graphviz where that is installed, and else by a plainer layout.
pub fn draw(record: &Record, limits: &Limits) -> Result<Option<String>, Failure> {
    let dot = files::bytes(
        record,
        "dot".parse::<Format>().map_err(io::Error::other)?,
        limits,
    )?;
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
    // It reads all before it writes.
    let written = child.stdin.take()?.write_all(dot);
    let output = child
        .wait_with_output()
        .ok()
        .filter(|output| written.is_ok() && output.status.success())?;
    let svg = String::from_utf8(output.stdout).ok()?;
    Some(svg[svg.find("<svg")?..].into())
}

fn by_layout(dot: &str) -> Option<String> {
    let (mut builder, mut svg) = (GraphBuilder::new(), SVGWriter::new());
    // It has no invisible nodes, and no names that start with `_`.
    let plainer = |line: &str| match line.strip_prefix("  __") {
        Some(start) => start.replace("shape=none", "color=white"),
        None => line.into(),
    };
    builder.visit_graph(
        &DotParser::new(&dot.lines().map(plainer).join("\n"))
            .process()
            .ok()?,
    );
    builder.get().do_it(false, false, false, &mut svg);
    let svg = svg.finalize();
    Some(svg[svg.find("<svg")?..].into())
}
