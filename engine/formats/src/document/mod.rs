//! Patterns that live in a document of some other program: JSON, YAML, TOML, XML, CSV or Markdown.
//!
//! ```text
//! text -> syntax: a tree of nodes -> select: what stands at the key -> an entry for each pattern
//! ```

mod convention;
mod csv_rows;
mod entry;
mod json;
mod markdown;
mod select;
mod syntax;
mod table;
mod toml;
mod tree;
mod xml;
mod yaml;

use std::sync::Arc;

use itertools::Itertools;
use nerode_automata::Limits;

use self::convention::Convention;
use self::entry::Entry;
use self::select::{Content, Found, Keys, Selection};
pub(crate) use self::syntax::Syntax;
use self::tree::Nodes;
use crate::files::{File, to_utf8};
use crate::text::Fault;
use crate::{Identity, Item, Origin, Piece, Problem};

/// The stack of the thread that parses. TOML's parser lets 80 inline tables nest, each under a key
/// of 80 parts, and drops them by recursion.
const STACK_BYTES: usize = 32 << 20;

/// The patterns of a whole file. Without a syntax, the first one that finds the key is taken.
pub(crate) fn pieces(
    file: &Arc<File>,
    syntax: Option<Syntax>,
    key: &str,
    bytes: &[u8],
    limits: &Limits,
) -> Vec<Box<dyn Piece>> {
    let (text, first_legacy) = to_utf8(bytes);
    let options = &file.options;
    let keys = Keys {
        patterns: key,
        flags: options.flags_at.as_deref(),
        id: options.id_at.as_deref(),
        group: options.group_at.as_deref(),
        file: &file.name,
    };
    let selection = match select_on_large_stack(&text, syntax, keys, limits) {
        Ok(selection) => selection,
        Err(fault) => return vec![Box::new(fault.into_item(&file.name, file.in_folder))],
    };

    let (convention, guess) = Convention::choose(options, &selection.found);
    let mut warnings = Vec::from_iter(guess);
    if let Some(line) = first_legacy {
        warnings.push(format!(
            "line {} is not UTF-8, and was read as Latin-1 (Windows-1252)",
            line + 1
        ));
    }
    warnings.extend(selection_warnings(&selection, keys, file.in_folder));

    let warning =
        |cause| Box::new(Item::Warning(Problem::new(&*file.name, cause))) as Box<dyn Piece>;
    warnings
        .into_iter()
        .map(warning)
        .chain(entries(file, selection.found, convention))
        .collect()
}

/// The warnings about keys that found nothing, and about patterns that may not belong together.
fn selection_warnings(selection: &Selection, keys: Keys, in_folder: bool) -> Vec<String> {
    let found = &selection.found;
    let mut warnings = Vec::new();
    // In a folder, some files may well have no flags.
    if let Some(key) = keys.flags
        && !selection.has_flags
        && !in_folder
    {
        warnings.push(format!("no pattern has flags at `{key}`"));
    }
    if let Some(key) = keys.id
        && found.iter().all(|found| found.id.is_none())
    {
        warnings.push(format!("no pattern has an id at `{key}`"));
    }
    if let Some(key) = keys.group
        && found.iter().all(|found| found.group.is_none())
    {
        warnings.push(format!("no pattern is in a group at `{key}`"));
    }
    warnings.extend(found.iter().find_map(alias_warning));
    if !keys.patterns.contains('*') && keys.group.is_none() {
        warnings.extend(several_lists_warning(&selection.lists));
    }
    warnings
}

fn select_on_large_stack(
    text: &str,
    syntax: Option<Syntax>,
    keys: Keys,
    limits: &Limits,
) -> Result<Selection, Fault> {
    std::thread::scope(|scope| {
        let parser = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, || select(text, syntax, keys, limits))
            .map_err(|error| format!("cannot be read: {error}"))?;
        parser
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn select(
    text: &str,
    syntax: Option<Syntax>,
    keys: Keys,
    limits: &Limits,
) -> Result<Selection, Fault> {
    let columns = [Some(keys.patterns), keys.flags, keys.id, keys.group]
        .into_iter()
        .flatten()
        .collect_vec();
    let select = |syntax: Syntax| {
        let mut nodes = Nodes::new(text, limits);
        select::select(&syntax.parse(text, &columns, &mut nodes)?, keys, &mut nodes)
    };
    let key = keys.patterns;
    let selection = match (syntax, Syntax::candidates(text)) {
        (Some(syntax), _) | (None, &[syntax]) => select(syntax)?,
        (None, candidates) => {
            let is_decisive = |attempt: &Result<Selection, Fault>| match attempt {
                Ok(selection) => selection.has_key,
                Err(fault) => fault.is_over_limit(),
            };
            let mut attempts = candidates.iter().map(|&syntax| select(syntax));
            let Some(attempt) = attempts.find(is_decisive) else {
                let cause = format!("is no JSON, YAML, TOML, XML or CSV with strings at `{key}`");
                return Err(Fault::no_automaton(&cause));
            };
            attempt?
        }
    };

    let has_only_bad_rows = selection.others.is_empty() && !selection.found.is_empty();
    if selection.has_key || has_only_bad_rows {
        return Ok(selection);
    }
    let others = if selection.others.is_empty() {
        String::new()
    } else {
        format!("; it has some at {}", selection.others.iter().join(", "))
    };
    Err(Fault::no_automaton(&format!(
        "has no string at `{key}`{others:.400}"
    )))
}

fn several_lists_warning(paths: &[String]) -> Option<String> {
    let [first, second] = paths else { return None };
    Some(format!(
        "has patterns at several paths, such as `{first:.60}` and `{second:.60}`, and they are \
         read as one list; for one of them alone, give its path"
    ))
}

fn alias_warning(found: &Found) -> Option<String> {
    let written_at = found.written_at? + 1;
    Some(format!(
        "line {} has the pattern of line {written_at} by an alias, so deleting that line changes \
         both",
        found.line + 1
    ))
}

fn entries(
    file: &File,
    found: Vec<Found>,
    convention: Convention,
) -> impl Iterator<Item = Box<dyn Piece>> {
    let convention = Arc::new(convention);
    let progress = file.size.unwrap_or(0) / found.len().max(1) as u64;
    let mut previous_line = None;
    let mut index = 0;
    found.into_iter().map(move |found| {
        let origin = Origin {
            source: file.name.clone(),
            index,
            line: Some(found.line as u64 + 1),
        };
        let mut shares_line = false;
        if !matches!(found.content, Content::Missing) {
            shares_line = previous_line == Some(found.line);
            previous_line = Some(found.line);
            index += 1;
        }

        // Where several stand on one line, the later ones go by their numbers.
        let name = if shares_line {
            origin.to_string()
        } else {
            format!("{}:{}", file.name, found.line + 1)
        };
        piece(found, name, origin, &convention, progress)
    })
}

fn piece(
    found: Found,
    name: String,
    origin: Origin,
    convention: &Arc<Convention>,
    progress: u64,
) -> Box<dyn Piece> {
    let identity = Identity {
        name: Some(name),
        origin,
        id: found.id,
        group: found.group,
        row: Some(found.row),
        ..Identity::default()
    };
    match found.content {
        Content::Pattern(text) => Box::new(Entry {
            convention: convention.clone(),
            identity,
            text,
            flags: found.flags,
            doubt: found.doubt,
            progress,
        }),
        Content::Missing => {
            let problem = identity.problem("is empty, so it has no pattern");
            Box::new(Item::Warning(problem))
        }
        Content::Unreadable(cause) => Box::new(Item::Failed(identity.problem(cause))),
    }
}
