//! The progress bar. It is drawn on standard error if that is a terminal, once a run has taken a
//! while.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};

/// A run that is over sooner shows no progress bar.
const BAR_AFTER: Duration = Duration::from_millis(300);
/// How often the bar is drawn again while there is no news.
const REDRAW_EVERY: Duration = Duration::from_millis(200);
/// The same for the bar of [`Progress::step`], whose clock shows whole seconds.
const REDRAW_STEPS_EVERY: Duration = Duration::from_secs(1);

/// What the first line of the bar is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Automata that stream by.
    Stream,
    /// Work whose progress cannot be measured. The text says what it is.
    Other(&'static str),
}

/// Everything that the bar's template depends on.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Look {
    stage: Stage,
    has_total: bool,
    has_remark: bool,
}

impl Look {
    fn template(self) -> String {
        let mut template = match self.stage {
            // The time left cannot be estimated while one slow automaton holds up the rest.
            Stage::Stream if self.has_total && self.has_remark => {
                "{wide_bar} {percent:>3}%  {rate}, {elapsed} so far".into()
            }
            Stage::Stream if self.has_total => {
                "{wide_bar} {percent:>3}%  {rate}, {eta} left".into()
            }
            Stage::Stream => "{spinner} {rate}, {elapsed} so far".into(),
            Stage::Other(words) => format!("{{spinner}} {words}, {{elapsed}} so far"),
        };
        if self.has_remark {
            template += "\n{wide_msg}";
        }
        template
    }
}

struct Looks {
    wanted: Look,
    /// `None` while no bar is on the screen.
    shown: Option<Look>,
}

pub struct Progress {
    bar: ProgressBar,
    may_draw: AtomicBool,
    automata: Arc<AtomicU64>,
    looks: Mutex<Looks>,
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
            looks: Mutex::new(Looks {
                wanted: look,
                shown: None,
            }),
        }
    }

    pub fn may_draw(&self) -> bool {
        self.may_draw.load(Ordering::Relaxed)
    }

    pub fn disable(&self) {
        self.may_draw.store(false, Ordering::Relaxed);
    }

    /// Takes the bar off the screen while something else is printed.
    pub fn suspend(&self, print: impl FnOnce()) {
        self.bar.suspend(print);
    }

    /// Takes the bar off the screen until there is news.
    pub fn clear(&self) {
        let was_shown = self.looks().shown.take().is_some();
        if was_shown {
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
        // The first step sets up its own bar, and keeps the usual one from replacing it.
        let needs_bar = self.may_draw.swap(false, Ordering::Relaxed);
        if needs_bar {
            self.bar
                .set_style(style("{bar:30} {pos}/{len}  {elapsed}  {wide_msg}"));
            self.bar.set_length(total as u64);
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
            self.bar.enable_steady_tick(REDRAW_STEPS_EVERY);
        }
        self.bar.set_position(done as u64);
        self.bar.set_message(what);
    }

    pub fn advance(&self, automata: u64, done: u64, total: u64) {
        if self.may_draw() {
            self.automata.store(automata, Ordering::Relaxed);
            self.bar.update(|state| {
                state.set_len(total);
                state.set_pos(done);
            });
            self.change(|look| look.has_total = total > 0);
        }
    }

    pub fn enter(&self, stage: Stage) {
        self.change(|look| look.stage = stage);
    }

    /// Sets the line below the bar, or takes it away.
    pub fn remark(&self, text: Option<String>) {
        self.change(|look| look.has_remark = text.is_some());
        if let Some(text) = text {
            self.bar.set_message(text);
        }
    }

    fn looks(&self) -> MutexGuard<'_, Looks> {
        self.looks.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the wanted look, and shows it if a bar is due.
    fn change(&self, change: impl FnOnce(&mut Look)) {
        let Looks { wanted, shown } = &mut *self.looks();
        change(wanted);
        if !self.may_draw() || self.bar.elapsed() < BAR_AFTER || *shown == Some(*wanted) {
            return;
        }

        self.bar.set_style(self.style(*wanted));
        if shown.is_none() {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
            self.bar.enable_steady_tick(REDRAW_EVERY);
        }
        *shown = Some(*wanted);
    }

    fn style(&self, look: Look) -> ProgressStyle {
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
        style(&look.template()).with_key("rate", rate)
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is well formed")
}
