//! The plan of a deduplication in steps: its request, and its input cut into shards.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use nerode_automata::Setting;
use nerode_formats::{FileId, Input, Source, is_stdout, resolved};
use serde::{Deserialize, Serialize};

use super::options::Deduplication;
use super::request::DedupRequest;
use super::steps::Steps;
use crate::plan_file::{self, path_error};
use crate::{Engine, Generator};

/// A deduplication in steps that share nothing but a folder, which any scheduler can run.
///
/// Every shard is [mapped](Self::map), then every partition [reduced](Self::reduce), and then the
/// results are [gathered](Self::gather). Each of the first two writes one file, whole or not at
/// all, and does nothing if that is there. The results are the same bytes as those of
/// [`Engine::dedup`].
#[derive(Debug)]
pub struct DedupPlan {
    saved: Saved,
    steps: Steps,
}

#[derive(Debug, Serialize, Deserialize)]
struct Saved {
    /// What relative paths start from.
    directory: PathBuf,
    request: DedupRequest,
    partitions: usize,
    /// The plugins and the symbol table.
    helpers: Vec<Stamp>,
    known_shards: usize,
    shards: Vec<Shard>,
}

impl Saved {
    /// Cuts the known languages and the input into about `count` shards each. The files `outputs`
    /// are left out of both.
    fn new(
        request: &DedupRequest,
        outputs: &[FileId],
        count: usize,
        partitions: usize,
    ) -> io::Result<Self> {
        let mut shards = shards_of_files(&request.against, outputs, count)?;
        let known_shards = shards.len();
        match generator(request)? {
            Some(generator) => shards.extend(shards_of_count(generator.count(), count)),
            None => shards.extend(shards_of_files(&request.inputs, outputs, count)?),
        }

        let plugins = request.plugins.iter().map(PathBuf::as_path);
        let symbol_table = request.reading.symbol_table.as_ref();
        let helpers = plugins.chain(symbol_table.map(|table| table.path()));
        let reading = nerode_formats::with_shared_names(&request.inputs, &request.reading, outputs);
        Ok(Self {
            directory: std::env::current_dir()?,
            request: DedupRequest {
                reading,
                ..request.clone()
            },
            partitions,
            helpers: helpers.map(Stamp::of).collect::<io::Result<_>>()?,
            known_shards,
            shards,
        })
    }
}

#[derive(Debug, Serialize, Deserialize)]
enum Shard {
    Inputs(Vec<Input>, Vec<Stamp>),
    Generated(Range<u64>),
}

/// A file's path, length and time of change, by which it is known to be the same. It is a tuple
/// because plans store it as an array.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Stamp(PathBuf, u64, SystemTime);

impl Stamp {
    fn of(path: &Path) -> io::Result<Self> {
        let stamp = path
            .metadata()
            .and_then(|metadata| Ok(Self(path.into(), metadata.len(), metadata.modified()?)));
        stamp.map_err(|error| path_error(path, format!("cannot be read: {error}")))
    }

    fn check(&self) -> io::Result<()> {
        let Self(path, ..) = self;
        if Self::of(path)? != *self {
            return Err(path_error(
                path,
                "has changed since the plan was made; start again in an empty folder",
            ));
        }
        Ok(())
    }
}

impl DedupPlan {
    /// The most partitions. One that does not fit in memory spills, as any run does.
    pub const MAX_PARTITIONS: usize = super::numbering::scatter::MAX_PARTITIONS;

    /// Cuts the input into about `shards` shards, and writes the plan into a folder. That must be
    /// empty, or have the same plan. Every machine must find the folder and the request's files
    /// under the same paths.
    pub fn create(
        folder: &Path,
        request: &DedupRequest,
        shards: usize,
        partitions: usize,
    ) -> io::Result<Self> {
        if !(1..=Self::MAX_PARTITIONS).contains(&partitions) {
            return Err(io::Error::other(format!(
                "the partitions must be from 1 to {}",
                Self::MAX_PARTITIONS
            )));
        }
        let files = || request.outputs().filter(|path| !is_stdout(path));
        if let Some(file) = files().find(|file| resolved(file).starts_with(resolved(folder))) {
            return Err(path_error(
                file,
                "is in the folder of the steps, which is theirs alone; write to another place",
            ));
        }
        // An unknown backend is refused here, and not by every step.
        request.backend()?;

        let outputs: Vec<FileId> = files().filter_map(|path| FileId::at(path)).collect();
        let saved = Saved::new(request, &outputs, shards, partitions)?;
        let plan = Self::of(folder, saved)?;
        plan.steps
            .check_outputs(request.source(), request.options(|_| ())?)?;
        plan_file::settle(folder, &plan.saved, &["request", "partitions"])?;
        Ok(plan)
    }

    /// The plan that is in a folder.
    pub fn open(folder: &Path) -> io::Result<Self> {
        Self::of(folder, plan_file::load(folder)?)
    }

    fn of(folder: &Path, saved: Saved) -> io::Result<Self> {
        let steps = Steps {
            folder: std::path::absolute(folder)?,
            shards: saved.shards.len(),
            known_shards: saved.known_shards,
            partitions: saved.partitions,
            keep: saved.request.keep,
            encoder: saved.request.encoder(),
            has_classes: saved.request.classes.is_some(),
        };
        Ok(Self { saved, steps })
    }

