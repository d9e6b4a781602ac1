//! GI/G/1 for any two laws: Lindley's (1952) equation W = (W + X − A)⁺ on a grid.
//!
//! Wiener and Hopf's factorisation of 1 − E z^(X − A) solves it, by the FFT. If both laws lie on one lattice, that is
//! exact. Otherwise the step is halved again and again, and the errors are extrapolated away.

mod circle;
mod ends;
mod frequencies;
mod grid;

use super::delays::{REORDERING, keep_what_holds_out_of_order};
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::refine::{Refinement, is_rough};
use crate::laws::view::{RenewalClass, RenewalQueue};
use crate::laws::writer::RowWriter;
use crate::model::Feature;
use crate::numerics::{lattice, roots};
use crate::table::Kind;
use ends::{error_of_cut, tie_at_origin};
use grid::Grid;

/// The fewest and the most points of the coarsest grid, and the most of any.
const FEWEST_POINTS: usize = 64;
const MOST_COARSE_POINTS: usize = 1 << 16;
const MOST_POINTS: usize = 1 << 19;
/// An exact grid has this many points beyond twice those that it needs.
const SPARE_POINTS: usize = 8;
/// The coarsest grid puts this many steps into a service, or into a standard deviation of X − A.
const STEPS_PER_SERVICE: f64 = 16.0;
/// To hold the corners of the laws, a grid may be this many times finer than it would like.
const FINER_FOR_CORNERS: f64 = 4.0;
/// A tail is cut off, rather than the grid made coarser, past this many gaps or heavy-traffic waits.
const LONGEST_TAIL: f64 = 2000.0;
/// The grid holds this many times the variance of X − A over its drift, so a wait passes it with a chance near e⁻⁴⁰.
const WAIT_REACH: f64 = 20.0;
/// The tail of a law is negligible where it would change the drift by this share.
const NEGLIGIBLE_TAIL: f64 = 1e-10;
/// Reaches are found only to within this share.
const REACH_TOLERANCE: f64 = 0.01;
const REACH_MARGIN: f64 = 1.0 + REACH_TOLERANCE;
/// A tail is cut off too, at this chance of a longer wait, where the whole would leave fewer steps to a service.
const CUT_TAIL: f64 = 1e-5;
const FEWEST_STEPS_PER_SERVICE: f64 = 4.0;
/// Of a gap that has no bound, a grid holds at least this many means.
const GAPS_HELD: f64 = 2.0;

const TOLERANCE: f64 = 1e-6;
/// About the nanoseconds after which no finer grid is begun.
const AFFORDABLE_EFFORT: f64 = 1.5e8;

pub(super) const LAW: Law = Law {
    method: "lindley-grid",
    system: "GI/G/1 where neither law is phase-type",
    source: "Lindley (1952), on a grid with Richardson's extrapolation",
    kind: Kind::Exact,
    covers: REORDERING.and(&[Feature::RenewalArrivals]),
    solver: Solver::Renewal(solve),
};

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    let class = queue.only_class();
    let has_phase_type = class.gap.phase_type().is_some() || class.service.phase_type().is_some();
    let left_to_others = has_phase_type && writer.avoids_overlap();
    assume::need(!left_to_others, "two laws that are not phase-type; other solvers do better with those")?;
    queue.need_finite_variances()?;
    assume::need(!class.service.can_be_zero(), "service that takes time")?;
    keep_what_holds_out_of_order(queue, writer);

    let walk = RandomWalk::of(class);
    if let Some(grid) = walk.exact_grid() {
        grid.solve(class, writer);
        return Ok(());
    }

    let CoarsestGrid { step, points, caveat } = walk.coarsest_grid();
    let most_levels = (MOST_POINTS / points).ilog2() as usize + 1;
    let refinement = Refinement {
        powers: &[2, 4],
        slowest_power: tie_at_origin(class).map_or(1.0, |tie| tie.power),
        tolerance: TOLERANCE,
        rough: is_rough(&class.gap) || is_rough(&class.service),
        least_error: &|order| error_of_cut(class, step * (points / 2) as f64, order),
        most_levels,
        affordable: AFFORDABLE_EFFORT,
        affordable_to_save_a_row: AFFORDABLE_EFFORT,
        caveat,
    };
    refinement.run(writer, |level, draft| {
        Grid::rounding(step / f64::from(1 << level), points << level).solve(class, draft);
        Ok(())
    })
}

/// The walk with the steps X − A, whose maximum is the wait.
struct RandomWalk<'a> {
    gap: &'a Dist,
    service: &'a Dist,
    /// The mean of A − X, and its variance.
    drift: f64,
    variance: f64,
    /// The longest time that a grid has to hold.
    reach: f64,
}

