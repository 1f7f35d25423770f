//! Alternatives, sequences and groups.

use hashbrown::HashMap;
use nerode_automata::Limits;

use super::class::bracketed;
use super::cursor::{Cursor, Within};
use super::quantifier::quantifier;
use super::sequence::Sequence;
use super::syntax::{Kind, Opening, Operand, Place, Quantifier, Spelling, Syntax, Token};
use crate::error::{PatternError, Result, invalid, recursion, unsupported};
use crate::flags::Flags;
use crate::tree::{Expression, MAX_NESTING, Sets, Side, Tree};
use crate::unicode::{CodePoints, Unit};

/// The most nodes that calls of groups may copy. Each level of calls can double a pattern.
const MAX_COPIED: usize = 100_000;

/// The deepest that a finished tree may be. One level of groups makes up to four levels of the
/// tree, and stacked quantifiers and calls add more, so a limit on groups alone is not enough.
const MAX_DEPTH: usize = 3 * MAX_NESTING;

/// How often the limits are checked. One item can be a large class, whose case takes a millisecond
/// to fold and which holds some kilobytes.
const ITEMS_BETWEEN_CHECKS: usize = 64;

/// `text` has a [symbol](Unit::symbol) for each unit.
pub fn parse(
    text: &[char],
    syntax: &Syntax,
    flags: Flags,
    unit: Unit,
    limits: &Limits,
) -> Result<Tree> {
    let mut sets = Sets::default();
    let mut parser = Parser {
        cursor: Cursor::new(text, unit, flags, &mut sets),
        syntax,
        closed_groups: may_call_group(text).then(HashMap::new),
        copied: 0,
        limits,
        items: 0,
        has_choice: false,
        last_run: None,
    };
    let expression = parser
        .whole()
        .map_err(|error| error.at_character(text.len() - parser.cursor.rest.len()))?;
    Ok(Tree {
        expression,
        sets,
        unit,
    })
}

/// Whether something looks like a call such as `\g<1>` or `(?1)`. If not, no group is kept for one.
fn may_call_group(text: &[char]) -> bool {
    text.windows(3).any(|signs| {
        matches!(
            signs,
            ['\\', 'g', _] | ['(', '?', '&' | 'P' | '-' | '0'..='9']
        )
    })
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    syntax: &'a Syntax,
    limits: &'a Limits,
    /// The characters, classes and groups so far.
    items: usize,
    /// The capturing groups that have ended, by their numbers, if the pattern may call one.
    closed_groups: Option<HashMap<usize, Expression>>,
    /// The nodes that have been copied for calls.
    copied: usize,
    /// Whether the group at hand has had a `|` or a count that is not exact.
    has_choice: bool,
    /// The last caseless run that the dialect has read. A group around it other than `(?:…)` clears
    /// this, since a quantifier then repeats the group and not the run.
    last_run: Option<CaselessRun>,
}

struct CaselessRun {
    codes: Vec<u32>,
    /// What the dialect has made of them.
    expression: Expression,
}

