//! Java's `\w` and its like, and the many names that `\p{…}` takes.

use std::sync::LazyLock;

use itertools::Itertools;
use unicode_script::Script;

use crate::dialects::common;
use crate::flags::Flags;
use crate::unicode::{CodePoints, Version, block};

pub const UNICODE: Version = Version::V13;

pub static UNICODE_WORD: LazyLock<CodePoints> =
    LazyLock::new(|| UNICODE.union("Alphabetic M Nd Pc Join_Control"));

pub fn shorthand(letter: char, flags: Flags) -> CodePoints {
    match letter.to_ascii_lowercase() {
        _ if !flags.has(Flags::UNICODE_CLASSES) => common::ascii_shorthand(letter),
        'd' => UNICODE.union("Nd"),
        's' => UNICODE.union("White_Space"),
        _ => UNICODE_WORD.clone(),
    }
}

/// The set that a name in `\p{…}` stands for.
pub fn property(name: &str, flags: Flags) -> Option<CodePoints> {
    let is_caseless = flags.has(Flags::CASELESS);
    if let Some((key, value)) = name.split_once('=') {
        match &*key.to_lowercase() {
            "sc" | "script" => script(value),
            "blk" | "block" => named_block(value),
            "gc" | "general_category" => plain(value, is_caseless),
            _ => None,
        }
    } else if let Some(name) = name.strip_prefix("In") {
        named_block(name)
    } else if let Some(name) = name.strip_prefix("Is") {
        binary(&name.to_uppercase(), is_caseless)
            .or_else(|| plain(name, is_caseless))
            .or_else(|| script(name))
    } else if flags.has(Flags::UNICODE_CLASSES) {
        unicode_posix(&name.to_uppercase(), is_caseless).or_else(|| plain(name, is_caseless))
    } else {
        plain(name, is_caseless)
    }
}

/// By its long or its short name, in any case.
fn script(name: &str) -> Option<CodePoints> {
    let name = name.split('_').map(capitalized).join("_");
    let is_known =
        Script::from_full_name(&name).is_some() || Script::from_short_name(&name).is_some();
    if is_known {
        UNICODE.script(&name)
    } else {
        None
    }
}

fn capitalized(word: &str) -> String {
    let mut word = word.to_ascii_lowercase();
    if let Some(first) = word.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    word
}

fn named_block(name: &str) -> Option<CodePoints> {
    // Unicode has renamed these blocks, and Java keeps their first names.
    let name = match &*name.to_uppercase() {
        "GREEK" => "Greek and Coptic",
        "CYRILLIC_SUPPLEMENTARY" => "Cyrillic Supplement",
        "COMBINING_MARKS_FOR_SYMBOLS" => "Combining Diacritical Marks for Symbols",
        _ => name,
    };
    block(name, UNICODE)
}

/// A property of case, or all three of them if case is ignored.
fn cased(property: &str, is_caseless: bool) -> CodePoints {
    UNICODE.union(if is_caseless {
        "Lowercase Uppercase Lt"
    } else {
        property
    })
}

/// What follows `Is`.
fn binary(name: &str, is_caseless: bool) -> Option<CodePoints> {
    Some(match name {
        "ALPHABETIC" => UNICODE.union("Alphabetic"),
        "ASSIGNED" => UNICODE.union("Cn").complement(),
        "CONTROL" => UNICODE.union("Cc"),
        "HEXDIGIT" | "HEX_DIGIT" => UNICODE.union("Nd Hex_Digit"),
        "IDEOGRAPHIC" => UNICODE.union("Ideographic"),
        "JOINCONTROL" | "JOIN_CONTROL" => UNICODE.union("Join_Control"),
        "LETTER" => UNICODE.union("L"),
        "LOWERCASE" => cased("Lowercase", is_caseless),
        "NONCHARACTERCODEPOINT" | "NONCHARACTER_CODE_POINT" => {
            UNICODE.union("Noncharacter_Code_Point")
        }
        "PUNCTUATION" => UNICODE.union("P"),
        "TITLECASE" => cased("Lt", is_caseless),
        "UPPERCASE" => cased("Uppercase", is_caseless),
        "WHITESPACE" | "WHITE_SPACE" => UNICODE.union("White_Space"),
        "WORD" => UNICODE_WORD.clone(),
        _ => return unicode_posix(name, is_caseless),
    })
}

/// The POSIX classes under the flag `U`.
fn unicode_posix(name: &str, is_caseless: bool) -> Option<CodePoints> {
    Some(match name {
        "ALNUM" => UNICODE.union("Alphabetic Nd"),
        "ALPHA" => UNICODE.union("Alphabetic"),
        "BLANK" => UNICODE.union("Zs").union(&CodePoints::listed("\t")),
        "CNTRL" => UNICODE.union("Cc"),
        "DIGIT" => UNICODE.union("Nd"),
        "GRAPH" => UNICODE.union("Z Cc Cs Cn").complement(),
        "LOWER" => cased("Lowercase", is_caseless),
        "PRINT" => UNICODE.union("Zl Zp Cc Cs Cn").complement(),
        "PUNCT" => UNICODE.union("P"),
        "SPACE" => UNICODE.union("White_Space"),
        "UPPER" => cased("Uppercase", is_caseless),
        "XDIGIT" => UNICODE.union("Nd Hex_Digit"),
        _ => return None,
    })
}

/// The categories, the POSIX classes within ASCII, and the methods of `Character`.
fn plain(name: &str, is_caseless: bool) -> Option<CodePoints> {
    let ignorable = || {
        UNICODE
            .union("Cf")
            .union(&CodePoints::listed("\0-\x08\x0e-\x1b\x7f-\u{9f}"))
    };
    Some(match name {
        "Lu" | "Ll" | "Lt" if is_caseless => UNICODE.union("LC"),
        "LD" | "javaLetterOrDigit" => UNICODE.union("L Nd"),
        "L1" => CodePoints::range(0, 0xff),
        "all" => CodePoints::all(),
        "Lower" | "Upper" if is_caseless => common::posix("alpha")?,
        "ASCII" | "Alnum" | "Alpha" | "Blank" | "Cntrl" | "Digit" | "Graph" | "Lower" | "Print"
        | "Punct" | "Space" | "Upper" | "XDigit" => common::posix(&name.to_lowercase())?,
        "javaAlphabetic" => UNICODE.union("Alphabetic"),
        "javaDefined" => UNICODE.union("Cn").complement(),
        "javaDigit" => UNICODE.union("Nd"),
        "javaIdentifierIgnorable" => ignorable(),
        "javaIdeographic" => UNICODE.union("Ideographic"),
        "javaISOControl" => UNICODE.union("Cc"),
        "javaJavaIdentifierPart" => UNICODE.union("L Nl Sc Pc Nd Mc Mn").union(&ignorable()),
        "javaJavaIdentifierStart" => UNICODE.union("L Nl Sc Pc"),
        "javaLetter" => UNICODE.union("L"),
        "javaLowerCase" => cased("Lowercase", is_caseless),
        "javaSpaceChar" => UNICODE.union("Z"),
        "javaTitleCase" => cased("Lt", is_caseless),
        "javaUpperCase" => cased("Uppercase", is_caseless),
        "javaWhitespace" => {
            let breaking = UNICODE
                .union("Z")
                .difference(&CodePoints::listed("\u{a0}\u{2007}\u{202f}"));
            breaking.union(&CodePoints::listed("\t-\r\x1c-\x1f"))
        }
        _ => UNICODE.category(name)?,
    })
}
