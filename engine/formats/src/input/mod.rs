//! From arguments to pieces: files, folders and standard input, in order.

mod listing;
mod open;
mod part;
mod roles;
mod shards;
mod source;
mod split;
mod walk;

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, PoisonError};

pub use self::listing::with_shared_names;
use self::listing::{Listing, share_names};
use self::roles::Opened;
pub(crate) use self::roles::{InputFile, Role};
pub use self::shards::shards;
pub use self::source::Source;
pub use self::walk::{Input, leave_out, list};
use crate::files::File;
use crate::{Problem, ReadOptions, Record};

impl Source {
    /// The automata of files, of folders (recursively, sorted by the bytes of the paths), of
    /// standard input for `-`, and of patterns written `re:PATTERN`. A printed name such as
    /// `rules.pcre:3` or `two.mata#2` is that one automaton. A textbook pattern reads a run of letters
    /// as one symbol if any of these inputs has a symbol of that name.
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

    /// A source for each list of arguments. A textbook pattern in any knows the names of symbols in all.
    #[doc(hidden)]
    pub fn open_together(lists: Vec<(Vec<PathBuf>, ReadOptions)>) -> Vec<Self> {
        let opened =
            |(arguments, options)| (Opened::new(arguments, options), Arc::<AtomicU64>::default());
        let all: Arc<[_]> = lists.into_iter().map(opened).collect();
        // The first source to start lists the inputs of all.
        let listings = Arc::new(Mutex::new(Vec::new()));
        let source = |(position, (opened, total)): (usize, &(Opened, Arc<AtomicU64>))| {
            let all = all.clone();
            let listings = listings.clone();
            let source = Self::deferred(total.clone(), move |limits, outputs| {
                let mut listings = listings.lock().unwrap_or_else(PoisonError::into_inner);
                if listings.is_empty() {
                    let listing = |(opened, total): &(Opened, Arc<AtomicU64>)| {
                        Listing::new(
                            list(&opened.arguments),
                            opened.options.clone(),
                            outputs,
                            total.clone(),
                        )
                    };
                    let mut listed: Vec<Listing> = all.iter().map(listing).collect();
                    share_names(&mut listed, limits);
                    listings.extend(listed.into_iter().map(Some));
                }
                listings[position]
                    .take()
                    .expect("a source starts once")
                    .pieces(limits)
            });
            Self {
                opened: vec![opened.clone()],
                ..source
            }
        };
        all.iter().enumerate().map(source).collect()
    }

    /// Like [`open`](Self::open), for inputs that are judged one by one: none takes the names of symbols from another.
    #[doc(hidden)]
    pub fn open_apart(arguments: Vec<PathBuf>, options: &ReadOptions) -> Self {
        let opened = vec![Opened::new(arguments.clone(), options.clone())];
        Self {
            opened,
            ..Self::of_inputs(|| list(arguments), options)
        }
    }

    /// The automata in the bytes of a file. `name` stands for its path.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>, options: &ReadOptions) -> Self {
        let (bytes, path, options) = (bytes.into(), PathBuf::from(name), Arc::new(options.clone()));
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

/// Whether a file has no automata and can only be read for its patterns. For a folder, its first document tells.
pub fn is_document(path: &Path) -> bool {
    let first = list([path]).into_iter().find_map(|input| match input {
        Input::File {
            path,
            size: Some(_),
            ..
        } => crate::document::Syntax::of_path(&path).map(|_| path),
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
