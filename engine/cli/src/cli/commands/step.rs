use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use nerode_automata::Limits;
use nerode_batch::{Engine, Monitor, Steps};
use nerode_bench::Generator;
use nerode_formats::{FileId, Problem, Source, resolved};
use serde_json::json;

use super::dedup::{Job, Resources};
use super::generate::RecipeFlags;
use crate::cli::console::{Console, print};
use crate::cli::flags::{self, ReadFlags, number};
use crate::cli::plan::{self, Plan, Shard, Stamp};
use crate::cli::status::Status;

/// Deduplicate in separate steps, for the machines of a cluster. A step that failed can be run again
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
    #[command(after_help = "Example:\n  nerode step plan work automata/ -o distinct.nrd --shards 8")]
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
    #[arg(long, value_name = "N", default_value_t = 32, value_parser = clap::value_parser!(u16).range(1..=Steps::MAX_PARTITIONS as i64))]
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

/// The arguments of `plan` again, as the later steps read them from the folder.
#[derive(clap::Args)]
struct Planned {
    _folder: PathBuf,
    #[command(flatten)]
    order: Order,
}

impl Order {
    fn generator(&self) -> Result<Option<Generator>> {
        let Some(text) = &self.generate else { return Ok(None) };
        let words = shlex::split(text).context("--generate has a quote that is not closed")?;
        flags::parse::<RecipeFlags>("--generate", &words)?.generator().map(Some)
    }

    fn steps(&self, folder: &Path, plan: &Plan) -> Result<Steps> {
        let encoder = self
            .job
            .output
            .is_given()
            .then(|| self.job.output.encoder(self.read.regex_syntax))
            .transpose()?;
        let Plan { partitions, known_shards, .. } = *plan;
        Ok(Steps {
            folder: folder.into(),
            shards: plan.shards.len(),
            known_shards,
            partitions,
            keep: self.job.keep()?,
            encoder,
            has_classes: self.job.classes.is_some(),
        })
    }

    fn plan(&self, folder: &Path, console: &Arc<Console>) -> Result<()> {
        if let Some(file) = self.job.files().find(|file| resolved(file).starts_with(resolved(folder))) {
            bail!(
                "{}: is in the folder of the steps, which is theirs alone; write to another place",
                file.display()
            );
        }
        self.job.backend.backend()?;
        let outputs: Vec<FileId> = self.job.files().filter_map(|path| FileId::at(path)).collect();
        let mut shards = plan::shards(&self.job.against, &outputs, self.shards as usize)?;
        let known_shards = shards.len();
        match self.generator()?.map(|generator| generator.count()) {
            Some(count) => {
                let share = count.div_ceil(self.shards.into()).max(1);
                shards.extend(
                    (0..count.div_ceil(share))
                        .map(|shard| Shard::Generated(shard * share..count.min((shard + 1) * share))),
                );
            }
            None => shards.extend(plan::shards(&self.inputs, &outputs, self.shards as usize)?),
        }
        let arguments: Option<Vec<String>> = std::env::args_os()
            .skip_while(|word| word != "plan")
            .skip(1)
            .map(|word| word.into_string().ok())
            .collect();
        let mut arguments = arguments.context("the arguments of a plan must be UTF-8")?;
        arguments.retain(|word| !["-q", "--quiet", "-v", "-vv", "--verbose"].contains(&word.as_str()));
        let helpers = self
            .job
            .backend
            .plugins
            .libraries
            .iter()
            .chain(self.read.symbol_table.as_ref().map(|(path, _)| path));
        let plan = Plan {
            version: env!("CARGO_PKG_VERSION").into(),
            directory: std::env::current_dir()?,
            arguments,
            helpers: helpers.map(|path| Stamp::of(path)).collect::<Result<_>>()?,
            partitions: self.partitions.into(),
            known_shards,
            shards,
        };
        let steps = self.steps(folder, &plan)?;
        steps.check_outputs(
            self.job.source(&self.inputs, &self.read)?,
            self.job.options(&self.read, console)?,
        )?;
        plan.settle(folder)?;
        let maps: Vec<usize> = (0..steps.shards).filter(|&shard| !steps.mapped(shard).exists()).collect();
        let reduces: Vec<usize> =
            (0..steps.partitions).filter(|&partition| !steps.reduced(partition).exists()).collect();
        Ok(print(
            json!({ "shards": steps.shards, "partitions": steps.partitions, "map": maps, "reduce": reduces }),
        )?)
    }
}

/// A planned job, with this process in the directory in which it was planned.
fn resume(
    folder: &Path,
    resources: &Resources,
    console: &Arc<Console>,
) -> Result<(Plan, Order, Steps, Engine)> {
    let (plan, folder, engine) =
        (Plan::load(folder)?, std::path::absolute(folder)?, resources.engine(console)?);
    std::env::set_current_dir(&plan.directory)
        .with_context(|| format!("{}: every machine needs this folder", plan.directory.display()))?;
    let order = flags::parse::<Planned>("plan", &plan.arguments)?.order;
    let (steps, limits) =
        (order.steps(&folder, &plan)?, resources.engine.limits.limits().with_max_states(order.max_states));
    let limits = order.timeout.map_or(limits, |timeout| limits.with_timeout(timeout));
    Ok((plan, order, steps, engine.with_limits(limits)))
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
            Action::Plan { folder, order } => order.plan(&folder, console)?,
            Action::Map { folder, shard, resources } => {
                let (mut plan, order, steps, engine) = resume(&folder, &resources, console)?;
                ensure!(
                    shard < steps.shards,
                    "there is no shard {shard}; the plan has {}, from 0",
                    steps.shards
                );
                plan.helpers.iter().try_for_each(Stamp::check)?;
                let source = match plan.shards.swap_remove(shard) {
                    Shard::Generated(range) => {
                        order.generator()?.context("the plan has no generator")?.slice(range)
                    }
                    Shard::Inputs(inputs, stamps) => {
                        stamps.iter().try_for_each(Stamp::check)?;
                        Source::of_inputs(
                            || inputs,
                            &if shard < steps.known_shards {
                                order.job.known_options(&order.read)
                            } else {
                                order.job.read_options(&order.read)?
                            },
                        )
                    }
                };
                steps.map(
                    &engine.with_monitor(Arc::new(Warnings(console.clone()))),
                    shard,
                    source,
                    &order.job.backend.backend()?,
                )?;
            }
            Action::Reduce { folder, partition, resources } => {
                let (_, order, steps, engine) = resume(&folder, &resources, console)?;
                ensure!(
                    partition < steps.partitions,
                    "there is no partition {partition}; the plan has {}, from 0",
                    steps.partitions
                );
                steps.reduce(&engine, partition, &order.job.backend.backend()?)?;
            }
            Action::Gather { folder, json, resources } => {
                let (_, mut order, steps, engine) = resume(&folder, &resources, console)?;
                order.job.json |= json;
                let inputs = order.job.source(&order.inputs, &order.read)?;
                let options = order.job.options(&order.read, console)?;
                return order.job.conclude(steps.gather(&engine, inputs, options), console);
            }
        }
        Ok(Status::Done)
    }
}
