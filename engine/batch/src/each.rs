//! The job that asks one question about each automaton.

use std::io;

use nerode_automata::check::{Answer, Decision};
use nerode_automata::{Automaton, Language, Limits, Refusal};
use nerode_formats::{Named, Problem, Record, Source};

use crate::pipeline::{Job, Outcome, Pipeline};
use crate::{Engine, Summary};

/// The memory that is counted for a finding, beside its witness.
const FINDING_BYTES: usize = 256;

/// What has come of one input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Finding {
    /// The question was answered.
    #[non_exhaustive]
    Answered {
        /// The name of the automaton.
        name: String,
        /// The id that it has in its document, if ids were read.
        id: Option<String>,
        /// The answer.
        answer: Answer,
        /// After a no, whether the automaton itself accepts the witness.
        accepts_witness: bool,
        /// After a no, whether the witness is known to be a shortest one.
        is_shortest: bool,
    },
    /// The automaton was read, and the question met a limit.
    Refused(Problem),
    /// It could not be read.
    Unreadable(Problem),
}

impl Engine {
    /// Asks a question about each automaton, and gives `sink` what comes of it, in input order. The
    /// question is given the limits that it must keep to. The monitor is not told of failures,
    /// since the sink is.
    pub fn check_each(
        &self,
        source: Source,
        question: impl Fn(&Automaton, &Limits) -> Result<Answer, Refusal> + Sync,
        sink: impl FnMut(Finding) -> io::Result<()> + Send,
    ) -> io::Result<Summary> {
        let of_automaton = |language: &Language, limits: &Limits| {
            question(&*language.automaton(limits)?, limits).map(Decision::of_any)
        };
        self.ask_each(source, of_automaton, sink)
    }

    /// Like [`check_each`](Self::check_each), for a question such as
    /// [`check::ask`](nerode_automata::check::ask), which needs no automaton.
    /// [`ReadOptions::keeps_languages`](nerode_formats::ReadOptions) spares reading from making
    /// any.
    pub fn ask_each(
        &self,
        source: Source,
        question: impl Fn(&Language, &Limits) -> Result<Decision, Refusal> + Sync,
        mut sink: impl FnMut(Finding) -> io::Result<()> + Send,
    ) -> io::Result<Summary> {
        let mut pipeline = Pipeline::new(self)?;
        pipeline.activity.keep_failures_quiet();

        let mut refused = Summary::default();
        let mut summary = pipeline.run(source, &Ask { question }, |outcome| match outcome {
            Outcome::Done(finding) => {
                if let Finding::Refused(problem) = &finding {
                    refused.count_failure(problem.clone());
                }
                sink(finding)
            }
            Outcome::Lost(problem) => sink(Finding::Unreadable(*problem)),
        })?;
        summary.absorb_late_failures(refused);
        Ok(summary)
    }
}

struct Ask<F> {
    question: F,
}

impl<F: Fn(&Language, &Limits) -> Result<Decision, Refusal> + Sync> Job for Ask<F> {
    type Scratch = ();
    type Output = Finding;

    fn scratch(&self) {}

    fn process(&self, (): &mut (), record: &Record, limits: &Limits) -> Result<Finding, Refusal> {
        limits.admit(0, 2 * record.automaton.footprint())?;
        self.process_language(&mut (), &record.clone().into(), limits)
    }

    fn process_language(
        &self,
        (): &mut (),
        named: &Named,
        limits: &Limits,
    ) -> Result<Finding, Refusal> {
        let decision = (self.question)(&named.language, limits);
        match decision.and_then(|decision| answered(named, decision, limits)) {
            Ok(finding) => Ok(finding),
            // The pipeline tries again with more memory.
            Err(refusal @ Refusal::Memory(_)) => Err(refusal),
            Err(refusal) => Ok(Finding::Refused(named.identity.refused(&refusal))),
        }
    }

    fn footprint(finding: &Finding) -> usize {
        let witness = match finding {
            Finding::Answered { answer, .. } => answer.witness(),
            Finding::Refused(_) | Finding::Unreadable(_) => None,
        };
        FINDING_BYTES + witness.map_or(0, |word| size_of_val(&word[..]))
    }
}

/// The finding for a decision. Its witness is tried on the language.
fn answered(named: &Named, decision: Decision, limits: &Limits) -> Result<Finding, Refusal> {
    let accepts_witness = match decision.answer.witness() {
        // The clock restarts, since the search for a shorter witness may have used up the time.
        Some(word) => named.language.accepts(word, &limits.restarted())?,
        None => false,
    };
    Ok(Finding::Answered {
        name: named.identity.name().into(),
        id: named.identity.id.as_deref().map(String::from),
        answer: decision.answer,
        accepts_witness,
        is_shortest: decision.is_shortest,
    })
}
