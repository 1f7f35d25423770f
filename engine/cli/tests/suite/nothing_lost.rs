//! No run destroys what it was given.

use crate::support::shell::Shell;

#[test]
fn an_input_is_replaced_only_by_all_of_itself() {
    let shell = Shell::new();
    shell
        .write("x.re", "a\n(\nb\n")
        .write("y.re", "a\na\n")
        .ok("ln -s x.re link.re");
    for command in [
        "dedup x.re --classes x.re",
        "dedup y.re --classes ./y.re",
        "dedup x.re -o x.re",
        "minimize x.re -o link.re",
        "convert - --from regex -o x.re < x.re",
        "dedup y.re --against x.re --classes x.re",
    ] {
        shell.expect(2, &format!("nerode {command}"));
        assert_eq!(
            [shell.text("x.re"), shell.text("y.re")],
            ["a\n(\nb\n", "a\na\n"],
            "{command}"
        );
    }
    assert_eq!(
        shell.ok("nerode dedup y.re -o y.re > /dev/null; cat y.re"),
        "a\n"
    );
}

#[test]
fn an_input_that_was_not_read_is_kept() {
    let shell = Shell::new();
    shell.write("in/x.re", "a\n").write("in/y.re", "b\nc\n");
    assert!(
        shell
            .expect(0, "nerode dedup in -o in/x.re")
            .err
            .contains(".x.re.~1~")
    );
    shell.ok(
        "nerode dedup in -o in/x.re; nerode convert in/y.re:2 -o in/y.re; test ! -e in/.x.re.~2~",
    );
    assert_eq!(
        shell.ok("cat in/.x.re.~1~ in/.y.re.~1~ in/y.re"),
        "a\nb\nc\nc\n"
    );
}

#[test]
fn standard_output_is_appended_to() {
    let script = "echo first > log; nerode convert re:a --to regex -o /dev/stdout >> log; cat log";
    assert_eq!(Shell::new().ok(script), "first\na\n");
}

#[test]
fn a_run_passes_over_its_own_output() {
    let shell = Shell::new();
    shell.write("in/x.re", "a\nb\n");
    for command in [
        "minimize in -o in/out.mata",
        "convert in --to mata > in/out.mata",
    ] {
        let script =
            format!("for run in 1 2 3; do nerode {command}; done; grep -c @NFA in/out.mata");
        assert_eq!(shell.ok(&script), "2\n");
    }
}

#[test]
fn names_stay_text() {
    let shell = Shell::new();
    for name in ["=1+1.re", "a\tb.re", "a\\tb.re", "\x1b[2J.re", "plain.re"] {
        shell.write(name, "x\n");
    }
    let table =
        shell.ok("export LC_ALL=C; nerode dedup -q --classes - -- *.re | cut -f1 | tail -n +2");
    assert_eq!(
        table,
        "\\u{1b}[2J.re:1\n'=1+1.re:1\na\\tb.re:1\na\\\\tb.re:1\nplain.re:1\n"
    );
    let run = shell
        .write("\x1b[1m.re", "(\n")
        .expect(2, "nerode info -- *.re; nerode check equivalent -- *.re");
    assert!(!(run.out + &run.err).contains('\x1b'));
}

#[test]
fn many_paths_and_many_variables_are_within_reach() {
    let shell = Shell::new();
    let paths: String = (1..=20_000)
        .map(|n| {
            format!(
                "s {0} p{n}\np{n} {0} t\n",
                char::from_u32(0x4e00 + n).unwrap()
            )
        })
        .collect();
    shell.write(
        "paths.mata",
        format!("@NFA-explicit\n%Initial s\n%Final t\n{paths}"),
    );
    shell.ok("nerode convert paths.mata -o x.re; nerode check finite x.re | grep '20000 words'");
    let steps: String = (0..16)
        .map(|n| format!("q{n} !v{n} q{}\n", n + 1))
        .collect();
    shell.write(
        "steps.mata",
        format!("@NFA-bits\n%Initial q0\n%Final q16\n{steps}"),
    );
    assert_eq!(
        shell.json("nerode info steps.mata --json")["minimal_states"],
        17
    );
}
