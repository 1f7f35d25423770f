//! The checksummed header in front of every part of a corpus.

/// The signature at the start of a corpus.
pub const MAGIC: [u8; 8] = *b"\x89NRD\r\n\x1a\n";
/// The first bytes of every frame, by which a reader finds the next one after damage.
pub const SYNC: [u8; 4] = *b"\xf5NRD";
pub const VERSION: u16 = 1;

/// The counts and lengths in a frame are below this, so that sums of a few cannot overflow.
pub const COUNT_BOUND: u64 = 1 << 62;

// The kinds of frame.
pub const HEADER: u16 = 0;
pub const BLOCK: u16 = 1;
pub const INDEX: u16 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    pub version: u16,
    pub kind: u16,
    /// The blocks before this frame.
    pub blocks_before: u64,
    /// The automata before this frame.
    pub automata_before: u64,
    /// The automata in this frame.
    pub automata: u32,
    /// The length and the CRC-32 of the payload that follows.
    pub length: u64,
    pub checksum: u32,
}

impl Frame {
    pub const SIZE: usize = 44;

    pub fn to_bytes(self) -> Vec<u8> {
        let mut bytes = [
            &SYNC[..],
            &self.version.to_le_bytes(),
            &self.kind.to_le_bytes(),
            &self.blocks_before.to_le_bytes(),
            &self.automata_before.to_le_bytes(),
            &self.automata.to_le_bytes(),
            &self.length.to_le_bytes(),
            &self.checksum.to_le_bytes(),
        ]
        .concat();
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// The frame at the start of `bytes`, if an intact one is there.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
            bytes.split_off(..N)?.try_into().ok()
        }
        let rest = &mut bytes.strip_prefix(&SYNC)?;
        let frame = Self {
            version: u16::from_le_bytes(take(rest)?),
            kind: u16::from_le_bytes(take(rest)?),
            blocks_before: u64::from_le_bytes(take(rest)?),
            automata_before: u64::from_le_bytes(take(rest)?),
            automata: u32::from_le_bytes(take(rest)?),
            length: u64::from_le_bytes(take(rest)?),
            checksum: u32::from_le_bytes(take(rest)?),
        };
        if (frame.blocks_before | frame.automata_before | frame.length) >= COUNT_BOUND {
            return None;
        }
        let own_checksum = u32::from_le_bytes(take(rest)?);
        (own_checksum == crc32fast::hash(&bytes[..Self::SIZE - 4])).then_some(frame)
    }
}
