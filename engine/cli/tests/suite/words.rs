//! `nerode words`.

use crate::support::shell::Shell;

#[test]
fn large_counts_assignments_and_hard_nfas() {
    let shell = Shell::new();
    // The words without `aa` are counted by the Fibonacci numbers, and this is the 102nd.
    assert_eq!(
        shell.ok("nerode words 're:(b|ab)*a?' --length 100 --count"),
        "927372692193078999176\n"
    );
    assert_eq!(shell.ok("nerode words 're:(?s).' --count"), "1112064\n");
    assert_eq!(
        shell.ok("nerode words 're:[ab]*a[ab]{99}' --limit 2"),
        format!("{0}a\n{0}b\n", "a".repeat(99))
    );
    shell.write(
        "x.mata",
        "@NFA-bits\n%Initial p\n%Final q\np a1 ^ a3 q\np a2 & a1 & a3 r\nr \\true s\n",
    );
    assert_eq!(
        shell.ok("nerode words x.mata"),
        "!a1&!a2&a3\n!a1&a2&a3\na1&!a2&!a3\na1&a2&!a3\n"
    );
    assert_eq!(
        shell.ok("nerode words x.mata --length 1 --sample 200 | sort -u | wc -l"),
        "4\n"
    );
    assert_eq!(
        shell
            .expect(1, "nerode words re:aa --length 1000000000000")
            .out,
        ""
    );
}
