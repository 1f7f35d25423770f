//! The real engines, as the judges of what a pattern matches.
//!
//! Each has a driver in `drivers/`, which reads lines of fields. Flags stand after an `x`, and so do
//! the hexadecimal bytes of a pattern or a text.
//!
//! - `shared TEXT…` gives the texts that every later pattern is tried on.
//! - `ANCHORING FLAGS PATTERN TEXT…` asks about one pattern. The answer is a line: `!` if the engine refuses
//!   it, or else `1`, `0` or `?` for each shared text and then for each of its own.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use nerode_patterns::{Anchoring, Dialect};

/// A pattern, and the texts to try it on.
#[derive(Clone, Debug)]
pub struct Case {
    pub pattern: String,
    pub flags: String,
    pub anchoring: Anchoring,
    /// Whether each character of a text stands for the byte of the same number.
    pub is_over_bytes: bool,
    pub texts: Vec<String>,
}

/// None if the engine refuses the pattern. A text has none if the engine gave up on it.
pub type Verdicts = Option<Vec<Option<bool>>>;

/// The file of the driver, its source, what must be installed, and the script that runs it.
fn driver(dialect: Dialect) -> [&'static str; 4] {
    match dialect {
        Dialect::Pcre => [
            "ask.c",
            include_str!("drivers/ask.c"),
            "/usr/include/pcre2.h",
            "cc -O1 ask.c -lpcre2-8 -o ask && ./ask",
        ],
        Dialect::Python => [
            "ask.py",
            include_str!("drivers/ask.py"),
            "python3",
            "python3 ask.py",
        ],
        // Optimized code can miss a match that the same pattern has found on its first use.
        Dialect::JavaScript => [
            "ask.js",
            include_str!("drivers/ask.js"),
            "node",
            "node --no-regexp-optimization ask.js",
        ],
        Dialect::Go => [
            "ask.go",
            include_str!("drivers/ask.go"),
            "go",
            "GOCACHE=$PWD/cache go run ask.go",
        ],
        Dialect::Java => [
            "Ask.java",
            include_str!("drivers/Ask.java"),
            "javac",
            "java Ask.java",
        ],
        Dialect::Ruby => [
            "ask.rb",
            include_str!("drivers/ask.rb"),
            "ruby",
            "ruby ask.rb",
        ],
        _ => unreachable!("{dialect} has no driver"),
    }
}

/// Whether the engine is there. Under `NERODE_TEST_ALL`, as in CI, it must be.
pub fn is_installed(dialect: Dialect) -> bool {
    let [_, _, needed, _] = driver(dialect);
    let is_on_path = || {
        std::env::split_paths(&std::env::var_os("PATH").unwrap())
            .any(|folder| folder.join(needed).exists())
    };
    let is_found = Path::new(needed).exists() || is_on_path();
    assert!(
        is_found || std::env::var_os("NERODE_TEST_ALL").is_none(),
        "{needed} is not installed"
    );
    if !is_found {
        eprintln!("skipped: {needed} is not installed");
    }
    is_found
}

fn push_field(line: &mut String, text: &str, is_over_bytes: bool) {
    let bytes = if is_over_bytes {
        text.chars().map(|c| u8::try_from(c).unwrap()).collect()
    } else {
        text.as_bytes().to_vec()
    };
    line.push_str(" x");
    bytes
        .iter()
        .for_each(|byte| write!(line, "{byte:02x}").unwrap());
}

/// With shared texts, the cases are all over bytes or all over characters.
pub fn ask(dialect: Dialect, shared: &[String], cases: &[Case]) -> Vec<Verdicts> {
    let mut input = String::from("shared");
    shared
        .iter()
        .for_each(|text| push_field(&mut input, text, cases[0].is_over_bytes));
    for case in cases {
        let anchoring = Anchoring::NAMED
            .iter()
            .find(|named| named.1 == case.anchoring)
            .unwrap()
            .0;
        write!(input, "\n{anchoring} x{}", case.flags).unwrap();
        push_field(&mut input, &case.pattern, false);
        case.texts
            .iter()
            .for_each(|text| push_field(&mut input, text, case.is_over_bytes));
    }

    let [file, source, _, script] = driver(dialect);
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(file), source).unwrap();
    std::fs::write(folder.path().join("input"), input + "\n").unwrap();
    let output = Command::new("sh")
        .args(["-c", &format!("{script} < input")])
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{script}: {:.2000}",
        String::from_utf8_lossy(&output.stderr)
    );

    let verdicts = |line: &str| {
        (line != "!").then(|| {
            line.chars()
                .map(|c| (c != '?').then_some(c == '1'))
                .collect()
        })
    };
    let all: Vec<Verdicts> = String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .map(verdicts)
        .collect();
    assert_eq!(all.len(), cases.len());
    all
}
