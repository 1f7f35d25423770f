//! `java.util.regex` of Java 17, with Unicode 13.

mod anchors;
mod code_units;
mod sets;

use std::sync::LazyLock;

pub use self::code_units::with_starts_inside_pairs;
use self::sets::UNICODE;
use super::common::{self, CONTROL_BIT, HORIZONTAL, VERTICAL, control, set_of_letter};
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

/// With the flag `u`, Java compares letters in three ways, by how they stand in the pattern.
fn case(flags: Flags, spelling: Spelling) -> &'static Case {
    fn key(c: char) -> char {
        simple_lowercase(simple_uppercase(c))
    }
    static IN_RUN: LazyLock<Case> = LazyLock::new(|| Case::by_key(UNICODE, key));
    // A letter by itself that is its own upper case, as `ß` is, matches no other.
    static ALONE: LazyLock<Case> = LazyLock::new(|| {
        let letters = Case::letters(UNICODE).filter(|&c| simple_uppercase(c) != key(c));
        Case::from_pairs(letters.flat_map(|own| {
            let pairs = IN_RUN.pairs((own.into(), own.into())).iter();
            pairs.filter_map(move |&(_, other)| Some((own, char::from_u32(other)?)))
        }))
    });
    // A range matches a letter if it has that letter's upper case or its key.
    static IN_RANGE: LazyLock<Case> = LazyLock::new(|| {
        let pairs = Case::letters(UNICODE).flat_map(|c| [(simple_uppercase(c), c), (key(c), c)]);
        Case::from_pairs(pairs.filter(|&(own, _)| UNICODE.known().contains(own.into())))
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
        // Before the `-` of a range, `\v` is the vertical tab, as it was everywhere before Java 8.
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
        'c' => cursor.next().map(|c| u32::from(c) ^ CONTROL_BIT),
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

/// Whether an escape goes on after white space, a comment or a mark of quoting, all of which Java
/// skips there. It is asked right after the letter, and for `\0` looks after the digits.
///
/// A gap among the digits of other escapes needs no test, since they then have too few.
fn has_gap(cursor: &mut Cursor, letter: char) -> bool {
    const OCTAL_DIGITS: usize = 3;
    let before = cursor.rest;
    let is_octal = letter == '0';
    let most = if is_octal { OCTAL_DIGITS } else { 0 };
    let digits = cursor.take_while(most, |c| c.is_digit(8));

    let left_at_gap = cursor.rest.len();
    let is_gap = GAPS.skip(cursor).is_ok() && cursor.rest.len() < left_at_gap;
    let is_at_digit = !cursor.is_quoting && cursor.peek().is_some_and(|c| c.is_digit(8));
    let goes_on = !is_octal || (digits.len() < OCTAL_DIGITS && is_at_digit);

    cursor.rest = before;
    cursor.is_quoting = false;
    is_gap && goes_on
}

fn escape_outside(cursor: &mut Cursor, letter: char) -> Result<Option<Token>> {
    let anchor = match letter {
        '1'..='9' | 'k' => return Err(back_reference()),
        'R' => return Ok(Some(Token::Other(cursor.line_break()))),
        'X' => return Err(grapheme_cluster()),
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
        Ok(Opening::Capture)
    } else if let Some(opening) = cursor.take_any(&LOOK_AROUNDS) {
        Ok(opening)
    } else if cursor.take("?>") {
        Ok(Opening::Atomic)
    } else if cursor.take("?<") {
        common::uniquely_named_group(cursor, '>', is_name)
    } else if cursor.take("?") {
        inline_flags(cursor)
    } else {
        Ok(Opening::Capture)
    }
}

fn is_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric())
}

fn inline_flags(cursor: &mut Cursor) -> Result<Opening> {
    const LETTERS: &str = "imsxduU";
    let turned_on = cursor.take_flags(LETTERS, FLAGS);
    cursor.flags = cursor.flags.with(turned_on);
    if cursor.take("-") {
        let turned_off = cursor.take_flags(LETTERS, FLAGS);
        cursor.flags = cursor.flags.without(turned_off);
    }
    common::after_flags(cursor, Opening::Flags)
}

fn repetition(
    cursor: &mut Cursor,
    operand: Operand,
    mut quantifier: Quantifier,
) -> Result<Expression> {
    let mut body = operand.expression;
    let kind = operand.kind;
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
        // Java does not backtrack into an iteration here. In a body without a choice, that matters
        // only for `\R`, which has two lengths.
        if body.shortest() != body.longest() {
            body = body.atomic();
        }
    } else if cursor.within.look_behind && !is_optional_group {
        return Err(code_units::unbounded_look_behind());
    } else if count.is_counted() && body.shortest() == 0 {
        quantifier.count.when_empty = WhenEmpty::Any;
    }
    Ok(quantifier.applied_to(body))
}
