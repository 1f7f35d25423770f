//! The coarsest classes that respect a collection of overlapping labels.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use itertools::Itertools;
use smol_str::SmolStr;

use super::diagram::Diagram;
use super::order::{after, name_order};
use super::symbol::Kind;
use super::{Alphabet, Symbol, SymbolSet};
use crate::{Class, Refusal};

/// Collects labelled symbols. Two symbols end in one class when they carry the same labels.
#[derive(Default)]
pub(crate) struct Minterms {
    /// At a code point, a label's range opens (+1) or has closed (-1).
    boundaries: Vec<(u32, u32, i32)>,
    names: Vec<(SmolStr, u32)>,
    formulas: Vec<(Diagram, u32)>,
}

impl Minterms {
    pub fn add_symbol(&mut self, label: u32, symbol: &Symbol) {
        match &symbol.0 {
            Kind::Char(c) => self.add_range(label, *c, *c),
            Kind::Name(name) => self.names.push((name.clone(), label)),
            Kind::Assignment(values) => self.formulas.push((Diagram::cube(values), label)),
        }
    }

    pub fn add_set(&mut self, label: u32, set: &SymbolSet) {
        for &(first, last) in &set.ranges {
            self.add_range(label, first, last);
        }
        self.names
            .extend(set.names.iter().map(|name| (name.clone(), label)));
        self.formulas
            .extend(set.formula.iter().map(|formula| (formula.0.clone(), label)));
    }

    fn add_range(&mut self, label: u32, first: char, last: char) {
        self.boundaries
            .extend([(first as u32, label, 1), (after(last), label, -1)]);
    }

    /// The alphabet, and for each of its classes the labels that it carries, sorted.
    pub fn finish(mut self) -> Result<(Alphabet, Vec<Vec<u32>>), Refusal> {
        let mut alphabet = Alphabet::default();
        // Symbols are visited in order, so classes are numbered by their least symbols.
        let mut classes = LabelSets::default();
        let mut labels = Vec::new();

        self.boundaries.sort_unstable();
        let mut open = BTreeMap::new();
        for (here, next) in self.boundaries.chunk_by(|a, b| a.0 == b.0).tuple_windows() {
            for &(_, label, change) in here {
                let depth = open.entry(label).or_insert(0);
                *depth += change;
                if *depth == 0 {
                    open.remove(&label);
                }
            }
            if !open.is_empty() {
                labels.clear();
                labels.extend(open.keys());
                // Only the code point before U+E000 is not a character.
                let [first, last] = [here[0].0, next[0].0 - 1]
                    .map(|code| char::from_u32(code).unwrap_or('\u{d7ff}'));
                alphabet.push_span(first, last, Class(classes.intern(&labels)));
            }
        }

        self.names
            .sort_by(|a, b| name_order(&a.0, &b.0).then(a.1.cmp(&b.1)));
        alphabet.names.reserve(self.names.len());
        for same in self.names.chunk_by(|a, b| a.0 == b.0) {
            labels.clear();
            labels.extend(same.iter().map(|(_, label)| label).dedup());
            alphabet
                .names
                .push((same[0].0.clone(), Class(classes.intern(&labels))));
        }

        if !self.formulas.is_empty() {
            let mut region_labels = LabelSets::default();
            let regions = overlay(&self.formulas, &mut region_labels)?;
            alphabet.assignments =
                regions.map(|region| Some(classes.intern(&region_labels.sets[region? as usize])));
        }

        alphabet.classes = Class::range(classes.sets.len()).collect();
        Ok((alphabet, classes.sets))
    }
}

/// A diagram that sends each assignment to the set of labels whose formulas it satisfies.
/// Halves are overlaid first, so that a large diagram is not walked once for each of many formulas.
fn overlay(formulas: &[(Diagram, u32)], sets: &mut LabelSets) -> Result<Diagram, Refusal> {
    if let [(formula, label)] = formulas {
        return Ok(formula.map(|satisfied| satisfied.map(|_| sets.intern(&[*label]))));
    }
    let (front, back) = formulas.split_at(formulas.len() / 2);
    let (front, back, mut unions) = (overlay(front, sets)?, overlay(back, sets)?, HashMap::new());
    front.zip(&back, |a, b| {
        let Some((a, b)) = a.zip(b) else {
            return a.or(b);
        };
        Some(*unions.entry((a, b)).or_insert_with(|| {
            sets.intern(
                &sets.sets[a as usize]
                    .iter()
                    .merge(&sets.sets[b as usize])
                    .copied()
                    .dedup()
                    .collect_vec(),
            )
        }))
    })
}

/// Numbers sets of labels in order of first appearance.
#[derive(Default)]
struct LabelSets {
    sets: Vec<Vec<u32>>,
    numbers: HashMap<Vec<u32>, u32>,
    latest: u32,
}

impl LabelSets {
    fn intern(&mut self, labels: &[u32]) -> u32 {
        if self
            .sets
            .get(self.latest as usize)
            .is_none_or(|latest| latest != labels)
        {
            self.latest = *self.numbers.entry_ref(labels).or_insert_with(|| {
                self.sets.push(labels.to_vec());
                self.sets.len() as u32 - 1
            });
        }
        self.latest
    }
}
