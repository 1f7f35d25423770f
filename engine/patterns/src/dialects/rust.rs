//! The `regex` crate, through its own parser, and look-around on top of that.
//!
//! That parser refuses look-around. So each look-around that it stops at is rewritten as a plain
//! group of the same length, and the pattern is parsed again. In the tree, that group is then named
//! by its opening, such as `?<=`. No pattern can give a group such a name.

use std::sync::LazyLock;

use nerode_automata::SymbolSet;
use regex_syntax::ast::parse::ParserBuilder;
use regex_syntax::ast::{self, Ast, ClassSet, ClassSetItem, ErrorKind};
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{Class, Hir, HirKind, Look, LookSet};

use super::common;
use crate::error::{PatternError, Result, back_reference, invalid};
use crate::flags::{FlagTable, Flags};
use crate::tree::anchors::{self, between, edge};
use crate::tree::{Expression, MAX_NESTING, Sets, Side};
use crate::unicode::{CodePoints, of_regex_crate};

/// Unicode is on from the start, and being lazy changes nothing without atomic groups.
pub const FLAGS: &FlagTable = &[
    ('i', Flags::CASELESS),
    ('m', Flags::MULTILINE),
    ('s', Flags::DOT_ALL),
    ('x', Flags::EXTENDED),
    ('R', Flags::CRLF),
    ('U', Flags::NONE),
    ('u', Flags::NONE),
];

pub static WORD: LazyLock<CodePoints> =
    LazyLock::new(|| of_regex_crate(r"\w").expect("it is a class"));

/// Each opening of a look-around, and the empty group that overwrites it. Both are equally long, so
/// errors keep their positions.
const OPENINGS: [(&str, &str); 4] = [("?=", "()"), ("?!", "()"), ("?<=", "(|)"), ("?<!", "(|)")];

/// The crate's own limit.
const NESTING: u32 = 250;

/// A group that was a look-around before it was rewritten.
struct LookAround {
    /// The offset of its `(`.
    start: usize,
    opening: &'static str,
}

/// `is_strict` refuses all that the crate refuses, which includes look-around.
pub fn parse(pattern: &str, flags: Flags, is_strict: bool, sets: &mut Sets) -> Result<Expression> {
    let (text, tree) = parse_syntax(pattern, flags, is_strict)?;
    let mut translator = TranslatorBuilder::new()
        .case_insensitive(flags.has(Flags::CASELESS))
        .multi_line(flags.has(Flags::MULTILINE))
        .dot_matches_new_line(flags.has(Flags::DOT_ALL))
        .crlf(flags.has(Flags::CRLF))
        .build();
    match translator.translate(&text, &tree) {
        Ok(hir) => Ok(lower(&hir, sets)),
        Err(error) => Err(invalid!("{}", error.kind()).at_byte(pattern, error.span().start.offset)),
    }
}

/// The pattern with its look-arounds rewritten, and the tree of that text.
fn parse_syntax(pattern: &str, flags: Flags, is_strict: bool) -> Result<(String, Ast)> {
    let mut parser = ParserBuilder::new();
    parser.nest_limit(if is_strict {
        NESTING
    } else {
        MAX_NESTING as u32
    });
    parser.ignore_whitespace(flags.has(Flags::EXTENDED));

    let mut text = pattern.to_owned();
    let mut looks = Vec::new();
    loop {
        let error = match parser.build().parse(&text) {
            Ok(mut tree) => {
                amend(&mut tree, &looks);
                return Ok((text, tree));
            }
            Err(error) => error,
        };
        let start = error.span().start.offset;
        let end = error.span().end.offset;
        let is_allowed = !is_strict && *error.kind() == ErrorKind::UnsupportedLookAround;
        match OPENINGS
            .iter()
            .find(|(opening, _)| text[..end].ends_with(opening))
        {
            Some(&(opening, filler)) if is_allowed => {
                text.replace_range(end - filler.len()..end, filler);
                looks.push(LookAround { start, opening });
            }
            _ => return Err(reworded(error.kind(), &text[start..]).at_byte(pattern, start)),
        }
    }
}

