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

impl Alphabet {
    /// The alphabet of these symbols, each in a class of its own.
    pub fn from_names<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> Self {
        let mut minterms = Minterms::default();
        for (label, name) in names.into_iter().enumerate() {
            minterms.add_symbol(label as u32, &Symbol::new(name.as_ref()));
        }
        let (alphabet, _) = minterms.finish().expect("only formulas can be too complex");
        alphabet
    }
}

/// The first code point of a label's range, or the first after it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Boundary {
    code: u32,
    label: u32,
    /// 1 where the range opens, and -1 where it has closed.
    change: i32,
}

/// Collects labelled symbols. Two symbols end in one class when they carry the same labels.
#[derive(Default)]
pub(crate) struct Minterms {
    boundaries: Vec<Boundary>,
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
        let boundary = |code, change| Boundary {
            code,
            label,
            change,
        };
        self.boundaries
            .extend([boundary(first as u32, 1), boundary(after(last), -1)]);
    }

    /// The alphabet, and for each of its classes the labels that it carries, sorted.
    pub fn finish(mut self) -> Result<(Alphabet, Vec<Vec<u32>>), Refusal> {
        let mut alphabet = Alphabet::default();
        let mut classes = LabelSets::default();
        let mut scratch = Vec::new();

        // Symbols are visited in order, so classes are numbered by their least symbols.
        self.classify_characters(&mut alphabet, &mut classes, &mut scratch);
        self.classify_names(&mut alphabet, &mut classes, &mut scratch);
        if !self.formulas.is_empty() {
            let mut region_labels = LabelSets::default();
            let regions = overlay(&self.formulas, &mut region_labels)?;
            alphabet.assignments =
                regions.map(|region| Some(classes.intern(&region_labels.sets[region? as usize])));
        }

        alphabet.classes = Class::range(classes.sets.len()).collect();
        Ok((alphabet, classes.sets))
    }

    /// Sweeps over the boundaries. The characters between two of them carry the same labels.
    fn classify_characters(
        &mut self,
        alphabet: &mut Alphabet,
        classes: &mut LabelSets,
        labels: &mut Vec<u32>,
    ) {
        self.boundaries.sort_unstable();
        // For each label, the number of its ranges that are open.
        let mut open = BTreeMap::new();
        for (here, next) in self
            .boundaries
            .chunk_by(|a, b| a.code == b.code)
            .tuple_windows()
        {
            for &Boundary { label, change, .. } in here {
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
                let [first, last] = [here[0].code, next[0].code - 1]
                    .map(|code| char::from_u32(code).unwrap_or('\u{d7ff}'));
                alphabet.push_span(first, last, Class(classes.intern(labels)));
            }
        }
    }

    fn classify_names(
        &mut self,
        alphabet: &mut Alphabet,
        classes: &mut LabelSets,
        labels: &mut Vec<u32>,
    ) {
        self.names
            .sort_by(|(a, a_label), (b, b_label)| name_order(a, b).then(a_label.cmp(b_label)));
        alphabet.names.reserve(self.names.len());
        for same in self.names.chunk_by(|(a, _), (b, _)| a == b) {
            labels.clear();
            labels.extend(same.iter().map(|(_, label)| label).dedup());

            let (name, _) = &same[0];
            let class = Class(classes.intern(labels));
            alphabet.names.push((name.clone(), class));
        }
    }
}

/// A diagram that sends each assignment to the set of labels whose formulas it satisfies.
/// Halves are overlaid first, so that a large diagram is not walked once for each of many formulas.
fn overlay(formulas: &[(Diagram, u32)], sets: &mut LabelSets) -> Result<Diagram, Refusal> {
    if let [(formula, label)] = formulas {
        return Ok(formula.map(|satisfied| satisfied.map(|_| sets.intern(&[*label]))));
    }

    let (front, back) = formulas.split_at(formulas.len() / 2);
    let front = overlay(front, sets)?;
    let back = overlay(back, sets)?;

    let mut unions = HashMap::new();
    front.zip(&back, |a, b| {
        let Some((a, b)) = a.zip(b) else {
            return a.or(b);
        };
        Some(
            *unions
                .entry((a, b))
                .or_insert_with(|| sets.intern_union(a, b)),
        )
    })
}

/// Numbers sets of labels in order of first appearance.
#[derive(Default)]
struct LabelSets {
    sets: Vec<Vec<u32>>,
    numbers: HashMap<Vec<u32>, u32>,
    /// The number that was returned last. Neighbouring symbols often carry the same labels.
    latest: u32,
}

impl LabelSets {
    fn intern(&mut self, labels: &[u32]) -> u32 {
        let latest = self.sets.get(self.latest as usize);
        if latest.is_none_or(|latest| latest != labels) {
            self.latest = *self.numbers.entry_ref(labels).or_insert_with(|| {
                self.sets.push(labels.to_vec());
                self.sets.len() as u32 - 1
            });
        }
        self.latest
    }

    fn intern_union(&mut self, a: u32, b: u32) -> u32 {
        let merged = self.sets[a as usize].iter().merge(&self.sets[b as usize]);
        let union = merged.copied().dedup().collect_vec();
        self.intern(&union)
    }
}
