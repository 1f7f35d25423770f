//! The commands that the manual and the help show.
//!
//! In a `console` block, each command is run and must print what follows it, where `…` stands for
//! any text. A `sh` block is for what installs or takes long: its recipes and flags must exist.

use std::path::{Path, PathBuf};

use nerode_testing::root;
use nerode_testing::tools::installed;

use crate::support::shell::{NERODE, Shell};

/// A shell that looks like the checkout, with a folder `automata` as well.
fn checkout() -> Shell {
    let shell = Shell::new();
    shell.ok(
        "ln -s $ROOT/{backends,bench-data,scripts} .; ln -s bench-data/examples/formats automata",
    );
    shell
}

fn matches(expected: &str, found: &str) -> bool {
    match expected.split_once('…') {
        None => expected == found,
        Some((first, rest)) => found.strip_prefix(first).is_some_and(|found| {
            (0..=found.len()).any(|at| found.get(at..).is_some_and(|found| matches(rest, found)))
        }),
    }
}

/// Checks that the recipes and flags of a line exist, without running it.
fn assert_well_formed(shell: &Shell, line: &str) {
    let without_comment = line.split(" #").next().unwrap();
    for command in without_comment.split(" | ").map(str::trim) {
        if let Some(arguments) = command.strip_prefix("just ") {
            let recipe = arguments.split(' ').next().unwrap();
            shell.ok(&format!("grep -q '^{recipe}[ :]' $ROOT/justfile"));
        } else if command.starts_with("nerode ") {
            shell.ok(&format!("{command} --help"));
        }
    }
}

fn pages() -> Vec<PathBuf> {
    let docs = std::fs::read_dir(root().join("docs")).unwrap();
    docs.map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([root().join("README.md")])
        .collect()
}

/// The language and the lines of each fenced block.
fn code_blocks(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let fenced = text.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.split_once('\n'))
}

/// Each command of a `console` block, with the output that is shown for it.
fn transcript(block: &str) -> Vec<(String, String)> {
    let command_and_output = |case: &str| {
        let (command, output) = case.split_once('\n').unwrap_or((case, ""));
        (command.into(), output.into())
    };
    format!("\n{block}")
        .split("\n$ ")
        .skip(1)
        .map(command_and_output)
        .collect()
}

/// Returns how many commands were run.
fn check_commands(page: &Path, has_dot: bool) -> usize {
    let shell = checkout();
    let text = std::fs::read_to_string(page).unwrap();
    let mut cases = Vec::new();
    for (language, block) in code_blocks(&text) {
        match language {
            "sh" => block
                .lines()
                .for_each(|line| assert_well_formed(&shell, line)),
            "console" => cases.extend(transcript(block)),
            _ => {}
        }
    }
    cases.retain(|(command, _)| has_dot || !command.contains("dot -T"));

    // A page's commands are pasted in order, so a `cd` holds for those after it.
    let mut earlier_cds = String::new();
    for (command, expected) in &cases {
        let found = shell.run(&format!("exec 2>&1; {earlier_cds}{command}")).out;
        assert!(
            matches(expected.trim_end(), found.trim_end()),
            "{}: {command}\n{found}",
            page.display()
        );
        if command.starts_with("cd ") && !command.contains("&&") {
            earlier_cds += &format!("{command}; ");
        }
    }
    cases.len()
}

#[test]
fn the_commands_of_the_manual_print_what_it_says() {
    let has_dot = installed("dot");
    let count: usize = pages()
        .iter()
        .map(|page| check_commands(page, has_dot))
        .sum();
    assert!(count > 30, "{count}");
}

#[test]
fn the_links_of_the_manual_lead_to_files() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let links = text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next());
        for link in links.filter(|link| !link.contains(':')) {
            let target = page.parent().unwrap().join(link);
            assert!(target.exists(), "{}: {link}", page.display());
        }
    }
}

/// The lines of a help from after this title to the next blank one.
fn section<'a>(help: &'a str, title: &str) -> Vec<&'a str> {
    let Some((_, rest)) = help.split_once(title) else {
        return Vec::new();
    };
    rest.lines()
        .skip(1)
        .take_while(|line| !line.is_empty())
        .collect()
}

#[test]
fn every_help_has_an_example_that_works() {
    let shell = checkout();
    let has_dot = installed("dot");
    let mut commands = vec![String::new()];
    while let Some(command) = commands.pop() {
        let help = shell.ok(&format!("nerode {command} --help"));

        let names = section(&help, "Commands:")
            .into_iter()
            .filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
        commands.extend(
            names
                .filter(|name| !["", "help"].contains(name))
                .map(|name| format!("{command} {name}")),
        );
        assert!(!section(&help, "Example").is_empty(), "{command}");
        for example in section(&help, "Example") {
            if example.contains("nerode bench")
                || command.contains("step ")
                || (!has_dot && example.contains("dot -T"))
            {
                assert_well_formed(&shell, example);
            } else {
                let run = shell.run(example);
                let may_say_no = [" check", " lint", " diff"].contains(&command.as_str());
                assert!(
                    run.status == 0 || (run.status == 1 && may_say_no),
                    "{example}: {run:?}"
                );
            }
        }
    }
}

#[test]
fn the_examples_of_the_library_run() {
    let shell = checkout();
    let folder = Path::new(NERODE).with_file_name("examples");
    let cases = [
        ("minimize", ".jff: 3 states"),
        ("dedup", "automata: 10, languages: 1"),
        ("inclusion", "not allowed: 00"),
        ("own_backend", "brzozowski: 10 right, 0 wrong"),
    ];
    // Cargo builds them for `cargo test`, and not when one test target is named.
    for (example, expected) in cases {
        let program = folder.join(example).display().to_string();
        if installed(&program) {
            let out = shell.ok(&format!("'{program}' automata"));
            assert!(out.contains(expected), "{example}");
        }
    }
}

#[test]
fn binary_output_never_reaches_a_terminal() {
    if cfg!(target_os = "linux") && installed("script") {
        let on_terminal =
            |command: &str| Shell::new().run(&format!("script -qec '{command}' /dev/null"));
        assert!(
            on_terminal("nerode minimize re:a")
                .out
                .contains("@NFA-explicit")
        );
        let run = on_terminal("nerode minimize re:a --to nrd");
        assert!(run.status == 2, "{run:?}");
        assert!(run.out.contains("is not written to a terminal"), "{run:?}");
    }
}
