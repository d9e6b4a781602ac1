//! The steady-state laws that tie one simulated quantity to another.
//!
//! Rates and service moments come from the model, never from the path, so that each law can fail.

use super::prediction::{Named, Predictions, Standing, total, watched_ratio};
use super::steady_watch::SteadyWatch;
use super::{inverse, orderly};
use crate::laws::Grids;
use crate::model::{Discipline, Model, Statistic, Subject, Visit};
use crate::numerics::moments;
use crate::sim::Estimates;
use crate::stats::Replicates;
use crate::table::Metric;

const LITTLE: Named = Named("little", "any system: L from S, and Q from W", "Little (1961)");
const DISTRIBUTIONAL: Named = Named(
    "distributional",
    "no overtaking: the counts from the times",
    "Haji and Newell (1971); Bertsimas and Nakazato (1995), Theorem 1",
);
const SECOND_MOMENT: Named = Named(
    "second-moment",
    "no overtaking: E L² from S and the renewal function",
    "Bertsimas and Nakazato (1995), Theorem 5, corrected",
);
const FACTORIAL: Named = Named(
    "factorial-moments",
    "no overtaking, Poisson arrivals: the moments of counts from those of times",
    "Brumelle (1972); Bertsimas and Nakazato (1995), §3.1",
);
const L_FROM_Q: Named =
    Named("l-from-q", "L from Q and those in service", "Bertsimas and Mourtzinou (1996), proof of Theorem 5");
const JOINT: [Named; 2] = [
    Named("joint-from-s", "several classes, FIFO: joint counts from S", "Bertsimas and Mourtzinou (1993), Theorem 2"),
    Named("joint-from-w", "several classes, FIFO: joint counts from W", "Bertsimas and Mourtzinou (1993), Theorem 5"),
];
const DECOMPOSITION: Named = Named(
    "decomposition",
    "vacations and polling: W from the intervisit time or the cycle",
    "Fuhrmann and Cooper (1985); Bertsimas and Mourtzinou (1993), equation 47",
);
const WORK: Named = Named("work-from-w", "the mean workload from the waits", "Brumelle (1971)");
const CONSERVATION: Named = Named(
    "conservation",
    "one class's mean wait from the others'",
    "Kleinrock (1965); for polling, Boxma and Groenendijk (1987)",
);

struct Data<'a> {
    model: &'a Model,
    estimates: &'a Estimates,
}

