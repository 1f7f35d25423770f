use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::HumanCount;
use itertools::Itertools;
use nerode_automata::{Backend, Limits, Task};
use nerode_backends::Registry;
use nerode_batch::{Comparison, Mistake, Standing};
use nerode_formats::Source;
use nerode_formats::names::printed;
use serde_json::json;

use crate::cli::console::Console;
use crate::cli::flags::{EngineFlags, Inputs, PluginFlags, number};
use crate::cli::process::own_command;
use crate::cli::status::Status;
use crate::cli::text::{counted, print, printable, table};

/// The time for shrinking one input.
const SHRINKING: Duration = Duration::from_secs(60);

/// Race algorithms on the same inputs, and check every answer. To compare two automata, use `check`
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nerode compare automata/
  nerode generate random --states 50 --count 1000 | nerode compare - --backends moore,hopcroft,auto
  nerode compare --task canonize 're:[ab]*a[ab]{8}'
  nerode compare --task inclusion 're:ab*' 're:a[ab]*'")]
pub struct Compare {
    /// What the backends are asked. `minimize` starts from a DFA, and `canonize` from an NFA. Equivalence and inclusion take the automata in consecutive pairs. Emptiness asks whether no word is accepted by all the automata of a file
    #[arg(long, default_value = "minimize", value_parser = PossibleValuesParser::new(Task::ALL.iter().map(|task| task.name())).try_map(|name| name.parse::<Task>()))]
    task: Task,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// The folder for the small input on which a wrong backend still fails
    #[arg(long, value_name = "DIR", default_value = ".")]
    failures: PathBuf,
    #[command(flatten)]
    inputs: Inputs,
    /// The backends to race [default: all that are made for the task]
    #[arg(
        long,
        alias = "backend",
        value_name = "A,B",
        value_delimiter = ',',
        help_heading = "Backends"
    )]
    backends: Vec<String>,
    #[command(flatten)]
    plugins: PluginFlags,
    /// Run plugins inside this process, as a debugger needs. It is faster on tiny inputs, and a crash or a hang ends the run
    #[arg(long, help_heading = "Backends")]
    in_process: bool,
    #[command(flatten)]
    engine: EngineFlags,
    /// A backend that is quadratic or worse skips an input after so many steps; 0 for no limit [default: 200000000, and none for `canonize` and `emptiness`]
    #[arg(long, value_name = "N", value_parser = number::<u64>, help_heading = "Limits")]
    max_steps: Option<u64>,
}

impl Compare {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let limits = self
            .engine
            .limits
            .enforce()
            .with_max_steps(match self.max_steps {
                None => self.task.usual_max_steps(),
                Some(0) => u64::MAX,
                Some(steps) => steps,
            });
        let backends = self.backends(&limits)?;
        let mut options = self.inputs.read.options();
        options.keeps_languages = self.task == Task::Emptiness;
        let comparison = self.engine.engine(console).with_limits(limits).compare(
            Source::open(&self.inputs.paths, &options),
            self.task,
            &backends,
        )?;
        let status = console.conclude(&comparison.summary);

