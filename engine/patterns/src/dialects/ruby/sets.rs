//! Ruby's `\w` and its like, its POSIX classes and its properties.

use std::sync::LazyLock;

use crate::dialects::common;
use crate::error::{Result, unsupported};
use crate::flags::Flags;
use crate::perl::{Class, Cursor, Place, Token, unknown_posix_class, unknown_property};
use crate::unicode::{CATEGORIES, CodePoints, Version, block, loose};

pub const UNICODE: Version = Version::V13;

static WORD: LazyLock<CodePoints> = LazyLock::new(|| UNICODE.union("Alphabetic M Nd Pc"));

/// Outside a class, the engine looks up the first 256 characters in another table, in which these
/// six numbers are word characters too.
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
        Token::SetWithoutCrossFolding(set)
    } else {
        Token::Set(set)
    }
}

/// Refuses the nested classes that the engine gets wrong. It lets `[[^\D]]` match every character
/// outside ASCII, and likewise `(?a)[[^[:^lower:]]]` and some intersections.
pub fn check_nested(text: &[char]) -> Result<()> {
    let has = |signs: &[char]| text.windows(signs.len()).any(|window| window == signs);
    let has_faulty_member = || has(&['\\', 'D']) || has(&['[', ':', '^']) || has(&['&', '&']);
    if text.starts_with(&['^']) && has_faulty_member() {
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
        .ok_or_else(|| unknown_posix_class(&written))?
        .negated_if(is_negated);
    Ok(Some(if is_ascii || ["ascii", "word"].contains(&name) {
        Token::SetWithoutCrossFolding(set)
    } else {
        Token::Set(set)
    }))
}

/// The class that a name in `\p{…}` stands for, and whether it
/// [cross-folds](Token::SetWithoutCrossFolding).
pub fn property(written: &str, is_capital: bool) -> Result<(Class, bool)> {
    let (name, has_caret) = common::without_caret(written);
    let name = loose(name);
    let members = property_set(&name).ok_or_else(|| unknown_property(written))?;

    let cross_folds = name != "ascii";
    let cross_folding = if cross_folds {
        members.clone()
    } else {
        CodePoints::default()
    };
    let class = Class {
        members,
        cross_folding,
        is_negated: is_capital != has_caret,
    };
    Ok((class, cross_folds))
}

fn property_set(name: &str) -> Option<CodePoints> {
    match name {
        "any" => Some(CodePoints::all()),
        "assigned" => Some(UNICODE.union("Cn").complement()),
        "punct" => UNICODE.category("P"),
        "xposixpunct" => unicode_posix("punct"),
        "combiningmark" => UNICODE.category("M"),
        _ if let Some(version) = name.strip_prefix("age=") => UNICODE.age(version),
        _ if let Some((short, _)) = CATEGORIES
            .iter()
            .find(|(short, long)| loose(short) == name || loose(long) == name) =>
        {
            UNICODE.category(short)
        }
        _ => unicode_posix(name)
            .or_else(|| UNICODE.script(name))
            .or_else(|| UNICODE.binary(name))
            .or_else(|| block(name.strip_prefix("in")?, UNICODE)),
    }
}
