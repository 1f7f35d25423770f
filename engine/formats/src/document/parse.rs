//! JSON, YAML, TOML and CSV, each through its own parser.

use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;

use saphyr_parser::{Event, ScalarStyle};
use serde_json::value::RawValue;
use toml::de::{DeTable, DeValue};

use super::tree::{Lines, MAX_DEPTH, Node};
use crate::json::Object;
use crate::text::{AtLine, Fault, bail};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Json,
    Toml,
    Yaml,
    /// CSV, or TSV.
    Table,
}

impl Syntax {
    /// In the order in which they are tried on a text whose name says nothing.
    pub const ALL: [Self; 4] = [Self::Json, Self::Toml, Self::Yaml, Self::Table];

    pub fn named(name: &str) -> Option<Self> {
        match name {
            "json" | "jsonl" | "ndjson" => Some(Self::Json),
            "toml" => Some(Self::Toml),
            "yaml" | "yml" => Some(Self::Yaml),
            "csv" | "tsv" => Some(Self::Table),
            _ => None,
        }
    }

    pub fn of_path(path: &Path) -> Option<Self> {
        Self::named(&crate::format::extension(path)?)
    }

    /// `column` is a heading that a table should have, and tells its separator.
    pub fn parse(self, text: &str, column: &str) -> Result<Node, Fault> {
        match self {
            Self::Json => json(text),
            Self::Toml => toml(text),
            Self::Yaml => yaml(text),
            Self::Table => table(text, column),
        }
    }
}

fn too_deep<T>(line: usize) -> Result<T, Fault> {
    Err(format!("is nested more than {MAX_DEPTH} deep")).at_line(line)
}

fn json(text: &str) -> Result<Node, Fault> {
    fn node(value: &RawValue, line_of: &impl Fn(&RawValue) -> usize, depth: usize) -> Result<Node, Fault> {
        let (raw, line) = (value.get(), line_of(value));
        let (inner, malformed) =
            (|value| node(value, line_of, depth + 1), |error| format!("is not JSON: {error}"));
        Ok(match raw.as_bytes()[0] {
            b'[' | b'{' if depth == MAX_DEPTH => return too_deep(line),
            b'[' => {
                let items: Vec<&RawValue> = serde_json::from_str(raw).map_err(malformed).at_line(line)?;
                Node::List(items.into_iter().map(inner).collect::<Result<_, _>>()?)
            }
            b'{' => {
                let object: Object = serde_json::from_str(raw).map_err(malformed).at_line(line)?;
                Node::Map(
                    object
                        .0
                        .into_iter()
                        .map(|(key, value)| Ok((key.into(), inner(value)?)))
                        .collect::<Result<_, Fault>>()?,
                )
            }
            b'"' => {
                Node::Text(line, serde_json::from_str::<String>(raw).map_err(malformed).at_line(line)?.into())
            }
            b'n' => Node::Nothing,
            _ => Node::Other(line),
        })
    }
    let lines = Lines::new(text);
    let line_of = |value: &RawValue| lines.at(value.get().as_ptr().addr() - text.as_ptr().addr());
    let top = |value: serde_json::Result<&RawValue>| match value {
        Ok(value) => node(value, &line_of, 0),
        Err(error) => Err(format!("is not JSON: {error}")).at_line(error.line().saturating_sub(1)),
    };
    Ok(Node::List(serde_json::Deserializer::from_str(text).into_iter().map(top).collect::<Result<_, _>>()?))
}

fn toml(text: &str) -> Result<Node, Fault> {
    // The parser bounds the depth.
    fn node(value: &toml::Spanned<DeValue>, lines: &Lines) -> Node {
        match value.get_ref() {
            DeValue::String(text) => Node::Text(lines.at(value.span().start), (**text).into()),
            DeValue::Array(items) => Node::List(items.iter().map(|item| node(item, lines)).collect()),
            DeValue::Table(table) => map(table, lines),
            _ => Node::Other(lines.at(value.span().start)),
        }
    }
    fn map(table: &DeTable, lines: &Lines) -> Node {
        Node::Map(table.iter().map(|(key, value)| ((**key.get_ref()).into(), node(value, lines))).collect())
    }
    let lines = Lines::new(text);
    match DeTable::parse(text) {
        Ok(table) => Ok(map(table.get_ref(), &lines)),
        Err(error) => Err(format!("is not TOML: {}", error.message()))
            .at_line(lines.at(error.span().map_or(0, |span| span.start))),
    }
}