        let mistakes = comparison.standings.iter().zip(&backends);
        let failures = mistakes.filter_map(|(standing, backend)| {
            Some(self.failure(standing.first_mistake.as_ref()?, backend, &limits, console))
        });
        let failures = failures.collect_vec();
        if self.json {
            print(as_json(&comparison, self.task, &failures))?;
        } else {
            print(as_text(&comparison, self.task))?;
            failures
                .iter()
                .try_for_each(|failure| print(printable(&failure.as_text())))?;
        }
        if comparison.summary.automata == 2 && self.task != Task::Emptiness {
            let operands = self.inputs.paths.iter().map(|path| quoted(path)).join(" ");
            let (question, command) = match self.task {
                Task::Inclusion => ("the second accepts every word of the first", "included"),
                _ => ("the two accept the same words", "equivalent"),
            };
            console.note(format_args!(
                "\nThis has raced the backends on the two automata, and `right` is about the backends.\n\
                 To ask whether {question}: nerode check {command} {operands}"
            ));
        }
        Ok(status.max(if comparison.disagreements > 0 {
            Status::No
        } else {
            Status::Done
        }))
    }

    fn backends(&self, limits: &Limits) -> Result<Vec<Backend>> {
        let (mut registry, mut libraries) = (Registry::default(), HashMap::new());
        for library in &self.plugins.libraries {
            libraries.extend(
                registry
                    .load_plugin(library)?
                    .iter()
                    .map(|backend| (backend.name().to_owned(), library)),
            );
        }
        let chosen: Vec<Backend> = match &self.backends[..] {
            [] => registry.field(self.task),
            names => names
                .iter()
                .unique()
                .map(|name| registry.get(name).cloned())
                .try_collect()?,
        };
        let guarded =
            |backend: Backend| match libraries.get(backend.name()).filter(|_| !self.in_process) {
                Some(library) => Ok(nerode_bench::isolated(
                    &backend,
                    library,
                    own_command()?,
                    limits.max_bytes as u64,
                )),
                None => Ok(backend),
            };
        chosen.into_iter().map(guarded).collect()
    }

    /// The backend's name, with a number if the file for its mistake would else be an input.
    fn free_stem(&self, backend: &str) -> String {
        let is_input = self.inputs.source().reads();
        let numbered = (2..).map(|number| format!("{backend}-{number}"));
        let is_free = |stem: &String| {
            !Mistake::files(&self.failures, stem)
                .iter()
                .any(|file| is_input(file))
        };
        [backend.to_owned()]
            .into_iter()
            .chain(numbered)
            .find(is_free)
            .expect("some number is free")
    }

    /// Shrinks the input of a mistake, and saves it.
    fn failure<'a>(
        &self,
        mistake: &Mistake,
        backend: &'a Backend,
        limits: &Limits,
        console: &Console,
    ) -> Failure<'a> {
        // A smaller input may make the backend hang.
        let (name, limits) = (
            backend.name(),
            limits.with_timeout(limits.timeout().unwrap_or(SHRINKING / 6)),
        );
        let (mut test, mut shown) = (Mistake::test(backend, self.task, limits), Instant::now());
        let mistake =
            mistake.shrunk_within(SHRINKING, self.task, &limits, &mut test, |states, tries| {
                if tries == 0 || shown.elapsed() > Duration::from_secs(2) {
                    let (states, tries) = (
                        counted(states as u64, "state", "states"),
                        counted(tries, "try", "tries"),
                    );
                    console.note(format_args!(
                        "shrinking what {name} fails on: {states} after {tries}"
                    ));
                    shown = Instant::now();
                }
            });
        let stem = self.free_stem(name);
        let file = std::fs::create_dir_all(&self.failures)
            .and_then(|()| mistake.save_by(&self.failures, &stem, test))
            .inspect_err(|error| {
                console.error(format_args!("{}: {error}", self.failures.display()))
            })
            .ok();
        let command = file
            .as_deref()
            .map(|file| reproduction(file, self.task, name, &self.plugins.libraries));
        Failure {
            backend: name,
            mistake,
            file,
            command,
        }
    }
}

/// The first mistake of a backend, shrunk.
struct Failure<'a> {
    backend: &'a str,
    mistake: Mistake,
    file: Option<PathBuf>,
    command: Option<String>,
}

impl Failure<'_> {
    fn as_text(&self) -> String {
        let (Mistake { name, flaw, .. }, states) = (
            &self.mistake,
            counted(self.mistake.states() as u64, "state", "states"),
        );
        let command = self
            .command
            .as_ref()
            .map(|command| format!("\nTo see it again:\n  {command}"));
        format!(
            "\n{} is wrong on {}. Shrunk to {states}:\n  {flaw}{}",
            self.backend,
            printed(name),
            command.unwrap_or_default()
        )
    }
}

