//! Which files a run reads, and what would be lost if an output replaced one.

use std::path::{Path, PathBuf};

use super::walk::{Input, list};
use crate::document::Syntax;
use crate::files::FileId;
use crate::{Format, ReadOptions};

/// How a run uses a file. The roles are ordered by how much is lost if the file is replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// It lies in a folder, where it is passed over if it is an output.
    InFolder,
    /// One automaton of it is read.
    Part,
    /// All its automata are read.
    Whole,
    /// It is read for the patterns among its other content.
    Document,
    /// Its content goes into no output: a symbol table, a plugin, or the languages that are known.
    Needed,
}

#[derive(Clone, Debug)]
pub struct InputFile {
    pub id: FileId,
    pub path: PathBuf,
    pub role: Role,
    pub is_in_folder: bool,
}

impl InputFile {
    pub fn needed(path: &Path) -> Option<Self> {
        Some(Self {
            id: FileId::at(path)?,
            path: path.into(),
            role: Role::Needed,
            is_in_folder: false,
        })
    }
}

/// Arguments, and how they are read.
#[derive(Clone)]
pub struct Arguments {
    pub paths: Vec<PathBuf>,
    pub options: ReadOptions,
    /// Whether the automata are left out of the output, as known languages are.
    pub is_only_consulted: bool,
}

impl Arguments {
    pub fn new(paths: Vec<PathBuf>, options: ReadOptions) -> Self {
        Self {
            paths,
            options,
            is_only_consulted: false,
        }
    }

    /// The files that the arguments stand for, with the symbol tables that are read beside them.
    pub fn files(&self) -> Vec<InputFile> {
        let table = self.options.symbol_table.as_ref();
        let mut files = Vec::from_iter(table.and_then(|table| InputFile::needed(table.path())));
        for input in list(&self.paths) {
            let (id, path, role) = match input {
                Input::Stdin => (FileId::of_stdin(), "-".into(), Role::Whole),
                Input::File {
                    path, in_folder, ..
                } => {
                    let role = if in_folder {
                        Role::InFolder
                    } else {
                        Role::Whole
                    };
                    (FileId::at(&path), path, role)
                }
                Input::Part(path, ..) => (FileId::at(&path), path, Role::Part),
                _ => continue,
            };
            if table.is_none() && self.format_of(&path) == Some(Format::ATT) {
                files.extend(InputFile::needed(&path.with_extension("syms")));
            }
            if let Some(id) = id {
                files.push(InputFile {
                    id,
                    role: self.final_role(&path, role),
                    is_in_folder: role == Role::InFolder,
                    path,
                });
            }
        }
        files
    }

    fn format_of(&self, path: &Path) -> Option<Format> {
        self.options.format.or(Format::of_path(path))
    }

    /// The role of a file once the options are taken into account. `role` tells how it was named.
    fn final_role(&self, path: &Path, role: Role) -> Role {
        let may_be_document = self.format_of(path) == Some(Format::MARKDOWN)
            || Syntax::of_path(path).is_some()
            || (Format::of_path(path).is_none() && role != Role::InFolder);
        match role {
            Role::Part | Role::Whole if self.is_only_consulted => Role::Needed,
            _ if may_be_document && self.options.patterns_at.is_some() => Role::Document,
            role => role,
        }
    }
}
