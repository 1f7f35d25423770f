//! The work that a pipeline is given.

use nerode_automata::{Limits, Refusal, TinyBatch};
use nerode_formats::{Line, Named, Origin, Record};

/// What is done to each automaton, on any thread.
pub(crate) trait Job: Sync {
    /// Memory that a thread reuses from one automaton to the next.
    type Scratch: Send;
    type Output: Send;

    fn scratch(&self) -> Self::Scratch;

    fn process(
        &self,
        scratch: &mut Self::Scratch,
        record: &Record,
        limits: &Limits,
    ) -> Result<Self::Output, Refusal>;

    /// Processes a language that may have no automaton yet. By default, one is built for it.
    fn process_language(
        &self,
        scratch: &mut Self::Scratch,
        named: &Named,
        limits: &Limits,
    ) -> Result<Self::Output, Refusal> {
        self.process(scratch, &named.record(limits)?, limits)
    }

    /// Processes a whole batch. On `None`, which is the default, the batch is unpacked and its
    /// automata are processed one by one.
    fn process_tiny(
        &self,
        _: &mut Self::Scratch,
        _: &Origin,
        _: &TinyBatch,
        _: &Limits,
    ) -> Option<Self::Output> {
        None
    }

    /// What comes of a comment or a blank line in a list. By default, nothing.
    fn remark(&self, _: &Line) -> Option<Self::Output> {
        None
    }

    /// Whether a rule that matches nothing gets a warning.
    fn warns_of_empty_rules(&self) -> bool {
        false
    }

    /// What to add to the message of a refusal.
    fn advice(&self, _: &Record, _: &Refusal) -> String {
        String::new()
    }

    /// Roughly the memory that an output holds while it waits for its turn.
    fn footprint(output: &Self::Output) -> usize;
}
