//! The module `re` of Python 3.11, with Unicode 14.

use std::sync::LazyLock;

use super::common::{self, control, set_of_letter};
use super::pcre::{UNICODE_DIGIT, UNICODE_WORD};
use crate::error::{Result, back_reference, conditional, invalid, unsupported};
use crate::flags::{FlagTable, Flags};
use crate::perl::*;
use crate::tree::{Expression, Side, WhenEmpty, anchors};
use crate::unicode::{Case, CodePoints, Unit, Version, named_character, simple_lowercase};

const UNICODE: Version = Version::V14;

pub const FLAGS: &FlagTable = &[
    ('i', Flags::CASELESS),
    ('m', Flags::MULTILINE),
    ('s', Flags::DOT_ALL),
    ('x', Flags::EXTENDED),
    ('a', Flags::ASCII_CLASSES),
    ('u', Flags::UNICODE_CLASSES),
];

const CLASS_FLAGS: Flags = Flags::ASCII_CLASSES.with(Flags::UNICODE_CLASSES);

pub const SYNTAX: Syntax = Syntax {
    prelude,
    gaps: Gaps {
        comments: Comments::WithEscapes,
        ..common::GAPS
    },
    sign,
    escape,
    group,
    look_behind,
    quantifiers: Quantifiers {
        has_default_least: true,
        has_default_both: true,
        ..common::QUANTIFIERS
    },
    repetition,
    case,
    check_caseless,
    ..common::SYNTAX
};

fn prelude(cursor: &mut Cursor) -> Result<()> {
    check_class_flags(cursor.flags)?;

    // Python refuses a last `\` even in a comment, where the parser would not see it.
    let last_backslashes = cursor.rest.iter().rev().take_while(|&&c| c == '\\').count();
    if last_backslashes % 2 == 1 {
        return Err(invalid!("the pattern ends in a `\\`"));
    }

    let whole = cursor.rest;
    if starts_with_scoped_class(cursor) {
        return Err(unsupported!(
            "a pattern that starts with one `\\W` or its like under `(?a:` or `(?u:` is not \
             supported"
        ));
    }
    cursor.rest = whole;
    Ok(())
}

/// Whether the pattern starts with a set that a `(?a:` or `(?u:` around it makes larger.
///
/// Python's search skips ahead to a character of the set that the pattern starts with, but reads
/// that set under the flags of the whole pattern. So `(?a:\W)` is not found in `é`.
fn starts_with_scoped_class(cursor: &mut Cursor) -> bool {
    let Some(scoped_flags) = take_leading_openings(cursor) else {
        return false;
    };
    let set = if cursor.is_at("[") {
        cursor.take_until(']').unwrap_or_default()
    } else {
        cursor.take_while(r"\W".len(), |_| true)
    };
    if cursor.peek().is_some_and(|c| "*+?".contains(c)) {
        return false;
    }

    let is_negated = set.starts_with("[^");
    let is_enlarged_by = |flag| {
        let escapes = if (flag == 'a') != is_negated {
            [r"\D", r"\S", r"\W"]
        } else {
            [r"\d", r"\s", r"\w"]
        };
        scoped_flags.contains(flag) && escapes.iter().any(|escape| set.contains(escape))
    };
    is_enlarged_by('a') || is_enlarged_by('u')
}

/// Takes the openings of the groups at the start, and gives the letters of those like `(?a:`.
/// `None` if one is of another kind, such as a look-around.
fn take_leading_openings(cursor: &mut Cursor) -> Option<String> {
    let mut scoped_flags = String::new();
    while cursor.take("(") {
        if cursor.take("?P<") {
            // The parser reports a name that does not end.
            _ = cursor.take_until('>');
        } else if cursor.take("?") {
            let letters = cursor.take_while(usize::MAX, |c| "imsxau-".contains(c));
            if cursor.take(":") {
                scoped_flags += &letters;
            } else {
                cursor.require(")")?;
            }
        }
    }
    Some(scoped_flags)
}

fn is_ascii(flags: Flags) -> bool {
    flags.has(Flags::ASCII_CLASSES.with(Flags::BYTES))
}

fn check_class_flags(flags: Flags) -> Result<()> {
    if is_ascii(flags) && flags.has(Flags::UNICODE_CLASSES) {
        Err(invalid!("the flags `a` and `u` exclude each other"))
    } else {
        Ok(())
    }
}

/// Unicode's simple folding, except that the Turkish `İ` and `ı` match `i` and `I` too.
fn case(flags: Flags, _: Spelling) -> &'static Case {
    static CASE: LazyLock<Case> = LazyLock::new(|| {
        Case::by_key(UNICODE, |c| {
            if "İı".contains(c) {
                'I'
            } else {
                Case::least_variant(c)
            }
        })
    });
    if is_ascii(flags) {
        Case::ascii()
    } else {
        &CASE
    }
}

/// Refuses a capital past U+FFFF. With case ignored it matches nothing once it is in a set, and the
/// engine also turns some alternatives into sets.
fn check_caseless(code: u32) -> Result<()> {
    match char::from_u32(code).filter(|&c| c > '\u{ffff}' && simple_lowercase(c) != c) {
        Some(capital) => Err(unsupported!(
            "Python ignores the case of `{capital}` only in some places; write its small letter"
        )),
        None => Ok(()),
    }
}

fn sign(cursor: &mut Cursor, sign: char) -> Token {
    if sign == '^' {
        common::plain_sign(cursor, sign, "\n")
    } else {
        common::sign(cursor, sign)
    }
}

