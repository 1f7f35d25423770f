//! What reading yields.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use nerode_automata::{Automaton, Language, Limits, Refusal, TinyBatch};

use nerode_patterns::PatternError;

use crate::names::labelled;
use crate::{Group, Line, Rule, Scope};

/// Where an automaton stands in the input.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    /// The path as it was reached from the argument, or `-`.
    pub source: Arc<str>,
    /// How many automata come before it there.
    pub index: u64,
    /// The line on which it starts, in a text.
    pub line: Option<u64>,
}

impl Origin {
    /// The automaton at an index of a source that has no lines.
    pub fn new(source: Arc<str>, index: u64) -> Self {
        Self {
            source,
            index,
            line: None,
        }
    }

    /// The origin of the automaton so many places later.
    #[must_use]
    pub fn later(&self, count: usize) -> Self {
        Self::new(self.source.clone(), self.index + count as u64)
    }
}

/// `path` for the first automaton of a file, `path#2` for the second.
impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.index {
            0 => f.write_str(&self.source),
            index => write!(f, "{}#{}", self.source, index + 1),
        }
    }
}

/// An automaton with its name.
#[derive(Clone, Debug)]
pub struct Record {
    /// The automaton.
    pub automaton: Automaton,
    /// Its name and where it came from.
    #[doc(hidden)]
    pub identity: Identity,
    pub(crate) state_names: Option<Vec<String>>,
}

/// What an automaton is called.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Identity {
    /// The name to store with it. A generated automaton has none.
    pub name: Option<String>,
    /// Where it was read.
    pub origin: Origin,
    /// Its own name in its document.
    pub id: Option<Arc<str>>,
    /// The rules of its document that it is compared with, if reading was asked for such.
    pub group: Option<Group>,
    /// In a document, the number of the row or mapping that it stands in.
    pub row: Option<u64>,
    /// Its pattern, if it has one.
    pub rule: Option<Arc<Rule>>,
    /// The line that it was typed as, if it is of a list.
    pub typed: Option<Line>,
}

impl Identity {
    /// Its name, or else its place in the input.
    pub fn name(&self) -> Cow<'_, str> {
        self.name
            .as_deref()
            .map_or_else(|| self.origin.to_string().into(), Cow::Borrowed)
    }

    /// A problem with this automaton.
    pub fn problem(&self, cause: impl ToString) -> Problem {
        let mut problem = Problem::new(self.name(), cause);
        // A name such as `file:12` has its line in it.
        problem.line = self
            .origin
            .line
            .filter(|line| !problem.name.ends_with(&format!(":{line}")));
        problem.id = self.id.as_deref().map(String::from);
        problem.identity = Some(self.clone().into());
        problem
    }

    /// The problem of an automaton that has met a limit, or that an algorithm cannot take.
    pub fn refused(&self, refusal: &Refusal) -> Problem {
        Problem {
            obstacle: Obstacle::of(refusal),
            ..self.problem(refusal)
        }
    }

    /// Its name as it is printed for people, with its id.
    pub fn label(&self) -> String {
        labelled(&self.name(), self.id.as_deref())
    }

    /// Its pattern as it is shown, if it has one that its name does not show.
    pub fn pattern(&self) -> Option<String> {
        let typed = self
            .typed
            .as_ref()
            .map(|line| String::from_utf8_lossy(line.content()).into());
        typed.or_else(|| self.origin.line.and(self.rule.as_deref()).map(Rule::shown))
    }

    /// Which texts it is about.
    pub fn scope(&self) -> Scope {
        self.rule.as_deref().map_or(Scope::default(), Rule::scope)
    }

    /// What comes of a rule under this identity. It gets one warning at the most, and `doubt` is the last choice.
    pub(crate) fn read(
        self,
        rule: Rule,
        doubt: Option<&str>,
        keeps_language: bool,
        limits: &Limits,
    ) -> Vec<Item> {
        let rule = Arc::new(rule);
        let identity = Self {
            rule: Some(rule.clone()),
            ..self
        };
        let outcome = if keeps_language {
            let read = rule.pattern.language_and_warning(limits);
            read.map(|(language, warning)| {
                (
                    Item::Language(Named {
                        identity: identity.clone(),
                        language,
                    }),
                    warning,
                )
            })
        } else {
            let read = rule.pattern.automaton_and_warning(limits);
            read.map(|(automaton, warning)| {
                (
                    Item::Record(Record::identified(identity.clone(), automaton)),
                    warning,
                )
            })
        };
        match outcome {
            Ok((item, warning)) => {
                let warning = warning
                    .as_deref()
                    .or(doubt)
                    .map(|warning| Item::Warning(identity.problem(warning)));
                warning.into_iter().chain([item]).collect()
            }
            Err(error) => vec![Item::Failed(identity.rejected(error))],
        }
    }

    /// The problem of a pattern that cannot be read.
    pub(crate) fn rejected(&self, error: PatternError) -> Problem {
        if let PatternError::Limit(refusal) = error {
            self.refused(&refusal)
        } else {
            self.problem(error)
        }
    }
}

