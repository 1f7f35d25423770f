//! Finding the earlier languages that cover one between them.
//!
//! The cover starts empty. While the language has a word that the whole cover lacks, the last
//! earlier language that accepts this word is added. If there is none, the language has a word of
//! its own, and is not covered. No language that takes part is within an earlier one, so no other
//! choice would cover all that the last does.

use nerode_automata::check::{self, Answer, Question, Witness};
use nerode_automata::{Form, Refusal, Word};

use crate::collection::{Inquiry, Language, Search};

/// From a cover of up to this many languages, the redundant ones are removed. That takes a test for
/// each.
const MAX_REDUCED: usize = 16;

/// The inquiry for a cover of one language.
pub struct Cover {
    pub language: u32,
    /// The earlier languages that are in the cover so far.
    pub others: Vec<u32>,
    /// A word of the language that none of those accepts.
    pub uncovered: Word,
    pub is_complete: Result<bool, Refusal>,
}

impl Cover {
    /// The language must have some word.
    pub fn new(language: u32, languages: &[Language]) -> Self {
        let uncovered = languages[language as usize]
            .word
            .clone()
            .unwrap_or_default();
        Self {
            language,
            others: Vec::new(),
            uncovered,
            is_complete: Ok(false),
        }
    }

    fn is_within(&self, others: &[u32], search: &Search) -> Result<Answer, Refusal> {
        let own = &search.languages[self.language as usize];
        let language = |number: u32| {
            Form::Automaton(search.languages[number as usize].automaton.clone()).into()
        };
        let union = Form::Union(others.iter().copied().map(language).collect());
        let operands = [language(self.language), union.into()];
        let ask = |limits: &_| {
            check::ask(
                Question::Included,
                &operands,
                search.backend,
                Witness::Any,
                limits,
            )
        };
        search
            .test([own, &search.languages[others[0] as usize]], ask)
            .map(|decision| decision.answer)
    }

    /// The last candidate before the language that accepts the uncovered word.
    fn last_acceptor(&self, search: &Search, candidates: &[u32]) -> Result<Option<u32>, Refusal> {
        let earlier = candidates.partition_point(|&other| other < self.language);
        for &other in candidates[..earlier].iter().rev() {
            let candidate = &search.languages[other as usize];
            if candidate.accepts(&self.uncovered, &search.pipeline.budget)? {
                return Ok(Some(other));
            }
        }
        Ok(None)
    }

    /// Adds one language to the cover. Returns the next word that is not covered, if the search
    /// goes on.
    fn grow(&mut self, search: &Search, candidates: &[u32]) -> Result<Option<Word>, Refusal> {
        let Some(acceptor) = self.last_acceptor(search, candidates)? else {
            return Ok(None);
        };
        self.others.push(acceptor);
        if let Answer::No(word) = self.is_within(&self.others, search)? {
            self.uncovered.clone_from(&word);
            return Ok(Some(word));
        }

        self.is_complete = Ok(true);
        if self.others.len() <= MAX_REDUCED {
            self.remove_redundant(search);
        }
        Ok(None)
    }

    /// Removes each language without which the rest still cover. Two cases need no test: the
    /// language that was added last is needed for its word, and a single language is never enough.
    fn remove_redundant(&mut self, search: &Search) {
        for position in (0..self.others.len() - 1).rev() {
            let mut rest = self.others.clone();
            rest.remove(position);
            if rest.len() > 1 && self.is_within(&rest, search) == Ok(Answer::Yes) {
                self.others = rest;
            }
        }
    }
}

impl Inquiry for Cover {
    fn resume(&mut self, search: &Search, candidates: &[u32]) -> Option<Word> {
        self.grow(search, candidates).unwrap_or_else(|refusal| {
            self.is_complete = Err(refusal);
            None
        })
    }
}
