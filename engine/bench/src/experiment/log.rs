//! The results of a run while they grow. They are saved as it goes, so that it can be resumed.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use nerode_automata::Setting;
use nerode_formats::Destination;

use crate::results::{Instance, Results, Sweep};
use crate::threads::{into_inner, lock};

/// The wait after a save is this many times as long as the save took. So saving takes about a
/// fiftieth of the run, however large the results are.
const WAIT_PER_SAVE_TIME: u32 = 50;
/// The longest wait after a save. It bounds how much a killed run loses.
const LONGEST_WAIT: Duration = Duration::from_secs(60);

/// The results so far. All jobs write to them.
pub struct Log {
    /// Without one, nothing is saved.
    file: Option<PathBuf>,
    state: Mutex<State>,
}

struct State {
    results: Results,
    next_save: Instant,
}

/// The place of one workload in a log.
#[derive(Clone, Copy)]
pub struct WorkloadLog<'a> {
    log: &'a Log,
    position: usize,
}

impl Log {
    pub fn new(empty: Results, file: Option<PathBuf>) -> Self {
        let results = Results {
            unfinished: true,
            ..empty
        };
        Self {
            file,
            state: State {
                results,
                next_save: Instant::now(),
            }
            .into(),
        }
    }

    /// Takes over what an earlier run has measured of the workloads that the suite still has.
    pub fn resume(&self, is_in_suite: impl Fn(&str) -> bool) -> Result<()> {
        let Some(path) = &self.file else {
            return Ok(());
        };
        ensure!(
            path.exists(),
            "{}: is not there, so there is no run to resume",
            path.display()
        );
        let earlier = Results::load(path)?;
        let own = &mut lock(&self.state).results;
        check_resumable(&earlier, own, path)?;

        own.started = earlier.started;
        own.jobs = earlier.jobs;
        own.workloads = earlier.workloads;
        own.workloads.retain(|sweep| is_in_suite(&sweep.name));
        for (name, version) in earlier.versions {
            own.versions.entry(name).or_insert(version);
        }
        for (name, summary) in earlier.backends {
            own.backends.entry(name).or_insert(summary);
        }
        Ok(())
    }

    /// Makes the place for a workload, given its empty sweep. What an earlier run has measured of
    /// it stays only if its digest is the same.
    pub fn workload(&self, sweep: Sweep) -> WorkloadLog<'_> {
        let workloads = &mut lock(&self.state).results.workloads;
        let position = workloads
            .iter()
            .position(|known| known.name == sweep.name)
            .unwrap_or(workloads.len());
        match workloads.get_mut(position) {
            Some(known) if known.digest == sweep.digest => {}
            Some(known) => *known = sweep,
            None => workloads.push(sweep),
        }
        WorkloadLog {
            log: self,
            position,
        }
    }

    /// The results, without the workloads that have not begun.
    pub fn into_results(self, unfinished: bool) -> Results {
        let mut results = into_inner(self.state).results;
        results.unfinished = unfinished;
        results
            .workloads
            .retain(|sweep| !sweep.instances.is_empty());
        results
    }
}

/// Times compare only within one suite, one release and one kind of machine.
fn check_resumable(earlier: &Results, own: &Results, path: &Path) -> Result<()> {
    let file = path.display();
    let advice = format!("leave out {} to start again", Setting::Resume);
    ensure!(
        earlier.suite == own.suite,
        "{file}: is of the suite `{}`; {advice}",
        earlier.suite
    );

    let is_same_release = earlier.versions.get("nerode") == own.versions.get("nerode");
    let is_same_machine = earlier.machines.is_empty()
        && earlier.machine.processor == own.machine.processor
        && earlier.machine.cores == own.machine.cores;
    ensure!(
        is_same_release && is_same_machine,
        "{file}: is from another machine or release; {advice}"
    );
    Ok(())
}

impl WorkloadLog<'_> {
    pub fn instance(self, size: usize) -> Option<Instance> {
        lock(&self.log.state).results.workloads[self.position]
            .instances
            .get(size)
            .cloned()
    }

    /// Whether [`Self::record`] would save the results.
    pub fn is_save_due(self) -> bool {
        self.log.file.is_some() && Instant::now() >= lock(&self.log.state).next_save
    }

    pub fn note_version(self, backend: &str, version: &str) {
        let results = &mut lock(&self.log.state).results;
        results.versions.insert(backend.into(), version.into());
        results.backends.insert(backend.into(), version.into());
    }

    /// Sets the instance of a size, drops those of larger sizes, and saves the results if that is
    /// due. `jobs` is the most jobs that have run at once.
    pub fn record(self, size: usize, instance: Instance, jobs: usize) -> Result<()> {
        let mut state = lock(&self.log.state);
        state.results.jobs = state.results.jobs.max(jobs);
        let instances = &mut state.results.workloads[self.position].instances;
        instances.truncate(size);
        instances.push(instance);

        let started = Instant::now();
        if let Some(path) = &self.log.file
            && started >= state.next_save
        {
            let mut file = Destination::file(path)?;
            file.write_all(&serde_json::to_vec(&state.results)?)?;
            file.commit()?;
            let wait = WAIT_PER_SAVE_TIME * started.elapsed();
            state.next_save = Instant::now() + wait.min(LONGEST_WAIT);
        }
        Ok(())
    }
}