impl From<Origin> for Identity {
    fn from(origin: Origin) -> Self {
        Self {
            origin,
            ..Self::default()
        }
    }
}

impl Record {
    /// An automaton with a name.
    pub fn new(name: impl Into<String>, automaton: impl Into<Automaton>) -> Self {
        Self::identified(
            Identity {
                name: Some(name.into()),
                ..Identity::default()
            },
            automaton.into(),
        )
    }

    /// An automaton whose states have no names.
    #[doc(hidden)]
    pub fn identified(identity: Identity, automaton: Automaton) -> Self {
        Self {
            automaton,
            identity,
            state_names: None,
        }
    }

    /// Its name: the one stored with it, or else its path, with `#2` for a file's second automaton.
    pub fn name(&self) -> Cow<'_, str> {
        self.identity.name()
    }

    /// The name of each state, if the format has such and reading was asked to keep them.
    pub fn state_names(&self) -> Option<&[String]> {
        self.state_names.as_deref()
    }
}

/// A language with its name.
#[derive(Clone, Debug)]
pub struct Named {
    /// Its name and where it came from.
    pub identity: Identity,
    /// The language.
    pub language: Language,
}

impl Named {
    /// Its automaton under the same name.
    pub fn record(&self, limits: &Limits) -> Result<Record, Refusal> {
        Ok(Record::identified(
            self.identity.clone(),
            Arc::unwrap_or_clone(self.language.automaton(limits)?),
        ))
    }

    /// The same as an item.
    pub(crate) fn expanded(&self, limits: &Limits) -> Item {
        self.record(limits).map_or_else(
            |refusal| Item::Failed(self.identity.refused(&refusal)),
            Item::Record,
        )
    }
}

impl From<Record> for Named {
    fn from(
        Record {
            automaton,
            identity,
            ..
        }: Record,
    ) -> Self {
        Self {
            identity,
            language: automaton.into(),
        }
    }
}

/// Something wrong with one part of the input.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct Problem {
    /// The automaton or the file.
    pub name: String,
    /// The line of the file, counted from 1.
    pub line: Option<u64>,
    /// What is wrong.
    pub cause: String,
    /// How many automata are lost by it: 1, unless it is about blocks of a corpus.
    pub automata: u64,
    /// The automaton's own name in its document, if reading was asked for such.
    pub id: Option<String>,
    pub(crate) obstacle: Obstacle,
    /// What it is about, unless that is a whole file.
    pub(crate) identity: Option<Box<Identity>>,
}

/// What kind of thing is in the way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    /// Something about the input itself.
    Input,
    Memory,
    OtherLimit,
}

impl Obstacle {
    pub fn of(refusal: &Refusal) -> Self {
        match refusal {
            Refusal::Memory(_) => Self::Memory,
            Refusal::States(_) | Refusal::Steps(_) | Refusal::Time(_) | Refusal::Cancelled => {
                Self::OtherLimit
            }
            _ => Self::Input,
        }
    }
}

