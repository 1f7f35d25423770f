//! `check`, `build` and `explain`, as users run them.

use nerode_testing::tools::installed;
use serde_json::json;

use crate::support::shell::Shell;

/// A shell that has the examples of the repository.
fn examples() -> Shell {
    let shell = Shell::new();
    shell.ok("ln -s $ROOT/bench-data/examples/* .");
    shell
}

#[test]
fn one_flag_fails_in_six_actions_and_lamport_does_not() {
    let run = examples()
        .expect(1, "nerode check included one-flag exclusion.dot --json")
        .json();
    assert_eq!(
        run["witness"],
        json!(["free1", "free2", "set1", "set2", "enter1", "enter2"])
    );
    assert_eq!(run["rejected_by"], json!(["exclusion.dot"]));
    assert_eq!(
        examples().ok("nerode check included lamport exclusion.dot"),
        "yes\n"
    );
}

#[test]
fn lamport_is_fair_to_the_first_process_only() {
    assert_eq!(
        examples().json("nerode check disjoint lamport unfair-to-1.dot --json"),
        json!({"answer": true, "witness": null})
    );
    let run = examples()
        .expect(1, "nerode check disjoint lamport unfair-to-2.dot --json")
        .json();
    assert_eq!(run["witness"].as_array().unwrap().len(), 11);
}

#[test]
fn the_coffee_machine_pours_only_after_a_coin() {
    let check = |machine| {
        format!(
            "nerode check included coffee/{machine}.csv coffee/rule.re --regex-syntax textbook \
             --json"
        )
    };
    examples().ok(&check("machine"));
    assert_eq!(
        examples().expect(1, &check("generous")).json()["witness"],
        json!(["coin", "button", "pour", "button", "pour"])
    );
    examples().ok(
        "nerode check included coffee/machine.csv 're:(coin+refund+button+pour)*' \
         --regex-syntax textbook",
    );
    examples().ok(
        "nerode check accepts coffee/machine.csv 'coin button pour' coin,refund '[\"coin\"]' ''",
    );
}

#[test]
fn answers_say_which_side_accepts() {
    let shell = Shell::new();
    assert_eq!(
        shell.ok("nerode check equivalent 're:(a|b)*' 're:(a*b*)*'"),
        "yes\n"
    );
    assert_eq!(
        shell.ok("nerode check included 're:[ab]*a[ab]{40}' 're:[ab]*a[ab]*' --max-states 1000"),
        "yes\n"
    );
    let run = shell.expect(1, r"nerode check equivalent 're:\w+' 're:[a-z]+'");
    assert_eq!(
        run.out,
        "no: \"0\"\n  accepted by re:\\w+\n  rejected by re:[a-z]+\n"
    );
    assert_eq!(
        shell.ok("nerode check finite 're:[ab]{0,3}'"),
        "yes: 15 words\n"
    );
    assert_eq!(
        shell
            .expect(1, "nerode check finite 're:a(bc)*d' --json")
            .json()["pump"],
        json!({"x": ["a"], "y": ["b", "c"], "z": ["d"]})
    );
    shell.ok("nerode check universal 're:[ab]*'");
    assert_eq!(
        shell
            .expect(
                1,
                "nerode check universal 're:[ab]*' --alphabet a,b,c --json"
            )
            .json()["witness"],
        json!(["c"])
    );
    let run = shell
        .write("words", "\u{feff}ab\r\n\r\nba\r\n")
        .expect(1, "nerode check accepts 're:a*b*' --words words --json");
    assert_eq!(run.json()["witness"], json!(["b", "a"]));
    assert_eq!(run.json()["words"].as_array().unwrap().len(), 3);
    shell.fails("nerode check equivalent re:a", "at least 2 automata");
}

#[test]
fn each_operation_is_on_the_command_line() {
    let cases = [
        ("union re:a re:b re:c", "[abc]"),
        ("intersection 're:a*' 're:..'", "aa"),
        ("difference 're:a*' re:a", "|aa+"),
        ("symmetric-difference 're:a|b' 're:b|c'", "a|c"),
        ("complement 're:a*' --alphabet ab", "a*b[ab]*"),
        ("concatenation re:a 're:b*' re:c", "ab*c"),
        ("star re:ab", "(ab)*"),
        ("reverse 're:ab+'", "b+a"),
        ("determinize 're:a*ab'", "a+b"),
        ("remove-epsilon 're:a?b?'", "a?b?"),
        (r"trim 're:a|b[^\s\S]'", "a"),
        ("homomorphism re:abdc --map a=00,b=1,c=,d=0110", "0010110"),
        (
            "inverse-homomorphism 're:(01)*' --map a=01 --map b=0 --map c=1 --map d=ε",
            "(a|bd*c|d)*",
        ),
    ];
    for (operation, pattern) in cases {
        Shell::new().ok(&format!(
            "nerode build {operation} | nerode check equivalent - 're:{pattern}'"
        ));
    }
    Shell::new()
        .write("x.mata", "@NFA\n%Initial p\n%Final q\np abc q\n")
        .ok("nerode check equivalent x.mata re:abc --symbols words");
}

