//! An input on which a backend is wrong, made small and kept.

use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use nerode_automata::verify::Flaw;
use nerode_automata::{Automaton, Backend, Limits, Task};
use nerode_backends::DETERMINIZER;
use nerode_formats::{Record, Writer};

use super::race::{Grade, race};
use super::shrink::shrink;

/// An input on which a backend is wrong.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mistake {
    /// The name of the automaton, or the names of the pair.
    pub name: String,
    /// The automaton, or the pair.
    pub input: Vec<Automaton>,
    /// What is wrong with the answer.
    pub flaw: Flaw,
}

impl Mistake {
    /// A mistake that was found in some other way than by a race.
    #[doc(hidden)]
    pub fn new(name: String, input: Vec<Automaton>, flaw: Flaw) -> Self {
        Self { name, input, flaw }
    }

    /// A test that tells what is wrong with a backend's answer for one automaton or pair, if
    /// anything is.
    #[doc(hidden)]
    pub fn test(
        backend: &Backend,
        task: Task,
        limits: Limits,
    ) -> impl FnMut(&[Automaton]) -> Option<Flaw> + use<> {
        let mut solvers = [backend.solver()];
        move |input| {
            let input: Vec<&Automaton> = input.iter().collect();
            let mut grades = race(task, &input, &mut solvers, 0, &limits.restarted()).ok()?;
            match grades.pop()? {
                Grade::Wrong(flaw) => Some(flaw),
                Grade::Right(_) | Grade::Unverified | Grade::Skipped(_) => None,
            }
        }
    }

    /// The same backend's mistake on as small an input as a bounded search can make of this one.
    #[must_use]
    pub fn shrunk(&self, backend: &Backend, task: Task, limits: &Limits) -> Self {
        self.shrunk_by(task, limits, |input| {
            Self::test(backend, task, *limits)(input)
        })
    }

    fn shrunk_by(
        &self,
        task: Task,
        limits: &Limits,
        test: impl FnMut(&[Automaton]) -> Option<Flaw>,
    ) -> Self {
        // A backend that minimizes was given the DFA, so that is what shrinks.
        let shown = |automaton: &Automaton| {
            if task == Task::Minimize
                && let Ok(dfa) = automaton.to_dfa_by(DETERMINIZER, limits)
            {
                return dfa.into_owned().into();
            }
            automaton.clone()
        };
        let input = self.input.iter().map(shown).collect();
        let (input, flaw) = shrink(input, self.flaw.clone(), limits, test);
        Self {
            name: self.name.clone(),
            input,
            flaw,
        }
    }

    /// Like [`shrunk`](Self::shrunk), with any [`test`](Self::test) and for at most so long. Before
    /// each try, `progress` is told the states of the smallest failing input so far, and the number
    /// of tries.
    #[must_use]
    #[doc(hidden)]
    pub fn shrunk_within(
        &self,
        time: Duration,
        task: Task,
        limits: &Limits,
        mut test: impl FnMut(&[Automaton]) -> Option<Flaw>,
        mut progress: impl FnMut(usize, u64),
    ) -> Self {
        let started = Instant::now();
        let mut smallest = self.states();
        let mut tries = 0;
        self.shrunk_by(task, limits, |input| {
            if started.elapsed() > time {
                return None;
            }
            progress(smallest, tries);
            tries += 1;
            let flaw = test(input)?;
            smallest = input.iter().map(Automaton::states).sum();
            Some(flaw)
        })
    }

    /// The states of its input.
    #[doc(hidden)]
    pub fn states(&self) -> usize {
        self.input.iter().map(Automaton::states).sum()
    }

    /// Writes the input into a folder as `wrong-BACKEND.mata`, and returns the path. Text does not
    /// keep the numbers of states, so where the mistake depends on those it is `.nrd` instead.
    pub fn save(
        &self,
        folder: &Path,
        backend: &Backend,
        task: Task,
        limits: &Limits,
    ) -> io::Result<PathBuf> {
        self.save_by(folder, backend.name(), Self::test(backend, task, *limits))
    }

    /// The two files of which [`save`](Self::save) writes one.
    #[doc(hidden)]
    pub fn files(folder: &Path, backend: &str) -> [PathBuf; 2] {
        ["mata", "nrd"].map(|format| folder.join(format!("wrong-{backend}.{format}")))
    }

    /// Like [`save`](Self::save), with any [`test`](Self::test).
    #[doc(hidden)]
    pub fn save_by(
        &self,
        folder: &Path,
        backend: &str,
        mut test: impl FnMut(&[Automaton]) -> Option<Flaw>,
    ) -> io::Result<PathBuf> {
        let [text, exact] = Self::files(folder, backend);
        let write = |path: &Path| {
            let mut writer = Writer::create(path)?;
            for automaton in &self.input {
                writer.write(&Record::new(&self.name, automaton.clone()))?;
            }
            writer.finish()
        };
        let reproduces = |records: Vec<Record>| {
            let input: Vec<Automaton> =
                records.into_iter().map(|record| record.automaton).collect();
            test(&input).is_some()
        };

        if write(&text).is_ok() {
            if nerode_formats::load(&text).is_ok_and(reproduces) {
                return Ok(text);
            }
            std::fs::remove_file(&text)?;
        }
        write(&exact)?;
        Ok(exact)
    }
}
