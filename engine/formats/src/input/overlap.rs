//! Keeping a run from reading what it writes, and from writing over what it reads.

use std::path::{Path, PathBuf};

use same_file::Handle;

use super::part::Part;
use super::walk::{Input, passed_over};

/// A regular file that is there already, and that a run is about to write.
#[derive(Debug)]
pub struct Existing {
    handle: Handle,
    size: u64,
    /// Without links. A stream has none.
    path: Option<PathBuf>,
}

/// How a file that is written stands to the inputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Overlap {
    /// It is none of them.
    #[default]
    Apart,
    /// It lies in one of the folders, where it is passed over.
    InFolder,
    /// One automaton of it is named as an input.
    InPart,
    /// It is named as an input.
    Named,
}

impl Existing {
    /// The file at a path, if there is one.
    pub fn at(path: &Path) -> Option<Self> {
        // Opening anything else could wait for ever.
        path.is_file().then(|| Self::of(Handle::from_path(path).ok()?, path.canonicalize().ok()))?
    }

    /// The file that standard output goes to, if it does.
    pub fn stdout() -> Option<Self> {
        Self::of(Handle::stdout().ok()?, None)
    }

    fn of(handle: Handle, path: Option<PathBuf>) -> Option<Self> {
        let size = handle.as_file().metadata().ok().filter(|metadata| metadata.is_file())?.len();
        Some(Self { handle, size, path })
    }

    fn is(&self, path: &Path) -> bool {
        path.is_file() && Handle::from_path(path).is_ok_and(|handle| handle == self.handle)
    }

    /// How it stands to these arguments.
    pub fn overlap(&self, arguments: &[PathBuf]) -> Overlap {
        let one = |argument: &PathBuf| match argument.metadata() {
            _ if argument.as_os_str() == "-" && Handle::stdin().is_ok_and(|stdin| stdin == self.handle) => {
                Overlap::Named
            }
            Ok(metadata) if metadata.is_dir() => match argument.canonicalize().ok().zip(self.path.as_ref()) {
                Some((folder, path)) if path.starts_with(&folder) => Overlap::InFolder,
                _ => Overlap::Apart,
            },
            Ok(metadata) if metadata.len() == self.size && self.is(argument) => Overlap::Named,
            Err(_) if Part::of(argument).is_some_and(|(file, _)| self.is(&file)) => Overlap::InPart,
            _ => Overlap::Apart,
        };
        arguments.iter().map(one).max().unwrap_or_default()
    }

    /// Passes it over wherever it was found in a folder.
    pub fn leave_out(&self, inputs: &mut [Input]) {
        for input in inputs {
            if let Input::File { path, size: Some(size), in_folder: true } = input
                && (*size == self.size || self.path.is_none())
                && self.is(path)
            {
                *input = passed_over(path, "is an output of this run");
            }
        }
    }
}
