//! `RegExp` of ECMAScript 2023, as in Node.js 20.
//!
//! Without the flag `u` it has the forgiving syntax of the standard's Annex B, and reads the code
//! units of UTF-16, so that `.` matches half of an emoji.

use std::sync::LazyLock;

use itertools::Itertools;
use unicode_script::Script;

use super::common::{self, control, set_of_letter};
use super::surrogate_pairs::{self, Truth};
use crate::error::{Result, back_reference, invalid, unsupported};
use crate::flags::{FlagTable, Flags};
use crate::perl::*;
use crate::tree::{Expression, Side, Tree};
use crate::unicode::{CATEGORIES, Case, CodePoints, Version};

const UNICODE: Version = Version::Latest;

pub const FLAGS: &FlagTable = &[
    ('i', Flags::CASELESS),
    ('m', Flags::MULTILINE),
    ('s', Flags::DOT_ALL),
    ('u', Flags::CHARACTERS),
    ('v', Flags::UNICODE_SETS),
    ('y', Flags::ANCHORED),
    ('g', Flags::NONE),
    ('d', Flags::NONE),
];

const SPACE: &str =
    "\t-\r \u{a0}\u{1680}\u{2000}-\u{200a}\u{2028}\u{2029}\u{202f}\u{205f}\u{3000}\u{feff}";

/// With the flag `u`.
pub const STRICT: Syntax = Syntax {
    prelude,
    sign: |cursor, sign| common::plain_sign(cursor, sign, "\n\r\u{2028}\u{2029}"),
    escape,
    group,
    quantifiers: Quantifiers {
        possessive: Possessive::Never,
        ..common::QUANTIFIERS
    },
    repetition,
    classes: Classes {
        may_be_empty: true,
        ..common::CLASSES
    },
    case,
    reserved: "{}]",
    ..common::SYNTAX
};

/// Without the flag `u`.
pub const ANNEX_B: Syntax = Syntax {
    classes: Classes {
        dash_after_set: Dash::Joining,
        has_dash_before_set: true,
        ..STRICT.classes
    },
    reserved: "",
    ..STRICT
};

fn is_strict(flags: Flags) -> bool {
    flags.has(Flags::CHARACTERS)
}

/// Counts the groups, since `\2` and `\k` mean something else where they could refer to none.
fn prelude(cursor: &mut Cursor) -> Result<()> {
    if cursor.flags.has(Flags::UNICODE_SETS) {
        return Err(unsupported!("the flag `v` is not supported"));
    }

    let mut is_in_class = false;
    let mut rest = cursor.rest;
    while let Some(c) = rest.split_off_first() {
        match (c, rest) {
            ('\\', _) => _ = rest.split_off_first(),
            ('[' | ']', _) => is_in_class = *c == '[',
            ('(', _) if is_in_class => {}
            ('(', ['?', '<', '=' | '!', ..]) => {}
            ('(', ['?', '<', ..]) => {
                cursor.groups.total += 1;
                cursor.groups.has_names = true;
            }
            ('(', ['?', ..]) => {}
            ('(', _) => cursor.groups.total += 1,
            _ => {}
        }
    }
    Ok(())
}

/// Without the flag `u`, letters match if they have the same single capital. A letter outside ASCII
/// does not get a capital within it, and one of two code units gets none.
fn case(flags: Flags, _: Spelling) -> &'static Case {
    static UPPERCASE: LazyLock<Case> = LazyLock::new(|| {
        Case::by_key(UNICODE, |c| {
            let is_usable = |upper: &char| c <= '\u{ffff}' && (c.is_ascii() || !upper.is_ascii());
            c.to_uppercase()
                .exactly_one()
                .ok()
                .filter(is_usable)
                .unwrap_or(c)
        })
    });
    if is_strict(flags) {
        Case::simple(UNICODE)
    } else {
        &UPPERCASE
    }
}

/// Only the flag `u` makes `\w` and properties ignore case.
fn folded(set: CodePoints, flags: Flags) -> CodePoints {
    if flags.has(Flags::CASELESS) && is_strict(flags) {
        Case::simple(UNICODE).fold(&set)
    } else {
        set
    }
}

