//! Names as they are printed. They come from users and from their files, so whatever a terminal or
//! a spreadsheet would act on is escaped.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;

/// The name of a file. A byte that is not UTF-8 is `�` and its two digits, so that names stay
/// apart.
pub(crate) fn of_path(path: &Path) -> Arc<str> {
    if let Some(text) = path.to_str() {
        return text.into();
    }

    let mut name = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        name += chunk.valid();
        for byte in chunk.invalid() {
            name += &format!("\u{fffd}{byte:02X}");
        }
    }
    name.into()
}

/// The name of a file without a last `.gz` or `.zst`.
pub(crate) fn without_compression(name: &str) -> &str {
    name.strip_suffix(".gz")
        .or(name.strip_suffix(".zst"))
        .unwrap_or(name)
}

/// The extension of a file in lower case, and before `.gz` or `.zst`.
pub(crate) fn extension(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let (_, extension) = without_compression(&name).rsplit_once('.')?;
    Some(extension.into())
}

/// Whether a character could drive a terminal, break a line or turn the text around, or shows
/// nothing.
pub fn is_unprintable(c: char) -> bool {
    let is_zero_width = matches!(c, '\u{200b}' | '\u{feff}');
    let is_separator = matches!(c, '\u{2028}' | '\u{2029}');
    let sets_direction =
        matches!(c, '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    c.is_control() || is_zero_width || is_separator || sets_direction
}

/// A name on one line, with `\t`, `\n`, `\r` and `\u{1b}` for what cannot be printed. Backslashes
/// are doubled just where they could be taken for a part of one of those, so no two names print
/// alike.
///
/// Patterns often have `\n` and its like. In `re:PATTERN` they stay, and every escape is a `\u{…}`.
pub fn printed(name: &str) -> Cow<'_, str> {
    let is_plain = |byte: u8| byte != b'\\' && (b' '..=b'~').contains(&byte);
    if name.bytes().all(is_plain) {
        return name.into();
    }

    let has_short_escapes = !name.starts_with("re:");
    let mut text = String::new();
    // How many backslashes come directly before the current character.
    let mut backslashes = 0;
    for (at, c) in name.char_indices() {
        let looks_like_escape = is_unprintable(c)
            || name[at..].starts_with("u{")
            || (has_short_escapes && "tnr".contains(c));
        if looks_like_escape {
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
    match id.map(|id| id.split_whitespace().join(" ")) {
        Some(id) => format!("{} ({})", printed(name), printed(&id)),
        None => printed(name).into(),
    }
}

/// A name as a field of TSV. It has a `'` in front if a spreadsheet would run it, or take off its
/// quotes.
pub fn field(name: &str) -> Cow<'_, str> {
    let is_risky = name
        .trim_start_matches(['\'', ' '])
        .starts_with(['=', '+', '-', '@', '"']);
    if is_risky && !is_from_stdin(name) {
        format!("'{}", printed(name)).into()
    } else {
        printed(name)
    }
}

/// Whether a name is that of standard input or of a place in it, such as `-`, `-#2` or `-:7`.
fn is_from_stdin(name: &str) -> bool {
    match name.as_bytes() {
        [b'-'] => true,
        [b'-', b'#' | b':', number @ ..] => number.iter().all(u8::is_ascii_digit),
        _ => false,
    }
}

/// A pattern on one line: the lines of one in free spacing are joined by a space.
pub fn on_one_line(pattern: &str) -> String {
    if !pattern.contains('\n') {
        return pattern.into();
    }
    let lines = pattern.lines().map(str::trim);
    lines.filter(|line| !line.is_empty()).join(" ")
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
