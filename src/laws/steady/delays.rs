//! The rows that follow from waits and sojourns in steady state, by Little's law and the distributional law.

use crate::dist::{Dist, PhaseType};
use crate::laws::counts::Counts;
use crate::laws::marginal::Marginal;
use crate::laws::time::Time;
use crate::laws::view::RenewalQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Discipline, Feature, Features, Statistic, Subject};
use crate::table::Metric;

/// What a solver for one class in order covers through [`keep_what_holds_out_of_order`]. Gated and limited visits
/// with no vacation between them change only the order too.
pub(super) const REORDERING: Features =
    Features::of(&[Feature::Lcfs, Feature::RandomOrder, Feature::GatedVisits, Feature::LimitedVisits]);

/// The wait and the sojourn of one class.
pub(super) struct Delays {
    pub wait: Time,
    pub sojourn: Time,
}

impl Delays {
    pub fn uninterrupted(wait: Time, service: &Dist) -> Self {
        let sojourn = wait.plus_law(service);
        Self { wait, sojourn }
    }
}

/// One class that is served last come first served, without preemption, or in random order has the counts and the mean
/// times that it would have in order.
pub(super) fn keep_what_holds_out_of_order(queue: &RenewalQueue, writer: &mut RowWriter) {
    if matches!(queue.discipline, Discipline::Lcfs | Discipline::Random) {
        writer.keep_only(|(subject, statistic)| {
            let is_delay = matches!(subject.metric, Metric::W | Metric::S);
            !is_delay || matches!(statistic, Statistic::Mean | Statistic::Moment(1))
        });
    }
}

/// W and S by class and in all, and the means of Q and L by Little's law.
pub(super) fn put_delays(writer: &mut RowWriter, rates: &[f64], waits: &[Marginal], sojourns: &[Marginal]) {
    writer.put_classes(Subject::of(Metric::W), rates, waits);
    put_mean_counts(writer, Metric::Q, rates, waits);
    writer.put_classes(Subject::of(Metric::S), rates, sojourns);
    put_mean_counts(writer, Metric::L, rates, sojourns);
}

fn put_mean_counts(writer: &mut RowWriter, metric: Metric, rates: &[f64], times: &[Marginal]) {
    let question = writer.question();
    for group in question.groups() {
        let mean: f64 = question.members(group).map(|class| rates[class] * times[class].mean()).sum();
        let moments = if mean.is_infinite() { vec![1.0] } else { vec![1.0, mean] };
        let of_mean = question.members(group).map(|class| rates[class] * times[class].rounding_of(1)).sum();
        writer.put(
            Subject::of(metric).for_class(group),
            &Marginal { rounding: vec![0.0, of_mean], ..Marginal::of_moments(moments) },
        );
    }
}

/// The same from mean waits and mean sojourns.
pub(super) fn put_mean_delays(writer: &mut RowWriter, queue: &RenewalQueue, waits: &[f64], sojourns: &[f64]) {
    let marginals = |means: &[f64]| -> Vec<Marginal> { means.iter().copied().map(Marginal::of_mean).collect() };
    put_delays(writer, &queue.rates(), &marginals(waits), &marginals(sojourns));
}

/// The same from mean waits alone, where service is never interrupted.
pub(super) fn put_mean_waits(writer: &mut RowWriter, queue: &RenewalQueue, waits: &[f64]) {
    let sojourns: Vec<f64> =
        waits.iter().zip(&queue.classes).map(|(wait, class)| wait + class.service.mean()).collect();
    put_mean_delays(writer, queue, waits, &sojourns);
}

/// The times of classes each of which is served in its order of arrival, and the counts of those that are phase-type
/// renewal streams. For others the distributional law fails.
pub(super) fn put_in_order(writer: &mut RowWriter, queue: &RenewalQueue, delays: &[Delays]) {
    let waits: Vec<Marginal> = delays.iter().map(|delays| delays.wait.marginal.clone()).collect();
    let sojourns: Vec<Marginal> = delays.iter().map(|delays| delays.sojourn.marginal.clone()).collect();
    put_delays(writer, &queue.rates(), &waits, &sojourns);

    for (index, (class, delays)) in queue.classes.iter().zip(delays).enumerate() {
        let Some(arrivals) = class.gap.phase_type().filter(|_| class.is_renewal()) else { continue };
        let group = writer.question().group(index);
        let waiting = Subject::of(Metric::Q).for_class(group);
        if writer.wants(waiting) {
            writer.put(waiting, &Counts::during(&delays.wait, &arrivals).at_random);
        }
        put_number_present(writer, group, &delays.sojourn, &arrivals);
    }
}

/// L, and what arrivals and departures see, of a class that leaves in its order of arrival.
pub(super) fn put_number_present(writer: &mut RowWriter, group: Option<usize>, sojourn: &Time, arrivals: &PhaseType) {
    let subject = |metric| Subject::of(metric).for_class(group);
    if [Metric::L, Metric::LArrival, Metric::LDeparture].into_iter().any(|metric| writer.wants(subject(metric))) {
        let present = Counts::during(sojourn, arrivals);
        writer.put(subject(Metric::L), &present.at_random);
        put_seen(writer, group, &present.at_arrival);
    }
}

/// What arrivals find and departures leave, which have one law since both come one at a time.
pub(super) fn put_seen(writer: &mut RowWriter, group: Option<usize>, seen: &Marginal) {
    writer.put(Subject::of(Metric::LArrival).for_class(group), seen);
    writer.put(Subject::of(Metric::LDeparture).for_class(group), seen);
}
