//! The states of an `%Initial` or `%Final` line: a list, `p | q`, `!p & !q`, `\true` or `\false`.

use nerode_automata::{Builder, State};

use super::tokens::{self, Token, spaced};
use crate::text::{Draft, Fault, bail};

/// The initial or the final states of a section.
pub struct StateSet {
    /// Makes a state initial, or final.
    mark: fn(&mut Builder, State),
    /// For each line that gives its states by negation, the states that it excludes. The others can
    /// be marked only at the end, when all are known.
    excluded: Vec<Vec<State>>,
}

impl StateSet {
    pub fn new(mark: fn(&mut Builder, State)) -> Self {
        Self {
            mark,
            excluded: Vec::new(),
        }
    }

    /// Reads the values of one line of `section`.
    pub fn read(&mut self, values: &str, section: &str, draft: &mut Draft) -> Result<(), Fault> {
        let values = if is_plain_list(values, section) {
            values.into()
        } else {
            spaced(values)
        };
        let tokens = tokens::before_comment(&values, |_| false)?;
        let needs_other_form = |token: &Token| token.is("&") || token.is("!") || token.is("\\true");

        if matches!(&tokens[..], [only] if only.is("\\true")) {
            self.excluded.push(Vec::new());
        } else if is_conjunction_of_negations(&tokens) {
            let states = tokens.chunks(3).map(|part| draft.state(&part[1].text));
            self.excluded.push(states.collect());
        } else if tokens.iter().any(needs_other_form) {
            bail!(
                "states are given as a list, as `p | q` or as `!p & !q`; other formulas belong to \
                 alternating automata"
            );
        } else {
            let names = tokens
                .iter()
                .filter(|token| !token.is("|") && !token.is("\\false"));
            for name in names {
                let state = draft.state(&name.text);
                (self.mark)(&mut draft.builder, state);
            }
        }
        Ok(())
    }

    /// Marks the states that were given by negation.
    pub fn finish(self, builder: &mut Builder) {
        for mut excluded in self.excluded {
            excluded.sort_unstable();
            for state in State::range(builder.states()) {
                if excluded.binary_search(&state).is_err() {
                    (self.mark)(builder, state);
                }
            }
        }
    }
}

/// Whether values are just names. Mata takes parentheses for grouping, but a word such as `(p,q)`
/// is a name if some transition has it.
fn is_plain_list(values: &str, section: &str) -> bool {
    if values.contains(['&', '|', '!']) {
        return false;
    }
    let Some(name) = values.split_whitespace().find(|name| name.contains('(')) else {
        return true;
    };
    let is_transition_with_name = |line: &str| {
        !line.trim_start().starts_with('%') && line.split_whitespace().any(|word| word == name)
    };
    !name.starts_with('(') || section.lines().any(is_transition_with_name)
}

/// Whether tokens have the form `! p & ! q`.
fn is_conjunction_of_negations(tokens: &[Token]) -> bool {
    let is_negation = |part: &[Token]| match part {
        [not, _] => not.is("!"),
        [not, _, and] => not.is("!") && and.is("&"),
        _ => false,
    };
    !tokens.is_empty() && tokens.chunks(3).all(is_negation)
}
