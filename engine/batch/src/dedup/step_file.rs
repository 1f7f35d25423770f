//! The file that a step of a cluster run leaves.

use std::io::{self, SeekFrom};
use std::path::Path;
use std::sync::Arc;

use nerode_formats::Temporary;

use crate::storage::{MAX_CHUNK, Spool, Tape, TapeReader, TapeWriter};

/// The positions of the numbers in the file of a shard.
pub mod mapped {
    /// The count of the automata that were processed.
    pub const AUTOMATA: usize = 0;
    /// The count of the entries that were passed over.
    pub const PASSED_OVER: usize = 1;
    /// The tape of the problems.
    pub const PROBLEMS: usize = 2;
    /// The tape of the automata's names and encodings.
    pub const LOG: usize = 3;
    /// The tape of the partition of each key.
    pub const ROUTES: usize = 4;
    /// The count of the hard automata.
    pub const HARD: usize = 5;
    /// From here on, a tape of keys for each partition, and then a list of large automata for each.
    pub const KEYS: usize = 6;
}

/// The positions of the numbers in the file of a partition.
pub mod reduced {
    /// The count of the different keys.
    pub const COUNT: usize = 0;
    /// The tape of the answers.
    pub const ANSWERS: usize = 1;
    /// The tape of the problems of the hard automata that got no key.
    pub const LOST: usize = 2;
}

/// The file of a step. Its last 8 bytes are the offset of a tape of numbers. Each of those is a
/// count, or the offset of another tape.
pub struct StepFile {
    spool: Arc<Spool>,
    pub numbers: Vec<u64>,
}

impl StepFile {
    /// Opens a file that has `count` numbers.
    pub fn open(path: &Path, count: usize) -> io::Result<Self> {
        if !path.exists() {
            return Err(io::Error::other(format!(
                "{} is not there; that step must run first",
                path.display()
            )));
        }

        let spool = Spool::closed(path);
        let mut last = [0; 8];
        spool.read(SeekFrom::End(-8), &mut last)?;
        let mut reader = TapeReader::new([Tape {
            spool: spool.clone(),
            last: u64::from_le_bytes(last),
        }]);
        let numbers = (0..count)
            .map(|_| reader.number())
            .collect::<io::Result<_>>()?;
        Ok(Self { spool, numbers })
    }

    pub fn tape(&self, position: usize) -> Tape {
        Tape {
            spool: self.spool.clone(),
            last: self.numbers[position],
        }
    }

    /// The tape at one position of each file.
    pub fn tapes(files: &[Self], position: usize) -> Vec<Tape> {
        files.iter().map(|file| file.tape(position)).collect()
    }

    /// The sum of the counts at one position of each file.
    pub fn total(files: &[Self], position: usize) -> u64 {
        files.iter().map(|file| file.numbers[position]).sum()
    }

    /// Writes a file, whole or not at all, unless it is there. `work` writes the tapes and returns
    /// the numbers.
    pub fn write(
        path: &Path,
        work: impl FnOnce(&Arc<Spool>) -> io::Result<Vec<u64>>,
    ) -> io::Result<()> {
        if path.exists() {
            return Ok(());
        }
        let named = |error: io::Error| {
            io::Error::other(format!("cannot write {}: {}", path.display(), error.kind()))
        };
        let (file, temporary) = Temporary::create(path.into()).map_err(named)?;
        let spool = Spool::over(path, file.try_clone()?);

        let mut numbers = TapeWriter::new(&spool, MAX_CHUNK);
        for number in work(&spool)? {
            numbers.put_number(number)?;
        }
        spool.append(&numbers.finish()?.last.to_le_bytes())?;

        // A machine that loses power must not leave a name without its content.
        file.sync_all().map_err(named)?;
        temporary.commit().map_err(named)
    }
}
