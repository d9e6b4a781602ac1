//! PH(t)/PH(t)/c: the forward equations of the chain on arrival phase, number present and service phases.
//!
//! Constant pieces are uniformized and the others integrated with step control. The top level follows the
//! queue up and down, so the cost is linear in the horizon.

use super::servers::{Servers, SideBySide, Space};
use super::{inside, pieces, tagged};
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::{VaryingClass, VaryingQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Statistic, Subject};
use crate::numerics::special::poisson_window;
use crate::numerics::{effort, ode};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "phase-chain",
    system: "PH(t)/PH(t)/c FIFO, with initial customers",
    source: "the forward equations, by uniformization (Jensen 1953)",
    kind: Kind::Exact,
    covers: Features::of(&[
        Feature::SeveralServers,
        Feature::RenewalArrivals,
        Feature::RateProfile,
        Feature::ArrivalSchedule,
        Feature::ServiceScheduleAtStart,
        Feature::OrdinaryStart,
        Feature::InitialCustomers,
    ]),
    solver: Solver::Varying(solve),
};

/// A step of the solver spans about this many steps of the uniformized chain.
const STEPS_AT_ONCE: f64 = 1500.0;

struct Chain<'a> {
    class: &'a VaryingClass<'a>,
    arrivals: SideBySide,
    servers: Servers,
    space: Space,
    entry: usize,
    /// For each arrival phase, the probability of each state.
    mass: Vec<f64>,
}

