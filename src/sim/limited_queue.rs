//! How far the queue wanders at a station where it limits itself: by its room, by patience or by a population.
//!
//! The wait x of a patient arrival is taken for a diffusion. Its drift is the load of those who would join and stay at
//! that wait, less 1. Its density is then exp(2∫drift/σ²), and the spread of that density gives the relaxation time,
//! on either side of a load of 1 and at it. Times are in the scenario's unit.

use super::plan::Plan;
use crate::dist::Dist;
use crate::model::Visit;
use crate::numerics::roots;

/// The relaxation time is this many times the variance over σ². That is σ²/(1 − ρ)² for a queue without limits, and
/// about twice the true value for M/M/1/K at load 1 and for Erlang A in overload.
const RELAXATION_FACTOR: f64 = 4.0;
/// The density is followed outwards from its peak in steps that grow by this ratio, until its logarithm has fallen so far.
const STEP_RATIO: f64 = 1.1;
const NEGLIGIBLE_LOG_DENSITY: f64 = -15.0;
const MOST_STEPS: usize = 600;
/// Of the mean time between two departures from a full station.
const FIRST_STEP: f64 = 0.01;
const ROUGH_TOLERANCE: f64 = 1e-3;
/// The drift falls on the way up, so filling takes this many times as long as it would at the first drift.
const FILLING_MARGIN: f64 = 3.0;

const LOAD_OF_A_BOTTLENECK: f64 = 0.9;

/// What one class brings while nobody waits.
struct Inflow<'a> {
    load: f64,
    /// What the other stations can let through.
    most_load: f64,
    patience: Option<&'a Dist>,
    /// Whether it slows down as the queue takes in its population.
    is_throttled: bool,
}

pub(super) struct LimitedQueue<'a> {
    inflows: Vec<Inflow<'a>>,
    /// σ², in a unit of time.
    variance: f64,
    /// The wait behind the whole population of the closed classes.
    wait_behind_all: f64,
    longest_wait: f64,
    first_step: f64,
}

impl<'a> LimitedQueue<'a> {
    /// `work_variance` is that of the work that comes in a unit of time.
    pub fn new(plan: &Plan<'a>, station: usize, work_variance: f64) -> Self {
        let model = plan.model;
        let place = &model.stations[station];
        let speed = place.total_speed();
        let share_of_absence = match place.visit {
            Visit::Limited(limit) => model.time_away(station) / limit as f64,
            _ => 0.0,
        };

        let mut inflows = Vec::new();
        let mut total_rate = 0.0;
        let mut wait_behind_all = 0.0;
        for (index, class) in model.classes.iter().enumerate().filter(|(_, class)| class.route.reaches(station)) {
            let work = class.service[station].first().mean() + share_of_absence;
            // A station of a network that has time to spare does not hold its closed classes back.
            let is_bottleneck = !model.is_network() || plan.traffic.load(model, station) > LOAD_OF_A_BOTTLENECK;
            let throttled = class.population.as_ref().filter(|_| is_bottleneck);
            let visits = class.route.visits(station);
            let others = || (0..model.stations.len()).filter(|&other| other != station);
            let (rate, most_rate) = match throttled {
                Some(population) => {
                    let elsewhere = population.think.mean() + others().map(|other| class.demand(other)).sum::<f64>();
                    let time_at = |other: usize| class.demand(other) / model.stations[other].total_speed();
                    let slowest = others().map(time_at).fold(0.0, f64::max);
                    (visits * population.size as f64 / (elsewhere + visits * work), visits / slowest)
                }
                None => (plan.traffic.visit_rate(station, index), f64::INFINITY),
            };
            inflows.push(Inflow {
                load: rate * work / speed,
                most_load: most_rate * work / speed,
                patience: class.patience[station].as_ref(),
                is_throttled: throttled.is_some(),
            });
            total_rate += rate;
            wait_behind_all += class.population.as_ref().map_or(0.0, |all| all.size as f64 * work / speed);
        }

        let wait_for_one = inflows.iter().map(|inflow| inflow.load).sum::<f64>() / total_rate;
        let most_present = place.most_present().into_iter().chain(model.population_at(station)).min();
        let most_waiting = most_present.map(|most| most.saturating_sub(place.servers.unwrap_or(most)));
        Self {
            inflows,
            variance: work_variance / speed.powi(2) / plan.traffic.load(model, station).max(1.0),
            wait_behind_all,
            longest_wait: most_waiting.map_or(f64::MAX, |most| most as f64 * wait_for_one),
            first_step: FIRST_STEP * wait_for_one,
        }
    }

    fn drift(&self, wait: f64) -> f64 {
        let of_class = |inflow: &Inflow| {
            let staying = inflow.patience.map_or(1.0, |patience| patience.survival(wait));
            let thinking = if inflow.is_throttled { (1.0 - wait / self.wait_behind_all).max(0.0) } else { 1.0 };
            (inflow.load * thinking).min(inflow.most_load) * staying
        };
        self.inflows.iter().map(of_class).sum::<f64>() - 1.0
    }

    fn has_queue(&self) -> bool {
        self.first_step > 0.0 && self.longest_wait > 0.0
    }

    fn likeliest_wait(&self) -> f64 {
        let falls = |wait: f64| Some(if wait >= self.longest_wait { 1.0 } else { -self.drift(wait) });
        roots::crossing_above(&falls, 0.0, self.first_step, ROUGH_TOLERANCE).unwrap_or(0.0).min(self.longest_wait)
    }

    pub fn relaxation_time(&self) -> f64 {
        if !self.has_queue() || self.variance == 0.0 {
            return 0.0;
        }
        let peak = self.likeliest_wait();
        let [mass_below, first_below, second_below] = self.moments_towards(0.0, peak);
        let [mass_above, first_above, second_above] = self.moments_towards(self.longest_wait, peak);
        let mass = mass_below + mass_above;
        let variance = (second_below + second_above) / mass - ((first_above - first_below) / mass).powi(2);
        RELAXATION_FACTOR * variance.max(0.0) / self.variance
    }

    /// Of the distance from the peak, under the density between the peak and `end`; from order 0.
    fn moments_towards(&self, end: f64, peak: f64) -> [f64; 3] {
        let direction = (end - peak).signum();
        let reach = (end - peak).abs();
        let mut moments = [0.0; 3];
        let mut log_density: f64 = 0.0;
        let mut distance = 0.0;
        let mut step = self.first_step;
        for _ in 0..MOST_STEPS {
            if distance >= reach || log_density < NEGLIGIBLE_LOG_DENSITY {
                break;
            }
            step = step.min(reach - distance);
            let middle = distance + step / 2.0;
            let fall = (2.0 * direction * self.drift(peak + direction * middle) * step / self.variance).min(0.0);
            for (order, moment) in (0..).zip(&mut moments) {
                *moment += step * log_density.exp() * middle.powi(order);
            }
            log_density += fall;
            distance += step;
            step *= STEP_RATIO;
        }
        moments
    }

    /// From empty to the likeliest wait, by the drift or else by chance.
    pub fn filling_time(&self) -> f64 {
        if !self.has_queue() || self.drift(0.0) <= 0.0 {
            return 0.0;
        }
        let peak = self.likeliest_wait();
        FILLING_MARGIN * (peak / self.drift(0.0)).min(peak * peak / self.variance)
    }
}
