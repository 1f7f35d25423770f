//! The one search for a word of a language. Its backends differ in their [`Plan`].

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use nerode_automata::{Aligned, Class, Limits, Refusal, Trail};

use super::race::Race;
use super::route::{AnyRoute, Outlook, Route};
use crate::terms::{Direction, Facts, Term, Terms};
use crate::tuning::TUNING;

/// The work of queueing a term and taking it up again, in units of about a nanosecond.
const WORK_OF_VISIT: u64 = 60;
const BYTES_OF_VISIT: usize = 64;

pub type Witness = Option<Vec<Class>>;

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub direction: Direction,
    pub order: Order,
    /// Whether a union within an intersection is taken apart. The search is then over tuples of
    /// states, and else over tuples of subsets.
    pub splits_unions: bool,
}

/// Which term is taken up next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// That of the shortest word.
    BreadthFirst,
    /// The one that seems nearest to acceptance, and of those the oldest.
    BestFirst,
    /// The same, and of those the newest.
    DepthFirst,
    /// The one whose words can be shortest (A*). Only words of fewer symbols than this count.
    ShorterThan(u32),
}

impl Plan {
    /// The name of its route in the log.
    pub fn name(self) -> &'static str {
        match (self.splits_unions, self.order, self.direction) {
            (true, _, Direction::Forwards) => "derivatives",
            (true, _, Direction::Backwards) => "derivatives backwards",
            (false, Order::BreadthFirst, _) => "breadth-first",
            (false, _, Direction::Forwards) => "best-first",
            (false, _, Direction::Backwards) => "best-first-backwards",
        }
    }

    /// Nothing is prepared until its first step.
    pub fn route(self, aligned: &Arc<Aligned>) -> AnyRoute<Witness> {
        Box::new(Deferred {
            plan: self,
            aligned: aligned.clone(),
            search: None,
        })
    }
}

/// A race among some plans. They take their turns one after another, so it finds the same word in
/// every run.
pub fn race_of(plans: &[Plan], aligned: &Arc<Aligned>) -> Race<Witness> {
    let mut race = Race::repeatable();
    for plan in plans {
        race = race.with(plan.name(), plan.route(aligned));
    }
    race
}

/// A search that is set up by its first step, so that a route which never gets a turn costs
/// nothing.
struct Deferred {
    plan: Plan,
    aligned: Arc<Aligned>,
    search: Option<Search>,
}

impl Route for Deferred {
    type Output = Witness;

    fn step(&mut self, limits: &Limits) -> Result<Option<Witness>, Refusal> {
        match &mut self.search {
            Some(search) => search.step(limits),
            None => {
                self.search = Some(Search::new(self.plan, &self.aligned, limits)?);
                Ok(None)
            }
        }
    }

    fn work(&self) -> u64 {
        self.search
            .as_ref()
            .map_or(0, |search| search.terms.work() + search.work)
    }

    fn footprint(&self) -> usize {
        self.search.as_ref().map_or(0, Search::footprint)
    }

    fn outlook(&self) -> Outlook {
        if self.work() > TUNING.promising_search {
            Outlook::Unpromising
        } else {
            Outlook::Unknown
        }
    }
}

/// A rank, and a number that breaks ties. The least comes first.
type Priority = (u64, u32);

/// A term that waits, with the word that has led to it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Visit {
    priority: Priority,
    /// The node of its word in the trail.
    node: u32,
    length: u32,
    term: Term,
}

struct Search {
    plan: Plan,
    terms: Terms,
    waiting: BinaryHeap<Reverse<Visit>>,
    /// For each term that has been reached, the length of the shortest word so far.
    lengths: Vec<Option<u32>>,
    trail: Trail,
    nodes: u32,
    work: u64,
}

impl Search {
    fn new(plan: Plan, aligned: &Aligned, limits: &Limits) -> Result<Self, Refusal> {
        let (terms, start) = Terms::of(aligned, plan.direction, limits)?;
        let mut search = Self {
            plan,
            terms,
            waiting: BinaryHeap::new(),
            lengths: Vec::new(),
            trail: Trail::default(),
            nodes: 0,
            work: 0,
        };
        search.reach(start, 0, Class::EPSILON, 0);
        Ok(search)
    }

    fn footprint(&self) -> usize {
        self.terms.footprint() + BYTES_OF_VISIT * self.nodes as usize
    }

    fn step(&mut self, limits: &Limits) -> Result<Option<Witness>, Refusal> {
        let Some(Reverse(visit)) = self.waiting.pop() else {
            // The search has ended, and there is no word.
            return Ok(Some(None));
        };
        let Visit {
            node, length, term, ..
        } = visit;
        self.work += WORK_OF_VISIT;
        if self.terms.facts(term).has_empty_word {
            let mut word = self.trail.word(node as usize);
            if self.plan.direction == Direction::Backwards {
                word.reverse();
            }
            return Ok(Some(Some(word)));
        }
        if self.lengths[term.index()] < Some(length) {
            // A shorter word has reached the term since this visit was queued.
            return Ok(None);
        }

        if self.plan.splits_unions
            && let Some(cases) = self.terms.cases(term)
        {
            for case in cases {
                self.reach(case, node, Class::EPSILON, length);
            }
        } else {
            for step in &*self.terms.moves(term) {
                self.reach(step.target, node, Class(step.first), length + 1);
            }
        }
        limits.admit(self.nodes as usize, self.footprint())?;
        Ok(None)
    }

    /// Queues each alternative of a term, unless that has been reached as quickly before.
    fn reach(&mut self, target: Term, parent: u32, class: Class, length: u32) {
        let wants_shortest = matches!(self.plan.order, Order::BreadthFirst | Order::ShorterThan(_));
        for &term in self.terms.alternatives(&target) {
            self.work += WORK_OF_VISIT / 4;
            if self.lengths.len() <= term.index() {
                self.lengths.resize(term.index() + 1, None);
            }
            let is_known =
                self.lengths[term.index()].is_some_and(|known| known <= length || !wants_shortest);
            if is_known || term == Term::NOTHING {
                continue;
            }
            if let Some(priority) = self.priority(self.terms.facts(term), length) {
                self.lengths[term.index()] = Some(length);
                self.trail.push(parent as usize, class);
                self.nodes += 1;
                self.waiting.push(Reverse(Visit {
                    priority,
                    node: self.nodes,
                    length,
                    term,
                }));
            }
        }
    }

    /// There is none if all words through the term are too long.
    fn priority(&self, facts: Facts, length: u32) -> Option<Priority> {
        // A term that is not Boolean has a word for certain, so it goes before all that may have
        // none.
        let may_be_empty = facts.is_boolean && !facts.has_empty_word;
        let distance = u64::from(may_be_empty) << 32 | u64::from(facts.distance);
        match self.plan.order {
            Order::BreadthFirst => Some((length.into(), 0)),
            Order::BestFirst => Some((distance, 0)),
            Order::DepthFirst => Some((distance, u32::MAX - self.nodes)),
            Order::ShorterThan(bound) => {
                let least = u64::from(length) + u64::from(facts.shortest);
                (least < bound.into()).then_some((least, facts.distance))
            }
        }
    }
}
