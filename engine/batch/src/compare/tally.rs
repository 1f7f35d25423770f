//! Adding up laps.

use std::time::Duration;

use nerode_automata::{Automaton, Backend, Refusal};

use super::Mistake;
use super::race::Lap;

/// How one backend did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Standing {
    /// The backend's name.
    pub name: String,
    /// The inputs that it answered rightly.
    pub solved: u64,
    /// The inputs that it answered, and for which checking the answer met a limit.
    pub unverified: u64,
    /// The inputs that it refused.
    pub skipped: u64,
    /// The inputs that it answered wrongly.
    pub wrong: u64,
    /// The time of its right answers.
    pub time: Duration,
    /// Its time over the leader's, on the inputs that both solved. The leader is the fastest of
    /// those that solved the most. A backend that was ever wrong has no ratio.
    pub ratio: Option<f64>,
    /// The first input that it refused, and why.
    pub first_skip: Option<(String, Refusal)>,
    /// The first input that it answered wrongly.
    pub first_mistake: Option<Mistake>,
}

#[derive(Debug, Default)]
pub struct Tally {
    pub disagreements: u64,
    standings: Vec<Standing>,
    /// For backends a and b, a's time on the inputs that both solved.
    shared: Vec<Duration>,
}

impl Tally {
    pub fn new(backends: usize) -> Self {
        Self {
            disagreements: 0,
            standings: vec![Standing::default(); backends],
            shared: vec![Duration::ZERO; backends * backends],
        }
    }

    pub fn add(
        &mut self,
        laps: Vec<Lap>,
        name: impl Fn() -> String,
        input: impl Fn() -> Vec<Automaton>,
    ) {
        self.disagreements += u64::from(laps.iter().any(|lap| matches!(lap, Lap::Wrong(_))));
        for (lap, row) in laps.iter().zip(self.shared.chunks_mut(laps.len().max(1))) {
            if let Lap::Right(time) = lap {
                row.iter_mut()
                    .zip(&laps)
                    .filter(|(_, other)| matches!(other, Lap::Right(_)))
                    .for_each(|(sum, _)| *sum += *time);
            }
        }
        for (lap, standing) in laps.into_iter().zip(&mut self.standings) {
            match lap {
                Lap::Right(time) => {
                    (standing.solved, standing.time) = (standing.solved + 1, standing.time + time)
                }
                Lap::Unverified => standing.unverified += 1,
                Lap::Skipped(refusal) => {
                    standing.skipped += 1;
                    standing.first_skip.get_or_insert_with(|| (name(), refusal));
                }
                Lap::Wrong(flaw) => {
                    standing.wrong += 1;
                    standing.first_mistake.get_or_insert_with(|| Mistake {
                        name: name(),
                        input: input(),
                        flaw,
                    });
                }
            }
        }
    }

    /// Adds the tally of later inputs.
    pub fn merge(&mut self, later: Self) {
        self.disagreements += later.disagreements;
        self.shared
            .iter_mut()
            .zip(later.shared)
            .for_each(|(sum, time)| *sum += time);
        for (standing, later) in self.standings.iter_mut().zip(later.standings) {
            standing.solved += later.solved;
            standing.unverified += later.unverified;
            standing.skipped += later.skipped;
            standing.wrong += later.wrong;
            standing.time += later.time;
            standing.first_skip = standing.first_skip.take().or(later.first_skip);
            standing.first_mistake = standing.first_mistake.take().or(later.first_mistake);
        }
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.standings[..]) + size_of_val(&self.shared[..])
    }

    pub fn into_standings(mut self, backends: &[Backend]) -> Vec<Standing> {
        let count = backends.len();
        let right = (0..count).filter(|&index| self.standings[index].wrong == 0);
        let leader = right.min_by_key(|&index| {
            (
                std::cmp::Reverse(self.standings[index].solved),
                self.standings[index].time,
            )
        });
        for (index, (standing, backend)) in self.standings.iter_mut().zip(backends).enumerate() {
            standing.name = backend.name().into();
            let ratio = leader.map(|leader| {
                self.shared[index * count + leader]
                    .div_duration_f64(self.shared[leader * count + index])
            });
            standing.ratio = ratio.filter(|ratio| ratio.is_finite() && standing.wrong == 0);
        }
        self.standings
    }
}
