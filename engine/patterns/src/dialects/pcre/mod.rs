//! PCRE2 10.42, with Unicode 14. Its flag `u` is that of PHP, which sets both `UTF` and `UCP`.

mod flags;
mod groups;
mod sets;

use nerode_automata::Setting;

pub use self::flags::{FLAGS, leading_flags};
use self::flags::{OPTIONS, UTF_AND_UCP};
pub use self::groups::{NAMED_OPENINGS, called_group, group, inline_flags};
use self::sets::{UNICODE, property, shorthand};
pub use self::sets::{UNICODE_DIGIT, UNICODE_SPACE, UNICODE_WORD, WORD_EDGES, posix, word_edge};
use super::common::{self, CONTROL_BIT, HORIZONTAL, VERTICAL, control, set_of_letter};
use crate::error::{Result, back_reference, invalid, unsupported};
use crate::perl::*;
use crate::tree::{Expression, Side, anchors};
use crate::unicode::{Case, CodePoints, Unit};

/// The engine's limits on nested groups, on a count, and on the length of a look-behind.
const MAX_NESTING: usize = 250;
const MAX_COUNT: u32 = 65_535;
const MAX_LOOK_BEHIND: usize = 65_535;

pub const SYNTAX: Syntax = Syntax {
    prelude,
    nesting: MAX_NESTING,
    gaps: Gaps {
        has_quoting: true,
        has_lone_end: true,
        comments: Comments::Plain,
        spaces: " \t\n\x0b\x0c\r\u{85}\u{200e}\u{200f}\u{2028}\u{2029}",
        ..common::GAPS
    },
    escape,
    group,
    look_behind,
    quantifiers: Quantifiers {
        most: MAX_COUNT,
        gaps: QuantifierGaps::BeforeSuffix,
        ..common::QUANTIFIERS
    },
    repetition,
    classes: Classes {
        posix,
        ..common::CLASSES
    },
    case: |flags, _| {
        if flags.has(UTF_AND_UCP) {
            Case::simple(UNICODE)
        } else {
            Case::ascii()
        }
    },
    ..common::SYNTAX
};

/// Skips the options at the start. [`leading_flags`] has already read them.
fn prelude(cursor: &mut Cursor) -> Result<()> {
    while cursor.take_any(&OPTIONS).is_some() {}
    Ok(())
}

pub fn escape(cursor: &mut Cursor, place: Place) -> Result<Token> {
    let letter = cursor.escaped()?;
    if place == Place::Outside
        && let Some(token) = escape_outside(cursor, letter)?
    {
        return Ok(token);
    }
    let code = match letter {
        _ if let Some(token) = control(letter, "abtnfre") => return Ok(token),
        'd' | 'D' | 's' | 'S' | 'w' | 'W' => {
            return Ok(set_of_letter(letter, shorthand(letter, cursor.flags)));
        }
        'h' | 'H' => return Ok(set_of_letter(letter, CodePoints::listed(HORIZONTAL))),
        'v' | 'V' => return Ok(set_of_letter(letter, CodePoints::listed(VERTICAL))),
        'p' | 'P' => return Ok(set_of_letter(letter, property(cursor)?)),
        'N' if cursor.unit == Unit::Character && cursor.take("{U+") => {
            take_closed_hexadecimal(cursor)
        }
        'N' if cursor.is_at("{") => {
            return Err(invalid!(
                "PCRE has no names of characters in `\\N{{…}}`; Python and Java do, with {dialect}",
                dialect = Setting::Dialect
            ));
        }
        'x' if cursor.is_at("{") => cursor.take_braced(16),
        'x' => cursor.take_number(16, 0..=2),
        'o' => cursor.take_braced(8),
        'c' => cursor
            .next()
            .filter(|c| (' '..='~').contains(c))
            .map(|c| u32::from(c.to_ascii_uppercase()) ^ CONTROL_BIT),
        '0'..='7' => Some(cursor.take_octal(letter)),
        // Outside a class, it has been read above as a call or a back-reference.
        'g' => Some(letter.into()),
        _ if letter.is_ascii_alphabetic() => return Err(unknown_escape(letter)),
        _ => Some(letter.into()),
    };
    cursor.checked_scalar(code, letter).map(Token::Char)
}

/// Takes hexadecimal digits and the `}` after them.
fn take_closed_hexadecimal(cursor: &mut Cursor) -> Option<u32> {
    let code = cursor.take_number(16, 1..=usize::MAX)?;
    cursor.require("}")?;
    Some(code)
}

/// The escapes that have another meaning within a class, or none.
fn escape_outside(cursor: &mut Cursor, letter: char) -> Result<Option<Token>> {
    let anchor = match letter {
        'g' if let Some(end) = cursor.take_any(&common::CALL_OPENINGS) => {
            return called_group(cursor, end).map(|number| Some(Token::Call(number)));
        }
        'g' | 'k' | '8' | '9' => return Err(back_reference()),
        '1'..='7' if common::is_back_reference(cursor, letter) => return Err(back_reference()),
        'R' => return Ok(Some(Token::Other(cursor.line_break().atomic()))),
        'X' => return Err(grapheme_cluster()),
        'C' if cursor.unit == Unit::Byte => return Ok(Some(Token::Set(CodePoints::all()))),
        'C' => {
            return Err(unsupported!(
                "`\\C`, one byte of a character, is not supported"
            ));
        }
        'N' if !cursor.is_at("{") || is_at_count(cursor) => {
            return Ok(Some(Token::Set(CodePoints::listed("\n").complement())));
        }
        'K' if cursor.within.look_around => {
            return Err(invalid!("`\\K` cannot stand in a look-around"));
        }
        'K' => Expression::EMPTY_WORD,
        'A' | 'G' => anchors::text_start(cursor.sets),
        'z' => anchors::text_end(cursor.sets),
        'Z' => anchors::end_or_last_line(cursor.sets),
        'b' | 'B' => {
            anchors::word_boundary(&shorthand('w', cursor.flags), letter == 'B', cursor.sets)
        }
        _ => return Ok(None),
    };
    Ok(Some(Token::Anchor(anchor)))
}

/// Whether the `{` that is next starts a count, as in `\N{3}`, and not the name of a character.
fn is_at_count(cursor: &Cursor) -> bool {
    let inside = &cursor.rest[1..];
    let length = inside
        .iter()
        .take_while(|c| c.is_ascii_digit() || **c == ',')
        .count();
    let commas = inside[..length].iter().filter(|c| **c == ',').count();
    inside.first().is_some_and(char::is_ascii_digit)
        && commas < 2
        && inside.get(length) == Some(&'}')
}

/// Each alternative must have a fixed length, but they need not have the same.
fn look_behind(_: &mut Cursor, alternatives: Vec<Expression>) -> Result<Expression> {
    let is_fixed = alternatives.iter().all(|alternative| {
        alternative
            .fixed_length()
            .is_some_and(|length| length <= MAX_LOOK_BEHIND)
    });
    if is_fixed {
        Ok(Expression::alternation(alternatives))
    } else {
        Err(variable_look_behind())
    }
}

fn repetition(cursor: &mut Cursor, operand: Operand, quantifier: Quantifier) -> Result<Expression> {
    match operand.kind {
        // A repeated look-ahead is tested once or not at all. Making it so keeps the length of a
        // look-behind around it fixed.
        Kind::Look(Side::Ahead) if quantifier.count.least == 0 => {
            Ok(operand.expression.repeated(0, Some(0)))
        }
        Kind::Look(Side::Ahead) => Ok(operand.expression),
        _ => common::repetition(cursor, operand, quantifier),
    }
}
