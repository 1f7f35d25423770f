//! Running a suite: each workload at each of its sizes, with the results saved as they come.

mod by_input;
mod case;
mod contest;
mod log;
mod referee;
mod roster;
mod runner;
mod setting;
mod trial;

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail};
use itertools::Itertools;
use nerode_automata::Limits;
use nerode_formats::{Input, ReadOptions, Scratch, Source};

use self::contest::Contest;
use self::log::Log;
use self::roster::Roster;
pub use self::setting::Experiment;
use crate::process::is_interrupted;
use crate::results::{Bounds, Entrant, FORMAT, Machine, Results, Sweep};
use crate::suite::{Suite, Workload};

impl Experiment {
    /// Refuses to write the report over an input. An earlier report may lie among the inputs.
    fn check_output(&self, suite: &Suite, data: &Path) -> Result<()> {
        let files = crate::report::FILES.map(|name| self.output.join(name));
        if !files.iter().any(|file| file.exists()) || Results::load(&files[0]).is_ok() {
            return Ok(());
        }
        let inputs =
            suite.workloads.iter().flat_map(|workload| &workload.inputs).flat_map(|input| &input.files);
        let is_input = Source::open(inputs.map(|file| data.join(file)), &ReadOptions::default()).reads();
        match files.iter().find(|file| is_input(file)) {
            Some(file) => {
                bail!("{} is an input, and would be lost; write the report to another folder", file.display())
            }
            None => Ok(()),
        }
    }

    /// Measures a suite, until it is done or [interrupted](crate::interrupt). `progress` is told the sizes
    /// done, their total and what is running.
    pub fn run(&self, suite: &Suite, mut progress: impl FnMut(usize, usize, &str)) -> Result<Results> {
        let roster = Roster::new(suite, &self.plugins, &self.peers, &self.only)?;
        let fields: Vec<_> =
            suite.workloads.iter().map(|workload| roster.entrants(suite, workload)).try_collect()?;
        let mut log = Log::new(heading(suite, &roster, &fields), &self.output);
        if self.resume {
            log.resume(|name| suite.has_workload(name))?;
        }
        let (scratch, folder) =
            (Scratch::new(&std::env::temp_dir())?, self.data.as_ref().unwrap_or(&suite.folder));
        self.check_output(suite, folder)?;
        let workloads =
            suite.workloads.iter().zip(&fields).enumerate().filter(|(_, (_, entrants))| !entrants.is_empty());
        let (mut done, total) = (0, workloads.clone().map(|(_, (workload, _))| workload.inputs.len()).sum());
        for (number, (workload, entrants)) in workloads {
            let by_input = roster.goes_by_input(workload, entrants);
            log.begin(Sweep {
                digest: digest(workload, entrants, &roster, folder),
                ..sweep(workload, by_input)
            });
            for (size, input) in workload.inputs.iter().enumerate() {
                let states = input.recipe.as_ref().filter(|_| workload.inputs.len() > 1);
                let states = states.map(|recipe| format!(", {} states", recipe.states)).unwrap_or_default();
                let mut progress = |what: &str| {
                    progress(
                        done,
                        total,
                        format!("{}{states}: {what}", workload.name).trim_end_matches(": "),
                    );
                };
                progress("");
                if log.instances().get(size).is_none_or(|instance| instance.unfinished) {
                    let order = contest::order(workload, input, folder, scratch.path());
                    let (experiment, roster) = (self, &roster);
                    Contest { experiment, roster, workload, number, size, entrants, by_input, folder, order }
                        .hold(&mut log, &mut progress)?;
                }
                if is_interrupted() {
                    return Ok(log.results);
                }
                done += 1;
            }
        }
        Ok(Results { unfinished: false, ..log.results })
    }
}

/// The results before anything is measured.
fn heading(suite: &Suite, roster: &Roster, fields: &[Vec<Entrant>]) -> Results {
    let build = if cfg!(debug_assertions) { ", a debug build whose times mean little" } else { "" };
    let line = |entrant: &Entrant| (entrant.backend.clone(), roster.of(entrant).summary.clone());
    let taking_part = || fields.iter().flatten().filter(|entrant| !roster.of(entrant).summary.is_empty());
    let foreign = taking_part()
        .filter(|entrant| roster.of(entrant).plugin.is_some() || roster.of(entrant).program.is_some());
    let own = ("nerode".into(), format!("nerode {}{build}", env!("CARGO_PKG_VERSION")));
    Results {
        format: FORMAT,
        suite: suite.name.clone(),
        description: suite.description.clone(),
        started: jiff::Timestamp::now().strftime("%Y-%m-%d %H:%M UTC").to_string(),
        machine: Machine::this(),
        versions: foreign.map(line).chain([own]).collect(),
        backends: taking_part().map(line).collect(),
        peers: suite.peers.clone(),
        absent_peers: suite.peers.iter().filter(|&name| roster.providers[name].is_absent).cloned().collect(),
        ..Results::default()
    }
}

/// It changes with the workload, its files and those of its backends.
fn digest(workload: &Workload, entrants: &[Entrant], roster: &Roster, folder: &Path) -> String {
    let providers = entrants.iter().map(|entrant| roster.of(entrant)).collect_vec();
    let roots = workload.inputs.iter().flat_map(|input| &input.files).map(|file| folder.join(file));
    let inputs = nerode_formats::list(roots.collect_vec()).into_iter().filter_map(|input| match input {
        Input::File { path, .. } => Some(path),
        _ => None,
    });
    let mut hasher = blake3::Hasher::new();
    hasher.update(format!("{workload:?}{entrants:?}{providers:?}").as_bytes());
    for path in inputs.chain(providers.iter().flat_map(|provider| provider.files())) {
        let file = path.metadata().ok().filter(|file| file.is_file());
        hasher
            .update(format!("{path:?}{:?}", file.map(|file| (file.len(), file.modified().ok()))).as_bytes());
    }
    hasher.finalize().to_string()
}

fn sweep(workload: &Workload, by_input: bool) -> Sweep {
    let one_input = by_input.then_some(workload.time_limit);
    let seconds = |limit: Option<Duration>| limit.or(one_input).map(|limit| limit.as_secs_f64());
    let limits = Bounds {
        seconds: workload.time_limit.as_secs_f64(),
        input_seconds: seconds(workload.input_time_limit),
        check_seconds: seconds(workload.check_time_limit),
        memory_bytes: workload.memory_limit,
        max_states: workload.inputs[0].max_states.unwrap_or(Limits::default().max_states),
        repeats: workload.repeats,
    };
    Sweep {
        name: workload.name.clone(),
        description: workload.description.clone(),
        task: workload.job,
        limits: Some(limits),
        theory: workload.theory.clone(),
        ..Sweep::default()
    }
}
