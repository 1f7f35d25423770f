//! The syntax of the `regex` crate, through its own parser, and look-around on top of that.
//!
//! The parser refuses look-around. So each one that it stops at is rewritten as a plain group of the
//! same length, and in the tree that group gets its opening as its name, which no pattern can give it.

use nerode_automata::SymbolSet;
use regex_syntax::ast::parse::ParserBuilder;
use regex_syntax::ast::{self, Ast, ClassSet, ClassSetItem, ErrorKind};
use regex_syntax::hir::translate::Translator;
use regex_syntax::hir::{Class, Hir, HirKind};

use super::anchors::anchor;
use super::characters;
use super::expression::{BACK_REFERENCE, Expression, Flaw, MAX_NESTING, Sets, Side};

/// Each opening of a look-around, and an empty group of the same length to stand in for its end.
const OPENINGS: [(&str, &str); 4] = [("?=", "()"), ("?!", "()"), ("?<=", "(|)"), ("?<!", "(|)")];

pub fn parse(pattern: &str, sets: &mut Sets) -> Result<Expression, Flaw> {
    let (mut text, mut looks) = (pattern.to_owned(), Vec::new());
    let mut tree = loop {
        let error = match ParserBuilder::new().nest_limit(MAX_NESTING as u32).build().parse(&text) {
            Ok(tree) => break tree,
            Err(error) => error,
        };
        let (start, end) = (error.span().start.offset, error.span().end.offset);
        match (error.kind(), OPENINGS.iter().find(|opening| text[..end].ends_with(opening.0))) {
            (ErrorKind::UnsupportedLookAround, Some(&(opening, filler))) => {
                text.replace_range(end - filler.len()..end, filler);
                looks.push((start, opening));
            }
            (ErrorKind::UnsupportedBackreference, _) => return Err((BACK_REFERENCE.into(), start)),
            (kind, _) => return Err((kind.to_string(), start)),
        }
    };
    amend(&mut tree, &looks);
    let hir = Translator::new().translate(&text, &tree);
    Ok(lower(&hir.map_err(|error| (error.kind().to_string(), error.span().start.offset))?, sets))
}

/// Names the groups that are look-arounds, which start at these offsets, and mends the classes.
fn amend(tree: &mut Ast, looks: &[(usize, &str)]) {
    match tree {
        Ast::Group(group) => {
            if let Ok(found) = looks.binary_search_by_key(&group.span.start.offset, |look| look.0) {
                let name = ast::CaptureName { span: group.span, name: looks[found].1.into(), index: 0 };
                group.kind = ast::GroupKind::CaptureName { starts_with_p: true, name };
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
            ClassSet::BinaryOp(operation) => within_set(&mut operation.lhs) | within_set(&mut operation.rhs),
        }
    }
    fn within_item(item: &mut ClassSetItem) -> bool {
        match item {
            ClassSetItem::Bracketed(class) => subtract_instead(class),
            ClassSetItem::Union(union) => {
                union.items.iter_mut().fold(false, |any, item| any | within_item(item))
            }
            ClassSetItem::Literal(last) | ClassSetItem::Range(ast::ClassSetRange { end: last, .. }) => {
                last.c >= '\u{d7ff}'
            }
            other => matches!(other, ClassSetItem::Unicode(_)),
        }
    }
    let is_wide = within_set(&mut class.kind);
    if is_wide && std::mem::take(&mut class.negated) {
        let span = class.span;
        let half =
            |negated| ClassSetItem::Perl(ast::ClassPerl { span, kind: ast::ClassPerlKind::Space, negated });
        let everything = ClassSet::union(ast::ClassSetUnion { span, items: vec![half(false), half(true)] });
        let excluded = std::mem::replace(&mut class.kind, ClassSet::Item(ClassSetItem::Empty(span)));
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
        HirKind::Literal(literal) => {
            Expression::Sequence(String::from_utf8_lossy(&literal.0).chars().map(|c| sets.just(c)).collect())
        }
        HirKind::Class(Class::Unicode(class)) => sets.any_of(characters::symbols(class)),
        HirKind::Class(Class::Bytes(class)) => sets.any_of(SymbolSet::from_ranges(
            class.iter().map(|range| (range.start().into(), range.end().into())),
        )),
        HirKind::Look(look) => anchor(*look, sets),
        HirKind::Repetition(repetition) => {
            lower(&repetition.sub, sets).repeated(repetition.min, repetition.max)
        }
        HirKind::Capture(capture) => match (lower(&capture.sub, sets), capture.name.as_deref()) {
            (body, Some(opening)) if opening.starts_with('?') => body.looked_at(
                if opening.contains('<') { Side::Behind } else { Side::Ahead },
                opening.ends_with('!'),
            ),
            (body, _) => body,
        },
        HirKind::Concat(parts) => Expression::Sequence(parts.iter().map(|part| lower(part, sets)).collect()),
        HirKind::Alternation(parts) => {
            Expression::Choice(parts.iter().map(|part| lower(part, sets)).collect())
        }
    }
}
