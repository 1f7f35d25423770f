//! An algorithm's steps, for reading. They come from the real backends, through an [`Observer`].
//!
//! [`Observer`]: crate::support::observer::Observer

mod blocks;
mod pairs;

use std::borrow::Cow;

use itertools::Itertools;
use nerode_automata::{Automaton, Class, Context, Dfa, Limits, Refusal, State};

/// A table of pairs is no longer readable long before this.
const MAX_STATES: usize = 100;

/// Tells how a backend minimizes a small automaton: `pair-table`, `dependency-graph`, `moore` or
/// `hopcroft`. `names` are those of its states, if they have any.
///
/// The result is plain text. For `dependency-graph` it is DOT, with that text in comments.
pub fn explain(
    automaton: &Automaton,
    names: Option<&[String]>,
    backend: &str,
    limits: &Limits,
) -> Result<String, Refusal> {
    let (subject, mut text) = Subject::new(automaton, names, limits)?;
    let (mut blocks, context) = (vec![0; subject.dfa.states()], &mut Context::new(*limits));
    let mut graph = None;
    text += &match backend {
        "pair-table" => pairs::table(&subject, &mut blocks, context)?,
        "dependency-graph" => {
            let (steps, dot) = pairs::graph(&subject, &mut blocks, context)?;
            graph = Some(dot);
            steps
        }
        "moore" => blocks::moore(&subject, &mut blocks, context)?,
        "hopcroft" => blocks::hopcroft(&subject, &mut blocks, limits)?,
        _ => {
            return Err(Refusal::Unsupported(format!(
                "`{backend}` has no steps to show; choose pair-table, dependency-graph, moore or hopcroft"
            )));
        }
    };
    text += &subject.conclusion(&blocks);
    Ok(match graph {
        Some(graph) => text
            .lines()
            .map(|line| format!("// {line}").trim_end().to_owned() + "\n")
            .chain([graph])
            .collect(),
        None => text,
    })
}

/// A complete DFA without unreachable states, and what its parts are called.
struct Subject {
    dfa: Dfa,
    names: Vec<String>,
    symbols: Vec<String>,
}

impl Subject {
    /// Also returns the words on how the automaton was made so.
    fn new(
        automaton: &Automaton,
        names: Option<&[String]>,
        limits: &Limits,
    ) -> Result<(Self, String), Refusal> {
        let (dfa, mut text) = (automaton.to_dfa(limits)?, String::new());
        if dfa.states() > MAX_STATES {
            return Err(Refusal::Unsupported(format!(
                "has {} states as a DFA, and steps are shown for up to {MAX_STATES}",
                dfa.states()
            )));
        } else if let Cow::Owned(_) = dfa {
            text += "The input is not deterministic. These are the steps for a DFA made from it.\n";
        }
        let names = match names.filter(|names| {
            matches!(dfa, Cow::Borrowed(_))
                && names.len() == dfa.states()
                && names.iter().all_unique()
        }) {
            Some(names) => names
                .iter()
                .map(|name| name.replace(char::is_control, "\u{fffd}"))
                .collect_vec(),
            None => (0..dfa.states()).map(|state| format!("q{state}")).collect(),
        };
        let (mut names, unreachable): (Vec<_>, Vec<_>) = names
            .into_iter()
            .zip(dfa.reachable())
            .partition_map(|(name, is_reached)| {
                if is_reached {
                    itertools::Either::Left(name)
                } else {
                    itertools::Either::Right(name)
                }
            });
        text += &format!(
            "Unreachable states: {}\n",
            if unreachable.is_empty() {
                "none".into()
            } else {
                unreachable.join(" ")
            }
        );

        let dfa = dfa.without_unreachable().completed(limits)?;
        if dfa.states() > names.len() {
            let sink = (0..)
                .map(|primes| format!("∅{}", "'".repeat(primes)))
                .find(|sink| !names.contains(sink))
                .unwrap_or_default();
            text += &format!(
                "Missing transitions lead to a new state, {sink}, which rejects everything.\n"
            );
            names.push(sink);
        }
        let subject = Self {
            symbols: dfa
                .alphabet()
                .sets()
                .iter()
                .map(ToString::to_string)
                .collect(),
            dfa,
            names,
        };
        text += &format!(
            "\n{}\n\n",
            subject.transitions(subject.states(), |state| subject.names[state].clone())
        );
        Ok((subject, text))
    }

    fn states(&self) -> impl Iterator<Item = State> + Clone + use<> {
        State::range(self.dfa.states())
    }

    fn step(&self, state: State, class: Class) -> State {
        self.dfa.row(state).targets()[class]
    }

    /// Such as `{p q}`.
    fn set(&self, states: &[State]) -> String {
        format!(
            "{{{}}}",
            states
                .iter()
                .sorted()
                .map(|&state| &self.names[state])
                .join(" ")
        )
    }

    /// The states of each block, in the order of their first states.
    fn groups(&self, blocks: &[u32]) -> Vec<Vec<State>> {
        blocks
            .iter()
            .unique()
            .map(|&block| {
                self.states()
                    .filter(|&state| blocks[state] == block)
                    .collect()
            })
            .collect()
    }

    fn partition(&self, blocks: &[u32]) -> String {
        self.groups(blocks)
            .iter()
            .map(|group| self.set(group))
            .join(" ")
    }

    /// The rows of some states, with `→` for the start and `*` for accepting.
    fn transitions(
        &self,
        states: impl Iterator<Item = State>,
        name: impl Fn(State) -> String,
    ) -> String {
        let row = |state: State| {
            let is_start = self
                .dfa
                .start()
                .is_some_and(|start| name(start) == name(state));
            let marks = [
                if is_start { "→" } else { "" },
                if self.dfa.accepting()[state] { "*" } else { "" },
            ]
            .concat();
            [marks, name(state)]
                .into_iter()
                .chain(
                    self.dfa
                        .row(state)
                        .targets()
                        .iter()
                        .map(|&target| name(target)),
                )
                .collect()
        };
        grid(
            [[String::new(), String::new()]
                .into_iter()
                .chain(self.symbols.clone())
                .collect()]
            .into_iter()
            .chain(states.map(row)),
        )
    }

    fn conclusion(&self, blocks: &[u32]) -> String {
        let groups = self.groups(blocks);
        let name = |state: State| {
            self.set(
                &self
                    .states()
                    .filter(|&other| blocks[other] == blocks[state])
                    .collect_vec(),
            )
        };
        let is_dead = |group: &&Vec<State>| {
            !self.dfa.accepting()[group[0]]
                && self
                    .dfa
                    .row(group[0])
                    .targets()
                    .iter()
                    .all(|target| group.contains(target))
        };
        let dead = groups.iter().find(is_dead).map(|dead| {
            format!(
                ", or {} without the dead state {}",
                groups.len() - 1,
                self.set(dead)
            )
        });
        format!(
            "Classes: {}\n\nThe minimal automaton has {} state{}{}:\n\n{}\n",
            self.partition(blocks),
            groups.len(),
            if groups.len() == 1 { "" } else { "s" },
            dead.unwrap_or_default(),
            self.transitions(groups.iter().map(|group| group[0]), name)
        )
    }
}

/// Rows with their columns lined up.
fn grid(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut table = comfy_table::Table::new();
    table
        .load_preset(comfy_table::presets::NOTHING)
        .add_rows(rows);
    table.trim_fmt()
}
