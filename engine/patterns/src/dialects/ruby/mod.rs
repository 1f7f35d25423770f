//! `Regexp` of Ruby 3.1, whose engine is Onigmo, with Unicode 13. Pattern and text are UTF-8.

mod case;
mod sets;

use super::common::{self, control};
use super::pcre::called_group;
use crate::error::{Result, back_reference, conditional, invalid, unsupported};
use crate::flags::{FlagTable, Flags};
use crate::perl::*;
use crate::tree::{Expression, Sets, Side, anchors};
use crate::unicode::{Case, CodePoints};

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
        most: 100_000,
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
    // Ruby decodes numbered characters before it parses, and so refuses a bad one even in a comment.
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
    // Where a group has a name, those without one do not capture.
    let is_named =
        |signs: &[char]| matches!(signs, ['(', '?', '<' | '\'', first] if !"=!".contains(*first));
    cursor.groups.has_names = cursor.rest.windows(4).any(is_named);
    Ok(())
}

fn epilogue(pattern: &mut Expression, sets: &Sets) -> Result<()> {
    check_empty_iterations(pattern)?;
    case::make_possessive(pattern, sets)
}

/// Whether an empty iteration ends a counted repetition depends on the size of its compiled body.
fn check_empty_iterations(pattern: &Expression) -> Result<()> {
    let may_have_empty_iteration = |part: &Expression| matches!(part, Expression::Repeat { body, count } if count.is_counted() && body.shortest() == 0 && body.longest() > 0);
    let is_conditional =
        |part: &Expression| matches!(part, Expression::Look { .. } | Expression::Atomic(_));
    // A count of a count of nothing, as in `(){2,3}{2}`, upsets the repetition around it.
    let counts_nothing = |part: &Expression| matches!(part, Expression::Repeat { body, count } if count.is_counted() && body.longest() == 0);
    let depends_on_size = |part: &Expression| match part {
        Expression::Repeat { body, .. } if counts_nothing(part) && body.has(&counts_nothing) => {
            true
        }
        Expression::Atomic(body) => body.has(&may_have_empty_iteration),
        Expression::Repeat { body, count } => {
            count.least > 1 && may_have_empty_iteration(part) && body.has(&is_conditional)
        }
        _ => false,
    };
    if pattern.has(&depends_on_size) {
        return Err(unsupported!(
            "a count of what can match the empty word is not supported here, since Ruby gives it no fixed meaning"
        ));
    }
    Ok(())
}

fn sign(cursor: &mut Cursor, sign: char) -> Token {
    match sign {
        '.' => common::dot(cursor, "\n"),
        '^' => Token::Anchor(anchors::line_start(cursor.sets)),
        _ => Token::Anchor(anchors::edge(Side::Ahead, "\n", cursor.sets)),
    }
}

fn not_in_look_behind(cursor: &Cursor, what: &str) -> Result<()> {
    if cursor.is_in_look_behind {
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
        'p' | 'P' if cursor.take("{") => {
            let (class, is_fenced) = sets::property(&cursor.take_until('}')?, letter == 'P')?;
            Ok(match place {
                Place::Outside if cursor.flags.has(Flags::CASELESS) => {
                    case::property(cursor, class)
                }
                _ if is_fenced => Token::FencedSet(class.members.negated_if(class.is_negated)),
                _ => Token::Set(class.members.negated_if(class.is_negated)),
            })
        }
        'u' => unicode_escape(cursor, place),
        'x' | '0'..='7' | 'c' | 'C' | 'M' => {
            cursor.rest = before;
            let code = escaped_bytes(cursor)?;
            Ok(if code < 0x80 && place == Place::Outside {
                case::apart(cursor, code)
            } else {
                Token::Char(code)
            })
        }
        _ => Ok(Token::Char(letter.into())),
    }
}

