//! The Boolean connectives, on formulas about one string variable.

use itertools::Itertools;
use nerode_automata::check::{self, Question, Witness};
use nerode_automata::{Form, Language, Limits};

use super::value::{Truth, Value};
use crate::text::Fault;

pub struct Logic<'a> {
    limits: &'a Limits,
    /// Every string. A negation is the difference from this.
    all: Language,
}

impl<'a> Logic<'a> {
    pub fn new(all: Language, limits: &'a Limits) -> Self {
        Self { limits, all }
    }

    pub fn not(&self, truth: Truth) -> Truth {
        match truth {
            Truth::Constant(holds) => Truth::Constant(!holds),
            Truth::OfVariable(language) => Truth::OfVariable(self.all.difference(&language)),
            Truth::IfSome(language) => Truth::IfNone(language),
            Truth::IfNone(language) => Truth::IfSome(language),
        }
    }

    /// The same formula as a constant, or as one about the variable. Deciding whether a language is
    /// empty takes a search.
    fn settled(&self, truth: Truth) -> Result<Truth, Fault> {
        let is_empty = |language| {
            let decision = check::ask(
                Question::Disjoint,
                &[language],
                &nerode_backends::auto(),
                Witness::Any,
                self.limits,
            );
            decision.map(|decision| decision.answer.is_yes())
        };
        Ok(match truth {
            Truth::IfSome(language) => Truth::Constant(!is_empty(language)?),
            Truth::IfNone(language) => Truth::Constant(is_empty(language)?),
            settled => settled,
        })
    }

    /// The values of the variable for which a formula holds.
    pub fn solutions(&self, truth: Truth) -> Result<Language, Fault> {
        Ok(match self.settled(truth)? {
            Truth::OfVariable(language) => language,
            Truth::Constant(true) => self.all.clone(),
            // The empty language, in a form that keeps the alphabet.
            _ => self.all.difference(&self.all),
        })
    }

    pub fn and(&self, truths: Vec<Truth>) -> Result<Truth, Fault> {
        let mut open = truths
            .into_iter()
            .filter(|truth| !matches!(truth, Truth::Constant(true)))
            .collect_vec();
        if open.len() <= 1 {
            return Ok(open.pop().unwrap_or(Truth::Constant(true)));
        }
        let mut languages = Vec::new();
        for truth in open {
            match self.settled(truth)? {
                Truth::OfVariable(language) => languages.push(language),
                Truth::Constant(true) => {}
                _ => return Ok(Truth::Constant(false)),
            }
        }
        Ok(if languages.is_empty() {
            Truth::Constant(true)
        } else {
            Truth::OfVariable(Form::Intersection(languages).into())
        })
    }

    pub fn or(&self, truths: Vec<Truth>) -> Result<Truth, Fault> {
        let negations = truths.into_iter().map(|truth| self.not(truth)).collect();
        Ok(self.not(self.and(negations)?))
    }

    pub fn xor(&self, left: Truth, right: Truth) -> Result<Truth, Fault> {
        Ok(match (self.settled(left)?, self.settled(right)?) {
            (Truth::Constant(true), other) | (other, Truth::Constant(true)) => self.not(other),
            (Truth::OfVariable(left), Truth::OfVariable(right)) => {
                Truth::OfVariable(left.symmetric_difference(&right))
            }
            (Truth::Constant(_), other) | (other, _) => other,
        })
    }

    /// `ite`. Under a condition that is not constant, both branches must be formulas.
    pub fn choose(
        &self,
        condition: Truth,
        then: &Value,
        otherwise: &Value,
    ) -> Result<Value, Fault> {
        let condition = self.settled(condition)?;
        if let Truth::Constant(holds) = condition {
            return Ok(if holds { then } else { otherwise }.clone());
        }
        let first = self.and(vec![condition.clone(), then.truth("ite")?])?;
        let second = self.and(vec![self.not(condition), otherwise.truth("ite")?])?;
        self.or(vec![first, second]).map(Value::Truth)
    }
}
