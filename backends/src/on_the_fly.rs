//! Minimizing while determinizing (Nicol and Frohme, "Deconstructing Subset Construction").
//!
//! Subsets are explored depth first. Now and then the part that is finished is minimized, with each
//! unfinished subset in a block of its own. Sets of one language are closed under union, and so is all
//! that lies between two of them. So a block keeps its members and their union, and a new subset that
//! lies between a member and the union needs no exploring. Subsets are pruned by simulation, and the
//! same is run on the mirror image.

use hashbrown::HashMap;
use itertools::Itertools;
use nerode_automata::{Canonical, Class, Dfa, Limits, NONE, Nfa, Refusal, Row, Rows, State, bits};

use crate::hopcroft::Hopcroft;
use crate::support::canonizer::{both_ways, by_hopcroft};
use crate::support::exhaustive::reversed;
use crate::support::probes::Probes;
use crate::support::race::Race;
use crate::support::route::Route;
use crate::support::subset_graph::{Minima, Shape, Subset, SubsetGraph};

/// At least so many subsets are explored between two minimizations.
const INTERVAL: usize = if cfg!(test) { 2 } else { 2000 };
/// So many probes sort the blocks, so that a new subset is compared with few of them.
const PROBES: usize = if cfg!(test) { 4 } else { 256 };

pub fn canonize(nfa: &Nfa, limits: &Limits) -> Result<Canonical, Refusal> {
    let [forwards, mirror] = both_ways(nfa, limits)?;
    let race = Race::default()
        .with("forwards", Box::new(OnTheFly::new(&forwards)))
        .with("backwards", reversed(OnTheFly::new(&mirror)));
    by_hopcroft(&race.finish(limits)?, limits)
}

/// Subsets that are known to have one language.
struct Block {
    leader: State,
    members: Minima,
    union: Vec<u64>,
}

pub struct OnTheFly {
    graph: SubsetGraph,
    probes: Probes,
    /// For each subset an explored one with its language, or none while it is unfinished.
    leaders: Vec<u32>,
    stack: Vec<State>,
    explored: Vec<State>,
    /// The blocks of several members, by the probes that they pass.
    blocks: HashMap<u64, Vec<Block>>,
    block_count: usize,
    /// The number of explored subsets at which to minimize again.
    due: usize,
    work: u64,
}

impl OnTheFly {
    pub fn new(shape: &Shape) -> Self {
        let (nfa, mut work) = (shape.ordered.nfa(), 0);
        let (mut probes, classes) = (Probes::new(nfa), nfa.alphabet().class_count());
        // The shortest words, each after the one that is its tail.
        while probes.count() < PROBES && classes > 0 {
            let (first, room) = (
                probes.count() - 2,
                probes.room().min(PROBES - probes.count()),
            );
            let words = (first..first + room)
                .map(|number| (Class::new(number % classes), number / classes));
            probes.add(
                nfa,
                &words
                    .take_while(|word| word.1 < probes.count())
                    .collect_vec(),
                &mut work,
            );
        }
        Self {
            graph: SubsetGraph::new(shape),
            probes,
            leaders: vec![NONE],
            stack: vec![State(0)],
            explored: Vec::new(),
            blocks: HashMap::new(),
            block_count: 0,
            due: INTERVAL,
            work,
        }
    }

    fn kind(&mut self, subset: State) -> u64 {
        self.probes.kind(self.graph.members(subset), &mut self.work)
    }

    /// The leader of a block that a subset lies within the bounds of.
    fn look_up(&mut self, subset: State) -> Option<State> {
        let kind = self.kind(subset);
        let blocks = self.blocks.get(&kind)?;
        self.graph.look_at(subset, |table, subset, work| {
            let found = blocks.iter().find(|block| {
                *work += 30;
                subset.members.are_within(&block.union)
                    && block.members.within(table, subset.cone, work).is_some()
            });
            found.map(|block| block.leader)
        })
    }

