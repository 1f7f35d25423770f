//! Labels that stand for something else than their names: code points, or words.

use nerode_automata::{Automaton, Limits, Refusal, Setting, Symbol, SymbolSet, build};

use crate::{ReadOptions, Symbols};

/// The memory to allow for each character that becomes a name. The name is copied several times on
/// its way into the new alphabet.
const BYTES_PER_NUMERAL: usize = 128;

/// Gives an automaton that has just been read the meaning that the options ask for.
pub(crate) fn interpret(
    automaton: Automaton,
    options: &ReadOptions,
    limits: &Limits,
) -> Result<Automaton, Refusal> {
    let automaton = if options.all_accept {
        automaton.with_all_accepting()
    } else {
        automaton
    };
    match options.symbols {
        Symbols::Names => Ok(automaton),
        Symbols::Codes => automaton.map_symbols(numerals_to_characters, limits),
        Symbols::Words => {
            let spelled =
                |name: &str| (Symbol::new(name), name.chars().map(Symbol::from).collect());
            let images: Vec<_> = automaton
                .alphabet()
                .symbols()
                .names()
                .map(spelled)
                .collect();
            build::homomorphism(&automaton, &images, limits)
        }
    }
}

/// Replaces each character by the numeral of its code point.
pub(crate) fn encode(automaton: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
    let symbols = automaton.alphabet().symbols().listed_len();
    limits.admit(0, BYTES_PER_NUMERAL * symbols)?;
    automaton.map_symbols(characters_to_numerals, limits)
}

/// Replaces each symbol that is a numeral by the character with that code point.
fn numerals_to_characters(set: SymbolSet) -> Result<SymbolSet, Refusal> {
    let mut decoded = only_formula(&set);
    for &(first, last) in set.ranges() {
        // A single digit is a numeral too. The characters on either side of the digits stay.
        decoded.insert_range(first, last.min('/'));
        decoded.insert_range(first.max(':'), last);
        let first_digit = first.max('0');
        let last_digit = last.min('9');
        if first_digit <= last_digit {
            let character = |digit: char| char::from(digit as u8 - b'0');
            decoded.insert_range(character(first_digit), character(last_digit));
        }
    }

    for name in set.names() {
        if !has_only_digits(name) {
            decoded.insert(name);
            continue;
        }
        let Some(c) = name.parse().ok().and_then(char::from_u32) else {
            let as_codes = Setting::Symbols.with_value("codes");
            let cause =
                format!("the symbol {name} is not a code point; read it without {as_codes}");
            return Err(Refusal::Unsupported(cause));
        };
        decoded.insert_range(c, c);
    }
    Ok(decoded)
}

fn characters_to_numerals(set: SymbolSet) -> Result<SymbolSet, Refusal> {
    if let Some(numeral) = set.names().find(|name| has_only_digits(name)) {
        let write_codes = Setting::WriteCodes;
        return Err(Refusal::Unsupported(format!(
            "the symbol {numeral} would read back as a code point; write it without {write_codes}"
        )));
    }

    let mut encoded = only_formula(&set);
    for symbol in set.listed() {
        let name = match symbol.as_char() {
            Some(c) => u32::from(c).to_string(),
            None => symbol.to_string(),
        };
        encoded.insert(&name);
    }
    Ok(encoded)
}

fn has_only_digits(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_digit())
}

/// The Boolean assignments of a set, without its characters and names.
fn only_formula(set: &SymbolSet) -> SymbolSet {
    set.formula()
        .cloned()
        .map_or_else(SymbolSet::default, SymbolSet::from)
}
