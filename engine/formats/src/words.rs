//! A list of words, one on each line, as the trie of that finite language.

use hashbrown::HashMap;
use nerode_automata::{Builder, Limits, Refusal};

use crate::ReadOptions;
use crate::symbols::interpret;
use crate::text::{Fault, Reading, TextFormat};

/// A symbol for each character.
pub(crate) const CHARACTERS: TextFormat = TextFormat::new("words", &["words"], |text, reading| {
    read(text, reading, |word, symbols| symbols.extend(word.chars()))
});

/// A symbol for each byte of UTF-8.
pub(crate) const BYTES: TextFormat = TextFormat::new("word-bytes", &[], |text, reading| {
    read(text, reading, |word, symbols| {
        symbols.extend(word.bytes().map(char::from))
    })
});

/// The memory to allow for each byte of text, since all its words are held and sorted.
const MEMORY_PER_BYTE: usize = 12;

/// Appends the symbols of a word.
type Spell = fn(&str, &mut Vec<char>);

fn read(text: &str, reading: &mut Reading, spell: Spell) -> Result<(), Fault> {
    reading.limits.admit(0, MEMORY_PER_BYTE * text.len())?;
    let mut words: Vec<&str> = text
        .lines()
        .map(str::trim_ascii)
        .filter(|word| !word.is_empty())
        .collect();
    words.sort_unstable();

    let mut builder = Builder::new();
    build_trie(words, spell, &mut builder, &reading.limits)?;
    let automaton = builder.finish_within(&reading.limits)?;

    // Of the options, only the meaning of symbols applies to a list of words.
    let options = ReadOptions {
        symbols: reading.options().symbols,
        ..ReadOptions::default()
    };
    let automaton = interpret(automaton, &options, &reading.limits)?;
    reading.push(None, Some(0), automaton, None);
    Ok(())
}

/// The words must be sorted. Then each shares with the trie just what it shares with the word
/// before it.
fn build_trie(
    words: Vec<&str>,
    spell: Spell,
    builder: &mut Builder,
    limits: &Limits,
) -> Result<(), Refusal> {
    let root = builder.add_state();
    builder.set_initial(root);

    let mut labels = HashMap::new();
    // The states along the previous word, and its symbols.
    let mut path = vec![root];
    let mut before = Vec::new();
    let mut symbols = Vec::new();
    for word in words {
        symbols.clear();
        spell(word, &mut symbols);
        let shared = symbols
            .iter()
            .zip(&before)
            .take_while(|(a, b)| a == b)
            .count();
        path.truncate(shared + 1);
        for (depth, &c) in symbols.iter().enumerate().skip(shared) {
            let label = *labels
                .entry(c)
                .or_insert_with(|| builder.new_symbol(c.into()));
            path.push(builder.add_state());
            builder.add_transition(path[depth], label, path[depth + 1]);
            limits.admit(0, 2 * builder.footprint())?;
        }
        builder.set_accepting(path[symbols.len()]);
        std::mem::swap(&mut before, &mut symbols);
    }
    Ok(())
}
