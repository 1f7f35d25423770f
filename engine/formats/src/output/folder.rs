//! A folder that gets a file for each automaton.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use crate::Format;

/// The most bytes of a name that go into a file's name.
const LONGEST: usize = 100;

pub struct Folder {
    path: PathBuf,
    /// For each name in lower case, since some file systems know no other, how often it has been wanted.
    taken: HashMap<String, u64>,
    count: u64,
    /// The folders among the inputs.
    roots: Vec<PathBuf>,
}

impl Folder {
    pub fn new(path: &Path) -> Self {
        Self { path: path.into(), taken: HashMap::new(), count: 0, roots: Vec::new() }
    }

    pub fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// Takes note of the inputs, and refuses those that its files could replace.
    pub fn beside(&mut self, inputs: &[PathBuf]) -> io::Result<()> {
        self.roots.extend(inputs.iter().filter(|input| input.is_dir()).cloned());
        let Ok(own) = self.path.canonicalize() else { return Ok(()) };
        let is_empty = own.read_dir().is_ok_and(|mut entries| entries.next().is_none());
        let overlaps = |input: &&PathBuf| {
            let is_file_in = || {
                input
                    .parent()
                    .and_then(|parent| parent.join(".").canonicalize().ok())
                    .is_some_and(|parent| parent == own)
            };
            match input.canonicalize() {
                Ok(input) if input.is_dir() => own.starts_with(input),
                Ok(input) => input.parent() == Some(&own) || is_file_in(),
                // It may name one automaton of a file.
                Err(_) => {
                    *input != Path::new("-") && !input.to_string_lossy().starts_with("re:") && is_file_in()
                }
            }
        };
        match inputs.iter().find(overlaps).filter(|_| !is_empty) {
            Some(input) => Err(io::Error::other(format!(
                "{}: writing there could replace the input {}; write to a new folder",
                self.path.display(),
                input.display()
            ))),
            None => Ok(()),
        }
    }

    /// The path for the next automaton. One without a name goes by its number.
    pub fn next(&mut self, name: Option<&str>, format: Format) -> io::Result<PathBuf> {
        let unwritable = |error: io::Error| {
            io::Error::new(error.kind(), format!("cannot write {}: {error}", self.path.display()))
        };
        std::fs::create_dir_all(&self.path).map_err(unwritable)?;
        self.count += 1;
        // Subfolders often tell whose a file is.
        let below_root = |name: &str| {
            let below = self.roots.iter().find_map(|root| Path::new(name).strip_prefix(root).ok());
            below.map_or(name.into(), |below| below.to_string_lossy().replace(['/', '\\'], "-"))
        };
        let stem = name
            .map(|name| stem(&below_root(name)))
            .filter(|stem| !stem.is_empty())
            .unwrap_or_else(|| format!("{:06}", self.count));
        let times = self.taken.entry(stem.to_lowercase()).and_modify(|times| *times += 1).or_insert(1);
        // No stem has a `~` of its own.
        let later = if *times > 1 { format!("~{times}") } else { String::new() };
        Ok(self.path.join(format!("{stem}{later}.{}", format.extension())))
    }
}

/// `b/two.mata#2` becomes `two-2`. The result is no path, no flag, not hidden, and no device of Windows.
fn stem(name: &str) -> String {
    let last = if name.starts_with("re:") { name } else { name.rsplit(['/', '\\']).next().unwrap_or(name) };
    let numbered = last.rsplit_once([':', '#']).filter(|(_, number)| number.parse::<u64>().is_ok());
    let (mut file, number) =
        numbered.map_or((last, String::new()), |(file, number)| (file, format!("-{number:.20}")));
    if Format::of_path(Path::new(file)).is_some()
        || crate::document::Syntax::of_path(Path::new(file)).is_some()
    {
        let unpacked = file.strip_suffix(".gz").or(file.strip_suffix(".zst")).unwrap_or(file);
        file = unpacked.rsplit_once('.').map_or(unpacked, |(stem, _)| stem);
    }
    let safe: String =
        file.chars().map(|c| if c.is_alphanumeric() || "._-".contains(c) { c } else { '_' }).collect();
    let safe = safe[..safe.floor_char_boundary(LONGEST)].trim_start_matches(['.', '-']).to_owned() + &number;
    let first = safe
        .split('.')
        .next()
        .unwrap_or_default()
        .trim_end_matches(|c: char| c.is_ascii_digit())
        .to_lowercase();
    let is_unsafe = ["con", "prn", "aux", "nul", "com", "lpt"].contains(&&*first) || safe.starts_with('-');
    if is_unsafe { format!("_{safe}") } else { safe }
}
