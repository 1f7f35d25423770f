//! PCRE2 10.42, with Unicode 14. Its flag `u` is that of PHP, which sets both `UTF` and `UCP`.

use std::sync::LazyLock;

use nerode_automata::Setting;

use super::common::{self, HORIZONTAL, VERTICAL, control, set_of_letter};
use crate::error::{Result, back_reference, conditional, invalid, recursion, unsupported};
use crate::flags::{FlagTable, Flags};
use crate::perl::*;
use crate::tree::{Expression, Side, anchors};
use crate::unicode::{CATEGORIES, Case, CodePoints, Unit, Version, loose};

const UNICODE: Version = Version::V14;

pub const UTF_AND_UCP: Flags = Flags::CHARACTERS.with(Flags::UNICODE_CLASSES);

pub const FLAGS: &FlagTable = &[
    ('i', Flags::CASELESS),
    ('m', Flags::MULTILINE),
    ('s', Flags::DOT_ALL),
    ('x', Flags::EXTENDED),
    ('n', Flags::NO_CAPTURE),
    ('J', Flags::DUPLICATE_NAMES),
    ('U', Flags::UNGREEDY),
    ('u', UTF_AND_UCP),
    ('A', Flags::ANCHORED),
    ('D', Flags::DOLLAR_END_ONLY),
    ('E', Flags::DOLLAR_END_ONLY),
    ('g', Flags::NONE),
];

pub const SYNTAX: Syntax = Syntax {
    prelude,
    nesting: 250,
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
        most: 65_535,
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

/// What may stand at the very start of a pattern. Most only tune the engine.
const OPTIONS: [(&str, Flags); 9] = [
    ("(*UTF)", Flags::CHARACTERS),
    ("(*UTF8)", Flags::CHARACTERS),
    ("(*UCP)", Flags::UNICODE_CLASSES),
    ("(*LF)", Flags::NONE),
    ("(*BSR_UNICODE)", Flags::NONE),
    ("(*NO_AUTO_POSSESS)", Flags::NONE),
    ("(*NO_DOTSTAR_ANCHOR)", Flags::NONE),
    ("(*NO_JIT)", Flags::NONE),
    ("(*NO_START_OPT)", Flags::NONE),
];

/// The flags that the options at the start of a pattern set. They decide how its bytes are decoded.
pub fn leading_flags(mut pattern: &[u8]) -> Flags {
    let mut flags = Flags::NONE;
    while let Some(&(option, set)) = OPTIONS
        .iter()
        .find(|option| pattern.starts_with(option.0.as_bytes()))
    {
        flags = flags.with(set);
        pattern = &pattern[option.len()..];
    }
    flags
}

fn prelude(cursor: &mut Cursor) -> Result<()> {
    while cursor.take_any(&OPTIONS).is_some() {}
    Ok(())
}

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

fn shorthand(letter: char, flags: Flags) -> CodePoints {
    match letter.to_ascii_lowercase() {
        _ if !flags.has(Flags::UNICODE_CLASSES) => common::ascii_shorthand(letter),
        'd' => UNICODE_DIGIT.clone(),
        's' => UNICODE_SPACE.clone(),
        _ => UNICODE_WORD.clone(),
    }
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
        'N' if cursor.unit == Unit::Character && cursor.take("{U+") => cursor
            .take_number(16, 1..=usize::MAX)
            .filter(|_| cursor.take("}")),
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
            .map(|c| u32::from(c.to_ascii_uppercase()) ^ 0x40),
        '0'..='7' => Some(cursor.take_octal(letter)),
        // Only in a class.
        'g' => Some(letter.into()),
        _ if letter.is_ascii_alphabetic() => return Err(unknown_escape(letter)),
        _ => Some(letter.into()),
    };
    cursor
        .checked(code.filter(|&code| char::from_u32(code).is_some()), letter)
        .map(Token::Char)
}

