//! The first file in the shared folder of a run in steps. It tells whether the others are of the same job.

use std::io::{self, Write};
use std::path::Path;

use nerode_formats::Destination;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

const NAME: &str = "plan.json";
const RELEASE: &str = env!("CARGO_PKG_VERSION");

pub(crate) fn trouble(path: &Path, cause: impl std::fmt::Display) -> io::Error {
    io::Error::other(format!("{}: {cause}", path.display()))
}

fn saved(folder: &Path) -> io::Result<Value> {
    let path = folder.join(NAME);
    let bytes = std::fs::read(&path).map_err(|error| {
        trouble(
            &path,
            format!("cannot be read; make the plan first: {error}"),
        )
    })?;
    let mut file: Value = serde_json::from_slice(&bytes).unwrap_or_default();
    match (file["release"] == RELEASE, file.get_mut("plan")) {
        (true, Some(plan)) => Ok(plan.take()),
        _ => Err(trouble(
            &path,
            "is no plan of this release; finish it with the one that made it, or use an empty folder",
        )),
    }
}

/// The plan in a folder.
pub fn load<P: DeserializeOwned>(folder: &Path) -> io::Result<P> {
    let unfit = |error| {
        trouble(
            &folder.join(NAME),
            format!("is no plan for this step: {error}"),
        )
    };
    serde_json::from_value(saved(folder)?).map_err(unfit)
}

/// Writes a plan into a folder that is empty, or accepts one that has the same plan. `options` are the
/// fields of the plan that its user has chosen. The others come from the inputs.
pub fn settle(folder: &Path, plan: &impl Serialize, options: &[&str]) -> io::Result<()> {
    std::fs::create_dir_all(folder)
        .map_err(|error| trouble(folder, format!("cannot be written: {error}")))?;
    let plan = serde_json::to_value(plan)
        .map_err(|error| trouble(folder, format!("the plan cannot be saved: {error}")))?;
    if folder.join(NAME).exists() {
        let earlier = saved(folder)?;
        let what = if options.iter().all(|&field| earlier[field] == plan[field]) {
            "inputs"
        } else {
            "options"
        };
        let other = || {
            trouble(
                folder,
                format!(
                    "was left by a run with different {what}; delete it, or use another folder"
                ),
            )
        };
        return if earlier == plan {
            Ok(())
        } else {
            Err(other())
        };
    }
    if !folder
        .read_dir()?
        .flatten()
        .all(|entry| nerode_formats::is_unfinished(&entry.path()))
    {
        return Err(trouble(
            folder,
            "is not empty and has no plan; use another folder",
        ));
    }
    let mut file = Destination::file(folder.join(NAME))?;
    file.write_all(&serde_json::to_vec(
        &json!({ "release": RELEASE, "plan": plan }),
    )?)?;
    file.commit()
}
