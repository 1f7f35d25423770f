//! Ignoring case in Ruby, which has Unicode's full folding: `ss` matches `ß`, and `ß` matches `SS`.

use std::ops::Range;
use std::sync::LazyLock;

use itertools::Itertools;

use super::sets::UNICODE;
use crate::error::{Result, unsupported};
use crate::flags::Flags;
use crate::perl::{Class, Cursor, Token};
use crate::tree::{Count, Expression};
use crate::unicode::{Case, CodePoints, full_folding};

/// No letter folds to more.
const LONGEST_FOLDING: usize = 3;
/// Overlapping foldings, as in `sssss`, make an expression that grows faster than the square of
/// their number.
const MAX_OVERLAPPING: usize = 100;
/// The engine's limit on the bytes of a repetition that it writes out.
const MAX_WRITTEN_OUT: usize = 100;

/// A letter that folds to several, such as `ß` or `ﬁ`.
struct Ligature {
    code: u32,
    /// The letters that it folds to, each as its least variant.
    letters: Vec<u32>,
}

/// In the order of their codes.
static LIGATURES: LazyLock<Vec<Ligature>> = LazyLock::new(|| {
    let ligature = |c: char| {
        let letters = full_folding(c)?
            .into_iter()
            .map(|c| least_variant(c.into()));
        Some(Ligature {
            code: c.into(),
            letters: letters.collect(),
        })
    };
    Case::letters(UNICODE).filter_map(ligature).collect()
});

fn ligature(code: u32) -> Option<&'static Ligature> {
    let index = LIGATURES
        .binary_search_by_key(&code, |ligature| ligature.code)
        .ok()?;
    Some(&LIGATURES[index])
}

fn least_variant(code: u32) -> u32 {
    let pairs = Case::simple(UNICODE).pairs((code, code));
    pairs.first().map_or(code, |&(_, other)| other.min(code))
}

/// A character in all its cases, by simple folding.
pub fn variants(code: u32) -> CodePoints {
    Case::simple(UNICODE).fold(&CodePoints::just(code))
}

/// A character that is spelled by its number, and so is no part of a run.
pub fn outside_run(cursor: &Cursor, code: u32) -> Token {
    Token::Set(if cursor.flags.has(Flags::CASELESS) {
        variants(code)
    } else {
        CodePoints::just(code)
    })
}

/// Whether some letter folds to several. The engine then misjudges what a repetition can match, and
/// how far to look back.
pub fn has_ligature(run: &[u32]) -> bool {
    run.iter().any(|&code| ligature(code).is_some())
}

/// The texts that fold to the same as a run of literal characters.
pub fn run(cursor: &mut Cursor, run: &[u32]) -> Result<Expression> {
    if cursor.within.look_behind && has_ligature(run) {
        return Err(unsupported!(
            "`ß` or another ligature in a look-behind is not supported where case is ignored"
        ));
    }

    let folded = fully_folded(run)?;

    // The run is cut wherever no ligature can span the cut, and each piece is spelled by itself.
    let mut parts = Vec::new();
    let mut start = 0;
    for end in (1..=folded.len()).filter(|&end| crossings(&folded, end).is_empty()) {
        if end - start > MAX_OVERLAPPING {
            return Err(unsupported!(
                "more than {MAX_OVERLAPPING} letters in a row could each be a part of a ligature"
            ));
        }
        parts.push(spellings(cursor, &folded[start..end]));
        start = end;
    }
    Ok(Expression::concatenation(parts))
}

/// The letters that a run folds to, each as its least variant.
fn fully_folded(run: &[u32]) -> Result<Vec<u32>> {
    let mut folded = Vec::new();
    let mut ligature_borders = Vec::new();
    for &code in run {
        if let Some(ligature) = ligature(code) {
            ligature_borders.push(folded.len());
            folded.extend(&ligature.letters);
            ligature_borders.push(folded.len());
        } else {
            folded.push(least_variant(code));
        }
    }

    // Whether a ligature of the text can match a part of one in the pattern depends, in the engine,
    // on what stands before them.
    let is_crossed = |&border: &usize| !crossings(&folded, border).is_empty();
    if ligature_borders.iter().any(is_crossed) {
        return Err(unsupported!(
            "letters that overlap a ligature, as in `sß`, are not supported where case is ignored"
        ));
    }
    Ok(folded)
}

