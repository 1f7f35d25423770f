//! Hopcroft's algorithm on bundles: all transitions from one state to another are one edge, with a bit
//! for each class.
//!
//! Real DFAs have many classes and few targets in a row, so they have several times fewer bundles than
//! transitions. A splitter gives each source the mask of the classes on which it enters, and a block falls
//! into its states of equal masks at once. The largest part keeps its number and the others become
//! splitters, so the bound of O(m log n) holds. More than 64 classes are taken in groups of 64.
//!
//! It can also finish a partition that is nearly right. Then it looks only at the states still in doubt.

use nerode_automata::{Class, Context, Dfa, Limits, NONE, Refusal, Row, State, refill};

use crate::support::partition::Partition;
use crate::support::signature::split_by_acceptance;

/// The mask of a state that is alone in its block. It is never cleared, so the state is never touched again.
const SETTLED: u64 = u64::MAX;
const GROUP: usize = 64;

#[derive(Clone, Copy, Debug, Default)]
struct Bundle {
    mask: u64,
    source: State,
    /// The bundle before it that has the same target.
    next: u32,
}

/// For each target a linked list of the bundles that enter it, which one pass can build.
#[derive(Debug, Default)]
struct Bundles {
    /// The first is no bundle, and ends every list.
    all: Vec<Bundle>,
    latest: Vec<u32>,
    /// The group of each bundle's classes, if there are several groups.
    groups: Vec<u32>,
}

impl Bundles {
    fn reset(&mut self, targets: usize) {
        refill(
            &mut self.all,
            1,
            Bundle {
                source: State(NONE),
                ..Bundle::default()
            },
        );
        refill(&mut self.latest, targets, 0);
        self.groups.clear();
    }

    /// Adds transitions of one group. Those from `first` on are from the same source, and in the same group.
    #[inline(always)]
    fn add(&mut self, source: State, mask: u64, target: u32, first: u32) {
        let latest = &mut self.latest[target as usize];
        if *latest >= first {
            self.all[*latest as usize].mask |= mask;
        } else {
            self.all.push(Bundle {
                mask,
                source,
                next: *latest,
            });
            *latest = self.all.len() as u32 - 1;
        }
    }

    /// `node` gives the number of a target, unless transitions to it do not matter. If there is a node
    /// `anywhere`, all transitions enter that as well.
    #[inline(always)]
    fn add_row(
        &mut self,
        source: State,
        row: Row,
        is_wide: bool,
        node: impl Fn(State) -> u32,
        anywhere: Option<State>,
    ) {
        let (mut classes, mut targets) = (row.classes(), row.targets());
        while let Some(class) = classes.first() {
            let (group, first) = (class.index() / GROUP, self.all.len() as u32);
            let length = if is_wide {
                classes.partition_point(|class| class.index() / GROUP == group)
            } else {
                classes.len()
            };
            let all = for_each_run(&classes[..length], &targets[..length], |target, mask| {
                if node(target) != NONE {
                    self.add(source, mask, node(target), first);
                }
            });
            if let Some(anywhere) = anywhere {
                self.add(source, all, anywhere.0, first);
            }
            if is_wide {
                self.groups.resize(self.all.len(), group as u32);
            }
            (classes, targets) = (&classes[length..], &targets[length..]);
        }
    }

    /// The positions of the bundles that enter a state.
    #[inline(always)]
    fn entering(&self, target: State) -> impl Iterator<Item = usize> {
        let mut position = self.latest[target];
        std::iter::from_fn(move || {
            let current = Some(position as usize).filter(|&current| current != 0)?;
            position = self.all[current].next;
            Some(current)
        })
    }
}

/// Shows `visit` each run of equal targets with the mask of its classes, and returns the mask of all. They are of one group.
#[inline(always)]
fn for_each_run(classes: &[Class], targets: &[State], mut visit: impl FnMut(State, u64)) -> u64 {
    let bit = |class: &Class| 1u64 << (class.0 % u64::BITS);
    let all = classes.iter().fold(0, |all, class| all | bit(class));
    let mut ends = ends_of_runs(targets);
    let mut before = 0;
    while ends != 0 {
        let end = ends.trailing_zeros() as usize;
        let so_far = all & (bit(&classes[end]) << 1).wrapping_sub(1);
        visit(targets[end], so_far ^ before);
        before = so_far;
        ends &= ends - 1;
    }
    all
}

