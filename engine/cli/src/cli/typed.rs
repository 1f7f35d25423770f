//! Words, alphabets and homomorphisms as they are typed on the command line. Whether `ab` is one
//! symbol or two depends on the automaton that it is meant for.

use anyhow::{Context, Result};
use itertools::Itertools;
use nerode_automata::{Alphabet, Automaton, Limits, Refusal, Symbol, SymbolSet, Word};

/// A word as it is typed. Over an alphabet of characters, each character is a symbol. Otherwise it
/// is names with spaces or commas between them, or a JSON list of names.
pub fn word(text: &str, alphabet: &Alphabet) -> Word {
    let knows = |name: &str| alphabet.class_of(&alphabet.symbol_named(name)).is_some();
    let characters = |text: &str| text.chars().map(Symbol::from).collect_vec();
    if text == "ε" && !knows(text) {
        return Vec::new();
    } else if alphabet.has_only_chars() {
        return characters(text);
    } else if let Ok(names) = serde_json::from_str::<Vec<String>>(text) {
        return names
            .iter()
            .map(|name| alphabet.symbol_named(name))
            .collect();
    } else if knows(text) {
        return vec![alphabet.symbol_named(text)];
    }
    let names = text.split_whitespace().flat_map(|part| {
        if knows(part) {
            vec![part]
        } else {
            part.split(',').filter(|name| !name.is_empty()).collect()
        }
    });
    let symbols = |name: &str| match characters(name) {
        letters
            if !knows(name)
                && letters
                    .iter()
                    .all(|letter| alphabet.class_of(letter).is_some()) =>
        {
            letters
        }
        _ => vec![alphabet.symbol_named(name)],
    };
    names.flat_map(symbols).collect()
}

/// The value of `--alphabet`.
pub enum GivenAlphabet<'a> {
    /// A class such as `[a-z]`, or names with commas or spaces between them.
    Listed(SymbolSet),
    /// A run of characters, or one name if the automaton has that.
    Run(&'a str),
}

impl<'a> GivenAlphabet<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        Ok(if text.len() > 1 && text.starts_with(['[', '\\']) {
            Self::Listed(nerode_formats::regex(text)?.alphabet().symbols())
        } else if text.len() > 1 && text.contains([',', ' ']) {
            Self::Listed(SymbolSet::from_names(
                text.split([',', ' ']).filter(|name| !name.is_empty()),
            ))
        } else {
            Self::Run(text)
        })
    }

    /// The automaton with just these symbols.
    pub fn under(&self, automaton: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
        automaton.over(&self.beside(&automaton.alphabet().symbols()), limits)
    }

    /// Its symbols, for a language that mentions those.
    pub fn beside(&self, mentioned: &SymbolSet) -> SymbolSet {
        match *self {
            Self::Listed(ref symbols) => symbols.clone(),
            Self::Run(name) if mentioned.names().contains(name) => SymbolSet::from_names([name]),
            Self::Run(text) => SymbolSet::from_ranges(text.chars().map(|c| (c, c))),
        }
    }
}

/// The values of `--map`: each symbol with the text of its image.
pub struct Images<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Images<'a> {
    pub fn parse(values: &'a [String]) -> Result<Self> {
        let rules = values.iter().flat_map(|rules| {
            if rules.split(',').all(|rule| rule.contains('=')) {
                rules.split(',').collect()
            } else {
                vec![&**rules]
            }
        });
        let sides = |rule: &'a str| {
            // The symbol may itself be `=`, or a space.
            let sign = rule.char_indices().skip(1).find(|&(_, c)| c == '=');
            let (at, _) =
                sign.with_context(|| format!("--map takes SYMBOL=WORD, and `{rule}` is not that"))?;
            let symbol = Some(rule[..at].trim_start()).filter(|symbol| !symbol.is_empty());
            Ok((symbol.unwrap_or(&rule[..at]), &rule[at + 1..]))
        };
        rules.map(sides).collect::<Result<_>>().map(Self)
    }

    /// An image is a JSON list of names, names if it has a space, one known name, or else characters.
    pub fn over(&self, alphabet: &Alphabet) -> Vec<(Symbol, Word)> {
        let image = |text: &str| match serde_json::from_str::<Vec<String>>(text) {
            Ok(names) => names
                .iter()
                .map(|name| alphabet.symbol_named(name))
                .collect(),
            Err(_) if text.contains(' ') || alphabet.class_of(&Symbol::new(text)).is_some() => text
                .split_whitespace()
                .map(|name| alphabet.symbol_named(name))
                .collect(),
            Err(_) => word(text, &Alphabet::default()),
        };
        self.0
            .iter()
            .map(|&(symbol, text)| (alphabet.symbol_named(symbol), image(text)))
            .collect()
    }
}
