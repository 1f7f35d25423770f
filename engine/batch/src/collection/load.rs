//! Reading the inputs, and noticing the duplicates that are cheap to see.

use std::io;
use std::sync::Arc;

use nerode_automata::{
    Attempt, Automaton, Backend, Dfa, Fingerprint, Limits, Refusal, Symbol, SymbolSet, Word, check,
};
use nerode_formats::{Encoded, Encoder, Group, Identity, Line, Problem, Record, Scope, Source};

use crate::Summary;
use crate::budget::{Budget, OVERHEAD_OF_HELD};
use crate::grouping::Grouping;
use crate::minimizer::Minimizer;
use crate::pipeline::{Job, Outcome, Pipeline};

/// A minimal DFA takes the place of an NFA unless it has more than this many times the states.
const MAX_GROWTH: usize = 4;
/// The memory that is counted for each input or line, beside its language and its encoding.
const BYTES_PER_INPUT: usize = 512;

/// The first input that was seen to have some language. Hard NFAs may still be duplicates of each
/// other.
pub struct Language {
    pub name: String,
    pub id: Option<String>,
    pub automaton: Arc<Automaton>,
    /// The automaton as it came but without ε-moves, for the index. There is none if that is too
    /// large.
    pub epsilon_free: Option<Automaton>,
    /// Its least word, unless it is empty.
    pub word: Option<Word>,
    pub scope: Scope,
    pub group: Option<Group>,
    is_over_bytes: bool,
}

#[derive(Default)]
pub struct Collection {
    pub languages: Vec<Language>,
    /// The automata that were read, in order.
    pub inputs: Vec<Input>,
    /// What may be written, each with the position of its input. A comment or a line that failed
    /// has none.
    pub lines: Vec<(Option<usize>, Encoded)>,
    /// What could not be read, each after the count of the inputs that came before it.
    pub failures: Vec<(usize, Problem)>,
}

pub struct Input {
    pub identity: Identity,
    /// The number of its language.
    pub language: usize,
}

enum Loaded {
    Input {
        identity: Identity,
        language: Box<Language>,
        key: Fingerprint,
        encoded: Option<Encoded>,
    },
    Remark(Encoded),
}

#[derive(Clone, Copy)]
pub enum Purpose {
    /// With the encoder of the output, if there is one.
    Pruning(Option<Encoder>),
    Linting,
}

impl Purpose {
    fn encoder(self) -> Option<Encoder> {
        match self {
            Self::Pruning(encoder) => encoder,
            Self::Linting => None,
        }
    }
}

struct Load<'a> {
    backend: &'a Backend,
    purpose: Purpose,
}

impl Job for Load<'_> {
    type Scratch = Minimizer;
    type Output = Loaded;

    fn scratch(&self) -> Minimizer {
        Minimizer::new(self.backend)
    }

    fn process(
        &self,
        minimizer: &mut Minimizer,
        record: &Record,
        limits: &Limits,
    ) -> Result<Loaded, Refusal> {
        let (automaton, key) = reduced_with_key(&record.automaton, minimizer, limits)?;
        let identity = record.identity.clone();
        let language = Box::new(Language {
            name: identity.name().into(),
            id: identity.id.as_deref().map(String::from),
            word: check::empty(&automaton, limits)?.witness().cloned(),
            scope: identity.scope(),
            group: identity.group.clone(),
            is_over_bytes: identity
                .rule
                .as_ref()
                .is_some_and(|rule| rule.pattern.is_over_bytes()),
            epsilon_free: epsilon_free(&record.automaton, limits)?,
            automaton: automaton.into(),
        });
        let encoded = self
            .purpose
            .encoder()
            .map(|encoder| encoder.encode_original(record, limits))
            .transpose()?;
        Ok(Loaded::Input {
            identity,
            language,
            key,
            encoded,
        })
    }

    fn warns_of_empty_rules(&self) -> bool {
        matches!(self.purpose, Purpose::Pruning(_))
    }

    fn remark(&self, line: &Line) -> Option<Loaded> {
        self.purpose
            .encoder()?
            .encode_line(line)
            .map(Loaded::Remark)
    }

    fn footprint(loaded: &Loaded) -> usize {
        match loaded {
            Loaded::Input {
                language, encoded, ..
            } => language.footprint() + encoded.as_ref().map_or(0, Encoded::footprint),
            Loaded::Remark(encoded) => encoded.footprint(),
        }
    }
}

