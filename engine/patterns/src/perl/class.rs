//! Classes in brackets.

use super::cursor::Cursor;
use super::syntax::{Class, Dash, Place, Spelling, Syntax, Token};
use crate::error::{Result, invalid, unsupported};
use crate::flags::Flags;
use crate::unicode::CodePoints;

/// Classes nest by recursion, and nobody writes more than a few levels.
const MAX_NESTING: usize = 100;

/// What follows a `[` outside any class.
pub fn bracketed(cursor: &mut Cursor, syntax: &Syntax) -> Result<Token> {
    let class = ClassParser { cursor, syntax }.class(0)?;
    Ok(match syntax.classes.caseless {
        Some(caseless) if cursor.flags.has(Flags::CASELESS) => caseless(cursor, class),
        _ => Token::Set(class.matched()),
    })
}

enum Member {
    Char(u32),
    /// Several, of which the first can end a range and the last can start one.
    Text(Vec<u32>),
    Set {
        members: CodePoints,
        /// As in a [`Class`].
        cross_folding: CodePoints,
    },
    Nested(Class),
}

/// The members of a class, or of one operand of an intersection.
#[derive(Default)]
struct Union {
    chars: Vec<(u32, u32)>,
    ranges: Vec<(u32, u32)>,
    sets: Vec<CodePoints>,
    cross_folding_sets: Vec<CodePoints>,
    has_nested: bool,
    /// Whether it has a member that is no nested class.
    has_plain: bool,
}

impl Union {
    fn add(&mut self, member: Member) {
        match member {
            Member::Char(code) => self.chars.push((code, code)),
            Member::Text(codes) => self
                .chars
                .extend(codes.into_iter().map(|code| (code, code))),
            Member::Set {
                members,
                cross_folding,
            } => {
                self.sets.push(members);
                self.cross_folding_sets.push(cross_folding);
            }
            Member::Nested(class) => {
                self.has_nested = true;
                self.add(Member::Set {
                    members: class.members.negated_if(class.is_negated),
                    cross_folding: class.cross_folding.negated_if(class.is_negated),
                });
            }
        }
    }

    fn add_dash(&mut self) {
        self.add(Member::Char('-'.into()));
    }

    fn is_empty(&self) -> bool {
        self.chars.is_empty() && self.ranges.is_empty() && self.sets.is_empty()
    }
}

struct ClassParser<'a, 'c> {
    cursor: &'a mut Cursor<'c>,
    syntax: &'a Syntax,
}

impl ClassParser<'_, '_> {
    fn skip(&mut self) -> Result<()> {
        let cursor = &mut *self.cursor;
        if self.syntax.classes.has_gaps {
            return self.syntax.gaps.skip(cursor);
        }
        let skips_blanks = cursor.flags.has(Flags::EXTENDED_CLASSES);
        loop {
            let has_skipped = self.syntax.gaps.take_quote(cursor)
                || (skips_blanks && !cursor.is_quoting && (cursor.take(" ") || cursor.take("\t")));
            if !has_skipped {
                return Ok(());
            }
        }
    }

    /// Whether this is next, and is not quoted.
    fn is_at(&mut self, sign: &str) -> Result<bool> {
        self.skip()?;
        Ok(!self.cursor.is_quoting && self.cursor.is_at(sign))
    }

    fn take(&mut self, sign: &str) -> Result<bool> {
        Ok(self.is_at(sign)? && self.cursor.take(sign))
    }

    fn is_at_intersection(&mut self) -> Result<bool> {
        match (self.syntax.classes.intersection)(self.cursor.flags) {
            Some(sign) => self.is_at(sign),
            None => Ok(false),
        }
    }

    /// Reads from after a `[` to its `]`.
    fn class(&mut self, nesting: usize) -> Result<Class> {
        if nesting > MAX_NESTING {
            return Err(unsupported!(
                "classes are nested more than {MAX_NESTING} deep"
            ));
        }
        let is_negated = self.take_negation()?;

        let mut operands = vec![self.union(nesting, true)?];
        while !self.take("]")? {
            self.cursor.take("&&");
            if self.syntax.classes.may_nest {
                self.next_operand(&mut operands, nesting)?;
            } else {
                self.next_bracketed_operand(&mut operands, nesting)?;
            }
        }

        if self.cursor.flags.has(Flags::CASELESS) {
            for &(code, _) in operands.iter().flat_map(|operand| &operand.chars) {
                (self.syntax.check_caseless)(code)?;
            }
        }
        Ok(Class {
            is_negated,
            ..self.intersection(operands)
        })
    }