/// Nerode's error for one of the crate's. `rest` is the pattern from where it was found.
fn reworded(kind: &ErrorKind, rest: &str) -> PatternError {
    match kind {
        ErrorKind::UnsupportedBackreference if is_octal(rest) => {
            invalid!("Rust's syntax has no octal escapes; write `\\x` and two hexadecimal digits")
        }
        ErrorKind::UnsupportedBackreference => back_reference(),
        _ => invalid!("{kind}"),
    }
}

/// Whether other engines would take an escape for octal, and not for the number of a group.
fn is_octal(escape: &str) -> bool {
    matches!(
        escape.as_bytes(),
        [_, b'0', ..] | [_, b'1'..=b'3', b'0'..=b'7', b'0'..=b'7', ..]
    )
}

/// Names the groups that were look-arounds, and rewrites the negations that the crate gets wrong.
fn amend(tree: &mut Ast, looks: &[LookAround]) {
    match tree {
        Ast::Group(group) => {
            if let Ok(found) =
                looks.binary_search_by_key(&group.span.start.offset, |look| look.start)
            {
                let name = ast::CaptureName {
                    span: group.span,
                    name: looks[found].opening.into(),
                    index: 0,
                };
                group.kind = ast::GroupKind::CaptureName {
                    starts_with_p: true,
                    name,
                };
            }
            amend(&mut group.ast, looks);
        }
        Ast::Repetition(repetition) => amend(&mut repetition.ast, looks),
        Ast::Concat(concat) => concat.asts.iter_mut().for_each(|part| amend(part, looks)),
        Ast::Alternation(choice) => choice.asts.iter_mut().for_each(|part| amend(part, looks)),
        Ast::ClassBracketed(class) => _ = rewrite_class(class),
        _ => {}
    }
}

/// Turns each `[^x]` into `[\s\S--x]` if `x` may reach the surrogates, since the crate's negation
/// wrongly finds a gap between U+D7FF and U+E000. Tells whether the class may reach them.
fn rewrite_class(class: &mut ast::ClassBracketed) -> bool {
    let may_reach_surrogates = rewrite_set(&mut class.kind);
    if may_reach_surrogates && class.negated {
        let span = class.span;
        let excluded =
            std::mem::replace(&mut class.kind, ClassSet::Item(ClassSetItem::Empty(span)));
        class.kind = all_but(excluded, span);
        class.negated = false;
    }
    may_reach_surrogates
}

/// Like [`rewrite_class`], for what stands between the brackets.
fn rewrite_set(set: &mut ClassSet) -> bool {
    match set {
        ClassSet::Item(item) => rewrite_item(item),
        ClassSet::BinaryOp(operation) => {
            let left = rewrite_set(&mut operation.lhs);
            let right = rewrite_set(&mut operation.rhs);
            left || right
        }
    }
}

/// Like [`rewrite_class`], for a member.
fn rewrite_item(item: &mut ClassSetItem) -> bool {
    match item {
        ClassSetItem::Bracketed(class) => rewrite_class(class),
        ClassSetItem::Union(union) => {
            let mut may_reach_surrogates = false;
            for item in &mut union.items {
                may_reach_surrogates |= rewrite_item(item);
            }
            may_reach_surrogates
        }
        ClassSetItem::Literal(last) | ClassSetItem::Range(ast::ClassSetRange { end: last, .. }) => {
            last.c >= '\u{d7ff}'
        }
        other => matches!(other, ClassSetItem::Unicode(_)),
    }
}

/// `\s\S--excluded`.
fn all_but(excluded: ClassSet, span: ast::Span) -> ClassSet {
    let space = |negated| {
        ClassSetItem::Perl(ast::ClassPerl {
            span,
            kind: ast::ClassPerlKind::Space,
            negated,
        })
    };
    let everything = ClassSet::union(ast::ClassSetUnion {
        span,
        items: vec![space(false), space(true)],
    });
    ClassSet::BinaryOp(ast::ClassSetBinaryOp {
        span,
        kind: ast::ClassSetBinaryOpKind::Difference,
        lhs: everything.into(),
        rhs: excluded.into(),
    })
}

