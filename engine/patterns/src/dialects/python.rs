//! The module `re` of Python 3.11, with Unicode 14.

use std::sync::LazyLock;

use super::common::{self, control, set_of_letter};
use super::pcre::{UNICODE_DIGIT, UNICODE_WORD};
use crate::error::{Result, back_reference, conditional, invalid, unsupported};
use crate::flags::{FlagTable, Flags};
use crate::perl::*;
use crate::tree::{Count, Expression, Side, WhenEmpty, anchors};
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
    one_kind_of_classes(cursor.flags)?;
    // That is so even in a comment.
    if cursor.rest.iter().rev().take_while(|&&c| c == '\\').count() % 2 == 1 {
        return Err(invalid!("the pattern ends in a `\\`"));
    }
    if cursor
        .attempt(|cursor| starts_with_scoped_class(cursor).then_some(()))
        .is_some()
    {
        return Err(unsupported!(
            "a pattern that starts with one `\\W` or its like under `(?a:` or `(?u:` is not supported"
        ));
    }
    Ok(())
}

/// A search skips ahead to a character of the set that the pattern starts with, and takes that set
/// under the flags of the whole pattern. So `(?a:\W)` is not found in `é`.
fn starts_with_scoped_class(cursor: &mut Cursor) -> bool {
    let mut scoped = String::new();
    while cursor.take("(") {
        if cursor.take("?P<") {
            _ = cursor.take_until('>');
        } else if cursor.take("?") {
            let letters = cursor.take_while(usize::MAX, |c| "imsxau-".contains(c));
            if cursor.take(":") {
                scoped += &letters;
            } else if !cursor.take(")") {
                return false;
            }
        }
    }
    let set = if cursor.is_at("[") {
        cursor.take_until(']').unwrap_or_default()
    } else {
        cursor.take_while(2, |_| true)
    };
    let is_negated = set.starts_with("[^");
    let grown = |flag| {
        if (flag == 'a') != is_negated {
            [r"\D", r"\S", r"\W"]
        } else {
            [r"\d", r"\s", r"\w"]
        }
    };
    let has_grown =
        |flag| scoped.contains(flag) && grown(flag).iter().any(|class| set.contains(class));
    !cursor.peek().is_some_and(|c| "*+?".contains(c)) && ['a', 'u'].into_iter().any(has_grown)
}

fn is_ascii(flags: Flags) -> bool {
    flags.has(Flags::ASCII_CLASSES.with(Flags::BYTES))
}

fn one_kind_of_classes(flags: Flags) -> Result<()> {
    if is_ascii(flags) && flags.has(Flags::UNICODE_CLASSES) {
        Err(invalid!("the flags `a` and `u` exclude each other"))
    } else {
        Ok(())
    }
}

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

/// Such a capital matches nothing once it is in a set, and the engine makes sets of alternatives too.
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
        '1'..='9'
            if is_outside
                && !matches!((letter, cursor.rest), (..'8', ['0'..='7', '0'..='7', ..])) =>
        {
            return Err(back_reference());
        }
        '0'..='7' => Some(cursor.take_octal(letter)).filter(|&code| code <= 0xff),
        _ if letter.is_ascii_alphanumeric() => return Err(unknown_escape(letter)),
        _ => Some(letter.into()),
    };
    cursor.checked(code, letter).map(Token::Char)
}

fn boundary(cursor: &mut Cursor, is_negated: bool) -> Expression {
    let boundary = anchors::word_boundary(&shorthand('w', cursor.flags), is_negated, cursor.sets);
    if !is_negated {
        return boundary;
    }
    // `\B` does not match in the empty text.
    let anything = anchors::none_of("", cursor.sets);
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
        let name = cursor.take_until('>')?;
        let is_identifier = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        if !is_identifier {
            return Err(bad_name(&name));
        }
        cursor.groups.name_next(name, false)?;
        Ok(Opening::Capture)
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

fn inline_flags(cursor: &mut Cursor) -> Result<Opening> {
    let take_flags = |cursor: &mut Cursor, letters: &str| {
        Flags::of_letters(
            &cursor.take_while(usize::MAX, |c| letters.contains(c)),
            FLAGS,
        )
        .unwrap_or_default()
    };
    let turned_on = take_flags(cursor, "imsxau");
    let has_minus = cursor.take("-");
    let turned_off = take_flags(cursor, if has_minus { "imsx" } else { "" });
    one_kind_of_classes(turned_on)?;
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
    one_kind_of_classes(cursor.flags).map(|()| opening)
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
        quantifier.count = Count {
            when_empty: WhenEmpty::Optional,
            ..quantifier.count
        };
    }
    // A possessive repetition does not backtrack into an iteration even to make up its least number.
    if quantifier.is_possessive && quantifier.count.least > 1 {
        operand.expression = operand.expression.atomic();
    }
    common::repetition(cursor, operand, quantifier)
}
