//! Which control variates a run has, and which of its sums they correct.
//!
//! A control is a sum over the path whose mean is known to be 0. All are made of the inputs' draws and moments, and
//! their coefficients are fitted, so they owe nothing to any solver.

use std::fmt;

use super::draw_sums::{Deviations, DrawSums};
use super::layout::{Layout, Variable};
use super::plan::{Plan, TickLaw};
use super::run_length::{RunLength, round_up};
use crate::model::{Feature, Features, Model, Uncovered};
use crate::stats::{Regression, Slots};
use crate::table::{LawUse, Metric};

const COVERS: Features = Features::START.union(Features::WITHOUT_WASTE).and(&[
    Feature::RenewalArrivals,
    Feature::SeveralClasses,
    Feature::SeveralServers,
    Feature::InfiniteServers,
    Feature::Speeds,
    Feature::InstantService,
    Feature::Capacity,
    Feature::Patience,
]);
/// Their sums are cut off at the ends of a run in ways of their own.
const NEVER_CONTROLLED: [Metric; 3] = [Metric::BusyPeriod, Metric::Cycle, Metric::Intervisit];

/// With more classes, each kind of draw of all of them makes one set of controls.
const MOST_CLASSES_APART: usize = 4;
/// With more sums to correct, those of whole distributions are left out, and then those of single classes.
const MOST_RESPONSES: usize = 1200;
const MOST_BATCHES_OF_A_GROUP: f64 = 32.0;
const LEAST_BATCHES_FOR_A_REGRESSOR: f64 = 8.0;
const LEAST_CUSTOMERS_IN_ALL: f64 = 50_000.0;
/// Under a long tail a few draws carry the sum of squares, and its coefficient cannot be fitted. So the run must be long
/// enough to know each variance to this share.
const MOST_ERROR_OF_A_VARIANCE: f64 = 0.03;
/// In relaxation times: of a group and of the run for the means, and of a group for the other statistics.
const LEAST_SPANS: f64 = 3.0;
const LEAST_SPANS_IN_ALL: f64 = 120.0;
const SPANS_FOR_DISTRIBUTIONS: f64 = 100.0;

/// The regressors begin with a batch's length, and the changes of the level and of its square. Each pool adds three.
pub(super) const FIRST_OF_POOLS: usize = 3;
pub(super) const CONTROLS_OF_A_POOL: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum NoControls {
    SwitchedOff,
    Uncovered(Uncovered),
    NothingRandom,
    MissingMoment,
    ShortRun,
    NotSaved,
    NoGain,
}

impl fmt::Display for NoControls {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Uncovered(features) => return features.fmt(formatter),
            Self::SwitchedOff => "they are switched off",
            Self::NothingRandom => "no gap or service time is random",
            Self::MissingMoment => "they need a fourth moment, which an input lacks",
            Self::ShortRun => "the run is too short to fit them",
            Self::NotSaved => "the run was interrupted, or its parts do not hold them",
            Self::NoGain => "their fit is too poor to narrow any interval",
        })
    }
}

impl NoControls {
    /// Whether the user might have expected them.
    pub fn is_worth_a_note(self) -> bool {
        !matches!(self, Self::SwitchedOff | Self::Uncovered(_) | Self::NothingRandom)
    }
}

