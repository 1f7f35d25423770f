//! Bringing automata to one alphabet, so that their classes can be compared.

use std::borrow::Cow;
use std::sync::Arc;

use crate::alphabet::Minterms;
use crate::nfa::BYTES_PER_EDGE;
use crate::row::Rows;
use crate::{Alphabet, Automaton, Class, Dfa, Limits, Nfa, Refusal, State, SymbolSet};

/// For each class of one alphabet, the classes of another that it falls into.
pub(crate) type Pieces = Vec<Vec<Class>>;

/// The coarsest alphabet that respects every set, and each set's classes in it.
pub(crate) fn refine(sets: &[SymbolSet]) -> Result<(Arc<Alphabet>, Pieces), Refusal> {
    let mut minterms = Minterms::default();
    for (set, label) in sets.iter().zip(0..) {
        minterms.add_set(label, set);
    }
    let (alphabet, labels_of_class) = minterms.finish()?;

    let mut pieces = vec![Vec::new(); sets.len()];
    for (class, labels) in Class::range(labels_of_class.len()).zip(labels_of_class) {
        for label in labels {
            pieces[label as usize].push(class);
        }
    }
    Ok((Arc::new(alphabet), pieces))
}

/// The same automata over one alphabet: all their symbols, in the coarsest classes that respect
/// each. Assignments range over the union of the variables.
pub(crate) fn align<'a>(
    automata: &[&'a Automaton],
    limits: &Limits,
) -> Result<Vec<Cow<'a, Automaton>>, Refusal> {
    let is_aligned = automata
        .windows(2)
        .all(|pair| pair[0].alphabet() == pair[1].alphabet());
    if is_aligned {
        return Ok(automata.iter().copied().map(Cow::Borrowed).collect());
    }

    let sets: Vec<SymbolSet> = automata
        .iter()
        .flat_map(|automaton| automaton.alphabet().sets())
        .collect();
    let (alphabet, pieces) = refine(&sets)?;

    let mut remaining = &pieces[..];
    let mut aligned = Vec::with_capacity(automata.len());
    for &automaton in automata {
        let own = remaining
            .split_off(..automaton.alphabet().class_count())
            .expect("there is a set for each class");
        aligned.push(if *automaton.alphabet() == alphabet {
            Cow::Borrowed(automaton)
        } else {
            Cow::Owned(automaton.relabel(alphabet.clone(), own, limits)?)
        });
    }
    Ok(aligned)
}

impl Automaton {
    /// Replaces each transition by one on each piece of its class.
    pub(crate) fn relabel(
        &self,
        alphabet: Arc<Alphabet>,
        pieces: &[Vec<Class>],
        limits: &Limits,
    ) -> Result<Self, Refusal> {
        let pieces_of = |class: Class| {
            if class == Class::EPSILON {
                &[Class::EPSILON][..]
            } else {
                &pieces[class]
            }
        };
        let count: usize = self
            .edges()
            .map(|(_, class, _)| pieces_of(class).len())
            .sum();
        limits.admit(0, BYTES_PER_EDGE * count)?;

        let mut edges = Vec::with_capacity(count);
        for (source, class, target) in self.edges() {
            edges.extend(
                pieces_of(class)
                    .iter()
                    .map(|&piece| (source, piece, target)),
            );
        }

        let initial = self.initial().to_vec();
        let accepting = self.accepting().to_vec();
        Ok(Nfa::assemble(alphabet, initial, accepting, &edges).into())
    }

    /// Replaces the symbols of each class by others. States stay as they are.
    #[doc(hidden)]
    pub fn map_symbols(
        &self,
        change: impl FnMut(SymbolSet) -> Result<SymbolSet, Refusal>,
        limits: &Limits,
    ) -> Result<Self, Refusal> {
        let sets: Vec<SymbolSet> = self
            .alphabet()
            .sets()
            .into_iter()
            .map(change)
            .collect::<Result<_, _>>()?;
        let (alphabet, pieces) = refine(&sets)?;
        self.relabel(alphabet, &pieces, limits)
    }

    /// The same automaton with exactly these symbols as its alphabet. Transitions on other symbols
    /// are dropped.
    pub fn over(&self, symbols: &SymbolSet, limits: &Limits) -> Result<Self, Refusal> {
        let mut sets = self.alphabet().sets();
        sets.push(symbols.clone());
        let (joint, mut pieces) = refine(&sets)?;

        // The joint classes that lie within `symbols` are kept, and numbered again without gaps.
        let mut kept = vec![None; joint.class_count()];
        for class in pieces.drain(self.alphabet().class_count()..).flatten() {
            kept[class] = Some(class);
        }
        for (class, number) in kept.iter_mut().flatten().zip(0..) {
            *class = Class(number);
        }

        for own in &mut pieces {
            *own = own.iter().filter_map(|&piece| kept[piece]).collect();
        }
        let alphabet = if kept.contains(&None) {
            Arc::new(joint.merge(&kept))
        } else {
            joint
        };
        self.relabel(alphabet, &pieces, limits)
    }
}

impl Dfa {
    /// With a transition for every state and class: the missing ones lead to a new last state that
    /// rejects everything. A complete automaton with a start state is returned as it is.
    pub fn completed(&self, limits: &Limits) -> Result<Self, Refusal> {
        if self.table().is_some() && self.start().is_some() {
            return Ok(self.clone());
        }

        let sink = State::new(self.states());
        let classes = self.alphabet.class_count();
        let cells = (self.states() + 1).saturating_mul(classes);
        limits.admit(0, cells.saturating_mul(8))?;

        // One loop takes all transitions, since one for each row would be mispredicted. For that it
        // has to know how many rows end before each.
        let mut ending = vec![0u32; self.transitions() + 1];
        for &end in &self.rows.ends {
            ending[end as usize] += 1;
        }
        let mut table = vec![sink; cells];
        let mut source = 0;
        let transitions = self.rows.classes.iter().zip(&self.rows.targets);
        for ((class, &target), ended) in transitions.zip(ending) {
            source += ended as usize;
            table[source * classes + class.index()] = target;
        }

        let accepting = [&self.accepting[..], &[false]].concat();
        Ok(Self::assemble(
            self.alphabet.clone(),
            self.start,
            accepting,
            Rows::of_table(table),
        ))
    }
}

/// Two automata over one alphabet: the input of equivalence and of inclusion.
#[derive(Clone, Debug)]
pub struct Pair<'a>([Cow<'a, Automaton>; 2]);

impl<'a> Pair<'a> {
    /// Brings two automata to one alphabet.
    pub fn new(
        left: &'a Automaton,
        right: &'a Automaton,
        limits: &Limits,
    ) -> Result<Self, Refusal> {
        let aligned = align(&[left, right], limits)?;
        Ok(Self(aligned.try_into().expect("two went in")))
    }

    /// The first automaton. Inclusion asks whether the second accepts all that it does.
    pub fn left(&self) -> &Automaton {
        &self.0[0]
    }

    /// The second automaton.
    pub fn right(&self) -> &Automaton {
        &self.0[1]
    }

    /// The alphabet of both.
    pub fn alphabet(&self) -> &Arc<Alphabet> {
        self.left().alphabet()
    }
}
