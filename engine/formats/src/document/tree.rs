//! A document as nested lists and maps, with the line of each string.

use std::rc::Rc;

/// Deeper nesting is refused.
pub const MAX_DEPTH: usize = 128;

#[derive(Clone, Debug)]
pub enum Node {
    /// With its line, counted from 0.
    Text(usize, Rc<str>),
    /// A number, a truth value or a date.
    Other(usize),
    Nothing,
    List(Rc<[Node]>),
    Map(Rc<[(Rc<str>, Node)]>),
}

/// Finds the lines of offsets in a text.
pub struct Lines(Vec<usize>);

impl Lines {
    pub fn new(text: &str) -> Self {
        Self(memchr::memchr_iter(b'\n', text.as_bytes()).collect())
    }

    pub fn at(&self, offset: usize) -> usize {
        self.0.partition_point(|&end| end < offset)
    }
}
