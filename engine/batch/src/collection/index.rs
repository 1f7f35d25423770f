//! Which of many languages may accept each of many words, without running every word through every
//! one.
//!
//! The suffixes of all words are sorted, which makes them a tree. Each automaton walks down that
//! tree as far as it has moves. A rule that matches anywhere would follow every branch, because of
//! the loop at its start. So the states of that loop, the *idle* states, are left out, and the walk
//! begins at every suffix instead. A literal then costs its own length, however many words there
//! are.
//!
//! The result may have languages that reject a word, and never lacks one that accepts it.

use std::collections::HashMap;
use std::ops::Range;

use itertools::Itertools;
use nerode_automata::{Automaton, Class, State, Symbol, Word};
use rayon::prelude::*;

/// Suffixes are sorted by only this many letters. That bounds the cost of long words, and few words
/// share more.
const MAX_DEPTH: usize = 48;
/// A walk stops at a node with at most this many suffixes, since trying their words costs less than
/// telling them apart.
const FEW_SUFFIXES: usize = 2;
/// Near the root, a range of more letters than this that leads to an accepting state is taken
/// whole, for the same reason.
const FEW_BRANCHES: u32 = 16;
/// A walk is given up after one node for this many words, since trying all words then costs no
/// more.
const WORDS_PER_NODE: usize = 4;
/// The nodes that a walk may visit on top of that.
const BASE_NODES: usize = 256;

/// The letter after each word in the text.
const END: u32 = 0;
/// The letter before each word.
const START: u32 = 1;
/// The letters from here on stand for symbols.
const FIRST_SYMBOL: u32 = 2;

/// The letter of the symbol with this number.
fn letter(number: usize) -> u32 {
    FIRST_SYMBOL + number as u32
}

#[derive(Clone, Copy)]
struct Suffix {
    /// Where it starts in the text.
    position: u32,
    /// The number of its word.
    word: u32,
}

pub struct Index {
    /// The different symbols of the words: characters in order, and then the others.
    characters: Vec<char>,
    others: Vec<Symbol>,
    /// The letters of all words, each between [`START`] and [`END`].
    text: Vec<u32>,
    /// In lexicographic order.
    suffixes: Vec<Suffix>,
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
    pub const BYTES_PER_SYMBOL: usize = 16;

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
        let letter_of = |symbol: &Symbol| match symbol.as_char() {
            Some(c) => letter(characters.partition_point(|&other| other < c)),
            None => letter(numbers[symbol]),
        };

        let mut text = Vec::new();
        let mut suffixes = Vec::new();
        for (symbols, word) in words.iter().zip(0..) {
            let start = text.len() as u32;
            text.push(START);
            text.extend(symbols.iter().map(letter_of));
            suffixes.extend((start..text.len() as u32).map(|position| Suffix { position, word }));
            text.push(END);
        }

        let letters = |suffix: &Suffix| {
            text[suffix.position as usize..]
                .iter()
                .take(MAX_DEPTH)
                .take_while(|&&letter| letter != END)
        };
        suffixes.par_sort_unstable_by(|a, b| letters(a).cmp(letters(b)));

        Self {
            characters,
            others,
            text,
            suffixes,
            words: words.len(),
        }
    }

    /// The numbers of the words that a trim automaton without ε-moves may accept, in order. `None`
    /// means that it may accept any.
    pub fn words_of(&self, automaton: &Automaton) -> Option<Vec<u32>> {
        let mut walk = Walk {
            index: self,
            automaton,
            idle: idle_states(automaton),
            letters: self.letters_by_class(automaton),
        };
        let hits = walk.hits().or_else(|| {
            // A loop such as that of `[^;]+` follows most branches too. With its state idle, the
            // walk matches only what comes after the last such loop.
            walk.make_loops_idle();
            walk.hits()
        })?;

        let suffix_count: usize = hits.iter().map(Range::len).sum();
        if suffix_count > 2 * self.words {
            return None;
        }
        let words = hits
            .into_iter()
            .flatten()
            .map(|suffix| self.suffixes[suffix].word);
        Some(words.sorted_unstable().dedup().collect())
    }

    /// For each class of an automaton, the ranges of its letters.
    fn letters_by_class(&self, automaton: &Automaton) -> Vec<Vec<Range<u32>>> {
        let alphabet = automaton.alphabet();
        let mut ranges = vec![Vec::new(); alphabet.class_count()];
        for &(first, last, class) in alphabet.spans() {
            let start = self.characters.partition_point(|&c| c < first);
            let end = self.characters.partition_point(|&c| c <= last);
            if start < end {
                ranges[class].push(letter(start)..letter(end));
            }
        }

        if !alphabet.has_only_chars() {
            for (symbol, number) in self.others.iter().zip(self.characters.len()..) {
                if let Some(class) = alphabet.class_of(symbol) {
                    ranges[class].push(letter(number)..letter(number + 1));
                }
            }
        }
        ranges
    }

    fn letter_at(&self, suffix: Suffix, depth: usize) -> u32 {
        self.text[suffix.position as usize + depth]
    }

    /// Of some suffixes that agree on their first `depth` letters, those whose next letter is in a
    /// range.
    fn narrowed(&self, suffixes: &Range<usize>, depth: usize, letters: Range<u32>) -> Range<usize> {
        let all = &self.suffixes[suffixes.clone()];
        let first_from = |letter| {
            suffixes.start + all.partition_point(|&suffix| self.letter_at(suffix, depth) < letter)
        };
        first_from(letters.start)..first_from(letters.end)
    }
}

