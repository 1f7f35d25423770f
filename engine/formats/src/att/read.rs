//! Reading one automaton of AT&T text. What a label means depends on which tool wrote the file, so
//! a first pass looks for signs of that.

use nerode_automata::{Builder, Label, Setting, Symbol};

use super::rows::{MAX_FIELDS, Rows};
use crate::SymbolTable;
use crate::text::{
    AtLine, Draft, FST_EPSILON, Fault, Interner, Reading, bail, is_fst_special, is_numeral,
    zero_as_epsilon_warning,
};

/// HFST's names for what would break a line into fields.
pub const ESCAPES: [(&str, &str); 3] = [("@_SPACE_@", " "), ("@_TAB_@", "\t"), ("@_COLON_@", ":")];
/// How HFST, and neither of the others, writes the weight that means nothing.
pub const HFST_ZERO: &str = "0.000000";

/// What the first pass finds out about a text.
#[derive(Default)]
struct Signs {
    /// A label is no numeral, so labels are names.
    has_names: bool,
    /// Something that only foma and HFST write. They start in state 0, and OpenFst on the first
    /// line.
    starts_at_zero: bool,
    /// An arc has no output, as OpenFst writes acceptors.
    has_three_columns: bool,
    has_state_zero: bool,
    /// The first line with the label 0.
    first_zero: Option<usize>,
    /// A label is not a name of the symbol table.
    is_beyond_table: bool,
}

impl Signs {
    fn of(text: &str, table: Option<&SymbolTable>, is_later: bool) -> Self {
        let mut signs = Self {
            starts_at_zero: is_later || text.trim_end().ends_with("--"),
            ..Self::default()
        };
        let mut rows = Rows::new(text);
        let mut first_is_zero = None;
        while let Some((line, row)) = rows.advance() {
            signs.has_state_zero |= row[0] == "0";
            signs.starts_at_zero |= row.last() == Some(&HFST_ZERO)
                || row.get(2).is_some_and(|label| {
                    label.len() > 2 && label.starts_with('@') && label.ends_with('@')
                });
            if let Some(&label) = row.get(2) {
                signs.has_names |= !is_numeral(label);
                signs.has_three_columns |= row.len() == 3;
                if label == "0" {
                    signs.first_zero.get_or_insert(line);
                }
                signs.is_beyond_table |= table.is_some_and(|table| table.number(label).is_none());
            }
            // If the first line is of state 0 and labels are names, all tools read the text alike.
            let starts_with_zero = *first_is_zero.get_or_insert(signs.has_state_zero);
            if starts_with_zero && signs.has_names {
                break;
            }
        }
        signs
    }
}

pub fn automaton(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    let table = symbol_table(reading)?;
    let signs = Signs::of(text, table.as_ref(), reading.is_later());
    let mut draft = reading.draft();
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
    let mut labels = Labels {
        known: Interner::default(),
        table,
        signs,
        zero_is_epsilon,
    };
    let mut rows = Rows::new(text);
    while let Some((line, row)) = rows.advance() {
        read_row(row, &mut labels, &mut draft).at_line(line)?;
        reading.check(&draft)?;
    }
    reading.emit(first_line, draft)
}

/// The table that the options give, or else the one in a `.syms` file beside the text.
fn symbol_table(reading: &Reading) -> Result<Option<SymbolTable>, Fault> {
    if let Some(given) = &reading.options().symbol_table {
        return Ok(Some(given.clone()));
    }
    let sibling = reading.path().map(|path| path.with_extension("syms"));
    let Some(path) = sibling.filter(|path| path.is_file()) else {
        return Ok(None);
    };
    let table = SymbolTable::load(path).map_err(|problem| problem.to_string())?;
    Ok(Some(table))
}

