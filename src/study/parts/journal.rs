//! The finished points of a sweep, saved as they come, so that an interrupted sweep can go on.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::origin::Origin;
use super::record::{Header, Record, write_part};
use super::saved_points::{Place, SavedPoints};
use super::shard::{Shard, Task};
use crate::error::{Error, Result};
use crate::study::sweep::Sweep;
use crate::study::sweep_summary::FinishedPoint;

/// The journal's file is the only part that its points lie in.
const OWN_PART: usize = 0;

pub(crate) struct Journal {
    path: PathBuf,
    /// Locked for as long as it is open.
    file: File,
    /// Of the file, in bytes.
    length: u64,
    header: Header,
    pub points: SavedPoints,
}

impl Journal {
    /// Opens the file, and takes up whatever sound work of this very sweep it holds.
    pub fn open(path: &Path, sweep: &Sweep, shard: Shard) -> Result<Self> {
        let mut journal = Self {
            path: path.into(),
            file: open_locked(path)?,
            length: 0,
            header: Header::new(&sweep.scenario, Task::Sweep(sweep.mode), shard, sweep.options.settings()),
            points: SavedPoints::default(),
        };
        journal.take_up_saved_work()?;
        if journal.length == 0 {
            journal.append(&Record::Header(Box::new(journal.header.clone())))?;
        }
        Ok(journal)
    }

    fn take_up_saved_work(&mut self) -> Result<()> {
        let origin = Origin::File(self.path.clone());
        let sound = origin.scan(|record, offset| {
            match record {
                Record::Header(saved) => self.check_is_own(&saved)?,
                Record::Point(point) => self.points.add_point(point.index, Place { part: OWN_PART, offset }),
                Record::Replicas(_) | Record::End(_) => {}
            }
            Ok(())
        })?;
        self.points.add_part(origin);

        // What follows the sound records is a line that was cut off.
        self.length = sound.bytes;
        self.file.set_len(self.length).map_err(|cause| Error::io("write", &self.path, cause))
    }

    fn check_is_own(&self, saved: &Header) -> Result<()> {
        let Some(difference) = saved.difference(&self.header) else { return Ok(()) };
        Err(Error::input(format!(
            "{} holds work from {difference}; run that again as it was, or delete the file",
            self.path.display()
        )))
    }

    /// Runs the points of the shard that are not yet here, and says how many are still missing.
    pub fn complete(&mut self, sweep: &Sweep) -> Result<usize> {
        sweep.run(&self.missing_points(sweep), |point| self.save(point))?;
        Ok(self.missing_points(sweep).len())
    }

    fn missing_points(&self, sweep: &Sweep) -> Vec<usize> {
        self.header.shard.points(sweep.len()).filter(|&index| !self.points.has(index)).collect()
    }

    fn save(&mut self, point: FinishedPoint) -> Result<()> {
        let index = point.index;
        let place = Place { part: OWN_PART, offset: self.length };
        self.append(&Record::Point(point))?;
        self.points.add_point(index, place);
        Ok(())
    }

    fn append(&mut self, record: &Record) -> Result<()> {
        let line = record.to_line();
        self.file.write_all(line.as_bytes()).map_err(|cause| Error::io("write", &self.path, cause))?;
        self.length += line.len() as u64;
        Ok(())
    }

    /// Writes the points as a whole part, in order.
    pub fn write_part(&self, out: &mut dyn Write) -> io::Result<()> {
        let records = self.points.iter().map(|point| point.map(Record::Point).map_err(io::Error::other));
        write_part(out, self.header.clone(), records)
    }
}

/// On a file system that has no locks, the file is used without one.
fn open_locked(path: &Path) -> Result<File> {
    let opened = OpenOptions::new().create(true).append(true).open(path);
    let file = opened.map_err(|cause| Error::io("write", path, cause))?;
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        return Err(Error::input(format!(
            "another qlaws is writing {}; wait for it, or choose another `--output`",
            path.display()
        )));
    }
    Ok(file)
}
