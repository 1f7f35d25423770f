//! `java.util.regex` of Java 17, with Unicode 13.

mod anchors;
mod code_units;
mod sets;

use std::sync::LazyLock;

pub use self::code_units::with_starts_inside_pairs;
use self::sets::UNICODE;
use super::common::{self, HORIZONTAL, VERTICAL, control, set_of_letter};
use crate::error::{Result, back_reference, unsupported};
use crate::flags::{FlagTable, Flags};
use crate::perl::*;
use crate::tree::anchors::{text_end, text_start};
use crate::tree::{Expression, WhenEmpty};
use crate::unicode::{Case, CodePoints, named_character, simple_lowercase, simple_uppercase};

pub const FLAGS: &FlagTable = &[
    ('i', Flags::CASELESS),
    ('m', Flags::MULTILINE),
    ('s', Flags::DOT_ALL),
    ('x', Flags::EXTENDED),
    ('d', Flags::UNIX_LINES),
    ('u', Flags::UNICODE_CASE),
    ('U', Flags::UNICODE_CLASSES.with(Flags::UNICODE_CASE)),
];

pub const SYNTAX: Syntax = Syntax {
    gaps: GAPS,
    sign: anchors::sign,
    escape,
    group,
    look_behind: code_units::look_behind,
    quantifiers: Quantifiers {
        most: i32::MAX as u32,
        gaps: QuantifierGaps::Anywhere,
        ..common::QUANTIFIERS
    },
    repetition,
    classes: Classes {
        may_nest: true,
        intersection: |_| Some("&&"),
        dash_after_set: Dash::Member,
        has_gaps: true,
        ..common::CLASSES
    },
    case,
    reserved: "{",
    ..common::SYNTAX
};

const GAPS: Gaps = Gaps {
    has_quoting: true,
    line_ends: anchors::line_ends,
    ..common::GAPS
};

fn case(flags: Flags, spelling: Spelling) -> &'static Case {
    fn key(c: char) -> char {
        simple_lowercase(simple_uppercase(c))
    }
    static IN_RUN: LazyLock<Case> = LazyLock::new(|| Case::by_key(UNICODE, key));
    // A letter by itself that is its own upper case, as `ß` is, matches no other.
    static ALONE: LazyLock<Case> = LazyLock::new(|| {
        let letters = Case::letters(UNICODE).filter(|&c| simple_uppercase(c) != key(c));
        let pairs = letters.flat_map(|c| {
            IN_RUN
                .pairs((c.into(), c.into()))
                .iter()
                .map(move |pair| (c, pair.1))
        });
        Case::from_pairs(pairs.filter_map(|(own, other)| Some((own, char::from_u32(other)?))))
    });
    static IN_RANGE: LazyLock<Case> = LazyLock::new(|| {
        let pairs = Case::letters(UNICODE).flat_map(|c| [(simple_uppercase(c), c), (key(c), c)]);
        Case::from_pairs(pairs.filter(|pair| UNICODE.known().contains(pair.0.into())))
    });
    match spelling {
        _ if !flags.has(Flags::UNICODE_CASE) => Case::ascii(),
        Spelling::Alone => &ALONE,
        Spelling::InRun => &IN_RUN,
        Spelling::InRange => &IN_RANGE,
    }
}

fn escape(cursor: &mut Cursor, place: Place) -> Result<Token> {
    let letter = cursor.escaped()?;
    if place == Place::Outside
        && let Some(token) = escape_outside(cursor, letter)?
    {
        return Ok(token);
    }
    if "0cxuNpP".contains(letter) && has_gap(cursor, letter) {
        return Err(unsupported!(
            "white space or quoting within an escape is not supported"
        ));
    }
    let code = match letter {
        // At either end of a range it is still the vertical tab that it was before Java 8.
        'v' if place == Place::InClass && cursor.is_at("-") => Some(0x0b),
        _ if let Some(token) = control(letter, "atnfre") => return Ok(token),
        'd' | 'D' | 's' | 'S' | 'w' | 'W' => {
            return Ok(set_of_letter(letter, sets::shorthand(letter, cursor.flags)));
        }
        'h' | 'H' => return Ok(set_of_letter(letter, CodePoints::listed(HORIZONTAL))),
        'v' | 'V' => return Ok(set_of_letter(letter, CodePoints::listed(VERTICAL))),
        'p' | 'P' => {
            let name = common::property_name(cursor)?;
            let set = sets::property(&name, cursor.flags).ok_or_else(|| unknown_property(&name))?;
            return Ok(set_of_letter(letter, set));
        }
        '0' if matches!(cursor.peek(), Some('0'..='3')) => cursor.take_number(8, 1..=3),
        '0' => cursor.take_number(8, 1..=2),
        'c' => cursor.next().map(|c| u32::from(c) ^ 0x40),
        'x' => cursor
            .take_braced(16)
            .or_else(|| cursor.take_number(16, 2..=2)),
        'u' => common::take_utf16_escape(cursor),
        'N' if cursor.take("{") => named_character(cursor.take_until('}')?.trim(), UNICODE),
        _ if letter.is_ascii_alphanumeric() => return Err(unknown_escape(letter)),
        _ => Some(letter.into()),
    };
    cursor.checked(code, letter).map(Token::Char)
}

