//! The `.mata` format of the Mata library: `@NFA`, `@NFA-explicit` and `@NFA-bits` sections.

mod plain_line;
mod read;
mod state_set;
mod tokens;
mod write;

use crate::text::{TextFormat, first_uncommented_line};

pub(crate) const FORMAT: TextFormat = TextFormat {
    recognizes: Some(recognizes),
    first_unit: Some(first_section),
    write: Some(write::section),
    separator: Some("\n"),
    ..TextFormat::new("mata", &["mata", "vtf"], read::section)
};

fn recognizes(head: &str) -> bool {
    first_uncommented_line(head, '#').is_some_and(|line| {
        ["@NFA", "@DFA", "@AFA", "@NFT"]
            .iter()
            .any(|header| line.starts_with(header))
    })
}

/// Up to the second line that starts with `@` and does not continue the line before.
fn first_section(text: &[u8]) -> Option<usize> {
    let header_start = |at: usize| {
        let start = text[..at]
            .iter()
            .rposition(|byte| !b" \t".contains(byte))
            .map_or(0, |last| last + 1);
        match text[..start] {
            [.., b'\\', b'\n'] | [.., b'\\', b'\r', b'\n']
                if !ends_in_comment(&text[..start - 1]) =>
            {
                None
            }
            [] | [.., b'\n'] => Some(start),
            _ => None,
        }
    };
    memchr::memchr_iter(b'@', text)
        .filter_map(header_start)
        .nth(1)
}

fn ends_in_comment(text: &[u8]) -> bool {
    let last_line = memchr::memrchr(b'\n', text).map_or(0, |end| end + 1);
    text[last_line..].trim_ascii_start().starts_with(b"#")
}
