//! Reads any bytes as the format that `FORMAT` names, as a document or as rules in a dialect. What
//! is read must minimize, and where the format can be written, come back from it as the same
//! language.

#![no_main]

use std::ops::Range;
use std::sync::LazyLock;

use nerode_automata::{Automaton, Fingerprint, Limits};
use nerode_formats::{
    Destination, Format, Item, ReadOptions, Record, RegexSyntax, Source, Writer, tiny_records,
};
use nerode_patterns::Dialect;

/// The limits for one automaton, which keep each run short and far below the fuzzer's own limits.
const MAX_STATES: usize = 300;
const MAX_BYTES: usize = 32 << 20;
/// How many automata of one input are tested.
const MAX_RECORDS: usize = 3;
/// The largest automaton that is written and read back.
const MAX_WRITTEN_STATES: usize = 40;

// The header of a frame of `.nrd`, as docs/nrd.md lays it out.
const FRAME_SYNC: &[u8] = b"\xf5NRD";
const PAYLOAD_LENGTH: Range<usize> = 28..36;
const PAYLOAD_CHECKSUM: Range<usize> = 36..40;
const HEADER_CHECKSUM: Range<usize> = 40..44;
const HEADER_BYTES: usize = 44;

static NAME: LazyLock<String> =
    LazyLock::new(|| std::env::var("FORMAT").expect("FORMAT is not set"));

static OPTIONS: LazyLock<ReadOptions> = LazyLock::new(|| read_options(&NAME));

/// `name` is a document such as `rules.yaml`, a dialect such as `python.pcre`, a syntax of
/// patterns, or a format.
fn read_options(name: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    if name.starts_with("rules.") {
        options.patterns_at = Some("regex".into());
        options.flags_at = Some("flags".into());
        options.id_at = Some("id".into());
        return options;
    }

    for (dialect_name, dialect) in Dialect::NAMED {
        if name.strip_suffix(".pcre") == Some(dialect_name) {
            options.format = "pcre".parse().ok();
            options.dialect = Some(dialect);
            return options;
        }
    }

    let (format, syntax) = match name {
        "textbook" => ("regex", RegexSyntax::Textbook),
        "brics" => ("regex", RegexSyntax::Brics),
        format => (format, RegexSyntax::Rust),
    };
    options.format = Some(format.parse().unwrap());
    options.regex_syntax = syntax;
    options.state_names = true;
    options
}

/// Makes every checksum of a corpus right. Otherwise the reader would reject each mutation before
/// parsing it.
fn mend_checksums(bytes: &mut [u8]) {
    for start in 0..bytes.len().saturating_sub(HEADER_BYTES - 1) {
        if !bytes[start..].starts_with(FRAME_SYNC) {
            continue;
        }
        let (header, rest) = bytes[start..].split_at_mut(HEADER_BYTES);

        let length = u64::from_le_bytes(header[PAYLOAD_LENGTH].try_into().unwrap());
        let payload = rest.get(..length as usize).unwrap_or_default();
        header[PAYLOAD_CHECKSUM].copy_from_slice(&crc32fast::hash(payload).to_le_bytes());

        let checksum = crc32fast::hash(&header[..HEADER_CHECKSUM.start]);
        header[HEADER_CHECKSUM].copy_from_slice(&checksum.to_le_bytes());
    }
}

/// The fingerprint of the language, unless minimizing meets a limit.
fn fingerprint(automaton: &Automaton, limits: &Limits) -> Option<Fingerprint> {
    let canonical = nerode_backends::auto().minimize(automaton, limits).ok()?;
    Some(canonical.fingerprint())
}

/// Writes an automaton and reads it back. The writer may refuse it, but what it writes must have
/// the expected language.
fn check_round_trip(record: &Record, format: Format, expected: Fingerprint, limits: &Limits) {
    let path = std::env::temp_dir().join(format!("nerode-fuzz-{}", std::process::id()));
    let destination = Destination::file(&path).unwrap();
    let mut writer = Writer::new(destination, format)
        .unwrap()
        .with_regex_syntax(OPTIONS.regex_syntax);
    let written = writer.write(record).and_then(|()| writer.finish());
    if written.is_err() {
        return;
    }

    let source = Source::open([&path], &OPTIONS);
    let read_back: Vec<_> = source.records().map(Result::unwrap).collect();
    assert_eq!(read_back.len(), 1);
    if let Some(found) = fingerprint(&read_back[0].automaton, limits) {
        assert_eq!(found, expected);
    }
    std::fs::remove_file(path).unwrap();
}

fn check(bytes: &[u8]) {
    let mut bytes = bytes.to_vec();
    if OPTIONS.format == Some(Format::NRD) {
        mend_checksums(&mut bytes);
    }

    let limits = Limits::default()
        .with_max_states(MAX_STATES)
        .with_max_bytes(MAX_BYTES);
    let source = Source::from_bytes(&NAME, bytes, &OPTIONS);
    let records = source.items(limits).flat_map(|item| match item {
        Item::Record(record) => vec![record],
        Item::Tiny(origin, batch) => tiny_records(&origin, &batch).collect(),
        _ => Vec::new(),
    });

    for record in records.take(MAX_RECORDS) {
        let Some(expected) = fingerprint(&record.automaton, &limits) else {
            continue;
        };
        if let Some(format) = OPTIONS.format
            && format.is_writable()
            && record.automaton.states() <= MAX_WRITTEN_STATES
        {
            check_round_trip(&record, format, expected, &limits);
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(bytes));
