//! What stands for a language in the table: its canonical form if that fits in a word, else its
//! fingerprint. Which of the two depends on the language alone, so equal languages have equal keys
//! in every process, and different ones never share a word.

use nerode_automata::{Alphabet, Canonical, Tiny, TinyBatch};

/// Announces the four words of a fingerprint. No canonical form is this word.
pub const FINGERPRINT: u64 = u64::MAX;

/// Stands for a hard automaton until its key is known. No canonical form is this word either.
pub const PENDING: u64 = u64::MAX - 1;

/// A fingerprint, or a digest that stands for a language which no automaton was easy enough to give one.
pub type Digest = [u64; 4];

pub fn digest(bytes: [u8; 32]) -> Digest {
    std::array::from_fn(|word| u64::from_le_bytes(bytes.as_chunks().0[word]))
}

/// A digest that is no fingerprint, and none for another purpose or for other buffers.
pub fn derived(purpose: &str, buffers: u32, bytes: &[u8]) -> Digest {
    digest(
        blake3::Hasher::new_derive_key(purpose)
            .update(&buffers.to_le_bytes())
            .update(bytes)
            .finalize()
            .into(),
    )
}

/// One key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key<'a> {
    Word(u64),
    Fingerprint(&'a [u64; 4]),
}

/// Keys end to end: one word for a canonical form, five for a fingerprint.
#[derive(Clone, Debug, Default)]
pub struct Keys(pub Vec<u64>);

impl Keys {
    pub fn push(&mut self, canonical: &Canonical) {
        match Tiny::pack(canonical)
            .and_then(|table| Some(Tiny::new(code(canonical.alphabet())?, table)))
        {
            Some(word) => self.0.push(word.0),
            None => self.push_digest(digest(canonical.fingerprint().0)),
        }
    }

    pub fn push_digest(&mut self, digest: Digest) {
        self.0.push(FINGERPRINT);
        self.0.extend(digest);
    }

    /// The digest of the first key, if it has one.
    pub fn digest(&self) -> Option<Digest> {
        if let Some(Key::Fingerprint(digest)) = next(&mut &self.0[..]) {
            Some(*digest)
        } else {
            None
        }
    }

    /// The keys of a batch of canonical forms.
    pub fn of_tiny(batch: &TinyBatch) -> Self {
        let codes: Vec<Option<usize>> = batch
            .alphabets()
            .iter()
            .map(|alphabet| code(alphabet))
            .collect();
        let mut keys = Self(Vec::with_capacity(batch.items().len()));
        for (index, item) in batch.items().iter().enumerate() {
            match codes[item.alphabet()] {
                Some(code) => keys.0.push(Tiny::new(code, item.table()).0),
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

/// A number from 1 to 4094 that tells an alphabet from every other. Only those have one that are
/// up to four consecutive characters of printable ASCII, such as `01` or `abc`, in any classes.
fn code(alphabet: &Alphabet) -> Option<usize> {
    let mut symbols = alphabet
        .spans()
        .iter()
        .flat_map(|&(first, last, class)| (first..=last).map(move |c| (c as usize, class)));
    let Some((base, _)) = symbols.next() else {
        return alphabet.has_only_chars().then_some(1);
    };
    // The symbol at position p is in one of p + 1 classes, so the shapes of n symbols are digits in
    // the factorial base. They come after the 1, 3 and 9 shapes of fewer symbols.
    let (mut shape, mut length) = (0, 1);
    for (symbol, class) in symbols {
        if length == 4 || symbol != base + length {
            return None;
        }
        (shape, length) = (shape * (length + 1) + class.index(), length + 1);
    }
    (alphabet.has_only_chars() && (32..127).contains(&base))
        .then(|| 2 + (base - 32) * 33 + [0, 1, 3, 9][length - 1] + shape)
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
                if let Some(code) = code(&alphabet) {
                    assert!((1..4095).contains(&code));
                    assert_eq!(*seen.entry(code).or_insert(alphabet.clone()), alphabet);
                }
            }
        }
        // The empty one, and for each base the Bell numbers 1 + 2 + 5 + 15.
        assert_eq!(seen.len(), 1 + 95 * 23);
    }
}
