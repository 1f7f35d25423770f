//! `--dialect`, `--flags` and `--match`, and what is said where no dialect is named.

use serde_json::json;

use crate::support::shell::Shell;

fn with_rules(patterns: &[&str]) -> Shell {
    let shell = Shell::new();
    let rows: Vec<String> = patterns
        .iter()
        .map(|pattern| json!({ "p": pattern }).to_string())
        .collect();
    shell.write("r.json", format!("[{}]", rows.join(",\n")));
    shell
}

#[test]
fn the_same_two_rules_are_equal_in_some_dialects_only() {
    // Each pair with the dialects in which it is one language.
    let pairs = [
        (["x{,2}", "(?:xx?)?"], "python ruby"),
        ([r"\v", r"\x0B"], "python javascript go ruby rust"),
        ([r"\d", "[0-9]"], "pcre javascript go java ruby"),
        (["x$\\n", "x\\n"], "pcre python java ruby"),
        (["[x-z&&[^y]]", "[xz]"], "java ruby rust"),
        (["x*+x", "xx*"], "rust"),
        (["x(?i)y|z", "x[yY]|[zZ]"], "pcre go java rust"),
    ];
    for ([left, right], equal_in) in pairs {
        for dialect in ["pcre", "rust", "python", "javascript", "go", "java", "ruby"] {
            let run = Shell::new().run(&format!(
                "nerode check equivalent 're:{left}' 're:{right}' --dialect {dialect}"
            ));
            assert_eq!(
                run.status == 0,
                equal_in.split(' ').any(|name| name == dialect),
                "{left} in {dialect}: {run:?}"
            );
        }
    }
}

#[test]
fn flags_and_anchoring_hold_wherever_a_pattern_is_read() {
    let shell = with_rules(&["fox"]);
    shell
        .write("l.re", "fox\n")
        .write("l.pcre", "/fox/\n")
        .write("l.txt", "fox\n");
    shell
        .write("top.yaml", "- fox\n")
        .write("r.xml", "<r><p>fox</p></r>");
    let inputs = [
        "re:fox",
        "l.re",
        "l.pcre",
        "l.txt --from regex",
        "r.json --patterns-at p",
        "top.yaml --patterns-at .",
        "r.xml --patterns-at p",
    ];
    for input in inputs {
        for (anchoring, answers) in [
            ("anywhere", [0, 0, 0]),
            ("start", [0, 0, 1]),
            ("whole", [0, 1, 1]),
        ] {
            for (text, status) in ["FOX", "FOXY", "a fox"].iter().zip(answers) {
                shell.expect(
                    status,
                    &format!("nerode check accepts {input} '{text}' --flags i --match {anchoring}"),
                );
            }
        }
    }
    shell.fails(
        "nerode info re:a --dialect go --flags x",
        "the flag `x` is not supported; the flags are i, m, s, U",
    );
    shell.fails(
        "nerode info re:a --regex-syntax brics --flags i",
        "has none",
    );
}

#[test]
fn flags_have_their_usual_names() {
    let cases = [
        ("python", "re.I | re.DOTALL", "(?is)"),
        ("ruby", "REG_ICASE,REG_MULTILINE", "(?im)"),
        ("ruby", "DOTALL", "(?m)"),
        (
            "java",
            "Pattern.CASE_INSENSITIVE|Pattern.UNICODE_CASE",
            "(?iu)",
        ),
        ("pcre", "PCRE2_CASELESS", "(?i)"),
    ];
    for (dialect, names, inline) in cases {
        let shell = Shell::new();
        shell.write(
            "r.json",
            format!(
                "[{},\n{}]",
                json!({ "p": "é.k", "f": names }),
                json!({ "p": format!("{inline}é.k") })
            ),
        );
        shell.ok(&format!(
            "nerode check equivalent r.json --patterns-at p --flags-at f --dialect {dialect}"
        ));
        shell.expect(
            1,
            &format!("nerode check equivalent r.json --patterns-at p --dialect {dialect}"),
        );
    }
}

#[test]
fn a_document_without_a_dialect_is_told_once_how_it_was_read() {
    for (pattern, how) in [
        ("x", "over bytes"),
        ("é", "line 1 is not ASCII"),
        (r"\p{Han}", "over Unicode"),
        (r"\u200b", "over Unicode"),
    ] {
        let shell = with_rules(&[pattern, "y"]);
        let run = shell.expect(
            1,
            "nerode check equivalent r.json:1 r.json:2 --patterns-at p",
        );
        assert!(run.err.lines().count() == 1, "{run:?}");
        assert!(run.err.contains(how), "{run:?}");
        assert!(run.err.contains("--dialect"), "{run:?}");
        assert_eq!(
            shell
                .expect(0, "nerode prune r.json --patterns-at p --dialect rust")
                .err,
            ""
        );
    }
}

