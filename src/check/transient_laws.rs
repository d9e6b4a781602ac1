//! The laws over time that tie one simulated quantity to another.

use super::orderly;
use super::prediction::{Named, Predictions, Standing, total, watched_ratio};
use super::transient_watch::{AtTime, COUNTS, TransientWatch};
use crate::laws::{Grids, Solution};
use crate::model::{Model, Statistic, Subject};
use crate::numerics::moments;
use crate::numerics::special::poisson;
use crate::sim::{Estimates, Measured, Palm};
use crate::stats::{Replicates, student_quantile};
use crate::table::{Kind, Metric};

const LITTLE: Named = Named(
    "little",
    "any system: E L(t) from the sojourns of earlier arrivals",
    "Bertsimas and Mourtzinou (1995), Corollary 1 and Theorem 6, corrected",
);
const DISTRIBUTIONAL: Named = Named(
    "distributional",
    "no overtaking: L(t) and Q(t) from earlier times",
    "Bertsimas and Mourtzinou (1995), Theorems 3 and 4, corrected",
);
const JOINT: Named = Named(
    "joint-from-s",
    "several classes, FIFO: total and joint counts",
    "Bertsimas and Mourtzinou (1995), Theorem 5",
);
const L_FROM_Q: Named =
    Named("l-from-q", "one server: E L(t) from E Q(t)", "Bertsimas and Mourtzinou (1995), Proposition 3");
const DEPARTURES: Named = Named(
    "departure",
    "Poisson arrivals, no overtaking: those left behind, from the sojourn",
    "Fralix and Riaño (2008), Theorem 3.3",
);
const HIGHER_MOMENTS: Named =
    Named("factorial-moments", "M(t)/G(t)/∞: the whole count from its mean", "Fralix and Riaño (2008), Theorem 3.4");

struct Data<'a> {
    model: &'a Model,
    estimates: &'a Estimates,
    at: &'a AtTime,
    /// For each class, whether a customer can be made to arrive at any time.
    followed: &'a [bool],
}

impl Data<'_> {
    fn subject(&self, metric: Metric, group: Option<usize>) -> Subject {
        Subject::of(metric).at_time(self.at.index).for_class(group)
    }

    /// The mean of L or Q by Little's law.
    fn by_little(&self, which: usize, group: Option<usize>) -> Option<Replicates> {
        total(self.model.members(group).map(|class| {
            let slot = self.at.little + 4 * class + which;
            total([
                self.followed[class].then(|| watched_ratio(self.estimates, slot, 1 + class)),
                Some(watched_ratio(self.estimates, slot + 2, 0)),
            ])
        }))
    }

    fn little(&self, out: &mut Predictions) {
        for (group, which) in self.model.groups().into_iter().flat_map(|group| [(group, 0), (group, 1)]) {
            let predicted = self.by_little(which, group).filter(|_| which == 0 || self.model.stations.len() == 1);
            out.add(
                self.estimates,
                LITTLE,
                Standing::Holds,
                (self.subject(COUNTS[which], group), Statistic::Mean),
                predicted,
            );
        }
    }

    fn distributional(&self, watch: &TransientWatch, grids: &Grids, out: &mut Predictions) {
        out.consider(DISTRIBUTIONAL, orderly::leaves_in_order(self.model, 0));
        for (group, counts) in self.model.groups().into_iter().zip(&self.at.counts) {
            let law = if group.is_none() && self.model.classes.len() > 1 { JOINT } else { DISTRIBUTIONAL };
            out.consider(law, watch.joint);
            for (metric, count) in COUNTS.into_iter().zip(counts) {
                count
                    .iter()
                    .for_each(|&count| out.add_count(self.estimates, grids, law, self.subject(metric, group), count));
            }
        }
        for cell in (0..self.model.joint_cells()).filter(|_| watch.with_joint) {
            let predicted =
                watched_ratio(self.estimates, self.at.joint + cell, 0).map(|sum| sum + f64::from(cell == 0));
            out.add(
                self.estimates,
                JOINT,
                watch.joint,
                (self.subject(Metric::L, None), Statistic::Joint(cell)),
                Some(predicted),
            );
        }
    }

    /// With the simulated idle(t) this would hold on every path. So the chance that the server is busy comes from
    /// an exact solver, or else from the customers that Little's law follows.
    fn l_from_q(&self, solution: &Solution, out: &mut Predictions) {
        let (model, station) = (self.model, self.model.station());
        let standing = orderly::uninterrupted(model)
            .needs(station.servers == Some(1) && model.time_away(0) == 0.0, "one server who never leaves");
        let key = |metric| (self.subject(metric, None), Statistic::Mean);
        let idle = solution
            .answers
            .iter()
            .filter_map(|answer| answer.rows.get(&key(Metric::Idle)))
            .find(|idle| idle.kind == Kind::Exact);
        let setting_up = station.setup.as_ref().map_or(0.0, |setup| setup.survival(model.run.times[self.at.index]));
        let predicted = self.estimates.replicates(key(Metric::Q)).and_then(|queued| match idle {
            Some(idle) => Some(queued.map(|queued| queued + 1.0 - idle.value - setting_up)),
            None => total([
                Some(queued),
                self.by_little(0, None),
                self.by_little(1, None).map(|waiting| waiting.map(|waiting| -waiting)),
            ]),
        });
        out.add(self.estimates, L_FROM_Q, standing, key(Metric::L), predicted);
    }

    fn higher_moments(&self, out: &mut Predictions) {
        let (model, station) = (self.model, self.model.station());
        let unlimited = model.stations.len() == 1 && station.servers.is_none() && station.setup.is_none();
        let standing = Standing::Holds.needs(
            unlimited && model.is_poisson() && model.initial() == 0,
            "Poisson arrivals at infinitely many servers, from empty",
        );
        if !out.consider(HIGHER_MOMENTS, standing) || !unlimited {
            return;
        }
        for subject in model.groups().into_iter().map(|group| self.subject(Metric::L, group)) {
            for statistic in model.statistics(subject) {
                let from_mean = |mean: f64| match statistic {
                    Statistic::Variance => mean,
                    Statistic::Moment(order @ 2..) => {
                        moments::from_factorial(&moments::of_constant(mean, order))[order]
                    }
                    Statistic::Pmf(count) => poisson(mean, count),
                    _ => f64::NAN,
                };
                let predicted = self.estimates.replicates((subject, Statistic::Mean)).map(|mean| mean.map(from_mean));
                out.add(self.estimates, HIGHER_MOMENTS, standing, (subject, statistic), predicted);
            }
        }
    }
}