impl Chain<'_> {
    /// The change of `mass` per unit of time.
    fn slope(&self, pace: f64, start: &[f64], mass: &[f64], slope: &mut [f64], arriving: &mut [f64]) {
        let states = self.space.states();
        slope.fill(0.0);
        arriving.fill(0.0);
        let (rates, arrived) = arriving.split_at_mut(states);
        let add = |sum: &mut [f64], factor: f64, terms: &[f64]| {
            sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term)
        };
        for ((own, slope), exit) in mass.chunks(states).zip(slope.chunks_mut(states)).zip(&self.arrivals.exit) {
            self.space.serving.iter().for_each(|&(from, to, rate)| slope[to as usize] += rate * own[from as usize]);
            add(rates, pace * exit, own);
        }
        for &(from, to, rate) in &self.arrivals.moves {
            add(&mut slope[to * states..][..states], pace * rate, &mass[from * states..]);
        }
        arrived[states - 1] = rates[states - 1];
        self.space.arriving.iter().for_each(|&(from, to, share)| arrived[to as usize] += share * rates[from as usize]);
        slope.chunks_mut(states).zip(start).for_each(|(slope, &share)| add(slope, share, arrived));
        effort::spend(
            100.0
                + (self.space.serving.len() * self.arrivals.phases() + (self.arrivals.moves.len() + 4) * states) as f64,
        );
    }

    /// The masses at the end of a span within `piece`.
    fn advanced(&self, (from, to): (f64, f64), piece: (f64, f64)) -> Option<Vec<f64>> {
        let (stream, start) =
            (self.class.arrival.at(piece.0), &self.arrivals.starts[self.class.arrival.index_at(piece.0)]);
        let (mut mass, mut arriving) = (self.mass.clone(), vec![0.0; 2 * self.space.states()]);
        let (first, last) = (stream.pace(inside(from, piece)), stream.pace(inside(to, piece)));
        if stream.profile.as_ref().is_some_and(|profile| profile.smooth_span().is_finite() || first != last) {
            let mut slope = |time, mass: &[f64], slope: &mut [f64]| {
                self.slope(stream.pace(inside(time, piece)), start, mass, slope, &mut arriving)
            };
            let longest = (2.0 / self.fastest()).min(stream.profile.as_ref()?.smooth_span());
            return ode::integrate(&mut slope, &mut mass, (from, to), longest, 1e-11).map(|()| mass);
        }
        let rate = self.space.fastest + first * self.arrivals.fastest;
        let ((skipped, weights), mut slope, mut sum) =
            (poisson_window(rate * (to - from)), mass.clone(), vec![0.0; mass.len()]);
        for weight in std::iter::repeat_n(0.0, skipped).chain(weights) {
            self.slope(first, start, &mass, &mut slope, &mut arriving);
            for ((sum, mass), slope) in sum.iter_mut().zip(&mut mass).zip(&slope) {
                *sum += weight * *mass;
                // Masses too small to matter are dropped before they become slow subnormal numbers.
                *mass = Some(*mass + slope / rate).filter(|mass| *mass > 1e-60).unwrap_or(0.0);
            }
        }
        (!effort::is_spent()).then_some(sum)
    }

    fn fastest(&self) -> f64 {
        self.space.fastest
            + self.arrivals.fastest
                * self.class.arrival.first().profile.as_ref().map_or(1.0, |profile| profile.range().1)
    }

    fn resize(&mut self, top: usize, entry: usize) -> Outcome {
        let space = self.servers.space(top, entry)?;
        let kept = self.space.states().min(space.states()) - 1;
        let padded = |own: &[f64]| {
            own[..kept].iter().copied().chain(std::iter::repeat_n(0.0, space.states() - kept)).collect::<Vec<_>>()
        };
        self.mass = self.mass.chunks(self.space.states()).flat_map(padded).collect();
        (self.space, self.entry) = (space, entry);
        Ok(())
    }

    fn mass_from(&self, mass: &[f64], state: usize) -> f64 {
        mass.chunks(self.space.states()).flat_map(|own| &own[state..]).map(|mass| mass.abs()).sum()
    }

    fn cross(&mut self, piece: (f64, f64), progress: impl Fn(f64)) -> Outcome {
        let (mut time, entry) = (piece.0, self.class.service.index_at(piece.0));
        if entry != self.entry {
            self.resize(self.space.top(), entry)?;
        }
        while time < piece.1 {
            let (end, top) = ((time + STEPS_AT_ONCE / self.fastest()).min(piece.1), self.space.top());
            let mass = self.advanced((time, end), piece).ok_or_else(Decline::too_slow)?;
            let overflow = self.space.states() - 1;
            if self.mass_from(&mass, overflow) - self.mass_from(&self.mass, overflow) > 1e-14 {
                self.resize(top + top / 2 + 8, entry)?;
                continue;
            }
            (self.mass, time) = (mass, end);
            if top > 64
                && self.mass_from(&self.mass, self.space.first_of(top / 3)) - self.mass_from(&self.mass, overflow)
                    < 1e-13
            {
                self.resize(top * 2 / 3, entry)?;
            }
            progress(time);
        }
        Ok(())
    }

    /// The probability of each state, with this weight on each arrival phase.
    fn seen(&self, weights: &[f64]) -> Vec<f64> {
        let states = self.space.states();
        (0..states - 1)
            .map(|state| {
                weights.iter().enumerate().map(|(phase, weight)| weight * self.mass[phase * states + state]).sum()
            })
            .collect()
    }

    fn report(&mut self, queue: &VaryingQueue, writer: &mut RowWriter, index: usize) -> Outcome {
        let (time, order, schedule) = (queue.question.times[index], queue.question.observe.order(), self.class.service);
        if schedule.index_at(time) != self.entry {
            self.resize(self.space.top(), schedule.index_at(time))?;
        }
        let (subject, found) =
            (|metric| Subject::of(metric).at_time(index), self.seen(&vec![1.0; self.arrivals.phases()]));
        let present: Vec<f64> =
            self.space.levels.windows(2).map(|level| found[level[0]..level[1]].iter().sum()).collect();
        assume::check(present.iter().sum(), 1.0, "the total probability")?;
        let (served, queued) = present.split_at((self.servers.count + 1).min(present.len()));
        writer.put(subject(Metric::Q), &Marginal::of_pmf([&[served.iter().sum()], queued].concat(), order));
        writer.put(subject(Metric::Idle), &Marginal::indicator(present[0], order));
        let present = [Marginal::of_pmf(present, order)];
        writer.put(subject(Metric::L), &present[0]);
        writer.put_product(subject(Metric::L), &present);
        if writer.wants(subject(Metric::Workload)) {
            let workload = match self.servers.count {
                1 => tagged::delays(&mut self.servers, &self.space, schedule, time, &found, order)?[0].clone(),
                _ => self.workload(&found),
            };
            writer.put(subject(Metric::Workload), &workload);
        }
        let mut arriving = self.seen(&self.arrivals.exit);
        let intensity: f64 = arriving.iter().sum();
        if intensity < 1e-7 * self.arrivals.fastest
            || (!self.class.is_poisson() && self.class.arrival.at(time).pace(time) == 0.0)
        {
            [Metric::W, Metric::S].into_iter().for_each(|metric| {
                writer.withhold(
                    (subject(metric), Statistic::Mean),
                    Decline::NoValue("the stream can have no arrival then"),
                )
            });
        } else if writer.wants(subject(Metric::W)) || writer.wants(subject(Metric::S)) {
            arriving.iter_mut().for_each(|mass| *mass /= intensity);
            let [wait, sojourn] = tagged::delays(&mut self.servers, &self.space, schedule, time, &arriving, order)?;
            writer.put(subject(Metric::W), &wait);
            writer.put(subject(Metric::S), &sojourn);
        }
        Ok(())
    }

    /// Given the state, the work of those present is a sum of independent times.
    fn workload(&self, found: &[f64]) -> Marginal {
        let (work, mut moments) = (self.class.service.first(), vec![1.0, 0.0, 0.0]);
        let states = (0..=self.space.top())
            .flat_map(|level| self.servers.spreads(level).iter().map(move |spread| (level, spread)));
        for ((level, spread), mass) in states.zip(found) {
            let queued = level.saturating_sub(self.servers.count) as f64;
            let serving = spread
                .iter()
                .zip(&self.servers.service.time_left)
                .map(|(&busy, [first, second])| (f64::from(busy) * first, f64::from(busy) * (second - first * first)));
            let (mean, variance) = serving
                .fold((queued * work.mean(), queued * work.variance()), |sum, own| (sum.0 + own.0, sum.1 + own.1));
            (moments[1], moments[2]) = (moments[1] + mass * mean, moments[2] + mass * (variance + mean * mean));
        }
        Marginal::of_moments(moments)
    }
}

