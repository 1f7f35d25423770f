//! OpenFst's symbol tables: a name and a number on each line. They name the labels of AT&T text,
//! and those of the drawings that `fstdraw` makes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::HashMap;

use crate::Problem;
use crate::files::decode_whole;
use crate::text::content_lines;

/// The names of the labels of AT&T text. The one with the number 0 is ε.
#[derive(Clone, Debug)]
pub struct SymbolTable(Arc<Entries>);

#[derive(Debug)]
struct Entries {
    path: PathBuf,
    numbers: HashMap<String, u64>,
    names: HashMap<u64, String>,
}

impl Entries {
    fn add_line(&mut self, line: &str) -> Result<(), &'static str> {
        let malformed = "a line of a symbol table is a name and a number";
        let (name, number) = line.rsplit_once([' ', '\t']).ok_or(malformed)?;
        let name = name.trim_end();
        let number = number.parse().map_err(|_| malformed)?;
        if self.numbers.contains_key(name) || self.names.contains_key(&number) {
            return Err("this name or this number is in the table already");
        }

        self.numbers.insert(name.to_owned(), number);
        self.names.insert(number, name.to_owned());
        Ok(())
    }
}

impl SymbolTable {
    /// Reads a table in OpenFst's text form.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Problem> {
        let name = path.as_ref().to_string_lossy();
        let bytes = std::fs::read(&path)
            .map_err(|error| Problem::new(&*name, format!("cannot be read: {error}")))?;

        let mut entries = Entries {
            path: path.as_ref().into(),
            numbers: HashMap::new(),
            names: HashMap::new(),
        };
        for (line, text) in content_lines(&decode_whole(&bytes)) {
            entries.add_line(text).map_err(|cause| Problem {
                line: Some(line as u64 + 1),
                ..Problem::new(&*name, cause)
            })?;
        }
        Ok(Self(Arc::new(entries)))
    }

    /// The file that it was read from.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    pub(crate) fn number(&self, name: &str) -> Option<u64> {
        self.0.numbers.get(name).copied()
    }

    pub(crate) fn name(&self, number: u64) -> Option<&str> {
        self.0.names.get(&number).map(String::as_str)
    }
}

/// It is saved as the absolute path of its file.
impl serde::Serialize for SymbolTable {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        std::path::absolute(self.path())
            .map_err(serde::ser::Error::custom)?
            .serialize(serializer)
    }
}

impl<'de> serde::Deserialize<'de> for SymbolTable {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::load(PathBuf::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}
