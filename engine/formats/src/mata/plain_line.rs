//! Lines of three short names, one space or tab apart, taken a machine word at a time.
//!
//! A name is handled as its [key](crate::text::Interner::get_short): its bytes, with the first
//! lowest.

/// The bytes from the start of a line. The length is fixed so that indexing needs no bounds checks,
/// and it leaves room for 8 bytes from any offset below 32.
pub type Window = [u8; 48];

/// A transition, as the keys of its three names.
pub struct PlainLine {
    pub source: u64,
    pub symbol: u64,
    pub target: u64,
    /// With the line's end.
    pub length: usize,
    /// Where the symbol starts and ends.
    symbol_at: (usize, usize),
}

impl PlainLine {
    #[inline]
    pub fn at_start_of(window: &Window) -> Option<Self> {
        let (source, first_gap) = word(window, 0);
        let (symbol, second_gap) = word(window, first_gap + 1);
        let (target, end) = word(window, second_gap + 1);
        let length = end + 1 + usize::from(window[end] == b'\r');
        let is_gap = |byte| byte == b' ' || byte == b'\t';
        let is_plain =
            is_gap(window[first_gap]) && is_gap(window[second_gap]) && window[length - 1] == b'\n';
        let is_transition = !matches!(window[0], b'#' | b'%' | b'@');
        (is_plain && is_transition).then_some(Self {
            source,
            symbol,
            target,
            length,
            symbol_at: (first_gap + 1, second_gap),
        })
    }

    /// A matcher for the lines that differ from this one only in the bytes of the symbol, as most
    /// of the following lines do. It returns the key of the symbol. All such lines have the same
    /// length, so the start of each is known without parsing the one before.
    #[inline]
    pub fn similar_line_matcher(
        &self,
        window: &Window,
    ) -> Option<impl Fn(&Window) -> Option<u64> + use<>> {
        let first_bytes =
            |window: &Window| u128::from_le_bytes(*window.first_chunk().expect("it is longer"));
        let low_bytes = |count: usize| u128::MAX.unbounded_shr(128 - 8 * count as u32);
        let (start, end) = self.symbol_at;
        if self.length > size_of::<u128>() {
            return None;
        }

        let outside_symbol = low_bytes(self.length) ^ low_bytes(end) ^ low_bytes(start);
        let expected = first_bytes(window) & outside_symbol;
        let symbol_mask = low_bytes(end - start) as u64;
        Some(move |window: &Window| {
            let symbol = eight_bytes(window, start) & symbol_mask;
            // A shorter name is padded with zeros in its key, so a symbol that ends in a NUL byte
            // would be taken for one. No key has any other byte below 0x21.
            let is_full = symbol > symbol_mask >> 8;
            (first_bytes(window) & outside_symbol == expected && is_full).then_some(symbol)
        })
    }
}

/// The name of a key, if it has only ASCII letters and digits. No such name needs a closer look.
#[inline]
pub fn alphanumeric(key: &[u8; 8]) -> Option<&str> {
    let name = &key[..8 - u64::from_le_bytes(*key).leading_zeros() as usize / 8];
    if name.is_empty() || !name.iter().all(u8::is_ascii_alphanumeric) {
        return None;
    }
    str::from_utf8(name).ok()
}

#[inline]
fn eight_bytes(window: &Window, start: usize) -> u64 {
    u64::from_le_bytes(
        *window[start % 32..]
            .first_chunk()
            .expect("8 bytes are left after 31"),
    )
}

/// The bytes from `start` to the next space or control character, but at most 8, and where they
/// end.
#[inline]
fn word(window: &Window, start: usize) -> (u64, usize) {
    // The byte 1, eight times.
    const EACH: u64 = u64::MAX / 255;
    let bytes = eight_bytes(window, start);
    // The high bit of the first byte below 0x21. Bits above that one may be false.
    let stops = bytes.wrapping_sub(0x21 * EACH) & !bytes & (0x80 * EACH);
    let before_stop = (stops >> 7).wrapping_sub(1) & !(stops >> 7);
    (
        bytes & before_stop,
        start % 32 + stops.trailing_zeros() as usize / 8,
    )
}

#[cfg(test)]
mod tests {
    use crate::{ReadOptions, Source};

    /// With two spaces between the names, every line goes to the general code.
    #[test]
    fn plain_lines_are_read_as_the_general_code_reads_them() {
        let mut rng = fastrand::Rng::with_seed(1);
        let states = [
            "q0",
            "q1",
            "q10",
            "s_2",
            "12345678",
            "é",
            "long_name_of_a_state",
        ];
        let symbols = [
            "a", "b", "7", "48", "49", "a\0", "255", "()", "é", "+", "12345678",
        ];
        for _ in 0..300 {
            let mut lines = Vec::new();
            for _ in 0..rng.usize(1..12) {
                let [source, target] = [(); 2].map(|()| rng.choice(states).unwrap());
                lines.extend(
                    (0..rng.usize(1..9)).map(|_| [source, rng.choice(symbols).unwrap(), target]),
                );
            }
            let end = rng.choice(["\n", "\r\n"]).unwrap();
            let [plain, spaced] = [" ", "  "].map(|gap| {
                let body: String = lines.iter().map(|line| line.join(gap) + end).collect();
                let text = format!("@NFA-explicit\n%Initial q0\n%Final q1\n{body}");
                let mut records =
                    Source::from_bytes("a.mata", text.into_bytes(), &ReadOptions::default())
                        .records();
                records.next().unwrap().ok().map(|record| record.automaton)
            });
            assert_eq!(plain, spaced, "{lines:?}");
            assert!(plain.is_some() || lines.iter().any(|line| line[1] == "a\0"));
        }
    }
}