#[inline]
fn read_row(row: &[&str], labels: &mut Labels, draft: &mut Draft) -> Result<(), Fault> {
    match *row {
        // OpenFst gives this weight to a state that does not accept.
        [name, "Infinity"] => {
            draft.state(state(name)?);
        }
        [name] | [name, _] => {
            check_no_weight(row.get(1))?;
            draft.set_accepting(state(name)?);
        }
        [source, target, input, ref rest @ ..] if row.len() <= MAX_FIELDS => {
            check_acceptor(input, rest)?;
            let label = labels.get(input, &mut draft.builder)?;
            draft.add_labelled(state(source)?, label, state(target)?);
        }
        _ => bail!(
            "a line is `source target label` or a final state, but this one has {} fields",
            row.len()
        ),
    }
    Ok(())
}

/// Checks the fields after the input of an arc. The first is its output, or the weight of an
/// acceptor.
#[inline]
fn check_acceptor(input: &str, rest: &[&str]) -> Result<(), Fault> {
    let Some(&output) = rest.first() else {
        return Ok(());
    };
    if output == input || (FST_EPSILON.contains(&input) && FST_EPSILON.contains(&output)) {
        check_no_weight(rest.get(1))
    } else if rest.len() == 1 && output.contains('.') && output.parse::<f64>().is_ok() {
        check_no_weight(rest.first())
    } else {
        bail!(
            "this is a transducer or has weights: an arc has `{input:.20}` and then \
             `{output:.20}`; only acceptors are read, as `fstproject` or foma's `.u` makes them"
        )
    }
}

/// Whether the label 0 is ε, as for OpenFst, or a symbol, as for foma and HFST.
fn zero_is_epsilon(signs: &Signs, start: &str, reading: &mut Reading) -> Result<bool, Fault> {
    if let Some(choice) = reading.options().zero_is_epsilon {
        return Ok(choice);
    }
    let Some(line) = signs.first_zero else {
        return Ok(false);
    };
    if signs.has_names || signs.starts_at_zero {
        return Ok(false);
    }

    let is_from_open_fst = signs.has_three_columns || start != "0";
    if is_from_open_fst {
        reading.warn(line, zero_as_epsilon_warning());
        return Ok(true);
    }
    let as_epsilon = Setting::AttZero.with_value("epsilon");
    let as_symbol = Setting::AttZero.with_value("symbol");
    let cause = format!(
        "the label 0 is ε for OpenFst and a symbol for foma, and either could have written this; \
         use {as_epsilon} or {as_symbol}"
    );
    Err(cause).at_line(line)
}

/// The labels that have been met, and all that decides what a new one means.
struct Labels {
    known: Interner<Label>,
    table: Option<SymbolTable>,
    signs: Signs,
    zero_is_epsilon: bool,
}

impl Labels {
    #[inline]
    fn get(&mut self, field: &str, builder: &mut Builder) -> Result<Label, Fault> {
        if let Some(label) = self.known.get(field) {
            return Ok(label);
        }
        let label = match self.meaning(field)? {
            Some(name) => builder.symbol(Symbol::new(&name)),
            None => Builder::EPSILON,
        };
        Ok(self.known.intern(field, || label))
    }

    /// The name of a label's symbol, unless it is ε.
    fn meaning(&self, label: &str) -> Result<Option<String>, Fault> {
        let name = match &self.table {
            None if self.zero_is_epsilon && label == "0" => return Ok(None),
            None => label,
            Some(table) => {
                let are_numbers = self.signs.is_beyond_table && !self.signs.has_names;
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
}

/// The number of a state, without leading zeros.
fn state(field: &str) -> Result<&str, Fault> {
    if !is_numeral(field) {
        bail!("a state is a number, but this is `{field:.40}`");
    }
    let all_but_last = field.bytes().take(field.len() - 1);
    let zeros = all_but_last.take_while(|&digit| digit == b'0').count();
    Ok(&field[zeros..])
}

/// Refuses any weight but 0.
fn check_no_weight(weight: Option<&&str>) -> Result<(), Fault> {
    match weight.map(|weight| (weight, weight.parse::<f64>())) {
        None | Some((_, Ok(0.0))) => Ok(()),
        Some((weight, Ok(_))) => bail!(
            "has the weight {weight:.20}, and weights are not supported; `fstmap \
             --map_type=rmweight` removes them"
        ),
        Some((field, Err(_))) => {
            bail!("expected a weight or the end of the line, found `{field:.40}`")
        }
    }
}
