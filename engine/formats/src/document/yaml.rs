//! YAML. A pattern without quotes is easily taken for something else there, so each such sign is
//! noted.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use saphyr_parser::{Event, Parser, ScalarStyle, Span};

use super::tree::{Entry, MAX_DEPTH, Node, Nodes, Value, too_deep};
use crate::text::{AtLine, Fault};

/// The memory to allow for each `,`, `[` or `{` of a line. The parser may look ahead over a whole
/// collection in brackets, and keeps a token for each.
const BYTES_PER_SIGN: usize = 256;
/// How many lines are searched backwards for the key or the dash of a missing value.
const MAX_LINES_BACK: usize = 64;
/// How many bytes at the start of a collection are looked at for signs of a pattern.
const COLLECTION_HEAD: usize = 200;
/// The parser's number for a node without an anchor.
const NO_ANCHOR: usize = 0;

pub fn parse(text: &str, nodes: &mut Nodes) -> Result<Node, Fault> {
    let signs = |line: &str| line.matches([',', '[', '{']).count();
    let most_signs = text.lines().map(signs).max().unwrap_or(0);
    nodes.admit(BYTES_PER_SIGN * most_signs)?;

    let lines = text.lines().collect();
    let top = Collection {
        anchor: NO_ANCHOR,
        line: 0,
        doubt: None,
        items: Vec::new(),
    };
    let mut builder = Builder {
        lines,
        has_aliases: text.contains('*'),
        cursor: Cursor::default(),
        nodes,
        open: vec![top],
        anchored: HashMap::new(),
    };
    for event in Parser::new_from_str(text) {
        match event {
            Ok((event, span)) => builder.take(event, span)?,
            Err(error) => {
                let line = error.marker().line().saturating_sub(1);
                let cause = format!(
                    "is not YAML: {}; {}",
                    error.info(),
                    advice(&builder.lines, line)
                );
                return Err(cause).at_line(line);
            }
        }
    }

    // Any plain text parses as a document that is one string, so only collections count.
    let documents = builder.open.swap_remove(0).items.into_iter();
    let collections =
        documents.filter(|document| matches!(document.resolved(), Value::List(_) | Value::Map(_)));
    builder.nodes.node(0, Value::List(collections.collect()))
}

/// The likeliest cure for an error. A key that was not ended shows only on the line after it.
fn advice(lines: &[&str], line: usize) -> &'static str {
    let near = lines.iter().take(line + 1).skip(line.saturating_sub(1));
    let mut causes = near.filter_map(|text| match text.trim_start_matches(' ') {
        text if text.contains(":\u{a0}") => {
            Some("a no-break space after a key must be a plain one")
        }
        text if text.starts_with('\t') => Some("indent with spaces"),
        text if text.starts_with("```") => Some("take away the fence of Markdown around it"),
        _ => None,
    });
    causes
        .next()
        .unwrap_or("a pattern is safe in single quotes")
}

/// A list or a map that has not ended. The keys and values of a map take turns.
struct Collection {
    anchor: usize,
    line: usize,
    doubt: Option<&'static str>,
    items: Vec<Node>,
}

/// A place in the text.
#[derive(Clone, Copy, Default)]
struct Cursor {
    line: usize,
    /// In characters, as the parser counts.
    column: usize,
    /// In bytes from the start of the line.
    offset: usize,
}

/// Builds the tree from the events of the parser.
struct Builder<'a> {
    lines: Vec<&'a str>,
    has_aliases: bool,
    /// The last place that was looked up.
    cursor: Cursor,
    nodes: &'a mut Nodes,
    open: Vec<Collection>,
    anchored: HashMap<usize, Rc<Node>>,
}

