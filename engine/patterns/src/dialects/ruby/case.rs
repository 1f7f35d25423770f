//! Ignoring case in Ruby, which has Unicode's full folding: `ss` matches `ß`, and `ß` matches `SS`.

use std::sync::LazyLock;

use itertools::Itertools;

use super::sets::UNICODE;
use crate::error::{Result, unsupported};
use crate::flags::Flags;
use crate::perl::{Class, Cursor, Token};
use crate::tree::{Count, Expression, Sets};
use crate::unicode::{Case, CodePoints, full_folding};

/// No letter folds to more.
const LONGEST_FOLDING: usize = 3;
/// Overlapping foldings, as in `sssss`, make an expression that grows faster than the square of their number.
const MAX_OVERLAPPING: usize = 100;
/// The engine's limit on the bytes of a repetition that it writes out.
const MAX_WRITTEN_OUT: usize = 100;

/// Each letter that folds to several, with the least variants of those.
static EXPANDING: LazyLock<Vec<(u32, Vec<u32>)>> = LazyLock::new(|| {
    let folded = |c| {
        Some((
            u32::from(c),
            full_folding(c)?
                .into_iter()
                .map(|c| least_variant(c.into()))
                .collect(),
        ))
    };
    Case::letters(UNICODE).filter_map(folded).collect()
});

fn least_variant(code: u32) -> u32 {
    Case::simple(UNICODE)
        .pairs((code, code))
        .first()
        .map_or(code, |pair| pair.1.min(code))
}

fn variants(code: u32) -> CodePoints {
    Case::simple(UNICODE).fold(&CodePoints::just(code))
}

/// A character that is spelled by its number, and so is no part of a run.
pub fn apart(cursor: &Cursor, code: u32) -> Token {
    Token::Set(if cursor.flags.has(Flags::CASELESS) {
        variants(code)
    } else {
        CodePoints::just(code)
    })
}

/// Whether some letter folds to several. The engine then misjudges what a repetition can match, and how far to look back.
pub fn has_ligature(run: &[u32]) -> bool {
    run.iter().any(|code| {
        EXPANDING
            .binary_search_by_key(code, |entry| entry.0)
            .is_ok()
    })
}

