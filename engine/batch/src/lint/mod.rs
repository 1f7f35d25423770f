//! The job that finds what the keeper of a collection can act on.

mod cover;
mod defect;

use std::io;

use itertools::Itertools;
use nerode_automata::check::{self, Answer};
use nerode_automata::{Backend, Refusal, Word};
use nerode_formats::Source;
use rayon::prelude::*;

use self::cover::Cover;
pub use self::defect::{Defect, DefectKind, Lint, Linted};
use crate::Engine;
use crate::collection::{self, Collection, Found, Mention, Purpose, Relation, Search, Wanted};
use crate::pipeline::Pipeline;

impl Engine {
    /// Finds the inputs that match nothing or everything, or that others make useless. Each gets one finding at
    /// the most, beside its overlaps. All inputs are held in memory. The monitor is not told of failures, since they are findings.
    pub fn lint(&self, source: Source, backend: &Backend, options: Lint) -> io::Result<Linted> {
        let mut pipeline = Pipeline::new(self)?;
        pipeline.activity.keep_failures_quiet();
        let (all, summary) = collection::load(&pipeline, source, backend, Purpose::Linting)?;
        pipeline.activity.tell(|monitor| monitor.comparing());
        let linter = Linter {
            all: &all,
            search: Search::new(&pipeline, backend, &all.languages),
            options,
        };
        let verdicts = pipeline
            .activity
            .watch(None, || pipeline.pool.install(|| linter.verdicts()));
        pipeline.check_stop()?;
        Ok(Linted {
            summary,
            defects: linter.defects(verdicts),
        })
    }
}

/// What is wrong with a language.
#[derive(Clone)]
struct Verdict {
    kind: DefectKind,
    /// The numbers of the other languages.
    others: Vec<usize>,
    witness: Option<Word>,
    refusal: Option<Refusal>,
}

impl Verdict {
    fn new(kind: DefectKind, others: Vec<usize>, witness: Option<Word>) -> Self {
        Self {
            kind,
            others,
            witness,
            refusal: None,
        }
    }

    fn unknown(others: Vec<usize>, refusal: Refusal) -> Self {
        Self {
            refusal: Some(refusal),
            ..Self::new(DefectKind::Unknown, others, None)
        }
    }
}

struct Linter<'a> {
    all: &'a Collection,
    search: Search<'a>,
    options: Lint,
}

