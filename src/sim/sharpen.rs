//! Puts controlled estimates in the place of plain ones, and checks that the controls have the mean 0.

use super::controls::{self, CONTROLS_OF_A_POOL, ControlLayout, FIRST_OF_POOLS, NoControls};
use super::estimates::{Estimates, Measured, jackknife_in};
use super::experiment::Experiment;
use super::unseen_tail::UnseenTail;
use crate::model::{Key, Statistic};
use crate::stats::{Estimate, student_quantile};
use crate::words::rounded;

const INTERVAL_TAIL: f64 = 0.025;
/// Controls must divide a row's variance by this. Where they do less, choosing the narrower interval would bias it.
const LEAST_GAIN: f64 = 2.0;
/// A probability is controlled only if it lies this many standard errors from 0 and from 1.
const LEAST_ERRORS_FROM_THE_EDGE: f64 = 20.0;
/// Draws are rounded to ticks, which the controls' moments do not know. It shows only where they explain all else.
const ROUNDING: f64 = 1e-7;
/// Of all the controls' tests together.
const FALSE_ALARM: f64 = 0.001;
/// The products with the level come in long spells and are skewed, so they may stray this many times as far.
const LEEWAY_OF_PRODUCTS: f64 = 2.0;
/// The spread of a control comes from at least about so many batches.
const LEAST_BATCHES: usize = 100;

impl Experiment<'_> {
    /// `products` holds those of each group.
    pub(super) fn sharpen(&self, estimates: &mut Estimates, products: &[Vec<f64>]) {
        let outcome = self.control_layout().and_then(|layout| self.sharpen_with(&layout, estimates, products));
        estimates.no_controls = outcome.err();
        estimates.uses.push(controls::report(estimates.no_controls));
    }

    fn sharpen_with(
        &self,
        layout: &ControlLayout,
        estimates: &mut Estimates,
        products: &[Vec<f64>],
    ) -> Result<(), NoControls> {
        let is_whole = products.iter().all(|sums| sums.len() == layout.regression.width());
        if estimates.partial || products.len() != estimates.groups.len() || !is_whole {
            return Err(NoControls::NotSaved);
        }
        estimates.faulty_control = self.faulty_control(layout, products);
        if let Some(fault) = &estimates.faulty_control {
            estimates.warnings.push(format!(
                "{fault}, which chance does once in 1,000 runs; if another `--seed` does it too, qlaws is at fault"
            ));
        }

        let model = self.plan.model;
        let corrected = layout.regression.corrected(products);
        let student = student_quantile(INTERVAL_TAIL, corrected.len());
        let tail = UnseenTail::new(&self.plan, self.length);
        let mut outcome = Err(NoControls::NoGain);
        for variable in &layout.variables {
            let unit = estimates.unit(variable.subject.metric);
            for statistic in model.statistics(variable.subject) {
                let key = (variable.subject, statistic);
                let Some(plain) = estimates.measured.get_mut(&key) else { continue };
                if !layout.corrects(statistic) || plain.doubt.is_some() || tail.spoils(key, plain) {
                    continue;
                }
                let controlled = jackknife_in(&corrected, variable.slots, statistic, unit);
                if let Some(sharper) = controlled.and_then(|found| sharper(key, plain, found.estimate(), student)) {
                    *plain = sharper;
                    outcome = Ok(());
                }
            }
        }
        outcome
    }

    /// Controls would hide a sampler that draws from the wrong law, but then their own means are not 0.
    fn faulty_control(&self, layout: &ControlLayout, products: &[Vec<f64>]) -> Option<String> {
        const FAULTS: [&str; CONTROLS_OF_A_POOL] =
            ["miss their mean", "miss their variance", "depend on the work present"];
        let ControlLayout { controls, regression, .. } = layout;
        let tests = CONTROLS_OF_A_POOL * controls.pools.len();
        let critical = student_quantile(FALSE_ALARM / (2 * tests) as f64, LEAST_BATCHES);
        let ticks = regression.total(products, 0);
        for (pool, first) in controls.pools.iter().zip((FIRST_OF_POOLS..).step_by(CONTROLS_OF_A_POOL)) {
            let known = pool.variances(ticks);
            for (place, fault) in FAULTS.into_iter().enumerate() {
                // A skewed sum strays far on one side in its true spread, and on the other in the spread that was seen.
                let seen = regression.sum_of_squares(products, first + place);
                let variance = known.get(place).map_or(seen, |known| known.max(seen));
                let errors = regression.total(products, first + place).abs() / variance.sqrt();
                let leeway = if place < known.len() { 1.0 } else { LEEWAY_OF_PRODUCTS };
                let is_rounding = place == 1 && variance.sqrt() < ROUNDING * known[0];
                if errors > leeway * critical && !is_rounding {
                    let draws = pool.name(self.plan.model);
                    return Some(format!(
                        "the {draws} that were drawn {fault} by {} standard errors",
                        rounded(errors, 2)
                    ));
                }
            }
        }
        None
    }
}

impl ControlLayout<'_> {
    fn corrects(&self, statistic: Statistic) -> bool {
        match statistic {
            Statistic::Mean | Statistic::Moment(1) => true,
            Statistic::Variance | Statistic::Moment(2) | Statistic::Cdf(_) | Statistic::Pmf(_) => {
                self.has_distributions
            }
            _ => false,
        }
    }
}

/// `None` unless the controlled `estimate` is a possible value, and clearly better.
fn sharper((subject, statistic): Key, plain: &Measured, estimate: Estimate, student: f64) -> Option<Measured> {
    let systematic = plain.systematic + ROUNDING * estimate.value.abs();
    let half_width = student * estimate.error + student.powi(2) * plain.curvature + systematic;
    let from_the_edge = plain.estimate.value.min(1.0 - plain.estimate.value);
    let is_rare = subject.is_bounded(statistic) && from_the_edge < LEAST_ERRORS_FROM_THE_EDGE * plain.estimate.error;
    let is_better = LEAST_GAIN * half_width.powi(2) < plain.half_width?.powi(2);
    (is_better && !is_rare && plain.estimate.error > 0.0 && estimate.value > half_width).then(|| Measured {
        estimate,
        half_width: Some(half_width),
        systematic,
        note: None,
        plain: Some(Box::new(plain.clone())),
        ..*plain
    })
}
