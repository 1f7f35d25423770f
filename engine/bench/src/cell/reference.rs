//! Preparing an input, and finding its right answers with checks that no backend takes part in.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::time::Instant;

use anyhow::{Result, anyhow, bail, ensure};
use itertools::Itertools;
use nerode_automata::verify::Judge;
use nerode_automata::{Automaton, Backend, Fingerprint, Limits, Pair, Symbol, Task, check};
use nerode_batch::{Engine, Generator};
use nerode_formats::{Input, Item, Problem, ReadOptions, Record, Source, Writer};
use rayon::prelude::*;

use super::{MAX_NAMED_INPUTS, Order, Reply};
use crate::job::Job;
use crate::names::name_of;
use crate::results::{LeftOut, Shape};
use crate::suite::Kept;

pub fn prepare(order: &Order) -> Result<Reply> {
    if let Some(recipe) = &order.input.recipe {
        let generator = Generator::new(recipe)?;
        Engine::new().convert(generator.source(), Writer::create(&order.files()[0])?)?;
    }
    let mut shape = floor(order)?;
    let (answers, left_out) = match (order.task, order.input.languages) {
        _ if !order.wants_answers => (Vec::new(), Vec::new()),
        (Job::Dedup, Some(languages)) if order.input.recipe.is_some() => {
            (vec![languages], Vec::new())
        }
        (Job::Dedup, _) if order.input.keep == Kept::Original => {
            (classes_by_search(order)?, Vec::new())
        }
        (Job::Dedup | Job::Minimize | Job::Canonize, _) => languages(order, &mut shape)?,
        _ => (verdicts(order)?, Vec::new()),
    };
    Ok(Reply::Prepared {
        names: names(order, shape.automata),
        shape,
        answers,
        left_out,
    })
}

/// Those of the prepared inputs, unless they are very many.
fn names(order: &Order, automata: u64) -> Vec<String> {
    let width = if order.task.task().takes_pairs() {
        2
    } else {
        1
    };
    if !order.wants_answers
        || order.task == Job::Dedup
        || automata > (width * MAX_NAMED_INPUTS) as u64
    {
        return Vec::new();
    }
    let inputs = Source::open([order.prepared()], &ReadOptions::default())
        .records()
        .flatten()
        .chunks(width);
    inputs
        .into_iter()
        .map(|input| name_of(&input.collect_vec()))
        .collect()
}

/// Times reading alone, as the median of three, and then decoding.
fn floor(order: &Order) -> Result<Shape> {
    let mut buffer = vec![0; 1 << 18];
    let read = |_| {
        let started = Instant::now();
        for input in order.inputs() {
            if let Input::File { path, .. } = input {
                let mut file = File::open(path)?;
                while file.read(&mut buffer)? > 0 {}
            }
        }
        io::Result::Ok(started.elapsed())
    };
    let mut reads: Vec<_> = (0..3).map(read).try_collect()?;
    let mut shape = Shape {
        read_seconds: reads.select_nth_unstable(1).1.as_secs_f64(),
        ..Shape::default()
    };

    let (started, pool) = (
        Instant::now(),
        rayon::ThreadPoolBuilder::new().num_threads(1).build()?,
    );
    pool.install(|| {
        for item in order.source().items(order.limits()) {
            let (automata, states) = match item {
                Item::Record(record) => (1, record.automaton.states()),
                Item::Language(named) => (
                    1,
                    named
                        .language
                        .as_automaton()
                        .map_or(0, |automaton| automaton.states()),
                ),
                Item::Tiny(_, batch) => (
                    batch.items().len(),
                    batch.items().len() * batch.dfas().next().map_or(0, |dfa| dfa.states()),
                ),
                Item::PassedOver(_) => {
                    shape.passed_over += 1;
                    continue;
                }
                _ => continue,
            };
            (shape.automata, shape.states) = (
                shape.automata + automata as u64,
                shape.states + states as u64,
            );
        }
    });
    Ok(Shape {
        decode_seconds: started.elapsed().as_secs_f64(),
        ..shape
    })
}

/// Replaces an automaton by its DFA, and returns the fingerprint of its verified canonical form.
fn solve(
    record: Result<Record, Problem>,
    untrusted: &Backend,
    limits: &Limits,
) -> Result<(Record, Fingerprint), Problem> {
    let (mut record, limits) = (record?, &limits.restarted());
    if let Automaton::Nfa(_) = record.automaton {
        let dfa = record
            .automaton
            .to_dfa_by(nerode_backends::DETERMINIZER, limits)
            .map_err(|refusal| record.identity.problem(refusal))?;
        record.automaton = dfa.into_owned().into();
    }
    let canonical = untrusted
        .minimize(&record.automaton, limits)
        .map_err(|refusal| record.identity.problem(refusal))?;
    Ok((record, canonical.fingerprint()))
}

