//! The stretches of time that each get one number of servers. In steady state there is one.

use std::ops::Range;

use crate::dist::Batch;
use crate::error::{Error, Result};
use crate::model::{Class, Model, Room, Shift};
use crate::{laws, limits, words};

/// A time this close before a boundary, in relation to its size, lies on it.
const ROUNDING: f64 = 1e-12;
/// A staff is ample at the offered load plus so many of its standard deviations, and so many servers more. Then one
/// arrival in 10²⁰ finds them all busy, if arrivals are Poisson.
const AMPLE_DEVIATIONS: f64 = 10.0;
const AMPLE_EXTRA: f64 = 20.0;
/// As multiples of the mean batch, and of the offered load.
const AMPLE_GEOMETRIC_BATCH: f64 = 20.0;
const AMPLE_IF_BLIND: f64 = 100.0;

pub(super) struct Interval {
    pub from: f64,
    pub to: f64,
    /// The indices of the times asked that lie in it.
    pub times: Range<usize>,
    /// The most at those times; `None` where it is not known.
    pub offered_load: Option<f64>,
    /// A first guess of its staff, the fewest that may be tried, and a number past which more change nothing.
    pub guess: usize,
    pub fewest: usize,
    pub ample: usize,
}

pub(super) struct Intervals {
    pub list: Vec<Interval>,
    /// At each time asked; empty where it is not known.
    pub offered_loads: Vec<f64>,
    /// Whether an interval that holds none of the times has been joined to a neighbour.
    pub has_joined_any: bool,
}

impl Intervals {
    /// Without a `length` one staff serves at all times.
    pub fn new(model: &Model, length: Option<f64>) -> Result<Self> {
        let times = &model.run.times;
        if let Some(length) = length {
            check_length(model, length)?;
            if model.station().dispatch.is_some() {
                return Err(Error::input(
                    "`--interval` cannot go with `dispatch`: the queue of a server who goes home would be stranded; \
                     leave one of the two out",
                ));
            }
        }
        let number_of = |time: f64| length.map_or(0.0, |length| (time / length * (1.0 + ROUNDING)).floor());
        // The decimal digits of a boundary are those that a user would write.
        let boundary =
            |number: f64| length.map_or(0.0, |length| words::given(number * length).parse().unwrap_or(number * length));
        let offered_loads =
            if model.is_transient() { laws::offered_loads(model).unwrap_or_default() } else { Vec::new() };

        let mut groups: Vec<Range<usize>> = Vec::new();
        for group in times.chunk_by(|&a, &b| number_of(a) == number_of(b)) {
            let first = groups.last().map_or(0, |before| before.end);
            groups.push(first..first + group.len());
        }
        if groups.is_empty() {
            groups.push(0..1);
        }

        let end = if length.is_some() { boundary(number_of(model.horizon()) + 1.0) } else { model.horizon() };
        let start_of = |index: usize| match groups.get(index) {
            Some(group) if index > 0 => boundary(number_of(times[group.start])),
            Some(_) => 0.0,
            None => end,
        };
        let interval = |(index, group): (usize, &Range<usize>)| {
            let highest = offered_loads.get(group.clone()).map(|loads| loads.iter().copied().fold(0.0, f64::max));
            let is_last = index + 1 == groups.len();
            Interval::new(model, start_of(index)..start_of(index + 1), group.clone(), highest, is_last)
        };
        let list = groups.iter().enumerate().map(interval).collect();
        Ok(Self { list, offered_loads, has_joined_any: number_of(model.horizon()) + 1.0 > groups.len() as f64 })
    }

    pub fn shifts(&self, servers: &[usize]) -> Vec<Shift> {
        self.list.iter().zip(servers).map(|(interval, &servers)| Shift { from: interval.from, servers }).collect()
    }
}

fn check_length(model: &Model, length: f64) -> Result<()> {
    if !model.is_transient() {
        return Err(Error::input(
            "`--interval` has no meaning in steady state; leave it out, or give `times` under [run], such as times = \
             { from = 0, to = 48, step = 1 }",
        ));
    }
    if !(1.0 / limits::MAGNITUDE..=limits::MAGNITUDE).contains(&length) {
        return Err(Error::input(format!("`--interval` is {length}; give a positive length of time, such as 0.5")));
    }
    Ok(())
}

/// The servers that a class may need beyond what its mean rate and its spread call for.
fn most_at_once(class: &Class) -> usize {
    let of_batch = |batch: &Batch| batch.largest().unwrap_or((AMPLE_GEOMETRIC_BATCH * batch.mean()) as usize);
    class.trace.as_ref().map_or(0, |trace| trace.times.len()) + class.batch.as_ref().map_or(0, of_batch)
}

impl Interval {
    fn new(model: &Model, span: Range<f64>, times: Range<usize>, offered_load: Option<f64>, is_last: bool) -> Self {
        let mut peak_load = 0.0;
        let mut burstiness: f64 = 1.0;
        let mut beyond_the_mean = model.initial();
        for class in &model.classes {
            let longest_service = class.service[0].entries().map(|law| law.mean()).fold(0.0, f64::max);
            let peak_rate =
                class.arrival.entries().map(|stream| stream.peak_rate()).fold(0.0, f64::max) * class.mean_batch();
            peak_load += class.population.as_ref().map_or(peak_rate * longest_service, |all| all.size as f64);
            burstiness = burstiness.max(class.dispersion());
            beyond_the_mean += most_at_once(class);
        }
        let spread = (peak_load.max(1.0) * burstiness.min(limits::SCV)).sqrt();
        let ample = (peak_load + AMPLE_DEVIATIONS * spread + AMPLE_EXTRA) as usize + beyond_the_mean;
        // A rule that compares few queues lets a share of about the load wait, however many servers there are.
        let is_blind = model.station().dispatch.is_some_and(|dispatch| dispatch.reach(usize::MAX) < usize::MAX);
        let ample = if is_blind { ample.max((AMPLE_IF_BLIND * peak_load) as usize) } else { ample };
        let places = if let Room::Capacity(places) = model.station().room { places } else { usize::MAX };
        let ample = ample.min(places).min(model.population().unwrap_or(usize::MAX)).min(limits::SERVERS);

        let is_steady_and_open = !model.is_transient() && !model.classes.iter().any(|class| class.is_closed());
        let offered_load = offered_load.or(is_steady_and_open.then_some(peak_load));
        let load = offered_load.unwrap_or(peak_load / 2.0);
        // The last staff holds for ever, and under sharing a staff of 0 would change what patience means.
        let fewest = usize::from(is_last || model.station().shares());
        let guess = ((load + load.sqrt()).ceil() as usize).clamp(1, ample);
        Self { from: span.start, to: span.end, times, offered_load, guess, fewest, ample }
    }
}