#[test]
fn what_engines_read_very_differently_gets_a_warning() {
    let shell = Shell::new();
    for pattern in ["x{,3}", "[^]x]", "[x&&y]", r"x\v", r"\h", r"\<x"] {
        let run = shell
            .write("l.pcre", format!("/{pattern}/"))
            .expect(0, "nerode dedup l.pcre");
        assert!(run.err.contains("l.pcre:1: `"), "{run:?}");
        assert!(run.err.contains("--dialect"), "{run:?}");
        assert_eq!(
            shell.expect(0, "nerode dedup l.pcre --dialect pcre").err,
            ""
        );
    }
    assert!(
        shell
            .expect(0, "nerode info 're:x++'")
            .err
            .contains("possessive")
    );
    shell.write("l.pcre", r"/\\v[{,3}]\Q\h\Ex&&y++/");
    assert_eq!(shell.expect(0, "nerode dedup l.pcre").err, "");
}

#[test]
fn a_rule_that_matches_nothing_gets_a_warning_with_its_id() {
    let shell = Shell::new();
    shell.write(
        "r.yaml",
        "- name: live key\n  re: key$x\n- name: other\n  re: y\n- name: twin\n  re: y+\n",
    );
    for command in ["dedup", "prune"] {
        let run = shell.expect(
            0,
            &format!("nerode {command} r.yaml --patterns-at re --id-at name --dialect go"),
        );
        assert_eq!(
            run.err,
            "nerode: warning: r.yaml:2 (live key): matches nothing\n"
        );
        assert!(run.out.contains("r.yaml:6 (twin)"), "{run:?}");
    }
    let pairs = shell.ok("nerode prune r.yaml --patterns-at re --id-at name --pairs - | tail -n 1");
    assert_eq!(pairs, "r.yaml:6\tequal\tr.yaml:4\ttwin\tother\n");
}

#[test]
fn xml_has_patterns_in_attributes_and_in_elements() {
    let shell = Shell::new();
    let xml = "<!DOCTYPE r [<!ELEMENT r ANY>]>\n<r>\n<set id='A'>\n<rule f='i'\n re='x&lt;'/>\n\
               <rule><re f='i'>y</re></rule>\n</set>\n\
               <rule><f>i</f><id>B</id><re><![CDATA[z&]]></re></rule></r>";
    let flags = "--patterns-at re --flags-at f --id-at id";
    assert_eq!(
        shell
            .write("r.xml", xml)
            .ok(&format!("nerode prune r.xml {flags} --to pcre")),
        "/x</i\n/y/i\n/z&/i\n"
    );
    let names = shell.ok(&format!("nerode info r.xml {flags} | grep -o 'r.xml.*'"));
    assert_eq!(names, "r.xml:5 (A)\nr.xml:6 (A)\nr.xml:8 (B)\n");
}

#[test]
fn one_bad_flag_or_row_costs_that_rule_alone() {
    let documents = [
        (
            "a.json",
            "[{\"re\":\"x\"},\n{\"re\":\"y\",\"f\":2},\n{\"re\":\"z\"}]",
        ),
        ("b.yaml", "- re: x\n- {re: y, f: q}\n- re: z\n"),
        ("c.csv", "re,f\ny{1,2},i\nx,\nz\n"),
        ("d.jsonl", "{\"re\":\"x\"}\n{\"re\":\"y}\n{\"re\":\"z\"}\n"),
    ];
    for (name, text) in documents {
        let script = format!("nerode dedup {name} --patterns-at re --flags-at f --json");
        let run = Shell::new()
            .write(name, text)
            .fails(&script, &format!("{name}:2: "));
        assert_eq!(
            run.json(),
            json!({ "automata": 2, "languages": 2, "failed": 1 }),
            "{name}"
        );
    }
}

#[test]
fn a_written_list_means_the_same_and_says_what_is_not_as_typed() {
    let shell = with_rules(&["x{,2}y", "plain/[0-9]", r"(z)\1"]);
    for (anchoring, list) in [
        ("anywhere", "l.pcre"),
        ("whole", "l.pcre"),
        ("start", "l.re"),
    ] {
        let flags = format!("--patterns-at p --dialect python --match {anchoring}");
        let run = shell.fails(
            &format!("nerode prune r.json {flags} -o {list}"),
            &format!("{list}: r.json:1 is not written as typed"),
        );
        let fingerprints = |input: &str| {
            shell
                .run(&format!(
                    "nerode info {input} --json | grep -o 'fingerprint[^,]*'"
                ))
                .out
        };
        assert_eq!(
            fingerprints(list),
            fingerprints(&format!("r.json {flags}")),
            "{run:?}"
        );
        assert_eq!(fingerprints(list).lines().count(), 2);
    }
    assert_eq!(
        shell.text("l.pcre"),
        "/(*UTF)(*UCP)(?:x{0,2}y)\\z/A\n/(*UTF)(*UCP)(?:plain\\/[0-9])\\z/A\n\
         # /(*UTF)(*UCP)(?:(z)\\1)\\z/A\n"
    );

    shell.write("own.re", "\\h\n\\h\n");
    let run = shell.expect(
        0,
        "nerode dedup own.re --dialect ruby --keep original -o clean.re",
    );
    assert!(shell.text("clean.re") == "\\h\n", "{run:?}");
    assert!(run.err.contains("the same --dialect"), "{run:?}");
}