/// A bit for each of 1 to 64 targets that is the last, or differs from the next.
#[inline(always)]
fn ends_of_runs(targets: &[State]) -> u64 {
    let pairs = targets.iter().zip(&targets[1..]).rev();
    pairs.fold(1, |ends, (target, next)| {
        ends << 1 | u64::from(target != next)
    })
}

enum Splitter {
    Block(u32),
    Node(State),
}

#[derive(Debug, Default)]
pub struct Bundled {
    bundles: Bundles,
    partition: Partition,
    worklist: Vec<u32>,
    /// For each state the classes on which it enters the splitter.
    masks: Vec<u64>,
    touched: Vec<State>,
    settled: Vec<State>,
    /// The bundles that enter the splitter by their groups, and the groups that have any.
    by_group: Vec<Vec<u32>>,
    filled: Vec<u32>,
    /// The states in doubt, and for each state its position among them.
    doubtful: Vec<State>,
    positions: Vec<u32>,
    numbers: Vec<u32>,
}

impl Bundled {
    /// Finds the blocks of a DFA that has some state, and is complete or has no dead state. Tells
    /// whether any two states share a block.
    #[inline(never)]
    pub fn partition(
        &mut self,
        dfa: &Dfa,
        blocks: &mut Vec<u32>,
        limits: &Limits,
    ) -> Result<bool, Refusal> {
        let (states, is_wide) = (dfa.states(), dfa.alphabet().class_count() > GROUP);
        let anywhere = dfa.table().is_none().then_some(State::new(states));
        self.bundles.reset(states + 1);
        for source in State::range(states) {
            self.bundles.add_row(
                source,
                dfa.row(source),
                is_wide,
                |target| target.0,
                anywhere,
            );
        }
        blocks.resize(states, 0);
        split_by_acceptance(dfa, blocks);
        self.begin(dfa, blocks);
        // Whatever enters some state, and not the smaller block, enters the larger.
        if self.partition.count() == 2 {
            self.worklist
                .push(u32::from(self.partition.members(1).len() <= states / 2));
        }
        if let Some(anywhere) = anywhere {
            self.split_by(Splitter::Node(anywhere));
        }
        self.refine(limits)?;
        blocks
            .iter_mut()
            .zip(self.partition.numbers())
            .for_each(|(block, number)| *block = number);
        Ok(self.partition.count() < states)
    }

    /// Goes on from a round of signatures. Each block is named after its first state. The `followers` are
    /// the other states, and `moved` are those that the round has put into new blocks.
    pub fn finish(
        &mut self,
        dfa: &Dfa,
        blocks: &mut [u32],
        followers: &[State],
        moved: &[State],
        limits: &Limits,
    ) -> Result<(), Refusal> {
        let Self {
            bundles,
            doubtful,
            positions,
            numbers,
            ..
        } = self;
        refill(positions, dfa.states(), NONE);
        doubtful.clear();
        let mut enlist = |state: State, doubtful: &mut Vec<State>| {
            if positions[state] == NONE {
                positions[state] = doubtful.len() as u32;
                doubtful.push(state);
            }
        };
        followers
            .iter()
            .flat_map(|&state| [State(blocks[state]), state])
            .for_each(|state| enlist(state, doubtful));
        // One that has moved into a block of its own can split others, and cannot be split.
        let sources = doubtful.len();
        moved.iter().for_each(|&state| enlist(state, doubtful));

        let is_wide = dfa.alphabet().class_count() > GROUP;
        bundles.reset(doubtful.len());
        for (source, &state) in State::range(sources).zip(&*doubtful) {
            bundles.add_row(
                source,
                dfa.row(state),
                is_wide,
                |target| positions[target],
                None,
            );
        }
        numbers.clear();
        numbers.extend(
            doubtful
                .iter()
                .map(|&state| positions[blocks[state] as usize]),
        );
        let numbers = std::mem::take(numbers);
        self.begin(dfa, &numbers);
        self.numbers = numbers;
        let firsts = moved.iter().filter(|&&state| blocks[state] == state.0);
        self.worklist
            .extend(firsts.map(|&state| self.partition.block_of(State(self.positions[state]))));
        self.refine(limits)?;
        for (&state, block) in self.doubtful.iter().zip(self.partition.numbers()) {
            blocks[state] = self.doubtful[self.partition.members(block)[0]].0;
        }
        Ok(())
    }

