//! PCRE2's `\w` and its like, its properties and its POSIX classes.

use std::sync::LazyLock;

use crate::dialects::common::{self, HORIZONTAL, VERTICAL};
use crate::error::{Result, invalid};
use crate::flags::Flags;
use crate::perl::{Cursor, Place, Token, unknown_property};
use crate::tree::{Expression, Side, anchors};
use crate::unicode::{CATEGORIES, CodePoints, Version, loose};

pub const UNICODE: Version = Version::V14;

pub static UNICODE_DIGIT: LazyLock<CodePoints> = LazyLock::new(|| UNICODE.union("Nd"));

pub static UNICODE_SPACE: LazyLock<CodePoints> = LazyLock::new(|| {
    [
        UNICODE.union("Z"),
        CodePoints::listed(HORIZONTAL),
        CodePoints::listed(VERTICAL),
    ]
    .into_iter()
    .collect()
});

pub static UNICODE_WORD: LazyLock<CodePoints> =
    LazyLock::new(|| UNICODE.union("L N").union(&CodePoints::listed("_")));

pub fn shorthand(letter: char, flags: Flags) -> CodePoints {
    match letter.to_ascii_lowercase() {
        _ if !flags.has(Flags::UNICODE_CLASSES) => common::ascii_shorthand(letter),
        'd' => UNICODE_DIGIT.clone(),
        's' => UNICODE_SPACE.clone(),
        _ => UNICODE_WORD.clone(),
    }
}

/// After `\p` or `\P`.
pub fn property(cursor: &mut Cursor) -> Result<CodePoints> {
    let written = common::property_name(cursor)?;
    let (name, is_negated) = common::without_caret(&written);
    let set = property_set(&loose(name)).ok_or_else(|| unknown_property(&written))?;
    Ok(set.negated_if(is_negated))
}

fn property_set(name: &str) -> Option<CodePoints> {
    match name.split_once([':', '=']) {
        Some(("sc" | "script", script)) => return UNICODE.script(script),
        Some(("scx" | "scriptextensions", script)) => return script_and_extensions(script),
        Some(_) => return None,
        None => {}
    }
    match name {
        "any" => Some(CodePoints::all()),
        "ascii" => common::posix("ascii"),
        "l&" => UNICODE.category("LC"),
        "xan" => Some(UNICODE.union("L N")),
        "xwd" => Some(UNICODE_WORD.clone()),
        "xsp" | "xps" => Some(UNICODE_SPACE.clone()),
        "xuc" => Some(CodePoints::listed("$@`\u{a0}-\u{10ffff}")),
        _ if let Some((short, _)) = CATEGORIES
            .iter()
            .find(|(short, _)| short.eq_ignore_ascii_case(name)) =>
        {
            UNICODE.category(short)
        }
        _ => script_and_extensions(name).or_else(|| UNICODE.binary(name)),
    }
}

fn script_and_extensions(name: &str) -> Option<CodePoints> {
    let own = UNICODE.script(name)?;
    let extensions = UNICODE.script_extensions(name)?;
    Some(own.union(&extensions))
}

/// After a `[`: the rest of `[[:<:]]` and of `[[:>:]]`, each with the side on which the word is.
pub const WORD_EDGES: [(&str, Side); 2] = [("[:<:]]", Side::Ahead), ("[:>:]]", Side::Behind)];

pub fn posix(cursor: &mut Cursor, place: Place) -> Result<Option<Token>> {
    if place == Place::Outside
        && let Some(side) = cursor.take_any(&WORD_EDGES)
    {
        return Ok(Some(word_edge(&shorthand('w', cursor.flags), side, cursor)));
    }

    let Some(item) = posix_item(cursor.rest) else {
        return Ok(None);
    };
    if place == Place::Outside {
        return Err(invalid!(
            "a POSIX class stands only within a class, as in `[[{item:.20}]]`"
        ));
    }

    cursor.rest = &cursor.rest[item.chars().count() + 1..];
    let written = item
        .strip_prefix(':')
        .and_then(|item| item.strip_suffix(':'))
        .unwrap_or_default();
    let (name, is_negated) = common::without_caret(written);
    let set = posix_set(name, cursor.flags)
        .ok_or_else(|| invalid!("`[{item:.20}]` is no POSIX class that is known"))?;
    Ok(Some(Token::Set(set.negated_if(is_negated))))
}

/// `\b`, with a word character on one side.
pub fn word_edge(word: &CodePoints, side: Side, cursor: &mut Cursor) -> Token {
    let boundary = anchors::word_boundary(word, false, cursor.sets);
    let word_character = anchors::one_of(word, cursor.sets).present(side);
    Token::Anchor(Expression::Sequence(vec![boundary, word_character]))
}

/// After a `[`: the `:name:`, `.name.` or `=name=` before its `]`, if it is of that form.
fn posix_item(rest: &[char]) -> Option<String> {
    let sign = *rest.first().filter(|sign| ":.=".contains(**sign))?;
    let mut at = 1;
    loop {
        at += match *rest.get(at..at + 2)? {
            ['\\', ']' | '\\'] => 2,
            [']', _] => return None,
            ['[', next] if next == sign => return None,
            [last, ']'] if last == sign => return Some(rest[..=at].iter().collect()),
            _ => 1,
        };
    }
}

fn posix_set(name: &str, flags: Flags) -> Option<CodePoints> {
    if !flags.has(Flags::UNICODE_CLASSES) {
        let has_both_cases = flags.has(Flags::CASELESS) && ["lower", "upper"].contains(&name);
        return common::posix(if has_both_cases { "alpha" } else { name });
    }

    let visible = |categories| {
        UNICODE
            .union(categories)
            .difference(&CodePoints::listed("\u{61c}\u{2066}-\u{2069}"))
    };
    Some(match name {
        "alnum" => UNICODE.union("L N"),
        "alpha" => UNICODE.union("L"),
        "blank" => CodePoints::listed(HORIZONTAL),
        "cntrl" => UNICODE.union("Cc"),
        "digit" => UNICODE_DIGIT.clone(),
        "graph" => visible("L M N P S Cf").difference(&CodePoints::listed("\u{180e}")),
        "lower" => UNICODE.union("Ll"),
        "print" => visible("L M N P S Cf Zs"),
        "punct" => UNICODE.union("P").union(&common::posix(name)?),
        "space" => UNICODE_SPACE.clone(),
        "upper" => UNICODE.union("Lu"),
        "word" => UNICODE_WORD.clone(),
        _ => common::posix(name)?,
    })
}
