//! Reading automata from JSON values.

use hashbrown::HashMap;
use itertools::Itertools;
use nerode_automata::{Builder, Label, Symbol};
use serde_json::Value;

use super::label::{self, list, name};
use crate::text::{AtLine, Draft, Fault, Reading, bail, line_of};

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
        (serde_json::Deserializer::from_str(text).into_iter::<Value>(), 0, 0);
    loop {
        let start = text.len() - text[stream.byte_offset()..].trim_start().len();
        (line, counted) = (line + line_of(&text[counted..], start - counted), start);
        match stream.next() {
            None => return Ok(()),
            Some(Err(error)) => {
                let cause = error.to_string();
                let cause = format!(
                    "is not JSON at column {}: {}",
                    error.column(),
                    cause.split(" at line ").next().unwrap_or_default()
                );
                return Err(cause).at_line(error.line().saturating_sub(1));
            }
            Some(Ok(value)) => {
                for object in list(&value) {
                    let name = object.get("name").and_then(|value| name(value).ok());
                    let outcome = automaton(object, line, reading)
                        .and_then(|draft| reading.emit_named(name, line, draft));
                    outcome.at_line(line).unwrap_or_else(|fault| reading.fail(None, fault));
                }
            }
        }
    }
}

fn automaton(object: &Value, line: usize, reading: &mut Reading) -> Result<Draft, Fault> {
    let required = |key: &str| {
        object
            .get(key)
            .filter(|value| !value.is_null())
            .map(list)
            .ok_or_else(|| format!("an automaton needs the key `{key}`"))
    };
    let optional = |key: &str| object.get(key).and_then(Value::as_array).map_or(&[][..], Vec::as_slice);
    let within = |place: &str, fault: Fault| Fault::from(format!("in {place}: {}", fault.cause));
    let (mut draft, mut labels) = (reading.draft(), HashMap::new());

    for state in optional("states") {
        draft.state(&name(state).map_err(|fault| within("`states`", fault))?);
    }
    for set in optional("alphabet") {
        draft.builder.set(label::read(set).map_err(|fault| within("`alphabet`", fault))?);
    }
    let declared = draft.builder.states();
    for (key, mark) in ["initial", "accepting"].into_iter().zip([Draft::set_initial, Draft::set_accepting]) {
        for state in required(key)? {
            mark(&mut draft, &name(state).map_err(|fault| within(&format!("`{key}`"), fault))?);
        }
    }
    for (value, number) in required("transitions")?.iter().zip(1..) {
        transition(value, &mut draft, &mut labels)
            .map_err(|fault| within(&format!("transition {number}"), fault))?;
    }
    if declared > 0 && draft.builder.states() > declared {
        reading.warn(line, "uses a state that `states` does not list".into());
    }
    let unknown = object
        .as_object()
        .into_iter()
        .flat_map(|fields| fields.keys())
        .filter(|key| !KEYS.contains(&key.as_str()))
        .join("`, `");
    if !unknown.is_empty() {
        reading.warn(line, format!("`{unknown:.80}` is not known and is ignored"));
    }
    Ok(draft)
}

fn transition<'a>(
    value: &'a Value,
    draft: &mut Draft,
    labels: &mut HashMap<&'a Value, Label>,
) -> Result<(), Fault> {
    let [source, symbol, target] = list(value) else {
        bail!("expected [source, symbol, target], found {:.60}", value.to_string());
    };
    let (source, target) = (draft.state(&name(source)?), draft.state(&name(target)?));
    let label = match symbol {
        Value::Array(word) => {
            let names: Vec<String> = word.iter().map(name).try_collect()?;
            draft.builder.add_word(
                source,
                names.iter().filter(|name| !name.is_empty()).map(|name| Symbol::new(name)),
                target,
            );
            return Ok(());
        }
        _ if symbol.is_null() || symbol == "" => Builder::EPSILON,
        _ if let Some(&label) = labels.get(symbol) => label,
        _ => *labels.entry(symbol).or_insert(draft.builder.set(label::read(symbol)?)),
    };
    draft.builder.add_transition(source, label, target);
    Ok(())
}
