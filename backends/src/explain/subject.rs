//! The automaton whose minimization is explained, and the ways to write its parts.

use std::borrow::Cow;

use itertools::Itertools;
use nerode_automata::{Automaton, Class, Dfa, Limits, Refusal, State};

/// A table of pairs is no longer readable long before this.
const MAX_STATES: usize = 100;

/// A complete DFA without unreachable states, and what its parts are called.
pub struct Subject {
    pub dfa: Dfa,
    pub names: Vec<String>,
    pub symbols: Vec<String>,
}

impl Subject {
    /// Also returns an introduction, which tells how the input was changed, and shows the result.
    pub fn new(
        automaton: &Automaton,
        names: Option<&[String]>,
        limits: &Limits,
    ) -> Result<(Self, String), Refusal> {
        let dfa = automaton.to_dfa(limits)?;
        if dfa.states() > MAX_STATES {
            return Err(Refusal::Unsupported(format!(
                "has {} states as a DFA, and steps are shown for up to {MAX_STATES}",
                dfa.states()
            )));
        }
        let mut text = String::new();
        let is_determinized = matches!(dfa, Cow::Owned(_));
        if is_determinized {
            text += "The input is not deterministic. These are the steps for a DFA made from it.\n";
        }

        let given = if is_determinized { None } else { names };
        let mut names = Vec::new();
        let mut unreachable = Vec::new();
        for (name, is_reached) in state_names(given, dfa.states())
            .into_iter()
            .zip(dfa.reachable())
        {
            if is_reached {
                names.push(name);
            } else {
                unreachable.push(name);
            }
        }
        if unreachable.is_empty() {
            text += "Unreachable states: none\n";
        } else {
            text += &format!("Unreachable states: {}\n", unreachable.join(" "));
        }

        let dfa = dfa.without_unreachable().completed(limits)?;
        if dfa.states() > names.len() {
            let sink = sink_name(&names);
            text += &format!(
                "Missing transitions lead to a new state, {sink}, which rejects everything.\n"
            );
            names.push(sink);
        }

        let symbols = dfa
            .alphabet()
            .sets()
            .iter()
            .map(ToString::to_string)
            .collect();
        let subject = Self {
            dfa,
            names,
            symbols,
        };
        let table = subject.transitions(subject.states(), |state| subject.names[state].clone());
        text += &format!("\n{table}\n\n");
        Ok((subject, text))
    }

    pub fn states(&self) -> impl Iterator<Item = State> + Clone + use<> {
        State::range(self.dfa.states())
    }

    /// The target of a state on each class.
    pub fn targets(&self, state: State) -> &[State] {
        self.dfa.row(state).targets()
    }

    pub fn step(&self, state: State, class: Class) -> State {
        self.targets(state)[class]
    }

    /// A set of states, such as `{p q}`.
    pub fn set(&self, states: &[State]) -> String {
        let mut names = states.iter().sorted().map(|&state| &self.names[state]);
        format!("{{{}}}", names.join(" "))
    }

    fn members(&self, blocks: &[u32], block: u32) -> Vec<State> {
        self.states()
            .filter(|&state| blocks[state] == block)
            .collect()
    }

    /// The states of each block, in the order of their first states.
    pub fn groups(&self, blocks: &[u32]) -> Vec<Vec<State>> {
        blocks
            .iter()
            .unique()
            .map(|&block| self.members(blocks, block))
            .collect()
    }

    /// All the blocks, such as `{p q} {r}`.
    pub fn partition(&self, blocks: &[u32]) -> String {
        self.groups(blocks)
            .iter()
            .map(|group| self.set(group))
            .join(" ")
    }

    /// The first row of a table that has two columns, and then one for each symbol.
    pub fn header(&self, titles: [&str; 2]) -> Vec<String> {
        let mut header = Vec::from(titles.map(String::from));
        header.extend_from_slice(&self.symbols);
        header
    }

    /// The rows of some states, with `→` for the start and `*` for accepting.
    fn transitions(
        &self,
        states: impl Iterator<Item = State>,
        name: impl Fn(State) -> String,
    ) -> String {
        let start = self.dfa.start().map(&name);
        let mut rows = vec![self.header(["", ""])];
        for state in states {
            let mut marks = String::new();
            if start == Some(name(state)) {
                marks.push('→');
            }
            if self.dfa.accepting()[state] {
                marks.push('*');
            }
            let mut row = vec![marks, name(state)];
            row.extend(self.targets(state).iter().map(|&target| name(target)));
            rows.push(row);
        }
        grid(rows)
    }

    /// Whether a class of equivalent states rejects, and is never left.
    fn is_dead(&self, group: &[State]) -> bool {
        let stays = |target| group.contains(target);
        !self.dfa.accepting()[group[0]] && self.targets(group[0]).iter().all(stays)
    }

    /// The classes of equivalent states, and the minimal automaton.
    pub fn conclusion(&self, blocks: &[u32]) -> String {
        let groups = self.groups(blocks);
        let count = groups.len();
        let plural = if count == 1 { "" } else { "s" };
        let without_dead = match groups.iter().find(|group| self.is_dead(group)) {
            Some(dead) => format!(
                ", or {} without the dead state {}",
                count - 1,
                self.set(dead)
            ),
            None => String::new(),
        };
        let classes = self.partition(blocks);
        let name = |state: State| self.set(&self.members(blocks, blocks[state]));
        let table = self.transitions(groups.iter().map(|group| group[0]), name);
        format!(
            "Classes: {classes}\n\n\
             The minimal automaton has {count} state{plural}{without_dead}:\n\n{table}\n"
        )
    }
}

/// The given names if each state has its own, and else `q0`, `q1` and so on.
fn state_names(given: Option<&[String]>, states: usize) -> Vec<String> {
    match given {
        Some(names) if names.len() == states && names.iter().all_unique() => {
            let printable = |name: &String| name.replace(char::is_control, "\u{fffd}");
            names.iter().map(printable).collect()
        }
        _ => (0..states).map(|state| format!("q{state}")).collect(),
    }
}

/// `∅`, with as many primes as it takes to differ from the other names.
fn sink_name(names: &[String]) -> String {
    let mut sink = String::from("∅");
    while names.contains(&sink) {
        sink.push('\'');
    }
    sink
}

/// Rows with their columns lined up.
pub fn grid(rows: Vec<Vec<String>>) -> String {
    let mut table = comfy_table::Table::new();
    table
        .load_preset(comfy_table::presets::NOTHING)
        .add_rows(rows);
    table.trim_fmt()
}
