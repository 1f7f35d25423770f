//! Reading one automaton of AT&T text. What a label means depends on which tool wrote the file, so
//! a first pass looks for signs of that.

use nerode_automata::{Builder, Label, Setting, Symbol};

use super::rows::Rows;
use crate::SymbolTable;
use crate::text::{
    AtLine, FST_EPSILON, Fault, Interner, Reading, bail, is_fst_special, is_numeral,
};

/// HFST's names for what would break a line into fields.
pub const ESCAPES: [(&str, &str); 3] = [("@_SPACE_@", " "), ("@_TAB_@", "\t"), ("@_COLON_@", ":")];
/// How HFST, and neither of the others, writes the weight that means nothing.
pub const HFST_ZERO: &str = "0.000000";

#[derive(Default)]
struct Signs {
    /// A label is no numeral, so labels are names.
    has_names: bool,
    /// Something that only foma and HFST write. They start in state 0, and OpenFst on the first line.
    starts_at_zero: bool,
    has_three_columns: bool,
    has_state_zero: bool,
    first_zero: Option<usize>,
    is_beyond_table: bool,
}

impl Signs {
    fn of(text: &str, table: Option<&SymbolTable>, is_later: bool) -> Self {
        let mut signs = Self {
            starts_at_zero: is_later || text.trim_end().ends_with("--"),
            ..Self::default()
        };
        let (mut rows, mut first_is_zero) = (Rows::new(text), None);
        while let Some((line, row)) = rows.advance() {
            signs.has_state_zero |= row[0] == "0";
            signs.starts_at_zero |= row.last() == Some(&HFST_ZERO)
                || row.get(2).is_some_and(|label| {
                    label.len() > 2 && label.starts_with('@') && label.ends_with('@')
                });
            if let Some(&label) = row.get(2) {
                signs.has_names |= !is_numeral(label);
                signs.has_three_columns |= row.len() == 3;
                signs.first_zero = signs.first_zero.or((label == "0").then_some(line));
                signs.is_beyond_table |= table.is_some_and(|table| table.number(label).is_none());
            }
            // Then every tool agrees on the start and on the labels.
            if *first_is_zero.get_or_insert(signs.has_state_zero) && signs.has_names {
                break;
            }
        }
        signs
    }
}

pub fn automaton(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    let sibling = reading
        .path()
        .map(|path| path.with_extension("syms"))
        .filter(|path| path.is_file());
    let table = match (&reading.options().symbol_table, sibling) {
        (None, Some(path)) => Some(SymbolTable::load(path).map_err(|problem| problem.to_string())?),
        (given, _) => given.clone(),
    };
    let (signs, mut draft) = (
        Signs::of(text, table.as_ref(), reading.is_later()),
        reading.draft(),
    );
    let Some((first_line, first)) = Rows::new(text).advance().map(|(line, row)| (line, row[0]))
    else {
        reading.warn(
            0,
            "has no arc and no final state, which is the empty language".into(),
        );
        return reading.emit(0, draft);
    };
    let start = if signs.starts_at_zero && signs.has_state_zero {
        "0"
    } else {
        first
    };
    let zero_is_epsilon = table.is_none() && zero_is_epsilon(&signs, start, reading)?;

    // The three tools leave states that are in no arc.
    draft.certain.states = true;
    draft.set_initial(state(start).at_line(first_line)?);
    let (mut rows, mut labels) = (Rows::new(text), Interner::<Label>::default());
    while let Some((line, row)) = rows.advance() {
        let mut read_row = || {
            let (source, target, input) = match row[..] {
                [name, "Infinity"] => return state(name).map(|name| _ = draft.state(name)),
                [name] | [name, _] => {
                    return weightless(row.get(1))
                        .and(state(name))
                        .map(|name| draft.set_accepting(name));
                }
                [source, target, input, ..] if row.len() <= 5 => (source, target, input),
                _ => bail!(
                    "a line is `source target label` or a final state, but this one has {} fields",
                    row.len()
                ),
            };
            // A fourth column is the output, or the weight of an acceptor.
            match row.get(3) {
                Some(&output)
                    if output == input
                        || (FST_EPSILON.contains(&input) && FST_EPSILON.contains(&output)) =>
                {
                    weightless(row.get(4))?
                }
                Some(fourth)
                    if row.len() == 4 && fourth.contains('.') && fourth.parse::<f64>().is_ok() =>
                {
                    weightless(Some(fourth))?
                }
                Some(output) => bail!(
                    "this is a transducer or has weights: an arc has `{input:.20}` and then `{output:.20}`; only acceptors are read, as `fstproject` or foma's `.u` makes them"
                ),
                None => {}
            }
            let label = match labels.get(input) {
                Some(label) => label,
                None => {
                    let name = meaning(input, table.as_ref(), &signs, zero_is_epsilon)?;
                    labels.intern(input, || {
                        name.map_or(Builder::EPSILON, |name| {
                            draft.builder.symbol(Symbol::new(&name))
                        })
                    })
                }
            };
            draft.add_labelled(state(source)?, label, state(target)?);
            Ok(())
        };
        read_row().at_line(line)?;
        reading.check(&draft)?;
    }
    reading.emit(first_line, draft)
}

