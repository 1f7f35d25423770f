//! Reading the files of JFLAP up to version 7.

use nerode_automata::{Symbol, SymbolSet};
use nerode_patterns::{Notation, Pattern};
use roxmltree::Node;

use super::version8;
use super::xml::{BAD_ID, NO_START, child, children, field};
use crate::text::{AtLine, Draft, Fault, Reading, bail, line_of};

/// A file with many doubtful labels gets this many warnings.
const MAX_WARNINGS: usize = 10;

/// The memory to allow for each byte of text, since the whole tree of XML is held.
const MEMORY_PER_BYTE: usize = 24;

pub fn structure(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    reading.limits.admit(0, MEMORY_PER_BYTE * text.len())?;
    let (document, offset) = crate::text::xml::parse(text)?;
    let root = document.root_element();
    let line = |node: Node| line_of(text, offset + node.range().start);
    match field(root, "type").trim() {
        // Before version 6 the states stood directly in the structure.
        "fa" => automaton(child(root, "automaton").unwrap_or(root), line, reading),
        "re" => {
            let line = child(root, "expression").map_or(0, line);
            expression(field(root, "expression").trim(), line, reading)
        }
        "" if root.has_attribute("type") => version8::structure(root, line, reading),
        "" => bail!("is no JFLAP file: it has no <structure> with a <type>"),
        other => Err(unsupported(other)),
    }
}

fn unsupported(kind: &str) -> Fault {
    let kind = match kind {
        "pda" => "a pushdown automaton (PDA)",
        "turing" | "turingbb" => "a Turing machine",
        "mealy" => "a Mealy machine",
        "moore" => "a Moore machine",
        "grammar" => "a grammar",
        other => &format!("of the type `{other:.40}`"),
    };
    format!("is {kind}, and not a finite automaton or a regular expression").into()
}

fn expression(text: &str, line: usize, reading: &mut Reading) -> Result<(), Fault> {
    let pattern = Pattern::written(text.as_bytes(), Notation::Jflap);
    let automaton = pattern.automaton(&reading.limits).at_line(line)?;
    if text.contains([' ', '|', ',']) {
        let cause = "a space, `|` or `,` in an expression is a symbol, as JFLAP reads it";
        reading.warn(line, cause.into());
    }
    reading.push(None, Some(line), automaton, None);
    Ok(())
}

fn automaton(body: Node, line: impl Fn(Node) -> usize, reading: &mut Reading) -> Result<(), Fault> {
    let mut draft = reading.draft();
    // The states were drawn, so none is a mistyped name. A label such as `λ` has a warning of its
    // own.
    draft.certain.states = true;
    draft.certain.symbols = true;

    for node in children(body, "state") {
        state(node, &mut draft).map_err(|fault| fault.on_line(line(node)))?;
    }
    if !children(body, "state").any(|node| child(node, "initial").is_some()) {
        return Err(NO_START).at_line(line(body));
    }

    let mut warnings = 0;
    for node in children(body, "transition") {
        let warning = transition(node, &mut draft).map_err(|fault| fault.on_line(line(node)))?;
        if let Some(warning) = warning
            && warnings < MAX_WARNINGS
        {
            reading.warn(line(node), warning);
            warnings += 1;
        }
    }
    reading.emit(line(body), draft)
}

fn state(node: Node, draft: &mut Draft) -> Result<(), Fault> {
    let id = node.attribute("id").ok_or(BAD_ID)?.trim();
    if draft.states.get(id).is_some() {
        return Err(BAD_ID.into());
    }

    let state = draft.state(id);
    let name = node
        .attribute("name")
        .map_or(format!("q{id}"), String::from);
    draft.rename(state, &name);
    if child(node, "final").is_some() {
        draft.builder.set_accepting(state);
    }
    if child(node, "initial").is_some() {
        draft.builder.set_initial(state);
    }
    Ok(())
}

/// Adds a transition, and returns what its author should be told.
fn transition(node: Node, draft: &mut Draft) -> Result<Option<String>, Fault> {
    let end = |name: &str| {
        let id = field(node, name);
        draft.states.get(id.trim()).ok_or_else(|| {
            format!("the <{name}> of a transition is `{id:.40}`, and no state has that id")
        })
    };
    let source = end("from")?;
    let target = end("to")?;
    let label = field(node, "read");

    if let Some((_, range)) = label.split_once('[') {
        let [first, _, last, ..] = range.chars().collect::<Vec<_>>()[..] else {
            bail!(
                "the label `{label:.40}` has a `[`, which for JFLAP starts a range such as [a-z]"
            );
        };
        let range = draft.builder.set(SymbolSet::from_ranges([(first, last)]));
        draft.builder.add_transition(source, range, target);
        return Ok((label != format!("[{first}-{last}]")).then(|| {
            format!(
                "the label `{label:.40}` is read as JFLAP reads it, as the range [{first}-{last}]"
            )
        }));
    }
    draft
        .builder
        .add_word(source, label.chars().map(Symbol::from), target);
    Ok(match label.chars().count() {
        count @ 2.. if label.contains([',', ';', '|', '+', ' ']) => Some(format!(
            "the label `{label:.40}` is read as JFLAP reads it, as one word of {count} symbols; \
             for a choice, draw an edge for each symbol"
        )),
        1 if "λε".contains(&label) => Some(format!(
            "the label `{label}` is a symbol, as JFLAP reads it; an ε-move has an empty label"
        )),
        _ => None,
    })
}
