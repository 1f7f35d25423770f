//! Noticing that rules for different buffers are compared, which their languages do not show.

use crate::line::{List, UNICODE_BIT};
use crate::{Identity, Problem};

/// Follows the rules of a run.
#[derive(Debug, Default)]
pub struct Buffers {
    first: Option<u32>,
    has_warned: bool,
}

impl Buffers {
    /// For a part of a run, which must take it that the others have rules without a buffer.
    pub fn of_part() -> Self {
        Self { first: Some(0), has_warned: false }
    }

    /// The warning, for the first rule whose buffer is not that of the rules before it.
    pub fn mixed(&mut self, identity: &Identity) -> Option<Problem> {
        let buffers = identity.typed.as_ref().filter(|line| line.list == List::Rules)?.buffers();
        let difference = *self.first.get_or_insert(buffers) ^ buffers;
        (difference != 0 && !std::mem::replace(&mut self.has_warned, true)).then(|| {
            identity.problem(if difference == UNICODE_BIT {
                "is compared with an earlier rule, though one searches bytes and the other Unicode characters; each byte is taken for the character of the same number"
            } else {
                "is for another Snort or Suricata buffer than an earlier rule, and only their patterns are compared; `dedup -o FILE.pcre` keeps buffers apart"
            })
        })
    }
}
