//! An experiment in parts that share nothing but a folder, for running on many machines.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result, ensure};
use nerode_batch::{Generator, plan_file};
use nerode_formats::{Destination, Input};
use serde::{Deserialize, Serialize};

use super::case::cases;
use super::gather::{Measured, gathered};
use super::resolved::ResolvedSuite;
use super::setting::Experiment;
use super::suite_run::{self, PartShare, Progress};
use crate::cell::Order;
use crate::error::{Error, classify};
use crate::job::Job;
use crate::results::{Entrant, Results};
use crate::suite::{Share, Suite, Workload};

/// An experiment cut into parts, which any scheduler can have measured in any order.
///
/// A part is a workload, or some inputs of one that goes input by input. So all backends of one
/// input run on one machine. Each part leaves one file in the plan's folder, whole or not at all.
#[derive(Clone, Debug)]
pub struct Plan {
    folder: PathBuf,
    saved: Saved,
}

/// The content of a plan's file.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Saved {
    /// With absolute paths.
    experiment: Experiment,
    suite: Suite,
    /// For each workload, the digest of its files and of those of its backends.
    digests: Vec<String>,
    parts: Vec<Part>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Part {
    workload: usize,
    /// Without one it is the whole workload.
    share: Option<Share>,
}

impl Plan {
    /// Cuts each workload into up to so many parts, and writes the plan into a folder. That must be
    /// empty, or have the same plan. Every machine must find the folder, the inputs and the
    /// backends under the same paths.
    pub fn create(
        folder: &Path,
        experiment: &Experiment,
        suite: &Suite,
        parts: usize,
    ) -> Result<Self, Error> {
        classify(Error::Plan, Self::cut(folder, experiment, suite, parts))
    }

    fn cut(
        folder: &Path,
        experiment: &Experiment,
        suite: &Suite,
        max_parts: usize,
    ) -> Result<Self> {
        let experiment = with_absolute_paths(experiment, suite)?;
        let output = nerode_formats::resolved(&experiment.output);
        ensure!(
            !output.starts_with(nerode_formats::resolved(folder)),
            "{}: is in the folder of the steps, which is theirs alone",
            experiment.output.display()
        );
        let resolved = ResolvedSuite::new(&experiment, suite)?;
        experiment.prepare_output(suite)?;

        let mut parts = Vec::new();
        for (number, workload) in resolved.workloads() {
            let entrants = resolved.entrants(number);
            let part = |share| Part {
                workload: number,
                share,
            };
            match shares(&resolved, workload, entrants, max_parts.max(1))? {
                Some(shares) => parts.extend(shares.into_iter().map(Some).map(part)),
                None => parts.push(part(None)),
            }
        }
        ensure!(!parts.is_empty(), "no workload has any of these backends");

        let digests = (0..suite.workloads.len())
            .map(|number| resolved.digest(number))
            .collect();
        let saved = Saved {
            experiment,
            suite: suite.clone(),
            digests,
            parts,
        };
        plan_file::settle(folder, &saved, &["experiment", "suite"])?;
        Ok(Self {
            folder: folder.into(),
            saved,
        })
    }

    /// The plan that is in a folder.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        let saved = plan_file::load(folder).map_err(|error| Error::Plan(error.to_string()))?;
        Ok(Self {
            folder: folder.into(),
            saved,
        })
    }

    /// The number of parts.
    pub fn parts(&self) -> usize {
        self.saved.parts.len()
    }

    /// The parts that have not been measured, from 0.
    pub fn missing(&self) -> Vec<usize> {
        (0..self.parts())
            .filter(|&part| !self.file(part).exists())
            .collect()
    }

    /// The folder for the report.
    pub fn output(&self) -> &Path {
        &self.saved.experiment.output
    }

    fn file(&self, part: usize) -> PathBuf {
        self.folder.join(format!("part-{part}.json"))
    }

    /// Measures a part, unless that has been done. `executable` is as in an [`Experiment`], and
    /// `progress` as in [`Experiment::run`].
    pub fn measure(
        &self,
        part: usize,
        executable: &[PathBuf],
        progress: impl Fn(usize, usize, &str) + Sync,
    ) -> Result<(), Error> {
        classify(Error::Run, self.run_part(part, executable, &progress))
    }

    fn run_part(&self, part: usize, executable: &[PathBuf], progress: Progress) -> Result<()> {
        let Saved {
            experiment,
            suite,
            digests,
            parts,
        } = &self.saved;
        let Part { workload, share } = parts.get(part).with_context(|| {
            format!(
                "there is no part {part}; the plan has {}, from 0",
                parts.len()
            )
        })?;
        if self.file(part).exists() {
            return Ok(());
        }

        let experiment = Experiment {
            executable: executable.into(),
            ..experiment.clone()
        };
        let resolved = ResolvedSuite::new(&experiment, suite)?;
        ensure!(
            resolved.digest(*workload) == digests[*workload],
            "workload `{}`: its files or its backends are not those of the plan; start \
             again in an empty folder",
            suite.workloads[*workload].name
        );

        let began = SystemTime::now();
        let share = share.as_ref().map(|share| PartShare { part, share });
        let results = suite_run::measure_part(&resolved, *workload, share, progress)?;
        ensure!(!results.unfinished, "part {part} was interrupted");

        let mut file = Destination::file(self.file(part))?;
        let measured = Measured {
            results,
            began,
            ended: SystemTime::now(),
        };
        file.write_all(&serde_json::to_vec(&measured)?)?;
        Ok(file.commit()?)
    }

    /// The results of the whole, once every part has been measured.
    pub fn gather(&self) -> Result<Results, Error> {
        classify(Error::Plan, self.join_parts())
    }

    fn join_parts(&self) -> Result<Results> {
        let mut parts = Vec::new();
        for (number, part) in self.saved.parts.iter().enumerate() {
            parts.push((part.share.as_ref(), self.load_part(number)?));
        }
        gathered(parts)
    }

    fn load_part(&self, number: usize) -> Result<Measured> {
        let path = self.file(number);
        let file = path.display();
        ensure!(
            path.exists(),
            "{file} is not there; measure part {number} first"
        );

        let read = || anyhow::Ok(serde_json::from_slice(&std::fs::read(&path)?)?);
        read().with_context(|| format!("{file} is damaged; delete it, and measure it again"))
    }
}

