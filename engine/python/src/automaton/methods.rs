//! The methods that Python sees of an `Automaton`.

use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::sync::Arc;

use nerode::check::{self, Question, Witness};
use nerode::words::{Sampler, Shortlex};
use nerode::{Dfa, Format, Language, Record, build};
use nerode_automata::Aligned;
use nerode_formats::Identity;
use pyo3::basic::CompareOp;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::{AUTO, Automaton, Inner, unnamed};
use crate::calls::{call, long_call};
use crate::errors::{Failure, warn};
use crate::words::{self, Words};
use crate::{automata_lib, files, keywords, picture, symbols, tables};

#[pymethods]
impl Automaton {
    #[new]
    #[pyo3(signature = (transitions, initial, accepting, *, alphabet=None, name=None))]
    fn new<'py>(
        transitions: &Bound<'py, PyAny>,
        initial: &Bound<'py, PyAny>,
        accepting: &Bound<'py, PyAny>,
        alphabet: Option<&Bound<'py, PyAny>>,
        name: Option<String>,
    ) -> PyResult<Self> {
        let automaton = tables::from_transitions(transitions, initial, accepting, alphabet)?;
        Ok(Self::with_name(name, automaton))
    }

    /// The automaton of a DFA or an NFA of automata-lib.
    #[staticmethod]
    fn from_automata_lib(automaton: &Bound<PyAny>) -> PyResult<Self> {
        automata_lib::import(automaton).map(Self::from)
    }

    /// The same automaton as a DFA of automata-lib, which may be partial, or as an NFA.
    ///
    /// That has a transition for each symbol. `alphabet` sets its input symbols, and drops the
    /// transitions on any other.
    #[pyo3(signature = (*, alphabet=None))]
    fn to_automata_lib<'py>(
        &self,
        py: Python<'py>,
        alphabet: Option<&Bound<PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let alphabet = alphabet.map(symbols::from_python).transpose()?;
        let (automaton, transitions) = self.compute(py, move |automaton, limits| {
            let automaton = match &alphabet {
                Some(alphabet) => {
                    build::single_start(&automaton.over(alphabet, limits)?).into_owned()
                }
                None => build::single_start(automaton).into_owned(),
            };
            let transitions = tables::transitions(&automaton, limits)?;
            Ok((automaton, transitions))
        })?;
        automata_lib::export(py, &automaton, transitions)
    }

    /// Its name, if it has one: its file, or re:PATTERN.
    #[getter]
    fn name(&self) -> Option<&str> {
        self.named.identity.name.as_deref()
    }

    /// The number of its states. They are numbered from 0.
    #[getter]
    fn states(&self, py: Python) -> PyResult<usize> {
        Ok(self.expanded(py)?.states())
    }

    /// Its initial states.
    #[getter]
    fn initial(&self, py: Python) -> PyResult<Vec<u32>> {
        let automaton = self.expanded(py)?;
        Ok(tables::initial_states(&automaton).collect())
    }

    /// Its accepting states.
    #[getter]
    fn accepting(&self, py: Python) -> PyResult<Vec<u32>> {
        let automaton = self.expanded(py)?;
        Ok(tables::accepting_states(&automaton).collect())
    }

    /// A (source, symbol, target) for each symbol of each transition. The symbol of an ε-move is
    /// None.
    #[getter]
    fn transitions(&self, py: Python) -> PyResult<Vec<tables::Transition>> {
        self.compute(py, tables::transitions)
    }

    /// A (source, symbols, target) for each two states with transitions between them. `symbols` is
    /// a SymbolSet, or None for an ε-move.
    #[getter]
    fn edges<'py>(&self, py: Python<'py>) -> PyResult<Vec<tables::Edge<'py>>> {
        tables::edges(py, &*self.expanded(py)?)
    }

    /// The symbols that it mentions or was given, as a SymbolSet.
    #[getter]
    fn alphabet<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        symbols::to_python(py, &self.language().symbols().map_err(Failure::from)?)
    }

    fn __richcmp__(&self, py: Python, other: &Self, operator: CompareOp) -> PyResult<bool> {
        let is_within = |left, right| Self::holds(py, Question::Included, &[left, right]);
        Ok(match operator {
            CompareOp::Eq => Self::holds(py, Question::Equivalent, &[self, other])?,
            CompareOp::Ne => !Self::holds(py, Question::Equivalent, &[self, other])?,
            CompareOp::Le => is_within(self, other)?,
            CompareOp::Ge => is_within(other, self)?,
            CompareOp::Lt => is_within(self, other)? && !is_within(other, self)?,
            CompareOp::Gt => is_within(other, self)? && !is_within(self, other)?,
        })
    }

    /// It needs no DFA, so it is cheap on any NFA.
    fn __hash__(&self, py: Python) -> PyResult<u64> {
        if let Some(&hash) = self.hash.get() {
            return Ok(hash);
        }
        let sketch = self.compute(py, |automaton, limits| automaton.trim().sketch(limits))?;
        Ok(*self.hash.get_or_init(|| sketch.hash))
    }

    fn __bool__(&self, py: Python) -> PyResult<bool> {
        match self.language().as_automaton() {
            Some(_) => self.compute(py, |automaton, _| Ok(!automaton.is_empty())),
            None => Ok(!Self::holds(py, Question::Empty, &[self])?),
        }
    }

    /// Whether no word is in both.
    fn isdisjoint(&self, py: Python, other: &Self) -> PyResult<bool> {
        Self::holds(py, Question::Disjoint, &[self, other])
    }

    fn __contains__(&self, word: &Bound<PyAny>) -> PyResult<bool> {
        let py = word.py();
        let language = self.language().clone();

        // The alphabet is needed only to look up the names of assignments to variables. A language
        // over characters has none, which spares building its alphabet.
        let alphabet = match language.as_automaton() {
            Some(automaton) => automaton.alphabet().clone(),
            None if self.is_text => Arc::default(),
            None => Aligned::new(&language)
                .map_err(Failure::from)?
                .alphabet()
                .clone(),
        };
        let word = words::from_python(word, &alphabet)?;

        // The size leaves out the length of the word. A long run checks the time, and is begun
        // again on another thread.
        call(py, self.light_size(), move |limits| {
            language.accepts(&word, limits)
        })
    }

    fn __iter__(&self, py: Python) -> PyResult<Words> {
        self.words(py, None)
    }

    fn __and__(&self, py: Python, other: &Self) -> PyResult<Self> {
        self.joined(py, other, Language::intersection)
    }

    fn __or__(&self, py: Python, other: &Self) -> PyResult<Self> {
        self.joined(py, other, Language::union)
    }

    fn __sub__(&self, py: Python, other: &Self) -> PyResult<Self> {
        self.joined(py, other, Language::difference)
    }

    fn __xor__(&self, py: Python, other: &Self) -> PyResult<Self> {
        self.joined(py, other, Language::symmetric_difference)
    }

    fn __add__(&self, py: Python, other: &Self) -> PyResult<Self> {
        self.joined(py, other, Language::concatenation)
    }

    /// The words over `alphabet` that it lacks. By default that is its own alphabet.
    #[pyo3(signature = (alphabet=None))]
    fn complement(&self, py: Python, alphabet: Option<&Bound<PyAny>>) -> PyResult<Self> {
        let symbols = match alphabet {
            Some(alphabet) => symbols::from_python(alphabet)?,
            None => self.language().symbols().map_err(Failure::from)?,
        };
        let language = Language::everything(&symbols).map_err(Failure::from)?;
        let mut everything = Self::from(unnamed(language));
        everything.is_text = symbols.names().len() == 0 && symbols.formula().is_none();
        everything.joined(py, self, Language::difference)
    }

    /// What is left of its words when a word of `prefixes` is taken off their start.
    fn left_quotient(&self, py: Python, prefixes: &Self) -> PyResult<Self> {
        let prefixes = prefixes.expanded(py)?;
        self.derived(py, move |automaton, limits| {
            build::left_quotient(automaton, &prefixes, limits)
        })
    }

    /// What is left of its words when a word of `suffixes` is taken off their end.
    fn right_quotient(&self, py: Python, suffixes: &Self) -> PyResult<Self> {
        let suffixes = suffixes.expanded(py)?;
        self.derived(py, move |automaton, limits| {
            build::right_quotient(automaton, &suffixes, limits)
        })
    }

    /// Any number of its words, one after another.
    fn star(&self, py: Python) -> PyResult<Self> {
        self.derived(py, |automaton, _| Ok(build::star(automaton)))
    }

    /// Its words backwards.
    fn reverse(&self, py: Python) -> PyResult<Self> {
        self.derived(py, |automaton, _| Ok(build::reverse(automaton)))
    }

    /// The minimal DFA, without a dead state, and with its states numbered breadth first.
    fn minimize(&self, py: Python) -> PyResult<Self> {
        let minimal = self.compute(py, |automaton, limits| AUTO.minimize(automaton, limits))?;
        let name = self.named.identity.name.clone();
        Ok(Self::with_name(name, Dfa::from(minimal).into()))
    }

    /// A digest of the language, which is the same on every machine and in every release. It needs
    /// the minimal DFA.
    fn fingerprint(&self, py: Python) -> PyResult<String> {
        self.compute(py, |automaton, limits| {
            Ok(AUTO.minimize(automaton, limits)?.fingerprint().to_string())
        })
    }

    /// A shortest word that just one of the two accepts, or None if they are equal.
    fn witness<'py>(&self, py: Python<'py>, other: &Self) -> PyResult<Option<Bound<'py, PyAny>>> {
        let decision = Self::decide(py, Question::Equivalent, &[self, other], Witness::Shortest)?;
        if !decision.is_shortest {
            warn(
                py,
                "the witness may not be shortest: the search for a shorter word met a limit",
            )?;
        }

        let is_text = self.is_text && other.is_text;
        let witness = decision.answer.witness();
        witness
            .map(|word| words::to_python(py, word, is_text))
            .transpose()
    }

    /// Its words, or those of one length: the shorter first, and then in the order of their
    /// symbols.
    #[pyo3(signature = (length=None))]
    fn words(&self, py: Python, length: Option<usize>) -> PyResult<Words> {
        let mut words = self.compute(py, Shortlex::new)?;
        if let Some(length) = length {
            words = words.of_length(length);
        }
        Ok(Words::new(words, self.is_text, self.light_size()))
    }

    /// The number of its words, which may be math.inf, or of those of one length.
    #[pyo3(signature = (length=None))]
    fn count<'py>(&self, py: Python<'py>, length: Option<usize>) -> PyResult<Bound<'py, PyAny>> {
        let count = self.compute(py, move |automaton, limits| match length {
            Some(length) => nerode::words::count(automaton, length, limits).map(Some),
            None => check::count(automaton, limits),
        })?;
        match count {
            Some(count) => Ok(count.into_pyobject(py)?.into_any()),
            None => Ok(f64::INFINITY.into_pyobject(py)?.into_any()),
        }
    }

    /// A list of k words of a length, drawn at random. Each word has the same chance, and can come
    /// twice.
    #[pyo3(signature = (length, k=1, *, seed=None))]
    fn sample<'py>(
        &self,
        py: Python<'py>,
        length: usize,
        k: usize,
        seed: Option<u64>,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let seed = seed.unwrap_or_else(|| RandomState::new().hash_one(0));
        let drawn: Vec<_> = self.compute(py, move |automaton, limits| {
            Sampler::new(automaton, length, seed, limits)?
                .take(k)
                .map(|word| limits.check_time().map(|()| word))
                .collect()
        })?;
        if drawn.len() < k {
            return Err(PyValueError::new_err(format!(
                "the language has no word of length {length}"
            )));
        }
        drawn
            .iter()
            .map(|word| words::to_python(py, word, self.is_text()))
            .collect()
    }

    /// Writes it to a file. By default the extension tells the format.
    #[pyo3(signature = (path, format=None))]
    fn save(&self, py: Python, path: PathBuf, format: Option<&str>) -> PyResult<()> {
        let format = format.map(keywords::format).transpose()?;
        let named = self.named.clone();
        let warnings = files::WriterWarnings::default();
        let listener = warnings.clone();
        long_call(py, move |limits| {
            let record = named.record(limits)?;
            let writer = listener.listen_to(files::writer(&path, format)?);
            files::write(&record, writer, limits)
        })?;
        warnings.pass_on(py)
    }

    /// What a file of a text format would hold, such as 'json', 'dot', 'mata' or 'regex'.
    #[pyo3(signature = (format="json"))]
    fn dumps(&self, py: Python, format: &str) -> PyResult<String> {
        let format = keywords::format(format)?;
        if format == Format::NRD {
            return Err(PyValueError::new_err("nrd is no text; use save, or pickle"));
        }
        Ok(String::from_utf8_lossy(&self.bytes(py, format)?).into())
    }

    /// A pickle holds a `.nrd` file, which every later release reads.
    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyAny>, (Bound<'py, PyBytes>,))> {
        let loads = py.import("nerode")?.getattr("loads")?;
        let bytes = PyBytes::new(py, &self.bytes(py, Format::NRD)?);
        Ok((loads, (bytes,)))
    }

    fn __repr__(&self) -> String {
        let name = self
            .name()
            .map(|name| format!(" {}", nerode_formats::names::printed(name)))
            .unwrap_or_default();
        let Some(automaton) = self.if_small() else {
            return format!("<Automaton{name}: not expanded>");
        };

        let kind = if matches!(*automaton, Inner::Dfa(_)) {
            "DFA"
        } else {
            "NFA"
        };
        match automaton.states() {
            1 => format!("<{kind}{name}: 1 state>"),
            states => format!("<{kind}{name}: {states} states>"),
        }
    }

    /// Its picture for a notebook, unless it is too large to make one out.
    fn _repr_svg_(&self, py: Python) -> PyResult<Option<String>> {
        let Some(automaton) = self.if_small().filter(|automaton| picture::fits(automaton)) else {
            return Ok(None);
        };
        let record = Record::identified(Identity::default(), Inner::clone(&automaton));
        long_call(py, move |limits| picture::draw(&record, limits))
    }
}
