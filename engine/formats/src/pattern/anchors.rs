//! Anchors and word boundaries, each as the look-around that it is short for.

use regex_syntax::hir::{Look, LookSet};

use super::characters::{self, ASCII_WORD, Characters, EVERY_CHARACTER, WORD, of_ranges, others};
use super::expression::Side::{Ahead, Behind};
use super::expression::{Expression, Sets, Side};

fn one_of(characters: &Characters, sets: &mut Sets) -> Expression {
    sets.unmentioned(characters::symbols(characters))
}

fn just(c: char, sets: &mut Sets) -> Expression {
    one_of(&of_ranges(&[(c, c)]), sets)
}

fn none_of(excluded: &str, sets: &mut Sets) -> Expression {
    let excluded: Vec<_> = excluded.chars().map(|c| (c, c)).collect();
    one_of(&others(&of_ranges(&excluded), EVERY_CHARACTER), sets)
}

/// On this side the text ends, or has one of these characters.
fn edge(side: Side, line_ends: &str, sets: &mut Sets) -> Expression {
    none_of(line_ends, sets).looked_at(side, true)
}

/// An assertion of the `regex` crate.
pub fn anchor(look: Look, sets: &mut Sets) -> Expression {
    let mut word = |side, is_word: bool| {
        let is_ascii = LookSet::singleton(look).contains_word_ascii();
        let set = if is_ascii { one_of(&of_ranges(ASCII_WORD), sets) } else { one_of(&WORD, sets) };
        set.looked_at(side, !is_word)
    };
    let mut between = |behind, ahead| Expression::Sequence(vec![word(Behind, behind), word(Ahead, ahead)]);
    match look {
        Look::Start => edge(Behind, "", sets),
        Look::End => edge(Ahead, "", sets),
        Look::StartLF => edge(Behind, "\n", sets),
        Look::EndLF => edge(Ahead, "\n", sets),
        Look::StartCRLF | Look::EndCRLF => {
            let inside =
                Expression::Sequence(vec![just('\r', sets).looked_at(Behind, false), just('\n', sets)]);
            let side = if look == Look::StartCRLF { Behind } else { Ahead };
            Expression::Sequence(vec![edge(side, "\r\n", sets), inside.looked_at(Ahead, true)])
        }
        Look::WordAscii | Look::WordUnicode => {
            Expression::Choice(vec![between(true, false), between(false, true)])
        }
        Look::WordAsciiNegate | Look::WordUnicodeNegate => {
            Expression::Choice(vec![between(true, true), between(false, false)])
        }
        Look::WordStartAscii | Look::WordStartUnicode => between(false, true),
        Look::WordEndAscii | Look::WordEndUnicode => between(true, false),
        Look::WordStartHalfAscii | Look::WordStartHalfUnicode => word(Behind, false),
        Look::WordEndHalfAscii | Look::WordEndHalfUnicode => word(Ahead, false),
    }
}

/// Perl's `$`: at the end, or before a line feed that is the last character.
pub fn end_or_last_line(sets: &mut Sets) -> Expression {
    let inner_line_feed = Expression::Sequence(vec![just('\n', sets), none_of("", sets)]);
    Expression::Choice(vec![none_of("\n", sets), inner_line_feed]).looked_at(Ahead, true)
}

/// Perl's `^` with the flag `m`: at the start, or after a line feed that is not the last character.
pub fn line_start(sets: &mut Sets) -> Expression {
    let later = vec![just('\n', sets).looked_at(Behind, false), none_of("", sets).looked_at(Ahead, false)];
    Expression::Choice(vec![edge(Behind, "", sets), Expression::Sequence(later)])
}
