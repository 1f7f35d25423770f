//! Minimizing while determinizing (Nicol and Frohme, "Deconstructing Subset Construction").
//!
//! Subsets are explored depth first. Now and then the part that is finished is minimized, with each
//! unfinished subset in a block of its own. Sets of one language are closed under union, and so is
//! all that lies between two of them. So a block keeps its members and their union, and a new
//! subset that lies between a member and the union needs no exploring. Subsets are pruned by
//! simulation, and the same is run on the mirror image.

use hashbrown::HashMap;
use itertools::Itertools;
use nerode_automata::{Canonical, Class, Dfa, Limits, NONE, Nfa, Refusal, Row, Rows, State, bits};

use crate::hopcroft::Hopcroft;
use crate::support::canonizer::{by_hopcroft, forwards_and_mirror};
use crate::support::exhaustive::via_mirror;
use crate::support::probes::Probes;
use crate::support::race::Race;
use crate::support::route::Route;
use crate::support::subset_graph::{Minima, PreparedNfa, Subset, SubsetGraph};
use crate::tuning::TUNING;

pub fn canonize(nfa: &Nfa, limits: &Limits) -> Result<Canonical, Refusal> {
    let [forwards, mirror] = forwards_and_mirror(nfa, limits)?;
    let race = Race::default()
        .with("forwards", Box::new(OnTheFly::new(&forwards)))
        .with("backwards", via_mirror(OnTheFly::new(&mirror)));
    by_hopcroft(&race.finish(limits)?, limits)
}

/// Subsets that are known to have one language.
struct Block {
    /// The member that stands for all of them.
    leader: State,
    members: Minima,
    /// The union of their cones.
    union: Vec<u64>,
}

/// An explored subset. The order puts those of one block together, the smallest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Member {
    leader: State,
    size: u32,
    subset: State,
}

pub struct OnTheFly {
    graph: SubsetGraph,
    probes: Probes,
    /// For each subset, an explored one with its language, or `NONE` while it is unfinished.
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

/// Probes for the shortest words. They sort the blocks, so that a new subset is compared with few.
fn shortest_words(nfa: &Nfa, work: &mut u64) -> Probes {
    let classes = nfa.alphabet().class_count();
    let mut probes = Probes::new(nfa);
    while probes.count() < TUNING.probes_of_blocks && classes > 0 {
        let first = probes.count() - Probes::INITIAL;
        let room = probes.room().min(TUNING.probes_of_blocks - probes.count());
        // Each class goes before each probe in turn, as far as those tails exist yet.
        let words = (first..first + room)
            .map(|number| (Class::new(number % classes), number / classes))
            .take_while(|&(_, tail)| tail < probes.count())
            .collect_vec();
        probes.add(nfa, &words, work);
    }
    probes
}

impl OnTheFly {
    pub fn new(prepared: &PreparedNfa) -> Self {
        let mut work = 0;
        let probes = shortest_words(prepared.nfa(), &mut work);
        Self {
            graph: SubsetGraph::new(prepared),
            probes,
            leaders: vec![NONE],
            stack: vec![State(0)],
            explored: Vec::new(),
            blocks: HashMap::new(),
            block_count: 0,
            due: TUNING.minimizing_interval,
            work,
        }
    }

    fn kind(&mut self, subset: State) -> u64 {
        self.probes.kind(self.graph.members(subset), &mut self.work)
    }

    /// The leader of a block such that the subset lies between one of its members and their union.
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

    /// The DFA of the leaders and the unfinished subsets, which have no transitions, and the subset
    /// of each state.
    fn so_far(&self) -> (Dfa, Vec<State>) {
        let mut numbers = vec![NONE; self.leaders.len()];
        let leader = |subset: State| match self.leaders[subset] {
            NONE => subset,
            leader => State(leader),
        };
        let mut subsets = vec![leader(State(0))];
        let mut rows = Rows::default();
        numbers[subsets[0]] = 0;
        while let Some(&subset) = subsets.get(rows.ends.len()) {
            let row = if self.leaders[subset] == NONE {
                Row::default()
            } else {
                self.graph.row(subset)
            };
            for (class, target) in row.iter() {
                let target = leader(target);
                if numbers[target] == NONE {
                    numbers[target] = subsets.len() as u32;
                    subsets.push(target);
                }
                rows.push(class, State(numbers[target]));
            }
            rows.end_row();
        }
        (self.graph.dfa_of(rows, &subsets), subsets)
    }

