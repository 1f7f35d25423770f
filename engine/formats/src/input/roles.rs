//! Which files a run reads, and what it would cost to replace each.

use std::path::{Path, PathBuf};

use super::walk::{Input, list};
use crate::document::Syntax;
use crate::files::FileId;
use crate::{Format, ReadOptions};

/// How a file is an input. The later, the more is lost with it.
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
    /// It is read, and no output has what it does: a symbol table, a plugin, or the languages that are known.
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
pub struct Opened {
    pub arguments: Vec<PathBuf>,
    pub options: ReadOptions,
    /// Whether the automata are left out of the output, as known languages are.
    pub is_only_consulted: bool,
}

impl Opened {
    pub fn new(arguments: Vec<PathBuf>, options: ReadOptions) -> Self {
        Self {
            arguments,
            options,
            is_only_consulted: false,
        }
    }

    /// The files that the arguments stand for, with the symbol tables that are read beside them.
    pub fn files(&self) -> Vec<InputFile> {
        let table = self.options.symbol_table.as_ref();
        let mut files = Vec::from_iter(table.and_then(|table| InputFile::needed(table.path())));
        for input in list(&self.arguments) {
            let (id, path, role) = match input {
                Input::Stdin => (FileId::of_stdin(), "-".into(), Role::Whole),
                Input::File {
                    path,
                    in_folder: true,
                    ..
                } => (FileId::at(&path), path, Role::InFolder),
                Input::File { path, .. } => (FileId::at(&path), path, Role::Whole),
                Input::Part(path, ..) => (FileId::at(&path), path, Role::Part),
                _ => continue,
            };
            let format = self.options.format.or(Format::of_path(&path));
            if table.is_none() && format.is_some_and(|format| format.name() == "att") {
                files.extend(InputFile::needed(&path.with_extension("syms")));
            }
            let is_in_folder = role == Role::InFolder;
            let is_markdown = format.is_some_and(|format| format.name() == "markdown");
            let may_be_document = is_markdown
                || Syntax::of_path(&path).is_some()
                || (Format::of_path(&path).is_none() && !is_in_folder);
            let role = match role {
                Role::Part | Role::Whole if self.is_only_consulted => Role::Needed,
                _ if may_be_document && self.options.patterns_at.is_some() => Role::Document,
                role => role,
            };
            files.extend(id.map(|id| InputFile {
                id,
                path,
                role,
                is_in_folder,
            }));
        }
        files
    }
}
