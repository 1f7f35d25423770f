//! The syntax of dk.brics, against that library.

use fastrand::Rng;
use nerode_automata::Automaton;
use nerode_formats::{Destination, Record, RegexSyntax, Writer};
use nerode_testing::tools::{BRICS_JAR, installed};
use nerode_testing::{read_pattern, script_output, texts, word};

const TOKENS: &str = r#"a a 0 1 9 . . @ # ~ ~ ~( & & | ( ( ) ) ) () * + ? {2} {1,} {2,1} {0,2}
    [ [^ ] - [0-9] [^a] " \ <1-19> <09-91> <100-9> <0-0>"#;

struct Case {
    pattern: String,
    /// `None` if we refuse the pattern.
    ours: Option<Automaton>,
}

fn as_pattern(automaton: &Automaton) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.re");
    let mut writer = Writer::new(Destination::file(&path).unwrap(), "regex".parse().unwrap())
        .unwrap()
        .with_regex_syntax(RegexSyntax::Brics);
    writer.write(&Record::new("x", automaton.clone())).unwrap();
    writer.finish().unwrap();

    let line = std::fs::read_to_string(path).unwrap();
    line.trim_end_matches('\n').to_owned()
}

/// Random strings of tokens, and for some of them the pattern that we write for their automaton.
fn cases() -> Vec<Case> {
    let tokens: Vec<&str> = TOKENS.split_whitespace().collect();
    let mut rng = Rng::with_seed(1);
    let mut cases = Vec::new();
    for round in 0..3000 {
        let pattern: String = (0..rng.usize(1..8))
            .map(|_| tokens[rng.usize(..tokens.len())])
            .collect();
        let ours = read_pattern(&pattern, RegexSyntax::Brics).ok();
        if let Some(automaton) = &ours
            && round % 4 == 0
        {
            let pattern = as_pattern(automaton);
            // Java reads a character past U+FFFF as two.
            if !pattern.contains(char::MAX) {
                cases.push(Case {
                    pattern,
                    ours: ours.clone(),
                });
            }
        }
        cases.push(Case { pattern, ours });
    }
    cases
}

#[test]
fn what_is_read_and_what_is_written_mean_what_they_do_for_the_library() {
    if !installed("java") || !installed(BRICS_JAR) {
        return;
    }
    let cases = cases();
    let texts = texts(&["a", "0", "1", "9", "-", "*"], 3);

    // The program prints a line for each pattern: `!` if it is refused, or a digit for each text.
    let patterns: String = cases
        .iter()
        .map(|case| case.pattern.clone() + "\n")
        .collect();
    let theirs = script_output(
        &format!("java -cp {BRICS_JAR} Brics.java patterns words"),
        &[
            ("Brics.java", include_str!("Brics.java")),
            ("patterns", &patterns),
            ("words", &(texts.join("\n") + "\n")),
        ],
    );
    assert_eq!(theirs.lines().count(), cases.len());
    assert!(theirs.matches('!').count() < 2000);

    let words: Vec<_> = texts.iter().map(|text| word(text)).collect();
    for (case, theirs) in cases.iter().zip(theirs.lines()) {
        let ours: String = match &case.ours {
            Some(automaton) => automaton
                .accepts_each(&words)
                .map(|accepts| if accepts { '1' } else { '0' })
                .collect(),
            None => "!".into(),
        };
        assert_eq!(ours, theirs, "{}", case.pattern);
    }
}