/// A departure at a given instant is too rare to measure, so the law is tested on all since the time before.
fn departures(watch: &TransientWatch, estimates: &mut Estimates, out: &mut Predictions) {
    let model = out.model;
    let standing = Standing::Holds
        .needs(watch.with_departures, "one class that leaves in its order of arrival")
        .needs(model.is_poisson(), "Poisson arrivals");
    if !out.consider(DEPARTURES, standing) || !watch.with_departures {
        return;
    }
    let (student, mut earlier) = (student_quantile(0.025, estimates.groups.len()), 0.0);
    for at in &watch.times {
        let key = (Subject::of(Metric::LDeparture).at_time(at.index), Statistic::Mean);
        let note =
            format!("over the departures since t = {}", std::mem::replace(&mut earlier, model.run.times[at.index]));
        let [left, expected] = [1, 2].map(|slot| watched_ratio(estimates, at.departures + slot, at.departures));
        let (estimate, seen) = (
            left.estimate(),
            estimates
                .groups
                .iter()
                .map(|group| group[estimates.watched + at.departures].min(group[estimates.watched]))
                .sum::<f64>(),
        );
        if seen >= 100.0 && estimate.error > 0.0 {
            let measured = Measured {
                estimate,
                half_width: Some(student * estimate.error),
                resolution: 1.0 / seen,
                doubt: None,
                note: Some(note),
            };
            estimates.measured.insert(key, measured);
            out.add(estimates, DEPARTURES, standing, key, Some(expected))
                .into_iter()
                .for_each(|claim| claim.partner = Some(left.clone()));
        }
    }
}

pub(super) fn apply(
    watch: &TransientWatch,
    estimates: &mut Estimates,
    grids: &Grids,
    solution: &Solution,
    out: &mut Predictions,
) {
    if watch.times.is_empty() {
        out.consider(LITTLE, Standing::Fails("L or Q, at most 16 classes, and at most 200,000 customers on a path"));
        return;
    }
    let followed: Vec<bool> = out.model.classes.iter().map(|class| Palm::new(class).has_intensity()).collect();
    for at in &watch.times {
        let data = Data { model: out.model, estimates, at, followed: &followed };
        data.little(out);
        data.distributional(watch, grids, out);
        data.l_from_q(solution, out);
        data.higher_moments(out);
    }
    departures(watch, estimates, out);
}
