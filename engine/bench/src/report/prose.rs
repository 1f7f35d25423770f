//! The sentences of a report: what was run, under which limits, and what went wrong.

use itertools::Itertools;
use nerode_batch::{Family, Recipe};

use super::figures::{count, counted, duration, figure, round_duration, size};
use crate::job::Job;
use crate::outcome::Status;
use crate::results::{Machine, Results, Sweep};

/// The lines that say what was run, where and with what.
pub fn preamble(results: &Results) -> Vec<String> {
    let mut lines = machines(results);
    let named = |(name, version): (&String, &String)| {
        if version.to_lowercase().starts_with(name) {
            version.clone()
        } else {
            format!("{name}: {version}")
        }
    };
    lines.extend(
        results
            .versions
            .iter()
            .sorted_by_key(|(name, _)| *name != "nerode")
            .map(named),
    );
    if !results.absent_peers.is_empty() {
        lines.push(format!(
            "Absent peers: {}. `just peers` sets them up.",
            results.absent_peers.join(", ")
        ));
    }
    if results.unfinished {
        lines.push("This run was interrupted, and lacks some of its suite.".into());
    }
    lines
}

fn machines(results: &Results) -> Vec<String> {
    let described = |machine: &Machine| {
        let gibibytes = figure(machine.memory_bytes as f64 / f64::from(1 << 30));
        format!(
            "{}, {} cores, {gibibytes} GiB; {}",
            machine.processor, machine.cores, machine.system
        )
    };
    let mut lines = match &results.machines[..] {
        [] | [_] => vec![format!(
            "{}; {}",
            described(&results.machine),
            results.started
        )],
        several => {
            let kinds = several.iter().map(described).sorted().dedup_with_count();
            let kinds = kinds.map(|(count, kind)| {
                format!("{}: {kind}", counted(count as u64, "machine", "machines"))
            });
            kinds.chain([results.started.clone()]).collect()
        }
    };
    if !results
        .machines
        .iter()
        .map(|machine| &machine.processor)
        .all_equal()
    {
        lines.push("Warning: the processors differ. The times of one input compare, and those of different inputs do not.".into());
    }
    if results.jobs > 1 {
        lines.push(format!(
            "Up to {} jobs ran at once on a machine, and shared its caches and its memory.",
            results.jobs
        ));
    }
    lines
}

/// What a workload asks, and about what.
pub fn subject(sweep: &Sweep) -> String {
    let task = match sweep.task {
        Job::Minimize => {
            "Find the minimal DFA of a DFA. An NFA is determinized first, which is not timed."
        }
        Job::Canonize => "Find the minimal DFA of an NFA.",
        Job::Equivalence => "Decide whether the two automata of a pair accept the same words.",
        Job::Inclusion => {
            "Decide whether the second automaton of a pair accepts all words of the first."
        }
        Job::Emptiness => "Decide whether no word is accepted by all the automata of a file.",
        Job::Dedup => "Group the automata by language, from files to answers.",
    };
    let inputs = match sweep.instances.first() {
        Some(instance) if let Some(recipe) = &instance.recipe => generated(recipe),
        Some(instance) => instance.files.join(", "),
        None => return task.into(),
    };
    let each = if sweep.instances.len() > 1 {
        " at the largest size"
    } else {
        ""
    };
    let number = counted(sweep.inputs(), "input", "inputs");
    format!("{} {task} {number}{each}: {inputs}.", sweep.description)
        .trim_start()
        .into()
}

fn generated(recipe: &Recipe) -> String {
    let Recipe {
        accepting,
        density,
        languages,
        seed,
        ..
    } = recipe;
    let (symbols, accepting) = (
        counted(recipe.alphabet_size as u64, "symbol", "symbols"),
        (1e4 * accepting).round() / 100.0,
    );
    match recipe.family {
        Family::Exhaustive => {
            format!("every complete DFA over {symbols} whose states are all reachable")
        }
        Family::Random => format!(
            "random complete DFAs over {symbols}, in which {accepting}% of the states accept (seed {seed})"
        ),
        Family::RandomNfa => format!(
            "random NFAs over {symbols}, with {density} transitions for each state and symbol, in which {accepting}% of the states accept (seed {seed})"
        ),
        Family::Inflated => format!(
            "DFAs for {} over {symbols}, made larger by splitting states (seed {seed})",
            counted(*languages as u64, "random language", "random languages")
        ),
        Family::Chain => {
            "a chain of states, which each round of Moore's algorithm splits only once".into()
        }
        Family::Torus => {
            "two counters that wrap around, which are four times as large as their minimal DFA"
                .into()
        }
        Family::Fibonacci => {
            "a cycle that spells a Fibonacci word, the worst case of Hopcroft's algorithm".into()
        }
        Family::NthFromEnd => {
            "the NFA for \"the n-th symbol from the end is a\", whose minimal DFA has 2ⁿ states"
                .into()
        }
        other => other.name().into(),
    }
}

