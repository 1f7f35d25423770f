//! `dedup` and `prune`, with the classes of their results.

use std::path::PathBuf;

use itertools::Itertools;
use nerode::{Dedup, Fate, Keep, Problem, Prune, ReadOptions, Writer};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::automaton::AUTO;
use crate::errors::Failure;
use crate::files::WriterWarnings;
use crate::inputs::Inputs;
use crate::keywords::{choose, read_options};
use crate::rows::{list, row, with_id};
use crate::session;

const KEEP: [(&str, Keep); 2] = [("original", Keep::Original), ("minimal", Keep::Minimal)];

/// The result of `dedup`.
#[pyclass(frozen, get_all, module = "nerode")]
pub struct Deduplication {
    /// How many automata were classified.
    automata: u64,
    /// How many different languages they have.
    languages: u64,
    /// For each of them its name, its class, and with keep='minimal' the states of its minimal DFA.
    classes: Py<PyList>,
    /// For each of the others its name and its error.
    failed: Py<PyList>,
}

#[pymethods]
impl Deduplication {
    #[new]
    fn new(automata: u64, languages: u64, classes: Py<PyList>, failed: Py<PyList>) -> Self {
        Self {
            automata,
            languages,
            classes,
            failed,
        }
    }

    /// What a pickle holds.
    fn __getnewargs__(&self) -> (u64, u64, &Py<PyList>, &Py<PyList>) {
        (self.automata, self.languages, &self.classes, &self.failed)
    }

    fn __repr__(&self, py: Python) -> String {
        format!(
            "<Deduplication automata={} languages={} failed={}>",
            self.automata,
            self.languages,
            self.failed.bind(py).len()
        )
    }
}

/// Sorts automata into classes of equal languages, which count from 0 in order of first appearance.
///
/// `output` is a file that gets one automaton for each language: the first as it came, or with
/// keep='minimal' the minimal DFA.
#[pyfunction]
#[pyo3(signature = (
    inputs, *, keep="original", output=None, threads=None, progress=None, **reading
))]
pub fn dedup(
    inputs: &Bound<PyAny>,
    keep: &str,
    output: Option<PathBuf>,
    threads: Option<usize>,
    progress: Option<&Bound<PyAny>>,
    reading: Option<&Bound<PyDict>>,
) -> PyResult<Deduplication> {
    let py = inputs.py();
    let read = read_options(reading)?;
    let keep = choose("keep", keep, &KEEP)?;
    let source = Inputs::new(inputs, &read)?.source()?;
    let warnings = WriterWarnings::default();
    let output = writer(output, &read, &warnings)?;

    let ((languages, members), problems) =
        session::run(py, threads, progress, move |engine, _| {
            let mut options = Dedup::new().keeping(keep).listing_members();
            if let Some(writer) = output {
                options = options.with_output(writer);
            }
            let result = engine.dedup(source, &AUTO, options)?;
            Ok(((result.languages, result.members), result.summary))
        })?;
    warnings.pass_on(py)?;

    let classes = members.iter().map(
        |member| row!(py, "name": &member.name, "class": member.class, "states": member.states),
    );
    Ok(Deduplication {
        automata: members.len() as u64,
        languages,
        classes: list(py, classes)?,
        failed: failed_rows(py, &problems)?,
    })
}

/// The result of `prune`.
#[pyclass(frozen, get_all, module = "nerode")]
pub struct Pruning {
    /// The names of the inputs that stay.
    kept: Py<PyList>,
    /// For each input its name, its pattern if it is a rule, and whether it is kept.
    inputs: Py<PyList>,
    /// For each pair a name, the relation ('within', 'equal' or 'unknown') and the other name.
    pairs: Py<PyList>,
    /// The name and the error of what could not be read or compared.
    failed: Py<PyList>,
}

