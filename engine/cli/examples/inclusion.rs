//! Decides inclusion, and shows the word that breaks it: `cargo run --example inclusion`.

use nerode::check::{self, Answer};
use nerode::{Limits, regex};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let numbers = regex("[0-9]+")?;
    let allowed = regex("0|[1-9][0-9]*")?;

    match check::included(&numbers, &allowed, &nerode::auto(), &Limits::default())? {
        Answer::Yes => println!("included"),
        Answer::No(word) => {
            let text: String = word.iter().map(ToString::to_string).collect();
            println!("not allowed: {text}");
        }
    }
    Ok(())
}
