//! A pattern that is written to a list matches there what it does in its own engine.

use fastrand::Rng;
use itertools::izip;
use nerode_automata::{Automaton, Limits};
use nerode_patterns::{Anchoring, Dialect, Notation, Pattern};
use nerode_testing::engines::{self, Case};
use nerode_testing::word;

use crate::drawing::{self, Pieces};

/// A rule as a `.pcre` file has it.
fn read_rule(line: &str) -> Pattern {
    let (text, flags) = line[1..].rsplit_once('/').unwrap();
    Pattern::written(text.as_bytes(), Notation::Rule)
        .with_flags(&flags.replace('G', "U"))
        .with_anchoring(Anchoring::Anywhere)
}

/// How many patterns were written to a list in each way.
#[derive(Debug, Default)]
struct Counts {
    as_typed: usize,
    rewritten: usize,
    left_out: usize,
}

/// Draws 250 patterns that can be listed. Returns the cases for their engine, and for each its line
/// in a list with the automaton of that line.
fn listed_cases(dialect: Dialect, pieces: &Pieces) -> (Vec<Case>, Vec<(String, Automaton)>) {
    let limits = Limits::default().with_max_states(5000);
    let mut rng = Rng::with_seed(2);
    let mut cases = Vec::new();
    let mut lines = Vec::new();
    let mut counts = Counts::default();
    while cases.len() < 250 {
        let text = pieces.pattern(&mut rng);
        let flags = rng.choice(["", "", "i", "m", "x"]).unwrap();
        let (_, anchoring) = rng.choice(Anchoring::NAMED).unwrap();
        let pattern = Pattern::new(&text, dialect)
            .with_flags(flags)
            .with_anchoring(anchoring);
        let Ok(own) = pattern.automaton(&limits) else {
            continue;
        };

        let is_rule = rng.bool();
        let listed = if is_rule {
            pattern.as_rule(Some(&own), &limits)
        } else {
            pattern.as_line(Some(&own), &limits)
        };
        let Some(listed) = listed else {
            counts.left_out += 1;
            continue;
        };
        if listed.is_as_typed {
            counts.as_typed += 1;
        } else {
            counts.rewritten += 1;
        }
        let automaton = read_back(&listed.text, is_rule);
        lines.push((listed.text, automaton));

        let is_over_bytes = pattern.is_over_bytes();
        let texts = drawing::texts(&mut rng, &text, Some(&own), is_over_bytes);
        cases.push(Case {
            pattern: text,
            flags: flags.into(),
            anchoring,
            is_over_bytes,
            texts,
        });
    }
    assert!(counts.rewritten > 5, "{dialect}: {counts:?}");
    assert!(counts.as_typed > 50, "{dialect}: {counts:?}");
    assert!(counts.left_out < 5, "{dialect}: {counts:?}");
    (cases, lines)
}

fn read_back(line: &str, is_rule: bool) -> Automaton {
    assert!(!line.contains(['\r', '\n', '\0']), "{line:?}");
    let pattern = if is_rule {
        read_rule(line)
    } else {
        Pattern::written(line.as_bytes(), Notation::Line)
    };
    pattern.automaton(&Limits::default()).expect(line)
}

#[test]
fn a_listed_pattern_matches_what_its_engine_does() {
    let pieces = Pieces::new(|patterns| vec![true; patterns.len()]);
    let dialects = [
        Dialect::Pcre,
        Dialect::Python,
        Dialect::JavaScript,
        Dialect::Go,
        Dialect::Java,
        Dialect::Ruby,
    ];
    for dialect in dialects {
        if !engines::is_installed(dialect) {
            continue;
        }
        let (cases, lines) = listed_cases(dialect, &pieces);
        let verdicts = engines::ask(dialect, &[], &cases);
        for (case, (line, automaton), verdicts) in izip!(&cases, lines, verdicts) {
            for (text, matches) in case.texts.iter().zip(verdicts.unwrap()) {
                assert_ne!(
                    matches,
                    Some(!automaton.accepts(&word(text))),
                    "{dialect}: {:?} as {line:.300} on {text:?}",
                    case.pattern
                );
            }
        }
    }
}
