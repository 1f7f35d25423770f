//! From an automaton over the code units of UTF-16 to the one over characters.

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;
use nerode_automata::{Automaton, Builder, Class, Label, Limits, Refusal, State, SymbolSet};

use crate::unicode::{CodePoints, FIRST_SUPPLEMENTARY, Unit};

const FIRST_HIGH: u32 = 0xd800;
const LAST_HIGH: u32 = 0xdbff;
const FIRST_LOW: u32 = 0xdc00;
const LAST_LOW: u32 = 0xdfff;
/// How many characters start with the same high surrogate.
const LOW_SURROGATES: u32 = LAST_LOW - FIRST_LOW + 1;

/// The code units of a class, by what they are in a text.
struct Units {
    /// Those that are characters by themselves.
    whole: CodePoints,
    high: CodePoints,
    low: CodePoints,
}

impl Units {
    fn of(class: &SymbolSet) -> Self {
        let units = Unit::code_units(class);
        Self {
            whole: units.difference(&CodePoints::surrogates()),
            high: units.intersection(&CodePoints::range(FIRST_HIGH, LAST_HIGH)),
            low: units.intersection(&CodePoints::range(FIRST_LOW, LAST_LOW)),
        }
    }
}

/// Replaces each path over a high and a low surrogate by a transition on the character that they
/// spell.
pub fn join_pairs(automaton: &Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
    let classes = automaton
        .alphabet()
        .sets()
        .iter()
        .map(Units::of)
        .collect_vec();

    let mut builder = Builder::new();
    let labels = classes
        .iter()
        .map(|units| builder.set(units.whole.symbols()))
        .collect_vec();
    let mut pair_labels: HashMap<(Class, Class), Label> = HashMap::new();
    for _ in 0..automaton.states() {
        builder.add_state();
    }
    for &state in automaton.initial() {
        builder.set_initial(state);
    }

    for source in State::range(automaton.states()) {
        if automaton.accepting()[source] {
            builder.set_accepting(source);
        }
        for &target in automaton.epsilon(source) {
            builder.add_transition(source, Builder::EPSILON, target);
        }
        for (first, middle) in automaton.row(source).iter() {
            builder.add_transition(source, labels[first], middle);
            if classes[first].high.is_empty() {
                continue;
            }
            let later = epsilon_closure(automaton, middle)
                .into_iter()
                .flat_map(|state| automaton.row(state).iter());
            for (second, target) in later.filter(|&(class, _)| !classes[class].low.is_empty()) {
                let spelled =
                    || builder.set(pairs(&classes[first].high, &classes[second].low).symbols());
                let label = *pair_labels.entry((first, second)).or_insert_with(spelled);
                builder.add_transition(source, label, target);
            }
            limits.admit(0, 2 * builder.footprint())?;
        }
    }
    Ok(builder.finish_within(limits)?.trim().into_owned())
}

fn epsilon_closure(automaton: &Automaton, state: State) -> Vec<State> {
    let mut closure = vec![state];
    let mut seen: HashSet<State> = [state].into();
    let mut done = 0;
    while let Some(&source) = closure.get(done) {
        for &target in automaton.epsilon(source) {
            if seen.insert(target) {
                closure.push(target);
            }
        }
        done += 1;
    }
    closure
}

/// The characters that any of these high surrogates spells with any of these low ones.
fn pairs(high: &CodePoints, low: &CodePoints) -> CodePoints {
    let character = |high: u32, low: u32| {
        FIRST_SUPPLEMENTARY + (high - FIRST_HIGH) * LOW_SURROGATES + (low - FIRST_LOW)
    };
    // With every low surrogate, a range of high ones spells one range of characters.
    if low.ranges() == [(FIRST_LOW, LAST_LOW)] {
        let span =
            |&(first, last): &(u32, u32)| (character(first, FIRST_LOW), character(last, LAST_LOW));
        return CodePoints::from_ranges(high.ranges().iter().map(span));
    }

    let each_high = high.ranges().iter().flat_map(|&(first, last)| first..=last);
    let span = |(high, &(first, last)): (u32, &(u32, u32))| {
        (character(high, first), character(high, last))
    };
    CodePoints::from_ranges(each_high.cartesian_product(low.ranges()).map(span))
}
