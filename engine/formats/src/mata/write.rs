//! Writing an automaton as one section of a `.mata` file.

use hashbrown::HashSet;
use itertools::Itertools;
use nerode_automata::{Refusal, Setting, build};

use super::tokens;
use crate::text::{MATA_EPSILON, Writing, formula, unwritable};

pub fn section(writing: &Writing, out: &mut String) -> Result<(), Refusal> {
    // Mata's parser ignores `%Epsilon`, and would take ε for a symbol.
    if writing.has_epsilon() {
        let automaton = &build::remove_epsilon(writing.automaton, writing.limits)?;
        let without_epsilon = Writing {
            automaton,
            state_names: None,
            ..*writing
        };
        return section(&without_epsilon, out);
    }

    let automaton = writing.automaton;
    let has_formulas = automaton.alphabet().has_assignments();
    let labels = if has_formulas {
        formulas(writing)?
    } else {
        symbols(writing)?
    };
    let states = state_tokens(writing, &labels, has_formulas);

    if let Some(name) = writing.name {
        // A `\` at the end of a comment could join the header to it.
        let name = name.replace(char::is_control, " ");
        out.extend(["# ", name.trim_end_matches('\\'), "\n"]);
    }
    out.push_str(if has_formulas {
        "@NFA-bits\n"
    } else {
        "@NFA-explicit\n"
    });
    let alphabet_key = if labels.declared.is_empty() {
        "%Alphabet-auto"
    } else {
        "%Alphabet-enum"
    };
    key_line(alphabet_key, &labels.declared, out);
    if has_isolated_state(writing) {
        key_line("%States-enum", &states, out);
    }
    let initial = automaton.initial().iter().map(|&state| &states[state]);
    key_line("%Initial", initial, out);
    let accepting = writing.accepting().map(|state| &states[state]);
    key_line("%Final", accepting, out);

    for (source, label, target) in writing.listed(&labels.of_classes, &String::new()) {
        out.extend([&states[source], " ", label, " ", &states[target], "\n"]);
        writing.check(out)?;
    }
    Ok(())
}

fn key_line<'a>(key: &str, values: impl IntoIterator<Item = &'a String>, out: &mut String) {
    out.push_str(key);
    for value in values {
        out.extend([" ", value]);
    }
    // An empty comment keeps a last `\` from continuing the line.
    out.push_str(if out.ends_with('\\') { " #\n" } else { "\n" });
}

/// The token of each state. Mata recognizes a state by a leading `q`, and has one table of names
/// for states and symbols. So the states get as many `q`s in front as it takes to differ from every
/// symbol.
fn state_tokens(writing: &Writing, labels: &Labels, has_formulas: bool) -> Vec<String> {
    let names = writing.state_names(|name| {
        !name.contains('\\')
            && tokens::quote(name).is_some_and(|token| !has_formulas || token == name)
    });
    let with_prefix = |length: usize| {
        let prefix = "q".repeat(length);
        names
            .iter()
            .filter_map(|name| tokens::quote(&format!("{prefix}{name}")))
            .collect_vec()
    };

    let symbols = labels.of_classes.iter().flatten().chain(&labels.declared);
    let like_states: HashSet<&String> = symbols.filter(|name| name.contains('q')).collect();
    let is_distinct = |states: &Vec<String>| {
        like_states.is_empty() || !states.iter().any(|state| like_states.contains(state))
    };

    let all_have_q = names.iter().all(|name| name.starts_with('q'));
    let shortest = if all_have_q { 0 } else { 1 };
    (shortest..)
        .map(with_prefix)
        .find(is_distinct)
        .expect("some mark is longer than every symbol")
}

struct Labels {
    /// The tokens of each class.
    of_classes: Vec<Vec<String>>,
    /// The alphabet, if the transitions alone would not give it.
    declared: Vec<String>,
}

fn symbols(writing: &Writing) -> Result<Labels, Refusal> {
    let spell = |name: &str| match name {
        MATA_EPSILON => None,
        _ => tokens::quote(name),
    };
    let labels = writing.symbols(".mata", spell)?;
    let is_misread =
        |token: &String| token == "\"&\"" || (token.starts_with('"') && token.contains("\\\\"));
    if labels.iter().flatten().any(is_misread) {
        writing.caveat.set(format!(
            "Mata's parser misreads the symbol `&`, and a `\\` within quotes; for Mata, use \
             {write_codes}",
            write_codes = Setting::WriteCodes
        ));
    }
    let declared = if writing.used_classes().contains(&false) {
        labels.concat()
    } else {
        Vec::new()
    };
    Ok(Labels {
        of_classes: labels,
        declared,
    })
}

fn formulas(writing: &Writing) -> Result<Labels, Refusal> {
    let sets = writing.automaton.alphabet().sets();
    let mut labels = Vec::new();
    for set in &sets {
        match set.formula() {
            Some(formula) if set.listed_len() == 0 => labels.push(vec![formula::write(formula)?]),
            _ => unwritable!(".mata cannot mix named symbols with Boolean assignments; write .nrd"),
        }
    }
    let variables = sets
        .iter()
        .find_map(|set| set.formula())
        .into_iter()
        .flat_map(|formula| formula.variables());
    Ok(Labels {
        of_classes: labels,
        declared: variables.map(String::from).collect(),
    })
}

/// Whether one of several states is in no transition, so that the states must be listed.
fn has_isolated_state(writing: &Writing) -> bool {
    let states = writing.automaton.states();
    if states == 1 {
        return false;
    }
    let mut mentioned = vec![false; states];
    for (source, _, target) in writing.automaton.edges() {
        mentioned[source] = true;
        mentioned[target] = true;
    }
    mentioned.contains(&false)
}
