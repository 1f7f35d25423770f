//! Grail's format, in any order: `(START) |- state`, `source symbol target` and `state -| (FINAL)`.

use itertools::Itertools;

use crate::text::{AtLine, Fault, Reading, TextFormat, content_lines};

pub(crate) const FORMAT: TextFormat = TextFormat {
    recognizes: Some(recognizes),
    ..TextFormat::new("grail", &["grail", "fm"], read)
};

/// FAdo's label for an ε-move. Grail itself has no ε-moves.
const EPSILON: &str = "@epsilon";

fn fields(line: &str) -> Option<(&str, &str, &str)> {
    line.split_whitespace().collect_tuple()
}

fn recognizes(head: &str) -> bool {
    let mut instructions = content_lines(head).map_while(|(_, line)| fields(line));
    instructions.any(|fields| matches!(fields, ("(START)", "|-", _)))
}

fn read(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    if !text.contains("(START)") {
        return Err(Fault::no_automaton(
            "has no line `(START) |- state`, as Grail's format does",
        ));
    }
    let mut draft = reading.draft();
    for (line, text) in content_lines(text) {
        let is_state = |name: &str| !["(START)", "(FINAL)"].contains(&name);
        match fields(text) {
            Some(("(START)", "|-", state)) if is_state(state) => draft.set_initial(state),
            Some((state, "-|", "(FINAL)")) if is_state(state) => draft.set_accepting(state),
            Some((source, symbol, target)) if is_state(source) && is_state(target) => {
                draft.add(source, (symbol != EPSILON).then_some(symbol), target);
            }
            _ => {
                let forms = "`(START) |- state`, `source symbol target` or `state -| (FINAL)`";
                return Err(format!("a line is {forms}, but this one is `{text:.60}`"))
                    .at_line(line);
            }
        }
        reading.check(&draft)?;
    }
    reading.emit(0, draft)
}
