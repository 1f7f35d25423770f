//! A witness about Mealy or Moore machines, shown step by step.

use itertools::Itertools;
use nerode_automata::check::Dialogue;
use nerode_formats::names::printed;
use serde_json::{Value, json};

use crate::cli::text::table;

/// A table with a row for each input, and a column for what each machine answers.
pub fn steps(dialogue: &Dialogue, names: &[String]) -> String {
    let mut headings = vec!["step".to_owned(), "input".to_owned()];
    headings.extend((1..=names.len()).map(|number| format!("output of ({number})")));
    let headings = headings.iter().map(String::as_str).collect_vec();

    // A Moore machine answers once before its first input. That step has no input, and is number 0.
    let answers_at_start = dialogue.inputs.first().is_some_and(String::is_empty);
    let first_number = if answers_at_start { 0 } else { 1 };

    let rows = dialogue.inputs.iter().enumerate().map(|(step, input)| {
        let input = if input.is_empty() { "(start)" } else { input };
        let mut row = vec![(first_number + step).to_string(), input.into()];
        row.extend(
            dialogue
                .outputs
                .iter()
                .map(|machine| answer(&machine[step])),
        );
        row
    });
    table(&headings, rows)
}

/// The outputs that one machine can give at one step.
fn answer(outputs: &[String]) -> String {
    if outputs.is_empty() {
        "(takes no such input)".into()
    } else {
        outputs.join(" or ")
    }
}

/// The numbers of the machines, and the inputs that not all of them have.
pub fn legend(dialogue: &Dialogue, names: &[String]) -> String {
    let whose = if names.len() == 2 {
        "only it has"
    } else {
        "not all others have"
    };
    let mut lines = Vec::new();
    for (index, (name, unshared)) in names.iter().zip(&dialogue.unshared).enumerate() {
        lines.push(format!("({}) {}", index + 1, printed(name)));
        if !unshared.is_empty() {
            lines.push(format!("    inputs that {whose}: {}", unshared.join(", ")));
        }
    }
    lines.join("\n")
}

/// A list of the steps. The outputs of a step are in the order of the operands.
pub fn as_json(dialogue: &Dialogue) -> Value {
    let steps = dialogue.inputs.iter().enumerate().map(|(step, input)| {
        let outputs = dialogue.outputs.iter().map(|machine| &machine[step]);
        json!({ "input": input, "outputs": outputs.collect_vec() })
    });
    steps.collect()
}