    fn minimize(&mut self, limits: &Limits) -> Result<(), Refusal> {
        let (dfa, subsets) = self.so_far();
        let mut blocks = self.initial_blocks(&subsets);
        Hopcroft::default().refine(&dfa, &mut blocks, limits, &mut ())?;
        self.work += 60 * dfa.transitions() as u64 + 10 * self.leaders.len() as u64;
        self.merge_leaders(&subsets, &blocks);

        let explored = self.explored.len();
        let interval = TUNING
            .minimizing_interval
            .max(explored / TUNING.minimizing_divisor);
        self.due = explored + interval;
        self.gather_blocks(limits)
    }

    /// Each unfinished subset is in a block of its own. The others are split by acceptance.
    fn initial_blocks(&self, subsets: &[State]) -> Vec<u32> {
        let mut numbers = HashMap::new();
        let block_of = |&subset: &State| {
            let unfinished = (self.leaders[subset] == NONE).then_some(subset);
            let next = numbers.len() as u32;
            *numbers
                .entry((unfinished, self.graph.accepts(subset)))
                .or_insert(next)
        };
        subsets.iter().map(block_of).collect()
    }

    /// The first subset of each block takes over from the other leaders in it.
    fn merge_leaders(&mut self, subsets: &[State], blocks: &[u32]) {
        let mut firsts = vec![None; blocks.len()];
        let mut replacements = (0..self.leaders.len() as u32).collect_vec();
        for (&subset, &block) in subsets.iter().zip(blocks) {
            replacements[subset] = *firsts[block as usize].get_or_insert(subset.0);
        }
        for leader in &mut self.leaders {
            if *leader != NONE {
                *leader = replacements[*leader as usize];
            }
        }
    }

    /// Makes a block for each leader that stands for several explored subsets.
    fn gather_blocks(&mut self, limits: &Limits) -> Result<(), Refusal> {
        let member = |&subset: &State| Member {
            leader: State(self.leaders[subset]),
            size: self.graph.size(subset),
            subset,
        };
        let members = self
            .explored
            .iter()
            .map(member)
            .sorted_unstable()
            .collect_vec();

        self.blocks = HashMap::new();
        self.block_count = 0;
        let groups = members.chunk_by(|a, b| a.leader == b.leader);
        for members in groups.filter(|members| members.len() > 1) {
            let block = self.block_of(members);
            let kind = self.kind(block.leader);
            self.blocks.entry(kind).or_default().push(block);
            self.block_count += 1;
            limits.admit(0, self.footprint())?;
        }
        Ok(())
    }

    /// The members have one leader, and are in order of size. Only the minimal ones are kept.
    fn block_of(&mut self, members: &[Member]) -> Block {
        let mut block = Block {
            leader: members[0].leader,
            members: Minima::default(),
            union: vec![0; self.graph.nfa().states().div_ceil(64)],
        };
        for &Member { subset, .. } in members {
            self.graph
                .look_at(subset, |table, Subset { cone, .. }, work| {
                    bits::add_all(&mut block.union, cone);
                    *work += 100 + cone.len() as u64 / 2;
                    if block.members.within(table, cone, work).is_none() {
                        block.members.push(table, subset);
                    }
                });
        }
        block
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
            match self.look_up(subset) {
                Some(leader) => self.leaders[subset] = leader.0,
                None => {
                    self.leaders[subset] = subset.0;
                    self.explored.push(subset);
                }
            }
        }

        let new = self.graph.expand(&self.explored[first..]);
        self.stack.extend(new.map(State::new));
        self.leaders.resize(self.graph.count(), NONE);
        limits.admit(self.explored.len(), self.footprint())?;

        if self.stack.is_empty() {
            let (dfa, _) = self.so_far();
            return Ok(Some(dfa));
        }
        if self.explored.len() >= self.due {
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
