//! Patterns against the `regex` crate and against Perl.

use fastrand::Rng;
use nerode_automata::{Automaton, Limits, check};
use nerode_formats::{ReadOptions, RegexSyntax, Source, regex};

use crate::support::pcre2::{self, Pattern};
use crate::support::plain::words;
use crate::support::shell::{Shell, installed};
use crate::support::{automaton, canonical, parse, read, word};

pub fn random_pattern(rng: &mut Rng, atoms: &[&str], depth: usize) -> String {
    if depth == 0 || rng.u8(..6) == 0 {
        return atoms[rng.usize(..atoms.len())].into();
    }
    let [a, b] = [(); 2].map(|()| random_pattern(rng, atoms, depth - 1));
    match rng.u8(..7) {
        0..3 => a + &b,
        3 | 4 => format!("({a}|{b})"),
        _ => format!(
            "(?:{a}){}",
            ["*", "+", "?", "{2}", "{0,2}", "{2,}", "*?"][rng.usize(..7)]
        ),
    }
}

pub fn texts(characters: &[&str], longest: usize) -> Vec<String> {
    words(characters, longest)
        .iter()
        .map(|word| nerode_automata::Symbol::names(word).concat())
        .collect()
}

#[test]
fn patterns_match_what_the_regex_crate_matches() {
    let atoms = [
        "a",
        "é",
        " ",
        r"\n",
        ".",
        "(?s:.)",
        r"\w",
        r"\W",
        "[^a]",
        r"[\s&&[^\r]]",
        "(?i:É)",
        "",
        "^",
        "$",
        "(?m:^)",
        "(?m:$)",
        "(?mR:^)",
        "(?mR:$)",
        r"\b",
        r"\B",
        r"(?-u:\b)",
        r"\<",
        r"\>",
        r"\b{start-half}",
        r"\b{end-half}",
    ];
    let (mut rng, texts) = (Rng::with_seed(6), texts(&["a", "é", " ", "\n", "\r"], 4));
    let words: Vec<_> = texts.iter().map(|text| word(text)).collect();
    for round in 0..500 {
        let pattern = random_pattern(&mut rng, &atoms, 3);
        let (ours, theirs) = (
            regex(&pattern).unwrap(),
            regex::Regex::new(&format!("^(?:{pattern})$")).unwrap(),
        );
        let wrong = texts
            .iter()
            .zip(ours.accepts_each(&words))
            .find(|(text, accepts)| *accepts != theirs.is_match(text));
        assert_eq!(wrong, None, "{pattern}");
        if round % 4 == 0 {
            let (shell, minimal) = (Shell::new(), canonical(&ours));
            let mut writer = nerode_formats::Writer::create(shell.path("x.re")).unwrap();
            writer
                .write(&nerode_formats::Record::new("x", ours))
                .unwrap();
            writer.finish().unwrap();
            let written = shell.text("x.re");
            assert_eq!(
                canonical(&regex(written.trim_end_matches('\n')).unwrap()),
                minimal,
                "{pattern} as {written}"
            );
            assert_eq!(
                canonical(&parse("x.re", &*written)),
                minimal,
                "{pattern} as {written}"
            );
        }
    }
}

#[test]
fn rules_match_what_perl_matches() {
    if !installed("perl") {
        return;
    }
    let atoms = [
        "a",
        "A",
        r"\x41",
        r"\101",
        r"\<",
        "<",
        r"\n",
        ".",
        r"\w",
        r"[\w-<]",
        "[^]a]",
        "[<-A]",
        "[[:upper:]]",
        "[{[]",
        r"\{",
        "^",
        "$",
        r"\A",
        r"\z",
        r"\Z",
        r"\b",
        r"\B",
        r"\xe9",
        r"[^\xe9]",
        "(?i:a)",
        "(?#a)<",
        r"\cJ",
        r"\H",
    ];
    let (mut rng, shell, texts) = (
        Rng::with_seed(7),
        Shell::new(),
        texts(&["a", "A", "<", "\n", "é"], 3),
    );
    let rules: Vec<(String, &str)> = (0..400)
        .map(|_| {
            (
                random_pattern(&mut rng, &atoms, 3),
                ["", "i", "m", "s", "smi"][rng.usize(..5)],
            )
        })
        .collect();
    let hex = |text: &String| {
        text.chars()
            .map(|c| format!("{:02x}", c as u32))
            .collect::<String>()
    };
    shell.write(
        "rules.pcre",
        rules
            .iter()
            .map(|(pattern, flags)| format!("/{pattern}/{flags}\n"))
            .collect::<String>(),
    );
    shell.write(
        "texts",
        texts
            .iter()
            .map(|text| hex(text) + "\n")
            .collect::<String>(),
    );
    let perl = r#"perl -e '@t = map { chomp; pack "H*", $_ } `cat texts`;
        for (`cat rules.pcre`) { m{^/(.*)/(.*)$}; $r = qr/(?$2:$1)/; print map({ $_ =~ $r ? 1 : 0 } @t), "\n" }'"#;
    let (expected, records) = (
        shell.ok(perl),
        nerode_formats::load(shell.path("rules.pcre")).unwrap(),
    );
    assert_eq!((expected.lines().count(), records.len()), (400, 400));
    for ((rule, record), expected) in rules.iter().zip(records).zip(expected.lines()) {
        let wrong = texts
            .iter()
            .zip(expected.chars())
            .find(|(text, digit)| record.automaton.accepts(&word(text)) != (*digit == '1'));
        assert_eq!(wrong, None, "{rule:?}");
    }
}

