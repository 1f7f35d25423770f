//! Registers Brzozowski's algorithm, and races it against the others with every answer checked:
//! `cargo run --example own_backend -- FOLDER`.

use nerode::{
    Backend, Canonical, Context, Dfa, Engine, ReadOptions, Refusal, Registry, Solver, Source, Task,
    build,
};

struct Brzozowski;

impl Solver for Brzozowski {
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal> {
        let limits = context.limits();
        let backwards = build::determinize(&build::reverse(&dfa.clone().into()), limits)?;
        let forwards = build::determinize(&build::reverse(&backwards).trim(), limits)?;
        Ok(Canonical::from_minimal(&*forwards.to_dfa(limits)?))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut registry = Registry::default();
    registry.register(Backend::new(
        "brzozowski",
        "reverses and determinizes, twice",
        || Brzozowski,
    ))?;

    let source = Source::open(std::env::args_os().skip(1), &ReadOptions::default());
    let comparison = Engine::new().compare(source, Task::Minimize, registry.all())?;
    for standing in comparison.standings {
        println!(
            "{}: {} right, {} wrong, {:.1?}",
            standing.name, standing.solved, standing.wrong, standing.time
        );
    }
    Ok(())
}
