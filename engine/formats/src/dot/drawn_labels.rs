//! The labels of edges as MONA, dk.brics, foma, OpenFst and Mata draw them.

use itertools::Itertools;
use nerode_automata::{Formula, Limits};

use super::labels::Meaning;
use crate::ReadOptions;
use crate::text::{FST_EPSILON, Fault, MATA_EPSILON, bail, is_fst_special};

/// The memory to allow for each symbol of an interval of Mata's, which becomes a name.
const BYTES_PER_SYMBOL: usize = 128;

/// MONA's label has a line for each track, and a column for each letter. The first track is the
/// variable `a0`, and `X` is either bit.
pub fn mona(text: &str) -> Result<Formula, Fault> {
    let rows = text
        .split("\\n")
        .map(|row| {
            row.split([' ', ','])
                .filter(|bit| !bit.is_empty())
                .collect_vec()
        })
        .collect_vec();
    if !rows.iter().map(Vec::len).all_equal() || rows.iter().flatten().any(|bit| bit.len() > 1) {
        bail!("the tracks of the label `{text:.40}` do not line up");
    }
    let mut letters = Formula::constant(rows[0].is_empty());
    for column in 0..rows[0].len() {
        letters = letters.or(&mona_letter(&rows, column)?)?;
    }
    Ok(letters)
}

fn mona_letter(rows: &[Vec<&str>], column: usize) -> Result<Formula, Fault> {
    let mut letter = Formula::constant(true);
    for (track, row) in rows.iter().enumerate().rev() {
        let variable = || Formula::variable(&format!("a{track}"));
        let literal = match row[column] {
            "X" => continue,
            "1" => variable(),
            _ => variable().negated(),
        };
        letter = letter.and(&literal)?;
    }
    Ok(letter)
}

pub fn brics(text: &str, meaning: &mut Meaning) -> Result<(), Fault> {
    let (first, last) = brics_range(text).ok_or("an edge has no label")?;
    // Java's characters include the surrogates, and a range may start or end among them. It is then
    // narrowed to the characters on either side.
    let first = char::from_u32(first).unwrap_or('\u{e000}');
    let last = char::from_u32(last).unwrap_or('\u{d7ff}');
    if first > last {
        bail!("the label `{text}` is half of a character past U+FFFF, and those are not supported");
    }
    meaning.symbols.insert_range(first, last);
    Ok(())
}

/// `a`, `a-z` or `\u0000-\uffff`, as code points.
pub fn brics_range(text: &str) -> Option<(u32, u32)> {
    fn point(text: &str) -> Option<(u32, &str)> {
        let escaped = [("\\u", 4), ("\\\\U", 8)]
            .into_iter()
            .find_map(|(mark, digits)| text.strip_prefix(mark)?.split_at_checked(digits));
        match escaped {
            Some((digits, rest)) => Some((u32::from_str_radix(digits, 16).ok()?, rest)),
            None => text
                .chars()
                .next()
                .map(|c| (c.into(), &text[c.len_utf8()..])),
        }
    }

    let (first, rest) = point(text)?;
    if rest.is_empty() {
        return Some((first, first));
    }
    let (last, rest) = point(rest.strip_prefix('-')?)?;
    rest.is_empty().then_some((first, last))
}

/// Foma follows each symbol by a space or a line break.
pub fn foma(mut text: &str, meaning: &mut Meaning) -> Result<(), Fault> {
    while let Some(first) = text.chars().next().map(char::len_utf8) {
        // A symbol may itself be a space.
        let end = [" ", "\\n"]
            .into_iter()
            .filter_map(|gap| Some((first + text[first..].find(gap)?, gap.len())))
            .min();
        let (end, gap) = end.unwrap_or((text.len(), 0));
        match &text[..end] {
            "0" => meaning.add(None),
            "\"0\"" => meaning.add(Some("0")),
            "\"?\"" => meaning.add(Some("?")),
            "@" | "?" => bail!("has foma's wildcard, which is not supported"),
            pair if pair.starts_with('<') && pair.ends_with('>') && pair.contains(':') => {
                bail!(
                    "this is a transducer: an arc has `{pair:.40}`; only acceptors are read, as \
                     foma's `.u` makes them"
                )
            }
            name if is_fst_special(name) => {
                bail!("`{name:.40}` is a flag diacritic, and these are not supported")
            }
            name => meaning.add(Some(name)),
        }
        text = &text[end + gap..];
    }
    Ok(())
}

