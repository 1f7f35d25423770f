//! The `.ba` format of RABIT, read as an automaton on finite words: the initial state, transitions
//! `symbol,source->target`, and the accepting states.

use std::fmt::Write;

use nerode_automata::{Refusal, State};

use crate::text::{AtLine, Fault, Reading, TextFormat, Writing, content_lines};

pub(crate) const FORMAT: TextFormat = TextFormat {
    recognizes: Some(recognizes),
    write: Some(write),
    ..TextFormat::new("ba", &["ba"], read)
};

fn transition(line: &str) -> Option<[&str; 3]> {
    let (symbol, states) = line.split_once(',')?;
    let (source, target) = states.split_once("->")?;
    Some([symbol, source, target].map(str::trim))
        .filter(|parts| !parts.contains(&"") && !target.contains("->"))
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
    let (mut draft, mut has_start, mut is_past_start, mut has_accepting) =
        (reading.draft(), false, false, false);
    for (line, text) in content_lines(text) {
        reading.check(&draft)?;
        if let Some([symbol, source, target]) = transition(text) {
            if !has_start {
                draft.set_initial(source);
            }
            draft.add(source, Some(symbol), target);
            (has_start, is_past_start) = (true, true);
        } else if text.contains("->") || (text.contains(',') && !text.starts_with('[')) {
            return Err(format!(
                "a transition is `symbol,source->target`, but this line is `{text:.60}`"
            ))
            .at_line(line);
        } else if is_past_start {
            draft.set_accepting(text);
            has_accepting = true;
        } else {
            draft.set_initial(text);
            (has_start, is_past_start) = (true, !has_transitions);
        }
    }
    // With no accepting state to list, the writer lists a numbered one that nothing leads to.
    let is_numbered = |line: &str| {
        line.strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'))
            .is_some_and(|name| name.parse::<u32>().is_ok())
    };
    let is_made = text.trim_end().lines().next_back().is_some_and(is_numbered);
    (draft.certain.states, draft.certain.acceptance) = (is_made, is_made);
    if !has_accepting && !reading.options().all_accept {
        reading.warn(
            0,
            "lists no accepting state, which in this format means that all accept".into(),
        );
        State::range(draft.builder.states()).for_each(|state| draft.builder.set_accepting(state));
    }
    reading.emit(0, draft)
}

fn write(writing: &Writing, out: &mut String) -> Result<(), Refusal> {
    writing.with_single_start(false, |writing, start| {
        let is_name = |name: &str| {
            name.trim() == name
                && !name.contains("->")
                && !name.contains(|c: char| c == ',' || c.is_control())
        };
        let symbols = writing.symbols(".ba", |name| is_name(name).then(|| name.into()))?;
        _ = writeln!(out, "[{}]", start.0);
        for (source, symbol, target) in writing.listed(&symbols, &String::new()) {
            _ = writeln!(out, "{symbol},[{}]->[{}]", source.0, target.0);
            writing.check(out)?;
        }
        // With none listed all would accept, so then an unreachable one is.
        let spare = writing
            .accepting()
            .next()
            .is_none()
            .then(|| State::new(writing.automaton.states()));
        writing
            .accepting()
            .chain(spare)
            .for_each(|state| _ = writeln!(out, "[{}]", state.0));
        Ok(())
    })
}
