//! Labels that stand for something else than their names: code points, or words.

use nerode_automata::{Automaton, Limits, Refusal, Setting, Symbol, SymbolSet, build};

use crate::{ReadOptions, Symbols};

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
        Symbols::Codes => decode(&automaton, limits),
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

/// Replaces each symbol that is a numeral by the character with that code point.
fn decode(automaton: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
    let change = |set: SymbolSet| {
        let mut decoded = set
            .formula()
            .cloned()
            .map_or_else(SymbolSet::default, SymbolSet::from);
        for &(first, last) in set.ranges() {
            decoded.insert_range(first, last.min('/'));
            decoded.insert_range(first.max(':'), last);
            let (first, last) = (first.max('0'), last.min('9'));
            if first <= last {
                decoded.insert_range(
                    char::from(first as u8 - b'0'),
                    char::from(last as u8 - b'0'),
                );
            }
        }
        for name in set.names() {
            if name.bytes().all(|byte| byte.is_ascii_digit()) {
                let c = name.parse().ok().and_then(char::from_u32);
                let c = c.ok_or_else(|| {
                    Refusal::Unsupported(format!(
                        "the symbol {name} is not a code point; read it without {as_codes}",
                        as_codes = Setting::Symbols.with_value("codes")
                    ))
                })?;
                decoded.insert_range(c, c);
            } else {
                decoded.insert(name);
            }
        }
        Ok(decoded)
    };
    automaton.map_symbols(change, limits)
}

/// Replaces each character by the numeral of its code point.
pub(crate) fn encode(automaton: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
    // Each character becomes a name, which is copied several times on its way into the new alphabet.
    limits.admit(0, 128 * automaton.alphabet().symbols().listed_len())?;
    let change = |set: SymbolSet| {
        if let Some(numeral) = set
            .names()
            .find(|name| name.bytes().all(|byte| byte.is_ascii_digit()))
        {
            return Err(Refusal::Unsupported(format!(
                "the symbol {numeral} would read back as a code point; write it without {write_codes}",
                write_codes = Setting::WriteCodes
            )));
        }
        let mut encoded = set
            .formula()
            .cloned()
            .map_or_else(SymbolSet::default, SymbolSet::from);
        set.listed().for_each(|symbol| {
            encoded.insert(
                &symbol
                    .as_char()
                    .map_or_else(|| symbol.to_string(), |c| u32::from(c).to_string()),
            )
        });
        Ok(encoded)
    };
    automaton.map_symbols(change, limits)
}
