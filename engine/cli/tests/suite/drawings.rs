//! Files that other tools write. Where Debian has the tool, the test runs it to write them.

use nerode_testing::tools::{BRICS_JAR, installed};

use crate::support::shell::Shell;

const SAVED: &str = "$ROOT/engine/cli/tests/other-tools";

/// Runs a script that must succeed and print no warning.
#[track_caller]
fn quietly(shell: &Shell, script: &str) {
    assert_eq!(
        shell.expect(0, &format!("set -e; {script}")).err,
        "",
        "{script}"
    );
}

#[test]
fn saved_files_have_their_languages() {
    let textbook = [
        (
            "aalpy-moore.dot",
            r#"ε+"/off"("push/on""push/off")*(ε+"push/on")"#,
        ),
        ("automata-lib.json", "xx*y*"),
        ("mata.dot", "(0+ε)1*"),
        ("pyformlang.dot", "x*(y+x,)"),
        ("pysimpleautomata.json", "x(yx)*"),
        ("version-8.jflap", "k((mk+ε)k)*"),
        ("walnut.txt", r#"("0,0"+"0,1"+"0,2"+"1,2""1,0")*"1,2""#),
    ];
    let shell = Shell::new();
    for (file, pattern) in textbook {
        let script = format!(
            "nerode check equivalent {SAVED}/{file} 're:{pattern}' --regex-syntax textbook"
        );
        shell.ok(&script);
    }
    shell.write(
        "until.mata",
        "@NFA-bits\n%Initial s\n%Final t\ns p s\ns q t\nt (p | !p) t\n",
    );
    quietly(
        &shell,
        &format!("nerode check equivalent {SAVED}/ltlf2dfa.dot until.mata"),
    );
}

#[test]
fn monas_letters_are_columns_of_tracks() {
    if !installed("mona") {
        return;
    }
    let shell = Shell::new();
    // The first letter is for Boolean variables, and each later one for a position.
    shell.write(
        "sub.mata",
        "@NFA-bits\n%Initial s\n%Final t\ns (a0 | !a0) t\nt (!a0 | a1) t\n",
    );
    quietly(
        &shell,
        "draw() { echo \"var2 X, Y; $1;\" > x.mona; mona -q -u -gw x.mona; }
         draw 'X sub Y' > sub.dot; draw '~(~(X sub Y))' > same.dot; draw 'Y sub X' > other.dot
         nerode check equivalent sub.mata sub.dot same.dot",
    );
    shell.expect(1, "nerode check equivalent sub.dot other.dot");
}

#[test]
fn brics_draws_bare_ranges_and_escapes() {
    if !installed("java") || !installed(BRICS_JAR) {
        return;
    }
    let shell = Shell::new();
    let patterns = ["[d-k]+-", "x y|,", r#"\\\"?é"#, "[ -#][0-9]"];
    shell.write("patterns", patterns.join("\n")).write(
        "Draw.java",
        r#"class Draw { public static void main(String[] a) throws Exception {
             for (String p : java.nio.file.Files.readAllLines(java.nio.file.Path.of("patterns")))
               System.out.print(new dk.brics.automaton.RegExp(p).toAutomaton().toDot()); } }"#,
    );
    shell.ok(&format!("java -cp {} Draw.java > x.dot", BRICS_JAR));
    for (number, pattern) in (1..).zip(patterns) {
        quietly(
            &shell,
            &format!("nerode check equivalent x.dot#{number} 're:{pattern}' --regex-syntax brics"),
        );
    }
}

#[test]
fn foma_and_openfst_draw_their_own_labels() {
    if !installed("foma") || !installed("fstdraw") {
        return;
    }
    let shell = Shell::new();
    quietly(
        &shell,
        "foma -q -e 'regex [x | y | %0 | %,]* z;' -e 'print dot > x.dot' -s > /dev/null
         nerode check equivalent x.dot 're:[xy0,]*z'
         printf '<eps> 0\\nx 1\\ny 2\\n' > table; \
         printf '5 1 x\\n1 5 <eps>\\n1 2 y\\n2\\n' > x.att
         fstcompile --acceptor --isymbols=table x.att x.fst
         fstdraw --acceptor --isymbols=table x.fst one.dot; \
         fstdraw --isymbols=table --osymbols=table x.fst two.dot
         nerode check equivalent one.dot two.dot 're:x+y'",
    );
    shell.fails(
        "foma -q -e 'regex x:y;' -e 'print dot > x.dot' -s; nerode info x.dot",
        "transducer",
    );
    shell.fails(
        "printf '0 1 1 2.5\\n1\\n' | fstcompile --acceptor | fstdraw --acceptor > x.dot; \
         nerode info x.dot",
        "weight",
    );
}

