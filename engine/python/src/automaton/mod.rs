//! The class `Automaton`: what it holds, and how work on it is run. Its [`methods`] build on that.

mod methods;

use std::sync::{Arc, LazyLock, OnceLock};

use nerode::check::{self, Decision, Question, Witness};
use nerode::{Backend, Format, Language, Limits, Record, Refusal};
use nerode_automata::MAX_SIZE;
use nerode_formats::{Identity, Named};
use pyo3::prelude::*;

use crate::calls::call;
use crate::{files, pools};

pub static AUTO: LazyLock<Backend> = LazyLock::new(nerode::auto);

type Inner = nerode::Automaton;

/// The deepest nesting of operators that is left unbuilt. Every operation on a language recurses,
/// and `functools.reduce` makes chains of any length, so a deeper one is built at once.
const MAX_DEPTH: usize = 200;
/// The most states that are built just to show an automaton.
const MAX_SHOWN_STATES: usize = 10_000;
/// A language without an automaton gets its size from its memory, at this many bytes for each state
/// or transition.
const BYTES_PER_SIZE: usize = 256;
/// Light work, such as running a word, counts as this many times smaller than the automaton. So it
/// is tried on the caller's thread even for fairly large ones.
const LIGHT_WORK_DIVISOR: usize = 64;

/// A finite automaton, which stands for its language. It cannot be changed.
///
/// It is made of transitions (source, symbol, target), its initial states and its accepting states.
/// A state is any value that can be hashed. A symbol is a str or an int, a SymbolSet for any of
/// several, or None for an ε-move.
///
/// It acts as the set of its words: `==`, `<=`, `in`, `hash`, `&`, `|`, `-` and `^` all go by
/// language. `+` concatenates. These operators build nothing until states or transitions are
/// needed.
#[pyclass(frozen, module = "nerode")]
pub struct Automaton {
    pub named: Arc<Named>,
    /// Whether all its symbols are characters.
    is_text: bool,
    /// Its states and transitions, or an estimate if it has none yet. [`call`] goes by this.
    size: usize,
    hash: OnceLock<u64>,
}

impl From<Named> for Automaton {
    fn from(named: Named) -> Self {
        if let Some(automaton) = named.language.as_automaton() {
            let is_text = automaton.alphabet().has_only_chars();
            let size = size_of_automaton(automaton);
            Self::of_parts(named, is_text, size)
        } else {
            // It is a pattern or a file of SMT-LIB, and both are over characters.
            let size = named.language.footprint() / BYTES_PER_SIZE;
            Self::of_parts(named, true, size)
        }
    }
}

impl From<Record> for Automaton {
    fn from(record: Record) -> Self {
        Named::from(record).into()
    }
}

impl From<Inner> for Automaton {
    fn from(automaton: Inner) -> Self {
        Self::with_name(None, automaton)
    }
}

fn size_of_automaton(automaton: &Inner) -> usize {
    automaton.states() + automaton.transitions()
}

fn unnamed(language: Language) -> Named {
    Named {
        identity: Identity::default(),
        language,
    }
}

impl Automaton {
    fn of_parts(named: Named, is_text: bool, size: usize) -> Self {
        Self {
            named: named.into(),
            is_text,
            size,
            hash: OnceLock::new(),
        }
    }

    fn with_name(name: Option<String>, automaton: Inner) -> Self {
        let identity = Identity {
            name,
            ..Identity::default()
        };
        Record::identified(identity, automaton).into()
    }

    /// The size that [`call`] is given for light work.
    fn light_size(&self) -> usize {
        self.size / LIGHT_WORK_DIVISOR
    }

    pub fn language(&self) -> &Language {
        &self.named.language
    }

    pub fn is_text(&self) -> bool {
        self.is_text
    }

    /// Its automaton, which is built now if it has none yet.
    pub fn expanded(&self, py: Python) -> PyResult<Arc<Inner>> {
        let language = self.language().clone();
        call(py, self.light_size(), move |limits| {
            language.automaton(limits)
        })
    }

    /// Its automaton, if it has one already or building one takes no time to speak of.
    fn if_small(&self) -> Option<Arc<Inner>> {
        pools::work_alone();
        self.language()
            .automaton(&Limits::default().with_max_states(MAX_SHOWN_STATES))
            .ok()
    }

    /// Does some work on its automaton.
    fn compute<T: Send + 'static>(
        &self,
        py: Python,
        work: impl Fn(&Inner, &Limits) -> Result<T, Refusal> + Send + 'static,
    ) -> PyResult<T> {
        let automaton = self.expanded(py)?;
        call(py, size_of_automaton(&automaton), move |limits| {
            work(&automaton, limits)
        })
    }

    fn decide(
        py: Python,
        question: Question,
        operands: &[&Self],
        witness: Witness,
    ) -> PyResult<Decision> {
        let languages: Vec<Language> = operands
            .iter()
            .map(|operand| operand.language().clone())
            .collect();
        let size = operands.iter().map(|operand| operand.size).sum();
        call(py, size, move |limits| {
            check::ask(question, &languages, &AUTO, witness, limits)
        })
    }

    fn holds(py: Python, question: Question, operands: &[&Self]) -> PyResult<bool> {
        let decision = Self::decide(py, question, operands, Witness::Any)?;
        Ok(decision.answer.is_yes())
    }

    /// Joins two languages without building anything, unless the result is deeper than
    /// [`MAX_DEPTH`].
    fn joined(
        &self,
        py: Python,
        other: &Self,
        join: fn(&Language, &Language) -> Language,
    ) -> PyResult<Self> {
        let language = join(self.language(), other.language());
        let is_text = self.is_text && other.is_text;
        let size = self.size.saturating_add(other.size).min(MAX_SIZE);
        let result = Self::of_parts(unnamed(language), is_text, size);
        if result.language().depth() <= MAX_DEPTH {
            return Ok(result);
        }

        let built = result.expanded(py)?;
        Ok(Inner::clone(&built).into())
    }

    /// Makes another automaton from this one.
    fn derived(
        &self,
        py: Python,
        construction: impl Fn(&Inner, &Limits) -> Result<Inner, Refusal> + Send + 'static,
    ) -> PyResult<Self> {
        self.compute(py, construction).map(Self::from)
    }

    fn bytes(&self, py: Python, format: Format) -> PyResult<Vec<u8>> {
        let named = self.named.clone();
        call(py, self.size, move |limits| {
            files::bytes(&named.record(limits)?, format, limits)
        })
    }
}
