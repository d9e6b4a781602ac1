//! The asymptotic method for ΣGI/G/1 FIFO, where it gives whole transforms.
//!
//! Those of the waits are equation 31 of Bertsimas and Mourtzinou (1993). Putting f(z) for s turns them into
//! generating functions of the counts.

use std::f64::consts::TAU;
use std::rc::Rc;

use crate::laws::decline::Outcome;
use crate::laws::marginal::Marginal;
use crate::laws::roughness::Roughness;
use crate::laws::steady::delays::put_mean_waits;
use crate::laws::steady::input::Input;
use crate::laws::steady::ladder::Ladder;
use crate::laws::steady::workload::Workload;
use crate::laws::time::Time;
use crate::laws::view::{RenewalClass, RenewalQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Statistic, Subject};
use crate::numerics::{Complex, effort, inversion};
use crate::table::Metric;

/// Past this, only the means are given.
const MOST_CLASSES: usize = 32;
/// Burstier streams give transforms with a singularity on the right, which belong to no distribution.
const HIGHEST_SCV_FOR_TIMES: f64 = 1.0;
/// Past this, f(z) is negative near z = −1, where a transform has no value.
const HIGHEST_SCV_FOR_COUNTS: f64 = 2.0;
/// A pmf is given only if none of this many first terms is negative.
const TERMS_CHECKED: usize = 48;
const EFFORT_PER_CLASS: f64 = 100.0;

/// The joint pmf is read off a torus with this radius, and this many points for each class. Its cost limits the
/// classes, and its rounding the counts.
const TORUS_RADIUS: f64 = 0.35;
const TORUS_POINTS: usize = 20;
const MOST_JOINT_CLASSES: usize = 3;
const HIGHEST_JOINT_COUNT: usize = 4;

pub(super) fn solve(queue: &RenewalQueue, writer: &mut RowWriter) {
    put_mean_waits(writer, queue, &mean_waits(queue));
    if queue.classes.len() == 1 {
        put_second_moment(writer, queue);
    }
    if queue.classes.len() > MOST_CLASSES {
        return;
    }

    let classes: Rc<[RenewalClass]> = queue.classes.as_slice().into();
    let highest_scv = classes.iter().map(|class| class.gap.scv()).fold(0.0, f64::max);
    if highest_scv <= HIGHEST_SCV_FOR_TIMES {
        let waits: Vec<Time> = (0..classes.len()).map(|index| wait(&classes, index, queue.load)).collect();
        let sojourns: Vec<Time> =
            waits.iter().zip(&*classes).map(|(wait, class)| wait.plus_law(&class.service)).collect();
        put_by_class(writer, queue, Metric::W, Metric::Q, waits);
        put_by_class(writer, queue, Metric::S, Metric::L, sojourns);
        put_joint_counts(writer, queue);
    }
    if highest_scv <= HIGHEST_SCV_FOR_COUNTS {
        for metric in [Metric::Q, Metric::L] {
            let classes = classes.clone();
            writer.put(Subject::of(metric), &count_of(move |z| total_pgf(&classes, metric, z)));
        }
    }
}

fn mean_waits(queue: &RenewalQueue) -> Vec<f64> {
    let burstiness = |class: &RenewalClass| class.service.mean() * (class.gap.scv() - 1.0);
    let variability = |class: &RenewalClass| class.rate * class.service.moment(2) + class.load * burstiness(class);
    let shared = queue.classes.iter().map(variability).sum::<f64>() / (2.0 * (1.0 - queue.load));
    queue.classes.iter().map(|class| shared + burstiness(class) / 2.0).collect()
}

/// The papers' f(z): exp(−t·f(z)) stands for the generating function of the arrivals in t.
fn exponent(class: &RenewalClass, z: Complex) -> Complex {
    class.rate * (1.0 - z) * (1.0 - (1.0 - z) * (class.gap.scv() - 1.0) / 2.0)
}

fn idle_share(classes: &[RenewalClass]) -> f64 {
    1.0 - classes.iter().map(|class| class.load).sum::<f64>()
}

/// The transform of each class's wait, by equation 31.
fn wait_transforms(classes: &[RenewalClass], s: Complex) -> Vec<Complex> {
    effort::spend(EFFORT_PER_CLASS * classes.len() as f64);
    let mut corrections = Vec::new();
    let mut all_residuals = Complex::ZERO;
    for class in classes {
        // The load times the transform of a residual service. The correction is 1 for Poisson arrivals.
        let residual = class.rate * (1.0 - class.service.transform(s)) / s;
        let root = (1.0 - 2.0 * s * (class.gap.scv() - 1.0) / class.rate).sqrt();
        let correction = 1.0 - residual * (root - 1.0) / 2.0;
        all_residuals += residual / correction;
        corrections.push(correction);
    }
    let shared = idle_share(classes) / (1.0 - all_residuals);
    corrections.iter().map(|correction| shared / correction).collect()
}

/// Without its moments, since the mean is given apart.
fn wait(classes: &Rc<[RenewalClass]>, index: usize, load: f64) -> Time {
    let roughness = Roughness::of(classes.iter().map(|class| &class.service));
    let classes = classes.clone();
    Time::new(move |s| wait_transforms(&classes, s)[index], 1.0 - load, vec![1.0], roughness)
}

