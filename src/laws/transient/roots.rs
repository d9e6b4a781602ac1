//! The asymptotic method over time with the true root of its equation, for one class or several.
//!
//! The transform of P(idle at t) is φ_V(w)/w, where w(s) solves D(w, s) = 1 and is s/(1 − ρ) near 0.

use std::cell::Cell;

use super::asymptotic::{System, assume_start};
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::memo::Memo;
use crate::laws::roughness::Roughness;
use crate::laws::view::{RenewalClass, RenewalQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features};
use crate::numerics::{Complex, effort, inversion};
use crate::table::Kind;

pub(super) const EXACT_ROOT: Law = Law {
    method: "dl-exact-root",
    system: "GI/G/1 and GI/D/s from empty, with set-up work",
    source: "Bertsimas and Mourtzinou (1995), Theorems 9 and 10",
    kind: Kind::Approximation,
    covers: Features::of(&[Feature::SeveralServers, Feature::RenewalArrivals, Feature::Setup]),
    solver: Solver::Renewal(solve),
};

struct Root<'a> {
    system: &'a System<'a>,
    /// The last s and its w: the root is followed from there.
    last: Cell<(Complex, Complex)>,
}

impl Root<'_> {
    /// D − 1 of Theorem 12, corrected. With one class it vanishes where α(s − w)·φ(w) = 1.
    fn residual(&self, s: Complex, w: Complex) -> Complex {
        let share = |class: usize| {
            let (gap, work) =
                (self.system.gap(class, s - w).inv(), self.system.queue.classes[class].service.transform(w));
            let busy = self.system.rate(class) * (1.0 - work);
            busy / (busy + (w - s) * (gap - work) / (gap - 1.0))
        };
        effort::spend(200.0 * self.system.queue.classes.len() as f64);
        match self.system.queue.classes.len() {
            1 => self.system.gap(0, s - w).inv() - self.system.queue.classes[0].service.transform(w),
            classes => (0..classes).map(share).sum::<Complex>() - 1.0,
        }
    }

    /// The secant method from `guess`, if it ends near there.
    fn polish(&self, s: Complex, guess: Complex, allowed: f64) -> Option<Complex> {
        let (mut old, mut new) = (guess, guess + 1e-3 * allowed);
        let mut old_residual = self.residual(s, old);
        for _ in 0..14 {
            let residual = self.residual(s, new);
            let step = if residual == old_residual {
                Complex::ZERO
            } else {
                residual * (new - old) / (residual - old_residual)
            };
            (old, old_residual, new) = (new, residual, new - step);
            if step.norm() <= 1e-11 * new.norm() {
                return ((new - guess).norm() <= allowed).then_some(new);
            }
        }
        None
    }

    fn at(&self, target: Complex) -> Complex {
        let (free, scale) = (1.0 - self.system.load, self.system.queue.question.time_scale);
        if target.im == 0.0 {
            let s = Complex::from(target.re.min(0.02 * free * free / scale));
            self.last.set((s, self.polish(s, s / free, s.re / free).unwrap_or(f64::NAN.into())));
        }
        let ((mut s, mut w), mut share) = (self.last.get(), 1.0);
        while s != target {
            let next = if share >= 1.0 { target } else { s + (target - s) * share };
            let allowed = 0.3 * (w - s).norm().min(w.norm());
            match self.polish(next, w + next - s, allowed) {
                Some(found) => (s, w, share) = (next, found, 2.0 * share),
                None if share < 1e-6 || effort::is_spent() => return f64::NAN.into(),
                None => share = share.min(1.0) / 2.0,
            }
        }
        self.last.set((s, w));
        w
    }
}

pub(super) fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    let system = assume_start(queue)?;
    let analytic = |class: &RenewalClass| class.gap.closed_transform(Complex::ONE).is_some();
    assume::need(queue.classes.iter().all(analytic), "interarrival laws whose transforms have a formula")?;
    assume::at_most(queue.classes.len() as f64, 32.0, "classes")?;
    let exact = queue.is_poisson() && system.servers == 1;
    writer.exact_if(exact);
    let (root, memo) = (Root { system: &system, last: Cell::default() }, Memo::new());
    // After a fixed set-up the chance to be idle jumps, at its end and at each fixed service more.
    let mut roughness = Roughness::of(queue.durations());
    if queue.setup.is_some_and(|setup| setup.is_discrete()) {
        roughness = roughness.with_jumps_of(Roughness::of_sum(queue.durations()));
    }
    system.put_means(writer, |time, feature| {
        let transform = |s: Complex| feature(s, memo.at(s, || root.at(s)));
        effort::within(2e7, || roughness.invert(&transform, time, if exact { inversion::FINE } else { 1e-5 })).0
    });
    Ok(())
}
