//! Finding the values at a key, and what stands beside each.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use super::tree::{Entry, Node, Nodes, OWN_TEXT, Value};
use crate::Group;
use crate::text::Fault;

/// Each is a name, or the end of a dotted path. Lists are no part of a path.
#[derive(Clone, Copy)]
pub struct Keys<'a> {
    pub patterns: &'a str,
    pub flags: Option<&'a str>,
    pub id: Option<&'a str>,
    pub group: Option<&'a str>,
    /// The name of the file, which its groups go by.
    pub file: &'a Arc<str>,
}

/// What stands at the key of the patterns.
pub struct Found {
    pub line: usize,
    pub content: Content,
    pub flags: Arc<str>,
    pub id: Option<Arc<str>>,
    pub group: Option<Group>,
    /// The number of the mapping in which the path of the key starts.
    pub row: u64,
    pub doubt: Option<String>,
    /// If it is here by an alias, the line on which it is written.
    pub written_at: Option<usize>,
}

pub enum Content {
    Pattern(Arc<str>),
    /// Nothing at all.
    Missing,
    /// Why there is no pattern.
    Unreadable(String),
}

#[derive(Default)]
pub struct Selection {
    pub found: Vec<Found>,
    /// Whether the key is there at all, apart from maps and from rows that cannot be read.
    pub has_key: bool,
    pub has_flags: bool,
    /// Up to two paths that look like separate lists of patterns: each has several patterns, or
    /// they differ in depth.
    pub lists: Vec<String>,
    /// Some of the other paths that have strings.
    pub others: BTreeSet<String>,
}

/// In a path, it stands for any one key.
const ANY: &str = "*";
/// At most this many other paths are offered in a message.
const MAX_OTHERS: usize = 12;
/// The memory that a rule holds while it waits to be read.
const BYTES_PER_RULE: usize = 400;

/// What the maps around a node say about the patterns in it.
#[derive(Clone)]
struct Context {
    /// The flags of the patterns, or why they cannot be read.
    flags: Result<Arc<str>, Rc<str>>,
    id: Option<Arc<str>>,
    group: Option<Group>,
    /// Whether it is an item of a list, and so at the same path as that.
    is_item: bool,
    /// The line of the outermost alias through which the node was reached.
    alias_line: Option<usize>,
    doubt: Option<Rc<str>>,
}

/// Where a pattern stands in the tree.
#[derive(PartialEq, Eq)]
struct Place {
    depth: usize,
    path: String,
}

/// A depth-first walk over the tree.
struct Walk<'a> {
    keys: Keys<'a>,
    /// The keys from the root to the current node, with a dot before each.
    path: String,
    /// Where each of those dots is.
    starts: Vec<usize>,
    /// The numbers of the mappings that the path goes through.
    rows: Vec<u64>,
    /// How many lists and mappings have been entered. The count gives each its number.
    containers: u64,
    /// The place of the last pattern.
    last_place: Option<Place>,
    nodes: &'a mut Nodes,
    selection: Selection,
}

pub fn select(root: &Node, keys: Keys, nodes: &mut Nodes) -> Result<Selection, Fault> {
    let mut walk = Walk {
        keys,
        path: String::new(),
        starts: Vec::new(),
        rows: Vec::new(),
        containers: 0,
        last_place: None,
        nodes,
        selection: Selection::default(),
    };
    let top = Context {
        flags: Ok("".into()),
        id: None,
        group: None,
        is_item: false,
        alias_line: None,
        doubt: None,
    };
    walk.visit(root, &top)?;
    walk.selection.found.sort_by_key(|found| found.line);
    Ok(walk.selection)
}