impl Data<'_> {
    fn mean(&self, metric: Metric, group: Option<usize>) -> Option<Replicates> {
        self.moment(Subject::of(metric).for_class(group), 1)
    }

    /// A moment that is reliable enough to predict from.
    fn moment(&self, subject: Subject, order: usize) -> Option<Replicates> {
        let sound = |statistic| {
            self.estimates
                .replicates((subject, statistic))
                .filter(|_| (2 * order + 1) as f64 <= self.tail_index(subject))
        };
        match order {
            1 => sound(Statistic::Mean),
            2 => {
                Some(sound(Statistic::Variance)?.zip(&sound(Statistic::Mean)?, |variance, mean| variance + mean * mean))
            }
            _ => sound(Statistic::Moment(order)),
        }
    }

    fn tail_index(&self, subject: Subject) -> f64 {
        if self.model.classes.len() <= 64 && self.model.has_heavy_tail() {
            self.model.tail_index(subject)
        } else {
            f64::INFINITY
        }
    }

    /// Predicts the second moment and the variance from the first two moments.
    fn put_spread(
        &self,
        out: &mut Predictions,
        law: Named,
        standing: Standing,
        subject: Subject,
        moments: Option<(Replicates, Replicates)>,
    ) {
        let variance =
            moments.as_ref().map(|(first, second)| second.zip(first, |second, first| second - first * first));
        out.add(self.estimates, law, standing, (subject, Statistic::Variance), variance);
        out.add(self.estimates, law, standing, (subject, Statistic::Moment(2)), moments.map(|moments| moments.1));
    }

    fn little(&self, out: &mut Predictions) {
        for (station, class) in self
            .model
            .scopes()
            .into_iter()
            .flat_map(|scope| self.model.groups().into_iter().map(move |group| (scope, group)))
        {
            let rate: f64 = self.model.classes[self.model.members(class)].iter().map(|class| class.rate()).sum();
            for (time, count) in [(Metric::S, Metric::L), (Metric::W, Metric::Q)] {
                let subject = Subject { station, metric: time, class, time: None };
                let predicted =
                    self.estimates.replicates((subject, Statistic::Mean)).map(|mean| mean.map(|mean| rate * mean));
                out.add(self.estimates, LITTLE, Standing::Holds, (subject.with(count), Statistic::Mean), predicted);
            }
        }
    }

    fn distributional(&self, watch: &SteadyWatch, grids: &Grids, out: &mut Predictions) {
        for (index, (class, wanted)) in self.model.classes.iter().zip(&watch.classes).enumerate() {
            let (subject, leaves) = (
                |metric| Subject::of(metric).for_class(self.model.group(index)),
                orderly::leaves_in_order(self.model, index),
            );
            out.consider(DISTRIBUTIONAL, leaves);
            for (metric, count) in [
                (Metric::L, wanted.present),
                (Metric::Q, wanted.waiting),
                (Metric::LArrival, wanted.seen),
                (Metric::LDeparture, wanted.seen),
            ] {
                count
                    .into_iter()
                    .for_each(|count| out.add_count(self.estimates, grids, DISTRIBUTIONAL, subject(metric), count));
            }
            let per_tick = |slot| {
                watched_ratio(self.estimates, wanted.second_moment + slot, wanted.second_moment)
                    .map(|sum| sum * class.rate() * self.estimates.tick)
            };
            let moments =
                wanted.present.map(|_| (per_tick(1), per_tick(1).zip(&per_tick(2), |first, rest| first + rest)));
            self.put_spread(out, SECOND_MOMENT, leaves, subject(Metric::L), moments);
            for (time, count, standing) in
                [(Metric::S, Metric::L, leaves), (Metric::W, Metric::Q, orderly::starts_in_order(self.model))]
            {
                let standing = standing.needs(class.is_poisson(), "Poisson arrivals");
                let raw = |order: usize| {
                    let stirling = |k: usize| {
                        moments::from_factorial(&(0..=order).map(|j| f64::from(j == k)).collect::<Vec<_>>())[order]
                    };
                    total((1..=order).map(|k| {
                        Some(
                            self.moment(subject(time), k)?
                                .map(|moment| moment * class.rate().powi(k as i32) * stirling(k)),
                        )
                    }))
                };
                self.put_spread(out, FACTORIAL, standing, subject(count), raw(1).zip(raw(2)));
                (3..=self.model.observe.moments).for_each(|order| {
                    _ = out.add(
                        self.estimates,
                        FACTORIAL,
                        standing,
                        (subject(count), Statistic::Moment(order)),
                        raw(order),
                    )
                });
            }
        }
    }

    fn l_from_q(&self, out: &mut Predictions) {
        let (model, standing) = (self.model, orderly::uninterrupted(self.model));
        if model.station().servers.is_none() {
            return;
        }
        let present = |group: Option<usize>| {
            let serving: f64 = model.classes[model.members(group)].iter().map(|class| class.load()).sum();
            self.mean(Metric::Q, group).map(|queued| queued.map(|queued| queued + serving))
        };
        for group in model.groups() {
            out.add(
                self.estimates,
                L_FROM_Q,
                standing,
                (Subject::of(Metric::L).for_class(group), Statistic::Mean),
                present(group),
            );
        }
        let (load, queued) = (model.load(0), Subject::of(Metric::Q));
        let standing = standing
            .needs(model.station().servers == Some(1) && model.time_away(0) == 0.0, "one server who never leaves");
        let second =
            total([self.moment(queued, 2), self.moment(queued, 1).map(|first| first.map(|first| 2.0 * first + load))]);
        self.put_spread(out, L_FROM_Q, standing, Subject::of(Metric::L), present(None).zip(second));
        let alone =
            self.estimates.replicates((queued, Statistic::Pmf(0))).map(|none| none.map(|none| none - (1.0 - load)));
        out.add(self.estimates, L_FROM_Q, standing, (Subject::of(Metric::L), Statistic::Pmf(1)), alone);
    }

    fn joint(&self, watch: &SteadyWatch, out: &mut Predictions) {
        for (index, law) in JOINT.into_iter().enumerate().filter(|_| self.model.classes.len() > 1) {
            out.consider(law, watch.joint);
            for cell in 0..self.model.joint_cells() {
                let part = |(class, wanted): (&crate::model::Class, &super::steady_watch::OfClass)| {
                    let (slot, factor) = (wanted.joint?[index], [class.rate(), class.load()][index]);
                    Some(watched_ratio(self.estimates, slot + 1 + cell, slot).map(|share| factor * share))
                };
                let empty = f64::from(cell == 0) * [1.0, 1.0 - self.model.load(0)][index];
                let predicted = total(self.model.classes.iter().zip(&watch.classes).map(part))
                    .map(|sum| sum.map(|sum| sum + empty));
                out.add(self.estimates, law, watch.joint, (Subject::of(Metric::L), Statistic::Joint(cell)), predicted);
            }
        }
    }

    fn decomposition(&self, out: &mut Predictions) {
        let (model, station) = (self.model, self.model.station());
        if model.time_away(0) == 0.0 || (station.discipline != Discipline::Polling && model.classes.len() > 1) {
            out.consider(DECOMPOSITION, Standing::Fails("polling, or one class with vacations"));
            return;
        }
        let standing = orderly::uninterrupted(model)
            .needs(!matches!(station.visit, Visit::Limited(_)), "exhaustive or gated visits");
        for (index, class) in model.classes.iter().enumerate() {
            let (group, gated) = (model.group(index), station.visit == Visit::Gated);
            let clock = Subject::of(if gated { Metric::Cycle } else { Metric::Intervisit }).for_class(group);
            let wait = |second: f64, first: f64| match gated {
                true => (1.0 + class.load()) * second / (2.0 * first),
                false => second / (2.0 * first) + class.rate() * class.work().moment(2) / (2.0 * (1.0 - class.load())),
            };
            let predicted =
                self.moment(clock, 2).zip(self.moment(clock, 1)).map(|(second, first)| second.zip(&first, wait));
            out.add(
                self.estimates,
                DECOMPOSITION,
                standing.needs(class.is_poisson(), "Poisson arrivals"),
                (clock.with(Metric::W), Statistic::Mean),
                predicted,
            );
        }
    }

    fn conservation(&self, out: &mut Predictions) {
        let (model, station, classes) = (self.model, self.model.station(), &self.model.classes);
        let (load, away, residual) = (
            model.load(0),
            model.time_away(0),
            classes.iter().map(|class| class.rate() * class.work().moment(2) / 2.0).sum::<f64>(),
        );
        let weighted =
            |class: usize, weight: f64| Some(self.mean(Metric::W, model.group(class))?.map(|wait| weight * wait));
        let work = total((0..classes.len()).map(|class| weighted(class, classes[class].load())))
            .map(|queued| queued.map(|queued| queued + residual));
        out.add(
            self.estimates,
            WORK,
            orderly::uninterrupted(model),
            (Subject::of(Metric::Workload), Statistic::Mean),
            work,
        );
        let polling = station.discipline == Discipline::Polling;
        let standing = orderly::uninterrupted(model)
            .needs(
                classes.len() > 1 && station.servers == Some(1) && station.vacation.is_none(),
                "several classes at one server without vacations",
            )
            .needs(
                away == 0.0 || !matches!(station.visit, Visit::Limited(2..)),
                "exhaustive, gated or 1-limited visits",
            )
            .needs(model.is_poisson(), "Poisson arrivals");
        let mut held = load * residual / (1.0 - load);
        if polling && away > 0.0 {
            let (squares, spread) = (
                classes.iter().map(|class| class.load().powi(2)).sum::<f64>(),
                model.absences(0).iter().map(|law| law.variance()).sum::<f64>(),
            );
            let left_behind = if station.visit == Visit::Exhaustive { -squares } else { squares };
            held += load * (spread + away * away) / (2.0 * away)
                + away * (load * load + left_behind) / (2.0 * (1.0 - load));
        }
        let blocked = if station.visit == Visit::Limited(1) { away / (1.0 - load) } else { 0.0 };
        let weight = |class: usize| classes[class].load() * (1.0 - classes[class].rate() * blocked);
        let heaviest = (0..classes.len()).max_by(|&a, &b| weight(a).total_cmp(&weight(b))).unwrap_or(0);
        let others =
            total((0..classes.len()).filter(|&class| class != heaviest).map(|class| weighted(class, weight(class))));
        let key = (Subject::of(Metric::W).for_class(model.group(heaviest)), Statistic::Mean);
        out.add(
            self.estimates,
            CONSERVATION,
            standing,
            key,
            others.map(|others| others.map(|others| (held - others) / weight(heaviest))),
        );
    }
}

pub(super) fn apply(watch: &SteadyWatch, estimates: &Estimates, grids: &Grids, out: &mut Predictions) {
    let data = Data { model: out.model, estimates };
    data.little(out);
    data.distributional(watch, grids, out);
    data.l_from_q(out);
    data.joint(watch, out);
    data.decomposition(out);
    data.conservation(out);
    inverse::apply(estimates, grids, out);
}
