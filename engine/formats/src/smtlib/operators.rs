//! The meaning of each operator, from the values of its arguments.

use std::cmp::Ordering;

use hashbrown::HashMap;
use itertools::Itertools;
use nerode_automata::{Form, Language, Limits, Symbol, SymbolSet};

use super::logic::Logic;
use super::strings;
use super::value::{Truth, Value};
use crate::text::{Fault, bail};

/// Those whose nested calls are the same as one call with all the arguments.
pub const ASSOCIATIVE: [&str; 6] = ["re.++", "re.union", "re.inter", "str.++", "and", "or"];

/// The others. An operator is looked up before its arguments are, so that it is refused by its own
/// name.
#[rustfmt::skip]
pub const OTHERS: [&str; 27] = [
    "str.to_re", "str.to.re", "str.in_re", "str.in.re", "str.len",
    "re.range", "re.*", "re.+", "re.opt", "re.comp", "re.diff", "re.loop", "re.^",
    "not", "=>", "xor", "ite", "=", "distinct", "<", "<=", ">", ">=", "+", "-", "*", "char",
];

/// The memory to allow for each character of a constant string, which may become a language.
const BYTES_PER_CHARACTER: usize = 64;
/// The memory to allow for each pair that `distinct` compares.
const BYTES_PER_PAIR: usize = 256;

pub struct Operators<'a> {
    limits: &'a Limits,
    pub logic: Logic<'a>,
    /// Any one character, and every string.
    any: Language,
    all: Language,
    /// The languages of single characters, each of which is made once.
    characters: HashMap<u32, Language>,
}

/// The orders for which a comparison such as `<=` holds.
#[derive(Clone, Copy)]
struct Comparison {
    below: bool,
    equal: bool,
    above: bool,
}

impl Comparison {
    fn named(name: &str) -> Self {
        Self {
            below: name.contains('<'),
            equal: name.contains('='),
            above: name.contains('>'),
        }
    }

    /// The same comparison with its sides swapped.
    fn reversed(self) -> Self {
        Self {
            below: self.above,
            above: self.below,
            ..self
        }
    }

    fn holds(self, order: Ordering) -> bool {
        match order {
            Ordering::Less => self.below,
            Ordering::Equal => self.equal,
            Ordering::Greater => self.above,
        }
    }
}

fn nothing() -> Language {
    Form::Union(Vec::new()).into()
}

fn count(number: i64) -> Result<u32, Fault> {
    u32::try_from(number).map_err(|_| format!("{number} is no count from 0 to {}", u32::MAX).into())
}

