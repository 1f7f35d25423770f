//! One alphabet for all the parts of a language.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{Form, Language};
use crate::align::{Pieces, refine};
use crate::{Alphabet, Automaton, Class, Limits, Refusal, SymbolSet};

/// A language whose parts have been brought to one alphabet: the input of emptiness.
#[derive(Debug)]
pub struct Aligned {
    language: Language,
    alphabet: Arc<Alphabet>,
    /// For each different set, the classes that it falls into.
    pieces: Pieces,
    /// For each set and each automaton of the language, by its address, the position of its first
    /// entry in `pieces`. An automaton has an entry for each of its classes.
    firsts: HashMap<usize, usize>,
}

impl Aligned {
    /// Finds the coarsest classes that respect every set and every automaton.
    pub fn new(language: &Language) -> Result<Arc<Self>, Refusal> {
        let mut sets: Vec<SymbolSet> = Vec::new();
        let mut firsts = HashMap::new();
        let mut known_sets = HashMap::new();
        let mut known_alphabets = HashMap::new();
        for node in language.nodes(|_| false) {
            let next = sets.len();
            let first = match node.form() {
                Form::Character(set) => known_sets.entry(set).or_insert_with(|| {
                    sets.push(set.clone());
                    next
                }),
                Form::Automaton(automaton) => known_alphabets
                    .entry(automaton.alphabet())
                    .or_insert_with(|| {
                        sets.extend(automaton.alphabet().sets());
                        next
                    }),
                _ => continue,
            };
            firsts.insert(node.address(), *first);
        }

        let (alphabet, pieces) = refine(&sets)?;
        Ok(Arc::new(Self {
            language: language.clone(),
            alphabet,
            pieces,
            firsts,
        }))
    }

    /// The language.
    pub fn language(&self) -> &Language {
        &self.language
    }

    /// The alphabet of all its parts.
    pub fn alphabet(&self) -> &Arc<Alphabet> {
        &self.alphabet
    }

    /// The classes of a part that is one character, in order.
    pub fn classes(&self, character: &Language) -> &[Class] {
        &self.pieces[self.firsts[&character.address()]]
    }

    /// The automaton of any part, over the one alphabet.
    pub fn automaton(&self, part: &Language, limits: &Limits) -> Result<Automaton, Refusal> {
        let automaton = part.automaton(limits)?;
        if part.as_automaton().is_some() {
            let pieces = &self.pieces[self.firsts[&part.address()]..];
            return automaton.relabel(self.alphabet.clone(), pieces, limits);
        }

        // A joint class lies within one class of the part, so its least symbol tells which.
        let mut pieces = vec![Vec::new(); automaton.alphabet().class_count()];
        let classes = self.alphabet.classes();
        for (&class, symbol) in classes.iter().zip(self.alphabet.spell(classes)) {
            if let Some(own) = automaton.alphabet().class_of(&symbol) {
                pieces[own].push(class);
            }
        }
        automaton.relabel(self.alphabet.clone(), &pieces, limits)
    }

    /// The automata that must share a word for the language to have one.
    pub fn factors(&self, limits: &Limits) -> Result<Vec<Automaton>, Refusal> {
        let factors = match self.language.form() {
            Form::Intersection(parts) => parts,
            _ => std::slice::from_ref(&self.language),
        };
        factors
            .iter()
            .map(|factor| self.automaton(factor, limits))
            .collect()
    }
}