fn shorthand(letter: char, flags: Flags) -> CodePoints {
    static SPACE: LazyLock<CodePoints> = LazyLock::new(|| {
        UNICODE
            .union("White_Space")
            .union(&CodePoints::listed("\x1c-\x1f"))
    });
    match letter.to_ascii_lowercase() {
        _ if is_ascii(flags) => common::ascii_shorthand(letter),
        'd' => UNICODE_DIGIT.clone(),
        's' => SPACE.clone(),
        _ => UNICODE_WORD.clone(),
    }
}

fn escape(cursor: &mut Cursor, place: Place) -> Result<Token> {
    let letter = cursor.escaped()?;
    let is_outside = place == Place::Outside;
    let is_text = cursor.unit != Unit::Byte;
    let code = match letter {
        'A' if is_outside => return Ok(Token::Anchor(anchors::text_start(cursor.sets))),
        'Z' if is_outside => return Ok(Token::Anchor(anchors::text_end(cursor.sets))),
        'b' | 'B' if is_outside => return Ok(Token::Anchor(boundary(cursor, letter == 'B'))),
        _ if let Some(token) = control(letter, "abtnvfr") => return Ok(token),
        'd' | 'D' | 's' | 'S' | 'w' | 'W' => {
            return Ok(set_of_letter(letter, shorthand(letter, cursor.flags)));
        }
        'x' => cursor.take_number(16, 2..=2),
        'u' if is_text => cursor.take_number(16, 4..=4),
        'U' if is_text => cursor.take_number(16, 8..=8),
        'N' if is_text && cursor.take("{") => named_character(&cursor.take_until('}')?, UNICODE),
        '1'..='9' if is_outside && !starts_three_octal_digits(letter, cursor.rest) => {
            return Err(back_reference());
        }
        '0'..='7' => Some(cursor.take_octal(letter)).filter(|&code| code <= 0xff),
        _ if letter.is_ascii_alphanumeric() => return Err(unknown_escape(letter)),
        _ => Some(letter.into()),
    };
    cursor.checked(code, letter).map(Token::Char)
}

fn starts_three_octal_digits(first: char, rest: &[char]) -> bool {
    first.is_digit(8) && matches!(rest, ['0'..='7', '0'..='7', ..])
}

fn boundary(cursor: &mut Cursor, is_negated: bool) -> Expression {
    let boundary = anchors::word_boundary(&shorthand('w', cursor.flags), is_negated, cursor.sets);
    if !is_negated {
        return boundary;
    }
    // `\B` does not match in the empty text.
    let anything = anchors::any_character(cursor.sets);
    let has_text = Expression::Choice(vec![
        anything.clone().present(Side::Behind),
        anything.present(Side::Ahead),
    ]);
    Expression::Sequence(vec![boundary, has_text])
}

fn group(cursor: &mut Cursor) -> Result<Opening> {
    if let Some(opening) = cursor.take_any(&LOOK_AROUNDS) {
        Ok(opening)
    } else if cursor.take("?>") {
        Ok(Opening::Atomic)
    } else if cursor.take("?P<") {
        common::uniquely_named_group(cursor, '>', is_identifier)
    } else if cursor.take("?P=") {
        Err(back_reference())
    } else if cursor.take("?(") {
        Err(conditional())
    } else if cursor.take("?") {
        inline_flags(cursor)
    } else {
        Ok(Opening::Capture)
    }
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || c == '_')
}

fn inline_flags(cursor: &mut Cursor) -> Result<Opening> {
    let turned_on = cursor.take_flags("imsxau", FLAGS);
    let has_minus = cursor.take("-");
    let turned_off = if has_minus {
        cursor.take_flags("imsx", FLAGS)
    } else {
        Flags::NONE
    };
    check_class_flags(turned_on)?;
    if turned_on.has(turned_off) || (has_minus && turned_off == Flags::NONE) {
        return Err(invalid!(
            "after a `-` stand flags that are turned off, and not on too"
        ));
    }

    let opening = common::after_flags(cursor, Opening::Flags)?;
    match opening {
        Opening::Flags if has_minus || turned_on == Flags::NONE => return Err(unknown_group()),
        Opening::Flags if !cursor.is_at_start => {
            return Err(invalid!(
                "flags for the whole pattern must stand at its start"
            ));
        }
        Opening::Plain if turned_on.has(CLASS_FLAGS) => {
            cursor.flags = cursor.flags.without(CLASS_FLAGS)
        }
        _ => {}
    }
    cursor.flags = cursor.flags.with(turned_on).without(turned_off);
    check_class_flags(cursor.flags)?;
    Ok(opening)
}

fn look_behind(_: &mut Cursor, alternatives: Vec<Expression>) -> Result<Expression> {
    let body = Expression::alternation(alternatives);
    if body.shortest() == body.longest() {
        Ok(body)
    } else {
        Err(variable_look_behind())
    }
}

fn repetition(
    cursor: &mut Cursor,
    mut operand: Operand,
    mut quantifier: Quantifier,
) -> Result<Expression> {
    if quantifier.count.is_counted() && operand.expression.shortest() == 0 {
        quantifier.count.when_empty = WhenEmpty::Optional;
    }
    // A possessive repetition does not backtrack into an iteration even to make up its least
    // number.
    if quantifier.is_possessive && quantifier.count.least > 1 {
        operand.expression = operand.expression.atomic();
    }
    common::repetition(cursor, operand, quantifier)
}
