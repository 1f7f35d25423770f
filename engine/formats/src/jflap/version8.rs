//! Reading the finite automata of JFLAP 8, in which everything is a `<structure>` of some type.

use nerode_automata::{State, Symbol, Word};
use roxmltree::Node;

use super::xml::{BAD_ID, NO_START, child, children, field};
use crate::text::{AtLine, Draft, Fault, Reading, bail};

fn of_type<'a>(within: Node<'a, 'a>, kind: &str) -> Option<Node<'a, 'a>> {
    within
        .descendants()
        .find(|node| node.has_tag_name("structure") && node.attribute("type") == Some(kind))
}

pub fn structure<'a>(
    root: Node<'a, 'a>,
    line: impl Fn(Node<'a, 'a>) -> usize,
    reading: &mut Reading,
) -> Result<(), Fault> {
    let Some(machine) = of_type(root, "fsa") else {
        let mut kinds = root.descendants().filter_map(|node| node.attribute("type"));
        let kind = kinds
            .find(|kind| !["editor_panel", "transition_graph"].contains(kind))
            .unwrap_or_default();
        bail!("is of JFLAP 8's type `{kind:.40}`, and only its finite automata are read");
    };

    let mut draft = reading.draft();
    draft.certain.states = true;
    draft.certain.symbols = true;
    let alphabet: Vec<String> = items(machine, "input_alph", "symbol")
        .filter_map(|node| node.text())
        .filter(|name| !name.is_empty())
        .map(String::from)
        .collect();
    for name in &alphabet {
        draft.builder.symbol(Symbol::new(name));
    }
    add_states(machine, &line, &mut draft)?;

    for node in items(machine, "transition_set", "fsa_trans") {
        let end =
            |tag| known_state(child(node, tag), &draft).map_err(|fault| fault.on_line(line(node)));
        let source = end("from")?;
        let target = end("to")?;
        let label = field(node, "input");
        let word = symbols(&label, &alphabet);
        if word.len() > 1 && label.contains([',', ';', '|', '+', '[']) {
            let count = word.len();
            let cause = format!(
                "the label `{label:.40}` is read as one word of {count} symbols; for a choice, \
                 draw an edge for each symbol"
            );
            reading.warn(line(node), cause);
        }
        draft.builder.add_word(source, word, target);
    }
    reading.emit(line(machine), draft)
}

/// The elements with a tag in the machine's structure of some type.
fn items<'a>(
    machine: Node<'a, 'a>,
    kind: &str,
    tag: &'static str,
) -> impl Iterator<Item = Node<'a, 'a>> {
    of_type(machine, kind)
        .into_iter()
        .flat_map(move |list| children(list, tag))
}

/// Adds the states, and marks the initial and the final ones.
fn add_states<'a>(
    machine: Node<'a, 'a>,
    line: impl Fn(Node<'a, 'a>) -> usize,
    draft: &mut Draft,
) -> Result<(), Fault> {
    for node in items(machine, "state_set", "state") {
        let id = field(node, "id");
        if id.trim().is_empty() || draft.states.get(id.trim()).is_some() {
            return Err(BAD_ID).at_line(line(node));
        }
        let state = draft.state(id.trim());
        draft.rename(state, &field(node, "name"));
    }

    let Some(node) = items(machine, "start_state", "state").next() else {
        return Err(NO_START).at_line(line(machine));
    };
    let start = known_state(Some(node), draft).map_err(|fault| fault.on_line(line(node)))?;
    draft.builder.set_initial(start);
    for node in items(machine, "final_states", "state") {
        let state = known_state(Some(node), draft).map_err(|fault| fault.on_line(line(node)))?;
        draft.builder.set_accepting(state);
    }
    Ok(())
}

/// The state that an element refers to by its `<id>`.
fn known_state(node: Option<Node>, draft: &Draft) -> Result<State, Fault> {
    let id = node.map(|node| field(node, "id")).unwrap_or_default();
    match draft.states.get(id.trim()) {
        Some(state) => Ok(state),
        None => bail!("no state has the id `{id:.40}`"),
    }
}

/// A label is a word. Each symbol is the longest of the alphabet that fits, and spaces may come
/// between them.
fn symbols(mut label: &str, alphabet: &[String]) -> Word {
    let mut word = Vec::new();
    while let Some(first) = label.chars().next() {
        let longest = alphabet
            .iter()
            .filter(|name| label.starts_with(name.as_str()))
            .map(String::len)
            .max();
        let (name, rest) = label.split_at(longest.unwrap_or(first.len_utf8()));
        if longest.is_some() || !" λε".contains(first) {
            word.push(Symbol::new(name));
        }
        label = rest;
    }
    word
}