/// One automaton's walk down the tree of suffixes.
struct Walk<'a> {
    index: &'a Index,
    automaton: &'a Automaton,
    /// For each state, whether the walk never enters it, and starts from it at every suffix.
    idle: Vec<bool>,
    /// For each class, the ranges of its letters.
    letters: Vec<Vec<Range<u32>>>,
}

impl Walk<'_> {
    /// Makes idle every rejecting state that has a transition to itself.
    fn make_loops_idle(&mut self) {
        for state in State::range(self.idle.len()) {
            let has_loop = self.automaton.row(state).targets().contains(&state);
            if has_loop && !self.automaton.accepting()[state] {
                self.idle[state] = true;
            }
        }
    }

    /// The suffixes that lead to acceptance without entering an idle state: from the start if they
    /// are whole words, and else from an idle state. An accepted word has such a suffix, whatever
    /// states count as idle, since it has a last visit to one.
    ///
    /// Returns `None` if the walk visits too many nodes.
    fn hits(&self) -> Option<Vec<Range<usize>>> {
        let automaton = self.automaton;
        let accepts_every_continuation =
            |&state: &State| automaton.accepting()[state] && loops_on_every_class(automaton, state);

        let mut pending = self.roots();
        let mut hits = Vec::new();
        let mut nodes_left = BASE_NODES + self.index.words / WORDS_PER_NODE;
        while let Some(node) = pending.pop() {
            nodes_left = nodes_left.checked_sub(1)?;
            if node.states.is_empty() {
                continue;
            }
            if node.suffixes.len() <= FEW_SUFFIXES
                || node.depth == MAX_DEPTH
                || node.states.iter().any(accepts_every_continuation)
            {
                hits.push(node.suffixes);
                continue;
            }
            if self.any_accepts(&node.states) {
                // The suffixes that end here.
                hits.push(self.index.narrowed(&node.suffixes, node.depth, END..START));
            }
            self.expand(&node, &mut pending, &mut hits);
        }
        Some(hits)
    }

    /// Whole words from the initial states, and all suffixes from the idle states.
    fn roots(&self) -> Vec<Node> {
        let all = 0..self.index.suffixes.len();
        let initial = self.automaton.initial().iter().copied();
        let whole_words = Node {
            suffixes: self.index.narrowed(&all, 0, START..FIRST_SYMBOL),
            depth: 1,
            states: initial.filter(|&state| !self.idle[state]).collect(),
        };
        let all_suffixes = Node {
            suffixes: all,
            depth: 0,
            states: State::range(self.idle.len())
                .filter(|&state| self.idle[state])
                .collect(),
        };
        vec![whole_words, all_suffixes]
    }

    /// Adds to `pending` the children of a node that the automaton has moves into, or to `hits`
    /// those that are not worth telling apart.
    fn expand(&self, node: &Node, pending: &mut Vec<Node>, hits: &mut Vec<Range<usize>>) {
        let index = self.index;
        let depth = node.depth;
        let moves: Vec<(Class, State)> = node
            .states
            .iter()
            .flat_map(|&state| self.automaton.row(state).iter())
            .filter(|&(_, target)| !self.idle[target])
            .sorted_unstable()
            .dedup()
            .collect();

        for same_class in moves.chunk_by(|(a, _), (b, _)| a == b) {
            let (class, _) = same_class[0];
            let targets = same_class.iter().map(|&(_, target)| target).collect_vec();
            for letters in &self.letters[class] {
                let mut rest = index.narrowed(&node.suffixes, depth, letters.clone());
                let is_wide = letters.end - letters.start > FEW_BRANCHES;
                if is_wide && self.any_accepts(&targets) && depth <= 1 {
                    hits.push(rest);
                    continue;
                }
                while !rest.is_empty() {
                    let letter = index.letter_at(index.suffixes[rest.start], depth);
                    let branch = index.narrowed(&rest, depth, letter..letter + 1);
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

    fn any_accepts(&self, states: &[State]) -> bool {
        states
            .iter()
            .any(|&state| self.automaton.accepting()[state])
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
    let can_stay_idle = |state: State, idle: &[bool]| {
        let row = automaton.row(state);
        let idle_moves = row.iter().filter(|&(_, target)| idle[target]);
        row.len() >= classes && idle_moves.map(|(class, _)| class).dedup().count() == classes
    };

    // States are numbered roughly from the start on, so a chain drops out from its end in one pass.
    let mut has_changed = true;
    while has_changed {
        has_changed = false;
        for state in (0..idle.len()).rev().map(State::new) {
            if idle[state] && !can_stay_idle(state, &idle) {
                idle[state] = false;
                has_changed = true;
            }
        }
    }
    idle
}