struct CoarsestGrid {
    step: f64,
    points: usize,
    /// Why no row can be exact on it, if none can.
    caveat: Option<&'static str>,
}

impl<'a> RandomWalk<'a> {
    fn of(RenewalClass { gap, service, .. }: &'a RenewalClass) -> Self {
        let drift = gap.mean() - service.mean();
        let variance = gap.variance() + service.variance();
        // A long service weighs in the second moment of the wait by its square; a long gap only empties the queue.
        let (_, longest_gap) = gap.support();
        let gap_held = if longest_gap.is_finite() { REACH_MARGIN * longest_gap } else { GAPS_HELD * gap.mean() };
        let longest_step = gap_held.max(end_of_tail(service, 2, NEGLIGIBLE_TAIL * drift));
        let reach = longest_step + service.mean() + WAIT_REACH * variance / drift;
        Self { gap, service, drift, variance, reach }
    }

    fn fixed_times(&self) -> impl Iterator<Item = f64> {
        values_of(self.gap).chain(values_of(self.service))
    }

    /// The step of a lattice that holds all fixed times, if there is one that is not too fine.
    fn lattice_step(&self) -> Option<f64> {
        let finest = 2.0 * self.reach / MOST_COARSE_POINTS as f64;
        lattice::common_step_of(self.fixed_times(), finest).filter(|&step| step > 0.0)
    }

    /// The grid on which both laws lie, if there is one.
    fn exact_grid(&self) -> Option<Grid> {
        let step = self.lattice_step()?;
        let (shortest_gap, _) = *self.gap.atoms().first()?;
        let (shortest_service, _) = *self.service.atoms().first()?;

        // These generate all values of X − A.
        let from_gaps = values_of(self.gap).map(|gap| gap - shortest_service);
        let from_services = values_of(self.service).map(|service| service - shortest_gap);
        let in_steps = from_gaps.chain(from_services).map(|change| (change / step).round().abs());
        let period = lattice::common_step_of(in_steps, 1.0).unwrap_or(1.0);

        let points = ((4.0 * self.reach / step) as usize + SPARE_POINTS).next_power_of_two();
        Some(Grid::exact(step, points, period.round() as usize))
    }

    /// The time for whose sake a grid is made coarser.
    fn span(&self) -> f64 {
        let long = self.reach.min(LONGEST_TAIL * self.gap.mean().max(self.variance / self.drift));
        let of_waits = end_of_tail(self.service, 0, CUT_TAIL * self.drift) + WAIT_REACH * self.variance / self.drift;
        let of_fine_grid = self.service.mean() / FEWEST_STEPS_PER_SERVICE * (MOST_COARSE_POINTS / 2) as f64;
        let short = of_waits.max(of_fine_grid).max(GAPS_HELD * self.gap.mean());
        // Less than a level is not worth a cut.
        if long > 2.0 * short { short } else { long }
    }

    fn coarsest_grid(&self) -> CoarsestGrid {
        let for_shape = self.service.mean().min(self.variance.sqrt()) / STEPS_PER_SERVICE;
        let wanted = for_shape.max(2.0 * self.span() / MOST_COARSE_POINTS as f64);

        let anchor = self.step_with_corners(wanted / FINER_FOR_CORNERS).or_else(|| self.lattice_step());
        let step = anchor.map_or(wanted, |anchor| anchor / (anchor / wanted).floor().max(1.0));
        let needed = 2.0 * self.reach / step;
        let points = (needed.min(MOST_COARSE_POINTS as f64) as usize).max(FEWEST_POINTS).next_power_of_two();

        let caveat = if anchor.is_none() && self.fixed_times().next().is_some() {
            Some("the fixed times do not lie on it")
        } else if needed > REACH_MARGIN * points as f64 {
            Some("it cuts off a heavy tail")
        } else {
            None
        };
        CoarsestGrid { step, points, caveat }
    }

    /// The step of a lattice that holds the corners of both densities too.
    fn step_with_corners(&self, finest: f64) -> Option<f64> {
        let corners = [self.gap, self.service].into_iter().flat_map(Dist::corners);
        lattice::common_step_of(self.fixed_times().chain(corners), finest).filter(|&step| step > 0.0)
    }
}

fn values_of(law: &Dist) -> impl Iterator<Item = f64> {
    law.values()
}

