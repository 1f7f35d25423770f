//! Listing what the arguments stand for.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use nerode_automata::Limits;
use rayon::prelude::*;
use walkdir::WalkDir;

use super::open::{SmallFile, once};
use super::part::{Part, Selection};
use crate::files::{File, FileId, SMALL_FILE, is_unfinished};
use crate::piece::Pieces;
use crate::typed::Argument;
use crate::{Format, IndexEntry, Item, Problem, ReadOptions, names};

/// One thing to read.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Input {
    /// Standard input.
    Stdin,
    /// A file.
    File {
        /// As it was reached from the argument.
        path: PathBuf,
        /// Its length, unless it is a pipe or a device.
        size: Option<u64>,
        /// Whether it was found in a folder, and not named.
        in_folder: bool,
    },
    /// One automaton of a file of this length.
    Part(PathBuf, u64, Part),
    /// The pattern of an argument `re:PATTERN`.
    Pattern(String),
    /// The blocks of a corpus file between two entries of its index.
    Blocks(PathBuf, IndexEntry, IndexEntry),
    /// A hidden entry of a folder, or one that is not read for another reason, and that reason.
    PassedOver(String, String),
    /// A path that cannot be read, and why.
    Unreadable(String, String),
}

/// What the arguments stand for, in order.
pub fn list(arguments: impl IntoIterator<Item = impl AsRef<Path>>) -> Vec<Input> {
    arguments
        .into_iter()
        .flat_map(|path| expand(path.as_ref()))
        .collect()
}

/// What one argument stands for.
fn expand(path: &Path) -> Vec<Input> {
    if path.as_os_str() == "-" {
        return vec![Input::Stdin];
    }
    if let Some(pattern) = path.to_str().and_then(|text| text.strip_prefix("re:")) {
        return vec![Input::Pattern(pattern.into())];
    }
    match path.metadata() {
        Ok(metadata) if metadata.is_dir() => folder(path),
        Ok(metadata) => vec![Input::File {
            path: path.into(),
            size: metadata.is_file().then_some(metadata.len()),
            in_folder: false,
        }],
        Err(error) => vec![missing(path, &error)],
    }
}

/// A path that leads to no file may name one automaton of a file, or be a pattern without its
/// `re:`.
fn missing(path: &Path, error: &std::io::Error) -> Input {
    if let Some((file, part)) = Part::of(path)
        && let Ok(metadata) = file.metadata()
        && metadata.is_file()
    {
        return Input::Part(file, metadata.len(), part);
    }
    match path.to_str() {
        Some(text) if text.contains(['*', '+', '?', '|', '(', '[', '{', '\\']) => {
            let cause = format!("{error}; if it is a pattern, write 're:{text}'");
            unreadable(path, &cause)
        }
        _ => unreadable(path, error),
    }
}

fn unreadable(path: &Path, error: &dyn std::fmt::Display) -> Input {
    Input::Unreadable(
        names::of_path(path).to_string(),
        format!("cannot be read: {error}"),
    )
}

/// Passes over the outputs of a run wherever they were found in a folder.
pub fn leave_out(outputs: &[FileId], inputs: &mut [Input]) {
    if outputs.is_empty() {
        return;
    }
    for input in inputs {
        if let Input::File {
            path,
            in_folder: true,
            ..
        } = input
            && FileId::at(path).is_some_and(|id| outputs.contains(&id))
        {
            *input = passed_over(path, "is an output of this run");
        }
    }
}

fn passed_over(path: &Path, cause: &str) -> Input {
    Input::PassedOver(names::of_path(path).to_string(), cause.into())
}

/// The fewest files whose sizes one thread asks for at a time.
const FILES_PER_TASK: usize = 256;

/// All that is below a folder, sorted by the bytes of the paths.
fn folder(root: &Path) -> Vec<Input> {
    let mut found = walk(root);
    found.sort_unstable_by(|(a, _), (b, _)| path_bytes(a).cmp(path_bytes(b)));

    // Asking for sizes is the slow part, so it is done in parallel.
    let file = |path: PathBuf| match path.metadata() {
        Ok(metadata) => Input::File {
            path,
            size: Some(metadata.len()),
            in_folder: true,
        },
        Err(error) => unreadable(&path, &error),
    };
    found
        .into_par_iter()
        .with_min_len(FILES_PER_TASK)
        .map(|(path, input)| input.unwrap_or_else(|| file(path)))
        .collect()
}

