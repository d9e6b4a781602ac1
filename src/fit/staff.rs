//! The servers and the room that a log shows. While somebody waits, those at work are all who are on duty.

use super::binning::{Binning, TimeSpan};
use crate::logs::remarks::Remarks;
use crate::logs::{Customers, Outcome};
use crate::stats::TimeWeights;
use crate::words::{counted, rounded};

/// Each step of the profile is looked at in this many parts, since shifts may change within it.
const PARTS_OF_A_STEP: usize = 4;
/// Finer shifts are taken if they leave less than half as much of the waiting unexplained, and this share less.
const LEAST_GAIN: f64 = 0.005;
/// The staff is plain if one number of servers is at work for this share of the waiting.
const PLAIN: f64 = 0.8;
/// What lasts for no more than this many steps of rounding is rounding.
const GRAINS_OF_EVIDENCE: f64 = 2.0;

pub(super) struct Staff {
    /// For one step each; one number alone if it never changes.
    pub servers: Vec<usize>,
    pub step: f64,
    pub evidence: Evidence,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Evidence {
    /// So many are at work while somebody waits.
    Waits,
    /// So many often are, and never more.
    Ceiling,
    /// So many once were, and there may be more.
    Overlap,
}

/// The number at work in one part of the period.
#[derive(Clone, Default)]
struct AtWork {
    while_any_wait: TimeWeights,
    at_all_times: TimeWeights,
    most: usize,
}

/// `None` if the log does not show them.
pub(super) fn find(customers: &Customers, binning: &Binning, remarks: &mut Remarks) -> Option<Staff> {
    let rounding = GRAINS_OF_EVIDENCE * customers.grain.max(customers.grain_of_lengths);
    let parts = at_work(customers, binning, rounding);
    let whole = AtWork::joined(&parts);
    let waiting = whole.while_any_wait.total();
    if waiting <= rounding {
        return without_waits(customers, &whole, binning, remarks);
    }

    let unexplained = |length: usize| {
        1.0 - parts.chunks(length).map(|parts| AtWork::joined(parts).weight_of_mode()).sum::<f64>() / waiting
    };
    let mut length = parts.len();
    for finer in [PARTS_OF_A_STEP, PARTS_OF_A_STEP / 2, 1] {
        let is_plainer = unexplained(finer) < (unexplained(length) / 2.0).min(unexplained(length) - LEAST_GAIN);
        let is_only_chance = length == parts.len() && unexplained(length) > 1.0 - PLAIN && binning.period.is_some();
        length = if is_plainer || is_only_chance { finer } else { length };
    }
    let steps: Vec<AtWork> = parts.chunks(length).map(AtWork::joined).collect();
    let is_plain = 1.0 - unexplained(length) >= PLAIN;
    if !is_plain && !waits_go_with_busy_servers(&steps) {
        remarks
            .warn("customers wait however few are in service, so the log does not show the servers; give `--servers`");
        return None;
    }
    if !is_plain {
        let percent = rounded(100.0 * unexplained(length), 2);
        remarks.warn(format!("for {percent} % of the waiting another number of servers is at work than usual, so the scenario has their mean"));
    }

    let shown: Vec<Option<usize>> = steps.iter().map(|step| step.on_duty(is_plain, rounding)).collect();
    let mut servers = filled_in(&shown, &steps, remarks);
    if servers.iter().all(|&count| count == servers[0]) {
        servers = vec![servers[0].max(1)];
    }
    Some(Staff { servers, step: binning.bin * length as f64 / PARTS_OF_A_STEP as f64, evidence: Evidence::Waits })
}

fn without_waits(customers: &Customers, whole: &AtWork, binning: &Binning, remarks: &mut Remarks) -> Option<Staff> {
    let staff = |servers: usize, evidence| Some(Staff { servers: vec![servers.max(1)], step: binning.bin, evidence });
    if let Some(servers) = ceiling(&whole.at_all_times, customers, binning) {
        if customers.count(Outcome::Lost) == 0 {
            remarks.warn(format!(
                "often {servers} are in service and never more, so there seem to be {}; the log does not show who then \
                 waited or stayed away, so its arrivals are smoother or fewer than the true ones",
                counted(servers, "server")
            ));
        }
        return staff(servers, Evidence::Ceiling);
    }
    if !customers.has_waits() && !customers.begin_with_service {
        return None;
    }
    remarks.warn(format!(
        "the log shows no waiting, and so only that there are at least {}",
        counted(whole.most.max(1), "server")
    ));
    staff(whole.most, Evidence::Overlap)
}

/// The number in service that chance would often have passed, but that is passed only by rounding.
fn ceiling(at_work: &TimeWeights, customers: &Customers, binning: &Binning) -> Option<usize> {
    const LEAST_ARRIVALS_AT_IT: f64 = 20.0;
    const BY_ROUNDING: f64 = 0.1;
    let observed: f64 = binning.covered.iter().map(TimeSpan::length).sum();
    let rate = customers.len() as f64 / observed;
    let load = at_work.sum_of(|count| count) / observed;
    let mut above = 0.0;
    for (count, weight) in at_work.entries().rev().filter(|&(count, _)| count > 0) {
        // With a server for all, the counts would have Poisson's law, or one with a longer tail.
        let next_by_chance = weight * load / (count + 1) as f64;
        if rate * weight >= LEAST_ARRIVALS_AT_IT {
            return (above < BY_ROUNDING * next_by_chance).then_some(count);
        }
        above += weight;
    }
    None
}

fn at_work(customers: &Customers, binning: &Binning, rounding: f64) -> Vec<AtWork> {
    let length = binning.bin / PARTS_OF_A_STEP as f64;
    let mut parts = vec![AtWork::default(); binning.steps * PARTS_OF_A_STEP];
    let count = parts.len();
    customers.each_stretch(None, f64::NEG_INFINITY, |stretch| {
        let mut from = binning.scenario_time(stretch.from);
        // An empty system tells nothing, and a long stretch no more than one period of it.
        let longest = if stretch.present == 0 { 0.0 } else { count as f64 * length };
        let end = from + (stretch.to - stretch.from).min(longest);
        let mut index = (from / length).floor();
        while from < end {
            let to = end.min((index + 1.0) * length).max(from);
            let part = &mut parts
                [if binning.period.is_some() { index as usize % count } else { (index as usize).min(count - 1) }];
            part.at_all_times.add(stretch.busy(), to - from);
            if stretch.waiting > 0 {
                part.while_any_wait.add(stretch.busy(), to - from);
            }
            if to - from > rounding {
                part.most = part.most.max(stretch.busy());
            }
            from = to;
            index += 1.0;
        }
    });
    parts
}

impl AtWork {
    fn joined(parts: &[Self]) -> Self {
        Self {
            while_any_wait: TimeWeights::pooled(parts.iter().map(|part| &part.while_any_wait)),
            at_all_times: TimeWeights::pooled(parts.iter().map(|part| &part.at_all_times)),
            most: parts.iter().map(|part| part.most).max().unwrap_or(0),
        }
    }

