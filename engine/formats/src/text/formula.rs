//! The Boolean formulas that label the transitions of `@NFA-bits`.

use itertools::Itertools;
use nerode_automata::{Formula, Refusal};

use super::fault::{Fault, bail};
use super::writing::unwritable;

/// The parser recurses into parentheses, so this bounds its stack.
const MAX_NESTING: usize = 500;
/// The most conjunctions that a label is written with. Their number can be exponential in the size
/// of a formula.
const MAX_CUBES: usize = 100_000;
/// The binary operators, from the loosest to the tightest.
const BY_PRECEDENCE: [char; 3] = ['|', '^', '&'];
const OPERATORS: [char; 6] = ['&', '|', '!', '^', '(', ')'];

/// `!` binds tightest, then `&`, then `^`, then `|`.
pub fn parse(text: &str) -> Result<Formula, Fault> {
    let mut parser = Parser { rest: text };
    let formula = parser.binary(0, 0)?;
    match parser.rest.trim() {
        "" => Ok(formula),
        rest => bail!(
            "expected `&` or `|` in a formula, found `{}`",
            rest.chars().take(20).join("")
        ),
    }
}

struct Parser<'a> {
    rest: &'a str,
}

impl Parser<'_> {
    fn take(&mut self, operator: char) -> bool {
        let Some(rest) = self.rest.trim_start().strip_prefix(operator) else {
            return false;
        };
        self.rest = rest;
        true
    }

    /// A formula whose operators are those of [`BY_PRECEDENCE`] from `level` on.
    fn binary(&mut self, level: usize, nesting: usize) -> Result<Formula, Fault> {
        let Some(&operator) = BY_PRECEDENCE.get(level) else {
            return self.operand(nesting);
        };
        let mut left = self.binary(level + 1, nesting)?;
        while self.take(operator) {
            let right = self.binary(level + 1, nesting)?;
            left = match operator {
                '|' => left.or(&right)?,
                '&' => left.and(&right)?,
                _ => left.or(&right)?.and(&left.and(&right)?.negated())?,
            };
        }
        Ok(left)
    }

    fn operand(&mut self, nesting: usize) -> Result<Formula, Fault> {
        let mut negated = false;
        while self.take('!') {
            negated = !negated;
        }
        let formula = if self.take('(') {
            if nesting == MAX_NESTING {
                bail!("a formula is nested more than {MAX_NESTING} deep");
            }
            let inner = self.binary(0, nesting + 1)?;
            if !self.take(')') {
                bail!("a formula lacks a `)`");
            }
            inner
        } else {
            self.atom()?
        };
        Ok(if negated { formula.negated() } else { formula })
    }

    /// A variable or a constant.
    fn atom(&mut self) -> Result<Formula, Fault> {
        let is_in_name = |c: char| !c.is_whitespace() && !OPERATORS.contains(&c);
        let text = self.rest.trim_start();
        self.rest = text.trim_start_matches(is_in_name);
        Ok(match &text[..text.len() - self.rest.len()] {
            "" => bail!("a formula lacks a variable"),
            "\\true" | "true" => Formula::constant(true),
            "\\false" | "false" => Formula::constant(false),
            variable => Formula::variable(variable),
        })
    }
}

/// A formula as a disjunction of conjunctions.
pub fn write(formula: &Formula) -> Result<String, Refusal> {
    let cubes = formula.cubes().take(MAX_CUBES + 1).collect_vec();
    if cubes.len() > MAX_CUBES {
        unwritable!("a label would take more than {MAX_CUBES} conjunctions; write .nrd");
    }
    let text = cubes.iter().map(|cube| conjunction(cube)).join(" | ");
    Ok(if cubes.len() > 1 {
        format!("({text})")
    } else {
        text
    })
}

fn conjunction(cube: &[(&str, bool)]) -> String {
    if cube.is_empty() {
        return "\\true".to_owned();
    }
    let literal = |&(name, value): &(&str, bool)| format!("{}{name}", if value { "" } else { "!" });
    format!("({})", cube.iter().map(literal).join(" & "))
}
