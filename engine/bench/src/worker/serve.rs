//! The worker's own side.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use nerode_automata::{Aligned, Automaton, Dfa, Form, Limits, Pair, Refusal, Solver, Verdict};
use nerode_backends::Registry;
use nerode_batch::{Intersection, timed};
use nerode_formats::{ReadOptions, Source};

use super::protocol::{Content, Reply, Request, Setup};
use crate::job::Job;
use crate::outcome::{Answer, Failure};
use crate::process::{tree, wire};

/// A run that is shorter than this is mostly page faults and cold caches the first time.
const SHORT: Duration = Duration::from_millis(10);

type Outcome = Result<(Answer, Duration), Failure>;

/// Plays a worker's part on standard input and output.
pub fn serve() -> Result<()> {
    tree::adopt_orphans();
    let outcome = answer_requests();
    // A parent that is gone may be noticed here first, when a reply finds no reader.
    tree::end_descendants(std::process::id());
    outcome
}

fn answer_requests() -> Result<()> {
    let messages = wire::from_parent();
    let setup: Setup = serde_json::from_str(&messages.recv()?.text)?;
    let answer_each = |run: &mut dyn FnMut(&Request, &[Automaton]) -> Outcome| {
        for message in &messages {
            let outcome = run(&serde_json::from_str(&message.text)?, &message.automata);
            nerode_backends::flush_plugins();
            let peak_bytes = if setup.program.is_some() {
                tree::peak_bytes_of_children
            } else {
                tree::peak_bytes
            };
            report(outcome, setup.warms_up.then(peak_bytes).flatten())?;
        }
        Ok(())
    };
    if let Some((program, folder)) = &setup.program {
        return answer_each(&mut |request, input| {
            program.run(
                request.job,
                input,
                &request.texts,
                folder,
                &request.limits(),
            )
        });
    }
    let mut registry = Registry::default();
    if let Some(library) = &setup.plugin {
        registry.load_plugin(library)?;
    }
    let backend = registry.get(&setup.backend)?;
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(setup.threads)
        .stack_size(8 << 20)
        .build();
    pool.context("cannot start threads")?.install(|| {
        let mut solver = backend.solver();
        answer_each(&mut |request, input| {
            let started = Instant::now();
            let first = run(&mut *solver, request, input)?;
            if setup.warms_up && started.elapsed() < SHORT {
                run(&mut *solver, request, input)
            } else {
                Ok(first)
            }
        })
    })
}

fn run(solver: &mut dyn Solver, request: &Request, input: &[Automaton]) -> Outcome {
    if request.job == Job::Emptiness {
        return decide_emptiness(solver, request, input);
    }
    let limits = request.limits();
    let pair = if let [left, right] = input {
        Some(Pair::new(left, right, &limits)?)
    } else {
        None
    };
    start(request)?;
    let (answer, time) = timed(&limits, |context| match &pair {
        Some(pair) => solver
            .decide(request.job.task(), pair, context)
            .map(Answer::Verdict),
        None => solver.canonical(&input[0], context).map(Answer::Canonical),
    });
    Ok((answer?, time))
}

fn start(request: &Request) -> Result<(), Failure> {
    request.timeout.map_or(Ok(()), |_| {
        wire::reply(&Reply::Started, &[]).map_err(Failure::invalid)
    })
}

/// Reading a file is timed too, since it settles the parts of a formula that have no variable.
fn decide_emptiness(solver: &mut dyn Solver, request: &Request, input: &[Automaton]) -> Outcome {
    let limits = request.limits();
    let parts = input
        .iter()
        .map(|automaton| automaton.clone().into())
        .collect();
    let given = request
        .file
        .is_none()
        .then(|| Aligned::new(&Form::Intersection(parts).into()))
        .transpose()?;
    start(request)?;
    let (verdict, time) = timed(&limits, |context| {
        let started = Instant::now();
        let aligned = given.map_or_else(|| read(request, context.limits()), Ok)?;
        let reading = started.elapsed();
        let verdict = solver.emptiness(&aligned, context);
        if context.measured().is_some() {
            context.charge(reading);
        }
        verdict
    });
    Ok((Answer::Verdict(verdict?), time))
}

fn read(request: &Request, limits: &Limits) -> Result<Arc<Aligned>, Refusal> {
    let mut options = ReadOptions::default();
    options.format = request
        .file
        .as_ref()
        .and_then(|(_, format)| format.as_ref()?.parse().ok());
    options.keeps_languages = true;
    let source = Source::open(request.file.iter().map(|(path, _)| path), &options);
    let parts = source.languages(*limits).collect::<Result<_, _>>();
    let parts = parts.map_err(|problem| Refusal::Unsupported(problem.to_string()))?;
    Aligned::new(&Intersection { parts }.language())
}

fn report(outcome: Outcome, peak_bytes: Option<u64>) -> std::io::Result<()> {
    let (content, automaton, time) = match outcome {
        Ok((Answer::Canonical(canonical), time)) => {
            (Content::Canonical, Some(Dfa::from(canonical).into()), time)
        }
        Ok((Answer::States(states), time)) => (Content::States(states), None, time),
        Ok((Answer::Verdict(Verdict::Yes), time)) => (Content::Yes, None, time),
        Ok((Answer::Verdict(Verdict::No(word)), time)) => (
            Content::No(word.map(|word| word.iter().map(|class| class.0).collect())),
            None,
            time,
        ),
        Err(failure) => return wire::reply(&Reply::Ended(failure), &[]),
    };
    wire::reply(
        &Reply::Answered {
            content,
            time,
            peak_bytes,
        },
        automaton.as_ref().as_slice(),
    )
}
