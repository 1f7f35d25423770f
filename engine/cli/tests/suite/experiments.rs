//! `nerode bench`. No test depends on how long anything takes, apart from a backend that never ends.

use serde_json::Value;

use crate::plugins::with_faulty_plugin;
use crate::support::shell::Shell;

fn cells(results: &Value, workload: usize, size: usize) -> &Vec<Value> {
    results["workloads"][workload]["instances"][size]["cells"].as_array().unwrap()
}

#[test]
fn each_way_to_fail_is_a_result_and_the_run_finishes() {
    let shell = with_faulty_plugin(1);
    let suite = "[[workload]]\ngenerate = { family = 'chain' }\nstates = [100, 200]\nbackends = ['auto']\n\
                 repeats = 2\ntime-limit = 5\nmemory-limit = '200M'";
    let run = shell
        .write("suite.toml", suite)
        .expect(1, "nerode bench suite.toml --plugin faulty.so --json -o out");
    let (results, status) =
        (run.json(), |cell: &Value| format!("{} {}", cell["backend"], cell["status"]).replace('"', ""));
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
    assert_eq!(cells(&results, 0, 0).iter().map(status).collect::<Vec<_>>(), expected);
    for (small, large) in cells(&results, 0, 0).iter().zip(cells(&results, 0, 1)) {
        let is_right = small["status"] == "right";
        assert_eq!(small["seconds"].as_array().unwrap().len(), if is_right { 2 } else { 0 });
        assert_eq!(large["status"], if is_right { "right" } else { "not-run" });
    }
    let file = cells(&results, 0, 0)[1]["counterexample"].as_str().unwrap();
    assert!(shell.json(&format!("nerode info out/{file} --json"))["states"].as_u64().unwrap() <= 8);
    shell.expect(1, &format!("nerode compare out/{file} --plugin faulty.so --backends hasty"));
}

#[test]
fn every_task_is_verified_from_end_to_end() {
    let shell = with_faulty_plugin(1);
    shell.ok("mkdir data; nerode generate inflated --states 30 --languages 3 --count 12 -o data/in.mata");
    let workload = |task| format!("[[workload]]\ntask = '{task}'\n");
    let suite =
        "[defaults]\nfiles = ['in.mata']\nrepeats = 1\ntime-limit = 60\nend-to-end = ['auto', 'agreeable']\n"
            .to_owned()
            + &["minimize", "dedup", "equivalence", "inclusion"].map(workload).concat();
    let script = "nerode bench suite.toml --data data --plugin faulty.so --backends auto,agreeable --json";
    let results = shell.write("suite.toml", suite).expect(1, script).json();
    for workload in 0..4 {
        assert_eq!(cells(&results, workload, 0).len(), if workload == 1 { 2 } else { 4 });
        for cell in cells(&results, workload, 0)
            .iter()
            .filter(|cell| cell["status"] != "right" || cell["backend"] != "auto")
        {
            // Taking all states for equivalent need not change the classes of three languages.
            assert!(
                cell["backend"] == "agreeable" && (cell["status"] == "wrong" || workload == 1),
                "{workload}: {cell}"
            );
        }
    }
}

#[test]
fn names_stay_text_in_the_page_the_plots_and_the_spreadsheet() {
    let shell = with_faulty_plugin(1);
    shell.ok("nerode generate chain --states 9 -o '<script>.mata'");
    let suite = "name = '</title><script>'\n[defaults]\nrepeats = 1\ngenerate = { family = 'chain' }\nstates = [2, 3, 4]\n\
                 [[workload]]\nname = '<script>'\ntheory = { auto = '<script>' }\n[[workload]]\nname = '=1+1'\n\
                 [[workload]]\nfiles = ['<script>.mata']";
    shell
        .write("suite.toml", suite)
        .expect(1, "nerode bench suite.toml --plugin faulty.so --backends auto,hasty -o out");
    for text in [shell.text("out/report.html"), shell.text("out/plots/1-script-scaling.svg")] {
        assert!(text.contains("&lt;script&gt;") && !text.contains("<script") && !text.contains("<b>"));
    }
    assert!(shell.text("out/report.html").contains("on &lt;script&gt;.mata, shrunk"));
    assert_eq!(shell.text("out/results.csv").lines().filter(|line| line.starts_with("'=1+1,")).count(), 6);
}

#[test]
fn a_saved_run_is_redrawn_and_compared_and_absent_peers_are_named() {
    let shell = Shell::new();
    let suite = "peers = ['foma']\n[defaults]\nbackends = ['moore', 'foma']\nrepeats = 1\n\
                 [[workload]]\ngenerate = { family = 'random' }\n[[workload]]\nfiles = ['nowhere']";
    let first = shell.write("suite.toml", suite).ok("nerode bench suite.toml -o first");
    assert!(first.contains("Absent peers: foma") && first.contains("nowhere is not there"), "{first}");
    assert_eq!(
        shell.ok("nerode bench --redraw first -o again; cmp first/report.html again/report.html"),
        first
    );
    assert!(shell.ok("nerode bench --redraw first --baseline again/results.json").contains("+0%"));
}

#[test]
fn a_bad_suite_is_refused_before_anything_runs() {
    let cases = [
        ("[[workload]]\nstate = [1]", "line 2"),
        ("[[workload]]\nname = 'w'", "workload 1, `w`: needs either"),
        ("[[workload]]\nfiles = ['x']\nbackends = ['hopcraft']", "there is no backend `hopcraft`"),
        ("[[workload]]\nfiles = ['x']\ntime-limit = -1", "`time-limit` must be"),
    ];
    for (suite, message) in cases {
        Shell::new().write("suite.toml", suite).fails("nerode bench suite.toml", message);
    }
    for suite in ["default", "families", "peers"] {
        Shell::new()
            .fails(&format!("nerode bench {suite} --workload no-such"), "no workload has such a name");
    }
}