/// From the crate's tree to Nerode's.
fn lower(hir: &Hir, sets: &mut Sets) -> Expression {
    match hir.kind() {
        HirKind::Empty => Expression::EMPTY_WORD,
        HirKind::Literal(literal) => Expression::Sequence(
            String::from_utf8_lossy(&literal.0)
                .chars()
                .map(|c| sets.just(c))
                .collect(),
        ),
        HirKind::Class(Class::Unicode(class)) => sets.any_of(CodePoints::from(class).symbols()),
        HirKind::Class(Class::Bytes(class)) => sets.any_of(SymbolSet::from_ranges(
            class
                .iter()
                .map(|range| (range.start().into(), range.end().into())),
        )),
        HirKind::Look(look) => anchor(*look, sets),
        HirKind::Repetition(repetition) => {
            lower(&repetition.sub, sets).repeated(repetition.min, repetition.max)
        }
        HirKind::Capture(capture) => {
            let body = lower(&capture.sub, sets);
            match capture.name.as_deref() {
                Some("?=") => body.present(Side::Ahead),
                Some("?!") => body.absent(Side::Ahead),
                Some("?<=") => body.present(Side::Behind),
                Some("?<!") => body.absent(Side::Behind),
                _ => body,
            }
        }
        HirKind::Concat(parts) => {
            Expression::Sequence(parts.iter().map(|part| lower(part, sets)).collect())
        }
        HirKind::Alternation(parts) => {
            Expression::Choice(parts.iter().map(|part| lower(part, sets)).collect())
        }
    }
}

fn anchor(look: Look, sets: &mut Sets) -> Expression {
    static ASCII_WORD: LazyLock<CodePoints> = LazyLock::new(|| CodePoints::listed(common::WORD));
    let word = if LookSet::singleton(look).contains_word_unicode() {
        &WORD
    } else {
        &ASCII_WORD
    };
    let crlf = |side, sets: &mut Sets| {
        let outside = anchors::outside_crlf(sets);
        Expression::Sequence(vec![edge(side, "\r\n", sets), outside])
    };
    match look {
        Look::Start => anchors::text_start(sets),
        Look::End => anchors::text_end(sets),
        Look::StartLF => edge(Side::Behind, "\n", sets),
        Look::EndLF => edge(Side::Ahead, "\n", sets),
        Look::StartCRLF => crlf(Side::Behind, sets),
        Look::EndCRLF => crlf(Side::Ahead, sets),
        Look::WordAscii | Look::WordUnicode => anchors::word_boundary(word, false, sets),
        Look::WordAsciiNegate | Look::WordUnicodeNegate => anchors::word_boundary(word, true, sets),
        Look::WordStartAscii | Look::WordStartUnicode => {
            between(&anchors::one_of(word, sets), false, true)
        }
        Look::WordEndAscii | Look::WordEndUnicode => {
            between(&anchors::one_of(word, sets), true, false)
        }
        Look::WordStartHalfAscii | Look::WordStartHalfUnicode => {
            anchors::one_of(word, sets).absent(Side::Behind)
        }
        Look::WordEndHalfAscii | Look::WordEndHalfUnicode => {
            anchors::one_of(word, sets).absent(Side::Ahead)
        }
    }
}

/// Roughly the memory for the Unicode classes of a pattern. The library copies a class for each
/// use.
pub fn footprint(text: &str) -> usize {
    /// The largest have some 800 ranges.
    const BYTES_OF_CLASS: usize = 6400;
    let is_class = |pair: &&[u8]| matches!(pair, [b'\\', b'p' | b'P' | b'w' | b'W']);
    BYTES_OF_CLASS * text.as_bytes().windows(2).filter(is_class).count()
}
