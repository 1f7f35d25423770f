//! The settings of bincode, in which the numbers, names and alphabets of a corpus are stored.

/// The most bytes that decoding one value may claim.
const MAX_DECODED_BYTES: usize = 1 << 30;

/// Bincode as the format uses it: little-endian, variable-width integers, and a bound on memory.
pub fn bincode_config() -> impl bincode::config::Config {
    bincode::config::standard().with_limit::<MAX_DECODED_BYTES>()
}

pub fn to_bincode(value: impl bincode::Encode, out: &mut Vec<u8>) {
    bincode::encode_into_std_write(value, out, bincode_config())
        .expect("writing to memory does not fail");
}
