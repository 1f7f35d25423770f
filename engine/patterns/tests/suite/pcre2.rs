//! libpcre2 as the judge of what a line of `.re` or a rule of `.pcre` matches.

use itertools::izip;
use nerode_automata::Automaton;
use nerode_patterns::{Anchoring, Dialect};
use nerode_testing::engines::{self, Case};
use nerode_testing::{read, word};

/// A pattern with its flags. With the flag `u` it is a line of `.re`, and else a rule of `.pcre`.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub text: String,
    pub flags: String,
}

impl Pattern {
    pub fn automaton(&self) -> Result<Automaton, String> {
        let (name, line) = match self.flags.contains('u') {
            true => ("x.re", self.text.clone()),
            false => ("x.pcre", format!("/{}/{}", self.text, self.flags)),
        };
        let record = read(name, line + "\n").pop().ok_or("blank")?;
        record
            .map(|record| record.automaton)
            .map_err(|problem| problem.cause)
    }

    fn case(&self, texts: Vec<String>) -> Case {
        let is_line = self.flags.contains('u');
        Case {
            pattern: self.text.clone(),
            flags: self.flags.replace('G', "U"),
            anchoring: if is_line {
                Anchoring::Whole
            } else {
                Anchoring::Anywhere
            },
            is_over_bytes: !is_line && !self.text.starts_with("(*UTF)"),
            texts,
        }
    }
}

pub fn is_installed() -> bool {
    engines::is_installed(Dialect::Pcre)
}

/// How many patterns both sides read, and how many of the words they matched and did not.
#[derive(Debug, Default)]
pub struct Agreement {
    pub patterns: usize,
    pub matched: usize,
    pub unmatched: usize,
    /// The patterns that only libpcre2 reads, with our reason.
    pub refused: Vec<(Pattern, String)>,
}

/// Checks each pattern on the words that `own_words` makes for it, and on the `shared` words. If
/// there are shared words, the patterns must all be over bytes or all over Unicode.
pub fn compare(
    patterns: &[Pattern],
    shared: &[String],
    mut own_words: impl FnMut(&Automaton) -> Vec<String>,
) -> Agreement {
    let ours: Vec<_> = patterns.iter().map(Pattern::automaton).collect();
    let mut cases = Vec::new();
    for (pattern, ours) in patterns.iter().zip(&ours) {
        let texts = ours.as_ref().map(&mut own_words).unwrap_or_default();
        cases.push(pattern.case(texts));
    }
    let theirs = engines::ask(Dialect::Pcre, shared, &cases);

    let mut agreement = Agreement::default();
    let shared_words: Vec<_> = shared.iter().map(|text| word(text)).collect();
    for (pattern, ours, case, theirs) in izip!(patterns, ours, cases, theirs) {
        let Some(theirs) = theirs else {
            continue;
        };
        let automaton = match ours {
            Ok(automaton) => automaton,
            Err(cause) => {
                agreement.refused.push((pattern.clone(), cause));
                continue;
            }
        };

        let own_words: Vec<_> = case.texts.iter().map(|text| word(text)).collect();
        let texts = shared.iter().chain(&case.texts);
        let ours = automaton.accepts_each(shared_words.iter().chain(&own_words));
        for (text, accepts, matches) in izip!(texts, ours, theirs) {
            assert_ne!(matches, Some(!accepts), "{pattern:?} on {text:?}");
            match matches {
                Some(true) => agreement.matched += 1,
                Some(false) => agreement.unmatched += 1,
                None => {}
            }
        }
        agreement.patterns += 1;
    }
    agreement
}