/// The parts of a plan may be measured from any working directory.
fn with_absolute_paths(experiment: &Experiment, suite: &Suite) -> Result<Experiment> {
    let here = std::env::current_dir()?;
    let plugins = experiment.plugins.iter().map(|library| here.join(library));
    Ok(Experiment {
        plugins: plugins.collect(),
        peers: here.join(&experiment.peers),
        data: Some(here.join(experiment.data_folder(suite))),
        output: here.join(&experiment.output),
        ..experiment.clone()
    })
}

/// Cuts a workload into up to `most` shares, or returns `None` if it stays whole.
fn shares(
    resolved: &ResolvedSuite,
    workload: &Workload,
    entrants: &[Entrant],
    most: usize,
) -> Result<Option<Vec<Share>>> {
    if !can_be_cut(resolved, workload, entrants) {
        return Ok(None);
    }
    let input = &workload.inputs[0];
    let Some(recipe) = &input.recipe else {
        let order = Order::new(workload, input, resolved.data, Path::new(""));
        return Ok(shares_of_files(&order, most));
    };

    let automata = Generator::new(recipe)?.count();
    let count = match workload.job {
        // All the generated automata are one input.
        Job::Emptiness => 1,
        job => automata.div_ceil(job.automata_per_input() as u64) as usize,
    };
    Ok(shares_of_cases(count, most))
}

/// A workload with several sizes stays whole, since each size depends on how the smaller one went.
/// So does one in which some cell runs over all inputs, or whose files are missing.
fn can_be_cut(resolved: &ResolvedSuite, workload: &Workload, entrants: &[Entrant]) -> bool {
    let [input] = &workload.inputs[..] else {
        return false;
    };
    let backends = &resolved.backends;
    let is_there = |file| resolved.data.join(file).exists();
    let needs_no_whole_run = |entrant| {
        backends.provider(entrant).is_absent || backends.takes_single_inputs(workload, entrant)
    };
    input.files.iter().all(is_there)
        && backends.goes_by_input(workload, entrants)
        && entrants.iter().all(needs_no_whole_run)
}

/// Cuts between files where it can, since a part with files of its own need not read the others. It
/// cuts between cases if the files are too few for the parts and hold several cases each, and
/// always for pairs, which can span two files.
fn shares_of_files(order: &Order, most: usize) -> Option<Vec<Share>> {
    let inputs = order.inputs();
    let files = inputs
        .iter()
        .filter(|input| matches!(input, Input::File { .. }))
        .count();
    let takes_pairs = order.task.task().takes_pairs();
    // With a file for each part, the cases need not be read to be counted.
    let count = if files >= most && !takes_pairs {
        files
    } else {
        cases(order.task, order.source(), order.limits()).count()
    };

    if takes_pairs || count > files || files <= 1 {
        return shares_of_cases(count, most);
    }
    let shares = ranges(inputs.len(), most).map(|range| Share::Files(inputs[range].into()));
    Some(shares.collect())
}

fn shares_of_cases(count: usize, most: usize) -> Option<Vec<Share>> {
    (count > 1).then(|| ranges(count, most).map(Share::Cases).collect())
}

/// Up to `most` ranges of about equal length, which cover `0..count`.
fn ranges(count: usize, most: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    let parts = count.min(most);
    (0..parts).map(move |part| part * count / parts..(part + 1) * count / parts)
}
