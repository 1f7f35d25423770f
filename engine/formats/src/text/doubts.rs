//! What makes an automaton that a person typed look like a slip. Each doubt is a warning.

use itertools::Itertools;
use nerode_automata::{Automaton, Class, Setting, State};

use super::draft::Certain;
use super::interner::Interner;

/// Nobody types more states than this.
pub const MAX_TYPED: usize = 2000;

/// Whether a label is one of the ways in which people write the empty word.
pub fn means_epsilon(label: &str) -> bool {
    [
        "ε",
        "ϵ",
        "λ",
        "Λ",
        "eps",
        "epsilon",
        "<eps>",
        "&epsilon;",
        "&lambda;",
    ]
    .contains(&label)
}

/// Whether it is such a way, or could be.
pub fn resembles_epsilon(label: &str) -> bool {
    let bare = || {
        label
            .trim_matches(['$', '\\', '<', '>', '(', ')'])
            .to_lowercase()
    };
    means_epsilon(label)
        || ["ɛ", "∊", "𝜀", "𝜖", "𝜆", "Ɛ"].contains(&label)
        || (label.len() > 2
            && ["eps", "epsilon", "varepsilon", "lambda", "ε", "λ"].contains(&&*bare()))
}

/// The doubts about the states of an automaton, which have these names.
pub fn of_states(
    automaton: &Automaton,
    certain: Certain,
    names: &Interner<State>,
) -> Option<String> {
    let Certain {
        acceptance, states, ..
    } = certain;
    if (acceptance && states) || automaton.edges().all(|edge| edge.1 == Class::EPSILON) {
        return None;
    }
    let mut is_mentioned = vec![false; automaton.states()];
    automaton
        .edges()
        .flat_map(|(source, _, target)| [source, target])
        .for_each(|state| is_mentioned[state] = true);
    let is_stray = |&state: &State| {
        !states
            && !is_mentioned[state]
            && automaton.accepting()[state] != automaton.initial().contains(&state)
    };
    if let Some(state) = State::range(automaton.states()).find(is_stray) {
        let role = if automaton.accepting()[state] {
            "accepting"
        } else {
            "start"
        };
        let name = names.name_of(state).unwrap_or_default();
        return Some(format!(
            "the {role} state `{name:.40}` is in no transition; is its name mistyped?"
        ));
    }
    match (acceptance, automaton.accepting().contains(&true)) {
        (false, false) => Some(format!(
            "no state accepts, so the language is empty; mark the accepting states, or use {all_accept}",
            all_accept = Setting::AllAccept
        )),
        (false, true) if automaton.trim().states() == 0 => {
            Some("no accepting state can be reached, so the language is empty".into())
        }
        _ => None,
    }
}

fn is_list(name: &str, gap: &str) -> bool {
    name.contains(gap) && name.split(gap).all(|item| item.trim().chars().count() == 1)
}

/// The doubt about the first symbol that looks like something else.
pub fn of_symbols(automaton: &Automaton) -> Option<String> {
    let alphabet = automaton.alphabet();
    let is_alone = |span: &&(char, char, Class)| span.0 == span.1 && !span.0.is_ascii();
    let doubt = |name: &str| {
        let letters = name.chars().collect::<Vec<_>>();
        let looks = match letters[..] {
            _ if resembles_epsilon(name) => {
                "ε, and is no ε-move; write `ε` in a drawing or a table, `null` in JSON and `()` in .mata"
            }
            [first, '-', last] if first.is_alphanumeric() && first < last => {
                "a range, and is one symbol"
            }
            [_, ',', _, ..] if is_list(name, ",") => "several, and is one",
            [first, ..]
                if first.is_alphabetic()
                    && ["|", "+", ";", "，", " or "]
                        .iter()
                        .any(|gap| is_list(name, gap)) =>
            {
                "several, and is one"
            }
            ['{' | '[', first, .., '}' | ']'] if first.is_alphabetic() || first == '^' => {
                "a set, and is one symbol"
            }
            ['.', '.', '.'] | ['…'] | ['Σ'] => "a set, and is one symbol",
            _ if name.contains(" & ") || name.contains(" | ") => "a formula, and is one symbol",
            _ => return None,
        };
        Some(format!("the symbol `{name:.40}` looks like {looks}"))
    };
    // Letters beside others of their script are letters.
    let wide = alphabet
        .spans()
        .iter()
        .filter(is_alone)
        .at_most_one()
        .ok()
        .flatten();
    let names = alphabet.names().filter(|name| {
        !name.starts_with(|c: char| c.is_ascii_digit()) || name.contains([',', '-'])
    });
    wide.and_then(|span| doubt(&span.0.to_string()))
        .or_else(|| names.filter_map(doubt).next())
}