    /// What it is to do.
    pub fn request(&self) -> &DedupRequest {
        &self.saved.request
    }

    /// The current directory in which it was made. Each step must run there, since inputs keep
    /// their relative names.
    pub fn directory(&self) -> &Path {
        &self.saved.directory
    }

    /// The number of shards.
    pub fn shards(&self) -> usize {
        self.steps.shards
    }

    /// The number of partitions.
    pub fn partitions(&self) -> usize {
        self.steps.partitions
    }

    /// The shards that have not been mapped, from 0.
    pub fn unmapped(&self) -> Vec<usize> {
        (0..self.shards())
            .filter(|&shard| !self.steps.mapped(shard).exists())
            .collect()
    }

    /// The partitions that have not been reduced, from 0.
    pub fn unreduced(&self) -> Vec<usize> {
        (0..self.partitions())
            .filter(|&partition| !self.steps.reduced(partition).exists())
            .collect()
    }

    /// Minimizes one shard, and sends its languages to partitions. Problems with its automata are
    /// kept for `gather`.
    pub fn map(&self, engine: &Engine, shard: usize) -> io::Result<()> {
        let engine = self.engine(engine)?;
        let request = self.request();
        self.saved.helpers.iter().try_for_each(Stamp::check)?;
        let Some(content) = self.saved.shards.get(shard) else {
            return Err(no_such("shard", shard, self.shards()));
        };

        let source = match content {
            Shard::Generated(range) => generator(request)?
                .ok_or_else(|| io::Error::other("the plan has no generator"))?
                .slice(range.clone()),
            Shard::Inputs(inputs, stamps) => {
                stamps.iter().try_for_each(Stamp::check)?;
                let reading = if shard < self.saved.known_shards {
                    &request.reading_known
                } else {
                    &request.reading
                };
                let inputs = inputs.clone();
                Source::of_inputs(|| inputs, reading)
            }
        };
        self.steps.map(&engine, shard, source, &request.backend()?)
    }

    /// Finds the distinct languages of one partition, once every shard is mapped.
    pub fn reduce(&self, engine: &Engine, partition: usize) -> io::Result<()> {
        if partition >= self.partitions() {
            return Err(no_such("partition", partition, self.partitions()));
        }
        self.steps
            .reduce(&self.engine(engine)?, partition, &self.request().backend()?)
    }

    /// Adds up the counts, reports the problems and writes the outputs, once every partition is
    /// reduced.
    pub fn gather(&self, engine: &Engine) -> io::Result<Deduplication> {
        self.gather_and_warn(engine, |_| ())
    }

    /// `warn` hears where another tool would misread the output.
    #[doc(hidden)]
    pub fn gather_and_warn(
        &self,
        engine: &Engine,
        warn: impl FnMut(&str) + Send + 'static,
    ) -> io::Result<Deduplication> {
        let engine = self.engine(engine)?;
        self.steps.gather(
            &engine,
            self.request().source(),
            self.request().options(warn)?,
        )
    }

    /// A step's engine, with the limits that all steps must agree on.
    fn engine(&self, own: &Engine) -> io::Result<Engine> {
        if resolved(self.directory()) != resolved(&std::env::current_dir()?) {
            return Err(path_error(
                self.directory(),
                "the steps of this plan must run in this directory",
            ));
        }

        let request = self.request();
        let mut limits = own.limits.with_max_states(request.max_states);
        if let Some(timeout) = request.timeout {
            limits = limits.with_timeout(timeout);
        }
        Ok(own.clone().with_limits(limits))
    }
}

fn no_such(kind: &str, number: usize, count: usize) -> io::Error {
    io::Error::other(format!(
        "there is no {kind} {number}; the plan has {count}, from 0"
    ))
}

fn generator(request: &DedupRequest) -> io::Result<Option<Generator>> {
    request
        .generated
        .as_ref()
        .map(Generator::new)
        .transpose()
        .map_err(io::Error::other)
}

fn shards_of_count(automata: u64, count: usize) -> impl Iterator<Item = Shard> {
    let share = automata.div_ceil(count.max(1) as u64).max(1);
    (0..automata.div_ceil(share))
        .map(move |shard| Shard::Generated(shard * share..automata.min((shard + 1) * share)))
}

/// The inputs that some paths stand for, in about `count` shards.
fn shards_of_files(paths: &[PathBuf], outputs: &[FileId], count: usize) -> io::Result<Vec<Shard>> {
    let stamp = |input: &Input| match input {
        Input::File {
            path,
            size: Some(_),
            ..
        }
        | Input::Blocks(path, ..)
        | Input::Part(path, ..) => Some(Stamp::of(path)),
        Input::Stdin | Input::File { .. } => Some(Err(io::Error::other(format!(
            "steps need files that every machine can read, and not a pipe; \
             for generated automata use {generate}",
            generate = Setting::Generated
        )))),
        _ => None,
    };
    let shard = |inputs: Vec<Input>| {
        let stamps = inputs.iter().filter_map(stamp).collect::<io::Result<_>>()?;
        Ok(Shard::Inputs(inputs, stamps))
    };
    let mut inputs = nerode_formats::list(paths);
    nerode_formats::leave_out(outputs, &mut inputs);
    nerode_formats::shards(inputs, count)
        .into_iter()
        .map(shard)
        .collect()
}
