//! Reading the inputs, and noticing the duplicates that are cheap to see.

use std::collections::HashMap;
use std::io;

use nerode_automata::{Attempt, Automaton, Backend, Dfa, Fingerprint, Limits, Refusal, Word, check};
use nerode_formats::{Encoded, Encoder, Identity, Line, Record, Scope, Source};

use crate::Summary;
use crate::minimizer::Minimizer;
use crate::pipeline::{Job, Outcome, Pipeline};

/// A minimal DFA takes the place of an NFA unless it has more than so many times the states.
const GROWTH: usize = 4;

/// The first input that was seen to have some language. Hard NFAs may still be duplicates of each other.
pub struct Language {
    pub name: String,
    pub id: Option<String>,
    pub automaton: Automaton,
    /// Its least word, unless it is empty.
    pub word: Option<Word>,
    pub scope: Scope,
}

#[derive(Default)]
pub struct Collection {
    pub languages: Vec<Language>,
    /// Each automaton, with its language.
    pub inputs: Vec<(Identity, usize)>,
    /// What may be written, each with its input. A comment or a line that failed has none.
    pub lines: Vec<(Option<usize>, Encoded)>,
    pub bytes: usize,
}

enum Loaded {
    Input { identity: Identity, language: Box<Language>, key: Fingerprint, encoded: Option<Encoded> },
    Remark(Encoded),
}

struct Load<'a>(&'a Backend, Option<Encoder>);

impl Job for Load<'_> {
    type Scratch = Minimizer;
    type Output = Loaded;

    fn scratch(&self) -> Minimizer {
        Minimizer::new(self.0)
    }

    fn process(
        &self,
        minimizer: &mut Minimizer,
        record: &Record,
        limits: &Limits,
    ) -> Result<Loaded, Refusal> {
        let attempt = match &record.automaton {
            Automaton::Dfa(dfa) => Attempt::Easy(dfa.clone()),
            Automaton::Nfa(nfa) => nfa.determinize_cheaply(limits)?,
        };
        let (automaton, key) = match attempt {
            Attempt::Easy(dfa) => {
                let minimal = minimizer.canonical(&dfa.into(), limits)?;
                let (key, is_small) =
                    (minimal.fingerprint(), minimal.states() <= GROWTH * record.automaton.states());
                (if is_small { Dfa::from(minimal).into() } else { record.automaton.trim().into_owned() }, key)
            }
            Attempt::Hard(nfa) => {
                let automaton = nfa.into();
                let key =
                    Fingerprint(blake3::derive_key("nerode automaton", &nerode_formats::store(&automaton)));
                (automaton, key)
            }
        };
        let identity = record.identity.clone();
        let language = Box::new(Language {
            name: identity.name().into(),
            id: identity.id.as_deref().map(String::from),
            word: check::empty(&automaton, limits)?.witness().cloned(),
            scope: identity.scope(),
            automaton,
        });
        let encoded = self.1.map(|encoder| encoder.encode_original(record, limits)).transpose()?;
        Ok(Loaded::Input { identity, language, key, encoded })
    }

    fn warns_of_empty_rules(&self) -> bool {
        true
    }

    fn remark(&self, line: &Line) -> Option<Loaded> {
        self.1?.encode_line(line).map(Loaded::Remark)
    }

    fn footprint(loaded: &Loaded) -> usize {
        match loaded {
            Loaded::Input { language, encoded, .. } => {
                language.footprint() + encoded.as_ref().map_or(0, Encoded::footprint)
            }
            Loaded::Remark(encoded) => encoded.footprint(),
        }
    }
}

impl Language {
    fn footprint(&self) -> usize {
        let word = self.word.as_deref().map_or(0, size_of_val);
        2 * size_of::<Self>() + self.automaton.footprint() + self.automaton.alphabet().footprint() + word
    }
}

pub fn load(
    pipeline: &Pipeline,
    source: Source,
    backend: &Backend,
    encoder: Option<Encoder>,
) -> io::Result<(Collection, Summary)> {
    let (job, mut all, mut known) = (Load(backend, encoder), Collection::default(), HashMap::new());
    let summary = pipeline.run(source, &job, |outcome| {
        let loaded = match outcome {
            Outcome::Done(loaded) => Some(loaded),
            Outcome::Lost(problem) => encoder.and_then(|encoder| encoder.encode_failed(&problem)).map(Loaded::Remark),
        };
        let (input, encoded) = match loaded {
            Some(Loaded::Input { identity, language, key, encoded }) => {
                let number = *known.entry((key, language.scope)).or_insert_with(|| {
                    all.bytes += language.footprint();
                    all.languages.push(*language);
                    all.languages.len() - 1
                });
                all.inputs.push((identity, number));
                (Some(all.inputs.len() - 1), encoded)
            }
            Some(Loaded::Remark(encoded)) => (None, Some(encoded)),
            None => (None, None),
        };
        all.bytes += 512 + encoded.as_ref().map_or(0, Encoded::footprint);
        all.lines.extend(encoded.map(|encoded| (input, encoded)));
        pipeline.budget.set_held_by_sink(all.bytes);
        if all.bytes > pipeline.budget.sink() {
            return Err(io::Error::other("the automata do not fit in memory together, as pruning needs; raise --memory, or `dedup` them first"));
        }
        Ok(())
    })?;
    Ok((all, summary))
}
