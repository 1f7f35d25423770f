//! What most dialects agree on. Each of them starts from [`SYNTAX`], and says where it differs.

use crate::error::Result;
use crate::flags::Flags;
use crate::perl::*;
use crate::tree::{Expression, MAX_NESTING, Side, anchors};
use crate::unicode::{Case, CodePoints};

pub const SYNTAX: Syntax = Syntax {
    prelude: |_| Ok(()),
    epilogue: |_, _| Ok(()),
    nesting: MAX_NESTING,
    gaps: GAPS,
    sign,
    escape: |cursor, _| Err(unknown_escape(cursor.escaped()?)),
    group: |_| Ok(Opening::Capture),
    look_behind: |_, alternatives| Ok(Expression::alternation(alternatives)),
    quantifiers: QUANTIFIERS,
    repetition,
    classes: CLASSES,
    case: |_, _| Case::ascii(),
    caseless_run: None,
    check_caseless: |_| Ok(()),
    reserved: "",
};

/// No quoting and no `(?#…)`.
pub const GAPS: Gaps = Gaps {
    has_quoting: false,
    has_lone_end: false,
    comments: Comments::Absent,
    spaces: " \t\n\x0b\x0c\r",
    line_ends: |_| "\n",
};

pub const QUANTIFIERS: Quantifiers = Quantifiers {
    // A count that overflows is read as `u32::MAX`, and must be too large.
    most: u32::MAX - 1,
    has_default_least: false,
    has_default_both: false,
    has_leading_zeros: true,
    has_lazy_exact: true,
    possessive: Possessive::Always,
    gaps: QuantifierGaps::Nowhere,
};

pub const CLASSES: Classes = Classes {
    may_be_empty: false,
    may_nest: false,
    check_nested: |_| Ok(()),
    intersection: |_| None,
    dash_after_set: Dash::Refused,
    has_dash_before_set: false,
    has_gaps: false,
    posix: |_, _| Ok(None),
    caseless: None,
};

pub const DIGIT: &str = "0-9";
pub const SPACE: &str = "\t-\r ";
pub const WORD: &str = "0-9A-Z_a-z";
/// Perl's `\h` and `\v`.
pub const HORIZONTAL: &str = "\t \u{a0}\u{1680}\u{180e}\u{2000}-\u{200a}\u{202f}\u{205f}\u{3000}";
pub const VERTICAL: &str = "\n-\r\u{85}\u{2028}\u{2029}";

/// Perl's `.`, `^` and `$`.
pub fn sign(cursor: &mut Cursor, sign: char) -> Token {
    let is_multiline = cursor.flags.has(Flags::MULTILINE);
    Token::Anchor(match sign {
        '.' => return dot(cursor, "\n"),
        '^' if is_multiline => anchors::line_start(cursor.sets),
        '^' => anchors::text_start(cursor.sets),
        _ if is_multiline => anchors::edge(Side::Ahead, "\n", cursor.sets),
        _ if cursor.flags.has(Flags::DOLLAR_END_ONLY) => anchors::text_end(cursor.sets),
        _ => anchors::end_or_last_line(cursor.sets),
    })
}

/// `.`, which matches a line end only under the flag `s`.
pub fn dot(cursor: &Cursor, line_ends: &str) -> Token {
    let excluded = if cursor.flags.has(Flags::DOT_ALL) {
        ""
    } else {
        line_ends
    };
    Token::Set(CodePoints::listed(excluded).complement())
}

/// The signs where `^` and `$` match only at the ends of the text, or with the flag `m` beside any
/// line end.
pub fn plain_sign(cursor: &mut Cursor, sign: char, line_ends: &str) -> Token {
    let edges = if cursor.flags.has(Flags::MULTILINE) {
        line_ends
    } else {
        ""
    };
    match sign {
        '.' => dot(cursor, line_ends),
        '^' => Token::Anchor(anchors::edge(Side::Behind, edges, cursor.sets)),
        _ => Token::Anchor(anchors::edge(Side::Ahead, edges, cursor.sets)),
    }
}

/// A quantifier follows neither an anchor nor another quantifier.
pub fn repetition(_: &mut Cursor, operand: Operand, quantifier: Quantifier) -> Result<Expression> {
    match operand.kind {
        Kind::Nothing | Kind::Anchor | Kind::Flags { .. } => Err(nothing_to_repeat()),
        Kind::Repetition => Err(repeated_quantifier()),
        _ => Ok(quantifier.applied_to(operand.expression)),
    }
}

