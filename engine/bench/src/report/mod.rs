//! Everything that is drawn from saved results.

mod analysis;
mod corpus;
mod figures;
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

pub(crate) use self::figures::{counted, size};
pub use self::prose::preamble;
pub use self::tables::{Table, summaries};
use crate::Results;
use crate::error::{Error, classify};

/// What a report has beside its plots. The saved results come first.
pub(crate) const FILES: [&str; 6] = [
    "results.json",
    "results.csv",
    "inputs.csv",
    "tables.tex",
    "overview.svg",
    "report.html",
];

/// Writes the results, their tables, the plots and the page into a folder, and returns the path of the page.
pub fn write(results: &Results, baseline: Option<&Results>, folder: &Path) -> Result<PathBuf> {
    let save = |name: &str, bytes: &[u8]| {
        let mut file = Destination::file(folder.join(name))?;
        file.write_all(bytes)?;
        file.commit()
    };
    std::fs::create_dir_all(folder.join("plots"))
        .with_context(|| format!("cannot write {}", folder.display()))?;
    let [saved, cells, inputs, typeset, picture, report] = FILES;
    save(saved, &serde_json::to_vec(results)?)?;
    save(cells, &spreadsheet::cells(results)?)?;
    save(inputs, &spreadsheet::inputs(results)?)?;
    save(typeset, latex::document(results, baseline).as_bytes())?;
    let overview = plots::overview(results);
    save(picture, overview.as_bytes())?;
    let plots: Vec<_> = results
        .workloads
        .iter()
        .map(|sweep| plots::draw(results, sweep))
        .try_collect()?;
    for ((sweep, plots), number) in results.workloads.iter().zip(&plots).zip(1..) {
        let words = sweep
            .name
            .split(|c: char| !c.is_ascii_alphanumeric())
            .filter(|word| !word.is_empty());
        let name = words
            .take(8)
            .map(|word| format!("{word:.20}-"))
            .join("")
            .to_lowercase();
        plots.iter().try_for_each(|plot| {
            save(
                &format!("plots/{number}-{name}{}.svg", plot.kind),
                plot.svg.as_bytes(),
            )
        })?;
    }
    save(
        report,
        page::write(results, baseline, &overview, &plots).as_bytes(),
    )?;
    Ok(folder.join(report))
}

impl Results {
    /// Writes the report into a folder, and returns the path of its page.
    pub fn write_report(&self, folder: &Path) -> Result<PathBuf, Error> {
        classify(Error::Report, write(self, None, folder))
    }
}
