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
    /// The first two paths that have several patterns each, or that differ in depth.
    pub lists: Vec<String>,
    /// Some of the other paths that have strings.
    pub others: BTreeSet<String>,
}

/// In a path, it stands for any one key.
const ANY: &str = "*";
/// So many other paths are offered in a message.
const MAX_OTHERS: usize = 12;
/// What a rule holds while it waits to be read.
const BYTES_OF_RULE: usize = 400;

/// What the maps around a node say about the patterns in it.
#[derive(Clone)]
struct Context {
    /// Or why they cannot be read.
    flags: Result<Arc<str>, Rc<str>>,
    id: Option<Arc<str>>,
    group: Option<Group>,
    /// Whether it is an item of a list, and so at the same path as that.
    is_item: bool,
    /// That of the outermost alias.
    alias_line: Option<usize>,
    doubt: Option<Rc<str>>,
}

struct Walk<'a> {
    keys: Keys<'a>,
    /// With a dot before each key.
    path: String,
    /// Where each of those dots is.
    starts: Vec<usize>,
    /// The numbers of the mappings that the path goes through.
    rows: Vec<u64>,
    /// The lists and mappings so far.
    containers: u64,
    /// The depth and the path of the last pattern.
    last_place: Option<(usize, String)>,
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
    walk.visit(
        root,
        &Context {
            flags: Ok("".into()),
            id: None,
            group: None,
            is_item: false,
            alias_line: None,
            doubt: None,
        },
    )?;
    walk.selection.found.sort_by_key(|found| found.line);
    Ok(walk.selection)
}

impl Walk<'_> {
    /// The key may have dots itself. One that starts with a dot is a whole path, and a dot alone is the top.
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
        let (mut path, mut starts) = (self.path.as_str(), self.starts.iter().rev());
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
        let place = (
            self.starts.len(),
            self.path[1.min(self.path.len())..].to_owned(),
        );
        let is_again = self.last_place.as_ref() == Some(&place);
        let lists = &mut self.selection.lists;
        let is_deeper = self
            .last_place
            .as_ref()
            .filter(|last| last.0 != place.0 && lists.is_empty());
        lists.extend(
            is_deeper
                .into_iter()
                .flat_map(|last| [last.1.clone(), place.1.clone()]),
        );
        if is_again && lists.len() < 2 && !lists.contains(&place.1) {
            lists.push(place.1.clone());
        }
        self.last_place = Some(place);
    }

    fn visit(&mut self, node: &Node, context: &Context) -> Result<(), Fault> {
        let is_wanted = self.is_at(self.keys.patterns);
        let content = match &node.value {
            Value::Alias(target) => {
                return self.visit(
                    target,
                    &Context {
                        alias_line: context.alias_line.or(Some(node.line)),
                        ..context.clone()
                    },
                );
            }
            Value::Doubtful(inner, doubt) => {
                return self.visit(
                    inner,
                    &Context {
                        doubt: is_wanted.then(|| doubt.clone()),
                        ..context.clone()
                    },
                );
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
            Value::Text(text) => context.flags.as_ref().map_or_else(
                |cause| Content::Unreadable(cause.to_string()),
                |_| Content::Pattern(text.clone()),
            ),
            Value::Scalar(_) => Content::Unreadable("is no string".into()),
            Value::Malformed(cause) => Content::Unreadable(cause.to_string()),
            Value::Nothing => Content::Missing,
        };
        self.selection.has_key = true;
        self.note_place();
        self.add(node.line, content, context)
    }

    fn add(&mut self, line: usize, content: Content, context: &Context) -> Result<(), Fault> {
        self.nodes.admit(BYTES_OF_RULE)?;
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

    /// A row that cannot be read has no mapping, and takes a number of its own.
    fn row(&mut self) -> u64 {
        let parts = self
            .keys
            .patterns
            .split('.')
            .filter(|part| !part.is_empty())
            .count();
        let own = self
            .starts
            .len()
            .checked_sub(parts)
            .and_then(|depth| self.rows.get(depth).copied());
        own.filter(|_| !self.starts.is_empty()).unwrap_or_else(|| {
            self.containers += 1;
            self.containers
        })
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
        items.iter().enumerate().try_for_each(|(index, item)| {
            self.visit(item, if index == 0 { context } else { &later })
        })
    }

    fn map(&mut self, line: usize, entries: &[Entry], outer: &Context) -> Result<(), Fault> {
        let is_wanted = self.is_at(self.keys.patterns);
        let mut context = Context {
            doubt: None,
            is_item: false,
            ..self.enter(outer)
        };
        let number = self.containers;
        let has_pattern = self.has_pattern(entries);
        if let Some(key) = self.keys.id {
            context.id = self
                .beside(entries, key, has_pattern)
                .into_iter()
                .find_map(as_name)
                .or(context.id);
        }
        if let Some(key) = self.keys.group {
            let own = |(name, node): &Entry| {
                self.within(name, |walk| walk.is_at(key))
                    .then(|| as_name(node.resolved()))?
            };
            context.group = entries
                .iter()
                .find_map(own)
                .map(Group::Named)
                .or(context.group);
        }
        if let Some(key) = self.keys.flags.filter(|_| has_pattern) {
            let values = self.beside(entries, key, true);
            self.selection.has_flags |= values.iter().any(|value| !matches!(value, Value::Nothing));
            // An element that has the pattern as its text keeps the flags beside it, unless it has its own.
            if !values.is_empty() || !is_wanted {
                context.flags = joined_flags(&values);
            }
        }

        let before = self.selection.found.len();
        for (key, value) in entries {
            self.rows.truncate(self.starts.len());
            self.rows.push(number);
            self.within(key, |walk| walk.visit(value, &context))?;
        }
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

    fn has_pattern(&mut self, entries: &[Entry]) -> bool {
        entries
            .iter()
            .any(|(key, _)| self.within(key, |walk| walk.is_at(walk.keys.patterns)))
    }

    /// The values at a key among some entries. `goes_deeper` also looks in the maps there that have no pattern of their own.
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
    Ok(values
        .iter()
        .map(word)
        .collect::<Result<Vec<_>, Rc<str>>>()?
        .join(" ")
        .into())
}
