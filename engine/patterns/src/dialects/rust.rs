//! The `regex` crate, through its own parser, and look-around on top of that.
//!
//! The parser refuses look-around. So each one that it stops at is rewritten as a plain group of the
//! same length, and in the tree that group gets its opening as its name, which no pattern can give it.

use std::sync::LazyLock;

use nerode_automata::SymbolSet;
use regex_syntax::ast::parse::ParserBuilder;
use regex_syntax::ast::{self, Ast, ClassSet, ClassSetItem, ErrorKind};
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{Class, Hir, HirKind, Look, LookSet};

use crate::error::{Result, back_reference, invalid};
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

/// Each opening of a look-around, and an empty group of the same length to stand in for its end.
const OPENINGS: [(&str, &str); 4] = [("?=", "()"), ("?!", "()"), ("?<=", "(|)"), ("?<!", "(|)")];

/// The crate's own limit.
const NESTING: u32 = 250;

/// `is_strict` refuses all that the crate does, look-around among it.
pub fn parse(pattern: &str, flags: Flags, is_strict: bool, sets: &mut Sets) -> Result<Expression> {
    let mut parser = ParserBuilder::new();
    parser.nest_limit(if is_strict {
        NESTING
    } else {
        MAX_NESTING as u32
    });
    parser.ignore_whitespace(flags.has(Flags::EXTENDED));
    let mut text = pattern.to_owned();
    let mut looks = Vec::new();
    let mut tree = loop {
        let error = match parser.build().parse(&text) {
            Ok(tree) => break tree,
            Err(error) => error,
        };
        let (start, end) = (error.span().start.offset, error.span().end.offset);
        let cause = match (
            error.kind(),
            OPENINGS
                .iter()
                .find(|opening| text[..end].ends_with(opening.0)),
        ) {
            (ErrorKind::UnsupportedLookAround, Some(&(opening, filler))) if !is_strict => {
                text.replace_range(end - filler.len()..end, filler);
                looks.push((start, opening));
                continue;
            }
            (ErrorKind::UnsupportedBackreference, _) if is_octal(&text[start..]) => {
                invalid!(
                    "Rust's syntax has no octal escapes; write `\\x` and two hexadecimal digits"
                )
            }
            (ErrorKind::UnsupportedBackreference, _) => back_reference(),
            (kind, _) => invalid!("{kind}"),
        };
        return Err(cause.at_byte(pattern, start));
    };
    amend(&mut tree, &looks);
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

/// Whether other engines would take an escape for octal, and not for the number of a group.
fn is_octal(escape: &str) -> bool {
    matches!(
        escape.as_bytes(),
        [_, b'0', ..] | [_, b'1'..=b'3', b'0'..=b'7', b'0'..=b'7', ..]
    )
}

/// Names the groups that are look-arounds, which start at these offsets, and mends the classes.
fn amend(tree: &mut Ast, looks: &[(usize, &str)]) {
    match tree {
        Ast::Group(group) => {
            if let Ok(found) = looks.binary_search_by_key(&group.span.start.offset, |look| look.0) {
                let name = ast::CaptureName {
                    span: group.span,
                    name: looks[found].1.into(),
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
        Ast::ClassBracketed(class) => _ = subtract_instead(class),
        _ => {}
    }
}

/// Turns `[^x]` into `[\s\S--x]` if `x` may reach the surrogates, and tells whether it may. The
/// crate's negation finds a gap between U+D7FF and U+E000.
fn subtract_instead(class: &mut ast::ClassBracketed) -> bool {
    fn within_set(set: &mut ClassSet) -> bool {
        match set {
            ClassSet::Item(item) => within_item(item),
            ClassSet::BinaryOp(operation) => {
                within_set(&mut operation.lhs) | within_set(&mut operation.rhs)
            }
        }
    }
    fn within_item(item: &mut ClassSetItem) -> bool {
        match item {
            ClassSetItem::Bracketed(class) => subtract_instead(class),
            ClassSetItem::Union(union) => union
                .items
                .iter_mut()
                .fold(false, |any, item| any | within_item(item)),
            ClassSetItem::Literal(last)
            | ClassSetItem::Range(ast::ClassSetRange { end: last, .. }) => last.c >= '\u{d7ff}',
            other => matches!(other, ClassSetItem::Unicode(_)),
        }
    }
    let is_wide = within_set(&mut class.kind);
    if is_wide && std::mem::take(&mut class.negated) {
        let span = class.span;
        let half = |negated| {
            ClassSetItem::Perl(ast::ClassPerl {
                span,
                kind: ast::ClassPerlKind::Space,
                negated,
            })
        };
        let everything = ClassSet::union(ast::ClassSetUnion {
            span,
            items: vec![half(false), half(true)],
        });
        let excluded =
            std::mem::replace(&mut class.kind, ClassSet::Item(ClassSetItem::Empty(span)));
        let kind = ast::ClassSetBinaryOpKind::Difference;
        class.kind = ClassSet::BinaryOp(ast::ClassSetBinaryOp {
            span,
            kind,
            lhs: everything.into(),
            rhs: excluded.into(),
        });
    }
    is_wide
}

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
        HirKind::Capture(capture) => match (lower(&capture.sub, sets), capture.name.as_deref()) {
            (body, Some(opening)) if opening.starts_with('?') => body.looked_at(
                if opening.contains('<') {
                    Side::Behind
                } else {
                    Side::Ahead
                },
                opening.ends_with('!'),
            ),
            (body, _) => body,
        },
        HirKind::Concat(parts) => {
            Expression::Sequence(parts.iter().map(|part| lower(part, sets)).collect())
        }
        HirKind::Alternation(parts) => {
            Expression::Choice(parts.iter().map(|part| lower(part, sets)).collect())
        }
    }
}

fn anchor(look: Look, sets: &mut Sets) -> Expression {
    static ASCII_WORD: LazyLock<CodePoints> = LazyLock::new(|| CodePoints::listed("0-9A-Z_a-z"));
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

/// Roughly the memory for the Unicode classes of a pattern. The library copies a class for each use.
pub fn footprint(text: &str) -> usize {
    /// The largest have some 800 ranges.
    const BYTES_OF_CLASS: usize = 6400;
    let is_class = |pair: &&[u8]| matches!(pair, [b'\\', b'p' | b'P' | b'w' | b'W']);
    BYTES_OF_CLASS * text.as_bytes().windows(2).filter(is_class).count()
}
