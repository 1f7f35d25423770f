//! Bringing automata to one alphabet, so that their classes can be compared.

use std::borrow::Cow;
use std::sync::Arc;

use crate::alphabet::Minterms;
use crate::row::Rows;
use crate::{Alphabet, Automaton, Class, Dfa, Limits, Nfa, Refusal, State, SymbolSet};

/// For each class of one alphabet, the classes of another that it falls into.
pub(crate) type Pieces = Vec<Vec<Class>>;

/// The coarsest alphabet that respects every set, and each set's classes in it.
pub(crate) fn refine(sets: &[SymbolSet]) -> Result<(Arc<Alphabet>, Pieces), Refusal> {
    let mut minterms = Minterms::default();
    sets.iter()
        .zip(0..)
        .for_each(|(set, label)| minterms.add_set(label, set));
    let (alphabet, carried) = minterms.finish()?;
    let mut pieces = vec![Vec::new(); sets.len()];
    for (class, labels) in Class::range(carried.len()).zip(carried) {
        labels
            .into_iter()
            .for_each(|label| pieces[label as usize].push(class));
    }
    Ok((Arc::new(alphabet), pieces))
}

/// The same automata over one alphabet: all their symbols, in the coarsest classes that respect
/// each. Assignments range over the union of the variables.
pub(crate) fn align<'a>(
    automata: &[&'a Automaton],
    limits: &Limits,
) -> Result<Vec<Cow<'a, Automaton>>, Refusal> {
    if automata
        .windows(2)
        .all(|pair| pair[0].alphabet() == pair[1].alphabet())
    {
        return Ok(automata
            .iter()
            .map(|&automaton| Cow::Borrowed(automaton))
            .collect());
    }
    let sets: Vec<SymbolSet> = automata
        .iter()
        .flat_map(|automaton| automaton.alphabet().sets())
        .collect();
    let (alphabet, pieces) = refine(&sets)?;
    let mut pieces = &pieces[..];
    let aligned = automata.iter().map(|&automaton| {
        let own = pieces
            .split_off(..automaton.alphabet().class_count())
            .expect("there is a set for each class");
        if *automaton.alphabet() == alphabet {
            return Ok(Cow::Borrowed(automaton));
        }
        automaton
            .relabel(alphabet.clone(), own, limits)
            .map(Cow::Owned)
    });
    aligned.collect()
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
        limits.admit(0, 28 * count)?;
        let mut edges = Vec::with_capacity(count);
        for (source, class, target) in self.edges() {
            edges.extend(
                pieces_of(class)
                    .iter()
                    .map(|&piece| (source, piece, target)),
            );
        }
        Ok(Nfa::assemble(
            alphabet,
            self.initial().to_vec(),
            self.accepting().to_vec(),
            &edges,
        )
        .into())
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
        let mut kept = vec![None; joint.class_count()];
        pieces
            .drain(self.alphabet().class_count()..)
            .flatten()
            .for_each(|class| kept[class] = Some(class));
        kept.iter_mut()
            .flatten()
            .zip(0..)
            .for_each(|(class, number)| *class = Class(number));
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
        let (sink, classes) = (State::new(self.states()), self.alphabet.class_count());
        let cells = (self.states() + 1).saturating_mul(classes);
        limits.admit(0, cells.saturating_mul(8))?;
        let mut targets = vec![sink; cells];
        for (state, cells) in
            State::range(self.states()).zip(targets.chunks_exact_mut(classes.max(1)))
        {
            self.row(state)
                .iter()
                .for_each(|(class, target)| cells[class] = target);
        }
        let accepting = [&self.accepting[..], &[false]].concat();
        Ok(Self::assemble(
            self.alphabet.clone(),
            self.start,
            accepting,
            Rows {
                targets,
                ..Rows::default()
            },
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
        Ok(Self(
            align(&[left, right], limits)?
                .try_into()
                .expect("two went in"),
        ))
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