    fn weight_of_mode(&self) -> f64 {
        self.while_any_wait.mode().map_or(0.0, |(_, weight)| weight)
    }

    /// `None` if nobody waits.
    fn on_duty(&self, is_plain: bool, rounding: f64) -> Option<usize> {
        let (mode, weight) = self.while_any_wait.mode()?;
        (weight > rounding).then(|| if is_plain { mode } else { self.while_any_wait.mean().round() as usize })
    }
}

/// Whether more are at work while somebody waits than at other times.
fn waits_go_with_busy_servers(steps: &[AtWork]) -> bool {
    const LEAST_EXCESS: f64 = 1.1;
    let usual: f64 = steps
        .iter()
        .map(|step| step.while_any_wait.total() * step.at_all_times.mean())
        .filter(|work| work.is_finite())
        .sum();
    let while_waiting: f64 = steps.iter().map(|step| step.while_any_wait.sum_of(|count| count)).sum();
    while_waiting > LEAST_EXCESS * usual
}

/// A step in which nobody waits has the staff of its neighbours if they agree, and else the most that were at work.
fn filled_in(shown: &[Option<usize>], steps: &[AtWork], remarks: &mut Remarks) -> Vec<usize> {
    let mut guessed = 0;
    let mut servers = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        let around = shown[index..].iter().chain(&shown[..index]).flatten();
        let agreed =
            around.clone().next().filter(|&next| Some(next) == around.clone().next_back() && *next >= step.most);
        guessed += usize::from(agreed.is_none() && shown[index].is_none());
        servers.push(shown[index].or(agreed.copied()).unwrap_or(step.most.max(1)));
    }
    if guessed > 0 {
        let steps = counted(guessed, "step");
        remarks.warn(format!(
            "in {steps} of the schedule nobody waits, so there the log shows only the least number of servers"
        ));
    }
    servers
}

/// The number present whenever somebody is turned away, if that is plain.
pub(super) fn capacity(customers: &Customers) -> Option<usize> {
    let mut found = TimeWeights::default();
    customers.each_stretch(None, f64::NEG_INFINITY, |stretch| {
        if stretch.next_arrival.is_some_and(|row| customers.outcomes[row] == Outcome::Lost) {
            found.add(stretch.present, 1.0);
        }
    });
    found.mode().filter(|&(present, weight)| present > 0 && weight >= PLAIN * found.total()).map(|(present, _)| present)
}
