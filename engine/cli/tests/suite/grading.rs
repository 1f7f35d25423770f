//! A verdict for each input, and witnesses about machines.

use serde_json::{Value, json};

use crate::support::shell::Shell;

#[test]
fn each_input_gets_a_verdict_and_a_broken_one_stops_nothing() {
    let shell = Shell::new();
    shell
        .write("in/a.re", "a+\naa*\na*\naa+\nb\n")
        .write("in/b.jff", "<structure><type>fa")
        .write("in/c.re", "a{2}\n");
    let verdicts = |question: &str| -> Vec<Value> {
        let run = shell.expect(2, &format!("nerode check {question} in --each --json"));
        assert_eq!(run.err, "");
        run.out
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    };
    let answers = |question| {
        verdicts(question)
            .iter()
            .map(|verdict| {
                verdict["answer"]
                    .as_bool()
                    .map_or('-', |yes| if yes { 'y' } else { 'n' })
            })
            .collect::<String>()
    };
    assert_eq!(
        [
            "equivalent re:a+",
            "included re:a+",
            "disjoint re:a",
            "finite",
            "universal",
            "empty"
        ]
        .map(answers),
        [
            "yynnn-n", "yynyn-y", "nnnyy-y", "nnnny-y", "nnynn-n", "nnnnn-n"
        ]
    );
    let all = verdicts("equivalent re:a+");
    assert_eq!(
        all[2],
        json!({
            "name": "in/a.re:3",
            "answer": false,
            "witness": [],
            "accepted_by": ["in/a.re:3"],
            "error": null,
            "shortest": true,
        })
    );
    assert_eq!(all[3]["witness"], json!(["a"]));
    assert_eq!(all[3]["accepted_by"], json!(["re:a+"]));
    assert!(all[5]["name"] == "in/b.jff" && all[5]["error"].is_string());

    shell.expect(0, "nerode check included re:a* in/c.re in/a.re:1 --each");
    shell.expect(
        1,
        "echo aa >words; nerode check accepts in/a.re --words words --each",
    );
    shell.fails(
        "nerode check equivalent in/a.re in/c.re --each",
        "the reference must be one automaton, and this has 5",
    );
    let run = shell.expect(
        2,
        "nerode check equivalent 're:[ab]*a[ab]{9}' 're:(a|b)*a(a|b){9}' re:a --each \
         --backend moore --max-states 50",
    );
    assert!(run.out.starts_with("failed"), "{run:?}");
    assert!(run.out.contains("needs more than 50 states"), "{run:?}");
}

#[test]
fn compare_on_two_automata_points_to_check() {
    let run = Shell::new().expect(0, "nerode compare re:a 're:b c'");
    assert!(
        run.err.contains("nerode check equivalent re:a 're:b c'"),
        "{run:?}"
    );
    let run = Shell::new().expect(0, "nerode compare re:a re:b --task inclusion");
    assert!(
        run.err.contains("nerode check included re:a re:b"),
        "{run:?}"
    );
}

#[test]
fn a_witness_about_moore_machines_starts_before_the_first_input() {
    let shell = Shell::new();
    let machine = |last| {
        format!(
            "digraph {{ __start0 -> p; p [label=\"p|off\"]; q [label=\"q|{last}\"]; \
             p -> q [label=push]; q -> p [label=push] }}"
        )
    };
    let run = shell
        .write("a.dot", machine("on"))
        .write("b.dot", machine("dim"))
        .expect(1, "nerode check equivalent a.dot b.dot --json");
    assert_eq!(
        run.json()["steps"],
        json!([
            { "input": "", "outputs": [["off"], ["off"]] },
            { "input": "push", "outputs": [["on"], ["dim"]] },
        ])
    );
}

#[test]
fn a_file_that_gets_no_verdict_is_named() {
    let shell = Shell::new();
    let run = shell
        .write("in/ada.re", "a")
        .write("in/bob.txt", "a*b")
        .expect(0, "nerode check equivalent re:a in --each -q");
    assert!(run.err.contains("passed over in/bob.txt"), "{run:?}");
}

#[test]
fn a_machine_that_is_not_read_as_one_gets_a_warning() {
    let shell = Shell::new();
    shell.write(
        "moore.dot",
        "digraph { __start0 -> p; p [label=\"p|off\"]; p -> p [label=push] }",
    );
    shell.write(
        "mealy.dot",
        "digraph { __start0 -> p; p [shape=doublecircle]; p -> p [label=\"push/on\"] }",
    );
    for (arguments, cause) in [
        ("moore.dot --all-accept", "--all-accept is given"),
        ("mealy.dot", "a state is drawn as accepting"),
    ] {
        let run = shell.expect(0, &format!("nerode info {arguments}"));
        assert!(
            run.err
                .contains(&format!("is not read as one, because {cause}")),
            "{run:?}"
        );
    }
}