fn zero_is_epsilon(signs: &Signs, start: &str, reading: &mut Reading) -> Result<bool, Fault> {
    Ok(
        match (reading.options().zero_is_epsilon, signs.first_zero) {
            (Some(choice), _) => choice,
            (None, None) => false,
            _ if signs.has_names || signs.starts_at_zero => false,
            (None, Some(line)) if signs.has_three_columns || start != "0" => {
                reading.warn(
                line,
                format!(
                    "the label 0 is read as ε, as OpenFst has it; if it is a symbol, use {as_symbol}",
                    as_symbol = Setting::AttZero.with_value("symbol")
                ),
            );
                true
            }
            (None, Some(line)) => {
                let cause = format!(
                    "the label 0 is ε for OpenFst and a symbol for foma, and either could have written this; use {as_epsilon} or {as_symbol}",
                    as_epsilon = Setting::AttZero.with_value("epsilon"),
                    as_symbol = Setting::AttZero.with_value("symbol")
                );
                return Err(cause).at_line(line);
            }
        },
    )
}

/// The name of a label's symbol, unless it is ε.
fn meaning(
    label: &str,
    table: Option<&SymbolTable>,
    signs: &Signs,
    zero_is_epsilon: bool,
) -> Result<Option<String>, Fault> {
    let name = match table {
        None if zero_is_epsilon && label == "0" => return Ok(None),
        None => label,
        Some(table) => {
            let are_numbers = signs.is_beyond_table && !signs.has_names;
            let number = if are_numbers {
                label.parse().ok()
            } else {
                table.number(label)
            };
            match number.map(|number| (number, table.name(number))) {
                Some((0, _)) => return Ok(None),
                Some((_, Some(name))) => name,
                _ if FST_EPSILON.contains(&label) => label,
                _ => bail!("the label `{label:.40}` is not in the symbol table"),
            }
        }
    };
    let plain = ESCAPES
        .iter()
        .fold(name.to_owned(), |name, (escape, text)| {
            name.replace(escape, text)
        });
    if is_fst_special(&plain) && !FST_EPSILON.contains(&name) {
        bail!("`{name:.40}` is a wildcard or a flag diacritic, and these are not supported");
    }
    Ok((!FST_EPSILON.contains(&name)).then_some(plain))
}

fn state(field: &str) -> Result<&str, Fault> {
    if !is_numeral(field) {
        bail!("a state is a number, but this is `{field:.40}`");
    }
    Ok(&field[field
        .bytes()
        .take(field.len() - 1)
        .take_while(|&digit| digit == b'0')
        .count()..])
}

fn weightless(weight: Option<&&str>) -> Result<(), Fault> {
    match weight.map(|weight| (weight, weight.parse::<f64>())) {
        None | Some((_, Ok(0.0))) => Ok(()),
        Some((weight, Ok(_))) => bail!(
            "has the weight {weight:.20}, and weights are not supported; `fstmap --map_type=rmweight` removes them"
        ),
        Some((field, Err(_))) => {
            bail!("expected a weight or the end of the line, found `{field:.40}`")
        }
    }
}
