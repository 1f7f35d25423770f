//! `Regexp` of Ruby 3.1, whose engine is Onigmo, with Unicode 13. Pattern and text are UTF-8.

mod case;
mod possessive;
mod sets;

use super::common::{self, control};
use super::pcre::called_group;
use crate::error::{Result, back_reference, conditional, invalid, unsupported};
use crate::flags::{FlagTable, Flags};
use crate::perl::*;
use crate::tree::{Expression, Sets, Side, anchors};
use crate::unicode::{Case, CodePoints};

/// The engine's limit on a count.
const MAX_COUNT: u32 = 100_000;

/// `^` and `$` always match at each line, and `m` is what others call `s`.
pub const FLAGS: &FlagTable = &[
    ('i', Flags::CASELESS),
    ('m', Flags::DOT_ALL),
    ('x', Flags::EXTENDED),
    ('u', Flags::NONE),
    ('o', Flags::NONE),
];

pub const SYNTAX: Syntax = Syntax {
    prelude,
    epilogue,
    gaps: Gaps {
        comments: Comments::WithEscapes,
        spaces: " \t\n\x0c\r",
        ..common::GAPS
    },
    sign,
    escape,
    group,
    look_behind,
    quantifiers: Quantifiers {
        most: MAX_COUNT,
        has_default_least: true,
        has_lazy_exact: false,
        possessive: Possessive::AfterSigns,
        ..common::QUANTIFIERS
    },
    repetition,
    classes: Classes {
        may_nest: true,
        check_nested: sets::check_nested,
        intersection: |_| Some("&&"),
        posix: sets::posix,
        caseless: Some(case::bracketed),
        ..common::CLASSES
    },
    case: |_, _| Case::simple(sets::UNICODE),
    caseless_run: Some(case::run),
    ..common::SYNTAX
};

fn prelude(cursor: &mut Cursor) -> Result<()> {
    check_numeric_escapes(cursor)?;

    // Where a group has a name, those without one do not capture.
    let is_named =
        |signs: &[char]| matches!(signs, ['(', '?', '<' | '\'', first] if !"=!".contains(*first));
    cursor.groups.has_names = cursor.rest.windows(4).any(is_named);
    Ok(())
}

/// Ruby decodes the escapes that give a character by its number before it parses, and so refuses a
/// bad one even in a comment.
fn check_numeric_escapes(cursor: &mut Cursor) -> Result<()> {
    let whole = cursor.rest;
    while let Some(c) = cursor.next() {
        match cursor.rest {
            _ if c != '\\' => {}
            ['u' | 'x' | 'c' | 'C' | 'M', ..] => _ = escape(cursor, Place::InClass)?,
            ['2'..='7', '0'..='7', '0'..='7', ..] => _ = escaped_bytes(cursor)?,
            _ => _ = cursor.escaped()?,
        }
    }
    cursor.rest = whole;
    Ok(())
}

fn epilogue(pattern: &mut Expression, sets: &Sets) -> Result<()> {
    check_empty_iterations(pattern)?;
    possessive::make_possessive(pattern, sets)
}

/// Refuses a pattern whose meaning depends on whether an empty iteration ends a counted repetition.
/// In Ruby, that varies with the size of the compiled body.
fn check_empty_iterations(pattern: &Expression) -> Result<()> {
    if pattern.has(&depends_on_compiled_size) {
        return Err(unsupported!(
            "a count of what can match the empty word is not supported here, since Ruby gives it \
             no fixed meaning"
        ));
    }
    Ok(())
}

fn depends_on_compiled_size(part: &Expression) -> bool {
    let is_conditional =
        |part: &Expression| matches!(part, Expression::Look { .. } | Expression::Atomic(_));
    match part {
        // Two such counts within each other, as in `(){2,3}{2}`, upset the repetition around them.
        Expression::Repeat { body, .. }
            if counts_empty_word(part) && body.has(&counts_empty_word) =>
        {
            true
        }
        Expression::Atomic(body) => body.has(&may_have_empty_iteration),
        Expression::Repeat { body, count } => {
            count.least > 1 && may_have_empty_iteration(part) && body.has(&is_conditional)
        }
        _ => false,
    }
}

