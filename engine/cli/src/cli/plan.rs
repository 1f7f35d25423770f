//! The plan of a deduplication in steps: its arguments, and its input cut into shards. It is the
//! first file in the shared folder, and tells whether the others are of the same job.

use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result, bail, ensure};
use nerode_formats::{Destination, FileId, Input};
use serde::{Deserialize, Serialize};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    pub version: String,
    /// What relative paths start from.
    pub directory: PathBuf,
    /// The arguments that decide the results.
    pub arguments: Vec<String>,
    /// The plugins and the symbol table.
    pub helpers: Vec<Stamp>,
    pub partitions: usize,
    pub known_shards: usize,
    pub shards: Vec<Shard>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub enum Shard {
    Inputs(Vec<Input>, Vec<Stamp>),
    Generated(Range<u64>),
}

/// A file's length and time of change, by which it is known to be the same.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Stamp(PathBuf, u64, SystemTime);

impl Stamp {
    pub fn of(path: &Path) -> Result<Self> {
        let stamp =
            path.metadata().and_then(|metadata| Ok(Self(path.into(), metadata.len(), metadata.modified()?)));
        stamp.with_context(|| format!("{}: cannot be read", path.display()))
    }

    pub fn check(&self) -> Result<()> {
        ensure!(
            Self::of(&self.0)? == *self,
            "{}: has changed since the plan was made; start again in an empty folder",
            self.0.display()
        );
        Ok(())
    }
}

/// The inputs that some paths stand for, in about so many shards.
pub fn shards(paths: &[PathBuf], outputs: &[FileId], count: usize) -> Result<Vec<Shard>> {
    let stamp = |input: &Input| match input {
        Input::File { path, size: Some(_), .. } | Input::Blocks(path, ..) | Input::Part(path, ..) => {
            Stamp::of(path).map(Some)
        }
        Input::Stdin | Input::File { .. } => bail!(
            "steps need files that every machine can read, and not a pipe; for generated automata use --generate"
        ),
        _ => Ok(None),
    };
    let shard = |inputs: Vec<Input>| {
        let stamps = inputs.iter().filter_map(|input| stamp(input).transpose()).collect::<Result<_>>()?;
        Ok(Shard::Inputs(inputs, stamps))
    };
    let mut inputs = nerode_formats::list(paths);
    nerode_formats::leave_out(outputs, &mut inputs);
    nerode_formats::shards(inputs, count).into_iter().map(shard).collect()
}

impl Plan {
    pub fn load(folder: &Path) -> Result<Self> {
        let path = folder.join("plan.json");
        let bytes = std::fs::read(&path)
            .with_context(|| format!("{}: cannot be read; run `nerode step plan` first", path.display()))?;
        let plan: Option<Self> = serde_json::from_slice(&bytes).ok();
        plan.filter(|plan| plan.version == env!("CARGO_PKG_VERSION")).with_context(|| {
            format!(
                "{}: is no plan of this release; finish it with the one that made it, or use an empty folder",
                path.display()
            )
        })
    }

    /// Writes the plan into a folder that is empty, or accepts one that has the same plan.
    pub fn settle(&self, folder: &Path) -> Result<()> {
        std::fs::create_dir_all(folder).with_context(|| format!("cannot write {}", folder.display()))?;
        if folder.join("plan.json").exists() {
            let earlier = Self::load(folder)?;
            let what = if earlier.arguments == self.arguments { "inputs" } else { "options" };
            ensure!(
                earlier == *self,
                "{}: was left by a run with different {what} ({}); delete it, or use another folder",
                folder.display(),
                earlier.arguments.join(" ")
            );
            return Ok(());
        }
        let is_unfinished = |entry: &std::fs::DirEntry| nerode_formats::is_unfinished(&entry.path());
        ensure!(
            folder.read_dir()?.flatten().all(|entry| is_unfinished(&entry)),
            "{}: is not empty and has no plan; use another folder",
            folder.display()
        );
        let mut file = Destination::file(folder.join("plan.json"))?;
        file.write_all(&serde_json::to_vec(self)?)?;
        Ok(file.commit()?)
    }
}
