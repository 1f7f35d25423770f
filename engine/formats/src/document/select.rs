//! Finding the strings at a key.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::tree::{MAX_DEPTH, Node};
use crate::text::{AtLine, Fault, bail};

/// What stands at the key.
pub struct Found {
    pub line: usize,
    /// None if it is no string.
    pub pattern: Option<Rc<str>>,
    pub flags: String,
}

pub struct Selection<'a> {
    patterns_at: &'a str,
    flags_at: Option<&'a str>,
    /// Aliases can make a small document stand for a huge one.
    nodes_left: usize,
    pub found: Vec<Found>,
    pub has_flags: bool,
    /// Some of the other paths that have strings.
    pub others: BTreeSet<String>,
}

/// Whether a dotted path ends in a key, which may have dots itself. Lists are no part of a path.
fn ends_in(path: &str, key: &str) -> bool {
    path.strip_suffix(key).is_some_and(|before| before.ends_with('.'))
}

impl<'a> Selection<'a> {
    /// `size` is that of the document's text.
    pub fn of(
        root: &Node,
        size: usize,
        patterns_at: &'a str,
        flags_at: Option<&'a str>,
    ) -> Result<Self, Fault> {
        let (found, has_flags, others) = Default::default();
        let mut selection =
            Self { patterns_at, flags_at, nodes_left: 16 * size + 1024, found, has_flags, others };
        selection.visit(root, "", "", 0)?;
        selection.found.sort_by_key(|found| found.line);
        Ok(selection)
    }

    fn count(&mut self, depth: usize) -> Result<(), Fault> {
        if depth > 2 * MAX_DEPTH || self.nodes_left == 0 {
            bail!("is too large or too deep once its aliases are written out");
        }
        self.nodes_left -= 1;
        Ok(())
    }

    /// `flags` are those of the map that the node is in.
    fn visit(&mut self, node: &Node, path: &str, flags: &str, depth: usize) -> Result<(), Fault> {
        self.count(depth)?;
        let is_wanted = ends_in(path, self.patterns_at);
        let mut take =
            |line: &usize, pattern| self.found.push(Found { line: *line, pattern, flags: flags.into() });
        match node {
            Node::Text(line, pattern) if is_wanted => take(line, Some(pattern.clone())),
            Node::Other(line) if is_wanted => take(line, None),
            Node::Text(..) if self.others.len() < 12 && !path.is_empty() => {
                _ = self.others.insert(path[1..].into())
            }
            Node::List(items) => {
                items.iter().try_for_each(|item| self.visit(item, path, flags, depth + 1))?
            }
            Node::Map(entries) => {
                let mut flags = String::new();
                if self.flags_at.is_some()
                    && entries.iter().any(|(key, _)| ends_in(&format!("{path}.{key}"), self.patterns_at))
                {
                    self.gather_flags(node, path, &mut flags, depth)?;
                }
                entries.iter().try_for_each(|(key, value)| {
                    self.visit(value, &format!("{path}.{key}"), &flags, depth + 1)
                })?;
            }
            _ => {}
        }
        Ok(())
    }

    /// The flags of a pattern are beside it, or in a map beside it that has no pattern of its own.
    fn gather_flags(
        &mut self,
        node: &Node,
        path: &str,
        flags: &mut String,
        depth: usize,
    ) -> Result<(), Fault> {
        self.count(depth)?;
        let is_wanted = self.flags_at.is_some_and(|key| ends_in(path, key));
        match node {
            Node::Text(_, text) if is_wanted => {
                flags.extend(text.chars().filter(|c| !", ".contains(*c)));
                self.has_flags = true;
            }
            Node::Other(line) if is_wanted => {
                return Err(Fault::from("the flags are no string")).at_line(*line);
            }
            Node::List(items) if is_wanted => {
                items.iter().try_for_each(|item| self.gather_flags(item, path, flags, depth + 1))?
            }
            Node::Map(entries) => {
                for (key, value) in entries.iter() {
                    let path = format!("{path}.{key}");
                    let has_pattern = matches!(value, Node::Map(inner) if inner.iter().any(|(key, _)| ends_in(&format!("{path}.{key}"), self.patterns_at)));
                    if !has_pattern {
                        self.gather_flags(value, &path, flags, depth + 1)?;
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }
}
