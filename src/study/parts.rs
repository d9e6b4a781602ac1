//! Part files, which hold a shard's work or a sweep's progress.
//!
//! Each line is JSON: a checksum and a record. A header comes first; a whole part ends with a count of its records.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Cursor, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::shards::{Shard, Task};
use super::sweep::{Point, Sweep};
use crate::error::{Error, Result};
use crate::options::Settings;
use crate::scenario::{Bundle, Scenario};
use crate::sim::Harvest;
use crate::table::FORMAT;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Header {
    pub format: u32,
    pub version: String,
    pub task: Task,
    pub shard: Shard,
    pub settings: Settings,
    /// Of the scenario's content, whatever its layout.
    pub fingerprint: u64,
    pub scenario: Bundle,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Record {
    Header(Box<Header>),
    Point(Point),
    Replicas(Harvest),
    End(usize),
}

/// FNV-1a, which unlike the standard hasher is the same in every release.
fn checksum(text: &str) -> u64 {
    text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3))
}

impl Header {
    /// The scenario must have been resolved, so that it holds its files.
    pub fn new(scenario: &Scenario, task: Task, shard: Shard, settings: &Settings) -> Self {
        let (version, fingerprint) = (env!("CARGO_PKG_VERSION").into(), checksum(&scenario.content()));
        Self {
            format: FORMAT,
            version,
            task,
            shard,
            settings: settings.clone(),
            fingerprint,
            scenario: scenario.bundle(),
        }
    }

    /// What makes the work of the two different, if anything does.
    pub fn difference(&self, other: &Self) -> Option<&'static str> {
        let differences = [
            (self.version != other.version, "another version of qlaws"),
            (self.task != other.task, "another command"),
            (self.fingerprint != other.fingerprint, "another scenario"),
            (self.settings.seed != other.settings.seed, "another seed"),
            (self.settings != other.settings, "other flags"),
            (self.shard.count != other.shard.count, "another number of shards"),
        ];
        differences.into_iter().find(|difference| difference.0).map(|difference| difference.1)
    }
}

impl Record {
    pub fn line(&self) -> String {
        let text = serde_json::to_string(self).unwrap_or_default();
        format!("[\"{:016x}\",{text}]\n", checksum(&text))
    }

    fn parse(line: &[u8]) -> Option<Self> {
        let (sum, text): (&str, &RawValue) = serde_json::from_slice(line.strip_suffix(b"\n")?).ok()?;
        (u64::from_str_radix(sum, 16).ok()? == checksum(text.get())).then(|| serde_json::from_str(text.get()).ok())?
    }
}

/// Where a part is kept.
#[derive(Debug, Clone)]
pub(crate) enum Origin {
    File(PathBuf),
    Text { name: String, text: String },
}

impl Origin {
    pub fn name(&self) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::Text { name, .. } => name.clone(),
        }
    }

    fn open(&self, offset: u64) -> io::Result<Box<dyn BufRead + '_>> {
        Ok(match self {
            Self::File(path) => {
                let mut file = File::open(path)?;
                file.seek(SeekFrom::Start(offset))?;
                Box::new(BufReader::new(file))
            }
            Self::Text { text, .. } => Box::new(Cursor::new(&text.as_bytes()[offset as usize..])),
        })
    }

    /// Shows each sound record with where it begins. Gives where they end, and whether the part ends there too.
    pub(super) fn scan(&self, mut visit: impl FnMut(Record, u64) -> Result<()>) -> Result<(u64, bool)> {
        let unreadable = |cause| Error::io("read", Path::new(&self.name()), cause);
        let (mut reader, mut line, mut offset) = (self.open(0).map_err(unreadable)?, Vec::new(), 0);
        while reader.read_until(b'\n', &mut line).map_err(unreadable)? > 0 {
            let Some(record) = Record::parse(&line) else { return Ok((offset, false)) };
            visit(record, offset)?;
            offset += std::mem::take(&mut line).len() as u64;
        }
        Ok((offset, true))
    }
}

/// Finished points that lie in parts, so that memory does not grow with them.
#[derive(Default)]
pub(crate) struct Points {
    pub(super) origins: Vec<Origin>,
    /// By index: the part, and the place in it.
    pub(super) places: BTreeMap<usize, (usize, u64)>,
}

