//! `-o FOLDER/`.

use crate::support::shell::Shell;

#[test]
fn each_automaton_gets_a_file_within_the_folder_whatever_its_name() {
    let shell = Shell::new();
    let names = [
        "../../up.jff",
        "a/same.mata",
        "b/Same.dot.gz",
        "-rf",
        ".hidden",
        "l.pcre:3",
        "re:a/b*",
        "con",
        "..",
        "x\n$(y)",
    ];
    let object = |(name, symbol): (&str, u8)| {
        let automaton = serde_json::json!({
            "name": name,
            "initial": [0],
            "accepting": [1],
            "transitions": [[0, symbol, 1]],
        });
        format!("{automaton}\n")
    };
    shell.write(
        "in.jsonl",
        names.into_iter().zip(0..).map(object).collect::<String>(),
    );
    for (command, format) in [
        ("convert", "jflap"),
        ("minimize", "ba"),
        ("dedup", "nrd"),
        ("prune", "json"),
        ("build star", "csv"),
    ] {
        shell.ok(&format!(
            "rm -rf out; nerode {command} in.jsonl -o out/deep/ --to {format}"
        ));
        let files = shell.ok("cd out/deep; LC_ALL=C ls -A | sed 's/[.][a-z]*$//' | xargs");
        assert_eq!(
            files, "000009 Same~2 _con hidden l-3 re_a_b_ rf same up x___y_\n",
            "{command}"
        );
        assert_eq!(shell.json("nerode dedup out --json")["languages"], 10);
    }
    assert_eq!(
        shell.ok(
            "nerode generate exhaustive --states 2 -o all/; ls all | wc -l; ls all | head -n 1"
        ),
        "48\n000001.mata\n"
    );
}

#[test]
fn a_folder_never_replaces_an_input() {
    let shell = Shell::new();
    shell.ok("nerode convert re:a+ -o in/; cp -r in before");
    for inputs in ["in", "in/re_a_.mata", ".", "'in/re_a_.mata#1'"] {
        shell.fails(
            &format!("nerode minimize {inputs} -o in/"),
            "could replace the input",
        );
    }
    shell.ok("diff -r in before");
    shell.fails(
        "nerode convert re:a re:b -o two.jff",
        "-o FOLDER/ --to jflap",
    );
}

#[test]
fn a_file_in_a_subfolder_keeps_that_in_its_name() {
    let shell = Shell::new();
    shell.ok(
        "mkdir -p in/ada in/bob; nerode convert re:a -o in/ada/hw.jff; \
         nerode convert re:b -o in/bob/hw.jff",
    );
    assert_eq!(
        shell.ok("nerode minimize in -o out/ --to jflap; ls out"),
        "ada-hw.jff\nbob-hw.jff\n"
    );
}
