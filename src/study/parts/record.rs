//! The lines of a part.
//!
//! Each line is JSON: a checksum and a record. A header comes first; a whole part ends with a count of its records.

use std::fmt;
use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::shard::{Shard, Task};
use crate::options::Settings;
use crate::scenario::{Bundle, Scenario};
use crate::sim::GroupSums;
use crate::study::sweep_summary::FinishedPoint;

/// Format 2 adds the length of a run, and the busy periods that were cut off, to its sums.
pub(super) const FORMAT: u32 = 2;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Record {
    Header(Box<Header>),
    Point(FinishedPoint),
    Replicas(GroupSums),
    /// With the number of records before it.
    End(usize),
}

impl Record {
    pub fn to_line(&self) -> String {
        let text = serde_json::to_string(self).unwrap_or_default();
        format!("[\"{:016x}\",{text}]\n", checksum(&text))
    }

    /// `None` if the line is cut off or damaged.
    pub fn from_line(line: &[u8]) -> Option<Self> {
        let json = line.strip_suffix(b"\n")?;
        let (saved_checksum, record): (&str, &RawValue) = serde_json::from_slice(json).ok()?;
        if u64::from_str_radix(saved_checksum, 16).ok()? != checksum(record.get()) {
            return None;
        }
        serde_json::from_str(record.get()).ok()
    }
}

pub(super) fn write_part(
    out: &mut dyn Write,
    header: Header,
    records: impl Iterator<Item = io::Result<Record>>,
) -> io::Result<()> {
    out.write_all(Record::Header(Box::new(header)).to_line().as_bytes())?;
    let mut written = 1;
    for record in records {
        out.write_all(record?.to_line().as_bytes())?;
        written += 1;
    }
    out.write_all(Record::End(written).to_line().as_bytes())
}

/// The 64-bit FNV-1a hash, which unlike the standard hasher is the same in every release.
fn checksum(text: &str) -> u64 {
    const OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x0100_0000_01b3;

    let mut hash = OFFSET_BASIS;
    for byte in text.bytes() {
        hash = (hash ^ u64::from(byte)).wrapping_mul(PRIME);
    }
    hash
}

/// Which work a part holds, and all that is needed to finish it on another machine.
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

impl Header {
    /// The scenario must have been resolved, so that it holds its files.
    pub fn new(scenario: &Scenario, task: Task, shard: Shard, settings: &Settings) -> Self {
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            task,
            shard,
            settings: settings.clone(),
            fingerprint: checksum(&scenario.content()),
            scenario: scenario.bundle(),
        }
    }

    /// The first thing that makes the work of the two different, if anything does.
    pub fn difference(&self, other: &Self) -> Option<Difference> {
        if self.version != other.version {
            Some(Difference::Version)
        } else if self.task != other.task {
            Some(Difference::Command)
        } else if self.fingerprint != other.fingerprint {
            Some(Difference::Scenario)
        } else if self.settings.seed != other.settings.seed {
            Some(Difference::Seed)
        } else if self.settings != other.settings {
            Some(Difference::Flags)
        } else if self.shard.count != other.shard.count {
            Some(Difference::NumberOfShards)
        } else if self.shard.index != other.shard.index {
            Some(Difference::Shard)
        } else {
            None
        }
    }
}

/// Its text completes "it comes from …".
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Difference {
    Version,
    Command,
    Scenario,
    Seed,
    Flags,
    NumberOfShards,
    /// They are different shares of the same work.
    Shard,
}

impl fmt::Display for Difference {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Version => "another version of qlaws",
            Self::Command => "another command",
            Self::Scenario => "another scenario",
            Self::Seed => "another seed",
            Self::Flags => "other flags",
            Self::NumberOfShards => "another number of shards",
            Self::Shard => "another shard",
        })
    }
}
