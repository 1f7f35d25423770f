//! Which of many languages may accept each of many words, without running every word through every one.
//!
//! The suffixes of all words are sorted, which makes them a tree. Each automaton walks down that tree
//! as far as it has moves. A rule that matches anywhere would follow every branch, because of the loop
//! at its start. So that loop is left out, and the walk begins at every suffix instead. A literal then
//! costs its own length, however many words there are.
//!
//! The result may have languages that reject a word, and never lacks one that accepts it.

use std::collections::HashMap;
use std::ops::Range;

use itertools::Itertools;
use nerode_automata::{Automaton, Class, State, Symbol, Word};
use rayon::prelude::*;

/// Suffixes are sorted by so many letters. That bounds the cost of long words, and few share more.
const DEPTH: usize = 48;
/// Trying so many words costs less than telling them apart.
const FEW_SUFFIXES: usize = 2;
/// The same for the branches that one class leads into, once a state accepts.
const FEW_BRANCHES: u32 = 16;
/// A walk is given up after one node for each so many words, since trying them all is then no dearer.
const WORDS_FOR_NODE: usize = 4;
const LEAST_NODES: usize = 256;

/// The letters before and after each word. Its symbols come after these, in their own order.
const END: u32 = 0;
const START: u32 = 1;
const FIRST_SYMBOL: u32 = 2;

pub struct Index {
    /// The different symbols of the words: characters in order, and then the others.
    characters: Vec<char>,
    others: Vec<Symbol>,
    text: Vec<u32>,
    /// Each suffix in order, as its position in the text and the number of its word.
    suffixes: Vec<(u32, u32)>,
    words: usize,
}

/// The suffixes that start with the same letters, and the states that those lead to.
struct Node {
    suffixes: Range<usize>,
    depth: usize,
    states: Vec<State>,
}

impl Index {
    /// About the bytes that each symbol of a word takes.
    pub const BYTES_OF_SYMBOL: usize = 16;

    pub fn new(words: &[&Word]) -> Self {
        let symbols = || words.iter().copied().flatten();
        let characters = symbols()
            .filter_map(Symbol::as_char)
            .unique()
            .sorted_unstable()
            .collect_vec();
        let others = symbols()
            .filter(|symbol| symbol.as_char().is_none())
            .unique()
            .cloned()
            .collect_vec();
        let numbers: HashMap<&Symbol, usize> = others.iter().zip(characters.len()..).collect();
        let letter = |symbol: &Symbol| {
            let number = symbol.as_char().map_or_else(
                || numbers[symbol],
                |c| characters.partition_point(|&other| other < c),
            );
            FIRST_SYMBOL + number as u32
        };
        let (mut text, mut suffixes) = (Vec::new(), Vec::new());
        for (word, number) in words.iter().zip(0..) {
            let start = text.len() as u32;
            text.extend([START].into_iter().chain(word.iter().map(letter)));
            suffixes.extend((start..text.len() as u32).map(|position| (position, number)));
            text.push(END);
        }
        let letters = |position: u32| {
            text[position as usize..]
                .iter()
                .take(DEPTH)
                .take_while(|&&letter| letter != END)
        };
        suffixes.par_sort_unstable_by(|a, b| letters(a.0).cmp(letters(b.0)));
        Self {
            characters,
            others,
            text,
            suffixes,
            words: words.len(),
        }
    }

    /// The numbers of the words that a trim automaton without ε-moves may accept, in order. If it
    /// returns nothing, it may accept any.
    pub fn words_of(&self, automaton: &Automaton) -> Option<Vec<u32>> {
        let mut idle = idle_states(automaton);
        let runs = self.runs(automaton);
        let hits = self.walk(automaton, &idle, &runs).or_else(|| {
            // A loop such as that of `[^;]+` follows most branches too. What comes after the last one is left.
            let loops = |state: State| {
                automaton.row(state).targets().contains(&state) && !automaton.accepting()[state]
            };
            State::range(idle.len())
                .filter(|&state| loops(state))
                .for_each(|state| idle[state] = true);
            self.walk(automaton, &idle, &runs)
        })?;
        if hits.iter().map(Range::len).sum::<usize>() > 2 * self.words {
            return None;
        }
        Some(
            hits.into_iter()
                .flatten()
                .map(|suffix| self.suffixes[suffix].1)
                .sorted_unstable()
                .dedup()
                .collect(),
        )
    }

