//! The worker's own side.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use crossbeam::channel::Receiver;
use nerode_automata::{Aligned, Automaton, Dfa, Form, Limits, Pair, Refusal, Solver, Verdict};
use nerode_backends::Registry;
use nerode_batch::{Intersection, timed};
use nerode_formats::{ReadOptions, Source};

use super::protocol::{Content, Reply, Request, Setup};
use crate::job::Job;
use crate::outcome::{Answer, Failure};
use crate::process::tree;
use crate::process::wire::{self, Message};
use crate::threads;

/// A shorter run is made twice, since the first time it is mostly page faults and cold caches.
const SHORT_RUN: Duration = Duration::from_millis(10);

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
    if let Some((program, folder)) = &setup.program {
        return answer_each(&messages, &setup, |request, input| {
            let limits = request.limits();
            program.run(request.job, input, &request.texts, folder, &limits)
        });
    }

    let mut registry = Registry::default();
    if let Some(library) = &setup.plugin {
        registry.load_plugin(library)?;
    }
    let backend = registry.get(&setup.backend)?;

    let pool = threads::pool_builder(setup.threads).build();
    pool.context("cannot start threads")?.install(|| {
        let mut solver = backend.solver();
        answer_each(&messages, &setup, |request, input| {
            let started = Instant::now();
            let first = run(&mut *solver, request, input)?;
            if setup.warms_up && started.elapsed() < SHORT_RUN {
                run(&mut *solver, request, input)
            } else {
                Ok(first)
            }
        })
    })
}

/// Replies to each request with the outcome of `solve`.
fn answer_each(
    messages: &Receiver<Message>,
    setup: &Setup,
    mut solve: impl FnMut(&Request, &[Automaton]) -> Outcome,
) -> Result<()> {
    for message in messages {
        let outcome = solve(&serde_json::from_str(&message.text)?, &message.automata);
        nerode_backends::flush_plugins();
        send_outcome(outcome, peak_bytes(setup))?;
    }
    Ok(())
}

/// Only an experiment needs the peak memory, and its workers are the ones that warm up.
fn peak_bytes(setup: &Setup) -> Option<u64> {
    if !setup.warms_up {
        None
    } else if setup.program.is_some() {
        tree::peak_bytes_of_children()
    } else {
        tree::peak_bytes()
    }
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

    announce_start(request)?;
    let (answer, time) = timed(&limits, |context| match &pair {
        Some(pair) => solver
            .decide(request.job.task(), pair, context)
            .map(Answer::Verdict),
        None => solver.canonical(&input[0], context).map(Answer::Canonical),
    });
    Ok((answer?, time))
}

/// Tells the parent that the time limit begins, if there is one.
fn announce_start(request: &Request) -> Result<(), Failure> {
    if request.timeout.is_some() {
        wire::reply(&Reply::Started, &[]).map_err(Failure::invalid)?;
    }
    Ok(())
}

/// Reading a file is timed too, since it settles the parts of a formula that have no variable.
fn decide_emptiness(solver: &mut dyn Solver, request: &Request, input: &[Automaton]) -> Outcome {
    let limits = request.limits();
    let given = if request.file.is_none() {
        let parts = input.iter().map(|automaton| automaton.clone().into());
        Some(Aligned::new(&Form::Intersection(parts.collect()).into())?)
    } else {
        None
    };

    announce_start(request)?;
    let (verdict, time) = timed(&limits, |context| {
        let started = Instant::now();
        let aligned = match given {
            Some(aligned) => aligned,
            None => read_file(request, context.limits())?,
        };
        let reading = started.elapsed();
        let verdict = solver.emptiness(&aligned, context);
        if context.measured().is_some() {
            context.charge(reading);
        }
        verdict
    });
    Ok((Answer::Verdict(verdict?), time))
}

/// The intersection of the languages in the request's file.
fn read_file(request: &Request, limits: &Limits) -> Result<Arc<Aligned>, Refusal> {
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

fn send_outcome(outcome: Outcome, peak_bytes: Option<u64>) -> std::io::Result<()> {
    let (answer, time) = match outcome {
        Ok(timed_answer) => timed_answer,
        Err(failure) => return wire::reply(&Reply::Ended(failure), &[]),
    };
    let (content, automaton) = encode_answer(answer);
    let reply = Reply::Answered {
        content,
        time,
        peak_bytes,
    };
    wire::reply(&reply, automaton.as_ref().as_slice())
}

fn encode_answer(answer: Answer) -> (Content, Option<Automaton>) {
    match answer {
        Answer::Canonical(canonical) => (Content::Canonical, Some(Dfa::from(canonical).into())),
        Answer::States(states) => (Content::States(states), None),
        Answer::Verdict(Verdict::Yes) => (Content::Yes, None),
        Answer::Verdict(Verdict::No(witness)) => {
            let classes = witness.map(|word| word.iter().map(|class| class.0).collect());
            (Content::No(classes), None)
        }
    }
}
