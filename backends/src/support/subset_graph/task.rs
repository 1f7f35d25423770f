//! One thread's share of an expansion. It only reads the graph, and keeps aside the subsets that
//! are new.

use nerode_automata::{Class, NONE, Rows, State, bits};

use super::bit_sets::{self, BitSets, LANES, Moves};
use super::lists::Lists;
use super::prepared::PreparedNfa;
use super::table::{Facts, Members, Table};

/// A subset with its cone.
#[derive(Clone, Copy)]
pub struct Subset<'a> {
    pub members: Members<'a>,
    pub cone: &'a [u64],
}

#[derive(Debug)]
enum Scratch {
    Lists(Lists),
    BitSets(Box<BitSets>),
}

#[derive(Debug)]
pub struct Task {
    scratch: Scratch,
    pub found: Found,
}

#[derive(Debug)]
pub struct Found {
    /// The subsets that the graph lacks, and their hashes.
    pub new: Table,
    pub hashes: Vec<u32>,
    /// A row for each subset that was expanded. The new subsets are numbered on from the graph's.
    pub rows: Rows,
    pub work: u64,
}

impl Task {
    pub fn new(prepared: &PreparedNfa) -> Self {
        let scratch = match prepared.moves {
            Some(_) => Scratch::BitSets(BitSets::new(prepared.width()).into()),
            None => Scratch::Lists(Lists::new(&prepared.simulation)),
        };
        let found = Found {
            new: table_for(prepared),
            hashes: Vec::new(),
            rows: Rows::default(),
            work: 0,
        };
        Self { scratch, found }
    }

    pub fn footprint(&self) -> usize {
        let scratch = match &self.scratch {
            Scratch::Lists(lists) => 16 * lists.cone.len(),
            Scratch::BitSets(sets) => 3 * LANES * size_of_val(sets.successor(0)),
        };
        scratch + 2 * (self.found.new.footprint() + self.found.rows.footprint())
    }

    /// Finds the subset of the initial states.
    pub fn start(&mut self, prepared: &PreparedNfa, known: &Table) {
        let mut lists = Lists::new(&prepared.simulation);
        let hash = lists.close(&prepared.simulation, prepared.nfa().initial(), &mut 0);
        let (hash, members) = match self.scratch {
            Scratch::Lists(_) => (hash, Members::Listed(&lists.greatest)),
            Scratch::BitSets(_) => (bit_sets::hash(&lists.cone), Members::Bits(&lists.cone)),
        };
        let start = Subset {
            members,
            cone: &lists.cone,
        };
        self.found
            .number(prepared, known, hash, start, &mut |_, _| ());
    }

    /// Finds the rows of some subsets. `on_new` is shown each new subset, and may add to the work.
    pub fn expand(
        &mut self,
        prepared: &PreparedNfa,
        known: &Table,
        subsets: &[State],
        mut on_new: impl FnMut(Subset, &mut u64),
    ) {
        let found = &mut self.found;
        found.clear();
        match (&mut self.scratch, &prepared.moves) {
            (Scratch::BitSets(sets), Some(moves)) => {
                for lanes in subsets.chunks(LANES) {
                    found.expand_bit_sets(prepared, moves, known, lanes, sets, &mut on_new);
                }
            }
            (Scratch::Lists(lists), None) => {
                for &subset in subsets {
                    found.expand_list(prepared, known, subset, lists, &mut on_new);
                }
            }
            _ => unreachable!("a graph has one kind of store"),
        }
    }

    /// A subset of the graph with its cone.
    #[inline]
    pub fn with_cone<'a>(
        &'a mut self,
        prepared: &PreparedNfa,
        members: Members<'a>,
        work: &mut u64,
    ) -> Subset<'a> {
        match (&mut self.scratch, members) {
            (_, Members::Bits(cone)) => Subset { members, cone },
            (Scratch::Lists(lists), Members::Listed(states)) => {
                lists.cone.fill(0);
                *work += lists.cone.len() as u64 / 4;
                for &state in states {
                    *work += 8 + prepared.simulation.add_below(state, &mut lists.cone) as u64;
                }
                Subset {
                    members,
                    cone: &lists.cone,
                }
            }
            _ => unreachable!("a graph has one kind of store"),
        }
    }
}

