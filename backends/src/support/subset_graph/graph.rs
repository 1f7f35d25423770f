//! The graph itself: it numbers the subsets, keeps their rows, and hands out their expansion in
//! tasks.

use std::ops::Range;

use nerode_automata::{Dfa, NONE, Nfa, Row, Rows, State};
use rayon::prelude::*;

use super::bit_sets;
use super::prepared::PreparedNfa;
use super::table::{FETCHED_AT_ONCE, Members, Table};
use super::task::{self, Subset, Task};
use crate::tuning::TUNING;

/// The subsets that have been met, numbered from 0, which is the start. None is empty.
#[derive(Debug)]
pub struct SubsetGraph {
    prepared: PreparedNfa,
    table: Table,
    /// Rows in order of expansion, and for each subset the position of its own.
    rows: Rows,
    row_of: Vec<u32>,
    tasks: Vec<Task>,
    work: u64,
    /// The part of the work that went into expanding.
    expansion_work: u64,
}

impl SubsetGraph {
    /// A graph with only the start subset. The language must not be empty.
    pub fn new(prepared: &PreparedNfa) -> Self {
        let mut graph = Self {
            prepared: prepared.clone(),
            table: task::table_for(prepared),
            rows: Rows::default(),
            row_of: Vec::new(),
            tasks: vec![Task::new(prepared)],
            work: 0,
            expansion_work: 0,
        };
        graph.tasks[0].start(prepared, &graph.table);
        graph.merge_found(0, 0, |_| ());
        graph
    }

    pub fn nfa(&self) -> &Nfa {
        self.prepared.nfa()
    }

    #[inline]
    pub fn table(&self) -> &Table {
        &self.table
    }

    pub fn count(&self) -> usize {
        self.table.count()
    }

    /// The work so far, in units of about a nanosecond.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Roughly the memory that it holds, in bytes.
    pub fn footprint(&self) -> usize {
        let tasks: usize = self.tasks.iter().map(Task::footprint).sum();
        // Vectors grow in steps.
        (self.table.footprint() + self.rows.footprint() + 4 * self.count()) * 3 / 2 + tasks
    }

    /// How many subsets can be expanded together for little more than the cost of one.
    pub fn lanes(&self) -> usize {
        if self.prepared.has_bit_sets() {
            bit_sets::LANES
        } else {
            1
        }
    }

    /// How many subsets are best expanded at once: enough for all tasks, but few compared with
    /// those that have been expanded already.
    pub fn batch(&self) -> usize {
        let most = TUNING.tasks_of_batch * self.task_size();
        (self.rows.ends.len() / TUNING.batches_so_far)
            .clamp(1, most)
            .next_multiple_of(self.lanes())
    }

    /// How many subsets make a task, judged by what one has cost so far.
    fn task_size(&self) -> usize {
        let average = self.expansion_work / (1 + self.rows.ends.len() as u64);
        let size = TUNING.work_of_task / average.max(TUNING.least_work_of_subset);
        (size as usize).max(1).next_multiple_of(self.lanes())
    }

