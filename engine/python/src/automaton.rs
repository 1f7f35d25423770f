//! The class `Automaton`.

use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::sync::{Arc, LazyLock, OnceLock};

use nerode::check::{self, Answer};
use nerode::words::{Sampler, Shortlex};
use nerode::{Backend, Dfa, Format, Limits, Record, Refusal, State, build};
use nerode_formats::Identity;
use pyo3::basic::CompareOp;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::calls::{call, long_call};
use crate::words::{self, Words};
use crate::{files, picture, tables};

pub static AUTO: LazyLock<Backend> = LazyLock::new(nerode::auto);

type Inner = nerode::Automaton;

/// A finite automaton, which stands for its language. It cannot be changed.
///
/// It is made of transitions (source, symbol, target), its initial states and its accepting states. A state is any
/// value that can be hashed. A symbol is a str or an int, or None for an ε-move.
///
/// It acts as the set of its words: `==`, `<=`, `in`, `hash`, `&`, `|`, `-` and `^` all go by language. `+` concatenates.
#[pyclass(frozen, module = "nerode")]
pub struct Automaton {
    pub record: Arc<Record>,
    hash: OnceLock<u64>,
}

impl From<Record> for Automaton {
    fn from(record: Record) -> Self {
        Self { record: record.into(), hash: OnceLock::new() }
    }
}

impl From<Inner> for Automaton {
    fn from(automaton: Inner) -> Self {
        Record::identified(Identity::default(), automaton).into()
    }
}

impl Automaton {
    fn inner(&self) -> &Inner {
        &self.record.automaton
    }

    fn size(&self) -> usize {
        self.inner().states() + self.inner().transitions()
    }

    pub fn is_text(&self) -> bool {
        self.inner().alphabet().has_only_chars()
    }