pub fn table_for(prepared: &PreparedNfa) -> Table {
    Table::new(prepared.has_bit_sets().then(|| prepared.width()))
}

impl Found {
    fn clear(&mut self) {
        self.new.clear();
        self.hashes.clear();
        self.rows.ends.clear();
        self.rows.classes.clear();
        self.rows.targets.clear();
        self.work = 0;
    }

    fn expand_list(
        &mut self,
        prepared: &PreparedNfa,
        known: &Table,
        subset: State,
        lists: &mut Lists,
        on_new: &mut impl FnMut(Subset, &mut u64),
    ) {
        let mut buckets = std::mem::take(&mut lists.buckets);
        buckets.reset(prepared.nfa().alphabet().class_count());
        for &state in known.list(subset) {
            buckets.push_row(prepared.nfa().row(state));
        }
        buckets.sort();

        // A class with the same targets as the one before it has the same successor.
        let mut previous_states: &[State] = &[];
        let mut target = State(0);
        for (class, states) in buckets.iter() {
            self.work += 10 + 5 * states.len() as u64;
            if states != previous_states {
                let hash = lists.close(&prepared.simulation, states, &mut self.work);
                let successor = Subset {
                    members: Members::Listed(&lists.greatest),
                    cone: &lists.cone,
                };
                target = self.number(prepared, known, hash, successor, on_new);
                previous_states = states;
            }
            self.rows.push(class, target);
        }
        self.rows.end_row();
        lists.buckets = buckets;
    }

    fn expand_bit_sets(
        &mut self,
        prepared: &PreparedNfa,
        moves: &Moves,
        known: &Table,
        lanes: &[State],
        sets: &mut BitSets,
        on_new: &mut impl FnMut(Subset, &mut u64),
    ) {
        sets.load(lanes.iter().map(|&subset| known.bit_set(subset)));
        let classes = prepared.nfa().alphabet().class_count();
        let mut targets = vec![State(NONE); lanes.len() * classes];
        for class in Class::range(classes) {
            let alive = sets.step(moves, class);
            if alive != 0 {
                known.prefetch(&sets.hashes[..lanes.len()]);
            }
            for lane in bits::members_of_word(alive, 0).map(State::index) {
                let cone = sets.successor(lane);
                let successor = Subset {
                    members: Members::Bits(cone),
                    cone,
                };
                targets[lane * classes + class.index()] =
                    self.number(prepared, known, sets.hashes[lane], successor, on_new);
            }
        }
        self.work += moves.work_of_batch(prepared.nfa(), lanes.len());

        for lane in 0..lanes.len() {
            for (class, &target) in Class::range(classes).zip(&targets[lane * classes..]) {
                if target.0 != NONE {
                    self.rows.push(class, target);
                }
            }
            self.rows.end_row();
        }
    }

    /// The number of a subset. One that neither the graph nor this task has met is added as new.
    #[inline]
    fn number(
        &mut self,
        prepared: &PreparedNfa,
        known: &Table,
        hash: u32,
        subset: Subset,
        on_new: &mut impl FnMut(Subset, &mut u64),
    ) -> State {
        self.work += 25;
        if let Some(number) = known.find(hash, subset.members) {
            return number;
        }
        if let Some(in_task) = self.new.find(hash, subset.members) {
            return State::new(known.count() + in_task.index());
        }

        let mut words = subset.cone.iter().zip(&*prepared.accepting);
        let accepts = words.any(|(word, accepting)| word & accepting != 0);
        let facts = Facts {
            size: bits::count(subset.cone),
            accepts,
        };
        self.work += 80 + 2 * subset.cone.len() as u64;
        on_new(subset, &mut self.work);
        self.hashes.push(hash);
        let in_task = self.new.push(hash, subset.members, facts);
        State::new(known.count() + in_task.index())
    }
}
