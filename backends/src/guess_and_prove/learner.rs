//! The search that guesses and proves at once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;
use nerode_automata::{Class, Dfa, Limits, NONE, Refusal, Rows, State, bits};
use rayon::prelude::*;

use super::product::Product;
use crate::support::probes::Probes;
use crate::support::route::{Outlook, Route};
use crate::support::subset_graph::{Members, Minima, Shape, SubsetGraph};
use crate::tuning::TUNING;

/// The hash of the probes that a subset passes. It names a state of the guess.
type Kind = u64;

pub struct Learner {
    graph: SubsetGraph,
    probes: Probes,
    kinds: Vec<Kind>,
    /// For each subset an explored one of its kind that is within it, or none while it waits.
    covers: Vec<u32>,
    /// The smallest comes first.
    waiting: BinaryHeap<Reverse<(u32, State)>>,
    explored: Vec<State>,
    /// The explored subsets of each kind. The first one gives the guess its row.
    guess: HashMap<Kind, Minima>,

    /// The differences that have been looked into, and the probes that they call for.
    differences: HashSet<(Class, Kind, Kind)>,
    wanted: Vec<(Class, usize)>,
    /// The work at which the guess is refined, if any probe is wanted by then.
    due: u64,
    /// The search for a word that the guess lacks, while that goes on, and the probes that each state of the guess passes.
    checking: Option<(Product, Vec<Vec<u64>>)>,
    work: u64,
}

impl Learner {
    pub fn new(shape: &Shape) -> Self {
        let (graph, probes) = (SubsetGraph::new(shape), Probes::new(shape.ordered.nfa()));
        Self {
            kinds: vec![probes.kind(graph.members(State(0)), &mut 0)],
            covers: vec![NONE],
            waiting: [Reverse((0, State(0)))].into(),
            explored: Vec::new(),
            guess: HashMap::new(),
            differences: HashSet::new(),
            wanted: Vec::new(),
            due: 0,
            checking: None,
            work: 0,
            graph,
            probes,
        }
    }

    /// The minimal DFA has at least so many states, since probes tell them apart.
    pub fn states_so_far(&self) -> usize {
        self.guess.len()
    }

