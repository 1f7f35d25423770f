//! An experiment in parts that share nothing but a folder, for running on many machines.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use nerode_batch::{Generator, plan_file};
use nerode_formats::{Destination, Input};
use serde::{Deserialize, Serialize};

use super::case::cases;
use super::gather::{Measured, gathered};
use super::instance;
use super::resolved::ResolvedSuite;
use super::setting::Experiment;
use crate::error::{Error, classify};
use crate::job::Job;
use crate::results::{Entrant, Results};
use crate::suite::{Share, Suite, Workload};

/// An experiment cut into parts, which any scheduler can have measured in any order.
///
/// A part is a workload, or some inputs of one that goes input by input. So all backends of one input
/// run on one machine. Each part leaves one file in the plan's folder, whole or not at all.
#[derive(Clone, Debug)]
pub struct Plan {
    folder: PathBuf,
    saved: Saved,
}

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
    /// Cuts each workload into up to so many parts, and writes the plan into a folder. That must be empty,
    /// or have the same plan. Every machine must find the folder, the inputs and the backends under the same paths.
    pub fn create(
        folder: &Path,
        experiment: &Experiment,
        suite: &Suite,
        parts: usize,
    ) -> Result<Self, Error> {
        classify(Error::Plan, Self::cut(folder, experiment, suite, parts))
    }

    fn cut(folder: &Path, experiment: &Experiment, suite: &Suite, parts: usize) -> Result<Self> {
        let here = std::env::current_dir()?;
        let experiment = Experiment {
            plugins: experiment
                .plugins
                .iter()
                .map(|library| here.join(library))
                .collect(),
            peers: here.join(&experiment.peers),
            data: Some(here.join(experiment.data.as_ref().unwrap_or(&suite.folder))),
            output: here.join(&experiment.output),
            ..experiment.clone()
        };
        let is_within = nerode_formats::resolved(&experiment.output)
            .starts_with(nerode_formats::resolved(folder));
        ensure!(
            !is_within,
            "{}: is in the folder of the steps, which is theirs alone",
            experiment.output.display()
        );
        let resolved = ResolvedSuite::new(&experiment, suite)?;
        experiment.prepare_output(suite)?;
        let mut cut = Vec::new();
        for (number, workload, entrants) in resolved.workloads() {
            let shares = shares(&resolved, workload, entrants, parts.max(1))?;
            cut.extend(shares.into_iter().map(|share| Part {
                workload: number,
                share,
            }));
        }
        ensure!(!cut.is_empty(), "no workload has any of these backends");
        let digests = (0..suite.workloads.len())
            .map(|number| resolved.digest(number))
            .collect();
        let saved = Saved {
            suite: suite.clone(),
            digests,
            parts: cut,
            experiment,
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

    /// Measures a part, unless that has been done. `executable` is as in an [`Experiment`], and `progress` as in [`Experiment::run`].
    pub fn measure(
        &self,
        part: usize,
        executable: &[PathBuf],
        progress: impl Fn(usize, usize, &str) + Sync,
    ) -> Result<(), Error> {
        classify(Error::Run, self.run_part(part, executable, progress))
    }

    fn run_part(
        &self,
        part: usize,
        executable: &[PathBuf],
        progress: impl Fn(usize, usize, &str) + Sync,
    ) -> Result<()> {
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
            "workload `{}`: its files or its backends are not those of the plan; start again in an empty folder",
            suite.workloads[*workload].name
        );
        let began = SystemTime::now();
        let results = resolved.run_part(
            *workload,
            share.as_ref().map(|share| (part, share)),
            &progress,
        )?;
        ensure!(!results.unfinished, "part {part} was interrupted");
        let mut file = Destination::file(self.file(part))?;
        file.write_all(&serde_json::to_vec(&Measured {
            results,
            began,
            ended: SystemTime::now(),
        })?)?;
        Ok(file.commit()?)
    }

    /// The results of the whole, once every part has been measured.
    pub fn gather(&self) -> Result<Results, Error> {
        classify(Error::Plan, self.join_parts())
    }

    fn join_parts(&self) -> Result<Results> {
        let load = |number: usize| {
            let path = self.file(number);
            ensure!(
                path.exists(),
                "{} is not there; measure part {number} first",
                path.display()
            );
            let read = || anyhow::Ok(serde_json::from_slice(&std::fs::read(&path)?)?);
            let measured = read().with_context(|| {
                format!(
                    "{} is damaged; delete it, and measure it again",
                    path.display()
                )
            })?;
            Ok((self.saved.parts[number].share.as_ref(), measured))
        };
        gathered((0..self.parts()).map(load).try_collect()?)
    }
}

/// A workload stays whole if a size depends on how the smaller one went, or if some cell runs over all inputs.
fn shares(
    resolved: &ResolvedSuite,
    workload: &Workload,
    entrants: &[Entrant],
    most: usize,
) -> Result<Vec<Option<Share>>> {
    let [input] = &workload.inputs[..] else {
        return Ok(vec![None]);
    };
    let backends = &resolved.backends;
    let is_stepwise =
        |entrant| backends.of(entrant).is_absent || backends.takes_single_inputs(workload, entrant);
    let is_there = input
        .files
        .iter()
        .all(|file| resolved.data.join(file).exists());
    if !(is_there && backends.goes_by_input(workload, entrants) && entrants.iter().all(is_stepwise))
    {
        return Ok(vec![None]);
    }
    let order = instance::order(workload, input, resolved.data, Path::new(""));
    let width = if workload.job.task().takes_pairs() {
        2
    } else {
        1
    };
    let count = if let Some(recipe) = &input.recipe {
        let automata = Generator::new(recipe)?.count();
        if workload.job == Job::Emptiness {
            1
        } else {
            automata.div_ceil(width) as usize
        }
    } else {
        // A part that has files of its own need not read the others. A pair can span two.
        let inputs = order.inputs();
        let files = inputs
            .iter()
            .filter(|input| matches!(input, Input::File { .. }))
            .count();
        let count = || cases(workload.job, order.source(), order.limits()).count();
        let count = if files >= most && width == 1 {
            files
        } else {
            count()
        };
        if width == 1 && count <= files && files > 1 {
            return Ok(ranges(inputs.len(), most)
                .map(|range| Some(Share::Files(inputs[range].into())))
                .collect());
        }
        count
    };
    Ok(if count < 2 {
        vec![None]
    } else {
        ranges(count, most)
            .map(|range| Some(Share::Cases(range)))
            .collect()
    })
}

/// Up to so many ranges of about one length, which cover `0..count`.
fn ranges(count: usize, most: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    let parts = count.min(most);
    (0..parts).map(move |part| part * count / parts..(part + 1) * count / parts)
}