#[pymethods]
impl Pruning {
    #[new]
    fn new(kept: Py<PyList>, inputs: Py<PyList>, pairs: Py<PyList>, failed: Py<PyList>) -> Self {
        Self {
            kept,
            inputs,
            pairs,
            failed,
        }
    }

    /// What a pickle holds.
    fn __getnewargs__(&self) -> (&Py<PyList>, &Py<PyList>, &Py<PyList>, &Py<PyList>) {
        (&self.kept, &self.inputs, &self.pairs, &self.failed)
    }

    fn __repr__(&self, py: Python) -> String {
        let [inputs, kept, failed] =
            [&self.inputs, &self.kept, &self.failed].map(|list| list.bind(py).len());
        format!("<Pruning inputs={inputs} kept={kept} failed={failed}>")
    }
}

/// Drops each automaton whose words another accepts too, or with `ordered` an earlier one.
///
/// `output` is a file that gets those that stay. With all_pairs=False, `pairs` has just one reason
/// for each that goes.
#[pyfunction]
#[pyo3(signature = (
    inputs, *, ordered=false, all_pairs=true, output=None, threads=None, progress=None, **reading
))]
pub fn prune(
    inputs: &Bound<PyAny>,
    ordered: bool,
    all_pairs: bool,
    output: Option<PathBuf>,
    threads: Option<usize>,
    progress: Option<&Bound<PyAny>>,
    reading: Option<&Bound<PyDict>>,
) -> PyResult<Pruning> {
    let py = inputs.py();
    let read = read_options(reading)?;
    let source = Inputs::new(inputs, &read)?.source()?;
    let warnings = WriterWarnings::default();
    let output = writer(output, &read, &warnings)?;

    let (fates, problems) = session::run(py, threads, progress, move |engine, _| {
        let mut options = Prune::new();
        if ordered {
            options = options.ordered();
        }
        if let Some(writer) = output {
            options = options.with_output(writer);
        }
        if all_pairs {
            options = options.all_pairs();
        }
        let result = engine.prune(source, &AUTO, options)?;
        Ok((result.inputs, result.summary))
    })?;
    warnings.pass_on(py)?;

    let kept = fates.iter().filter(|fate| fate.is_kept);
    let kept_names = kept.map(|fate| &fate.name).collect_vec();
    Ok(Pruning {
        kept: PyList::new(py, kept_names)?.unbind(),
        inputs: input_rows(py, &fates)?,
        pairs: pair_rows(py, &fates)?,
        failed: failed_rows(py, &problems)?,
    })
}

fn input_rows(py: Python, fates: &[Fate]) -> PyResult<Py<PyList>> {
    let rows = fates.iter().map(|fate| {
        let row = row!(py, "name": &fate.name, "pattern": &fate.pattern, "kept": fate.is_kept)?;
        with_id(row, fate.id.as_deref())
    });
    list(py, rows)
}

fn pair_rows(py: Python, fates: &[Fate]) -> PyResult<Py<PyList>> {
    let rows = fates.iter().flat_map(|fate| {
        fate.relations.iter().map(move |&(relation, other)| {
            row!(py, "name": &fate.name, "relation": relation.name(), "other": &fates[other].name)
        })
    });
    list(py, rows)
}

/// The writer for the keyword `output`. Patterns are written in the syntax in which they are read.
fn writer(
    path: Option<PathBuf>,
    read: &ReadOptions,
    warnings: &WriterWarnings,
) -> Result<Option<Writer>, Failure> {
    let Some(path) = path else { return Ok(None) };
    let writer = Writer::create(&path)?.with_regex_syntax(read.regex_syntax);
    Ok(Some(warnings.listen_to(writer)))
}

fn failed_rows(py: Python, problems: &[Problem]) -> PyResult<Py<PyList>> {
    let rows = problems.iter().map(|problem| {
        let row = row!(py, "name": &problem.name, "error": problem.detail())?;
        with_id(row, problem.id.as_deref())
    });
    list(py, rows)
}
