//! Patterns that live in a document of some other program: JSON, YAML, TOML or CSV.

mod parse;
mod select;
mod tree;

use std::borrow::Cow;
use std::sync::Arc;

use itertools::Itertools;
use nerode_automata::Limits;

pub(crate) use self::parse::Syntax;
use self::select::{Found, Selection};
use crate::input::File;
use crate::text::{Fault, to_utf8};
use crate::{Identity, Item, Origin, Piece, Problem, Record, pattern};

/// What a message adds about a file that may be such a document.
pub(crate) const ADVICE: &str = "if it holds patterns, name their key or column with --patterns-at";

/// The patterns of a whole file. Without a syntax, the first one that finds the key is taken.
pub(crate) fn pieces(
    file: &Arc<File>,
    syntax: Option<Syntax>,
    key: &str,
    bytes: &[u8],
) -> Vec<Box<dyn Piece>> {
    let ((text, first_legacy), flags_at) = (to_utf8(bytes), file.options.flags_at.as_deref());
    let select = |syntax: Syntax| Selection::of(&syntax.parse(&text, key)?, text.len(), key, flags_at);
    let guess = || {
        Syntax::ALL
            .into_iter()
            .filter_map(|syntax| select(syntax).ok())
            .find(|selection| !selection.found.is_empty())
    };
    let problem = |cause: String| Problem::new(&*file.name, cause);
    let nothing = |cause| -> Vec<Box<dyn Piece>> {
        vec![Box::new(if file.in_folder {
            Item::PassedOver(problem(cause))
        } else {
            Item::Failed(problem(cause))
        })]
    };
    let selection = match syntax.map(select).or_else(|| guess().map(Ok)) {
        None => return nothing(format!("is no JSON, YAML, TOML or CSV with strings at `{key}`")),
        Some(Err(Fault { line, cause, .. })) => {
            return vec![Box::new(Item::Failed(Problem {
                line: line.map(|line| line as u64 + 1),
                ..problem(cause)
            }))];
        }
        Some(Ok(Selection { found, others, .. })) if found.is_empty() => {
            let others = if others.is_empty() {
                String::new()
            } else {
                format!("; it has some at {}", others.iter().join(", "))
            };
            return nothing(format!("has no string at `{key}`{others:.400}"));
        }
        Some(Ok(selection)) => selection,
    };
    let is_wide = |found: &&Found| found.pattern.as_ref().is_some_and(|pattern| !pattern.is_ascii());
    let first_wide = selection
        .found
        .iter()
        .find(is_wide)
        .filter(|_| !pattern::Embedded::matches_whole_words(&file.options))
        .map(|found| found.line);
    let is_yaml = syntax.is_none_or(|syntax| matches!(syntax, Syntax::Yaml));
    let warnings = [
        first_wide.map(|line| format!("line {} is not ASCII, so all its patterns search Unicode characters and not bytes, and \\d, \\w and \\b know Unicode", line + 1)),
        is_yaml.then(|| bare_brackets(&text, key)).flatten().map(|line| format!("line {} has `[…]` without quotes, which YAML reads as a list of patterns; if it is one pattern, put it in quotes", line + 1)),
        first_legacy
            .map(|line| format!("line {} is not UTF-8, and was read as Latin-1 (Windows-1252)", line + 1)),
        flags_at.filter(|_| !selection.has_flags).map(|key| format!("no pattern has flags at `{key}`")),
    ];
    let mut pieces: Vec<Box<dyn Piece>> =
        warnings.into_iter().flatten().map(|cause| Box::new(Item::Warning(problem(cause))) as _).collect();
    let (progress, mut previous) = (file.size.unwrap_or(0) / selection.found.len() as u64, None);
    for (found, index) in selection.found.into_iter().zip(0..) {
        let Found { line, pattern, flags } = found;
        let origin = Origin { source: file.name.clone(), index, line: Some(line as u64 + 1) };
        // Where several stand on one line, the later ones go by their numbers.
        let name = if previous.replace(line) == Some(line) {
            origin.to_string()
        } else {
            format!("{}:{}", file.name, line + 1)
        };
        let identity = Identity { name: Some(name), origin, typed: None };
        pieces.push(Box::new(Entry {
            file: file.clone(),
            identity,
            pattern: pattern.map(|text| (*text).into()),
            flags,
            is_unicode: first_wide.is_some(),
            progress,
        }));
    }
    pieces
}

/// The first line of YAML on which the key has a list with nothing in quotes, as in `regex: [0-9]`.
fn bare_brackets(text: &str, key: &str) -> Option<usize> {
    let key = format!("{}: ", key.rsplit('.').next().unwrap_or(key));
    let is_bare = |value: &str| {
        value.strip_prefix('[').is_some_and(|rest| {
            !rest.trim().is_empty() && !rest.starts_with(']') && !rest.contains(['\'', '"'])
        })
    };
    text.lines().position(|line| {
        line.trim_start_matches([' ', '-']).strip_prefix(&key).is_some_and(|value| is_bare(value.trim()))
    })
}

struct Entry {
    file: Arc<File>,
    identity: Identity,
    pattern: Option<String>,
    flags: String,
    is_unicode: bool,
    progress: u64,
}

impl Piece for Entry {
    fn size(&self) -> usize {
        2048 + 16 * self.pattern.as_ref().map_or(0, String::len)
    }

    fn progress(&self) -> u64 {
        self.progress
    }

    fn name(&self) -> Option<Cow<'_, str>> {
        Some(self.identity.name())
    }

    fn load(&self, limits: &Limits) -> Vec<Item> {
        let Some(text) = &self.pattern else {
            return vec![Item::Failed(self.identity.problem("is no string"))];
        };
        let embedded = pattern::Embedded {
            pattern: text,
            flags: &self.flags,
            is_unicode: self.is_unicode,
            options: &self.file.options,
        };
        let identity = Identity { typed: embedded.line(), ..self.identity.clone() };
        match embedded.read(limits) {
            Ok((automaton, warning)) => {
                let warning = warning.map(|warning| Item::Warning(identity.problem(warning)));
                warning.into_iter().chain([Item::Record(Record::identified(identity, automaton))]).collect()
            }
            Err(fault) => vec![Item::Failed(fault.into_problem(&identity))],
        }
    }
}
