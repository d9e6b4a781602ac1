//! What is shared out, and which share a machine has.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::check::Mode;
use crate::error::{Error, Result};
use crate::{limits, words};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Task {
    Single(Mode),
    Sweep(Mode),
}

/// The `index`-th of `count`, from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub(super) index: usize,
    pub(super) count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// Points are dealt in turn, since neighbours cost about the same.
    pub(super) fn points(self, all: usize) -> impl Iterator<Item = usize> {
        (self.index - 1..all).step_by(self.count)
    }

    pub(super) fn replica_groups(self, all: usize) -> Range<usize> {
        let end_of = |index: usize| all * index / self.count;
        end_of(self.index - 1)..end_of(self.index)
    }

    fn parse(text: &str) -> Option<Self> {
        let (index, count) = text.split_once('/')?;
        let index = index.trim().parse().ok()?;
        let count = count.trim().parse().ok()?;
        ((1..=count).contains(&index) && count <= limits::SHARDS).then_some(Self { index, count })
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text).ok_or_else(|| {
            let limit = words::count(limits::SHARDS);
            Error::input(format!(
                "`{text}` is no shard; write I/N with I from 1 to N, such as 2/8, and N at most {limit}"
            ))
        })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}
