//! Finding things in XML.

use roxmltree::Node;

pub fn child<'a>(node: Node<'a, 'a>, name: &str) -> Option<Node<'a, 'a>> {
    node.children().find(|child| child.has_tag_name(name))
}

/// The text of a child, which is empty if there is none.
pub fn field(node: Node, name: &str) -> String {
    let parts = node
        .children()
        .filter(|child| child.has_tag_name(name))
        .take(1)
        .flat_map(|child| child.children());
    parts
        .filter(Node::is_text)
        .filter_map(|part| part.text())
        .collect()
}
