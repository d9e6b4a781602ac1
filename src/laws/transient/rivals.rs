//! What practitioners use for a load that varies: the pointwise stationary approximation, and the fluid limit.

use super::{inside, pieces};
use crate::laws::marginal::Marginal;
use crate::laws::sheet::Sheet;
use crate::laws::steady::erlang_c;
use crate::laws::{Law, Outcome, assume};
use crate::model::{Class, Model, Statistic, Subject};
use crate::numerics::ode;
use crate::table::{Kind, Metric};

pub(super) const STATIONARY: Law = Law {
    method: "psa",
    system: "ΣGI(t)/G(t)/c: the steady state of the rates at each instant",
    source: "Green and Kolesar (1991), with Allen and Cunneen's factor unless the system is M/M/c",
    kind: Kind::Approximation,
    solve: stationary,
};

pub(super) const FLUID: Law = Law {
    method: "fluid",
    system: "ΣGI(t)/G(t)/c: x′ = λ(t) − μ(t)·min(x, c)",
    source: "Mandelbaum, Massey and Reiman (1998)",
    kind: Kind::Approximation,
    solve: fluid,
};

/// All classes pooled at one instant.
struct Pooled {
    rate: f64,
    mean: f64,
    /// The mean of the scvs of arrivals and of service.
    variability: f64,
}

impl Pooled {
    fn at(model: &Model, time: f64) -> Self {
        let rate: f64 = model.classes.iter().map(|class| class.arrival.at(time).rate(time)).sum();
        let share = |class: &Class| {
            if rate > 0.0 { class.arrival.at(time).rate(time) / rate } else { 1.0 / model.classes.len() as f64 }
        };
        let pooled =
            |of: &dyn Fn(&Class) -> f64| model.classes.iter().map(|class| share(class) * of(class)).sum::<f64>();
        let mean = pooled(&|class| class.service[0].at(time).mean());
        let service = pooled(&|class| class.service[0].at(time).moment(2)) / (mean * mean) - 1.0;
        Self { rate, mean, variability: (pooled(&|class| class.arrival.at(time).gap.scv()) + service).max(0.0) / 2.0 }
    }
}

fn put(sheet: &mut Sheet, index: usize, means: [f64; 4]) {
    for (metric, mean) in [Metric::W, Metric::S, Metric::L, Metric::Q].into_iter().zip(means) {
        sheet.put(Subject::of(metric).at_time(index), &Marginal::of_mean(mean));
    }
}

fn assume_varying(model: &Model) -> Outcome {
    assume::fifo(model)
        .and_then(|()| assume::need(model.classes.iter().any(Class::varies), "input that varies in time"))
}

fn stationary(model: &Model, sheet: &mut Sheet) -> Outcome {
    assume_varying(model).and_then(|()| assume::finite_variances(model))?;
    for (index, &time) in model.run.times.iter().enumerate() {
        let Pooled { rate, mean, variability } = Pooled::at(model, time);
        let (offered, servers) = (rate * mean, model.station().servers);
        if servers.is_some_and(|servers| offered >= servers as f64 * (1.0 - 1e-9)) {
            let keys = [Metric::W, Metric::S, Metric::L, Metric::Q]
                .map(|metric| (Subject::of(metric).at_time(index), Statistic::Mean));
            keys.into_iter().for_each(|key| sheet.withhold(key, "the load at that instant is 1 or more"));
            continue;
        }
        let chance = servers.map_or(0.0, |servers| erlang_c(servers, offered));
        let wait = mean * variability / (model.station().capacity() - offered);
        put(sheet, index, [chance * wait, chance * wait + mean, rate * (chance * wait + mean), rate * chance * wait]);
        let cdf = move |x: f64, _| Some(1.0 - if wait > 0.0 { chance * (-x / wait).exp() } else { 0.0 });
        sheet.put(Subject::of(Metric::W).at_time(index), &Marginal::of_mean(chance * wait).with_cdf(cdf));
    }
    Ok(())
}

fn fluid(model: &Model, sheet: &mut Sheet) -> Outcome {
    assume::fifo(model).and_then(|()| assume::need(model.station().setup.is_none(), "a start without set-up work"))?;
    assume::need(
        model.initial() > 0 || model.load(0) >= 1.0 || assume_varying(model).is_ok(),
        "varying input, initial customers or overload",
    )?;
    let (servers, mut level) = (model.station().capacity(), [model.initial() as f64]);
    let profiles =
        model.classes.iter().flat_map(|class| class.arrival.entries()).filter_map(|stream| stream.profile.as_ref());
    let longest = profiles.map(|profile| profile.smooth_span()).fold(2.0 * model.time_scale(), f64::min);
    assume::at_most(model.horizon() / longest * model.classes.len() as f64, 3e6, "steps")?;
    for (from, to, asked) in pieces(model)? {
        let mut slope = |time, level: &[f64], slope: &mut [f64]| {
            let Pooled { rate, mean, .. } = Pooled::at(model, inside(time, (from, to)));
            slope[0] = rate - level[0].min(servers) / mean;
        };
        ode::integrate(&mut slope, &mut level, (from, to), longest, 1e-10).ok_or_else(assume::too_slow)?;
        if let Some(index) = asked {
            let (mean, queued) = (Pooled::at(model, to).mean, (level[0] - servers).max(0.0));
            put(sheet, index, [queued * mean / servers, queued * mean / servers + mean, level[0], queued]);
        }
    }
    Ok(())
}
