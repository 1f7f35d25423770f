//! The search that guesses and proves at once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;
use nerode_automata::{Class, Dfa, Limits, NONE, Refusal, Rows, State, bits};
use rayon::prelude::*;

use super::differences::Differences;
use super::product::Product;
use crate::support::probes::{Added, Probes};
use crate::support::route::{Outlook, Route};
use crate::support::subset_graph::{Minima, PreparedNfa, SubsetGraph};
use crate::tuning::TUNING;

/// The hash of the probes that a subset passes. It names a state of the guess.
pub type Kind = u64;

/// The second half of the proof, while it goes on: the search for a word that the guess lacks.
struct Checking {
    product: Product,
    /// For each state of the guess, the probes that it passes.
    results: Vec<Vec<u64>>,
}

pub struct Learner {
    graph: SubsetGraph,
    probes: Probes,
    /// The kind of each subset.
    kinds: Vec<Kind>,
    /// For each subset, an explored one of its kind that is within it, or `NONE` while it waits. An
    /// explored subset covers itself.
    covers: Vec<u32>,
    /// Subsets after their sizes, so that the smallest comes first.
    waiting: BinaryHeap<Reverse<(u32, State)>>,
    explored: Vec<State>,
    /// The explored subsets of each kind. The first one gives the guess its row.
    guess: HashMap<Kind, Minima>,

    differences: Differences,
    /// The work at which the guess is refined, if any probe is wanted by then.
    due: u64,
    checking: Option<Checking>,
    work: u64,
}

impl Learner {
    pub fn new(prepared: &PreparedNfa) -> Self {
        let graph = SubsetGraph::new(prepared);
        let probes = Probes::new(prepared.nfa());
        Self {
            kinds: vec![probes.kind(graph.members(State(0)), &mut 0)],
            covers: vec![NONE],
            waiting: [Reverse((0, State(0)))].into(),
            explored: Vec::new(),
            guess: HashMap::new(),
            differences: Differences::default(),
            due: 0,
            checking: None,
            work: 0,
            graph,
            probes,
        }
    }

    /// The minimal DFA has at least this many states, since probes tell them apart.
    pub fn states_so_far(&self) -> usize {
        self.guess.len()
    }

    /// Takes up some waiting subsets. One needs no exploring if an explored one of its kind is
    /// within it.
    fn visit(&mut self) {
        let first = self.explored.len();
        let batch = self.graph.batch();
        // Lanes that stay empty cost nearly as much as full ones, so the batch is topped up.
        let enough = (TUNING.eighths_of_batch * batch).div_ceil(8);
        while self.explored.len() - first < enough && !self.waiting.is_empty() {
            let open = self.take_waiting(batch - (self.explored.len() - first));
            self.work += 100 * open.len() as u64;
            let Self {
                graph,
                guess,
                kinds,
                ..
            } = self;
            let covers = graph.look_at_each(&open, |table, number, subset, work| {
                guess.get(&kinds[number])?.within(table, subset.cone, work)
            });
            for (subset, cover) in open.into_iter().zip(covers) {
                match cover {
                    Some(cover) => self.covers[subset] = cover.0,
                    None => self.mark_explored(subset),
                }
            }
        }
        self.explore_from(first);
    }

    /// Takes up to `most` of the smallest waiting subsets that nothing covers.
    fn take_waiting(&mut self, most: usize) -> Vec<State> {
        let mut open = Vec::new();
        while open.len() < most
            && let Some(Reverse((_, subset))) = self.waiting.pop()
        {
            if self.covers[subset] == NONE {
                open.push(subset);
            }
        }
        open
    }

    /// Records a subset as explored. [`explore_from`](Self::explore_from) then finds its
    /// successors.
    fn mark_explored(&mut self, subset: State) {
        self.covers[subset] = subset.0;
        self.explored.push(subset);
        self.guess
            .entry(self.kinds[subset])
            .or_default()
            .push(self.graph.table(), subset);
    }

    /// Finds the successors of the explored subsets from this position on.
    fn explore_from(&mut self, first: usize) {
        let Self {
            graph,
            probes,
            guess,
            ..
        } = self;
        let verdicts = graph.expand_and_judge(&self.explored[first..], |table, new, work| {
            let kind = probes.kind(new.members, work);
            *work += 100;
            let minima = guess.get(&kind);
            let cover = minima.and_then(|minima| minima.within(table, new.cone, work));
            (kind, cover)
        });
        for (kind, cover) in verdicts {
            let new = State::new(self.kinds.len());
            self.kinds.push(kind);
            self.covers.push(cover.map_or(NONE, |cover| cover.0));
            if cover.is_none() {
                self.waiting.push(Reverse((graph.size(new), new)));
            }
        }
        self.compare_from(first);
    }

