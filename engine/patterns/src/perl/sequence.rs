//! One alternative of a pattern, as far as it has been read.

use super::syntax::Kind;
use crate::tree::Expression;

pub struct Sequence {
    pub parts: Vec<Expression>,
    /// The literal characters after those parts. They wait here, since some dialects ignore the
    /// case of a run as a whole.
    pub run: Vec<u32>,
    /// The kind of the last character or part.
    pub last: Kind,
    /// How many quantifiers follow the last part.
    pub repetitions: usize,
}

impl Sequence {
    pub fn new() -> Self {
        Self {
            parts: Vec::new(),
            run: Vec::new(),
            last: Kind::Nothing,
            repetitions: 0,
        }
    }

    /// Appends a part. The run must have been ended.
    pub fn push(&mut self, part: Expression, kind: Kind) {
        self.parts.push(part);
        self.last = kind;
        self.repetitions = 0;
    }

    pub fn push_character(&mut self, code: u32) {
        self.run.push(code);
        self.last = Kind::Single;
    }

    /// Appends any number of characters, even none.
    pub fn push_text(&mut self, codes: Vec<u32>) {
        self.run.extend(codes);
        let is_empty = self.run.is_empty() && self.parts.is_empty();
        self.last = if is_empty {
            Kind::Nothing
        } else {
            Kind::Single
        };
    }
}
