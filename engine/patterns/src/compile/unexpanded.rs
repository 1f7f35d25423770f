//! From a syntax tree to a language that keeps its `&`, `~` and counts as they are written.

use hashbrown::HashMap;
use nerode_automata::{Form, Language};

use crate::tree::{Expression, Sets, Tree};
use crate::unicode::{CodePoints, Unit};

/// With its counts written out, a smaller tree becomes an automaton in under a millisecond.
const SMALL: usize = 2048;

/// The language of a tree whose automaton may be far larger than itself. A tree with anchors,
/// look-around or atomic groups has none.
pub fn language(
    Tree {
        expression,
        sets,
        unit,
    }: &Tree,
) -> Option<Language> {
    let is_boolean = |part: &Expression| {
        matches!(
            part,
            Expression::Intersection(_) | Expression::Complement(_)
        )
    };
    let grows =
        expression.has(&is_boolean) || expression.size() > SMALL.max(4 * expression.nodes());
    if !grows || *unit == Unit::Utf16 {
        return None;
    }
    Translation {
        sets,
        known: HashMap::new(),
    }
    .of(expression)
}

struct Translation<'a> {
    sets: &'a Sets,
    known: HashMap<usize, Language>,
}

impl Translation<'_> {
    fn of(&mut self, expression: &Expression) -> Option<Language> {
        let mut parts = expression
            .parts()
            .iter()
            .map(|part| self.of(part))
            .collect::<Option<Vec<_>>>()?;
        Some(match expression {
            &Expression::Set(number) => {
                let set = Some(self.sets.get(number)).filter(|set| set.names().len() == 0)?;
                self.known
                    .entry(number)
                    .or_insert_with(|| Form::Character(set.clone()).into())
                    .clone()
            }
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
