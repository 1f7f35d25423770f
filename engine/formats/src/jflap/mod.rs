//! JFLAP's finite automata and regular expressions, in XML.

mod read;
mod version8;
mod write;
mod xml;

use crate::text::TextFormat;

pub(crate) const FORMAT: TextFormat = TextFormat {
    recognizes: Some(|head| head.trim_start().starts_with('<') && head.contains("<structure")),
    write: Some(write::structure),
    ..TextFormat::new("jflap", &["jff", "jflap"], read::structure)
};