impl<'a> Builder<'a> {
    /// The text of a line from a column on. Events come in order, so a long line is walked once.
    fn rest_of_line(&mut self, line: usize, column: usize) -> &'a str {
        let text = self.lines.get(line).copied().unwrap_or_default();
        let is_ahead = self.cursor.line == line && self.cursor.column <= column;
        let from = if is_ahead {
            self.cursor
        } else {
            Cursor::default()
        };
        let offset = text[from.offset..]
            .char_indices()
            .nth(column - from.column)
            .map_or(text.len(), |(at, _)| from.offset + at);
        self.cursor = Cursor {
            line,
            column,
            offset,
        };
        &text[offset..]
    }

    fn take(&mut self, event: Event, span: Span) -> Result<(), Fault> {
        let line = span.start.line().saturating_sub(1);
        let (anchor, node) = match event {
            Event::Scalar(text, style, anchor, tag) => {
                let is_tagged = tag.is_some_and(|tag| !tag.is_yaml_core_schema());
                let node = self.scalar(&text, style, span, anchor != NO_ANCHOR, is_tagged)?;
                (anchor, node)
            }
            Event::Alias(anchor) => {
                let Some(target) = self.anchored.get(&anchor).cloned() else {
                    return Err("has an alias within its own anchor").at_line(line);
                };
                (NO_ANCHOR, self.nodes.node(line, Value::Alias(target))?)
            }
            Event::SequenceStart(..) | Event::MappingStart(..) if self.open.len() > MAX_DEPTH => {
                return too_deep(line);
            }
            Event::SequenceStart(anchor, ..) | Event::MappingStart(anchor, ..) => {
                let doubt = doubt_of_collection(self.rest_of_line(line, span.start.col()));
                self.open.push(Collection {
                    anchor,
                    line,
                    doubt,
                    items: Vec::new(),
                });
                return Ok(());
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let collection = self.open.pop().ok_or("is not YAML")?;
                (
                    collection.anchor,
                    self.close(collection, event == Event::SequenceEnd)?,
                )
            }
            _ => return Ok(()),
        };
        if anchor != NO_ANCHOR {
            self.anchored.insert(anchor, node.clone().into());
        }
        self.open.last_mut().ok_or("is not YAML")?.items.push(node);
        Ok(())
    }

    fn close(&mut self, collection: Collection, is_list: bool) -> Result<Node, Fault> {
        let value = if is_list {
            Value::List(collection.items.into())
        } else {
            self.map(&collection.items)?
        };
        let node = self.nodes.node(collection.line, value)?;
        self.nodes.doubtful(node, collection.doubt)
    }

    fn scalar(
        &mut self,
        text: &str,
        style: ScalarStyle,
        span: Span,
        is_anchored: bool,
        is_tagged: bool,
    ) -> Result<Node, Fault> {
        let line = span.start.line().saturating_sub(1);
        let is_plain = style == ScalarStyle::Plain;
        if is_plain && ["", "~", "null"].contains(&text) {
            return self.nothing(line, is_anchored, is_tagged);
        }
        let after = self
            .rest_of_line(span.end.line().saturating_sub(1), span.end.col())
            .trim_start();
        let doubt = if !is_plain {
            None
        } else if is_tagged {
            Some(
                "starts with `!`, which YAML reads as a tag and not as a part of the pattern; put \
                 it in single quotes",
            )
        } else if is_anchored && !self.has_aliases {
            Some(
                "starts with `&`, which YAML reads as an anchor and not as a part of the pattern; \
                 put it in single quotes",
            )
        } else if after
            .strip_prefix('#')
            .is_some_and(|comment| comment.starts_with(|c: char| !c.is_whitespace()))
        {
            Some(
                "ends at ` #`, which YAML reads as a comment; if that is a part of the pattern, \
                 put it in single quotes",
            )
        } else {
            None
        };
        let node = self.nodes.text(line, text)?;
        self.nodes.doubtful(node, doubt)
    }

    /// The parser places a missing value at what follows it, so it is put back beside its key or
    /// its dash.
    fn nothing(&mut self, line: usize, is_anchored: bool, is_tagged: bool) -> Result<Node, Fault> {
        let earlier = self
            .open
            .last()
            .and_then(|open| open.items.last())
            .map_or(line, |item| item.line);
        let is_its_own = |&line: &usize| self.lines.get(line).is_some_and(|text| lacks_value(text));
        let line = [earlier, line]
            .into_iter()
            .chain((earlier..line).rev().take(MAX_LINES_BACK))
            .find(is_its_own)
            .unwrap_or(earlier);
        let text = self.lines.get(line).copied().unwrap_or_default();
        let (_, comment) = split_comment(text);
        let sign = if is_tagged {
            "`!`, which YAML reads as a tag"
        } else if is_anchored {
            "`&`, which YAML reads as an anchor"
        } else if comment.starts_with(|c: char| !c.is_whitespace()) {
            "`#`, which YAML reads as a comment"
        } else {
            return self.nodes.node(line, Value::Nothing);
        };
        self.nodes.node(
            line,
            Value::Malformed(format!("starts with {sign}; put it in single quotes").into()),
        )
    }

    /// The key `<<` brings in the entries of other maps, where this one has none of its own.
    fn map(&mut self, items: &[Node]) -> Result<Value, Fault> {
        let key = |node: &Node| {
            if let Value::Text(key) = node.resolved() {
                Rc::from(&**key)
            } else {
                Rc::from("")
            }
        };
        let (pairs, _) = items.as_chunks();
        let pairs = pairs.iter().map(|[name, value]| (key(name), value.clone()));
        let (merges, mut entries): (Vec<Entry>, Vec<Entry>) =
            pairs.partition(|(key, _)| &**key == "<<");
        if merges.is_empty() {
            return Ok(Value::Map(entries.into()));
        }
        let mut known: HashSet<Rc<str>> = entries.iter().map(|(key, _)| key.clone()).collect();
        for (_, merge) in &merges {
            let maps = if let Value::List(maps) = merge.resolved() {
                maps
            } else {
                std::slice::from_ref(merge)
            };
            let others = maps.iter().filter_map(|map| {
                if let Value::Map(others) = map.resolved() {
                    Some(others)
                } else {
                    None
                }
            });
            for (key, value) in others.flat_map(|others| others.iter()) {
                // Each counts, even if it is not kept, or merging a large map many times would be
                // free.
                let alias = self
                    .nodes
                    .node(merge.line, Value::Alias(value.original()))?;
                if known.insert(key.clone()) {
                    entries.push((key.clone(), alias));
                }
            }
        }
        Ok(Value::Map(entries.into()))
    }
}

