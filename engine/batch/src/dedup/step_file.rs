//! The file that a step of a cluster run leaves.

use std::io::{self, SeekFrom};
use std::path::Path;
use std::sync::Arc;

use nerode_formats::Temporary;

use crate::storage::{MAX_CHUNK, Spool, Tape, TapeReader, TapeWriter};

/// The file of a step. It ends with a tape of numbers, which are its other tapes and its counts.
pub struct StepFile {
    spool: Arc<Spool>,
    pub numbers: Vec<u64>,
}

impl StepFile {
    pub fn open(path: &Path, count: usize) -> io::Result<Self> {
        if !path.exists() {
            return Err(io::Error::other(format!(
                "{} is not there; that step must run first",
                path.display()
            )));
        }
        let (spool, mut last) = (Spool::closed(path), [0; 8]);
        spool.read(SeekFrom::End(-8), &mut last)?;
        let mut reader = TapeReader::new([Tape {
            spool: spool.clone(),
            last: u64::from_le_bytes(last),
        }]);
        Ok(Self {
            spool,
            numbers: (0..count)
                .map(|_| reader.number())
                .collect::<io::Result<_>>()?,
        })
    }

    pub fn tape(&self, position: usize) -> Tape {
        Tape {
            spool: self.spool.clone(),
            last: self.numbers[position],
        }
    }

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
        work(&spool)?
            .into_iter()
            .try_for_each(|number| numbers.put_number(number))?;
        spool.append(&numbers.finish()?.last.to_le_bytes())?;
        // A machine that loses power must not leave a name without its content.
        file.sync_all()
            .and_then(|()| temporary.commit())
            .map_err(named)
    }
}