pub fn limits(sweep: &Sweep) -> Option<String> {
    let limits = sweep.limits?;
    let whole = format!(
        "{} for a run over all inputs",
        round_duration(limits.seconds)
    );
    let each = |seconds| format!("{} for each input", round_duration(seconds));
    let parts = [
        limits.input_seconds.map(each),
        sweep
            .instances
            .iter()
            .flat_map(|instance| &instance.cells)
            .any(|cell| !sweep.goes_by_input() || cell.entrant.scope != Default::default())
            .then_some(whole),
        limits
            .check_seconds
            .map(|seconds| format!("{} for checking an answer", round_duration(seconds))),
        Some(size(limits.memory_bytes)),
        Some(format!(
            "{} states in a construction",
            count(limits.max_states as f64)
        )),
        Some(counted(
            limits.repeats as u64,
            "run at most",
            "runs at most",
        )),
    ];
    Some(format!(
        "Limits: {}.",
        parts.into_iter().flatten().join(", ")
    ))
}

pub fn notes(sweep: &Sweep) -> Vec<String> {
    let mut notes = Vec::new();
    if let [instance] = &sweep.instances[..]
        && instance.input.automata > 0
    {
        let input = &instance.input;
        notes.push(format!(
            "{}{}, {}. Reading their bytes takes {}, and decoding them too {}.",
            if sweep.inputs() == input.automata {
                String::new()
            } else {
                counted(sweep.inputs(), "input: ", "inputs: ")
            },
            counted(input.automata, "automaton", "automata"),
            counted(input.states, "state", "states"),
            duration(input.read_seconds),
            duration(input.decode_seconds)
        ));
    }
    for instance in &sweep.instances {
        notes.extend(
            instance
                .problem
                .as_ref()
                .map(|problem| format!("Input: {problem}")),
        );
        if let files @ 1.. = instance.input.passed_over {
            let pairs = if sweep.task.task().takes_pairs() {
                " The pairs are formed of the others."
            } else {
                ""
            };
            notes.push(format!(
                "Passed over {}: hidden, or no automata.{pairs}",
                counted(files, "file", "files")
            ));
        }
        for cell in &instance.cells {
            let label = sweep.label(&cell.entrant);
            match &cell.detail {
                Some(detail) if cell.status.is_fault() => {
                    let file = cell
                        .counterexample
                        .as_ref()
                        .map(|file| format!("; the input is {file}"))
                        .unwrap_or_default();
                    notes.push(format!("{label}: {}: {detail}{file}", cell.status.name()));
                }
                Some(detail) if cell.status == Status::Refused && sweep.instances.len() == 1 => {
                    notes.push(format!("{label}: refused: {detail}"));
                }
                Some(detail)
                    if instance
                        .cells
                        .iter()
                        .all(|cell| cell.status == Status::Absent) =>
                {
                    notes.push(detail.clone())
                }
                _ => {}
            }
            if !cell.typical.parts.is_empty() {
                let parts = cell
                    .typical
                    .parts
                    .iter()
                    .map(|(part, &seconds)| format!("{part} {}", duration(seconds)));
                notes.push(format!(
                    "{label}: {}. Only the time inside library calls counts.",
                    parts.format(", ")
                ));
            }
        }
    }
    if let [instance] = &sweep.instances[..]
        && instance.names.len() > 1
        && sweep
            .limits
            .is_some_and(|limits| limits.input_seconds.is_none())
        && instance
            .cells
            .iter()
            .any(|cell| cell.status == Status::Timeout)
    {
        notes.push(
            "With `input-time-limit` in the suite, a slow input would cost only itself.".into(),
        );
    }
    notes.into_iter().unique().collect()
}
