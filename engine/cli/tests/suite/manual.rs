//! The commands that the manual and the help show.
//!
//! In a `console` block, each command is run and must print what follows it, where `…` stands for any
//! text. A `sh` block is for what installs or takes long: its recipes and flags must exist.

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

fn is_well_formed(shell: &Shell, line: &str) {
    for command in line.split(" #").next().unwrap().split(" | ").map(str::trim) {
        if let Some(recipe) = command.strip_prefix("just ") {
            shell.ok(&format!(
                "grep -q '^{}[ :]' $ROOT/justfile",
                recipe.split(' ').next().unwrap()
            ));
        } else if command.starts_with("nerode ") {
            shell.ok(&format!("{command} --help"));
        }
    }
}

#[test]
fn the_commands_of_the_manual_print_what_it_says() {
    let pages = std::fs::read_dir(root().join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([root().join("README.md")]);
    let (has_dot, mut count) = (installed("dot"), 0);
    for page in pages.filter(|path| path.extension().is_some_and(|extension| extension == "md")) {
        let (shell, text) = (checkout(), std::fs::read_to_string(&page).unwrap());
        // A page's commands are pasted in order, so a `cd` holds for those after it.
        let mut moves = String::new();
        for (kind, block) in text
            .split("```")
            .skip(1)
            .step_by(2)
            .filter_map(|block| block.split_once('\n'))
        {
            block
                .lines()
                .filter(|_| kind == "sh")
                .for_each(|line| is_well_formed(&shell, line));
            for case in format!("\n{block}")
                .split("\n$ ")
                .skip(1)
                .filter(|_| kind == "console")
            {
                let (command, expected) = case.split_once('\n').unwrap_or((case, ""));
                if has_dot || !command.contains("dot -T") {
                    let run = shell.run(&format!("exec 2>&1; {moves}{command}"));
                    if command.starts_with("cd ") && !command.contains("&&") {
                        moves += &format!("{command}; ");
                    }
                    assert!(
                        matches(expected.trim_end(), run.out.trim_end()),
                        "{}: {command}\n{}",
                        page.display(),
                        run.out
                    );
                    count += 1;
                }
            }
        }
        for link in text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
            .filter(|link| !link.contains(':'))
        {
            assert!(
                page.parent().unwrap().join(link).exists(),
                "{}: {link}",
                page.display()
            );
        }
    }
    assert!(count > 30, "{count}");
}

#[test]
fn every_help_has_an_example_that_works() {
    let (shell, has_dot) = (checkout(), installed("dot"));
    let mut commands = vec![String::new()];
    while let Some(command) = commands.pop() {
        let help = shell.ok(&format!("nerode {command} --help"));
        let section = |title: &str| {
            help.split_once(title).map_or(vec![], |(_, rest)| {
                rest.lines()
                    .skip(1)
                    .take_while(|line| !line.is_empty())
                    .collect()
            })
        };
        let names = section("Commands:")
            .into_iter()
            .filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
        commands.extend(
            names
                .filter(|name| !["", "help"].contains(name))
                .map(|name| format!("{command} {name}")),
        );
        assert!(!section("Example").is_empty(), "{command}");
        for example in section("Example") {
            if example.contains("nerode bench")
                || command.contains("step ")
                || (!has_dot && example.contains("dot -T"))
            {
                is_well_formed(&shell, example);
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
    let (shell, folder) = (
        checkout(),
        std::path::Path::new(NERODE).with_file_name("examples"),
    );
    let cases = [
        ("minimize", ".jff: 3 states"),
        ("dedup", "automata: 10, languages: 1"),
        ("inclusion", "not allowed: 00"),
        ("own_backend", "brzozowski: 10 right, 0 wrong"),
    ];
    // Cargo builds them for `cargo test`, and not when one test target is named.
    for (example, expected) in cases
        .into_iter()
        .filter(|(example, _)| installed(&folder.join(example).to_string_lossy()))
    {
        assert!(
            shell
                .ok(&format!("'{}' automata", folder.join(example).display()))
                .contains(expected),
            "{example}"
        );
    }
}

#[test]
fn binary_output_never_reaches_a_terminal() {
    if installed("script") && cfg!(target_os = "linux") {
        let on_terminal =
            |command: &str| Shell::new().run(&format!("script -qec '{command}' /dev/null"));
        assert!(
            on_terminal("nerode minimize re:a")
                .out
                .contains("@NFA-explicit")
        );
        let run = on_terminal("nerode minimize re:a --to nrd");
        assert!(
            run.status == 2 && run.out.contains("is not written to a terminal"),
            "{run:?}"
        );
    }
}
