//! One automaton of a file, by the name under which it is printed: `rules.pcre:3` or `two.mata#2`.

use std::borrow::Cow;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use nerode_automata::Limits;

use crate::files::File;
use crate::{Item, Origin, Piece, Problem, tiny_records};

/// Which automaton of a file is meant. Both count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Part {
    /// The one that starts on this line.
    Line(u64),
    /// The one with this number.
    Number(u64),
}

impl Part {
    /// The file and the part that a path stands for, if it is of that form.
    pub(super) fn of(path: &Path) -> Option<(PathBuf, Self)> {
        let text = path.to_str()?;
        let (file, suffix) = text.split_at(text.rfind([':', '#'])?);
        let number = suffix[1..].parse().ok().filter(|_| !suffix.contains('+'))?;
        Some((
            file.into(),
            if suffix.starts_with(':') {
                Self::Line(number)
            } else {
                Self::Number(number)
            },
        ))
    }

    fn is_at(self, origin: &Origin) -> bool {
        match self {
            Self::Line(line) => origin.line == Some(line),
            Self::Number(number) => origin.index + 1 == number,
        }
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, ":{line}"),
            Self::Number(number) => write!(f, "#{number}"),
        }
    }
}

/// Reads a file as far as one part.
pub(super) struct Selection(pub Arc<File>, pub Part);

impl Selection {
    fn printed(&self) -> String {
        format!("{}{}", self.0.name, self.1)
    }

    fn is_about(&self, problem: &Problem) -> bool {
        problem.name == self.printed()
            || (self.1 == Part::Number(1) && problem.name == *self.0.name)
    }
}

impl Piece for Selection {
    fn size(&self) -> usize {
        4096
    }

    fn progress(&self) -> u64 {
        self.0.size.unwrap_or(0)
    }

    fn name(&self) -> Option<Cow<'_, str>> {
        Some(self.printed().into())
    }

    fn load(&self, limits: &Limits) -> Vec<Item> {
        let Self(file, part) = self;
        let (Part::Line(number) | Part::Number(number)) = *part;
        let (mut items, mut other_failure) = (Vec::new(), None);
        let pieces = file
            .clone()
            .stream()
            .filter(|piece| piece.origin().is_none_or(|origin| part.is_at(&origin)));
        for item in pieces.flat_map(|piece| piece.load(&limits.restarted())) {
            let found = match item {
                Item::Record(record) => part
                    .is_at(&record.identity.origin)
                    .then_some(Item::Record(record)),
                Item::Language(named) => part
                    .is_at(&named.identity.origin)
                    .then_some(Item::Language(named)),
                Item::Tiny(origin, batch)
                    if (origin.index..=origin.index + batch.items().len() as u64)
                        .contains(&number) =>
                {
                    tiny_records(&origin, &batch)
                        .find(|record| part.is_at(&record.identity.origin))
                        .map(Item::Record)
                }
                Item::Failed(problem) if self.is_about(&problem) || problem.wants_memory() => {
                    Some(Item::Failed(problem))
                }
                // What is lost with the rest of the file is named by the file.
                Item::Failed(problem) if !problem.name.starts_with(&format!("{}:", file.name)) => {
                    other_failure.replace(problem).and(None)
                }
                Item::Warning(problem)
                    if self.is_about(&problem)
                        || (problem.name == *file.name && problem.line.is_none()) =>
                {
                    items.push(Item::Warning(problem));
                    None
                }
                _ => None,
            };
            if found.is_some() {
                items.extend(found);
                return items;
            }
        }
        let missing = match part {
            Part::Line(_) => "no automaton starts on that line",
            Part::Number(_) => "the file has no automaton with that number",
        };
        vec![Item::Failed(
            other_failure.unwrap_or_else(|| Problem::new(self.printed(), missing)),
        )]
    }
}
