//! `nerode bench`. No test depends on how long anything takes, apart from a backend that never
//! ends.

use serde_json::Value;

use crate::support::plugins::{with_faulty_nfa_plugin, with_faulty_plugin};
use crate::support::shell::Shell;

fn cells(results: &Value, workload: usize, size: usize) -> &Vec<Value> {
    results["workloads"][workload]["instances"][size]["cells"]
        .as_array()
        .unwrap()
}

#[test]
fn each_way_to_fail_is_a_result_and_the_run_finishes() {
    let shell = with_faulty_plugin();
    let suite = "[[workload]]\ngenerate = { family = 'chain' }\nstates = [100, 200]\n\
                 backends = ['auto']\nrepeats = 2\ntime-limit = 5\nmemory-limit = '200M'";
    let run = shell.write("suite.toml", suite).expect(
        1,
        "nerode bench suite.toml --plugin faulty.so --json -o out",
    );
    let results = run.json();
    let status = |cell: &Value| format!("{} {}", cell["backend"], cell["status"]).replace('"', "");
    let expected = [
        "auto right",
        "hasty wrong",
        "idle right",
        "far invalid",
        "many invalid",
        "crash crashed",
        "hang timeout",
        "hog out-of-memory",
        "shy refused",
        "chatty right",
        "agreeable right",
    ];
    assert_eq!(
        cells(&results, 0, 0).iter().map(status).collect::<Vec<_>>(),
        expected
    );
    for (small, large) in cells(&results, 0, 0).iter().zip(cells(&results, 0, 1)) {
        let is_right = small["status"] == "right";
        assert_eq!(
            small["seconds"].as_array().unwrap().len(),
            if is_right { 2 } else { 0 }
        );
        assert_eq!(large["status"], if is_right { "right" } else { "not-run" });
    }
    for (cell, backend) in [(1, "hasty"), (5, "crash")] {
        let file = cells(&results, 0, 0)[cell]["counterexample"]
            .as_str()
            .unwrap();
        let info = shell.json(&format!("nerode info out/{file} --json"));
        assert!(info["states"].as_u64().unwrap() <= 8);
        shell.expect(
            1,
            &format!("nerode compare out/{file} --plugin faulty.so --backends {backend}"),
        );
    }
}

/// The input, the backend and the outcome of each row of `inputs.csv`.
pub fn outcomes(shell: &Shell) -> Vec<String> {
    let text = shell.text("out/inputs.csv");
    assert!(text.starts_with("workload,input,backend,seconds,outcome"));
    let row = |line: &str| {
        let [_, input, backend, seconds, outcome, ..] = line.split(',').collect::<Vec<_>>()[..]
        else {
            panic!("{line}")
        };
        let is_timed = ["right", "unverified"].contains(&outcome);
        assert_eq!(seconds.parse::<f64>().is_ok(), is_timed, "{line}");
        format!("{input} {backend} {outcome}")
    };
    text.lines().skip(1).map(row).collect()
}

#[test]
fn with_a_limit_for_each_input_a_plugin_loses_only_that_input() {
    let shell = with_faulty_nfa_plugin();
    let suite = "[[workload]]\ntask = 'canonize'\nfiles = ['in']\ninput-time-limit = 4\n\
                 memory-limit = '200M'\nrepeats = 2";
    let run = shell.write("x.toml", suite).expect(
        1,
        "nerode bench x.toml --plugin nfa.so --backends auto,crash,hang,hog,mirror -o out",
    );
    let rows = outcomes(&shell);
    let lost: Vec<_> = rows.iter().filter(|row| !row.ends_with("right")).collect();
    assert_eq!(rows.len(), 15);
    assert_eq!(
        lost,
        [
            "crash crashed",
            "hang timeout",
            "hog out-of-memory",
            "mirror wrong"
        ]
        .map(|row| format!("in/6.mata {row}"))
        .each_ref()
    );

    // PAR2 is the mean time of the three inputs, in which the time-out counts as twice the limit.
    let hang = run
        .out
        .lines()
        .find(|line| line.starts_with("hang"))
        .unwrap();
    let (_, par2) = hang
        .trim_end()
        .trim_end_matches(" s")
        .rsplit_once(' ')
        .unwrap();
    let par2: f64 = par2.parse().unwrap();
    assert!((2.66..5.34).contains(&par2), "{}", run.out);
    assert!(run.out.contains("virtual best"), "{}", run.out);
    shell.ok(
        "ls out/plots/*-cactus.svg out/plots/*-scatter-auto-hang.svg \
         out/failures/workload-1/wrong-crash.*",
    );
}

