//! Replacing symbols by words, forwards and backwards.

use itertools::Itertools;

use crate::align::refine;
use crate::{Automaton, Builder, Class, Limits, Refusal, State, StateSet, Symbol, SymbolSet, Word};

/// The words in which each symbol has been replaced by its image, which may be empty. A symbol
/// without an image stays as it is.
pub fn homomorphism(
    automaton: &Automaton,
    images: &[(Symbol, Word)],
    limits: &Limits,
) -> Result<Automaton, Refusal> {
    require_one_image_each(images)?;

    // Each symbol with an image is given a class of its own.
    let mut sets = automaton.alphabet().sets();
    sets.extend(images.iter().map(|(symbol, _)| SymbolSet::from(symbol)));
    let (alphabet, pieces) = refine(&sets)?;
    let (class_pieces, symbol_pieces) = pieces.split_at(automaton.alphabet().class_count());
    let mut image_of: Vec<Option<&Word>> = vec![None; alphabet.class_count()];
    for (pieces, (_, image)) in symbol_pieces.iter().zip(images) {
        for &piece in pieces {
            image_of[piece] = Some(image);
        }
    }

    // A symbol that is replaced gets no label, so that it leaves the alphabet.
    let mut builder = same_states(automaton);
    let mut labels = Vec::with_capacity(image_of.len());
    for (set, image) in alphabet.sets().into_iter().zip(&image_of) {
        labels.push(match image {
            None => builder.set(set),
            Some(_) => Builder::EPSILON,
        });
    }

    for (source, class, target) in automaton.edges() {
        if class == Class::EPSILON {
            builder.add_transition(source, Builder::EPSILON, target);
        } else {
            for &piece in &class_pieces[class] {
                match image_of[piece] {
                    Some(image) => builder.add_word(source, image.iter().cloned(), target),
                    None => builder.add_transition(source, labels[piece], target),
                }
            }
        }
        let new_states = builder.states() - automaton.states();
        limits.admit(new_states, 2 * builder.footprint())?;
    }
    builder.finish_within(limits)
}

/// The words over the symbols that have an image, whose images are accepted. A DFA gives a DFA.
pub fn inverse_homomorphism(
    automaton: &Automaton,
    images: &[(Symbol, Word)],
    limits: &Limits,
) -> Result<Automaton, Refusal> {
    require_one_image_each(images)?;

    let mut builder = same_states(automaton);
    let mut current = StateSet::new(automaton.states());
    let mut next = StateSet::new(automaton.states());
    for (symbol, image) in images {
        let label = builder.symbol(symbol.clone());
        let classes: Option<Vec<Class>> = image
            .iter()
            .map(|symbol| automaton.alphabet().class_of(symbol))
            .collect();
        let Some(classes) = classes else { continue };

        for source in State::range(automaton.states()) {
            current.clear();
            current.insert(source);
            // The ε-moves stay, so only those within an image are followed here.
            for (position, &class) in classes.iter().enumerate() {
                if position > 0 {
                    current.close(|state| automaton.epsilon(state));
                }
                automaton.step_set(&current, class, &mut next);
                std::mem::swap(&mut current, &mut next);
            }
            for &target in current.members() {
                builder.add_transition(source, label, target);
            }
            limits.admit(0, 2 * builder.footprint())?;
        }
    }

    for (source, class, target) in automaton.edges() {
        if class == Class::EPSILON {
            builder.add_transition(source, Builder::EPSILON, target);
        }
    }
    builder.finish_within(limits)
}

fn require_one_image_each(images: &[(Symbol, Word)]) -> Result<(), Refusal> {
    match images.iter().map(|(symbol, _)| symbol).duplicates().next() {
        Some(symbol) => Err(Refusal::Unsupported(format!(
            "the symbol {symbol} is given two images"
        ))),
        None => Ok(()),
    }
}

/// A builder with the states of an automaton, and none of its transitions.
fn same_states(automaton: &Automaton) -> Builder {
    let mut builder = Builder::new();
    for &accepts in automaton.accepting() {
        let state = builder.add_state();
        if accepts {
            builder.set_accepting(state);
        }
    }
    for &state in automaton.initial() {
        builder.set_initial(state);
    }
    builder
}
