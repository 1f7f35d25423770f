//! Automata into files and out of them, and scripts that run on files.

use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use nerode_automata::Automaton;
use nerode_formats::{Problem, ReadOptions, Record, RegexSyntax, Source, Writer};

use crate::plain::Plain;

/// The root of the repository.
pub fn root() -> &'static Path {
    let manifest_folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    manifest_folder.ancestors().nth(2).unwrap()
}

/// What reading these bytes as a file of this name yields.
pub fn read(name: &str, bytes: impl Into<Vec<u8>>) -> Vec<Result<Record, Problem>> {
    Source::from_bytes(name, bytes, &ReadOptions::default())
        .records()
        .collect()
}

/// The only automaton of a file.
#[track_caller]
pub fn parse(name: &str, bytes: impl Into<Vec<u8>>) -> Automaton {
    let [record] = read(name, bytes).try_into().unwrap();
    record.unwrap().automaton
}

/// The automaton of the operand `re:PATTERN`, or the cause for which it is refused.
pub fn read_pattern(pattern: &str, syntax: RegexSyntax) -> Result<Automaton, String> {
    let mut options = ReadOptions::default();
    options.regex_syntax = syntax;
    let source = Source::open([format!("re:{pattern}")], &options);
    match source.records().next().unwrap() {
        Ok(record) => Ok(record.automaton),
        Err(problem) => Err(problem.cause),
    }
}

/// The bytes of a file of this name that holds these records.
pub fn written(name: &str, records: &[Record]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    let mut writer = Writer::create(&path).unwrap();
    for record in records {
        writer.write(record).unwrap();
    }
    writer.finish().unwrap();
    std::fs::read(path).unwrap()
}

/// Seeded automata of all kinds, with the names `n0`, `n1` and so on.
pub fn named_records(count: usize) -> Vec<Record> {
    let mut rng = Rng::with_seed(3);
    let record = |index| {
        let plain = Plain::random(&mut rng, 9, &["a", "é", "coin"]);
        Record::new(format!("n{index}"), plain.build())
    };
    (0..count).map(record).collect()
}

/// These automata, each with its position as its name.
pub fn numbered_source(plains: &[Plain]) -> Source {
    let record = |(number, plain): (usize, &Plain)| Record::new(number.to_string(), plain.build());
    Source::from_records(plains.iter().enumerate().map(record).collect::<Vec<_>>())
}

/// The output of a shell script that must succeed. It runs in a new folder with these files, each
/// of which is a name and a text.
pub fn script_output(script: &str, files: &[(&str, &str)]) -> String {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }

    let output = Command::new("sh")
        .args(["-c", script])
        .current_dir(&folder)
        .output()
        .unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{script}: {errors:.2000}");
    String::from_utf8(output.stdout).unwrap()
}
