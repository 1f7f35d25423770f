//! Cleaning lists of patterns, and naming their lines.

use crate::support::shell::Shell;

#[test]
fn a_clean_list_lacks_nothing_but_its_duplicates() {
    let shell = Shell::new();
    // Each line, and whether it is kept.
    let lines: [(&[u8], bool); 9] = [
        (b"# caf\xe9\r\n", true),
        (b"  /caf\xe9/ \r\n", true),
        (b"\n", true),
        (b"/caf\\xe9.*/\n", false),
        (b"/(a)\\1/\n", true),
        (b"no rule\n", true),
        (b"/a.{100}b/i\n", true),
        (b"/[aA].{50}.{50}[bB]/\n", false),
        (b"/last/", true),
    ];
    shell.write("rules.pcre", lines.map(|(line, _)| line).concat());
    let run = shell.fails(
        "nerode dedup rules.pcre -o clean.pcre --classes classes.tsv",
        "rules.pcre:5: back-references",
    );
    assert!(run.err.contains("rules.pcre:6: a line is"), "{run:?}");
    assert!(!run.err.contains("warning"), "{run:?}");
    let kept: Vec<u8> = lines
        .iter()
        .filter(|(_, is_kept)| *is_kept)
        .flat_map(|(line, _)| *line)
        .chain(b"\n")
        .copied()
        .collect();
    assert_eq!(shell.bytes("clean.pcre"), kept);
    let rows = "name\tclass\tstates\nrules.pcre:2\t0\t\nrules.pcre:4\t0\t\nrules.pcre:7\t1\t\n\
                rules.pcre:8\t1\t\nrules.pcre:9\t2\t\n";
    assert_eq!(shell.text("classes.tsv"), rows);
}

#[test]
fn a_pattern_is_written_as_typed_only_where_it_means_the_same() {
    let shell = Shell::new();
    shell
        .write("a.re", "(a|b)*\n[ab]*\n")
        .write("b.pcre", "/^c$/E\n")
        .write("c.txt", "~(a)\r.@&~(a)|()\rb\r");
    let written =
        shell.ok(r"nerode dedup a.re b.pcre 're:(d)' 're:\<e' --keep original --to regex -q");
    assert_eq!(written, "(a|b)*\nc\n(d)\ne\n");
    assert_eq!(
        shell.ok(
            "nerode dedup c.txt --from regex --regex-syntax brics --keep original --to regex -q"
        ),
        "~(a)\nb\n"
    );
    shell.fails(
        "nerode convert a.re -o a.mata; nerode dedup a.mata -o x.pcre",
        "takes only patterns",
    );
    shell.fails(
        "nerode dedup b.pcre -o x.pcre --keep minimal",
        "use --keep original",
    );
    shell.fails("nerode minimize b.pcre -o x.pcre", "only read");
    assert!(!shell.path("x.pcre").exists());
}

#[test]
fn an_original_automaton_keeps_its_states_and_their_names() {
    let shell = Shell::new();
    shell.write(
        "in.mata",
        "@NFA\n%Initial qa\n%Final qb qc\nqa x qb\nqa x qc\n",
    );
    assert_eq!(
        shell.ok("nerode dedup in.mata re:x --keep original --to mata -q"),
        shell.ok("nerode convert in.mata --to mata")
    );
}

#[test]
fn a_printed_name_is_an_operand() {
    let shell = Shell::new();
    let automaton = |symbol| format!("@NFA\n%Initial p\n%Final q\np {symbol} q\n");
    shell
        .write("two.mata", automaton("a") + &automaton("b"))
        .write("l.re", "a\n(\n\nb\n")
        .write("l.re:1", automaton("b"));
    shell.ok(
        "nerode check equivalent re:b two.mata#2 two.mata:5 l.re:4 l.re:1; \
         nerode check equivalent re:a two.mata#1",
    );
    shell.fails("nerode info l.re:2", "l.re:2: a `(` is not closed");
    shell.fails(
        "nerode info l.re:3",
        "l.re:3: no automaton starts on that line",
    );
    shell.fails(
        "nerode info two.mata#3",
        "two.mata#3: the file has no automaton with that number",
    );
    shell.ok("nerode generate exhaustive --states 3 -o c.nrd");
    assert_eq!(
        shell.ok("nerode info c.nrd#1000 --json"),
        shell.ok("nerode info c.nrd --json | sed -n 1000p")
    );
}
