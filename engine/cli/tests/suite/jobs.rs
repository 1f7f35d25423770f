//! Experiments with several jobs, in parts, and on a real Dask cluster. Each must give the rows of
//! one job.

use nerode_testing::tools::{has_dask, has_two_cores};
use serde_json::Value;

use crate::support::plugins::with_faulty_nfa_plugin;
use crate::support::shell::Shell;

/// A workload that is cut by its files, one cut by its pairs, and a sweep that stays whole.
const SUITE: &str = "
    [defaults]
    repeats = 1
    time-limit = 60
    memory-limit = '500M'
    backends = ['auto']

    [[workload]]
    name = 'files_&'
    task = 'canonize'
    files = ['in']

    [[workload]]
    name = 'pairs'
    task = 'inclusion'
    generate = { family = 'random-nfa', count = 14 }
    input-time-limit = 60

    [[workload]]
    name = 'sweep'
    generate = { family = 'chain' }
    states = [3, 4]
";
const FLAGS: &str = "x.toml --plugin nfa.so --backends auto,mirror";

/// The shell, and the rows of a run with one job. One input cannot be read, and the plugin is wrong
/// on another.
fn prepared() -> (Shell, String) {
    let shell = with_faulty_nfa_plugin();
    shell
        .write("x.toml", SUITE)
        .write("in/55.mata", "@NFA-explicit\nq0 a");
    shell.expect(2, &format!("nerode bench {FLAGS} -o one"));
    let expected = rows(&shell, "one");
    assert!(
        expected.contains("in/55.mata,auto,unreadable"),
        "{expected}"
    );
    assert!(expected.contains("in/6.mata,mirror,wrong"), "{expected}");
    (shell, expected)
}

/// The rows of both tables of a report, without the columns that differ from run to run.
fn rows(shell: &Shell, report: &str) -> String {
    shell.ok(&format!(
        "cut -d, -f 1-3,5-8 {report}/inputs.csv; cut -d, -f 1-10,17,18 {report}/results.csv"
    ))
}

fn results(shell: &Shell, report: &str) -> Value {
    serde_json::from_str(&shell.text(&format!("{report}/results.json"))).unwrap()
}

#[test]
fn two_jobs_give_the_rows_of_one_and_must_fit_the_machine() {
    if !has_two_cores() {
        return;
    }
    let (shell, expected) = prepared();
    shell.expect(2, &format!("nerode bench {FLAGS} -o two --jobs 2"));
    assert_eq!(rows(&shell, "two"), expected);
    shell.fails("nerode bench x.toml --jobs 60000", "need a core each");
    shell.fails(
        "sed s/500M/1000T/ x.toml > y.toml; nerode bench y.toml --jobs 2",
        "do not fit",
    );
}

/// Each run of the program waits until it has seen a run on another core, so the two are known to
/// be at once.
#[test]
#[cfg(target_os = "linux")]
fn each_job_has_a_core_of_its_own_and_a_program_has_its_peak_memory() {
    if !has_two_cores() {
        return;
    }
    let shell = Shell::new();
    let script = "mkdir -p cores
                  touch cores/$(grep Cpus_allowed_list /proc/self/status | cut -f2)
                  until [ $(ls cores | wc -l) = 2 ]; do sleep 0.01; done
                  head -c 100000000 /dev/zero | tail -c 99999999 > /dev/null";
    let suite = "[[program]]\nname = 'p'\ncommand = ['sh', 'p.sh', '{left}', '{right}']\nyes = 0\n\
                 no = 1
                 [[workload]]\ntask = 'equivalence'\ngenerate = { family = 'chain', count = 4 }\n\
                 backends = ['p']
                 repeats = 1\nmemory-limit = '500M'\ninput-time-limit = 60";
    let out = shell
        .write("p.sh", script)
        .write("x.toml", suite)
        .ok("nerode bench x.toml --jobs 2 -o out");
    assert!(
        shell
            .ok("ls cores")
            .lines()
            .all(|cores| cores.parse::<usize>().is_ok())
    );
    assert!(out.contains("Up to 2 jobs ran at once"), "{out}");
    let peak = &results(&shell, "out")["workloads"][0]["instances"][0]["cells"][0]["peak_bytes"];
    assert!(
        (100_000_000..300_000_000).contains(&peak.as_u64().unwrap()),
        "{peak}"
    );
}