    /// Notes where the rows of explored subsets differ from the guess's.
    fn compare_from(&mut self, first: usize) {
        for &subset in &self.explored[first..] {
            if self.differences.are_enough(&self.probes) {
                break;
            }
            let pair = [subset, self.first_like(subset)];
            self.differences
                .compare(pair, &self.graph, &self.probes, &self.kinds, &mut self.work);
        }
    }

    /// The first explored subset of the same kind.
    fn first_like(&self, subset: State) -> State {
        self.guess[&self.kinds[subset]]
            .first()
            .expect("a kind in the guess has been explored")
    }

    /// Adds the wanted probes, which splits states of the guess. All that has been explored stays
    /// so.
    fn refine(&mut self) {
        let before = self.work;
        let firsts = self
            .explored
            .iter()
            .map(|&subset| self.first_like(subset))
            .collect_vec();
        let wanted = self.differences.take_wanted();
        let added = self.probes.add(self.graph.nfa(), &wanted, &mut self.work);
        self.renew_kinds(&added);
        self.requeue_uncovered();
        self.work += (60 * self.kinds.len() + 100 * self.explored.len()) as u64;
        self.regroup_explored(&firsts);

        self.compare_from(0);
        self.due = self.work() + TUNING.work_between_refinements * (self.work - before);
    }

    /// Brings the kind of every subset up to date with the added probes.
    fn renew_kinds(&mut self, added: &Added) {
        let Self {
            graph,
            probes,
            kinds,
            ..
        } = self;
        let rehash = |(task, kinds): (usize, &mut [Kind])| {
            let mut work = 0;
            let subsets = (task * TUNING.kinds_of_task..).map(State::new);
            for (kind, subset) in kinds.iter_mut().zip(subsets) {
                *kind = probes.rehash(added, graph.members(subset), *kind, &mut work);
            }
            work
        };
        self.work += if kinds.len() <= TUNING.kinds_of_task {
            rehash((0, kinds))
        } else {
            let tasks = kinds.par_chunks_mut(TUNING.kinds_of_task);
            tasks.enumerate().map(rehash).sum()
        };
    }

    /// A subset whose cover is no longer of its kind waits again.
    fn requeue_uncovered(&mut self) {
        for (subset, cover) in State::range(self.kinds.len()).zip(&mut self.covers) {
            if *cover != NONE && self.kinds[*cover as usize] != self.kinds[subset] {
                *cover = NONE;
                self.waiting
                    .push(Reverse((self.graph.size(subset), subset)));
            }
        }
    }

    /// Files the explored subsets under their new kinds. `firsts` has the first of the old kind of
    /// each.
    fn regroup_explored(&mut self, firsts: &[State]) {
        let Self {
            graph,
            kinds,
            explored,
            guess,
            work,
            ..
        } = self;
        let members = || explored.iter().copied().zip(firsts.iter().copied());
        let parted = members().filter(|&(subset, first)| kinds[subset] != kinds[first]);
        let split: HashSet<State> = parted.map(|(_, first)| first).collect();

        // Most kinds stay whole, and keep their search trees.
        let whole = guess
            .drain()
            .filter_map(|(_, minima)| Some((minima.first()?, minima)));
        *guess = whole
            .filter(|(first, _)| !split.contains(first))
            .map(|(first, minima)| (kinds[first], minima))
            .collect();
        for (subset, _) in members().filter(|(_, first)| split.contains(first)) {
            guess
                .entry(kinds[subset])
                .or_default()
                .push(graph.table(), subset);
            *work += 400;
        }
    }

    /// The guess, and a subset of each of its states.
    fn guessed(&self) -> (Dfa, Vec<State>) {
        let mut firsts = vec![self.first_like(State(0))];
        let mut rows = Rows::default();
        let mut numbers: HashMap<Kind, State> = [(self.kinds[0], State(0))].into();
        while let Some(&subset) = firsts.get(rows.ends.len()) {
            for (class, target) in self.graph.row(subset).iter() {
                let number = numbers.entry(self.kinds[target]).or_insert_with(|| {
                    firsts.push(self.first_like(target));
                    State::new(firsts.len() - 1)
                });
                rows.push(class, *number);
            }
            rows.end_row();
        }
        (self.graph.dfa_of(rows, &firsts), firsts)
    }