impl Linter<'_> {
    /// For each language its own verdict, if it has one, and then its overlaps.
    fn verdicts(&self) -> Vec<Vec<Verdict>> {
        let languages = &self.all.languages;
        let mut verdicts: Vec<Option<Verdict>> = (0..languages.len())
            .into_par_iter()
            .map(|number| self.extreme(number))
            .collect();
        // What matches nothing is within every other, and every other is within what matches everything.
        let parts = self.search.parts(|number| {
            verdicts[number]
                .as_ref()
                .is_none_or(|verdict| verdict.kind == DefectKind::Unknown)
        });
        let found = self.search.containers(
            &parts,
            if self.options.is_ordered {
                Wanted::AnyEarlier
            } else {
                Wanted::Any
            },
        );
        for (number, found) in found.into_iter().enumerate() {
            verdicts[number] = self.contained(number, found).or(verdicts[number].take());
        }
        if self.options.is_ordered {
            self.add_covers(&parts, &mut verdicts);
        }
        let mut overlaps = vec![Vec::new(); languages.len()];
        for members in parts.iter().filter(|_| self.options.wants_overlaps) {
            let of_member = |position: usize| {
                self.overlaps(members[position] as usize, &members[..position], &verdicts)
            };
            let found: Vec<_> = (0..members.len()).into_par_iter().map(of_member).collect();
            members
                .iter()
                .zip(found)
                .for_each(|(&member, found)| overlaps[member as usize] = found);
        }
        verdicts
            .into_iter()
            .zip(overlaps)
            .map(|(own, overlaps)| own.into_iter().chain(overlaps).collect())
            .collect()
    }

    /// Whether it matches nothing, or every text.
    fn extreme(&self, number: usize) -> Option<Verdict> {
        let language = &self.all.languages[number];
        let Some(least) = &language.word else {
            return Some(Verdict::new(DefectKind::Never, Vec::new(), None));
        };
        if !least.is_empty() {
            return None;
        }
        let is_universal = |limits: &_| {
            let over_all = language.automaton.over(&language.universe(), limits)?;
            check::universal(&over_all, self.search.backend, limits)
        };
        match self.search.test([language; 2], is_universal) {
            Ok(answer) => answer
                .is_yes()
                .then(|| Verdict::new(DefectKind::Always, Vec::new(), None)),
            Err(refusal) => Some(Verdict::unknown(Vec::new(), refusal)),
        }
    }

    fn contained(&self, number: usize, found: Found) -> Option<Verdict> {
        let word = self.all.languages[number].word.clone();
        match found.relations.last() {
            Some(&(Relation::Equal, other)) => {
                Some(Verdict::new(DefectKind::Duplicate, vec![other], word))
            }
            Some(&(Relation::Within, other)) => {
                Some(Verdict::new(DefectKind::Within, vec![other], word))
            }
            _ => found
                .refusal
                .map(|(other, refusal)| Verdict::unknown(vec![other], refusal)),
        }
    }

    fn add_covers(&self, parts: &[Vec<u32>], verdicts: &mut [Option<Verdict>]) {
        let of_part = |members: &Vec<u32>| {
            let verdict = |member: u32| verdicts[member as usize].as_ref();
            let is_live =
                |&member: &u32| verdict(member).is_none_or(|own| own.kind == DefectKind::Unknown);
            let live = members.iter().copied().filter(is_live).collect_vec();
            let open = live.iter().filter(|&&member| verdict(member).is_none());
            let mut covers = open
                .map(|&member| Cover::new(member, &self.all.languages))
                .collect_vec();
            self.search
                .run_inquiries(&live, &mut covers, |cover| Some(cover.uncovered.clone()));
            covers
        };
        for cover in parts.par_iter().flat_map_iter(of_part).collect::<Vec<_>>() {
            let (number, others) = (
                cover.language as usize,
                cover
                    .others
                    .iter()
                    .map(|&other| other as usize)
                    .sorted()
                    .collect(),
            );
            verdicts[number] = match cover.is_complete {
                Ok(false) => None,
                Ok(true) => Some(Verdict::new(
                    DefectKind::Covered,
                    others,
                    self.all.languages[number].word.clone(),
                )),
                Err(refusal) => Some(Verdict::unknown(others, refusal)),
            };
        }
    }

    /// The earlier languages that share a word with one, unless a verdict has said more about the two.
    fn overlaps(
        &self,
        number: usize,
        earlier: &[u32],
        verdicts: &[Option<Verdict>],
    ) -> Vec<Verdict> {
        let is_duplicate = |own: usize| {
            verdicts[own]
                .as_ref()
                .is_some_and(|verdict| verdict.kind == DefectKind::Duplicate)
        };
        let names = |own: usize, other| {
            verdicts[own]
                .as_ref()
                .is_some_and(|verdict| verdict.refusal.is_none() && verdict.others.contains(&other))
        };
        let is_news = |&other: &usize| {
            !(is_duplicate(number)
                || is_duplicate(other)
                || names(number, other)
                || names(other, number))
        };
        let overlap = |other: usize| {
            let pair = [number, other].map(|number| &self.all.languages[number]);
            match self.search.test(pair, |limits| {
                check::disjoint(&pair.map(|side| &*side.automaton), limits)
            }) {
                Ok(Answer::Yes) => None,
                Ok(Answer::No(word)) => {
                    Some(Verdict::new(DefectKind::Overlap, vec![other], Some(word)))
                }
                Err(refusal) => Some(Verdict::unknown(vec![other], refusal)),
            }
        };
        let others = earlier
            .iter()
            .map(|&other| other as usize)
            .take_while(|_| self.search.pipeline.check_stop().is_ok());
        others.filter(is_news).filter_map(overlap).collect()
    }

    /// From the verdicts on the languages to the findings about the inputs, in their order.
    fn defects(&self, verdicts: Vec<Vec<Verdict>>) -> Vec<Defect> {
        let Collection {
            inputs,
            failures,
            languages,
            ..
        } = self.all;
        let mut firsts = vec![0; languages.len()];
        inputs
            .iter()
            .enumerate()
            .rev()
            .for_each(|(input, &(_, language))| firsts[language] = input);
        let defect = |input: usize,
                      Verdict {
                          kind,
                          others,
                          witness,
                          refusal,
                      }: &Verdict| Defect {
            subject: Mention::of(&inputs[input].0),
            kind: *kind,
            others: others
                .iter()
                .map(|&other| Mention::of(&inputs[firsts[other]].0))
                .collect(),
            witness: witness.clone(),
            cause: refusal.as_ref().map(Refusal::to_string),
        };
        let of_input = |(input, &(_, language)): (usize, &(_, usize))| {
            let own = &verdicts[language];
            let is_extreme = own.first().is_some_and(|verdict| {
                matches!(verdict.kind, DefectKind::Never | DefectKind::Always)
            });
            if firsts[language] == input || is_extreme {
                return own
                    .iter()
                    .map(|verdict| (input, defect(input, verdict)))
                    .collect_vec();
            }
            let duplicate = Verdict::new(
                DefectKind::Duplicate,
                vec![language],
                languages[language].word.clone(),
            );
            vec![(input, defect(input, &duplicate))]
        };
        let unreadable = failures
            .iter()
            .map(|(before, problem)| (*before, Defect::unreadable(problem)));
        let found = inputs.iter().enumerate().flat_map(of_input);
        unreadable
            .merge_by(found, |failure, found| failure.0 <= found.0)
            .map(|(_, defect)| defect)
            .collect()
    }
}
