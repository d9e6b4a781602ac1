//! PH/G/1 with vacations, after exhaustive, gated or limited visits. One polled queue is the same system.
//!
//! A wait is the work found, with vacations counted as work. So all that is needed is u(s), the transform of
//! the work that is waiting when a vacation starts, by phase. It follows from the chain of the numbers present
//! when vacations end, cut off where the top levels hold no mass.

use std::f64::consts::TAU;

use rustfft::FftPlanner;

use super::gi_ph_1::assume_order_or_same_counts;
use super::input::{Input, moments_of_series};
use super::workload::{Generator, Workload};
use crate::dist::{Dist, PhaseType};
use crate::laws::sheet::Sheet;
use crate::laws::time::{Roughness, Time};
use crate::laws::{Law, Outcome, assume};
use crate::model::{Model, Stability, Visit};
use crate::numerics::matrix::{self, Matrix, eye, lift, shifted, solve_by_blocks};
use crate::numerics::series::Series;
use crate::numerics::{Complex, effort};
use crate::table::Kind;

const MOST_STATES: usize = 4096;

pub(super) const LAW: Law = Law {
    method: "vacation",
    system: "PH/G/1 with exhaustive, gated or limited vacations",
    source: "Bertsimas and Mourtzinou (1996), §5, corrected",
    kind: Kind::Exact,
    solve,
};

#[derive(Clone)]
struct System {
    arrivals: PhaseType,
    work: Dist,
    away: Dist,
    /// `None` for gated visits.
    limit: Option<usize>,
}

/// A matrix function of z at evenly spaced points of the unit circle.
type OnCircle = Vec<Matrix<Complex>>;

fn mean(values: &OnCircle) -> Matrix<Complex> {
    values.iter().skip(1).fold(values[0].clone(), |sum, value| sum + value).unscale(values.len() as f64)
}

impl System {
    /// Rows by phase. Gated: the number present when a vacation ends. Limited: for each j below the limit, that
    /// the visit ends after j services. `None` if more `levels` are needed.
    fn rows(&self, levels: usize) -> Option<Vec<Matrix>> {
        let (phases, points) = (self.arrivals.order(), 2 * levels);
        let circle: Vec<Complex> =
            (0..points).map(|k| Complex::from_polar(1.0, TAU * k as f64 / points as f64)).collect();
        let counting =
            |z: &Complex| lift::<Complex>(&self.arrivals.generator) + lift::<Complex>(&self.arrivals.renewal()) * *z;
        let [serving, resting]: [OnCircle; 2] =
            [&self.work, &self.away].map(|law| circle.iter().map(|z| law.expect_exp(&counting(z))).collect());
        let times = |left: &OnCircle, right: &OnCircle| {
            left.iter().zip(right).map(|(left, right)| left * right).collect::<OnCircle>()
        };
        let (mut chain, fft) =
            (Matrix::zeros(levels * phases, levels * phases), FftPlanner::new().plan_fft_forward(points));
        let (mut next, mut emptied) = (resting.clone(), Vec::new());
        for level in 0..levels {
            match self.limit {
                None if level > 0 => next = times(&serving, &next),
                Some(limit) if level > limit => next.iter_mut().zip(&circle).for_each(|(value, z)| *value *= *z),
                Some(limit) => {
                    let mut left: OnCircle =
                        circle.iter().map(|z| eye::<Complex>(phases) * z.powu(level as u32)).collect();
                    let mut ends = Vec::new();
                    for _ in 0..limit {
                        let end = mean(&left);
                        left = left
                            .iter()
                            .zip(&serving)
                            .zip(&circle)
                            .map(|((left, serving), z)| (left - &end) * serving / *z)
                            .collect();
                        ends.push(end);
                    }
                    next = times(
                        &left.into_iter().map(|left| ends.iter().fold(left, |sum, end| sum + end)).collect(),
                        &resting,
                    );
                    emptied.push(ends);
                    effort::spend((limit * points * (200 + phases.pow(3))) as f64);
                }
                None => {}
            }
            for (i, j) in (0..phases * phases).map(|cell| (cell / phases, cell % phases)) {
                let mut terms: Vec<Complex> = next.iter().map(|value| value[(i, j)]).collect();
                fft.process(&mut terms);
                terms.iter().enumerate().for_each(|(n, term)| {
                    chain[(n.min(levels - 1) * phases + j, level * phases + i)] -= term.re / points as f64
                });
            }
            if effort::is_spent() {
                return None;
            }
        }
        // The balance equations plus a rank-one term, which asks that the probabilities add to 1.
        let anchor = Matrix::from_fn(levels * phases, 1, |i, _| f64::from(i < phases) / phases as f64);
        chain.view_mut((0, 0), (phases, levels * phases)).add_scalar_mut(1.0 / phases as f64);
        let found = solve_by_blocks(&shifted(&chain, 1.0), &anchor);
        let rows: Vec<Matrix> = found.as_slice().chunks(phases).map(matrix::row).collect();
        let fits =
            rows[levels * 9 / 10..].iter().map(|row| row.abs().sum()).sum::<f64>() < 1e-11 && found.min() > -1e-12;
        let ending_after = |j: usize| {
            emptied.iter().zip(&rows).fold(&rows[0] * 0.0, |sum, (ends, row)| sum + row * ends[j].map(|x| x.re))
        };
        fits.then(|| self.limit.map_or_else(|| rows.clone(), |limit| (0..limit).map(ending_after).collect()))
    }

