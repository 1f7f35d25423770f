//! A list of words, one on each line, as the trie of that finite language.

use hashbrown::HashMap;

use crate::ReadOptions;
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

fn read(text: &str, reading: &mut Reading, spell: fn(&str, &mut Vec<char>)) -> Result<(), Fault> {
    reading.limits.admit(0, 12 * text.len())?;
    let mut words: Vec<&str> = text
        .lines()
        .map(str::trim_ascii)
        .filter(|word| !word.is_empty())
        .collect();
    words.sort_unstable();

    let (mut draft, mut labels) = (reading.draft(), HashMap::new());
    let builder = &mut draft.builder;
    // In sorted order, a word shares with the trie just what it shares with the word before.
    let (mut path, mut before, mut symbols) = (vec![builder.add_state()], Vec::new(), Vec::new());
    builder.set_initial(path[0]);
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
            reading.limits.admit(0, 2 * builder.footprint())?;
        }
        builder.set_accepting(path[symbols.len()]);
        std::mem::swap(&mut before, &mut symbols);
    }
    let automaton = draft.builder.finish_within(&reading.limits)?;
    let options = ReadOptions {
        symbols: reading.options().symbols,
        ..ReadOptions::default()
    };
    reading.push(
        None,
        Some(0),
        crate::symbols::interpret(automaton, &options, &reading.limits)?,
        None,
    );
    Ok(())
}
