//! The true root, for one class or several, followed along the line of the inversion by the secant method.
//!
//! It solves D(w, s) = 1 of Theorem 12, corrected. With one class that is α(s − w)·φ(w) = 1, where α and φ are the
//! transforms of the interarrival and service times.

use std::cell::Cell;

use super::means::OneServer;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::memo::Memo;
use crate::laws::roughness::Roughness;
use crate::laws::view::{RenewalClass, RenewalQueue};
use crate::laws::writer::RowWriter;
use crate::numerics::{Complex, effort, inversion};

const MOST_CLASSES: f64 = 32.0;
/// The error allowed in an inversion whose result is an approximation anyway.
const ROUGH: f64 = 1e-5;
/// In typical service times. It is arbitrary, and keeps round times off the points where the inversion changes its nodes.
const UNIT_OF_INVERSION: f64 = 1.037;
const EFFORT_PER_MEAN: f64 = 2e7;
const EFFORT_PER_CLASS: f64 = 200.0;
/// Below this s, in units of (1 − ρ)² over the service time, the root is close to s/(1 − ρ).
const NEAR_ZERO: f64 = 0.02;
/// A step is trusted if the root moves from the guess by at most this share of its distance to the poles at 0 and s.
const TRUSTED_MOVE: f64 = 0.3;
/// The path is given up where it needs a step below this share of the way that is left.
const SHORTEST_STEP: f64 = 1e-6;
/// The secant method's second point lies this share of the trusted distance from the guess.
const FIRST_SECANT: f64 = 1e-3;
const MOST_SECANTS: usize = 14;
const ROOT_TOLERANCE: f64 = 1e-11;

pub(super) fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    let server = OneServer::of(queue)?;
    // The equation needs α left of the imaginary axis, where quadrature cannot give it.
    let has_formula = |class: &RenewalClass| class.gap.closed_transform(Complex::ONE).is_some();
    assume::need(queue.classes.iter().all(has_formula), "interarrival laws whose transforms have a formula")?;
    assume::at_most(queue.classes.len() as f64, MOST_CLASSES, "classes")?;

    let is_exact = queue.is_poisson() && server.servers == 1;
    writer.exact_if(is_exact);
    let tolerance = if is_exact { inversion::FINE } else { ROUGH };
    // Whether an inversion settles must not depend on the scenario's unit of time.
    let unit = UNIT_OF_INVERSION * queue.question.time_scale;
    let roughness = roughness(queue).in_unit(unit);

    let finder = RootFinder { server: &server, last: Cell::default() };
    let roots = Memo::new();
    server.put_means(writer, |time, mean| {
        let transform = |s: Complex| mean(s / unit, roots.at(s, || finder.root_at(s / unit))) / unit;
        let (value, _) = effort::within(EFFORT_PER_MEAN, || roughness.invert(&transform, time / unit, tolerance));
        value
    });
    Ok(())
}

/// After a fixed set-up the chance to be idle jumps, at its end and at each fixed service more.
fn roughness(queue: &RenewalQueue) -> Roughness {
    let roughness = Roughness::of(queue.durations());
    if queue.setup.is_some_and(|setup| setup.has_fixed_values()) {
        roughness.with_jumps_of(Roughness::of_sum(queue.durations()))
    } else {
        roughness
    }
}

struct RootFinder<'a> {
    server: &'a OneServer<'a>,
    /// The root is followed from here.
    last: Cell<Root>,
}

#[derive(Clone, Copy, Default)]
struct Root {
    s: Complex,
    w: Complex,
}

impl RootFinder<'_> {
    /// NaN where it cannot be followed.
    fn root_at(&self, target: Complex) -> Complex {
        // Each line of an inversion begins on the real axis.
        if target.im == 0.0 {
            self.last.set(self.root_near_zero(target.re));
        }

        let mut root = self.last.get();
        let mut share_of_way = 1.0;
        while root.s != target {
            let s = if share_of_way >= 1.0 { target } else { root.s + (target - root.s) * share_of_way };
            let trusted = TRUSTED_MOVE * (root.w - root.s).norm().min(root.w.norm());
            if let Some(w) = self.polish(s, root.w + s - root.s, trusted) {
                root = Root { s, w };
                share_of_way *= 2.0;
            } else if share_of_way < SHORTEST_STEP || effort::is_spent() {
                return f64::NAN.into();
            } else {
                share_of_way = f64::min(share_of_way, 1.0) / 2.0;
            }
        }
        self.last.set(root);
        root.w
    }

    fn root_near_zero(&self, at_most: f64) -> Root {
        let queue = self.server.queue;
        let spare = 1.0 - queue.load;
        let s = Complex::from(at_most.min(NEAR_ZERO * spare * spare / queue.question.time_scale));
        let w = self.polish(s, s / spare, s.re / spare).unwrap_or(f64::NAN.into());
        Root { s, w }
    }

    /// The secant method from `guess`, if it ends within the `trusted` distance of it.
    fn polish(&self, s: Complex, guess: Complex, trusted: f64) -> Option<Complex> {
        let mut earlier = guess;
        let mut earlier_residual = self.residual(s, earlier);
        let mut w = guess + FIRST_SECANT * trusted;
        for _ in 0..MOST_SECANTS {
            let residual = self.residual(s, w);
            let step = if residual == earlier_residual {
                Complex::ZERO
            } else {
                residual * (w - earlier) / (residual - earlier_residual)
            };
            earlier = w;
            earlier_residual = residual;
            w -= step;
            if step.norm() <= ROOT_TOLERANCE * w.norm() {
                return ((w - guess).norm() <= trusted).then_some(w);
            }
        }
        None
    }

    fn residual(&self, s: Complex, w: Complex) -> Complex {
        let server = self.server;
        let classes = server.queue.classes.len();
        effort::spend(EFFORT_PER_CLASS * classes as f64);
        if classes == 1 {
            return server.gap_transform(0, s - w).inv() - server.service(0).transform(w);
        }

        let term_of_d = |class: usize| {
            let inverse_gap = server.gap_transform(class, s - w).inv();
            let service = server.service(class).transform(w);
            let work = server.rate(class) * (1.0 - service);
            work / (work + (w - s) * (inverse_gap - service) / (inverse_gap - 1.0))
        };
        (0..classes).map(term_of_d).sum::<Complex>() - 1.0
    }
}
