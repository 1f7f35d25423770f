//! The flags that say where automata are written, and in which format.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail};
use clap::Args;
use nerode_formats::{Encoder, Format, ReadOptions, RegexSyntax, Writer, is_folder, is_stdout};

use super::parsers;
use super::reading::ReadFlags;
use crate::cli::console::Console;

const TABLE_EXTENSIONS: [&str; 4] = ["csv", "tsv", "txt", "xlsx"];
/// The formats of automata whose extensions are also those of documents with patterns.
const DOCUMENT_FORMATS: [&str; 4] = ["json", "jsonl", "csv", "tsv"];

#[derive(Args)]
#[command(next_help_heading = "Writing")]
pub struct OutputFlags {
    /// Write the automata to this file. Use - for standard output, or FOLDER/ for one file for each
    /// automaton
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The format to write [default: for a file, by its extension; mata for a terminal or a folder;
    /// else nrd]
    #[arg(
        long,
        value_name = "FORMAT",
        value_parser = parsers::format(is_output_format),
        ignore_case = true
    )]
    pub to: Option<Format>,
    /// Write each character as its code point (a is 97), which --symbols codes reads back
    #[arg(long)]
    pub write_codes: bool,
}

impl OutputFlags {
    pub fn path(&self) -> &Path {
        self.output.as_deref().unwrap_or(Path::new("-"))
    }

    pub fn is_given(&self) -> bool {
        self.output.is_some() || self.to.is_some()
    }

    pub fn is_stdout(&self) -> bool {
        is_stdout(self.path())
    }

    /// A hint for an output that is named like a table, since the user may have meant `flag`, which
    /// writes a table of `content`.
    pub fn table_hint(&self, flag: &str, content: &str) -> Option<String> {
        let extension = self.path().extension()?.to_ascii_lowercase();
        let is_named_like_table = TABLE_EXTENSIONS.iter().any(|known| extension == *known);
        if self.to.is_some() || !is_named_like_table {
            return None;
        }
        Some(format!(
            "-o writes automata; for a table of {content}, use {flag} {}",
            self.path().with_extension("tsv").display()
        ))
    }

    /// The format that `--to` or the extension names, or else the one that suits the destination.
    pub fn format(&self) -> Result<Format> {
        let path = self.path();
        if is_folder(path) {
            return Ok(self.to.unwrap_or(Format::MATA));
        }

        let is_terminal = self.is_terminal();
        match self.to.or_else(|| Format::of_path(path)) {
            Some(format) if format == Format::NRD && is_terminal => bail!(
                ".nrd is binary and is not written to a terminal; \
                 use -o FILE, a pipe, or --to mata"
            ),
            Some(format) => Ok(format),
            None if is_terminal => Ok(Format::MATA),
            None if self.is_stdout() || is_device_or_pipe(path) => Ok(Format::NRD),
            None => bail!(
                "{}: the extension names no format; use one such as .nrd or .mata, or give --to",
                path.display()
            ),
        }
    }

    fn is_terminal(&self) -> bool {
        if self.is_stdout() {
            return io::stdout().is_terminal();
        }

        // The file has to be opened to find out. A pipe must not be, since closing it again would
        // end the input of its reader.
        let path = self.path();
        let is_safe_to_open =
            is_device_or_pipe(path) && path.starts_with("/dev") && !path.starts_with("/dev/fd");
        if !is_safe_to_open {
            return false;
        }
        let device = std::fs::OpenOptions::new().write(true).open(path);
        device.is_ok_and(|device| device.is_terminal())
    }

    fn encoder(&self, syntax: RegexSyntax) -> Result<Encoder> {
        let encoder = Encoder::new(self.format()?, self.write_codes, syntax);
        Ok(encoder.for_folder(is_folder(self.path())))
    }

    /// The options for reading automata that are to be written as they came. The names of their
    /// states are kept, unless the output is `.nrd`.
    pub fn options_for_originals(&self, flags: &ReadFlags) -> Result<ReadOptions> {
        let mut options = flags.options();
        if !self.is_given() {
            return Ok(options);
        }

        let format = self.format()?;
        let is_document = DOCUMENT_FORMATS.contains(&format.name());
        if flags.patterns_at.is_some() && is_document && self.to.is_none() {
            bail!(
                "{}: patterns are not written back into a document; \
                 write a .pcre list, or give --to {format:?} for their automata",
                self.path().display()
            );
        }
        options.state_names = format != Format::NRD;
        Ok(options)
    }

    /// A writer of automata. `expected` is the number of automata, if it is known.
    pub fn writer(
        &self,
        syntax: RegexSyntax,
        expected: Option<u64>,
        console: &Arc<Console>,
    ) -> Result<Writer> {
        self.encoder(syntax)?.require_automata()?;
        self.writer_of_originals(syntax, expected, console)
    }

    /// Like [`writer`](Self::writer), for output that may be the lines of a list as they were
    /// typed.
    pub fn writer_of_originals(
        &self,
        syntax: RegexSyntax,
        expected: Option<u64>,
        console: &Arc<Console>,
    ) -> Result<Writer> {
        let writer = Writer::at(self.path(), self.format()?, expected)?;
        Ok(writer
            .with_symbol_codes(self.write_codes)
            .with_regex_syntax(syntax)
            .with_warnings(console.writer_warnings()))
    }
}

fn is_output_format(format: &Format) -> bool {
    format.is_writable() || format.is_list()
}

fn is_device_or_pipe(path: &Path) -> bool {
    path.metadata()
        .is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}
