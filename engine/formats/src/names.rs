//! Names as they are printed. They come from users and from their files, and must stay text.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

/// The name of a file. A byte that is not UTF-8 is `�` and its two digits, so that names stay apart.
pub(crate) fn of_path(path: &Path) -> Arc<str> {
    let spelled = |chunk: std::str::Utf8Chunk| {
        chunk
            .invalid()
            .iter()
            .fold(chunk.valid().to_owned(), |text, byte| {
                format!("{text}\u{fffd}{byte:02X}")
            })
    };
    let bytes = path.as_os_str().as_encoded_bytes();
    path.to_str().map_or_else(
        || bytes.utf8_chunks().map(spelled).collect::<String>().into(),
        Into::into,
    )
}

/// The extension of a file in lower case, and before `.gz` or `.zst`.
pub(crate) fn extension(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let name = name
        .strip_suffix(".gz")
        .or(name.strip_suffix(".zst"))
        .unwrap_or(&name);
    Some(name.rsplit_once('.')?.1.into())
}

/// Whether a character could drive a terminal, break a line or turn the text around, or shows nothing.
pub fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// A name on one line, with `\t`, `\n`, `\r` and `\u{1b}` for what cannot be printed. Backslashes are
/// doubled just where they could be taken for a part of one of those, so no two names print alike.
///
/// Patterns often have `\n` and its like. In `re:PATTERN` they stay, and every escape is a `\u{…}`.
pub fn printed(name: &str) -> Cow<'_, str> {
    if name
        .bytes()
        .all(|byte| byte != b'\\' && (b' '..=b'~').contains(&byte))
    {
        return name.into();
    }
    let (has_short_escapes, mut text, mut backslashes) =
        (!name.starts_with("re:"), String::new(), 0);
    for (at, c) in name.char_indices() {
        if is_unprintable(c)
            || name[at..].starts_with("u{")
            || (has_short_escapes && "tnr".contains(c))
        {
            text.extend(std::iter::repeat_n('\\', backslashes));
        }
        match c {
            '\t' | '\n' | '\r' if has_short_escapes => text.extend(c.escape_default()),
            _ if is_unprintable(c) => text.extend(c.escape_unicode()),
            _ => text.push(c),
        }
        backslashes = if c == '\\' { backslashes + 1 } else { 0 };
    }
    text.into()
}

/// A printed name, and after it the rule's own name if it has one.
pub fn labelled(name: &str, id: Option<&str>) -> String {
    match id.map(|id| id.split_whitespace().collect::<Vec<_>>().join(" ")) {
        Some(id) => format!("{} ({})", printed(name), printed(&id)),
        None => printed(name).into(),
    }
}

/// A name as a field of TSV. It has a `'` in front if a spreadsheet would run it, or take off its quotes.
pub fn field(name: &str) -> Cow<'_, str> {
    let is_of_stdin = |rest: &str| {
        rest.bytes().enumerate().all(|(at, byte)| {
            if at == 0 {
                b"#:".contains(&byte)
            } else {
                byte.is_ascii_digit()
            }
        })
    };
    let is_risky = name
        .trim_start_matches(['\'', ' '])
        .starts_with(['=', '+', '-', '@', '"']);
    if is_risky && !name.strip_prefix('-').is_some_and(is_of_stdin) {
        format!("'{}", printed(name)).into()
    } else {
        printed(name)
    }
}

/// A pattern on one line: the lines of one in free spacing are joined by a space.
pub fn on_one_line(pattern: &str) -> String {
    match pattern.contains('\n') {
        true => pattern
            .lines()
            .map(str::trim)
            .filter(|line| !line.is_empty())
            .collect::<Vec<_>>()
            .join(" "),
        false => pattern.into(),
    }
}

/// A pattern on one line, cut to the width of a terminal.
pub fn shortened(pattern: &str) -> String {
    const WIDTH: usize = 100;
    let line = on_one_line(pattern);
    match line.char_indices().nth(WIDTH) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn no_two_names_print_alike_and_ordinary_ones_stay() {
        let parts = ["\\", "\t", "t", "u{9}", "\x1b", "u{1b}", "'", "=", "re:"];
        let names =
            (1..=5).flat_map(|length| std::iter::repeat_n(parts, length).multi_cartesian_product());
        let fields = names
            .map(|parts| field(&parts.concat()).into_owned())
            .collect_vec();
        assert!(fields.iter().all_unique());
        assert!(
            !fields
                .iter()
                .any(|field| field.starts_with('=') || field.contains(char::is_control))
        );
        for name in [
            "-",
            "-#2",
            "-:7",
            "a/é b.mata#3",
            r"re:\d+[^\n]\\",
            r"C:\data\x.mata",
            "'x'",
        ] {
            assert_eq!(field(name), name);
        }
        assert_eq!(
            ["a\tb", r"a\tb", "-1+1"].map(field),
            [r"a\tb", r"a\\tb", "'-1+1"]
        );
    }
}
