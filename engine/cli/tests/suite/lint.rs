//! `nerode lint`.

use crate::support::shell::Shell;

#[test]
fn each_kind_is_a_line_for_an_editor() {
    let shell = Shell::new();
    shell.write(
        "l.pcre",
        "/x*/\n/^ab/\n/^ac/\n/^a[bc]/\n/^ab+/\n/^abc/\n/a^b/\n/(x)\\1/\n",
    );
    let lines = shell.expect(1, "nerode lint l.pcre --ordered").out;
    let expected = [
        "l.pcre:1: always: /x*/ matches every text",
        "l.pcre:4: covered: /^a[bc]/ matches only what these do between them: l.pcre:2, l.pcre:3",
        "l.pcre:5: duplicate: /^ab+/ is equal to l.pcre:2, /^ab/",
        "l.pcre:6: within: /^abc/ is within l.pcre:2, /^ab/",
        "l.pcre:7: never: /a^b/ matches nothing",
        "l.pcre:8: unreadable: ",
    ];
    assert_eq!(lines.lines().count(), expected.len(), "{lines}");
    assert!(
        lines
            .lines()
            .zip(expected)
            .all(|(line, start)| line.starts_with(start)),
        "{lines}"
    );
    assert_eq!(shell.expect(0, "nerode lint re:a re:b --overlaps").out, "");
    shell.expect(2, "nerode lint re:a missing.pcre");
}

#[test]
fn groups_keep_rules_apart() {
    let shell = Shell::new();
    shell.write("lists.yaml", "- rules:\n  - a\n  - ab\n- rules:\n  - abc\n");
    shell.write("rows.csv", "p,os\na,x\nab,y\nabc,x\n");
    shell.write(
        "tree.xml",
        "<r>\n<g><p>a</p>\n<p>ab</p></g>\n<g><p>abc</p></g></r>",
    );
    for (input, line) in [
        (
            "lists.yaml --patterns-at rules --group-at rules",
            "lists.yaml:3",
        ),
        ("rows.csv --patterns-at p --group-at os", "rows.csv:4"),
        ("tree.xml --patterns-at p --group-at g", "tree.xml:3"),
    ] {
        let run = shell.expect(1, &format!("nerode lint {input} --dialect go --json"));
        assert_eq!(run.json()["name"], line);
        assert_eq!(
            shell.json(&format!("nerode prune {input} --dialect go --json"))["kept"],
            2
        );
    }
}

#[test]
fn the_author_of_a_lexer_is_told_where_earlier_text_counts() {
    let shell = Shell::new();
    let warns = |list: &str| {
        shell
            .write("l.pcre", list)
            .expect(1, "nerode lint l.pcre --match start")
            .err
            .contains("further on")
    };
    assert!(warns("/(?<=x)y/\n"));
    assert!(!warns("/[^x]/\n/y/\n"));
}