#[test]
fn parts_in_any_order_give_the_rows_of_one_job() {
    let (shell, expected) = prepared();
    let plan = format!("nerode step bench plan work {FLAGS} -o parts --parts 3");
    assert_eq!(shell.json(&plan)["parts"], 7);
    shell.fails(
        "nerode step bench measure work 5; nerode step bench gather work",
        "part-0.json is not there",
    );
    assert_eq!(
        shell.json(&plan)["measure"],
        serde_json::json!([0, 1, 2, 3, 4, 6])
    );
    shell
        .ok("cd in; for part in 6 2 4 0 5 3 1 1; do nerode step bench measure ../work $part; done");
    shell.expect(2, "nerode step bench gather work");
    assert_eq!(rows(&shell, "parts"), expected);
    let wrong = &results(&shell, "parts")["workloads"][0]["instances"][0]["cells"][1];
    assert!(
        shell
            .path("parts")
            .join(wrong["counterexample"].as_str().unwrap())
            .exists(),
        "{wrong}"
    );

    let other = "sed -i 's/\"processor\":\"[^\"]*\"/\"processor\":\"Other\"/' work/part-0.json; \
                 nerode step bench gather work";
    assert!(shell.expect(2, other).out.contains("the processors differ"));
    assert_eq!(
        shell.ok("grep ',Other$' parts/inputs.csv | cut -d, -f 2,3"),
        "in/5.mata,auto\nin/5.mata,mirror\n"
    );

    shell.fails(&format!("{plan} --workload pairs"), "different options");
    shell.fails(
        "echo >> in/5.mata; rm work/part-1.json; nerode step bench measure work 1",
        "not those of the plan",
    );
    shell.fails(&plan, "different inputs");
}

#[test]
fn the_times_of_the_inputs_add_up_to_that_of_their_cell() {
    let shell = Shell::new();
    let suite = "[defaults]\ngenerate = { family = 'random', count = 3 }\nstates = [40]\n\
                 backends = ['moore']\ntime-limit = 60
                 [[workload]]\nrepeats = 4\n[[workload]]\nrepeats = 5\ninput-time-limit = 60";
    shell
        .write("x.toml", suite)
        .ok("nerode bench x.toml -o out");
    let column = |script: &str| {
        shell
            .ok(script)
            .lines()
            .skip(1)
            .map(|line| line.parse().unwrap())
            .collect::<Vec<f64>>()
    };
    let inputs = column("cut -d, -f 4 out/inputs.csv");
    let cells = column("cut -d, -f 11 out/results.csv");
    assert_eq!(inputs.len(), 6);
    assert_eq!(cells.len(), 2);
    for (inputs, cell) in inputs.chunks(3).zip(cells) {
        assert!(
            (inputs.iter().sum::<f64>() / cell - 1.0).abs() < 1e-3,
            "{inputs:?} {cell}"
        );
    }
}

/// The driver, with a `nerode` that runs `sabotage` once, just before it measures part 4.
fn driver(shell: &Shell, sabotage: &str) -> String {
    let wrapper = format!(
        "#!/bin/bash\necho $3 $5 >> $4.log\n\
         [ $3$5 = measure4 ] && mkdir $4.once 2> /dev/null && {{ {sabotage}; exit 1; }}\n\
         exec nerode \"$@\"\n"
    );
    shell
        .write("wrapper", wrapper)
        .ok("chmod +x wrapper; rm -rf work work.once work.log out");
    format!(
        "$ROOT/scripts/python.sh $ROOT/scripts/cluster.py bench {FLAGS} -o out --parts 3 \
         --work-dir work --nerode ./wrapper"
    )
}