    /// The DFA of the leaders and the unfinished subsets, which have no transitions, and the subset of each state.
    fn so_far(&self) -> (Dfa, Vec<State>) {
        let mut numbers = vec![NONE; self.leaders.len()];
        let leader = |subset: State| {
            Some(State(self.leaders[subset]))
                .filter(|leader| leader.0 != NONE)
                .unwrap_or(subset)
        };
        let (mut subsets, mut rows) = (vec![leader(State(0))], Rows::default());
        numbers[subsets[0]] = 0;
        while let Some(&subset) = subsets.get(rows.ends.len()) {
            let row = if self.leaders[subset] == NONE {
                Row::default()
            } else {
                self.graph.row(subset)
            };
            for (class, target) in row.iter() {
                if numbers[leader(target)] == NONE {
                    numbers[leader(target)] = subsets.len() as u32;
                    subsets.push(leader(target));
                }
                rows.push(class, State(numbers[leader(target)]));
            }
            rows.end_row();
        }
        let accepting = subsets
            .iter()
            .map(|&subset| self.graph.accepts(subset))
            .collect();
        (
            rows.into_dfa(self.graph.nfa().alphabet().clone(), accepting),
            subsets,
        )
    }

    fn minimize(&mut self, limits: &Limits) -> Result<(), Refusal> {
        let (dfa, subsets) = self.so_far();
        let mut numbers = HashMap::new();
        let mut first_block = |subset: State| {
            let (next, own) = (
                numbers.len() as u32,
                (self.leaders[subset] == NONE).then_some(subset),
            );
            *numbers
                .entry((own, self.graph.accepts(subset)))
                .or_insert(next)
        };
        let mut blocks = subsets
            .iter()
            .map(|&subset| first_block(subset))
            .collect_vec();
        Hopcroft::default().refine(&dfa, &mut blocks, limits, &mut ())?;
        self.work += 60 * dfa.transitions() as u64 + 10 * self.leaders.len() as u64;

        let (mut firsts, mut successors) = (
            vec![None; blocks.len()],
            (0..self.leaders.len() as u32).collect_vec(),
        );
        for (&subset, block) in subsets.iter().zip(blocks) {
            successors[subset] = *firsts[block as usize].get_or_insert(subset.0);
        }
        self.leaders
            .iter_mut()
            .filter(|leader| **leader != NONE)
            .for_each(|leader| *leader = successors[*leader as usize]);
        self.due = self.explored.len() + INTERVAL.max(self.explored.len() / 4);
        self.gather_blocks(limits)
    }

    fn gather_blocks(&mut self, limits: &Limits) -> Result<(), Refusal> {
        let members = self
            .explored
            .iter()
            .map(|&subset| (State(self.leaders[subset]), self.graph.size(subset), subset));
        let members = members.sorted_unstable().collect_vec();
        (self.blocks, self.block_count) = (HashMap::new(), 0);
        for members in members
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|members| members.len() > 1)
        {
            let mut block = Block {
                leader: members[0].0,
                members: Minima::default(),
                union: vec![0; self.graph.nfa().states().div_ceil(64)],
            };
            for &(.., subset) in members {
                self.graph
                    .look_at(subset, |table, Subset { cone, .. }, work| {
                        bits::add_all(&mut block.union, cone);
                        *work += 100 + cone.len() as u64 / 2;
                        if block.members.within(table, cone, work).is_none() {
                            block.members.push(table, subset);
                        }
                    });
            }
            let kind = self.kind(block.leader);
            self.blocks.entry(kind).or_default().push(block);
            self.block_count += 1;
            limits.admit(0, self.footprint())?;
        }
        Ok(())
    }
}

impl Route for OnTheFly {
    type Output = Dfa;

    fn step(&mut self, limits: &Limits) -> Result<Option<Dfa>, Refusal> {
        let first = self.explored.len();
        while self.explored.len() < first + self.graph.lanes()
            && let Some(subset) = self.stack.pop()
        {
            self.work += 50;
            let leader = self.look_up(subset);
            self.leaders[subset] = leader.unwrap_or(subset).0;
            self.explored.extend(leader.is_none().then_some(subset));
        }
        self.stack
            .extend(self.graph.expand(&self.explored[first..]).map(State::new));
        self.leaders.resize(self.graph.count(), NONE);
        limits.admit(self.explored.len(), self.footprint())?;
        if self.stack.is_empty() {
            return Ok(Some(self.so_far().0));
        } else if self.explored.len() >= self.due {
            self.minimize(limits)?;
        }
        Ok(None)
    }

    fn work(&self) -> u64 {
        self.work + self.graph.work()
    }

    fn footprint(&self) -> usize {
        let blocks = self.block_count * (100 + 8 * self.graph.nfa().states().div_ceil(64));
        self.graph.footprint() + self.probes.footprint() + blocks + 64 * self.leaders.len()
    }
}