/// The escapes that have another meaning within a class, or none.
fn escape_outside(cursor: &mut Cursor, letter: char) -> Result<Option<Token>> {
    let anchor = match letter {
        'g' if let Some(end) = cursor.take_any(&[("<", '>'), ("'", '\'')]) => {
            return called_group(cursor, end).map(|number| Some(Token::Call(number)));
        }
        'g' | 'k' | '8' | '9' => return Err(back_reference()),
        // Digits are octal only if they cannot be the number of a group.
        '1'..='7' if cursor.peek_decimal(letter) <= cursor.groups.opened.max(9) => {
            return Err(back_reference());
        }
        'R' => return Ok(Some(Token::Other(cursor.line_break().atomic()))),
        'X' => return Err(unsupported!("`\\X`, a grapheme cluster, is not supported")),
        'C' if cursor.unit == Unit::Byte => return Ok(Some(Token::Set(CodePoints::all()))),
        'C' => {
            return Err(unsupported!(
                "`\\C`, one byte of a character, is not supported"
            ));
        }
        'N' if !cursor.is_at("{") || is_at_count(cursor) => {
            return Ok(Some(Token::Set(CodePoints::listed("\n").complement())));
        }
        'K' if cursor.is_in_look_around => {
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

fn property(cursor: &mut Cursor) -> Result<CodePoints> {
    let written = common::property_name(cursor)?;
    let (name, is_negated) = common::without_caret(&written);
    Ok(property_set(&loose(name))
        .ok_or_else(|| unknown_property(&written))?
        .negated_if(is_negated))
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
        _ if let Some(category) = CATEGORIES
            .iter()
            .find(|category| category.0.eq_ignore_ascii_case(name)) =>
        {
            UNICODE.category(category.0)
        }
        _ => script_and_extensions(name).or_else(|| UNICODE.binary(name)),
    }
}

fn script_and_extensions(name: &str) -> Option<CodePoints> {
    Some(
        UNICODE
            .script(name)?
            .union(&UNICODE.script_extensions(name)?),
    )
}

pub fn posix(cursor: &mut Cursor, place: Place) -> Result<Option<Token>> {
    if place == Place::Outside
        && let Some(side) = cursor.take_any(&[("[:<:]]", Side::Ahead), ("[:>:]]", Side::Behind)])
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
    Token::Anchor(Expression::Sequence(vec![
        boundary,
        anchors::one_of(word, cursor.sets).present(side),
    ]))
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

const OPENINGS: [(&str, Opening); 13] = [
    ("?>", Opening::Atomic),
    ("?|", Opening::BranchReset),
    ("*atomic:", Opening::Atomic),
    ("*pla:", Opening::Look(Side::Ahead, false)),
    ("*nla:", Opening::Look(Side::Ahead, true)),
    ("*plb:", Opening::Look(Side::Behind, false)),
    ("*nlb:", Opening::Look(Side::Behind, true)),
    ("*positive_lookahead:", Opening::Look(Side::Ahead, false)),
    ("*negative_lookahead:", Opening::Look(Side::Ahead, true)),
    ("*positive_lookbehind:", Opening::Look(Side::Behind, false)),
    ("*negative_lookbehind:", Opening::Look(Side::Behind, true)),
    ("*F)", Opening::Failure),
    ("*FAIL)", Opening::Failure),
];

/// The openings of a group with a name, each with what ends the name.
pub const NAMED_OPENINGS: [(&str, char); 3] = [("?<", '>'), ("?P<", '>'), ("?'", '\'')];

pub fn group(cursor: &mut Cursor) -> Result<Opening> {
    if let Some(opening) = cursor
        .take_any(&LOOK_AROUNDS)
        .or_else(|| cursor.take_any(&OPENINGS))
    {
        return Ok(opening);
    }
    match cursor.rest {
        ['*', ..] => return Err(unsupported!("verbs such as `(*SKIP)` are not supported")),
        ['?', 'P', '=', ..] => return Err(back_reference()),
        ['?', '(', ..] => return Err(conditional()),
        ['?', 'R', ..] => return Err(recursion()),
        ['?', '*', ..] | ['?', '<', '*', ..] => {
            return Err(unsupported!(
                "look-around that is not atomic is not supported"
            ));
        }
        ['?', '&' | '+' | '0'..='9', ..] | ['?', 'P', '>', ..] | ['?', '-', '0'..='9', ..] => {
            cursor.take_any(&[("?&", ()), ("?P>", ()), ("?", ())]);
            return called_group(cursor, ')').map(Opening::Call);
        }
        _ => {}
    }
    if let Some(end) = cursor.take_any(&NAMED_OPENINGS) {
        let name = cursor.take_until(end)?;
        let is_letter = |c: char| {
            if c.is_ascii() {
                c.is_ascii_alphanumeric() || c == '_'
            } else {
                c.is_alphabetic() && cursor.unit == Unit::Character
            }
        };
        if name.is_empty()
            || name.len() > 32
            || name.starts_with(char::is_numeric)
            || !name.chars().all(is_letter)
        {
            return Err(bad_name(&name));
        }
        cursor
            .groups
            .name_next(name, cursor.flags.has(Flags::DUPLICATE_NAMES))?;
        Ok(Opening::Capture)
    } else if cursor.take("?") {
        inline_flags(cursor, "imsxnJU")
    } else {
        Ok(if cursor.flags.has(Flags::NO_CAPTURE) {
            Opening::Plain
        } else {
            Opening::Capture
        })
    }
}

/// After a `(?`.
pub fn inline_flags(cursor: &mut Cursor, letters: &str) -> Result<Opening> {
    let is_reset = cursor.take("^");
    let turned_on = cursor.take_while(usize::MAX, |c| letters.contains(c));
    let has_minus = !is_reset && cursor.take("-");
    let turned_off = cursor.take_while(usize::MAX, |c| has_minus && letters.contains(c));
    let flags_of =
        |letters: &str| Flags::of_letters(&letters.replace('X', ""), FLAGS).unwrap_or_default();

    let mut flags = cursor
        .flags
        .without(flags_of(if is_reset { "imsxn" } else { "" }));
    if is_reset || turned_on.contains('x') {
        flags = flags.without(Flags::EXTENDED_CLASSES);
    }
    if turned_on.contains("xx") {
        flags = flags.with(Flags::EXTENDED_CLASSES);
    }
    if turned_off.contains('x') {
        flags = flags.without(Flags::EXTENDED_CLASSES);
    }
    cursor.flags = flags
        .with(flags_of(&turned_on))
        .without(flags_of(&turned_off));
    common::after_flags(cursor, Opening::Flags)
}

/// The number of the group that a call names: by its name, its number, or how many groups back it is.
pub fn called_group(cursor: &mut Cursor, end: char) -> Result<usize> {
    let name = cursor.take_until(end)?;
    let opened = cursor.groups.opened;
    let number = match name.parse::<isize>() {
        Ok(back @ ..0) => (opened + 1)
            .checked_add_signed(back)
            .filter(|&number| number > 0),
        Ok(ahead) if name.starts_with('+') => {
            opened.checked_add_signed(ahead).filter(|_| ahead > 0)
        }
        Ok(number) => Some(number.unsigned_abs()),
        Err(_) => cursor.groups.numbers.get(&name).copied().flatten(),
    };
    number.ok_or_else(|| unsupported!("`{name:.40}` names no one group before this call"))
}

fn look_behind(_: &mut Cursor, alternatives: Vec<Expression>) -> Result<Expression> {
    let is_fixed = alternatives.iter().all(|alternative| {
        alternative
            .fixed_length()
            .is_some_and(|length| length <= 65_535)
    });
    if is_fixed {
        Ok(Expression::alternation(alternatives))
    } else {
        Err(variable_look_behind())
    }
}

fn repetition(cursor: &mut Cursor, operand: Operand, quantifier: Quantifier) -> Result<Expression> {
    match operand.kind {
        // It is tested once or not at all, which leaves a look-behind around it its fixed length.
        Kind::Look(Side::Ahead) if quantifier.count.least == 0 => {
            Ok(operand.expression.repeated(0, Some(0)))
        }
        Kind::Look(Side::Ahead) => Ok(operand.expression),
        _ => common::repetition(cursor, operand, quantifier),
    }
}
