//! libpcre2 as the judge of what a line of `.re` or a rule of `.pcre` matches.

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
    pub words: [usize; 2],
    /// The patterns that only libpcre2 reads, with our reason.
    pub refused: Vec<(Pattern, String)>,
}

/// Checks each pattern on the words that `own_words` makes for it, and on `shared` words, which need
/// all patterns to be over bytes or all over Unicode.
pub fn compare(
    patterns: &[Pattern],
    shared: &[String],
    mut own_words: impl FnMut(&Automaton) -> Vec<String>,
) -> Agreement {
    let ours: Vec<_> = patterns.iter().map(Pattern::automaton).collect();
    let own = ours
        .iter()
        .map(|ours| ours.as_ref().map(&mut own_words).unwrap_or_default());
    let cases: Vec<Case> = patterns
        .iter()
        .zip(own)
        .map(|(pattern, texts)| pattern.case(texts))
        .collect();
    let theirs = engines::ask(Dialect::Pcre, shared, &cases);

    let mut agreement = Agreement::default();
    let shared_words: Vec<_> = shared.iter().map(|text| word(text)).collect();
    for (((pattern, ours), case), theirs) in patterns.iter().zip(ours).zip(cases).zip(theirs) {
        match (ours, theirs) {
            (_, None) => {}
            (Err(cause), _) => agreement.refused.push((pattern.clone(), cause)),
            (Ok(automaton), Some(theirs)) => {
                let own_words: Vec<_> = case.texts.iter().map(|text| word(text)).collect();
                let verdicts = automaton.accepts_each(shared_words.iter().chain(&own_words));
                for ((text, accepts), matches) in
                    shared.iter().chain(&case.texts).zip(verdicts).zip(theirs)
                {
                    assert_ne!(matches, Some(!accepts), "{pattern:?} on {text:?}");
                    agreement.words[usize::from(accepts)] += usize::from(matches.is_some());
                }
                agreement.patterns += 1;
            }
        }
    }
    agreement
}
