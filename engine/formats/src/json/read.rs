//! Reading automata from JSON. Lists of states and transitions stay slices of the text, so a plain
//! name costs no allocation; only the rest becomes a [`Value`].

use std::borrow::Cow;

use hashbrown::HashSet;
use itertools::Itertools;
use nerode_automata::{Builder, Label, State, Symbol};
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::object::has_our_keys;
use crate::text::{AtLine, Draft, Fault, Interner, Reading, bail, line_of};
use crate::text::{Object, label};

pub fn values(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    // A file of some other program may be of any size, and need not be strict JSON.
    if !has_our_keys(text) {
        return Err(Fault::no_automaton(&format!(
            "is no automaton: an object needs `initial`, `accepting` and `transitions`; {}",
            crate::options::advice_for_documents()
        )));
    }
    reading.limits.admit(0, 48 * text.len())?;
    let (mut stream, mut line, mut counted) = (
        serde_json::Deserializer::from_str(text).into_iter::<&RawValue>(),
        0,
        0,
    );
    loop {
        let start = text.len() - text[stream.byte_offset()..].trim_start().len();
        (line, counted) = (line + line_of(&text[counted..], start - counted), start);
        match stream.next() {
            None => return Ok(()),
            Some(Err(error)) => {
                let hint = if text.contains('"') {
                    ""
                } else {
                    "; from Python, write it with json.dump"
                };
                let cause = format!(
                    "is not JSON at column {}: {}{hint}",
                    error.column(),
                    cause(&error)
                );
                return Err(cause).at_line(error.line().saturating_sub(1));
            }
            Some(Ok(value)) => {
                for item in list(value)? {
                    let mut object: Object = parse(item).unwrap_or_default();
                    let name = object
                        .take("name")
                        .ok()
                        .flatten()
                        .and_then(|value| name(value).ok())
                        .map(String::from);
                    let outcome = automaton(object, line, reading)
                        .and_then(|draft| reading.emit_named(name, line, draft));
                    outcome
                        .at_line(line)
                        .unwrap_or_else(|fault| reading.fail(None, fault));
                }
            }
        }
    }
}

/// What went wrong, without where.
fn cause(error: &serde_json::Error) -> String {
    error
        .to_string()
        .split(" at line ")
        .next()
        .unwrap_or_default()
        .into()
}

fn parse<'a, T: Deserialize<'a>>(value: &'a RawValue) -> Result<T, Fault> {
    serde_json::from_str(value.get()).map_err(|error| cause(&error).into())
}

/// The items of an array. Any other value stands for itself, and null for nothing.
fn list(value: &RawValue) -> Result<Vec<&RawValue>, Fault> {
    match value.get() {
        "null" => Ok(Vec::new()),
        text if text.starts_with('[') => parse(value),
        _ => Ok(vec![value]),
    }
}

#[inline]
fn name(value: &RawValue) -> Result<Cow<'_, str>, Fault> {
    let text = value.get();
    match text.as_bytes() {
        digits if digits.iter().all(u8::is_ascii_digit) => Ok(text.into()),
        [b'"', inner @ .., _] if inner.iter().all(|&byte| byte != b'\\') => {
            Ok(text[1..=inner.len()].into())
        }
        _ => label::name(&parse(value)?).map(Cow::Owned),
    }
}

fn automaton(mut object: Object, line: usize, reading: &mut Reading) -> Result<Draft, Fault> {
    let within = |place: &str, fault: Fault| Fault::from(format!("in {place}: {}", fault.cause));
    let (mut draft, mut labels) = (reading.draft(), Interner::default());
    let mut optional = |key| {
        object.take(key).map(|value| {
            value
                .and_then(|value| parse::<Vec<&RawValue>>(value).ok())
                .unwrap_or_default()
        })
    };
    for state in optional("states")? {
        draft.state(&name(state).map_err(|fault| within("`states`", fault))?);
    }
    let alphabet = optional("alphabet")?;
    for &set in &alphabet {
        let set = parse(set).and_then(|set| label::read(&set));
        draft
            .builder
            .set(set.map_err(|fault| within("`alphabet`", fault))?);
    }
    let declared = draft.builder.states();
    draft.certain.states = declared > 0;

    let all_accept = reading.options().all_accept;
    let mut required = |key: &str| match object.take(key)?.filter(|value| value.get() != "null") {
        None if key == "accepting" && all_accept => Ok(RawValue::NULL),
        None => bail!("an automaton needs the key `{key}`"),
        Some(value) => Ok(value),
    };
    for (key, mark) in ["initial", "accepting"]
        .into_iter()
        .zip([Draft::set_initial, Draft::set_accepting])
    {
        for state in list(required(key)?)? {
            mark(
                &mut draft,
                &name(state).map_err(|fault| within(&format!("`{key}`"), fault))?,
            );
        }
    }
    let transitions = required("transitions")?;
    if is_object(transitions) {
        table(transitions, &mut draft).map_err(|fault| within("`transitions`", fault))?;
    } else {
        for (triple, number) in triples(transitions)?.into_iter().zip(1..) {
            transition(triple, &mut draft, &mut labels)
                .map_err(|fault| within(&format!("transition {number}"), fault))?;
            reading.check(&draft)?;
        }
    }
    if declared > 0 && draft.builder.states() > declared {
        let name = draft
            .states
            .name_of(State::new(declared))
            .unwrap_or_default();
        reading.warn(
            line,
            format!("uses a state that `states` does not list: `{name:.40}`"),
        );
    }
    if let Some(symbol) = unlisted(&alphabet, &labels) {
        reading.warn(
            line,
            format!("uses a symbol that `alphabet` does not list: `{symbol:.40}`"),
        );
    }
    let unknown = object.unknown().join("`, `");
    if !unknown.is_empty() {
        reading.warn(line, format!("`{unknown:.80}` is not known and is ignored"));
    }
    Ok(draft)
}