#[test]
fn the_inputs_of_a_whole_run_have_names_too() {
    let shell = with_faulty_nfa_plugin();
    shell
        .write(
            "x.toml",
            "[[workload]]\nfiles = ['in']\nbackends = ['moore']\nrepeats = 1\ntime-limit = 60",
        )
        .ok("nerode bench x.toml -o out");
    assert_eq!(
        outcomes(&shell),
        [5, 6, 7].map(|n| format!("in/{n}.mata moore right"))
    );
}

#[test]
fn an_answer_that_cannot_be_checked_within_its_limit_is_unverified() {
    let shell = Shell::new();
    shell.write("in.re", "[ab]*a[ab]{400}\n[ab]*a[ab]{400}\n");
    let suite = "[[workload]]\ntask = 'inclusion'\nfiles = ['in.re']\nbackends = ['auto']\n\
                 input-time-limit = 60\ncheck-time-limit = 0.000001";
    shell
        .write("x.toml", suite)
        .ok("nerode bench x.toml -o out");
    assert_eq!(outcomes(&shell), ["in.re:1 and in.re:2 auto unverified"]);
}

#[test]
fn ratios_are_of_one_size_and_no_plot_is_empty() {
    let shell = Shell::new();
    let suite = "[[workload]]\ngenerate = { family = 'chain' }\nstates = [4, 8, 12, 90]\n\
                 backends = ['word-enumeration', 'moore']\nrepeats = 1\ntime-limit = 3\n\
                 theory = { moore = 1, word-enumeration = '2^n' }";
    let out = shell
        .write("x.toml", suite)
        .ok("nerode bench x.toml -o out");
    let row = |name| out.lines().find(|line| line.starts_with(name)).unwrap();
    assert!(row("moore").contains("1.00×"), "{out}");
    assert!(!row("word-enumeration").contains('×'), "{out}");
    assert!(row("word-enumeration").contains(" 2ⁿ "), "{out}");
    assert!(!out.contains('^'), "{out}");
    assert_eq!(shell.ok("ls out/plots"), "1-workload-1-scaling.svg\n");
}

#[test]
fn every_task_is_verified_from_end_to_end() {
    let shell = with_faulty_plugin();
    shell.ok(
        "mkdir data; nerode generate inflated --states 30 --languages 3 --count 12 -o data/in.mata",
    );
    let tasks = ["minimize", "dedup", "equivalence", "inclusion"];
    let workload = |task| format!("[[workload]]\ntask = '{task}'\n");
    let suite = "[defaults]\nfiles = ['in.mata']\nrepeats = 1\ntime-limit = 60\n\
                 end-to-end = ['auto', 'agreeable']\n"
        .to_owned()
        + &tasks.map(workload).concat();
    let script =
        "nerode bench suite.toml --data data --plugin faulty.so --backends auto,agreeable --json";
    let results = shell.write("suite.toml", suite).expect(1, script).json();
    for (workload, task) in tasks.into_iter().enumerate() {
        let cells = cells(&results, workload, 0);
        assert_eq!(cells.len(), if task == "dedup" { 2 } else { 4 });
        for cell in cells {
            if cell["backend"] == "auto" {
                assert_eq!(cell["status"], "right", "{task}: {cell}");
            } else {
                assert_eq!(cell["backend"], "agreeable");
                // Taking all states for equivalent need not change the classes of three languages.
                assert!(
                    cell["status"] == "wrong" || task == "dedup",
                    "{task}: {cell}"
                );
            }
        }
    }
}