fn escape(cursor: &mut Cursor, place: Place) -> Result<Token> {
    let before = cursor.rest;
    let letter = cursor.escaped()?;
    let is_outside = place == Place::Outside;
    let is_strict = is_strict(cursor.flags);
    let word = |flags| folded(CodePoints::listed(common::WORD), flags);
    let code = match letter {
        'b' | 'B' if is_outside => {
            let word = word(cursor.flags);
            return Ok(common::word_boundary(cursor, letter, &word));
        }
        _ if let Some(token) = control(letter, "btnvfr") => return Ok(token),
        'd' | 'D' => return Ok(set_of_letter(letter, CodePoints::listed(common::DIGIT))),
        'w' | 'W' => return Ok(set_of_letter(letter, word(cursor.flags))),
        's' | 'S' => return Ok(set_of_letter(letter, CodePoints::listed(SPACE))),
        'p' | 'P' if is_strict => {
            let set = property(cursor)?.negated_if(letter == 'P');
            return Ok(Token::Set(folded(set, cursor.flags)));
        }
        'k' if is_outside && cursor.groups.has_names => return Err(back_reference()),
        'k' if cursor.groups.has_names => return Err(unknown_escape(letter)),
        '1'..='9' if is_outside && cursor.peek_decimal(letter) <= cursor.groups.total => {
            return Err(back_reference());
        }
        '0' if !cursor.peek().is_some_and(|c| c.is_ascii_digit()) => Some(0),
        '0'..='3' if !is_strict => Some(cursor.take_octal(letter)),
        '4'..='7' if !is_strict => Some(two_digit_octal(cursor, letter)),
        'c' => match control_letter(cursor, !is_strict && !is_outside) {
            // The `\` is then itself, and the `c` is read again.
            None if !is_strict => {
                cursor.rest = before;
                Some('\\'.into())
            }
            code => code,
        },
        'x' if let Some(code) = cursor.take_number(16, 2..=2) => Some(code),
        'u' if let Some(code) = unicode_escape(cursor, is_strict) => Some(code),
        _ if !is_strict
            || "^$\\.*+?()[]{}|/".contains(letter)
            || (letter == '-' && !is_outside) =>
        {
            Some(cursor.unit.code(letter))
        }
        _ => return Err(unknown_escape(letter)),
    };
    cursor.checked(code, letter).map(Token::Char)
}

/// An octal escape is at most `\377`, so after a first digit above 3 it takes only one more.
fn two_digit_octal(cursor: &mut Cursor, first: char) -> u32 {
    let first = u32::from(first) - u32::from('0');
    match cursor.take_number(8, 1..=1) {
        Some(second) => 8 * first + second,
        None => first,
    }
}

/// After `\c`: takes a letter, and gives its control character. Within a class, Annex B allows
/// digits and `_` too.
fn control_letter(cursor: &mut Cursor, allows_digits: bool) -> Option<u32> {
    let is_allowed =
        |c: &char| c.is_ascii_alphabetic() || (allows_digits && (c.is_ascii_digit() || *c == '_'));
    let letter = cursor.peek().filter(is_allowed)?;
    cursor.advance();
    Some(u32::from(letter) % 32)
}

/// After `\u`.
fn unicode_escape(cursor: &mut Cursor, is_strict: bool) -> Option<u32> {
    if !is_strict {
        return cursor.take_number(16, 4..=4);
    }
    cursor
        .take_braced(16)
        .or_else(|| common::take_utf16_escape(cursor))
}

/// Each binary property with its other names. JavaScript takes them only as they are spelled here.
const BINARY: &str = "\
    ASCII_Hex_Digit AHex Alphabetic Alpha Bidi_Control Bidi_C Bidi_Mirrored Bidi_M Case_Ignorable \
    CI Cased Changes_When_Casefolded CWCF Changes_When_Casemapped CWCM Changes_When_Lowercased \
    CWL Changes_When_Titlecased CWT Changes_When_Uppercased CWU Dash Default_Ignorable_Code_Point \
    DI Deprecated Dep Diacritic Dia Emoji Emoji_Component EComp Emoji_Modifier EMod \
    Emoji_Modifier_Base EBase Emoji_Presentation EPres Extended_Pictographic ExtPict Extender Ext \
    Grapheme_Base Gr_Base Grapheme_Extend Gr_Ext Hex_Digit Hex IDS_Binary_Operator IDSB \
    IDS_Trinary_Operator IDST ID_Continue IDC ID_Start IDS Ideographic Ideo Join_Control Join_C \
    Logical_Order_Exception LOE Lowercase Lower Math Noncharacter_Code_Point NChar Pattern_Syntax \
    Pat_Syn Pattern_White_Space Pat_WS Quotation_Mark QMark Radical Regional_Indicator RI \
    Sentence_Terminal STerm Soft_Dotted SD Terminal_Punctuation Term Unified_Ideograph UIdeo \
    Uppercase Upper Variation_Selector VS White_Space WSpace space XID_Continue XIDC XID_Start \
    XIDS";

