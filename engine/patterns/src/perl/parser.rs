//! Alternatives, sequences and groups.

use hashbrown::HashMap;
use nerode_automata::Limits;

use super::class::bracketed;
use super::cursor::{Cursor, Groups};
use super::quantifier::quantifier;
use super::syntax::{Kind, Opening, Operand, Place, Quantifier, Spelling, Syntax, Token};
use crate::error::{Result, invalid, recursion, unsupported};
use crate::flags::Flags;
use crate::tree::{Expression, MAX_NESTING, Sets, Side, Tree};
use crate::unicode::{CodePoints, Unit};

/// The most nodes that calls of groups may copy. Each level of calls can double a pattern.
const MAX_COPIED: usize = 100_000;

/// `text` has a [symbol](Unit::symbol) for each unit.
pub fn parse(
    text: &[char],
    syntax: &Syntax,
    flags: Flags,
    unit: Unit,
    limits: &Limits,
) -> Result<Tree> {
    let mut sets = Sets::default();
    let cursor = Cursor {
        rest: text,
        unit,
        flags,
        is_quoting: false,
        is_at_start: true,
        is_in_look_around: false,
        is_in_look_behind: false,
        is_in_negative_look_behind: false,
        look_behind_text: &[],
        groups: Groups::default(),
        sets: &mut sets,
    };
    let may_call = text.windows(3).any(|signs| {
        matches!(
            signs,
            ['\\', 'g', _] | ['(', '?', '&' | 'P' | '-' | '0'..='9']
        )
    });
    let mut parser = Parser {
        cursor,
        syntax,
        closed: may_call.then(HashMap::new),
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

/// Folding the case of one large class takes a millisecond, and it holds some kilobytes.
const ITEMS_BETWEEN_CHECKS: usize = 64;

struct Parser<'a> {
    cursor: Cursor<'a>,
    syntax: &'a Syntax,
    limits: &'a Limits,
    /// The characters, classes and groups so far.
    items: usize,
    /// The capturing groups that have ended, by their numbers, if the pattern may call one.
    closed: Option<HashMap<usize, Expression>>,
    /// The nodes that have been copied for calls.
    copied: usize,
    /// Whether the group at hand has had a `|` or a count that is not exact.
    has_choice: bool,
    /// The last caseless run that the dialect has made an expression of, until a group makes it more than that.
    last_run: Option<(Expression, Vec<u32>)>,
}

/// One alternative, as far as it has been read.
struct Sequence {
    parts: Vec<Expression>,
    /// The literal characters after those parts.
    run: Vec<u32>,
    /// That of the last character or part.
    last: Kind,
    /// How many quantifiers that has.
    repetitions: usize,
}

impl Sequence {
    fn new() -> Self {
        Self {
            parts: Vec::new(),
            run: Vec::new(),
            last: Kind::Nothing,
            repetitions: 0,
        }
    }

    fn push(&mut self, part: Expression, kind: Kind) {
        self.parts.push(part);
        self.last = kind;
        self.repetitions = 0;
    }
}

impl Parser<'_> {
    fn whole(&mut self) -> Result<Expression> {
        (self.syntax.prelude)(&mut self.cursor)?;
        let alternatives = self.alternatives(0, false)?;
        if self.cursor.next().is_some() {
            return Err(invalid!("a `)` has no `(`"));
        }
        let mut expression = Expression::alternation(alternatives);
        // A level of groups is up to four of the tree, and stacked quantifiers and calls add more.
        if expression.depth() > 3 * MAX_NESTING {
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
                last_group = last_group.max(std::mem::replace(
                    &mut self.cursor.groups.opened,
                    first_group,
                ));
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

    fn group(&mut self, sequence: &mut Sequence, nesting: usize) -> Result<()> {
        self.end_run(sequence)?;
        let before = self.cursor.rest;
        self.cursor.next();
        let outer_flags = self.cursor.flags;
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
                sequence.push(
                    self.look_around(side, is_negated, nesting + 1)?,
                    Kind::Look(side),
                );
            }
            _ => {
                let had_choice = std::mem::take(&mut self.has_choice);
                let is_bare = matches!(opening, Opening::Plain)
                    && before.len() - self.cursor.rest.len() == "(?:".len();
                let mut body = self.body(&opening, nesting + 1)?;
                if !is_bare {
                    self.last_run = None;
                }
                // The alternatives of such a group are not those of a look-behind around it.
                if !is_bare && self.cursor.is_in_look_behind {
                    body = Expression::Sequence(vec![body]);
                }
                sequence.push(
                    body,
                    Kind::Group {
                        has_choice: self.has_choice,
                    },
                );
                self.has_choice |= had_choice;
            }
        }
        self.cursor.flags = outer_flags;
        Ok(())
    }

    fn body(&mut self, opening: &Opening, nesting: usize) -> Result<Expression> {
        self.cursor.groups.opened += usize::from(matches!(opening, Opening::Capture));
        let number = self.cursor.groups.opened;
        let body = Expression::alternation(
            self.alternatives(nesting, matches!(opening, Opening::BranchReset))?,
        );
        match opening {
            Opening::FlagsAroundRest => return Ok(body),
            Opening::Capture => self.remember(number, &body),
            _ => {}
        }
        self.close()?;
        Ok(if matches!(opening, Opening::Atomic) {
            body.atomic()
        } else {
            body
        })
    }

    fn close(&mut self) -> Result<()> {
        self.cursor
            .next()
            .map(drop)
            .ok_or_else(|| invalid!("a `(` is not closed"))
    }

    fn remember(&mut self, number: usize, body: &Expression) {
        if let Some(closed) = &mut self.closed
            && self.copied <= MAX_COPIED
        {
            self.copied += body.nodes();
            closed.entry(number).or_insert_with(|| body.clone());
        }
    }

    fn look_around(&mut self, side: Side, is_negated: bool, nesting: usize) -> Result<Expression> {
        let cursor = &mut self.cursor;
        let outer = (
            cursor.is_in_look_around,
            cursor.is_in_look_behind,
            cursor.is_in_negative_look_behind,
        );
        let had_choice = self.has_choice;
        let text = cursor.rest;
        cursor.is_in_look_around = true;
        cursor.is_in_look_behind = side == Side::Behind;
        cursor.is_in_negative_look_behind |= side == Side::Behind && is_negated;
        let alternatives = self.alternatives(nesting, false)?;
        self.close()?;
        let cursor = &mut self.cursor;
        (
            cursor.is_in_look_around,
            cursor.is_in_look_behind,
            cursor.is_in_negative_look_behind,
        ) = outer;
        self.has_choice = had_choice;
        cursor.look_behind_text = text;
        let body = match side {
            Side::Ahead => Expression::alternation(alternatives),
            Side::Behind => (self.syntax.look_behind)(cursor, alternatives)?,
        };
        Ok(body.looked_at(side, is_negated))
    }

    // Apart from `sequence`, so that deep nesting takes little stack.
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
                    parts
                        .into_iter()
                        .for_each(|part| sequence.push(part, Kind::Look(Side::Ahead)));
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
            Token::Char(code) => {
                sequence.run.push(code);
                sequence.last = Kind::Single;
            }
            Token::Text(codes) => {
                sequence.run.extend(codes);
                let is_empty = sequence.run.is_empty() && sequence.parts.is_empty();
                sequence.last = if is_empty {
                    Kind::Nothing
                } else {
                    Kind::Single
                };
            }
            Token::Set(set) | Token::FencedSet(set) => {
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

    fn called(&mut self, number: usize) -> Result<Expression> {
        let body = self.closed.as_ref().and_then(|closed| closed.get(&number));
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
            .filter(|(run, _)| *run == expression)
            .map(|(_, codes)| codes);
        let operand = Operand {
            expression,
            kind: sequence.last,
            run,
        };
        sequence.parts.push((self.syntax.repetition)(
            &mut self.cursor,
            operand,
            quantifier,
        )?);
        sequence.last = Kind::Repetition;
        sequence.repetitions += 1;
        self.has_choice |= !quantifier.count.is_exact();
        Ok(())
    }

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
            return Ok(Expression::concatenation(
                run.iter().map(|&code| cursor.just(code)).collect(),
            ));
        } else if let Some(caseless_run) = self.syntax.caseless_run {
            let expression = caseless_run(cursor, run)?;
            self.last_run = Some((expression.clone(), run.into()));
            return Ok(expression);
        }
        run.iter()
            .copied()
            .try_for_each(self.syntax.check_caseless)?;
        let case = (self.syntax.case)(
            cursor.flags,
            if run.len() == 1 {
                Spelling::Alone
            } else {
                Spelling::InRun
            },
        );
        Ok(Expression::concatenation(
            run.iter()
                .map(|&code| cursor.any_of(&case.fold(&CodePoints::just(code))))
                .collect(),
        ))
    }
}

fn too_deep(limit: usize) -> crate::PatternError {
    unsupported!("it is nested more than {limit} deep")
}