/// A line without its comment, and the comment.
fn split_comment(line: &str) -> (&str, &str) {
    line.split_once(" #")
        .or(line.split_once("\t#"))
        .unwrap_or((line, ""))
}

/// Whether a line ends in a key or a dash, apart from a comment, a tag or an anchor.
fn lacks_value(line: &str) -> bool {
    let (content, _) = split_comment(line);
    let mut words = content
        .split_whitespace()
        .rev()
        .skip_while(|word| word.starts_with(['!', '&']));
    words
        .next()
        .is_some_and(|word| word == "-" || word.ends_with(':'))
}

/// The warning for a collection that may be a pattern without quotes. `text` is from the start of a
/// collection to the end of its line.
fn doubt_of_collection(text: &str) -> Option<&'static str> {
    let start = &text[..text.floor_char_boundary(COLLECTION_HEAD)];
    let is_bare = |inside: &str| {
        !inside.is_empty()
            && !inside.starts_with([']', '{', '#', '*'])
            && !inside.contains(['\'', '"'])
    };
    let inside = start.strip_prefix('[').map(str::trim_start);
    if inside.is_some_and(is_bare) {
        Some(
            "has `[…]` without quotes, which YAML reads as a list of patterns; if it is one \
             pattern, put it in single quotes",
        )
    } else if start.starts_with('{') && !start.contains(": ") {
        Some("starts with `{`, which YAML reads as a mapping; put it in single quotes")
    } else {
        None
    }
}