fn property(cursor: &mut Cursor) -> Result<CodePoints> {
    let written = if cursor.take("{") {
        cursor.take_until('}')?
    } else {
        String::new()
    };
    let is_script = |name: &str| {
        Script::from_full_name(name)
            .or(Script::from_short_name(name))
            .is_some()
    };
    let set = match written.split_once('=') {
        Some(("General_Category" | "gc", name)) => category(name),
        Some(("Script" | "sc", name)) if is_script(name) => UNICODE.script(name),
        Some(("Script_Extensions" | "scx", name)) if is_script(name) => {
            UNICODE.script_extensions(name)
        }
        Some(_) => None,
        None => match &*written {
            "Any" => Some(CodePoints::all()),
            "ASCII" => common::posix("ascii"),
            "Assigned" => Some(UNICODE.union("Cn").complement()),
            name if BINARY.split(' ').contains(&name) => UNICODE.binary(name),
            name => category(name),
        },
    };
    set.ok_or_else(|| unknown_property(&written))
}

/// A general category, by any name that JavaScript has for it.
fn category(name: &str) -> Option<CodePoints> {
    let aliases = [
        ("Cc", "cntrl"),
        ("M", "Combining_Mark"),
        ("Nd", "digit"),
        ("P", "punct"),
    ];
    let mut names = CATEGORIES.iter().chain(&aliases);
    let (short, _) = names.find(|&&(short, long)| short == name || long == name)?;
    UNICODE.category(short)
}

fn is_identifier(name: &str) -> bool {
    let is_letter = |c: char| c.is_alphabetic() || "_$".contains(c);
    name.starts_with(is_letter) && name.chars().all(|c| is_letter(c) || c.is_ascii_digit())
}

fn group(cursor: &mut Cursor) -> Result<Opening> {
    if let Some(opening) = cursor.take_any(&LOOK_AROUNDS) {
        Ok(opening)
    } else if cursor.take("?:") {
        Ok(Opening::Plain)
    } else if cursor.take("?<") {
        common::uniquely_named_group(cursor, '>', is_identifier)
    } else if cursor.take("?") {
        Err(invalid!(
            "`(?` starts no group that is known; JavaScript has its flags beside the pattern"
        ))
    } else {
        Ok(Opening::Capture)
    }
}

/// Only Annex B repeats a look-around, and only a look-ahead.
fn repetition(cursor: &mut Cursor, operand: Operand, quantifier: Quantifier) -> Result<Expression> {
    match operand.kind {
        Kind::Look(side) if side == Side::Behind || is_strict(cursor.flags) => {
            Err(nothing_to_repeat())
        }
        _ => common::repetition(cursor, operand, quantifier),
    }
}

/// With the flag `u`, V8 departs from the standard: a search also starts between two surrogates.
/// There the sets of anchors see a character, and what the pattern's own sets see is not certain.
pub fn with_starts_inside_pairs(tree: Tree) -> Result<Tree> {
    if surrogate_pairs::holds_everywhere(&tree.expression) {
        return Ok(tree);
    }
    let matches_half = |set| {
        if !surrogate_pairs::has_surrogates(&tree.sets.characters(set)) {
            Truth::No
        } else if tree.sets.is_mentioned(set) {
            Truth::Maybe
        } else {
            Truth::Yes
        }
    };
    let holds = surrogate_pairs::holds_inside(&tree.expression, &matches_half);
    surrogate_pairs::with_matches_inside(tree, holds)
}
