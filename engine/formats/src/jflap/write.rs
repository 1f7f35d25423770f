//! Writing an automaton as JFLAP 7 does, which JFLAP 8 opens too.

use std::fmt::Write;

use nerode_automata::{Refusal, State};

use crate::text::{Epsilon, Writing};

// The layout, in JFLAP's units. The circle grows with the number of states, so that they do not
// overlap.
const MARGIN: f64 = 80.0;
const MIN_RADIUS: f64 = 100.0;
const RADIUS_PER_STATE: f64 = 20.0;

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// Whether a text has only characters that are safe in XML.
fn is_plain(text: &str) -> bool {
    !text.contains(|c: char| c.is_control() || "\u{fffe}\u{ffff}".contains(c))
}

/// A symbol as a label. JFLAP would read a longer name as a word, and `[` as the start of a range.
fn spell(name: &str) -> Option<String> {
    let is_symbol = name.chars().count() == 1 && name != "[" && is_plain(name);
    is_symbol.then(|| escape(name))
}

/// The states are placed on a circle, where no edge runs through a third state.
fn position(state: State, states: usize) -> (f64, f64) {
    let count = states as f64;
    let radius = (RADIUS_PER_STATE * count).max(MIN_RADIUS);
    let angle = std::f64::consts::TAU * f64::from(state.0) / count;
    let x = MARGIN + radius * (1.0 - angle.cos());
    let y = MARGIN + radius * (1.0 - angle.sin());
    (x, y)
}

pub fn structure(writing: &Writing, out: &mut String) -> Result<(), Refusal> {
    writing.with_single_start(Epsilon::Kept, |writing, start| {
        let symbols = writing.symbols("JFLAP", spell)?;
        *out += "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"no\"?>\n";
        *out += "<structure>\n\t<type>fa</type>\n\t<automaton>\n";

        let names = writing.state_names(is_plain);
        for state in writing.states() {
            let name = escape(&names[state]);
            let (x, y) = position(state, writing.automaton.states());
            _ = write!(out, "\t\t<state id=\"{}\" name=\"{name}\">", state.0);
            _ = write!(out, "<x>{x:.0}</x><y>{y:.0}</y>");
            if state == start {
                *out += "<initial/>";
            }
            if writing.automaton.accepting()[state] {
                *out += "<final/>";
            }
            *out += "</state>\n";
            writing.check(out)?;
        }

        for (State(source), symbol, State(target)) in writing.listed(&symbols, &String::new()) {
            _ = writeln!(
                out,
                "\t\t<transition><from>{source}</from><to>{target}</to>\
                 <read>{symbol}</read></transition>"
            );
            writing.check(out)?;
        }
        *out += "\t</automaton>\n</structure>\n";
        Ok(())
    })
}
