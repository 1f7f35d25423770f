//! The result of a race, as text and as JSON.

use indicatif::HumanCount;
use itertools::Itertools;
use nerode_automata::Task;
use nerode_batch::{Comparison, Standing};
use nerode_formats::names::printed;
use serde_json::{Value, json};

use super::failure::Failure;
use crate::cli::text::{counted, printable, table};

const HEADINGS: [&str; 7] = [
    "backend", "verdict", ">solved", ">skipped", ">wrong", ">time", ">ratio",
];

pub fn as_json(comparison: &Comparison, task: Task, failures: &[Failure]) -> Value {
    let backends = comparison.standings.iter().map(|standing| {
        let failure = failures
            .iter()
            .find(|failure| failure.backend == standing.name);
        json!({
            "name": standing.name,
            "seconds": standing.time.as_secs_f64(),
            "solved": standing.solved,
            "skipped": standing.skipped,
            "unverified": standing.unverified,
            "wrong": standing.wrong,
            "ratio": standing.ratio,
            "failure": failure.map(Failure::as_json),
        })
    });
    json!({
        "automata": comparison.summary.automata,
        "disagreements": comparison.disagreements,
        "failed": comparison.summary.failed,
        "task": task.name(),
        "backends": backends.collect_vec(),
    })
}

pub fn as_text(comparison: &Comparison, task: Task) -> String {
    let standings = &comparison.standings;
    let title = format!(
        "{}: {}, {}",
        task.name(),
        counted(comparison.summary.automata, "automaton", "automata"),
        counted(comparison.disagreements, "disagreement", "disagreements"),
    );

    let mut paragraphs = vec![title, table(&HEADINGS, standings.iter().map(row))];
    paragraphs.extend(about_unverified(standings));
    paragraphs.extend(about_skipped(standings));
    paragraphs.join("\n\n")
}

fn row(standing: &Standing) -> [String; HEADINGS.len()] {
    let verdict = if standing.wrong > 0 {
        "WRONG"
    } else if standing.unverified > 0 {
        "unverified"
    } else if standing.solved == 0 {
        "skipped"
    } else {
        "right"
    };
    let time = if standing.wrong == 0 && standing.solved > 0 {
        format!("{:.1?}", standing.time)
    } else {
        "-".into()
    };
    let ratio = match standing.ratio {
        Some(ratio) => format!("{ratio:.2}×"),
        None => "-".into(),
    };
    [
        standing.name.clone(),
        verdict.into(),
        HumanCount(standing.solved).to_string(),
        HumanCount(standing.skipped).to_string(),
        HumanCount(standing.wrong).to_string(),
        time,
        ratio,
    ]
}

fn about_unverified(standings: &[Standing]) -> Option<String> {
    let counts = standings
        .iter()
        .filter(|standing| standing.unverified > 0)
        .map(|standing| format!("{} of {}", standing.unverified, standing.name))
        .join(", ");
    if counts.is_empty() {
        return None;
    }
    Some(format!(
        "These answers are unverified, and do not count as solved: {counts}.\n\
         Proving them met a limit; raise --max-states, --memory or --timeout."
    ))
}

fn about_skipped(standings: &[Standing]) -> Option<String> {
    let mut skips = String::new();
    for standing in standings {
        if let Some((input, refusal)) = &standing.first_skip {
            skips += &format!("\n  {}: {}: {refusal}", standing.name, printed(input));
        }
    }
    if skips.is_empty() {
        return None;
    }
    Some(format!(
        "A ratio counts the inputs that both backends solved. The first that each skipped:{}",
        printable(&skips)
    ))
}
