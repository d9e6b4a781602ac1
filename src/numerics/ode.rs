//! Ordinary differential equations, by the Dormand–Prince pair with step control.

use super::effort;

const STAGES: usize = 6;
/// The Butcher tableau, without the first stage, whose slope is the last one of the step before.
const TIMES: [f64; STAGES] = [0.2, 0.3, 0.8, 8.0 / 9.0, 1.0, 1.0];
const WEIGHTS: [&[f64]; STAGES] = [
    &[0.2],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0],
    &[19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0],
    &[9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0],
    &[35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0],
];
/// The weights of the fifth order less those of the fourth.
const ERROR: [f64; STAGES + 1] =
    [71.0 / 57600.0, 0.0, -71.0 / 16695.0, 71.0 / 1920.0, -17253.0 / 339200.0, 22.0 / 525.0, -1.0 / 40.0];

/// The error grows as the step to the fifth power. The next step aims a little short, and changes only so much.
const ERROR_EXPONENT: f64 = 0.2;
const SAFETY: f64 = 0.85;
const LEAST_FACTOR: f64 = 0.2;
const MOST_FACTOR: f64 = 3.0;
/// A step this short in relation to the time is taken whatever its error, since a shorter one would not move.
const SHORTEST_STEP: f64 = 1e-14;
const EFFORT_PER_STEP: f64 = 200.0;
const EFFORT_PER_ENTRY: f64 = 10.0;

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
    let mut slopes = vec![vec![0.0; state.len()]; STAGES + 1];
    let mut trial = state.to_vec();
    let mut errors = state.to_vec();
    let mut step = longest;
    slope(time, state, &mut slopes[0]);
    while time < end {
        step = step.min(longest).min(end - time);
        for stage in 0..STAGES {
            trial.copy_from_slice(state);
            add_slopes(&mut trial, WEIGHTS[stage], &slopes, step);
            slope(time + TIMES[stage] * step, &trial, &mut slopes[stage + 1]);
        }

        errors.fill(0.0);
        add_slopes(&mut errors, &ERROR, &slopes, step);
        let error = errors.iter().zip(&trial).map(|(error, y)| error.abs() / y.abs().max(1.0)).fold(0.0, f64::max);
        effort::spend(EFFORT_PER_STEP + EFFORT_PER_ENTRY * state.len() as f64);
        if effort::is_spent() || !trial.iter().sum::<f64>().is_finite() {
            return None;
        }

        if error <= tolerance || step <= SHORTEST_STEP * time.abs() {
            time = if step >= end - time { end } else { time + step };
            state.copy_from_slice(&trial);
            slopes.swap(0, STAGES);
        }
        step *= (SAFETY * (tolerance / error).powf(ERROR_EXPONENT)).clamp(LEAST_FACTOR, MOST_FACTOR);
    }
    Some(())
}

fn add_slopes(sums: &mut [f64], weights: &[f64], slopes: &[Vec<f64>], step: f64) {
    for (weight, of_stage) in weights.iter().zip(slopes) {
        for (sum, slope) in sums.iter_mut().zip(of_stage) {
            *sum += step * weight * slope;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn a_gaussian_decay_is_followed() {
        let mut state = [1.0];
        integrate(&mut |t, y, slope| slope[0] = -t * y[0], &mut state, (0.0, 2.0), 1.0, 1e-11).unwrap();
        assert_near(state[0], (-2f64).exp(), 1e-10);
    }
}
