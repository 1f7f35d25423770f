//! Timing a whole job, from its files to its answers. The process runs it once, so nothing is warm
//! but the page cache.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;
use std::time::Instant;

use anyhow::{Context as _, Result, bail};
use itertools::Itertools;
use nerode_automata::{Automaton, Backend, Canonical, Context, Pair, Verdict};
use nerode_batch::{Dedup, Engine, Keep, Summary};
use nerode_formats::{Destination, ReadOptions, Source, Writer};

use super::{Order, Reply};
use crate::job::Job;
use crate::process::tree::peak_bytes;
use crate::results::Sample;
use crate::suite::Kept;

pub fn run(order: &Order, threads: usize, backend: &Backend) -> Result<Reply> {
    // The answers are checked afterwards, so the engine need not spend the backend's time on that.
    let backend = backend.clone().trusted();
    let engine = Engine::new()
        .with_threads(threads)
        .with_limits(order.limits())
        .with_memory(order.limits().max_bytes);
    let output = order.scratch.join("output.nrd");
    // Freeing the blocks of the last output is no part of this job.
    _ = std::fs::remove_file(&output);

    match order.task {
        Job::Minimize | Job::Canonize => minimize(order, &engine, &backend, &output),
        Job::Dedup => dedup(order, &engine, &backend),
        Job::Equivalence | Job::Inclusion => decide(order, &backend),
        Job::Emptiness => bail!("emptiness is measured one input at a time"),
    }
}

fn minimize(order: &Order, engine: &Engine, backend: &Backend, output: &Path) -> Result<Reply> {
    let started = Instant::now();
    let summary = engine.minimize(order.source(), backend, Writer::create(output)?)?;
    let seconds = started.elapsed().as_secs_f64();
    let sample = sample(summary.automata);

    if summary.automata < order.automata {
        return refusal(&summary);
    }
    if !is_right(order, output)? {
        return Ok(Reply::Wrong {
            cause: "its output is not the verified one".into(),
            invalid: false,
        });
    }
    Ok(Reply::Ran {
        seconds,
        sample,
        answers: None,
    })
}

fn dedup(order: &Order, engine: &Engine, backend: &Backend) -> Result<Reply> {
    let classes = order.scratch.join("classes.tsv");
    let keep = match order.input.keep {
        Kept::Original => Keep::Original,
        Kept::Minimal => Keep::Minimal,
    };

    let started = Instant::now();
    let mut options = Dedup::new().keeping(keep);
    if !order.is_generated() {
        options = options.with_classes(Destination::file(&classes)?);
    }
    let result = engine.dedup(order.source(), backend, options)?;
    let seconds = started.elapsed().as_secs_f64();
    let sample = sample(result.summary.automata);

    if result.summary.automata < order.automata {
        return refusal(&result.summary);
    }
    let answers = if order.is_generated() {
        vec![result.languages]
    } else {
        read_classes(&classes)?
    };
    Ok(Reply::Ran {
        seconds,
        sample,
        answers: Some(answers),
    })
}

/// Call it before checking the answers, whose memory would count towards the peak.
fn sample(solved: u64) -> Sample {
    Sample {
        solved,
        peak_bytes: peak_bytes(),
        ..Sample::default()
    }
}

/// The reply of a run that did not get through all automata.
fn refusal(summary: &Summary) -> Result<Reply> {
    let problem = summary.problems.first().context("automata are missing")?;
    Ok(Reply::Refused {
        cause: problem.to_string(),
    })
}

/// The class of each automaton, from the last column but one. A malformed table gives none, which
/// the parent finds wrong.
fn read_classes(path: &Path) -> Result<Vec<u64>> {
    let table = std::fs::read_to_string(path)?;
    let class = |row: &str| row.rsplit('\t').nth(1)?.parse().ok();
    let classes: Option<Vec<u64>> = table.lines().skip(1).map(class).collect();
    Ok(classes.unwrap_or_default())
}

/// Whether the output has a DFA with each of the verified fingerprints, in order, and nothing else.
fn is_right(order: &Order, output: &Path) -> Result<bool> {
    let output = Source::open([output], &ReadOptions::default());
    let mut expected = BufReader::new(File::open(order.fingerprints())?);
    let mut fingerprint = [0; 32];
    for record in output.records() {
        let Automaton::Dfa(dfa) = record?.automaton else {
            return Ok(false);
        };
        if expected.read_exact(&mut fingerprint).is_err()
            || Canonical::from_minimal(&dfa).fingerprint().0 != fingerprint
        {
            return Ok(false);
        }
    }
    Ok(expected.read(&mut fingerprint)? == 0)
}

/// One pair after another, on one thread.
fn decide(order: &Order, backend: &Backend) -> Result<Reply> {
    let started = Instant::now();
    let limits = order.limits();
    let mut solver = backend.solver();
    let mut answers = Vec::new();
    for (left, right) in order.source().records().tuples() {
        let (left, right) = (left?.automaton, right?.automaton);
        let pair = Pair::new(&left, &right, &limits.restarted());
        let verdict = pair.and_then(|pair| {
            let mut context = Context::new(limits.restarted());
            solver.decide(order.task.task(), &pair, &mut context)
        });
        match verdict {
            Ok(verdict) => answers.push((verdict == Verdict::Yes).into()),
            Err(refusal) => {
                return Ok(Reply::Refused {
                    cause: refusal.to_string(),
                });
            }
        }
    }
    let seconds = started.elapsed().as_secs_f64();
    let sample = sample(answers.len() as u64);

    Ok(Reply::Ran {
        seconds,
        sample,
        answers: Some(answers),
    })
}