/// The texts that fold to the same as a run of literal characters.
pub fn run(cursor: &mut Cursor, run: &[u32]) -> Result<Expression> {
    if cursor.is_in_look_behind && has_ligature(run) {
        return Err(unsupported!(
            "`ß` or another ligature in a look-behind is not supported where case is ignored"
        ));
    }
    let folding = |&code: &u32| match EXPANDING.binary_search_by_key(&code, |entry| entry.0) {
        Ok(index) => EXPANDING[index].1.clone(),
        Err(_) => vec![least_variant(code)],
    };
    let folded = run.iter().flat_map(folding).collect_vec();
    // Whether a ligature can match a part of another in the pattern depends on what stands before them.
    let ends = run.iter().scan(0, |end, code| {
        let start = std::mem::replace(end, *end + folding(code).len());
        Some([start, *end])
    });
    if ends
        .filter(|[start, end]| end - start > 1)
        .flatten()
        .any(|border| !crossings(&folded, border).is_empty())
    {
        return Err(unsupported!(
            "letters that overlap a ligature, as in `sß`, are not supported where case is ignored"
        ));
    }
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

/// The engine writes out the least number of copies as one run, so `s{2}` matches `ß`.
pub fn repeated_run(
    cursor: &mut Cursor,
    codes: &[u32],
    once: Expression,
    count: Count,
) -> Result<Expression> {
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
    Ok(Expression::Sequence(vec![
        run(cursor, &codes.repeat(copies as usize))?,
        once.counted(rest),
    ]))
}

/// The stretches of a folded text around a position that one character can spell, each with those characters.
fn crossings(folded: &[u32], position: usize) -> Vec<(std::ops::Range<usize>, CodePoints)> {
    let starts = position.saturating_sub(LONGEST_FOLDING - 1)..position;
    let stretches = starts.flat_map(|start| {
        (position + 1..=folded.len().min(start + LONGEST_FOLDING)).map(move |end| start..end)
    });
    let with_letters = |stretch: std::ops::Range<usize>| {
        let letters = EXPANDING
            .iter()
            .filter(|entry| entry.1 == folded[stretch.clone()]);
        let letters = CodePoints::from_ranges(letters.map(|entry| (entry.0, entry.0)));
        (!letters.is_empty()).then_some((stretch, letters))
    };
    stretches.filter_map(with_letters).collect()
}

/// A text either has a border between characters in the middle, or a character across it.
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

/// A class of one character is that character.
pub fn bracketed(cursor: &mut Cursor, class: Class) -> Token {
    match class.members.ranges() {
        &[(first, last)] if first == last && !class.is_negated => Token::Char(first),
        _ => property(cursor, class),
    }
}

/// A set is folded as a whole. Unless it is negated, it also matches what its letters expand to.
pub fn property(
    cursor: &mut Cursor,
    Class {
        members,
        unfenced,
        is_negated,
    }: Class,
) -> Token {
    let is_ascii = |code: u32| code < 0x80;
    let may_add = |&&(own, other): &&(u32, u32)| {
        // The engine files these under the bytes of the same number, so `[éa]` does not match `É`.
        let is_lost = (0x80..=0xff).contains(&other);
        !is_lost && (is_ascii(own) == is_ascii(other) || unfenced.contains(own))
    };
    let pairs = members
        .ranges()
        .iter()
        .flat_map(|&range| Case::simple(UNICODE).pairs(range));
    let folded = members.union(&CodePoints::from_ranges(
        pairs.filter(may_add).map(|pair| (pair.1, pair.1)),
    ));
    let expansions = EXPANDING
        .iter()
        .filter(|entry| !is_negated && folded.contains(entry.0))
        .map(|entry| &entry.1);
    let mut choices = vec![cursor.any_of(&folded.clone().negated_if(is_negated))];
    for expansion in expansions.unique() {
        choices.push(spellings(cursor, expansion));
    }
    Token::Other(Expression::alternation(choices))
}

/// The engine makes a repetition possessive if it cannot match the letter after it, and forgets that letter's other
/// cases. So in `\W+k` the `\W+` keeps a Kelvin sign that the `k` would match, and so does the `k+` of `k+\W`.
/// The same befalls a capital of Latin-1, but there the tree cannot tell `(?i)É` from `[Éé]`.
pub fn make_possessive(expression: &mut Expression, sets: &Sets) -> Result<()> {
    expression
        .parts_mut()
        .iter_mut()
        .try_for_each(|part| make_possessive(part, sets))?;
    let Expression::Sequence(parts) = expression else {
        return Ok(());
    };
    let members = |set: usize| CodePoints::of_chars(sets.get(set).ranges().iter().copied());
    for next in 1..parts.len() {
        let Expression::Repeat {
            body,
            count:
                Count {
                    most: None,
                    is_lazy: false,
                    ..
                },
        } = &parts[next - 1]
        else {
            continue;
        };
        let (Some(repeated), Some(first)) = (only_set(body), first_set(&parts[next])) else {
            continue;
        };
        let hides = |[cased, other]: [usize; 2], (letter, sign): (char, char)| {
            members(cased) == variants(letter.into())
                && members(other).contains(sign.into())
                && !members(other).contains(letter.into())
        };
        let mut cases = [[first, repeated], [repeated, first]]
            .into_iter()
            .cartesian_product([('k', '\u{212a}'), ('s', 'ſ')]);
        if cases
            .any(|(pair, letters)| sets.get(pair[0]).ranges().len() == 3 && hides(pair, letters))
        {
            parts[next - 1] = parts[next - 1].clone().atomic();
            continue;
        }
        for pair @ [cased, _] in [[first, repeated], [repeated, first]] {
            if let &[(capital @ 'À'..='Þ', _), (small, _), ..] = sets.get(cased).ranges()
                && hides(pair, (small, capital))
            {
                return Err(unsupported!(
                    "a repetition that sets `{capital}` without `{small}` beside both is not supported"
                ));
            }
        }
    }
    Ok(())
}

/// The engine makes one repetition of `(?:x+)+`.
fn only_set(body: &Expression) -> Option<usize> {
    match body {
        &Expression::Set(set) => Some(set),
        Expression::Repeat {
            body,
            count:
                Count {
                    most: None,
                    is_lazy: false,
                    ..
                },
        } => only_set(body),
        _ => None,
    }
}

fn first_set(expression: &Expression) -> Option<usize> {
    match expression {
        &Expression::Set(set) => Some(set),
        Expression::Repeat { count, .. } if count.least == 0 => None,
        Expression::Sequence(_) | Expression::Repeat { .. } | Expression::Atomic(_) => {
            first_set(expression.parts().first()?)
        }
        _ => None,
    }
}
