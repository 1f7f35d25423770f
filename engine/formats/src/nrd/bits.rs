//! Numbers of variable width, and arrays of numbers packed into as few bits as they need.

use rayon::prelude::*;

use super::codec::{bincode_config, to_bincode};

/// What is wrong with a block whose checksum is right.
pub type Malformed = String;

/// Arrays longer than this are packed and unpacked in parallel, this many numbers at a time.
const CHUNK: usize = 1 << 18;

/// The bits that each of the numbers below `bound` takes. It is at least one, so that a few bytes
/// of a damaged file cannot stand for a huge array.
pub fn width(bound: usize) -> usize {
    (usize::BITS - bound.saturating_sub(1).leading_zeros()).max(1) as usize
}

pub fn put_number(out: &mut Vec<u8>, number: usize) {
    to_bincode(number as u64, out);
}

/// Appends numbers of `width` bits, at most 32, from the lowest bit on, and pads the last byte with
/// zeros.
pub fn put_array<T: Sync>(
    out: &mut Vec<u8>,
    width: usize,
    values: &[T],
    number: impl Fn(&T) -> u32 + Sync,
) {
    let start = out.len();
    out.resize(start + (values.len() * width).div_ceil(8), 0);
    let pack = |(bytes, values): (&mut [u8], &[T])| {
        // The low `bits` bits of `pending` belong at byte `at`, and do not fill it yet.
        let mut pending = 0u64;
        let mut bits = 0;
        let mut at = 0;
        for value in values {
            pending |= u64::from(number(value)) << bits;
            bits += width;
            // Storing all 8 bytes every time is faster than deciding how many are full.
            match bytes.get_mut(at..at + 8) {
                Some(window) => window.copy_from_slice(&pending.to_le_bytes()),
                None => bytes[at..]
                    .iter_mut()
                    .zip(pending.to_le_bytes())
                    .for_each(|(byte, value)| *byte = value),
            }
            pending >>= bits & !7;
            at += bits / 8;
            bits %= 8;
        }
    };
    if values.len() > CHUNK {
        out[start..]
            .par_chunks_mut(CHUNK / 8 * width)
            .zip(values.par_chunks(CHUNK))
            .for_each(pack);
    } else {
        pack((&mut out[start..], values));
    }
}

/// The 8 bytes from an offset, with zeros past the end.
#[inline]
pub fn word_at(bytes: &[u8], offset: usize) -> u64 {
    match bytes
        .get(offset..offset + 8)
        .and_then(|window| window.first_chunk())
    {
        Some(&word) => u64::from_le_bytes(word),
        None => bytes
            .iter()
            .skip(offset)
            .rev()
            .fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// The unread part of a payload.
pub struct Cursor<'a> {
    pub rest: &'a [u8],
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes }
    }

    pub fn bytes(&mut self, count: usize) -> Result<&'a [u8], Malformed> {
        self.rest
            .split_off(..count)
            .ok_or_else(|| "it ends inside an automaton".into())
    }

    pub fn decode<T: bincode::BorrowDecode<'a, ()>>(&mut self) -> Result<T, Malformed> {
        let (value, length) = bincode::borrow_decode_from_slice(self.rest, bincode_config())
            .map_err(|error| error.to_string())?;
        self.rest = &self.rest[length..];
        Ok(value)
    }

    pub fn number(&mut self) -> Result<usize, Malformed> {
        self.decode::<u32>().map(|number| number as usize)
    }

    /// A list in bincode's layout. It grows as items arrive, so a false length allocates nothing.
    pub fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, Malformed>,
    ) -> Result<Vec<T>, Malformed> {
        (0..self.number()?).map(|_| item(self)).collect()
    }

    /// The inverse of [`put_array`].
    pub fn array<T: Send>(
        &mut self,
        width: usize,
        count: usize,
        value: impl Fn(u32) -> T + Sync + Send,
    ) -> Result<Vec<T>, Malformed> {
        if !(1..=32).contains(&width) {
            return Err(format!("a number cannot have {width} bits"));
        }
        // Reading on into the bytes that follow is harmless, and keeps short arrays on the fast
        // path.
        let bytes = self.rest;
        self.bytes(count.saturating_mul(width).div_ceil(8))?;
        let get = |index: usize| {
            let first_bit = index * width;
            let word = word_at(bytes, first_bit / 8) >> (first_bit % 8);
            value((word & ((1 << width) - 1)) as u32)
        };
        Ok(if count > CHUNK {
            (0..count)
                .into_par_iter()
                .with_min_len(CHUNK)
                .map(get)
                .collect()
        } else {
            (0..count).map(get).collect()
        })
    }
}
