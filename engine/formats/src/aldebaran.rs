//! The Aldebaran format of CADP and mCRL2: a line `des (start, transitions, states)`, and then a
//! line `(source, label, target)` for each transition. Every state accepts, so its language is its
//! traces.

use crate::text::{AtLine, Certain, Fault, Reading, TextFormat, bail, content_lines};

pub(crate) const FORMAT: TextFormat = TextFormat {
    recognizes: Some(recognizes),
    ..TextFormat::new("aldebaran", &["aut"], read)
};

/// The hidden step, as CADP calls it.
const CADP_HIDDEN: &str = "i";
/// The hidden step, as mCRL2 calls it.
const MCRL2_HIDDEN: &str = "tau";

struct Header {
    start: u64,
    transitions: u64,
    states: u64,
}

impl Header {
    /// The name of a state, if the header declares it.
    fn state(&self, number: u64) -> Result<String, Fault> {
        if number >= self.states {
            bail!(
                "there is no state {number}; the first line declares {}, from 0",
                self.states
            );
        }
        Ok(number.to_string())
    }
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
    let label = match label.strip_prefix('"') {
        Some(quoted) => quoted.strip_suffix('"')?,
        None => label,
    };
    if label.is_empty() {
        return None;
    }
    let source = source.trim().parse().ok()?;
    let target = target.trim().parse().ok()?;
    Some((source, label, target))
}

/// The label of the hidden step. In a file that has `tau`, `i` is an ordinary action.
fn hidden_label<'a>(mut lines: impl Iterator<Item = (usize, &'a str)>) -> &'static str {
    let has_tau = lines.any(|(_, line)| matches!(transition(line), Some((_, MCRL2_HIDDEN, _))));
    if has_tau { MCRL2_HIDDEN } else { CADP_HIDDEN }
}

fn read(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    let mut lines = content_lines(text);
    let Some((first, header)) = lines
        .next()
        .and_then(|(number, line)| Some((number, header(line)?)))
    else {
        return Err(Fault::no_automaton(
            "does not start with `des (start, transitions, states)`, as Aldebaran's format does \
             without probabilities",
        ));
    };
    let hidden = hidden_label(lines.clone());

    let mut draft = reading.draft();
    draft.certain = Certain::ALL;
    draft.set_initial(&header.state(header.start).at_line(first)?);
    let mut count = 0;
    let mut first_hidden = None;
    for (line, text) in lines {
        let malformed =
            || format!("a transition is `(source, label, target)`, but this line is `{text:.60}`");
        let (source, label, target) = transition(text).ok_or_else(malformed).at_line(line)?;
        if label == hidden {
            first_hidden.get_or_insert(line);
        }
        let source = header.state(source).at_line(line)?;
        let target = header.state(target).at_line(line)?;
        draft.add(&source, (label != hidden).then_some(label), &target);
        count += 1;
        reading.check(&draft)?;
    }

    if count != header.transitions {
        let cause = format!(
            "declares {} transitions, and has {count}",
            header.transitions
        );
        return Err(cause).at_line(first);
    }
    if let Some(line) = first_hidden {
        reading.warn(
            line,
            format!("`{hidden}` is the hidden step of this format, and is read as an ε-move"),
        );
    }
    draft.set_all_accepting();
    reading.emit(first, draft)
}
