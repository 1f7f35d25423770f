//! Streams a corpus of any size, and writes one automaton for each language to `distinct.nrd`:
//! `cargo run --example dedup -- FOLDER`.

use nerode::{Dedup, Engine, ReadOptions, Source, Writer};

fn main() -> std::io::Result<()> {
    let source = Source::open(std::env::args_os().skip(1), &ReadOptions::default());
    let options = Dedup::new().with_output(Writer::create("distinct.nrd")?);
    let engine = Engine::new().with_memory(1 << 30);
    let result = engine.dedup(source, &nerode::auto(), options)?;

    println!(
        "automata: {}, languages: {}",
        result.summary.automata, result.languages
    );
    for problem in &result.summary.problems {
        eprintln!("{problem}");
    }
    Ok(())
}
