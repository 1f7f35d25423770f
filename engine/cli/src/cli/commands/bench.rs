use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use itertools::Itertools;
use nerode_bench::{Experiment, Results, Suite, report};

use crate::cli::console::Console;
use crate::cli::flags::PluginFlags;
use crate::cli::process::own_command;
use crate::cli::status::Status;
use crate::cli::text::{print, printable, table};

/// Measure backends on a suite of workloads, and write a report
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nerode bench
  nerode bench --plugin mine.so --backends mine,hopcroft --workload chain
  nerode bench hard --data corpora/ --jobs 4
  nerode bench peers --data corpora/ -o today --baseline yesterday")]
pub struct Bench {
    /// Measure N inputs or workloads at once, each on cores of its own
    #[arg(
        long,
        value_name = "N",
        default_value_t = 1,
        value_parser = clap::value_parser!(u16).range(1..)
    )]
    jobs: u16,
    /// Measure nothing, and draw the report from this saved run
    #[arg(
        long,
        value_name = "RUN",
        conflicts_with_all = ["suite", "data", "workloads", "backends", "libraries", "jobs"]
    )]
    redraw: Option<PathBuf>,
    /// Go on with an interrupted run in the same folder. What it has measured is kept
    #[arg(long, conflicts_with = "redraw")]
    resume: bool,
    #[command(flatten)]
    reporting: ReportFlags,
    #[command(flatten)]
    measuring: MeasureFlags,
}

/// What is measured.
#[derive(clap::Args)]
pub struct MeasureFlags {
    /// A TOML file, or a built-in suite: default, families, peers, hard, boolean or patterns
    #[arg(default_value = "default")]
    suite: PathBuf,
    /// The folder for the results, the plots and report.html
    #[arg(short, long, value_name = "DIR", default_value = "nerode-report")]
    output: PathBuf,
    /// The folder that the suite's files are in [default: the suite's own folder]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Run only the workloads whose names contain this; may be given several times
    #[arg(long = "workload", value_name = "TEXT")]
    workloads: Vec<String>,
    /// Run only these backends
    #[arg(
        long,
        alias = "backend",
        value_name = "A,B",
        value_delimiter = ',',
        help_heading = "Backends"
    )]
    backends: Vec<String>,
    /// The folder in which `just peers` has set up the peers: other tools to measure against
    #[arg(
        long,
        value_name = "DIR",
        default_value = "target/peers",
        help_heading = "Backends"
    )]
    peers: PathBuf,
    #[command(flatten)]
    plugins: PluginFlags,
}

/// How the results are shown.
#[derive(clap::Args)]
pub struct ReportFlags {
    /// Compare with a saved run: its folder, or its results.json
    #[arg(long, value_name = "RUN")]
    baseline: Option<PathBuf>,
    /// Print the results as JSON, and no tables
    #[arg(long)]
    json: bool,
}

impl Bench {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let baseline = self.reporting.baseline()?;
        let results = match &self.redraw {
            Some(saved) => Results::load(saved)?,
            None => self.measure(console)?,
        };

        let folder = &self.measuring.output;
        let status = self
            .reporting
            .show(&results, baseline.as_ref(), folder, console)?;
        if results.is_unfinished() && self.redraw.is_none() {
            console.note("The run was interrupted. To go on, give the same command with --resume.");
            return Ok(Status::Interrupted);
        }
        Ok(status)
    }

    fn measure(&self, console: &Console) -> Result<Results> {
        let suite = self.measuring.suite()?;
        let mut experiment = self.measuring.experiment()?;
        experiment.resume = self.resume;
        experiment.jobs = self.jobs.into();
        Ok(experiment.run(&suite, |done, total, what| console.step(done, total, what))?)
    }
}

impl MeasureFlags {
    pub fn suite(&self) -> Result<Suite> {
        let mut suite = Suite::load(&self.suite)?;
        if !self.workloads.is_empty() {
            suite.select(&self.workloads)?;
        }
        Ok(suite)
    }

    pub fn experiment(&self) -> Result<Experiment> {
        let mut experiment = Experiment::new(&self.output);
        experiment.executable = own_command()?;
        experiment.plugins = self.plugins.libraries.clone();
        experiment.peers = self.peers.clone();
        experiment.data = self.data.clone();
        experiment.only = self.backends.clone();
        Ok(experiment)
    }
}

impl ReportFlags {
    pub fn baseline(&self) -> Result<Option<Results>> {
        Ok(self.baseline.as_deref().map(Results::load).transpose()?)
    }

    /// Writes the report into a folder, and prints its tables.
    pub fn show(
        &self,
        results: &Results,
        baseline: Option<&Results>,
        folder: &Path,
        console: &Console,
    ) -> Result<Status> {
        console.finish();
        let page = report::write(results, baseline, folder)?;
        if self.json {
            print(serde_json::to_string(results)?)?;
        } else {
            print_tables(results, baseline)?;
        }
        console.note(format_args!("\nThe report is {}", page.display()));

        if results.has_problems() {
            return Ok(Status::Trouble);
        }
        Ok(Status::of_answer(!results.has_faults()))
    }
}

fn print_tables(results: &Results, baseline: Option<&Results>) -> Result<()> {
    print(printable(&report::preamble(results).join("\n")))?;
    for summary in report::summaries(results, baseline) {
        let headings = summary.headings.iter().map(String::as_str).collect_vec();
        let mut lines = vec![String::new(), summary.title, table(&headings, summary.rows)];
        lines.extend(summary.notes);
        print(printable(&lines.join("\n")))?;
    }
    Ok(())
}
