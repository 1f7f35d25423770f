//! libpcre2 as the judge of what a pattern matches.

use nerode_automata::Automaton;

use super::shell::{Shell, installed};
use super::{read, word};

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
        record.map(|record| record.automaton).map_err(|problem| problem.cause)
    }

    fn bytes(&self, text: &str) -> Vec<u8> {
        let is_utf8 = self.flags.contains('u') || self.text.starts_with("(*UTF)");
        if is_utf8 { text.into() } else { text.chars().map(|c| c as u8).collect() }
    }
}

pub fn is_installed() -> bool {
    installed("/usr/include/pcre2.h")
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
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
    let own: Vec<Vec<String>> =
        ours.iter().map(|ours| ours.as_ref().map(&mut own_words).unwrap_or_default()).collect();
    let mut lines: String =
        shared.iter().map(|text| format!("-1 {}\n", hex(&patterns[0].bytes(text)))).collect();
    for (number, (pattern, texts)) in patterns.iter().zip(&own).enumerate() {
        lines.extend(texts.iter().map(|text| format!("{number} {}\n", hex(&pattern.bytes(text)))));
    }
    let shell = Shell::new();
    let listed =
        patterns.iter().map(|pattern| format!("{} {}\n", pattern.flags, hex(pattern.text.as_bytes())));
    shell.write("patterns", listed.collect::<String>()).write("words", lines);
    let theirs =
        shell.ok("cc -O1 $ROOT/engine/cli/tests/suite/pcre2.c -lpcre2-8 -o ask; ./ask patterns words");
    assert_eq!(theirs.lines().count(), patterns.len());

    let (mut agreement, shared_words) =
        (Agreement::default(), shared.iter().map(|text| word(text)).collect::<Vec<_>>());
    for (((pattern, ours), own), theirs) in patterns.iter().zip(ours).zip(own).zip(theirs.lines()) {
        match ours {
            _ if theirs == "!" => {}
            Err(cause) => agreement.refused.push((pattern.clone(), cause)),
            Ok(automaton) => {
                let own_words: Vec<_> = own.iter().map(|text| word(text)).collect();
                let verdicts = automaton.accepts_each(shared_words.iter().chain(&own_words));
                for ((text, accepts), matches) in shared.iter().chain(&own).zip(verdicts).zip(theirs.chars())
                {
                    assert!(
                        matches == '?' || accepts == (matches == '1'),
                        "{pattern:?} on {text:?}: PCRE2 says {matches}"
                    );
                    agreement.words[usize::from(accepts)] += usize::from(matches != '?');
                }
                agreement.patterns += 1;
            }
        }
    }
    agreement
}