#[test]
fn an_operation_of_one_operand_is_a_batch() {
    let shell = Shell::new();
    shell
        .write("in/1.re", "ab+\n(\ncd\n")
        .write("in/2.mata", "@NFA\nbroken\n");
    let run = shell.fails(
        "nerode build reverse in -o out.nrd --threads 2",
        "in/1.re:2",
    );
    assert!(run.err.contains("in/2.mata: line 2"), "{}", run.err);
    assert_eq!(shell.ok("nerode minimize out.nrd --to regex"), "b+a\ndc\n");
    // The languages of at most 4 states are closed under complement.
    let census = "nerode generate exhaustive --states 4";
    let both = format!("({census}; {census} | nerode build complement -) | nerode dedup - --json");
    assert_eq!(
        shell.json(&both),
        json!({"automata": 2 * 83_968, "languages": 57_068, "failed": 0})
    );
    shell.fails(
        "nerode build homomorphism in --map a",
        "--map takes SYMBOL=WORD",
    );
    shell.fails(
        "nerode build difference re:a re:b re:c",
        "exactly 2 automata",
    );
}

#[test]
fn a_closed_pipe_does_not_turn_no_into_yes() {
    // The loop writes until that fails, so the command starts only when the reader is gone.
    let closed = |command: &str| {
        format!("(trap '' PIPE; while echo 2>/dev/null; do :; done; {command}) | true")
    };
    let shell = Shell::new();
    assert_eq!(
        shell
            .expect(1, &closed("nerode check equivalent re:a re:b --threads 1"))
            .err,
        ""
    );
    assert_eq!(
        shell
            .expect(0, &closed("nerode check equivalent re:a re:a"))
            .err,
        ""
    );
    shell.fails(&closed("nerode minimize 're:(' re:a"), "re:(");
}

#[test]
fn the_pair_table_is_explained_pass_by_pass() {
    let text = examples().ok("nerode explain textbook.csv");
    let expected = [
        "Unreachable states: z5 z6\n",
        "is marked: {z0 z3} {z0 z4} {z1 z3} {z1 z4} {z2 z3} {z2 z4}\n",
        "Pass 1 marks:\n  {z0 z1}: on 1 it goes to {z2 z3}, which is marked; \
         the word is 1\n  {z0 z2}: on 1",
        "Pass 2 marks nothing",
        "Classes: {z0} {z1 z2} {z3 z4}\n",
    ];
    assert!(expected.iter().all(|part| text.contains(part)), "{text}");
}

#[test]
fn moore_and_hopcroft_are_explained_and_the_graph_is_dot() {
    let shell = Shell::new();
    shell.write(
        "x.csv",
        ",0,1\n->A,B,C\nB,E,D\nC,F,D\nD,D,D\n*E,F,E\n*F,E,F\n",
    );
    let text = shell.ok("nerode explain x.csv --backend moore");
    let expected = [
        "acceptance: {A B C D} {E F}\n",
        "Round 1 gives {A D} {B C} {E F}\n",
        "Round 2 gives {A} {B C} {D} {E F}\n",
        "4 states, or 3 without the dead state {D}",
    ];
    assert!(expected.iter().all(|part| text.contains(part)), "{text}");
    assert!(
        shell
            .ok("nerode explain x.csv --backend hopcroft")
            .contains("Splitter {E F}\n  on 0: {A B C D} splits into {B C}")
    );
    // Of the 15 pairs, {B C} and {E F} stay unmarked.
    assert_eq!(
        shell
            .ok("nerode explain x.csv --backend dependency-graph")
            .matches("fontcolor=red")
            .count(),
        13
    );
    if installed("dot") {
        shell
            .write("y.csv", ",\"\"\"\",\\\n->a\"];,b\\,b\\\n*b\\,-,-\n")
            .ok("nerode explain y.csv --backend dependency-graph | dot -Tsvg");
    }
}

#[test]
fn duplicate_states_do_not_blow_up_the_inclusion_of_dfas() {
    let script = "nerode generate inflated --states 100000 --core-states 50 --count 2 \
                  | nerode check included - --max-states 1000";
    assert_eq!(Shell::new().ok(script), "yes\n");
}