    fn ask<T: Send + 'static>(
        &self,
        py: Python,
        work: impl Fn(&Inner, &Limits) -> Result<T, Refusal> + Send + 'static,
    ) -> PyResult<T> {
        let record = self.record.clone();
        call(py, self.size(), move |limits| work(&record.automaton, limits))
    }

    fn ask_with<T: Send + 'static>(
        &self,
        py: Python,
        other: &Self,
        work: fn(&Inner, &Inner, &Limits) -> Result<T, Refusal>,
    ) -> PyResult<T> {
        let (left, right) = (self.record.clone(), other.record.clone());
        call(py, self.size() + other.size(), move |limits| work(&left.automaton, &right.automaton, limits))
    }

    fn equivalent(&self, py: Python, other: &Self) -> PyResult<Answer> {
        self.ask_with(py, other, |left, right, limits| check::equivalent(left, right, &AUTO, limits))
    }

    fn is_within(&self, py: Python, other: &Self) -> PyResult<bool> {
        self.ask_with(py, other, |left, right, limits| {
            Ok(check::included(left, right, &AUTO, limits)?.is_yes())
        })
    }

    fn bytes(&self, py: Python, format: Format) -> PyResult<Vec<u8>> {
        let record = self.record.clone();
        call(py, self.size(), move |limits| files::bytes(&record, format, limits))
    }
}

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
        let automaton = tables::from_transitions(transitions, [initial, accepting], alphabet)?;
        Ok(Record::identified(Identity { name, ..Identity::default() }, automaton).into())
    }

    /// The automaton of a DFA or an NFA of automata-lib.
    #[staticmethod]
    fn from_automata_lib(automaton: &Bound<PyAny>) -> PyResult<Self> {
        tables::from_automata_lib(automaton).map(Self::from)
    }

    /// Its name, if it has one: its file, or re:PATTERN.
    #[getter]
    fn name(&self) -> Option<&str> {
        self.record.identity.name.as_deref()
    }

    /// The number of its states. They are numbered from 0.
    #[getter]
    fn states(&self) -> usize {
        self.inner().states()
    }

    /// Its initial states.
    #[getter]
    fn initial(&self) -> Vec<u32> {
        self.inner().initial().iter().map(|state| state.0).collect()
    }

    /// Its accepting states.
    #[getter]
    fn accepting(&self) -> Vec<u32> {
        State::range(self.states())
            .filter(|&state| self.inner().accepting()[state])
            .map(|state| state.0)
            .collect()
    }

    /// A (source, symbol, target) for each symbol of each transition. The symbol of an ε-move is None.
    #[getter]
    fn transitions(&self, py: Python) -> PyResult<Vec<(u32, Option<String>, u32)>> {
        self.ask(py, tables::transitions)
    }

    fn __richcmp__(&self, py: Python, other: &Self, operator: CompareOp) -> PyResult<bool> {
        Ok(match operator {
            CompareOp::Eq => self.equivalent(py, other)?.is_yes(),
            CompareOp::Ne => !self.equivalent(py, other)?.is_yes(),
            CompareOp::Le => self.is_within(py, other)?,
            CompareOp::Ge => other.is_within(py, self)?,
            CompareOp::Lt => self.is_within(py, other)? && !other.is_within(py, self)?,
            CompareOp::Gt => other.is_within(py, self)? && !self.is_within(py, other)?,
        })
    }

    /// It needs no DFA, so it is cheap on any NFA.
    fn __hash__(&self, py: Python) -> PyResult<u64> {
        if let Some(&hash) = self.hash.get() {
            return Ok(hash);
        }
        let sketch = self.ask(py, |automaton, limits| automaton.trim().sketch(limits))?;
        Ok(*self.hash.get_or_init(|| sketch.hash))
    }

    fn __bool__(&self, py: Python) -> PyResult<bool> {
        self.ask(py, |automaton, _| Ok(automaton.trim().states() > 0))
    }

    fn __contains__(&self, word: &Bound<PyAny>) -> PyResult<bool> {
        let (py, record, word) =
            (word.py(), self.record.clone(), words::from_python(word, self.inner().alphabet())?);
        // The time of a run is in the word and the states, and is watched.
        call(py, self.states() / 16, move |limits| {
            record.automaton.accepts_each_within([&word], *limits).next().unwrap_or(Ok(false))
        })
    }

    fn __iter__(&self, py: Python) -> PyResult<Words> {
        self.words(py, None)
    }

    fn __and__(&self, py: Python, other: &Self) -> PyResult<Self> {
        self.ask_with(py, other, |left, right, limits| build::intersection(&[left, right], limits))
            .map(Self::from)
    }

    fn __or__(&self, py: Python, other: &Self) -> PyResult<Self> {
        self.ask_with(py, other, |left, right, limits| build::union(&[left, right], limits)).map(Self::from)
    }

    fn __sub__(&self, py: Python, other: &Self) -> PyResult<Self> {
        self.ask_with(py, other, build::difference).map(Self::from)
    }

    fn __xor__(&self, py: Python, other: &Self) -> PyResult<Self> {
        self.ask_with(py, other, build::symmetric_difference).map(Self::from)
    }

    fn __add__(&self, py: Python, other: &Self) -> PyResult<Self> {
        self.ask_with(py, other, |left, right, limits| build::concatenation(&[left, right], limits))
            .map(Self::from)
    }

    /// Any number of its words, one after another.
    fn star(&self, py: Python) -> PyResult<Self> {
        self.ask(py, |automaton, _| Ok(build::star(automaton))).map(Self::from)
    }

    /// Its words backwards.
    fn reverse(&self, py: Python) -> PyResult<Self> {
        self.ask(py, |automaton, _| Ok(build::reverse(automaton))).map(Self::from)
    }

    /// The minimal DFA, without a dead state, and with its states numbered breadth first.
    fn minimize(&self, py: Python) -> PyResult<Self> {
        let minimal = self.ask(py, |automaton, limits| AUTO.minimize(automaton, limits))?;
        let identity = Identity { name: self.record.identity.name.clone(), ..Identity::default() };
        Ok(Record::identified(identity, Dfa::from(minimal).into()).into())
    }

    /// A digest of the language, which is the same on every machine and in every release. It needs the minimal DFA.
    fn fingerprint(&self, py: Python) -> PyResult<String> {
        self.ask(py, |automaton, limits| Ok(AUTO.minimize(automaton, limits)?.fingerprint().to_string()))
    }

    /// A shortest word that just one of the two accepts, or None if they are equal.
    fn witness<'py>(&self, py: Python<'py>, other: &Self) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.equivalent(py, other)?
            .witness()
            .map(|word| words::to_python(py, word, self.is_text() && other.is_text()))
            .transpose()
    }

    /// Its words, or those of one length: the shorter first, and then in the order of their symbols.
    #[pyo3(signature = (length=None))]
    fn words(&self, py: Python, length: Option<usize>) -> PyResult<Words> {
        let all = self.ask(py, Shortlex::new)?;
        let words = if let Some(length) = length { all.of_length(length) } else { all };
        Ok(Words { words: Arc::new(words.into()), is_text: self.is_text(), size: self.size() / 64 })
    }

    /// The number of its words, which may be math.inf, or of those of one length.
    #[pyo3(signature = (length=None))]
    fn count<'py>(&self, py: Python<'py>, length: Option<usize>) -> PyResult<Bound<'py, PyAny>> {
        let count = self.ask(py, move |automaton, limits| match length {
            Some(length) => nerode::words::count(automaton, length, limits).map(Some),
            None => check::count(automaton, limits),
        })?;
        match count {
            Some(count) => Ok(count.into_pyobject(py)?.into_any()),
            None => Ok(f64::INFINITY.into_pyobject(py)?.into_any()),
        }
    }

    /// A list of k words of a length, drawn at random. Each word has the same chance, and can come twice.
    #[pyo3(signature = (length, k=1, *, seed=None))]
    fn sample<'py>(
        &self,
        py: Python<'py>,
        length: usize,
        k: usize,
        seed: Option<u64>,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let seed = seed.unwrap_or_else(|| RandomState::new().hash_one(0));
        let drawn: Vec<_> = self.ask(py, move |automaton, limits| {
            Sampler::new(automaton, length, seed, limits)?
                .take(k)
                .map(|word| limits.check_time().map(|()| word))
                .collect()
        })?;
        if drawn.len() < k {
            return Err(PyValueError::new_err(format!("the language has no word of length {length}")));
        }
        drawn.iter().map(|word| words::to_python(py, word, self.is_text())).collect()
    }

    /// Writes it to a file. By default the extension tells the format.
    #[pyo3(signature = (path, format=None))]
    fn save(&self, py: Python, path: PathBuf, format: Option<&str>) -> PyResult<()> {
        let (record, format) = (self.record.clone(), format.map(files::format).transpose()?);
        let caveats = files::Caveats::default();
        let listener = caveats.clone();
        let save = move |limits: &_| {
            files::write(&record, listener.listen_to(files::writer(&path, format)?), limits)
        };
        long_call(py, save, || Ok(()))?;
        caveats.raise(py)
    }

    /// What a file of a text format would hold, such as 'json', 'dot', 'mata' or 'regex'.
    #[pyo3(signature = (format="json"))]
    fn dumps(&self, py: Python, format: &str) -> PyResult<String> {
        match files::format(format)? {
            binary if binary == Format::NRD => {
                Err(PyValueError::new_err("nrd is no text; use save, or pickle"))
            }
            text => Ok(String::from_utf8_lossy(&self.bytes(py, text)?).into()),
        }
    }

    /// A pickle holds a `.nrd` file, which every later release reads.
    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (Bound<'py, PyBytes>,))> {
        Ok((py.import("nerode")?.getattr("loads")?, (PyBytes::new(py, &self.bytes(py, Format::NRD)?),)))
    }

    fn __repr__(&self) -> String {
        let kind = if matches!(self.inner(), Inner::Dfa(_)) { "DFA" } else { "NFA" };
        let name =
            self.name().map(|name| format!(" {}", nerode_formats::names::printed(name))).unwrap_or_default();
        format!("<{kind}{name}: {} state{}>", self.states(), if self.states() == 1 { "" } else { "s" })
    }

    /// Its picture for a notebook, unless it is too large to make one out.
    fn _repr_svg_(&self, py: Python) -> PyResult<Option<String>> {
        if !picture::fits(self.inner()) {
            return Ok(None);
        }
        let record = Record::identified(Identity::default(), self.inner().clone());
        long_call(py, move |limits| picture::draw(&record, limits), || Ok(()))
    }
}
