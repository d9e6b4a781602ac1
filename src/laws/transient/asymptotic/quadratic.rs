//! The root for one class by Proposition 4, which cuts α(s − w)·φ(w) = 1 off after the second powers. Here α and φ are
//! the transforms of the interarrival and service times.

use super::means::{MeanTransform, OneServer};
use crate::dist::Dist;
use crate::laws::decline::Outcome;
use crate::laws::view::RenewalQueue;
use crate::laws::writer::RowWriter;
use crate::numerics::{Complex, effort, inversion};

/// A value from Talbot's contour is given where one from fewer nodes agrees this well. More nodes would reach the
/// branch point.
const NODES: usize = 12;
const FEWER_NODES: usize = 8;
const AGREEMENT: f64 = 0.01;
/// The square root is followed from one point to the next in this many steps.
const STEPS: u32 = 60;
const EFFORT_PER_POINT: f64 = 3000.0;
const FOURIER_TOLERANCE: f64 = 5e-5;
const FOURIER_EFFORT: f64 = 1e8;

pub(super) fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    let server = OneServer::of(queue)?;
    let quadratic = Quadratic::of(&server);
    server.put_means(writer, |time, mean| quadratic.invert(time, mean));
    Ok(())
}

struct Quadratic<'a> {
    rate: f64,
    half_gap_square: f64,
    service: &'a Dist,
}

/// Of the powers of w.
struct Coefficients {
    constant: Complex,
    linear: Complex,
    square: Complex,
}

impl<'a> Quadratic<'a> {
    fn of(server: &OneServer<'a>) -> Self {
        let class = server.queue.only_class();
        let rate = server.rate(0);
        let gap_scv = class.gap.scv() / server.servers as f64;
        Self { rate, half_gap_square: (gap_scv + 1.0) / (2.0 * rate * rate), service: &class.service }
    }

    /// A law without a formula has no transform on Talbot's contour. It is left to the Fourier series, which needs a
    /// later time.
    fn invert(&self, time: f64, mean: &MeanTransform) -> Option<f64> {
        let rough = self.by_talbot(time, FEWER_NODES, mean);
        let value = self.by_talbot(time, NODES, mean);
        if value.is_nan() {
            return self.by_fourier(time, mean);
        }
        ((rough - value).abs() <= AGREEMENT * value.abs()).then_some(value)
    }

    fn by_talbot(&self, time: f64, nodes: usize, mean: &MeanTransform) -> f64 {
        let mut path = RootPath::from_zero(self);
        inversion::talbot(time, nodes).into_iter().map(|(s, weight)| (weight * mean(s, path.go_to(s))).re).sum()
    }

    fn by_fourier(&self, time: f64, mean: &MeanTransform) -> Option<f64> {
        let transform = |s: Complex| {
            let mut path = RootPath::from_zero(self);
            path.go_to(s.re.into());
            mean(s, path.go_to(s))
        };
        let invert = || inversion::laplace(&transform, time, FOURIER_TOLERANCE, f64::INFINITY);
        let (value, _) = effort::within(FOURIER_EFFORT, invert);
        value
    }

    fn coefficients(&self, s: Complex) -> Coefficients {
        // α(s − w) is level + slope·w + half_gap_square·w².
        let level = 1.0 - s / self.rate + self.half_gap_square * s * s;
        let slope = 1.0 / self.rate - 2.0 * self.half_gap_square * s;
        let mean = self.service.mean();
        Coefficients {
            constant: 1.0 - level,
            linear: mean * level - slope,
            square: -self.service.moment(2) / 2.0 * level + mean * slope - self.half_gap_square,
        }
    }
}

/// The root along a path from s = 0. The square root in it has a branch point on the right, so it is kept continuous in
/// small steps; the principal value gives nonsense.
struct RootPath<'a> {
    quadratic: &'a Quadratic<'a>,
    s: Complex,
    square_root: Complex,
}

impl<'a> RootPath<'a> {
    fn from_zero(quadratic: &'a Quadratic<'a>) -> Self {
        let square_root = Complex::from(1.0 / quadratic.rate - quadratic.service.mean());
        Self { quadratic, s: Complex::ZERO, square_root }
    }

    /// Goes on in a straight line, and gives the root there.
    fn go_to(&mut self, next: Complex) -> Complex {
        for step in 1..=STEPS {
            let between = self.s + (next - self.s) * f64::from(step) / f64::from(STEPS);
            let Coefficients { constant, linear, square } = self.quadratic.coefficients(between);
            let principal = (linear * linear - 4.0 * constant * square).sqrt();
            let keeps_direction = (principal * self.square_root.conj()).re >= 0.0;
            self.square_root = if keeps_direction { principal } else { -principal };
        }
        effort::spend(EFFORT_PER_POINT);
        self.s = next;

        let Coefficients { constant, linear, .. } = self.quadratic.coefficients(next);
        2.0 * constant / (self.square_root - linear)
    }
}
