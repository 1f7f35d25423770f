//! Patterns for which no dialect is named: operands, lines of `.re` and rules of `.pcre`. They are
//! compared with the `regex` crate, Perl and libpcre2.

use fastrand::Rng;

use nerode_formats::{Record, RegexSyntax, regex};
use nerode_testing::tools::installed;
use nerode_testing::{
    automaton, canonical, parse, read, read_pattern, script_output, texts, word, written,
};

use crate::pcre2::{self, Pattern};

fn random_pattern(rng: &mut Rng, atoms: &[&str], depth: usize) -> String {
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

#[test]
fn patterns_match_what_the_regex_crate_matches() {
    let atoms: Vec<&str> = r"a é \n . (?s:.) \w \W [^a] [\s&&[^\r]] (?i:É) ^ $ (?m:^) (?m:$)
        (?mR:^) (?mR:$) \b \B (?-u:\b) \< \> \b{start-half} \b{end-half}"
        .split_whitespace()
        .chain([" ", ""])
        .collect();
    let mut rng = Rng::with_seed(6);
    let texts = texts(&["a", "é", " ", "\n", "\r"], 4);
    let words: Vec<_> = texts.iter().map(|text| word(text)).collect();
    for round in 0..500 {
        let pattern = random_pattern(&mut rng, &atoms, 3);
        let ours = regex(&pattern).unwrap();
        let theirs = regex::Regex::new(&format!("^(?:{pattern})$")).unwrap();
        let wrong = texts
            .iter()
            .zip(ours.accepts_each(&words))
            .find(|(text, accepts)| *accepts != theirs.is_match(text));
        assert_eq!(wrong, None, "{pattern}");
        if round % 4 == 0 {
            let minimal = canonical(&ours);
            let written = String::from_utf8(written("x.re", &[Record::new("x", ours)])).unwrap();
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

/// A line for each rule, with `1` or `0` for each text. A character of a text stands for a byte.
fn ask_perl(rules: &str, texts: &[String]) -> String {
    let mut in_hexadecimal = String::new();
    for text in texts {
        in_hexadecimal.extend(text.chars().map(|c| format!("{:02x}", c as u32)));
        in_hexadecimal.push('\n');
    }
    let script = r#"perl -e '@t = map { chomp; pack "H*", $_ } `cat texts`;
        for (`cat rules`) {
            m{^/(.*)/(.*)$}; $r = qr/(?$2:$1)/; print map({ $_ =~ $r ? 1 : 0 } @t), "\n"
        }'"#;
    script_output(script, &[("rules", rules), ("texts", &in_hexadecimal)])
}

#[test]
fn rules_match_what_perl_matches() {
    if !installed("perl") {
        return;
    }
    let atoms: Vec<&str> = r"a A \x41 \101 \< < \n . \w [\w-<] [^]a] [<-A] [[:upper:]] [{[] \{ ^ $
        \A \z \Z \b \B \xe9 [^\xe9] (?i:a) (?#a)< \cJ \H"
        .split_whitespace()
        .collect();
    let texts = texts(&["a", "A", "<", "\n", "é"], 3);
    let mut rng = Rng::with_seed(7);
    let mut rules = String::new();
    for _ in 0..400 {
        let pattern = random_pattern(&mut rng, &atoms, 3);
        let flags = ["", "i", "m", "s", "smi"][rng.usize(..5)];
        rules += &format!("/{pattern}/{flags}\n");
    }

    let theirs = ask_perl(&rules, &texts);
    let records = read("rules.pcre", rules.as_str());
    assert_eq!(theirs.lines().count(), 400);
    assert_eq!(records.len(), 400);
    for ((rule, record), digits) in rules.lines().zip(records).zip(theirs.lines()) {
        let ours = record.unwrap().automaton;
        for (text, digit) in texts.iter().zip(digits.chars()) {
            assert_eq!(
                ours.accepts(&word(text)),
                digit == '1',
                "{rule} on {text:?}"
            );
        }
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
    assert!(outcomes.len() == 7, "{outcomes:#?}");
    assert!(
        outcomes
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

#[test]
fn the_textbook_syntax_has_letters_and_words() {
    let textbook = |pattern| read_pattern(pattern, RegexSyntax::Textbook);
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
fn any_spelling_agrees_with_pcre2_or_is_refused_by_name() {
    if !pcre2::is_installed() {
        return;
    }
    let tokens: Vec<&str> = r"a a a A b 1 - - [ [ [^ ] ] ] ( ( ) ) ) | * + ? {2} {1,} {,2} { } .
        ^ $ # \Q \E \d \W \s \h \v \V \N \b \B \11 \101 \0 \8 \x41 \x{a} \o{55} \cA \e \- \] \A
        \z \Z \K \pL \p{Lu} \P{^Ll} [:alpha:] [:^upper:] [[:<:]] [[:>:]] (?i) (?-i) (?x) (?xx)
        (?-x) (?m) (?s) (?^) (?i: (?: (?| (?<n> (?#c) (?= (?! (?<= (?<!"
        .split_whitespace()
        .chain([" ", " ", "\t"])
        .collect();
    let mut rng = Rng::with_seed(8);
    let over_unicode = ["a", "A", "1", "-", " ", "\t", "\n", "]"];
    let over_bytes = [&over_unicode[..], &["é"]].concat();
    let rule_flags = ["", "i", "x", "E", "mE", "sA"];
    for (flags, symbols, count) in [
        (&rule_flags[..], &over_bytes[..], 6000),
        (&["u"], &over_unicode, 1500),
    ] {
        let pattern = |_| Pattern {
            text: (0..rng.usize(1..8))
                .map(|_| tokens[rng.usize(..tokens.len())])
                .collect(),
            flags: flags[rng.usize(..flags.len())].into(),
        };
        let patterns: Vec<Pattern> = (0..count).map(pattern).collect();
        let agreement = pcre2::compare(&patterns, &texts(symbols, 3), |_| Vec::new());
        assert!(agreement.patterns > patterns.len() / 5, "{agreement:?}");
        assert!(agreement.matched > 1000, "{agreement:?}");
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
fn rules_over_characters_match_what_pcre2_does() {
    if !pcre2::is_installed() {
        return;
    }
    let rules = ["[é-ü]x", "a.b", r"^\d$", r"\bж", "É", r"\x{100}"].map(|rule| Pattern {
        text: format!("(*UTF)(*UCP){rule}"),
        flags: "i".into(),
    });
    let texts = [
        "éx", "©x", "aéb", "aééb", "٠", "7", "яж", "я Ж", "é", "ā", "",
    ]
    .map(String::from);
    let agreement = pcre2::compare(&rules, &texts, |_| Vec::new());
    assert_eq!(agreement.patterns, 6, "{agreement:?}");
    assert_eq!(agreement.matched + agreement.unmatched, 66, "{agreement:?}");
}
