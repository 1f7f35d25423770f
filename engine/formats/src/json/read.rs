//! Reading automata from JSON. Lists of states and transitions stay slices of the text, so a plain
//! name costs no allocation; only the rest becomes a [`Value`].

use std::borrow::Cow;
use std::collections::BTreeMap;

use itertools::Itertools;
use nerode_automata::{Builder, Label, Symbol};
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::label;
use crate::text::{AtLine, Draft, Fault, Interner, Reading, bail, line_of};

type Object<'a> = BTreeMap<String, &'a RawValue>;

const KEYS: [&str; 6] = ["name", "alphabet", "states", "initial", "accepting", "transitions"];

pub fn values(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    // A file of some other program may be of any size, and need not be strict JSON.
    if !super::has_our_keys(text) {
        return Err(Fault::no_automaton(
            "is no automaton: an object needs `initial`, `accepting` and `transitions`",
        ));
    }
    reading.limits.admit(0, 48 * text.len())?;
    let (mut stream, mut line, mut counted) =
        (serde_json::Deserializer::from_str(text).into_iter::<&RawValue>(), 0, 0);
    loop {
        let start = text.len() - text[stream.byte_offset()..].trim_start().len();
        (line, counted) = (line + line_of(&text[counted..], start - counted), start);
        match stream.next() {
            None => return Ok(()),
            Some(Err(error)) => {
                let cause = format!("is not JSON at column {}: {}", error.column(), cause(&error));
                return Err(cause).at_line(error.line().saturating_sub(1));
            }
            Some(Ok(value)) => {
                for item in list(value)? {
                    let object: Object = parse(item).unwrap_or_default();
                    let name = object.get("name").and_then(|value| name(value).ok()).map(String::from);
                    let outcome = automaton(&object, line, reading)
                        .and_then(|draft| reading.emit_named(name, line, draft));
                    outcome.at_line(line).unwrap_or_else(|fault| reading.fail(None, fault));
                }
            }
        }
    }
}

/// What went wrong, without where.
fn cause(error: &serde_json::Error) -> String {
    error.to_string().split(" at line ").next().unwrap_or_default().into()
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
        [b'"', inner @ .., _] if inner.iter().all(|&byte| byte != b'\\') => Ok(text[1..=inner.len()].into()),
        _ => label::name(&parse(value)?).map(Cow::Owned),
    }
}

fn automaton(object: &Object, line: usize, reading: &mut Reading) -> Result<Draft, Fault> {
    let required = |key: &str| {
        let value = object.get(key).copied().filter(|value| value.get() != "null");
        value.ok_or_else(|| format!("an automaton needs the key `{key}`"))
    };
    let optional =
        |key: &str| object.get(key).and_then(|value| parse::<Vec<&RawValue>>(value).ok()).unwrap_or_default();
    let within = |place: &str, fault: Fault| Fault::from(format!("in {place}: {}", fault.cause));
    let (mut draft, mut labels) = (reading.draft(), Interner::default());

    for state in optional("states") {
        draft.state(&name(state).map_err(|fault| within("`states`", fault))?);
    }
    for set in optional("alphabet") {
        let set = parse(set).and_then(|set| label::read(&set));
        draft.builder.set(set.map_err(|fault| within("`alphabet`", fault))?);
    }
    let declared = draft.builder.states();
    for (key, mark) in ["initial", "accepting"].into_iter().zip([Draft::set_initial, Draft::set_accepting]) {
        for state in list(required(key)?)? {
            mark(&mut draft, &name(state).map_err(|fault| within(&format!("`{key}`"), fault))?);
        }
    }
    for (triple, number) in triples(required("transitions")?)?.into_iter().zip(1..) {
        transition(triple, &mut draft, &mut labels)
            .map_err(|fault| within(&format!("transition {number}"), fault))?;
    }
    if declared > 0 && draft.builder.states() > declared {
        reading.warn(line, "uses a state that `states` does not list".into());
    }
    let unknown = object.keys().filter(|key| !KEYS.contains(&key.as_str())).join("`, `");
    if !unknown.is_empty() {
        reading.warn(line, format!("`{unknown:.80}` is not known and is ignored"));
    }
    Ok(draft)
}

fn triples(transitions: &RawValue) -> Result<Vec<[&RawValue; 3]>, Fault> {
    // Going through them one by one is slower, and finds the one at fault.
    parse(transitions).or_else(|_| {
        let triple = |(item, number): (_, u64)| match parse(item) {
            Ok(triple) => Ok(triple),
            Err(_) => {
                bail!("in transition {number}: expected [source, symbol, target], found {:.60}", item.get())
            }
        };
        list(transitions)?.into_iter().zip(1..).map(triple).collect()
    })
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
                    let symbols = names.iter().filter(|name| !name.is_empty()).map(|name| Symbol::new(name));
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
