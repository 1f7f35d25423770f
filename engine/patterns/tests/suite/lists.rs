//! A pattern that is written to a list matches there what it does in its own engine.

use fastrand::Rng;
use nerode_automata::{Limits, Word};
use nerode_patterns::{Anchoring, Dialect, Notation, Pattern};
use nerode_testing::engines::{self, Case};

use crate::drawing::{self, Pieces};

/// A rule as a `.pcre` file has it.
fn read_rule(line: &str) -> Pattern {
    let (text, flags) = line[1..].rsplit_once('/').unwrap();
    Pattern::written(text.as_bytes(), Notation::Rule)
        .with_flags(&flags.replace('G', "U"))
        .with_anchoring(Anchoring::Anywhere)
}

#[test]
fn a_listed_pattern_matches_what_its_engine_does() {
    let limits = Limits::default().with_max_states(5000);
    let pieces = Pieces::new(|patterns| vec![true; patterns.len()]);
    let dialects = [
        Dialect::Pcre,
        Dialect::Python,
        Dialect::JavaScript,
        Dialect::Go,
        Dialect::Java,
        Dialect::Ruby,
    ];
    for dialect in dialects
        .into_iter()
        .filter(|&dialect| engines::is_installed(dialect))
    {
        let mut rng = Rng::with_seed(2);
        let mut cases = Vec::new();
        let mut read_back = Vec::new();
        let mut counts = [0; 3];
        while cases.len() < 250 {
            let text = pieces.pattern(&mut rng);
            let flags = rng.choice(["", "", "i", "m", "x"]).unwrap();
            let anchoring = rng.choice(Anchoring::NAMED).unwrap().1;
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
            counts[listed
                .as_ref()
                .map_or(2, |listed| usize::from(listed.is_as_typed))] += 1;
            let Some(line) = listed.map(|listed| listed.text) else {
                continue;
            };
            assert!(!line.contains(['\r', '\n', '\0']), "{line:?}");
            let other = if is_rule {
                read_rule(&line)
            } else {
                Pattern::written(line.as_bytes(), Notation::Line)
            };
            read_back.push((other.automaton(&Limits::default()).expect(&line), line));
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
        assert!(
            counts[0] > 5 && counts[1] > 50 && counts[2] < 5,
            "{dialect}: {counts:?}"
        );
        for ((case, (automaton, line)), verdicts) in
            cases
                .iter()
                .zip(read_back)
                .zip(engines::ask(dialect, &[], &cases))
        {
            for (text, matches) in case.texts.iter().zip(verdicts.unwrap()) {
                let word: Word = text.chars().map(Into::into).collect();
                assert_ne!(
                    matches,
                    Some(!automaton.accepts(&word)),
                    "{dialect}: {:?} as {line:.300} on {text:?}",
                    case.pattern
                );
            }
        }
    }
}
