//! Questions about languages whose automata are too large to build.

use std::collections::HashMap;

use itertools::Itertools;
use nerode_testing::tools::corpus;
use serde_json::Value;

use crate::support::shell::Shell;

#[test]
fn the_form_of_a_question_does_not_decide_whether_it_is_answered() {
    let shell = Shell::new();
    let check = |question: &str| {
        shell
            .run(&format!(
                "nerode check {question} --regex-syntax brics --json --max-states 20000"
            ))
            .json()
    };
    for question in [
        "empty 're:a&~([ab]*a[ab]{22})'",
        "included re:a 're:[ab]*a[ab]{22}'",
        "disjoint re:a 're:~([ab]*a[ab]{22})'",
    ] {
        assert_eq!(
            check(question)["witness"],
            serde_json::json!(["a"]),
            "{question}"
        );
    }
    assert_eq!(
        check("universal 're:~(.*a.{99})|.*[ab].{99}'")["answer"],
        true
    );
    assert_eq!(
        check("accepts 're:(.{1,1000}x){1,1000}&~(.*a.{50})' yyx")["answer"],
        true
    );
}

#[test]
fn a_witness_that_may_not_be_shortest_says_so() {
    let shell = Shell::new();
    let letters = ('a'..='v').map(|letter| format!(".*{letter}.*")).join("&");
    let check = format!("nerode check empty 're:{letters}' --regex-syntax brics --max-states 5000");
    assert!(shell.expect(1, &check).out.contains("may not be shortest"));
    let fields = shell.expect(1, &format!("{check} --json")).json();
    assert_eq!(fields["witness"].as_array().unwrap().len(), 22);
    assert_eq!(fields["shortest"], false);
    // Here the distances show at once that no word is shorter.
    let fields = shell
        .expect(
            1,
            "nerode check empty 're:.*a.{90}&~(.*b.{90})' --regex-syntax brics --max-states 5000 \
             --json",
        )
        .json();
    assert_eq!(fields["witness"].as_array().unwrap().len(), 91);
    assert_eq!(fields["shortest"], true);
}

/// A shell with two files of patterns. Only those of the second have a word in common.
fn with_intersections() -> Shell {
    let shell = Shell::new();
    shell
        .write("in/apart.re", ".*a.{40}\n.*b.{40}\n")
        .write("in/share.re", "a*b*\n(..)*\n.*ba*\n");
    shell
}

#[test]
fn emptiness_is_raced_on_whole_files() {
    let shell = with_intersections();
    let race = shell.json(
        "nerode compare in --task emptiness --json --max-states 3000 \
         --backends auto,breadth-first,hopcroft",
    );
    let solved = race["backends"]
        .as_array()
        .unwrap()
        .iter()
        .map(|backend| backend["solved"].clone())
        .collect_vec();
    assert_eq!(solved, [2, 1, 2]);
    assert_eq!(race["disagreements"], 0);
}

#[test]
fn programs_are_asked_about_emptiness_too() {
    let shell = with_intersections();

    shell.write(
        "in/s.smt2",
        "(declare-const x String)(assert (str.in_re x re.none))",
    );
    shell.write(
        "s.toml",
        r#"
        [[program]]
        name = "says-no"
        command = ["sh", "-c", "echo no", "{inputs}"]
        [[program]]
        name = "solver"
        command = ["sh", "-c", "grep -q re.none $0 && echo yes", "{input}"]
        format = "smtlib"
        [[workload]]
        task = "emptiness"
        files = ["in"]
        backends = ["auto", "says-no", "solver"]
        repeats = 1
    "#,
    );
    shell.expect(1, "nerode bench s.toml -o report -q");
    let table = shell.text("report/inputs.csv");
    let outcomes = |backend: &str| {
        let rows = table
            .lines()
            .filter(|row| row.contains(&format!(",{backend},")));
        rows.map(|row| row.split(',').nth(4).unwrap()).collect_vec()
    };
    assert_eq!(outcomes("auto"), ["right"; 3]);
    assert_eq!(outcomes("says-no"), ["wrong", "wrong", "right"]);
    assert_eq!(outcomes("solver"), ["refused", "right", "refused"]);
}

#[test]
fn a_hard_automaton_is_equal_to_an_easy_one_with_its_small_language() {
    let shell = Shell::new();
    shell.write(
        "in.re",
        "[ab]*a[ab]{20}|[ab]*b[ab]{20}\n[ab]*a[ab]{19}|[ab]*b[ab]{19}\n[ab]{21,}\n\
         [ab]*b[ab]{22}|[ab]*a[ab]{22}\n[ab]*a[ab]{22}|[ab]*b[ab]{22}\n",
    );
    assert_eq!(
        shell.ok("nerode dedup in.re --keep original --classes - | cut -f2 | xargs"),
        "class 0 1 0 2 2\n"
    );
}

#[test]
#[ignore = "needs NERODE_CORPORA"]
fn the_published_answers_are_found() {
    let Some(folder) = corpus("boolean") else {
        return;
    };
    let folder = folder.display();
    let shell = Shell::new();
    let check = |arguments: &str| {
        shell.run(&format!(
            "cd {folder}; nerode check {arguments} --any-witness --json"
        ))
    };
    let each = check("empty smt counting.re --regex-syntax brics --each");
    let rows = each
        .out
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap());
    let answers: HashMap<String, Value> = rows
        .map(|row| (row["name"].as_str().unwrap().into(), row["answer"].clone()))
        .collect();
    let expected = shell.ok(&format!("tail -n +2 {folder}/expected.tsv"));
    assert!(expected.lines().count() > 3600);
    for (file, question, answer) in expected
        .lines()
        .map(|line| line.split('\t').collect_tuple().unwrap())
    {
        let found = answers
            .get(file)
            .cloned()
            .unwrap_or_else(|| check(&format!("{question} {file}")).json()["answer"].clone());
        assert_eq!(found, answer == "yes", "{file}");
    }
}
