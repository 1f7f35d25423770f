//! The results of a run while they grow. They are saved as it goes, so that it can be resumed.

use std::io::Write;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use nerode_automata::Setting;
use nerode_formats::Destination;

use crate::results::{Instance, Results, Sweep};

/// Saving takes at most about one part in so many of the time.
const THRIFT: u32 = 50;

/// All jobs write to it.
pub struct Log {
    /// Without one, nothing is saved.
    file: Option<PathBuf>,
    state: Mutex<State>,
}

struct State {
    results: Results,
    due: Instant,
}

/// The place of one workload in a log.
#[derive(Clone, Copy)]
pub struct WorkloadLog<'a> {
    log: &'a Log,
    position: usize,
}

impl Log {
    pub fn new(heading: Results, file: Option<PathBuf>) -> Self {
        let results = Results {
            unfinished: true,
            ..heading
        };
        Self {
            file,
            state: State {
                results,
                due: Instant::now(),
            }
            .into(),
        }
    }

    /// Takes over what an earlier run has measured of the workloads that the suite still has.
    pub fn resume(&self, is_in_suite: impl Fn(&str) -> bool) -> Result<()> {
        let Some(path) = &self.file else {
            return Ok(());
        };
        let file = path.display();
        ensure!(
            path.exists(),
            "{file}: is not there, so there is no run to resume"
        );
        let earlier = Results::load(path)?;
        let own = &mut self.lock().results;
        let advice = format!(
            "leave out {resume} to start again",
            resume = Setting::Resume
        );
        ensure!(
            earlier.suite == own.suite,
            "{file}: is of the suite `{}`; {advice}",
            earlier.suite
        );
        let setting = |results: &Results| {
            (
                results.versions.get("nerode").cloned(),
                results.machine.processor.clone(),
                results.machine.cores,
            )
        };
        let is_same_setting = setting(&earlier) == setting(own) && earlier.machines.is_empty();
        ensure!(
            is_same_setting,
            "{file}: is from another machine or release; {advice}"
        );
        own.started = earlier.started;
        own.jobs = earlier.jobs;
        own.workloads = earlier.workloads;
        own.workloads.retain(|sweep| is_in_suite(&sweep.name));
        own.versions = earlier
            .versions
            .into_iter()
            .chain(std::mem::take(&mut own.versions))
            .collect();
        own.backends = earlier
            .backends
            .into_iter()
            .chain(std::mem::take(&mut own.backends))
            .collect();
        Ok(())
    }

    /// What was measured of a workload stays only if nothing about it has changed.
    pub fn page(&self, sweep: Sweep) -> WorkloadLog<'_> {
        let workloads = &mut self.lock().results.workloads;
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

    /// Without the workloads that have not begun.
    pub fn into_results(self) -> Results {
        let mut results = self
            .state
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
            .results;
        results
            .workloads
            .retain(|sweep| !sweep.instances.is_empty());
        results
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl WorkloadLog<'_> {
    pub fn instance(self, size: usize) -> Option<Instance> {
        self.log.lock().results.workloads[self.position]
            .instances
            .get(size)
            .cloned()
    }

    pub fn is_due(self) -> bool {
        self.log.file.is_some() && Instant::now() >= self.log.lock().due
    }

    pub fn note_version(self, backend: &str, version: &str) {
        let results = &mut self.log.lock().results;
        results.versions.insert(backend.into(), version.into());
        results.backends.insert(backend.into(), version.into());
    }

    /// Sets the instance of a size, which is the last so far. So many jobs have run at once.
    pub fn put(self, size: usize, instance: Instance, jobs: usize) -> Result<()> {
        let mut state = self.log.lock();
        state.results.jobs = state.results.jobs.max(jobs);
        let instances = &mut state.results.workloads[self.position].instances;
        instances.truncate(size);
        instances.push(instance);
        let started = Instant::now();
        if let Some(path) = self.log.file.as_ref().filter(|_| started >= state.due) {
            let mut file = Destination::file(path)?;
            file.write_all(&serde_json::to_vec(&state.results)?)?;
            file.commit()?;
            state.due = Instant::now() + (THRIFT * started.elapsed()).min(Duration::from_secs(60));
        }
        Ok(())
    }
}
