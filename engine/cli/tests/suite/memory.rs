//! `--memory` holds in every command.

use crate::support::shell::{Shell, installed};

const MIB: usize = 48;

#[test]
fn every_command_stays_within_a_small_limit_on_input_that_is_too_large() {
    if !installed("/usr/bin/time") {
        return;
    }
    let shell = Shell::new();
    shell.write("long.re", r"\pL".repeat(200_000)).write("words", "xyxy\n".repeat(1_000_000));
    shell.ok("nerode generate random --states 1500000 -o big.nrd; nerode convert big.nrd -o big.mata.zst
              nerode generate exhaustive --states 5 -o many.nrd; nerode generate random --states 30000 -o fair.nrd");
    shell.ok("nerode step plan work big.nrd --shards 1 --partitions 1");
    let commands = [
        "dedup big.nrd long.re",
        "dedup many.nrd --classes /dev/null",
        "prune many.nrd",
        "prune big.nrd fair.nrd long.re",
        "find re:[xy]*x[xy]{40}z words",
        "check empty big.nrd fair.nrd --each --json",
        "words fair.nrd --length 100000 --sample 1",
        "words re:a* --length 100000000",
        "minimize big.mata.zst -o x.nrd",
        "compare big.nrd fair.nrd --backends auto,hopcroft",
        "check equivalent many.nrd",
        "check accepts re:[xy]* --words words",
        "check finite words --from words",
        "build union $(yes fair.nrd | head -n 200) -o x.nrd",
        "build intersection fair.nrd 're:.*0.{12}' -o x.nrd",
        "explain big.nrd",
        "convert big.nrd -o x.dot",
        "convert fair.nrd -o x.re",
        "generate random --states 20000000 -o x.nrd",
        "info long.re big.nrd",
        "step map work 0",
    ];
    for command in commands {
        let run =
            shell.run(&format!("/usr/bin/time -o peak -f %M nerode {command} --memory {MIB}M > /dev/null"));
        let peak: usize = shell.text("peak").lines().last().unwrap().parse().unwrap();
        assert!((0..=2).contains(&run.status) && !run.err.contains("Usage"), "{command}: {}", run.err);
        assert!(peak <= MIB << 10, "{command}: {peak} KiB");
    }
    // A new command must be added above. These have no --memory.
    let help = shell.ok("nerode --help | sed -n '/^Commands/,/^Options/p' | grep -o '^  [a-z]\\+'");
    for name in help.split_whitespace() {
        let is_exempt = ["bench", "backends", "completions", "help"].contains(&name);
        assert!(is_exempt || commands.iter().any(|command| command.starts_with(name)), "{name}");
    }
}
