//! A witness about Mealy or Moore machines, shown step by step.

use itertools::Itertools;
use nerode_automata::check::Dialogue;
use nerode_formats::names::printed;
use serde_json::{Value, json};

use crate::cli::text::table;

/// A table with a row for each input, and a column for what each machine answers.
pub fn steps(dialogue: &Dialogue, names: &[String]) -> String {
    let headings = ["step", "input"]
        .into_iter()
        .map(String::from)
        .chain((1..=names.len()).map(|number| format!("output of ({number})")))
        .collect_vec();
    let first = usize::from(
        dialogue
            .inputs
            .first()
            .is_none_or(|input| !input.is_empty()),
    );
    let row = |(step, input): (usize, &String)| {
        let answer = |outputs: &Vec<Vec<String>>| match &outputs[step][..] {
            [] => "(takes no such input)".into(),
            outputs => outputs.join(" or "),
        };
        let input = if input.is_empty() {
            "(start)".into()
        } else {
            input.clone()
        };
        [(first + step).to_string(), input]
            .into_iter()
            .chain(dialogue.outputs.iter().map(answer))
            .collect_vec()
    };
    table(
        &headings.iter().map(String::as_str).collect_vec(),
        dialogue.inputs.iter().enumerate().map(row),
    )
}

/// The numbers of the machines, and the inputs that not all of them have.
pub fn legend(dialogue: &Dialogue, names: &[String]) -> String {
    let line = |((name, unshared), number): ((&String, &Vec<String>), usize)| {
        let whose = if names.len() == 2 {
            "only it has"
        } else {
            "not all others have"
        };
        let inputs = if unshared.is_empty() {
            String::new()
        } else {
            format!("\n    inputs that {whose}: {}", unshared.join(", "))
        };
        format!("({number}) {}{inputs}", printed(name))
    };
    names
        .iter()
        .zip(&dialogue.unshared)
        .zip(1..)
        .map(line)
        .join("\n")
}

/// The outputs of a step are in the order of the operands.
pub fn as_json(dialogue: &Dialogue) -> Value {
    let step = |(step, input): (usize, &String)| json!({ "input": input, "outputs": dialogue.outputs.iter().map(|outputs| &outputs[step]).collect_vec() });
    dialogue.inputs.iter().enumerate().map(step).collect()
}
