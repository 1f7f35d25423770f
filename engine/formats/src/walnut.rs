//! The automata of the Walnut theorem prover: a line of alphabets, one for each track, and then each
//! state with its output and its transitions.
//!
//! A symbol of several tracks is named by its digits with commas between them. The first state is the start.

use itertools::Itertools;
use nerode_automata::{State, SymbolSet};

use crate::text::{
    AtLine, Certain, Draft, Fault, Interner, Reading, TextFormat, bail, content_lines,
};

pub(crate) const FORMAT: TextFormat = TextFormat {
    recognizes: Some(recognizes),
    ..TextFormat::new("walnut", &[], read)
};

/// The most symbols that the alphabets may come to.
const MAX_SYMBOLS: usize = 1 << 20;

/// The digits of a track, unless they depend on a file of Walnut's own.
type Track = Option<Vec<i64>>;

fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    content_lines(text).filter(|(_, line)| !line.starts_with('#'))
}

fn numbers(text: &str) -> Option<Vec<i64>> {
    text.split_whitespace()
        .map(|number| number.parse().ok())
        .collect()
}

fn recognizes(head: &str) -> bool {
    let head = head.replace('\r', "\n");
    let mut lines = lines(&head).map(|(_, line)| line);
    lines
        .next()
        .is_some_and(|first| first.starts_with(['{', 'm', 'l']) && tracks(first).is_some())
        && lines
            .next()
            .and_then(numbers)
            .is_some_and(|state| state.len() == 2)
}

/// Such as `msd_2 {0,1,2} lsd_fib`.
fn tracks(mut line: &str) -> Option<Vec<Track>> {
    let mut tracks = Vec::new();
    while !line.is_empty() {
        let (track, rest) = match line.strip_prefix('{') {
            Some(set) => set
                .split_once('}')
                .and_then(|(set, rest)| Some((Some(numbers(&set.replace(',', " "))?), rest)))?,
            None => {
                let (name, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
                let base = name
                    .strip_prefix("msd")
                    .or(name.strip_prefix("lsd"))?
                    .trim_start_matches('_');
                let size = match base.strip_prefix("neg_").unwrap_or(base) {
                    "" | "fib" | "trib" => Some(2),
                    "pell" => Some(3),
                    base => base.parse().ok().filter(|&base| base <= MAX_SYMBOLS as i64),
                };
                (size.map(|size| (0..size).collect()), rest)
            }
        };
        tracks.push(track);
        line = rest.trim_start();
    }
    Some(tracks)
}

/// Every symbol with one of these digits on each track.
fn symbols(digits: &[&[i64]], reading: &Reading) -> Result<SymbolSet, Fault> {
    let count = digits
        .iter()
        .fold(1, |count: usize, digits| count.saturating_mul(digits.len()));
    if count > MAX_SYMBOLS {
        bail!("its tracks have more than {MAX_SYMBOLS} symbols");
    }
    reading.limits.admit(0, count * (128 + 8 * digits.len()))?;
    Ok(SymbolSet::from_names(
        digits
            .iter()
            .copied()
            .multi_cartesian_product()
            .map(|symbol| symbol.iter().join(",")),
    ))
}

/// The symbols before an arrow, where `*` is any digit.
fn label(text: &str, tracks: &[Track], reading: &Reading) -> Result<SymbolSet, Fault> {
    let spaced = text.replace('*', " * ");
    let fields = spaced.split_whitespace().collect_vec();
    if fields.len() != tracks.len() {
        bail!(
            "a transition needs a digit for each of the {} tracks, and this one has {}",
            tracks.len(),
            fields.len()
        );
    }
    let digits = |(field, track): (&str, &Track)| match (field.parse(), track) {
        (_, Some(all)) if field == "*" => Ok(all.clone()),
        (_, None) if field == "*" => bail!(
            "`*` needs the digits of its track, and its number system is not known; list them as `{{0,1}}`"
        ),
        (Ok(digit), _) if track.as_ref().is_none_or(|all| all.contains(&digit)) => Ok(vec![digit]),
        _ => bail!("`{field:.20}` is no digit of its track"),
    };
    let digits: Vec<Vec<i64>> = fields.into_iter().zip(tracks).map(digits).try_collect()?;
    symbols(&digits.iter().map(Vec::as_slice).collect_vec(), reading)
}

fn read(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    let mut lines = lines(text);
    let (header, first) = lines.next().ok_or("has nothing but comments")?;
    let tracks = match first {
        "true" | "false" => Err(format!(
            "is Walnut's `{first}`, a verdict without a language"
        )),
        _ => tracks(first).ok_or_else(|| {
            format!("expected alphabets such as `msd_2 {{0,1}}`, found `{first:.40}`")
        }),
    };
    let (tracks, mut draft) = (tracks.at_line(header)?, reading.draft());
    draft.certain = Certain::ALL;
    if let Some(all) = tracks
        .iter()
        .map(Option::as_deref)
        .collect::<Option<Vec<_>>>()
    {
        draft.builder.set(symbols(&all, reading).at_line(header)?);
    }
    // The states come first, so that a target without a declaration is found on its line.
    for (line, text) in lines.clone().filter(|(_, text)| !text.contains("->")) {
        declare(text, &mut draft)
            .and_then(|()| reading.check(&draft))
            .at_line(line)?;
    }
    let (mut declared, mut labels) = (0, Interner::default());
    for (line, text) in lines {
        let Some((digits, targets)) = text.split_once("->") else {
            declared += 1;
            continue;
        };
        let mut add = || {
            let source = State::new(
                usize::checked_sub(declared, 1).ok_or("a transition comes before any state")?,
            );
            let label = match labels.get(digits) {
                Some(label) => label,
                None => label(digits, &tracks, reading)
                    .map(|set| labels.intern(digits, || draft.builder.set(set)))?,
            };
            let why = if targets.contains('/') {
                "this is a transducer, and only automata are read"
            } else {
                "a target is the number of a state"
            };
            for target in numbers(targets)
                .filter(|targets| !targets.is_empty())
                .ok_or(why)?
            {
                let target = draft
                    .states
                    .get(&target.to_string())
                    .ok_or_else(|| format!("the state {target} is never declared"))?;
                draft.builder.add_transition(source, label, target);
            }
            reading.check(&draft)
        };
        add().at_line(line)?;
    }
    if declared == 0 {
        return Err("has no state").at_line(header);
    }
    draft.builder.set_initial(State(0));
    reading.emit(header, draft)
}

fn declare(text: &str, draft: &mut Draft) -> Result<(), Fault> {
    match numbers(text).as_deref() {
        Some(&[state, _]) if draft.states.get(&state.to_string()).is_some() => {
            bail!("the state {state} is declared twice")
        }
        Some(&[state, 0]) => _ = draft.state(&state.to_string()),
        Some(&[state, 1]) => draft.set_accepting(&state.to_string()),
        Some(&[_, output]) => bail!(
            "a state has the output {output}, so this is a word automaton; only outputs 0 and 1 are read"
        ),
        _ => bail!("expected a state and its output, or `digits -> target`, found `{text:.60}`"),
    }
    Ok(())
}