fn solve(queue: &VaryingQueue, writer: &mut RowWriter) -> Outcome {
    let class = queue.only_class();
    let count = queue.server_count();
    assume::need(
        !class.arrival.varies() || class.arrival.entries().all(|stream| stream.profile.is_none()),
        "a schedule or a profile, not both",
    )?;
    let gaps: Vec<_> =
        class.arrival.entries().map(|stream| assume::phase_type(&stream.gap, "arrivals")).collect::<Outcome<_>>()?;
    let works: Vec<_> =
        class.service.entries().map(|law| assume::phase_type(law, "service")).collect::<Outcome<_>>()?;
    assume::at_most(gaps.iter().chain(&works).map(|law| law.order() as f64).sum(), 1000.0, "phases")?;
    let (arrivals, mut servers) = (SideBySide::new(&gaps), Servers::new(count, SideBySide::new(&works)));
    let offered = class
        .arrivals_by(queue.question.horizon())
        .min(class.arrival.first().peak_rate() * class.service.first().mean());
    let (top, usual) = (class.initial + 16, class.initial + 16 + (2.0 * offered) as usize);
    let steps = queue.question.horizon()
        * (servers.service.fastest * usual.min(count) as f64 + class.arrival.first().peak_rate());
    assume::at_most(
        steps * servers.states(usual) * (3 * arrivals.phases() * servers.service.phases()) as f64,
        effort::left(),
        "operations",
    )?;
    let space = servers.space(top, 0)?;
    let mut found: Vec<f64> = (0..space.states()).map(|state| f64::from(state == 0)).collect();
    for &(from, to, share) in space.arriving.iter().take_while(|step| (step.0 as usize) < space.first_of(class.initial))
    {
        found[to as usize] += share * found[from as usize];
    }
    found[..space.first_of(class.initial)].fill(0.0);
    let first = if class.ordinary { gaps[0].start.clone() } else { gaps[0].equilibrium() };
    let mass = (0..arrivals.phases())
        .flat_map(|phase| found.iter().map(|mass| mass * first.get(phase).unwrap_or(&0.0)).collect::<Vec<_>>())
        .collect();
    let mut chain = Chain { class, arrivals, servers, space, entry: 0, mass };
    for (from, to, asked) in pieces(queue)? {
        chain.cross((from, to), |time| writer.control().report("solving", time / queue.question.horizon()))?;
        asked.map_or(Ok(()), |index| chain.report(queue, writer, index))?;
    }
    Ok(())
}
