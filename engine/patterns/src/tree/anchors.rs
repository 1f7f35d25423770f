//! Anchors and word boundaries, each as the look-around that it is short for.

use super::expression::Expression::{self, Choice, Sequence};
use super::expression::Side::{self, Ahead, Behind};
use super::sets::Sets;
use crate::unicode::CodePoints;

/// One of these characters. They are only looked at, and so are not put in the alphabet.
pub fn one_of(characters: &CodePoints, sets: &mut Sets) -> Expression {
    sets.unmentioned(characters.symbols())
}

/// Like [`one_of`], for characters and ranges as they stand in a class.
pub fn listed(characters: &str, sets: &mut Sets) -> Expression {
    one_of(&CodePoints::listed(characters), sets)
}

pub fn none_of(excluded: &str, sets: &mut Sets) -> Expression {
    one_of(&CodePoints::listed(excluded).complement(), sets)
}

pub fn any_character(sets: &mut Sets) -> Expression {
    none_of("", sets)
}

/// On this side the text ends, or has one of these characters.
pub fn edge(side: Side, line_ends: &str, sets: &mut Sets) -> Expression {
    none_of(line_ends, sets).absent(side)
}

/// `\A`.
pub fn text_start(sets: &mut Sets) -> Expression {
    edge(Behind, "", sets)
}

/// `\z`.
pub fn text_end(sets: &mut Sets) -> Expression {
    edge(Ahead, "", sets)
}

/// Anywhere but between a carriage return and a line feed.
pub fn outside_crlf(sets: &mut Sets) -> Expression {
    Sequence(vec![listed("\r", sets).present(Behind), listed("\n", sets)]).absent(Ahead)
}

/// Perl's `$`: at the end, or before a line feed that is the last character.
pub fn end_or_last_line(sets: &mut Sets) -> Expression {
    let inner_line_feed = Sequence(vec![listed("\n", sets), any_character(sets)]);
    Choice(vec![none_of("\n", sets), inner_line_feed]).absent(Ahead)
}

/// Perl's `^` with the flag `m`: at the start, or after a line feed that is not the last character.
pub fn line_start(sets: &mut Sets) -> Expression {
    let later = vec![
        listed("\n", sets).present(Behind),
        any_character(sets).present(Ahead),
    ];
    Choice(vec![text_start(sets), Sequence(later)])
}

/// A position with or without a word character behind it, and with or without one ahead.
pub fn between(word: &Expression, is_word_behind: bool, is_word_ahead: bool) -> Expression {
    Sequence(vec![
        word.clone().looked_at(Behind, !is_word_behind),
        word.clone().looked_at(Ahead, !is_word_ahead),
    ])
}

/// `\b`, or if it is negated `\B`.
pub fn word_boundary(word: &CodePoints, is_negated: bool, sets: &mut Sets) -> Expression {
    let word = one_of(word, sets);
    Choice(vec![
        between(&word, true, is_negated),
        between(&word, false, !is_negated),
    ])
}
