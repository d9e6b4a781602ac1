//! The rows of one station of a product form, from the law of its closed customers.

use std::rc::Rc;

use super::convolution::ClosedCounts;
use super::counts::{count_of, mapped, thinned};
use super::factor::Factor;
use super::waits;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::marginal::Marginal;
use crate::laws::network::means::{Means, subject_of};
use crate::laws::service::times::Times;
use crate::laws::view::{Network, Node};
use crate::laws::writer::RowWriter;
use crate::table::Metric;

/// A number of closed customers that is this unlikely adds nothing to any row.
const NEGLIGIBLE: f64 = 1e-40;

/// The pmfs of all customers, and of the open ones.
struct Present {
    total: Rc<[f64]>,
    open: Rc<[f64]>,
}

impl Present {
    /// `closed` is the pmf of the closed ones.
    fn beside(closed: &[f64], factor: &Factor) -> Outcome<Self> {
        let mut total = Vec::new();
        let mut open = Vec::new();
        for (count, &chance) in closed.iter().enumerate().filter(|&(_, &chance)| chance > NEGLIGIBLE) {
            let pmf = factor.open_count(count).pmf;
            assume::effort_left()?;
            for (sums, first) in [(&mut total, count), (&mut open, 0)] {
                sums.resize(sums.len().max(first + pmf.len()), 0.0);
                for (sum, term) in sums[first..].iter_mut().zip(&pmf) {
                    *sum += chance * term;
                }
            }
        }
        assume::check(total.iter().sum(), 1.0, "the sum of the probabilities")?;
        Ok(Self { total: total.into(), open: open.into() })
    }
}

/// One class at the station.
struct ClassVisits {
    class: usize,
    rate: f64,
    /// Of the open work here; `None` for a closed class.
    share: Option<f64>,
    /// Of its own class: at a random instant, and as one of it finds them.
    present: Marginal,
    found: Marginal,
    /// Of all classes, as one of it finds them.
    total_found: Marginal,
    wait: Marginal,
    sojourn: Marginal,
}

pub(super) struct Visits<'a> {
    network: &'a Network<'a>,
    station: usize,
    node: Node,
    present: Present,
    has_closed: bool,
    /// Only those that come here.
    classes: Vec<ClassVisits>,
}

impl<'a> Visits<'a> {
    /// `passages` is the rate of each class's.
    pub fn new(
        network: &'a Network<'a>,
        station: usize,
        factor: &Factor,
        closed: Option<&ClosedCounts>,
        passages: &[f64],
    ) -> Outcome<Self> {
        let present = Present::beside(closed.map_or(&[1.0], |closed| &closed.total), factor)?;
        let node = network.stations[station];
        let mut visits = Self { network, station, node, present, has_closed: closed.is_some(), classes: Vec::new() };
        for class in network.visitors(station) {
            let of_class = visits.of_class(class, passages[class], factor, closed)?;
            visits.classes.push(of_class);
        }
        Ok(visits)
    }

    fn of_class(
        &self,
        class: usize,
        passages: f64,
        factor: &Factor,
        closed: Option<&ClosedCounts>,
    ) -> Outcome<ClassVisits> {
        let order = self.network.question.order();
        let of_class = &self.network.classes[class];
        let rate = passages * of_class.route.visits(self.station);
        let service = of_class.service(self.station);

        let (share, present, found, total_found) = match closed.and_then(|closed| closed.classes[class].as_ref()) {
            Some(own) => {
                let total_found = Present::beside(&own.total_found, factor)?.total;
                (None, count_of(own.present.clone(), order), count_of(own.found.clone(), order), total_found)
            }
            None => {
                let share = if service.mean() > 0.0 { rate * service.mean() / factor.open_load } else { 0.0 };
                let present = thinned(&self.present.open, share, order);
                (Some(share), present.clone(), present, self.present.total.clone())
            }
        };
        let (wait, sojourn) = match self.node.servers {
            Some(servers) if self.node.queues_in_order && service.mean() > 0.0 => {
                waits::in_order(&total_found, servers, service, order)
            }
            Some(_) if service.mean() > 0.0 => (Marginal::zero(order), Marginal::of_mean(present.mean() / rate)),
            _ => (Marginal::zero(order), Marginal::of_law(service, order)),
        };
        let total_found = count_of(total_found.to_vec(), order);
        Ok(ClassVisits { class, rate, share, present, found, total_found, wait, sojourn })
    }

