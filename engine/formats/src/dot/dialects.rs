//! The tools that draw automata in DOT. Each is known by what it always writes, and has its own labels.

use itertools::Itertools;
use nerode_automata::{Formula, SymbolSet};

use super::graph::{Graph, Node};
use super::labels::Meaning;
use super::spot;
use crate::text::{
    FST_EPSILON, Fault, MATA_EPSILON, Reading, bail, formula, is_fst_special, is_numeral,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// A label has a line for each track, and a column for each letter.
    Mona,
    /// LTLf2DFA has MONA's frame, and a formula on each edge.
    Ltlf,
    /// dk.brics.automaton and Lucene: a character or a range.
    Brics,
    /// A label is one symbol, whatever is in it.
    Pyformlang,
    /// Each symbol is followed by a space or a line break.
    Foma,
    /// `fstdraw`: `input`, or `input:output`, and perhaps `/weight`.
    OpenFst { has_outputs: bool, has_names: bool },
    /// Numerals and intervals, or with `decode_ascii_chars` characters, between commas.
    Mata { has_characters: bool },
    /// A formula, in which `1` is true.
    Spot,
}

impl Dialect {
    pub fn of(graph: &Graph) -> Option<Self> {
        let has_node = |wanted: &str| graph.nodes.iter().any(|(name, _)| name == wanted);
        let is_numbered = || graph.nodes.iter().all(|(name, _)| is_numeral(name));
        let mut labels = graph
            .edges
            .iter()
            .filter_map(|edge| edge.attributes.get("label"))
            .map(|label| &*label.text);
        let is_filled = |(_, node): &Node| node.text("style") == "filled";
        Some(match &*graph.name {
            // Nerode's own graphs have any name.
            _ if has_node("__start0") || graph.attributes.get("acceptor").is_some() => return None,
            _ if graph
                .nodes
                .iter()
                .any(|(_, node)| node.get("is_start").is_some()) =>
            {
                Self::Pyformlang
            }
            _ if spot::has_drawn(graph) => Self::Spot,
            "MONA_DFA" if has_node("init") => {
                if labels.all(|label| {
                    label
                        .replace("\\n", "")
                        .chars()
                        .all(|c| "01X ,".contains(c))
                }) {
                    Self::Mona
                } else {
                    Self::Ltlf
                }
            }
            "Automaton" if has_node("initial") && labels.all(|label| range(label).is_some()) => {
                Self::Brics
            }
            "A" if is_numbered() && has_node("0") && graph.nodes.iter().all(is_filled) => {
                Self::Foma
            }
            "FST"
                if is_numbered()
                    && graph
                        .nodes
                        .iter()
                        .any(|(_, node)| node.text("style") == "bold") =>
            {
                Self::OpenFst {
                    has_outputs: labels
                        .clone()
                        .all(|label| label.len() > 2 && label.contains(':')),
                    has_names: !labels.all(|label| label.split([':', '/']).take(1).all(is_numeral)),
                }
            }
            "finiteAutomaton"
                if graph
                    .nodes
                    .iter()
                    .all(|(name, _)| is_numeral(name.trim_start_matches('i'))) =>
            {
                let is_numeric = |item: &str| {
                    item == "<eps>" || item.trim_matches(['[', ']']).split('-').all(is_numeral)
                };
                Self::Mata {
                    has_characters: !labels.all(|label| label.split(',').all(is_numeric)),
                }
            }
            _ => return None,
        })
    }

    /// Whether a state starts, where no arrow shows that.
    pub fn starts(self, (name, node): &Node) -> bool {
        match self {
            Self::Foma => name == "0",
            Self::OpenFst { .. } => node.text("style") == "bold",
            _ => false,
        }
    }

    /// Refuses a state that has more to it than an automaton's.
    pub fn check(self, (_, node): &Node) -> Result<(), Fault> {
        if matches!(self, Self::OpenFst { .. }) {
            weightless(node.text("label")).map(drop)
        } else {
            Ok(())
        }
    }

    /// The symbols that it has beside those of its labels.
    pub fn declared(self) -> Option<SymbolSet> {
        matches!(self, Self::Mona | Self::Ltlf | Self::Spot).then(|| Formula::constant(true).into())
    }

    /// The text is as it stands between its quotes.
    pub fn meaning(self, text: &str, reading: &Reading) -> Result<Meaning, Fault> {
        let mut meaning = Meaning::default();
        match self {
            Self::Mona => meaning.symbols = tracks(text)?.into(),
            Self::Ltlf => meaning.symbols = formula::parse(&text.replace('~', "!"))?.into(),
            Self::Spot => {
                meaning.symbols = spot::meaning(&html_escape::decode_html_entities(text))?.into()
            }
            Self::Brics => {
                let (first, last) = range(text).ok_or("an edge has no label")?;
                // Java has half characters, and a range may start or end among them.
                let (first, last) = (
                    char::from_u32(first).unwrap_or('\u{e000}'),
                    char::from_u32(last).unwrap_or('\u{d7ff}'),
                );
                if first > last {
                    bail!(
                        "the label `{text}` is half of a character past U+FFFF, and those are not supported"
                    );
                }
                meaning.symbols.insert_range(first, last);
            }
            Self::Pyformlang if text.is_empty() => bail!("an edge has no label"),
            Self::Pyformlang => meaning.add((text != "ɛ").then_some(text)),
            Self::Foma => foma(text, &mut meaning)?,
            Self::OpenFst {
                has_outputs,
                has_names,
            } => meaning.add(open_fst(text, has_outputs, has_names, reading)?.as_deref()),
            Self::Mata { has_characters } => mata(text, has_characters, &mut meaning, reading)?,
        }
        Ok(meaning)
    }
}

