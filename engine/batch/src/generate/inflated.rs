//! A known number of languages, each as many DFAs that look different.
//!
//! Each language has a *core*, which is its minimal complete DFA. An automaton is made from a core
//! by splitting states into copies, adding unreachable states, and renaming all.

use std::collections::HashSet;
use std::sync::Arc;

use nerode_automata::{Alphabet, Class, Context, Dfa, Limits, NONE, Setting, State};

use super::random::{self, Random};
use super::recipe::Recipe;

/// The search for cores ends after this many random DFAs in a row that are not minimal or not new.
const MAX_FAILURES: usize = 10_000;

pub struct Inflated {
    /// Minimal complete DFAs of different languages.
    cores: Vec<Dfa>,
    states: usize,
    unreachable: usize,
}

impl Inflated {
    pub fn new(recipe: &Recipe, alphabet: &Arc<Alphabet>) -> Result<Self, String> {
        let Recipe {
            states, languages, ..
        } = *recipe;
        let core_states = recipe
            .core_states
            .unwrap_or((states / 100).max(states.div_ceil(2).min(10)));
        if languages == 0 || !(1..=states).contains(&core_states) {
            return Err(format!(
                "{languages} must be at least 1, and {core_states} from 1 to {size}",
                languages = Setting::Recipe("languages"),
                core_states = Setting::Recipe("core_states"),
                size = Setting::Recipe("states")
            ));
        }

        Ok(Self {
            cores: cores(recipe, core_states, alphabet)?,
            states,
            unreachable: (recipe.padding * (states - core_states) as f64) as usize,
        })
    }

    /// The first automata have each language once, and the later ones a random one.
    pub fn dfa(&self, index: u64, random: &mut Random) -> Dfa {
        let core = self
            .cores
            .get(index as usize)
            .unwrap_or_else(|| &self.cores[random.below(self.cores.len())]);
        let mut inflation = Inflation::new(core, self.states);
        inflation.split(self.states - self.unreachable, random);

        // The unreachable states come last, and accept at random.
        let mut accepting: Vec<bool> = inflation
            .original
            .iter()
            .map(|&state| core.accepting()[state])
            .collect();
        accepting.extend((0..self.unreachable).map(|_| random.below(2) == 1));

        let table = inflation.into_complete_table(random);
        renamed(core.alphabet(), &accepting, &table, random)
    }
}

/// Draws random DFAs until enough of them are minimal and have different languages.
fn cores(
    recipe: &Recipe,
    core_states: usize,
    alphabet: &Arc<Alphabet>,
) -> Result<Vec<Dfa>, String> {
    let mut solver = nerode_backends::auto().solver();
    let mut cores = Vec::new();
    let mut seen = HashSet::new();
    let mut failures = 0;
    // Cores draw from the far end of the positions, which no automaton of the stream has.
    for attempt in (0..=u64::MAX).rev() {
        let mut random = Random::new(recipe.seed, attempt);
        let core = random::dfa(core_states, 0.5, alphabet, &mut random);
        let canonical = solver
            .minimize(&core, &mut Context::new(Limits::default()))
            .map_err(|refusal| refusal.to_string())?;
        if canonical.states() == core_states && seen.insert(canonical.fingerprint()) {
            cores.push(core);
            failures = 0;
        } else {
            failures += 1;
        }

        if cores.len() == recipe.languages {
            break;
        }
        if failures > MAX_FAILURES {
            return Err(format!(
                "found only {} languages with {core_states} states; raise {size} or {core_states}",
                cores.len(),
                size = Setting::Recipe("states"),
                core_states = Setting::Recipe("core_states")
            ));
        }
    }
    Ok(cores)
}

/// A DFA under construction, whose reachable states are copies of the states of a core.
struct Inflation<'a> {
    core: &'a Dfa,
    symbols: usize,
    /// The targets by state and symbol. A cell is *free* while it is `NONE`.
    table: Vec<State>,
    /// For each reachable state, the state of the core that it is a copy of.
    original: Vec<State>,
    /// For each state of the core, its copies.
    copies: Vec<Vec<State>>,
}

impl<'a> Inflation<'a> {
    /// Starts with one copy of the initial state.
    fn new(core: &'a Dfa, states: usize) -> Self {
        let symbols = core.alphabet().class_count();
        let mut copies = vec![Vec::new(); core.states()];
        copies[0].push(State(0));
        Self {
            core,
            symbols,
            table: vec![State(NONE); states * symbols],
            original: vec![State(0)],
            copies,
        }
    }

    /// The state of the core of which a reachable cell must lead to a copy.
    fn core_target(&self, cell: usize) -> State {
        let source = self.original[cell / self.symbols];
        self.core.row(source).targets()[Class::new(cell % self.symbols)]
    }

    /// Adds copies until `reachable` states are there. Each becomes the target of a free cell.
    /// First every state of the core gets one copy, breadth first, and then the cells are picked at
    /// random.
    fn split(&mut self, reachable: usize, random: &mut Random) {
        let mut free = Vec::new();
        let mut visited = 0;
        while self.original.len() < reachable {
            if visited == self.original.len() * self.symbols {
                self.add_copy(random.take(&mut free));
                continue;
            }

            if self.copies[self.core_target(visited)].is_empty() {
                self.add_copy(visited);
            } else {
                free.push(visited);
            }
            visited += 1;
        }
    }

    fn add_copy(&mut self, cell: usize) {
        let original = self.core_target(cell);
        let copy = State::new(self.original.len());
        self.table[cell] = copy;
        self.copies[original].push(copy);
        self.original.push(original);
    }

    /// A free cell of a reachable state gets a random copy of its target in the core. One of an
    /// unreachable state gets any state.
    fn into_complete_table(mut self, random: &mut Random) -> Vec<State> {
        let mut table = std::mem::take(&mut self.table);
        let states = table.len() / self.symbols;
        let reachable_cells = self.original.len() * self.symbols;
        for (cell, target) in table.iter_mut().enumerate() {
            if *target != State(NONE) {
                continue;
            }
            *target = if cell < reachable_cells {
                let copies = &self.copies[self.core_target(cell)];
                copies[random.below(copies.len())]
            } else {
                State::new(random.below(states))
            };
        }
        table
    }
}

/// The DFA of a complete table that starts at state 0, with its states in a random order.
fn renamed(
    alphabet: &Arc<Alphabet>,
    accepting: &[bool],
    table: &[State],
    random: &mut Random,
) -> Dfa {
    let symbols = alphabet.class_count();
    let mut old: Vec<State> = State::range(accepting.len()).collect();
    random.shuffle(&mut old);
    let mut new = old.clone();
    for (&old, state) in old.iter().zip(State::range(accepting.len())) {
        new[old] = state;
    }

    let table = old
        .iter()
        .flat_map(|state| &table[state.index() * symbols..][..symbols])
        .map(|&target| new[target])
        .collect();
    let accepting = old.iter().map(|&state| accepting[state]).collect();
    Dfa::from_table(alphabet.clone(), new[0], accepting, table).expect("the table is complete")
}
