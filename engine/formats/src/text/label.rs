//! A set of symbols as JSON, exactly. It costs by its ranges.

use nerode_automata::{Refusal, SymbolSet};
use serde_json::{Map, Value, json};

use super::fault::{Fault, bail};
use super::formula;

/// A state or a symbol: a string, or a whole number for its numeral.
pub fn name(value: &Value) -> Result<String, Fault> {
    match value {
        Value::String(name) => Ok(name.clone()),
        Value::Number(number) if !number.is_f64() => Ok(number.to_string()),
        // A column with a gap in it comes out of a data frame as 1.0.
        Value::Number(number)
            if let Some(whole) = number
                .as_f64()
                .filter(|value| value.fract() == 0.0 && value.abs() < 1e15) =>
        {
            Ok((whole as i64).to_string())
        }
        _ => bail!(
            "expected a string or a whole number, found {:.40}",
            value.to_string()
        ),
    }
}

pub fn list(value: &Value) -> &[Value] {
    match value {
        Value::Array(items) => items,
        Value::Null => &[],
        single => std::slice::from_ref(single),
    }
}

/// The name of a single symbol, or an object with `ranges`, `names` and `formula`.
pub fn write(set: &SymbolSet) -> Result<Value, Refusal> {
    if let (1, None, Some(symbol)) = (set.listed_len(), set.formula(), set.listed().next()) {
        return Ok(symbol.to_string().into());
    }
    let mut fields = Map::new();
    fields.extend((!set.ranges().is_empty()).then(|| ("ranges".into(), json!(set.ranges()))));
    fields.extend((set.names().len() > 0).then(|| ("names".into(), set.names().collect())));
    fields.extend(
        set.formula()
            .map(formula::write)
            .transpose()?
            .map(|text| ("formula".into(), text.into())),
    );
    Ok(fields.into())
}

pub fn read(value: &Value) -> Result<SymbolSet, Fault> {
    let mut set = match value.get("formula") {
        Some(text) => formula::parse(&name(text)?)?.into(),
        None => SymbolSet::default(),
    };
    let Value::Object(fields) = value else {
        return symbol(value, &mut set).map(|()| set);
    };
    for (key, items) in fields.iter().filter(|(key, _)| *key != "formula") {
        for item in list(items) {
            match (
                key.as_str(),
                serde_json::from_value::<(char, char)>(item.clone()),
            ) {
                ("names", _) => symbol(item, &mut set)?,
                ("ranges", Ok((first, last))) if first <= last => set.insert_range(first, last),
                ("ranges", _) => bail!(
                    "a range is two characters in order, such as [\"a\", \"z\"], but this is {:.40}",
                    item.to_string()
                ),
                _ => bail!(
                    "a set of symbols has `ranges`, `names` and `formula`, and not `{key:.40}`"
                ),
            }
        }
    }
    Ok(set)
}

fn symbol(value: &Value, set: &mut SymbolSet) -> Result<(), Fault> {
    match name(value)? {
        name if name.is_empty() => bail!("a symbol cannot be the empty string"),
        name => set.insert(&name),
    }
    Ok(())
}
