//! Ruling out pairs in bulk. A language that accepts a word is within none that rejects it.

use std::collections::HashMap;

use nerode_automata::scan::{Scanner, Subset};
use nerode_automata::{Limits, State, Symbol, Word, bits};
use rayon::prelude::*;

use super::load::Language;

/// So many languages run side by side in one scanner, as so many words of bits.
const GROUP: usize = 64 * GROUP_WORDS;
const GROUP_WORDS: usize = 4;

/// For each word, the set of the languages that accept it. A word that takes too long is left out.
pub fn acceptors(languages: &[Language], words: &[Word], limits: &Limits) -> Vec<Vec<u64>> {
    let (mut symbols, mut numbers) = (Vec::<&Symbol>::new(), HashMap::new());
    let mut letter = |symbol| {
        *numbers.entry(symbol).or_insert_with(|| {
            symbols.push(symbol);
            symbols.len() - 1
        })
    };
    let words: Vec<Vec<usize>> = words.iter().map(|word| word.iter().map(&mut letter).collect()).collect();
    let scan = |group: &[Language]| -> Vec<Option<[u64; GROUP_WORDS]>> {
        let classes = |language: &Language| {
            symbols.iter().map(|symbol| language.automaton.alphabet().class_of(symbol)).collect()
        };
        let parts = group.iter().map(|language| (&language.automaton, classes(language)));
        let mut scanner = Scanner::new(parts, symbols.len(), false, limits);
        let run = |word: &Vec<usize>| {
            let limits = limits.restarted();
            let mut end = Subset::START;
            for &letter in word {
                end = scanner.step(end, letter);
                scanner.check_time(&limits).ok()?;
            }
            let mut accepted = [0; _];
            scanner.accepted(end).iter().for_each(|&part| bits::insert(&mut accepted, State(part)));
            Some(accepted)
        };
        words.iter().map(run).collect()
    };
    let by_group: Vec<_> = languages.par_chunks(GROUP).map(scan).collect();
    (0..words.len())
        .into_par_iter()
        .filter_map(|word| by_group.iter().map(|group| group[word]).collect::<Option<Vec<_>>>())
        .map(|groups| groups.into_flattened())
        .collect()
}
