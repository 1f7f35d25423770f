//! Patterns that the command line writes, and patterns in the textbook syntax that it reads.

use nerode::{Automaton, Limits, check, regex};
use nerode_testing::parse;

use crate::support::shell::Shell;

#[test]
fn expressions_come_out_simplified() {
    for pattern in [
        "[ab]*",
        "a+b?",
        r"\w+@\w+",
        "[0-9]{4}-[0-9]{2}",
        "(ab)*",
        r"[^\s\S]",
        "()",
        ".",
    ] {
        assert_eq!(
            Shell::new()
                .ok(&format!("nerode minimize 're:{pattern}' --to regex"))
                .trim_end(),
            pattern
        );
    }
}

#[test]
fn negated_classes_skip_the_surrogates() {
    let count = |automaton: &Automaton| {
        check::count(automaton, &Limits::default())
            .unwrap()
            .unwrap()
            .to_string()
    };
    for (pattern, words) in [
        (r"[^\x00-\x{D7FF}\x{E000}-\x{10FFFF}]", "0"),
        (r"[^\x02-\x{D7FF}\x{E000}-\x{10FFFE}]", "3"),
        (r"[^\x00-\x{D7FE}\x{E001}-\x{10FFFF}]", "2"),
        (r"[^\x{D7FF}\x{E000}]", "1112062"),
    ] {
        let written = Shell::new().ok(&format!("nerode minimize 're:{pattern}' --to regex"));
        for automaton in [
            regex(pattern).unwrap(),
            parse("x.re", pattern),
            parse("x.re", written),
        ] {
            assert_eq!(count(&automaton), words, "{pattern}");
        }
    }
}

#[test]
fn every_command_takes_the_names_of_a_textbook_pattern_from_the_other_inputs() {
    let shell = Shell::new();
    shell.ok("printf 'coin+pour\\n' > rule.re");
    shell.ok("nerode convert 're:\"pour\"+\"coin\"' --regex-syntax textbook -o machine.json");
    let run = |command: &str| shell.ok(&format!("{command} --regex-syntax textbook"));
    for rule in ["rule.re", "re:coin+pour"] {
        assert_eq!(
            run(&format!("nerode check equivalent {rule} machine.json")),
            "yes\n"
        );
        run(&format!(
            "nerode check equivalent machine.json {rule} --each"
        ));
        run(&format!("nerode diff {rule} machine.json"));
        for dedup in [
            "nerode dedup RULE machine.json",
            "cat machine.json | nerode dedup RULE -",
        ] {
            assert!(
                run(&dedup.replace("RULE", rule)).contains("2 automata, 1 language\n"),
                "{dedup}"
            );
        }
    }
    let apart = shell.run("nerode check empty rule.re machine.json --each --regex-syntax textbook");
    assert!(apart.out.contains(r#"accepts "coin""#), "{}", apart.out);
    run("nerode step plan work rule.re machine.json --shards 2 --partitions 1");
    shell.ok("for shard in 0 1; do nerode step map work $shard; done; nerode step reduce work 0");
    assert_eq!(shell.json("nerode step gather work --json")["languages"], 1);
}

#[test]
fn a_spelling_of_another_syntax_gets_a_warning() {
    let run = Shell::new().expect(
        0,
        r"nerode check equivalent 're:\d&~(e)' re:d --regex-syntax brics",
    );
    assert!(run.err.contains(r"`\d` is the letter d"), "{run:?}");
}
