//! Writing an automaton as JFLAP 7 does, which JFLAP 8 opens too.

use std::fmt::Write;

use nerode_automata::Refusal;

use crate::text::Writing;

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

pub fn structure(writing: &Writing, out: &mut String) -> Result<(), Refusal> {
    let is_plain =
        |text: &str| !text.contains(|c: char| c.is_control() || "\u{fffe}\u{ffff}".contains(c));
    writing.with_single_start(true, |writing, start| {
        // A longer name would be read as a word.
        let symbols = writing.symbols("JFLAP", |name| (name.chars().count() == 1 && name != "[" && is_plain(name)).then(|| escape(name)))?;
        *out += "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"no\"?>\n<structure>\n\t<type>fa</type>\n\t<automaton>\n";
        let (count, names) = (writing.automaton.states() as f64, writing.state_names(is_plain));
        for state in writing.states() {
            // On a circle, no edge runs through a state.
            let (radius, angle) = ((20.0 * count).max(100.0), std::f64::consts::TAU * f64::from(state.0) / count);
            let (x, y) = (80.0 + radius * (1.0 - angle.cos()), 80.0 + radius * (1.0 - angle.sin()));
            let marks = [(state == start, "<initial/>"), (writing.automaton.accepting()[state], "<final/>")];
            let marks: String = marks.into_iter().filter_map(|(is_so, mark)| is_so.then_some(mark)).collect();
            _ = writeln!(out, "\t\t<state id=\"{}\" name=\"{}\"><x>{x:.0}</x><y>{y:.0}</y>{marks}</state>", state.0, escape(&names[state]));
            writing.check(out)?;
        }
        for (source, symbol, target) in writing.listed(&symbols, &String::new()) {
            _ = writeln!(out, "\t\t<transition><from>{}</from><to>{}</to><read>{symbol}</read></transition>", source.0, target.0);
            writing.check(out)?;
        }
        *out += "\t</automaton>\n</structure>\n";
        Ok(())
    })
}
