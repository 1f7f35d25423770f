//! Putting the results of an experiment's parts together.

use std::time::SystemTime;

use anyhow::{Context, Result};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::outcome::Status;
use crate::results::{Instance, Machine, Results};
use crate::suite::Share;

/// The content of a part's file. The results have only the part's workload.
#[derive(Serialize, Deserialize)]
pub struct Measured {
    pub results: Results,
    pub began: SystemTime,
    pub ended: SystemTime,
}

/// Joins the results of all parts. They are in the order of the plan, each with its share of its
/// workload.
pub fn gathered(parts: Vec<(Option<&Share>, Measured)>) -> Result<Results> {
    let earliest = parts
        .iter()
        .map(|(_, part)| part)
        .min_by_key(|part| part.began)
        .context("the plan has no part")?;
    let mut whole = Results {
        workloads: Vec::new(),
        jobs: most_at_once(&parts),
        ..earliest.results.clone()
    };

    // The positions of the workloads that were cut into shares. Each of them has one instance.
    let mut cut_workloads = Vec::new();
    for (share, Measured { results, .. }) in parts {
        let machine = position_or_push(&mut whole.machines, results.machine);
        whole.versions.extend(results.versions);
        whole.backends.extend(results.backends);

        for mut sweep in results.workloads {
            for instance in &mut sweep.instances {
                instance.machine = Some(machine);
                instance.machines = vec![machine; instance.names.len()];
            }
            if let Some(share) = share
                && let Some(last) = whole.workloads.last_mut()
                && last.name == sweep.name
            {
                last.instances[0].append(sweep.instances.swap_remove(0), share);
                continue;
            }
            if share.is_some() {
                cut_workloads.push(whole.workloads.len());
            }
            whole.workloads.push(sweep);
        }
    }

    for position in cut_workloads {
        whole.workloads[position].instances[0].finish_joined();
    }
    Ok(whole)
}

fn position_or_push(machines: &mut Vec<Machine>, machine: Machine) -> usize {
    if let Some(position) = machines.iter().position(|known| *known == machine) {
        return position;
    }
    machines.push(machine);
    machines.len() - 1
}

/// The most parts that ran at one time on one machine. Only the times of one host are compared,
/// since they come from one clock.
fn most_at_once(parts: &[(Option<&Share>, Measured)]) -> usize {
    let by_host = parts
        .iter()
        .map(|(_, part)| part)
        .into_group_map_by(|part| &part.results.machine.host);

    let mut most = 1;
    for parts in by_host.into_values() {
        let changes = parts
            .iter()
            .flat_map(|part| [(part.began, 1), (part.ended, -1)]);
        let mut running = 0isize;
        for (_, change) in changes.sorted() {
            running += change;
            most = most.max(running);
        }
    }
    most as usize
}

impl Instance {
    /// Sets the totals once all shares have been appended, unless the input could not be prepared.
    fn finish_joined(&mut self) {
        if !self.cells.is_empty() {
            let ran = self
                .cells
                .iter()
                .positions(|cell| cell.status != Status::Absent)
                .collect_vec();
            self.finish(&ran);
        }
    }

    /// Adds the rows of a later share. A share whose input could not be prepared has no cells, and
    /// the first such share stands for the whole.
    fn append(&mut self, later: Self, share: &Share) {
        if self.cells.is_empty() {
            return;
        }
        if later.cells.is_empty() {
            *self = later;
            return;
        }

        // A share of the files has read only its own. A share of the cases has read the whole
        // input, so its shape is not added.
        if let Share::Files(_) = share {
            self.input.automata += later.input.automata;
            self.input.states += later.input.states;
            self.input.passed_over += later.input.passed_over;
            self.input.read_seconds += later.input.read_seconds;
            self.input.decode_seconds += later.input.decode_seconds;
        }

        if self.machine != later.machine {
            self.machine = None;
        }
        self.names.extend(later.names);
        self.machines.extend(later.machines);
        self.left_out.extend(later.left_out);

        for (cell, later) in self.cells.iter_mut().zip(later.cells) {
            if later.status.is_fault() && later.status > cell.status {
                cell.status = later.status;
                cell.detail = later.detail;
                cell.counterexample = later.counterexample;
            }
            cell.typical.peak_bytes = cell.typical.peak_bytes.max(later.typical.peak_bytes);
            cell.typical.inputs.extend(later.typical.inputs);
        }
    }
}
