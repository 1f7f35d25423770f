//! The figures that are derived from the measured ones.

use std::fmt;

use itertools::Itertools;

use super::figures::raised;
use crate::job::Job;
use crate::outcome::Status;
use crate::results::{Cell, Entrant, Instance, Results, Sweep, median};
use crate::suite::Theory;

/// Growth is fitted to so many of the largest sizes, where fixed costs matter least.
const FITTED_SIZES: usize = 4;
/// Student's t for 95% on both sides, with the degrees of freedom that three and four points leave.
const STUDENT: [f64; FITTED_SIZES - 2] = [12.706, 4.303];

impl Cell {
    /// The median time, if every input was answered rightly.
    pub fn median(&self) -> Option<f64> {
        self.sum_of_medians
            .or_else(|| median(self.seconds.iter().copied()))
            .filter(|_| self.status == Status::Right && self.typical.skipped == 0)
    }

    /// Half the range of the repeats, over their median.
    pub fn spread(&self) -> Option<f64> {
        let (least, most) = self
            .seconds
            .iter()
            .minmax()
            .into_option()
            .filter(|_| self.seconds.len() > 1)?;
        Some((most - least) / 2.0 / self.median()?)
    }
}

impl Instance {
    pub fn cell(&self, entrant: &Entrant) -> Option<&Cell> {
        self.cells.iter().find(|cell| cell.entrant == *entrant)
    }

    /// The mean number of states of an automaton.
    pub fn size(&self) -> f64 {
        self.input.states as f64 / self.input.automata.max(1) as f64
    }

    /// The number of automata, pairs or files that it has for a task, with those that were left out or not run.
    pub fn inputs(&self, task: Job) -> u64 {
        let taken = match self.names.len() + self.not_run.len() {
            0 => self.input.automata / if task.task().takes_pairs() { 2 } else { 1 },
            named => named as u64,
        };
        taken + self.left_out.len() as u64
    }

    /// The inputs that no backend was given: the name, the outcome and the cause of each.
    pub fn unmeasured(&self) -> impl Iterator<Item = (&str, &'static str, Option<&str>)> {
        let left_out = self
            .left_out
            .iter()
            .map(|input| (&*input.name, "unreadable", Some(&*input.cause)));
        left_out.chain(
            self.not_run
                .iter()
                .map(|name| (&**name, Status::NotRun.name(), None)),
        )
    }

    fn fastest(&self, counts: impl Fn(&Entrant) -> bool) -> Option<f64> {
        self.cells
            .iter()
            .filter(|cell| counts(&cell.entrant))
            .filter_map(Cell::median)
            .min_by(f64::total_cmp)
    }

    /// A cell's time over that of the fastest with the same scope.
    pub fn ratio(&self, cell: &Cell) -> Option<f64> {
        Some(cell.median()? / self.fastest(|other| other.scope == cell.entrant.scope)?)
    }

    /// The fastest peer's time over a cell's. Where no peer ran from end to end, its algorithm counts.
    pub fn lead(&self, cell: &Cell, peers: &[String]) -> Option<f64> {
        let is_peer = |entrant: &Entrant| peers.contains(&entrant.backend);
        let peer = (self.fastest(|other| is_peer(other) && other.scope == cell.entrant.scope))
            .or_else(|| self.fastest(|other| is_peer(other) && other.scope == Default::default()));
        Some(peer? / cell.median().filter(|_| !is_peer(&cell.entrant))?)
    }
}

impl Results {
    /// The cell of this run that measured the same thing as one of another run.
    pub fn counterpart(&self, sweep: &Sweep, instance: &Instance, cell: &Cell) -> Option<&Cell> {
        let sweep = self
            .workloads
            .iter()
            .find(|own| own.name == sweep.name && own.task == sweep.task)?;
        let same = |own: &&Instance| {
            (&own.recipe, &own.files, own.input.states)
                == (&instance.recipe, &instance.files, instance.input.states)
        };
        sweep.instances.iter().find(same)?.cell(&cell.entrant)
    }
}

/// The slope of a fitted line, and half the width of its 95% confidence interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slope {
    value: f64,
    margin: f64,
}

/// How time grows with the states.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Growth {
    Power(Slope),
    /// The slope is the logarithm of the factor for each state.
    Exponential(Slope),
}

impl fmt::Display for Growth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Power(Slope { value, margin }) => write!(f, "power {value:.2} ± {margin:.2}"),
            Self::Exponential(Slope { value, margin }) => {
                write!(f, "({:.2} ± {:.2})ⁿ", value.exp(), value.exp() * margin)
            }
        }
    }
}

impl fmt::Display for Theory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exponent(1.0) => f.write_str("n"),
            Self::Exponent(exponent) => f.write_str(&raised(&format!("n^{exponent}"))),
            Self::Formula(formula) => f.write_str(&raised(formula)),
        }
    }
}

impl Sweep {
    /// Whether its backends were given one input at a time.
    pub fn goes_by_input(&self) -> bool {
        self.task != Job::Dedup
            && self
                .limits
                .is_some_and(|limits| limits.input_seconds.is_some())
    }

