//! What the readers of both versions share: finding the parts of an element.

use roxmltree::Node;

// The two versions of the format have these faults in common.
pub const BAD_ID: &str = "a state has no id, or that of another";
pub const NO_START: &str = "has no start state; in JFLAP, right-click a state and tick Initial";

pub fn children<'a>(node: Node<'a, 'a>, name: &str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children()
        .filter(move |child| child.has_tag_name(name))
}

pub fn child<'a>(node: Node<'a, 'a>, name: &str) -> Option<Node<'a, 'a>> {
    children(node, name).next()
}

/// The text of a child, which is empty if there is none.
pub fn field(node: Node, name: &str) -> String {
    let parts = child(node, name)
        .into_iter()
        .flat_map(|child| child.children());
    parts
        .filter(Node::is_text)
        .filter_map(|part| part.text())
        .collect()
}
