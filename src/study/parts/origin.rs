//! Reading the records of a part, from a file or from memory.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::record::Record;
use crate::error::{Error, Result};

/// Where a part is kept.
#[derive(Debug, Clone)]
pub(crate) enum Origin {
    File(PathBuf),
    Text { name: String, text: String },
}

/// The sound records at the start of a part.
pub(super) struct SoundRecords {
    pub count: usize,
    pub bytes: u64,
    /// Whether the part ends where they do.
    pub are_all: bool,
}

impl Origin {
    pub fn name(&self) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::Text { name, .. } => name.clone(),
        }
    }

    /// Shows each record with the offset at which it begins, up to the first that is not sound.
    pub(super) fn scan(&self, mut visit: impl FnMut(Record, u64) -> Result<()>) -> Result<SoundRecords> {
        let mut reader = self.open_at(0).map_err(|cause| self.unreadable(cause))?;
        let mut sound = SoundRecords { count: 0, bytes: 0, are_all: false };
        loop {
            let line = self.read_line(&mut reader)?;
            let Some(record) = Record::from_line(&line) else {
                sound.are_all = line.is_empty();
                return Ok(sound);
            };
            visit(record, sound.bytes)?;
            sound.count += 1;
            sound.bytes += line.len() as u64;
        }
    }

    /// `None` if no sound record begins there.
    pub(super) fn record_at(&self, offset: u64) -> Result<Option<Record>> {
        let mut reader = self.open_at(offset).map_err(|cause| self.unreadable(cause))?;
        Ok(Record::from_line(&self.read_line(&mut reader)?))
    }

    fn open_at(&self, offset: u64) -> io::Result<Box<dyn BufRead + '_>> {
        match self {
            Self::File(path) => {
                let mut file = File::open(path)?;
                file.seek(SeekFrom::Start(offset))?;
                Ok(Box::new(BufReader::new(file)))
            }
            Self::Text { text, .. } => Ok(Box::new(Cursor::new(&text.as_bytes()[offset as usize..]))),
        }
    }

    /// Empty at the end of the part.
    fn read_line(&self, reader: &mut dyn BufRead) -> Result<Vec<u8>> {
        let mut line = Vec::new();
        reader.read_until(b'\n', &mut line).map_err(|cause| self.unreadable(cause))?;
        Ok(line)
    }

    fn unreadable(&self, cause: io::Error) -> Error {
        Error::io("read", Path::new(&self.name()), cause)
    }
}