    /// Takes up some waiting subsets. One needs no exploring if a smaller one of its kind has had it.
    fn visit(&mut self) {
        let first = self.explored.len();
        let batch = self.graph.batch();
        // Lanes that stay empty cost nearly as much as full ones.
        while 8 * (self.explored.len() - first) < 7 * batch && !self.waiting.is_empty() {
            let popped =
                std::iter::from_fn(|| self.waiting.pop()).map(|Reverse((_, subset))| subset);
            let room = batch - (self.explored.len() - first);
            let open = popped
                .filter(|&subset| self.covers[subset] == NONE)
                .take(room)
                .collect_vec();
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
                    None => self.enlist(subset),
                }
            }
        }
        self.explore_from(first);
    }

    fn enlist(&mut self, subset: State) {
        self.covers[subset] = subset.0;
        self.explored.push(subset);
        self.guess
            .entry(self.kinds[subset])
            .or_default()
            .push(self.graph.table(), subset);
    }

    /// Finds the successors of the subsets that were enlisted last.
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
            (
                kind,
                guess
                    .get(&kind)
                    .and_then(|minima| minima.within(table, new.cone, work)),
            )
        });
        for (kind, cover) in verdicts {
            let new = State::new(self.kinds.len());
            self.kinds.push(kind);
            self.covers.push(cover.map_or(NONE, |cover| cover.0));
            self.waiting
                .extend(cover.is_none().then(|| Reverse((graph.size(new), new))));
        }
        self.compare_from(first);
    }

    /// Notes where the rows of explored subsets differ from the guess's.
    fn compare_from(&mut self, first: usize) {
        for position in first..self.explored.len() {
            if self.is_full() {
                break;
            }
            self.compare(self.explored[position]);
        }
    }

    /// If two subsets of a kind have successors that a probe tells apart, then that probe with a symbol
    /// before it tells the two apart.
    fn compare(&mut self, subset: State) {
        let first = self.first_like(subset);
        let Self {
            graph,
            probes,
            kinds,
            differences,
            wanted,
            work,
            ..
        } = self;
        *work += 50 + 10 * graph.row(subset).len() as u64;
        for (class, ours, theirs) in graph.row(subset).beside(graph.row(first)) {
            let [a, b] = [ours, theirs].map(|target| target.map_or(0, |target| kinds[target]));
            if a == b || wanted.len() == probes.room() || !differences.insert((class, a, b)) {
                continue;
            }
            let members = |target: Option<State>| {
                target.map_or(Members::Listed(&[]), |target| graph.members(target))
            };
            let [mut differing, theirs] =
                [ours, theirs].map(|target| probes.results(members(target), work));
            differing
                .iter_mut()
                .zip(theirs)
                .for_each(|(ours, theirs)| *ours ^= theirs);
            let differing = &differing[..];
            if !wanted.iter().any(|&(other, probe)| {
                other == class && bits::contains(differing, State::new(probe))
            }) {
                wanted.extend(
                    bits::members(differing)
                        .next()
                        .map(|probe| (class, probe.index())),
                );
            }
        }
    }

    fn first_like(&self, subset: State) -> State {
        self.guess[&self.kinds[subset]]
            .first()
            .expect("a kind in the guess has been explored")
    }

    fn is_full(&self) -> bool {
        self.wanted.len() == self.probes.room() || self.differences.len() >= TUNING.differences
    }

    /// Adds the wanted probes, which splits states of the guess. All that has been explored stays so.
    fn refine(&mut self) {
        let before = self.work;
        let firsts = self
            .explored
            .iter()
            .map(|&subset| self.first_like(subset))
            .collect_vec();
        let Self {
            graph,
            probes,
            kinds,
            work,
            ..
        } = self;
        let added = probes.add(graph.nfa(), &std::mem::take(&mut self.wanted), work);
        let rehash = |(task, kinds): (usize, &mut [Kind])| {
            let mut work = 0;
            for (kind, subset) in kinds
                .iter_mut()
                .zip((task * TUNING.kinds_of_task..).map(State::new))
            {
                *kind = probes.rehash(&added, graph.members(subset), *kind, &mut work);
            }
            work
        };
        *work += match kinds.len() {
            count if count <= TUNING.kinds_of_task => rehash((0, kinds)),
            _ => kinds
                .par_chunks_mut(TUNING.kinds_of_task)
                .enumerate()
                .map(rehash)
                .sum(),
        };
        for (subset, cover) in State::range(kinds.len()).zip(&mut self.covers) {
            if *cover != NONE && kinds[*cover as usize] != kinds[subset] {
                *cover = NONE;
                self.waiting.push(Reverse((graph.size(subset), subset)));
            }
        }
        *work += (60 * kinds.len() + 100 * self.explored.len()) as u64;
        self.sort_explored(&firsts);
        self.differences.clear();
        self.compare_from(0);
        // Refining then takes at most a third of the time, unless there is plenty to refine.
        self.due = self.work() + 2 * (self.work - before);
    }

    /// Files the explored subsets under their new kinds. `firsts` has the first of the old kind of each.
    fn sort_explored(&mut self, firsts: &[State]) {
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
        let (mut firsts, mut rows) = (vec![self.first_like(State(0))], Rows::default());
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
        let accepting = firsts
            .iter()
            .map(|&subset| self.graph.accepts(subset))
            .collect();
        (
            rows.into_dfa(self.graph.nfa().alphabet().clone(), accepting),
            firsts,
        )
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
        self.checking = Some((Product::new(self.graph.nfa(), dfa), results));
        Ok(())
    }

    fn bytes_of_results(&self) -> usize {
        32 + self.probes.count() / 8
    }

    /// Goes on with the product, and returns the guess if that has ended without a counterexample.
    fn check(&mut self, limits: &Limits) -> Result<Option<Dfa>, Refusal> {
        let (mut product, results) = self.checking.take().expect("it is being checked");
        let fit = |state: State, guessed: State| {
            bits::is_within(self.probes.of_state(state), &results[guessed])
        };
        let pause = self.work + TUNING.shortest_turn;
        while let Some(steps) = product.step(self.graph.nfa(), fit) {
            self.work += 5 * steps as u64;
            if self.work > pause {
                self.checking = Some((product, results));
                return Ok(None);
            }
        }
        if product.counterexamples.is_empty() {
            return Ok(Some(product.dfa));
        }
        self.explore_along(&product.counterexamples, limits)
            .map(|()| None)
    }

    /// Some of the subsets along words that the guess lacks have rows that differ from the guess's.
    fn explore_along(&mut self, words: &[Vec<Class>], limits: &Limits) -> Result<(), Refusal> {
        let mut walks = words.iter().map(|word| (State(0), &word[..])).collect_vec();
        while !walks.is_empty() {
            let first = self.explored.len();
            for &(subset, _) in &walks {
                if self.covers[subset] != subset.0 {
                    self.enlist(subset);
                }
            }
            self.explore_from(first);
            walks.retain_mut(|(subset, word)| {
                (*subset, *word) = (self.graph.row(*subset).on(word[0])[0], &word[1..]);
                !word.is_empty()
            });
            limits.check_time()?;
        }
        // Only if two kinds have one hash can that have shown nothing.
        if self.wanted.is_empty() {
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
        } else if !self.wanted.is_empty()
            && (self.is_full() || self.work() >= self.due || self.waiting.is_empty())
        {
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
        if self.guess.len() > TUNING.promising_guess {
            return Outlook::Unpromising;
        }
        Outlook::Converging {
            backlog: self.waiting.len() as f64 / (1 + self.explored.len()) as f64,
        }
    }

    fn footprint(&self) -> usize {
        let checking = self.checking.as_ref().map_or(0, |(product, results)| {
            product.footprint() + results.len() * self.bytes_of_results()
        });
        checking
            + self.graph.footprint()
            + self.probes.footprint()
            + 32 * self.kinds.len()
            + 120 * self.explored.len()
    }
}
