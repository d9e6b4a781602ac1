//! What practitioners use for a load that varies: the pointwise stationary approximation, and the fluid limit.

use super::{inside, pieces};
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::erlang::erlang_c;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::{VaryingClass, VaryingQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Statistic, Subject};
use crate::numerics::ode;
use crate::table::{Kind, Metric};

pub(super) const STATIONARY: Law = Law {
    method: "psa",
    system: "ΣGI(t)/G(t)/c: the steady state of the rates at each instant",
    source: "Green and Kolesar (1991), with Allen and Cunneen's factor unless the system is M/M/c",
    kind: Kind::Approximation,
    covers: Features::of(&[
        Feature::SeveralClasses,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::RenewalArrivals,
        Feature::RateProfile,
        Feature::ArrivalSchedule,
        Feature::ServiceScheduleAtArrival,
        Feature::ServiceScheduleAtStart,
        Feature::OrdinaryStart,
        Feature::InitialCustomers,
        Feature::Setup,
    ]),
    solver: Solver::Varying(stationary),
};

pub(super) const FLUID: Law = Law {
    method: "fluid",
    system: "ΣGI(t)/G(t)/c: x′ = λ(t) − μ(t)·min(x, c)",
    source: "Mandelbaum, Massey and Reiman (1998)",
    kind: Kind::Approximation,
    covers: Features::of(&[
        Feature::SeveralClasses,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::RenewalArrivals,
        Feature::RateProfile,
        Feature::ArrivalSchedule,
        Feature::ServiceScheduleAtArrival,
        Feature::ServiceScheduleAtStart,
        Feature::OrdinaryStart,
        Feature::InitialCustomers,
    ]),
    solver: Solver::Varying(fluid),
};

/// All classes pooled at one instant.
struct Pooled {
    rate: f64,
    mean: f64,
    /// The mean of the scvs of arrivals and of service.
    variability: f64,
}

impl Pooled {
    fn at(queue: &VaryingQueue, time: f64) -> Self {
        let rate: f64 = queue.classes.iter().map(|class| class.arrival.at(time).rate(time)).sum();
        let share = |class: &VaryingClass| {
            if rate > 0.0 { class.arrival.at(time).rate(time) / rate } else { 1.0 / queue.classes.len() as f64 }
        };
        let pooled =
            |of: &dyn Fn(&VaryingClass) -> f64| queue.classes.iter().map(|class| share(class) * of(class)).sum::<f64>();
        let mean = pooled(&|class| class.service.at(time).mean());
        let service = pooled(&|class| class.service.at(time).moment(2)) / (mean * mean) - 1.0;
        Self { rate, mean, variability: (pooled(&|class| class.arrival.at(time).gap.scv()) + service).max(0.0) / 2.0 }
    }
}

fn put(writer: &mut RowWriter, index: usize, means: [f64; 4]) {
    for (metric, mean) in [Metric::W, Metric::S, Metric::L, Metric::Q].into_iter().zip(means) {
        writer.put(Subject::of(metric).at_time(index), &Marginal::of_mean(mean));
    }
}

fn stationary(queue: &VaryingQueue, writer: &mut RowWriter) -> Outcome {
    assume::need(queue.constant_load.is_none(), "input that varies in time")?;
    queue.need_finite_variances()?;
    for (index, &time) in queue.question.times.iter().enumerate() {
        let Pooled { rate, mean, variability } = Pooled::at(queue, time);
        let (offered, servers) = (rate * mean, queue.servers);
        if servers.is_some_and(|servers| offered >= servers as f64 * (1.0 - 1e-9)) {
            let keys = [Metric::W, Metric::S, Metric::L, Metric::Q]
                .map(|metric| (Subject::of(metric).at_time(index), Statistic::Mean));
            keys.into_iter()
                .for_each(|key| writer.withhold(key, Decline::NoValue("the load at that instant is 1 or more")));
            continue;
        }
        let chance = servers.map_or(0.0, |servers| erlang_c(servers, offered));
        let wait = mean * variability / (queue.capacity() - offered);
        put(writer, index, [chance * wait, chance * wait + mean, rate * (chance * wait + mean), rate * chance * wait]);
        let cdf = move |x: f64, _| Some(1.0 - if wait > 0.0 { chance * (-x / wait).exp() } else { 0.0 });
        writer.put(Subject::of(Metric::W).at_time(index), &Marginal::of_mean(chance * wait).with_cdf(cdf));
    }
    Ok(())
}

fn fluid(queue: &VaryingQueue, writer: &mut RowWriter) -> Outcome {
    assume::need(
        queue.initial() > 0 || queue.constant_load.is_none_or(|load| load >= 1.0),
        "varying input, initial customers or overload",
    )?;
    let (servers, mut level) = (queue.capacity(), [queue.initial() as f64]);
    let profiles =
        queue.classes.iter().flat_map(|class| class.arrival.entries()).filter_map(|stream| stream.profile.as_ref());
    let longest = profiles.map(|profile| profile.smooth_span()).fold(2.0 * queue.question.time_scale, f64::min);
    assume::at_most(queue.question.horizon() / longest * queue.classes.len() as f64, 3e6, "steps")?;
    for (from, to, asked) in pieces(queue)? {
        let mut slope = |time, level: &[f64], slope: &mut [f64]| {
            let Pooled { rate, mean, .. } = Pooled::at(queue, inside(time, (from, to)));
            slope[0] = rate - level[0].min(servers) / mean;
        };
        ode::integrate(&mut slope, &mut level, (from, to), longest, 1e-10).ok_or_else(Decline::too_slow)?;
        if let Some(index) = asked {
            let (mean, queued) = (Pooled::at(queue, to).mean, (level[0] - servers).max(0.0));
            put(writer, index, [queued * mean / servers, queued * mean / servers + mean, level[0], queued]);
        }
    }
    Ok(())
}
