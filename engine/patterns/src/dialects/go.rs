//! The package `regexp` of Go 1.19, with Unicode 13. Its syntax is that of RE2.

use unicode_script::Script;

use super::common::{self, control};
use crate::error::{Result, invalid};
use crate::flags::{FlagTable, Flags};
use crate::perl::*;
use crate::tree::{Expression, anchors};
use crate::unicode::{Case, CodePoints, Version};

const UNICODE: Version = Version::V13;

/// The greatest count, and the greatest product of counts within each other.
const MAX_COUNT: u32 = 1000;

/// Its `\s` has no vertical tab.
const SPACE: &str = "\t\n\x0c\r ";

pub const FLAGS: &FlagTable = &[
    ('i', Flags::CASELESS),
    ('m', Flags::MULTILINE),
    ('s', Flags::DOT_ALL),
    ('U', Flags::UNGREEDY),
];

pub const SYNTAX: Syntax = Syntax {
    sign: |cursor, sign| common::plain_sign(cursor, sign, "\n"),
    escape,
    group,
    quantifiers: Quantifiers {
        most: MAX_COUNT,
        has_leading_zeros: false,
        possessive: Possessive::Never,
        ..common::QUANTIFIERS
    },
    repetition,
    classes: Classes {
        dash_after_set: Dash::Member,
        posix,
        ..common::CLASSES
    },
    case: |_, _| Case::simple(UNICODE),
    ..common::SYNTAX
};

/// A set with its case folded if that is ignored. Go folds first, and negates after.
fn folded(cursor: &Cursor, set: CodePoints, is_negated: bool) -> Token {
    let set = if cursor.flags.has(Flags::CASELESS) {
        Case::simple(UNICODE).fold(&set)
    } else {
        set
    };
    Token::Set(set.negated_if(is_negated))
}

fn escape(cursor: &mut Cursor, place: Place) -> Result<Token> {
    let letter = cursor.escaped()?;
    let is_outside = place == Place::Outside;
    let is_capital = letter.is_ascii_uppercase();
    let code = match letter {
        'A' if is_outside => return Ok(Token::Anchor(anchors::text_start(cursor.sets))),
        'z' if is_outside => return Ok(Token::Anchor(anchors::text_end(cursor.sets))),
        'b' | 'B' if is_outside => {
            let word = CodePoints::listed(common::WORD);
            return Ok(common::word_boundary(cursor, letter, &word));
        }
        'Q' if is_outside => return Ok(quoted(cursor)),
        _ if let Some(token) = control(letter, "atnvfr") => return Ok(token),
        'd' | 'D' | 'w' | 'W' => {
            return Ok(folded(cursor, common::ascii_shorthand(letter), is_capital));
        }
        's' | 'S' => return Ok(folded(cursor, CodePoints::listed(SPACE), is_capital)),
        'p' | 'P' => return property(cursor, is_capital),
        'x' => cursor
            .take_braced(16)
            .or_else(|| cursor.take_number(16, 2..=2)),
        '1'..='9' if letter > '7' || !cursor.peek().is_some_and(|c| c.is_digit(8)) => {
            return Err(invalid!("Go has no back-references"));
        }
        '0'..='7' => Some(cursor.take_octal(letter)),
        _ if letter.is_ascii_alphanumeric() || !letter.is_ascii() => {
            return Err(unknown_escape(letter));
        }
        _ => Some(letter.into()),
    };
    cursor.checked(code, letter).map(Token::Char)
}

/// After `\Q`.
fn quoted(cursor: &mut Cursor) -> Token {
    let mut codes = Vec::new();
    while !cursor.take("\\E")
        && let Some(c) = cursor.next()
    {
        codes.push(c.into());
    }
    Token::Text(codes)
}

fn property(cursor: &mut Cursor, is_capital: bool) -> Result<Token> {
    let written = common::property_name(cursor)?;
    let (name, has_caret) = common::without_caret(&written);
    let set = match name {
        "Any" => Some(CodePoints::all()),
        "C" => Some(UNICODE.union("Cc Cf Co Cs")),
        "Cn" | "LC" | "Unknown" => None,
        _ => UNICODE
            .category(name)
            .or_else(|| Script::from_full_name(name).and_then(|_| UNICODE.script(name))),
    };
    let set = set.ok_or_else(|| unknown_property(&written))?;
    Ok(folded(cursor, set, is_capital != has_caret))
}

fn posix(cursor: &mut Cursor, place: Place) -> Result<Option<Token>> {
    if place == Place::Outside || !cursor.is_at(":") {
        return Ok(None);
    }
    let inside = &cursor.rest[1..];
    let Some(end) = inside.windows(2).position(|signs| signs == [':', ']']) else {
        return Ok(None);
    };
    let written: String = inside[..end].iter().collect();
    cursor.rest = &inside[end + ":]".len()..];

    let (name, is_negated) = common::without_caret(&written);
    let set = common::posix(name).ok_or_else(|| unknown_posix_class(&written))?;
    Ok(Some(folded(cursor, set, is_negated)))
}

fn group(cursor: &mut Cursor) -> Result<Opening> {
    if cursor.take_any(&LOOK_AROUNDS).is_some() {
        Err(invalid!("Go has no look-around"))
    } else if cursor.take("?<") {
        Err(invalid!("Go 1.19 names a group with `(?P<`"))
    } else if cursor.take("?P<") {
        named_group(cursor)
    } else if cursor.take("?") {
        inline_flags(cursor)
    } else {
        Ok(Opening::Capture)
    }
}

/// After `(?P<`. Several groups may have the same name.
fn named_group(cursor: &mut Cursor) -> Result<Opening> {
    let name = cursor.take_until('>')?;
    if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
        return Err(bad_name(&name));
    }
    Ok(Opening::Capture)
}

fn inline_flags(cursor: &mut Cursor) -> Result<Opening> {
    const LETTERS: &str = "imsU";
    let turned_on = cursor.take_flags(LETTERS, FLAGS);
    cursor.flags = cursor.flags.with(turned_on);
    if cursor.take("-") {
        let turned_off = cursor.take_flags(LETTERS, FLAGS);
        if turned_off == Flags::NONE {
            return Err(unknown_group());
        }
        cursor.flags = cursor.flags.without(turned_off);
    }
    common::after_flags(cursor, Opening::Flags)
}

fn repetition(_: &mut Cursor, operand: Operand, quantifier: Quantifier) -> Result<Expression> {
    match operand.kind {
        Kind::Nothing | Kind::Flags { has_operand: false } => Err(nothing_to_repeat()),
        Kind::Repetition => Err(repeated_quantifier()),
        _ => {
            let repeated = quantifier.applied_to(operand.expression);
            if quantifier.count.is_counted() && !repeats_at_most(&repeated, MAX_COUNT) {
                return Err(invalid!(
                    "counts within each other multiply to more than {MAX_COUNT}"
                ));
            }
            Ok(repeated)
        }
    }
}

/// Whether nothing in it is repeated more than so many times.
fn repeats_at_most(expression: &Expression, most: u32) -> bool {
    match expression {
        Expression::Repeat { count, .. } if count.most == Some(0) => true,
        Expression::Repeat { body, count } => {
            let times = count.most.unwrap_or(count.least);
            times <= most && repeats_at_most(body, most / times.max(1))
        }
        _ => expression
            .parts()
            .iter()
            .all(|part| repeats_at_most(part, most)),
    }
}