/// Whether it is a counted repetition whose body matches the empty word and longer ones too.
fn may_have_empty_iteration(part: &Expression) -> bool {
    counted_body(part).is_some_and(|body| body.shortest() == 0 && body.longest() > 0)
}

/// Whether it is a counted repetition whose body matches only the empty word.
fn counts_empty_word(part: &Expression) -> bool {
    counted_body(part).is_some_and(|body| body.longest() == 0)
}

fn counted_body(part: &Expression) -> Option<&Expression> {
    match part {
        Expression::Repeat { body, count } if count.is_counted() => Some(body),
        _ => None,
    }
}

fn sign(cursor: &mut Cursor, sign: char) -> Token {
    match sign {
        '.' => common::dot(cursor, "\n"),
        '^' => Token::Anchor(anchors::line_start(cursor.sets)),
        _ => Token::Anchor(anchors::edge(Side::Ahead, "\n", cursor.sets)),
    }
}

fn not_in_look_behind(cursor: &Cursor, what: &str) -> Result<()> {
    if cursor.within.look_behind {
        Err(invalid!(
            "{what} cannot stand in a look-behind in this dialect"
        ))
    } else {
        Ok(())
    }
}

fn escape(cursor: &mut Cursor, place: Place) -> Result<Token> {
    let before = cursor.rest;
    let letter = cursor.escaped()?;
    if place == Place::Outside
        && let Some(token) = escape_outside(cursor, letter)?
    {
        return Ok(token);
    }
    match letter {
        _ if let Some(token) = control(letter, "abtnvfre") => Ok(token),
        'd' | 'D' | 's' | 'S' | 'w' | 'W' | 'h' | 'H' => {
            Ok(sets::shorthand(letter, cursor.flags, place))
        }
        'p' | 'P' if cursor.take("{") => property(cursor, place, letter == 'P'),
        'u' => unicode_escape(cursor, place),
        'x' | '0'..='7' | 'c' | 'C' | 'M' => {
            cursor.rest = before;
            let code = escaped_bytes(cursor)?;
            Ok(if code < 0x80 && place == Place::Outside {
                case::outside_run(cursor, code)
            } else {
                Token::Char(code)
            })
        }
        _ => Ok(Token::Char(letter.into())),
    }
}

/// After `\p{` or `\P{`.
fn property(cursor: &mut Cursor, place: Place, is_capital: bool) -> Result<Token> {
    let written = cursor.take_until('}')?;
    let (class, cross_folds) = sets::property(&written, is_capital)?;
    Ok(
        if place == Place::Outside && cursor.flags.has(Flags::CASELESS) {
            case::folded_set(cursor, class)
        } else if cross_folds {
            Token::Set(class.matched())
        } else {
            Token::SetWithoutCrossFolding(class.matched())
        },
    )
}

fn escape_outside(cursor: &mut Cursor, letter: char) -> Result<Option<Token>> {
    let anchor = match letter {
        'g' if let Some(end) = cursor.take_any(&common::CALL_OPENINGS) => {
            not_in_look_behind(cursor, "a call")?;
            let is_by_number = cursor
                .peek()
                .is_some_and(|c| c.is_ascii_digit() || c == '-');
            if cursor.groups.has_names && is_by_number {
                return Err(invalid!("where groups have names, a call needs one"));
            }
            return called_group(cursor, end).map(|number| Some(Token::Call(number)));
        }
        'k' if cursor.is_at("<") || cursor.is_at("'") => return Err(back_reference()),
        '1'..='9' if common::is_back_reference(cursor, letter) => return Err(back_reference()),
        'R' => return Ok(Some(Token::Other(cursor.line_break().atomic()))),
        'X' => return Err(grapheme_cluster()),
        'K' => Expression::EMPTY_WORD,
        'A' | 'G' => anchors::text_start(cursor.sets),
        'z' => {
            not_in_look_behind(cursor, "`\\z`")?;
            anchors::text_end(cursor.sets)
        }
        'Z' => {
            not_in_look_behind(cursor, "`\\Z`")?;
            anchors::end_or_last_line(cursor.sets)
        }
        'b' | 'B' if cursor.flags.has(Flags::ASCII_CLASSES) => anchors::word_boundary(
            &CodePoints::listed(common::WORD),
            letter == 'B',
            cursor.sets,
        ),
        'b' | 'B' => anchors::word_boundary(&sets::WORD_OUTSIDE_CLASS, letter == 'B', cursor.sets),
        _ => return Ok(None),
    };
    Ok(Some(Token::Anchor(anchor)))
}

