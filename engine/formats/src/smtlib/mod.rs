//! SMT-LIB 2.6, as far as it speaks of regular languages and of one string variable.
//!
//! The language of a file is the set of values of its variable that satisfy it. For a file without
//! a variable, the language is empty if and only if the file is unsatisfiable.

mod evaluate;
mod logic;
mod operators;
mod script;
mod strings;
mod syntax;
mod value;

use crate::text::{Fault, Reading, TextFormat, first_uncommented_line};

pub(crate) const FORMAT: TextFormat = TextFormat {
    recognizes: Some(recognizes),
    ..TextFormat::new("smtlib", &["smt2", "smt"], read)
};

/// The memory to allow for each byte of text. Every two characters can be a token, and every token
/// a part of the language.
const MEMORY_PER_BYTE: usize = 64;

fn recognizes(head: &str) -> bool {
    first_uncommented_line(head, ';').is_some_and(|line| {
        ["(set-", "(declare-", "(define-fun", "(assert"]
            .iter()
            .any(|start| line.starts_with(start))
    })
}

fn read(text: &str, reading: &mut Reading) -> Result<(), Fault> {
    reading.limits.admit(0, MEMORY_PER_BYTE * text.len())?;
    let language = script::language(text, &reading.limits)?;
    reading.push_language(language);
    Ok(())
}
