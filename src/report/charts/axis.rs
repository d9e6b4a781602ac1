//! A range of values with round ticks.

const LEAST_STEPS: f64 = 3.0;
const MOST_STEPS: f64 = 7.0;
/// Round steps, as multiples of a power of ten.
const STEP_FACTORS: [f64; 3] = [1.0, 2.0, 5.0];
/// Relative differences below this are noise of the arithmetic.
const ROUNDING: f64 = 1e-9;
/// The room on either side of a value that does not vary, as a share of it.
const MARGIN: f64 = 0.1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Ticks {
    WholeNumbers,
    Any,
}

pub(super) struct Axis {
    low: f64,
    high: f64,
    step: f64,
}

impl Axis {
    /// From the least to the greatest of those `values` that are finite.
    pub fn over(values: impl Iterator<Item = f64>, ticks: Ticks, room_in_steps: f64) -> Self {
        let (low, high) = range_to_show(values);
        let step = round_step(high - low, room_in_steps.clamp(LEAST_STEPS, MOST_STEPS));
        let step = match ticks {
            Ticks::WholeNumbers => step.max(1.0),
            Ticks::Any => step,
        };
        Self { low, high, step }
    }

    /// Grown at both ends to the next tick.
    pub fn rounded_outward(self) -> Self {
        let Self { low, high, step } = self;
        Self { low: (low / step + ROUNDING).floor() * step, high: (high / step - ROUNDING).ceil() * step, step }
    }

    pub fn ticks(&self) -> impl Iterator<Item = f64> {
        let first = (self.low / self.step - ROUNDING).ceil() as i64;
        let last = (self.high / self.step + ROUNDING).floor() as i64;
        (first..=last).map(|index| index as f64 * self.step)
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }
}

/// The low and the high end, which always differ.
fn range_to_show(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let mut low = f64::INFINITY;
    let mut high = f64::NEG_INFINITY;
    for value in values.filter(|value| value.is_finite()) {
        low = low.min(value);
        high = high.max(value);
    }

    if high - low > ROUNDING * high.abs() {
        (low, high)
    } else if low <= high && low != 0.0 {
        (low - MARGIN * low.abs(), high + MARGIN * high.abs())
    } else {
        (0.0, 1.0)
    }
}

/// The least round step that covers `length` in few enough steps.
fn round_step(length: f64, most_steps: f64) -> f64 {
    let power_of_ten = 10f64.powf((length / most_steps).log10().floor());
    let mut steps = STEP_FACTORS.into_iter().map(|factor| factor * power_of_ten);
    steps.find(|step| length / step <= most_steps).unwrap_or(10.0 * power_of_ten)
}
