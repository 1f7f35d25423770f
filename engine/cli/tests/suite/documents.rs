//! Patterns in JSON, YAML, TOML and CSV.

use crate::support::shell::Shell;

/// Each has the rules `/a\/b/i` and `/\d"x/`, on these lines.
const DOCUMENTS: [(&str, &str, [&str; 2]); 8] = [
    (
        "a.json",
        "{\"rules\": [\n {\"re\": \"a/b\", \
         \"f\": \"i\"},\n {\"f\": null,\n  \"re\": \"\\\\d\\\"x\"}]}",
        [":2", ":4"],
    ),
    (
        "b.json",
        r#"[{"re":"a/b","f":["i","g"]},{"re":["\\d\"x"]}]"#,
        [":1", "#2"],
    ),
    (
        "c.jsonl",
        "{\"re\":\"a/b\",\"f\":\"i\"}\n\n{\"re\":\"\\\\d\\\"x\"}\n",
        [":1", ":3"],
    ),
    (
        "d.yaml",
        "base: &base\n  f: i\nrules:\n  - <<: *base\n    re: a/b # why\n---\n- re: '\\d\"x'\n\
         - re:\n",
        [":5", ":7"],
    ),
    (
        "e.toml",
        "[[rules]]\nre = 'a/b'\nf = 'i'\n\n[[rules]]\nre = \"\\\\d\\\"x\"\n",
        [":2", ":6"],
    ),
    (
        "f.csv",
        "\u{feff}note,re,f\r\n\"two\r\nlines\",a/b,i\r\n\r\n,\"\\d\"\"x\",\r\n",
        [":2", ":5"],
    ),
    ("g.csv", "re;f\na/b;i\n;\n\\d\"x;\n  \n", [":2", ":4"]),
    (
        "h.conf",
        "- {re: a/b, f: i}\n- {re: '\\d\"x'}\n",
        [":1", ":2"],
    ),
];

#[test]
fn every_syntax_gives_the_same_rules_under_their_lines() {
    let shell = Shell::new();
    shell.write("l.pcre", "/a\\/b/i\n/\\d\"x/\n");
    for (name, text, places) in DOCUMENTS {
        let flags = "--patterns-at re --flags-at f";
        let classes = shell.write(name, text).ok(&format!(
            "nerode dedup l.pcre {name} {flags} --classes - | cut -f 1,2 | tail -n 2"
        ));
        assert_eq!(
            classes,
            format!("{name}{}\t0\n{name}{}\t1\n", places[0], places[1])
        );
        shell.ok(&format!(
            "nerode check equivalent '{name}{}' l.pcre:2 {flags}",
            places[1]
        ));
        assert_eq!(
            shell
                .ok(&format!("nerode prune {name} {flags} --to pcre"))
                .replace("ig", "i"),
            shell.text("l.pcre")
        );
        for command in [
            "dedup",
            "prune",
            "minimize",
            "info",
            "check empty",
            "build star",
        ] {
            shell.fails(&format!("nerode {command} {name}"), "--patterns-at");
        }
    }
}

#[test]
fn a_dotted_path_chooses_and_from_regex_matches_whole_words() {
    let shell = Shell::new();
    shell.write("r.yml", "a:\n  - re: x\nb:\n  - re: xy\n  - meta.re: y\n");
    let count = |flags: &str| shell.json(&format!("nerode prune r.yml {flags} --json"));
    let counts = [
        "--patterns-at re",
        "--patterns-at b.re",
        "--patterns-at meta.re",
        "--patterns-at re --from regex",
    ]
    .map(count);
    assert_eq!(
        counts.map(|counts| [counts["automata"].clone(), counts["kept"].clone()]),
        [[3, 2], [1, 1], [1, 1], [3, 3]]
    );
}

#[test]
fn a_bad_document_names_its_place_and_its_cause() {
    let bomb: String = (1..30)
        .map(|n| format!("k{n}: &k{n} [*k{0}, *k{0}]\n", n - 1))
        .collect();
    let cases = [
        (
            "a.json",
            "[{\"re\": \"a\"},\n{\"re\" \"b\"}]",
            "a.json: line 2: is not JSON",
        ),
        (
            "b.json",
            "{\"regex\": \"a\"}",
            "has no string at `re`; it has some at regex",
        ),
        ("c.json", "{\"re\":\n 5}", "c.json:2: is no string"),
        ("d.json", &("[".repeat(500) + &"]".repeat(500)), "nested"),
        ("e.yaml", "a: 1\nre: [x\n", "is not YAML"),
        ("e2.yaml", "- a:\u{a0}1\n  re: x\n", "no-break space"),
        ("e3.yaml", "```yaml\nre: x\n```\n", "fence of Markdown"),
        ("f.yaml", &format!("k0: &k0 [x]\n{bomb}"), "aliases"),
        (
            "g.toml",
            "re = 'a'\nre = 'b'\n",
            "g.toml: line 2: is not TOML",
        ),
        (
            "h.csv",
            "re,f\na{1,2},i\n",
            "h.csv:2: has more cells than there are headings",
        ),
        (
            "spaced.csv",
            "f, re\ni, a\n",
            "spaced.csv:2: has spaces beside the separators",
        ),
        (
            "i.yaml",
            "- re: a\n  f: LOCALE\n",
            "i.yaml:1: the flag `LOCALE` is not supported",
        ),
        ("j.yaml", "re: (a\n", "j.yaml:1: "),
    ];
    for (name, text, message) in cases {
        Shell::new().write(name, text).fails(
            &format!("nerode dedup {name} --patterns-at re --flags-at f"),
            message,
        );
    }
    let shell = Shell::new();
    shell.write("r.json", "{\"re\": \"a\"}").fails(
        "nerode prune r.json --patterns-at re -o r.json",
        "not written back",
    );
}

