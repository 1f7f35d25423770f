//! The `.ba` format of RABIT, read as an automaton on finite words: the initial state, transitions
//! `symbol,source->target`, and the accepting states.

use std::fmt::Write;

use nerode_automata::Refusal;

use crate::text::{AtLine, Epsilon, Fault, Reading, TextFormat, Writing, content_lines};

pub(crate) const FORMAT: TextFormat = TextFormat {
    recognizes: Some(recognizes),
    write: Some(write),
    ..TextFormat::new("ba", &["ba"], read)
};

fn transition(line: &str) -> Option<[&str; 3]> {
    let (symbol, states) = line.split_once(',')?;
    let (source, target) = states.split_once("->")?;
    let parts = [symbol, source, target].map(str::trim);
    let is_well_formed = !parts.contains(&"") && !target.contains("->");
    is_well_formed.then_some(parts)
}

fn recognizes(head: &str) -> bool {
    let bracketed =
        |[_, source, target]: [&str; 3]| source.starts_with('[') && target.starts_with('[');
    content_lines(head)
        .take(2)
        .filter_map(|(_, line)| transition(line))
        .any(bracketed)
}

fn read(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    let has_transitions = text.contains("->");
    let mut draft = reading.draft();
    let mut has_start = false;
    // A state alone on a line is initial until this is set, and accepting after that.
    let mut is_past_start = false;
    let mut has_accepting = false;
    for (line, text) in content_lines(text) {
        reading.check(&draft)?;
        if let Some([symbol, source, target]) = transition(text) {
            if !has_start {
                draft.set_initial(source);
            }
            draft.add(source, Some(symbol), target);
            has_start = true;
            is_past_start = true;
        } else if text.contains("->") || (text.contains(',') && !text.starts_with('[')) {
            let cause =
                format!("a transition is `symbol,source->target`, but this line is `{text:.60}`");
            return Err(cause).at_line(line);
        } else if is_past_start {
            draft.set_accepting(text);
            has_accepting = true;
        } else {
            draft.set_initial(text);
            has_start = true;
            is_past_start = !has_transitions;
        }
    }

    // If no state accepts, `write` lists a numbered one that nothing leads to. That is no mistake,
    // so a file that ends in such a state gets no warning about it.
    let ends_in_number = text
        .trim_end()
        .lines()
        .next_back()
        .is_some_and(is_numbered_state);
    draft.certain.states = ends_in_number;
    draft.certain.acceptance = ends_in_number;
    if !has_accepting && !reading.options().all_accept {
        reading.warn(
            0,
            "lists no accepting state, which in this format means that all accept".into(),
        );
        draft.set_all_accepting();
    }
    reading.emit(0, draft)
}

/// Whether a line is a state such as `[12]`.
fn is_numbered_state(line: &str) -> bool {
    line.strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'))
        .is_some_and(|name| name.parse::<u32>().is_ok())
}

fn is_writable_name(name: &str) -> bool {
    name.trim() == name
        && !name.contains("->")
        && !name.contains(|c: char| c == ',' || c.is_control())
}

fn write(writing: &Writing, out: &mut String) -> Result<(), Refusal> {
    writing.with_single_start(Epsilon::Removed, |writing, start| {
        let symbols = writing.symbols(".ba", |name| is_writable_name(name).then(|| name.into()))?;
        _ = writeln!(out, "[{}]", start.0);
        for (source, symbol, target) in writing.listed(&symbols, &String::new()) {
            _ = writeln!(out, "{symbol},[{}]->[{}]", source.0, target.0);
            writing.check(out)?;
        }

        for state in writing.accepting() {
            _ = writeln!(out, "[{}]", state.0);
        }
        if writing.accepting().next().is_none() {
            // An empty list would mean that all states accept, so an unreachable one is listed.
            _ = writeln!(out, "[{}]", writing.automaton.states());
        }
        Ok(())
    })
}