#[test]
fn a_cluster_loses_no_row_with_a_worker_its_driver_or_its_scheduler() {
    if !has_dask() {
        return;
    }
    let (shell, expected) = prepared();
    let runs = |step: &str| {
        shell
            .text("work.log")
            .lines()
            .filter(|line| *line == step)
            .count()
    };

    shell.expect(2, &format!("{} --jobs 2", driver(&shell, "kill -9 $PPID")));
    assert_eq!(rows(&shell, "out"), expected.clone());
    assert_eq!(runs("measure 4"), 2);

    // The script starts a scheduler and two workers. The first driver is killed and they live on.
    // Then the scheduler is killed under the second driver.
    let sabotage = "until ls $4/part-* > /dev/null 2>&1; do sleep 0.1; done; \
                    kill -9 $(cat $4.victim); sleep 1";
    let script = driver(&shell, sabotage);
    let cluster = format!(
        "dask=\"$ROOT/scripts/python.sh -m dask\"
         $dask scheduler --host 127.0.0.1 --port 0 --no-dashboard --dashboard-address 127.0.0.1:0 \
         --scheduler-file s.json > /dev/null 2>&1 & scheduler=$!
         for worker in 1 2; do
             $dask worker --scheduler-file s.json --host 127.0.0.1 --nthreads 1 --no-nanny \
                 --no-dashboard > /dev/null 2>&1 & workers=\"$workers $!\"
         done
         trap 'kill -9 $scheduler $workers 2> /dev/null || true' EXIT
         until grep -q tcp s.json 2> /dev/null; do sleep 0.1; done
         address=$(grep -o 'tcp://[0-9.:]*' s.json)
         {script} --scheduler $address > /dev/null 2>&1 & echo $! > work.victim
         wait $! || echo first $?
         ls work | grep -m 1 -o '[0-9]*' > finished
         sleep 1.5; rm -f work/part-4.json; rmdir work.once; echo $scheduler > work.victim
         DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT=2s {script} --scheduler $address"
    );
    let run = shell.expect(2, &cluster);
    assert!(run.out.contains("first 137"), "{run:?}");
    assert!(run.err.contains("scheduler is lost"), "{run:?}");
    assert!(!run.err.contains("Traceback"), "{run:?}");
    assert!(!shell.path("out/inputs.csv").exists());
    let run = shell.expect(2, &format!("{script} --jobs 2"));
    assert!(run.err.contains("done already"), "{run:?}");
    assert_eq!(rows(&shell, "out"), expected);
    assert_eq!(
        runs(&format!("measure {}", shell.text("finished").trim())),
        1
    );
}

#[test]
fn a_program_runs_both_kinds_of_plan() {
    use nerode::bench::{Experiment, Plan, Suite};
    use nerode::{DedupPlan, DedupRequest, Engine, Family, Recipe};

    let shell = Shell::new();
    let mut request = DedupRequest::default();
    request.generated = Some(Recipe::new(Family::Exhaustive, 4));
    DedupPlan::create(&shell.path("dedup"), &request, 3, 2).unwrap();
    let plan = DedupPlan::open(&shell.path("dedup")).unwrap();
    let engine = Engine::new();
    for shard in plan.unmapped() {
        plan.map(&engine, shard).unwrap();
    }
    for partition in plan.unreduced() {
        plan.reduce(&engine, partition).unwrap();
    }
    assert_eq!(plan.gather(&engine).unwrap().languages, 57_068);

    shell.write(
        "x.toml",
        "[[workload]]\ntask = 'canonize'\ngenerate = { family = 'random-nfa', count = 4 }\n\
         backends = ['subsets']",
    );
    let suite = Suite::load(&shell.path("x.toml")).unwrap();
    let plan = Plan::create(
        &shell.path("bench"),
        &Experiment::new(shell.path("out")),
        &suite,
        2,
    )
    .unwrap();
    let nerode = [env!("CARGO_BIN_EXE_nerode").into()];
    for part in plan.missing() {
        plan.measure(part, &nerode, |_, _, _| ()).unwrap();
    }
    plan.gather().unwrap().write_report(plan.output()).unwrap();
    assert_eq!(shell.text("out/inputs.csv").matches(",right,").count(), 4);
}
