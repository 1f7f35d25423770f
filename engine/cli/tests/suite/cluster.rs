//! Deduplication in steps, by hand and on a real Dask cluster.

use nerode_testing::tools::has_dask;

use crate::support::shell::Shell;

const JOB: &str = "in --against known.nrd -o out.nrd --classes out.tsv";

/// Inputs of every kind, and the results of one process in `one.nrd` and `one.tsv`.
fn prepared() -> (Shell, String) {
    let shell = Shell::new();
    shell.ok("mkdir in; cp -r $ROOT/bench-data/examples/formats in; \
              nerode generate exhaustive --states 4 -o in/census.nrd
              nerode generate inflated --states 30 --languages 200 --count 3000 -o in/inflated.nrd
              nerode generate exhaustive --states 3 | nerode dedup - -o known.nrd");
    let counts = shell.ok(&format!(
        "nerode dedup {JOB} --json; mv out.nrd one.nrd; mv out.tsv one.tsv"
    ));
    (shell, counts)
}

/// Runs the steps of the plan in `$plan` out of order, and one of them twice.
const ALL_STEPS: &str = "shards=$(grep -o '[0-9]*' <<< $plan | head -1)
    for shard in $(seq 0 $((shards - 1)) | tac); do nerode step map work $shard; done
    for partition in 2 0 1 1; do nerode step reduce work $partition; done
    nerode step gather work --json";

#[test]
fn steps_in_any_order_give_the_bytes_of_one_process() {
    let (shell, counts) = prepared();
    let plan = shell.json(&format!(
        "nerode step plan work {JOB} --shards 9 --partitions 3"
    ));
    assert!(
        plan["shards"].as_u64().unwrap() > 6,
        "the corpora must be cut between blocks: {plan}"
    );
    shell.fails("nerode step reduce work 0", "map-0 is not there");
    assert_eq!(
        shell.ok(&format!(
            "plan='{plan}'; {ALL_STEPS}; cmp one.nrd out.nrd; cmp one.tsv out.tsv"
        )),
        counts
    );

    shell.fails(
        &format!("nerode step plan work {JOB} --shards 9 --partitions 3 --symbols codes"),
        "different options",
    );
    shell.fails(
        &format!(
            "echo >> in/formats/ends-in-ab.re; \
             nerode step plan work {JOB} --shards 9 --partitions 3"
        ),
        "different inputs",
    );
    shell.fails(
        "printf x | dd of=work/reduce-1 bs=1 seek=100 conv=notrunc; nerode step gather work",
        "reduce-1 is damaged",
    );
}

#[test]
fn slices_of_a_generator_are_the_stream_and_problems_reach_the_end() {
    let shell = Shell::new();
    let family = "random-nfa --states 14 --count 999 --seed 3";
    // A slow run names failures as they happen. With one thread, that is the order of the input.
    let one = shell.expect(
        2,
        &format!(
            "nerode generate {family} \
             | nerode dedup - --threads 1 --max-states 200 --classes one.tsv -o one.mata --json"
        ),
    );
    let plan = format!(
        "plan=$(nerode step plan work --generate '{family}' --max-states 200 --classes out.tsv \
         -o out.mata --shards 5 --partitions 3)"
    );
    let steps = shell.expect(2, &format!("{plan}; {ALL_STEPS}"));
    assert_eq!(steps.out, one.out);
    assert_eq!(steps.err, one.err);
    shell.ok("cmp one.mata out.mata; cmp one.tsv out.tsv");
}

/// The driver, with a `nerode` that runs `sabotage` once, just before it maps shard 4.
fn driver(shell: &Shell, sabotage: &str) -> String {
    let wrapper = format!(
        "#!/bin/bash\necho $2 $4 >> $3.log\n\
         [ $2$4 = map4 ] && mkdir $3.once 2> /dev/null && {{ {sabotage}; exit 1; }}\n\
         exec nerode \"$@\"\n"
    );
    shell.write("wrapper", wrapper).ok("chmod +x wrapper");
    format!(
        "$ROOT/scripts/python.sh $ROOT/scripts/cluster.py {JOB} --shards 9 --partitions 4 \
         --workers 2 --work-dir work --nerode ./wrapper --json"
    )
}

#[test]
fn a_cluster_survives_the_death_of_a_worker_and_of_its_driver() {
    if !has_dask() {
        return;
    }
    let (shell, counts) = prepared();
    let same = "cmp one.nrd out.nrd; cmp one.tsv out.tsv; rm -r out.* work work.once";
    let runs = |step: &str| {
        shell
            .text("work.log")
            .lines()
            .filter(|line| *line == step)
            .count()
    };

    assert_eq!(
        shell.ok(&format!("{}; {same}", driver(&shell, "kill -9 $PPID"))),
        counts
    );
    assert_eq!(runs("map 4"), 2);

    let script = driver(
        &shell,
        "until ls $3/map-* > /dev/null 2>&1; do sleep 0.1; done; kill -9 $(cat $3.pid); sleep 2",
    );
    shell.expect(
        137,
        &format!("rm work.log; {script} > /dev/null 2>&1 & echo $! > work.pid; wait $!"),
    );
    assert!(!shell.path("out.nrd").exists());
    let finished = shell.ok("ls work | grep map- | head -1 | tr - ' '");
    let run = shell.expect(0, &format!("set -e; {script}; {same}"));
    assert!(run.out == counts, "{run:?}");
    assert!(run.err.contains("done already"), "{run:?}");
    assert!(runs(finished.trim()) == 1, "{run:?}");
}