/// The times, and with several classes the count of each that arrives in its time.
fn put_by_class(
    writer: &mut RowWriter,
    queue: &RenewalQueue,
    time_metric: Metric,
    count_metric: Metric,
    times: Vec<Time>,
) {
    let marginals: Vec<Marginal> = times.iter().map(|time| time.marginal.clone()).collect();
    writer.put_classes(Subject::of(time_metric), &queue.rates(), &marginals);
    if times.len() == 1 {
        return;
    }
    for (index, time) in times.into_iter().enumerate() {
        let class = queue.classes[index].clone();
        let count = count_of(move |z| (time.transform)(exponent(&class, z)));
        writer.put(Subject::of(count_metric).for_class(Some(index)), &count);
    }
}

/// Of Q or L over all classes: Pollaczek and Khinchine's formula, with Σ fᵢ(z) for λ·(1 − z).
fn total_pgf(classes: &[RenewalClass], metric: Metric, z: Complex) -> Complex {
    let all_exponents = classes.iter().map(|class| exponent(class, z)).sum();
    let rate: f64 = classes.iter().map(|class| class.rate).sum();
    let in_a_service: Complex =
        classes.iter().map(|class| class.service.transform(all_exponents) * class.rate / rate).sum();
    let waiting = (1.0 - z) * idle_share(classes) / (in_a_service - z);
    if metric == Metric::L { waiting * in_a_service } else { waiting }
}

fn count_of(pgf: impl Fn(Complex) -> Complex + 'static) -> Marginal {
    Marginal::default().with_pmf(move |length| {
        let [mut pmf] = inversion::probabilities(&|z| [pgf(z)], length.max(TERMS_CHECKED))?;
        pmf.truncate(length);
        Some(pmf)
    })
}

/// By Cauchy's integral over the torus.
fn put_joint_counts(writer: &mut RowWriter, queue: &RenewalQueue) {
    let question = queue.question;
    let classes = queue.classes.len();
    if question.observe.joint_to.is_none_or(|last| last > HIGHEST_JOINT_COUNT) || classes > MOST_JOINT_CLASSES {
        return;
    }
    let nodes: Vec<Vec<f64>> = (0..TORUS_POINTS.pow(classes as u32)).map(|node| torus_angles(node, classes)).collect();
    let values: Vec<Complex> = nodes.iter().map(|angles| joint_pgf(&queue.classes, angles)).collect();

    for cell in 0..question.joint_cells() {
        let counts = question.joint_counts(cell);
        let mut sum = 0.0;
        for (angles, value) in nodes.iter().zip(&values) {
            let angle: f64 = angles.iter().zip(&counts).map(|(angle, &count)| angle * count as f64).sum();
            sum += (value * Complex::cis(-angle)).re;
        }
        let probability = sum / nodes.len() as f64 / TORUS_RADIUS.powi(counts.iter().sum::<usize>() as i32);
        writer.set((Subject::of(Metric::L), Statistic::Joint(cell)), probability);
    }
}

/// The digits of `node` say how far round each class's circle it lies.
fn torus_angles(node: usize, classes: usize) -> Vec<f64> {
    let digit = |class: usize| node / TORUS_POINTS.pow(class as u32) % TORUS_POINTS;
    (0..classes).map(|class| TAU * (digit(class) as f64 + 0.5) / TORUS_POINTS as f64).collect()
}

/// Equation 18 of Bertsimas and Mourtzinou (1993), at a point of the torus.
fn joint_pgf(classes: &[RenewalClass], angles: &[f64]) -> Complex {
    let exponent_at = |(class, &angle)| exponent(class, Complex::from_polar(TORUS_RADIUS, angle));
    let exponents: Vec<Complex> = classes.iter().zip(angles).map(exponent_at).collect();
    let all: Complex = exponents.iter().sum();
    let waits = wait_transforms(classes, all);
    (0..classes.len()).map(|index| exponents[index] / all * waits[index] * classes[index].service.transform(all)).sum()
}

/// Equation 19 of Bertsimas and Nakazato (1995), which relates E L² to the first two moments of S. It is given where
/// those are known exactly.
fn put_second_moment(writer: &mut RowWriter, queue: &RenewalQueue) {
    let subject = Subject::of(Metric::L);
    if !writer.wants(subject) {
        return;
    }
    let Ok(sojourn) = exact_sojourn(queue) else { return };
    let [_, mean, second] = sojourn.marginal.moments[..] else { return };

    let RenewalClass { gap, rate, .. } = queue.only_class();
    let of_sojourn = rate * rate * second + rate * gap.scv() * mean;
    let mean_square = of_sojourn - rate.powi(3) * gap.moment(3) / 3.0 + (gap.scv() + 1.0).powi(2) / 2.0;

    writer.set_note(Some("from the exact moments of S".into()));
    writer.set((subject, Statistic::Variance), mean_square - (rate * mean).powi(2));
    if queue.question.observe.moments >= 2 {
        writer.set((subject, Statistic::Moment(2)), mean_square);
    }
    writer.set_note(None);
}

/// With two moments, if either law is phase-type.
fn exact_sojourn(queue: &RenewalQueue) -> Outcome<Time> {
    let class = queue.only_class();
    if let Ok(ladder) = Ladder::new(&class.gap, &class.service) {
        return Ok(ladder.sojourn(2));
    }
    let workload = Workload::new(Input::of_classes(&queue.classes)?);
    Ok(workload.found_by(0, 2, queue.question.time_scale).plus_law(&class.service))
}
