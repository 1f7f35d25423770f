//! From the bytes that people save to UTF-8.

use std::borrow::Cow;
use std::io::Read;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// The byte order of a text in UTF-16, told by its mark or by the zeros in its first characters.
pub fn utf16_encoding(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The same text as UTF-8.
pub fn transcode_utf16<'a>(
    reader: impl Read + Send + 'a,
    encoding: &'static Encoding,
) -> impl Read + Send + 'a {
    DecodeReaderBytesBuilder::new()
        .encoding(Some(encoding))
        .strip_bom(true)
        .build(reader)
}

/// A text with `\n` or `\r\n` at its line ends. A line that is not UTF-8 is taken as Latin-1, in
/// the Windows variant, and the first such line is reported, counted from 0.
pub fn to_utf8(bytes: &[u8]) -> (Cow<'_, str>, Option<usize>) {
    let (mut text, first_legacy) = match str::from_utf8(bytes) {
        Ok(text) => (Cow::Borrowed(text), None),
        Err(_) => decode_by_line(bytes),
    };

    if !text.contains('\n') && text.contains('\r') {
        text = text.replace('\r', "\n").into();
    }
    (text, first_legacy)
}

fn decode_by_line(bytes: &[u8]) -> (Cow<'_, str>, Option<usize>) {
    let mut text = String::new();
    let mut first_legacy = None;
    for (number, line) in bytes.split_inclusive(|&byte| byte == b'\n').enumerate() {
        if let Ok(line) = str::from_utf8(line) {
            text += line;
        } else {
            first_legacy.get_or_insert(number);
            let (line, _) = WINDOWS_1252.decode_without_bom_handling(line);
            text += &line;
        }
    }
    (text.into(), first_legacy)
}

/// A whole file that is no automaton, such as a list of symbols, as UTF-8.
pub fn decode_whole(bytes: &[u8]) -> String {
    if let Some(encoding) = utf16_encoding(bytes) {
        let (text, ..) = encoding.decode(bytes);
        return text.into();
    }
    let (text, _) = to_utf8(bytes);
    text.trim_start_matches('\u{feff}').into()
}
