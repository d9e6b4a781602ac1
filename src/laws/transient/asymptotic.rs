//! The papers' asymptotic method over time, `dl`. For one class the root of its equation is taken from a quadratic.

use super::roots;
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::view::RenewalQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Statistic, Subject};
use crate::numerics::{Complex, effort, inversion};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "dl",
    system: "GI/G/1, GI/D/s and ΣGI/G/1 FIFO from empty, with set-up work",
    source: "Bertsimas and Mourtzinou (1995), Proposition 4 and Theorems 9 and 12, corrected",
    kind: Kind::Approximation,
    covers: Features::of(&[Feature::SeveralClasses, Feature::SeveralServers, Feature::RenewalArrivals, Feature::Setup]),
    solver: Solver::Renewal(solve),
};

/// One server, or one of several with a fixed service time, which sees every s-th arrival.
pub(super) struct System<'a> {
    pub queue: &'a RenewalQueue<'a>,
    pub servers: usize,
    pub load: f64,
}

/// The transform of a mean, from s and the root w.
type MeanTransform<'a> = dyn Fn(Complex, Complex) -> Complex + 'a;

pub(super) fn assume_start<'a>(queue: &'a RenewalQueue<'a>) -> Outcome<System<'a>> {
    queue.need_finite_variances()?;
    let servers = queue.server_count();
    let fixed = queue.classes.len() == 1 && queue.classes[0].service.fixed().is_some();
    assume::need(servers == 1 || fixed, "one server, or one class with a fixed service time")?;
    assume::need(queue.load < 1.0, "a load below 1").map(|()| System { queue, servers, load: queue.load })
}

impl System<'_> {
    pub fn rate(&self, class: usize) -> f64 {
        self.queue.classes[class].rate / self.servers as f64
    }

    pub fn gap(&self, class: usize, s: Complex) -> Complex {
        self.queue.classes[class].gap.transform(s).powu(self.servers as u32)
    }

    /// Writes every mean that `invert` can give at each time.
    pub fn put_means(&self, writer: &mut RowWriter, invert: impl Fn(f64, &MeanTransform) -> Option<f64>) {
        let (queue, setup) = (self.queue, self.queue.setup);
        let of_setup = |s: Complex| setup.map_or(Complex::ONE, |setup| setup.transform(s));
        let idle = |_: Complex, w: Complex| of_setup(w) / w;
        let wait = |class: usize, s: Complex, w: Complex| {
            let (own, gap) = (queue.classes[class].service.mean(), self.gap(class, s));
            (idle(s, w)
                + setup.map_or(0.0, |setup| setup.mean())
                + own * gap / (1.0 - gap)
                + (self.load - self.rate(class) * own - 1.0) / s)
                / s
        };
        let count = |served: bool, s: Complex, w: Complex| {
            let work = queue.classes[0].service.transform(s);
            let started = (of_setup(s) - s * idle(s, w)) / (s * (1.0 - work));
            (self.rate(0) / (s * s) - started * if served { work } else { Complex::ONE }) * self.servers as f64
        };
        for (index, &time) in queue.question.times.iter().enumerate().filter(|time| *time.1 > 0.0) {
            let mut put = |metric, class, feature: &MeanTransform| {
                let key = (Subject::of(metric).at_time(index).for_class(class), Statistic::Mean);
                match writer.wants(key.0).then(|| invert(time, feature)) {
                    Some(Some(value)) => writer.set(key, value),
                    Some(None) => writer
                        .withhold(key, Decline::NoValue("its inversion does not settle there, as is usual at small t")),
                    None => {}
                }
            };
            if self.servers == 1 {
                put(Metric::Idle, None, &idle);
            }
            for group in queue.question.groups() {
                let mixed = |of: &dyn Fn(usize) -> Complex| {
                    queue.question.members(group).map(|class| of(class) * self.rate(class)).sum::<Complex>()
                        / queue.question.members(group).map(|class| self.rate(class)).sum::<f64>()
                };
                put(Metric::W, group, &|s, w| mixed(&|class| wait(class, s, w)));
                put(Metric::S, group, &|s, w| {
                    mixed(&|class| wait(class, s, w) + queue.classes[class].service.mean() / s)
                });
            }
            if queue.classes.len() == 1 {
                put(Metric::Q, None, &|s, w| count(false, s, w));
                put(Metric::L, None, &|s, w| count(true, s, w));
            }
        }
    }

    /// The quadratic's root at each point of a path from 0. Its square root has a branch point on the right,
    /// so it is kept continuous in small steps; the principal value gives nonsense.
    fn roots_along(&self, path: impl Iterator<Item = Complex>) -> Vec<Complex> {
        let (class, rate) = (&self.queue.classes[0], self.rate(0));
        let (mean, spread) =
            (class.service.mean(), (class.gap.scv() / self.servers as f64 + 1.0) / (2.0 * rate * rate));
        let terms = |s: Complex| {
            let (level, slope) = (1.0 - s / rate + spread * s * s, 1.0 / rate - 2.0 * spread * s);
            (1.0 - level, mean * level - slope, -class.service.moment(2) / 2.0 * level + mean * slope - spread)
        };
        let (mut at, mut root) = (Complex::ZERO, Complex::from(1.0 / rate - mean));
        let follow = |next: Complex| {
            for step in 1..=60 {
                let (constant, linear, square) = terms(at + (next - at) * f64::from(step) / 60.0);
                let principal = (linear * linear - 4.0 * constant * square).sqrt();
                root = if (principal * root.conj()).re >= 0.0 { principal } else { -principal };
            }
            effort::spend(3000.0);
            at = next;
            2.0 * terms(next).0 / (root - terms(next).1)
        };
        path.map(follow).collect()
    }

    /// Talbot's contour with 12 nodes, where 8 agree within 1 %; more nodes reach the branch point. A law without a
    /// formula has no transform on that contour, and is left to the Fourier series, which needs a later time.
    fn invert(&self, time: f64, feature: &MeanTransform) -> Option<f64> {
        let by_talbot = |nodes: usize| {
            let contour = inversion::talbot(time, nodes);
            contour
                .iter()
                .zip(self.roots_along(contour.iter().map(|node| node.0)))
                .map(|(&(s, weight), w)| (weight * feature(s, w)).re)
                .sum::<f64>()
        };
        let (rough, value) = (by_talbot(8), by_talbot(12));
        if value.is_nan() {
            let transform = |s: Complex| feature(s, self.roots_along([s.re.into(), s].into_iter())[1]);
            return effort::within(1e8, || inversion::laplace(&transform, time, 5e-5, f64::INFINITY)).0;
        }
        ((rough - value).abs() <= 0.01 * value.abs()).then_some(value)
    }
}

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    if queue.classes.len() > 1 {
        return roots::solve(queue, writer);
    }
    let system = assume_start(queue)?;
    system.put_means(writer, |time, feature| system.invert(time, feature));
    Ok(())
}
