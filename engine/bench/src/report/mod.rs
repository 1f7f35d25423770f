//! Everything that is drawn from saved results.

mod analysis;
mod corpus;
mod figures;
mod glossary;
mod growth;
mod latex;
mod page;
mod plots;
mod prose;
mod spreadsheet;
mod tables;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use itertools::Itertools;
use nerode_formats::Destination;

use self::figures::ascii_words;
pub(crate) use self::figures::{counted, size};
pub use self::prose::preamble;
pub use self::tables::{Table, summaries};
use crate::Results;
use crate::error::{Error, classify};

/// The files of a report beside its plots. The saved results come first.
pub(crate) const FILES: [&str; 6] = [
    "results.json",
    "results.csv",
    "inputs.csv",
    "tables.tex",
    "overview.svg",
    "report.html",
];

// These bound the length of a plot's file name, which is made from that of its workload.
const MAX_NAME_WORDS: usize = 8;
const MAX_WORD_LENGTH: usize = 20;

/// Writes the results, their tables, the plots and the page into a folder, and returns the path of
/// the page.
pub fn write(results: &Results, baseline: Option<&Results>, folder: &Path) -> Result<PathBuf> {
    let save = |name: &str, bytes: &[u8]| {
        let mut file = Destination::file(folder.join(name))?;
        file.write_all(bytes)?;
        file.commit()
    };
    std::fs::create_dir_all(folder.join("plots"))
        .with_context(|| format!("cannot write {}", folder.display()))?;

    let [
        results_json,
        results_csv,
        inputs_csv,
        tables_tex,
        overview_svg,
        report_html,
    ] = FILES;
    save(results_json, &serde_json::to_vec(results)?)?;
    save(results_csv, &spreadsheet::cells(results)?)?;
    save(inputs_csv, &spreadsheet::inputs(results)?)?;
    save(tables_tex, latex::document(results, baseline).as_bytes())?;
    let overview = plots::overview(results);
    save(overview_svg, overview.as_bytes())?;

    let plots: Vec<_> = results
        .workloads
        .iter()
        .map(|sweep| plots::draw(results, sweep))
        .try_collect()?;
    for ((sweep, plots), number) in results.workloads.iter().zip(&plots).zip(1..) {
        for plot in plots {
            save(
                &plot_file(number, &sweep.name, &plot.kind),
                plot.svg.as_bytes(),
            )?;
        }
    }

    let page = page::write(results, baseline, &overview, &plots);
    save(report_html, page.as_bytes())?;
    Ok(folder.join(report_html))
}

/// The path of a plot within the report, such as `plots/2-random-dfas-scaling.svg`.
fn plot_file(number: usize, workload: &str, kind: &str) -> String {
    let name = ascii_words(workload)
        .take(MAX_NAME_WORDS)
        .map(|word| format!("{word:.MAX_WORD_LENGTH$}-"))
        .join("")
        .to_lowercase();
    format!("plots/{number}-{name}{kind}.svg")
}

impl Results {
    /// Writes the report into a folder, and returns the path of its page.
    pub fn write_report(&self, folder: &Path) -> Result<PathBuf, Error> {
        classify(Error::Report, write(self, None, folder))
    }
}
