//! The results of a run while they grow. They are saved as it goes, so that it can be resumed.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use nerode_formats::Destination;

use crate::results::{Instance, Results, Sweep};

/// Saving takes at most about one part in so many of the time.
const THRIFT: u32 = 50;

pub struct Log {
    pub results: Results,
    file: PathBuf,
    /// Which workload is being measured.
    current: usize,
    due: Instant,
}

impl Log {
    pub fn new(results: Results, folder: &Path) -> Self {
        let results = Results { unfinished: true, ..results };
        Self { results, file: folder.join("results.json"), current: 0, due: Instant::now() }
    }

    /// Takes over what an earlier run in the same folder has measured of the workloads that the suite still has.
    pub fn resume(&mut self, is_in_suite: impl Fn(&str) -> bool) -> Result<()> {
        ensure!(self.file.exists(), "{}: is not there, so there is no run to resume", self.file.display());
        let (earlier, own, file) = (Results::load(&self.file)?, &mut self.results, self.file.display());
        let advice = "leave out --resume to start again";
        ensure!(earlier.suite == own.suite, "{file}: is of the suite `{}`; {advice}", earlier.suite);
        let setting = |results: &Results| {
            (
                results.versions.get("nerode").cloned(),
                results.machine.processor.clone(),
                results.machine.cores,
            )
        };
        ensure!(setting(&earlier) == setting(own), "{file}: is from another machine or release; {advice}");
        (own.started, own.workloads) = (earlier.started, earlier.workloads);
        own.workloads.retain(|sweep| is_in_suite(&sweep.name));
        own.versions = earlier.versions.into_iter().chain(std::mem::take(&mut own.versions)).collect();
        own.backends = earlier.backends.into_iter().chain(std::mem::take(&mut own.backends)).collect();
        Ok(())
    }

    /// Turns to a workload. What was measured of it stays only if nothing about it has changed.
    pub fn begin(&mut self, sweep: Sweep) {
        let workloads = &mut self.results.workloads;
        self.current = workloads.iter().position(|known| known.name == sweep.name).unwrap_or(workloads.len());
        match workloads.get_mut(self.current) {
            Some(known) if known.digest == sweep.digest => {}
            Some(known) => *known = sweep,
            None => workloads.push(sweep),
        }
    }

    pub fn instances(&self) -> &[Instance] {
        &self.results.workloads[self.current].instances
    }

    pub fn is_due(&self) -> bool {
        Instant::now() >= self.due
    }

    /// Sets the instance of a size, which is the last so far.
    pub fn put(&mut self, size: usize, instance: Instance) -> Result<()> {
        let instances = &mut self.results.workloads[self.current].instances;
        instances.truncate(size);
        instances.push(instance);
        if self.is_due() {
            let (started, mut file) = (Instant::now(), Destination::file(&self.file)?);
            file.write_all(&serde_json::to_vec(&self.results)?)?;
            file.commit()?;
            self.due = Instant::now() + (THRIFT * started.elapsed()).min(Duration::from_secs(60));
        }
        Ok(())
    }
}
