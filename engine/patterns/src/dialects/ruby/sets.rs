//! Ruby's `\w` and its like, its POSIX classes and its properties.

use std::sync::LazyLock;

use crate::dialects::common;
use crate::error::{Result, invalid, unsupported};
use crate::flags::Flags;
use crate::perl::{Class, Cursor, Place, Token, unknown_property};
use crate::unicode::{CATEGORIES, CodePoints, Version, block, loose};

pub const UNICODE: Version = Version::V13;

static WORD: LazyLock<CodePoints> = LazyLock::new(|| UNICODE.union("Alphabetic M Nd Pc"));

/// Outside a class the first 256 characters are looked up in another table, where six numbers are letters.
pub static WORD_OUTSIDE_CLASS: LazyLock<CodePoints> =
    LazyLock::new(|| WORD.union(&CodePoints::listed("²³¹¼-¾")));

pub fn shorthand(letter: char, flags: Flags, place: Place) -> Token {
    let set = match letter.to_ascii_lowercase() {
        'h' => CodePoints::listed("0-9A-Fa-f"),
        _ if !flags.has(Flags::UNICODE_CLASSES) => common::ascii_shorthand(letter),
        'd' => UNICODE.union("Nd"),
        's' => UNICODE.union("White_Space"),
        _ if place == Place::Outside => WORD_OUTSIDE_CLASS.clone(),
        _ => WORD.clone(),
    };
    let set = set.negated_if(letter.is_ascii_uppercase());
    if letter.eq_ignore_ascii_case(&'w') {
        Token::FencedSet(set)
    } else {
        Token::Set(set)
    }
}

/// The engine lets `[[^\D]]` match every character outside ASCII, and likewise `(?a)[[^[:^lower:]]]`
/// and some intersections.
pub fn check_nested(text: &[char]) -> Result<()> {
    let has = |signs: &[char]| text.windows(signs.len()).any(|window| window == signs);
    if text.starts_with(&['^'])
        && [&['\\', 'D'][..], &['[', ':', '^'], &['&', '&']]
            .into_iter()
            .any(has)
    {
        return Err(unsupported!(
            "`\\D`, `[:^…:]` or `&&` in a negated class within another is not supported"
        ));
    }
    Ok(())
}

fn unicode_posix(name: &str) -> Option<CodePoints> {
    let graph = || UNICODE.union("White_Space Cc Cn Cs").complement();
    Some(match name {
        "alnum" => UNICODE.union("Alphabetic Nd"),
        "alpha" => UNICODE.union("Alphabetic"),
        "blank" => UNICODE.union("Zs").union(&CodePoints::listed("\t")),
        "cntrl" => UNICODE.union("Cc"),
        "digit" => UNICODE.union("Nd"),
        "graph" => graph(),
        "lower" => UNICODE.union("Lowercase"),
        "print" => graph().union(&UNICODE.union("Zs")),
        "punct" => UNICODE.union("P").union(&common::posix(name)?),
        "space" => UNICODE.union("White_Space"),
        "upper" => UNICODE.union("Uppercase"),
        "word" => WORD.clone(),
        _ => common::posix(name)?,
    })
}

pub fn posix(cursor: &mut Cursor, place: Place) -> Result<Option<Token>> {
    if place == Place::Outside || !cursor.is_at(":") {
        return Ok(None);
    }
    let inside = &cursor.rest[1..];
    let Some(end) = inside
        .iter()
        .position(|&c| c == ']')
        .filter(|&end| end > 0 && inside[end - 1] == ':')
    else {
        return Ok(None);
    };
    let written: String = inside[..end - 1].iter().collect();
    cursor.rest = &inside[end + 1..];
    let (name, is_negated) = common::without_caret(&written);
    let is_ascii = cursor.flags.has(Flags::ASCII_CLASSES);
    let set = if is_ascii {
        common::posix(name)
    } else {
        unicode_posix(name)
    };
    let set = set
        .ok_or_else(|| invalid!("`[:{written:.20}:]` is no POSIX class that is known"))?
        .negated_if(is_negated);
    Ok(Some(if is_ascii || ["ascii", "word"].contains(&name) {
        Token::FencedSet(set)
    } else {
        Token::Set(set)
    }))
}

/// What stands in `\p{…}`, and whether it is [fenced](Token::FencedSet).
pub fn property(written: &str, is_capital: bool) -> Result<(Class, bool)> {
    let (name, has_caret) = common::without_caret(written);
    let name = loose(name);
    let members = property_set(&name).ok_or_else(|| unknown_property(written))?;
    let is_fenced = name == "ascii";
    let unfenced = if is_fenced {
        CodePoints::default()
    } else {
        members.clone()
    };
    Ok((
        Class {
            members,
            unfenced,
            is_negated: is_capital != has_caret,
        },
        is_fenced,
    ))
}

fn property_set(name: &str) -> Option<CodePoints> {
    match name {
        "any" => Some(CodePoints::all()),
        "assigned" => Some(UNICODE.union("Cn").complement()),
        "punct" => UNICODE.category("P"),
        "xposixpunct" => unicode_posix("punct"),
        "combiningmark" => UNICODE.category("M"),
        _ if let Some(version) = name.strip_prefix("age=") => UNICODE.age(version),
        _ if let Some(entry) = CATEGORIES
            .iter()
            .find(|entry| loose(entry.0) == name || loose(entry.1) == name) =>
        {
            UNICODE.category(entry.0)
        }
        _ => unicode_posix(name)
            .or_else(|| UNICODE.script(name))
            .or_else(|| UNICODE.binary(name))
            .or_else(|| block(name.strip_prefix("in")?, UNICODE)),
    }
}
