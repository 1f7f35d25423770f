//! The jobs of the engine, against plain algorithms and real regular-expression engines.

mod diff;
mod lint;
mod monitor;
mod prune;
mod rule_files;
mod wrong_backends;