/// The automaton that tests are run on, and a key that only automata of its language have. If
/// determinizing is cheap, the key is the fingerprint. Otherwise it is a hash of the NFA, and so
/// finds only exact copies.
fn reduced_with_key(
    automaton: &Automaton,
    minimizer: &mut Minimizer,
    limits: &Limits,
) -> Result<(Automaton, Fingerprint), Refusal> {
    let attempt = match automaton {
        Automaton::Dfa(dfa) => Attempt::Easy(dfa.clone()),
        Automaton::Nfa(nfa) => nfa.determinize_cheaply(limits)?,
    };
    match attempt {
        Attempt::Easy(dfa) => {
            let minimal = minimizer.canonical(&dfa.into(), limits)?;
            let key = minimal.fingerprint();
            let reduced = if minimal.states() <= MAX_GROWTH * automaton.states() {
                Dfa::from(minimal).into()
            } else {
                automaton.trim().into_owned()
            };
            Ok((reduced, key))
        }
        Attempt::Hard(nfa) => {
            let nfa = Automaton::from(nfa);
            let hash = blake3::derive_key("nerode automaton", &nerode_formats::store(&nfa));
            Ok((nfa, Fingerprint(hash)))
        }
    }
}

fn epsilon_free(automaton: &Automaton, limits: &Limits) -> Result<Option<Automaton>, Refusal> {
    Ok(match &*automaton.trim() {
        Automaton::Nfa(nfa) => nfa
            .cheaply_without_epsilon(limits)?
            .map(|nfa| nfa.into_owned().into()),
        dfa => Some(dfa.clone()),
    })
}

impl Language {
    /// Whether it accepts a word. Most are DFAs, and this is asked very often.
    pub fn accepts(&self, word: &[Symbol], budget: &Budget) -> Result<bool, Refusal> {
        let Automaton::Dfa(dfa) = &*self.automaton else {
            return self.automaton.accepts_within(word, &budget.shared());
        };
        let step = |state, symbol| dfa.step(state, dfa.alphabet().class_of(symbol)?);
        let end = dfa
            .start()
            .and_then(|start| word.iter().try_fold(start, step));
        Ok(end.is_some_and(|end| dfa.accepting()[end]))
    }

    /// The symbols of the texts that it is tried on.
    pub fn universe(&self) -> SymbolSet {
        let last = if self.is_over_bytes {
            '\u{ff}'
        } else {
            char::MAX
        };
        SymbolSet::from_ranges([('\0', last)])
    }

    fn footprint(&self) -> usize {
        let word = self.word.as_deref().map_or(0, size_of_val);
        2 * size_of::<Self>()
            + OVERHEAD_OF_HELD
            + self.automaton.footprint()
            + 2 * self.automaton.alphabet().footprint()
            + word
            + self.epsilon_free.as_ref().map_or(0, Automaton::footprint)
    }
}

/// Reads all inputs into memory. Those with the same key, scope and group share one [`Language`].
pub fn load(
    pipeline: &Pipeline,
    source: Source,
    backend: &Backend,
    purpose: Purpose,
) -> io::Result<(Collection, Summary)> {
    let job = Load { backend, purpose };
    let mut collection = Collection::default();
    let mut languages = Grouping::new();
    let mut bytes = 0;

    let summary = pipeline.run(source, &job, |outcome| {
        let (input, encoded) = match outcome {
            Outcome::Done(Loaded::Input {
                identity,
                language,
                key,
                encoded,
            }) => {
                let key = (key, language.scope, language.group.clone());
                let number = languages.number(key, || {
                    bytes += language.footprint();
                    *language
                });
                collection.inputs.push(Input {
                    identity,
                    language: number,
                });
                (Some(collection.inputs.len() - 1), encoded)
            }
            Outcome::Done(Loaded::Remark(encoded)) => (None, Some(encoded)),
            Outcome::Lost(problem) => {
                let line = purpose
                    .encoder()
                    .and_then(|encoder| encoder.encode_failed(&problem));
                collection
                    .failures
                    .push((collection.inputs.len(), *problem));
                (None, line)
            }
        };

        bytes += BYTES_PER_INPUT;
        if let Some(encoded) = encoded {
            bytes += encoded.footprint();
            collection.lines.push((input, encoded));
        }
        pipeline.budget.hold_all(bytes)
    })?;

    collection.languages = languages.into_groups();
    Ok((collection, summary))
}
