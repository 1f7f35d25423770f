//! `check_each`: the same question about every input.

use std::path::PathBuf;

use itertools::Itertools;
use nerode::check::{self, Answer, Question, Witness};
use nerode::{Finding, Language, Limits, ReadOptions, Source};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::automaton::{AUTO, Automaton};
use crate::errors::Failure;
use crate::inputs::Inputs;
use crate::keywords::{choose, read_options};
use crate::rows::{list, row, with_id};
use crate::{session, sources, words};

const QUESTIONS: [(&str, Question); 6] = [
    ("equivalent", Question::Equivalent),
    ("included", Question::Included),
    ("disjoint", Question::Disjoint),
    ("empty", Question::Empty),
    ("finite", Question::Finite),
    ("universal", Question::Universal),
];

/// A verdict for each input: its name, the answer, a witness, whether the input accepts that, and
/// the error.
///
/// 'equivalent', 'included' and 'disjoint' ask whether an input is equal to the reference, within
/// it or apart from it. 'empty', 'finite' and 'universal' take no reference. After an error the
/// answer is None.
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
    let py = inputs.py();
    let mut read = read_options(reading)?;
    read.keeps_languages = true;
    let asked = choose("question", question, &QUESTIONS)?;
    if reference.is_some() != asked.compares() {
        let article = if asked.compares() { "a" } else { "no" };
        return Err(PyTypeError::new_err(format!(
            "'{question}' takes {article} reference"
        )));
    }

    let reference = reference
        .map(|given| load_reference(given, &read))
        .transpose()?;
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
        let summary = engine.ask_each(source, question, |finding| {
            findings.push(finding);
            Ok(())
        })?;
        Ok((findings, summary))
    })?;
    list(
        py,
        findings
            .iter()
            .map(|finding| finding_row(py, finding, is_text)),
    )
}

/// The reference is given as an automaton, or as the path of a file with one.
fn load_reference<'py>(
    given: &Bound<'py, PyAny>,
    read: &ReadOptions,
) -> PyResult<Bound<'py, Automaton>> {
    if let Ok(automaton) = given.cast::<Automaton>() {
        return Ok(automaton.clone());
    }
    let source = Source::open([given.extract::<PathBuf>()?], read);
    let automaton = sources::read_one(given.py(), source, &given.to_string())?;
    Bound::new(given.py(), automaton)
}

fn finding_row<'py>(
    py: Python<'py>,
    finding: &Finding,
    is_text: bool,
) -> PyResult<Bound<'py, PyDict>> {
    let (name, id, answer, accepts, error) = match finding {
        Finding::Answered {
            name,
            id,
            answer,
            accepts_witness,
            ..
        } => (name, id, Some(answer), *accepts_witness, None),
        Finding::Refused(problem) | Finding::Unreadable(problem) => (
            &problem.name,
            &problem.id,
            None,
            false,
            Some(problem.detail()),
        ),
        _ => unreachable!("the library is of the same release"),
    };
    let witness = answer
        .and_then(Answer::witness)
        .map(|word| words::to_python(py, word, is_text))
        .transpose()?;
    let row = row!(py,
        "name": name,
        "answer": answer.map(Answer::is_yes),
        "witness": &witness,
        "accepts_witness": witness.is_some().then_some(accepts),
        "error": &error,
    )?;
    with_id(row, id.as_deref())
}
