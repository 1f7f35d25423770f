//! PCRE2's flags, and the options at the start of a pattern that set some of them.

use crate::flags::{FlagTable, Flags};

pub const UTF_AND_UCP: Flags = Flags::CHARACTERS.with(Flags::UNICODE_CLASSES);

pub const FLAGS: &FlagTable = &[
    ('i', Flags::CASELESS),
    ('m', Flags::MULTILINE),
    ('s', Flags::DOT_ALL),
    ('x', Flags::EXTENDED),
    ('n', Flags::NO_CAPTURE),
    ('J', Flags::DUPLICATE_NAMES),
    ('U', Flags::UNGREEDY),
    ('u', UTF_AND_UCP),
    ('A', Flags::ANCHORED),
    ('D', Flags::DOLLAR_END_ONLY),
    ('E', Flags::DOLLAR_END_ONLY),
    ('g', Flags::NONE),
];

/// What may stand at the very start of a pattern. Most only tune the engine.
pub const OPTIONS: [(&str, Flags); 9] = [
    ("(*UTF)", Flags::CHARACTERS),
    ("(*UTF8)", Flags::CHARACTERS),
    ("(*UCP)", Flags::UNICODE_CLASSES),
    ("(*LF)", Flags::NONE),
    ("(*BSR_UNICODE)", Flags::NONE),
    ("(*NO_AUTO_POSSESS)", Flags::NONE),
    ("(*NO_DOTSTAR_ANCHOR)", Flags::NONE),
    ("(*NO_JIT)", Flags::NONE),
    ("(*NO_START_OPT)", Flags::NONE),
];

/// The flags that the options at the start of a pattern set. They decide how its bytes are decoded.
pub fn leading_flags(mut pattern: &[u8]) -> Flags {
    let mut flags = Flags::NONE;
    while let Some(&(option, set)) = OPTIONS
        .iter()
        .find(|(option, _)| pattern.starts_with(option.as_bytes()))
    {
        flags = flags.with(set);
        pattern = &pattern[option.len()..];
    }
    flags
}