    /// Takes the `^` that negates a class, and tells whether it was there.
    fn take_negation(&mut self) -> Result<bool> {
        if !self.syntax.classes.has_gaps {
            return self.take("^");
        }
        // A `^` after skipped white space is a member, so no gaps are skipped here. Only an empty
        // quotation may stand before the `^` that negates.
        if self.syntax.gaps.has_quoting {
            while self.cursor.take("\\Q\\E") {}
        }
        Ok(self.cursor.take("^"))
    }

    /// Reads the members after an `&&`, in a dialect whose classes nest.
    fn next_operand(&mut self, operands: &mut Vec<Union>, nesting: usize) -> Result<()> {
        // Java gives `&&&`, an empty operand, and a middle operand that mixes classes with other
        // members each a meaning of its own, which no author intends.
        let is_mixed = |operand: &Union| operand.has_nested && operand.has_plain;
        let has_third_ampersand = self.is_at("&")?;
        let follows_mixed = operands.len() > 1 && operands.last().is_some_and(is_mixed);

        operands.push(self.union(nesting, false)?);
        if has_third_ampersand || follows_mixed || operands.iter().any(Union::is_empty) {
            return Err(unsupported!(
                "an `&&` needs members on each side, and brackets around those that are mixed with \
                 classes"
            ));
        }
        Ok(())
    }

    /// Reads the one class in brackets that follows an `&&` in a dialect whose classes do not nest.
    /// The members after it belong to the first operand again.
    fn next_bracketed_operand(&mut self, operands: &mut Vec<Union>, nesting: usize) -> Result<()> {
        self.cursor.take("[");
        let mut operand = Union::default();
        operand.add(Member::Nested(self.class(nesting + 1)?));
        operands.push(operand);
        self.members(&mut operands[0], nesting, false)
    }

    fn intersection(&self, operands: Vec<Union>) -> Class {
        let intersect = |all: Class, operand: Class| Class {
            members: all.members.intersection(&operand.members),
            cross_folding: all.cross_folding.intersection(&operand.cross_folding),
            ..all
        };
        let classes = operands.into_iter().map(|operand| self.finished(operand));
        classes.reduce(intersect).unwrap_or_default()
    }

    /// Joins the members, and folds their case unless the dialect does that for the whole class.
    fn finished(&self, union: Union) -> Class {
        let flags = self.cursor.flags;
        let folds_later = self.syntax.classes.caseless.is_some();
        let folded = |ranges, spelling| match CodePoints::from_ranges(ranges) {
            set if flags.has(Flags::CASELESS) && !folds_later => {
                (self.syntax.case)(flags, spelling).fold(&set)
            }
            set => set,
        };
        let listed =
            folded(union.chars, Spelling::Alone).union(&folded(union.ranges, Spelling::InRange));

        let with_listed =
            |sets: Vec<CodePoints>| sets.into_iter().chain([listed.clone()]).collect();
        let cross_folding = if folds_later {
            with_listed(union.cross_folding_sets)
        } else {
            CodePoints::default()
        };
        Class {
            members: with_listed(union.sets),
            cross_folding,
            is_negated: false,
        }
    }

    fn union(&mut self, nesting: usize, is_first: bool) -> Result<Union> {
        let mut union = Union::default();
        self.members(&mut union, nesting, is_first)?;
        Ok(union)
    }

    /// Reads as far as the `]` or the `&&` that ends them.
    fn members(&mut self, union: &mut Union, nesting: usize, is_first: bool) -> Result<()> {
        let mut bracket_is_member = is_first && !self.syntax.classes.may_be_empty;
        loop {
            if (!bracket_is_member && self.is_at("]")?) || self.is_at_intersection()? {
                return Ok(());
            }
            bracket_is_member = false;

            if union.has_nested && !is_first && self.syntax.classes.has_gaps && self.is_at("&")? {
                return Err(unsupported!("an `&` after a nested class needs a `\\`"));
            }
            let member = self.member(nesting)?;
            union.has_plain |= !matches!(member, Member::Nested(_));
            self.range_from(member, union, nesting)?;
        }
    }

