//! The exact JSON form of a set of symbols. Its size grows with the number of ranges, and not with
//! the number of characters in them.

use nerode_automata::{Refusal, SymbolSet};
use serde_json::{Map, Value, json};

use super::fault::{Fault, bail};
use super::formula;

/// Whole numbers below this are exact as floating-point numbers.
const MAX_EXACT_FLOAT: f64 = 1e15;

/// A state or a symbol: a string, or a whole number for its numeral.
pub fn name(value: &Value) -> Result<String, Fault> {
    match value {
        Value::String(name) => Ok(name.clone()),
        Value::Number(number) if !number.is_f64() => Ok(number.to_string()),
        // A data frame writes 1 as 1.0 if its column has a missing value.
        Value::Number(number)
            if let Some(whole) = number
                .as_f64()
                .filter(|value| value.fract() == 0.0 && value.abs() < MAX_EXACT_FLOAT) =>
        {
            Ok((whole as i64).to_string())
        }
        _ => bail!(
            "expected a string or a whole number, found {:.40}",
            value.to_string()
        ),
    }
}

/// The items of an array. Any other value stands for itself, and null for nothing.
pub fn list(value: &Value) -> &[Value] {
    match value {
        Value::Array(items) => items,
        Value::Null => &[],
        single => std::slice::from_ref(single),
    }
}

/// The name of a single symbol, or an object with `ranges`, `names` and `formula`.
pub fn write(set: &SymbolSet) -> Result<Value, Refusal> {
    if set.listed_len() == 1
        && set.formula().is_none()
        && let Some(symbol) = set.listed().next()
    {
        return Ok(symbol.to_string().into());
    }
    let mut fields = Map::new();
    if !set.ranges().is_empty() {
        fields.insert("ranges".into(), json!(set.ranges()));
    }
    if set.names().len() > 0 {
        fields.insert("names".into(), set.names().collect());
    }
    if let Some(formula) = set.formula() {
        fields.insert("formula".into(), formula::write(formula)?.into());
    }
    Ok(fields.into())
}

/// The inverse of [`write()`].
pub fn read(value: &Value) -> Result<SymbolSet, Fault> {
    let mut set = match value.get("formula") {
        Some(text) => formula::parse(&name(text)?)?.into(),
        None => SymbolSet::default(),
    };
    let Value::Object(fields) = value else {
        insert_symbol(value, &mut set)?;
        return Ok(set);
    };
    for (key, items) in fields.iter().filter(|(key, _)| *key != "formula") {
        for item in list(items) {
            match key.as_str() {
                "names" => insert_symbol(item, &mut set)?,
                "ranges" => insert_range(item, &mut set)?,
                _ => bail!(
                    "a set of symbols has `ranges`, `names` and `formula`, and not `{key:.40}`"
                ),
            }
        }
    }
    Ok(set)
}

fn insert_range(value: &Value, set: &mut SymbolSet) -> Result<(), Fault> {
    match serde_json::from_value::<(char, char)>(value.clone()) {
        Ok((first, last)) if first <= last => set.insert_range(first, last),
        _ => bail!(
            "a range is two characters in order, such as [\"a\", \"z\"], but this is {:.40}",
            value.to_string()
        ),
    }
    Ok(())
}

fn insert_symbol(value: &Value, set: &mut SymbolSet) -> Result<(), Fault> {
    match name(value)? {
        name if name.is_empty() => bail!("a symbol cannot be the empty string"),
        name => set.insert(&name),
    }
    Ok(())
}
