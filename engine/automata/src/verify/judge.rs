//! Checking a yes or a no.

use super::emptiness;
use super::flaw::Flaw;
use crate::search::least_witness;
use crate::{Aligned, Alphabet, Class, Limits, Pair, Refusal, Task, Verdict, Word};

/// Judges verdicts about one input. A no is confirmed by trying its word. Any other verdict takes
/// a search of the judge's own, which is run at most once.
#[derive(Debug)]
pub struct Judge<'a> {
    case: Case<'a>,
    limits: Limits,
    /// A confirmed witness, or the knowledge that there is none.
    truth: Option<Result<Option<Word>, Refusal>>,
}

/// The question that the verdicts answer.
#[derive(Clone, Copy, Debug)]
enum Case<'a> {
    Pair(Task, &'a Pair<'a>),
    Emptiness(&'a Aligned),
}

impl<'a> Case<'a> {
    fn alphabet(self) -> &'a Alphabet {
        match self {
            Self::Pair(_, pair) => pair.alphabet(),
            Self::Emptiness(aligned) => aligned.alphabet(),
        }
    }

    fn search(self, limits: &Limits) -> Result<Option<Word>, Refusal> {
        let word = match self {
            Self::Pair(task, pair) => least_witness(task, pair, limits)?,
            Self::Emptiness(aligned) => emptiness::some_word(aligned, limits)?,
        };
        Ok(word.map(|word| self.alphabet().spell(&word)))
    }

    fn is_witness(self, word: &Word, limits: &Limits) -> Result<bool, Refusal> {
        match self {
            Self::Pair(task, pair) => {
                let left = pair.left().accepts_within(word, limits)?;
                let right = pair.right().accepts_within(word, limits)?;
                Ok(left != right && (left || task != Task::Inclusion))
            }
            Self::Emptiness(aligned) => aligned.language().accepts(word, limits),
        }
    }
}

impl<'a> Judge<'a> {
    /// A judge for equivalence or inclusion.
    pub fn new(task: Task, pair: &'a Pair<'a>, limits: &Limits) -> Self {
        Self {
            case: Case::Pair(task, pair),
            limits: *limits,
            truth: None,
        }
    }

    /// A judge for emptiness.
    pub fn of_emptiness(aligned: &'a Aligned, limits: &Limits) -> Self {
        Self {
            case: Case::Emptiness(aligned),
            limits: *limits,
            truth: None,
        }
    }

    /// A word that shows the answer to be no, if it is no.
    pub fn witness(&mut self) -> Result<Option<Word>, Refusal> {
        self.truth
            .get_or_insert_with(|| self.case.search(&self.limits))
            .clone()
    }

    /// Looks for a true witness among some verdicts, which spares the judge its own search.
    pub fn try_witnesses<'v>(&mut self, verdicts: impl IntoIterator<Item = &'v Verdict>) {
        for verdict in verdicts {
            if matches!(verdict, Verdict::No(Some(_))) && self.flaw(verdict) == Ok(None) {
                return;
            }
        }
    }

    /// What is wrong with a verdict, if anything is.
    pub fn flaw(&mut self, verdict: &Verdict) -> Result<Option<Flaw>, Refusal> {
        Ok(match (verdict, self.case) {
            (Verdict::Yes, Case::Pair(..)) => self.witness()?.map(Flaw::MissedWitness),
            (Verdict::Yes, Case::Emptiness(_)) => self.witness()?.map(Flaw::MissedWord),
            (Verdict::No(None), _) => self.witness()?.is_none().then_some(Flaw::NoWitness),
            (Verdict::No(Some(classes)), _) => self.confirm(classes)?,
        })
    }

    /// Tries the word that came with a no. If it is a witness, the judge remembers it.
    fn confirm(&mut self, classes: &[Class]) -> Result<Option<Flaw>, Refusal> {
        let alphabet = self.case.alphabet();
        if classes
            .iter()
            .any(|class| class.index() >= alphabet.class_count())
        {
            return Ok(Some(Flaw::Malformed(
                "its witness has a symbol that is out of range".into(),
            )));
        }

        let word = alphabet.spell(classes);
        if !self.case.is_witness(&word, &self.limits.restarted())? {
            return Ok(Some(Flaw::FalseWitness(word)));
        }
        self.truth = Some(Ok(Some(word)));
        Ok(None)
    }
}
