//! Each dialect against its real engine. `NERODE_PATTERNS` sets how many patterns each is given.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use itertools::izip;
use nerode_automata::{Automaton, Limits, Word};
use nerode_patterns::{Anchoring, Dialect, Pattern, PatternError};
use nerode_testing::engines::{self, Case, Verdicts};
use nerode_testing::word;

use crate::drawing::{self, Pieces};

/// So many cases go to an engine at once.
const BATCH: usize = 20_000;

#[derive(Debug, Default)]
struct Tally {
    /// The patterns that the engine takes, back-references aside.
    taken: usize,
    /// Those of them that we refuse, by the cause.
    refused: BTreeMap<String, Refused>,
    matched_texts: usize,
    unmatched_texts: usize,
    /// A line for each pattern on which we disagree with the engine.
    misread: Vec<String>,
}

#[derive(Debug)]
struct Refused {
    count: usize,
    shortest: String,
}

impl Tally {
    fn add(&mut self, case: &Case, ours: &Result<Automaton, PatternError>, theirs: Verdicts) {
        match (ours, theirs) {
            (Err(_), None) => {}
            (Ok(_), None) => self
                .misread
                .push(format!("{}: the engine refuses it", shown(case))),
            (Err(error), Some(_)) => self.add_refusal(case, &error.to_string()),
            (Ok(automaton), Some(verdicts)) => self.add_verdicts(case, automaton, verdicts),
        }
    }

    fn add_refusal(&mut self, case: &Case, message: &str) {
        if message.starts_with("back-references") {
            return;
        }
        self.taken += 1;

        let cause = message.split(" (at character").next().unwrap();
        let shown = shown(case);
        let refused = self.refused.entry(cause.into()).or_insert(Refused {
            count: 0,
            shortest: shown.clone(),
        });
        refused.count += 1;
        if shown.len() < refused.shortest.len() {
            refused.shortest = shown;
        }
    }

    fn add_verdicts(&mut self, case: &Case, ours: &Automaton, theirs: Vec<Option<bool>>) {
        self.taken += 1;

        let words: Vec<Word> = case.texts.iter().map(|text| word(text)).collect();
        let mut disputed = Vec::new();
        for (text, accepts, matches) in izip!(&case.texts, ours.accepts_each(&words), theirs) {
            if accepts {
                self.matched_texts += 1;
            } else {
                self.unmatched_texts += 1;
            }
            if matches == Some(!accepts) {
                disputed.push((text, !accepts));
            }
        }

        if let Some((text, matches)) = disputed.iter().min_by_key(|(text, _)| text.len()) {
            let text = text.escape_default();
            self.misread.push(format!(
                "{}: on \"{text}\" the engine says {matches}",
                shown(case)
            ));
        }
    }

    /// Fails if a pattern is misread, or if too few of the `count` patterns were really compared.
    fn assert_agreement(mut self, dialect: Dialect, count: usize) {
        let taken = self.taken;
        let refused: usize = self.refused.values().map(|refused| refused.count).sum();
        println!(
            "{dialect}: the engine takes {taken} of {count}, and {refused} of those are refused"
        );
        for (cause, Refused { count, shortest }) in &self.refused {
            println!("{count:6} {cause}: {shortest}");
        }

        self.misread.sort_by_key(String::len);
        let shortest = &self.misread[..self.misread.len().min(40)];
        assert!(
            shortest.is_empty(),
            "{} are misread:\n{}",
            self.misread.len(),
            shortest.join("\n")
        );
        assert!(taken > count / 3, "{self:?}");
        assert!(self.matched_texts > count, "{self:?}");
        assert!(self.unmatched_texts > count, "{self:?}");
        assert!(20 * refused < taken);
    }
}

fn shown(case: &Case) -> String {
    let pattern = case.pattern.escape_debug().to_string().replace(r"\\", r"\");
    format!("{pattern} /{} {:?}", case.flags, case.anchoring)
}

/// A random case, and our automaton for it. A letter that `flag_pool` repeats is drawn more often.
fn draw_case(
    rng: &mut Rng,
    pieces: &Pieces,
    dialect: Dialect,
    flag_pool: &[char],
) -> (Case, Result<Automaton, PatternError>) {
    let text = pieces.pattern(rng);
    let letters: BTreeSet<char> = (0..rng.usize(..4))
        .filter_map(|_| rng.choice(flag_pool).copied())
        .collect();
    let flags = String::from_iter(letters);
    let (_, anchoring) = rng.choice(Anchoring::NAMED).unwrap();

    let pattern = Pattern::new(&text, dialect)
        .with_flags(&flags)
        .with_anchoring(anchoring);
    let ours = pattern.automaton(&Limits::default().with_max_states(20_000));
    let is_over_bytes = pattern.is_over_bytes();
    let texts = drawing::texts(rng, &text, ours.as_ref().ok(), is_over_bytes);
    let case = Case {
        pattern: text,
        flags,
        anchoring,
        is_over_bytes,
        texts,
    };
    (case, ours)
}

fn number_from_environment(name: &str, default: usize) -> usize {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

fn agrees(dialect: Dialect, flag_pool: &str, ask: impl Fn(&[Case]) -> Vec<Verdicts>) {
    let count = number_from_environment("NERODE_PATTERNS", 2500);
    let mut rng = Rng::with_seed(number_from_environment("NERODE_SEED", 1) as u64);
    let flag_pool: Vec<char> = flag_pool.chars().collect();
    let pieces = Pieces::new(|patterns| {
        let case = |pattern: &String| Case {
            pattern: pattern.clone(),
            flags: String::new(),
            anchoring: Anchoring::Anywhere,
            is_over_bytes: false,
            texts: Vec::new(),
        };
        let cases: Vec<Case> = patterns.iter().map(case).collect();
        ask(&cases).iter().map(Option::is_some).collect()
    });

    let mut tally = Tally::default();
    for first in (0..count).step_by(BATCH) {
        let (cases, ours): (Vec<_>, Vec<_>) = (first..count.min(first + BATCH))
            .map(|_| draw_case(&mut rng, &pieces, dialect, &flag_pool))
            .unzip();
        for (case, ours, theirs) in izip!(&cases, &ours, ask(&cases)) {
            tally.add(case, ours, theirs);
        }
    }
    tally.assert_agreement(dialect, count);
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

fn ask_regex_crate(case: &Case) -> Verdicts {
    let has = |flag| case.flags.contains(flag);
    let compile = |source: &str| {
        regex::RegexBuilder::new(source)
            .case_insensitive(has('i'))
            .multi_line(has('m'))
            .dot_matches_new_line(has('s'))
            .crlf(has('R'))
            .ignore_whitespace(has('x'))
            .build()
            .ok()
    };
    compile(&case.pattern)?;

    let (start, end) = match case.anchoring {
        Anchoring::Anywhere => ("", ""),
        Anchoring::Whole => (r"\A", r"\z"),
        _ => (r"\A", ""),
    };
    // If the pattern ends in a comment, a line feed must end that before the group is closed.
    let regex = ["", "\n"]
        .iter()
        .find_map(|gap| compile(&format!("{start}(?:{}{gap}){end}", case.pattern)))?;
    let verdicts = case.texts.iter().map(|text| Some(regex.is_match(text)));
    Some(verdicts.collect())
}

#[test]
fn rust() {
    agrees(Dialect::Rust, "iimsxR", |cases| {
        cases.iter().map(ask_regex_crate).collect()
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
    // These are the texts of the quirks that are followed. The other patterns are refused.
    assert_eq!(tally.matched_texts, 3);
    assert_eq!(tally.unmatched_texts, 1);
}
