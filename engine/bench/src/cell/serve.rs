//! The child's side of a cell: reading the order, and replying to each request for a run.

use anyhow::{Context, Result};
use crossbeam::channel::Receiver;
use nerode_backends::Registry;

use super::{Order, Reply, algorithm, end_to_end, reference};
use crate::process::wire::{self, Message};
use crate::results::Scope;
use crate::threads;

/// Plays the child's part on standard input and output.
pub fn serve() -> Result<()> {
    let lines = wire::from_parent();
    let Err(error) = follow_order(&lines) else {
        return Ok(());
    };

    // The parent reports the error. It is returned only if the parent cannot be told.
    let cause = format!("{error:#}");
    send(&Reply::Failed { cause }).map_err(|_| error)
}

fn follow_order(lines: &Receiver<Message>) -> Result<()> {
    let order: Order = serde_json::from_str(&lines.recv()?.text)?;
    let Some(entrant) = &order.entrant else {
        return send(&reference::prepare(&order)?);
    };

    let mut registry = Registry::default();
    if let Some(library) = &order.plugin {
        registry.load_plugin(library)?;
    }
    let backend = registry.get(&entrant.backend)?;

    let ready = Reply::Ready { version: None };
    if entrant.scope == Scope::EndToEnd {
        send(&ready)?;
        for _ in lines {
            send(&end_to_end::run(&order, entrant.threads, backend)?)?;
        }
        return Ok(());
    }

    let pool = threads::pool_builder(entrant.threads).build();
    pool.context("cannot start threads")?.install(|| {
        let mut runner = algorithm::Runner::new(&order, backend)?;
        send(&ready)?;
        for line in lines {
            send(&runner.run(line.text == "warm")?)?;
        }
        Ok(())
    })
}

fn send(reply: &Reply) -> Result<()> {
    Ok(wire::reply(reply, &[])?)
}
