//! A document as nested lists and maps, with the line of each value.

use std::rc::Rc;
use std::sync::Arc;

use nerode_automata::{Limits, Refusal, Setting};

use crate::text::{AtLine, Fault};

/// Deeper nesting is refused. Reading a tree recurses, and so does dropping it.
pub const MAX_DEPTH: usize = 128;

/// Aliases and merges may make a document this many times as large as its text, or [`MIN_EXPANDED`]
/// if that is more. Real files that share their settings stay below a tenth of either.
const MAX_GROWTH: usize = 16;
const MIN_EXPANDED: usize = 4 << 20;

/// The key of the text in an element of XML that also has attributes or children. No name there has
/// a `#`.
pub const OWN_TEXT: &str = "#text";

#[derive(Clone, Debug)]
pub struct Node {
    /// Counted from 0.
    pub line: usize,
    pub value: Value,
    /// Its levels, and about its length as text, with every alias written out.
    depth: usize,
    size: usize,
}

pub type Entry = (Rc<str>, Node);

#[derive(Clone, Debug)]
pub enum Value {
    Text(Arc<str>),
    /// A number, a truth value or a date, as it is written.
    Scalar(Arc<str>),
    Nothing,
    List(Rc<[Node]>),
    Map(Rc<[Entry]>),
    /// What is written in another place, and stands here too.
    Alias(Rc<Node>),
    /// A value, with a warning that its author may have meant something else.
    Doubtful(Rc<Node>, Rc<str>),
    /// A value that is lost, and why.
    Malformed(Rc<str>),
    /// A row that is lost with all its values, and why.
    BadRow(Rc<str>),
}

impl Node {
    /// What an alias of it refers to: itself, or the target of the alias that it is.
    pub fn original(&self) -> Rc<Self> {
        if let Value::Alias(target) = &self.value {
            target.clone()
        } else {
            self.clone().into()
        }
    }

    /// Its value, past any alias and any doubt.
    pub fn resolved(&self) -> &Value {
        match &self.value {
            Value::Alias(node) | Value::Doubtful(node, _) => node.resolved(),
            value => value,
        }
    }
}

/// Makes the nodes of one document, and holds it to the bounds on depth, size, memory and time.
pub struct Nodes {
    limits: Limits,
    max_size: usize,
    bytes: usize,
}

impl Nodes {
    pub fn new(text: &str, limits: &Limits) -> Self {
        Self {
            limits: *limits,
            max_size: MIN_EXPANDED.max(MAX_GROWTH * text.len()),
            bytes: 2 * text.len(),
        }
    }

    /// Counts memory that is about to be used.
    pub fn admit(&mut self, bytes: usize) -> Result<(), Fault> {
        self.bytes += bytes;
        self.limits
            .admit(0, self.bytes)
            .map_err(|refusal| match refusal {
                Refusal::Memory(most) => Fault::over_limit(format!(
                    "needs more than the {} MiB of memory that a document may use; raise {memory}",
                    most >> 20,
                    memory = Setting::Memory
                )),
                other => other.into(),
            })
    }

    pub fn node(&mut self, line: usize, value: Value) -> Result<Node, Fault> {
        let (depth, size) = match &value {
            Value::Text(text) | Value::Scalar(text) => (0, text.len()),
            Value::Nothing | Value::Malformed(_) | Value::BadRow(_) => (0, 0),
            Value::List(items) => extent(items.iter().map(|item| (0, item))),
            Value::Map(entries) => extent(entries.iter().map(|(key, item)| (key.len(), item))),
            Value::Alias(node) | Value::Doubtful(node, _) => (node.depth + 1, node.size),
        };
        // A node is in the list that collects it and then in the one that keeps it, with its key.
        self.admit(3 * size_of::<Entry>())?;
        if depth > MAX_DEPTH {
            too_deep(line)
        } else if size > self.max_size {
            Err(format!(
                "is more than {MAX_GROWTH} times as large once its aliases are written out"
            ))
            .at_line(line)
        } else {
            Ok(Node {
                line,
                value,
                depth,
                size: size + 1,
            })
        }
    }

    pub fn text(&mut self, line: usize, text: &str) -> Result<Node, Fault> {
        self.node(line, Value::Text(text.into()))
    }

    pub fn doubtful(&mut self, node: Node, doubt: Option<impl AsRef<str>>) -> Result<Node, Fault> {
        match doubt {
            Some(doubt) => self.node(
                node.line,
                Value::Doubtful(node.into(), doubt.as_ref().into()),
            ),
            None => Ok(node),
        }
    }
}

/// The depth and the size of a collection. Each item comes with the length of its key.
fn extent<'a>(items: impl Iterator<Item = (usize, &'a Node)>) -> (usize, usize) {
    let mut depth = 1;
    let mut size = 0usize;
    for (key_length, item) in items {
        depth = depth.max(item.depth + 1);
        size = size.saturating_add(key_length + item.size);
    }
    (depth, size)
}

pub fn too_deep<T>(line: usize) -> Result<T, Fault> {
    Err(format!("is nested more than {MAX_DEPTH} deep")).at_line(line)
}

/// Finds the lines of offsets in a text.
pub struct Lines {
    /// The offset of each line feed.
    ends: Vec<usize>,
}

impl Lines {
    pub fn new(text: &str) -> Self {
        Self {
            ends: memchr::memchr_iter(b'\n', text.as_bytes()).collect(),
        }
    }

    pub fn at(&self, offset: usize) -> usize {
        self.ends.partition_point(|&end| end < offset)
    }
}