    #[inline]
    pub fn members(&self, subset: State) -> Members<'_> {
        self.table.members(subset)
    }

    /// The number of states in a subset's cone. It is larger than that of any other within it.
    pub fn size(&self, subset: State) -> u32 {
        self.table.facts(subset).size
    }

    pub fn accepts(&self, subset: State) -> bool {
        self.table.facts(subset).accepts
    }

    /// The row of a subset that has been expanded.
    pub fn row(&self, subset: State) -> Row<'_> {
        self.rows.row(State(self.row_of[subset]))
    }

    /// Shows a subset with its cone to `look`, which adds to the work.
    pub fn look_at<T>(
        &mut self,
        subset: State,
        look: impl FnOnce(&Table, Subset, &mut u64) -> T,
    ) -> T {
        let subset =
            self.tasks[0].with_cone(&self.prepared, self.table.members(subset), &mut self.work);
        look(&self.table, subset, &mut self.work)
    }

    /// Like [`look_at`](Self::look_at) for each of some subsets, which `look` also gets by number.
    pub fn look_at_each<T: Send>(
        &mut self,
        subsets: &[State],
        look: impl Fn(&Table, State, Subset, &mut u64) -> T + Sync,
    ) -> Vec<T> {
        // A look costs about what one successor does.
        let size = self.task_size() / self.lanes().isqrt();
        let outcomes = self.in_tasks(subsets, size, |task, prepared, table, subsets| {
            let mut work = 0;
            let seen = subsets.iter().map(|&number| {
                let subset = task.with_cone(prepared, table.members(number), &mut work);
                look(table, number, subset, &mut work)
            });
            (seen.collect::<Vec<T>>(), work)
        });
        self.work += outcomes.iter().map(|(_, work)| work).sum::<u64>();
        outcomes.into_iter().flat_map(|(seen, _)| seen).collect()
    }

    /// Finds the successors of some subsets, unless they are known, and tells the numbers of the
    /// new ones.
    pub fn expand(&mut self, subsets: &[State]) -> Range<usize> {
        let known = self.count();
        self.expand_and_judge(subsets, |_, _, _| ());
        known..self.count()
    }

    /// Like [`expand`](Self::expand), and tells what `judge` says of each new subset, in the order
    /// of their numbers.
    pub fn expand_and_judge<T: Copy + Send>(
        &mut self,
        subsets: &[State],
        judge: impl Fn(&Table, Subset, &mut u64) -> T + Sync,
    ) -> Vec<T> {
        let size = self.task_size();
        let mut unexpanded = Vec::with_capacity(subsets.len());
        for &subset in subsets {
            if self.row_of[subset] == NONE {
                self.row_of[subset] = (self.rows.ends.len() + unexpanded.len()) as u32;
                unexpanded.push(subset);
            }
        }

        let verdicts = self.in_tasks(&unexpanded, size, |task, prepared, table, subsets| {
            let mut verdicts = Vec::new();
            task.expand(prepared, table, subsets, |new, work| {
                verdicts.push(judge(table, new, work))
            });
            verdicts
        });

        let known = self.count();
        let mut kept = Vec::new();
        for (task, verdicts) in verdicts.iter().enumerate() {
            self.merge_found(task, known, |position| kept.push(verdicts[position]));
        }
        kept
    }

    /// Cuts some subsets into tasks of about `size` each, and runs them.
    fn in_tasks<T: Send>(
        &mut self,
        subsets: &[State],
        size: usize,
        run: impl Fn(&mut Task, &PreparedNfa, &Table, &[State]) -> T + Sync,
    ) -> Vec<T> {
        let count = subsets
            .len()
            .div_ceil(size.max(1))
            .clamp(1, TUNING.tasks_of_batch);
        let size = subsets
            .len()
            .div_ceil(count)
            .max(1)
            .next_multiple_of(self.lanes().min(size.max(1)));
        while self.tasks.len() < count {
            self.tasks.push(Task::new(&self.prepared));
        }

        let run = |(task, subsets)| run(task, &self.prepared, &self.table, subsets);
        if count > 1 && rayon::current_num_threads() > 1 {
            self.tasks
                .par_iter_mut()
                .zip(subsets.par_chunks(size))
                .with_max_len(1)
                .map(run)
                .collect()
        } else {
            self.tasks
                .iter_mut()
                .zip(subsets.chunks(size))
                .map(run)
                .collect()
        }
    }

    /// Adds what a task found when the graph had `known` subsets. `on_new` sees the position in
    /// the task of each subset that no earlier one has brought.
    fn merge_found(&mut self, task: usize, known: usize, mut on_new: impl FnMut(usize)) {
        let found = &self.tasks[task].found;
        // For each subset that was new to the task, its number in the graph.
        let mut numbers = Vec::with_capacity(found.hashes.len());
        for hashes in found.hashes.chunks(FETCHED_AT_ONCE) {
            self.table.prefetch(hashes);
            for &hash in hashes {
                let in_task = State::new(numbers.len());
                let members = found.new.members(in_task);
                let number = match self.table.find(hash, members) {
                    Some(number) => number,
                    None => {
                        on_new(in_task.index());
                        self.table.push(hash, members, found.new.facts(in_task))
                    }
                };
                numbers.push(number);
            }
        }
        self.row_of.resize(self.table.count(), NONE);

        let renumbered = |&target: &State| match target.index().checked_sub(known) {
            Some(in_task) => numbers[in_task],
            None => target,
        };
        let earlier = self.rows.targets.len() as u32;
        self.rows
            .ends
            .extend(found.rows.ends.iter().map(|end| earlier + end));
        self.rows.classes.extend_from_slice(&found.rows.classes);
        self.rows
            .targets
            .extend(found.rows.targets.iter().map(renumbered));

        self.work += found.work;
        self.expansion_work += found.work;
    }

    /// The DFA with these rows, whose states accept as these subsets do.
    pub fn dfa_of(&self, rows: Rows, subsets: &[State]) -> Dfa {
        let accepting = subsets.iter().map(|&subset| self.accepts(subset)).collect();
        rows.into_dfa(self.nfa().alphabet().clone(), accepting)
    }

    /// The DFA, once all subsets have been expanded in their order. The graph is of no further use.
    pub fn take_dfa(&mut self) -> Dfa {
        debug_assert!(self.row_of.iter().copied().eq(0..self.count() as u32));
        let table = std::mem::replace(&mut self.table, task::table_for(&self.prepared));
        let accepting = table.into_accepting();
        let rows = std::mem::take(&mut self.rows);
        rows.into_dfa(self.nfa().alphabet().clone(), accepting)
    }
}
