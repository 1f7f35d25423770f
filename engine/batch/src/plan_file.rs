//! The first file in the shared folder of a run in steps. It tells whether the others are of the
//! same job.

use std::io::{self, Write};
use std::path::Path;

use nerode_formats::Destination;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

const NAME: &str = "plan.json";
const RELEASE: &str = env!("CARGO_PKG_VERSION");

pub(crate) fn path_error(path: &Path, cause: impl std::fmt::Display) -> io::Error {
    io::Error::other(format!("{}: {cause}", path.display()))
}

/// The plan in a folder, as JSON.
fn read_plan(folder: &Path) -> io::Result<Value> {
    let path = folder.join(NAME);
    let bytes = std::fs::read(&path).map_err(|error| {
        let cause = format!("cannot be read; make the plan first: {error}");
        path_error(&path, cause)
    })?;

    let mut file: Value = serde_json::from_slice(&bytes).unwrap_or_default();
    if file["release"] == RELEASE
        && let Some(plan) = file.get_mut("plan")
    {
        return Ok(plan.take());
    }
    let cause = "is no plan of this release; finish it with the one that made it, \
                 or use an empty folder";
    Err(path_error(&path, cause))
}

/// The plan in a folder.
pub fn load<P: DeserializeOwned>(folder: &Path) -> io::Result<P> {
    serde_json::from_value(read_plan(folder)?).map_err(|error| {
        let cause = format!("is no plan for this step: {error}");
        path_error(&folder.join(NAME), cause)
    })
}

/// Writes a plan into a folder that is empty, or accepts one that has the same plan. `options` are
/// the fields of the plan that its user has chosen. The others come from the inputs.
pub fn settle(folder: &Path, plan: &impl Serialize, options: &[&str]) -> io::Result<()> {
    std::fs::create_dir_all(folder)
        .map_err(|error| path_error(folder, format!("cannot be written: {error}")))?;
    let plan = serde_json::to_value(plan)
        .map_err(|error| path_error(folder, format!("the plan cannot be saved: {error}")))?;

    if folder.join(NAME).exists() {
        require_same_plan(folder, &plan, options)
    } else {
        write_plan(folder, &plan)
    }
}

fn require_same_plan(folder: &Path, plan: &Value, options: &[&str]) -> io::Result<()> {
    let earlier = read_plan(folder)?;
    if earlier == *plan {
        return Ok(());
    }

    let has_same_options = options.iter().all(|&field| earlier[field] == plan[field]);
    let what = if has_same_options {
        "inputs"
    } else {
        "options"
    };
    let cause =
        format!("was left by a run with different {what}; delete it, or use another folder");
    Err(path_error(folder, cause))
}

/// The folder must be empty, except for unfinished files.
fn write_plan(folder: &Path, plan: &Value) -> io::Result<()> {
    let is_empty = folder
        .read_dir()?
        .flatten()
        .all(|entry| nerode_formats::is_unfinished(&entry.path()));
    if !is_empty {
        return Err(path_error(
            folder,
            "is not empty and has no plan; use another folder",
        ));
    }

    let mut file = Destination::file(folder.join(NAME))?;
    let content = json!({ "release": RELEASE, "plan": plan });
    file.write_all(&serde_json::to_vec(&content)?)?;
    file.commit()
}