/// Where the tail of a law, weighted by this power of the time, falls to this excess.
fn end_of_tail(law: &Dist, power: i32, excess: f64) -> f64 {
    let margin = |x: f64| Some(excess - law.excess(x) * (x / law.mean()).powi(power));
    let end = roots::crossing_above(&margin, 2.0 * law.mean(), law.mean(), REACH_TOLERANCE).unwrap_or(f64::MAX);
    let (_, longest) = law.support();
    end.min(REACH_MARGIN * longest)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, exponential, solve_alone};
    use crate::model::Statistic::{Cdf, Mean, Pmf, Variance};
    use crate::model::Subject;
    use crate::table::Metric;

    const OBSERVE: &str = "[observe]\ncdf_at = [0, 2]\npmf_to = 1";

    /// X − A is 2 with the chance ¼ and else −2, so half the wait is geometric with the ratio ⅓.
    #[test]
    fn laws_on_a_lattice_give_the_maximum_of_a_simple_walk() {
        let service = "{ dist = 'discrete', values = [1, 5], probabilities = [0.75, 0.25] }";
        let solved = solve_alone(&LAW, &(class("3", service) + OBSERVE));
        solved.assert_exact(Subject::of(Metric::W), Mean, 1.0, 1e-9);
        solved.assert_exact(Subject::of(Metric::W), Variance, 3.0, 1e-9);
        solved.assert_exact(Subject::of(Metric::W), Cdf(1), 8.0 / 9.0, 1e-9);
        solved.assert_exact(Subject::of(Metric::L), Pmf(0), 1.0 / 3.0, 1e-9);
        solved.assert_exact(Subject::of(Metric::LArrival), Pmf(0), 2.0 / 3.0, 1e-9);
    }

    fn gamma(mean: f64, scv: f64) -> String {
        format!("{{ dist = 'gamma', mean = {mean}, scv = {scv} }}")
    }

    /// The first mean is by Spitzer's series, Σ E(Sₙ)⁺ / n. In the second system nobody can wait.
    #[test]
    fn nearly_fixed_steps_at_light_load_do_not_wrap_round() {
        let solved = solve_alone(&LAW, &(class("4", &gamma(0.5, 0.7)) + OBSERVE));
        solved.assert_exact(Subject::of(Metric::W), Mean, 1.306_986_9e-5, 1e-11);
        solved.assert_exact(Subject::of(Metric::L), Pmf(0), 0.875, 1e-6);

        let solved = solve_alone(&LAW, &(class("{ dist = 'uniform', min = 2, max = 6 }", "1") + OBSERVE));
        solved.assert_exact(Subject::of(Metric::W), Mean, 0.0, 1e-12);
        solved.assert_exact(Subject::of(Metric::L), Variance, 3.0 / 16.0, 1e-6);
    }

    /// The values are by Spitzer's series, whose terms for two gamma laws are incomplete beta functions.
    #[test]
    fn the_stated_error_holds_where_both_laws_crowd_at_zero() {
        for (of_gap, of_service, no_wait, wait) in
            [(50.0, 50.0, 0.080_998_8, 67.979_37), (3.0, 30.0, 0.435_136_7, 17.386_27)]
        {
            let system = class(&gamma(2.0, of_gap), &gamma(1.0, of_service));
            let solved = solve_alone(&LAW, &format!("{system}{OBSERVE}\nmetrics = ['W', 'S', 'L_arrival']"));
            solved.assert_within_stated_error(Subject::of(Metric::W), Cdf(0), no_wait);
            solved.assert_within_stated_error(Subject::of(Metric::LArrival), Pmf(0), no_wait);
            solved.assert_within_stated_error(Subject::of(Metric::W), Mean, wait);
            solved.assert_exact(Subject::of(Metric::S), Cdf(0), 0.0, 0.0);
        }
    }

    /// By Pollaczek and Khinchine the mean is λ·E X² / (2·(1 − ρ)), and E X² = 1.8. The grid holds only 98 % of it.
    #[test]
    fn the_tail_beyond_the_grid_is_added_to_the_moments() {
        let system = class(&exponential(2.0), "{ dist = 'pareto', mean = 1, shape = 2.5 }");
        let solved = solve_alone(&LAW, &(system + "[observe]\nmetrics = ['W']"));
        solved.assert_approximate(Subject::of(Metric::W), Mean, 0.9, 1e-4);
        solved.assert_within_stated_error(Subject::of(Metric::W), Mean, 0.9);
    }

    #[test]
    fn extrapolated_grids_match_pollaczek_and_khinchine() {
        let solved = solve_alone(&LAW, &(class(&exponential(2.0), "{ dist = 'uniform', min = 0, max = 2 }") + OBSERVE));
        solved.assert_exact(Subject::of(Metric::W), Mean, 2.0 / 3.0, 1e-6);
        solved.assert_exact(Subject::of(Metric::W), Variance, 10.0 / 9.0, 1e-6);
        solved.assert_exact(Subject::of(Metric::L), Pmf(0), 0.5, 1e-6);
    }
}
