//! What a term of SMT-LIB stands for.

use std::rc::Rc;

use nerode_automata::Language;

use crate::text::{Fault, bail};

#[derive(Clone)]
pub enum Value {
    Truth(Truth),
    Regex(Language),
    /// A constant string, as its code points.
    Text(Rc<[u32]>),
    /// The string variable.
    Variable,
    Number(i64),
    /// The length of the variable.
    Length,
}

#[derive(Clone)]
pub enum Truth {
    Constant(bool),
    /// It holds if the variable is a word of this language.
    OfVariable(Language),
    /// It has no variable, and holds if this language has some word.
    IfSome(Language),
    /// It has no variable, and holds if this language has no word.
    IfNone(Language),
}

impl Value {
    pub fn sort(&self) -> &'static str {
        match self {
            Self::Truth(_) => "a formula",
            Self::Regex(_) => "a regular expression",
            Self::Text(_) => "a constant string",
            Self::Variable => "the string variable",
            Self::Number(_) => "a number",
            Self::Length => "the length of the variable",
        }
    }

    fn unwanted<T>(&self, operator: &str, wanted: &str) -> Result<T, Fault> {
        bail!(
            "`{operator}` is supported for {wanted}, and here it has {}",
            self.sort()
        )
    }

    pub fn truth(&self, operator: &str) -> Result<Truth, Fault> {
        if let Self::Truth(truth) = self {
            Ok(truth.clone())
        } else {
            self.unwanted(operator, "formulas")
        }
    }

    pub fn regex(&self, operator: &str) -> Result<Language, Fault> {
        if let Self::Regex(regex) = self {
            Ok(regex.clone())
        } else {
            self.unwanted(operator, "regular expressions")
        }
    }

    pub fn text(&self, operator: &str) -> Result<&[u32], Fault> {
        if let Self::Text(text) = self {
            Ok(text)
        } else {
            self.unwanted(operator, "constant strings")
        }
    }

    pub fn number(&self, operator: &str) -> Result<i64, Fault> {
        if let Self::Number(number) = self {
            Ok(*number)
        } else {
            self.unwanted(operator, "constant numbers")
        }
    }

    /// How deep the operations of its language nest.
    pub fn depth(&self) -> usize {
        match self {
            Self::Regex(language)
            | Self::Truth(
                Truth::OfVariable(language) | Truth::IfSome(language) | Truth::IfNone(language),
            ) => language.depth(),
            _ => 0,
        }
    }
}
