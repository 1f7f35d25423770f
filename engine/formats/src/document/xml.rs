//! XML. An element is a map of its attributes and its children, or just its text if it has neither.

use super::tree::{Lines, Node, Nodes, OWN_TEXT, Value};
use crate::text::{Fault, xml};

/// The memory that the parser keeps for each tag and each attribute.
const BYTES_PER_SIGN: usize = 128;

pub fn parse(text: &str, nodes: &mut Nodes) -> Result<Node, Fault> {
    nodes.admit(BYTES_PER_SIGN * memchr::memchr2_iter(b'<', b'=', text.as_bytes()).count())?;
    let (document, offset) = xml::parse(text)?;
    let lines = Lines::new(text);
    let root = document.root_element();
    let content = element(root, &|at| lines.at(offset + at), nodes)?;
    let entry = (root.tag_name().name().into(), content);
    nodes.node(0, Value::Map([entry].into()))
}

fn element(
    own: roxmltree::Node,
    line_at: &impl Fn(usize) -> usize,
    nodes: &mut Nodes,
) -> Result<Node, Fault> {
    let line = line_at(own.range().start);
    let text: String = own
        .children()
        .filter(roxmltree::Node::is_text)
        .filter_map(|part| part.text())
        .collect();
    let mut entries = Vec::new();
    for attribute in own.attributes() {
        let value = nodes.text(line_at(attribute.range().start), attribute.value())?;
        entries.push((attribute.name().into(), value));
    }
    for child in own.children().filter(roxmltree::Node::is_element) {
        let value = element(child, line_at, nodes)?;
        entries.push((child.tag_name().name().into(), value));
    }

    let has_children = own.children().any(|child| child.is_element());
    if has_children && text.trim().is_empty() {
        return nodes.node(line, Value::Map(entries.into()));
    }
    let own_text = match &*text {
        "" => nodes.node(line, Value::Nothing)?,
        _ if has_children => nodes.node(
            line,
            Value::Malformed("has elements within its text; write `&lt;` for `<`".into()),
        )?,
        text => nodes.text(line, text)?,
    };
    if entries.is_empty() {
        return Ok(own_text);
    }
    entries.push((OWN_TEXT.into(), own_text));
    nodes.node(line, Value::Map(entries.into()))
}
