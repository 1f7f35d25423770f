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

pub const GAPS: Gaps = Gaps {
    has_quoting: false,
    has_lone_end: false,
    comments: Comments::Absent,
    spaces: " \t\n\x0b\x0c\r",
    line_ends: |_| "\n",
};

pub const QUANTIFIERS: Quantifiers = Quantifiers {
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

pub fn dot(cursor: &Cursor, line_ends: &str) -> Token {
    let excluded = if cursor.flags.has(Flags::DOT_ALL) {
        ""
    } else {
        line_ends
    };
    Token::Set(CodePoints::listed(excluded).complement())
}

/// The signs where `^` and `$` match only at the ends of the text, or with the flag `m` beside any line end.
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

/// The control character that a letter stands for after a `\`, if it is among the dialect's letters.
pub fn control(letter: char, letters: &str) -> Option<Token> {
    let codes = [
        ('a', 7),
        ('b', 8),
        ('t', 9),
        ('n', 10),
        ('v', 11),
        ('f', 12),
        ('r', 13),
        ('e', 27),
    ];
    codes
        .iter()
        .find(|code| code.0 == letter && letters.contains(letter))
        .map(|code| Token::Char(code.1))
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

/// After a `(?` and its flags: a group that they hold for, or `at_end` if there is none.
pub fn after_flags(cursor: &mut Cursor, at_end: Opening) -> Result<Opening> {
    cursor
        .take_any(&[(")", at_end), (":", Opening::Plain)])
        .ok_or_else(unknown_group)
}

/// After a `\u`: four digits, and with them a second such escape if the two are a pair of surrogates.
pub fn take_utf16_escape(cursor: &mut Cursor) -> Option<u32> {
    let first = cursor.take_number(16, 4..=4)?;
    let pair = cursor.attempt(|cursor| {
        let second = cursor
            .take("\\u")
            .then(|| cursor.take_number(16, 4..=4))??;
        let joined = char::decode_utf16([first as u16, second as u16])
            .next()?
            .ok();
        joined.filter(|c| c.len_utf16() == 2)
    });
    Some(pair.map_or(first, u32::from))
}
