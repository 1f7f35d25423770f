//! Preparing an input, and finding its right answers with checks that no backend takes part in.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use itertools::Itertools;
use nerode_automata::verify::Judge;
use nerode_automata::{
    Automaton, Backend, Fingerprint, Limits, Pair, Refusal, Symbol, Task, check,
};
use nerode_batch::{Engine, Generator};
use nerode_formats::{Input, Item, Problem, ReadOptions, Record, Source, Writer};
use rayon::prelude::*;

use super::{MAX_NAMED_INPUTS, Order, Reply};
use crate::job::Job;
use crate::names::name_of;
use crate::results::{LeftOut, Shape};
use crate::suite::Kept;

/// The buffer with which the bytes of the input are read for timing.
const READ_BUFFER_BYTES: usize = 1 << 18;
/// So many automata are held in memory at once, and solved in parallel.
const CHUNK_AUTOMATA: usize = 1024;

/// Generates the input if it has a recipe, and measures its shape. If the order wants answers, it
/// also leaves the files in the scratch folder that the cells run on and check against.
pub fn prepare(order: &Order) -> Result<Reply> {
    if let Some(recipe) = &order.input.recipe {
        let generator = Generator::new(recipe)?;
        Engine::new().convert(generator.source(), Writer::create(&order.files()[0])?)?;
    }

    let mut shape = measure_shape(order)?;
    let mut left_out = Vec::new();
    let answers = match (order.task, order.input.languages) {
        _ if !order.wants_answers => Vec::new(),
        (Job::Dedup, Some(languages)) if order.is_generated() => vec![languages],
        (Job::Dedup, _) if order.input.keep == Kept::Original => classes_by_search(order)?,
        (Job::Dedup | Job::Minimize | Job::Canonize, _) => {
            classes_by_fingerprint(order, &mut shape, &mut left_out)?
        }
        _ => verdicts(order)?,
    };
    Ok(Reply::Prepared {
        names: names(order, shape.automata),
        shape,
        answers,
        left_out,
    })
}

