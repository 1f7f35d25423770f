//! How the patterns of a file are read when no dialect is named: as PCRE2 reads them. What it
//! refuses and other engines agree on is read too, such as `\u00e9`, `[\d-x]` and a look-behind of
//! any length.

use std::sync::LazyLock;

use super::common::{self, set_of_letter};
use super::{pcre, rust};
use crate::error::{Result, unsupported};
use crate::flags::Flags;
use crate::perl::*;
use crate::tree::{Expression, MAX_NESTING};
use crate::unicode::{Case, CodePoints, Version, of_regex_crate};

/// For rules, which have PCRE2's sets.
pub const RULES: Syntax = Syntax {
    nesting: MAX_NESTING,
    escape,
    group,
    look_behind: common::SYNTAX.look_behind,
    quantifiers: Quantifiers {
        gaps: QuantifierGaps::BeforeSuffix,
        ..common::QUANTIFIERS
    },
    repetition,
    classes: Classes {
        // Java and Rust read `&&[` as an intersection, and no author means those three characters.
        intersection: |flags| flags.has(Flags::CHARACTERS).then_some("&&["),
        dash_after_set: Dash::Member,
        has_dash_before_set: true,
        posix,
        ..common::CLASSES
    },
    ..pcre::SYNTAX
};

/// For the lines of a `.re` file, which have the sets of `re:PATTERN`.
pub const LINES: Syntax = Syntax {
    escape: escape_with_rusts_sets,
    classes: Classes {
        posix: posix_with_rusts_sets,
        ..RULES.classes
    },
    case: |_, _| Case::simple(Version::Latest),
    ..RULES
};

fn escape(cursor: &mut Cursor, place: Place) -> Result<Token> {
    if cursor.take("u") {
        let code = cursor
            .take_braced(16)
            .or_else(|| cursor.take_number(16, 4..=4));
        return cursor.checked_scalar(code, 'u').map(Token::Char);
    }

    // PCRE2 refuses `\K` in a look-around, so it is not told that it is in one.
    let before = cursor.rest;
    let within = cursor.within;
    cursor.within.look_around = false;
    let token = pcre::escape(cursor, place);
    cursor.within = within;

    match (token, before) {
        (Err(_), ['p' | 'P', ..]) => {
            cursor.rest = before;
            rusts_property(cursor)
        }
        (token, _) => token,
    }
}

/// A property by any name that the `regex` crate knows, such as `\p{Letter}` or `\p{IsGreek}`.
fn rusts_property(cursor: &mut Cursor) -> Result<Token> {
    let letter = cursor.escaped()?;
    let written = common::property_name(cursor)?;
    let (name, is_negated) = common::without_caret(&written);
    let class = match name {
        "L&" => r"\p{Lc}".into(),
        "Xan" => r"[\pL\pN]".into(),
        "Xwd" => r"[\pL\pN_]".into(),
        "Xsp" | "Xps" => r"[\pZ\t-\r\x85\x{180E}]".into(),
        _ => format!(r"\p{{{name}}}"),
    };
    let set = of_regex_crate(&class).ok_or_else(|| unknown_property(&written))?;
    Ok(set_of_letter(letter, set.negated_if(is_negated)))
}

fn escape_with_rusts_sets(cursor: &mut Cursor, place: Place) -> Result<Token> {
    static DIGIT: LazyLock<CodePoints> = LazyLock::new(|| Version::Latest.union("Nd"));
    static SPACE: LazyLock<CodePoints> = LazyLock::new(|| Version::Latest.union("White_Space"));
    let token = match cursor.peek() {
        Some('p' | 'P') => return rusts_property(cursor),
        Some(letter @ ('d' | 'D')) => set_of_letter(letter, DIGIT.clone()),
        Some(letter @ ('s' | 'S')) => set_of_letter(letter, SPACE.clone()),
        Some(letter @ ('w' | 'W')) => set_of_letter(letter, rust::WORD.clone()),
        Some(letter @ ('b' | 'B')) if place == Place::Outside => {
            common::word_boundary(cursor, letter, &rust::WORD)
        }
        _ => return escape(cursor, place),
    };
    cursor.advance();
    Ok(token)
}

fn posix(cursor: &mut Cursor, place: Place) -> Result<Option<Token>> {
    // PCRE2 takes `[.a.]` and `[=a=]` for collating elements, and refuses them.
    if place == Place::Outside && (cursor.is_at(".") || cursor.is_at("=")) {
        Ok(None)
    } else {
        pcre::posix(cursor, place)
    }
}

fn posix_with_rusts_sets(cursor: &mut Cursor, place: Place) -> Result<Option<Token>> {
    if place == Place::Outside
        && let Some(side) = cursor.take_any(&pcre::WORD_EDGES)
    {
        return Ok(Some(pcre::word_edge(&rust::WORD, side, cursor)));
    }
    posix(cursor, place)
}

fn group(cursor: &mut Cursor) -> Result<Opening> {
    let is_look_behind = matches!(cursor.rest, ['?', '<', '=' | '!' | '*', ..]);
    if !is_look_behind && let Some(end) = cursor.take_any(&pcre::NAMED_OPENINGS) {
        let name = cursor.take_until(end)?;
        if name.contains('-') {
            return Err(unsupported!(
                "balancing groups are not regular, and are not supported"
            ));
        }
        cursor.groups.name_next(name, true)?;
        return Ok(Opening::Capture);
    }

    // The first PCRE had a flag `X`, which does not change what matches.
    let mut letters = cursor
        .rest
        .iter()
        .skip(1)
        .take_while(|c| c.is_ascii_alphabetic() || "^-".contains(**c));
    if letters.any(|&c| c == 'X') && cursor.take("?") {
        pcre::inline_flags(cursor, "imsxnJUX")
    } else {
        pcre::group(cursor)
    }
}

/// Unlike in PCRE2, a quantifier may follow an anchor or another quantifier.
fn repetition(_: &mut Cursor, operand: Operand, quantifier: Quantifier) -> Result<Expression> {
    match operand.kind {
        Kind::Nothing | Kind::Flags { .. } => Err(nothing_to_repeat()),
        _ => Ok(quantifier.applied_to(operand.expression)),
    }
}