    fn begin(&mut self, dfa: &Dfa, blocks: &[u32]) {
        self.partition.reset(blocks);
        self.worklist.clear();
        refill(&mut self.masks, blocks.len(), 0);
        // One spare slot, because a state is written before it is known to be new.
        self.touched.resize(blocks.len() + 1, State(0));
        self.by_group
            .resize(dfa.alphabet().class_count().div_ceil(GROUP), Vec::new());
    }

    fn refine(&mut self, limits: &Limits) -> Result<(), Refusal> {
        let mut context = Context::unmetered(limits);
        while self.partition.count() < self.masks.len()
            && let Some(splitter) = self.worklist.pop()
        {
            context.spend(self.partition.members(splitter).len())?;
            self.split_by(Splitter::Block(splitter));
        }
        Ok(())
    }

    #[inline(always)]
    fn split_by(&mut self, splitter: Splitter) {
        let Self {
            bundles,
            partition,
            masks,
            touched,
            by_group,
            filled,
            ..
        } = self;
        let targets = match &splitter {
            Splitter::Block(block) => partition.members(*block),
            Splitter::Node(node) => std::slice::from_ref(node),
        };
        let mut count = 0;
        if bundles.groups.is_empty() {
            for &target in targets {
                for position in bundles.entering(target) {
                    touch(&bundles.all[position], masks, touched, &mut count);
                }
            }
            return self.split(count);
        }
        for position in targets.iter().flat_map(|&target| bundles.entering(target)) {
            let group = bundles.groups[position];
            filled.extend(by_group[group as usize].is_empty().then_some(group));
            by_group[group as usize].push(position as u32);
        }
        while let Some(group) = self.filled.pop() {
            for position in self.by_group[group as usize].drain(..) {
                touch(
                    &self.bundles.all[position as usize],
                    &mut self.masks,
                    &mut self.touched,
                    &mut count,
                );
            }
            self.split(std::mem::take(&mut count));
        }
    }

    /// Splits the blocks of so many touched states by their masks.
    #[inline(always)]
    fn split(&mut self, touched: usize) {
        let Self {
            partition,
            worklist,
            masks,
            settled,
            ..
        } = self;
        let touched = &self.touched[..touched];
        for &state in touched {
            partition.mark(state);
        }
        partition.split_by(masks, |new, members| {
            worklist.extend(new);
            if let [alone] = *members {
                settled.push(alone);
            }
        });
        touched.iter().for_each(|&state| masks[state] = 0);
        settled.drain(..).for_each(|state| masks[state] = SETTLED);
    }
}

#[inline(always)]
fn touch(bundle: &Bundle, masks: &mut [u64], touched: &mut [State], count: &mut usize) {
    let mask = &mut masks[bundle.source];
    touched[*count] = bundle.source;
    *count += usize::from(*mask == 0);
    *mask |= bundle.mask;
}

/// Whether a sample of rows has at most half as many runs of equal targets as transitions.
pub fn suits(dfa: &Dfa) -> bool {
    let rows = State::range(dfa.states())
        .step_by(dfa.states() / 8 + 1)
        .map(|state| dfa.row(state).targets());
    let count = |(runs, all), row: &[State]| {
        (
            runs + 1 + row.windows(2).filter(|pair| pair[0] != pair[1]).count(),
            all + row.len(),
        )
    };
    let (runs, transitions) = rows.fold((0, 0), count);
    3 * runs <= 2 * transitions
}