/// For `--explain`.
pub(super) fn report(refusal: Option<NoControls>) -> LawUse {
    LawUse {
        method: "controls".into(),
        system: "one station with renewal arrivals, in steady state".into(),
        source: "the simulator: control variates from the draws and the work present".into(),
        declined: refusal.map(|refusal| refusal.to_string()),
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Draw {
    Service,
    Gap,
    Absence,
}

/// The draws from one law.
#[derive(Debug, Clone)]
struct Member {
    /// The class, or the queue.
    index: usize,
    /// What turns a draw into work.
    weight: f64,
    /// Of a draw and of its squared deviation, in ticks.
    variance: f64,
    variance_of_square: f64,
    draws_in_a_tick: f64,
}

/// Draws that share their coefficients.
#[derive(Debug, Clone)]
pub(super) struct Pool {
    draw: Draw,
    members: Vec<Member>,
}

impl Pool {
    /// The sums of the deviations, of their squares less the variance, and of their products with the level.
    pub fn controls(&self, sums: &DrawSums) -> [f64; CONTROLS_OF_A_POOL] {
        let of_draw = match self.draw {
            Draw::Service => &sums.services,
            Draw::Gap => &sums.gaps,
            Draw::Absence => &sums.absences,
        };
        let mut controls = [0.0; CONTROLS_OF_A_POOL];
        for &Member { index, weight, variance, .. } in &self.members {
            let Deviations { count, sum, squares, by_level, .. } = of_draw[index];
            controls[0] += weight * sum;
            controls[1] += weight * weight * (squares - count * variance);
            controls[2] += weight * by_level;
        }
        controls
    }

    /// Of the first two controls over so many ticks. That of the third is not known beforehand.
    pub fn variances(&self, ticks: f64) -> [f64; 2] {
        let sum = |term: fn(&Member) -> f64| -> f64 {
            self.members.iter().map(|member| ticks * member.draws_in_a_tick * term(member)).sum()
        };
        [sum(|each| each.weight.powi(2) * each.variance), sum(|each| each.weight.powi(4) * each.variance_of_square)]
    }

    fn least_ticks(&self) -> f64 {
        let [variance, variance_of_square] = self.variances(1.0);
        variance_of_square / (MOST_ERROR_OF_A_VARIANCE * variance).powi(2)
    }

    pub fn name(&self, model: &Model) -> String {
        let draws = match self.draw {
            Draw::Service => "service times",
            Draw::Gap => "times between arrivals",
            Draw::Absence => return "vacations or switchovers".into(),
        };
        match &self.members[..] {
            [only] if model.classes.len() > 1 => format!("{draws} of class {}", model.classes[only.index].name),
            _ => draws.into(),
        }
    }
}

/// What follows from the model alone.
#[derive(Debug, Clone)]
pub(super) struct Controls {
    pub pools: Vec<Pool>,
    /// Before any draw.
    pub empty_sums: DrawSums,
}

/// What also depends on the length of the run.
pub(super) struct ControlLayout<'a> {
    pub controls: &'a Controls,
    /// With their slots among the responses.
    pub variables: Vec<Variable>,
    pub regression: Regression,
    pub has_distributions: bool,
    /// In ticks. It is a whole number of windows, so that the paths are those of a run without controls.
    pub batch: f64,
}

fn moment_in_ticks(law: &TickLaw, order: usize) -> f64 {
    law.law.moment(order) * law.scale.powi(order as i32)
}

/// `None` for a law that leaves nothing to chance.
fn member(law: &TickLaw, index: usize, weight: f64, draws_in_a_tick: f64) -> Option<Member> {
    let [mean, second, third, fourth] = [1, 2, 3, 4].map(|order| moment_in_ticks(law, order));
    let variance = second - mean * mean;
    let central_fourth = fourth - 4.0 * third * mean + 6.0 * second * mean * mean - 3.0 * mean.powi(4);
    let variance_of_square = (central_fourth - variance * variance).max(0.0);
    law.law.fixed().is_none().then_some(Member { index, weight, variance, variance_of_square, draws_in_a_tick })
}

impl Controls {
    pub fn new(plan: &Plan) -> Result<Self, NoControls> {
        let model = plan.model;
        if model.run.without_controls {
            return Err(NoControls::SwitchedOff);
        }
        model.gate(COVERS).map_err(NoControls::Uncovered)?;
        let services: Vec<&TickLaw> = plan.stations[0].services.iter().map(|laws| laws.first()).collect();
        let gaps: Vec<&TickLaw> = plan.gaps.iter().map(|laws| laws.first()).collect();
        let absences: Vec<&TickLaw> = plan.stations[0].absences.iter().collect();
        if [&services, &gaps, &absences].into_iter().flatten().any(|law| !moment_in_ticks(law, 4).is_finite()) {
            return Err(NoControls::MissingMoment);
        }

        let rates: Vec<f64> = gaps.iter().map(|gap| 1.0 / moment_in_ticks(gap, 1)).collect();
        let loads: Vec<f64> = services.iter().zip(&rates).map(|(law, rate)| rate * moment_in_ticks(law, 1)).collect();
        let classes = 0..model.classes.len();
        let mut pools = Vec::new();
        let size = if classes.len() <= MOST_CLASSES_APART { 1 } else { classes.len() };
        for of_pool in Vec::from_iter(classes).chunks(size) {
            let of_services = of_pool.iter().filter_map(|&class| member(services[class], class, 1.0, rates[class]));
            let of_gaps = of_pool.iter().filter_map(|&class| member(gaps[class], class, loads[class], rates[class]));
            pools.push(Pool { draw: Draw::Service, members: of_services.collect() });
            pools.push(Pool { draw: Draw::Gap, members: of_gaps.collect() });
        }
        let cycles = plan.cycles_per_time(0) * plan.clock.tick;
        let of_absences = absences.iter().enumerate().filter_map(|(queue, law)| member(law, queue, 1.0, cycles));
        pools.push(Pool { draw: Draw::Absence, members: of_absences.collect() });
        pools.retain(|pool| !pool.members.is_empty());
        if pools.is_empty() {
            return Err(NoControls::NothingRandom);
        }

        let none_yet =
            |laws: &[&TickLaw]| laws.iter().map(|law| Deviations::from_mean(moment_in_ticks(law, 1))).collect();
        let empty_sums = DrawSums {
            services: none_yet(&services),
            gaps: none_yet(&gaps),
            absences: none_yet(&absences),
            load: loads.iter().sum(),
            loads,
            scheduled: 0.0,
            #[cfg(test)]
            leak: 0.0,
        };
        Ok(Self { pools, empty_sums })
    }

    fn regressors(&self) -> usize {
        FIRST_OF_POOLS + CONTROLS_OF_A_POOL * self.pools.len()
    }

    /// The fewest in a replica with which the means can be controlled.
    pub fn least_customers(&self, plan: &Plan, length: RunLength) -> u64 {
        let replicas = length.replicas as f64;
        let in_all = (LEAST_BATCHES_FOR_A_REGRESSOR * self.regressors() as f64 * plan.window / plan.mean_gap)
            .max(LEAST_SPANS_IN_ALL * length.relaxation)
            .max(LEAST_CUSTOMERS_IN_ALL)
            .max(self.pools.iter().map(Pool::least_ticks).fold(0.0, f64::max) / plan.mean_gap);
        round_up((in_all / replicas).max(LEAST_SPANS * length.batches() as f64 * length.relaxation))
    }

    pub fn layout(&self, plan: &Plan, layout: &Layout, length: RunLength) -> Result<ControlLayout<'_>, NoControls> {
        // Those present at time 0 come with no gaps between them.
        let measures_the_start = length.warmup == 0 && plan.model.initial() > 0;
        if length.customers < self.least_customers(plan, length) || measures_the_start {
            return Err(NoControls::ShortRun);
        }
        let in_a_group = length.customers as f64 / length.batches() as f64;
        let is_long = in_a_group >= SPANS_FOR_DISTRIBUTIONS * length.relaxation;

        // There the largest jobs wait so long that a few of them carry the second moment.
        let is_by_size = plan.model.stations[0].orders_by_size();

        let mut has_distributions = is_long && !is_by_size;
        let mut variables = controlled_variables(layout, has_distributions, true);
        for with_classes in [true, false] {
            if width_of(&variables) > MOST_RESPONSES {
                has_distributions = false;
                variables = controlled_variables(layout, false, with_classes);
            }
        }
        let regression = Regression { regressors: self.regressors(), responses: width_of(&variables) };
        let windows = (in_a_group * plan.mean_gap / plan.window / MOST_BATCHES_OF_A_GROUP).ceil();
        Ok(ControlLayout { controls: self, variables, regression, has_distributions, batch: windows * plan.window })
    }
}

fn controlled_variables(layout: &Layout, with_distributions: bool, with_classes: bool) -> Vec<Variable> {
    let mut variables = Vec::new();
    for &Variable { subject, slots, .. } in &layout.variables {
        if NEVER_CONTROLLED.contains(&subject.metric) || (subject.class.is_some() && !with_classes) {
            continue;
        }
        let mut slots = Slots { first: width_of(&variables), quantiles: 0, tails: 0, ..slots };
        if !with_distributions {
            slots = Slots { order: 1, probabilities: 0, ..slots };
        }
        variables.push(Variable { subject, slots, sketch: None });
    }
    variables
}

fn width_of(variables: &[Variable]) -> usize {
    variables.last().map_or(0, |variable| variable.slots.end())
}
