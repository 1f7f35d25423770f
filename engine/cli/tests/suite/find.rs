//! `nerode find`.

use crate::support::shell::Shell;

#[test]
fn positions_count_characters_across_reads_and_the_status_is_that_of_grep() {
    let shell = Shell::new();
    let text = "語".repeat(50_000) + "ana\nna";
    assert_eq!(
        shell.write("t", text).ok("nerode find 're:語a|a\\s?na' t"),
        "50001\n50003\n50006\n"
    );
    assert_eq!(
        shell.ok("gzip t; nerode find re:語 t.gz | wc -l"),
        "50000\n"
    );
    assert_eq!(shell.ok("printf 'éa' | nerode find re:a - --bytes"), "3\n");
    let run = shell.expect(0, "printf 'caf\\xe9\\xe8' | nerode find re:è -");
    assert!(run.out == "5\n", "{run:?}");
    assert!(run.err.contains("is not UTF-8 at position 4"), "{run:?}");
    assert_eq!(shell.expect(1, "echo abc | nerode find re:x -").out, "");
    shell.fails("nerode find re:x nowhere", "nowhere: cannot be read");
}

#[test]
fn a_pattern_that_looks_around_gets_a_warning() {
    let run = Shell::new().expect(0, r"echo food | nerode find 're:\bfoo\b' -");
    assert!(run.out == "3\n", "{run:?}");
    assert!(run.err.contains("do not see what surrounds it"), "{run:?}");
}
