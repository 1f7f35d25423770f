//! What stands for a language in the table: its canonical form if that fits in a word, else its
//! fingerprint. Which of the two depends on the language alone, so equal languages have equal keys
//! in every process, and different ones never share a word.

use std::io;

use nerode_automata::{Alphabet, Canonical, Tiny, TinyBatch};

use crate::storage::TapeWriter;

/// Announces the four words of a fingerprint. No canonical form is this word.
pub const FINGERPRINT: u64 = u64::MAX;

/// Stands for a hard automaton until its key is known. No canonical form is this word either.
pub const PENDING: u64 = u64::MAX - 1;

/// A fingerprint, or a hash that takes its place for a language of which all automata were hard.
pub type Digest = [u64; 4];

pub fn digest(bytes: [u8; 32]) -> Digest {
    let (words, _) = bytes.as_chunks();
    std::array::from_fn(|word| u64::from_le_bytes(words[word]))
}

/// A digest that differs from every fingerprint, and from those for another purpose or other
/// buffers.
pub fn derived(purpose: &str, buffers: u32, bytes: &[u8]) -> Digest {
    let mut hasher = blake3::Hasher::new_derive_key(purpose);
    hasher.update(&buffers.to_le_bytes());
    hasher.update(bytes);
    digest(hasher.finalize().into())
}

/// The five words of the key for a digest.
#[inline]
pub fn marked([a, b, c, d]: Digest) -> [u64; 5] {
    [FINGERPRINT, a, b, c, d]
}

/// The words in a chunk of a tape of keys.
pub fn words_in(chunk: &[u8]) -> impl Iterator<Item = u64> {
    let (words, _) = chunk.as_chunks();
    words.iter().map(|&bytes| u64::from_le_bytes(bytes))
}

/// One key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key<'a> {
    Word(u64),
    Fingerprint(&'a [u64; 4]),
}

/// Appends a key of one word to a tape.
#[inline]
pub fn put_word(tape: &mut TapeWriter, word: u64) -> io::Result<()> {
    tape.put(&word.to_le_bytes())
}

/// Appends the key for a digest to a tape. Its words stay in one chunk.
#[inline]
pub fn put_digest(tape: &mut TapeWriter, digest: Digest) -> io::Result<()> {
    tape.put(marked(digest).map(u64::to_le_bytes).as_flattened())
}

/// Keys end to end: one word for a canonical form, five for a fingerprint.
#[derive(Clone, Debug, Default)]
pub struct Keys {
    pub words: Vec<u64>,
}

impl Keys {
    pub fn push(&mut self, canonical: &Canonical) {
        let packed = Tiny::pack(canonical)
            .and_then(|table| Some(Tiny::new(alphabet_code(canonical.alphabet())?, table)));
        match packed {
            Some(Tiny(word)) => self.words.push(word),
            None => self.push_digest(digest(canonical.fingerprint().0)),
        }
    }

    pub fn push_digest(&mut self, digest: Digest) {
        self.words.push(FINGERPRINT);
        self.words.extend(digest);
    }

    /// The digest of the first key, if it has one.
    pub fn digest(&self) -> Option<Digest> {
        match next(&mut &self.words[..])? {
            Key::Fingerprint(digest) => Some(*digest),
            Key::Word(_) => None,
        }
    }

    /// The keys of a batch of canonical forms.
    pub fn of_tiny(batch: &TinyBatch) -> Self {
        let codes: Vec<Option<usize>> = batch
            .alphabets()
            .iter()
            .map(|alphabet| alphabet_code(alphabet))
            .collect();
        let mut keys = Self {
            words: Vec::with_capacity(batch.items().len()),
        };
        for (index, item) in batch.items().iter().enumerate() {
            match codes[item.alphabet()] {
                Some(code) => keys.words.push(Tiny::new(code, item.table()).0),
                None => keys.push(&batch.canonical_form(index)),
            }
        }
        keys
    }
}

/// Takes the next key off a run of words, if a whole one is there.
#[inline]
pub fn next<'a>(words: &mut &'a [u64]) -> Option<Key<'a>> {
    let (key, rest) = match *words {
        [FINGERPRINT, rest @ ..] => rest
            .split_first_chunk()
            .map(|(fingerprint, rest)| (Key::Fingerprint(fingerprint), rest))?,
        [word, rest @ ..] => (Key::Word(*word), rest),
        [] => return None,
    };
    *words = rest;
    Some(key)
}

/// A number from 1 to 4094 that tells an alphabet from every other. An alphabet has one only if it
/// is up to four consecutive characters of printable ASCII, such as `01` or `abc`, in any classes.
fn alphabet_code(alphabet: &Alphabet) -> Option<usize> {
    const MAX_SYMBOLS: usize = 4;
    const PRINTABLE: std::ops::Range<usize> = 32..127;
    // The shape of an alphabet is the class of each symbol. The symbol at position p is in one of
    // p + 1 classes, so a shape of n symbols is a number below n! in the factorial base. Shapes
    // are numbered after those of fewer symbols.
    const SHORTER_SHAPES: [usize; MAX_SYMBOLS] = [0, 1, 1 + 2, 1 + 2 + 6];
    const SHAPES: usize = 1 + 2 + 6 + 24;

    let mut symbols = alphabet
        .spans()
        .iter()
        .flat_map(|&(first, last, class)| (first..=last).map(move |c| (c as usize, class)));
    let Some((base, _)) = symbols.next() else {
        return alphabet.has_only_chars().then_some(1);
    };

    let mut shape = 0;
    let mut length = 1;
    for (symbol, class) in symbols {
        if length == MAX_SYMBOLS || symbol != base + length {
            return None;
        }
        length += 1;
        shape = shape * length + class.index();
    }
    if !alphabet.has_only_chars() || !PRINTABLE.contains(&base) {
        return None;
    }
    // No alphabet has the code 0, and 1 is that of the empty one.
    Some(2 + (base - PRINTABLE.start) * SHAPES + SHORTER_SHAPES[length - 1] + shape)
}

#[cfg(test)]
mod tests {
    use nerode_automata::{Builder, Symbol};

    use super::*;

    #[test]
    fn no_two_alphabets_share_a_code() {
        let mut seen = std::collections::HashMap::new();
        for base in (28..132u8).map(char::from) {
            // Each of five characters is absent, or leads to one of four states.
            for mut choice in 0..5usize.pow(5) {
                let mut builder = Builder::new();
                let states = [(); 4].map(|()| builder.add_state());
                for c in (base..).take(5) {
                    if let Some(&target) = states.get(choice % 5) {
                        let label = builder.symbol(Symbol::from(c));
                        builder.add_transition(states[0], label, target);
                    }
                    choice /= 5;
                }
                let alphabet = builder.finish().unwrap().alphabet().clone();
                if let Some(code) = alphabet_code(&alphabet) {
                    assert!((1..4095).contains(&code));
                    assert_eq!(*seen.entry(code).or_insert(alphabet.clone()), alphabet);
                }
            }
        }
        // The empty one, and for each base the Bell numbers 1 + 2 + 5 + 15.
        assert_eq!(seen.len(), 1 + 95 * 23);
    }
}