    /// u(s) is the sum of the rows, each times one of these.
    fn weights(&self, count: usize, s: Complex) -> Vec<Complex> {
        let service = self.work.transform(s);
        let Some(limit) = self.limit else {
            return std::iter::successors(Some(Complex::ONE), |power| Some(power * service)).take(count).collect();
        };
        let until_arrival =
            matrix::solve(&-shifted(&lift::<Complex>(&self.arrivals.generator), s), &lift(&self.arrivals.exit));
        let step = (lift::<Complex>(&self.arrivals.start) * until_arrival)[0] * service;
        let rest = self.away.transform(s);
        let weight = |j: usize| match step.norm() <= 1.0 {
            true => (1.0 - step.powu((limit - j) as u32)) / (1.0 - rest * step.powu(limit as u32)),
            false => {
                (step.inv().powu(limit as u32) - step.inv().powu(j as u32)) / (step.inv().powu(limit as u32) - rest)
            }
        };
        (0..count).map(weight).collect()
    }

    /// The same as series in s.
    fn weight_series(&self, gap: &Dist, count: usize, order: usize) -> Vec<Series> {
        let service = Series::of_transform(&self.work.moments(order + 1));
        let Some(limit) = self.limit else { return service.powers().take(count).collect() };
        let backwards = Series(Series::of_transform(&gap.moments(order + 1)).0.iter().map(|term| term.abs()).collect());
        let powers: Vec<Series> = backwards.times(&service).powers().take(limit + 1).collect();
        let below = Series::of_transform(&self.away.moments(order + 1)).times(&powers[limit]).complement();
        (0..count).map(|j| powers[limit - j].complement().over(&below)).collect()
    }

    /// The wait, less the residual vacation that it holds.
    fn wait(self, model: &Model, plain: Workload) -> Outcome<Time> {
        let (phases, Stability::Stable(load)) = (self.arrivals.order(), model.stability(0)) else {
            return Err("it needs a stable system".into());
        };
        let (class, scale, free) = (&model.classes[0], model.time_scale(), 1.0 - model.load(0));
        let queued = (class.gap().scv() + self.work.scv().min(1e6) + 1.0) * 4.0 / (1.0 - load)
            + 2.0 * class.rate() * self.away.mean() / free;
        let least = (queued as usize).max(2 * self.limit.unwrap_or(0)).clamp(32, 1 << 20).next_power_of_two();
        let sizes = std::iter::successors(Some(least), |levels| Some(2 * levels))
            .take_while(|levels| levels * phases <= MOST_STATES);
        let rows = sizes.into_iter().find_map(|levels| self.rows(levels));
        let rows =
            rows.ok_or_else(|| format!("{}: its chain would need more than {MOST_STATES} states", assume::TOO_LARGE))?;
        let column = &self.arrivals.exit * (free / class.rate());
        let (order, step) = (
            plain.order_within(model.observe.order()).min(self.away.moments(20).len() - 2),
            plain.input.series_step(scale),
        );
        let series = Generator::of_time(order, step);
        let solved = plain
            .resolve(&series, &series.widened(&column), 1e12)
            .ok_or_else(|| assume::unsettled("its equations are singular"))?;
        let mut terms = vec![0.0; order + 1];
        for (row, weight) in rows.iter().zip(self.weight_series(class.gap(), rows.len(), order)) {
            let scaled = Series(weight.0.iter().zip(0..).map(|(term, k)| term * step.powi(k)).collect());
            let own = Series((row * solved.map(|x| x.re)).as_slice().into()).times(&scaled);
            terms.iter_mut().zip(own.0).for_each(|(sum, term)| *sum += term);
        }
        assume::check(terms[0], 1.0, "the total probability")?;
        let roughness = Roughness::of([&self.work, &self.away]);
        let transform = move |s: Complex| {
            effort::spend(20.0 * (rows.len() * phases) as f64);
            let Some(solved) = plain.resolve(&Generator::new(Matrix::from_element(1, 1, -s)), &lift(&column), 1e9)
            else {
                return f64::NAN.into();
            };
            let seen = |row: &Matrix| row.iter().zip(&solved).map(|(rate, value)| value * rate).sum::<Complex>();
            rows.iter().zip(self.weights(rows.len(), s)).map(|(row, weight)| seen(row) * weight).sum()
        };
        Ok(Time::new(transform, 0.0, moments_of_series(terms.into_iter(), step), roughness))
    }
}

fn solve(model: &Model, sheet: &mut Sheet) -> Outcome {
    let (station, class, order) = (assume::one_server(model)?, assume::one_class(model)?, model.observe.order());
    assume::need(model.time_away(0) > 0.0, "vacations")?;
    assume_order_or_same_counts(model, sheet)?;
    let (arrivals, away) = (assume::phase_type(class.gap(), "arrivals")?, model.absences(0)[0].clone());
    let plain = Workload::new(Input::of_classes(&model.classes)?);
    let system = |limit| System { arrivals: arrivals.clone(), work: class.work().clone(), away: away.clone(), limit };
    let before_rest = match station.visit {
        Visit::Exhaustive => plain.found_by(0, order, model.time_scale()),
        Visit::Gated => system(None).wait(model, plain)?,
        Visit::Limited(limit) => assume::at_most(limit as f64, 100.0, "services in a visit")
            .and_then(|()| system(Some(limit)).wait(model, plain))?,
    };
    let wait = before_rest.plus(&Time::residual(&away, order));
    let sojourn = wait.plus_law(class.work());
    sheet.put_delays(std::slice::from_ref(&wait.marginal), std::slice::from_ref(&sojourn.marginal));
    sheet.put_counts(None, Some(&wait), &sojourn, &arrivals);
    Ok(())
}