    /// The time after which a cell, or else one input of it, was stopped. Release 0.1 did not save it.
    pub fn time_limit(&self) -> Option<f64> {
        self.limits.map(|limits| {
            limits
                .input_seconds
                .filter(|_| self.goes_by_input())
                .unwrap_or(limits.seconds)
        })
    }

    /// The inputs of its largest size that has any.
    pub fn inputs(&self) -> u64 {
        self.instances
            .iter()
            .rev()
            .map(|instance| instance.inputs(self.task))
            .find(|&count| count > 0)
            .unwrap_or(0)
    }

    pub fn entrants(&self) -> Vec<&Entrant> {
        self.instances
            .iter()
            .flat_map(|instance| &instance.cells)
            .map(|cell| &cell.entrant)
            .unique()
            .collect()
    }

    pub fn cells(&self, entrant: &Entrant) -> impl DoubleEndedIterator<Item = (&Instance, &Cell)> {
        self.instances
            .iter()
            .filter_map(|instance| Some((instance, instance.cell(entrant)?)))
    }

    /// The backend, with its scope and threads where the workload has several.
    pub fn label(&self, entrant: &Entrant) -> String {
        let mut label = entrant.backend.clone();
        if entrant.scope != Default::default() && self.task != Job::Dedup {
            label += ", end to end";
        }
        if self.entrants().iter().any(|other| other.threads > 1) {
            label += &format!(
                ", {} thread{}",
                entrant.threads,
                if entrant.threads == 1 { "" } else { "s" }
            );
        }
        label
    }

    /// States and seconds for each automaton, at each size that was solved.
    fn times(&self, entrant: &Entrant) -> Vec<(f64, f64)> {
        let point = |(instance, cell): (&Instance, &Cell)| {
            Some((
                instance.size(),
                cell.median()? / instance.input.automata as f64,
            ))
        };
        self.cells(entrant).filter_map(point).collect()
    }

    pub fn growth(&self, entrant: &Entrant) -> Option<Growth> {
        fit(&self.times(entrant))
    }
}

fn fit(points: &[(f64, f64)]) -> Option<Growth> {
    let points = &points[points.len().saturating_sub(FITTED_SIZES)..];
    let student = STUDENT[points.len().checked_sub(3)?];
    // The slope of log time against a function of size, by least squares.
    let line = |scale: fn(f64) -> f64| {
        let (xs, ys): (Vec<f64>, Vec<f64>) = points
            .iter()
            .map(|&(size, time)| (scale(size), time.ln()))
            .unzip();
        let centred = |values: &[f64]| {
            values
                .iter()
                .map(|value| value - values.iter().sum::<f64>() / values.len() as f64)
                .collect_vec()
        };
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let (xs, ys) = (centred(&xs), centred(&ys));
        let value = dot(&xs, &ys) / dot(&xs, &xs);
        let residuals = xs.iter().zip(&ys).map(|(x, y)| y - value * x).collect_vec();
        let variance = dot(&residuals, &residuals) / (points.len() - 2) as f64;
        Slope {
            value,
            margin: student * (variance / dot(&xs, &xs)).sqrt(),
        }
    };
    let (power, exponential) = (line(f64::ln), line(|size| size));
    // On a few noisy points either line may fit better, but no algorithm here has a sixth power.
    let growth = if power.value > 6.0 {
        Growth::Exponential(exponential)
    } else {
        Growth::Power(power)
    };
    // Between sizes that are close together, noise is all the slope there is.
    let is_spread = points
        .iter()
        .any(|small| points.iter().any(|large| large.0 >= 1.1 * small.0));
    (is_spread && power.value.is_finite()).then_some(growth)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fit_recovers_known_growth_from_the_largest_sizes() {
        let fitted = |sizes: &[f64], time: fn(f64) -> f64| {
            fit(&sizes.iter().map(|&n| (n, time(n))).collect_vec()).map(|growth| growth.to_string())
        };
        assert_eq!(
            fitted(&[1.0, 2.0, 64.0, 128.0, 256.0, 512.0], |n| 50.0 + n.powi(3)).unwrap(),
            "power 3.00 ± 0.00"
        );
        assert_eq!(
            fitted(&[8.0, 11.0, 14.0, 17.0], |n| 2f64.powf(n)).unwrap(),
            "(2.00 ± 0.00)ⁿ"
        );
        // The line through (0, 0), (1, 2), (2, 2), (3, 4) has the slope 1.2, with a standard error of √0.08.
        let scattered = [(0.0, 0.0), (1.0, 2.0), (2.0, 2.0), (3.0, 4.0)]
            .map(|(x, y)| (f64::exp(x), f64::exp(y)));
        assert_eq!(fit(&scattered).unwrap().to_string(), "power 1.20 ± 1.22");
        assert_eq!(fitted(&[8.0, 16.0], |n| n), None);
        assert_eq!(fitted(&[1000.0, 1001.0, 1002.0], |n| n), None);
    }
}
