//! The keys of an automaton, under the names that other programs give them.

use serde_json::value::RawValue;

use crate::text::{Fault, Object, bail};

/// Our name for each key, and then the others, in lower case and without `_`, `-` or spaces.
const KEYS: [&[&str]; 6] = [
    &["name"],
    &[
        "alphabet",
        "inputsymbols",
        "inputalphabet",
        "symbols",
        "sigma",
    ],
    &["states"],
    &[
        "initial",
        "initialstate",
        "initialstates",
        "initials",
        "start",
        "startstate",
        "startstates",
        "startingstate",
    ],
    &[
        "accepting",
        "acceptingstates",
        "acceptingstate",
        "accept",
        "acceptstates",
        "acceptstate",
        "final",
        "finals",
        "finalstates",
        "finalstate",
    ],
    &["transitions", "transitionfunction", "transition", "delta"],
];

/// Keys that change nothing about the language.
const HARMLESS: [&str; 1] = ["allowpartial"];

pub fn plain(key: &str) -> String {
    key.replace(['_', '-', ' '], "").to_lowercase()
}

/// Whether a text has keys that an automaton would have, in JSON's quotes or in Python's.
pub fn has_our_keys(text: &str) -> bool {
    let head = &text[..text.floor_char_boundary(1 << 16)];
    let has = |names: &[&str]| {
        head.split(['"', '\''])
            .any(|word| word.len() < 24 && names.contains(&&*plain(word)))
    };
    ["\"transitions\"", "\"initial\"", "\"accepting\""]
        .iter()
        .any(|key| text.contains(key))
        || KEYS[3..].iter().filter(|names| has(names)).count() >= 2
}

impl<'a> Object<'a> {
    /// Removes the entry that has the first of these names, or else any of them.
    pub fn take_any(&mut self, names: &[&str]) -> Result<Option<&'a RawValue>, Fault> {
        let has_first = self.0.iter().any(|(key, _)| key == names[0]);
        let is_it = |(key, _): &mut (String, _)| {
            if has_first {
                key == names[0]
            } else {
                names.contains(&&*plain(key))
            }
        };
        match &self.0.extract_if(.., is_it).collect::<Vec<_>>()[..] {
            [(first, _), (second, _), ..] if first == second => {
                bail!("has the key `{first}` twice; keep one")
            }
            [(first, _), (second, _), ..] => bail!("has both `{first}` and `{second}`; keep one"),
            found => Ok(found.first().map(|entry| entry.1)),
        }
    }

    /// Removes a key of an automaton, under whatever name it has.
    pub fn take(&mut self, key: &str) -> Result<Option<&'a RawValue>, Fault> {
        self.take_any(
            KEYS.into_iter()
                .find(|names| names[0] == key)
                .unwrap_or(&[key]),
        )
    }

    /// The keys that have not been taken, and may have been meant to matter.
    pub fn unknown(&self) -> impl Iterator<Item = &str> {
        self.0
            .iter()
            .map(|(key, _)| key.as_str())
            .filter(|key| !HARMLESS.contains(&&*plain(key)))
    }
}
