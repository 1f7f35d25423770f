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
    Ok(
        match syntax
            .classes
            .caseless
            .filter(|_| cursor.flags.has(Flags::CASELESS))
        {
            Some(caseless) => caseless(cursor, class),
            None => Token::Set(class.members.negated_if(class.is_negated)),
        },
    )
}

enum Member {
    Char(u32),
    /// Several, of which the first can end a range and the last can start one.
    Text(Vec<u32>),
    /// With those of its characters that are not fenced.
    Set(CodePoints, CodePoints),
    Nested(Class),
}

/// The members of a class, or of one operand of an intersection.
#[derive(Default)]
struct Union {
    chars: Vec<(u32, u32)>,
    ranges: Vec<(u32, u32)>,
    sets: Vec<CodePoints>,
    unfenced_sets: Vec<CodePoints>,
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
            Member::Set(set, unfenced) => {
                self.sets.push(set);
                self.unfenced_sets.push(unfenced);
            }
            Member::Nested(Class {
                members,
                unfenced,
                is_negated,
            }) => {
                self.has_nested = true;
                self.add(Member::Set(
                    members.negated_if(is_negated),
                    unfenced.negated_if(is_negated),
                ));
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
        while self.syntax.gaps.take_quote(cursor)
            || (skips_blanks && !cursor.is_quoting && (cursor.take(" ") || cursor.take("\t")))
        {
        }
        Ok(())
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
        (self.syntax.classes.intersection)(self.cursor.flags)
            .map_or(Ok(false), |sign| self.is_at(sign))
    }

    fn class(&mut self, nesting: usize) -> Result<Class> {
        if nesting > MAX_NESTING {
            return Err(unsupported!(
                "classes are nested more than {MAX_NESTING} deep"
            ));
        }
        // Where white space is skipped, a `^` after it is itself. An empty quotation is not even that.
        while self.syntax.classes.has_gaps
            && self.syntax.gaps.has_quoting
            && self.cursor.take("\\Q\\E")
        {}
        let is_negated = if self.syntax.classes.has_gaps {
            self.cursor.take("^")
        } else {
            self.take("^")?
        };
        let mut operands = vec![self.union(nesting, true)?];
        while !self.take("]")? {
            self.cursor.take("&&");
            if !self.syntax.classes.may_nest {
                // Only one class in brackets follows, and then the members go on.
                self.cursor.take("[");
                let mut bound = Union::default();
                bound.add(Member::Nested(self.class(nesting + 1)?));
                operands.push(bound);
                self.members(&mut operands[0], nesting, false)?;
                continue;
            }
            // Java reads each of these in a way of its own, which nobody means.
            let is_mixed = |operand: &Union| operand.has_nested && operand.has_plain;
            let is_odd =
                self.is_at("&")? || (operands.len() > 1 && operands.last().is_some_and(is_mixed));
            operands.push(self.union(nesting, false)?);
            if is_odd || operands.iter().any(Union::is_empty) {
                return Err(unsupported!(
                    "an `&&` needs members on each side, and brackets around those that are mixed with classes"
                ));
            }
        }
        if self.cursor.flags.has(Flags::CASELESS) {
            let mut chars = operands.iter().flat_map(|operand| &operand.chars);
            chars.try_for_each(|&(code, _)| (self.syntax.check_caseless)(code))?;
        }
        let intersect = |all: Class, operand: Class| Class {
            members: all.members.intersection(&operand.members),
            unfenced: all.unfenced.intersection(&operand.unfenced),
            ..all
        };
        let class = operands
            .into_iter()
            .map(|operand| self.finished(operand))
            .reduce(intersect);
        Ok(Class {
            is_negated,
            ..class.unwrap_or_default()
        })
    }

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
        let unfenced = if folds_later {
            with_listed(union.unfenced_sets)
        } else {
            CodePoints::default()
        };
        Class {
            members: with_listed(union.sets),
            unfenced,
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
        let mut takes_bracket = is_first && !self.syntax.classes.may_be_empty;
        while (std::mem::take(&mut takes_bracket) || !self.is_at("]")?)
            && !self.is_at_intersection()?
        {
            if union.has_nested && !is_first && self.syntax.classes.has_gaps && self.is_at("&")? {
                return Err(unsupported!("an `&` after a nested class needs a `\\`"));
            }
            let member = self.member(nesting)?;
            union.has_plain |= !matches!(member, Member::Nested(_));
            self.range_from(member, union, nesting)?;
        }
        Ok(())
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
            set @ Member::Set(..) if self.syntax.classes.has_dash_before_set => {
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

    fn dash_after_set(&mut self, union: &mut Union, nesting: usize) -> Result<()> {
        let dash = self.syntax.classes.dash_after_set;
        match dash {
            Dash::Refused
                if !self.cursor.is_quoting
                    && self.cursor.is_at("-")
                    && !self.cursor.is_at("-]") =>
            {
                let before_intersection = self.syntax.classes.may_nest && self.cursor.is_at("-&&");
                if before_intersection {
                    Ok(())
                } else {
                    Err(invalid!(
                        "a range in a class starts with a set; for a hyphen, write `\\-`"
                    ))
                }
            }
            Dash::Joining if self.take_dash_of_range()? => {
                union.add_dash();
                union.add(self.member(nesting)?);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn nested(&mut self, nesting: usize) -> Result<Member> {
        let text = self.cursor.rest;
        let class = self.class(nesting)?;
        (self.syntax.classes.check_nested)(&text[..text.len() - self.cursor.rest.len()])?;
        Ok(Member::Nested(class))
    }

    fn member(&mut self, nesting: usize) -> Result<Member> {
        self.skip()?;
        let token = match self
            .cursor
            .next()
            .ok_or_else(|| invalid!("a `[` is not closed"))?
        {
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
            Token::Set(set) => Ok(Member::Set(set.clone(), set)),
            Token::FencedSet(set) => Ok(Member::Set(set, CodePoints::default())),
            Token::Anchor(_) | Token::Other(_) | Token::Call(_) => {
                Err(invalid!("this escape cannot stand in a class"))
            }
        }
    }
}
