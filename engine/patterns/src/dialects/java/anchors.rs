//! Java's line ends and word boundaries.

use std::sync::LazyLock;

use super::sets::{UNICODE, UNICODE_WORD};
use crate::dialects::common;
use crate::flags::Flags;
use crate::perl::{Cursor, Token};
use crate::tree::Expression::{self, Choice, Sequence};
use crate::tree::Side::{Ahead, Behind};
use crate::tree::anchors;
use crate::tree::anchors::{
    any_character, edge, listed, one_of, outside_crlf, text_end, text_start,
};
use crate::unicode::CodePoints;

pub fn line_ends(flags: Flags) -> &'static str {
    if flags.has(Flags::UNIX_LINES) {
        "\n"
    } else {
        "\n\r\u{85}\u{2028}\u{2029}"
    }
}

pub fn sign(cursor: &mut Cursor, sign: char) -> Token {
    let ends = line_ends(cursor.flags);
    let mut conditions = match (sign, cursor.flags.has(Flags::MULTILINE)) {
        ('.', _) => return common::dot(cursor, ends),
        ('^', false) => return Token::Anchor(text_start(cursor.sets)),
        (_, false) => return Token::Anchor(end_or_last_line(cursor)),
        // No line starts where the text ends, even if that is empty.
        ('^', true) => vec![
            edge(Behind, ends, cursor.sets),
            any_character(cursor.sets).present(Ahead),
        ],
        (_, true) => vec![edge(Ahead, ends, cursor.sets)],
    };
    if !cursor.flags.has(Flags::UNIX_LINES) {
        conditions.push(outside_crlf(cursor.sets));
    }
    Token::Anchor(Sequence(conditions))
}

/// At the end, or before the line end that is last.
pub fn end_or_last_line(cursor: &mut Cursor) -> Expression {
    let sets = &mut *cursor.sets;
    if cursor.flags.has(Flags::UNIX_LINES) {
        return anchors::end_or_last_line(sets);
    }
    let crlf = Sequence(vec![listed("\r", sets), listed("\n", sets)]);
    let line_end = Choice(vec![
        crlf,
        listed(line_ends(cursor.flags), sets),
        Expression::EMPTY_WORD,
    ]);
    let only_line_end_follows = Sequence(vec![line_end, text_end(sets)]).present(Ahead);
    Sequence(vec![only_line_end_follows, outside_crlf(sets)])
}

/// Java's `\b` knows Unicode even where its `\w` does not. A mark belongs to a word if it follows a
/// letter or a digit.
pub fn word_boundary(cursor: &mut Cursor, is_negated: bool) -> Expression {
    static LETTER_OR_DIGIT: LazyLock<CodePoints> = LazyLock::new(|| UNICODE.union("L Nd"));
    static MARK: LazyLock<CodePoints> = LazyLock::new(|| UNICODE.union("Mn"));
    let sets = &mut *cursor.sets;
    if cursor.flags.has(Flags::UNICODE_CLASSES) {
        return anchors::word_boundary(&UNICODE_WORD, is_negated, sets);
    }

    // The search for the base of a mark goes back by code units, and stops at a surrogate.
    let base = one_of(
        &LETTER_OR_DIGIT.difference(&CodePoints::supplementary()),
        sets,
    );
    let mark = one_of(&MARK.difference(&CodePoints::supplementary()), sets);
    let word = one_of(&LETTER_OR_DIGIT.union(&CodePoints::listed("_")), sets);
    let marked_base = Sequence(vec![base, mark.repeated(0, None)]);
    let attached_mark = Sequence(vec![
        marked_base.clone().present(Behind),
        one_of(&MARK, sets),
    ]);

    let behind = Choice(vec![word.clone(), marked_base]);
    let ahead = Choice(vec![word, attached_mark]);
    let between = |has_behind: bool, has_ahead: bool| {
        Sequence(vec![
            behind.clone().looked_at(Behind, !has_behind),
            ahead.clone().looked_at(Ahead, !has_ahead),
        ])
    };
    Choice(vec![between(true, is_negated), between(false, !is_negated)])
}