    /// For each class, the ranges of its letters.
    fn runs(&self, automaton: &Automaton) -> Vec<Vec<Range<u32>>> {
        let alphabet = automaton.alphabet();
        let mut runs = vec![Vec::new(); alphabet.class_count()];
        let letter = |number: usize| FIRST_SYMBOL + number as u32;
        for &(first, last, class) in alphabet.spans() {
            let start = self.characters.partition_point(|&c| c < first);
            let end = self.characters.partition_point(|&c| c <= last);
            runs[class].extend((start < end).then(|| letter(start)..letter(end)));
        }
        let others = self
            .others
            .iter()
            .zip(self.characters.len()..)
            .filter(|_| !alphabet.has_only_chars());
        for (symbol, number) in others {
            alphabet
                .class_of(symbol)
                .inspect(|&class| runs[class].push(letter(number)..letter(number + 1)));
        }
        runs
    }

    /// Of some suffixes that agree on so many letters, those whose next letter is in a range.
    fn narrowed(&self, suffixes: &Range<usize>, depth: usize, letters: Range<u32>) -> Range<usize> {
        let all = &self.suffixes[suffixes.clone()];
        let first_from = |letter| {
            suffixes.start
                + all.partition_point(|suffix| self.text[suffix.0 as usize + depth] < letter)
        };
        first_from(letters.start)..first_from(letters.end)
    }

    /// The suffixes that lead to acceptance without entering an idle state: from the start if they
    /// are whole words, and else from an idle state. An accepted word has such a suffix, whatever
    /// states count as idle, since it has a last visit to one.
    fn walk(
        &self,
        automaton: &Automaton,
        idle: &[bool],
        runs: &[Vec<Range<u32>>],
    ) -> Option<Vec<Range<usize>>> {
        let all = 0..self.suffixes.len();
        let idle_ones = State::range(idle.len())
            .filter(|&state| idle[state])
            .collect();
        let initial = automaton
            .initial()
            .iter()
            .copied()
            .filter(|&state| !idle[state])
            .collect();
        let mut pending = vec![
            Node {
                suffixes: self.narrowed(&all, 0, START..FIRST_SYMBOL),
                depth: 1,
                states: initial,
            },
            Node {
                suffixes: all,
                depth: 0,
                states: idle_ones,
            },
        ];
        let (mut hits, mut nodes_left) = (Vec::new(), LEAST_NODES + self.words / WORDS_FOR_NODE);
        let accepts = |states: &[State]| states.iter().any(|&state| automaton.accepting()[state]);
        while let Some(Node {
            suffixes,
            depth,
            states,
        }) = pending.pop()
        {
            nodes_left = nodes_left.checked_sub(1)?;
            let is_open = |&state: &State| {
                automaton.accepting()[state] && loops_on_every_class(automaton, state)
            };
            if states.is_empty() {
                continue;
            } else if suffixes.len() <= FEW_SUFFIXES || depth == DEPTH || states.iter().any(is_open)
            {
                hits.push(suffixes);
                continue;
            } else if accepts(&states) {
                hits.push(self.narrowed(&suffixes, depth, END..START));
            }
            let moves = states.iter().flat_map(|&state| automaton.row(state).iter());
            let moves: Vec<(Class, State)> = moves
                .filter(|&(_, target)| !idle[target])
                .sorted_unstable()
                .dedup()
                .collect();
            for same in moves.chunk_by(|a, b| a.0 == b.0) {
                let targets = same.iter().map(|step| step.1).collect_vec();
                for letters in &runs[same[0].0] {
                    let mut rest = self.narrowed(&suffixes, depth, letters.clone());
                    if letters.end - letters.start > FEW_BRANCHES && accepts(&targets) && depth <= 1
                    {
                        hits.push(rest);
                        continue;
                    }
                    while !rest.is_empty() {
                        let letter = self.text[self.suffixes[rest.start].0 as usize + depth];
                        let branch = self.narrowed(&rest, depth, letter..letter + 1);
                        rest.start = branch.end;
                        pending.push(Node {
                            suffixes: branch,
                            depth: depth + 1,
                            states: targets.clone(),
                        });
                    }
                }
            }
        }
        Some(hits)
    }
}

fn loops_on_every_class(automaton: &Automaton, state: State) -> bool {
    let loops = automaton
        .row(state)
        .targets()
        .iter()
        .filter(|&&target| target == state)
        .count();
    loops == automaton.alphabet().class_count()
}

/// The states in which the automaton can read any text, and accept none of it.
fn idle_states(automaton: &Automaton) -> Vec<bool> {
    let classes = automaton.alphabet().class_count();
    let mut idle = automaton
        .accepting()
        .iter()
        .map(|accepts| !accepts)
        .collect_vec();
    let stays = |state: State, idle: &[bool]| {
        let row = automaton.row(state);
        row.len() >= classes
            && row
                .iter()
                .filter(|&(_, target)| idle[target])
                .map(|(class, _)| class)
                .dedup()
                .count()
                == classes
    };
    // States are numbered roughly from the start on, so a chain drops out from its end in one pass.
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for state in (0..idle.len()).rev().map(State::new) {
            if idle[state] && !stays(state, &idle) {
                (idle[state], has_changed) = (false, true);
            }
        }
    }
    idle
}
