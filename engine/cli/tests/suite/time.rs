//! Time-outs. Without them, the slow inputs here would take hours.

use crate::support::shell::Shell;

#[test]
fn what_passes_the_time_out_is_named_and_the_rest_go_on() {
    let shell = Shell::new();
    let flags = "--timeout 0.3 --max-states 2000000000 --memory 100G";
    shell.write(
        "in.re",
        "[ab]*a[ab]{40}\n.*(?<=a.{40})(?=.{40}b)(?<!b.{41})(?!.*a.{42}$).*\n",
    );
    shell.ok("nerode generate chain --states 30000 -o chain.nrd; \
              nerode generate chain --states 2000000 -o long.nrd");
    for (command, name) in [
        ("info in.re:1 re:a", "in.re:1"),
        ("convert in.re:2 re:a --to json", "in.re:2"),
        ("info chain.nrd re:a --backend pair-table", "chain.nrd"),
        ("info long.nrd re:a --backend moore", "long.nrd"),
        ("build complement in.re:1 re:a --to json", "in.re:1"),
        ("dedup in.re:1 re:a --classes -", "in.re:1"),
    ] {
        let run = shell.fails(
            &format!("nerode {command} {flags}"),
            &format!("{name}: needs more than 0.3 s"),
        );
        assert!(run.out.contains("re:a"), "{command}: {run:?}");
    }
    for command in [
        "check equivalent in.re:1 in.re:1 --backend product-bfs",
        "build symmetric-difference in.re:1 re:a -o x.nrd",
    ] {
        shell.fails(
            &format!("nerode {command} {flags}"),
            "needs more than 0.3 s",
        );
    }
    shell.fails(
        "nerode info re:a --timeout 0",
        "a positive number of seconds",
    );
}
