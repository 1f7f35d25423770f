//! Reading the finite automata of JFLAP 8, in which everything is a `<structure>` of some type.

use nerode_automata::{Symbol, Word};
use roxmltree::Node;

use super::xml::{child, field};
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
    let items = |kind: &str, tag: &'static str| {
        of_type(machine, kind)
            .into_iter()
            .flat_map(|list| list.children())
            .filter(move |node| node.has_tag_name(tag))
    };
    let mut draft = reading.draft();
    (draft.certain.states, draft.certain.symbols) = (true, true);
    let alphabet: Vec<String> = items("input_alph", "symbol")
        .map(|node| node.text().unwrap_or_default().to_owned())
        .collect();
    alphabet
        .iter()
        .filter(|name| !name.is_empty())
        .for_each(|name| _ = draft.builder.symbol(Symbol::new(name)));
    for node in items("state_set", "state") {
        let id = field(node, "id");
        if id.trim().is_empty() || draft.states.get(id.trim()).is_some() {
            return Err("a state has no id, or that of another").at_line(line(node));
        }
        let state = draft.state(id.trim());
        draft.rename(state, &field(node, "name"));
    }
    let state = |draft: &Draft, node: Option<Node>, at: Node<'a, 'a>| {
        let id = node.map(|node| field(node, "id")).unwrap_or_default();
        draft
            .states
            .get(id.trim())
            .ok_or_else(|| format!("no state has the id `{id:.40}`"))
            .at_line(line(at))
    };
    let Some(start) = items("start_state", "state").next() else {
        return Err("has no start state; in JFLAP, right-click a state and tick Initial")
            .at_line(line(machine));
    };
    let start = state(&draft, Some(start), start)?;
    draft.builder.set_initial(start);
    for node in items("final_states", "state") {
        let state = state(&draft, Some(node), node)?;
        draft.builder.set_accepting(state);
    }
    for node in items("transition_set", "fsa_trans") {
        let (source, target) = (
            state(&draft, child(node, "from"), node)?,
            state(&draft, child(node, "to"), node)?,
        );
        let label = field(node, "input");
        let word = symbols(&label, &alphabet);
        if word.len() > 1 && label.contains([',', ';', '|', '+', '[']) {
            let count = word.len();
            reading.warn(line(node), format!("the label `{label:.40}` is read as one word of {count} symbols; for a choice, draw an edge for each symbol"));
        }
        draft.builder.add_word(source, word, target);
    }
    reading.emit(line(machine), draft)
}

/// A label is a word. Each symbol is the longest of the alphabet that fits, and spaces may come between them.
fn symbols(mut label: &str, alphabet: &[String]) -> Word {
    let mut word = Vec::new();
    while let Some(first) = label.chars().next() {
        let longest = alphabet
            .iter()
            .filter(|name| !name.is_empty() && label.starts_with(name.as_str()))
            .map(String::len)
            .max();
        let name;
        (name, label) = label.split_at(longest.unwrap_or(first.len_utf8()));
        word.extend((longest.is_some() || !" λε".contains(first)).then(|| Symbol::new(name)));
    }
    word
}