/// After `\u`: four digits, or in braces any number of characters with spaces between them.
fn unicode_escape(cursor: &mut Cursor, place: Place) -> Result<Token> {
    let codes = if cursor.take("{") {
        braced_characters(cursor)?
    } else {
        let code = cursor.take_number(16, 4..=4);
        vec![cursor.checked_scalar(code, 'u')?]
    };
    let is_folded = place == Place::Outside && cursor.flags.has(Flags::CASELESS);
    match codes[..] {
        [code @ ..0x80] if is_folded => Ok(case::outside_run(cursor, code)),
        _ if is_folded && codes.iter().any(|&code| code < 0x80) => Err(unsupported!(
            "several characters in one `\\u{{…}}` are not supported where case is ignored"
        )),
        _ => Ok(Token::Text(codes)),
    }
}

/// After `\u{`: at least one character, and the `}`.
fn braced_characters(cursor: &mut Cursor) -> Result<Vec<u32>> {
    let skip_spaces =
        |cursor: &mut Cursor| cursor.take_while(usize::MAX, |c| c.is_ascii_whitespace());
    let mut codes = Vec::new();
    skip_spaces(cursor);
    while codes.is_empty() || !cursor.take("}") {
        let code = cursor.take_number(16, 1..=6);
        let is_too_long = cursor.peek().is_some_and(|c| c.is_ascii_hexdigit());
        let code = if is_too_long { None } else { code };
        codes.push(cursor.checked_scalar(code, 'u')?);
        skip_spaces(cursor);
    }
    Ok(codes)
}

/// The character whose bytes in UTF-8 are spelled by one or more escapes. The first `\` has been
/// taken.
fn escaped_bytes(cursor: &mut Cursor) -> Result<u32> {
    let mut bytes = vec![escaped_byte(cursor)?];
    loop {
        match str::from_utf8(&bytes) {
            Ok(text) => return Ok(text.chars().next().map_or(0, u32::from)),
            // The bytes so far are the start of a character.
            Err(error) if error.error_len().is_none() && cursor.take("\\") => {
                bytes.push(escaped_byte(cursor)?)
            }
            Err(_) => {
                return Err(invalid!(
                    "escaped bytes are no character in UTF-8; write `\\u` and four digits"
                ));
            }
        }
    }
}

fn escaped_byte(cursor: &mut Cursor) -> Result<u8> {
    let letter = cursor.escaped()?;
    let code = match letter {
        'x' => cursor.take_number(16, 1..=2),
        '0'..='7' => Some(cursor.take_octal(letter)),
        'c' | 'C' if letter == 'c' || cursor.take("-") => match cursor.next() {
            Some('\\') => return Err(unsupported!("an escape within `\\c` is not supported")),
            c => c.filter(char::is_ascii).map(|c| u32::from(c) & 0x1f),
        },
        _ => None,
    };
    code.and_then(|code| u8::try_from(code).ok())
        .ok_or_else(|| invalid!("an escape `\\{letter}` names no byte"))
}

