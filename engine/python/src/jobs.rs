//! The batch jobs.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use nerode::check::{self, Answer, Question, Witness};
use nerode::{Dedup, Finding, Keep, Language, Limits, Problem, Prune, Source, Writer};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::automaton::{AUTO, Automaton};
use crate::errors::Failure;
use crate::files::WriterWarnings;
use crate::inputs::Inputs;
use crate::keywords::{choose, read_options};
use crate::rows::{list, row};
use crate::{session, sources, words};

/// A row with the key `id` too, for a rule that has one.
fn with_id<'py>(row: Bound<'py, PyDict>, id: Option<&str>) -> PyResult<Bound<'py, PyDict>> {
    id.map_or(Ok(()), |id| row.set_item("id", id)).map(|()| row)
}

fn failed(py: Python, problems: &[Problem]) -> PyResult<Py<PyList>> {
    list(
        py,
        problems.iter().map(|problem| {
            row!(py, "name": &problem.name, "error": problem.detail())
                .and_then(|row| with_id(row, problem.id.as_deref()))
        }),
    )
}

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
/// `output` is a file that gets one automaton for each language: the first as it came, or with keep='minimal' the minimal DFA.
#[pyfunction]
#[pyo3(signature = (inputs, *, keep="original", output=None, threads=None, progress=None, **reading))]
pub fn dedup(
    inputs: &Bound<PyAny>,
    keep: &str,
    output: Option<PathBuf>,
    threads: Option<usize>,
    progress: Option<&Bound<PyAny>>,
    reading: Option<&Bound<PyDict>>,
) -> PyResult<Deduplication> {
    let (py, read) = (inputs.py(), read_options(reading)?);
    let keep = choose(
        "keep",
        keep,
        &[("original", Keep::Original), ("minimal", Keep::Minimal)],
    )?;
    let source = Inputs::new(inputs, &read)?.source()?;
    let warnings = WriterWarnings::default();
    let output = output
        .map(|path| writer(&path, &read, &warnings))
        .transpose()?;
    let ((languages, members), problems) =
        session::run(py, threads, progress, move |engine, _| {
            let mut options = Dedup::new().keeping(keep).listing_members();
            if let Some(writer) = output {
                options = options.with_output(writer);
            }
            engine
                .dedup(source, &AUTO, options)
                .map(|result| ((result.languages, result.members), result.summary))
        })?;
    warnings.pass_on(py)?;
    let classes = members.iter().map(
        |member| row!(py, "name": &member.name, "class": member.class, "states": member.states),
    );
    Ok(Deduplication {
        automata: members.len() as u64,
        languages,
        classes: list(py, classes)?,
        failed: failed(py, &problems)?,
    })
}

