//! From the law of the number present to the rows.

use statrs::function::beta::beta_reg;

use super::times::{self, Times};
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::marginal::{Marginal, THINNEST_SUMMED};
use crate::laws::view::ServiceQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Statistic, Subject};
use crate::numerics::special::binomial;
use crate::numerics::{effort, moments};
use crate::table::Metric;

/// The relative error that a mean wait may have against Little's law.
const LITTLE_TOLERANCE: f64 = 2e-7;
/// In mean service times. A wait this short is right whatever its digits.
const NO_WAIT: f64 = 1e-9;
const EFFORT_PER_TERM: f64 = 30.0;

/// Whether any row that follows from the number present is still open.
pub(super) fn is_wanted(writer: &RowWriter) -> bool {
    writer.wants_any_but(&[Metric::Workload, Metric::BusyPeriod, Metric::Cycle, Metric::Intervisit])
}

/// The steady state of one class, or of several that are taken as one.
pub(in crate::laws) struct Congestion {
    pub servers: usize,
    /// The number present at which an arrival is lost.
    pub full: Option<usize>,
    pub mean_service: f64,
    /// Of all arrivals, the lost included.
    pub rate: f64,
    /// The pmf of the number present at a random instant, and of the number that an arrival finds.
    pub present: Vec<f64>,
    pub found: Vec<f64>,
    /// The share of all arrivals.
    pub abandoned: f64,
    /// Whether even the least probabilities are right to their digits.
    pub keeps_tails: bool,
}

impl Congestion {
    pub fn lost(&self) -> f64 {
        self.full.and_then(|full| self.found.get(full)).copied().unwrap_or(0.0)
    }

    /// The part of `found` that belongs to the admitted.
    fn found_by_admitted(&self) -> &[f64] {
        &self.found[..self.full.map_or(self.found.len(), |full| full.min(self.found.len()))]
    }

    pub fn admitted(&self) -> f64 {
        self.found_by_admitted().iter().sum()
    }

    /// For each number who wait already, the share of the admitted who find that and all servers busy.
    pub fn delayed(&self) -> Vec<f64> {
        let admitted = self.admitted();
        self.found_by_admitted().iter().skip(self.servers).map(|found| found / admitted).collect()
    }

    pub fn mean_waiting(&self) -> f64 {
        self.present.iter().skip(self.servers).enumerate().map(|(waiting, chance)| waiting as f64 * chance).sum()
    }

    /// Takes the share that gives up from the rate at which each who waits does.
    pub fn with_abandonment_rate(mut self, rate: f64) -> Self {
        self.abandoned = if self.rate > 0.0 { rate * self.mean_waiting() / self.rate } else { 0.0 };
        self
    }

    /// Little's law for the servers alone.
    pub fn check_busy_servers(&self) -> Outcome {
        let busy: f64 =
            self.present.iter().enumerate().map(|(count, mass)| count.min(self.servers) as f64 * mass).sum();
        let served = self.rate * (self.admitted() - self.abandoned);
        assume::check(busy, served * self.mean_service, "the mean number of busy servers")
    }

    /// The rows of all classes together, in steady state or at the time of this index.
    ///
    /// `times` is called only if they are wanted. Where it fails, their means still follow from Little's law.
    pub fn put_overall(
        &self,
        writer: &mut RowWriter,
        time: Option<usize>,
        times: impl FnOnce() -> Outcome<Times>,
    ) -> Option<Times> {
        let subject = Subject { time, ..Subject::of(Metric::L) };
        self.put_counts(writer, subject, 1.0);
        let idle = Marginal::indicator(self.present[0], writer.question().order());
        writer.put(subject.with(Metric::Idle), &idle);
        self.put_flows(writer, subject, 1.0);

        let groups = writer.question().groups();
        let is_wanted = |metric| groups.iter().any(|&group| writer.wants(subject.with(metric).for_class(group)));
        if !times::METRICS.into_iter().any(is_wanted) {
            return None;
        }
        match times().and_then(|times| self.checked(times)) {
            Ok(times) => {
                times.put(writer, subject, self.admitted());
                Some(times)
            }
            Err(reason) => {
                self.put_mean_times(writer, subject, &reason);
                None
            }
        }
    }

    /// The rows of all classes and of each. The classes are alike, so each customer's is a matter of chance.
    pub fn put(&self, writer: &mut RowWriter, queue: &ServiceQueue, times: impl FnOnce() -> Outcome<Times>) {
        let times = self.put_overall(writer, None, times);
        if queue.classes.len() == 1 {
            let present = Marginal::of_pmf(self.present.clone(), queue.question.order());
            return writer.put_product(Subject::of(Metric::L), &[present]);
        }
        for (index, class) in queue.classes.iter().enumerate() {
            let subject = Subject::of(Metric::L).for_class(Some(index));
            let share = class.rate_at(0.0) / self.rate;
            self.put_counts(writer, subject, share * class.service().mean() / self.mean_service);
            self.put_flows(writer, subject, share);
            if queue.has_no_queue() {
                Times::at_once(class.service(), queue.question.order()).put(writer, subject, self.admitted());
            } else if let Some(times) = &times {
                times.put(writer, subject, self.admitted());
            }
        }
    }

