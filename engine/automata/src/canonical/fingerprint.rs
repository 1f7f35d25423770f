//! The digest of a canonical form. `docs/languages.md` specifies the bytes, which never change.

use std::fmt;

use crate::{Canonical, State};

/// The BLAKE3 digest of a canonical form: the same for a language on every machine and in every
/// release. It prints as 64 hexadecimal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fingerprint(pub [u8; 32]);

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        blake3::Hash::from_bytes(self.0).fmt(f)
    }
}

/// Bytes are hashed in multiples of this, since BLAKE3 is fastest on many chunks at once.
const BUFFER: usize = 1 << 16;
/// The room that is reserved for the alphabet. A larger one makes the buffer grow.
const USUAL_ALPHABET_BYTES: usize = 256;

impl Canonical {
    /// The fingerprint of the language.
    pub fn fingerprint(&self) -> Fingerprint {
        let mut hasher = blake3::Hasher::new();
        let expected = USUAL_ALPHABET_BYTES + 4 * self.states() + 8 * self.transitions();
        let mut bytes = Vec::with_capacity(expected.min(2 * BUFFER));
        self.alphabet.write_for_fingerprint(&mut bytes);
        bytes.extend((self.states() as u32).to_le_bytes());

        for state in State::range(self.states()) {
            let row = self.row(state);
            let header = (row.len() as u32) << 1 | u32::from(self.accepting[state]);
            bytes.extend(header.to_le_bytes());
            bytes.extend(row.iter().flat_map(|(class, target)| {
                (u64::from(target.0) << 32 | u64::from(class.0)).to_le_bytes()
            }));
            if bytes.len() >= BUFFER {
                let whole = bytes.len() / BUFFER * BUFFER;
                hasher.update(&bytes[..whole]);
                bytes.drain(..whole);
            }
        }
        Fingerprint(*hasher.update(&bytes).finalize().as_bytes())
    }
}