    /// By class.
    pub fn means(&self) -> Vec<Means> {
        let mut means = vec![Means::default(); self.network.classes.len()];
        for own in &self.classes {
            means[own.class] = Means::of_visits(own.rate, own.wait.mean(), own.sojourn.mean());
        }
        means
    }

    pub fn chance_of_empty(&self) -> f64 {
        self.present.total[0]
    }

    /// Over all classes: the pmf of L, Q or `busy`.
    fn pmf_of(&self, metric: Metric) -> Vec<f64> {
        let servers = self.node.servers.unwrap_or(usize::MAX);
        let served_at_once = if self.node.queues_in_order { servers } else { usize::MAX };
        mapped(&self.present.total, |present| match metric {
            Metric::Q => present.saturating_sub(served_at_once),
            Metric::Busy => present.min(servers),
            _ => present,
        })
    }

    /// L, Q or `busy` of a group of classes, if its whole law is known.
    pub fn count(&self, metric: Metric, group: Option<usize>) -> Option<Marginal> {
        let order = self.network.question.order();
        let own = match (group, &self.classes[..]) {
            (Some(class), classes) => classes.iter().find(|own| own.class == class),
            (None, _) => return Some(count_of(self.pmf_of(metric), order)),
        };
        let Some(own) = own else { return Some(Marginal::zero(order)) };
        match metric {
            _ if self.classes.len() == 1 => self.count(metric, None),
            Metric::L => Some(own.present.clone()),
            Metric::Busy if self.node.servers.is_none() => Some(own.present.clone()),
            Metric::Q if !self.node.queues_in_order => Some(Marginal::zero(order)),
            // Without closed classes each place is held by a class with the same chance.
            _ if self.has_closed => None,
            _ => Some(thinned(&self.pmf_of(metric).into(), own.share?, order)),
        }
    }

    pub fn put(&self, writer: &mut RowWriter) {
        let question = self.network.question;
        let subject = |group| subject_of(Some(self.station), group);
        for group in question.groups() {
            for metric in [Metric::L, Metric::Q, Metric::Busy] {
                let subject = subject(group).with(metric);
                if let Some(count) = writer.wants(subject).then(|| self.count(metric, group)).flatten() {
                    writer.put(subject, &count);
                }
            }
        }
        writer.put(subject(None).with(Metric::Idle), &Marginal::indicator(self.chance_of_empty(), question.order()));

        let rates: Vec<f64> = self.classes.iter().map(|own| own.rate).collect();
        let mixture = |part: fn(&ClassVisits) -> &Marginal| {
            Marginal::mixture(&rates, &Vec::from_iter(self.classes.iter().map(part).cloned()))
        };
        let mut put_seen = |group, found: &Marginal, times: Times| {
            writer.put(subject(group).with(Metric::LArrival), found);
            writer.put(subject(group).with(Metric::LDeparture), found);
            writer.put(subject(group).with(Metric::Lost), &Marginal::of_mean(0.0));
            writer.put(subject(group).with(Metric::Abandoned), &Marginal::of_mean(0.0));
            times.put(writer, subject(group), 1.0);
        };
        put_seen(
            None,
            &mixture(|own| &own.total_found),
            Times::all_served(mixture(|own| &own.wait), mixture(|own| &own.sojourn)),
        );
        for own in &self.classes {
            put_seen(question.group(own.class), &own.found, Times::all_served(own.wait.clone(), own.sojourn.clone()));
        }
    }
}