fn writer(
    path: &Path,
    read: &nerode::ReadOptions,
    warnings: &WriterWarnings,
) -> Result<Writer, Failure> {
    Ok(warnings.listen_to(Writer::create(path)?.with_regex_syntax(read.regex_syntax)))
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
/// `output` is a file that gets those that stay. With all_pairs=False, `pairs` has just one reason for each that goes.
#[pyfunction]
#[pyo3(signature = (inputs, *, ordered=false, all_pairs=true, output=None, threads=None, progress=None, **reading))]
pub fn prune(
    inputs: &Bound<PyAny>,
    ordered: bool,
    all_pairs: bool,
    output: Option<PathBuf>,
    threads: Option<usize>,
    progress: Option<&Bound<PyAny>>,
    reading: Option<&Bound<PyDict>>,
) -> PyResult<Pruning> {
    let (py, read) = (inputs.py(), read_options(reading)?);
    let source = Inputs::new(inputs, &read)?.source()?;
    let warnings = WriterWarnings::default();
    let output = output
        .map(|path| writer(&path, &read, &warnings))
        .transpose()?;
    let (fates, problems) = session::run(py, threads, progress, move |engine, _| {
        let mut options = if ordered {
            Prune::new().ordered()
        } else {
            Prune::new()
        };
        if let Some(writer) = output {
            options = options.with_output(writer);
        }
        engine
            .prune(
                source,
                &AUTO,
                if all_pairs {
                    options.all_pairs()
                } else {
                    options
                },
            )
            .map(|result| (result.inputs, result.summary))
    })?;
    warnings.pass_on(py)?;
    let pairs = fates.iter().flat_map(|fate| {
        fate.relations
            .iter()
            .map(move |&(relation, other)| (fate, relation, other))
    });
    Ok(Pruning {
        kept: PyList::new(py, fates.iter().filter(|fate| fate.is_kept).map(|fate| &fate.name).collect_vec())?.unbind(),
        inputs: list(py, fates.iter().map(|fate| row!(py, "name": &fate.name, "pattern": &fate.pattern, "kept": fate.is_kept).and_then(|row| with_id(row, fate.id.as_deref()))))?,
        pairs: list(py, pairs.map(|(fate, relation, other)| row!(py, "name": &fate.name, "relation": relation.name(), "other": &fates[other].name)))?,
        failed: failed(py, &problems)?,
    })
}

const QUESTIONS: [(&str, Question); 6] = [
    ("equivalent", Question::Equivalent),
    ("included", Question::Included),
    ("disjoint", Question::Disjoint),
    ("empty", Question::Empty),
    ("finite", Question::Finite),
    ("universal", Question::Universal),
];

/// A verdict for each input: its name, the answer, a witness, whether the input accepts that, and the error.
///
/// 'equivalent', 'included' and 'disjoint' ask whether an input is equal to the reference, within it or apart from it.
/// 'empty', 'finite' and 'universal' take no reference. After an error the answer is None.
#[pyfunction]
#[pyo3(signature = (question, inputs, reference=None, *, threads=None, progress=None, **reading))]
pub fn check_each(
    question: &str,
    inputs: &Bound<PyAny>,
    reference: Option<&Bound<PyAny>>,
    threads: Option<usize>,
    progress: Option<&Bound<PyAny>>,
    reading: Option<&Bound<PyDict>>,
) -> PyResult<Py<PyList>> {
    let (py, mut read) = (inputs.py(), read_options(reading)?);
    let asked = choose("question", question, &QUESTIONS)?;
    let has_reference = asked.compares();
    read.keeps_languages = true;
    let reference = match (reference, has_reference) {
        (None, false) => None,
        (Some(given), true) if let Ok(automaton) = given.cast::<Automaton>() => {
            Some(automaton.clone())
        }
        (Some(path), true) => {
            let source = Source::open([path.extract::<PathBuf>()?], &read);
            Some(Bound::new(
                py,
                sources::read_one(py, source, &path.to_string())?,
            )?)
        }
        _ => {
            return Err(PyTypeError::new_err(format!(
                "'{question}' takes {} reference",
                if has_reference { "a" } else { "no" }
            )));
        }
    };
    let is_text = reference
        .as_ref()
        .is_none_or(|reference| reference.get().is_text());
    let reference = reference.map(|reference| reference.get().language().clone());
    if let Some(reference) = &reference {
        read.learn_names(reference).map_err(Failure::from)?;
    }
    let source = Inputs::new(inputs, &read)?.apart();
    let (findings, _) = session::run(py, threads, progress, move |engine, _| {
        let question = |input: &Language, limits: &Limits| {
            let operands = [input].into_iter().chain(&reference).cloned().collect_vec();
            check::ask(asked, &operands, &AUTO, Witness::Shortest, limits)
        };
        let mut findings = Vec::new();
        let keep = |finding| {
            findings.push(finding);
            Ok(())
        };
        engine
            .ask_each(source, question, keep)
            .map(|summary| (findings, summary))
    })?;
    let row = |finding: &Finding| {
        let (name, answer, accepts, error) = match finding {
            Finding::Answered {
                name,
                answer,
                accepts_witness,
                ..
            } => (name, Some(answer), *accepts_witness, None),
            Finding::Refused(problem) | Finding::Unreadable(problem) => {
                (&problem.name, None, false, Some(problem.detail()))
            }
            _ => unreachable!("the library is of the same release"),
        };
        let witness = answer
            .and_then(Answer::witness)
            .map(|word| words::to_python(py, word, is_text))
            .transpose()?;
        row!(py, "name": name, "answer": answer.map(Answer::is_yes), "witness": &witness, "accepts_witness": witness.as_ref().map(|_| accepts), "error": &error)
    };
    list(py, findings.iter().map(row))
}
