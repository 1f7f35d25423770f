//! A known number of languages, each in many disguises.

use std::collections::HashSet;
use std::sync::Arc;

use nerode_automata::{Alphabet, Class, Context, Dfa, Limits, NONE, Setting, State};

use super::random::{self, Random};
use super::recipe::Recipe;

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
        let (mut cores, mut seen, mut solver) =
            (Vec::new(), HashSet::new(), nerode_backends::auto().solver());
        let mut failures = 0;
        // Cores draw from the far end of the positions, which no automaton of the stream has.
        for attempt in (0..=u64::MAX).rev() {
            let core = random::dfa(
                core_states,
                0.5,
                alphabet,
                &mut Random::new(recipe.seed, attempt),
            );
            let canonical = solver
                .minimize(&core, &mut Context::new(Limits::default()))
                .map_err(|refusal| refusal.to_string())?;
            if canonical.states() == core_states && seen.insert(canonical.fingerprint()) {
                cores.push(core);
                failures = 0;
            } else {
                failures += 1;
            }
            if cores.len() == languages {
                break;
            } else if failures > 10_000 {
                return Err(format!(
                    "found only {} languages with {core_states} states; raise {size} or {core_states}",
                    cores.len(),
                    size = Setting::Recipe("states"),
                    core_states = Setting::Recipe("core_states")
                ));
            }
        }
        Ok(Self {
            cores,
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
        let symbols = core.alphabet().class_count();
        let reachable = self.states - self.unreachable;
        let mut table = vec![State(NONE); self.states * symbols];

        // Splitting. Each new state is a copy of a core state, and hangs on a free transition that
        // leads to that core state. Breadth first every core state gets one copy, then at random.
        let mut original = vec![State(0)];
        let mut copies: Vec<Vec<State>> = vec![Vec::new(); core.states()];
        copies[0].push(State(0));
        let goal = |original: &[State], cell: usize| {
            core.row(original[cell / symbols]).targets()[Class::new(cell % symbols)]
        };
        let (mut free, mut next) = (Vec::new(), 0);
        while original.len() < reachable {
            let cell = if next < original.len() * symbols {
                next += 1;
                if !copies[goal(&original, next - 1)].is_empty() {
                    free.push(next - 1);
                    continue;
                }
                next - 1
            } else {
                random.take(&mut free)
            };
            let copied = goal(&original, cell);
            table[cell] = State::new(original.len());
            copies[copied].push(table[cell]);
            original.push(copied);
        }
        let mut accepting: Vec<bool> = original
            .iter()
            .map(|&state| core.accepting()[state])
            .collect();

        // Padding: states that nothing reachable leads to, with any transitions.
        accepting.extend((0..self.unreachable).map(|_| random.below(2) == 1));
        for (cell, target) in table
            .iter_mut()
            .enumerate()
            .filter(|(_, target)| target.0 == NONE)
        {
            *target = if cell < reachable * symbols {
                let copies = &copies[goal(&original, cell)];
                copies[random.below(copies.len())]
            } else {
                State::new(random.below(self.states))
            };
        }

        // Renaming.
        let mut old: Vec<State> = State::range(self.states).collect();
        random.shuffle(&mut old);
        let mut new = old.clone();
        old.iter()
            .zip(State::range(self.states))
            .for_each(|(&old, state)| new[old] = state);
        let table = old
            .iter()
            .flat_map(|state| &table[state.index() * symbols..][..symbols])
            .map(|&target| new[target])
            .collect();
        let accepting = old.iter().map(|&state| accepting[state]).collect();
        Dfa::from_table(core.alphabet().clone(), new[0], accepting, table)
            .expect("the table is complete")
    }
}
