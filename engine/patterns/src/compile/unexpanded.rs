//! From a syntax tree to a language that keeps its `&`, `~` and counts as they are written.

use hashbrown::HashMap;
use nerode_automata::{Form, Language};

use crate::tree::{Expression, Sets, Tree};
use crate::unicode::{CodePoints, Unit};

/// A tree of up to this size, with its counts written out, becomes an automaton in under a
/// millisecond, so there is nothing to save.
const SMALL_SIZE: usize = 2048;

/// A tree whose counts multiply its size by no more than this is expanded too.
const SMALL_GROWTH: usize = 4;

/// The language of a tree whose automaton may be far larger than itself. A tree with anchors,
/// look-around or atomic groups has none.
pub fn language(tree: &Tree) -> Option<Language> {
    if !may_grow_much(&tree.expression) || tree.unit == Unit::Utf16 {
        return None;
    }
    let mut translation = Translation {
        sets: &tree.sets,
        known: HashMap::new(),
    };
    translation.of(&tree.expression)
}

fn may_grow_much(expression: &Expression) -> bool {
    let is_boolean = |part: &Expression| {
        matches!(
            part,
            Expression::Intersection(_) | Expression::Complement(_)
        )
    };
    expression.has(&is_boolean)
        || expression.size() > SMALL_SIZE.max(SMALL_GROWTH * expression.nodes())
}

struct Translation<'a> {
    sets: &'a Sets,
    /// The language of each set so far, which all its uses share.
    known: HashMap<usize, Language>,
}

impl Translation<'_> {
    /// `None` for a set with names, since a language is over characters.
    fn of_set(&mut self, number: usize) -> Option<Language> {
        let set = self.sets.get(number);
        if set.names().len() > 0 {
            return None;
        }
        let language = self
            .known
            .entry(number)
            .or_insert_with(|| Form::Character(set.clone()).into());
        Some(language.clone())
    }

    fn of(&mut self, expression: &Expression) -> Option<Language> {
        let mut parts = expression
            .parts()
            .iter()
            .map(|part| self.of(part))
            .collect::<Option<Vec<_>>>()?;
        Some(match expression {
            &Expression::Set(number) => self.of_set(number)?,
            Expression::Sequence(_) => Form::Concatenation(parts).into(),
            Expression::Choice(_) => Form::Union(parts).into(),
            Expression::Intersection(_) => Form::Intersection(parts).into(),
            Expression::Repeat { count, .. } => parts.pop()?.repeated(count.least, count.most),
            Expression::Complement(_) => {
                let any = Language::from(Form::Character(CodePoints::all().symbols()));
                any.repeated(0, None).difference(&parts[0])
            }
            Expression::Look { .. } | Expression::Atomic(_) | Expression::Fragment(_) => {
                return None;
            }
        })
    }
}
