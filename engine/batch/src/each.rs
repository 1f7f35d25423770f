//! The job that asks one question about each automaton.

use std::io;

use nerode_automata::check::Answer;
use nerode_automata::{Automaton, Limits, Refusal};
use nerode_formats::{Problem, Record, Source};

use crate::pipeline::{Job, Outcome, Pipeline};
use crate::{Engine, Summary};

/// What has come of one input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Finding {
    /// The question was answered.
    #[non_exhaustive]
    Answered {
        /// The name of the automaton.
        name: String,
        /// Its own name in its document, if reading was asked for such.
        id: Option<String>,
        /// The answer.
        answer: Answer,
        /// After a no, whether the automaton itself accepts the witness.
        accepts_witness: bool,
    },
    /// The automaton was read, and the question met a limit.
    Refused(Problem),
    /// It could not be read.
    Unreadable(Problem),
}

impl Engine {
    /// Asks a question about each automaton, and gives `sink` what comes of it, in input order. The question
    /// is given the limits that it must keep to. The monitor is not told of failures, since the sink is.
    pub fn check_each(
        &self,
        source: Source,
        question: impl Fn(&Automaton, &Limits) -> Result<Answer, Refusal> + Sync,
        mut sink: impl FnMut(Finding) -> io::Result<()> + Send,
    ) -> io::Result<Summary> {
        let (mut pipeline, mut refused) = (Pipeline::new(self)?, Summary::default());
        pipeline.activity.keep_failures_quiet();
        let mut summary = pipeline.run(source, &Ask(question), |outcome| match outcome {
            Outcome::Done(finding) => {
                if let Finding::Refused(problem) = &finding {
                    refused.count_failure(problem.clone());
                }
                sink(finding)
            }
            Outcome::Lost(problem) => sink(Finding::Unreadable(*problem)),
        })?;
        summary.automata -= refused.failed;
        summary.absorb(refused);
        Ok(summary)
    }
}

struct Ask<F>(F);

impl<F: Fn(&Automaton, &Limits) -> Result<Answer, Refusal> + Sync> Job for Ask<F> {
    type Scratch = ();
    type Output = Finding;

    fn scratch(&self) {}

    fn process(&self, (): &mut (), record: &Record, limits: &Limits) -> Result<Finding, Refusal> {
        let with_side = |answer: Answer| {
            let accepts =
                answer.witness().map_or(Ok(false), |word| record.automaton.accepts_within(word, limits))?;
            Ok((answer, accepts))
        };
        match self.0(&record.automaton, limits).and_then(with_side) {
            Ok((answer, accepts_witness)) => Ok(Finding::Answered {
                name: record.name().into(),
                id: record.identity.id.as_deref().map(String::from),
                answer,
                accepts_witness,
            }),
            // The pipeline tries again with more.
            Err(Refusal::Memory(bytes)) => Err(Refusal::Memory(bytes)),
            Err(refusal) => Ok(Finding::Refused(record.identity.refused(&refusal))),
        }
    }

    fn footprint(finding: &Finding) -> usize {
        let word = if let Finding::Answered { answer, .. } = finding { answer.witness() } else { None };
        256 + word.map_or(0, |word| size_of_val(&word[..]))
    }
}
