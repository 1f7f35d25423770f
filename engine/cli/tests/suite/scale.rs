//! Deduplication past memory, and the faults of a long run.

use serde_json::json;

use crate::support::shell::Shell;

/// A script that feeds `dedup` part of a corpus through a pipe, and then sends it this signal.
fn interrupted(signal: &str) -> String {
    format!(
        "nerode generate exhaustive --states 5 -o in.nrd; mkfifo pipe; mkdir spill; set -m
         nerode dedup pipe -o out.nrd --classes out.tsv --memory 32M --temp-dir spill & pid=$!
         exec 3> pipe; head -c 12000000 in.nrd >&3; kill -{signal} $pid; wait $pid"
    )
}

#[test]
fn the_census_in_64_mebibytes_is_the_same_bytes() {
    let shell = Shell::new();
    let run = |flags: &str| {
        let run = shell.expect(
            0,
            &format!(
                "nerode generate exhaustive --states 5 \
                 | nerode dedup - -vv -o x.nrd --classes - {flags} | cksum; cksum x.nrd"
            ),
        );
        (run.out, run.err.contains("spilling"))
    };
    let (expected, has_spilled) = run("--memory 4G");
    assert!(!has_spilled);
    let (found, has_spilled) = run("--memory 64M");
    assert!(has_spilled);
    assert_eq!(found, expected);

    let without_classes = shell.ok("nerode generate exhaustive --states 5 \
                                    | nerode dedup - -q --json -o x.nrd --memory 32M > /dev/null; \
                                    cksum x.nrd");
    assert!(expected.ends_with(&without_classes));
    let counts =
        shell.json("nerode generate exhaustive --states 5 | nerode dedup - --memory 32M --json");
    assert_eq!(counts["languages"], 3_762_374);
}

#[test]
fn named_automata_and_text_output_spill_too() {
    let shell = Shell::new();
    shell.ok(
        "nerode generate random --states 9 --count 120000 -o a.jsonl; \
         nerode generate random --states 9 --count 150000 -o b.nrd",
    );
    for output in ["x.nrd", "x.mata"] {
        let run = |memory: &str| {
            shell.expect(
                0,
                &format!(
                    "nerode dedup a.jsonl b.nrd -o {output} --classes x.tsv -vv --memory {memory}; \
                     cksum {output} x.tsv"
                ),
            )
        };
        let spilled = run("32M");
        let whole = run("4G");
        assert!(spilled.err.contains("spilling"), "{spilled:?} {whole:?}");
        assert!(spilled.out == whole.out, "{spilled:?} {whole:?}");
    }
}

#[test]
fn a_collection_grows_by_what_it_lacks() {
    let shell = Shell::new();
    shell.ok(
        "nerode generate exhaustive --states 4 | nerode dedup - -o known.nrd; \
         nerode generate exhaustive --states 5 --count 2000000 -o in.nrd",
    );
    let together = shell.json("nerode dedup known.nrd in.nrd -o all.nrd --classes all.tsv --json");
    let all = together["languages"].as_u64().unwrap();
    for memory in ["4G", "32M"] {
        let counts = shell.json(&format!(
            "nerode dedup in.nrd --against known.nrd -o new.nrd --classes new.tsv --json \
             --memory {memory}"
        ));
        assert_eq!(
            counts,
            json!({"automata": 2_000_000, "languages": all - 57_068, "failed": 0, "known": 57_068})
        );
        shell.ok(
            "cat known.nrd new.nrd | nerode convert - -o grown.nrd; cmp grown.nrd all.nrd; \
             cmp <(tail -n 2000000 all.tsv) <(tail -n +2 new.tsv)",
        );
        // Here the known languages alone are too many for the memory.
        assert_eq!(
            shell.json(&format!(
                "nerode dedup in.nrd --against all.nrd --json --memory {memory}"
            ))["languages"],
            0
        );
    }
    shell.fails(
        "nerode dedup in.nrd --against known.nrd -o ./known.nrd",
        "is needed as an input",
    );
    shell.fails(
        "head -c 200000 known.nrd > cut.nrd; nerode dedup in.nrd --against cut.nrd -o no.nrd",
        "must be read whole",
    );
    assert!(!shell.path("no.nrd").exists());
}

#[test]
fn blowups_that_meet_wait_or_are_refused_by_name() {
    let shell = Shell::new();
    let patterns =
        (0..12).map(|line| format!("[ab]*a[ab]{{{}}}\n", if line % 4 == 0 { 19 } else { 15 }));
    let run = shell.write("x.re", patterns.collect::<String>()).fails(
        "nerode dedup x.re --memory 64M --threads 4 --json --classes x.tsv",
        "x.re:9: needs more than the",
    );
    assert_eq!(
        run.json(),
        json!({"automata": 9, "languages": 1, "failed": 3})
    );
}

#[test]
fn a_full_disk_is_an_error_that_leaves_nothing() {
    let shell = Shell::new();
    shell
        .write("out.nrd", "earlier")
        .ok("nerode generate exhaustive --states 5 -o in.nrd; mkdir spill");
    // A limit on the size of files fails a write just as a full disk does.
    let full = |flags: &str| {
        format!("trap '' XFSZ; ulimit -f 4096; nerode dedup in.nrd --temp-dir spill {flags}")
    };
    shell.fails(
        &full("--memory 32M"),
        "choose another folder with --temp-dir",
    );
    shell.fails(&full("--memory 32M -o out.nrd"), "cannot write");
    shell.fails(&full("-o out.nrd"), "cannot write out.nrd");
    assert_eq!(
        shell.ok("ls -A . spill | xargs"),
        ".: in.nrd out.nrd spill spill:\n"
    );
    assert_eq!(shell.text("out.nrd"), "earlier");
}

#[test]
fn an_interrupt_leaves_nothing() {
    for signal in ["INT", "TERM"] {
        let shell = Shell::new();
        shell
            .write("out.nrd", "earlier")
            .expect(130, &interrupted(signal));
        assert_eq!(
            shell.ok("ls -A . spill | xargs"),
            ".: in.nrd out.nrd pipe spill spill:\n"
        );
        assert_eq!(shell.text("out.nrd"), "earlier");
    }
}

#[test]
fn a_kill_leaves_the_earlier_output_and_no_spill() {
    let shell = Shell::new();
    shell
        .write("out.nrd", "earlier")
        .expect(137, &interrupted("KILL"));
    assert_eq!(
        shell.ok("ls . spill | xargs"),
        ".: in.nrd out.nrd pipe spill spill:\n"
    );
    assert_eq!(shell.text("out.nrd"), "earlier");
    assert_eq!(shell.ok("ls -A spill"), "");
}

#[test]
fn a_closed_pipe_ends_quietly_unless_a_file_is_lost() {
    let shell = Shell::new();
    assert_eq!(
        shell
            .expect(
                0,
                "nerode generate exhaustive --states 6 | nerode minimize - --to mata | head -1"
            )
            .err,
        ""
    );
    shell.fails(
        "nerode generate exhaustive --states 5 | nerode dedup - --classes - -o out.nrd | head -1",
        "out.nrd is not written",
    );
    assert_eq!(shell.ok("ls -A"), "");
}
