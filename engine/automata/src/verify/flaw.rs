//! What can be wrong with an answer, and how that is said.

use std::fmt;

use itertools::Itertools;

use crate::Word;

/// A message shows this many symbols from each end of a long word.
const SHOWN_AT_EACH_END: usize = 100;

/// What is wrong with an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// The result and the input differ on this word.
    Language {
        /// The word.
        word: Word,
        /// Whether it is the input that accepts it.
        input_accepts: bool,
    },
    /// These words lead to two states of the result that accept the same words.
    NotMinimal(Word, Word),
    /// The verdict is yes, and this word shows that it is no.
    MissedWitness(Word),
    /// The verdict is that no word is accepted by all, and this one is.
    MissedWord(Word),
    /// The verdict is no, and there is no word that shows it.
    NoWitness,
    /// The verdict is no, and the word that came with it does not show it.
    FalseWitness(Word),
    /// The answer is not of the right form.
    Malformed(String),
}

/// A word for a message: its symbols in quotes, with the middle left out if it is very long.
pub fn show(word: &[crate::Symbol]) -> String {
    let gap = if word.iter().all(|symbol| symbol.as_char().is_some()) {
        ""
    } else {
        " "
    };
    match word.len() {
        0 => "the empty word".into(),
        len if len <= 2 * SHOWN_AT_EACH_END => format!("{:?}", word.iter().join(gap)),
        len => format!(
            "{:?} … {:?} ({len} symbols)",
            word[..SHOWN_AT_EACH_END].iter().join(gap),
            word[len - SHOWN_AT_EACH_END..].iter().join(gap)
        ),
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Language {
                word,
                input_accepts: true,
            } => {
                write!(
                    f,
                    "the input accepts {} and the result does not",
                    show(word)
                )
            }
            Self::Language { word, .. } => {
                write!(
                    f,
                    "the result accepts {} and the input does not",
                    show(word)
                )
            }
            Self::NotMinimal(a, b) => {
                write!(
                    f,
                    "the result is not minimal: {} and {} lead to equivalent states",
                    show(a),
                    show(b)
                )
            }
            Self::MissedWitness(word) => {
                write!(f, "it says yes, but the automata differ on {}", show(word))
            }
            Self::MissedWord(word) => write!(
                f,
                "it says that there is no word, but there is {}",
                show(word)
            ),
            Self::NoWitness => f.write_str("it says no, but no word shows that"),
            Self::FalseWitness(word) => write!(f, "its witness {} shows nothing", show(word)),
            Self::Malformed(cause) => f.write_str(cause),
        }
    }
}