/// A label without its weight, which must be 0.
pub fn without_weight(text: &str) -> Result<&str, Fault> {
    match text
        .rsplit_once('/')
        .and_then(|(label, weight)| Some((label, weight.parse::<f64>().ok()?)))
    {
        Some((label, 0.0)) => Ok(label),
        Some((_, weight)) => bail!(
            "has the weight {weight}, and weights are not supported; `fstmap --map_type=rmweight` \
             removes them"
        ),
        None => Ok(text),
    }
}

/// The name of the symbol in a label of `fstdraw`, unless it is ε.
pub fn open_fst(
    text: &str,
    has_outputs: bool,
    has_names: bool,
    options: &ReadOptions,
) -> Result<Option<String>, Fault> {
    let text = without_weight(text)?.replace("\\\\", "\\");
    let label = match text.split_at_checked(text.len() / 2) {
        _ if !has_outputs => &text,
        Some((input, rest)) if rest.strip_prefix(':') == Some(input) => input,
        _ => bail!(
            "this is a transducer: an arc has `{text:.40}`; only acceptors are read, as \
             `fstproject` makes them"
        ),
    };
    if label.is_empty() {
        bail!("an edge has no label");
    }

    let zero_is_epsilon = options.zero_is_epsilon.unwrap_or(!has_names);
    if FST_EPSILON.contains(&label) || (label == "0" && zero_is_epsilon) {
        return Ok(None);
    }
    if !has_names
        && let Some(table) = &options.symbol_table
        && let Ok(number) = label.parse()
    {
        let Some(name) = table.name(number) else {
            bail!("the label `{label}` is not in the symbol table");
        };
        return Ok(Some(name.into()));
    }
    Ok(Some(label.into()))
}

/// Mata's label has symbols and intervals of them, with commas between.
pub fn mata(
    label: &str,
    has_characters: bool,
    meaning: &mut Meaning,
    limits: &Limits,
) -> Result<(), Fault> {
    let epsilon = MATA_EPSILON.parse::<u32>().unwrap_or_default();
    let unknown =
        || format!("the label `{label:.40}` is not as Mata writes it; it may have been cut short");
    let mut text = label;
    loop {
        let (first, last, rest) = if let Some(rest) = text.strip_prefix("<eps>") {
            (epsilon, epsilon, rest)
        } else if let Some(interval) = mata_interval(text, has_characters) {
            interval
        } else {
            let (code, rest) = mata_code(text, has_characters).ok_or_else(unknown)?;
            (code, code, rest)
        };

        limits.admit(0, BYTES_PER_SYMBOL * last.saturating_sub(first) as usize)?;
        for code in first..=last {
            if code == epsilon {
                meaning.add(None);
            } else if has_characters {
                let c = char::from_u32(code).ok_or_else(unknown)?;
                meaning.add(Some(&c.to_string()));
            } else {
                meaning.add(Some(&code.to_string()));
            }
        }

        if rest.is_empty() {
            return Ok(());
        }
        text = rest.strip_prefix(',').ok_or_else(unknown)?;
    }
}

/// The codes of `[first-last]`, and the text after it.
fn mata_interval(text: &str, has_characters: bool) -> Option<(u32, u32, &str)> {
    let (first, rest) = mata_code(text.strip_prefix('[')?, has_characters)?;
    let (last, rest) = mata_code(rest.strip_prefix('-')?, has_characters)?;
    Some((first, last, rest.strip_prefix(']')?))
}

/// The code of one symbol, and the text after it. It is written as `<97>`, or else as a numeral or
/// as a character.
fn mata_code(text: &str, has_characters: bool) -> Option<(u32, &str)> {
    if let Some((digits, rest)) = text.strip_prefix('<').map(split_digits)
        && !digits.is_empty()
        && let Some(rest) = rest.strip_prefix('>')
    {
        return Some((digits.parse().ok()?, rest));
    }
    if !has_characters {
        let (digits, rest) = split_digits(text);
        return Some((digits.parse().ok()?, rest));
    }
    if let Some(rest) = text.strip_prefix("\\\\") {
        return Some(('\\'.into(), rest));
    }
    let c = text.chars().next()?;
    Some((c.into(), &text[c.len_utf8()..]))
}

fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}
