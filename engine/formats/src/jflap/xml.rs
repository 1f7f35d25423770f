//! Finding things in XML.

use roxmltree::Node;

/// The XML parser recurses. A real file is five deep.
pub const MAX_DEPTH: usize = 100;

/// How deep elements nest, or a little more.
pub fn depth(text: &str) -> usize {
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

pub fn child<'a>(node: Node<'a, 'a>, name: &str) -> Option<Node<'a, 'a>> {
    node.children().find(|child| child.has_tag_name(name))
}

/// The text of a child, which is empty if there is none.
pub fn field(node: Node, name: &str) -> String {
    let parts =
        node.children().filter(|child| child.has_tag_name(name)).take(1).flat_map(|child| child.children());
    parts.filter(Node::is_text).filter_map(|part| part.text()).collect()
}
