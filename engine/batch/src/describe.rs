//! The job that tells the size and the language of each automaton.

use std::io;

use nerode_automata::{Automaton, Backend, Class, Fingerprint, Limits, Refusal, SymbolSet};
use nerode_formats::{Record, Source};

use crate::minimizer::Minimizer;
use crate::pipeline::{Job, Outcome, Pipeline};
use crate::{Engine, Summary};

/// Facts about one automaton.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Description {
    /// Its name.
    pub name: String,
    /// The id that it has in its document, if ids were read.
    pub id: Option<String>,
    /// Whether it is a DFA.
    pub deterministic: bool,
    /// Its states.
    pub states: usize,
    /// Its transitions, one for each symbol, with the ε-moves. A formula counts once for each
    /// class.
    pub transitions: u64,
    /// The classes of symbols that its canonical form tells apart.
    pub classes: usize,
    /// The states of its canonical form.
    pub minimal_states: usize,
    /// The fingerprint of its language.
    pub fingerprint: Fingerprint,
}

impl Engine {
    /// Hands `each` the description of each automaton, in input order.
    pub fn describe(
        &self,
        source: Source,
        backend: &Backend,
        mut each: impl FnMut(Description) -> io::Result<()> + Send,
    ) -> io::Result<Summary> {
        Pipeline::new(self)?.run(source, &Describe { backend }, |outcome| match outcome {
            Outcome::Done(description) => each(description),
            Outcome::Lost(_) => Ok(()),
        })
    }
}

struct Describe<'a> {
    backend: &'a Backend,
}

impl Job for Describe<'_> {
    type Scratch = Minimizer;
    type Output = Description;

    fn scratch(&self) -> Minimizer {
        Minimizer::new(self.backend)
    }

    fn process(
        &self,
        minimizer: &mut Minimizer,
        record: &Record,
        limits: &Limits,
    ) -> Result<Description, Refusal> {
        let automaton = &record.automaton;
        let canonical = minimizer.canonical(automaton, limits)?;
        Ok(Description {
            name: record.name().into(),
            id: record.identity.id.as_deref().map(String::from),
            deterministic: matches!(automaton, Automaton::Dfa(_)),
            states: automaton.states(),
            transitions: transitions_by_symbol(automaton),
            classes: canonical.alphabet().class_count(),
            minimal_states: canonical.states(),
            fingerprint: canonical.fingerprint(),
        })
    }

    fn footprint(description: &Description) -> usize {
        description.name.len()
    }
}

/// Counts transitions as [`Description::transitions`] says.
fn transitions_by_symbol(automaton: &Automaton) -> u64 {
    let size = |set: &SymbolSet| set.listed_len() as u64 + u64::from(set.formula().is_some());
    let class_sizes: Vec<u64> = automaton.alphabet().sets().iter().map(size).collect();
    let symbols_of = |class: Class| {
        if class == Class::EPSILON {
            1
        } else {
            class_sizes[class]
        }
    };
    automaton
        .edges()
        .map(|(_, class, _)| symbols_of(class))
        .sum()
}