fn path_bytes(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}

/// The paths below a folder. One that is not to be read comes with the input that says why.
fn walk(root: &Path) -> Vec<(PathBuf, Option<Input>)> {
    let mut found = Vec::new();
    let mut entries = WalkDir::new(root)
        .min_depth(1)
        .follow_links(true)
        .into_iter();
    while let Some(entry) = entries.next() {
        let entry = match entry {
            Ok(entry) => entry,
            Err(error) => {
                let path = error.path().unwrap_or(root);
                found.push((path.into(), Some(not_entered(path, &error))));
                continue;
            }
        };
        let kind = entry.file_type();
        let path = entry.into_path();
        if is_hidden(&path) {
            if kind.is_dir() {
                entries.skip_current_dir();
            }
            // An output that is being written into this folder is not worth a mention.
            if !is_unfinished(&path) {
                let input = passed_over(&path, "is hidden");
                found.push((path, Some(input)));
            }
        } else if !kind.is_dir() {
            let input = (!kind.is_file()).then(|| passed_over(&path, "is no regular file"));
            found.push((path, input));
        }
    }
    found
}

fn is_hidden(path: &Path) -> bool {
    path.file_name()
        .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

fn not_entered(path: &Path, error: &walkdir::Error) -> Input {
    match error.io_error() {
        Some(cause) if !is_hidden(path) => unreadable(path, cause),
        // Without an I/O error it is a link back to a folder above, which leads to nothing new.
        _ => passed_over(path, "is hidden, or leads back to a folder above"),
    }
}

/// Whether a worker can open and parse a file as one piece. That takes a small file that is not
/// expected to grow much when it is read, as compressed files, corpora and patterns do.
fn is_one_piece(path: &Path, size: Option<u64>, in_folder: bool, options: &ReadOptions) -> bool {
    let may_grow = path.extension().is_some_and(|extension| {
        ["gz", "zst", "nrd", "re", "regex", "pcre"]
            .iter()
            .any(|known| extension.eq_ignore_ascii_case(known))
    });
    // A file of unknown format could turn out to be a list of patterns.
    let is_known = options.format.is_none()
        && options.patterns_at.is_none()
        && Format::of_path(path).is_some();
    matches!(size, Some(..=SMALL_FILE)) && !may_grow && (in_folder || is_known)
}

impl Input {
    /// Its length in bytes, or 0 if that is not known.
    pub fn size(&self) -> u64 {
        match self {
            Self::File { size, .. } => size.unwrap_or(0),
            Self::Part(_, size, _) => *size,
            Self::Blocks(_, start, end) => end.offset - start.offset,
            _ => 0,
        }
    }

    pub(super) fn pieces(
        self,
        options: &Arc<ReadOptions>,
        limits: Limits,
        total: &Arc<AtomicU64>,
    ) -> Pieces<'static> {
        let file = |path: Option<PathBuf>, size, in_folder| {
            let name = path
                .as_ref()
                .map_or("-".into(), |path| names::of_path(path));
            Arc::new(File {
                name,
                path,
                size,
                in_folder,
                options: options.clone(),
                limits,
                total: total.clone(),
            })
        };
        match self {
            Self::Stdin => file(None, None, false).pieces(Box::new(std::io::stdin())),
            Self::File {
                path,
                size,
                in_folder,
            } => {
                let is_one_piece = is_one_piece(&path, size, in_folder, options);
                let file = file(Some(path), size, in_folder);
                if is_one_piece {
                    once(SmallFile { file })
                } else {
                    file.stream()
                }
            }
            Self::Blocks(path, start, end) => {
                file(Some(path), Some(end.offset - start.offset), false).blocks(start, end)
            }
            Self::Part(path, size, part) => {
                let file = file(Some(path), Some(size), false);
                once(Selection { file, part })
            }
            Self::Pattern(text) => once(Argument {
                text,
                options: options.clone(),
            }),
            Self::PassedOver(name, cause) => once(Item::PassedOver(Problem::new(name, cause))),
            Self::Unreadable(name, cause) => once(Item::Failed(Problem::new(name, cause))),
        }
    }
}
