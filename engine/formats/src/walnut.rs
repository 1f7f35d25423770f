//! The automata of the Walnut theorem prover: a line of alphabets, one for each track, and then
//! each state with its output and its transitions.
//!
//! A symbol of several tracks is named by its digits with commas between them. The first state is
//! the start.

use itertools::Itertools;
use nerode_automata::{Label, State, SymbolSet};

use crate::text::{
    AtLine, Certain, Draft, Fault, Interner, Reading, TextFormat, bail, content_lines,
};

pub(crate) const FORMAT: TextFormat = TextFormat {
    recognizes: Some(recognizes),
    ..TextFormat::new("walnut", &[], read)
};

/// The most symbols that the alphabets may come to.
const MAX_SYMBOLS: usize = 1 << 20;

/// The memory to allow for the name of a symbol, and for each of its digits.
const BYTES_PER_SYMBOL: usize = 128;
const BYTES_PER_DIGIT: usize = 8;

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
    let is_alphabets = |line: &str| line.starts_with(['{', 'm', 'l']) && tracks(line).is_some();
    let is_state = |line: &str| numbers(line).is_some_and(|numbers| numbers.len() == 2);
    lines.next().is_some_and(is_alphabets) && lines.next().is_some_and(is_state)
}

/// The tracks of a line such as `msd_2 {0,1,2} lsd_fib`.
fn tracks(mut line: &str) -> Option<Vec<Track>> {
    let mut tracks = Vec::new();
    while !line.is_empty() {
        let (track, rest) = match line.strip_prefix('{') {
            Some(set) => {
                let (digits, rest) = set.split_once('}')?;
                (Some(numbers(&digits.replace(',', " "))?), rest)
            }
            None => {
                let (name, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
                let base = name.strip_prefix("msd").or(name.strip_prefix("lsd"))?;
                (digits_of_base(base.trim_start_matches('_')), rest)
            }
        };
        tracks.push(track);
        line = rest.trim_start();
    }
    Some(tracks)
}

/// The digits of a number system such as `2`, `neg_3` or `fib`.
fn digits_of_base(base: &str) -> Track {
    let size = match base.strip_prefix("neg_").unwrap_or(base) {
        "" | "fib" | "trib" => 2,
        "pell" => 3,
        base => base
            .parse()
            .ok()
            .filter(|&base| base <= MAX_SYMBOLS as i64)?,
    };
    Some((0..size).collect())
}

/// Every symbol with one of these digits on each track.
fn symbols(digits: &[&[i64]], reading: &Reading) -> Result<SymbolSet, Fault> {
    let count = digits
        .iter()
        .fold(1, |count: usize, digits| count.saturating_mul(digits.len()));
    if count > MAX_SYMBOLS {
        bail!("its tracks have more than {MAX_SYMBOLS} symbols");
    }
    let bytes_each = BYTES_PER_SYMBOL + BYTES_PER_DIGIT * digits.len();
    reading.limits.admit(0, count * bytes_each)?;

    let tuples = digits.iter().copied().multi_cartesian_product();
    Ok(SymbolSet::from_names(
        tuples.map(|tuple| tuple.iter().join(",")),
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
            "`*` needs the digits of its track, and its number system is not known; list them as \
             `{{0,1}}`"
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
    let tracks = header_tracks(first).at_line(header)?;

    let mut draft = reading.draft();
    draft.certain = Certain::ALL;
    let known_digits: Option<Vec<_>> = tracks.iter().map(Option::as_deref).collect();
    if let Some(digits) = known_digits {
        draft
            .builder
            .set(symbols(&digits, reading).at_line(header)?);
    }

    // The states come first, so that a target without a declaration is found on its line.
    for (line, text) in lines.clone().filter(|(_, text)| !text.contains("->")) {
        declare(text, &mut draft).at_line(line)?;
        reading.check(&draft).at_line(line)?;
    }

    // A transition leaves the state that was declared last.
    let mut declared = 0;
    let mut labels = Interner::<Label>::default();
    for (line, text) in lines {
        let Some((digits, targets)) = text.split_once("->") else {
            declared += 1;
            continue;
        };
        if declared == 0 {
            return Err("a transition comes before any state").at_line(line);
        }
        let label = match labels.get(digits) {
            Some(label) => label,
            None => {
                let set = label(digits, &tracks, reading).at_line(line)?;
                labels.intern(digits, || draft.builder.set(set))
            }
        };
        add_transitions(State::new(declared - 1), label, targets, &mut draft).at_line(line)?;
        reading.check(&draft).at_line(line)?;
    }

    if declared == 0 {
        return Err("has no state").at_line(header);
    }
    draft.builder.set_initial(State(0));
    reading.emit(header, draft)
}

fn header_tracks(line: &str) -> Result<Vec<Track>, Fault> {
    if matches!(line, "true" | "false") {
        bail!("is Walnut's `{line}`, a verdict without a language");
    }
    match tracks(line) {
        Some(tracks) => Ok(tracks),
        None => bail!("expected alphabets such as `msd_2 {{0,1}}`, found `{line:.40}`"),
    }
}

/// Adds a transition to each of the states in the text after an arrow.
fn add_transitions(
    source: State,
    label: Label,
    targets: &str,
    draft: &mut Draft,
) -> Result<(), Fault> {
    if targets.contains('/') {
        bail!("this is a transducer, and only automata are read");
    }
    let Some(targets) = numbers(targets).filter(|targets| !targets.is_empty()) else {
        bail!("a target is the number of a state");
    };
    for number in targets {
        let Some(target) = draft.states.get(&number.to_string()) else {
            bail!("the state {number} is never declared");
        };
        draft.builder.add_transition(source, label, target);
    }
    Ok(())
}

/// Reads a line with a state and its output.
fn declare(text: &str, draft: &mut Draft) -> Result<(), Fault> {
    match numbers(text).as_deref() {
        Some(&[state, _]) if draft.states.get(&state.to_string()).is_some() => {
            bail!("the state {state} is declared twice")
        }
        Some(&[state, 0]) => _ = draft.state(&state.to_string()),
        Some(&[state, 1]) => draft.set_accepting(&state.to_string()),
        Some(&[_, output]) => bail!(
            "a state has the output {output}, so this is a word automaton; only outputs 0 and 1 \
             are read"
        ),
        _ => bail!("expected a state and its output, or `digits -> target`, found `{text:.60}`"),
    }
    Ok(())
}
