//! Reading automata from a source, and writing them to a file or to memory.

use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Mutex};

use nerode::{Destination, Format, Limits, Problem, Record, Source, Writer};
use nerode_formats::{Item, Named, tiny_records};
use pyo3::prelude::*;

use crate::calls::lock;
use crate::errors::{Failure, warn};

/// Every automaton, and the warnings. The first problem is an error.
pub fn read(source: Source, limits: &Limits) -> Result<(Vec<Named>, Vec<Problem>), Failure> {
    let mut records = Vec::new();
    let mut warnings = Vec::new();
    for item in source.items(*limits).take_while(|_| !limits.is_cancelled()) {
        match item {
            Item::Record(record) => records.push(record.into()),
            Item::Language(named) => records.push(named),
            Item::Tiny(origin, batch) => {
                records.extend(tiny_records(&origin, &batch).map(Named::from))
            }
            Item::Failed(problem) => return Err(problem.into()),
            Item::Warning(problem) => warnings.push(problem),
            Item::Remark(_) | Item::PassedOver(_) => {}
        }
    }
    Ok((records, warnings))
}

/// By default, the format is told from the extension.
pub fn writer(path: &Path, format: Option<Format>) -> io::Result<Writer> {
    match format {
        Some(format) => Writer::new(Destination::file(path)?, format),
        None => Writer::create(path),
    }
}

/// What a writer warns of, kept until the thread that may call Python can pass it on.
#[derive(Clone, Default)]
pub struct WriterWarnings(Arc<Mutex<Vec<String>>>);

impl WriterWarnings {
    pub fn listen_to(&self, writer: Writer) -> Writer {
        let warnings = self.0.clone();
        writer.with_warnings(move |warning| lock(&warnings).push(warning.into()))
    }

    pub fn pass_on(self, py: Python) -> PyResult<()> {
        let warnings = std::mem::take(&mut *lock(&self.0));
        warnings.iter().try_for_each(|warning| warn(py, warning))
    }
}

pub fn write(record: &Record, mut writer: Writer, limits: &Limits) -> Result<(), Failure> {
    let name = record.identity.name.as_deref();
    let encoder = writer.encoder();
    let encoded = encoder.encode(name, &record.automaton, record.state_names(), limits)?;
    writer.append(encoded)?;
    Ok(writer.finish()?)
}

/// What a file of this format would hold.
pub fn bytes(record: &Record, format: Format, limits: &Limits) -> Result<Vec<u8>, Failure> {
    let bytes = Arc::default();
    let destination = Destination::stream("a string", SharedBuffer(Arc::clone(&bytes)));
    write(record, Writer::new(destination, format)?, limits)?;
    Ok(std::mem::take(&mut lock(&bytes)))
}

/// A buffer that can still be read after a writer has taken ownership of it.
struct SharedBuffer(Arc<Mutex<Vec<u8>>>);

impl Write for SharedBuffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock(&self.0).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