/// Whether the rest of an escape goes on after something that Java skips. A gap in the digits of
/// most escapes is noticed when they fall short, so this looks only where they would not.
fn has_gap(cursor: &mut Cursor, letter: char) -> bool {
    let before = cursor.rest;
    let digits = cursor.take_while(if letter == '0' { 3 } else { 0 }, |c| c.is_digit(8));
    let at_gap = cursor.rest.len();
    let is_gap = GAPS.skip(cursor).is_ok() && cursor.rest.len() < at_gap;
    let goes_on = letter != '0'
        || (digits.len() < 3 && !cursor.is_quoting && cursor.peek().is_some_and(|c| c.is_digit(8)));
    cursor.rest = before;
    cursor.is_quoting = false;
    is_gap && goes_on
}

fn escape_outside(cursor: &mut Cursor, letter: char) -> Result<Option<Token>> {
    let anchor = match letter {
        '1'..='9' | 'k' => return Err(back_reference()),
        'R' => return Ok(Some(Token::Other(cursor.line_break()))),
        'X' => return Err(unsupported!("`\\X`, a grapheme cluster, is not supported")),
        'b' if cursor.is_at("{g}") => {
            return Err(unsupported!(
                "`\\b{{g}}`, the edge of a grapheme cluster, is not supported"
            ));
        }
        'b' | 'B' => anchors::word_boundary(cursor, letter == 'B'),
        'A' | 'G' => text_start(cursor.sets),
        'z' => text_end(cursor.sets),
        'Z' => anchors::end_or_last_line(cursor),
        _ => return Ok(None),
    };
    Ok(Some(Token::Anchor(anchor)))
}

fn group(cursor: &mut Cursor) -> Result<Opening> {
    GAPS.skip(cursor)?;
    if cursor.is_quoting {
        return Ok(Opening::Capture);
    } else if let Some(opening) = cursor.take_any(&LOOK_AROUNDS) {
        return Ok(opening);
    } else if cursor.take("?>") {
        return Ok(Opening::Atomic);
    } else if cursor.take("?<") {
        let name = cursor.take_until('>')?;
        if !name.starts_with(|c: char| c.is_ascii_alphabetic())
            || !name.chars().all(|c| c.is_ascii_alphanumeric())
        {
            return Err(bad_name(&name));
        }
        cursor.groups.name_next(name, false)?;
        return Ok(Opening::Capture);
    } else if !cursor.take("?") {
        return Ok(Opening::Capture);
    }
    let take_flags = |cursor: &mut Cursor| {
        Flags::of_letters(
            &cursor.take_while(usize::MAX, |c| "imsxduU".contains(c)),
            FLAGS,
        )
        .unwrap_or_default()
    };
    cursor.flags = cursor.flags.with(take_flags(cursor));
    if cursor.take("-") {
        cursor.flags = cursor.flags.without(take_flags(cursor));
    }
    common::after_flags(cursor, Opening::Flags)
}

fn repetition(
    cursor: &mut Cursor,
    operand: Operand,
    mut quantifier: Quantifier,
) -> Result<Expression> {
    let Operand {
        expression: mut body,
        kind,
        ..
    } = operand;
    if matches!(kind, Kind::Nothing | Kind::Flags { .. } | Kind::Repetition) {
        // A count that has no operand repeats the empty word.
        return if quantifier.is_braced {
            Ok(body)
        } else {
            Err(nothing_to_repeat())
        };
    }
    let count = quantifier.count;
    let is_optional_group =
        matches!(kind, Kind::Group { .. }) && count.least == 0 && count.most == Some(1);
    let backtracks = is_optional_group || kind == Kind::Group { has_choice: true };
    if quantifier.is_possessive || !backtracks {
        // Each iteration keeps its first match. If the body has no choice, only `\R` can tell.
        if body.shortest() != body.longest() {
            body = body.atomic();
        }
    } else if cursor.is_in_look_behind && !is_optional_group {
        return Err(code_units::unbounded_look_behind());
    } else if count.is_counted() && body.shortest() == 0 {
        quantifier.count.when_empty = WhenEmpty::Any;
    }
    Ok(quantifier.applied_to(body))
}
