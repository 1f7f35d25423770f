//! The Aldebaran format of CADP and mCRL2: a line `des (start, transitions, states)`, and then a line
//! `(source, label, target)` for each transition. Every state accepts, so its language is its traces.

use nerode_automata::State;

use crate::text::{AtLine, Certain, Fault, Reading, TextFormat, bail, content_lines};

pub(crate) const FORMAT: TextFormat = TextFormat {
    recognizes: Some(recognizes),
    ..TextFormat::new("aldebaran", &["aut"], read)
};

/// The hidden step, as CADP and mCRL2 call it.
const HIDDEN: [&str; 2] = ["i", "tau"];

struct Header {
    start: u64,
    transitions: u64,
    states: u64,
}

fn in_parentheses(text: &str) -> Option<&str> {
    text.trim().strip_prefix('(')?.strip_suffix(')')
}

fn header(line: &str) -> Option<Header> {
    let numbers = in_parentheses(line.strip_prefix("des")?)?
        .split(',')
        .map(|number| number.trim().parse().ok());
    let [start, transitions, states] = numbers.collect::<Option<Vec<_>>>()?.try_into().ok()?;
    Some(Header {
        start,
        transitions,
        states,
    })
}

fn recognizes(head: &str) -> bool {
    content_lines(head)
        .next()
        .is_some_and(|(_, line)| header(line).is_some())
}

/// A label may have commas and quotes of its own.
fn transition(line: &str) -> Option<(u64, &str, u64)> {
    let (source, rest) = in_parentheses(line)?.split_once(',')?;
    let (label, target) = rest.rsplit_once(',')?;
    let label = label.trim();
    let label = label
        .strip_prefix('"')
        .map_or(Some(label), |quoted| quoted.strip_suffix('"'))?;
    Some((
        source.trim().parse().ok()?,
        label,
        target.trim().parse().ok()?,
    ))
    .filter(|_| !label.is_empty())
}

fn read(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    let mut lines = content_lines(text);
    let Some((first, header)) = lines
        .next()
        .and_then(|(number, line)| Some((number, header(line)?)))
    else {
        return Err(Fault::no_automaton(
            "does not start with `des (start, transitions, states)`, as Aldebaran's format does without probabilities",
        ));
    };
    let state = |number: u64| -> Result<String, Fault> {
        if number >= header.states {
            bail!(
                "there is no state {number}; the first line declares {}, from 0",
                header.states
            );
        }
        Ok(number.to_string())
    };
    // A file from mCRL2 may have an action `i`.
    let has_tau = lines
        .clone()
        .any(|(_, line)| transition(line).is_some_and(|step| step.1 == HIDDEN[1]));
    let hidden = HIDDEN[usize::from(has_tau)];
    let mut draft = reading.draft();
    draft.certain = Certain::ALL;
    draft.set_initial(&state(header.start).at_line(first)?);
    let (mut count, mut first_hidden) = (0, None);
    for (line, text) in lines {
        let malformed =
            || format!("a transition is `(source, label, target)`, but this line is `{text:.60}`");
        let (source, label, target) = transition(text).ok_or_else(malformed).at_line(line)?;
        if label == hidden {
            first_hidden.get_or_insert(line);
        }
        draft.add(
            &state(source).at_line(line)?,
            (label != hidden).then_some(label),
            &state(target).at_line(line)?,
        );
        count += 1;
        reading.check(&draft)?;
    }
    if count != header.transitions {
        return Err(format!(
            "declares {} transitions, and has {count}",
            header.transitions
        ))
        .at_line(first);
    }
    if let Some(line) = first_hidden {
        reading.warn(
            line,
            format!("`{hidden}` is the hidden step of this format, and is read as an ε-move"),
        );
    }
    State::range(draft.builder.states()).for_each(|state| draft.builder.set_accepting(state));
    reading.emit(first, draft)
}