/// The engine writes out the least number of copies as one run, so `s{2}` matches `ß`.
pub fn repeated_run(
    cursor: &mut Cursor,
    codes: &[u32],
    once: Expression,
    count: Count,
) -> Result<Expression> {
    // That matters only if a ligature can span two copies, where none is within one.
    let twice = run(cursor, &codes.repeat(2));
    if once.fixed_length().is_none() || twice.is_ok_and(|twice| twice.fixed_length().is_some()) {
        return Ok(once.counted(count));
    }

    let bytes: usize = codes
        .iter()
        .filter_map(|&code| char::from_u32(least_variant(code)))
        .map(char::len_utf8)
        .sum();
    let copies = count.least.min((MAX_WRITTEN_OUT / bytes).max(1) as u32);
    let rest = Count {
        least: count.least - copies,
        most: count.most.map(|most| most - copies),
        ..count
    };
    let written_out = run(cursor, &codes.repeat(copies as usize))?;
    Ok(Expression::Sequence(vec![written_out, once.counted(rest)]))
}

/// The stretches of a folded text that span a position and that one ligature can spell, each with
/// the ligatures that do.
fn crossings(folded: &[u32], position: usize) -> Vec<(Range<usize>, CodePoints)> {
    let mut crossings = Vec::new();
    for start in position.saturating_sub(LONGEST_FOLDING - 1)..position {
        for end in position + 1..=folded.len().min(start + LONGEST_FOLDING) {
            let codes = LIGATURES
                .iter()
                .filter(|ligature| ligature.letters == folded[start..end])
                .map(|ligature| (ligature.code, ligature.code));
            let ligatures = CodePoints::from_ranges(codes);
            if !ligatures.is_empty() {
                crossings.push((start..end, ligatures));
            }
        }
    }
    crossings
}

/// The texts that fold to these letters. In each, the middle of the letters is either between two
/// characters or within a ligature.
fn spellings(cursor: &mut Cursor, folded: &[u32]) -> Expression {
    match folded {
        [] => return Expression::EMPTY_WORD,
        &[only] => return cursor.any_of(&variants(only)),
        _ => {}
    }

    let middle = folded.len() / 2;
    let halves = vec![
        spellings(cursor, &folded[..middle]),
        spellings(cursor, &folded[middle..]),
    ];
    let mut choices = vec![Expression::Sequence(halves)];
    for (stretch, letters) in crossings(folded, middle) {
        let parts = vec![
            spellings(cursor, &folded[..stretch.start]),
            cursor.any_of(&letters),
            spellings(cursor, &folded[stretch.end..]),
        ];
        choices.push(Expression::Sequence(parts));
    }
    Expression::alternation(choices)
}

/// A class in brackets. One that has a single character is read as that character.
pub fn bracketed(cursor: &mut Cursor, class: Class) -> Token {
    match class.members.ranges() {
        &[(first, last)] if first == last && !class.is_negated => Token::Char(first),
        _ => folded_set(cursor, class),
    }
}

/// A set is folded as a whole. Unless it is negated, it also matches what its ligatures fold to.
pub fn folded_set(cursor: &mut Cursor, class: Class) -> Token {
    let folded = with_other_cases(&class);
    let mut choices = vec![cursor.any_of(&folded.clone().negated_if(class.is_negated))];
    if !class.is_negated {
        let ligatures = LIGATURES
            .iter()
            .filter(|ligature| folded.contains(ligature.code));
        for letters in ligatures.map(|ligature| &ligature.letters).unique() {
            choices.push(spellings(cursor, letters));
        }
    }
    Token::Other(Expression::alternation(choices))
}

/// The members of a class, and those of their other cases that the engine adds.
fn with_other_cases(class: &Class) -> CodePoints {
    let is_ascii = |code: u32| code < 0x80;
    let is_added = |own: u32, other: u32| {
        // The engine stores these as the bytes of the same number, so `[éa]` does not match `É`.
        let is_lost = (0x80..=0xff).contains(&other);
        !is_lost && (is_ascii(own) == is_ascii(other) || class.cross_folding.contains(own))
    };
    let others = class
        .members
        .ranges()
        .iter()
        .flat_map(|&range| Case::simple(UNICODE).pairs(range))
        .filter(|&&(own, other)| is_added(own, other))
        .map(|&(_, other)| (other, other));
    class.members.union(&CodePoints::from_ranges(others))
}
