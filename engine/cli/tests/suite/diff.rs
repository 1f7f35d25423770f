//! `nerode diff`, and the ways in which it pairs.

use serde_json::Value;

use crate::support::shell::Shell;

/// Each pair as `old new relation`.
fn pairs(shell: &Shell, status: i32, arguments: &str) -> Vec<String> {
    let row = |line: &str| {
        let row: Value = serde_json::from_str(line).unwrap();
        ["old", "new", "relation"]
            .map(|field| row[field].as_str().unwrap_or("-"))
            .join(" ")
    };
    shell
        .expect(status, &format!("nerode diff {arguments} --json"))
        .out
        .lines()
        .map(row)
        .collect()
}

#[test]
fn files_pair_by_their_paths_and_rules_by_their_ids() {
    let shell = Shell::new();
    shell
        .write("old/a.csv", "id,p\nx,a\ny,b\n")
        .write("old/gone.csv", "id,p\nz,c\n");
    shell.write("new/a.csv", "id,p\nw,d\ny,b+\nx,a|e\n");
    assert_eq!(
        pairs(&shell, 1, "old new --patterns-at p --id-at id --dialect go"),
        [
            "old/a.csv:2 new/a.csv:4 wider",
            "old/a.csv:3 new/a.csv:3 equal",
            "- new/a.csv:2 added",
            "old/gone.csv:2 - removed"
        ]
    );
    assert_eq!(
        pairs(&shell, 0, "old/gone.csv old/gone.csv --patterns-at p").len(),
        1
    );
}

#[test]
fn a_row_that_fails_does_not_shift_the_later_ones() {
    let shell = Shell::new();
    shell.write("t.csv", "a,b\nx,(\n,y\nxy,x\n");
    assert_eq!(
        pairs(
            &shell,
            2,
            "t.csv --patterns-at a --new-at b --dialect python"
        ),
        [
            "t.csv:2 t.csv:2 failed",
            "- t.csv:3 added",
            "t.csv:4 t.csv:4 wider"
        ]
    );
}

#[test]
fn people_see_what_changed_and_the_totals() {
    let shell = Shell::new();
    shell.write("a.re", "x\ny?\n").write("b.re", "x\nyy?\n");
    assert_eq!(
        shell.expect(1, "nerode diff a.re b.re").out,
        "different:\n  - a.re:2  y?\n  + b.re:2  yy?\n  only the old one matches the empty \
         word\n  only the new one matches \"yy\"\n\n2 pairs: 1 equal, 1 different\n"
    );
}