    fn mean_wait(&self) -> f64 {
        self.mean_waiting() / (self.rate * self.admitted())
    }

    fn checked(&self, times: Times) -> Outcome<Times> {
        let error = (times.wait.mean() - self.mean_wait()).abs();
        if self.rate == 0.0 || error <= LITTLE_TOLERANCE * self.mean_wait() + NO_WAIT * self.mean_service {
            return Ok(times);
        }
        Err(Decline::Unreliable(format!("its mean wait misses Little's law by {error:.1e}")))
    }

    fn put_mean_times(&self, writer: &mut RowWriter, subject: Subject, reason: &Decline) {
        let served = 1.0 - self.abandoned / self.admitted();
        writer.put(subject.with(Metric::W), &Marginal::of_mean(self.mean_wait()));
        writer.put(subject.with(Metric::S), &Marginal::of_mean(self.mean_wait() + served * self.mean_service));
        for subject in times::METRICS.map(|metric| subject.with(metric)) {
            for statistic in writer.question().statistics(subject) {
                writer.withhold((subject, statistic), reason.clone());
            }
        }
    }

    /// Each customer present belongs to the subject's classes with the chance `share`.
    fn put_counts(&self, writer: &mut RowWriter, subject: Subject, share: f64) {
        let (below, above) = self.present.split_at(self.servers.min(self.present.len()));
        let mut busy = below.to_vec();
        busy.push(above.iter().sum());
        let mut waiting = vec![below.iter().chain(above.first()).sum()];
        waiting.extend(above.iter().skip(1));
        let admitted = self.admitted();
        let left: Vec<f64> = self.found_by_admitted().iter().map(|found| found / admitted).collect();

        let utilization = share * moments::of_pmf(&busy, 1)[1] / self.servers as f64;
        writer.set((subject.with(Metric::Utilization), Statistic::Mean), utilization);
        let counts = [
            (Metric::L, &self.present),
            (Metric::Q, &waiting),
            (Metric::Busy, &busy),
            (Metric::LArrival, &self.found),
            (Metric::LDeparture, &left),
        ];
        for (metric, pmf) in counts {
            if writer.wants(subject.with(metric)) {
                let count = thinned(pmf, share, writer.question().order());
                let pmf = pmf.clone();
                let tail = move |x| Some(tail_of_thinned(&pmf, share, x)).filter(|&tail| tail > THINNEST_SUMMED);
                writer.put(subject.with(metric), &if self.keeps_tails { count.with_tail(tail) } else { count });
            }
        }
    }

    /// The subject's classes bring the part `share` of the arrivals.
    fn put_flows(&self, writer: &mut RowWriter, subject: Subject, share: f64) {
        writer.set((subject.with(Metric::Lost), Statistic::Mean), self.lost());
        writer.set((subject.with(Metric::Abandoned), Statistic::Mean), self.abandoned);
        let throughput = share * self.rate * (self.admitted() - self.abandoned);
        writer.set((subject.with(Metric::Throughput), Statistic::Mean), throughput);
    }
}

/// How many of a count are left if each is kept with this chance.
fn thinned(pmf: &[f64], chance: f64, order: usize) -> Marginal {
    effort::spend(EFFORT_PER_TERM * (pmf.len() * order) as f64);
    if chance >= 1.0 {
        return Marginal::of_pmf(pmf.to_vec(), order);
    }
    let factorial_moment = |k: usize| {
        let falling: f64 = pmf.iter().enumerate().skip(k).map(|(count, mass)| binomial(count, k) * mass).sum();
        falling * (1..=k).map(|factor| factor as f64 * chance).product::<f64>()
    };
    let factorial_moments: Vec<f64> = (0..=order).map(factorial_moment).collect();
    let pmf = pmf.to_vec();
    Marginal::of_moments(moments::from_factorial(&factorial_moments)).with_pmf(move |length| {
        effort::spend((pmf.len() * length) as f64);
        if effort::is_spent() {
            return None;
        }
        // Horner's rule for the generating function at 1 − chance + chance·z.
        let mut kept = vec![0.0; length + 1];
        for mass in pmf.iter().rev() {
            for count in (1..length).rev() {
                kept[count] = (1.0 - chance) * kept[count] + chance * kept[count - 1];
            }
            kept[0] = (1.0 - chance) * kept[0] + mass;
        }
        kept.truncate(length);
        Some(kept)
    })
}

/// The chance that more than `x` of those are left.
fn tail_of_thinned(pmf: &[f64], chance: f64, x: f64) -> f64 {
    let least = x.floor() + 1.0;
    let enough_left =
        |count: usize| if chance < 1.0 { beta_reg(least, count as f64 - least + 1.0, chance) } else { 1.0 };
    pmf.iter().enumerate().skip(least as usize).map(|(count, mass)| mass * enough_left(count)).sum()
}

/// Scaled to add to 1.
pub(super) fn normalised(mut weights: Vec<f64>) -> Vec<f64> {
    let total: f64 = weights.iter().sum();
    for weight in &mut weights {
        *weight /= total;
    }
    weights
}

/// The same from their logarithms.
pub(super) fn normalised_from_logarithms(logarithms: &[f64]) -> Vec<f64> {
    let largest = logarithms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    normalised(logarithms.iter().map(|logarithm| (logarithm - largest).exp()).collect())
}
