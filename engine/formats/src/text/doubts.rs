//! Signs of a typing mistake in an automaton that a person wrote. A *doubt* is the warning that its
//! author may have meant something else than what was read.

use itertools::Itertools;
use nerode_automata::{Automaton, Class, Setting, State};

use super::draft::Certain;
use super::interner::Interner;

/// An automaton with more states is taken for a program's output, and is not checked.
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

/// Whether a label means the empty word, or is a look-alike or a piece of markup that may.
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

/// The first doubt about the states of an automaton, if there is any.
pub fn of_states(
    automaton: &Automaton,
    certain: Certain,
    names: &Interner<State>,
) -> Option<String> {
    let has_only_epsilon = || {
        automaton
            .edges()
            .all(|(_, class, _)| class == Class::EPSILON)
    };
    if (certain.acceptance && certain.states) || has_only_epsilon() {
        return None;
    }

    if !certain.states
        && let Some(state) = stray_state(automaton)
    {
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

    if certain.acceptance {
        None
    } else if !automaton.accepting().contains(&true) {
        let all_accept = Setting::AllAccept;
        Some(format!(
            "no state accepts, so the language is empty; mark the accepting states, or use \
             {all_accept}"
        ))
    } else if automaton.trim().states() == 0 {
        Some("no accepting state can be reached, so the language is empty".into())
    } else {
        None
    }
}

/// The first state that is in no transition, and is either initial or accepting but not both.
fn stray_state(automaton: &Automaton) -> Option<State> {
    let mut is_mentioned = vec![false; automaton.states()];
    for (source, _, target) in automaton.edges() {
        is_mentioned[source] = true;
        is_mentioned[target] = true;
    }
    State::range(automaton.states()).find(|&state| {
        !is_mentioned[state] && automaton.accepting()[state] != automaton.initial().contains(&state)
    })
}

/// Whether a name is single characters with `gap` between them, as `a,b` is.
fn is_list(name: &str, gap: &str) -> bool {
    name.contains(gap) && name.split(gap).all(|item| item.trim().chars().count() == 1)
}

/// The doubt about the first symbol that looks like something else.
pub fn of_symbols(automaton: &Automaton) -> Option<String> {
    let alphabet = automaton.alphabet();
    // A character outside ASCII is suspect only if it is alone. Among others, `ε` is a letter.
    let lone_characters = alphabet
        .spans()
        .iter()
        .filter(|(first, last, _)| first == last && !first.is_ascii());
    if let Ok((character, ..)) = lone_characters.exactly_one()
        && let Some(doubt) = of_symbol(&character.to_string())
    {
        return Some(doubt);
    }

    alphabet
        .names()
        .filter(|name| !name.starts_with(|c: char| c.is_ascii_digit()) || name.contains([',', '-']))
        .find_map(of_symbol)
}

fn of_symbol(name: &str) -> Option<String> {
    let lists_alternatives = || {
        ["|", "+", ";", "，", " or "]
            .iter()
            .any(|gap| is_list(name, gap))
    };
    let letters = name.chars().collect_vec();
    let looks = match letters[..] {
        _ if resembles_epsilon(name) => {
            "ε, and is no ε-move; write `ε` in a drawing or a table, `null` in JSON and `()` in \
             .mata"
        }
        [first, '-', last] if first.is_alphanumeric() && first < last => {
            "a range, and is one symbol"
        }
        [_, ',', _, ..] if is_list(name, ",") => "several, and is one",
        [first, ..] if first.is_alphabetic() && lists_alternatives() => "several, and is one",
        ['{' | '[', first, .., '}' | ']'] if first.is_alphabetic() || first == '^' => {
            "a set, and is one symbol"
        }
        ['.', '.', '.'] | ['…'] | ['Σ'] => "a set, and is one symbol",
        _ if name.contains(" & ") || name.contains(" | ") => "a formula, and is one symbol",
        _ => return None,
    };
    Some(format!("the symbol `{name:.40}` looks like {looks}"))
}