impl Walk<'_> {
    /// Whether the current path ends in a key. The key may have dots itself. One that starts with a
    /// dot is a whole path, and a dot alone is the top.
    fn is_at(&self, key: &str) -> bool {
        if key.split('.').any(|part| part == ANY) {
            return self.is_at_wildcard(key);
        }
        match self.path.strip_suffix(key) {
            Some(before) if key.starts_with('.') => before.is_empty(),
            Some(before) => before.ends_with('.'),
            None => key == "." && self.path.is_empty(),
        }
    }

    fn is_at_wildcard(&self, key: &str) -> bool {
        let mut path = self.path.as_str();
        let mut starts = self.starts.iter().rev();
        for part in key.rsplit('.') {
            let start = starts.next();
            match start {
                _ if part.is_empty() => return start.is_none(),
                Some(&start) if part == ANY || path[start + 1..] == *part => path = &path[..start],
                _ => return false,
            }
        }
        true
    }

    /// Does some work with a key added to the path.
    fn within<T>(&mut self, key: &str, work: impl FnOnce(&mut Self) -> T) -> T {
        if key == OWN_TEXT {
            return work(self);
        }
        let length = self.path.len();
        self.starts.push(length);
        self.path.extend([".", key]);
        let result = work(self);
        self.path.truncate(length);
        self.starts.pop();
        result
    }

    /// Notes where a pattern is, until two places are known that look like separate lists.
    fn note_place(&mut self) {
        let place = Place {
            depth: self.starts.len(),
            path: self.path.strip_prefix('.').unwrap_or_default().to_owned(),
        };
        let lists = &mut self.selection.lists;
        if let Some(last) = &self.last_place {
            if last.depth != place.depth && lists.is_empty() {
                lists.extend([last.path.clone(), place.path.clone()]);
            } else if *last == place && lists.len() < 2 && !lists.contains(&place.path) {
                lists.push(place.path.clone());
            }
        }
        self.last_place = Some(place);
    }

    fn visit(&mut self, node: &Node, context: &Context) -> Result<(), Fault> {
        let is_wanted = self.is_at(self.keys.patterns);
        let content = match &node.value {
            Value::Alias(target) => {
                let context = Context {
                    alias_line: context.alias_line.or(Some(node.line)),
                    ..context.clone()
                };
                return self.visit(target, &context);
            }
            Value::Doubtful(inner, doubt) => {
                let context = Context {
                    doubt: is_wanted.then(|| doubt.clone()),
                    ..context.clone()
                };
                return self.visit(inner, &context);
            }
            Value::List(items) => return self.list(items, context),
            Value::Map(entries) => return self.map(node.line, entries, context),
            Value::BadRow(cause) => {
                return self.add(node.line, Content::Unreadable(cause.to_string()), context);
            }
            Value::Text(_) if !is_wanted && self.selection.others.len() < MAX_OTHERS => {
                self.selection
                    .others
                    .insert(self.path.strip_prefix('.').unwrap_or(".").into());
                return Ok(());
            }
            _ if !is_wanted => return Ok(()),
            Value::Text(text) => match &context.flags {
                Ok(_) => Content::Pattern(text.clone()),
                Err(cause) => Content::Unreadable(cause.to_string()),
            },
            Value::Scalar(_) => Content::Unreadable("is no string".into()),
            Value::Malformed(cause) => Content::Unreadable(cause.to_string()),
            Value::Nothing => Content::Missing,
        };
        self.selection.has_key = true;
        self.note_place();
        self.add(node.line, content, context)
    }

    fn add(&mut self, line: usize, content: Content, context: &Context) -> Result<(), Fault> {
        self.nodes.admit(BYTES_PER_RULE)?;
        let row = self.row();
        self.selection.found.push(Found {
            line: context.alias_line.unwrap_or(line),
            content,
            flags: context.flags.clone().unwrap_or_default(),
            id: context.id.clone(),
            group: context.group.clone(),
            row,
            doubt: context.doubt.as_deref().map(String::from),
            written_at: context.alias_line.map(|_| line),
        });
        Ok(())
    }

    /// The context within a list or a mapping, which starts a group if it stands at that key.
    fn enter(&mut self, outer: &Context) -> Context {
        self.containers += 1;
        let is_group = !outer.is_item && self.keys.group.is_some_and(|key| self.is_at(key));
        let own = is_group.then(|| Group::Container(self.keys.file.clone(), self.containers));
        Context {
            group: own.or_else(|| outer.group.clone()),
            ..outer.clone()
        }
    }

    /// The number of the mapping in which the key of the patterns starts. A row that cannot be read
    /// has no mapping, and takes a number of its own.
    fn row(&mut self) -> u64 {
        let parts = self
            .keys
            .patterns
            .split('.')
            .filter(|part| !part.is_empty())
            .count();
        if !self.starts.is_empty()
            && let Some(depth) = self.starts.len().checked_sub(parts)
            && let Some(&row) = self.rows.get(depth)
        {
            return row;
        }
        self.containers += 1;
        self.containers
    }

    fn list(&mut self, items: &[Node], context: &Context) -> Result<(), Fault> {
        let context = &Context {
            is_item: true,
            ..self.enter(context)
        };
        // A doubt about the list is told once.
        let later = Context {
            doubt: None,
            ..context.clone()
        };
        for (index, item) in items.iter().enumerate() {
            self.visit(item, if index == 0 { context } else { &later })?;
        }
        Ok(())
    }

    fn map(&mut self, line: usize, entries: &[Entry], outer: &Context) -> Result<(), Fault> {
        let is_wanted = self.is_at(self.keys.patterns);
        let mut context = Context {
            doubt: None,
            is_item: false,
            ..self.enter(outer)
        };
        let number = self.containers;
        self.read_settings(entries, is_wanted, &mut context);

        let before = self.selection.found.len();
        for (key, value) in entries {
            self.rows.truncate(self.starts.len());
            self.rows.push(number);
            self.within(key, |walk| walk.visit(value, &context))?;
        }

        // A mapping at the key of the patterns is an error, unless it has patterns within it.
        let is_named = !self.path.is_empty() && !self.keys.patterns.ends_with(ANY);
        if is_wanted && is_named && self.selection.found.len() == before {
            let cause = outer
                .doubt
                .as_deref()
                .unwrap_or("is a mapping, and no string");
            self.selection.has_key |= outer.doubt.is_some();
            self.add(line, Content::Unreadable(cause.into()), &context)?;
        }
        Ok(())
    }

    /// Puts the id, the group and the flags that a mapping has into the context of its entries.
    /// `is_wanted` tells whether the mapping itself stands at the key of the patterns.
    fn read_settings(&mut self, entries: &[Entry], is_wanted: bool, context: &mut Context) {
        let has_pattern = self.has_pattern(entries);
        if let Some(key) = self.keys.id {
            let values = self.beside(entries, key, has_pattern);
            if let Some(id) = values.into_iter().find_map(as_name) {
                context.id = Some(id);
            }
        }

        if let Some(key) = self.keys.group {
            let name = entries
                .iter()
                .filter(|(name, _)| self.within(name, |walk| walk.is_at(key)))
                .find_map(|(_, node)| as_name(node.resolved()));
            if let Some(name) = name {
                context.group = Some(Group::Named(name));
            }
        }

        if has_pattern && let Some(key) = self.keys.flags {
            let values = self.beside(entries, key, true);
            self.selection.has_flags |= values.iter().any(|value| !matches!(value, Value::Nothing));
            // An element that has the pattern as its text keeps the flags beside it, unless it has
            // its own.
            if !values.is_empty() || !is_wanted {
                context.flags = joined_flags(&values);
            }
        }
    }

    fn has_pattern(&mut self, entries: &[Entry]) -> bool {
        entries
            .iter()
            .any(|(key, _)| self.within(key, |walk| walk.is_at(walk.keys.patterns)))
    }

    /// The values at a key among some entries. `goes_deeper` also looks in the maps there that have
    /// no pattern of their own.
    fn beside<'n>(
        &mut self,
        entries: &'n [Entry],
        wanted: &str,
        goes_deeper: bool,
    ) -> Vec<&'n Value> {
        let mut values = Vec::new();
        let mut deeper = Vec::new();
        for (key, node) in entries {
            self.within(key, |walk| match node.resolved() {
                Value::List(items) if walk.is_at(wanted) => {
                    values.extend(items.iter().map(Node::resolved))
                }
                Value::Map(inner)
                    if (goes_deeper || walk.is_at(wanted)) && !walk.has_pattern(inner) =>
                {
                    deeper.extend(walk.beside(inner, wanted, goes_deeper));
                }
                Value::Map(_) => {}
                value if walk.is_at(wanted) => values.push(value),
                _ => {}
            });
        }
        if values.is_empty() { deeper } else { values }
    }
}

fn as_name(value: &Value) -> Option<Arc<str>> {
    if let Value::Text(name) | Value::Scalar(name) = value {
        Some(name.clone())
    } else {
        None
    }
}

fn joined_flags(values: &[&Value]) -> Result<Arc<str>, Rc<str>> {
    let word = |value: &&Value| match value {
        Value::Text(text) => Ok(text.to_string()),
        Value::Nothing => Ok(String::new()),
        _ => Err("its flags are no string; write their letters or their names".into()),
    };
    let words: Result<Vec<String>, Rc<str>> = values.iter().map(word).collect();
    Ok(words?.join(" ").into())
}
