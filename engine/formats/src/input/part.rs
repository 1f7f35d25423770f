//! One automaton of a file, by the name under which it is printed: `rules.pcre:3` or `two.mata#2`.

use std::borrow::Cow;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use nerode_automata::{Limits, TinyBatch};

use crate::files::File;
use crate::{Item, Origin, Piece, Problem, Record, tiny_records};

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
        // Parsing would accept a sign, which no printed name has.
        if suffix.contains('+') {
            return None;
        }
        let number = suffix[1..].parse().ok()?;
        let part = if suffix.starts_with(':') {
            Self::Line(number)
        } else {
            Self::Number(number)
        };
        Some((file.into(), part))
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

/// The size that a [`Selection`] counts for. Nothing of its file is held until it is loaded.
const SELECTION_SIZE: usize = 4096;

/// Reads a file as far as one part.
pub(super) struct Selection {
    pub file: Arc<File>,
    pub part: Part,
}

impl Selection {
    fn printed(&self) -> String {
        format!("{}{}", self.file.name, self.part)
    }

    fn is_about(&self, problem: &Problem) -> bool {
        problem.name == self.printed()
            || (self.part == Part::Number(1) && problem.name == *self.file.name)
    }

    /// Whether an item is the part, or the reason why the part cannot be read.
    fn is_wanted(&self, item: &Item) -> bool {
        match item {
            Item::Record(record) => self.part.is_at(&record.identity.origin),
            Item::Language(named) => self.part.is_at(&named.identity.origin),
            Item::Failed(problem) => self.is_about(problem) || problem.wants_memory(),
            _ => false,
        }
    }

    /// The part, if it is in a batch.
    fn find_in(&self, origin: &Origin, batch: &TinyBatch) -> Option<Record> {
        let (Part::Line(number) | Part::Number(number)) = self.part;
        let end = origin.index + batch.items().len() as u64;
        if !(origin.index..=end).contains(&number) {
            return None;
        }
        tiny_records(origin, batch).find(|record| self.part.is_at(&record.identity.origin))
    }
}

impl Piece for Selection {
    fn size(&self) -> usize {
        SELECTION_SIZE
    }

    fn progress(&self) -> u64 {
        self.file.size.unwrap_or(0)
    }

    fn name(&self) -> Option<Cow<'_, str>> {
        Some(self.printed().into())
    }

    fn load(&self, limits: &Limits) -> Vec<Item> {
        let Self { file, part } = self;
        let may_have_part =
            |piece: &dyn Piece| piece.origin().is_none_or(|origin| part.is_at(&origin));
        let pieces = file
            .clone()
            .stream()
            .filter(|piece| may_have_part(&**piece));

        let mut items = Vec::new();
        let mut other_failure = None;
        for item in pieces.flat_map(|piece| piece.load(&limits.restarted())) {
            match item {
                _ if self.is_wanted(&item) => {
                    items.push(item);
                    return items;
                }
                Item::Tiny(origin, batch) => {
                    if let Some(record) = self.find_in(&origin, &batch) {
                        items.push(Item::Record(record));
                        return items;
                    }
                }
                // A failure that is not named after one line may have lost the rest of the file,
                // and the part with it.
                Item::Failed(problem) if !problem.name.starts_with(&format!("{}:", file.name)) => {
                    other_failure = Some(problem)
                }
                Item::Warning(problem) => {
                    let is_about_file = problem.name == *file.name && problem.line.is_none();
                    if is_about_file || self.is_about(&problem) {
                        items.push(Item::Warning(problem));
                    }
                }
                _ => {}
            }
        }

        let missing = match part {
            Part::Line(_) => "no automaton starts on that line",
            Part::Number(_) => "the file has no automaton with that number",
        };
        let problem = other_failure.unwrap_or_else(|| Problem::new(self.printed(), missing));
        vec![Item::Failed(problem)]
    }
}