/// A path as a shell takes it.
fn quoted(path: &Path) -> String {
    // A path that starts with a dash would be taken for a flag.
    let text = path.to_string_lossy();
    let safe = if text.len() > 1 && text.starts_with('-') {
        format!("./{text}")
    } else {
        text.into()
    };
    shlex::try_quote(&safe).unwrap_or_default().into_owned()
}

/// The command line that races one backend on one file.
fn reproduction(file: &Path, task: Task, backend: &str, plugins: &[PathBuf]) -> String {
    let plugins: String = plugins
        .iter()
        .map(|library| format!(" --plugin {}", quoted(library)))
        .collect();
    format!(
        "nerode compare {} --task {} --backends {backend}{plugins}",
        quoted(file),
        task.name()
    )
}

fn as_json(comparison: &Comparison, task: Task, failures: &[Failure]) -> String {
    let backend = |standing: &Standing| {
        let Standing {
            name,
            solved,
            unverified,
            skipped,
            wrong,
            ratio,
            ..
        } = standing;
        let failure = failures.iter().find(|failure| failure.backend == name).map(|failure| {
            json!({
                "input": failure.mistake.name, "states": failure.mistake.states(), "cause": failure.mistake.flaw.to_string(),
                "file": failure.file.as_deref().map(Path::to_string_lossy), "command": failure.command,
            })
        });
        json!({
            "name": name, "seconds": standing.time.as_secs_f64(), "solved": solved, "skipped": skipped,
            "unverified": unverified, "wrong": wrong, "ratio": ratio, "failure": failure,
        })
    };
    let fields = json!({
        "automata": comparison.summary.automata, "disagreements": comparison.disagreements,
        "failed": comparison.summary.failed, "task": task.name(),
        "backends": comparison.standings.iter().map(backend).collect_vec(),
    });
    fields.to_string()
}

fn as_text(comparison: &Comparison, task: Task) -> String {
    let row = |standing: &Standing| {
        let verdict = match (standing.wrong, standing.solved) {
            (1.., _) => "WRONG",
            _ if standing.unverified > 0 => "unverified",
            (0, 0) => "skipped",
            _ => "right",
        };
        let [solved, skipped, wrong] = [standing.solved, standing.skipped, standing.wrong]
            .map(|count| HumanCount(count).to_string());
        let time = if standing.wrong == 0 && standing.solved > 0 {
            format!("{:.1?}", standing.time)
        } else {
            "-".into()
        };
        let ratio = standing
            .ratio
            .map_or("-".into(), |ratio| format!("{ratio:.2}×"));
        [
            standing.name.clone(),
            verdict.into(),
            solved,
            skipped,
            wrong,
            time,
            ratio,
        ]
    };
    let mut text = format!(
        "{}: {}, {}\n\n{}",
        task.name(),
        counted(comparison.summary.automata, "automaton", "automata"),
        counted(comparison.disagreements, "disagreement", "disagreements"),
        table(
            &[
                "backend", "verdict", ">solved", ">skipped", ">wrong", ">time", ">ratio"
            ],
            comparison.standings.iter().map(row)
        ),
    );
    let unverified = comparison
        .standings
        .iter()
        .filter(|standing| standing.unverified > 0);
    if let counts = unverified
        .map(|standing| format!("{} of {}", standing.unverified, standing.name))
        .join(", ")
        && !counts.is_empty()
    {
        text += &format!(
            "\n\nThese answers are unverified, and do not count as solved: {counts}.\nProving them met a limit; raise --max-states, --memory or --timeout."
        );
    }
    let skips = comparison.standings.iter().filter_map(|standing| {
        standing.first_skip.as_ref().map(|(name, refusal)| {
            printable(&format!(
                "\n  {}: {}: {refusal}",
                standing.name,
                printed(name)
            ))
        })
    });
    if let skips = skips.collect::<String>()
        && !skips.is_empty()
    {
        text += &format!(
            "\n\nA ratio counts the inputs that both backends solved. The first that each skipped:{skips}"
        );
    }
    text
}
