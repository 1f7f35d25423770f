//! Finding what is wrong with each language of a collection.

use itertools::Itertools;
use nerode_automata::check::{self, Answer};
use nerode_automata::{Refusal, Word};
use rayon::prelude::*;

use super::cover::Cover;
use super::defect::{DefectKind, Lint};
use crate::collection::{Found, Relation, Search, Wanted};

/// What is wrong with a language.
#[derive(Clone)]
pub struct Verdict {
    pub kind: DefectKind,
    /// The numbers of the other languages.
    pub others: Vec<usize>,
    pub witness: Option<Word>,
    pub refusal: Option<Refusal>,
}

impl Verdict {
    pub fn new(kind: DefectKind, others: Vec<usize>, witness: Option<Word>) -> Self {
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

/// Whether no defect has been established, so that the language is still compared with others.
fn is_open(verdict: Option<&Verdict>) -> bool {
    verdict.is_none_or(|verdict| verdict.kind == DefectKind::Unknown)
}

pub struct Linter<'a> {
    pub search: Search<'a>,
    pub options: Lint,
}

impl Linter<'_> {
    /// For each language its own verdict, if it has one, and then its overlaps.
    pub fn verdicts(&self) -> Vec<Vec<Verdict>> {
        let count = self.search.languages.len();
        let mut verdicts: Vec<Option<Verdict>> = (0..count)
            .into_par_iter()
            .map(|number| self.empty_or_universal(number))
            .collect();

        // Empty and universal languages are left out, since the first are within every other
        // language, and the second contain every other.
        let parts = self
            .search
            .parts(|number| is_open(verdicts[number].as_ref()));
        self.add_containers(&parts, &mut verdicts);
        if self.options.is_ordered {
            self.add_covers(&parts, &mut verdicts);
        }

        let overlaps = if self.options.wants_overlaps {
            self.all_overlaps(&parts, &verdicts)
        } else {
            vec![Vec::new(); count]
        };
        verdicts
            .into_iter()
            .zip(overlaps)
            .map(|(own, overlaps)| own.into_iter().chain(overlaps).collect())
            .collect()
    }

    /// The verdict on a language that matches nothing, or every text.
    fn empty_or_universal(&self, number: usize) -> Option<Verdict> {
        let language = &self.search.languages[number];
        let Some(least) = &language.word else {
            return Some(Verdict::new(DefectKind::Never, Vec::new(), None));
        };
        // A universal language has the empty word.
        if !least.is_empty() {
            return None;
        }

        let is_universal = |limits: &_| {
            let over_all = language.automaton.over(&language.universe(), limits)?;
            check::universal(&over_all, self.search.backend, limits)
        };
        match self.search.test([language; 2], is_universal) {
            Ok(Answer::Yes) => Some(Verdict::new(DefectKind::Always, Vec::new(), None)),
            Ok(Answer::No(_)) => None,
            Err(refusal) => Some(Verdict::unknown(Vec::new(), refusal)),
        }
    }

    /// Gives a verdict to each language that one other contains.
    fn add_containers(&self, parts: &[Vec<u32>], verdicts: &mut [Option<Verdict>]) {
        let wanted = if self.options.is_ordered {
            Wanted::AnyEarlier
        } else {
            Wanted::Any
        };
        let found = self.search.containers(parts, wanted);
        for (number, found) in found.into_iter().enumerate() {
            if let Some(verdict) = self.contained(number, found) {
                verdicts[number] = Some(verdict);
            }
        }
    }

    fn contained(&self, number: usize, found: Found) -> Option<Verdict> {
        let (kind, other) = match found.relations.last() {
            Some(&(Relation::Equal, other)) => (DefectKind::Duplicate, other),
            Some(&(Relation::Within, other)) => (DefectKind::Within, other),
            _ => {
                let (other, refusal) = found.refusal?;
                return Some(Verdict::unknown(vec![other], refusal));
            }
        };
        let word = self.search.languages[number].word.clone();
        Some(Verdict::new(kind, vec![other], word))
    }

    /// Gives a verdict to each language that has none yet, and that several earlier ones cover.
    fn add_covers(&self, parts: &[Vec<u32>], verdicts: &mut [Option<Verdict>]) {
        let covers: Vec<Cover> = parts
            .par_iter()
            .flat_map_iter(|members| self.covers(members, verdicts))
            .collect();
        for cover in covers {
            let number = cover.language as usize;
            let others = cover
                .others
                .iter()
                .map(|&other| other as usize)
                .sorted()
                .collect();
            verdicts[number] = match cover.is_complete {
                Ok(false) => None,
                Ok(true) => {
                    let word = self.search.languages[number].word.clone();
                    Some(Verdict::new(DefectKind::Covered, others, word))
                }
                Err(refusal) => Some(Verdict::unknown(others, refusal)),
            };
        }
    }

    /// The finished searches for covers in one part.
    fn covers(&self, members: &[u32], verdicts: &[Option<Verdict>]) -> Vec<Cover> {
        let verdict = |member: u32| verdicts[member as usize].as_ref();
        let open = members
            .iter()
            .copied()
            .filter(|&member| is_open(verdict(member)))
            .collect_vec();
        let mut covers = open
            .iter()
            .filter(|&&member| verdict(member).is_none())
            .map(|&member| Cover::new(member, self.search.languages))
            .collect_vec();
        self.search
            .run_inquiries(&open, &mut covers, |cover| Some(cover.uncovered.clone()));
        covers
    }

    /// For each language, its overlaps with the earlier ones of its part.
    fn all_overlaps(&self, parts: &[Vec<u32>], verdicts: &[Option<Verdict>]) -> Vec<Vec<Verdict>> {
        let mut overlaps = vec![Vec::new(); verdicts.len()];
        for members in parts {
            let of_member = |position: usize| {
                self.overlaps(members[position] as usize, &members[..position], verdicts)
            };
            let found: Vec<_> = (0..members.len()).into_par_iter().map(of_member).collect();
            for (&member, found) in members.iter().zip(found) {
                overlaps[member as usize] = found;
            }
        }
        overlaps
    }

    /// The earlier languages that share a word with one, unless a verdict has said more about the
    /// two.
    fn overlaps(
        &self,
        number: usize,
        earlier: &[u32],
        verdicts: &[Option<Verdict>],
    ) -> Vec<Verdict> {
        let is_explained_by_verdict_on = |own: usize, other: usize| {
            verdicts[own].as_ref().is_some_and(|verdict| {
                let names_other = verdict.refusal.is_none() && verdict.others.contains(&other);
                verdict.kind == DefectKind::Duplicate || names_other
            })
        };

        let mut overlaps = Vec::new();
        for &other in earlier {
            if self.search.pipeline.check_stop().is_err() {
                break;
            }
            let other = other as usize;
            let is_explained = is_explained_by_verdict_on(number, other)
                || is_explained_by_verdict_on(other, number);
            if !is_explained {
                overlaps.extend(self.overlap(number, other));
            }
        }
        overlaps
    }

    fn overlap(&self, number: usize, other: usize) -> Option<Verdict> {
        let pair = [number, other].map(|number| &self.search.languages[number]);
        let automata = pair.map(|language| &*language.automaton);
        match self
            .search
            .test(pair, |limits| check::disjoint(&automata, limits))
        {
            Ok(Answer::Yes) => None,
            Ok(Answer::No(word)) => {
                Some(Verdict::new(DefectKind::Overlap, vec![other], Some(word)))
            }
            Err(refusal) => Some(Verdict::unknown(vec![other], refusal)),
        }
    }
}
