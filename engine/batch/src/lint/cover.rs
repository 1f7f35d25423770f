//! Finding the earlier languages that cover one between them.
//!
//! It starts with none. While the language has a word that they all lack, the last earlier one that
//! accepts this word is added. If there is none, the language has a word of its own. No language
//! that takes part is within an earlier one, so no other choice would cover all that the last does.

use nerode_automata::check::{self, Answer, Question, Witness};
use nerode_automata::{Form, Refusal, Word};

use crate::collection::{Inquiry, Language, Search};

/// A cover of up to so many is cleared of those that the rest make needless, with a test for each.
const MOST_CLEARED: usize = 16;

pub struct Cover {
    pub language: u32,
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
        let operands = [
            language(self.language),
            Form::Union(others.iter().copied().map(language).collect()).into(),
        ];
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

    /// Returns the next word that is not covered, if the search goes on.
    fn grow(&mut self, search: &Search, candidates: &[u32]) -> Result<Option<Word>, Refusal> {
        let mut earlier = candidates[..candidates.partition_point(|&other| other < self.language)]
            .iter()
            .rev();
        let winner = loop {
            let Some(&other) = earlier.next() else {
                return Ok(None);
            };
            if search.languages[other as usize].accepts(&self.uncovered, &search.pipeline.budget)? {
                break other;
            }
        };
        self.others.push(winner);
        if let Answer::No(word) = self.is_within(&self.others, search)? {
            self.uncovered.clone_from(&word);
            return Ok(Some(word));
        }
        self.is_complete = Ok(true);
        if self.others.len() <= MOST_CLEARED {
            self.clear_needless(search);
        }
        Ok(None)
    }

    /// The last one that was added is needed for its word, and one alone is never enough.
    fn clear_needless(&mut self, search: &Search) {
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