fn yaml(text: &str) -> Result<Node, Fault> {
    // Each open collection with its anchor. The keys and values of a map take turns.
    let (mut open, mut anchored) = (vec![(0, Vec::new())], HashMap::new());
    for event in saphyr_parser::Parser::new_from_str(text) {
        let (event, span) = match event {
            Ok(event) => event,
            Err(error) => {
                return Err(format!("is not YAML: {}", error.info()))
                    .at_line(error.marker().line().saturating_sub(1));
            }
        };
        let line = span.start.line().saturating_sub(1);
        let (anchor, node) = match event {
            Event::Scalar(text, ScalarStyle::Plain, anchor, _) if ["", "~", "null"].contains(&&*text) => {
                (anchor, Node::Nothing)
            }
            Event::Scalar(text, _, anchor, _) => (anchor, Node::Text(line, text.into())),
            Event::Alias(anchor) => match anchored.get(&anchor).cloned() {
                Some(Node::Text(_, text)) => (0, Node::Text(line, text)),
                Some(collection) => (0, collection),
                None => return Err("has an alias within its own anchor").at_line(line),
            },
            Event::SequenceStart(..) | Event::MappingStart(..) if open.len() > MAX_DEPTH => {
                return too_deep(line);
            }
            Event::SequenceStart(anchor, ..) | Event::MappingStart(anchor, ..) => {
                open.push((anchor, Vec::new()));
                continue;
            }
            Event::SequenceEnd => {
                open.pop().map(|(anchor, items)| (anchor, Node::List(items.into()))).ok_or("is not YAML")?
            }
            Event::MappingEnd => {
                open.pop().map(|(anchor, items)| (anchor, yaml_map(&items))).ok_or("is not YAML")?
            }
            _ => continue,
        };
        anchored.extend((anchor != 0).then(|| (anchor, node.clone())));
        open.last_mut().ok_or("is not YAML")?.1.push(node);
    }
    Ok(Node::List(open.swap_remove(0).1.into()))
}

/// The key `<<` brings in the entries of other maps, where this one has none of its own.
fn yaml_map(items: &[Node]) -> Node {
    let key = |node: &Node| if let Node::Text(_, key) = node { key.clone() } else { Rc::from("") };
    let (merged, mut entries): (Vec<_>, Vec<_>) = items
        .as_chunks()
        .0
        .iter()
        .map(|[name, value]| (key(name), value.clone()))
        .partition(|(key, _)| &**key == "<<");
    let mut known: std::collections::HashSet<Rc<str>> = entries.iter().map(|(key, _)| key.clone()).collect();
    for (_, value) in &merged {
        for map in if let Node::List(maps) = value { maps } else { std::slice::from_ref(value) } {
            if let Node::Map(others) = map {
                entries.extend(others.iter().filter(|(key, _)| known.insert(key.clone())).cloned());
            }
        }
    }
    Node::Map(entries.into())
}

fn table(text: &str, column: &str) -> Result<Node, Fault> {
    let reader = |separator| {
        csv::ReaderBuilder::new().delimiter(separator).flexible(true).from_reader(text.as_bytes())
    };
    let has_column = |&separator: &u8| {
        reader(separator)
            .headers()
            .is_ok_and(|headings| headings.iter().any(|heading| heading.trim() == column))
    };
    let (mut reader, lines) =
        (reader([b'\t', b';', b','].into_iter().rfind(has_column).unwrap_or(b',')), Lines::new(text));
    let Ok(headings) = reader.headers() else { bail!("has no headings") };
    let padded = headings.iter().position(|heading| heading != column && heading.trim() == column);
    let headings: Vec<Rc<str>> = headings.iter().map(|heading| heading.trim().into()).collect();
    // A position can be that of the line end before a record, or of blank lines.
    let line = |position: Option<&csv::Position>| {
        let start = position.map_or(0, |position| position.byte() as usize);
        lines.at(start + text.as_bytes()[start..].iter().take_while(|byte| b"\r\n".contains(byte)).count())
    };
    let row = |record: csv::Result<csv::StringRecord>| {
        let record = record.map_err(|error| error.to_string())?;
        let line = line(record.position());
        if record.iter().all(|cell| cell.trim().is_empty()) && record.len() < headings.len() {
            return Ok(Node::Nothing);
        } else if record.len() != headings.len() {
            return Err(
                "has another number of cells than the headings; a cell with a comma needs double quotes",
            )
            .at_line(line);
        } else if padded.is_some_and(|column| record[column] != *record[column].trim()) {
            return Err("has spaces beside the separators, which may or may not belong to the pattern; take out those that do not, in the headings too").at_line(line);
        }
        let cell = |cell: &str| if cell.is_empty() { Node::Nothing } else { Node::Text(line, cell.into()) };
        Ok(Node::Map(headings.iter().cloned().zip(record.iter().map(cell)).collect()))
    };
    Ok(Node::List(reader.records().map(row).collect::<Result<_, Fault>>()?))
}
