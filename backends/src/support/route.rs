//! Computations that can be paused, so that several can share their time.

use nerode_automata::{Limits, Refusal};

pub type AnyRoute<T> = Box<dyn Route<Output = T>>;

pub trait Route: Send {
    type Output;

    /// Does a small part of the work. Once it has returned the result, it is not called again.
    fn step(&mut self, limits: &Limits) -> Result<Option<Self::Output>, Refusal>;

    /// The work so far, in units of about a nanosecond. It is counted, and so is the same in every
    /// run.
    ///
    /// The numbers that routes add to their work are estimates of what each step takes. They decide
    /// whose turn it is, and when a route gives up.
    fn work(&self) -> u64;

    /// Roughly the memory that it holds, in bytes.
    ///
    /// The factors in a footprint are estimates of the bytes that each item takes.
    fn footprint(&self) -> usize;

    fn outlook(&self) -> Outlook {
        Outlook::Unknown
    }
}

/// What a route's steps so far show of its chances.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outlook {
    Unknown,
    /// It skips the subsets that it can. `backlog` is the number that wait, divided by the number
    /// that it has explored.
    Converging {
        backlog: f64,
    },
    /// It could skip subsets, but needs so many that exploring them all is likely to be quicker.
    Outdone,
    /// It has grown to where it seldom beats the others.
    Unpromising,
    /// No other route can do with fewer states than this one will need from here on.
    Decisive,
}

impl Outlook {
    pub fn backlog(self) -> Option<f64> {
        if let Self::Converging { backlog } = self {
            Some(backlog)
        } else {
            None
        }
    }
}

type MakeSecond<A, B> = Box<dyn FnMut(A, &Limits) -> Result<AnyRoute<B>, Refusal> + Send>;

/// One route, and then another that is made from its result.
pub struct Then<A, B> {
    stage: Stage<A, B>,
    /// The work of the first, once it is done.
    work_of_first: u64,
}

enum Stage<A, B> {
    First(AnyRoute<A>, MakeSecond<A, B>),
    Second(AnyRoute<B>),
}

impl<A, B> Then<A, B> {
    pub fn new(
        first: impl Route<Output = A> + 'static,
        make_second: impl FnMut(A, &Limits) -> Result<AnyRoute<B>, Refusal> + Send + 'static,
    ) -> Self {
        Self {
            stage: Stage::First(Box::new(first), Box::new(make_second)),
            work_of_first: 0,
        }
    }
}

impl<A, B> Route for Then<A, B> {
    type Output = B;

    fn step(&mut self, limits: &Limits) -> Result<Option<B>, Refusal> {
        match &mut self.stage {
            Stage::Second(second) => second.step(limits),
            Stage::First(first, make_second) => {
                if let Some(result) = first.step(limits)? {
                    self.work_of_first = first.work();
                    self.stage = Stage::Second(make_second(result, limits)?);
                }
                Ok(None)
            }
        }
    }

    fn work(&self) -> u64 {
        match &self.stage {
            Stage::First(first, _) => first.work(),
            Stage::Second(second) => self.work_of_first + second.work(),
        }
    }

    fn footprint(&self) -> usize {
        match &self.stage {
            Stage::First(first, _) => first.footprint(),
            Stage::Second(second) => second.footprint(),
        }
    }

    fn outlook(&self) -> Outlook {
        match &self.stage {
            Stage::First(first, _) => first.outlook(),
            Stage::Second(second) => second.outlook(),
        }
    }
}
