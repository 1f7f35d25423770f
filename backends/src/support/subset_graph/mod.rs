//! The subsets of an [`SimulationNfa`] NFA and their transitions, as far as a search asks for them.
//!
//! The *cone* of a subset is the set of all the states below its own, and has the same language.
//! Subsets with one cone are one subset, and a subset is *within* another if its cone is. They are
//! stored as [`lists`] or as [`bit_sets`], whichever is quicker for the NFA.

mod bit_sets;
mod known;
mod lists;
mod minima;
mod trie;

use std::sync::Arc;

use nerode_automata::{Dfa, NONE, Nfa, Row, Rows, SimulationNfa, State, bits};

use self::bit_sets::BitSets;
use self::known::Known;
use self::lists::Lists;
pub use self::minima::Minima;

/// So much work goes into finding out how large the subsets are, for each state and transition.
const TRIAL: u64 = 64;

/// States whose cone is that of a subset.
#[derive(Clone, Copy, Debug)]
pub enum Members<'a> {
    /// The greatest ones, in order.
    Listed(&'a [State]),
    /// All of them.
    Bits(&'a [u64]),
}

impl Members<'_> {
    #[inline]
    pub fn are_within(self, cone: &[u64]) -> bool {
        match self {
            Self::Listed(states) => states.iter().all(|&state| bits::contains(cone, state)),
            Self::Bits(set) => bits::is_within(set, cone),
        }
    }
}

/// An NFA, and how its subsets are best stored.
#[derive(Clone, Debug)]
pub struct Shape {
    pub ordered: Arc<SimulationNfa>,
    pub has_bit_sets: bool,
}

impl Shape {
    /// Tries lists on some subsets, and compares that with what bits would cost.
    pub fn of(ordered: SimulationNfa) -> Self {
        let mut shape = Self { ordered: Arc::new(ordered), has_bit_sets: false };
        let (mut graph, nfa) = (SubsetGraph::new(&shape), shape.ordered.nfa());
        let (trial, mut expanded) = (TRIAL * (nfa.states() + nfa.transitions()) as u64, 0);
        // The newest subsets are the deepest, and the likeliest to be of the usual size.
        let mut open = vec![State(0)];
        while let Some(subset) = open.pop().filter(|_| graph.work() < trial) {
            let known = open.len();
            graph.expand(&[subset], |_, new| open.push(new));
            open[known..].sort_by_key(|&new| graph.size(new));
            expanded += 1;
        }
        shape.has_bit_sets = !open.is_empty() && graph.work() / expanded > 2 * BitSets::cost(nfa);
        shape
    }
}

#[derive(Debug)]
enum Store {
    Lists(Lists),
    BitSets(BitSets),
}

/// The subsets that have been met, numbered from 0, which is the start. None is empty.
#[derive(Debug)]
pub struct SubsetGraph {
    ordered: Arc<SimulationNfa>,
    store: Store,
    sizes: Vec<u32>,
    accepting: Vec<bool>,
    known: Known,
    /// Rows in order of expansion, and for each subset the position of its own.
    rows: Rows,
    row_of: Vec<u32>,
    focus: State,
    work: u64,
}

impl SubsetGraph {
    /// Makes no more than the start. The language is not empty.
    pub fn new(Shape { ordered, has_bit_sets }: &Shape) -> Self {
        let store = if *has_bit_sets {
            Store::BitSets(BitSets::new(ordered))
        } else {
            Store::Lists(Lists::new(ordered))
        };
        let mut graph = Self {
            ordered: ordered.clone(),
            store,
            sizes: Vec::new(),
            accepting: Vec::new(),
            known: Known::default(),
            rows: Rows::default(),
            row_of: Vec::new(),
            focus: State(0),
            work: 0,
        };
        let hash = match &mut graph.store {
            Store::Lists(lists) => lists.propose(ordered, ordered.nfa().initial(), &mut 0),
            Store::BitSets(sets) => sets.propose_start(ordered),
        };
        graph.intern(hash);
        graph
    }

    pub fn nfa(&self) -> &Nfa {
        self.ordered.nfa()
    }

    pub fn count(&self) -> usize {
        self.accepting.len()
    }

    /// The work so far, in units of about a nanosecond.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Roughly the memory that it holds, in bytes.
    pub fn footprint(&self) -> usize {
        let store = match &self.store {
            Store::Lists(lists) => lists.footprint(),
            Store::BitSets(sets) => sets.footprint(),
        };
        // Vectors grow in steps.
        (store + self.rows.footprint() + 32 * self.count()) * 3 / 2
    }

    /// How many subsets are best expanded at once.
    pub fn batch(&self) -> usize {
        if let Store::BitSets(_) = self.store { bit_sets::LANES } else { 1 }
    }

