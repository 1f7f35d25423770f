//! From arguments to pieces: files, folders and standard input, in order.

mod open;
mod part;
mod roles;
mod shards;
mod source;
mod split;
mod walk;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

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
    /// `rules.pcre:3` or `two.mata#2` is that one automaton.
    pub fn open(arguments: impl IntoIterator<Item = impl AsRef<Path>>, options: &ReadOptions) -> Self {
        let arguments: Vec<PathBuf> = arguments.into_iter().map(|path| path.as_ref().into()).collect();
        let opened =
            Opened { arguments: arguments.clone(), options: options.clone(), is_only_consulted: false };
        Self { opened: vec![opened], ..Self::of_inputs(|| list(arguments), options) }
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
    pub fn of_inputs(list: impl FnOnce() -> Vec<Input> + Send + 'static, options: &ReadOptions) -> Self {
        let (total, options) = (Arc::<AtomicU64>::default(), Arc::new(options.clone()));
        Self::deferred(total.clone(), move |limits, outputs| {
            let mut inputs = list();
            leave_out(outputs, &mut inputs);
            total.store(inputs.iter().map(Input::size).sum(), Ordering::Relaxed);
            Box::new(inputs.into_iter().flat_map(move |input| input.pieces(&options, limits, &total)))
        })
    }
}

/// Whether a file has no automata and can only be read for its patterns. For a folder, its first document tells.
pub fn is_document(path: &Path) -> bool {
    let first = list([path]).into_iter().find_map(|input| match input {
        Input::File { path, size: Some(_), .. } => crate::document::Syntax::of_path(&path).map(|_| path),
        _ => None,
    });
    let has_automata = |file| {
        Source::open([file], &ReadOptions::default()).records().next().is_some_and(|first| first.is_ok())
    };
    first.is_some_and(|file| !has_automata(file))
}

/// Every automaton of a file, a folder or a `re:PATTERN`, with the default options. The first
/// problem is an error. [`Source`] streams instead, and goes on after a problem.
pub fn load(input: impl AsRef<Path>) -> Result<Vec<Record>, Problem> {
    Source::open([input], &ReadOptions::default()).records().collect()
}