impl Problem {
    /// A problem with one automaton or file.
    #[doc(hidden)]
    pub fn new(name: impl Into<String>, cause: impl ToString) -> Self {
        Self {
            name: name.into(),
            line: None,
            cause: cause.to_string(),
            automata: 1,
            id: None,
            obstacle: Obstacle::Input,
            identity: None,
        }
    }

    /// The problem of something that needs more memory than there is, and is tried again with more.
    #[doc(hidden)]
    pub fn too_large(name: &str, limits: &Limits) -> Self {
        Self {
            obstacle: Obstacle::Memory,
            ..Self::new(name, Refusal::Memory(limits.max_bytes))
        }
    }

    /// If it is about one rule or one line of a list, what that is.
    #[doc(hidden)]
    pub fn subject(&self) -> Option<&Identity> {
        self.identity
            .as_deref()
            .filter(|own| own.rule.is_some() || own.typed.is_some() || own.row.is_some())
    }

    /// The file that it is in.
    #[doc(hidden)]
    pub fn file(&self) -> &str {
        let file = self
            .identity
            .as_ref()
            .map(|identity| &*identity.origin.source);
        file.filter(|file| !file.is_empty()).unwrap_or(&self.name)
    }

    /// Its line, if that is known, and its cause.
    #[doc(hidden)]
    pub fn detail(&self) -> String {
        self.line.map_or_else(
            || self.cause.clone(),
            |line| format!("line {line}: {}", self.cause),
        )
    }

    /// Whether reading it again with more memory could succeed.
    #[doc(hidden)]
    pub fn wants_memory(&self) -> bool {
        self.obstacle == Obstacle::Memory
    }

    /// Whether a limit is in the way, and not the input.
    #[doc(hidden)]
    pub fn is_over_limit(&self) -> bool {
        self.obstacle != Obstacle::Input
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}: {}",
            labelled(&self.name, self.id.as_deref()),
            self.detail()
        )
    }
}

/// One result of reading, in input order.
#[derive(Clone, Debug)]
pub enum Item {
    /// An automaton.
    Record(Record),
    /// A language that need not have an automaton yet. It comes only where reading was asked for such.
    Language(Named),
    /// Nameless tiny DFAs, with the origin of the first.
    Tiny(Origin, TinyBatch),
    /// Something that could not be read.
    Failed(Problem),
    /// Something that was read, but perhaps not as its author meant.
    Warning(Problem),
    /// A comment or a blank line in a list of patterns.
    Remark(Line),
    /// A file in a folder that is hidden, or is no automaton, and why.
    PassedOver(Problem),
}

/// The automata of a batch as records.
pub fn tiny_records<'a>(
    origin: &'a Origin,
    batch: &'a TinyBatch,
) -> impl Iterator<Item = Record> + 'a {
    batch
        .dfas()
        .enumerate()
        .map(|(index, dfa)| Record::identified(origin.later(index).into(), dfa.into()))
}

/// A part of the input that a worker can turn into automata by itself.
pub trait Piece: Send + Sync {
    /// About how many bytes of input it is. Small pieces are handed out together.
    fn size(&self) -> usize;

    /// How far it takes the progress bar, in the units of its source's total.
    fn progress(&self) -> u64 {
        self.size() as u64
    }

    /// What to call it if decoding it takes long.
    fn name(&self) -> Option<Cow<'_, str>> {
        None
    }

    /// Where it stands, if it is just one pattern.
    fn origin(&self) -> Option<Origin> {
        None
    }

    /// Decodes it.
    fn load(&self, limits: &Limits) -> Vec<Item>;
}

/// An item that needs no decoding.
impl Piece for Item {
    fn size(&self) -> usize {
        match self {
            Self::Record(record) => record.automaton.footprint(),
            Self::Language(named) => named.language.footprint(),
            _ => 64,
        }
    }

    fn progress(&self) -> u64 {
        0
    }

    fn load(&self, _: &Limits) -> Vec<Item> {
        vec![self.clone()]
    }
}

/// Pieces in input order.
pub type Pieces<'a> = Box<dyn Iterator<Item = Box<dyn Piece>> + Send + 'a>;
