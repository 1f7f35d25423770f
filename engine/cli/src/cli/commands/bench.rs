use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use itertools::Itertools;
use nerode_bench::{Experiment, Results, Suite, report};

use crate::cli::console::{Console, print, printable, table};
use crate::cli::flags::PluginFlags;
use crate::cli::process::own_command;
use crate::cli::status::Status;

/// Run an experiment, and write its report
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nerode bench
  nerode bench --plugin mine.so --backends mine,hopcroft --workload chain
  nerode bench peers --data corpora/ -o today --baseline yesterday")]
pub struct Bench {
    /// A TOML file, or a built-in suite: default, families, peers, hard, boolean or patterns
    #[arg(default_value = "default")]
    suite: PathBuf,
    /// The folder for the results, the plots and report.html
    #[arg(short, long, value_name = "DIR", default_value = "nerode-report")]
    output: PathBuf,
    /// The folder that the suite's files are in [default: that of the suite]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Run only the workloads whose names contain this; may be given several times
    #[arg(long = "workload", value_name = "TEXT")]
    workloads: Vec<String>,
    /// Compare with a saved run: its folder, or its results.json
    #[arg(long, value_name = "RUN")]
    baseline: Option<PathBuf>,
    /// Measure nothing, and draw the report from this saved run
    #[arg(long, value_name = "RUN", conflicts_with_all = ["suite", "data", "workloads", "backends", "libraries"])]
    redraw: Option<PathBuf>,
    /// Go on with an interrupted run in the same folder. What it has measured is kept
    #[arg(long, conflicts_with = "redraw")]
    resume: bool,
    /// Print the results as JSON, and no tables
    #[arg(long)]
    json: bool,
    /// Run only these backends
    #[arg(long, alias = "backend", value_name = "A,B", value_delimiter = ',', help_heading = "Backends")]
    backends: Vec<String>,
    /// The folder in which `just peers` has set up the peers
    #[arg(long, value_name = "DIR", default_value = "target/peers", help_heading = "Backends")]
    peers: PathBuf,
    #[command(flatten)]
    plugins: PluginFlags,
}

impl Bench {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let baseline = self.baseline.as_deref().map(Results::load).transpose()?;
        let results = self.redraw.as_deref().map_or_else(|| self.measure(console), Results::load)?;
        console.finish();
        let page = report::write(&results, baseline.as_ref(), &self.output)?;
        if self.json {
            print(serde_json::to_string(&results)?)?;
        } else {
            print(printable(&report::preamble(&results).join("\n")))?;
            for summary in report::summaries(&results, baseline.as_ref()) {
                let rows = table(&summary.headings.iter().map(String::as_str).collect_vec(), summary.rows);
                print(printable(
                    &[String::new(), summary.title, rows].into_iter().chain(summary.notes).join("\n"),
                ))?;
            }
        }
        console.note(format_args!("\nThe report is {}", page.display()));
        if results.is_unfinished() && self.redraw.is_none() {
            console.note("The run was interrupted. To go on, give the same command with --resume.");
            return Ok(Status::Interrupted);
        }
        Ok(match (results.has_problems(), results.has_faults()) {
            (true, _) => Status::Trouble,
            (_, true) => Status::No,
            _ => Status::Done,
        })
    }

    fn measure(&self, console: &Console) -> Result<Results> {
        let mut suite = Suite::load(&self.suite)?;
        if !self.workloads.is_empty() {
            suite.select(&self.workloads)?;
        }
        // A folder that cannot be written should not be found out after the measuring.
        std::fs::create_dir_all(&self.output)
            .with_context(|| format!("cannot write {}", self.output.display()))?;
        let experiment = Experiment {
            executable: own_command()?,
            resume: self.resume,
            plugins: self.plugins.libraries.clone(),
            peers: self.peers.clone(),
            data: self.data.clone(),
            only: self.backends.clone(),
            output: self.output.clone(),
        };
        experiment.run(&suite, |done, total, what| console.step(done, total, what))
    }
}
