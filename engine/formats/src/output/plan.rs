//! All outputs of a run, checked against all its inputs before anything is written.
//!
//! Files are compared by their identity, so no link and no other spelling of a path gets past.

use std::collections::HashMap;
use std::io;
use std::path::Path;

use super::encoded::Encoded;
use super::encoder::Encoder;
use super::folder::Folder;
use super::writer::Writer;
use crate::files::{Destination, FileId, Sealed, starts_with};
use crate::input::{InputFile, Role, Source};

/// What a run writes: automata, and a report about them, such as a table of classes. No file gets
/// its name until [`commit`](Self::commit) has written out all of them.
#[derive(Default)]
pub struct Outputs {
    automata: Option<Writer>,
    report: Option<Destination>,
    /// If the file of automata replaces an input, the role of that input.
    replaced: Option<Role>,
}

/// A file for people or scripts, which no run reads as automata.
pub struct Report {
    /// Where it goes.
    pub destination: Destination,
    /// What every such file starts with, by which an earlier one is known.
    pub header: &'static str,
}

fn refusal<T>(message: String) -> io::Result<T> {
    Err(io::Error::other(message))
}

/// The files that the sources read. One that is read in several ways has the highest of its roles.
fn input_files(sources: &[&mut Source]) -> HashMap<FileId, InputFile> {
    let mut inputs = HashMap::new();
    for input in sources.iter().flat_map(|source| source.files()) {
        let known = inputs
            .entry(input.id.clone())
            .or_insert_with(|| input.clone());
        known.role = known.role.max(input.role);
    }
    inputs
}

impl Outputs {
    /// Refuses outputs that would overwrite an input or each other, and keeps the sources from
    /// reading them in folders.
    pub fn plan(
        automata: Option<Writer>,
        report: Option<Report>,
        sources: &mut [&mut Source],
    ) -> io::Result<Self> {
        let header = report.as_ref().map_or("", |report| report.header);
        let mut outputs = Self {
            automata,
            report: report.map(|report| report.destination),
            replaced: None,
        };
        outputs.check_each_other()?;

        let in_folder = outputs.folder().map_or(Vec::new(), |folder| folder.files());
        // Listing the inputs takes time, and only what exists can be lost.
        if outputs.existing().next().is_some() || !in_folder.is_empty() {
            let inputs = input_files(sources);
            outputs.check_automata(&inputs, &in_folder)?;
            outputs.check_report(&inputs, header)?;
        }

        for source in sources.iter_mut() {
            outputs.keep_out_of(source);
        }
        if let Some(folder) = outputs.folder() {
            folder.name_files_within(sources.iter().flat_map(|source| source.folders()));
        }
        Ok(outputs)
    }

    fn file(&self) -> Option<&Destination> {
        self.automata.as_ref().and_then(Writer::destination)
    }

    fn folder(&mut self) -> Option<&mut Folder> {
        self.automata.as_mut().and_then(Writer::as_folder)
    }

    fn destinations(&self) -> impl Iterator<Item = &Destination> {
        self.file().into_iter().chain(&self.report)
    }

    /// The files that the outputs replace or add to.
    fn existing(&self) -> impl Iterator<Item = &FileId> {
        self.destinations().filter_map(Destination::existing)
    }

    /// Has a source pass over these outputs where it finds them in a folder.
    pub fn keep_out_of(&self, source: &mut Source) {
        source.leave_out(self.existing().cloned());
    }

    fn check_each_other(&mut self) -> io::Result<()> {
        if let Some(file) = self.file()
            && let Some(report) = &self.report
            && file.is_same_file(report)
        {
            return refusal(format!(
                "{} and {} are one file; give each output a file of its own",
                file.name(),
                report.name()
            ));
        }
        let is_also_stdout = |output: &&Destination| {
            output.target().is_some()
                && output.existing().is_some()
                && output.existing() == FileId::of_stdout().as_ref()
        };
        if let Some(output) = self.destinations().find(is_also_stdout) {
            return refusal(format!(
                "{} is also where standard output goes; give each output a file of its own",
                output.name()
            ));
        }
        if let Some(folder) = self.automata.as_mut().and_then(Writer::as_folder)
            && let Some(target) = self.report.as_ref().and_then(Destination::target)
        {
            folder.reserve(target);
        }
        Ok(())
    }

    fn check_automata(
        &mut self,
        inputs: &HashMap<FileId, InputFile>,
        in_folder: &[FileId],
    ) -> io::Result<()> {
        if let Some(writer) = &self.automata
            && let Some(input) = in_folder.iter().find_map(|id| inputs.get(id))
        {
            let folder = writer.name();
            let input = input.path.display();
            return refusal(format!(
                "{folder}: writing there could replace the input {input}; write to a new folder"
            ));
        }

        let Some(file) = self.file() else {
            return Ok(());
        };
        let Some(input) = file.existing().and_then(|id| inputs.get(id)) else {
            return Ok(());
        };
        let name = file.name();
        match input.role {
            Role::Document => refusal(format!(
                "{name} is an input, and patterns are not written back into a document; write to \
                 another file"
            )),
            Role::Needed => refusal(format!(
                "{name} is needed as an input, and would be lost; write to another file"
            )),
            // What is appended to a stream would be read again.
            Role::Part | Role::Whole if file.target().is_none() => {
                refusal(format!("{name} is also an input; write to another file"))
            }
            role => {
                self.replaced = Some(role);
                Ok(())
            }
        }
    }

    /// A report never takes the place of an input, nor of any file in an input folder but an
    /// earlier such report.
    fn check_report(&self, inputs: &HashMap<FileId, InputFile>, header: &str) -> io::Result<()> {
        let Some(report) = &self.report else {
            return Ok(());
        };
        let Some(input) = report.existing().and_then(|id| inputs.get(id)) else {
            return Ok(());
        };
        let is_earlier = |path: &Path| !header.is_empty() && starts_with(path, header);
        if input.is_in_folder && (report.target().is_none() || is_earlier(&input.path)) {
            return Ok(());
        }
        refusal(format!(
            "{} is an input, and would be lost; write to another file",
            report.name()
        ))
    }

    /// The encoder for the automata, if any are written.
    pub fn encoder(&self) -> Option<Encoder> {
        self.automata.as_ref().map(Writer::encoder)
    }

    /// Writes what that encoder made.
    pub fn append(&mut self, encoded: Encoded) -> io::Result<()> {
        self.automata
            .as_mut()
            .map_or(Ok(()), |writer| writer.append(encoded))
    }

    /// Whether a report is written.
    pub fn has_report(&self) -> bool {
        self.report.is_some()
    }

    /// Where the report goes, if anywhere.
    pub fn report(&mut self) -> Option<&mut Destination> {
        self.report.as_mut()
    }

    /// Ends a run in which `failed` automata have failed. If any have, no input is replaced, since
    /// they would be lost with it.
    pub fn commit(self, failed: u64) -> io::Result<()> {
        if failed > 0
            && self.replaced.is_some()
            && let Some(writer) = &self.automata
        {
            let name = writer.name();
            return refusal(format!(
                "{name} is among the inputs, and is left as it was since something failed; write \
                 to another file"
            ));
        }
        let report = self.report.map(Destination::seal).transpose()?;
        // A file that was not read whole may be an earlier output, or the only copy of something.
        let keeps_earlier = matches!(self.replaced, Some(Role::InFolder | Role::Part));
        if let Some(writer) = self.automata {
            writer.finish_keeping(keeps_earlier)?;
        }
        report.map_or(Ok(()), Sealed::commit)
    }
}