#[test]
fn what_changes_the_picture_changes_the_language() {
    let shell = Shell::new();
    let graphs = [
        ("p -> r [label=x]; p -> r [label=y, style=invis]", "x"),
        ("r -> p [label=x, dir=back]", "x"),
        ("r -> p [label=x, dir=both, arrowhead=none]", "x"),
        ("p -> r [label=x, dir=both]", "x(xx)*"),
        (r#"p -> r [label="&#955;"]; r -> r [label="&lt;"]"#, "<*"),
    ];
    for (edges, pattern) in graphs {
        shell.write(
            "x.dot",
            format!("digraph {{ __start0 -> p; r [shape=doublecircle]; {edges} }}"),
        );
        quietly(
            &shell,
            &format!("nerode check equivalent x.dot 're:{pattern}'"),
        );
    }
    shell.write(
        "x.dot",
        r#"digraph { __start0 -> p; p [shape=record, label="p|200"]; p -> p [label="GET/x"] }"#,
    );
    quietly(
        &shell,
        r#"nerode check equivalent x.dot 're:ε+"/200""GET/x/200"*' --regex-syntax textbook"#,
    );
    shell.write(
        "x.dot",
        "digraph { __start0 -> p; p -> q [label=x]; q -> p [label=y] }",
    );
    quietly(
        &shell,
        "nerode check equivalent x.dot 're:(xy)*x?' --all-accept",
    );
    assert!(
        shell
            .expect(0, "nerode info x.dot")
            .err
            .contains("--all-accept")
    );
}

#[test]
fn mata_is_read_as_its_parser_reads_it() {
    let shell = Shell::new();
    let files = [
        ("@NFA\n%Initial p\n%Final r\np () q\nq x r\n", "x"),
        (
            "@NFA-explicit\n%Initial p\n%Final r\n%Epsilon e | f\np e q\nq f r\nr x r # again\n",
            "x*",
        ),
        ("@NFA-explicit\n%Initial (p)\n%Final (r)\np x r\n", "x"),
    ];
    for (text, pattern) in files {
        quietly(
            shell.write("x.mata", text),
            &format!("nerode check equivalent x.mata 're:{pattern}'"),
        );
    }
}

#[test]
fn what_mata_and_foma_would_misread_is_avoided_or_said() {
    let shell = Shell::new();
    shell.write(
        "x.json",
        r#"{"initial":["s"],"accepting":["t"],"transitions":[["s",null,"u"],["u","x","t"]]}"#,
    );
    let text = shell
        .ok("nerode convert x.json -o x.mata; nerode check equivalent x.mata re:x >&2; cat x.mata");
    let rows = text
        .lines()
        .filter(|line| !line.starts_with(['#', '@', '%']));
    assert!(rows.clone().count() > 0, "{text}");
    assert!(!text.contains("%Epsilon"), "{text}");
    assert!(
        rows.map(|row| row.split(' ').collect::<Vec<_>>())
            .all(|row| row[0].starts_with('q') && row[2].starts_with('q'))
    );
    for operands in ["'re:x y'", "re:x re:y"] {
        assert!(
            shell
                .expect(0, &format!("nerode convert {operands} -o x.att"))
                .err
                .contains("foma")
        );
    }
}

#[test]
fn hfst_ends_a_file_with_an_empty_automaton() {
    if installed("hfst-regexp2fst") {
        let script = "printf 'x\\nx & y\\n' | hfst-regexp2fst | hfst-fst2txt > x.att; \
                      nerode dedup x.att --json";
        assert_eq!(Shell::new().json(script)["languages"], 2);
    }
}