#[test]
fn a_document_that_is_not_ascii_is_about_characters() {
    let shell = Shell::new();
    shell.write(
        "u.yaml",
        "- re: '[а-я]'\n- re: 中\n- re: ж+\n- re: a..b\n- re: aéb\n- re: a.b\n",
    );
    let run = shell.expect(0, "nerode prune u.yaml --patterns-at re --pairs -");
    assert_eq!(
        run.out.replace("u.yaml:", ""),
        "name\trelation\tother\n3\twithin\t1\n5\twithin\t6\n"
    );
    assert!(run.err.contains("line 1 is not ASCII"), "{run:?}");
    let run = shell
        .write("l.pcre", "/[é]/\n/\\[é]/\n")
        .expect(0, "nerode dedup l.pcre");
    assert!(
        run.err
            .contains("l.pcre:1: has a character of several bytes"),
        "{run:?}"
    );
    assert!(!run.err.contains("l.pcre:2"), "{run:?}");
}

#[test]
fn a_list_written_from_such_a_document_is_about_characters_too() {
    let shell = Shell::new();
    shell.write(
        "u.yaml",
        "- re: '[é-ü]x'\n- re: a.b\n- re: '\\d/'\n- re: (*UTF)(*UCP)ж\n",
    );
    shell.expect(0, "nerode prune u.yaml --patterns-at re -o u.pcre");
    let rules = ["[é-ü]x", "a.b", r"\d\/", "ж"].map(|rule| format!("/(*UTF)(*UCP){rule}/\n"));
    assert_eq!(shell.text("u.pcre"), rules.concat());
    for line in 1..=4 {
        shell.expect(
            0,
            &format!("nerode check equivalent u.yaml:{line} u.pcre:{line} --patterns-at re"),
        );
    }
    shell.write("text", "aéb");
    for rule in ["u.pcre:2", "u.yaml:2 --patterns-at re"] {
        shell.expect(0, &format!("nerode find {rule} text"));
    }
}

#[test]
fn a_rule_over_bytes_is_not_within_one_over_characters() {
    // Only the first matches `aéb`.
    let shell = Shell::new();
    shell.write("l.pcre", "/a..b/\n/(*UTF)(*UCP)a..b/\n");
    assert_eq!(shell.json("nerode prune l.pcre --json")["kept"], 2);
    let run = shell.expect(0, "nerode check included l.pcre:1 l.pcre:2");
    assert!(
        run.err.contains("one searches bytes and the other Unicode"),
        "{run:?}"
    );
}

#[test]
fn slips_in_quoting_get_a_warning() {
    let cases = [
        (
            "a.yaml",
            "- re: [0-9]\n",
            "a.yaml:1: has `[…]` without quotes",
        ),
        ("b.json", r#"{"re": "\bq"}"#, "has a backspace"),
        ("c.json", r#"{"re": ""}"#, "matches every text"),
        ("d.yaml", "re: |\n  foo\n", "ends with a line feed"),
    ];
    for (name, text, warning) in cases {
        let shell = Shell::new();
        let run = shell.write(name, text).expect(
            0,
            &format!("nerode prune {name} --patterns-at re -o out.pcre"),
        );
        assert!(run.err.contains(warning), "{run:?}");
        assert_eq!(
            shell.json(&format!(
                "nerode dedup {name} out.pcre --patterns-at re --json"
            ))["languages"],
            1
        );
    }
}

#[test]
fn a_path_may_be_whole_or_have_a_wildcard() {
    let shell = Shell::new();
    shell.write(
        "d.json",
        r#"{"a.": {"regex": "x", "more": [{"regex": "z"}]}, "b": {"regex": "y"}, "c": "w"}"#,
    );
    let count = |key: &str| {
        shell.json(&format!("nerode dedup d.json --json --patterns-at '{key}'"))["automata"].clone()
    };
    assert_eq!(["regex", ".*.regex", ".*", "*"].map(count), [3, 2, 1, 4]);
    shell.fails(
        "nerode dedup d.json --patterns-at .regex",
        "has no string at",
    );
    assert!(
        shell
            .expect(0, "nerode dedup d.json --patterns-at regex")
            .err
            .contains("are read as one list")
    );
}

#[test]
fn a_list_names_the_rules_that_it_lacks_or_that_pcre2_may_refuse() {
    let shell = Shell::new();
    shell.write("w.json", r#"["\\bfoo\\b", "(a)\\1"]"#);
    let prune = "nerode prune w.json --patterns-at . --dialect java -o";
    shell.fails(&format!("{prune} w.pcre"), "PCRE2 may refuse");
    shell.fails(&format!("{prune} w.re"), "is left out");
}
