//! Making a [`Source`] from arguments or from bytes.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, PoisonError};

use nerode_automata::Limits;

use super::listing::{Listing, share_names};
use super::roles::Arguments;
use super::source::Source;
use super::walk::{Input, list};
use crate::document::Syntax;
use crate::files::{File, FileId};
use crate::{Problem, ReadOptions, Record};

/// Sources that are opened together. The first one to start lists the inputs of all, so that their
/// patterns can share the names of symbols.
struct SourceGroup {
    /// The arguments of each source, with the total of its progress bar.
    members: Vec<(Arguments, Arc<AtomicU64>)>,
    /// Empty until a source starts. Each source then takes its own.
    listings: Mutex<Vec<Option<Listing>>>,
}

impl SourceGroup {
    fn source(self: &Arc<Self>, position: usize) -> Source {
        let (arguments, total) = &self.members[position];
        let group = self.clone();
        let start = move |limits, outputs: &[FileId]| {
            group.take_listing(position, limits, outputs).pieces(limits)
        };
        Source {
            arguments: vec![arguments.clone()],
            ..Source::deferred(total.clone(), start)
        }
    }

    fn take_listing(&self, position: usize, limits: Limits, outputs: &[FileId]) -> Listing {
        let mut listings = self.listings.lock().unwrap_or_else(PoisonError::into_inner);
        if listings.is_empty() {
            let mut listed = Vec::new();
            for (Arguments { paths, options, .. }, total) in &self.members {
                listed.push(Listing::new(
                    list(paths),
                    options.clone(),
                    outputs,
                    total.clone(),
                ));
            }
            share_names(&mut listed, limits);
            listings.extend(listed.into_iter().map(Some));
        }
        listings[position].take().expect("a source starts once")
    }
}

impl Source {
    /// The automata of files, of folders (recursively, sorted by the bytes of the paths), of
    /// standard input for `-`, and of patterns written `re:PATTERN`. A printed name such as
    /// `rules.pcre:3` or `two.mata#2` is that one automaton. A textbook pattern reads a run of
    /// letters as one symbol if any of these inputs has a symbol of that name.
    pub fn open(
        arguments: impl IntoIterator<Item = impl AsRef<Path>>,
        options: &ReadOptions,
    ) -> Self {
        let arguments = arguments
            .into_iter()
            .map(|path| path.as_ref().into())
            .collect();
        Self::open_together(vec![(arguments, options.clone())]).remove(0)
    }

    /// A source for each list of arguments. A textbook pattern in any knows the names of symbols in
    /// all.
    #[doc(hidden)]
    pub fn open_together(lists: Vec<(Vec<PathBuf>, ReadOptions)>) -> Vec<Self> {
        let member = |(paths, options)| (Arguments::new(paths, options), Arc::default());
        let group = Arc::new(SourceGroup {
            members: lists.into_iter().map(member).collect(),
            listings: Mutex::default(),
        });
        (0..group.members.len())
            .map(|position| group.source(position))
            .collect()
    }

    /// Like [`open`](Self::open), for inputs that are judged one by one: none takes the names of
    /// symbols from another.
    #[doc(hidden)]
    pub fn open_apart(arguments: Vec<PathBuf>, options: &ReadOptions) -> Self {
        Self {
            arguments: vec![Arguments::new(arguments.clone(), options.clone())],
            ..Self::of_inputs(|| list(arguments), options)
        }
    }

    /// The automata in the bytes of a file. `name` stands for its path.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>, options: &ReadOptions) -> Self {
        let bytes = bytes.into();
        let path = PathBuf::from(name);
        let options = Arc::new(options.clone());
        let total = Arc::new(AtomicU64::new(bytes.len() as u64));
        Self::deferred(total.clone(), move |limits, _| {
            let size = Some(bytes.len() as u64);
            let file = File {
                name: path.to_string_lossy().into(),
                path: Some(path),
                size,
                in_folder: false,
                options,
                limits,
                total,
            };
            Arc::new(file).pieces(Box::new(std::io::Cursor::new(bytes)))
        })
    }

    /// The automata of the inputs that `list` gives once reading starts.
    #[doc(hidden)]
    pub fn of_inputs(
        list: impl FnOnce() -> Vec<Input> + Send + 'static,
        options: &ReadOptions,
    ) -> Self {
        let total = Arc::<AtomicU64>::default();
        let options = options.clone();
        Self::deferred(total.clone(), move |limits, outputs| {
            Listing::new(list(), options, outputs, total).pieces(limits)
        })
    }
}

/// Whether a file has no automata and can only be read for its patterns. For a folder, its first
/// document tells.
pub fn is_document(path: &Path) -> bool {
    let first = list([path]).into_iter().find_map(|input| match input {
        Input::File {
            path,
            size: Some(_),
            ..
        } if Syntax::of_path(&path).is_some() => Some(path),
        _ => None,
    });
    let has_automata = |file| {
        Source::open([file], &ReadOptions::default())
            .records()
            .next()
            .is_some_and(|first| first.is_ok())
    };
    first.is_some_and(|file| !has_automata(file))
}

/// Every automaton of a file, a folder or a `re:PATTERN`, with the default options. The first
/// problem is an error. [`Source`] streams instead, and goes on after a problem.
pub fn load(input: impl AsRef<Path>) -> Result<Vec<Record>, Problem> {
    Source::open([input], &ReadOptions::default())
        .records()
        .collect()
}
