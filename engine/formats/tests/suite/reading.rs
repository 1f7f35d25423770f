//! Each text format as people really save it, and what must be refused.

use nerode_formats::regex;
use nerode_testing::{automaton, canonical, parse, read, root};

#[track_caller]
fn means(name: &str, text: impl AsRef<[u8]>, pattern: &str) {
    let shown = String::from_utf8_lossy(text.as_ref());
    assert_eq!(
        canonical(&parse(name, text.as_ref())),
        canonical(&regex(pattern).unwrap()),
        "{name}: {shown}"
    );
}

#[track_caller]
fn refused(name: &str, text: &str, message: &str) {
    let outcome = read(name, text)
        .remove(0)
        .map(|_| "read")
        .map_err(|problem| problem.to_string());
    assert!(
        outcome.as_ref().is_err_and(|error| error.contains(message)),
        "{text:.200}\n{outcome:?}"
    );
}

#[test]
fn every_format_survives_the_ways_in_which_files_are_saved() {
    let samples: Vec<_> = std::fs::read_dir(root().join("bench-data/examples/formats"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert_eq!(samples.len(), 10);
    for path in samples {
        let name = path.file_name().unwrap().to_str().unwrap();
        let text = std::fs::read_to_string(&path).unwrap();
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let variants = [
            text.clone().into_bytes(),
            marked.clone().into_bytes(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.replace('\n', "\r").into_bytes(),
            text.trim_end().into(),
            // A blank line ends a table in Markdown.
            format!(
                "\n\n{}\n",
                text.replace('\n', if name.ends_with(".md") { "\n" } else { "\n\n" })
            )
            .into_bytes(),
            text.replace(' ', " \t ").into_bytes(),
        ];
        for bytes in variants {
            means(name, bytes, "[ab]*ab");
        }

        means(&name.to_uppercase(), &text, "[ab]*ab");
        if !name.ends_with(".re") {
            means(name, text.replace('\n', "  \n  "), "[ab]*ab");
        }
        if !name.ends_with(".re") && !name.ends_with(".csv") && !name.ends_with(".md") {
            means("no-extension", &text, "[ab]*ab");
        }
    }
    means("x.csv", b"state;\xe9\n->p;q\n*q;\n", "é");
}

#[test]
fn tables_as_they_are_typed() {
    let tables = [
        "Ends in ab;;\n;;\nq;a;b\n→ p;{p,q};p\n;;\nq;;r\nr*;∅;{}\n",
        "δ\ta\tb\n-> p\tp, q\t{p}\nq\t\tr\n* r\n",
        "sep=,\n,state,a,b\n->,p,{p,q},p\n,q,,r\n*,r,,\n",
        ",,a,b,ε\n,->s,,,p\n,p,\"p q\",p\n,q,,r\n,*r\n",
        ",a,b\n->{p},{p,q},{p}\n{p,q},{p,q},{p,r}\n*{p,r},{p,q},{p}\n",
        "a,b,state\n\"{p,q}\",p,->p\n,r,q\n,,*r\n",
        "| state | a | b |\n|---|---|---|\n| ->p | {p,q} | p |\n| q | - | r |\n| *r | - | - |\n",
    ];
    for table in tables {
        means("x.csv", table, "[ab]*ab");
    }

    refused(
        "x.csv",
        "state,a\n\n->p,typo\n",
        "line 3: the target `typo` has no row",
    );
    refused(
        "x.csv",
        "state,a\np,q\n*q,p\n",
        "no state is marked as the start",
    );
    refused(
        "x.csv",
        "state,a\n->p,p\np,p\n",
        "line 3: this row has no state, or one that has a row already",
    );
    refused(
        "x.csv",
        "state,a\n->p,p,q\n*q,p\n",
        "line 2: this row has more cells",
    );
    refused(
        "x.csv",
        "My DFA,one,two\nstate,a,b\n->p,p,p\n",
        "line 2: the target `a` has no row",
    );
}

#[test]
fn the_label_zero_is_told_apart_or_asked_about() {
    means("x.att", "0 1 0\n1 2 1\n2\n", "1");
    means("x.att", "5\t1\t0\t0\n1\t2\t1\t1\n2\n", "1");
    means("x.att", "0\t1\t0\t0\n1\t2\ta\ta\n2\n", "0a");
    means("x.att", "1\t2\t@0@\t@0@\n0\t1\t0\t0\n2\n", "0");
    means("x.att", "0\t1\t0\t0\t0.000000\n1\t0.000000\n", "0");
    means("x.att", "0 1 <eps>\n1 2 a\n2\n3 Infinity\n", "a");
    refused("x.att", "0\t1\t0\t0\n1\n", "`ReadOptions::zero_is_epsilon`");

    refused("x.att", "0 1 a b\n1\n", "line 1: this is a transducer");
    means("x.att", "0\t1\t \t \r\n1 \t2\t \n2\n", "  ");
    refused(
        "x.att",
        "0\t1\t \t \t2.5\n1\n",
        "line 1: has the weight 2.5",
    );
    refused("x.att", "0 1 a 0.5\n1\n", "weights are not supported");
    refused("x.att", "0 1 a\n1 2.5\n", "line 2: has the weight 2.5");
}

#[test]
fn jflap_is_read_as_jflap_reads_it() {
    let file = |start: &str, label: &str| {
        format!(
            "<structure><type>fa</type><state id='0'>{start}</state><state \
             id='1'><final/></state>\n\
             <transition><from>0</from><to>1</to>{label}</transition></structure>"
        )
    };
    means("x.jff", file("<initial/>", "<read/>"), "");
    means("x.jff", file("<initial/>", "<read>&lt;0,1</read>"), "<0,1");

    means(
        "x.jff",
        "<structure><type>re</type><expression>(a+!)b*+λ</expression></structure>",
        "a?b*",
    );
    refused("x.jff", &file("", "<read>a</read>"), "has no start state");
    refused(
        "x.jff",
        "<structure><type>pda</type></structure>",
        "pushdown automaton",
    );
    refused(
        "x.jff",
        "<structure><type>turing</type></structure>",
        "Turing machine",
    );
}

#[test]
fn dot_as_people_and_learners_write_it() {
    means(
        "x.dot",
        "digraph { node [shape=doublecircle]; 1 2; node [shape=circle]; \"\" [shape=none]; \
         \"\" -> 0; 0 -> {1 2} [label=\"a, b\"]; 1 -> 3 -> 2 [label=c] }",
        "[ab](cc)?",
    );
    means(
        "x.gv",
        "/* x */ strict digraph G { i [shape=point]; i -> p; edge [label=<&epsilon;>]; p -> q; \
         q [peripheries=2]; q:n -> q [label=\"[0-9]\\nx\"] }",
        "[0-9x]*",
    );
    means(
        "x.dot",
        "digraph { __start0 -> \"p\" + /* */ \"\\\n1\"; p1 -> \"\\\\\" [label=\"\\\"\"]; \
         \"\\\\\" [shape=doublecircle] }",
        "\"",
    );
    refused(
        "x.dot",
        "digraph { \"a\nb\" /*\n*/\n -- c }",
        "line 4: expected a node, or `}`, found `--`",
    );
}

#[test]
fn a_mealy_machine_in_dot_is_read_as_its_traces() {
    let traces = canonical(&automaton(
        &[0],
        &[0, 1],
        "0 on/ok 1, 1 on/no 1, 1 off/no 1",
    ));
    for labels in [
        r#"[label="on / ok"]; b -> b [label="on/no\noff/no"]"#,
        "[label=<on<br />ok>]; b -> b [label=<on | off<br />no>]",
    ] {
        assert_eq!(
            canonical(&parse(
                "x.dot",
                format!("digraph {{ __start0 -> a; a -> b {labels} }}")
            )),
            traces
        );
    }
}

#[test]
fn dot_that_is_no_automaton_is_refused() {
    refused(
        "x.dot",
        "digraph { a [shape=doublecircle]; a -> a [label=x] }",
        "has no start state",
    );
    refused(
        "x.dot",
        "digraph { __start0 -> a; a [shape=doublecircle]\n a -> a }",
        "line 2: an edge has no label",
    );
    refused(
        "x.dot",
        "digraph {\n a -> a [label=0,1] }",
        "line 2: expected `=`",
    );
}

#[test]
fn json_has_short_forms_and_names_what_is_wrong() {
    means(
        "x.json",
        r#"{"initial": 0, "accepting": [1], "transitions": [[0.0, ["a", 7], 1], [1, null, 0], [0, {"ranges": [["x", "z"]]}, 1]]}"#,
        "(a7|[x-z])+",
    );
    refused(
        "x.jsonl",
        "\n{\"initial\": [], \"transitions\": []}",
        "line 2: an automaton needs the key `accepting`",
    );
    refused(
        "x.json",
        r#"{"initial": null, "accepting": [], "transitions": []}"#,
        "needs the key `initial`",
    );
    let with = |transitions: &str| {
        format!(r#"{{"initial": [0], "accepting": ["q"], "transitions": {transitions}}}"#)
    };
    means(
        "x.json",
        with(r#"[["0", "\u0061", "\u0071"], [0, "a", -1], ["-1", "\"", "q"]]"#),
        "a\"?",
    );
    refused(
        "x.json",
        &with(r#"[[0, "a", "q"], [0, "a"]]"#),
        "in transition 2: expected [source, symbol, target]",
    );
    refused(
        "x.json",
        &with(r#"[[0, "a", true]]"#),
        "in transition 1: expected a string or a whole number",
    );
    refused(
        "x.json",
        "{\"initial\": [],\n\"accepting\": [}",
        "line 2: is not JSON",
    );
}

#[test]
fn the_other_formats_have_their_special_cases() {
    means("x.ba", "a,[0]->[1]\nb,[1]->[0]\n", "(ab)*a?");
    means("x.words", "ab\n\na\né\nab\n", "ab?|é");
    means(
        "x.mata",
        "# c\n@NFA\n%Epsilon e\n%Initial p\n%Final !p & !q\np \" \" q\nq e \\\n r\n",
        " ",
    );
    refused(
        "x.timbuk",
        "Ops f:2 x:0\nAutomaton A\nStates q\nFinal States q\nTransitions\nf(q,q) -> q",
        "line 6: `f` has several arguments",
    );
    refused(
        "x.mata",
        "@NFA-intervals\n",
        "`@NFA-intervals` sections are not read",
    );
}

#[test]
fn declared_sizes_allocate_nothing_and_nesting_is_bounded() {
    means(
        "x.att",
        "4000000000 18446744073709551616 a\n18446744073709551616\n",
        "a",
    );
    means(
        "x.json",
        r#"{"states": 1000000000, "initial": 4000000000, "accepting": 4000000000, "transitions": []}"#,
        "",
    );
    means(
        "x.mata",
        "@NFA\n%States 1000000000\n%Initial 4000000000\n%Final 4000000000\n",
        "",
    );
    let deep = |open: &str| open.repeat(100_000);
    refused("x.re", &deep("("), "nested");
    refused("x.re", &(deep("(") + &deep(")")), "nested");
    refused(
        "x.re",
        "(){4000000000}(a{9}b?){4000000000}",
        "needs more than",
    );
    refused("x.jff", &deep("<a>"), "nested");
    refused("x.jff", &deep("<a b='/>'>"), "nested");
    refused(
        "x.jff",
        "<!DOCTYPE a [<!ENTITY b 'c'>]><structure/>",
        "declares an entity",
    );
    refused("x.dot", &format!("digraph {}", deep("{")), "nested");
    refused(
        "x.json",
        &format!("{{\"initial\": {}{}}}", deep("["), deep("]")),
        "recursion limit",
    );
    refused(
        "x.mata",
        &format!("@NFA-bits\np {}a q", deep("(")),
        "nested",
    );
    let many: String = (0..5000).map(|node| format!("{node} ")).collect();
    refused(
        "x.dot",
        &format!("digraph {{ {{{many}}} -> {{{many}}} }}"),
        "more than 20000000 edges",
    );
}

#[test]
fn what_the_fuzzer_found() {
    for rule in ["x -> (", "a(() -> q", "a(q) -> :", "((q) -> q"] {
        refused(
            "x.timbuk",
            &format!("Ops Automaton A States q Final States q Transitions {rule}"),
            "expected a name",
        );
    }
}
