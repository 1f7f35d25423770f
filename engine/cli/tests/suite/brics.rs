//! The syntax of dk.brics, against that library.

use fastrand::Rng;
use nerode_automata::Automaton;
use nerode_formats::{Destination, ReadOptions, Record, RegexSyntax, Source, Writer};

use crate::patterns::texts;
use crate::support::shell::{Shell, installed};
use crate::support::word;

pub const JAR: &str = "/usr/share/java/automaton.jar";

fn brics(pattern: &str) -> Option<Automaton> {
    let mut options = ReadOptions::default();
    options.regex_syntax = RegexSyntax::Brics;
    Source::open([format!("re:{pattern}")], &options)
        .records()
        .next()?
        .ok()
        .map(|record| record.automaton)
}

#[test]
fn what_is_read_and_what_is_written_mean_what_they_do_for_the_library() {
    if !installed("java") || !installed(JAR) {
        return;
    }
    let tokens: Vec<&str> =
        r#"a a 0 1 9 . . @ # ~ ~ ~( & & | ( ( ) ) ) () * + ? {2} {1,} {2,1} {0,2} [ [^ ] - [0-9] [^a] " \ <1-19> <09-91> <100-9> <0-0>"#
            .split(' ')
            .collect();
    let (mut rng, shell, texts) = (
        Rng::with_seed(1),
        Shell::new(),
        texts(&["a", "0", "1", "9", "-", "*"], 3),
    );
    let mut cases: Vec<(String, Option<Automaton>)> = Vec::new();
    for round in 0..3000 {
        let pattern: String = (0..rng.usize(1..8))
            .map(|_| tokens[rng.usize(..tokens.len())])
            .collect();
        let ours = brics(&pattern);
        if let Some(automaton) = ours.as_ref().filter(|_| round % 4 == 0) {
            let out = Destination::file(shell.path("x.re")).unwrap();
            let mut writer = Writer::new(out, "regex".parse().unwrap())
                .unwrap()
                .with_regex_syntax(RegexSyntax::Brics);
            writer
                .write(&Record::new("x", automaton.clone()))
                .and_then(|()| writer.finish())
                .unwrap();
            // Java reads a character past U+FFFF as two.
            let written = Some(shell.text("x.re").trim_end_matches('\n').to_owned());
            cases.extend(
                written
                    .filter(|text| !text.contains(char::MAX))
                    .map(|text| (text, ours.clone())),
            );
        }
        cases.push((pattern, ours));
    }
    shell.write(
        "patterns",
        cases
            .iter()
            .map(|case| case.0.clone() + "\n")
            .collect::<String>(),
    );
    shell.write("words", texts.join("\n") + "\n");
    let theirs = shell.ok(&format!(
        "java -cp {JAR} $ROOT/engine/cli/tests/suite/Brics.java patterns words"
    ));
    assert!(theirs.lines().count() == cases.len() && theirs.matches('!').count() < 2000);
    let words: Vec<_> = texts.iter().map(|text| word(text)).collect();
    for ((pattern, ours), theirs) in cases.iter().zip(theirs.lines()) {
        let digits = |ours: &Automaton| {
            ours.accepts_each(&words)
                .map(|yes| if yes { '1' } else { '0' })
                .collect::<String>()
        };
        assert_eq!(
            ours.as_ref().map_or("!".into(), digits),
            theirs,
            "{pattern}"
        );
    }
}

#[test]
fn a_spelling_of_another_syntax_gets_a_warning() {
    let run = Shell::new().expect(
        0,
        r"nerode check equivalent 're:\d&~(e)' re:d --regex-syntax brics",
    );
    assert!(run.err.contains(r"`\d` is the letter d"), "{run:?}");
}