#[test]
fn names_stay_text_in_the_page_the_plots_and_the_spreadsheet() {
    let shell = with_faulty_plugin();
    shell.ok("nerode generate chain --states 9 -o '<script>.mata'");
    let suite = "name = '</title><script>'\n[defaults]\nrepeats = 1\n\
                 generate = { family = 'chain' }\nstates = [2, 3, 4]\n[[workload]]\n\
                 name = '<script>'\ntheory = { auto = '<script>' }\n[[workload]]\nname = '=1+1'\n\
                 [[workload]]\nfiles = ['<script>.mata']";
    shell.write("suite.toml", suite).expect(
        1,
        "nerode bench suite.toml --plugin faulty.so --backends auto,hasty -o out",
    );
    for text in [
        shell.text("out/report.html"),
        shell.text("out/plots/1-script-scaling.svg"),
    ] {
        assert!(text.contains("&lt;script&gt;"));
        assert!(!text.contains("<script"));
        assert!(!text.contains("<b>"));
    }
    assert!(
        shell
            .text("out/report.html")
            .contains("on &lt;script&gt;.mata, shrunk")
    );
    assert_eq!(
        shell
            .text("out/results.csv")
            .lines()
            .filter(|line| line.starts_with("'=1+1,"))
            .count(),
        6
    );
}

#[test]
fn a_saved_run_is_redrawn_and_compared_and_absent_peers_are_named() {
    let shell = Shell::new();
    let suite = "peers = ['foma']\n[defaults]\nbackends = ['moore', 'foma']\nrepeats = 1\n\
                 [[workload]]\ngenerate = { family = 'random' }\n[[workload]]\n\
                 files = ['nowhere']";
    let first = shell
        .write("suite.toml", suite)
        .ok("nerode bench suite.toml -o first");
    assert!(first.contains("Absent peers: foma"), "{first}");
    assert!(first.contains("nowhere is not there"), "{first}");
    assert_eq!(
        shell.ok("nerode bench --redraw first -o again; cmp first/report.html again/report.html"),
        first
    );
    assert!(
        shell
            .ok("nerode bench --redraw first --baseline again/results.json")
            .contains("+0%")
    );
}

#[test]
fn a_bad_suite_is_refused_before_anything_runs() {
    let cases = [
        ("[[workload]]\nstate = [1]", "line 2"),
        ("[[workload]]\nname = 'w'", "workload 1, `w`: needs either"),
        (
            "[[workload]]\nfiles = ['x']\nbackends = ['hopcraft']",
            "there is no backend `hopcraft`",
        ),
        (
            "workload = []\n[[program]]\nname = 'p'\ncommand = ['p']",
            "program `p`: `command` needs {input}",
        ),
        (
            "workload = []\n[[program]]\nname = 'p'\ncommand = ['p', '{file}']",
            "there is no placeholder {file}",
        ),
        (
            "workload = []\n[[program]]\nname = 'p'\ncommand = ['p', '{input}']\nseconds = 'x'",
            "needs one group",
        ),
        (
            "workload = [{ files = ['x'] }]\n[[program]]\nname = 'auto'\n\
             command = ['p', '{input}']",
            "already a backend `auto`",
        ),
        (
            "workload = [{ files = ['x'] }]\n[[program]]\nname = 'p'\ncommand = ['sh p {input}']",
            "is not found; make each argument",
        ),
        (
            "workload = [{ files = ['x'] }]\n[[program]]\nname = 'p'\n\
             command = ['p', '{left}', '{right}']",
            "no workload runs it",
        ),
        (
            "[[workload]]\nfiles = ['x']\ntime-limit = -1",
            "`time-limit` must be",
        ),
    ];
    for (suite, message) in cases {
        Shell::new()
            .write("suite.toml", suite)
            .fails("nerode bench suite.toml", message);
    }
    for suite in ["default", "families", "peers", "hard", "patterns"] {
        Shell::new().fails(
            &format!("nerode bench {suite} --workload no-such"),
            "no workload has such a name",
        );
    }
}

#[test]
fn bench_races_the_ways_of_canonizing() {
    let shell = Shell::new();
    shell.write(
        "x.toml",
        "[[workload]]\ntask = 'canonize'\nrepeats = 1\n\
         generate = { family = 'random-nfa', count = 3 }\nstates = [12]\n",
    );
    shell.ok("nerode bench x.toml");
    let results: Value = serde_json::from_str(&shell.text("nerode-report/results.json")).unwrap();
    let cells = cells(&results, 0, 0);
    assert!(cells.len() == 6, "{cells:?}");
    assert!(
        cells.iter().all(|cell| cell["status"] == "right"),
        "{cells:?}"
    );
}