#[test]
fn the_spellings_of_pcre_have_its_meaning() {
    let cases = [
        (r"\<a\>", "<a>"),
        ("a{", r"a\{"),
        ("a{,2}", r"a\{,2\}"),
        ("{x}]", r"\{x\}\]"),
        (r"[\d-x]", r"[\d\-x]"),
        ("[a&&b~~]", "[ab&~]"),
        ("[a-z&&[^b-y]]", "[az]"),
        (r"\Qa.\E+", r"a\.+"),
        ("(?<n>a)(?<n>b)", "ab"),
        (r"(?x) a [ ] # b", r"a\x20"),
        (r"\u00e9\e[\b]\0", r"é\x1b\x08\x00"),
    ];
    for (pcre, rust) in cases {
        assert_eq!(
            canonical(&parse("x.re", pcre)),
            canonical(&regex(rust).unwrap()),
            "{pcre}"
        );
    }
    let bytes = parse("x.pcre", "/^(é|ü)$/E");
    assert!(bytes.accepts(&word("\u{c3}\u{a9}")) && !bytes.accepts(&word("é")));
}

#[test]
fn what_is_not_regular_is_refused_by_name_and_the_rest_is_read() {
    let list = "(a)\\1\n\nb\n(?=a)b\na++\n(?>a)\n(?R)\n(((a{1000}){1000}){1000})\n";
    let outcomes: Vec<String> = read("x.re", list)
        .iter()
        .map(|item| {
            item.as_ref()
                .map_or_else(ToString::to_string, |record| record.name().into())
        })
        .collect();
    let expected = [
        "x.re:1: back-ref",
        "x.re:3",
        "x.re:4",
        "x.re:5",
        "x.re:6",
        "x.re:7: recursion",
        "x.re:8: needs more than",
    ];
    assert!(
        outcomes.len() == 7
            && outcomes
                .iter()
                .zip(expected)
                .all(|(outcome, start)| outcome.starts_with(start)),
        "{outcomes:#?}"
    );
    assert!(
        regex(r"(a)\1")
            .unwrap_err()
            .to_string()
            .starts_with(r"re:(a)\1: back-references")
    );
    assert!(
        regex(r"(?<!a)(b)\1")
            .unwrap_err()
            .cause
            .ends_with("(at character 10)")
    );
}

fn textbook(pattern: &str) -> Result<Automaton, String> {
    let mut options = ReadOptions::default();
    options.regex_syntax = RegexSyntax::Textbook;
    let record = Source::open([format!("re:{pattern}")], &options)
        .records()
        .next()
        .unwrap();
    record
        .map(|record| record.automaton)
        .map_err(|problem| problem.cause)
}

#[test]
fn the_textbook_syntax_has_letters_and_words() {
    for (written, rust) in [
        ("(a+b)*abb", "[ab]*abb"),
        ("ab* + λ", "(ab*)?"),
        ("a∅ + ε1", "1"),
        ("∅*", ""),
        ("a b c", "abc"),
        (r#""+"0"#, r"\+0"),
    ] {
        assert_eq!(
            canonical(&textbook(written).unwrap()),
            canonical(&regex(rust).unwrap()),
            "{written}"
        );
    }
    let machine = canonical(&automaton(&[0], &[0], "0 coin 1, 1 pour 0"));
    for written in [
        "(coin pour)*",
        r#"("coin""pour")*"#,
        "ε + coin (pour coin)* pour",
    ] {
        assert_eq!(canonical(&textbook(written).unwrap()), machine, "{written}");
    }
    for (written, cause) in [
        ("a+", "an operand is missing"),
        ("(a", "not closed"),
        ("a)", "has no `(`"),
        ("a?", "no operator"),
    ] {
        assert!(textbook(written).unwrap_err().contains(cause), "{written}");
    }
}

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
fn any_spelling_agrees_with_pcre2_or_is_refused_by_name() {
    if !pcre2::is_installed() {
        return;
    }
    let tokens: Vec<&str> = r"a a a A b 1 - - [ [ [^ ] ] ] ( ( ) ) ) | * + ? {2} {1,} {,2} { } . ^ $ # \Q \E \d \W \s \h \v \V \N \b \B
        \11 \101 \0 \8 \x41 \x{a} \o{55} \cA \e \- \] \A \z \Z \K \pL \p{Lu} \P{^Ll} [:alpha:] [:^upper:] [[:<:]] [[:>:]] (?i) (?-i) (?x) (?xx)
        (?-x) (?m) (?s) (?^) (?i: (?: (?| (?<n> (?#c) (?= (?! (?<= (?<!"
        .split_whitespace()
        .chain([" ", " ", "\t"])
        .collect();
    let mut rng = Rng::with_seed(8);
    for (flags, symbols) in [
        (
            &["", "i", "x", "E", "mE", "sA"][..],
            &["a", "A", "1", "-", " ", "\t", "\n", "]", "é"][..],
        ),
        (&["u"], &["a", "A", "1", "-", " ", "\t", "\n", "]"]),
    ] {
        let pattern = |_| Pattern {
            text: (0..rng.usize(1..8))
                .map(|_| tokens[rng.usize(..tokens.len())])
                .collect(),
            flags: flags[rng.usize(..flags.len())].into(),
        };
        let patterns: Vec<Pattern> = (0..if flags.len() > 1 { 6000 } else { 1500 })
            .map(pattern)
            .collect();
        let agreement = pcre2::compare(&patterns, &texts(symbols, 3), |_| Vec::new());
        assert!(
            agreement.patterns > patterns.len() / 5 && agreement.words[1] > 1000,
            "{agreement:?}"
        );
        for (pattern, cause) in agreement.refused {
            assert!(
                ["back-references", "is empty"]
                    .iter()
                    .any(|name| cause.starts_with(name)),
                "{pattern:?}: {cause}"
            );
        }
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
