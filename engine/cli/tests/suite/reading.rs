//! What the command line adds to reading files: flags, warnings and limits.

use crate::support::shell::Shell;

#[test]
fn a_flag_says_what_the_label_zero_means() {
    let shell = Shell::new();
    shell.write("x.att", "0\t1\t0\t0\n1\n");
    shell.fails(
        "nerode info x.att",
        "use --att-zero epsilon or --att-zero symbol",
    );
    shell.ok("nerode check equivalent x.att re:0 --att-zero symbol");
    shell.ok("nerode check equivalent x.att re: --att-zero epsilon");
}

#[test]
fn a_label_of_jflap_that_looks_like_a_list_gets_a_warning() {
    let file = "<structure><type>fa</type><state id='0'><initial/></state><state \
                id='1'><final/></state>\n\
                <transition><from>0</from><to>1</to><read>0,1</read></transition></structure>";
    let run = Shell::new()
        .write("x.jff", file)
        .expect(0, "nerode info x.jff");
    let warning = "x.jff: line 2: the label `0,1` is read as JFLAP reads it";
    assert!(run.err.contains(warning), "{}", run.err);
}

#[test]
fn a_folder_may_hold_anything() {
    let shell = Shell::new();
    let others = [
        ("README.md", "# Notes\n"),
        (".hidden.mata", "@NFA\nbroken"),
        ("a.png", "\u{89}PNG\0\0"),
        ("package.json", "{\"name\": \"x\"}"),
        ("results.tsv", "name\tclass\nx\t1\n"),
        ("calls.dot", "digraph { main -> f }"),
        ("x.syms", "a 1\n"),
        ("data.txt", "1 2 3\n4 5 6\n"),
    ];
    for (name, text) in others {
        shell.write(&format!("in/{name}"), text);
    }

    let run = shell.expect(
        0,
        "cp -r $ROOT/bench-data/examples/formats in; gzip in/formats/*.csv in/formats/*.re; \
         nerode dedup in --json",
    );
    assert_eq!(run.json()["automata"], 10);
    assert_eq!(run.json()["languages"], 1);
    assert_eq!(
        run.err,
        "passed over 8 files: hidden, or no automata (-v names them)\n"
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_decompression_bomb_is_refused_under_a_memory_cap() {
    let shell = Shell::new();
    shell.ok(
        "head -c 20000000 /dev/zero | tr '\\0' a | gzip -1 > part.gz; (echo @NFA | gzip; \
         for _ in $(seq 200); do cat part.gz; done) > x.mata.gz",
    );
    shell.fails(
        "ulimit -v 1000000; nerode info x.mata.gz --threads 2",
        "is longer than the limit",
    );
}
