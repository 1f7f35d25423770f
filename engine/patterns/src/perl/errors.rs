//! The errors that several dialects share.

use crate::error::{PatternError, invalid, unsupported};

pub fn nothing_to_repeat() -> PatternError {
    invalid!("a quantifier has nothing to repeat")
}

pub fn repeated_quantifier() -> PatternError {
    invalid!("a quantifier follows another; put the first in a group")
}

pub fn unknown_escape(letter: char) -> PatternError {
    invalid!("`\\{letter}` is no escape that is known")
}

pub fn unknown_property(name: &str) -> PatternError {
    invalid!("`{name:.40}` is no Unicode property that is known")
}

pub fn unknown_posix_class(name: &str) -> PatternError {
    invalid!("`[:{name:.20}:]` is no POSIX class that is known")
}

pub fn unknown_group() -> PatternError {
    invalid!("`(?` starts no group that is known")
}

pub fn bad_name(name: &str) -> PatternError {
    invalid!("`{name:.40}` cannot be the name of a group")
}

pub fn variable_look_behind() -> PatternError {
    invalid!("a look-behind must have a fixed length in this dialect")
}

pub fn grapheme_cluster() -> PatternError {
    unsupported!("`\\X`, a grapheme cluster, is not supported")
}
