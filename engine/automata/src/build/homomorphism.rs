//! Replacing symbols by words, forwards and backwards.

use crate::align::refine;
use crate::{Automaton, Builder, Class, Limits, Refusal, State, StateSet, Symbol, SymbolSet, Word};

/// The words in which each symbol has been replaced by its image, which may be empty. A symbol
/// without an image stays as it is.
pub fn homomorphism(
    automaton: &Automaton,
    images: &[(Symbol, Word)],
    limits: &Limits,
) -> Result<Automaton, Refusal> {
    check(images)?;
    // Each symbol with an image is given a class of its own.
    let mut sets = automaton.alphabet().sets();
    let own = sets.len();
    sets.extend(images.iter().map(|(symbol, _)| SymbolSet::from(symbol)));
    let (alphabet, pieces) = refine(&sets)?;
    let mut image_of: Vec<Option<&Word>> = vec![None; alphabet.class_count()];
    pieces[own..]
        .iter()
        .zip(images)
        .for_each(|(pieces, (_, image))| {
            pieces
                .iter()
                .for_each(|&piece| image_of[piece] = Some(image))
        });

    let mut builder = same_states(automaton);
    let kept = |(set, image): (SymbolSet, &Option<&Word>)| {
        if image.is_none() {
            builder.set(set)
        } else {
            Builder::EPSILON
        }
    };
    let labels: Vec<_> = alphabet
        .sets()
        .into_iter()
        .zip(&image_of)
        .map(kept)
        .collect();
    for (source, class, target) in automaton.edges() {
        if class == Class::EPSILON {
            builder.add_transition(source, Builder::EPSILON, target);
        }
        for &piece in pieces[..own].get(class.index()).into_iter().flatten() {
            match image_of[piece] {
                Some(image) => builder.add_word(source, image.iter().cloned(), target),
                None => builder.add_transition(source, labels[piece], target),
            }
        }
        limits.admit(
            builder.states() - automaton.states(),
            2 * builder.footprint(),
        )?;
    }
    builder.finish_within(limits)
}

/// The words over the symbols that have an image, whose images are accepted. A DFA gives a DFA.
pub fn inverse_homomorphism(
    automaton: &Automaton,
    images: &[(Symbol, Word)],
    limits: &Limits,
) -> Result<Automaton, Refusal> {
    check(images)?;
    let mut builder = same_states(automaton);
    let (mut current, mut next) = (
        StateSet::new(automaton.states()),
        StateSet::new(automaton.states()),
    );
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
                next.clear();
                current
                    .members()
                    .iter()
                    .for_each(|&state| next.extend(automaton.row(state).on(class)));
                std::mem::swap(&mut current, &mut next);
            }
            current
                .members()
                .iter()
                .for_each(|&target| builder.add_transition(source, label, target));
            limits.admit(0, 2 * builder.footprint())?;
        }
    }
    for (source, _, target) in automaton.edges().filter(|edge| edge.1 == Class::EPSILON) {
        builder.add_transition(source, Builder::EPSILON, target);
    }
    builder.finish_within(limits)
}

fn check(images: &[(Symbol, Word)]) -> Result<(), Refusal> {
    match itertools::Itertools::duplicates(images.iter().map(|(symbol, _)| symbol)).next() {
        Some(symbol) => Err(Refusal::Unsupported(format!(
            "the symbol {symbol} is given two images"
        ))),
        None => Ok(()),
    }
}

fn same_states(automaton: &Automaton) -> Builder {
    let mut builder = Builder::new();
    for &accepts in automaton.accepting() {
        let state = builder.add_state();
        if accepts {
            builder.set_accepting(state);
        }
    }
    automaton
        .initial()
        .iter()
        .for_each(|&state| builder.set_initial(state));
    builder
}
