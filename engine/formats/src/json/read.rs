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
use crate::text::{
    Draft, Fault, Interner, LineCounter, Object, Reading, bail, json_error_cause, label,
};

/// The memory to allow for each byte of text, for the lists of slices and the automaton.
const MEMORY_PER_BYTE: usize = 48;

pub fn values(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    // A file of some other program may be of any size, and need not be strict JSON.
    if !has_our_keys(text) {
        return Err(Fault::no_automaton(&format!(
            "is no automaton: an object needs `initial`, `accepting` and `transitions`; {}",
            crate::options::advice_for_documents()
        )));
    }
    reading.limits.admit(0, MEMORY_PER_BYTE * text.len())?;

    let mut stream = serde_json::Deserializer::from_str(text).into_iter::<&RawValue>();
    let mut lines = LineCounter::default();
    loop {
        let start = text.len() - text[stream.byte_offset()..].trim_start().len();
        let line = lines.advance_to(text, start);
        let Some(value) = stream.next() else {
            return Ok(());
        };
        let value = value.map_err(|error| syntax_error(&error, text))?;
        for item in list(value)? {
            if let Err(fault) = emit(item, line, reading) {
                reading.fail(None, fault.on_line(line));
            }
        }
    }
}

fn syntax_error(error: &serde_json::Error, text: &str) -> Fault {
    let hint = if text.contains('"') {
        ""
    } else {
        "; from Python, write it with json.dump"
    };
    let cause = format!(
        "is not JSON at column {}: {}{hint}",
        error.column(),
        json_error_cause(error)
    );
    Fault::from(cause).on_line(error.line().saturating_sub(1))
}

/// Reads one object, and adds its automaton under its name. A name that cannot be read is ignored.
fn emit(item: &RawValue, line: usize, reading: &mut Reading) -> Result<(), Fault> {
    let mut object: Object = parse(item).unwrap_or_default();
    let name = match object.take("name") {
        Ok(Some(value)) => name(value).ok().map(String::from),
        _ => None,
    };
    let draft = automaton(object, line, reading)?;
    reading.emit_named(name, line, draft)
}

fn parse<'a, T: Deserialize<'a>>(value: &'a RawValue) -> Result<T, Fault> {
    serde_json::from_str(value.get()).map_err(|error| json_error_cause(&error).into())
}

/// The items of an array. Any other value stands for itself, and null for nothing.
fn list(value: &RawValue) -> Result<Vec<&RawValue>, Fault> {
    match value.get() {
        "null" => Ok(Vec::new()),
        text if text.starts_with('[') => parse(value),
        _ => Ok(vec![value]),
    }
}

/// A state or a symbol. Digits, and a string without escapes, are borrowed from the text.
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
    let mut draft = reading.draft();
    for state in optional_list(&mut object, "states")? {
        draft.state(&name(state).map_err(|fault| within("`states`", fault))?);
    }
    let declared = draft.builder.states();
    draft.certain.states = declared > 0;

    let alphabet = optional_list(&mut object, "alphabet")?;
    for &set in &alphabet {
        let set = parse(set).and_then(|set| label::read(&set));
        draft
            .builder
            .set(set.map_err(|fault| within("`alphabet`", fault))?);
    }

    for state in list(required(&mut object, "initial")?)? {
        draft.set_initial(&name(state).map_err(|fault| within("`initial`", fault))?);
    }
    let accepting = if reading.options().all_accept {
        object.take("accepting")?.unwrap_or(RawValue::NULL)
    } else {
        required(&mut object, "accepting")?
    };
    for state in list(accepting)? {
        draft.set_accepting(&name(state).map_err(|fault| within("`accepting`", fault))?);
    }

    let mut labels = Interner::default();
    let transitions = required(&mut object, "transitions")?;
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
        let first_undeclared = State::new(declared);
        let name = draft.states.name_of(first_undeclared).unwrap_or_default();
        let cause = format!("uses a state that `states` does not list: `{name:.40}`");
        reading.warn(line, cause);
    }
    if let Some(symbol) = unlisted(&alphabet, &labels) {
        let cause = format!("uses a symbol that `alphabet` does not list: `{symbol:.40}`");
        reading.warn(line, cause);
    }
    let unknown = object.unknown().join("`, `");
    if !unknown.is_empty() {
        reading.warn(line, format!("`{unknown:.80}` is not known and is ignored"));
    }
    Ok(draft)
}

/// The same fault, with the part of the object that it is in.
fn within(place: &str, fault: Fault) -> Fault {
    format!("in {place}: {}", fault.cause).into()
}

/// The items at a key. There are none if the key is missing, or has no array.
fn optional_list<'a>(object: &mut Object<'a>, key: &str) -> Result<Vec<&'a RawValue>, Fault> {
    let items = object.take(key)?.and_then(|value| parse(value).ok());
    Ok(items.unwrap_or_default())
}

fn required<'a>(object: &mut Object<'a>, key: &str) -> Result<&'a RawValue, Fault> {
    match object.take(key)? {
        Some(value) if value.get() != "null" => Ok(value),
        _ => bail!("an automaton needs the key `{key}`"),
    }
}

/// The first label that is a name, and is missing from an alphabet of names.
fn unlisted(alphabet: &[&RawValue], labels: &Interner<Label>) -> Option<String> {
    let listed: HashSet<_> = alphabet
        .iter()
        .map(|symbol| name(symbol).ok())
        .collect::<Option<_>>()?;
    if listed.is_empty() {
        return None;
    }

    let used = labels.entries().filter_map(|(text, _)| {
        let value = serde_json::from_str(&text).ok()?;
        name(value).ok().map(String::from)
    });
    used.filter(|symbol| !symbol.is_empty() && !listed.contains(symbol.as_str()))
        .min()
}

fn is_object(value: &RawValue) -> bool {
    value.get().starts_with('{')
}

/// Transitions as automata-lib has them: for each state and each symbol, a target or a list of
/// them.
fn table(transitions: &RawValue, draft: &mut Draft) -> Result<(), Fault> {
    let entries = |value| {
        let Object { entries } = parse(value)?;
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
            // The empty string is ε.
            let symbol = (!symbol.is_empty()).then_some(&*symbol);
            for target in list(targets)? {
                draft.add(&source, symbol, &name(target)?);
            }
        }
    }
    Ok(())
}

fn triples(transitions: &RawValue) -> Result<Vec<[&RawValue; 3]>, Fault> {
    if let Ok(triples) = parse(transitions) {
        return Ok(triples);
    }

    // Going through them one by one is slower, but it also takes objects and finds the one at
    // fault.
    let mut triples = Vec::new();
    for (item, number) in list(transitions)?.into_iter().zip(1u64..) {
        let Some(triple) = parse(item).ok().or_else(|| fields(item)) else {
            bail!(
                "in transition {number}: expected [source, symbol, target], found {:.60}",
                item.get()
            );
        };
        triples.push(triple);
    }
    Ok(triples)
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
    object
        .entries
        .is_empty()
        .then_some([source?, symbol?, target?])
}

/// `labels` knows each label by its text in the file.
fn transition(
    [source, symbol, target]: [&RawValue; 3],
    draft: &mut Draft,
    labels: &mut Interner<Label>,
) -> Result<(), Fault> {
    let source = draft.state(&name(source)?);
    let target = draft.state(&name(target)?);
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
