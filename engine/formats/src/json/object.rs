//! The keys of an automaton, under the names that other programs give them.

use serde_json::value::RawValue;

use crate::text::{Fault, Object, bail};

/// For each key, our name and then its synonyms, all [`normalized`]. The last three keys are those
/// that an automaton must have.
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

/// [`has_our_keys`] looks for synonyms in this many bytes at the start of a text.
const SEARCHED_BYTES: usize = 1 << 16;
/// A word of this length is longer than any key, and is not worth normalizing.
const TOO_LONG_FOR_KEY: usize = 24;

/// A key in lower case, and without `_`, `-` or spaces.
fn normalized(key: &str) -> String {
    key.replace(['_', '-', ' '], "").to_lowercase()
}

/// Whether a text has keys that an automaton would have, in JSON's quotes or in Python's.
pub fn has_our_keys(text: &str) -> bool {
    let head = &text[..text.floor_char_boundary(SEARCHED_BYTES)];
    let has = |names: &[&str]| {
        head.split(['"', '\''])
            .any(|word| word.len() < TOO_LONG_FOR_KEY && names.contains(&&*normalized(word)))
    };
    let own_keys = ["\"transitions\"", "\"initial\"", "\"accepting\""];
    let required_keys = &KEYS[3..];
    own_keys.iter().any(|key| text.contains(key))
        || required_keys.iter().filter(|names| has(names)).count() >= 2
}

impl<'a> Object<'a> {
    /// Removes the entry that has the first of these names, or else any of them.
    pub fn take_any(&mut self, names: &[&str]) -> Result<Option<&'a RawValue>, Fault> {
        let has_first = self.entries.iter().any(|(key, _)| key == names[0]);
        let is_wanted = |(key, _): &mut (String, _)| {
            if has_first {
                key == names[0]
            } else {
                names.contains(&&*normalized(key))
            }
        };
        let removed: Vec<_> = self.entries.extract_if(.., is_wanted).collect();
        match &removed[..] {
            [(first, _), (second, _), ..] if first == second => {
                bail!("has the key `{first}` twice; keep one")
            }
            [(first, _), (second, _), ..] => bail!("has both `{first}` and `{second}`; keep one"),
            found => Ok(found.first().map(|&(_, value)| value)),
        }
    }

    /// Removes a key of an automaton, under whatever name it has.
    pub fn take(&mut self, key: &str) -> Result<Option<&'a RawValue>, Fault> {
        let synonyms = KEYS.into_iter().find(|names| names[0] == key);
        self.take_any(synonyms.unwrap_or(&[key]))
    }

    /// The keys that have not been taken, and may have been meant to matter.
    pub fn unknown(&self) -> impl Iterator<Item = &str> {
        self.entries
            .iter()
            .map(|(key, _)| key.as_str())
            .filter(|key| !HARMLESS.contains(&&*normalized(key)))
    }
}
