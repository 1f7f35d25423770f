//! Reading and writing, as the keywords of a call say.

use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Mutex};

use nerode::{
    Anchoring, Destination, Dialect, Format, Limits, Problem, ReadOptions, Record, RegexSyntax,
    Source, Symbols, Writer,
};
use nerode_formats::{Item, Named, tiny_records};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::calls::lock;
use crate::errors::{Failure, choose, warn};

const SYNTAXES: [(&str, RegexSyntax); 3] = [
    ("rust", RegexSyntax::Rust),
    ("textbook", RegexSyntax::Textbook),
    ("brics", RegexSyntax::Brics),
];

pub fn format(name: &str) -> PyResult<Format> {
    name.parse().map_err(PyValueError::new_err)
}

/// Letters or names, or the flags of Python's `re`.
pub fn flags(value: &Bound<PyAny>) -> PyResult<String> {
    const BITS: [(u32, char); 6] = [
        (2, 'i'),
        (8, 'm'),
        (16, 's'),
        (32, 'u'),
        (64, 'x'),
        (256, 'a'),
    ];
    const DEBUG: u32 = 128;
    let Ok(bits) = value.extract::<u32>() else {
        return value.extract();
    };
    if BITS
        .iter()
        .fold(bits & !DEBUG, |others, (bit, _)| others & !bit)
        != 0
    {
        return Err(PyValueError::new_err(
            "the flags of re that are supported are A, I, M, S, U and X",
        ));
    }
    Ok(BITS
        .iter()
        .filter(|(bit, _)| bits & bit != 0)
        .map(|(_, letter)| letter)
        .collect())
}

pub fn read_options(keywords: Option<&Bound<PyDict>>) -> PyResult<ReadOptions> {
    let mut options = ReadOptions::default();
    for (key, value) in keywords.into_iter().flatten() {
        let (key, text) = (key.to_string(), || value.extract::<String>());
        match &*key {
            "dialect" | "flags" | "match" | "id_at" | "group_at" if value.is_none() => {}
            "format" => options.format = Some(format(&text()?)?),
            "symbols" => {
                options.symbols = choose(
                    &key,
                    &text()?,
                    &[
                        ("names", Symbols::Names),
                        ("codes", Symbols::Codes),
                        ("words", Symbols::Words),
                    ],
                )?
            }
            "regex_syntax" => options.regex_syntax = choose(&key, &text()?, &SYNTAXES)?,
            "dialect" => options.dialect = Some(choose(&key, &text()?, &Dialect::NAMED)?),
            "flags" => options.flags = flags(&value)?,
            "match" => options.anchoring = Some(choose(&key, &text()?, &Anchoring::NAMED)?),
            "id_at" => options.id_at = Some(text()?),
            "group_at" => options.group_at = Some(text()?),
            "all_accept" => options.all_accept = value.is_truthy()?,
            "patterns_at" => options.patterns_at = Some(text()?),
            "flags_at" => options.flags_at = Some(text()?),
            _ => {
                return Err(PyTypeError::new_err(format!(
                    "unexpected keyword argument '{key}'"
                )));
            }
        }
    }
    Ok(options)
}

/// Every automaton, and the warnings. The first problem is an error.
pub fn read(source: Source, limits: &Limits) -> Result<(Vec<Named>, Vec<Problem>), Failure> {
    let (mut records, mut warnings) = (Vec::new(), Vec::new());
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
    format.map_or_else(
        || Writer::create(path),
        |format| Writer::new(Destination::file(path)?, format),
    )
}

/// What a writer says about its output, kept until Python can be warned.
#[derive(Clone, Default)]
pub struct Caveats(Arc<Mutex<Vec<String>>>);

impl Caveats {
    pub fn listen_to(&self, writer: Writer) -> Writer {
        let caveats = self.0.clone();
        writer.with_warnings(move |caveat| lock(&caveats).push(caveat.into()))
    }

    pub fn raise(self, py: Python) -> PyResult<()> {
        let caveats = std::mem::take(&mut *lock(&self.0));
        caveats.iter().try_for_each(|caveat| warn(py, caveat))
    }
}

pub fn write(record: &Record, mut writer: Writer, limits: &Limits) -> Result<(), Failure> {
    let name = record.identity.name.as_deref();
    writer.append(writer.encoder().encode(
        name,
        &record.automaton,
        record.state_names(),
        limits,
    )?)?;
    Ok(writer.finish()?)
}

/// What a file of this format would hold.
pub fn bytes(record: &Record, format: Format, limits: &Limits) -> Result<Vec<u8>, Failure> {
    struct Shared(Arc<Mutex<Vec<u8>>>);

    impl Write for Shared {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            lock(&self.0).write(bytes)
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let bytes = Arc::default();
    write(
        record,
        Writer::new(
            Destination::stream("a string", Shared(Arc::clone(&bytes))),
            format,
        )?,
        limits,
    )?;
    Ok(std::mem::take(&mut lock(&bytes)))
}
