use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use nerode_automata::Limits;
use nerode_batch::{DedupPlan, DedupRequest, Engine, Monitor};
use nerode_formats::Problem;
use serde_json::json;

use super::dedup::{self, JobFlags, ResourceFlags};
use super::generate::RecipeFlags;
use super::step_bench::BenchStep;
use crate::cli::console::Console;
use crate::cli::flags::{self, ReadFlags, number};
use crate::cli::status::Status;
use crate::cli::text::print;

/// Deduplicate or run an experiment in separate steps, for the machines of a cluster. A step that
/// failed can be run again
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
    /// Cut the input into shards, and print the steps still to do. If the folder has a plan
    /// already, check that it is for the same job
    #[command(
        after_help = "Example:\n  nerode step plan work automata/ -o distinct.nrd --shards 8"
    )]
    Plan {
        /// The working folder, which all machines share
        folder: PathBuf,
        #[command(flatten)]
        flags: Box<PlanFlags>,
    },
    /// Find the languages of one shard, and divide them among the partitions
    #[command(after_help = "Example:\n  nerode step map work 0 --threads 1")]
    Map {
        /// The working folder, which all machines share
        folder: PathBuf,
        /// The number of the shard, from 0
        shard: usize,
        #[command(flatten)]
        resources: ResourceFlags,
    },
    /// Find the distinct languages of one partition, once every shard is mapped
    #[command(after_help = "Example:\n  nerode step reduce work 0 --memory 2G")]
    Reduce {
        /// The working folder, which all machines share
        folder: PathBuf,
        /// The number of the partition, from 0
        partition: usize,
        #[command(flatten)]
        resources: ResourceFlags,
    },
    /// Write the results, once every partition is reduced
    #[command(after_help = "Example:\n  nerode step gather work --json")]
    Gather {
        /// The working folder, which all machines share
        folder: PathBuf,
        /// Print the counts as one JSON object
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        resources: ResourceFlags,
    },
    /// Run `nerode bench` in separate steps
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
struct PlanFlags {
    /// A file, a folder or re:PATTERN, which every machine must find under the same path
    #[arg(value_name = "INPUT", required_unless_present = "generate")]
    inputs: Vec<PathBuf>,
    /// Take the automata of `nerode generate` with these arguments as the input. Each machine
    /// generates its own shards
    #[arg(long, value_name = "ARGUMENTS", conflicts_with_all = ["inputs", "symbols"])]
    generate: Option<String>,
    /// About how many shards the input is cut into. Each takes one map step
    #[arg(
        long,
        value_name = "N",
        default_value_t = 64,
        value_parser = clap::value_parser!(u32).range(1..=1_000_000)
    )]
    shards: u32,
    /// How many partitions the languages are divided into, up to 256. Each takes one reduce step
    #[arg(
        long,
        value_name = "N",
        default_value_t = 32,
        value_parser = clap::value_parser!(u16).range(1..=DedupPlan::MAX_PARTITIONS as i64)
    )]
    partitions: u16,
    /// The most states that a construction may create
    #[arg(
        long,
        value_name = "N",
        default_value_t = Limits::default().max_states,
        value_parser = number::<usize>
    )]
    max_states: usize,
    /// The most time for each automaton or pair [default: none]
    #[arg(long, value_name = "SECONDS", value_parser = flags::seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    job: JobFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl PlanFlags {
    /// Makes the plan or checks the one that is there, and prints the steps still to do.
    fn create_plan(&self, folder: &Path) -> Result<Status> {
        let request = self.request()?;
        let plan = DedupPlan::create(
            folder,
            &request,
            self.shards as usize,
            self.partitions.into(),
        )?;
        print(json!({
            "shards": plan.shards(),
            "partitions": plan.partitions(),
            "map": plan.unmapped(),
            "reduce": plan.unreduced(),
        }))?;
        Ok(Status::Done)
    }

    fn request(&self) -> Result<DedupRequest> {
        let mut request = self.job.request(&self.inputs, &self.read)?;
        if let Some(text) = &self.generate {
            let words = shlex::split(text).context("--generate has a quote that is not closed")?;
            let recipe_flags: RecipeFlags = flags::parse("--generate", &words)?;
            request.generated = Some(recipe_flags.recipe());
        }
        request.max_states = self.max_states;
        request.timeout = self.timeout;
        Ok(request)
    }
}

/// Opens a plan, and makes the engine for one of its steps. It also moves this process to the
/// directory in which the plan was made, since the paths of the plan are relative to that.
fn open_plan(
    folder: &Path,
    resources: &ResourceFlags,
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

/// The console of a `map` step. It prints no failures, since `gather` reports them, once and in
/// order.
struct MapMonitor {
    console: Arc<Console>,
}

impl Monitor for MapMonitor {
    fn progress(&self, automata: u64, done: u64, total: u64) {
        self.console.progress(automata, done, total);
    }

    fn slow(&self, automata: &[(String, Duration)]) {
        self.console.slow(automata);
    }

    fn passed_over(&self, entry: &Problem) {
        self.console.passed_over(entry);
    }

    fn warning(&self, problem: &Problem) {
        self.console.warning(problem);
    }
}

impl Step {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        match self.action {
            Action::Plan { folder, flags } => flags.create_plan(&folder),
            Action::Map {
                folder,
                shard,
                resources,
            } => {
                let (plan, engine) = open_plan(&folder, &resources, console)?;
                let monitor = Arc::new(MapMonitor {
                    console: console.clone(),
                });
                plan.map(&engine.with_monitor(monitor), shard)?;
                Ok(Status::Done)
            }
            Action::Reduce {
                folder,
                partition,
                resources,
            } => {
                let (plan, engine) = open_plan(&folder, &resources, console)?;
                plan.reduce(&engine, partition)?;
                Ok(Status::Done)
            }
            Action::Gather {
                folder,
                json,
                resources,
            } => {
                let (plan, engine) = open_plan(&folder, &resources, console)?;
                gather(&plan, &engine, json, console)
            }
            Action::Bench(step) => step.run(console),
        }
    }
}

fn gather(plan: &DedupPlan, engine: &Engine, json: bool, console: &Arc<Console>) -> Result<Status> {
    let mut request = plan.request().clone();
    request.prints_json |= json;
    // The plan may have given standard output to another result already.
    dedup::claims_stdout(&request, request.prints_json)?;

    let outcome = plan.gather_and_warn(engine, console.writer_warnings());
    dedup::conclude(&request, outcome, console)
}
