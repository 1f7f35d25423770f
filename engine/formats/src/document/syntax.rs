//! The kinds of document.

use std::path::Path;

use super::tree::{Node, Nodes};
use super::{json, markdown, table, toml, xml, yaml};
use crate::text::Fault;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Json,
    Toml,
    Xml,
    Yaml,
    Csv,
    Tsv,
    Markdown,
}

impl Syntax {
    /// What a text whose name says nothing may be, the likeliest first.
    pub fn candidates(text: &str) -> &'static [Self] {
        let start = text.trim_start();
        if start.starts_with('<') {
            &[Self::Xml]
        } else if json::is_meant(start) {
            // YAML would take most JSON that is broken, and misread it.
            &[Self::Json]
        } else {
            &[Self::Json, Self::Toml, Self::Yaml, Self::Csv]
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        match name {
            "json" | "jsonl" | "ndjson" | "jsonc" | "json5" => Some(Self::Json),
            "toml" => Some(Self::Toml),
            "xml" => Some(Self::Xml),
            "yaml" | "yml" => Some(Self::Yaml),
            "csv" => Some(Self::Csv),
            "tsv" => Some(Self::Tsv),
            _ => None,
        }
    }

    pub fn of_path(path: &Path) -> Option<Self> {
        Self::named(&crate::names::extension(path)?)
    }

    /// `columns` are the headings that are wanted of a table. The first tells its header and its
    /// separator.
    pub fn parse(self, text: &str, columns: &[&str], nodes: &mut Nodes) -> Result<Node, Fault> {
        match self {
            Self::Json => json::parse(text, nodes),
            Self::Toml => toml::parse(text, nodes),
            Self::Xml => xml::parse(text, nodes),
            Self::Yaml => yaml::parse(text, nodes),
            Self::Csv if crate::text::markdown::has_table(text) => {
                markdown::parse(text, columns, nodes)
            }
            Self::Markdown => markdown::parse(text, columns, nodes),
            Self::Csv => table::parse(text, b',', columns, nodes),
            Self::Tsv => table::parse(text, b'\t', columns, nodes),
        }
    }
}