/// An automaton that cannot be read or determinized is left out.
fn languages(order: &Order, shape: &mut Shape) -> Result<(Vec<u64>, Vec<LeftOut>)> {
    let (untrusted, limits) = (nerode_backends::auto().untrusted(), order.limits());
    let mut prepared = Writer::create(order.prepared())?;
    let mut fingerprints = BufWriter::new(File::create(order.fingerprints())?);
    let (mut numbers, mut classes, mut problems) = (HashMap::new(), Vec::new(), Vec::new());
    let determinized = &mut Shape::default();
    for chunk in &order.source().records().chunks(1024) {
        let solved: Vec<_> = chunk
            .collect_vec()
            .into_par_iter()
            .map(|record| solve(record, &untrusted, &limits))
            .collect();
        for (record, fingerprint) in solved
            .into_iter()
            .filter_map(|one| one.map_err(|problem| problems.push(problem)).ok())
        {
            determinized.automata += 1;
            determinized.states += record.automaton.states() as u64;
            if order.task == Job::Dedup {
                let next = numbers.len() as u64;
                classes.push(*numbers.entry(fingerprint).or_insert(next));
            } else {
                prepared.write(&record)?;
                fingerprints.write_all(&fingerprint.0)?;
            }
        }
    }
    prepared.finish()?;
    fingerprints.flush()?;
    let left_out = problems.iter().map(LeftOut::from).collect_vec();
    ensure!(
        determinized.automata > 0,
        LeftOut::summary(&left_out).unwrap_or("there is no automaton".into())
    );
    shape.automata = determinized.automata;
    if order.task == Job::Minimize {
        shape.states = determinized.states;
    } else if let Some(languages) = order.input.languages {
        ensure!(
            languages == numbers.len() as u64,
            "has {} languages, and the suite says {languages}",
            numbers.len()
        );
    }
    Ok((
        if order.input.recipe.is_some() {
            vec![numbers.len() as u64]
        } else {
            classes
        },
        left_out,
    ))
}

/// Leaves each automaton for the peers, as Mata reads it.
fn convert(order: &Order, records: &[Record]) -> Result<()> {
    _ = std::fs::remove_dir_all(order.converted());
    std::fs::create_dir(order.converted())?;
    for (index, record) in records.iter().enumerate() {
        let (path, codes) = (
            order.converted().join(format!("{index:09}.mata")),
            record.automaton.alphabet().has_only_chars(),
        );
        let mut writer = Writer::create(path)?.with_symbol_codes(codes);
        writer.write(record)?;
        writer.finish()?;
    }
    Ok(())
}

/// The classes without any DFA: each automaton is tested by the plain search against the earlier ones
/// that have the same least word.
fn classes_by_search(order: &Order) -> Result<Vec<u64>> {
    let (limits, records): (_, Vec<Record>) =
        (order.limits(), order.source().records().try_collect()?);
    let (mut firsts, mut classes, mut count) =
        (HashMap::<_, Vec<(&Automaton, u64)>>::new(), Vec::new(), 0);
    convert(order, &records)?;
    for Record {
        automaton,
        identity,
        ..
    } in &records
    {
        let (refused, limits) = (|refusal| identity.problem(refusal), limits.restarted());
        // Names of assignments depend on the variables of the file, and lengths do not.
        let least = check::empty(automaton, &limits)
            .map_err(refused)?
            .witness()
            .map(|word| word.iter().map(Symbol::as_char).collect_vec());
        let (alike, mut class) = (firsts.entry(least).or_default(), count);
        for &(first, known) in alike.iter() {
            let pair = Pair::new(first, automaton, &limits).map_err(refused)?;
            if Judge::new(Task::Equivalence, &pair, &limits)
                .witness()
                .map_err(refused)?
                .is_none()
            {
                class = known;
                break;
            }
        }
        alike.extend((class == count).then_some((automaton, class)));
        classes.push(class);
        count = count.max(class + 1);
    }
    let known = order
        .input
        .languages
        .filter(|&languages| languages != count && order.input.recipe.is_none());
    known.map_or(Ok(()), |languages| {
        Err(anyhow!(
            "has {count} languages, and the suite says {languages}"
        ))
    })?;
    Ok(if order.input.recipe.is_some() {
        vec![count]
    } else {
        classes
    })
}

fn verdicts(order: &Order) -> Result<Vec<u64>> {
    let (task, limits): (Task, _) = (order.task.task(), order.limits());
    let records: Vec<Record> = order.source().records().try_collect()?;
    let (pairs @ [_, ..], []) = records.as_chunks::<2>() else {
        bail!(
            "{} takes the automata in pairs, and there are {}",
            task.name(),
            records.len()
        );
    };
    let mut prepared = Writer::create(order.prepared())?;
    records
        .iter()
        .try_for_each(|record| prepared.write(record))?;
    prepared.finish()?;
    let verdict = |[left, right]: &[Record; 2]| {
        let limits = limits.restarted();
        let pair = Pair::new(&left.automaton, &right.automaton, &limits);
        let witness = pair.and_then(|pair| Judge::new(task, &pair, &limits).witness());
        Ok(witness
            .map_err(|refusal| left.identity.problem(refusal))?
            .is_none()
            .into())
    };
    let answers = pairs
        .par_iter()
        .map(verdict)
        .collect::<Result<Vec<u64>>>()?;
    std::fs::write(
        order.verdicts(),
        answers.iter().map(|&yes| yes as u8).collect_vec(),
    )?;
    Ok(answers)
}
