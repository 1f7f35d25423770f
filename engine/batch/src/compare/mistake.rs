//! An input on which a backend is wrong, made small and kept.

use std::io;
use std::path::{Path, PathBuf};

use nerode_automata::verify::Flaw;
use nerode_automata::{Automaton, Backend, Limits, Task};
use nerode_formats::{Record, Writer};

use super::race::{Lap, race};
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

/// What is wrong with a backend's answer for one automaton or pair, if anything is.
fn flaw(backend: &Backend, task: Task, input: &[Automaton], limits: &Limits) -> Option<Flaw> {
    let input: Vec<&Automaton> = input.iter().collect();
    match race(task, &input, &mut [backend.solver()], 0, &limits.restarted()).ok()?.pop()? {
        Lap::Wrong(flaw) => Some(flaw),
        Lap::Right(_) | Lap::Unverified | Lap::Skipped(_) => None,
    }
}

impl Mistake {
    /// The mistake that a backend makes on one automaton or pair, if it makes one.
    #[doc(hidden)]
    pub fn find(
        name: &str,
        input: Vec<Automaton>,
        backend: &Backend,
        task: Task,
        limits: &Limits,
    ) -> Option<Self> {
        Some(Self { name: name.into(), flaw: flaw(backend, task, &input, limits)?, input })
    }

    /// The same backend's mistake on as small an input as a bounded search can make of this one.
    #[must_use]
    pub fn shrunk(&self, backend: &Backend, task: Task, limits: &Limits) -> Self {
        // What the backend was shown to minimize is the DFA.
        let shown = |automaton: &Automaton| match automaton.to_dfa(limits) {
            Ok(dfa) if task == Task::Minimize => dfa.into_owned().into(),
            _ => automaton.clone(),
        };
        let input = self.input.iter().map(shown).collect();
        let (input, flaw) =
            shrink(input, self.flaw.clone(), limits, |input| flaw(backend, task, input, limits));
        Self { name: self.name.clone(), input, flaw }
    }

    /// Writes the input into a folder as `wrong-BACKEND.mata`, and returns the path. Text does not
    /// keep the numbers of states, so where the mistake depends on those it is `.nrd` instead.
    pub fn save(&self, folder: &Path, backend: &Backend, task: Task, limits: &Limits) -> io::Result<PathBuf> {
        let [text, exact] =
            ["mata", "nrd"].map(|format| folder.join(format!("wrong-{}.{format}", backend.name())));
        let write = |path: &Path| {
            let mut writer = Writer::create(path)?;
            self.input
                .iter()
                .try_for_each(|automaton| writer.write(&Record::new(&self.name, automaton.clone())))?;
            writer.finish()
        };
        let reproduces = |records: Vec<Record>| {
            let input: Vec<Automaton> = records.into_iter().map(|record| record.automaton).collect();
            flaw(backend, task, &input, limits).is_some()
        };
        if write(&text).is_ok() {
            if nerode_formats::load(&text).is_ok_and(reproduces) {
                return Ok(text);
            }
            std::fs::remove_file(&text)?;
        }
        write(&exact).map(|()| exact)
    }
}
