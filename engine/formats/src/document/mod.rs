//! Patterns that live in a document of some other program: JSON, YAML, TOML, XML, CSV or Markdown.
//!
//! ```text
//! text -> syntax: a tree of nodes -> select: what stands at the key -> an entry for each pattern
//! ```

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
use nerode_automata::{Limits, Setting};
use nerode_patterns::{Anchoring, Notation, names_characters};

use self::entry::{Convention, Entry};
use self::select::{Content, Found, Keys, Selection};
pub(crate) use self::syntax::Syntax;
use self::tree::Nodes;
use crate::files::{File, to_utf8};
use crate::text::Fault;
use crate::{Identity, Item, Origin, Piece, Problem, RegexSyntax};

/// TOML's parser lets 80 inline tables nest, each under a key of 80 parts, and drops them by recursion.
const STACK: usize = 32 << 20;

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
    let selection = std::thread::scope(|scope| {
        let parser = std::thread::Builder::new()
            .stack_size(STACK)
            .spawn_scoped(scope, || select(&text, syntax, keys, limits));
        let parser = parser.map_err(|error| format!("cannot be read: {error}"))?;
        parser
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    let selection = match selection {
        Ok(selection) => selection,
        Err(fault) => return vec![Box::new(fault.into_item(&file.name, file.in_folder))],
    };

    let (convention, how) = convention(file, &selection.found);
    let has_ids = selection.found.iter().any(|found| found.id.is_some());
    let warnings = [
        how,
        first_legacy.map(|line| {
            format!(
                "line {} is not UTF-8, and was read as Latin-1 (Windows-1252)",
                line + 1
            )
        }),
        // In a folder, some files may well have none.
        keys.flags
            .filter(|_| !selection.has_flags && !file.in_folder)
            .map(|key| format!("no pattern has flags at `{key}`")),
        keys.id
            .filter(|_| !has_ids)
            .map(|key| format!("no pattern has an id at `{key}`")),
        keys.group
            .filter(|_| selection.found.iter().all(|found| found.group.is_none()))
            .map(|key| format!("no pattern is in a group at `{key}`")),
        selection.found.iter().find_map(sharing),
        several_lists(&selection.lists).filter(|_| !key.contains('*') && keys.group.is_none()),
    ];
    let warning =
        |cause| Box::new(Item::Warning(Problem::new(&*file.name, cause))) as Box<dyn Piece>;
    warnings
        .into_iter()
        .flatten()
        .map(warning)
        .chain(entries(file, selection.found, convention))
        .collect()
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
            let mut attempts = candidates.iter().map(|&syntax| select(syntax));
            let is_decisive = |attempt: &Result<Selection, Fault>| {
                attempt
                    .as_ref()
                    .map_or_else(Fault::is_over_limit, |selection| selection.has_key)
            };
            let nothing = || {
                Fault::no_automaton(&format!(
                    "is no JSON, YAML, TOML, XML or CSV with strings at `{key}`"
                ))
            };
            attempts.find(is_decisive).ok_or_else(nothing)??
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

/// How the patterns are read, and if that is a guess, the words that say so.
fn convention(file: &File, found: &[Found]) -> (Convention, Option<String>) {
    let options = file.options.clone();
    let has_own_syntax = options.dialect.is_none() && options.regex_syntax != RegexSyntax::Rust;
    let is_like_lines = has_own_syntax
        || options
            .format
            .is_some_and(|format| format.name() == "regex");
    let (notation, anchoring) = if is_like_lines {
        (Notation::Line, Anchoring::Whole)
    } else {
        (Notation::Rule, Anchoring::Anywhere)
    };
    let is_guess = options.dialect.is_none() && !has_own_syntax;
    let reason = |found: &Found| match &found.content {
        Content::Pattern(text) if !text.is_ascii() => Some((found.line, "is not ASCII")),
        Content::Pattern(text) if names_characters(text) => Some((found.line, "names some")),
        _ => None,
    };
    let reason = found
        .iter()
        .filter(|_| is_guess && !is_like_lines)
        .find_map(reason);

    let has_flag = options.flags.contains('u');
    let unit = match reason {
        Some((line, reason)) => format!("Unicode characters, since line {} {reason}", line + 1),
        None if is_like_lines || has_flag => "Unicode characters".into(),
        None => "bytes".into(),
    };
    let place = match options.anchoring.unwrap_or(anchoring) {
        Anchoring::Anywhere => "anywhere",
        Anchoring::Start => "at the start",
        _ => "the whole text",
    };
    let how = format!(
        "is read as PCRE, matching {place}, over {unit}; if it is for another engine, name that with {dialect}",
        dialect = Setting::Dialect
    );
    (
        Convention {
            options,
            notation,
            anchoring,
            has_characters: reason.is_some(),
        },
        is_guess.then_some(how),
    )
}

fn several_lists(paths: &[String]) -> Option<String> {
    let [first, second] = paths else { return None };
    Some(format!(
        "has patterns at both `{first:.60}` and `{second:.60}`, which are read as one list; for one of them alone, give its path"
    ))
}

fn sharing(found: &Found) -> Option<String> {
    let written_at = found.written_at? + 1;
    Some(format!(
        "line {} has the pattern of line {written_at} by an alias, so deleting that line changes both",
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
    found.into_iter().map(
        move |Found {
                  line,
                  content,
                  flags,
                  id,
                  group,
                  row,
                  doubt,
                  ..
              }| {
            let origin = Origin {
                source: file.name.clone(),
                index,
                line: Some(line as u64 + 1),
            };
            let is_counted = !matches!(content, Content::Missing);
            index += u64::from(is_counted);
            // Where several stand on one line, the later ones go by their numbers.
            let is_later = is_counted && previous_line.replace(line) == Some(line);
            let name = if is_later {
                origin.to_string()
            } else {
                format!("{}:{}", file.name, line + 1)
            };
            let identity = Identity {
                name: Some(name),
                origin,
                id,
                group,
                row: Some(row),
                ..Identity::default()
            };
            match content {
                Content::Pattern(text) => Box::new(Entry {
                    convention: convention.clone(),
                    identity,
                    text,
                    flags,
                    doubt,
                    progress,
                }) as Box<dyn Piece>,
                Content::Missing => Box::new(Item::Warning(
                    identity.problem("is empty, so it has no pattern"),
                )),
                Content::Unreadable(cause) => Box::new(Item::Failed(identity.problem(cause))),
            }
        },
    )
}