    /// Adds a member, or the range that it starts.
    fn range_from(&mut self, member: Member, union: &mut Union, nesting: usize) -> Result<()> {
        let first = match member {
            Member::Char(first) => first,
            Member::Text(mut codes) => {
                let Some(first) = codes.pop() else {
                    return Ok(());
                };
                union.add(Member::Text(codes));
                first
            }
            set => {
                union.add(set);
                return self.dash_after_set(union, nesting);
            }
        };
        if !self.take_dash_of_range()? {
            union.add(Member::Char(first));
            return Ok(());
        }

        let (last, later) = match self.member(nesting)? {
            Member::Char(last) => (last, Vec::new()),
            Member::Text(mut codes) if !codes.is_empty() => (codes.remove(0), codes),
            set @ Member::Set { .. } if self.syntax.classes.has_dash_before_set => {
                union.add(Member::Char(first));
                union.add_dash();
                union.add(set);
                return Ok(());
            }
            _ => return Err(invalid!("a range in a class ends in a set")),
        };
        if last < first {
            return Err(invalid!("a range in a class runs backwards"));
        }
        union.ranges.push((first, last));
        self.range_from(Member::Text(later), union, nesting)
    }

    /// Takes a `-`, unless it is not there or has nothing after it that could end a range.
    fn take_dash_of_range(&mut self) -> Result<bool> {
        self.skip()?;
        let before = self.cursor.rest;
        if !self.take("-")? {
            return Ok(false);
        }

        let is_itself = if self.syntax.classes.has_gaps {
            while self.syntax.gaps.take_quote(self.cursor) {}
            !self.cursor.is_quoting && (self.cursor.is_at("]") || self.cursor.is_at("["))
        } else {
            self.is_at("]")? || (self.syntax.classes.may_nest && self.is_at_intersection()?)
        };
        if is_itself {
            self.cursor.rest = before;
        }
        Ok(!is_itself)
    }

    /// Deals with a `-` that follows a set, as in `[\d-x]`.
    fn dash_after_set(&mut self, union: &mut Union, nesting: usize) -> Result<()> {
        let dash = self.syntax.classes.dash_after_set;
        match dash {
            Dash::Refused if self.is_at_inner_dash() => Err(invalid!(
                "a range in a class starts with a set; for a hyphen, write `\\-`"
            )),
            Dash::Joining if self.take_dash_of_range()? => {
                union.add_dash();
                union.add(self.member(nesting)?);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Whether a `-` is next that is not quoted, and is not the last member of its operand.
    fn is_at_inner_dash(&self) -> bool {
        let cursor = &*self.cursor;
        let is_last = cursor.is_at("-]") || (self.syntax.classes.may_nest && cursor.is_at("-&&"));
        !cursor.is_quoting && cursor.is_at("-") && !is_last
    }

    fn nested(&mut self, nesting: usize) -> Result<Member> {
        let text = self.cursor.rest;
        let class = self.class(nesting)?;
        let written = &text[..text.len() - self.cursor.rest.len()];
        (self.syntax.classes.check_nested)(written)?;
        Ok(Member::Nested(class))
    }

    fn member(&mut self, nesting: usize) -> Result<Member> {
        self.skip()?;
        let Some(first) = self.cursor.next() else {
            return Err(invalid!("a `[` is not closed"));
        };
        let token = match first {
            '\\' if !self.cursor.is_quoting => (self.syntax.escape)(self.cursor, Place::InClass)?,
            '[' if !self.cursor.is_quoting => {
                match (self.syntax.classes.posix)(self.cursor, Place::InClass)? {
                    Some(token) => token,
                    None if self.syntax.classes.may_nest => return self.nested(nesting + 1),
                    None => Token::Char('['.into()),
                }
            }
            c => Token::Char(self.cursor.unit.code(c)),
        };
        match token {
            Token::Char(code) => Ok(Member::Char(code)),
            Token::Text(codes) => Ok(Member::Text(codes)),
            Token::Set(set) => Ok(Member::Set {
                members: set.clone(),
                cross_folding: set,
            }),
            Token::SetWithoutCrossFolding(set) => Ok(Member::Set {
                members: set,
                cross_folding: CodePoints::default(),
            }),
            Token::Anchor(_) | Token::Other(_) | Token::Call(_) => {
                Err(invalid!("this escape cannot stand in a class"))
            }
        }
    }
}
