//! A folder that gets a file for each automaton. They wait in a hidden folder until the run has ended.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use crate::Format;
use crate::files::{FileId, Scratch, named, resolved};

/// The most bytes of a name that go into a file's name.
const LONGEST: usize = 100;

pub struct Folder {
    path: PathBuf,
    /// For each name in lower case, since some file systems know no other, how often it has been wanted.
    taken: HashMap<String, u64>,
    count: u64,
    /// The folders among the inputs.
    roots: Vec<PathBuf>,
    /// Where another output of the run goes.
    reserved: Option<PathBuf>,
    waiting: Option<Scratch>,
}

impl Folder {
    pub fn new(path: &Path) -> Self {
        Self {
            path: path.into(),
            taken: HashMap::new(),
            count: 0,
            roots: Vec::new(),
            reserved: None,
            waiting: None,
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

    /// Has the files of these folders named by their paths within them.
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
        if self
            .reserved
            .as_ref()
            .is_some_and(|other| other.ends_with(&file) && *other == resolved(&target))
        {
            let target = target.display();
            return Err(io::Error::other(format!(
                "two outputs are {target}; give each output a file of its own"
            )));
        }
        let waiting = match self.waiting.take() {
            Some(waiting) => waiting,
            None => self
                .make_waiting_room()
                .map_err(|error| named(&self.name(), &error))?,
        };
        Ok(self.waiting.insert(waiting).path().join(file))
    }

    /// It is on the file system of the folder, which need not exist yet.
    fn make_waiting_room(&self) -> io::Result<Scratch> {
        let path = resolved(&self.path);
        Scratch::for_outputs(
            path.ancestors()
                .find(|folder| folder.exists())
                .unwrap_or(&path),
        )
    }

    /// Gives the files their names.
    pub fn commit(self) -> io::Result<()> {
        let Some(waiting) = &self.waiting else {
            return Ok(());
        };
        let moved =
            std::fs::create_dir_all(&self.path).and_then(|()| waiting.empty_into(&self.path));
        moved.map_err(|error| named(&self.name(), &error))
    }

    /// An automaton without a name goes by its number.
    fn next_name(&mut self, name: Option<&str>, format: Format) -> String {
        self.count += 1;
        // Subfolders often tell whose a file is.
        let below_root = |name: &str| {
            let below = self
                .roots
                .iter()
                .find_map(|root| Path::new(name).strip_prefix(root).ok());
            below.map_or(name.into(), |below| {
                below.to_string_lossy().replace(['/', '\\'], "-")
            })
        };
        let stem = name
            .map(|name| stem(&below_root(name)))
            .filter(|stem| !stem.is_empty())
            .unwrap_or_else(|| format!("{:06}", self.count));
        let times = self
            .taken
            .entry(stem.to_lowercase())
            .and_modify(|times| *times += 1)
            .or_insert(1);
        // No stem has a `~` of its own.
        let later = if *times > 1 {
            format!("~{times}")
        } else {
            String::new()
        };
        format!("{stem}{later}.{}", format.extension())
    }
}

/// `b/two.mata#2` becomes `two-2`. The result is no path, no flag, not hidden, and no device of Windows.
fn stem(name: &str) -> String {
    let last = if name.starts_with("re:") {
        name
    } else {
        name.rsplit(['/', '\\']).next().unwrap_or(name)
    };
    let numbered = last
        .rsplit_once([':', '#'])
        .filter(|(_, number)| number.parse::<u64>().is_ok());
    let (mut file, number) = numbered.map_or((last, String::new()), |(file, number)| {
        (file, format!("-{number:.20}"))
    });
    if Format::of_path(Path::new(file)).is_some()
        || crate::document::Syntax::of_path(Path::new(file)).is_some()
    {
        let unpacked = file
            .strip_suffix(".gz")
            .or(file.strip_suffix(".zst"))
            .unwrap_or(file);
        file = unpacked.rsplit_once('.').map_or(unpacked, |(stem, _)| stem);
    }
    let safe: String = file
        .chars()
        .map(|c| {
            if c.is_alphanumeric() || "._-".contains(c) {
                c
            } else {
                '_'
            }
        })
        .collect();
    let safe = safe[..safe.floor_char_boundary(LONGEST)]
        .trim_start_matches(['.', '-'])
        .to_owned()
        + &number;
    let first = safe
        .split('.')
        .next()
        .unwrap_or_default()
        .trim_end_matches(|c: char| c.is_ascii_digit())
        .to_lowercase();
    let is_unsafe =
        ["con", "prn", "aux", "nul", "com", "lpt"].contains(&&*first) || safe.starts_with('-');
    if is_unsafe { format!("_{safe}") } else { safe }
}