    #[inline]
    pub fn members(&self, subset: State) -> Members<'_> {
        match &self.store {
            Store::Lists(lists) => Members::Listed(lists.get(subset)),
            Store::BitSets(sets) => Members::Bits(sets.get(subset)),
        }
    }

    /// The number of states in a subset's cone. It is larger than that of any other within it.
    pub fn size(&self, subset: State) -> u32 {
        self.sizes[subset]
    }

    pub fn accepts(&self, subset: State) -> bool {
        self.accepting[subset]
    }

    pub fn focus_on(&mut self, subset: State) {
        if std::mem::replace(&mut self.focus, subset) != subset
            && let Store::Lists(lists) = &mut self.store
        {
            lists.find_cone(&self.ordered, subset, &mut self.work);
        }
    }

    /// The cone of the subset in focus.
    #[inline]
    pub fn cone(&self) -> &[u64] {
        match &self.store {
            Store::Lists(lists) => lists.cone(),
            Store::BitSets(sets) => sets.get(self.focus),
        }
    }

    /// The row of a subset that has been expanded.
    pub fn row(&self, subset: State) -> Row<'_> {
        self.rows.row(State(self.row_of[subset]))
    }

    /// Finds the successors of some subsets, unless they are known. `on_new` sees each one that has not
    /// been met before, while it is in focus.
    pub fn expand(&mut self, subsets: &[State], mut on_new: impl FnMut(&Self, State)) {
        let mut intern = |graph: &mut Self, hash: u64| {
            let (count, subset) = (graph.count(), graph.intern(hash));
            if graph.count() > count {
                on_new(graph, subset);
            }
            subset
        };
        for batch in subsets.chunks(self.batch()) {
            let mut lanes = [State(0); bit_sets::LANES];
            let mut count = 0;
            for &subset in batch {
                if self.row_of[subset] == NONE {
                    self.row_of[subset] = (self.rows.ends.len() + count) as u32;
                    (lanes[count], count) = (subset, count + 1);
                }
            }
            match (&self.store, &lanes[..count]) {
                (_, []) => {}
                (Store::Lists(_), lanes) => self.expand_list(lanes[0], &mut intern),
                (Store::BitSets(_), lanes) => self.expand_bit_sets(lanes, &mut intern),
            }
        }
    }

    fn expand_list(&mut self, subset: State, intern: &mut impl FnMut(&mut Self, u64) -> State) {
        let Store::Lists(lists) = &mut self.store else { unreachable!() };
        let buckets = lists.take_successors(self.ordered.nfa(), subset);
        let mut previous: (&[State], State) = (&[], State(0));
        for (class, states) in buckets.iter() {
            self.work += 10 + 5 * states.len() as u64;
            if states != previous.0
                && let Store::Lists(lists) = &mut self.store
            {
                let hash = lists.propose(&self.ordered, states, &mut self.work);
                previous = (states, intern(self, hash));
            }
            self.rows.push(class, previous.1);
        }
        self.rows.end_row();
        let Store::Lists(lists) = &mut self.store else { unreachable!() };
        lists.give_back(buckets);
    }

    fn expand_bit_sets(&mut self, lanes: &[State], intern: &mut impl FnMut(&mut Self, u64) -> State) {
        let ordered = self.ordered.clone();
        let (classes, mut hashes) = (ordered.nfa().alphabet().classes(), [0; bit_sets::LANES]);
        let mut targets = vec![State(NONE); lanes.len() * classes.len()];
        self.bit_sets().load(lanes);
        for &class in classes {
            let Store::BitSets(sets) = &mut self.store else { unreachable!() };
            let alive = [sets.step(class)];
            bits::members(&alive).for_each(|lane| hashes[lane] = sets.hash(lane.index()));
            let likely = hashes.map(|hash| self.known.likely(hash as u32));
            std::hint::black_box(likely.iter().fold(0, |all, &subset| all ^ sets.get(subset)[0]));
            for lane in bits::members(&alive) {
                self.bit_sets().propose(lane.index());
                targets[lane.index() * classes.len() + class.index()] = intern(self, hashes[lane]);
            }
        }
        self.work += self.bit_sets().work_of_batch(ordered.nfa(), lanes.len());
        for lane in 0..lanes.len() {
            let row = classes.iter().zip(&targets[lane * classes.len()..]);
            row.filter(|(_, target)| target.0 != NONE)
                .for_each(|(&class, &target)| self.rows.push(class, target));
            self.rows.end_row();
        }
    }

    fn bit_sets(&mut self) -> &mut BitSets {
        let Store::BitSets(sets) = &mut self.store else { unreachable!() };
        sets
    }

    /// The DFA, once all subsets have been expanded in their order. The graph is of no further use.
    pub fn take_dfa(&mut self) -> Dfa {
        debug_assert!(self.row_of.iter().copied().eq(0..self.count() as u32));
        std::mem::take(&mut self.rows)
            .into_dfa(self.nfa().alphabet().clone(), std::mem::take(&mut self.accepting))
    }

    /// The store has a proposed subset after the known ones. This is its number, and it is then in focus.
    fn intern(&mut self, hash: u64) -> State {
        let (new, hash) = (State::new(self.count()), hash as u32);
        let is_same = |known: State| match &self.store {
            Store::Lists(lists) => lists.get(known) == lists.get(new),
            Store::BitSets(sets) => {
                sets.get(known).iter().zip(sets.get(new)).fold(0, |any, (a, b)| any | a ^ b) == 0
            }
        };
        self.focus = self.known.find(hash, is_same).unwrap_or(new);
        self.work += 40;
        if self.focus == new {
            self.known.insert(hash, new);
            self.sizes.push(bits::count(self.cone()));
            self.accepting.push(match &self.store {
                Store::Lists(lists) => lists.get(new).iter().any(|&state| self.nfa().accepting()[state]),
                Store::BitSets(sets) => sets.accepts(new),
            });
            self.row_of.push(NONE);
            self.work += 80 + 2 * self.cone().len() as u64;
        } else {
            match &mut self.store {
                Store::Lists(lists) => lists.withdraw(),
                Store::BitSets(sets) => sets.withdraw(),
            }
        }
        self.focus
    }
}
