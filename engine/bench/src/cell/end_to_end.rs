//! Timing a whole job, from its files to its answers. The process runs it once, so nothing is warm
//! but the page cache.

use std::fs::File;
use std::io::{BufReader, Read};
use std::time::Instant;

use anyhow::{Context as _, Result};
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
    let (output, classes) = (
        order.scratch.join("output.nrd"),
        order.scratch.join("classes.tsv"),
    );
    // Freeing the blocks of the last output is no part of this job.
    _ = std::fs::remove_file(&output);
    let started = Instant::now();
    let (summary, mut answers): (Summary, _) = match order.task {
        Job::Minimize | Job::Canonize => (
            engine.minimize(order.source(), &backend, Writer::create(&output)?)?,
            None,
        ),
        Job::Dedup => {
            let mut options = Dedup::new().keeping(if order.input.keep == Kept::Original {
                Keep::Original
            } else {
                Keep::Minimal
            });
            if order.input.recipe.is_none() {
                options = options.with_classes(Destination::file(&classes)?);
            }
            let result = engine.dedup(order.source(), &backend, options)?;
            (result.summary, Some(vec![result.languages]))
        }
        Job::Equivalence | Job::Inclusion => return decide(order, &backend),
        Job::Emptiness => anyhow::bail!("emptiness is measured one input at a time"),
    };
    let seconds = started.elapsed().as_secs_f64();
    let sample = Sample {
        solved: summary.automata,
        peak_bytes: peak_bytes(),
        ..Sample::default()
    };

    if summary.automata < order.automata {
        return Ok(Reply::Refused {
            cause: summary
                .problems
                .first()
                .context("automata are missing")?
                .to_string(),
        });
    } else if order.task != Job::Dedup
        && !is_right(order, Source::open([&output], &ReadOptions::default()))?
    {
        return Ok(Reply::Wrong {
            cause: "its output is not the verified one".into(),
            invalid: false,
        });
    } else if order.task == Job::Dedup && order.input.recipe.is_none() {
        let class = |line: &str| line.rsplit('\t').nth(1)?.parse().ok();
        answers = std::fs::read_to_string(&classes)?
            .lines()
            .skip(1)
            .map(class)
            .collect::<Option<_>>()
            .or(Some(Vec::new()));
    }
    Ok(Reply::Ran {
        seconds,
        sample,
        answers,
    })
}

fn is_right(order: &Order, output: Source) -> Result<bool> {
    let (mut expected, mut fingerprint) =
        (BufReader::new(File::open(order.fingerprints())?), [0; 32]);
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
    let (started, limits, mut solver) = (Instant::now(), order.limits(), backend.solver());
    let mut answers = Vec::new();
    for (left, right) in order.source().records().tuples() {
        let (left, right) = (left?.automaton, right?.automaton);
        let pair = Pair::new(&left, &right, &limits.restarted());
        match pair.and_then(|pair| {
            solver.decide(
                order.task.task(),
                &pair,
                &mut Context::new(limits.restarted()),
            )
        }) {
            Ok(verdict) => answers.push((verdict == Verdict::Yes).into()),
            Err(refusal) => {
                return Ok(Reply::Refused {
                    cause: refusal.to_string(),
                });
            }
        }
    }
    let seconds = started.elapsed().as_secs_f64();
    let sample = Sample {
        solved: answers.len() as u64,
        peak_bytes: peak_bytes(),
        ..Sample::default()
    };
    Ok(Reply::Ran {
        seconds,
        sample,
        answers: Some(answers),
    })
}