fn escape_outside(cursor: &mut Cursor, letter: char) -> Result<Option<Token>> {
    let anchor = match letter {
        'g' if let Some(end) = cursor.take_any(&[("<", '>'), ("'", '\'')]) => {
            not_in_look_behind(cursor, "a call")?;
            if cursor.groups.has_names
                && cursor
                    .peek()
                    .is_some_and(|c| c.is_ascii_digit() || c == '-')
            {
                return Err(invalid!("where groups have names, a call needs one"));
            }
            return called_group(cursor, end).map(|number| Some(Token::Call(number)));
        }
        'k' if cursor.is_at("<") || cursor.is_at("'") => return Err(back_reference()),
        '1'..='9' if cursor.peek_decimal(letter) <= cursor.groups.opened.max(9) => {
            return Err(back_reference());
        }
        'R' => return Ok(Some(Token::Other(cursor.line_break().atomic()))),
        'X' => return Err(unsupported!("`\\X`, a grapheme cluster, is not supported")),
        'K' => Expression::EMPTY_WORD,
        'A' | 'G' => anchors::text_start(cursor.sets),
        'z' => not_in_look_behind(cursor, "`\\z`").map(|()| anchors::text_end(cursor.sets))?,
        'Z' => {
            not_in_look_behind(cursor, "`\\Z`").map(|()| anchors::end_or_last_line(cursor.sets))?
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
    let mut codes = Vec::new();
    if cursor.take("{") {
        let skip = |cursor: &mut Cursor| cursor.take_while(usize::MAX, |c| c.is_ascii_whitespace());
        skip(cursor);
        while codes.is_empty() || !cursor.take("}") {
            let code = cursor
                .take_number(16, 1..=6)
                .filter(|_| !cursor.peek().is_some_and(|c| c.is_ascii_hexdigit()));
            codes.push(character(cursor, code)?);
            skip(cursor);
        }
    } else {
        let code = cursor.take_number(16, 4..=4);
        codes.push(character(cursor, code)?);
    }
    let is_folded = place == Place::Outside && cursor.flags.has(Flags::CASELESS);
    match codes[..] {
        [code @ ..0x80] if is_folded => Ok(case::apart(cursor, code)),
        _ if is_folded && codes.iter().any(|&code| code < 0x80) => Err(unsupported!(
            "several characters in one `\\u{{…}}` are not supported where case is ignored"
        )),
        _ => Ok(Token::Text(codes)),
    }
}

fn character(cursor: &Cursor, code: Option<u32>) -> Result<u32> {
    cursor.checked(code.filter(|&code| char::from_u32(code).is_some()), 'u')
}

/// The character whose bytes in UTF-8 are spelled by one or more escapes. The first `\` has been taken.
fn escaped_bytes(cursor: &mut Cursor) -> Result<u32> {
    let mut bytes = vec![escaped_byte(cursor)?];
    loop {
        match str::from_utf8(&bytes) {
            Ok(text) => return Ok(text.chars().next().map_or(0, u32::from)),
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
    let opening = if let Some(opening) = cursor.take_any(&LOOK_AROUNDS) {
        opening
    } else if cursor.take("?>") {
        Opening::Atomic
    } else if let Some(end) = cursor.take_any(&[("?<", '>'), ("?'", '\'')]) {
        let name = cursor.take_until(end)?;
        let is_name =
            name.starts_with(|c: char| c.is_alphabetic() || c == '_') && !name.contains(')');
        if !is_name {
            return Err(bad_name(&name));
        }
        cursor.groups.name_next(name, true)?;
        Opening::Capture
    } else if cursor.take("?~") {
        return Err(unsupported!("the absence operator `(?~` is not supported"));
    } else if cursor.take("?(") {
        return Err(conditional());
    } else if cursor.take("?") {
        inline_flags(cursor)?
    } else if cursor.groups.has_names {
        Opening::Plain
    } else {
        Opening::Capture
    };
    match opening {
        Opening::Look(Side::Ahead, _) => not_in_look_behind(cursor, "a look-ahead")?,
        Opening::Atomic => not_in_look_behind(cursor, "an atomic group")?,
        Opening::Capture if cursor.is_in_negative_look_behind => {
            not_in_look_behind(cursor, "a capturing group")?
        }
        _ => {}
    }
    Ok(opening)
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
    if let Some(letter) = turned_on.chars().rfind(|c| "adu".contains(*c)) {
        let classes = [
            ('a', Flags::ASCII_CLASSES),
            ('u', Flags::UNICODE_CLASSES),
            ('d', Flags::NONE),
        ];
        let chosen = Flags::of_letters(&letter.to_string(), &classes).unwrap_or_default();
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
    } else if quantifier.is_possessive {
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
