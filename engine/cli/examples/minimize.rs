//! Loads a corpus and minimizes each automaton: `cargo run --example minimize -- FOLDER`.

use nerode::Limits;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let input = std::env::args()
        .nth(1)
        .ok_or("name a file, a folder or re:PATTERN")?;

    for record in nerode::load(input)? {
        let canonical = nerode::auto().minimize(&record.automaton, &Limits::default())?;
        println!(
            "{}: {} states, {}",
            record.name(),
            canonical.states(),
            canonical.fingerprint()
        );
    }
    Ok(())
}