impl Points {
    /// In order of their indices.
    pub fn iter(&self) -> impl Iterator<Item = Result<Point>> {
        self.places.values().map(|&(part, offset)| {
            let (origin, mut line) = (&self.origins[part], Vec::new());
            let read = origin.open(offset).and_then(|mut reader| reader.read_until(b'\n', &mut line));
            match read.map(|_| Record::parse(&line)) {
                Ok(Some(Record::Point(point))) => Ok(point),
                Ok(_) => Err(Error::input(format!(
                    "{} changed while it was being read; run the command again",
                    origin.name()
                ))),
                Err(cause) => Err(Error::io("read", Path::new(&origin.name()), cause)),
            }
        })
    }
}

/// The finished points of a sweep, saved as they come.
pub(crate) struct Journal {
    path: PathBuf,
    file: File,
    length: u64,
    header: Header,
    pub points: Points,
}

impl Journal {
    /// Opens the file, and takes up whatever sound work of this very sweep it holds.
    pub fn open(path: &Path, sweep: &Sweep, shard: Shard) -> Result<Self> {
        let unwritable = |cause| Error::io("write", path, cause);
        let file = OpenOptions::new().create(true).append(true).open(path).map_err(unwritable)?;
        if matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock)) {
            return Err(Error::input(format!(
                "another qlaws is writing {}; wait for it, or choose another `--output`",
                path.display()
            )));
        }
        let header = Header::new(&sweep.scenario, Task::Sweep(sweep.mode), shard, sweep.options.settings());
        let mut points = Points { origins: vec![Origin::File(path.into())], places: BTreeMap::new() };
        let (length, _) = points.origins[0].scan(|record, offset| {
            match record {
                Record::Header(saved) => {
                    if let Some(difference) =
                        saved.difference(&header).or((saved.shard != shard).then_some("another shard"))
                    {
                        return Err(Error::input(format!(
                            "{} holds work from {difference}; run that again as it was, or delete the file",
                            path.display()
                        )));
                    }
                }
                Record::Point(point) => _ = points.places.insert(point.index, (0, offset)),
                Record::Replicas(_) | Record::End(_) => {}
            }
            Ok(())
        })?;
        // What follows the sound records is a line that was cut off.
        file.set_len(length).map_err(unwritable)?;
        let mut journal = Self { path: path.into(), file, length, header, points };
        if length == 0 {
            journal.append(&Record::Header(Box::new(journal.header.clone())))?;
        }
        Ok(journal)
    }

    fn append(&mut self, record: &Record) -> Result<()> {
        let line = record.line();
        self.file.write_all(line.as_bytes()).map_err(|cause| Error::io("write", &self.path, cause))?;
        self.length += line.len() as u64;
        Ok(())
    }

    /// Runs the points of the shard that are not yet here, and says how many are still missing.
    pub fn complete(&mut self, sweep: &Sweep) -> Result<usize> {
        let open = |journal: &Self| {
            journal
                .header
                .shard
                .points(sweep.len())
                .filter(|index| !journal.points.places.contains_key(index))
                .collect::<Vec<_>>()
        };
        sweep.run(&open(self), |point| {
            let (index, offset) = (point.index, self.length);
            self.append(&Record::Point(point)).map(|()| _ = self.points.places.insert(index, (0, offset)))
        })?;
        Ok(open(self).len())
    }

    pub fn write_part(&self, out: &mut dyn Write) -> io::Result<()> {
        write_part(
            out,
            self.header.clone(),
            self.points.iter().map(|point| point.map(Record::Point).map_err(io::Error::other)),
        )
    }
}

pub(super) fn write_part(
    out: &mut dyn Write,
    header: Header,
    records: impl Iterator<Item = io::Result<Record>>,
) -> io::Result<()> {
    let mut count = 0;
    for record in [Ok(Record::Header(Box::new(header)))].into_iter().chain(records) {
        out.write_all(record?.line().as_bytes())?;
        count += 1;
    }
    out.write_all(Record::End(count).line().as_bytes())
}
