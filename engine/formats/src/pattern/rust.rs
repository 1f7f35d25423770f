//! The syntax of the `regex` crate, through its own parser.

use nerode_automata::SymbolSet;
use regex_syntax::ParserBuilder;
use regex_syntax::ast::ErrorKind;
use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::assertions::Assertion;
use super::expression::{Expression, MAX_NESTING, Sets};

/// How a parsed pattern is to be understood.
#[derive(Clone, Copy)]
pub struct Dialect {
    /// Whether it is over bytes. Each stands for the character of the same number.
    pub bytes: bool,
    pub assertion: fn(Look) -> Assertion,
}

pub const RUST: Dialect = Dialect { bytes: false, assertion: Assertion::Rust };

/// A pattern's cause of error, and the byte at which it is.
pub type Flaw = (String, usize);

pub const BACK_REFERENCE: &str = "back-references are not regular, and are not supported";
pub const LOOK_AROUND: &str = "look-around (look-ahead or look-behind) is not supported";

pub fn parse(pattern: &str, dialect: Dialect, sets: &mut Sets) -> Result<Expression, Flaw> {
    let mut parser = ParserBuilder::new();
    parser.nest_limit(MAX_NESTING as u32).unicode(!dialect.bytes).utf8(!dialect.bytes);
    let hir = parser.build().parse(pattern).map_err(|error| match error {
        regex_syntax::Error::Parse(error) => {
            let cause = match error.kind() {
                ErrorKind::UnsupportedBackreference => BACK_REFERENCE.into(),
                ErrorKind::UnsupportedLookAround => LOOK_AROUND.into(),
                kind => kind.to_string(),
            };
            (cause, error.span().start.offset)
        }
        regex_syntax::Error::Translate(error) => (error.kind().to_string(), error.span().start.offset),
        other => (other.to_string(), 0),
    })?;
    Ok(lower(&hir, dialect, sets))
}

fn lower(hir: &Hir, dialect: Dialect, sets: &mut Sets) -> Expression {
    let mut one = |c: char| sets.any_of(SymbolSet::from_ranges([(c, c)]));
    match hir.kind() {
        HirKind::Empty => Expression::Sequence(Vec::new()),
        HirKind::Literal(literal) if dialect.bytes => {
            Expression::Sequence(literal.0.iter().map(|&byte| one(byte.into())).collect())
        }
        HirKind::Literal(literal) => {
            Expression::Sequence(String::from_utf8_lossy(&literal.0).chars().map(one).collect())
        }
        HirKind::Class(Class::Unicode(class)) if dialect.bytes && !class.is_ascii() => {
            // An alternation of byte strings that happen to be UTF-8 is folded into such a class.
            let encoded = |c: char| lower(&Hir::literal(c.to_string().into_bytes()), dialect, sets);
            Expression::Choice(
                class.iter().flat_map(|range| range.start()..=range.end()).map(encoded).collect(),
            )
        }
        HirKind::Class(Class::Unicode(class)) => {
            sets.any_of(SymbolSet::from_ranges(class.iter().map(|range| (range.start(), range.end()))))
        }
        HirKind::Class(Class::Bytes(class)) => sets.any_of(SymbolSet::from_ranges(
            class.iter().map(|range| (range.start().into(), range.end().into())),
        )),
        HirKind::Look(look) => Expression::Assert((dialect.assertion)(*look)),
        HirKind::Repetition(repetition) => {
            lower(&repetition.sub, dialect, sets).repeated(repetition.min, repetition.max)
        }
        HirKind::Capture(capture) => lower(&capture.sub, dialect, sets),
        HirKind::Concat(parts) => {
            Expression::Sequence(parts.iter().map(|part| lower(part, dialect, sets)).collect())
        }
        HirKind::Alternation(parts) => {
            Expression::Choice(parts.iter().map(|part| lower(part, dialect, sets)).collect())
        }
    }
}
