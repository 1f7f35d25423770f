//! `nerode prune`.

use crate::support::shell::Shell;

#[test]
fn hard_rules_are_pruned_and_the_list_keeps_its_other_lines() {
    let shell = Shell::new();
    let list =
        "# keep\n/a.{40}b/\n/(x)\\1/\n/a.{20}.{20}b/\n\n/za.{40}b/\n/za.{40}b/U\n/a.{40}[bc]/s";
    let run = shell.write("l.pcre", list).expect(
        2,
        "nerode prune l.pcre -o out.pcre --pairs pairs.tsv --json",
    );
    assert_eq!(
        run.json(),
        serde_json::json!({ "automata": 5, "kept": 2, "failed": 1 })
    );
    assert_eq!(
        shell.text("out.pcre"),
        "# keep\n/(x)\\1/\n\n/za.{40}b/U\n/a.{40}[bc]/s\n"
    );
    let pairs = shell
        .text("pairs.tsv")
        .replace("l.pcre:", "")
        .replace('\t', " ");
    assert_eq!(
        pairs,
        "name relation other\n2 within 8\n4 equal 2\n4 within 8\n6 within 2\n6 within 4\n\
         6 within 8\n"
    );
    shell.expect(2, "nerode prune l.pcre --ordered -o out.pcre");
    assert_eq!(
        shell.text("out.pcre"),
        "# keep\n/a.{40}b/\n/(x)\\1/\n\n/za.{40}b/U\n/a.{40}[bc]/s\n"
    );
}

#[test]
fn a_pair_that_meets_a_limit_is_unknown_and_drops_nothing() {
    let shell = Shell::new();
    shell.write("l.re", "(a|b)*a(a|b){12}\n[ab]*a[ab]{12}|c\n");
    let run = shell.expect(
        2,
        "nerode prune l.re --backend product-bfs --max-states 200 --pairs - -o out.re",
    );
    assert_eq!(run.out, "name\trelation\tother\nl.re:1\tunknown\tl.re:2\n");
    assert!(
        run.err
            .contains("l.re:1: comparing it with l.re:2 needs more than 200 states"),
        "{}",
        run.err
    );
    assert_eq!(shell.text("out.re"), shell.text("l.re"));
}