impl Parser<'_> {
    fn whole(&mut self) -> Result<Expression> {
        (self.syntax.prelude)(&mut self.cursor)?;
        let alternatives = self.alternatives(0, false)?;
        if self.cursor.next().is_some() {
            return Err(invalid!("a `)` has no `(`"));
        }

        let mut expression = Expression::alternation(alternatives);
        if expression.depth() > MAX_DEPTH {
            return Err(too_deep(MAX_NESTING));
        }
        (self.syntax.epilogue)(&mut expression, self.cursor.sets)?;
        Ok(expression)
    }

    /// Reads as far as a `)` or the end.
    fn alternatives(&mut self, nesting: usize, resets_numbers: bool) -> Result<Vec<Expression>> {
        let first_group = self.cursor.groups.opened;
        let mut last_group = first_group;
        let mut alternatives = vec![self.sequence(nesting)?];
        while self.cursor.take("|") {
            self.has_choice = true;
            self.cursor.is_at_start = false;
            if resets_numbers {
                last_group = last_group.max(self.cursor.groups.opened);
                self.cursor.groups.opened = first_group;
            }
            alternatives.push(self.sequence(nesting)?);
        }
        self.cursor.groups.opened = self.cursor.groups.opened.max(last_group);
        Ok(alternatives)
    }

    fn check_limits(&mut self) -> Result<()> {
        self.items += 1;
        if self.items.is_multiple_of(ITEMS_BETWEEN_CHECKS) {
            self.limits.admit(0, self.cursor.sets.footprint())?;
        }
        Ok(())
    }

    fn sequence(&mut self, nesting: usize) -> Result<Expression> {
        let mut sequence = Sequence::new();
        loop {
            self.check_limits()?;
            self.syntax.gaps.skip(&mut self.cursor)?;
            match self.cursor.peek() {
                None => break,
                Some(')' | '|') if !self.cursor.is_quoting => break,
                Some('(') if !self.cursor.is_quoting => self.group(&mut sequence, nesting)?,
                Some(_) => self.leaf(&mut sequence, nesting)?,
            }
        }
        self.end_run(&mut sequence)?;
        Ok(Expression::concatenation(sequence.parts))
    }

    /// Reads a group, from its `(` on.
    fn group(&mut self, sequence: &mut Sequence, nesting: usize) -> Result<()> {
        self.end_run(sequence)?;
        let before = self.cursor.rest;
        let outer_flags = self.cursor.flags;
        self.cursor.advance();
        let opening = (self.syntax.group)(&mut self.cursor)?;
        if let Opening::Flags = opening {
            sequence.last = Kind::Flags {
                has_operand: !sequence.parts.is_empty(),
            };
            return Ok(());
        }

        self.cursor.is_at_start = false;
        match opening {
            Opening::Failure => sequence.push(Expression::NOTHING, Kind::Anchor),
            Opening::Call(number) => self.token(Token::Call(number), sequence)?,
            _ if nesting >= self.syntax.nesting => return Err(too_deep(self.syntax.nesting)),
            Opening::Look(side, is_negated) => {
                let assertion = self.look_around(side, is_negated, nesting + 1)?;
                sequence.push(assertion, Kind::Look(side));
            }
            _ => {
                let opening_length = before.len() - self.cursor.rest.len();
                let only_groups =
                    matches!(opening, Opening::Plain) && opening_length == "(?:".len();
                let had_choice = std::mem::take(&mut self.has_choice);
                let mut body = self.body(&opening, nesting + 1)?;
                if !only_groups {
                    self.last_run = None;
                    // The wrapper keeps the group's alternatives from being taken for those of the
                    // look-behind itself, which may differ in length.
                    if self.cursor.within.look_behind {
                        body = Expression::Sequence(vec![body]);
                    }
                }
                let has_choice = self.has_choice;
                sequence.push(body, Kind::Group { has_choice });
                self.has_choice |= had_choice;
            }
        }
        self.cursor.flags = outer_flags;
        Ok(())
    }

    /// Reads the rest of a group that is no look-around.
    fn body(&mut self, opening: &Opening, nesting: usize) -> Result<Expression> {
        if let Opening::Capture = opening {
            self.cursor.groups.opened += 1;
        }
        let number = self.cursor.groups.opened;
        let resets_numbers = matches!(opening, Opening::BranchReset);
        let body = Expression::alternation(self.alternatives(nesting, resets_numbers)?);

        match opening {
            // It has no `)` of its own.
            Opening::FlagsAroundRest => return Ok(body),
            Opening::Capture => self.keep_for_calls(number, &body),
            _ => {}
        }
        self.close()?;
        match opening {
            Opening::Atomic => Ok(body.atomic()),
            _ => Ok(body),
        }
    }

    /// Takes the `)` at which the alternatives have stopped.
    fn close(&mut self) -> Result<()> {
        match self.cursor.next() {
            Some(_) => Ok(()),
            None => Err(invalid!("a `(` is not closed")),
        }
    }

    fn keep_for_calls(&mut self, number: usize, body: &Expression) {
        if let Some(closed) = &mut self.closed_groups
            && self.copied <= MAX_COPIED
        {
            self.copied += body.nodes();
            closed.entry(number).or_insert_with(|| body.clone());
        }
    }

    fn look_around(&mut self, side: Side, is_negated: bool, nesting: usize) -> Result<Expression> {
        let outer = self.cursor.within;
        let had_choice = self.has_choice;
        let text = self.cursor.rest;

        let is_behind = side == Side::Behind;
        self.cursor.within = Within {
            look_around: true,
            look_behind: is_behind,
            negative_look_behind: outer.negative_look_behind || (is_behind && is_negated),
        };
        let alternatives = self.alternatives(nesting, false)?;
        self.close()?;
        self.cursor.within = outer;
        self.has_choice = had_choice;

        self.cursor.look_behind_text = text;
        let body = match side {
            Side::Ahead => Expression::alternation(alternatives),
            Side::Behind => (self.syntax.look_behind)(&mut self.cursor, alternatives)?,
        };
        Ok(body.looked_at(side, is_negated))
    }

    /// Reads anything but a group. It is not inlined, so that its variables take no stack at each
    /// level of nested groups.
    #[inline(never)]
    fn leaf(&mut self, sequence: &mut Sequence, nesting: usize) -> Result<()> {
        self.cursor.is_at_start = false;
        if !self.cursor.is_quoting
            && let Some(quantifier) = quantifier(&mut self.cursor, self.syntax)?
        {
            return self.repeat(sequence, quantifier, nesting);
        }
        let cursor = &mut self.cursor;
        let token = match cursor.next().unwrap_or_default() {
            c if cursor.is_quoting => Token::Char(cursor.unit.code(c)),
            '\\' => (self.syntax.escape)(cursor, Place::Outside)?,
            '[' => match (self.syntax.classes.posix)(cursor, Place::Outside)? {
                // PCRE2 reads `[[:<:]]` as `\b(?=\w)`, so a quantifier leaves the `\b` alone.
                Some(Token::Anchor(Expression::Sequence(parts))) => {
                    self.end_run(sequence)?;
                    for part in parts {
                        sequence.push(part, Kind::Look(Side::Ahead));
                    }
                    return Ok(());
                }
                Some(token) => token,
                None => {
                    self.end_run(sequence)?;
                    bracketed(&mut self.cursor, self.syntax)?
                }
            },
            sign @ ('.' | '^' | '$') => (self.syntax.sign)(cursor, sign),
            c if self.syntax.reserved.contains(c) => {
                return Err(invalid!("a `{c}` needs a `\\` in this dialect"));
            }
            c => Token::Char(cursor.unit.code(c)),
        };
        self.token(token, sequence)
    }

    fn token(&mut self, token: Token, sequence: &mut Sequence) -> Result<()> {
        if !matches!(token, Token::Char(_) | Token::Text(_)) {
            self.end_run(sequence)?;
        }
        match token {
            Token::Char(code) => sequence.push_character(code),
            Token::Text(codes) => sequence.push_text(codes),
            Token::Set(set) | Token::SetWithoutCrossFolding(set) => {
                sequence.push(self.cursor.any_of(&set), Kind::Single)
            }
            Token::Anchor(anchor) => sequence.push(anchor, Kind::Anchor),
            Token::Other(other) => sequence.push(other, Kind::Single),
            Token::Call(number) => {
                sequence.push(self.called(number)?, Kind::Group { has_choice: true })
            }
        }
        Ok(())
    }

    /// A copy of the group that a call names. One that is open and not closed is calling itself.
    fn called(&mut self, number: usize) -> Result<Expression> {
        let body = self
            .closed_groups
            .as_ref()
            .and_then(|closed| closed.get(&number));
        self.copied += body.map_or(0, Expression::nodes);
        match body {
            _ if self.copied > MAX_COPIED => Err(unsupported!(
                "is too large once the groups that it calls are written out"
            )),
            Some(body) if body.depth() > MAX_NESTING => Err(too_deep(MAX_NESTING)),
            Some(body) => Ok(body.clone()),
            None if number > self.cursor.groups.opened => {
                Err(unsupported!("a call of a later group is not supported"))
            }
            None => Err(recursion()),
        }
    }

    fn repeat(
        &mut self,
        sequence: &mut Sequence,
        quantifier: Quantifier,
        nesting: usize,
    ) -> Result<()> {
        // Of a run, only the last character is repeated.
        if let Some(last) = sequence.run.pop() {
            self.end_run(sequence)?;
            sequence.push(self.literals(&[last])?, Kind::Single);
        }
        let expression = sequence.parts.pop().unwrap_or(Expression::EMPTY_WORD);
        let is_stacked = sequence.repetitions > 0;
        if is_stacked && nesting + expression.depth() >= MAX_NESTING {
            return Err(too_deep(MAX_NESTING));
        }

        let run = self
            .last_run
            .take()
            .filter(|run| run.expression == expression);
        let operand = Operand {
            expression,
            kind: sequence.last,
            run: run.map(|run| run.codes),
        };
        let repeated = (self.syntax.repetition)(&mut self.cursor, operand, quantifier)?;

        sequence.parts.push(repeated);
        sequence.last = Kind::Repetition;
        sequence.repetitions += 1;
        self.has_choice |= !quantifier.count.is_exact();
        Ok(())
    }

    /// Turns the literal characters that are waiting into parts.
    fn end_run(&mut self, sequence: &mut Sequence) -> Result<()> {
        if !sequence.run.is_empty() {
            match self.literals(&sequence.run)? {
                Expression::Sequence(parts) => sequence.parts.extend(parts),
                only => sequence.parts.push(only),
            }
            sequence.run.clear();
        }
        Ok(())
    }

    fn literals(&mut self, run: &[u32]) -> Result<Expression> {
        let cursor = &mut self.cursor;
        if !cursor.flags.has(Flags::CASELESS) {
            let parts = run.iter().map(|&code| cursor.just(code));
            return Ok(Expression::concatenation(parts.collect()));
        }
        if let Some(caseless_run) = self.syntax.caseless_run {
            let expression = caseless_run(cursor, run)?;
            self.last_run = Some(CaselessRun {
                codes: run.into(),
                expression: expression.clone(),
            });
            return Ok(expression);
        }

        for &code in run {
            (self.syntax.check_caseless)(code)?;
        }
        let spelling = if run.len() == 1 {
            Spelling::Alone
        } else {
            Spelling::InRun
        };
        let case = (self.syntax.case)(cursor.flags, spelling);
        let parts = run
            .iter()
            .map(|&code| cursor.any_of(&case.fold(&CodePoints::just(code))));
        Ok(Expression::concatenation(parts.collect()))
    }
}

fn too_deep(limit: usize) -> PatternError {
    unsupported!("it is nested more than {limit} deep")
}
