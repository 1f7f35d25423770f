//! The sentences of a report: what was run, under which limits, and what went wrong.

use itertools::Itertools;
use nerode_batch::{Family, Recipe};

use super::figures::{count, counted, duration, figure, round_duration, signed_percent, size};
use crate::job::Job;
use crate::outcome::Status;
use crate::results::{Cell, Instance, Machine, Results, Scope, Sweep};

/// The lines that say what was run, where and with what.
pub fn preamble(results: &Results) -> Vec<String> {
    let mut lines = machines(results);

    let versions = results.versions.iter();
    for (name, version) in versions.sorted_by_key(|(name, _)| *name != "nerode") {
        if version.to_lowercase().starts_with(name) {
            lines.push(version.clone());
        } else {
            lines.push(format!("{name}: {version}"));
        }
    }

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
    let mut lines = Vec::new();
    if results.machines.len() <= 1 {
        lines.push(format!(
            "{}; {}",
            describe_machine(&results.machine),
            results.started
        ));
    } else {
        let kinds = results.machines.iter().map(describe_machine).sorted();
        for (count, kind) in kinds.dedup_with_count() {
            let machines = counted(count as u64, "machine", "machines");
            lines.push(format!("{machines}: {kind}"));
        }
        lines.push(results.started.clone());
    }

    let mut processors = results.machines.iter().map(|machine| &machine.processor);
    if !processors.all_equal() {
        let warning = "Warning: the processors differ. The times of one input compare, and those \
                       of different inputs do not.";
        lines.push(warning.into());
    }
    if results.jobs > 1 {
        lines.push(format!(
            "Up to {} jobs ran at once on a machine, and shared its caches and its memory.",
            results.jobs
        ));
    }
    lines
}

fn describe_machine(machine: &Machine) -> String {
    let gibibytes = figure(machine.memory_bytes as f64 / f64::from(1 << 30));
    let cores = counted(machine.cores as u64, "core", "cores");
    format!(
        "{}, {cores}, {gibibytes} GiB; {}",
        machine.processor, machine.system
    )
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
        Some(instance) if let Some(recipe) = &instance.recipe => describe_recipe(recipe),
        Some(instance) => instance.files.join(", "),
        None => return task.into(),
    };
    let each = if sweep.has_several_sizes() {
        " at the largest size"
    } else {
        ""
    };
    let number = counted(sweep.inputs(), "input", "inputs");
    format!("{} {task} {number}{each}: {inputs}.", sweep.description)
        .trim_start()
        .into()
}

