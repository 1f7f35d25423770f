//! JFLAP's `.jff`: finite automata and regular expressions, in XML.

use std::fmt::Write;

use nerode_automata::{Refusal, Symbol, SymbolSet};
use roxmltree::{Document, Node};

use crate::text::{AtLine, Draft, Fault, Reading, TextFormat, Writing, bail, line_of};

pub(crate) const FORMAT: TextFormat = TextFormat {
    recognizes: Some(|head| head.trim_start().starts_with('<') && head.contains("<structure")),
    write: Some(write),
    ..TextFormat::new("jflap", &["jff"], read)
};

/// The XML parser recurses. A real file is five deep.
const MAX_DEPTH: usize = 100;
/// A file with many doubtful labels gets this many warnings.
const MAX_WARNINGS: usize = 10;

/// How deep elements nest, or a little more.
fn depth(text: &str) -> usize {
    let (mut depth, mut deepest, mut rest) = (0usize, 0, text);
    while let Some((_, tag)) = rest.split_once('<') {
        let skipped = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")]
            .into_iter()
            .find(|(start, _)| tag.starts_with(start));
        rest = skipped
            .map_or(tag, |(start, end)| tag[start.len()..].split_once(end).map_or("", |(_, rest)| rest));
        let head = tag.split(['<', '>']).next().unwrap_or_default();
        let is_closed = head.ends_with('/') && !head.contains('\'') && head.matches('"').count() % 2 == 0;
        match skipped {
            None if tag.starts_with('/') => depth = depth.saturating_sub(1),
            None if !is_closed => depth += 1,
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

fn child<'a>(node: Node<'a, 'a>, name: &str) -> Option<Node<'a, 'a>> {
    node.children().find(|child| child.has_tag_name(name))
}

/// The text of a child, which is empty if there is none.
fn field(node: Node, name: &str) -> String {
    let parts =
        node.children().filter(|child| child.has_tag_name(name)).take(1).flat_map(|child| child.children());
    parts.filter(Node::is_text).filter_map(|part| part.text()).collect()
}

fn read(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    reading.limits.admit(0, 24 * text.len())?;
    if depth(text) > MAX_DEPTH {
        bail!("elements are nested more than {MAX_DEPTH} deep");
    }
    let (blank, xml) = text.split_at(text.len() - text.trim_start().len());
    let document = match Document::parse(xml) {
        Ok(document) => document,
        Err(error) => {
            return Err(format!("is not well-formed XML: {error}"))
                .at_line(line_of(text, blank.len()) + error.pos().row as usize - 1);
        }
    };
    let (root, line) =
        (document.root_element(), |node: Node| line_of(text, blank.len() + node.range().start));
    match field(root, "type").trim() {
        "fa" => {}
        "re" => {
            let (pattern, line) = (field(root, "expression"), child(root, "expression").map_or(0, line));
            let automaton = crate::pattern::jflap(pattern.trim(), &reading.limits).at_line(line)?;
            if pattern.trim().contains([' ', '|', ',']) {
                reading
                    .warn(line, "a space, `|` or `,` in an expression is a symbol, as JFLAP reads it".into());
            }
            reading.push(None, Some(line), automaton, None);
            return Ok(());
        }
        "" => bail!("is no JFLAP file: it has no <structure> with a <type>"),
        other => {
            let kinds = [
                ("pda", "a pushdown automaton (PDA)"),
                ("turing", "a Turing machine"),
                ("turingbb", "a Turing machine"),
                ("mealy", "a Mealy machine"),
                ("moore", "a Moore machine"),
                ("grammar", "a grammar"),
            ];
            let kind = kinds
                .iter()
                .find(|kind| kind.0 == other)
                .map_or(format!("of the type `{other:.40}`"), |kind| kind.1.into());
            bail!("is {kind}, and not a finite automaton or a regular expression");
        }
    }

    // Before version 6 the states stood directly in the structure.
    let (body, mut draft) = (child(root, "automaton").unwrap_or(root), reading.draft());
    let mut has_start = false;
    for node in body.children().filter(|node| node.has_tag_name("state")) {
        let Some(id) = node.attribute("id").map(str::trim).filter(|id| draft.states.get(id).is_none()) else {
            return Err("a state has no id, or that of another").at_line(line(node));
        };
        let state = draft.state(id);
        draft.rename(state, &node.attribute("name").map_or(format!("q{id}"), String::from));
        child(node, "final").inspect(|_| draft.set_accepting(id));
        has_start |= child(node, "initial").inspect(|_| draft.set_initial(id)).is_some();
    }
    if !has_start {
        return Err("has no start state; in JFLAP, right-click a state and tick Initial").at_line(line(body));
    }
    let mut warnings = 0..MAX_WARNINGS;
    for node in body.children().filter(|node| node.has_tag_name("transition")) {
        match transition(node, &mut draft) {
            Ok(Some(warning)) if warnings.next().is_some() => reading.warn(line(node), warning),
            Ok(_) => {}
            Err(fault) => return Err(fault).at_line(line(node)),
        }
    }
    reading.emit(line(body), draft)
}

/// Adds a transition, and returns what its author should be told.
fn transition(node: Node, draft: &mut Draft) -> Result<Option<String>, Fault> {
    let end = |name: &str| {
        let id = field(node, name);
        draft
            .states
            .get(id.trim())
            .ok_or_else(|| format!("the <{name}> of a transition is `{id:.40}`, and no state has that id"))
    };
    let (source, target, label) = (end("from")?, end("to")?, field(node, "read"));
    if let Some((_, range)) = label.split_once('[') {
        let [first, _, last, ..] = range.chars().collect::<Vec<_>>()[..] else {
            bail!("the label `{label:.40}` has a `[`, which for JFLAP starts a range such as [a-z]");
        };
        let range = draft.builder.set(SymbolSet::from_ranges([(first, last)]));
        draft.builder.add_transition(source, range, target);
        return Ok((label != format!("[{first}-{last}]")).then(|| {
            format!("the label `{label:.40}` is read as JFLAP reads it, as the range [{first}-{last}]")
        }));
    }
    draft.builder.add_word(source, label.chars().map(Symbol::from), target);
    Ok(match label.chars().count() {
        count @ 2.. if label.contains([',', ';', '|', '+', ' ']) => Some(format!(
            "the label `{label:.40}` is read as JFLAP reads it, as one word of {count} symbols; for a choice, draw an edge for each symbol"
        )),
        1 if "λε".contains(&label) => {
            Some(format!("the label `{label}` is a symbol, as JFLAP reads it; an ε-move has an empty label"))
        }
        _ => None,
    })
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn write(writing: &Writing, out: &mut String) -> Result<(), Refusal> {
    let is_plain = |text: &str| !text.contains(|c: char| c.is_control() || "\u{fffe}\u{ffff}".contains(c));
    writing.with_single_start(true, |writing, start| {
        // A longer name would be read as a word.
        let symbols = writing.symbols("JFLAP", |name| (name.chars().count() == 1 && name != "[" && is_plain(name)).then(|| escape(name)))?;
        *out += "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"no\"?>\n<structure>\n\t<type>fa</type>\n\t<automaton>\n";
        let (count, names) = (writing.automaton.states() as f64, writing.state_names(is_plain));
        for state in writing.states() {
            // On a circle, no edge runs through a state.
            let (radius, angle) = ((20.0 * count).max(100.0), std::f64::consts::TAU * f64::from(state.0) / count);
            let (x, y) = (80.0 + radius * (1.0 - angle.cos()), 80.0 + radius * (1.0 - angle.sin()));
            let marks = [(state == start, "<initial/>"), (writing.automaton.accepting()[state], "<final/>")];
            let marks: String = marks.into_iter().filter_map(|(is_so, mark)| is_so.then_some(mark)).collect();
            _ = writeln!(out, "\t\t<state id=\"{}\" name=\"{}\"><x>{x:.0}</x><y>{y:.0}</y>{marks}</state>", state.0, escape(&names[state]));
        }
        for (source, symbol, target) in writing.listed(&symbols, &String::new()) {
            _ = writeln!(out, "\t\t<transition><from>{}</from><to>{}</to><read>{symbol}</read></transition>", source.0, target.0);
        }
        *out += "\t</automaton>\n</structure>\n";
        Ok(())
    })
}