impl<'a> Operators<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        let any = Language::from(Form::Character(strings::range(0, strings::LAST)));
        let all = any.repeated(0, None);
        Self {
            limits,
            logic: Logic::new(all.clone(), limits),
            all,
            any,
            characters: HashMap::new(),
        }
    }

    pub fn constant(&self, name: &str) -> Option<Value> {
        Some(match name {
            "re.allchar" => Value::Regex(self.any.clone()),
            "re.all" => Value::Regex(self.all.clone()),
            "re.none" | "re.nostr" => Value::Regex(nothing()),
            "true" | "false" => Value::Truth(Truth::Constant(name == "true")),
            _ => Value::Number(name.parse().ok()?),
        })
    }

    /// The indices of an operator such as `(_ re.loop 1 3)` come after its arguments.
    pub fn apply(&mut self, name: &str, arguments: &[Value]) -> Result<Value, Fault> {
        let numbers = || {
            arguments
                .iter()
                .map(|value| value.number(name))
                .collect::<Result<Vec<_>, _>>()
        };
        let number = |result: Option<i64>| result.map(Value::Number).ok_or("a number is too large");
        Ok(match (name, arguments) {
            ("str.++", _) => {
                let texts: Vec<&[u32]> = arguments
                    .iter()
                    .map(|value| value.text(name))
                    .try_collect()?;
                let length: usize = texts.iter().map(|text| text.len()).sum();
                self.limits.admit(0, BYTES_PER_CHARACTER * length)?;
                Value::Text(texts.concat().into())
            }
            ("str.len", [Value::Variable]) => Value::Length,
            ("str.len", [text]) => Value::Number(text.text(name)?.len() as i64),
            ("char", &[Value::Number(code)]) if (0..=strings::LAST.into()).contains(&code) => {
                Value::Text([code as u32].into())
            }
            ("+", _) => number(numbers()?.into_iter().try_fold(0, i64::checked_add))?,
            ("*", _) => number(numbers()?.into_iter().try_fold(1, i64::checked_mul))?,
            ("-", [only]) => number(only.number(name)?.checked_neg())?,
            ("-", [first, ..]) => number(
                numbers()?[1..]
                    .iter()
                    .copied()
                    .try_fold(first.number(name)?, i64::checked_sub),
            )?,
            ("ite", [condition, then, otherwise]) => {
                self.logic.choose(condition.truth(name)?, then, otherwise)?
            }
            _ if name.starts_with("re.") || name.starts_with("str.to") => {
                Value::Regex(self.regex(name, arguments)?)
            }
            _ => Value::Truth(self.formula(name, arguments)?),
        })
    }

    fn word(&mut self, codes: &[u32]) -> Language {
        let mut character = |&code: &u32| {
            let make = || Form::Character(strings::range(code, code)).into();
            self.characters.entry(code).or_insert_with(make).clone()
        };
        match codes {
            [only] => character(only),
            _ => Form::Concatenation(codes.iter().map(character).collect()).into(),
        }
    }

    fn regex(&mut self, name: &str, arguments: &[Value]) -> Result<Language, Fault> {
        let parts = || {
            arguments
                .iter()
                .map(|value| value.regex(name))
                .collect::<Result<Vec<_>, _>>()
        };
        let counted = |value: &Value| count(value.number(name)?);
        Ok(match (name, arguments) {
            ("str.to_re" | "str.to.re", [text]) => self.word(text.text(name)?),
            ("re.range", [first, last]) => match (first.text(name)?, last.text(name)?) {
                (&[first], &[last]) => Form::Character(strings::range(first, last)).into(),
                _ => nothing(),
            },
            ("re.++", [_, ..]) => Form::Concatenation(parts()?).into(),
            ("re.union", [_, ..]) => union(parts()?),
            ("re.inter", [_, ..]) => Form::Intersection(parts()?).into(),
            ("re.diff", [first, _, ..]) => {
                first.regex(name)?.difference(&union(parts()?.split_off(1)))
            }
            ("re.comp", [body]) => self.all.difference(&body.regex(name)?),
            ("re.*", [body]) => body.regex(name)?.repeated(0, None),
            ("re.+", [body]) => body.regex(name)?.repeated(1, None),
            ("re.opt", [body]) => body.regex(name)?.repeated(0, Some(1)),
            ("re.^", [body, times]) => body
                .regex(name)?
                .repeated(counted(times)?, Some(counted(times)?)),
            ("re.loop", [body, least]) => body.regex(name)?.repeated(counted(least)?, None),
            ("re.loop", [body, least, most]) => body
                .regex(name)?
                .repeated(counted(least)?, Some(counted(most)?)),
            _ => return Err(misused(name)),
        })
    }

    fn formula(&mut self, name: &str, arguments: &[Value]) -> Result<Truth, Fault> {
        let truths = || {
            arguments
                .iter()
                .map(|value| value.truth(name))
                .collect::<Result<Vec<_>, _>>()
        };
        match (name, arguments) {
            ("str.in_re" | "str.in.re", [Value::Variable, regex]) => {
                Ok(Truth::OfVariable(regex.regex(name)?))
            }
            ("str.in_re" | "str.in.re", [text, regex]) => {
                let word = text
                    .text(name)?
                    .iter()
                    .map(|&code| Symbol::from(strings::character(code)))
                    .collect_vec();
                Ok(Truth::Constant(
                    regex.regex(name)?.accepts(&word, self.limits)?,
                ))
            }
            ("not", [only]) => Ok(self.logic.not(only.truth(name)?)),
            ("and", _) => self.logic.and(truths()?),
            ("or", _) => self.logic.or(truths()?),
            ("=>", [premises @ .., conclusion]) => {
                let denied = truths()?
                    .into_iter()
                    .take(premises.len())
                    .map(|premise| self.logic.not(premise));
                self.logic
                    .or(denied.chain([conclusion.truth(name)?]).collect())
            }
            ("xor", _) => truths()?
                .into_iter()
                .try_fold(Truth::Constant(false), |sum, truth| {
                    self.logic.xor(sum, truth)
                }),
            ("distinct", [_, _, ..]) => self.distinct(arguments),
            ("=" | "<" | "<=" | ">" | ">=", [_, _, ..]) => {
                let links = arguments
                    .iter()
                    .tuple_windows()
                    .map(|(left, right)| self.compare(name, left, right));
                let links = links.try_collect()?;
                self.logic.and(links)
            }
            _ => Err(misused(name)),
        }
    }

    /// The formula that no two values are equal.
    fn distinct(&mut self, values: &[Value]) -> Result<Truth, Fault> {
        let mut differences = Vec::new();
        for (left, right) in values.iter().tuple_combinations() {
            self.limits.admit(0, BYTES_PER_PAIR * differences.len())?;
            let equal = self.compare("=", left, right)?;
            differences.push(self.logic.not(equal));
        }
        self.logic.and(differences)
    }

    fn compare(&mut self, name: &str, left: &Value, right: &Value) -> Result<Truth, Fault> {
        let comparison = Comparison::named(name);
        Ok(match (left, right) {
            (Value::Number(left), Value::Number(right)) => {
                Truth::Constant(comparison.holds(left.cmp(right)))
            }
            (Value::Length, Value::Length) => Truth::Constant(comparison.equal),
            (Value::Length, &Value::Number(bound)) => self.lengths(comparison, bound)?,
            (&Value::Number(bound), Value::Length) => self.lengths(comparison.reversed(), bound)?,
            _ if name != "=" => {
                bail!("`{name}` is supported for numbers and the length of the variable")
            }
            (Value::Regex(left), Value::Regex(right)) => {
                Truth::IfNone(left.symmetric_difference(right))
            }
            (Value::Text(left), Value::Text(right)) => Truth::Constant(left == right),
            (Value::Variable, Value::Variable) => Truth::Constant(true),
            (Value::Variable, Value::Text(text)) | (Value::Text(text), Value::Variable) => {
                Truth::OfVariable(self.word(text))
            }
            (Value::Truth(left), Value::Truth(right)) => {
                self.logic.not(self.logic.xor(left.clone(), right.clone())?)
            }
            _ => bail!("`=` cannot compare {} with {}", left.sort(), right.sort()),
        })
    }

    /// The formula that compares the length of the variable with a bound.
    fn lengths(&self, comparison: Comparison, bound: i64) -> Result<Truth, Fault> {
        let Comparison {
            below,
            equal,
            above,
        } = comparison;
        let least = if below {
            0
        } else {
            bound.saturating_add((!equal).into()).max(0)
        };
        let most = (!above).then(|| bound.saturating_sub((!equal).into()));
        if most.is_some_and(|most| most < least) {
            return Ok(Truth::Constant(false));
        }

        let least = count(least)?;
        let most = most.map(count).transpose()?;
        Ok(Truth::OfVariable(self.any.repeated(least, most)))
    }
}

/// A union. Its single characters are merged into one set, so that the whole language needs fewer
/// classes of symbols.
fn union(mut parts: Vec<Language>) -> Language {
    let set = |part: &Language| {
        if let Form::Character(set) = part.form() {
            Some(set.clone())
        } else {
            None
        }
    };
    let sets = parts.iter().filter_map(set).collect_vec();
    if sets.len() > 1 {
        parts.retain(|part| !matches!(part.form(), Form::Character(_)));
        parts.push(Form::Character(SymbolSet::union(&sets)).into());
    }
    if parts.len() == 1 {
        parts.remove(0)
    } else {
        Form::Union(parts).into()
    }
}

fn misused(name: &str) -> Fault {
    format!("`{name}` does not take these arguments").into()
}
