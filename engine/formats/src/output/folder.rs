//! A folder that gets a file for each automaton. They wait in a hidden folder until the run has
//! ended.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use crate::Format;
use crate::document::Syntax;
use crate::files::{FileId, Scratch, resolved, write_error};
use crate::names::without_compression;

/// The most bytes of a name that go into a file's name.
const MAX_STEM_BYTES: usize = 100;

pub struct Folder {
    path: PathBuf,
    /// How often each name has been wanted. Names are in lower case, since some file systems ignore
    /// case.
    taken: HashMap<String, u64>,
    count: u64,
    /// The folders among the inputs.
    roots: Vec<PathBuf>,
    /// Where another output of the run goes.
    reserved: Option<PathBuf>,
    /// The hidden folder in which the files wait.
    staging: Option<Scratch>,
}

impl Folder {
    pub fn new(path: &Path) -> Self {
        Self {
            path: path.into(),
            taken: HashMap::new(),
            count: 0,
            roots: Vec::new(),
            reserved: None,
            staging: None,
        }
    }

    pub fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// The files that are in it already, or that links in it lead to.
    pub fn files(&self) -> Vec<FileId> {
        let entries = self.path.read_dir().into_iter().flatten().flatten();
        entries
            .filter_map(|entry| FileId::at(&entry.path()))
            .collect()
    }

    /// An automaton from one of these input folders is then named after its path within that
    /// folder.
    pub fn name_files_within(&mut self, folders: impl IntoIterator<Item = PathBuf>) {
        self.roots.extend(folders);
    }

    pub fn reserve(&mut self, path: &Path) {
        self.reserved = Some(path.into());
    }

    /// Where the next automaton is to be written.
    pub fn next(&mut self, name: Option<&str>, format: Format) -> io::Result<PathBuf> {
        let file = self.next_name(name, format);
        let target = self.path.join(&file);
        if target.is_dir() {
            return Err(io::Error::other(format!(
                "cannot write {}: it is a folder",
                target.display()
            )));
        }
        if let Some(other) = &self.reserved
            && other.ends_with(&file)
            && *other == resolved(&target)
        {
            let target = target.display();
            return Err(io::Error::other(format!(
                "two outputs are {target}; give each output a file of its own"
            )));
        }
        let staging = match self.staging.take() {
            Some(staging) => staging,
            None => self
                .make_staging_folder()
                .map_err(|error| write_error(&self.name(), &error))?,
        };
        Ok(self.staging.insert(staging).path().join(file))
    }

    /// It is made in the nearest folder on the path that exists, so that it is on the same file
    /// system and its files can be renamed.
    fn make_staging_folder(&self) -> io::Result<Scratch> {
        let path = resolved(&self.path);
        let existing = path.ancestors().find(|folder| folder.exists());
        Scratch::for_outputs(existing.unwrap_or(&path))
    }

    /// Gives the files their names.
    pub fn commit(self) -> io::Result<()> {
        let Some(staging) = &self.staging else {
            return Ok(());
        };
        let moved =
            std::fs::create_dir_all(&self.path).and_then(|()| staging.empty_into(&self.path));
        moved.map_err(|error| write_error(&self.name(), &error))
    }

    /// The path of a file within its input folder, with dashes for separators. The subfolders are
    /// kept because they often tell whose file it is.
    fn below_root(&self, name: &str) -> String {
        let below = self
            .roots
            .iter()
            .find_map(|root| Path::new(name).strip_prefix(root).ok());
        match below {
            Some(below) => below.to_string_lossy().replace(['/', '\\'], "-"),
            None => name.into(),
        }
    }

    /// An automaton without a name goes by its number.
    fn next_name(&mut self, name: Option<&str>, format: Format) -> String {
        self.count += 1;
        let stem = name
            .map(|name| stem(&self.below_root(name)))
            .filter(|stem| !stem.is_empty())
            .unwrap_or_else(|| format!("{:06}", self.count));
        let times = self.taken.entry(stem.to_lowercase()).or_default();
        *times += 1;
        // No stem has a `~` of its own.
        let later = if *times > 1 {
            format!("~{times}")
        } else {
            String::new()
        };
        format!("{stem}{later}.{}", format.extension())
    }
}

/// `b/two.mata#2` becomes `two-2`. The result is no path, no flag, not hidden, and no device of
/// Windows.
fn stem(name: &str) -> String {
    let last = if name.starts_with("re:") {
        name
    } else {
        name.rsplit(['/', '\\']).next().unwrap_or(name)
    };
    let (file, suffix) = match last.rsplit_once([':', '#']) {
        Some((file, number)) if number.parse::<u64>().is_ok() => (file, format!("-{number:.20}")),
        _ => (last, String::new()),
    };

    let is_safe = |c: char| c.is_alphanumeric() || "._-".contains(c);
    let safe = without_known_extension(file).replace(|c| !is_safe(c), "_");
    let shortened = &safe[..safe.floor_char_boundary(MAX_STEM_BYTES)];
    let stem = shortened.trim_start_matches(['.', '-']).to_owned() + &suffix;
    if is_windows_device(&stem) || stem.starts_with('-') {
        format!("_{stem}")
    } else {
        stem
    }
}

fn without_known_extension(file: &str) -> &str {
    let path = Path::new(file);
    if Format::of_path(path).is_none() && Syntax::of_path(path).is_none() {
        return file;
    }
    let file = without_compression(file);
    file.rsplit_once('.').map_or(file, |(stem, _)| stem)
}

/// Windows reserves names such as `con` and `com1`, with any extension.
fn is_windows_device(stem: &str) -> bool {
    let first = stem.split('.').next().unwrap_or_default();
    let letters = first.trim_end_matches(|c: char| c.is_ascii_digit());
    ["con", "prn", "aux", "nul", "com", "lpt"].contains(&&*letters.to_lowercase())
}
