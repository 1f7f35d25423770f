use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use nerode_automata::Limits;
use nerode_batch::{DedupPlan, DedupRequest, Engine, Monitor};
use nerode_formats::Problem;
use serde_json::json;

use super::dedup::{self, Job, Resources};
use super::generate::RecipeFlags;
use super::step_bench::BenchStep;
use crate::cli::console::Console;
use crate::cli::flags::{self, ReadFlags, number};
use crate::cli::status::Status;
use crate::cli::text::print;

/// Deduplicate or run an experiment in separate steps, for the machines of a cluster. A step that failed can be run again
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  nerode step plan work --generate 'exhaustive --states 4' --shards 2 --partitions 1
  nerode step map work 0
  nerode step map work 1
  nerode step reduce work 0
  nerode step gather work")]
pub struct Step {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Cut the input into shards, or check that the folder is of the same job. Prints the steps still to do
    #[command(
        after_help = "Example:\n  nerode step plan work automata/ -o distinct.nrd --shards 8"
    )]
    Plan {
        /// The shared folder
        folder: PathBuf,
        #[command(flatten)]
        order: Box<Order>,
    },
    /// Minimize one shard, and send its languages to partitions
    #[command(after_help = "Example:\n  nerode step map work 0 --threads 1")]
    Map {
        /// The shared folder
        folder: PathBuf,
        /// From 0
        shard: usize,
        #[command(flatten)]
        resources: Resources,
    },
    /// Find the distinct languages of one partition, once every shard is mapped
    #[command(after_help = "Example:\n  nerode step reduce work 0 --memory 2G")]
    Reduce {
        /// The shared folder
        folder: PathBuf,
        /// From 0
        partition: usize,
        #[command(flatten)]
        resources: Resources,
    },
    /// Write the results, once every partition is reduced
    #[command(after_help = "Example:\n  nerode step gather work --json")]
    Gather {
        /// The shared folder
        folder: PathBuf,
        /// Print the counts as one JSON object
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        resources: Resources,
    },
    /// The steps of an experiment
    #[command(
        subcommand,
        after_help = "\
Example:
  nerode step bench plan work --workload chain
  nerode step bench measure work 0
  nerode step bench gather work"
    )]
    Bench(BenchStep),
}

#[derive(clap::Args)]
struct Order {
    /// A file, a folder or re:PATTERN, which every machine must find under the same path
    #[arg(value_name = "INPUT", required_unless_present = "generate")]
    inputs: Vec<PathBuf>,
    /// Take the automata of `nerode generate` with these arguments, which each machine makes itself
    #[arg(long, value_name = "ARGUMENTS", conflicts_with_all = ["inputs", "symbols"])]
    generate: Option<String>,
    /// About how many parts the input is cut into
    #[arg(long, value_name = "N", default_value_t = 64, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    shards: u32,
    /// How many parts the languages are divided into, up to 256
    #[arg(long, value_name = "N", default_value_t = 32, value_parser = clap::value_parser!(u16).range(1..=DedupPlan::MAX_PARTITIONS as i64))]
    partitions: u16,
    /// The most states that a construction may create
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_states, value_parser = number::<usize>)]
    max_states: usize,
    /// The most time for each automaton or pair [default: none]
    #[arg(long, value_name = "SECONDS", value_parser = flags::seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    job: Job,
    #[command(flatten)]
    read: ReadFlags,
}

impl Order {
    fn request(&self) -> Result<DedupRequest> {
        let mut request = self.job.request(&self.inputs, &self.read)?;
        if let Some(text) = &self.generate {
            let words = shlex::split(text).context("--generate has a quote that is not closed")?;
            request.generated = Some(flags::parse::<RecipeFlags>("--generate", &words)?.recipe());
        }
        request.max_states = self.max_states;
        request.timeout = self.timeout;
        Ok(request)
    }
}

/// A plan and an engine for its step, with this process in the directory in which it was made.
fn resume(
    folder: &Path,
    resources: &Resources,
    console: &Arc<Console>,
) -> Result<(DedupPlan, Engine)> {
    let plan = DedupPlan::open(folder)?;
    let engine = resources.engine(console)?;
    std::env::set_current_dir(plan.directory()).with_context(|| {
        format!(
            "{}: every machine needs this folder",
            plan.directory().display()
        )
    })?;
    Ok((plan, engine))
}

/// Leaves the problems of a shard for `gather` to report, once and in order.
struct Warnings(Arc<Console>);

impl Monitor for Warnings {
    fn progress(&self, automata: u64, done: u64, total: u64) {
        self.0.progress(automata, done, total);
    }

    fn slow(&self, automata: &[(String, Duration)]) {
        self.0.slow(automata);
    }

    fn passed_over(&self, entry: &Problem) {
        self.0.passed_over(entry);
    }

    fn warning(&self, problem: &Problem) {
        self.0.warning(problem);
    }
}

impl Step {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        match self.action {
            Action::Plan { folder, order } => {
                let plan = DedupPlan::create(
                    &folder,
                    &order.request()?,
                    order.shards as usize,
                    order.partitions.into(),
                )?;
                print(json!({
                    "shards": plan.shards(),
                    "partitions": plan.partitions(),
                    "map": plan.unmapped(),
                    "reduce": plan.unreduced(),
                }))?;
            }
            Action::Map {
                folder,
                shard,
                resources,
            } => {
                let (plan, engine) = resume(&folder, &resources, console)?;
                plan.map(
                    &engine.with_monitor(Arc::new(Warnings(console.clone()))),
                    shard,
                )?;
            }
            Action::Reduce {
                folder,
                partition,
                resources,
            } => {
                let (plan, engine) = resume(&folder, &resources, console)?;
                plan.reduce(&engine, partition)?;
            }
            Action::Gather {
                folder,
                json,
                resources,
            } => {
                let (plan, engine) = resume(&folder, &resources, console)?;
                let mut request = plan.request().clone();
                request.prints_json |= json;
                dedup::on_stdout(&request, request.prints_json)?;
                return dedup::conclude(
                    &request,
                    plan.gather_and_warn(&engine, console.writer_warnings()),
                    console,
                );
            }
            Action::Bench(step) => return step.run(console),
        }
        Ok(Status::Done)
    }
}