/// The first label that is a name, and is missing from an alphabet of names.
fn unlisted(alphabet: &[&RawValue], labels: &Interner<Label>) -> Option<String> {
    let listed: HashSet<_> = alphabet
        .iter()
        .map(|symbol| name(symbol).ok())
        .collect::<Option<_>>()?;
    let used = labels.entries().filter_map(|(text, _)| {
        name(serde_json::from_str(&text).ok()?)
            .ok()
            .map(String::from)
    });
    used.filter(|symbol| {
        !listed.is_empty() && !symbol.is_empty() && !listed.contains(symbol.as_str())
    })
    .min()
}

fn is_object(value: &RawValue) -> bool {
    value.get().starts_with('{')
}

/// Transitions as automata-lib has them: for each state and each symbol, a target or a list of them.
fn table(transitions: &RawValue, draft: &mut Draft) -> Result<(), Fault> {
    let entries = |value| {
        let Object(entries) = parse(value)?;
        match entries.iter().map(|(key, _)| key).duplicates().next() {
            Some(key) => {
                bail!("the key `{key:.40}` is there twice; for several targets, give a list")
            }
            None => Ok(entries),
        }
    };
    for (source, row) in entries(transitions)? {
        if !is_object(row) {
            bail!(
                "expected an object of symbols and their targets for `{source:.40}`, found {:.40}",
                row.get()
            );
        }
        draft.state(&source);
        for (symbol, targets) in entries(row)? {
            for target in list(targets)? {
                draft.add(
                    &source,
                    Some(&*symbol).filter(|symbol| !symbol.is_empty()),
                    &name(target)?,
                );
            }
        }
    }
    Ok(())
}

fn triples(transitions: &RawValue) -> Result<Vec<[&RawValue; 3]>, Fault> {
    // Going through them one by one is slower, and finds the one at fault.
    parse(transitions).or_else(|_| {
        let triple = |(item, number): (_, u64)| match parse(item).ok().or_else(|| fields(item)) {
            Some(triple) => Ok(triple),
            None => {
                bail!(
                    "in transition {number}: expected [source, symbol, target], found {:.60}",
                    item.get()
                )
            }
        };
        list(transitions)?
            .into_iter()
            .zip(1..)
            .map(triple)
            .collect()
    })
}

/// A transition such as `{"from": 0, "symbol": "a", "to": 1}`, with no other key.
fn fields(item: &RawValue) -> Option<[&RawValue; 3]> {
    let mut object: Object = parse(item).ok()?;
    let names: [&[&str]; 3] = [
        &["from", "source", "src", "fromstate", "state"],
        &["symbol", "input", "label", "read", "on"],
        &[
            "to",
            "target",
            "dst",
            "dest",
            "destination",
            "tostate",
            "next",
            "nextstate",
        ],
    ];
    let [source, symbol, target] = names.map(|names| object.take_any(names).ok().flatten());
    object.0.is_empty().then_some([source?, symbol?, target?])
}

/// `labels` knows each label by its text in the file.
fn transition(
    [source, symbol, target]: [&RawValue; 3],
    draft: &mut Draft,
    labels: &mut Interner<Label>,
) -> Result<(), Fault> {
    let (source, target) = (draft.state(&name(source)?), draft.state(&name(target)?));
    let label = match labels.get(symbol.get()) {
        Some(label) => label,
        None => {
            let label = match parse(symbol)? {
                Value::Array(word) => {
                    let names: Vec<String> = word.iter().map(label::name).try_collect()?;
                    let symbols = names
                        .iter()
                        .filter(|name| !name.is_empty())
                        .map(|name| Symbol::new(name));
                    draft.builder.add_word(source, symbols, target);
                    return Ok(());
                }
                value if value.is_null() || value == "" => Builder::EPSILON,
                value => draft.builder.set(label::read(&value)?),
            };
            labels.intern(symbol.get(), || label)
        }
    };
    draft.builder.add_transition(source, label, target);
    Ok(())
}
