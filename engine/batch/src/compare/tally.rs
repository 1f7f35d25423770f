//! Adding up how each backend did over many inputs.

use std::cmp::Reverse;
use std::time::Duration;

use nerode_automata::{Automaton, Backend, Refusal};

use super::mistake::Mistake;
use super::race::Grade;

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
    /// A square matrix by rows. Row a and column b hold a's time on the inputs that both solved.
    common_times: Vec<Duration>,
}

impl Tally {
    pub fn new(backends: usize) -> Self {
        Self {
            disagreements: 0,
            standings: vec![Standing::default(); backends],
            common_times: vec![Duration::ZERO; backends * backends],
        }
    }

    /// Counts one input, with a grade for each backend. `name` and `input` are called only for a
    /// backend's first refusal or mistake.
    pub fn add(
        &mut self,
        grades: Vec<Grade>,
        name: impl Fn() -> String,
        input: impl Fn() -> Vec<Automaton>,
    ) {
        self.disagreements +=
            u64::from(grades.iter().any(|grade| matches!(grade, Grade::Wrong(_))));
        self.add_common_times(&grades);
        for (grade, standing) in grades.into_iter().zip(&mut self.standings) {
            match grade {
                Grade::Right(time) => {
                    standing.solved += 1;
                    standing.time += time;
                }
                Grade::Unverified => standing.unverified += 1,
                Grade::Skipped(refusal) => {
                    standing.skipped += 1;
                    standing.first_skip.get_or_insert_with(|| (name(), refusal));
                }
                Grade::Wrong(flaw) => {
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

    fn add_common_times(&mut self, grades: &[Grade]) {
        let rows = self.common_times.chunks_mut(grades.len().max(1));
        for (grade, row) in grades.iter().zip(rows) {
            let Grade::Right(time) = grade else { continue };
            for (sum, other) in row.iter_mut().zip(grades) {
                if matches!(other, Grade::Right(_)) {
                    *sum += *time;
                }
            }
        }
    }

    /// Adds the tally of later inputs.
    pub fn merge(&mut self, later: Self) {
        self.disagreements += later.disagreements;
        for (sum, time) in self.common_times.iter_mut().zip(later.common_times) {
            *sum += time;
        }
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
        size_of_val(&self.standings[..]) + size_of_val(&self.common_times[..])
    }

    pub fn into_standings(mut self, backends: &[Backend]) -> Vec<Standing> {
        let count = backends.len();
        let never_wrong = (0..count).filter(|&index| self.standings[index].wrong == 0);
        let leader = never_wrong.min_by_key(|&index| {
            let standing = &self.standings[index];
            (Reverse(standing.solved), standing.time)
        });

        for (index, (standing, backend)) in self.standings.iter_mut().zip(backends).enumerate() {
            standing.name = backend.name().into();
            let ratio = leader.map(|leader| {
                let own_time = self.common_times[index * count + leader];
                let leader_time = self.common_times[leader * count + index];
                own_time.div_duration_f64(leader_time)
            });
            standing.ratio = ratio.filter(|ratio| ratio.is_finite() && standing.wrong == 0);
        }
        self.standings
    }
}
