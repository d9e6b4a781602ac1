//! The classes' costs, checked so that their least sum can be found.

use crate::error::{Error, Result};
use crate::laws::conservation::Region;
use crate::model::{Cost, Model};
use crate::words::number;

/// A cost is any expression, so it can only be sampled: at the ends of this many equal steps.
const STEPS: u32 = 64;
/// As a share of the greatest cost. A linear cost bends by this much from rounding alone.
const ROUNDING: f64 = 1e-12;

/// Each class's cost, checked to be finite and convex over all waits that the class can have.
pub(super) fn checked_costs<'a>(model: &'a Model, region: &Region) -> Result<Vec<&'a Cost>> {
    (0..model.classes.len()).map(|index| checked_cost(model, region, index)).collect()
}

fn checked_cost<'a>(model: &'a Model, region: &Region, index: usize) -> Result<&'a Cost> {
    let class = &model.classes[index];
    let refuse = |fault: &str| Err(Error::input(format!("class `{}` {fault}", class.name)));
    let Some(cost) = &class.cost else {
        return refuse("has no `cost`; give each class one in its mean wait, such as cost = \"3*W\"");
    };

    let others: Vec<usize> = (0..model.classes.len()).filter(|&other| other != index).collect();
    let least_wait = region.vertex(&[&[index], &others[..]].concat())[index];
    let most_wait = region.vertex(&[&others[..], &[index]].concat())[index];
    let wait_at = |step: u32| least_wait + (most_wait - least_wait) * f64::from(step) / f64::from(STEPS);
    let samples: Vec<f64> = (0..=STEPS).map(|step| cost.at(wait_at(step))).collect();

    let range = format!("for waits from {} to {}", number(least_wait), number(most_wait));
    if !samples.iter().all(|sample| sample.is_finite()) {
        return refuse(&format!("has a `cost` that is not a finite number {range}; correct it"));
    }
    if !is_convex(&samples) {
        return refuse(&format!(
            "has a `cost` that is not convex {range}, so the least cost cannot be found; use a linear or convex one"
        ));
    }
    Ok(cost)
}

/// Of samples at equal steps: no second difference is negative.
fn is_convex(samples: &[f64]) -> bool {
    let greatest = samples.iter().map(|sample| sample.abs()).fold(0.0, f64::max);
    samples.windows(3).all(|three| three[0] + three[2] - 2.0 * three[1] >= -ROUNDING * greatest)
}