    /// By now the NFA accepts all that the guess does. It remains to see that it accepts no more.
    fn start_checking(&mut self, limits: &Limits) -> Result<(), Refusal> {
        let (dfa, firsts) = self.guessed();
        let needed = Product::first_footprint(self.graph.nfa(), &dfa)
            + firsts.len() * self.bytes_of_results();
        limits.admit(0, self.footprint() + needed)?;
        self.work += 40 * dfa.transitions() as u64;
        let results_of = |&subset: &State| {
            self.probes
                .results(self.graph.members(subset), &mut self.work)
        };
        let results = firsts.iter().map(results_of).collect_vec();
        let product = Product::new(self.graph.nfa(), dfa);
        self.checking = Some(Checking { product, results });
        Ok(())
    }

    /// The memory that the results of one state of the guess take.
    fn bytes_of_results(&self) -> usize {
        32 + self.probes.count() / 8
    }

    /// Goes on with the product, and returns the guess if that has ended without a counterexample.
    fn check(&mut self, limits: &Limits) -> Result<Option<Dfa>, Refusal> {
        let Checking {
            mut product,
            results,
        } = self.checking.take().expect("it is being checked");
        // A state of the NFA that passes a probe which its partner fails has a word that the guess
        // lacks.
        let fit = |state: State, guessed: State| {
            bits::is_subset(self.probes.of_state(state), &results[guessed])
        };
        let pause = self.work + TUNING.shortest_turn;
        while let Some(steps) = product.step(self.graph.nfa(), fit) {
            self.work += 5 * steps as u64;
            if self.work > pause {
                self.checking = Some(Checking { product, results });
                return Ok(None);
            }
        }
        if product.counterexamples.is_empty() {
            return Ok(Some(product.dfa));
        }
        self.explore_along(&product.counterexamples, limits)?;
        Ok(None)
    }

    /// Explores the subsets along words that the guess lacks. Some of them have rows that differ
    /// from the guess's, which calls for new probes.
    fn explore_along(&mut self, words: &[Vec<Class>], limits: &Limits) -> Result<(), Refusal> {
        let mut walks = words.iter().map(|word| (State(0), &word[..])).collect_vec();
        while !walks.is_empty() {
            let first = self.explored.len();
            for &(subset, _) in &walks {
                if self.covers[subset] != subset.0 {
                    self.mark_explored(subset);
                }
            }
            self.explore_from(first);
            walks.retain_mut(|(subset, word)| {
                *subset = self.graph.row(*subset).on(word[0])[0];
                *word = &word[1..];
                !word.is_empty()
            });
            limits.check_time()?;
        }
        // No probe is wanted after that only if two kinds have the same hash.
        if !self.differences.want_probes() {
            return Err(Refusal::Unsupported(
                "two hashes of the guess collide".into(),
            ));
        }
        Ok(())
    }
}

impl Route for Learner {
    type Output = Dfa;

    fn step(&mut self, limits: &Limits) -> Result<Option<Dfa>, Refusal> {
        limits.admit(self.explored.len(), self.footprint())?;
        if self.checking.is_some() {
            return self.check(limits);
        }

        let is_due = self.differences.are_enough(&self.probes)
            || self.work() >= self.due
            || self.waiting.is_empty();
        if is_due && self.differences.want_probes() {
            self.refine();
        } else if !self.waiting.is_empty() {
            self.visit();
        } else {
            self.start_checking(limits)?;
        }
        Ok(None)
    }

    fn work(&self) -> u64 {
        self.work + self.graph.work()
    }

    fn outlook(&self) -> Outlook {
        let states = self.guess.len();
        if states > TUNING.promising_guess {
            return Outlook::Unpromising;
        }
        let skips_little = TUNING.subsets_for_a_guessed_state * states > self.kinds.len();
        if skips_little && states >= TUNING.judged_guess {
            return Outlook::Outdone;
        }
        Outlook::Converging {
            backlog: self.waiting.len() as f64 / (1 + self.explored.len()) as f64,
        }
    }

    fn footprint(&self) -> usize {
        let checking = self.checking.as_ref().map_or(0, |checking| {
            checking.product.footprint() + checking.results.len() * self.bytes_of_results()
        });
        checking
            + self.graph.footprint()
            + self.probes.footprint()
            + 32 * self.kinds.len()
            + 120 * self.explored.len()
    }
}
