//! Words, alphabets and homomorphisms as they are typed on the command line. Whether `ab` is one
//! symbol or two depends on the automaton that it is meant for.

use anyhow::{Context, Result};
use itertools::Itertools;
use nerode_automata::{Alphabet, Automaton, Limits, Refusal, Symbol, SymbolSet, Word};

/// A word as it is typed. Over an alphabet of characters, each character is a symbol. Otherwise it
/// is names with spaces or commas between them, or a JSON list of names.
pub fn word(text: &str, alphabet: &Alphabet) -> Word {
    if text == "ε" && !has_symbol(alphabet, text) {
        return Vec::new();
    }
    if alphabet.has_only_chars() {
        return characters(text);
    }
    if let Some(word) = json_word(text, alphabet) {
        return word;
    }
    if has_symbol(alphabet, text) {
        return vec![alphabet.symbol_named(text)];
    }

    let mut word = Vec::new();
    for part in text.split_whitespace() {
        // The name of a symbol may itself have a comma.
        if has_symbol(alphabet, part) {
            word.push(alphabet.symbol_named(part));
        } else {
            let names = part.split(',').filter(|name| !name.is_empty());
            word.extend(names.flat_map(|name| name_or_characters(name, alphabet)));
        }
    }
    word
}

fn has_symbol(alphabet: &Alphabet, name: &str) -> bool {
    alphabet.class_of(&alphabet.symbol_named(name)).is_some()
}

fn characters(text: &str) -> Word {
    text.chars().map(Symbol::from).collect()
}

/// The word, if the text is a JSON list of names.
fn json_word(text: &str, alphabet: &Alphabet) -> Option<Word> {
    let names: Vec<String> = serde_json::from_str(text).ok()?;
    Some(
        names
            .iter()
            .map(|name| alphabet.symbol_named(name))
            .collect(),
    )
}

/// The symbol of this name, unless the alphabet lacks that and has each of its characters.
fn name_or_characters(name: &str, alphabet: &Alphabet) -> Word {
    let letters = characters(name);
    let is_known = |letter: &Symbol| alphabet.class_of(letter).is_some();
    if !has_symbol(alphabet, name) && letters.iter().all(is_known) {
        letters
    } else {
        vec![alphabet.symbol_named(name)]
    }
}

/// The value of `--alphabet`.
pub enum GivenAlphabet<'a> {
    /// A class such as `[a-z]`, or names with commas or spaces between them.
    Listed(SymbolSet),
    /// Any other text. It stands for its characters, unless the automaton has a symbol of this
    /// name.
    Characters(&'a str),
}

impl<'a> GivenAlphabet<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        if text.len() > 1 && text.starts_with(['[', '\\']) {
            let class = nerode_formats::regex(text)?;
            Ok(Self::Listed(class.alphabet().symbols()))
        } else if text.len() > 1 && text.contains([',', ' ']) {
            let names = text.split([',', ' ']).filter(|name| !name.is_empty());
            Ok(Self::Listed(SymbolSet::from_names(names)))
        } else {
            Ok(Self::Characters(text))
        }
    }

    /// The automaton with just these symbols for its alphabet.
    pub fn apply_to(&self, automaton: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
        let symbols = self.symbols(&automaton.alphabet().symbols());
        automaton.over(&symbols, limits)
    }

    /// The symbols that it stands for, given those that the language mentions.
    pub fn symbols(&self, mentioned: &SymbolSet) -> SymbolSet {
        match *self {
            Self::Listed(ref symbols) => symbols.clone(),
            Self::Characters(name) if mentioned.names().contains(name) => {
                SymbolSet::from_names([name])
            }
            Self::Characters(text) => SymbolSet::from_ranges(text.chars().map(|c| (c, c))),
        }
    }
}

/// The values of `--map`.
pub struct Homomorphism<'a> {
    mappings: Vec<Mapping<'a>>,
}

impl<'a> Homomorphism<'a> {
    pub fn parse(values: &'a [String]) -> Result<Self> {
        let mut mappings = Vec::new();
        for value in values {
            // Commas separate mappings only if every part is one. Otherwise they are symbols.
            if value.split(',').all(|part| part.contains('=')) {
                for part in value.split(',') {
                    mappings.push(Mapping::parse(part)?);
                }
            } else {
                mappings.push(Mapping::parse(value)?);
            }
        }
        Ok(Self { mappings })
    }

    /// Each symbol with its image, as they are meant for an automaton of this alphabet.
    pub fn over(&self, alphabet: &Alphabet) -> Vec<(Symbol, Word)> {
        self.mappings
            .iter()
            .map(|mapping| {
                (
                    alphabet.symbol_named(mapping.symbol),
                    mapping.image_over(alphabet),
                )
            })
            .collect()
    }
}

/// One `SYMBOL=WORD`.
struct Mapping<'a> {
    symbol: &'a str,
    image: &'a str,
}

impl<'a> Mapping<'a> {
    fn parse(text: &'a str) -> Result<Self> {
        // The symbol may itself be `=`, so the first character is never the separator.
        let separator = text.char_indices().skip(1).find(|&(_, c)| c == '=');
        let (at, _) = separator
            .with_context(|| format!("--map takes SYMBOL=WORD, and `{text}` is not that"))?;

        // Spaces in front of the symbol are dropped, unless the symbol is a space.
        let symbol = match text[..at].trim_start() {
            "" => &text[..at],
            trimmed => trimmed,
        };
        Ok(Self {
            symbol,
            image: &text[at + 1..],
        })
    }

    /// An image is a JSON list of names, names if it has a space, one known name, or else
    /// characters.
    fn image_over(&self, alphabet: &Alphabet) -> Word {
        let text = self.image;
        if let Some(word) = json_word(text, alphabet) {
            word
        } else if text.contains(' ') || alphabet.class_of(&Symbol::new(text)).is_some() {
            let names = text.split_whitespace();
            names.map(|name| alphabet.symbol_named(name)).collect()
        } else {
            word(text, &Alphabet::default())
        }
    }
}
