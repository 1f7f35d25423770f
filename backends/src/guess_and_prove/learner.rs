//! The search that guesses and proves at once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;
use nerode_automata::{Class, Context, Dfa, Limits, NONE, Refusal, Rows, State, bits};

use crate::support::escapes::escapes;
use crate::support::probes::Probes;
use crate::support::route::Route;
use crate::support::subset_graph::{Members, Minima, Shape, SubsetGraph};

/// So many differences between rows are looked into before the guess is refined.
const MAX_DIFFERENCES: usize = if cfg!(test) { 3 } else { 256 };

/// A guess of more states is mostly of a language whose minimal DFA has about as many as there are subsets.
const LARGE: usize = 1 << 15;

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
    work: u64,
    results: [Vec<u64>; 2],
}

impl Learner {
    pub fn new(shape: &Shape) -> Self {
        let (graph, probes) = (SubsetGraph::new(shape), Probes::new(shape.ordered.nfa()));
        Self {
            kinds: vec![probes.of_subset(graph.members(State(0)), &mut Vec::new(), &mut 0)],
            covers: vec![NONE],
            waiting: [Reverse((0, State(0)))].into(),
            explored: Vec::new(),
            guess: HashMap::new(),
            differences: HashSet::new(),
            wanted: Vec::new(),
            due: 0,
            work: 0,
            results: Default::default(),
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
        while self.explored.len() < first + self.graph.batch()
            && let Some(Reverse((_, subset))) = self.waiting.pop()
        {
            self.work += 100;
            if self.covers[subset] == NONE {
                self.graph.focus_on(subset);
                let minima = self.guess.get(&self.kinds[subset]);
                match minima.and_then(|minima| minima.within_focus(&self.graph, &mut self.work)) {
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
        self.guess.entry(self.kinds[subset]).or_default().push(&self.graph, subset);
    }

    /// Finds the successors of the subsets that were enlisted last.
    fn explore_from(&mut self, first: usize) {
        let Self { graph, probes, kinds, covers, waiting, guess, work, results, .. } = self;
        graph.expand(&self.explored[first..], |graph, new| {
            let kind = probes.of_subset(graph.members(new), &mut results[0], work);
            let cover = guess.get(&kind).and_then(|minima| minima.within_focus(graph, work));
            *work += 100;
            kinds.push(kind);
            covers.push(cover.map_or(NONE, |cover| cover.0));
            waiting.extend(cover.is_none().then(|| Reverse((graph.size(new), new))));
        });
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
        let Self { graph, probes, kinds, differences, wanted, results, work, .. } = self;
        *work += 50 + 10 * graph.row(subset).len() as u64;
        for (class, ours, theirs) in graph.row(subset).beside(graph.row(first)) {
            let [a, b] = [ours, theirs].map(|target| target.map_or(0, |target| kinds[target]));
            if a == b || wanted.len() == probes.room() || !differences.insert((class, a, b)) {
                continue;
            }
            for (target, results) in [ours, theirs].into_iter().zip(&mut *results) {
                probes.of_subset(
                    target.map_or(Members::Listed(&[]), |target| graph.members(target)),
                    results,
                    work,
                );
            }
            let [differing, theirs] = results;
            differing.iter_mut().zip(theirs).for_each(|(ours, theirs)| *ours ^= *theirs);
            if !wanted
                .iter()
                .any(|&(other, probe)| other == class && bits::contains(differing, State::new(probe)))
            {
                wanted.extend(bits::members(differing).next().map(|probe| (class, probe.index())));
            }
        }
    }

    fn first_like(&self, subset: State) -> State {
        self.guess[&self.kinds[subset]].first().expect("a kind in the guess has been explored")
    }

    fn is_full(&self) -> bool {
        self.wanted.len() == self.probes.room() || self.differences.len() >= MAX_DIFFERENCES
    }

    /// Adds the wanted probes, which splits states of the guess. All that has been explored stays so.
    fn refine(&mut self) {
        let before = self.work;
        let Self { graph, probes, kinds, work, .. } = self;
        let added = probes.add(graph.nfa(), &std::mem::take(&mut self.wanted), work);
        for (subset, kind) in State::range(kinds.len()).zip(kinds.iter_mut()) {
            *kind = probes.rehash(&added, graph.members(subset), *kind, work);
        }
        for (subset, cover) in State::range(kinds.len()).zip(&mut self.covers) {
            if *cover != NONE && kinds[*cover as usize] != kinds[subset] {
                *cover = NONE;
                self.waiting.push(Reverse((graph.size(subset), subset)));
            }
        }
        *work += (60 * kinds.len() + 400 * self.explored.len()) as u64;
        self.guess.clear();
        self.differences.clear();
        std::mem::take(&mut self.explored).into_iter().for_each(|subset| self.enlist(subset));
        self.compare_from(0);
        // Refining then takes at most a third of the time, unless there is plenty to refine.
        self.due = self.work() + 2 * (self.work - before);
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
        let accepting = firsts.iter().map(|&subset| self.graph.accepts(subset)).collect();
        (rows.into_dfa(self.graph.nfa().alphabet().clone(), accepting), firsts)
    }

    /// By now the NFA accepts all that the guess does. If it accepts more, the subsets along such words
    /// are explored, and some of them have rows that differ from the guess's.
    fn finish(&mut self, limits: &Limits) -> Result<Option<Dfa>, Refusal> {
        let (dfa, firsts) = self.guessed();
        let limits = limits.with_max_bytes(limits.max_bytes.saturating_sub(self.footprint()));
        limits.admit(0, firsts.len() * (24 + self.probes.count() / 8))?;
        let results_of = |&subset: &State| {
            self.probes.of_subset(self.graph.members(subset), &mut self.results[0], &mut self.work);
            self.results[0].clone()
        };
        let results = firsts.iter().map(results_of).collect_vec();
        let fit =
            |state: State, guessed: State| bits::is_within(self.probes.of_state(state), &results[guessed]);
        let mut context = Context::unmetered(&limits);
        let words = escapes(self.graph.nfa(), &dfa, fit, &mut context)?;
        self.work += 6 * context.steps() + 40 * dfa.transitions() as u64;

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
        if !words.is_empty() && self.wanted.is_empty() {
            return Err(Refusal::Unsupported("two hashes of the guess collide".into()));
        }
        Ok(words.is_empty().then_some(dfa))
    }
}

impl Route for Learner {
    type Output = Dfa;

    fn step(&mut self, limits: &Limits) -> Result<Option<Dfa>, Refusal> {
        limits.admit(self.explored.len(), self.footprint())?;
        if !self.wanted.is_empty() && (self.is_full() || self.work() >= self.due || self.waiting.is_empty()) {
            self.refine();
        } else if !self.waiting.is_empty() {
            self.visit();
        } else {
            return self.finish(limits);
        }
        Ok(None)
    }

    fn work(&self) -> u64 {
        self.work + self.graph.work()
    }

    fn is_unpromising(&self) -> bool {
        self.guess.len() > LARGE
    }

    fn footprint(&self) -> usize {
        self.graph.footprint() + self.probes.footprint() + 32 * self.kinds.len() + 120 * self.explored.len()
    }
}
