//! Sharing work among machines. A shard does some of a run's groups of replicas or some of a sweep's points, and
//! both are fixed by the scenario alone, so the merged rows are those of the whole run.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::parts::{Header, Origin, Points, Record, write_part};
use super::sweep::Sweep;
use crate::check::{Job, Mode};
use crate::error::{Error, Result};
use crate::options::Options;
use crate::scenario::Scenario;
use crate::sim::Harvest;
use crate::table::{FORMAT, Results};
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
    index: usize,
    pub(super) count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// Points are dealt in turn, since neighbours cost about the same.
    pub(super) fn points(self, all: usize) -> impl Iterator<Item = usize> {
        (self.index - 1..all).step_by(self.count)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = text.split_once('/').and_then(|(index, count)| {
            Some(Self { index: index.trim().parse().ok()?, count: count.trim().parse().ok()? })
        });
        numbers.filter(|shard| (1..=shard.count).contains(&shard.index) && shard.count <= limits::SHARDS).ok_or_else(
            || {
                Error::input(format!(
                    "`{text}` is no shard; write I/N with I from 1 to N, such as 2/8, and N at most {}",
                    words::count(limits::SHARDS)
                ))
            },
        )
    }
}

impl Scenario {
    /// Does one shard of a task, and gives the text of its part.
    pub(crate) fn shard(&self, task: Task, shard: Shard, options: &Options) -> Result<String> {
        let mut records = Vec::new();
        match task {
            Task::Sweep(mode) => {
                let sweep = Sweep::new(self, mode, options)?;
                sweep.run(&shard.points(sweep.len()).collect::<Vec<_>>(), |point| {
                    records.push(Record::Point(point));
                    Ok(())
                })?;
            }
            Task::Single(mode) => {
                records.push(Record::Replicas(options.install(|| self.share_of_replicas(mode, shard, options))?))
            }
        }
        if options.control.is_cancelled() {
            return Err(Error::cancelled());
        }
        let mut bytes = Vec::new();
        // Writing to memory cannot fail.
        _ = write_part(&mut bytes, Header::new(self, task, shard, options.settings()), records.into_iter().map(Ok));
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    fn share_of_replicas(&self, mode: Mode, shard: Shard, options: &Options) -> Result<Harvest> {
        let resolved = self.resolve(options)?;
        if resolved.model.run.precision.is_some() {
            return Err(Error::input(
                "a run to a `precision` cannot be sharded, since no shard knows when all have enough; find the length with a short run, and give \
                 `--customers` or `--replicas`",
            ));
        }
        let job = Job::new(&resolved, mode, options);
        let experiment = job.experiment()?;
        let edge = |index: usize| experiment.effort.units() * index / shard.count;
        experiment.harvest(edge(shard.index - 1)..edge(shard.index), &options.control, "simulating")
    }
}

pub(crate) enum Merged {
    Single(Box<Results>),
    Sweep(Box<Sweep>, Points),
}

impl Merged {
    /// With all rows held.
    pub fn into_results(self) -> Result<Results> {
        match self {
            Self::Single(results) => Ok(*results),
            Self::Sweep(sweep, points) => {
                let rows: Vec<_> =
                    points.iter().map(|point| point.map(|point| sweep.rows_of(point))).collect::<Result<_>>()?;
                Ok(Results { rows: rows.concat(), ..sweep.heading(points.iter())? })
            }
        }
    }
}

/// Reads one part into `harvest` and `points`, and gives its header.
fn read(origin: Origin, harvest: &mut Harvest, points: &mut Points) -> Result<Header> {
    let (mut header, mut records, mut counted, name) = (None, 0, None, origin.name());
    let (_, whole) = origin.scan(|record, offset| {
        match record {
            Record::Header(own) => header = Some(*own),
            Record::Point(point) => _ = points.places.insert(point.index, (points.origins.len(), offset)),
            Record::Replicas(own) => harvest.merge(own),
            Record::End(count) => counted = Some(count + 1),
        }
        records += 1;
        Ok(())
    })?;
    points.origins.push(origin);
    match header {
        None => Err(Error::input(format!(
            "{name} is not a part that this release can read, or is cut off at its start; parts are what `--shard I/N` writes"
        ))),
        Some(header) if header.format != FORMAT => Err(Error::input(format!(
            "{name} has format {}, and this release reads format {FORMAT}; upgrade qlaws",
            header.format
        ))),
        Some(Header { shard, .. }) if !whole || counted != Some(records) => {
            Err(Error::input(format!("{name} is cut off or damaged; run shard {}/{} again", shard.index, shard.count)))
        }
        Some(header) => Ok(header),
    }
}

/// Joins parts, given in any order. Only the threads and the control of `options` count.
pub(crate) fn merge(origins: Vec<Origin>, options: &Options) -> Result<Merged> {
    let (mut harvest, mut points, mut names) = (Harvest::default(), Points::default(), BTreeMap::new());
    let mut first: Option<(String, Header)> = None;
    for origin in origins {
        let name = origin.name();
        let header = read(origin, &mut harvest, &mut points)?;
        let shard = header.shard;
        let (first_name, first) = first.get_or_insert_with(|| (name.clone(), header.clone()));
        if let Some(difference) = header.difference(first) {
            return Err(Error::input(format!(
                "{name} is foreign: it comes from {difference}, unlike {first_name}; merge only the parts of one run"
            )));
        }
        if let Some(earlier) = names.insert(shard.index, name.clone()) {
            return Err(Error::input(format!(
                "shard {}/{} is repeated, in {earlier} and in {name}; give each once",
                shard.index, shard.count
            )));
        }
    }
    let (_, header) = first.ok_or_else(|| Error::input("there are no parts to merge"))?;
    let missing: Vec<String> = (1..=header.shard.count)
        .filter(|index| !names.contains_key(index))
        .map(|index| format!("{index}/{}", header.shard.count))
        .collect();
    if !missing.is_empty() {
        return Err(Error::input(format!("missing: shard {}; run and give every part", words::listed(missing, "and"))));
    }
    let (scenario, options) = (Scenario::from_bundle(header.scenario)?, options.clone().with_settings(header.settings));
    let unfit = || {
        Error::input(format!(
            "the parts do not hold the work that their scenario calls for; they were made by qlaws {}",
            header.version
        ))
    };
    match header.task {
        Task::Sweep(mode) => {
            let sweep = Sweep::new(&scenario, mode, &options)?;
            if points.places.keys().copied().eq(0..sweep.len()) {
                Ok(Merged::Sweep(Box::new(sweep), points))
            } else {
                Err(unfit())
            }
        }
        Task::Single(mode) => options.install(|| {
            let resolved = scenario.resolve(&options)?;
            let job = Job::new(&resolved, mode, &options);
            let experiment = job.experiment()?;
            let estimates =
                if experiment.accepts(&harvest) { experiment.estimates(harvest)? } else { return Err(unfit()) };
            Ok(Merged::Single(Box::new(job.conclude(Some(estimates), &options.control))))
        }),
    }
}
