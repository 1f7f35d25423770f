//! Measuring one workload at one size: deciding which cells run and how, preparing their input, and
//! recording the result.

use std::time::Duration;

use anyhow::{Result, bail};
use nerode_automata::Setting;

use super::context::InstanceContext;
use super::{by_input, whole_runs};
use crate::cell::{Order, Reply};
use crate::job::Job;
use crate::outcome::{Failure, Status};
use crate::process::{Process, Supervision, is_interrupted};
use crate::results::{Cell, Entrant, Instance, LeftOut};

/// The right answers if they were asked for, or why the input could not be prepared.
type Prepared = Result<Vec<u64>, String>;

pub fn measure(mut context: InstanceContext) -> Result<()> {
    let mut instance = unmeasured_instance(&context);
    let (by_input_cells, mut whole_cells): (Vec<_>, Vec<_>) = (0..instance.cells.len())
        .filter(|&cell| instance.cells[cell].status == Status::Right)
        .partition(|&cell| context.goes_by_input(&context.entrants[cell]));
    if by_input_cells.is_empty() && whole_cells.is_empty() {
        return context.record(instance);
    }

    // Only whole runs need the right answers in advance. If those cannot be found, the other cells
    // can still run.
    let mut prepared = prepare(&mut context, !whole_cells.is_empty(), &mut instance)?;
    if let Err(cause) = &prepared
        && !whole_cells.is_empty()
        && !by_input_cells.is_empty()
    {
        let detail = format!("needs the answers to all inputs, and {cause}");
        for cell in whole_cells.drain(..) {
            instance.cells[cell].status = Status::Refused;
            instance.cells[cell].detail = Some(detail.clone());
        }
        prepared = prepare(&mut context, false, &mut instance)?;
    }
    if is_interrupted() {
        return Ok(());
    }
    let answers = match prepared {
        Ok(answers) => answers,
        Err(cause) => {
            instance.problem = Some(cause);
            instance.cells.clear();
            return context.record(instance);
        }
    };

    if !by_input_cells.is_empty() {
        instance = by_input::measure(&context, instance, &by_input_cells)?;
    }
    if !is_interrupted() {
        let measured = whole_runs::measure(&context, &whole_cells, &answers);
        for (&position, cell) in whole_cells.iter().zip(measured) {
            instance.cells[position] = cell;
        }
    }

    if !is_interrupted() {
        context.record(instance)
    } else if by_input_cells.is_empty() {
        // Whole runs cannot be resumed, so there is nothing to keep.
        Ok(())
    } else {
        context.record(instance.snapshot(&by_input_cells, context.workload.job))
    }
}

/// The instance with a cell for each entrant. A cell that is to run has the status `Right`, and any
/// other has its final status.
fn unmeasured_instance(context: &InstanceContext) -> Instance {
    let input = &context.workload.inputs[context.size];
    let missing_file = input
        .files
        .iter()
        .find(|file| !context.data.join(file).exists());
    let smaller = match context.size {
        0 => None,
        size => context.log.instance(size - 1),
    };

    let mut cells = Vec::new();
    for (position, entrant) in context.entrants.iter().enumerate() {
        let (status, detail) = if let Some(file) = missing_file {
            let detail = format!(
                "{} is not there; name its folder with {}",
                file.display(),
                Setting::Data
            );
            (Status::Absent, Some(detail))
        } else {
            let smaller_cell = smaller
                .as_ref()
                .and_then(|smaller| smaller.cells.get(position));
            initial_status(context, entrant, smaller_cell)
        };
        cells.push(Cell {
            entrant: entrant.clone(),
            status,
            detail,
            ..Cell::default()
        });
    }

    let files = input.files.iter().map(|file| file.display().to_string());
    Instance {
        recipe: input.recipe.clone(),
        files: files.collect(),
        cells,
        ..Instance::default()
    }
}

/// The status and the detail with which an entrant's cell begins. `smaller` is its cell at the size
/// before.
fn initial_status(
    context: &InstanceContext,
    entrant: &Entrant,
    smaller: Option<&Cell>,
) -> (Status, Option<String>) {
    let provider = context.backends.provider(entrant);
    if provider.is_absent {
        return (Status::Absent, Some("not installed".into()));
    }
    if smaller.is_some_and(|cell| cell.status != Status::Right) {
        return (Status::NotRun, None);
    }

    let refused = |cause: &str| (Status::Refused, Some(cause.into()));
    if !context.goes_by_input(entrant) {
        if context.workload.job == Job::Emptiness {
            return refused("it does not take this task one input at a time");
        }
        if provider.program.is_some() && provider.server.is_none() {
            return refused("the program does not take this task");
        }
    }
    (Status::Right, None)
}

/// Has a child process generate and read the input, and notes in the instance what it has found.
fn prepare(
    context: &mut InstanceContext,
    wants_answers: bool,
    instance: &mut Instance,
) -> Result<Prepared> {
    // The suite's limit on memory is for the backends, so preparing may take more.
    let memory_limit = nerode_batch::offered_memory().max(context.order.memory_limit);
    let order = Order {
        wants_answers,
        memory_limit,
        timeout: context.workload.check_time_limit,
        ..context.order.clone()
    };
    let supervision = Supervision::with_memory_limit(memory_limit);
    let received = Process::start(context.cell_command(), &order, supervision)
        .and_then(|mut process| process.receive(Duration::MAX));

    match received.map(|(reply, _)| reply) {
        Ok(Reply::Prepared {
            shape,
            answers,
            names,
            mut left_out,
        }) => {
            for input in &mut left_out {
                input.name = context.relative_name(&input.name);
            }
            context.order.automata = shape.automata;
            instance.input = shape;
            instance.names = names
                .iter()
                .map(|name| context.relative_name(name))
                .collect();
            instance.problem = LeftOut::summary(&left_out);
            instance.left_out = left_out;
            Ok(Ok(answers))
        }
        Ok(Reply::Failed { cause }) | Err(Failure(_, cause)) => Ok(Err(cause)),
        Ok(other) => bail!("the child process replied {other:?}"),
    }
}