/// The control character that a letter stands for after a `\`, if it is among the dialect's
/// letters.
pub fn control(letter: char, letters: &str) -> Option<Token> {
    let control = match letter {
        _ if !letters.contains(letter) => return None,
        'a' => '\x07',
        'b' => '\x08',
        't' => '\t',
        'n' => '\n',
        'v' => '\x0b',
        'f' => '\x0c',
        'r' => '\r',
        'e' => '\x1b',
        _ => return None,
    };
    Some(Token::Char(control.into()))
}

/// The bit that `\c` flips in a character, so that `\cA` is U+0001.
pub const CONTROL_BIT: u32 = 0x40;

/// Whether the digits after a `\` are the number of a group, and so are not octal. The first has
/// been taken. One digit alone always is.
pub fn is_back_reference(cursor: &Cursor, first: char) -> bool {
    cursor.peek_decimal(first) <= cursor.groups.opened.max(9)
}

/// After `\g`: the openings of a call, each with what ends it.
pub const CALL_OPENINGS: [(&str, char); 2] = [("<", '>'), ("'", '\'')];

/// `\b` for a small letter and `\B` for a capital, with these word characters.
pub fn word_boundary(cursor: &mut Cursor, letter: char, word: &CodePoints) -> Token {
    Token::Anchor(anchors::word_boundary(word, letter == 'B', cursor.sets))
}

/// The set of an escape such as `\d`, or for a capital such as `\D` all others.
pub fn set_of_letter(letter: char, set: CodePoints) -> Token {
    Token::Set(set.negated_if(letter.is_ascii_uppercase()))
}

/// `\d`, `\s` or `\w` within ASCII, by a letter of either case.
pub fn ascii_shorthand(letter: char) -> CodePoints {
    CodePoints::listed(match letter.to_ascii_lowercase() {
        'd' => DIGIT,
        's' => SPACE,
        _ => WORD,
    })
}

/// A POSIX class within ASCII.
pub fn posix(name: &str) -> Option<CodePoints> {
    Some(CodePoints::listed(match name {
        "alnum" => "0-9A-Za-z",
        "alpha" => "A-Za-z",
        "ascii" => "\0-\x7f",
        "blank" => "\t ",
        "cntrl" => "\0-\x1f\x7f",
        "digit" => DIGIT,
        "graph" => "!-~",
        "lower" => "a-z",
        "print" => " -~",
        "punct" => "!-/:-@[-`{-~",
        "space" => SPACE,
        "upper" => "A-Z",
        "word" => WORD,
        "xdigit" => "0-9A-Fa-f",
        _ => return None,
    }))
}

/// A name without the `^` that negates it, and whether it had one.
pub fn without_caret(written: &str) -> (&str, bool) {
    written
        .strip_prefix('^')
        .map_or((written, false), |name| (name, true))
}

/// After `\p`: a name in braces, or one letter.
pub fn property_name(cursor: &mut Cursor) -> Result<String> {
    if cursor.take("{") {
        cursor.take_until('}')
    } else {
        Ok(cursor.take_while(1, |c| c.is_ascii_alphabetic()))
    }
}

/// Takes the name of a capturing group and the `end` after it. No other group may have that name.
pub fn uniquely_named_group(
    cursor: &mut Cursor,
    end: char,
    is_name: impl Fn(&str) -> bool,
) -> Result<Opening> {
    let name = cursor.take_until(end)?;
    if !is_name(&name) {
        return Err(bad_name(&name));
    }
    cursor.groups.name_next(name, false)?;
    Ok(Opening::Capture)
}

/// Takes what ends the flags after a `(?`. A `:` starts a group that they hold for, and a `)` gives
/// `at_end`.
pub fn after_flags(cursor: &mut Cursor, at_end: Opening) -> Result<Opening> {
    cursor
        .take_any(&[(")", at_end), (":", Opening::Plain)])
        .ok_or_else(unknown_group)
}

/// After a `\u`: four digits, and with them a second such escape if the two are a pair of
/// surrogates.
pub fn take_utf16_escape(cursor: &mut Cursor) -> Option<u32> {
    let first = cursor.take_number(16, 4..=4)?;
    let pair = cursor.attempt(|cursor| {
        cursor.require("\\u")?;
        let second = cursor.take_number(16, 4..=4)?;
        let decoded = char::decode_utf16([first as u16, second as u16]).next()?;
        decoded.ok().filter(|c| c.len_utf16() == 2)
    });
    Some(pair.map_or(first, u32::from))
}
