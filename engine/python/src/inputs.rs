//! What a batch job is given to read.

use std::path::PathBuf;

use nerode::{ReadOptions, Source};
use nerode_formats::Named;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::automaton::Automaton;
use crate::errors::Failure;

/// The inputs of a job: a path, an automaton, or an iterable of either.
pub struct Inputs {
    /// Paths that follow each other are one run, and so are automata.
    runs: Vec<Run>,
    options: ReadOptions,
}

enum Run {
    Paths(Vec<PathBuf>),
    Automata(Vec<Named>),
}

impl Inputs {
    /// An automaton without a name is named by its position.
    pub fn new(given: &Bound<PyAny>, options: &ReadOptions) -> PyResult<Self> {
        if given.is_instance_of::<PyDict>() {
            return Err(PyTypeError::new_err(
                "the inputs are a dict; give its values()",
            ));
        }

        let mut inputs = Self {
            runs: Vec::new(),
            options: options.clone(),
        };
        let is_single = inputs.push(given, 0).is_ok();
        if !is_single {
            for (position, value) in given.try_iter()?.enumerate() {
                inputs.push(&value?, position)?;
            }
        }
        Ok(inputs)
    }

    fn push(&mut self, value: &Bound<PyAny>, position: usize) -> PyResult<()> {
        if let Ok(automaton) = value.cast::<Automaton>() {
            let mut named = Named::clone(&automaton.get().named);
            named
                .identity
                .name
                .get_or_insert_with(|| position.to_string());
            match self.runs.last_mut() {
                Some(Run::Automata(run)) => run.push(named),
                _ => self.runs.push(Run::Automata(vec![named])),
            }
        } else if let Ok(path) = value.extract() {
            match self.runs.last_mut() {
                Some(Run::Paths(run)) => run.push(path),
                _ => self.runs.push(Run::Paths(vec![path])),
            }
        } else {
            let kind = value.get_type();
            return Err(PyTypeError::new_err(format!(
                "an input is an Automaton or a path, and not {kind}; \
                 nerode.regex makes an Automaton of a pattern"
            )));
        }
        Ok(())
    }

    /// The source for a job that compares the inputs with each other.
    pub fn source(self) -> PyResult<Source> {
        let [source] = Self::together([self])?;
        Ok(source)
    }

    /// The source for a job that judges each input by itself.
    pub fn apart(self) -> Source {
        let options = self.options.clone();
        self.chained(|paths| Source::open_apart(paths, &options))
    }

    /// A source for each side of a job. Textbook patterns know the names of symbols on all sides.
    pub fn together<const N: usize>(sides: [Self; N]) -> PyResult<[Source; N]> {
        let mut lists = Vec::new();
        for side in &sides {
            let mut options = side.options.clone();
            for named in sides.iter().flat_map(Self::automata) {
                options
                    .learn_names(&named.language)
                    .map_err(Failure::from)?;
            }
            for run in &side.runs {
                if let Run::Paths(paths) = run {
                    lists.push((paths.clone(), options.clone()));
                }
            }
        }

        let mut opened = Source::open_together(lists).into_iter();
        let mut next_opened = |_| opened.next().expect("each run of paths was opened");
        Ok(sides.map(|side| side.chained(&mut next_opened)))
    }

    fn automata(&self) -> impl Iterator<Item = &Named> {
        self.runs.iter().flat_map(|run| match run {
            Run::Automata(automata) => &automata[..],
            Run::Paths(_) => &[],
        })
    }

    /// One source for all runs, in order. `open` makes that of a run of paths.
    fn chained(self, mut open: impl FnMut(Vec<PathBuf>) -> Source) -> Source {
        let source = |run| match run {
            Run::Paths(paths) => open(paths),
            Run::Automata(automata) => Source::from_languages(automata),
        };
        Source::chain(self.runs.into_iter().map(source).collect())
    }
}