/// The names of the prepared inputs, unless they are very many.
fn names(order: &Order, automata: u64) -> Vec<String> {
    let width = order.task.automata_per_input();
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

/// Counts the automata and their states, and times reading and decoding them on one thread.
fn measure_shape(order: &Order) -> Result<Shape> {
    let mut shape = Shape {
        read_seconds: time_reading(order)?.as_secs_f64(),
        ..Shape::default()
    };

    let started = Instant::now();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    pool.install(|| {
        for item in order.source().items(order.limits()) {
            count_item(&mut shape, item);
        }
    });
    shape.decode_seconds = started.elapsed().as_secs_f64();
    Ok(shape)
}

/// The time to read the bytes of the input, as the median of three.
fn time_reading(order: &Order) -> io::Result<Duration> {
    let mut buffer = vec![0; READ_BUFFER_BYTES];
    let mut times = [Duration::ZERO; 3];
    for time in &mut times {
        let started = Instant::now();
        for input in order.inputs() {
            if let Input::File { path, .. } = input {
                let mut file = File::open(path)?;
                while file.read(&mut buffer)? > 0 {}
            }
        }
        *time = started.elapsed();
    }

    times.sort();
    Ok(times[1])
}

fn count_item(shape: &mut Shape, item: Item) {
    match item {
        Item::Record(record) => {
            shape.automata += 1;
            shape.states += record.automaton.states() as u64;
        }
        Item::Language(named) => {
            shape.automata += 1;
            if let Some(automaton) = named.language.as_automaton() {
                shape.states += automaton.states() as u64;
            }
        }
        Item::Tiny(_, batch) => {
            let automata = batch.items().len();
            let states_of_each = batch.dfas().next().map_or(0, |dfa| dfa.states());
            shape.automata += automata as u64;
            shape.states += (automata * states_of_each) as u64;
        }
        Item::PassedOver(_) => shape.passed_over += 1,
        _ => {}
    }
}

/// Replaces an automaton by its DFA, and returns the fingerprint of its verified canonical form.
fn solve(
    record: Result<Record, Problem>,
    untrusted: &Backend,
    limits: &Limits,
) -> Result<(Record, Fingerprint), Problem> {
    let mut record = record?;
    let limits = &limits.restarted();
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

/// Finds the verified fingerprint of each automaton. For `dedup` it numbers the languages by them.
/// For the other tasks it saves the DFAs and their fingerprints.
///
/// An automaton that cannot be read or determinized is added to `left_out`, and `shape` is
/// corrected to what the backends get.
fn classes_by_fingerprint(
    order: &Order,
    shape: &mut Shape,
    left_out: &mut Vec<LeftOut>,
) -> Result<Vec<u64>> {
    let untrusted = nerode_backends::auto().untrusted();
    let limits = order.limits();
    let mut prepared = Writer::create(order.prepared())?;
    let mut fingerprints = BufWriter::new(File::create(order.fingerprints())?);

    let mut class_of_language = HashMap::new();
    let mut classes = Vec::new();
    let mut determinized = Shape::default();
    for chunk in &order.source().records().chunks(CHUNK_AUTOMATA) {
        let outcomes: Vec<_> = chunk
            .collect_vec()
            .into_par_iter()
            .map(|record| solve(record, &untrusted, &limits))
            .collect();
        for outcome in outcomes {
            let (record, fingerprint) = match outcome {
                Ok(solved) => solved,
                Err(problem) => {
                    left_out.push(LeftOut::from(&problem));
                    continue;
                }
            };
            determinized.automata += 1;
            determinized.states += record.automaton.states() as u64;
            if order.task == Job::Dedup {
                let next = class_of_language.len() as u64;
                classes.push(*class_of_language.entry(fingerprint).or_insert(next));
            } else {
                prepared.write(&record)?;
                fingerprints.write_all(&fingerprint.0)?;
            }
        }
    }
    prepared.finish()?;
    fingerprints.flush()?;

    ensure!(
        determinized.automata > 0,
        LeftOut::summary(left_out).unwrap_or("there is no automaton".into())
    );
    let count = class_of_language.len() as u64;
    shape.automata = determinized.automata;
    if order.task == Job::Minimize {
        shape.states = determinized.states;
    } else {
        check_language_count(order, count)?;
    }
    Ok(dedup_answers(order, classes, count))
}

/// Fails if the suite gives another number of languages.
fn check_language_count(order: &Order, count: u64) -> Result<()> {
    if let Some(languages) = order.input.languages {
        ensure!(
            languages == count,
            "has {count} languages, and the suite says {languages}"
        );
    }
    Ok(())
}

/// Generated automata are checked by their number of languages, and those of files by the class of
/// each.
fn dedup_answers(order: &Order, classes: Vec<u64>, languages: u64) -> Vec<u64> {
    if order.is_generated() {
        vec![languages]
    } else {
        classes
    }
}

/// Leaves each automaton for the peers, as Mata reads it.
fn write_for_peers(order: &Order, records: &[Record]) -> Result<()> {
    _ = std::fs::remove_dir_all(order.converted());
    std::fs::create_dir(order.converted())?;
    for (index, record) in records.iter().enumerate() {
        let path = order.converted().join(format!("{index:09}.mata"));
        let codes = record.automaton.alphabet().has_only_chars();
        let mut writer = Writer::create(path)?.with_symbol_codes(codes);
        writer.write(record)?;
        writer.finish()?;
    }
    Ok(())
}

/// Numbers the languages without making any DFA. The plain search tests each automaton against the
/// first automaton of each earlier class that has the same least word.
fn classes_by_search(order: &Order) -> Result<Vec<u64>> {
    let limits = order.limits();
    let records: Vec<Record> = order.source().records().try_collect()?;
    write_for_peers(order, &records)?;

    let mut by_least_word: HashMap<_, Vec<Representative>> = HashMap::new();
    let mut classes = Vec::new();
    let mut count = 0;
    for record in &records {
        let automaton = &record.automaton;
        let refused = |refusal| record.identity.problem(refusal);
        let limits = limits.restarted();

        // Only the symbols that are characters go into the key. The name of an assignment depends
        // on the variables of its file, and the length of the word does not.
        let least_word = check::empty(automaton, &limits)
            .map_err(refused)?
            .witness()
            .map(|word| word.iter().map(Symbol::as_char).collect_vec());
        let candidates = by_least_word.entry(least_word).or_default();
        if let Some(class) = find_class(automaton, candidates, &limits).map_err(refused)? {
            classes.push(class);
        } else {
            candidates.push(Representative {
                automaton,
                class: count,
            });
            classes.push(count);
            count += 1;
        }
    }

    if !order.is_generated() {
        check_language_count(order, count)?;
    }
    Ok(dedup_answers(order, classes, count))
}

/// The first automaton of a class.
struct Representative<'a> {
    automaton: &'a Automaton,
    class: u64,
}

/// The class of the first candidate that is equivalent to an automaton.
fn find_class(
    automaton: &Automaton,
    candidates: &[Representative],
    limits: &Limits,
) -> Result<Option<u64>, Refusal> {
    for candidate in candidates {
        if holds(Task::Equivalence, candidate.automaton, automaton, limits)? {
            return Ok(Some(candidate.class));
        }
    }
    Ok(None)
}

/// Decides equivalence or inclusion by the verifier's plain search.
fn holds(
    task: Task,
    left: &Automaton,
    right: &Automaton,
    limits: &Limits,
) -> Result<bool, Refusal> {
    let pair = Pair::new(left, right, limits)?;
    let witness = Judge::new(task, &pair, limits).witness()?;
    Ok(witness.is_none())
}

/// Decides each pair, and saves the automata and the verdicts. A verdict is 1 for yes.
fn verdicts(order: &Order) -> Result<Vec<u64>> {
    let task = order.task.task();
    let limits = order.limits();
    let records: Vec<Record> = order.source().records().try_collect()?;
    let (pairs @ [_, ..], []) = records.as_chunks::<2>() else {
        bail!(
            "{} takes the automata in pairs, and there are {}",
            task.name(),
            records.len()
        );
    };

    let mut prepared = Writer::create(order.prepared())?;
    for record in &records {
        prepared.write(record)?;
    }
    prepared.finish()?;

    let verdict = |[left, right]: &[Record; 2]| {
        let is_yes = holds(task, &left.automaton, &right.automaton, &limits.restarted())
            .map_err(|refusal| left.identity.problem(refusal))?;
        Ok(u64::from(is_yes))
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
