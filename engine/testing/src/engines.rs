//! The real engines, as the judges of what a pattern matches.
//!
//! Each has a driver in `drivers/`, which reads lines of fields. A pattern or a text is written as
//! `x` and its bytes in hexadecimal, and flags as `x` and their letters, so that no field is empty.
//!
//! - `shared TEXT…` gives the texts that every later pattern is tried on.
//! - `ANCHORING FLAGS PATTERN TEXT…` asks about one pattern. The answer is a line: `!` if the
//!   engine refuses it, or else `1`, `0` or `?` for each shared text and then for each of its own.

use std::fmt::Write;

use nerode_patterns::{Anchoring, Dialect};

use crate::{script_output, tools};

/// A pattern, and the texts to try it on.
#[derive(Clone, Debug)]
pub struct Case {
    /// The pattern, in the dialect of the engine.
    pub pattern: String,
    /// A letter for each flag.
    pub flags: String,
    /// Where in a text it must match.
    pub anchoring: Anchoring,
    /// Whether each character of a text stands for the byte of the same number.
    pub is_over_bytes: bool,
    /// The texts that only this pattern is tried on.
    pub texts: Vec<String>,
}

/// Whether each text matches, or `None` if the engine refuses the pattern. The verdict on a text is
/// `None` if the engine gave up on it.
pub type Verdicts = Option<Vec<Option<bool>>>;

/// A program that puts the questions to one engine.
struct Driver {
    file: &'static str,
    source: &'static str,
    /// The program or file that must be installed.
    needs: &'static str,
    /// The script that runs it.
    script: &'static str,
}

fn driver(dialect: Dialect) -> Driver {
    match dialect {
        Dialect::Pcre => Driver {
            file: "ask.c",
            source: include_str!("../drivers/ask.c"),
            needs: "/usr/include/pcre2.h",
            script: "cc -O1 ask.c -lpcre2-8 -o ask && ./ask",
        },
        Dialect::Python => Driver {
            file: "ask.py",
            source: include_str!("../drivers/ask.py"),
            needs: "python3",
            script: "python3 ask.py",
        },
        Dialect::JavaScript => Driver {
            file: "ask.js",
            source: include_str!("../drivers/ask.js"),
            needs: "node",
            // Optimized code can miss a match that the same pattern has found on its first use.
            script: "node --no-regexp-optimization ask.js",
        },
        Dialect::Go => Driver {
            file: "ask.go",
            source: include_str!("../drivers/ask.go"),
            needs: "go",
            script: "GOCACHE=$PWD/cache go run ask.go",
        },
        Dialect::Java => Driver {
            file: "Ask.java",
            source: include_str!("../drivers/Ask.java"),
            needs: "javac",
            script: "java Ask.java",
        },
        Dialect::Ruby => Driver {
            file: "ask.rb",
            source: include_str!("../drivers/ask.rb"),
            needs: "ruby",
            script: "ruby ask.rb",
        },
        _ => unreachable!("{dialect} has no driver"),
    }
}

/// Whether the engine is there. If not, the test is reported as skipped.
pub fn is_installed(dialect: Dialect) -> bool {
    tools::installed(driver(dialect).needs)
}

/// The verdicts of an engine on each case. With shared texts, the cases must all be over bytes or
/// all over characters.
pub fn ask(dialect: Dialect, shared: &[String], cases: &[Case]) -> Vec<Verdicts> {
    let driver = driver(dialect);
    let input = driver_input(shared, cases);
    let output = script_output(
        &format!("{} < input", driver.script),
        &[(driver.file, driver.source), ("input", &input)],
    );

    let verdicts: Vec<Verdicts> = output.lines().map(parse_verdicts).collect();
    assert_eq!(verdicts.len(), cases.len());
    verdicts
}

fn driver_input(shared: &[String], cases: &[Case]) -> String {
    let mut input = String::from("shared");
    for text in shared {
        push_field(&mut input, text, cases[0].is_over_bytes);
    }
    for case in cases {
        let (anchoring, _) = Anchoring::NAMED
            .into_iter()
            .find(|&(_, anchoring)| anchoring == case.anchoring)
            .unwrap();
        write!(input, "\n{anchoring} x{}", case.flags).unwrap();
        push_field(&mut input, &case.pattern, false);
        for text in &case.texts {
            push_field(&mut input, text, case.is_over_bytes);
        }
    }
    input + "\n"
}

fn push_field(line: &mut String, text: &str, is_over_bytes: bool) {
    let bytes = if is_over_bytes {
        text.chars().map(|c| u8::try_from(c).unwrap()).collect()
    } else {
        text.as_bytes().to_vec()
    };
    line.push_str(" x");
    for byte in bytes {
        write!(line, "{byte:02x}").unwrap();
    }
}

fn parse_verdicts(line: &str) -> Verdicts {
    if line == "!" {
        return None;
    }
    let verdict = |sign| match sign {
        '?' => None,
        _ => Some(sign == '1'),
    };
    Some(line.chars().map(verdict).collect())
}
