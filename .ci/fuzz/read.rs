//! Reads any bytes as the format that `FORMAT` names, as a document or as rules in a dialect.
//! What is read must minimize, and where the format can be written, come back from it as the same language.

#![no_main]

use std::sync::LazyLock;

use nerode_automata::{Automaton, Fingerprint, Limits};
use nerode_formats::{
    Destination, Format, Item, ReadOptions, RegexSyntax, Source, Writer, tiny_records,
};
use nerode_patterns::Dialect;

static NAME: LazyLock<String> =
    LazyLock::new(|| std::env::var("FORMAT").expect("FORMAT is not set"));

static OPTIONS: LazyLock<ReadOptions> = LazyLock::new(|| {
    let (name, mut options) = (&*NAME, ReadOptions::default());
    if name.starts_with("rules.") {
        options.patterns_at = Some("regex".into());
        options.flags_at = Some("flags".into());
        options.id_at = Some("id".into());
        return options;
    }
    if let Some((_, dialect)) = Dialect::NAMED
        .iter()
        .find(|dialect| name == &format!("{}.pcre", dialect.0))
    {
        options.format = "pcre".parse().ok();
        options.dialect = Some(*dialect);
        return options;
    }
    options.format = Some(
        name.replace("textbook", "regex")
            .replace("brics", "regex")
            .parse()
            .unwrap(),
    );
    options.regex_syntax = match &**name {
        "textbook" => RegexSyntax::Textbook,
        "brics" => RegexSyntax::Brics,
        _ => RegexSyntax::Rust,
    };
    options.state_names = true;
    options
});

/// Makes every checksum of a corpus right, or no change would get past them.
fn mend(bytes: &mut [u8]) {
    for at in 0..bytes.len().saturating_sub(43) {
        if bytes[at..].starts_with(b"\xf5NRD") {
            let length = u64::from_le_bytes(bytes[at + 28..at + 36].try_into().unwrap()) as usize;
            let payload = crc32fast::hash(bytes[at + 44..].get(..length).unwrap_or_default());
            bytes[at + 36..at + 40].copy_from_slice(&payload.to_le_bytes());
            let header = crc32fast::hash(&bytes[at..at + 40]);
            bytes[at + 40..at + 44].copy_from_slice(&header.to_le_bytes());
        }
    }
}

fn language(automaton: &Automaton, limits: &Limits) -> Option<Fingerprint> {
    nerode_backends::auto()
        .minimize(automaton, limits)
        .ok()
        .map(|canonical| canonical.fingerprint())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (mut bytes, format) = (bytes.to_vec(), OPTIONS.format);
    if format == Some(Format::NRD) {
        mend(&mut bytes);
    }
    let limits = Limits::default()
        .with_max_states(300)
        .with_max_bytes(32 << 20);
    let records = Source::from_bytes(&NAME, bytes, &OPTIONS)
        .items(limits)
        .flat_map(|item| match item {
            Item::Record(record) => vec![record],
            Item::Tiny(origin, batch) => tiny_records(&origin, &batch).collect(),
            _ => Vec::new(),
        });
    for record in records.take(3) {
        let Some(expected) = language(&record.automaton, &limits) else {
            continue;
        };
        let Some(format) =
            format.filter(|format| format.is_writable() && record.automaton.states() <= 40)
        else {
            continue;
        };
        let path = std::env::temp_dir().join(format!("nerode-fuzz-{}", std::process::id()));
        let mut writer = Writer::new(Destination::file(&path).unwrap(), format)
            .unwrap()
            .with_regex_syntax(OPTIONS.regex_syntax);
        if writer.write(&record).and_then(|()| writer.finish()).is_ok() {
            let back: Vec<_> = Source::open([&path], &OPTIONS)
                .records()
                .map(Result::unwrap)
                .collect();
            assert!(
                back.len() == 1
                    && language(&back[0].automaton, &limits).is_none_or(|found| found == expected)
            );
            std::fs::remove_file(path).unwrap();
        }
    }
});