/// The first track is the variable `a0`, and `X` is either bit.
fn tracks(text: &str) -> Result<Formula, Fault> {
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
        let mut letter = Formula::constant(true);
        for (track, row) in rows
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, row)| row[column] != "X")
        {
            let variable = Formula::variable(&format!("a{track}"));
            letter = letter.and(&if row[column] == "1" {
                variable
            } else {
                variable.negated()
            })?;
        }
        letters = letters.or(&letter)?;
    }
    Ok(letters)
}

/// `a`, `a-z` or `\u0000-\uffff`, as code points.
fn range(text: &str) -> Option<(u32, u32)> {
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
    match point(text)? {
        (only, "") => Some((only, only)),
        (first, rest) => point(rest.strip_prefix('-')?)
            .filter(|last| last.1.is_empty())
            .map(|last| (first, last.0)),
    }
}

fn foma(mut text: &str, meaning: &mut Meaning) -> Result<(), Fault> {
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
                    "this is a transducer: an arc has `{pair:.40}`; only acceptors are read, as foma's `.u` makes them"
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
fn weightless(text: &str) -> Result<&str, Fault> {
    match text
        .rsplit_once('/')
        .and_then(|(label, weight)| Some((label, weight.parse::<f64>().ok()?)))
    {
        Some((label, 0.0)) => Ok(label),
        Some((_, weight)) => bail!(
            "has the weight {weight}, and weights are not supported; `fstmap --map_type=rmweight` removes them"
        ),
        None => Ok(text),
    }
}

/// The name of the symbol, unless it is ε.
fn open_fst(
    text: &str,
    has_outputs: bool,
    has_names: bool,
    reading: &Reading,
) -> Result<Option<String>, Fault> {
    let text = weightless(text)?.replace("\\\\", "\\");
    let label = match text.split_at_checked(text.len() / 2) {
        _ if !has_outputs => &text,
        Some((input, rest)) if rest.strip_prefix(':') == Some(input) => input,
        _ => bail!(
            "this is a transducer: an arc has `{text:.40}`; only acceptors are read, as `fstproject` makes them"
        ),
    };
    let options = reading.options();
    if label.is_empty() {
        bail!("an edge has no label");
    } else if FST_EPSILON.contains(&label)
        || (label == "0" && options.zero_is_epsilon.unwrap_or(!has_names))
    {
        return Ok(None);
    }
    match options
        .symbol_table
        .as_ref()
        .zip(label.parse().ok())
        .filter(|_| !has_names)
    {
        Some((table, number)) => Ok(Some(
            table
                .name(number)
                .ok_or_else(|| format!("the label `{label}` is not in the symbol table"))?
                .into(),
        )),
        None => Ok(Some(label.into())),
    }
}

fn mata(
    mut text: &str,
    has_characters: bool,
    meaning: &mut Meaning,
    reading: &Reading,
) -> Result<(), Fault> {
    let code = |text: &'_ str| -> Option<(u32, usize)> {
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        match text
            .strip_prefix('<')
            .map(|rest| rest.split_at(digits(rest)))
        {
            Some((number, rest)) if rest.starts_with('>') && !number.is_empty() => {
                Some((number.parse().ok()?, number.len() + 2))
            }
            _ if !has_characters => Some((text[..digits(text)].parse().ok()?, digits(text))),
            _ if text.starts_with("\\\\") => Some(('\\'.into(), 2)),
            _ => text.chars().next().map(|c| (c.into(), c.len_utf8())),
        }
    };
    let interval = |text: &str| {
        let (first, length) = code(text.strip_prefix('[')?)?;
        let (last, more) = code(text[1 + length..].strip_prefix('-')?)?;
        text[2 + length + more..]
            .starts_with(']')
            .then_some((first, last, 3 + length + more))
    };
    let (whole, epsilon) = (text, MATA_EPSILON.parse::<u32>().unwrap_or_default());
    let unknown =
        || format!("the label `{whole:.40}` is not as Mata writes it; it may have been cut short");
    loop {
        let single = || {
            if text.starts_with("<eps>") {
                Some((epsilon, epsilon, 5))
            } else {
                code(text).map(|(code, length)| (code, code, length))
            }
        };
        let (first, last, length) = interval(text).or_else(single).ok_or_else(unknown)?;
        reading
            .limits
            .admit(0, 128 * last.saturating_sub(first) as usize)?;
        for code in first..=last {
            let name = if has_characters {
                char::from_u32(code).map(String::from)
            } else {
                Some(code.to_string())
            };
            meaning.add(
                if code == epsilon {
                    None
                } else {
                    Some(name.ok_or_else(unknown)?)
                }
                .as_deref(),
            );
        }
        match &text[length..] {
            "" => return Ok(()),
            rest => text = rest.strip_prefix(',').ok_or_else(unknown)?,
        }
    }
}
