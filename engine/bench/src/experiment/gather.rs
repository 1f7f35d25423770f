//! Putting the results of an experiment's parts together.

use std::time::SystemTime;

use anyhow::{Context, Result};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::outcome::Status;
use crate::results::{Instance, Results};
use crate::suite::Share;

/// What one part leaves. The results have its workload alone.
#[derive(Serialize, Deserialize)]
pub struct Measured {
    pub results: Results,
    pub began: SystemTime,
    pub ended: SystemTime,
}

/// The parts are in the order of the plan, each with its share of the workload.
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
    let mut is_cut = Vec::new();
    for (share, Measured { results, .. }) in parts {
        let machine = whole
            .machines
            .iter()
            .position(|known| *known == results.machine)
            .unwrap_or_else(|| {
                whole.machines.push(results.machine.clone());
                whole.machines.len() - 1
            });
        whole.versions.extend(results.versions);
        whole.backends.extend(results.backends);
        for mut sweep in results.workloads {
            for instance in &mut sweep.instances {
                instance.machine = Some(machine);
                instance.machines = vec![machine; instance.names.len()];
            }
            match (
                whole
                    .workloads
                    .last_mut()
                    .filter(|last| last.name == sweep.name),
                share,
            ) {
                (Some(last), Some(share)) => {
                    last.instances[0].append(sweep.instances.swap_remove(0), share)
                }
                _ => {
                    whole.workloads.push(sweep);
                    is_cut.push(share.is_some());
                }
            }
        }
    }
    for (sweep, _) in whole
        .workloads
        .iter_mut()
        .zip(is_cut)
        .filter(|(_, is_cut)| *is_cut)
    {
        let instance = &mut sweep.instances[0];
        if !instance.cells.is_empty() {
            let ran = instance
                .cells
                .iter()
                .positions(|cell| cell.status != Status::Absent)
                .collect_vec();
            instance.conclude(&ran);
        }
    }
    Ok(whole)
}

/// The most parts that ran at one time on one machine. Its own clock has timed them all.
fn most_at_once(parts: &[(Option<&Share>, Measured)]) -> usize {
    let by_host = parts
        .iter()
        .map(|(_, part)| part)
        .into_group_map_by(|part| &part.results.machine.host);
    let of_host = |parts: Vec<&Measured>| {
        let changes = parts
            .iter()
            .flat_map(|part| [(part.began, 1), (part.ended, -1)])
            .sorted();
        let running = changes.scan(0isize, |running, (_, change)| {
            *running += change;
            Some(*running)
        });
        running.max().unwrap_or(1).max(1) as usize
    };
    by_host.into_values().map(of_host).max().unwrap_or(1)
}

impl Instance {
    /// Adds the rows of a later share. If either could not be prepared, the whole is like one that could not.
    fn append(&mut self, later: Self, share: &Share) {
        if self.cells.is_empty() {
            return;
        } else if later.cells.is_empty() {
            *self = later;
            return;
        }
        // A share of the cases has looked over the whole input.
        if let Share::Files(_) = share {
            self.input.automata += later.input.automata;
            self.input.states += later.input.states;
            self.input.passed_over += later.input.passed_over;
            self.input.read_seconds += later.input.read_seconds;
            self.input.decode_seconds += later.input.decode_seconds;
        }
        self.machine = self.machine.filter(|_| self.machine == later.machine);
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
