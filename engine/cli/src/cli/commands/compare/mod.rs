//! `nerode compare`: a race of backends in which every answer is checked.

mod failure;
mod standings;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use itertools::Itertools;
use nerode_automata::{Backend, Limits, Task};
use nerode_backends::Registry;
use nerode_batch::Mistake;
use nerode_formats::Source;

use self::failure::{Failure, quoted};
use crate::cli::console::Console;
use crate::cli::flags::{EngineFlags, Inputs, PluginFlags, number};
use crate::cli::process::own_command;
use crate::cli::status::Status;
use crate::cli::text::{print, printable};

/// Race algorithms on the same inputs, and check every answer. To compare two automata, use `check`
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nerode compare automata/
  nerode generate random --states 50 --count 1000 | nerode compare - --backends moore,hopcroft,auto
  nerode compare --task canonize 're:[ab]*a[ab]{8}'
  nerode compare --task inclusion 're:ab*' 're:a[ab]*'")]
pub struct Compare {
    /// What the backends are asked. `minimize` starts from a DFA, and `canonize` from an NFA.
    /// Equivalence and inclusion take the automata in consecutive pairs. Emptiness asks whether no
    /// word is accepted by all the automata of a file
    #[arg(long, default_value = "minimize", value_parser = task())]
    task: Task,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// The folder in which the input of a wrong answer is saved, shrunk as far as the backend still
    /// fails on it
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
    /// Run plugins inside this process, as a debugger needs. It is faster on tiny inputs, but a
    /// plugin that crashes or hangs takes the run with it
    #[arg(long, help_heading = "Backends")]
    in_process: bool,
    #[command(flatten)]
    engine: EngineFlags,
    /// A backend that is quadratic or worse skips an input after N steps; 0 for no limit [default:
    /// 200000000, and none for `canonize` and `emptiness`]
    #[arg(long, value_name = "N", value_parser = number::<u64>, help_heading = "Limits")]
    max_steps: Option<u64>,
}

fn task() -> impl TypedValueParser<Value = Task> {
    let names = Task::ALL.iter().map(|task| task.name());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Task>())
}

impl Compare {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let limits = self.limits();
        let backends = self.backends(&limits)?;
        let mut options = self.inputs.read.options();
        options.keeps_languages = self.task == Task::Emptiness;

        let engine = self.engine.engine(console).with_limits(limits);
        let source = Source::open(&self.inputs.paths, &options);
        let comparison = engine.compare(source, self.task, &backends)?;
        let status = console.conclude(&comparison.summary);

        let mut failures = Vec::new();
        for (standing, backend) in comparison.standings.iter().zip(&backends) {
            if let Some(mistake) = &standing.first_mistake {
                failures.push(self.shrink_and_save(mistake, backend, &limits, console));
            }
        }

        if self.json {
            print(standings::as_json(&comparison, self.task, &failures))?;
        } else {
            print(standings::as_text(&comparison, self.task))?;
            for failure in &failures {
                print(printable(&failure.as_text()))?;
            }
        }
        if comparison.summary.automata == 2 && self.task != Task::Emptiness {
            self.suggest_check(console);
        }
        Ok(status.max(Status::of_answer(comparison.disagreements == 0)))
    }

    fn limits(&self) -> Limits {
        let max_steps = match self.max_steps {
            None => self.task.usual_max_steps(),
            Some(0) => u64::MAX,
            Some(steps) => steps,
        };
        self.engine.limits.enforce().with_max_steps(max_steps)
    }

    /// The backends to race. Those of plugins run in child processes, unless `--in-process` is
    /// given.
    fn backends(&self, limits: &Limits) -> Result<Vec<Backend>> {
        let mut registry = Registry::default();
        let mut library_of = HashMap::new();
        for library in &self.plugins.libraries {
            for backend in registry.load_plugin(library)?.iter() {
                library_of.insert(backend.name().to_owned(), library);
            }
        }

        let mut chosen: Vec<Backend> = if self.backends.is_empty() {
            registry.field(self.task)
        } else {
            let names = self.backends.iter().unique();
            names
                .map(|name| registry.get(name).cloned())
                .try_collect()?
        };
        if self.in_process {
            return Ok(chosen);
        }

        for backend in &mut chosen {
            if let Some(library) = library_of.get(backend.name()) {
                let memory = limits.max_bytes as u64;
                *backend = nerode_bench::isolated(backend, library, own_command()?, memory);
            }
        }
        Ok(chosen)
    }

    /// Shrinks the input of a mistake, and saves it in the folder of `--failures`.
    fn shrink_and_save<'a>(
        &self,
        mistake: &Mistake,
        backend: &'a Backend,
        limits: &Limits,
        console: &Console,
    ) -> Failure<'a> {
        let name = backend.name();
        let limits = limits.with_timeout(limits.timeout().unwrap_or(failure::TIME_PER_TRY));
        let mut test = Mistake::test(backend, self.task, limits);
        let progress = failure::shrinking_progress(name, console);
        let mistake = mistake.shrunk_within(
            failure::SHRINKING_TIME,
            self.task,
            &limits,
            &mut test,
            progress,
        );

        let stem = self.free_stem(name);
        let saved = std::fs::create_dir_all(&self.failures)
            .and_then(|()| mistake.save_by(&self.failures, &stem, test));
        if let Err(error) = &saved {
            console.error(format_args!("{}: {error}", self.failures.display()));
        }

        let file = saved.ok();
        let command = file
            .as_deref()
            .map(|file| failure::command_to_repeat(file, self.task, name, &self.plugins.libraries));
        Failure {
            backend: name,
            mistake,
            file,
            command,
        }
    }

    /// The name under which a backend's mistake is saved. It is the backend's own, with a number
    /// added if that file would replace an input.
    fn free_stem(&self, backend: &str) -> String {
        let is_input = self.inputs.source().reads();
        let is_free = |stem: &String| {
            let files = Mistake::files(&self.failures, stem);
            !files.iter().any(|file| is_input(file))
        };
        let numbered = (2..).map(|number| format!("{backend}-{number}"));
        std::iter::once(backend.to_owned())
            .chain(numbered)
            .find(is_free)
            .expect("some number is free")
    }

    /// Someone who gives `compare` two automata may have wanted to compare those with each other.
    fn suggest_check(&self, console: &Console) {
        let operands = self.inputs.paths.iter().map(|path| quoted(path)).join(" ");
        let (question, command) = match self.task {
            Task::Inclusion => ("the second accepts every word of the first", "included"),
            _ => ("the two accept the same words", "equivalent"),
        };
        console.note(format_args!(
            "\nThis has raced the backends on the two automata, \
             and `right` is about the backends.\n\
             To ask whether {question}: nerode check {command} {operands}"
        ));
    }
}
