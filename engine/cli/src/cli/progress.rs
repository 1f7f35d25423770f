//! The progress bar. It is drawn on standard error if that is a terminal, once a run has taken a while.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};

/// A run that is over sooner shows no progress bar.
const BAR_AFTER: Duration = Duration::from_millis(300);

/// What the first line of the bar is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Automata that stream by.
    Stream,
    /// Work without a measure, which has these words for it.
    Other(&'static str),
}

/// Everything that the bar's template depends on.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Look {
    stage: Stage,
    has_total: bool,
    has_remark: bool,
}

pub struct Progress {
    bar: ProgressBar,
    may_draw: AtomicBool,
    automata: Arc<AtomicU64>,
    /// The look that is wanted, and the one on the screen.
    looks: Mutex<(Look, Option<Look>)>,
}

impl Progress {
    pub fn new(quiet: bool) -> Self {
        let look = Look {
            stage: Stage::Stream,
            has_total: false,
            has_remark: false,
        };
        Self {
            bar: ProgressBar::hidden(),
            may_draw: (!quiet && io::stderr().is_terminal()).into(),
            automata: Arc::default(),
            looks: Mutex::new((look, None)),
        }
    }

    pub fn may_draw(&self) -> bool {
        self.may_draw.load(Ordering::Relaxed)
    }

    pub fn give_way(&self) {
        self.may_draw.store(false, Ordering::Relaxed);
    }

    /// Takes the bar off the screen while something else is printed.
    pub fn suspend(&self, print: impl FnOnce()) {
        self.bar.suspend(print);
    }

    /// Takes the bar off the screen until there is news.
    pub fn clear(&self) {
        if self
            .looks
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .1
            .take()
            .is_some()
        {
            self.bar.disable_steady_tick();
            self.bar.finish_and_clear();
            self.bar.set_draw_target(ProgressDrawTarget::hidden());
            self.bar.reset();
        }
    }

    pub fn finish(&self) {
        self.bar.finish_and_clear();
    }

    /// Shows progress through steps that are not automata.
    pub fn step(&self, done: usize, total: usize, what: String) {
        if self.may_draw.swap(false, Ordering::Relaxed) {
            self.bar
                .set_style(style("{bar:30} {pos}/{len}  {elapsed}  {wide_msg}"));
            self.bar.set_length(total as u64);
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
            self.bar.enable_steady_tick(Duration::from_secs(1));
        }
        self.bar.set_position(done as u64);
        self.bar.set_message(what);
    }

    pub fn advance(&self, automata: u64, done: u64, total: u64) {
        if self.may_draw() {
            self.automata.store(automata, Ordering::Relaxed);
            self.bar
                .update(|state| (state.set_len(total), state.set_pos(done)).0);
            self.change(|look| look.has_total = total > 0);
        }
    }

    pub fn enter(&self, stage: Stage) {
        self.change(|look| look.stage = stage);
    }

    /// Sets the line below the bar, or takes it away.
    pub fn remark(&self, text: Option<String>) {
        self.change(|look| look.has_remark = text.is_some());
        text.into_iter().for_each(|text| self.bar.set_message(text));
    }

    fn change(&self, change: impl FnOnce(&mut Look)) {
        let (wanted, shown) = &mut *self.looks.lock().unwrap_or_else(PoisonError::into_inner);
        change(wanted);
        if !self.may_draw() || self.bar.elapsed() < BAR_AFTER || *shown == Some(*wanted) {
            return;
        }
        self.bar.set_style(self.style(*wanted));
        if shown.replace(*wanted).is_none() {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
            self.bar.enable_steady_tick(Duration::from_millis(200));
        }
    }

    fn style(
        &self,
        Look {
            stage,
            has_total,
            has_remark,
        }: Look,
    ) -> ProgressStyle {
        let automata = self.automata.clone();
        let rate = move |state: &ProgressState, out: &mut dyn std::fmt::Write| {
            let count = automata.load(Ordering::Relaxed);
            let rate = count as f64 / state.elapsed().as_secs_f64();
            _ = write!(
                out,
                "{} automata, {}/s",
                HumanCount(count),
                HumanCount(rate as u64)
            );
        };
        let first = match stage {
            // An estimate of the rest says nothing while one automaton holds all up.
            Stage::Stream if has_total && has_remark => {
                "{wide_bar} {percent:>3}%  {rate}, {elapsed} so far".into()
            }
            Stage::Stream if has_total => "{wide_bar} {percent:>3}%  {rate}, {eta} left".into(),
            Stage::Stream => "{spinner} {rate}, {elapsed} so far".into(),
            Stage::Other(words) => format!("{{spinner}} {words}, {{elapsed}} so far"),
        };
        style(&if has_remark {
            first + "\n{wide_msg}"
        } else {
            first
        })
        .with_key("rate", rate)
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is well formed")
}