fn group(cursor: &mut Cursor) -> Result<Opening> {
    let opening = opening(cursor)?;
    match opening {
        Opening::Look(Side::Ahead, _) => not_in_look_behind(cursor, "a look-ahead")?,
        Opening::Atomic => not_in_look_behind(cursor, "an atomic group")?,
        Opening::Capture if cursor.within.negative_look_behind => {
            not_in_look_behind(cursor, "a capturing group")?
        }
        _ => {}
    }
    Ok(opening)
}

fn opening(cursor: &mut Cursor) -> Result<Opening> {
    if let Some(opening) = cursor.take_any(&LOOK_AROUNDS) {
        Ok(opening)
    } else if cursor.take("?>") {
        Ok(Opening::Atomic)
    } else if let Some(end) = cursor.take_any(&[("?<", '>'), ("?'", '\'')]) {
        named_group(cursor, end)
    } else if cursor.take("?~") {
        Err(unsupported!("the absence operator `(?~` is not supported"))
    } else if cursor.take("?(") {
        Err(conditional())
    } else if cursor.take("?") {
        inline_flags(cursor)
    } else if cursor.groups.has_names {
        Ok(Opening::Plain)
    } else {
        Ok(Opening::Capture)
    }
}

/// Takes a name and the `end` after it. Several groups may have the same name.
fn named_group(cursor: &mut Cursor, end: char) -> Result<Opening> {
    let name = cursor.take_until(end)?;
    let is_name = name.starts_with(|c: char| c.is_alphabetic() || c == '_') && !name.contains(')');
    if !is_name {
        return Err(bad_name(&name));
    }
    cursor.groups.name_next(name, true)?;
    Ok(Opening::Capture)
}

fn inline_flags(cursor: &mut Cursor) -> Result<Opening> {
    let letters = cursor.take_while(usize::MAX, |c| "imxadu-".contains(c));
    let (turned_on, turned_off) = letters.split_once('-').unwrap_or((&letters, ""));
    if turned_off.contains(['a', 'd', 'u']) || (letters.is_empty() && cursor.is_at(")")) {
        return Err(unknown_group());
    }

    let flags_of = |letters: &str| {
        Flags::of_letters(&letters.replace(['a', 'd', '-'], ""), FLAGS).unwrap_or_default()
    };
    cursor.flags = cursor
        .flags
        .with(flags_of(turned_on))
        .without(flags_of(turned_off));

    // These three exclude each other, and the last one counts.
    if let Some(letter) = turned_on.chars().rfind(|c| "adu".contains(*c)) {
        let chosen = match letter {
            'a' => Flags::ASCII_CLASSES,
            'u' => Flags::UNICODE_CLASSES,
            _ => Flags::NONE,
        };
        cursor.flags = cursor
            .flags
            .without(Flags::ASCII_CLASSES.with(Flags::UNICODE_CLASSES))
            .with(chosen);
    }
    common::after_flags(cursor, Opening::FlagsAroundRest)
}

fn look_behind(_: &mut Cursor, alternatives: Vec<Expression>) -> Result<Expression> {
    let body = Expression::alternation(alternatives);
    let is_fixed = match &body {
        Expression::Choice(alternatives) => alternatives
            .iter()
            .all(|alternative| alternative.fixed_length().is_some()),
        _ => body.fixed_length().is_some(),
    };
    if is_fixed {
        Ok(body)
    } else {
        Err(variable_look_behind())
    }
}

fn repetition(cursor: &mut Cursor, operand: Operand, quantifier: Quantifier) -> Result<Expression> {
    if operand.kind == Kind::Nothing {
        return Err(nothing_to_repeat());
    }
    if quantifier.is_possessive {
        not_in_look_behind(cursor, "a possessive repetition")?;
    }

    match operand.run {
        Some(run) if quantifier.count.most != Some(1) && case::has_ligature(&run) => {
            Err(unsupported!(
                "a repetition of `ß` or another ligature is not supported where case is ignored"
            ))
        }
        Some(run) if quantifier.count.least > 1 => {
            case::repeated_run(cursor, &run, operand.expression, quantifier.count)
        }
        _ => Ok(quantifier.applied_to(operand.expression)),
    }
}
