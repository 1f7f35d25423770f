//! The Boolean formulas that label the transitions of `@NFA-bits`.

use itertools::Itertools;
use nerode_automata::{Formula, Refusal};

use super::fault::{Fault, bail};
use super::writing::unwritable;

const MAX_NESTING: usize = 500;
const MAX_CUBES: usize = 100_000;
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
        self.rest
            .trim_start()
            .strip_prefix(operator)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn binary(&mut self, level: usize, nesting: usize) -> Result<Formula, Fault> {
        let Some(&operator) = ['|', '^', '&'].get(level) else {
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
            let (text, name) = (self.rest.trim_start(), |c: char| {
                !c.is_whitespace() && !OPERATORS.contains(&c)
            });
            self.rest = text.trim_start_matches(name);
            match &text[..text.len() - self.rest.len()] {
                "" => bail!("a formula lacks a variable"),
                "\\true" | "true" => Formula::constant(true),
                "\\false" | "false" => Formula::constant(false),
                variable => Formula::variable(variable),
            }
        };
        Ok(if negated { formula.negated() } else { formula })
    }
}

/// A formula as a disjunction of conjunctions.
pub fn write(formula: &Formula) -> Result<String, Refusal> {
    let cubes = formula.cubes().take(MAX_CUBES + 1).collect_vec();
    if cubes.len() > MAX_CUBES {
        unwritable!("a label would take more than {MAX_CUBES} conjunctions; write .nrd");
    }
    let conjunction = |cube: &Vec<(&str, bool)>| match cube[..] {
        [] => "\\true".to_owned(),
        _ => format!(
            "({})",
            cube.iter()
                .map(|&(name, value)| format!("{}{name}", if value { "" } else { "!" }))
                .join(" & ")
        ),
    };
    let text = cubes.iter().map(conjunction).join(" | ");
    Ok(if cubes.len() > 1 {
        format!("({text})")
    } else {
        text
    })
}
