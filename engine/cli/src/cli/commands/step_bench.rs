use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use nerode_bench::Plan;
use serde_json::json;

use super::bench::{MeasureFlags, ReportFlags};
use crate::cli::console::Console;
use crate::cli::process::own_command;
use crate::cli::status::Status;
use crate::cli::text::print;

#[derive(clap::Subcommand)]
pub enum BenchStep {
    /// Cut a suite into parts, and print the parts still to do. If the folder has a plan already,
    /// check that it is for the same experiment
    #[command(after_help = "Example:\n  nerode step bench plan work hard --data corpora/ -o today")]
    Plan {
        /// The working folder, which all machines share
        folder: PathBuf,
        /// The most parts that a workload is cut into. Only one that is measured input by input can
        /// be cut
        #[arg(
            long,
            value_name = "N",
            default_value_t = 64,
            value_parser = clap::value_parser!(u32).range(1..=1_000_000)
        )]
        parts: u32,
        #[command(flatten)]
        measuring: Box<MeasureFlags>,
    },
    /// Run all backends on the inputs of one part
    #[command(after_help = "Example:\n  nerode step bench measure work 0")]
    Measure {
        /// The working folder, which all machines share
        folder: PathBuf,
        /// The number of the part, from 0
        part: usize,
    },
    /// Write the report, once every part is measured
    #[command(after_help = "Example:\n  nerode step bench gather work --baseline yesterday")]
    Gather {
        /// The working folder, which all machines share
        folder: PathBuf,
        #[command(flatten)]
        reporting: ReportFlags,
    },
}

impl BenchStep {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        match self {
            Self::Plan {
                folder,
                parts,
                measuring,
            } => {
                let experiment = measuring.experiment()?;
                let suite = measuring.suite()?;
                let plan = Plan::create(&folder, &experiment, &suite, parts as usize)?;
                print(json!({ "parts": plan.parts(), "measure": plan.missing() }))?;
            }
            Self::Measure { folder, part } => {
                let progress = |done, total, what: &str| console.step(done, total, what);
                Plan::open(&folder)?.measure(part, &own_command()?, progress)?;
            }
            Self::Gather { folder, reporting } => {
                let baseline = reporting.baseline()?;
                let plan = Plan::open(&folder)?;
                let results = plan.gather()?;
                return reporting.show(&results, baseline.as_ref(), plan.output(), console);
            }
        }
        Ok(Status::Done)
    }
}
