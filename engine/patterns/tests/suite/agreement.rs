//! Each dialect against its real engine. `NERODE_PATTERNS` sets how many patterns each is given.

use std::collections::BTreeMap;

use fastrand::Rng;
use nerode_automata::{Automaton, Limits, Word};
use nerode_patterns::{Anchoring, Dialect, Pattern, PatternError};
use nerode_testing::engines::{self, Case, Verdicts};

use crate::drawing::{self, Pieces};

/// So many cases go to an engine at once.
const BATCH: usize = 20_000;

#[derive(Debug, Default)]
struct Tally {
    /// The patterns that the engine takes, back-references aside.
    taken: usize,
    /// How many of those are refused, for each cause, with the shortest.
    refused: BTreeMap<String, (usize, String)>,
    /// How many texts were not matched, and how many were.
    texts: [usize; 2],
    misread: Vec<String>,
}

impl Tally {
    fn add(&mut self, case: &Case, ours: &Result<Automaton, PatternError>, theirs: Verdicts) {
        let shown = format!(
            "{} /{} {:?}",
            case.pattern.escape_debug().to_string().replace(r"\\", r"\"),
            case.flags,
            case.anchoring
        );
        match (ours, theirs) {
            (Err(_), None) => {}
            (Ok(_), None) => self.misread.push(format!("{shown}: the engine refuses it")),
            (Err(error), Some(_)) if error.to_string().starts_with("back-references") => {}
            (Err(error), Some(_)) => {
                self.taken += 1;
                let cause = error
                    .to_string()
                    .split(" (at character")
                    .next()
                    .unwrap()
                    .to_owned();
                let (count, example) = self.refused.entry(cause).or_insert((0, shown.clone()));
                *count += 1;
                *example = std::cmp::min_by_key(example.clone(), shown, String::len);
            }
            (Ok(automaton), Some(verdicts)) => {
                self.taken += 1;
                let words: Vec<Word> = case
                    .texts
                    .iter()
                    .map(|text| text.chars().map(Into::into).collect())
                    .collect();
                let judged = automaton
                    .accepts_each(&words)
                    .zip(verdicts)
                    .zip(&case.texts);
                let judged =
                    judged.inspect(|((accepts, _), _)| self.texts[usize::from(*accepts)] += 1);
                let wrong = judged.filter(|((accepts, matches), _)| *matches == Some(!accepts));
                if let Some(((accepts, _), text)) = wrong.min_by_key(|(_, text)| text.len()) {
                    self.misread.push(format!(
                        "{shown}: on \"{}\" the engine says {}",
                        text.escape_default(),
                        !accepts
                    ));
                }
            }
        }
    }
}

/// `flags` has each letter as often as it is to be drawn.
fn agrees(dialect: Dialect, flags: &str, ask: impl Fn(&[Case]) -> Vec<Verdicts>) {
    let number =
        |name: &str, usual: usize| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let count = number("NERODE_PATTERNS", 2500);
    let mut rng = Rng::with_seed(number("NERODE_SEED", 1) as u64);
    let pieces = Pieces::new(|patterns| {
        let case = |pattern: &String| Case {
            pattern: pattern.clone(),
            flags: String::new(),
            anchoring: Anchoring::Anywhere,
            is_over_bytes: false,
            texts: Vec::new(),
        };
        ask(&patterns.iter().map(case).collect::<Vec<_>>())
            .iter()
            .map(Option::is_some)
            .collect()
    });
    let mut draw = |_| {
        let text = pieces.pattern(&mut rng);
        let mut letters: Vec<char> = (0..rng.usize(..4))
            .filter_map(|_| rng.choice(flags.chars().collect::<Vec<_>>()))
            .collect();
        letters.sort_unstable();
        letters.dedup();
        let flags = String::from_iter(letters);
        let anchoring = rng.choice(Anchoring::NAMED).unwrap().1;
        let pattern = Pattern::new(&text, dialect)
            .with_flags(&flags)
            .with_anchoring(anchoring);
        let ours = pattern.automaton(&Limits::default().with_max_states(20_000));
        let is_over_bytes = pattern.is_over_bytes();
        let texts = drawing::texts(&mut rng, &text, ours.as_ref().ok(), is_over_bytes);
        (
            Case {
                pattern: text,
                flags,
                anchoring,
                is_over_bytes,
                texts,
            },
            ours,
        )
    };

    let mut tally = Tally::default();
    for first in (0..count).step_by(BATCH) {
        let (cases, ours): (Vec<_>, Vec<_>) =
            (first..count.min(first + BATCH)).map(&mut draw).unzip();
        cases
            .iter()
            .zip(&ours)
            .zip(ask(&cases))
            .for_each(|((case, ours), theirs)| tally.add(case, ours, theirs));
    }
    let refused: usize = tally.refused.values().map(|(count, _)| count).sum();
    println!(
        "{dialect}: the engine takes {} of {count}, and {refused} of those are refused",
        tally.taken
    );
    tally
        .refused
        .iter()
        .for_each(|(cause, (count, example))| println!("{count:6} {cause}: {example}"));
    tally.misread.sort_by_key(String::len);
    let shortest = &tally.misread[..tally.misread.len().min(40)];
    assert!(
        shortest.is_empty(),
        "{} are misread:\n{}",
        tally.misread.len(),
        shortest.join("\n")
    );
    assert!(
        tally.taken > count / 3 && tally.texts.iter().all(|&texts| texts > count),
        "{tally:?}"
    );
    assert!(20 * refused < tally.taken);
}

fn agrees_with_driver(dialect: Dialect, flags: &str) {
    if engines::is_installed(dialect) {
        agrees(dialect, flags, |cases| engines::ask(dialect, &[], cases));
    }
}

#[test]
fn pcre() {
    agrees_with_driver(Dialect::Pcre, "iiiuuuummssxxnJUAD");
}

#[test]
fn python() {
    agrees_with_driver(Dialect::Python, "iiimmsxau");
}

#[test]
fn javascript() {
    agrees_with_driver(Dialect::JavaScript, "iiiuuummsy");
}

#[test]
fn go() {
    agrees_with_driver(Dialect::Go, "iimsU");
}

#[test]
fn java() {
    agrees_with_driver(Dialect::Java, "iiiuummsxdU");
}

#[test]
fn ruby() {
    agrees_with_driver(Dialect::Ruby, "iimx");
}

#[test]
fn rust() {
    let verdicts = |case: &Case| {
        let compile = |source: &str| {
            let mut builder = regex::RegexBuilder::new(source);
            builder
                .case_insensitive(case.flags.contains('i'))
                .multi_line(case.flags.contains('m'));
            builder
                .dot_matches_new_line(case.flags.contains('s'))
                .crlf(case.flags.contains('R'));
            builder
                .ignore_whitespace(case.flags.contains('x'))
                .build()
                .ok()
        };
        compile(&case.pattern)?;
        let start = if case.anchoring == Anchoring::Anywhere {
            ""
        } else {
            r"\A"
        };
        let end = if case.anchoring == Anchoring::Whole {
            r"\z"
        } else {
            ""
        };
        // The first try fails if the pattern ends in a comment.
        let regex = ["", "\n"]
            .iter()
            .find_map(|gap| compile(&format!("{start}(?:{}{gap}){end}", case.pattern)))?;
        Some(
            case.texts
                .iter()
                .map(|text| Some(regex.is_match(text)))
                .collect(),
        )
    };
    agrees(Dialect::Rust, "iimsxR", |cases| {
        cases.iter().map(verdicts).collect()
    });
}

/// Long runs have found these, each once in 100,000 patterns or more.
#[test]
fn rare_quirks_are_followed_or_refused() {
    let quirks = [
        (Dialect::Java, r"\B", "", "a\u{10428}b"),
        (Dialect::Java, r"\u212a|\B", "iu", "\u{10400}"),
        (Dialect::Java, r"(?=.{2})", "", "\n\u{10428}"),
        (Dialect::Java, r"\B|[^a&&[b]]", "", "\u{10400}"),
        (Dialect::Java, r"^[[\Q\E^a]]$", "", "b"),
        (Dialect::JavaScript, r"\B", "u", "a\u{10428}b"),
        (Dialect::JavaScript, r"\B(?!.)", "u", "a\u{10428}b"),
        (Dialect::Ruby, r"[[^\D]]", "", "σ"),
        (Dialect::Ruby, r"(?a)[[^[:^lower:]]]", "", "σ"),
        (Dialect::Ruby, r"^\p{^Ll}+É", "i", "ÉÉ"),
        (Dialect::Ruby, r"^é*[^\P{Lu}]$", "i", "É"),
        (Dialect::Python, r"((?a:\Sb))", "", "\u{85}b"),
        (Dialect::Python, r"a#\", "x", "a"),
        (Dialect::Ruby, r"k+\W", "i", "k\u{212a}"),
        (Dialect::Ruby, r"ß{2,3}", "i", "ſßS"),
        (Dialect::Ruby, r"^(a_{1,2}(){2,3}{2})+.$", "", "a_a_x"),
        (Dialect::Ruby, r"x(?<!ß)", "i", "ßx"),
        (Dialect::Ruby, r"^ß+[^s]$", "i", "ssß"),
    ];
    let mut tally = Tally::default();
    // Starting an engine is slow, so each is asked once.
    let mut dialects: Vec<Dialect> = quirks.iter().map(|&(dialect, ..)| dialect).collect();
    dialects.sort_by_key(|&dialect| dialect as usize);
    dialects.dedup();
    for dialect in dialects {
        if !engines::is_installed(dialect) {
            return;
        }
        let cases: Vec<Case> = quirks
            .iter()
            .filter(|(own, ..)| *own == dialect)
            .map(|&(_, pattern, flags, text)| Case {
                pattern: pattern.into(),
                flags: flags.into(),
                anchoring: Anchoring::Anywhere,
                is_over_bytes: false,
                texts: vec![text.into()],
            })
            .collect();
        for (case, theirs) in cases.iter().zip(engines::ask(dialect, &[], &cases)) {
            let pattern = Pattern::new(&case.pattern, dialect)
                .with_flags(&case.flags)
                .with_anchoring(case.anchoring);
            tally.add(case, &pattern.automaton(&Limits::default()), theirs);
        }
    }
    assert_eq!(tally.misread, [""; 0]);
    assert_eq!(tally.texts, [1, 3], "those that are followed");
}
