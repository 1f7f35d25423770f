//! What people type is read as they meant it, or they are told why not.

use crate::support::shell::Shell;

#[test]
fn roles_and_headings_are_read_as_meant() {
    let tables = [
        (
            "x.csv",
            "state,0,1,final\n->even,even,odd,no\nodd,odd,even,YES\n",
        ),
        (
            "x.csv",
            "state,start,accepting,0,1\neven,x,,even,odd\nodd,,x,odd,even\n",
        ),
        (
            "x.csv",
            "q,\"δ(q,0)\",\"δ(q,1)\"\n>even,even,odd\n*odd,odd,even\n",
        ),
        (
            "x.csv",
            "State,Input 0,Input 1\neven (start),even,odd\nodd (accepting),odd,even\n",
        ),
        (
            "x.csv",
            "state,0,1,Comment\n->even,even,odd,nothing so far\n*odd,odd,even,one more\n",
        ),
        (
            "x.md",
            "|q|0|1|\n|-|-|-|\n|→ *e*|*e*|*o*|\n|\\* *o*|*o*|*e*|\n",
        ),
        (
            "x.csv",
            "state,0,1,EPS\n->s,,,even\neven,even,odd,\n*odd,odd,even,\n",
        ),
        (
            "x.md",
            "# Parity\n\n| | `0` | `1` |\n|:-|:-:|:-:|\n| **→even** | even | odd |\n\
             | \\*odd | odd | even |\n",
        ),
        (
            "x.json",
            r#"{"startState":"e","acceptStates":["o"],"delta":{"e":{"0":"e","1":"o"},"o":{"0":"o","1":"e"}}}"#,
        ),
    ];
    for (name, text) in tables {
        Shell::new()
            .write(name, text)
            .ok(&format!("nerode check equivalent {name} 're:0*1(0|10*1)*'"));
    }
}

/// The name of a file, its text, and a part of what must be said about it.
const SLIPS: &[(&str, &str, &str)] = &[
    ("x.csv", "state,0\n->p,q\nq,p\n", "no state accepts"),
    (
        "x.csv",
        "state,0,next state\n->p,q,q\n*q,p,p\n",
        "the heading `next state`",
    ),
    (
        "x.json",
        r#"{"initial":["p"],"accepting":["Q"],"transitions":[["p","0","q"]]}"#,
        "state `Q` is in no transition",
    ),
    (
        "x.json",
        r#"{"initial":["p"],"accepting":["q"],"transitions":[["p","lambda","q"]]}"#,
        "looks like ε",
    ),
    (
        "x.json",
        r#"{"initial":["p"],"final":["q"],"final":["p"],"transitions":[["p","0","q"]]}"#,
        "final",
    ),
    (
        "x.mata",
        "@NFA-explicit\n%Initial p\n%Final p,q\np 0 q\n",
        "state `p,q` is in no transition",
    ),
    (
        "x.json",
        r#"{"start":0,"accept":[1],"alphabet":["x"],"transitions":[[0,"y",1]]}"#,
        "does not list: `y`",
    ),
    (
        "x.json",
        r#"{"start":"p","accept":["p"],"transi"#,
        "is not JSON",
    ),
    (
        "x.csv",
        "state,0,ε-closure\n->p,q,p\n*q,p,q\n",
        "the heading `ε-closure`",
    ),
    ("x.csv", "->p,p,q\n*q,p,q\n", "a row of symbols"),
    (
        "x.md",
        "|state|0|\n|-|-|\n|->p|r|\n|*q|r|\n",
        "the target `r` has no row",
    ),
    (
        "x.dot",
        r#"digraph { __start0 -> p; q [peripheries=2]; p -> q [label="x|y"] }"#,
        "looks like several",
    ),
    (
        "x.dot",
        "digraph { __start0 -> p; q [peripheries=2]; p -> q [label=x]; n [shape=plain]; n -> q }",
        "one more start",
    ),
    ("x.re", "// digits\n[0-9]+\n", "looks like a comment"),
    ("x.re", "/[0-9]+/i\n", "--from pcre"),
    ("x.pcre", "/x/H\n/x/U\n", "buffer"),
];

#[test]
fn a_likely_slip_is_named() {
    for &(name, text, message) in SLIPS {
        let run = Shell::new()
            .write(name, text)
            .run(&format!("nerode dedup {name}"));
        assert!(run.err.contains(message), "{text}\n{}", run.err);
    }
}

#[test]
fn rules_for_different_buffers_stay_in_a_list() {
    let shell = Shell::new();
    shell.write("x.pcre", "/x/H\n/x/U\n/[x]/H\n");
    assert_eq!(
        shell.ok("nerode dedup x.pcre -q -o y.pcre > /dev/null; cat y.pcre"),
        "/x/H\n/x/U\n"
    );
}

#[test]
fn a_folder_hides_no_failure() {
    let shell = Shell::new();
    shell
        .write("in/settings.json", r#"{"colour": "red"}"#)
        .write("in/notes.md", "Nothing here.\n");
    let run = shell.expect(2, "nerode dedup in -v");
    assert!(run.err.contains("settings.json"), "{}", run.err);
    assert!(run.err.contains("notes.md"), "{}", run.err);
    shell.write("in/good.re", "x\n").write(
        "in/bad.json",
        "{'initial': [0], 'final': [0], 'transitions': []}",
    );
    shell.write(
        "in/bad.dot",
        "digraph { p -> q [label=x]; q [shape=doublecircle] }",
    );
    let run = shell.expect(2, "nerode dedup in --json");
    assert_eq!(run.json()["failed"], 2, "{}", run.err);
    shell.fails("nerode check equivalent in re:x", "bad.");
}

#[test]
fn a_common_slip_gets_the_next_step() {
    let shell = Shell::new();
    shell.fails(
        "nerode check equivalent '(a|b)*' 're:a'",
        "if it is a pattern, write 're:(a|b)*'",
    );
    shell.fails(
        "nerode dedup re:a re:b -o result.csv",
        "use --classes result.tsv",
    );
    shell.fails(
        "nerode prune re:a re:b -o result.txt",
        "use --pairs result.tsv",
    );
    assert!(
        shell
            .expect(0, "nerode dedup re:a re:a -o result.csv")
            .err
            .contains("use --classes result.tsv")
    );
}
