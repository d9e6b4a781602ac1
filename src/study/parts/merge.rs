//! Joining parts into the result of the whole work.

use std::collections::BTreeMap;

use super::origin::Origin;
use super::record::{Difference, FORMAT, Header, Record};
use super::saved_points::{Place, SavedPoints};
use super::shard::{Shard, Task};
use crate::check::{Analysis, Mode};
use crate::error::{Error, Result};
use crate::options::Options;
use crate::scenario::Scenario;
use crate::sim::GroupSums;
use crate::study::sweep::Sweep;
use crate::table::Results;
use crate::words;

pub(crate) enum Merged {
    Single(Box<Results>),
    /// Its rows still lie in the parts.
    Sweep(Box<Sweep>, SavedPoints),
}

impl Merged {
    /// With all rows held.
    pub fn into_results(self) -> Result<Results> {
        match self {
            Self::Single(results) => Ok(*results),
            Self::Sweep(sweep, points) => {
                let mut results = sweep.heading(points.iter())?;
                for point in points.iter() {
                    results.rows.extend(sweep.rows_of(point?));
                }
                Ok(results)
            }
        }
    }
}

/// Joins parts, given in any order. Only the threads and the control of `options` count.
pub(crate) fn merge(origins: Vec<Origin>, options: &Options) -> Result<Merged> {
    let mut work = SavedWork::default();
    let mut parts = PartsSeen::default();
    for origin in origins {
        let name = origin.name();
        let header = work.read(origin)?;
        parts.admit(name.clone(), header)?;
        if work.lengths_differ {
            return Err(Error::input(format!(
                "{name} comes from another release of qlaws than the parts before it, so its run may have had another \
                 length; make all parts of a run with one release"
            )));
        }
    }

    let Header { version, task, settings, scenario, .. } = parts.common_header()?;
    let scenario = Scenario::from_bundle(scenario)?;
    let options = options.clone().with_settings(settings);
    let merged = match task {
        Task::Sweep(mode) => work.into_sweep(&scenario, mode, &options)?,
        Task::Single(mode) => options.install(|| work.into_run(&scenario, mode, &options))?,
    };
    merged.ok_or_else(|| {
        Error::input(format!(
            "the parts do not hold the work that their scenario calls for; they were made by qlaws {version}"
        ))
    })
}

/// What the parts hold between them: the replicas of a run, or the points of a sweep.
#[derive(Default)]
struct SavedWork {
    replicas: GroupSums,
    lengths_differ: bool,
    points: SavedPoints,
}

impl SavedWork {
    /// Takes in one whole part, and gives its header.
    fn read(&mut self, origin: Origin) -> Result<Header> {
        let name = origin.name();
        let part = self.points.next_part();
        let mut header = None;
        let mut stated_records = None;
        let sound = origin.scan(|record, offset| {
            match record {
                Record::Header(own) => header = Some(*own),
                Record::Point(point) => self.points.add_point(point.index, Place { part, offset }),
                Record::Replicas(replicas) => {
                    self.lengths_differ |= !self.replicas.goes_with(&replicas);
                    self.replicas.merge(replicas);
                }
                Record::End(records_before) => stated_records = Some(records_before + 1),
            }
            Ok(())
        })?;
        self.points.add_part(origin);

        let Some(header) = header else {
            return Err(Error::input(format!(
                "{name} is not a part that this release can read, or is cut off at its start; parts are what \
                 `--shard I/N` writes"
            )));
        };
        if !(1..=FORMAT).contains(&header.format) {
            return Err(Error::input(format!(
                "{name} has format {}, and this release reads formats up to {FORMAT}; upgrade qlaws",
                header.format
            )));
        }
        if !sound.are_all || stated_records != Some(sound.count) {
            return Err(Error::input(format!("{name} is cut off or damaged; run shard {} again", header.shard)));
        }
        Ok(header)
    }

    /// `None` if the points are not those of the scenario.
    fn into_sweep(self, scenario: &Scenario, mode: Mode, options: &Options) -> Result<Option<Merged>> {
        let sweep = Sweep::new(scenario, mode, options)?;
        if !self.points.are_all_of(sweep.len()) {
            return Ok(None);
        }
        Ok(Some(Merged::Sweep(Box::new(sweep), self.points)))
    }

    /// `None` if the replicas are not those of the scenario.
    fn into_run(self, scenario: &Scenario, mode: Mode, options: &Options) -> Result<Option<Merged>> {
        let resolved = scenario.resolve(options)?;
        let analysis = Analysis::new(&resolved, mode, options);
        let mut experiment = analysis.experiment()?;
        experiment.take_length_of(&self.replicas);
        if !experiment.accepts(&self.replicas) {
            return Ok(None);
        }

        let estimates = experiment.with_rare_events(experiment.estimates(self.replicas)?, &options.control);
        let results = analysis.conclude(Some(estimates), &options.control);
        Ok(Some(Merged::Single(Box::new(results))))
    }
}

/// Checks that the parts are the shards of one piece of work, each once.
#[derive(Default)]
struct PartsSeen {
    first: Option<NamedHeader>,
    /// By the index of their shard.
    names: BTreeMap<usize, String>,
}

struct NamedHeader {
    name: String,
    header: Header,
}

impl PartsSeen {
    fn admit(&mut self, name: String, header: Header) -> Result<()> {
        let shard = header.shard;
        if let Some(first) = &self.first
            && let Some(difference) = header.difference(&first.header)
            && difference != Difference::Shard
        {
            return Err(Error::input(format!(
                "{name} is foreign: it comes from {difference}, unlike {}; merge only the parts of one run",
                first.name
            )));
        }
        if let Some(earlier) = self.names.insert(shard.index, name.clone()) {
            return Err(Error::input(format!("shard {shard} is repeated, in {earlier} and in {name}; give each once")));
        }
        self.first.get_or_insert(NamedHeader { name, header });
        Ok(())
    }

    /// The header of the first part, once no shard is missing.
    fn common_header(self) -> Result<Header> {
        let header = self.first.ok_or_else(|| Error::input("there are no parts to merge"))?.header;
        let count = header.shard.count;
        let missing_indices = (1..=count).filter(|index| !self.names.contains_key(index));
        let missing: Vec<String> = missing_indices.map(|index| Shard { index, count }.to_string()).collect();
        if !missing.is_empty() {
            let missing = words::listed(missing, "and");
            return Err(Error::input(format!("missing: shard {missing}; run and give every part")));
        }
        Ok(header)
    }
}
