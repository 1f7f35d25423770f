//! One input of a workload that goes input by input, and reading such inputs from a source.

use itertools::Itertools;
use nerode_automata::{Automaton, Limits};
use nerode_batch::{Intersection, Intersections};
use nerode_formats::{Named, Problem, Record, Source};

use crate::job::Job;
use crate::names::name_of;

pub enum Case {
    /// One automaton, or a pair.
    Automata(Vec<Record>),
    /// All the languages of a file.
    File(Intersection),
}

impl Case {
    /// The input that these automata are for a job.
    pub fn of(job: Job, automata: &[Automaton]) -> Self {
        let records = automata
            .iter()
            .map(|automaton| Record::new("input", automaton.clone()));
        match job {
            Job::Emptiness => Self::File(Intersection {
                parts: records.map(Named::from).collect(),
            }),
            _ => Self::Automata(records.collect()),
        }
    }

    pub fn name(&self) -> String {
        match self {
            Self::Automata(records) => name_of(records),
            Self::File(file) if file.parts[0].identity.name.is_none() => {
                "the generated automata".into()
            }
            Self::File(file) => file.name().into(),
        }
    }

    /// The input as automata. There are none if a language is too large to be expanded.
    pub fn automata(&self, limits: &Limits) -> Vec<Automaton> {
        match self {
            Self::Automata(records) => records
                .iter()
                .map(|record| record.automaton.clone())
                .collect(),
            Self::File(file) => file.automata(limits),
        }
    }

    /// The input as the backends get it. An NFA that is to be minimized is determinized here, so
    /// that this is not timed.
    pub fn prepared(mut self, job: Job, limits: &Limits) -> Result<Self, Problem> {
        if let (Job::Minimize, Self::Automata(records)) = (job, &mut self) {
            for record in records {
                let dfa = record
                    .automaton
                    .to_dfa_by(nerode_backends::DETERMINIZER, &limits.restarted())
                    .map_err(|refusal| record.identity.problem(refusal))?;
                record.automaton = dfa.into_owned().into();
            }
        }
        Ok(self)
    }
}

pub type Cases = Box<dyn Iterator<Item = Result<Case, Problem>> + Send>;

/// The inputs of a job in order, and what could not be read.
pub fn cases(job: Job, source: Source, limits: Limits) -> Cases {
    match job {
        Job::Emptiness => Box::new(files(source.languages(limits))),
        _ => Box::new(singles_or_pairs(job, source.records()).map_ok(Case::Automata)),
    }
}

/// Groups languages by their files.
fn files(
    mut languages: impl Iterator<Item = Result<Named, Problem>>,
) -> impl Iterator<Item = Result<Case, Problem>> {
    let mut files = Intersections::default();
    std::iter::from_fn(move || {
        for next in languages.by_ref() {
            match next.map(|named| files.push(named)) {
                Ok(None) => {}
                Ok(Some(file)) => return Some(Ok(Case::File(file))),
                Err(problem) => {
                    files.lose(&problem);
                    return Some(Err(problem));
                }
            }
        }
        files.finish().map(Case::File).map(Ok)
    })
}

/// Groups automata into inputs. If one of a pair cannot be read, its partner is left out too, so
/// that the later pairs stay as they were meant.
fn singles_or_pairs(
    job: Job,
    mut records: impl Iterator<Item = Result<Record, Problem>>,
) -> impl Iterator<Item = Result<Vec<Record>, Problem>> {
    std::iter::from_fn(move || {
        let first = records.next()?;
        if !job.task().takes_pairs() {
            return Some(first.map(|record| vec![record]));
        }
        let second = records.next();
        Some(first.and_then(|first| match second {
            Some(second) => Ok(vec![first, second?]),
            None => Err(first.identity.problem(format!(
                "is left over: {} takes the automata in pairs",
                job.name()
            ))),
        }))
    })
}
