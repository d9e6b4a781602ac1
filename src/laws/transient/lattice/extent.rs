//! How fine the first lattice is, and how far the lattices reach.

use crate::dist::Dist;
use crate::laws::decline::Outcome;
use crate::laws::transient::timeline::breaks;
use crate::laws::view::VaryingQueue;
use crate::numerics::lattice::{common_step, common_step_of};

/// Mass that leaves the lattice does not matter below this.
pub(super) const NEGLIGIBLE: f64 = 1e-9;

/// The step wanted is the shortest time scale over this. The time of so many arrivals is one such scale.
const STEPS_PER_SCALE: f64 = 4.0;
const ARRIVALS_PER_SCALE: f64 = 2.0;
/// The step may be this many times finer than wanted, to fit the times that must lie on the lattice, and those that
/// only had better.
const FINER_FOR_NEEDED: f64 = 26.0;
const FINER_FOR_WELCOME: f64 = 6.0;

/// Past the initial work, the first lattice has room for so many of the longest durations and so many usual ones.
const LONGEST_DURATIONS: f64 = 1.5;
const USUAL_SERVICES: f64 = 8.0;
/// The longest duration is that which is passed with this chance.
const LONGEST_TAIL: f64 = NEGLIGIBLE / 100.0;
/// Quantiles are sought up to twice the initial work, plus the horizon and so many usual services.
const SERVICES_FOR_QUANTILES: f64 = 20.0;
const GROWTH: f64 = 1.5;

/// The coarsest step.
pub(super) struct FirstStep {
    pub step: f64,
    /// Only then is the error a series in the step.
    pub fits_fixed_times: bool,
}

impl FirstStep {
    pub fn of(queue: &VaryingQueue) -> Outcome<Self> {
        let wanted = shortest_scale(queue) / STEPS_PER_SCALE;
        let welcome = welcome_points(queue)?;
        let Some(mut common) = common_step_of(needed_points(queue), wanted / FINER_FOR_NEEDED) else {
            // Nothing can be extrapolated, so it starts finer.
            return Ok(Self { step: wanted / 2.0, fits_fixed_times: false });
        };
        for point in welcome {
            common = common_step(common, point, wanted / FINER_FOR_WELCOME).unwrap_or(common);
        }
        let step = if common > 0.0 { common / (common / wanted).ceil() } else { wanted };
        Ok(Self { step, fits_fixed_times: true })
    }
}

fn shortest_scale(queue: &VaryingQueue) -> f64 {
    let streams = queue.classes.iter().map(|class| class.arrival.first());
    let peak_rate: f64 = streams.clone().map(|stream| stream.peak_rate()).sum();
    let horizon = queue.question.horizon();

    let mut scales = vec![ARRIVALS_PER_SCALE / peak_rate];
    scales.extend(queue.classes.iter().flat_map(|class| class.service.entries()).map(Dist::mean));
    scales.extend(streams.filter_map(|stream| stream.profile.as_ref()).map(|profile| profile.smooth_span()));
    if horizon > 0.0 {
        scales.push(horizon);
    }
    scales.into_iter().fold(f64::INFINITY, f64::min)
}

/// The fixed durations, the times asked and the switches of service.
fn needed_points(queue: &VaryingQueue) -> Vec<f64> {
    let mut points: Vec<f64> = queue.durations().flat_map(|law| law.values()).collect();
    points.extend(queue.question.times);
    for class in &queue.classes {
        points.extend(class.service.switches().filter(|&time| time < queue.question.horizon()));
    }
    points
}

/// The points of the cdf, the breaks of the rates and the corners of the densities.
fn welcome_points(queue: &VaryingQueue) -> Outcome<Vec<f64>> {
    let mut points: Vec<f64> = queue.question.observe.points_of_times().collect();
    for class in &queue.classes {
        points.extend(breaks(class, queue.question.horizon())?);
    }
    points.extend(queue.durations().flat_map(Dist::corners));
    Ok(points)
}

/// The most work that a lattice holds.
pub(super) struct Reach {
    length: f64,
    /// Work beyond this cannot come back, by the horizon, to where it is read.
    enough: f64,
}

impl Reach {
    /// `longest_drawn` is the farthest point at which a whole cdf is wanted.
    pub fn of(queue: &VaryingQueue, longest_drawn: f64) -> Self {
        let question = queue.question;
        let of_customers: f64 =
            queue.classes.iter().map(|class| class.initial as f64 * class.service.first().mean()).sum();
        let initial_work = of_customers + queue.setup.map_or(0.0, Dist::mean);

        let mut farthest_read = question.observe.points_of_times().fold(longest_drawn.max(0.0), f64::max);
        if !question.observe.quantiles.is_empty() {
            let for_quantiles = 2.0 * initial_work + question.horizon() + SERVICES_FOR_QUANTILES * question.time_scale;
            farthest_read = farthest_read.max(for_quantiles);
        }
        let enough = question.horizon() + farthest_read;

        let longest = queue.durations().map(|law| law.upper_quantile(LONGEST_TAIL)).fold(0.0, f64::max);
        let first_guess = initial_work + LONGEST_DURATIONS * longest + USUAL_SERVICES * question.time_scale;
        Self { length: first_guess.min(enough), enough }
    }

    pub fn length(&self) -> f64 {
        self.length
    }

    pub fn is_enough(&self) -> bool {
        self.length >= self.enough
    }

    pub fn lengthen(&mut self) {
        self.length = (GROWTH * self.length).min(self.enough);
    }
}
