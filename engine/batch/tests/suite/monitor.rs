//! What a monitor is told while one automaton takes long.

use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use nerode_automata::{Backend, Canonical, Context, Dfa, Refusal, Solver};
use nerode_batch::{Dedup, Engine, Monitor};
use nerode_formats::{Problem, ReadOptions, Source};

/// Is stuck on an automaton of 5 states until it is let go.
struct Stuck {
    release: Arc<Mutex<mpsc::Receiver<()>>>,
}

impl Solver for Stuck {
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal> {
        if dfa.states() == 5 {
            _ = self
                .release
                .lock()
                .unwrap()
                .recv_timeout(Duration::from_secs(60));
        }
        nerode_backends::auto().solver().minimize(dfa, context)
    }
}

/// Lets the backend go once it has heard of a slow automaton.
struct Listener {
    news: Mutex<Vec<String>>,
    release: mpsc::Sender<()>,
}

impl Monitor for Listener {
    fn progress(&self, automata: u64, done: u64, total: u64) {
        if automata > 0 && 0 < done && done < total {
            self.news.lock().unwrap().push("moved".into());
        }
    }

    fn slow(&self, automata: &[(String, Duration)]) {
        if let [(name, _)] = automata {
            self.news.lock().unwrap().push(format!("slow {name}"));
            _ = self.release.send(());
        }
    }

    fn wants_failures_early(&self) -> bool {
        true
    }

    fn failed(&self, problem: &Problem) {
        self.news
            .lock()
            .unwrap()
            .push(format!("failed {}", problem.name));
    }
}

#[test]
fn progress_and_failures_do_not_wait_for_a_slow_automaton() {
    let (sender, receiver) = mpsc::channel();
    let listener = Arc::new(Listener {
        news: Mutex::default(),
        release: sender,
    });
    let receiver = Arc::new(Mutex::new(receiver));
    let backend = Backend::new("stuck", "", move || Stuck {
        release: receiver.clone(),
    });
    let source = Source::from_bytes("l.re", "a\n(\nabcd\nb\n", &ReadOptions::default());
    let engine = Engine::new().with_threads(1).with_monitor(listener.clone());
    let result = engine.dedup(source, &backend, Dedup::new()).unwrap();
    assert_eq!(result.languages, 3);

    let news = listener.news.lock().unwrap();
    let slow = news.iter().position(|news| news == "slow l.re:3");
    let (before, after) = news.split_at(slow.unwrap());
    let failure = "failed l.re:2".to_owned();
    assert!(before.contains(&"moved".into()), "{news:?}");
    assert!(before.contains(&failure), "{news:?}");
    assert!(!after.contains(&failure), "{news:?}");
}
