//! The files of model checkers and of other toolkits, and tables in Markdown.

use crate::support::shell::Shell;

const SPOT: &str = r#"digraph "" { rankdir=LR; label="\n[Büchi]"; labelloc="t"; node [shape="circle"]; I [label="", style=invis, width=0]; I -> 0;"#;

#[test]
fn aldebaran_is_read_as_its_traces() {
    let shell = Shell::new();
    shell.write(
        "m.aut",
        "des (0, 3, 3)\n(0, \"send(1, 2)\", 1)\n(1, tau, 2)\n(2, i, 0)\n",
    );
    let run = shell.expect(0, "nerode words m.aut --limit 3");
    assert_eq!(run.out, "\nsend(1, 2)\nsend(1, 2) i\n");
    assert!(run.err.contains("`tau` is the hidden step"), "{run:?}");
    shell.fails(
        "head -n 3 m.aut | nerode info -",
        "declares 3 transitions, and has 2",
    );
    shell.fails(
        "sed 's/, 3)/, 2)/' m.aut | nerode info -",
        "there is no state 2",
    );
}

#[test]
fn grail_is_read_in_any_order() {
    let shell = Shell::new();
    shell.write(
        "m",
        "0 a 1\n(START) |- 0\n1 b 0\n1 -| (FINAL)\n(START) |- 2\n2 @epsilon 1\n",
    );
    shell.ok("nerode check equivalent m 're:a?(ba)*'");
    shell.fails(
        "(cat m; echo '1 a') | nerode info -",
        "but this one is `1 a`",
    );
}

#[test]
fn formats_that_are_not_read_are_named() {
    let shell = Shell::new();
    shell
        .write("a.fa", "# two states\n@DFA 1\n0 a 1\n")
        .write("b.hoa", "HOA: v1\nStates: 1\n");
    shell.fails("nerode info a.fa", "FAdo");
    shell.fails("nerode info b.hoa", "HOA format");
}

#[test]
fn spots_labels_are_formulas() {
    let shell = Shell::new();
    shell.write(
        "next.dot",
        format!(r#"{SPOT} 0 -> 1 [label="1"]; 1 -> 2 [label="a"]; 2 [peripheries=2]; 2 -> 2 [label="1"] }}"#),
    );
    shell.write(
        "later.dot",
        format!(
            r#"{SPOT} 0 -> 0 [label="!a"]; 0 -> 1 [label="a"]; 1 [peripheries=2]; 1 -> 1 [label="1"] }}"#
        ),
    );
    assert!(
        shell
            .expect(0, "nerode check included next.dot later.dot")
            .err
            .contains("infinite words")
    );
    shell.expect(1, "nerode check included later.dot next.dot");
    shell.fails(
        "sed 's/Büchi/co-Büchi/' next.dot | nerode info -",
        "[co-Büchi]",
    );
    shell.write(
        "marks.dot",
        format!(r#"{SPOT} 0 -> 0 [label="a\n{{0}}"] }}"#),
    );
    shell.fails("nerode info marks.dot", "acceptance marks");
}

#[test]
fn epsilon_among_formulas_is_no_variable() {
    let shell = Shell::new();
    let head = "@NFA-bits\n%Initial q0\n%Final q2\n";
    shell
        .write("e.mata", format!("{head}%Epsilon e\nq0 (e) q1\nq1 a q2\n"))
        .write("plain.mata", format!("{head}q0 a q2\n"));
    shell.ok("nerode check equivalent e.mata plain.mata");
    shell.fails(
        "sed 's/q1 a/q1 a \\& !e/' e.mata | nerode info -",
        "is declared as ε",
    );
}

#[test]
fn a_minimized_mealy_machine_is_read_back_without_a_warning() {
    let shell = Shell::new();
    shell.write(
        "m.dot",
        r#"digraph { s -> t [label="a / 1"]; t -> s [label="b / 2"]; __start0 [shape=none]; __start0 -> s }"#,
    );
    let run = shell.expect(
        0,
        "nerode minimize m.dot -o small.dot; nerode check equivalent m.dot small.dot",
    );
    assert_eq!(run.err, "");
}

#[test]
fn no_state_for_mata_has_the_name_of_a_symbol() {
    let shell = Shell::new();
    shell.write(
        "a.json",
        r#"{"initial":[0],"accepting":[1],"transitions":[[0,"q0",1]]}"#,
    );
    assert!(
        shell
            .ok("nerode convert a.json --to mata")
            .contains("qq0 q0 qq1")
    );
}

#[test]
fn markdown_is_read_as_it_is_shown_under_any_name() {
    let shell = Shell::new();
    let table = "Some text.\n\n> | state | _a_ | *b* |\n> |---|---|---|\n\
                 > | → p | p, **q** | `p` |\n> | q | | r<sub>1</sub> |\n> | *r1 | | |\n";
    shell
        .write("quoted.md", table)
        .ok("nerode check equivalent quoted.md 're:[ab]*ab'");
    for name in ["t.txt", "t.csv", "t"] {
        shell.write(
            name,
            table
                .replace("\n> ", "\n")
                .replace("|---|---|---|", "|--|--|"),
        );
        shell.ok(&format!("nerode check equivalent {name} 're:[ab]*ab'"));
    }
    shell
        .write("long.md", table.replace("`p` |", "p | q |"))
        .fails("nerode info long.md", "more cells");
}

#[test]
fn a_pattern_in_markdown_is_taken_as_written() {
    let shell = Shell::new();
    shell.write(
        "r.md",
        "| Name | Regex |\n|-|-|\n| x | `^(a\\|b)$` |\n| y | ^a*b*\\.$ |\n| z | a|b |\n",
    );
    shell.ok("nerode check equivalent r.md:3 're:[ab]' --patterns-at regex --dialect go");
    shell.ok("nerode check accepts r.md:4 aab. --patterns-at regex");
    shell.fails(
        "nerode info r.md --patterns-at regex",
        "more cells than there are headings",
    );
}
