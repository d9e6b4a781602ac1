//! Ordinary differential equations, by the Dormand–Prince pair with step control.

use super::effort;

const TIMES: [f64; 6] = [0.2, 0.3, 0.8, 8.0 / 9.0, 1.0, 1.0];
const WEIGHTS: [&[f64]; 6] = [
    &[0.2],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0],
    &[19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0],
    &[9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0],
    &[35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0],
];
const ERROR: [f64; 7] =
    [71.0 / 57600.0, 0.0, -71.0 / 16695.0, 71.0 / 1920.0, -17253.0 / 339200.0, 22.0 / 525.0, -1.0 / 40.0];

/// Writes y′ at (t, y) to its last argument.
type Slope<'a> = dyn FnMut(f64, &[f64], &mut [f64]) + 'a;

/// Advances `state` over `span` under y′ = `slope`(t, y), in steps of at most `longest` whose error in each
/// entry is under `tolerance`·max(1, |entry|). `None` when the effort runs out.
pub(crate) fn integrate(
    slope: &mut Slope,
    state: &mut [f64],
    (mut time, end): (f64, f64),
    longest: f64,
    tolerance: f64,
) -> Option<()> {
    let mut slopes = vec![vec![0.0; state.len()]; 7];
    let (mut trial, mut errors) = (state.to_vec(), state.to_vec());
    let mut step = longest;
    slope(time, state, &mut slopes[0]);
    while time < end {
        step = step.min(longest).min(end - time);
        for stage in 0..6 {
            trial.copy_from_slice(state);
            add(&mut trial, WEIGHTS[stage], &slopes, step);
            slope(time + TIMES[stage] * step, &trial, &mut slopes[stage + 1]);
        }
        errors.fill(0.0);
        add(&mut errors, &ERROR, &slopes, step);
        let error = errors.iter().zip(&trial).map(|(error, y)| error.abs() / y.abs().max(1.0)).fold(0.0, f64::max);
        effort::spend(200.0 + 10.0 * state.len() as f64);
        if effort::is_spent() || !trial.iter().sum::<f64>().is_finite() {
            return None;
        }
        if error <= tolerance || step <= 1e-14 * time.abs() {
            time = if step >= end - time { end } else { time + step };
            state.copy_from_slice(&trial);
            slopes.swap(0, 6);
        }
        step *= (0.85 * (tolerance / error).powf(0.2)).clamp(0.2, 3.0);
    }
    Some(())
}

fn add(sum: &mut [f64], weights: &[f64], slopes: &[Vec<f64>], step: f64) {
    for (weight, slope) in weights.iter().zip(slopes) {
        sum.iter_mut().zip(slope).for_each(|(sum, slope)| *sum += step * weight * slope);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_gaussian_decay_is_followed() {
        let mut state = [1.0];
        super::integrate(&mut |t, y, slope| slope[0] = -t * y[0], &mut state, (0.0, 2.0), 1.0, 1e-11).unwrap();
        crate::numerics::assert_near(state[0], (-2f64).exp(), 1e-10);
    }
}
