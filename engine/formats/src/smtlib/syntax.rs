//! S-expressions. All nodes are stored in one flat list, so that neither parsing nor dropping them
//! recurses.

use crate::text::{Fault, line_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content<'a> {
    /// A symbol without its bars, a keyword or a numeral.
    Atom(&'a str),
    /// What stands between double quotes, as it is written.
    Literal(&'a str),
    /// Where its items start and end in the list of all.
    List(usize, usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Node<'a> {
    pub content: Content<'a>,
    /// Where it starts in the text.
    pub offset: usize,
}

impl<'a> Node<'a> {
    pub fn atom(&self) -> Option<&'a str> {
        if let Content::Atom(atom) = self.content {
            Some(atom)
        } else {
            None
        }
    }
}

pub struct Tree<'a> {
    text: &'a str,
    /// The items of all lists.
    nodes: Vec<Node<'a>>,
    /// The expressions that are in no list. During parsing, the items of the open lists follow
    /// them.
    pub top: Vec<Node<'a>>,
}

impl<'a> Tree<'a> {
    pub fn parse(text: &'a str) -> Result<Self, Fault> {
        let mut tree = Self {
            text,
            nodes: Vec::new(),
            top: Vec::new(),
        };
        // For each list that is open, where it starts in the text and where its items start in
        // `top`.
        let mut open: Vec<(usize, usize)> = Vec::new();
        let mut next = 0;
        while let Some(&byte) = text.as_bytes().get(next) {
            let mut offset = next;
            let rest = &text[next..];
            next += 1;
            let content = match byte {
                _ if byte.is_ascii_whitespace() => continue,
                b';' => {
                    next = offset + rest.find(['\n', '\r']).unwrap_or(rest.len());
                    continue;
                }
                b'(' => {
                    open.push((offset, tree.top.len()));
                    continue;
                }
                b')' => {
                    let Some((opened_at, first)) = open.pop() else {
                        return Err(tree.fault_at(offset, "a `)` has no `(`"));
                    };
                    offset = opened_at;
                    let start = tree.nodes.len();
                    tree.nodes.extend(tree.top.drain(first..));
                    Content::List(start, tree.nodes.len())
                }
                b'|' => {
                    let length = rest[1..]
                        .find('|')
                        .ok_or_else(|| tree.fault_at(offset, "a `|` is not closed"))?;
                    next += length + 1;
                    Content::Atom(&rest[1..=length])
                }
                b'"' => {
                    let literal = literal(&rest[1..])
                        .ok_or_else(|| tree.fault_at(offset, "a string is not closed"))?;
                    next += literal.len() + 1;
                    Content::Literal(literal)
                }
                _ => {
                    let ends = |byte: u8| byte.is_ascii_whitespace() || b"()\";|".contains(&byte);
                    let length = rest.bytes().position(ends).unwrap_or(rest.len());
                    next = offset + length;
                    Content::Atom(&rest[..length])
                }
            };
            tree.top.push(Node { content, offset });
        }
        match open.first() {
            Some(&(offset, _)) => Err(tree.fault_at(offset, "a `(` is not closed")),
            None => Ok(tree),
        }
    }

    /// The items of a list. An atom has none.
    pub fn items(&self, node: &Node) -> &[Node<'a>] {
        if let Content::List(start, end) = node.content {
            &self.nodes[start..end]
        } else {
            &[]
        }
    }

    /// The name at the head of a list, and the other items.
    pub fn call(&self, node: &Node) -> Option<(&'a str, &[Node<'a>])> {
        let (head, arguments) = self.items(node).split_first()?;
        Some((head.atom()?, arguments))
    }

    /// A fault on the line of an offset, unless it has a line.
    pub fn fault_at(&self, offset: usize, fault: impl Into<Fault>) -> Fault {
        let fault = fault.into();
        if fault.line.is_some() {
            fault
        } else {
            fault.on_line(line_of(self.text, offset))
        }
    }
}

/// The text up to the first quote that is not doubled.
fn literal(text: &str) -> Option<&str> {
    let mut end = text.find('"')?;
    while text[end + 1..].starts_with('"') {
        end += 2 + text[end + 2..].find('"')?;
    }
    Some(&text[..end])
}