fn describe_recipe(recipe: &Recipe) -> String {
    let Recipe {
        accepting,
        density,
        languages,
        seed,
        ..
    } = recipe;
    let symbols = counted(recipe.alphabet_size as u64, "symbol", "symbols");
    // As a percentage, with at most two decimals.
    let accepting = (1e4 * accepting).round() / 100.0;

    match recipe.family {
        Family::Exhaustive => {
            format!("every complete DFA over {symbols} whose states are all reachable")
        }
        Family::Random => format!(
            "random complete DFAs over {symbols}, in which {accepting}% of the states accept \
             (seed {seed})"
        ),
        Family::RandomNfa => format!(
            "random NFAs over {symbols}, with {density} transitions for each state and symbol, \
             in which {accepting}% of the states accept (seed {seed})"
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

/// The sentence on a workload's limits. Release 0.1 did not save them.
pub fn limits(sweep: &Sweep) -> Option<String> {
    let limits = sweep.limits?;
    let mut cells = sweep.instances.iter().flat_map(|instance| &instance.cells);
    let has_whole_runs =
        cells.any(|cell| !sweep.goes_by_input() || cell.entrant.scope == Scope::EndToEnd);

    let mut parts = Vec::new();
    if let Some(seconds) = limits.input_seconds {
        parts.push(format!("{} for each input", round_duration(seconds)));
    }
    if has_whole_runs {
        let time = round_duration(limits.seconds);
        parts.push(format!("{time} for a run over all inputs"));
    }
    if let Some(seconds) = limits.check_seconds {
        parts.push(format!(
            "{} for checking an answer",
            round_duration(seconds)
        ));
    }
    parts.push(size(limits.memory_bytes));
    let states = count(limits.max_states as f64);
    parts.push(format!("{states} states in a construction"));
    parts.push(counted(
        limits.repeats as u64,
        "run at most",
        "runs at most",
    ));
    Some(format!("Limits: {}.", parts.join(", ")))
}

/// What is said below a workload's table: about its input, and about the cells that need a word.
pub fn notes(sweep: &Sweep, baseline: Option<&Results>) -> Vec<String> {
    let mut notes = Vec::new();
    notes.extend(input_size_note(sweep));
    for instance in &sweep.instances {
        if let Some(problem) = &instance.problem {
            notes.push(format!("Input: {problem}"));
        }
        notes.extend(passed_over_note(sweep, instance));
        for cell in &instance.cells {
            notes.extend(failure_note(sweep, instance, cell));
            notes.extend(time_parts_note(sweep, cell));
        }
    }
    if lacks_input_time_limit(sweep) {
        let advice = "With `input-time-limit` in the suite, a slow input would cost only itself.";
        notes.push(advice.into());
    }
    notes.extend(baseline.and_then(|baseline| baseline_note(sweep, baseline)));
    notes.into_iter().unique().collect()
}

/// The changes against the baseline where the main table has no column for them, or why there are
/// none.
fn baseline_note(sweep: &Sweep, baseline: &Results) -> Option<String> {
    let mut changes = Vec::new();
    for instance in &sweep.instances {
        for cell in &instance.cells {
            if let Some(change) = baseline.change(sweep, instance, cell) {
                let label = sweep.label(&cell.entrant);
                changes.push(format!("{label} {}", signed_percent(change)));
            }
        }
    }

    if changes.is_empty() {
        let reason = "Nothing is compared with the baseline: no backend solved all of these \
                      inputs in both runs.";
        return Some(reason.into());
    }
    let lacks_column = sweep.has_standings();
    lacks_column.then(|| format!("Time against the baseline: {}.", changes.join(", ")))
}

/// For a workload of one size, how large its input is and how long that takes to load.
fn input_size_note(sweep: &Sweep) -> Option<String> {
    let [Instance { input, .. }] = &sweep.instances[..] else {
        return None;
    };
    if input.automata == 0 {
        return None;
    }

    let inputs = counted(sweep.inputs(), "input", "inputs");
    let automata = counted(input.automata, "automaton", "automata");
    let states = counted(input.states, "state", "states");
    let size = if input.states == 0 {
        // Languages that are not expanded, such as those of SMT-LIB, have no states to count.
        inputs
    } else if sweep.inputs() == input.automata {
        format!("{automata}, {states}")
    } else {
        format!("{inputs}: {automata}, {states}")
    };
    Some(format!(
        "{size}. Reading their bytes takes {}, and decoding them too {}.",
        duration(input.read_seconds),
        duration(input.decode_seconds)
    ))
}

fn passed_over_note(sweep: &Sweep, instance: &Instance) -> Option<String> {
    if instance.input.passed_over == 0 {
        return None;
    }

    let files = counted(instance.input.passed_over, "file", "files");
    let mut note = format!("Passed over {files}: hidden, or no automata.");
    if sweep.task.task().takes_pairs() {
        note += " The pairs are formed of the others.";
    }
    Some(note)
}

/// Why a cell has no time, where its status alone does not say enough.
fn failure_note(sweep: &Sweep, instance: &Instance, cell: &Cell) -> Option<String> {
    let detail = cell.detail.as_ref()?;
    let label = sweep.label(&cell.entrant);
    let is_absent = |cell: &Cell| cell.status == Status::Absent;

    if cell.status.is_fault() {
        let mut note = format!("{label}: {}: {detail}", cell.status.name());
        if let Some(file) = &cell.counterexample {
            note += &format!("; the input is {file}");
        }
        Some(note)
    } else if cell.status == Status::Refused && !sweep.has_several_sizes() {
        Some(format!("{label}: refused: {detail}"))
    } else if instance.cells.iter().all(is_absent) {
        Some(detail.clone())
    } else {
        None
    }
}

/// Where the time of a peer in another language went.
fn time_parts_note(sweep: &Sweep, cell: &Cell) -> Option<String> {
    let parts = &cell.typical.parts;
    if parts.is_empty() {
        return None;
    }

    let label = sweep.label(&cell.entrant);
    let times = parts
        .iter()
        .map(|(part, &seconds)| format!("{part} {}", duration(seconds)))
        .join(", ");
    Some(format!(
        "{label}: {times}. Only the time inside library calls counts."
    ))
}

/// Whether a whole run over several inputs timed out, which one slow input may have caused.
fn lacks_input_time_limit(sweep: &Sweep) -> bool {
    let ([instance], Some(limits)) = (&sweep.instances[..], sweep.limits) else {
        return false;
    };
    let has_timed_out = |cell: &Cell| cell.status == Status::Timeout;
    instance.names.len() > 1
        && limits.input_seconds.is_none()
        && instance.cells.iter().any(has_timed_out)
}
