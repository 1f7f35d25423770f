//! Listing what the arguments stand for.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use nerode_automata::Limits;
use rayon::prelude::*;
use walkdir::WalkDir;

use super::open::{SmallFile, once};
use super::part::{Part, Selection};
use crate::files::{File, FileId, SMALL_FILE};
use crate::piece::Pieces;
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
    let expand = |path: &Path| match path.metadata() {
        _ if path.as_os_str() == "-" => vec![Input::Stdin],
        _ if let Some(pattern) = path.to_str().and_then(|text| text.strip_prefix("re:")) => {
            vec![Input::Pattern(pattern.into())]
        }
        Ok(metadata) if metadata.is_dir() => folder(path),
        Ok(metadata) => vec![Input::File {
            path: path.into(),
            size: metadata.is_file().then_some(metadata.len()),
            in_folder: false,
        }],
        Err(_)
            if let Some((file, part)) = Part::of(path)
                && let Some(metadata) =
                    file.metadata().ok().filter(|metadata| metadata.is_file()) =>
        {
            vec![Input::Part(file, metadata.len(), part)]
        }
        Err(error)
            if let Some(text) = path
                .to_str()
                .filter(|text| text.contains(['*', '+', '?', '|', '(', '[', '{', '\\'])) =>
        {
            vec![unreadable(
                path,
                &format_args!("{error}; if it is a pattern, write 're:{text}'"),
            )]
        }
        Err(error) => vec![unreadable(path, &error)],
    };
    arguments
        .into_iter()
        .flat_map(|path| expand(path.as_ref()))
        .collect()
}

fn unreadable(path: &Path, error: &dyn std::fmt::Display) -> Input {
    Input::Unreadable(
        names::of_path(path).to_string(),
        format!("cannot be read: {error}"),
    )
}

/// Passes over the outputs of a run wherever they were found in a folder.
pub fn leave_out(outputs: &[FileId], inputs: &mut [Input]) {
    for input in inputs.iter_mut().filter(|_| !outputs.is_empty()) {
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

fn folder(root: &Path) -> Vec<Input> {
    // A file has no input yet: asking for sizes is the slow part, and is done in parallel.
    let mut found: Vec<(PathBuf, Option<Input>)> = Vec::new();
    let mut walk = WalkDir::new(root)
        .min_depth(1)
        .follow_links(true)
        .into_iter();
    let is_hidden = |path: &Path| {
        path.file_name()
            .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    };
    while let Some(entry) = walk.next() {
        match entry.map(|entry| (entry.file_type(), entry.into_path())) {
            // An output that is being written into this folder.
            Ok((kind, path)) if crate::files::is_unfinished(&path) => {
                if kind.is_dir() {
                    walk.skip_current_dir();
                }
            }
            Ok((kind, path)) if is_hidden(&path) => {
                if kind.is_dir() {
                    walk.skip_current_dir();
                }
                found.push((path.clone(), Some(passed_over(&path, "is hidden"))));
            }
            Ok((kind, _)) if kind.is_dir() => {}
            Ok((kind, path)) => {
                let input = (!kind.is_file()).then(|| passed_over(&path, "is no regular file"));
                found.push((path, input));
            }
            Err(error) => {
                let path = error.path().unwrap_or(root);
                // A link back to a folder above leads to nothing new.
                let input = error.io_error().filter(|_| !is_hidden(path)).map_or_else(
                    || passed_over(path, "is hidden, or leads back to a folder above"),
                    |cause| unreadable(path, cause),
                );
                found.push((path.into(), Some(input)));
            }
        }
    }
    found.sort_unstable_by(|a, b| {
        a.0.as_os_str()
            .as_encoded_bytes()
            .cmp(b.0.as_os_str().as_encoded_bytes())
    });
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
        .with_min_len(256)
        .map(|(path, input)| input.unwrap_or_else(|| file(path)))
        .collect()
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
                let may_swell = path.extension().is_some_and(|extension| {
                    ["gz", "zst", "nrd", "re", "regex", "pcre"]
                        .iter()
                        .any(|known| extension.eq_ignore_ascii_case(known))
                });
                // Any other file could turn out to be a list of patterns.
                let is_known = options.format.is_none()
                    && options.patterns_at.is_none()
                    && Format::of_path(&path).is_some();
                let file = file(Some(path), size, in_folder);
                match size {
                    Some(..=SMALL_FILE) if !may_swell && (in_folder || is_known) => {
                        once(SmallFile(file))
                    }
                    _ => file.stream(),
                }
            }
            Self::Blocks(path, start, end) => {
                file(Some(path), Some(end.offset - start.offset), false).blocks(start, end)
            }
            Self::Part(path, size, part) => {
                once(Selection(file(Some(path), Some(size), false), part))
            }
            Self::Pattern(pattern) => once(crate::typed::Argument(pattern, options.clone())),
            Self::PassedOver(name, cause) => once(Item::PassedOver(Problem::new(name, cause))),
            Self::Unreadable(name, cause) => once(Item::Failed(Problem::new(name, cause))),
        }
    }
}
