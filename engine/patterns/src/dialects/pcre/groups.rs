//! What may follow a `(` in PCRE2.

use super::flags::FLAGS;
use crate::dialects::common;
use crate::error::{Result, back_reference, conditional, recursion, unsupported};
use crate::flags::Flags;
use crate::perl::{Cursor, LOOK_AROUNDS, Opening, bad_name};
use crate::tree::Side;
use crate::unicode::Unit;

/// The engine's limit on the name of a group.
const MAX_NAME_BYTES: usize = 32;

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
    let rest = cursor.rest;
    match rest {
        ['*', ..] => Err(unsupported!("verbs such as `(*SKIP)` are not supported")),
        ['?', 'P', '=', ..] => Err(back_reference()),
        ['?', '(', ..] => Err(conditional()),
        ['?', 'R', ..] => Err(recursion()),
        ['?', '*', ..] | ['?', '<', '*', ..] => Err(unsupported!(
            "look-around that is not atomic is not supported"
        )),
        ['?', '&' | '+' | '0'..='9', ..] | ['?', 'P', '>', ..] | ['?', '-', '0'..='9', ..] => {
            cursor.take_any(&[("?&", ()), ("?P>", ()), ("?", ())]);
            called_group(cursor, ')').map(Opening::Call)
        }
        _ if let Some(end) = cursor.take_any(&NAMED_OPENINGS) => named_group(cursor, end),
        ['?', ..] => {
            cursor.advance();
            inline_flags(cursor, "imsxnJU")
        }
        _ if cursor.flags.has(Flags::NO_CAPTURE) => Ok(Opening::Plain),
        _ => Ok(Opening::Capture),
    }
}

/// Takes the name of a capturing group, and the `end` after it.
fn named_group(cursor: &mut Cursor, end: char) -> Result<Opening> {
    let name = cursor.take_until(end)?;
    let is_letter = |c: char| {
        if c.is_ascii() {
            c.is_ascii_alphanumeric() || c == '_'
        } else {
            c.is_alphabetic() && cursor.unit == Unit::Character
        }
    };
    let is_name = (1..=MAX_NAME_BYTES).contains(&name.len())
        && !name.starts_with(char::is_numeric)
        && name.chars().all(is_letter);
    if !is_name {
        return Err(bad_name(&name));
    }

    let may_repeat = cursor.flags.has(Flags::DUPLICATE_NAMES);
    cursor.groups.name_next(name, may_repeat)?;
    Ok(Opening::Capture)
}

/// After a `(?`: flags with these letters. An `X` among them is allowed and means nothing.
pub fn inline_flags(cursor: &mut Cursor, letters: &str) -> Result<Opening> {
    let take_letters = |cursor: &mut Cursor| cursor.take_while(usize::MAX, |c| letters.contains(c));
    let is_reset = cursor.take("^");
    let turned_on = take_letters(cursor);
    let turned_off = if !is_reset && cursor.take("-") {
        take_letters(cursor)
    } else {
        String::new()
    };

    let flags_of =
        |letters: &str| Flags::of_letters(&letters.replace('X', ""), FLAGS).unwrap_or_default();
    let mut flags = cursor.flags;
    if is_reset {
        flags = flags.without(flags_of("imsxn"));
    }
    // `xx` turns this on, and any other mention of `x` turns it off.
    if turned_on.contains("xx") && !turned_off.contains('x') {
        flags = flags.with(Flags::EXTENDED_CLASSES);
    } else if is_reset || turned_on.contains('x') || turned_off.contains('x') {
        flags = flags.without(Flags::EXTENDED_CLASSES);
    }
    cursor.flags = flags
        .with(flags_of(&turned_on))
        .without(flags_of(&turned_off));

    common::after_flags(cursor, Opening::Flags)
}

/// The number of the group that a call names: by its name, its number, or how many groups back it
/// is.
pub fn called_group(cursor: &mut Cursor, end: char) -> Result<usize> {
    let name = cursor.take_until(end)?;
    let opened = cursor.groups.opened;
    let number = match name.parse::<isize>() {
        Ok(back @ ..0) => (opened + 1)
            .checked_add_signed(back)
            .filter(|&number| number > 0),
        Ok(0) if name.starts_with('+') => None,
        Ok(ahead) if name.starts_with('+') => opened.checked_add_signed(ahead),
        Ok(number) => Some(number.unsigned_abs()),
        Err(_) => cursor.groups.numbers.get(&name).copied().flatten(),
    };
    number.ok_or_else(|| unsupported!("`{name:.40}` names no one group before this call"))
}
