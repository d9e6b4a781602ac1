//! From the steady state of the chain to the rows: the counts from its states, and the flows from its moves.

use std::collections::BTreeMap;

use super::moves::{Event, Rules};
use super::state::State;
use crate::laws::marginal::Marginal;
use crate::laws::network::means::{Means, all_servers, put_flow, put_means, subject_of};
use crate::laws::view::Network;
use crate::laws::writer::RowWriter;
use crate::model::Subject;
use crate::table::Metric;

/// Rates, of one class in one scope.
#[derive(Debug, Clone, Copy, Default)]
struct Flows {
    /// The lost included.
    arriving: f64,
    admitted: f64,
    lost: f64,
    giving_up: f64,
    served: f64,
}

/// By scope and class.
type FlowTable = BTreeMap<(Option<usize>, usize), Flows>;

fn note(flows: &mut FlowTable, event: Event, rate: f64) {
    let mut add =
        |scope, flow: fn(&mut Flows) -> &mut f64| *flow(flows.entry((scope, event.class)).or_default()) += rate;
    if let Some(station) = event.gives_up_at {
        add(Some(station), |flows| &mut flows.giving_up);
        add(None, |flows| &mut flows.giving_up);
    }
    if let Some(station) = event.served_at {
        add(Some(station), |flows| &mut flows.served);
    }
    let Some(station) = event.bound_for else {
        if event.served_at.is_some() {
            add(None, |flows| &mut flows.served);
        }
        return;
    };
    for scope in [Some(station)].into_iter().chain(event.served_at.is_none().then_some(None)) {
        add(scope, |flows| &mut flows.arriving);
        if !event.is_lost {
            add(scope, |flows| &mut flows.admitted);
        }
    }
    if event.is_lost {
        add(Some(station), |flows| &mut flows.lost);
        add(None, |flows| &mut flows.lost);
    }
}

/// Of L, Q or `busy`.
fn pmf_of(subject: Subject, steady: &[(State, f64)]) -> Vec<f64> {
    let mut pmf = Vec::new();
    for (state, chance) in steady {
        let counted = state.parties().filter(|party| {
            subject.station.is_none_or(|station| station == party.station)
                && subject.class.is_none_or(|class| class == party.class)
                && (subject.metric == Metric::L || party.is_waiting == (subject.metric == Metric::Q))
        });
        let count: usize = counted.map(|party| party.size).sum();
        pmf.resize(pmf.len().max(count + 1), 0.0);
        pmf[count] += chance;
    }
    pmf
}

pub(super) fn put(writer: &mut RowWriter, network: &Network, rules: &Rules, steady: &[(State, f64)]) {
    let question = network.question;
    let classes = network.classes.len();
    let mut flows = FlowTable::new();
    let mut visits = vec![vec![Means::default(); classes]; network.stations.len()];
    for (state, chance) in steady {
        rules.moves(state, &mut |rate, _, event| {
            // Nobody is lost where unlimited room has been cut off.
            let has_limit = event.bound_for.is_some_and(|station| network.stations[station].room.is_some());
            note(&mut flows, Event { is_lost: event.is_lost && has_limit, ..event }, chance * rate);
        });
        for party in state.parties() {
            let means = &mut visits[party.station][party.class];
            means.present += chance * party.size as f64;
            means.waiting += if party.is_waiting { chance * party.size as f64 } else { 0.0 };
        }
    }
    let flows_of = |scope, class| flows.get(&(scope, class)).copied().unwrap_or_default();

    for scope in (0..network.stations.len()).map(Some).chain([None]) {
        let servers = scope.map_or(all_servers(network), |station| network.stations[station].servers);
        for group in question.groups() {
            let subject = subject_of(scope, group);
            let count = |metric| Marginal::of_pmf(pmf_of(subject.with(metric), steady), question.order());
            let sum =
                |flow: fn(Flows) -> f64| question.members(group).map(|class| flow(flows_of(scope, class))).sum::<f64>();
            let arriving = sum(|flows| flows.arriving);
            let busy = count(Metric::Busy);
            writer.put(subject.with(Metric::L), &count(Metric::L));
            writer.put(subject.with(Metric::Q), &count(Metric::Q));
            writer.put(subject.with(Metric::Busy), &busy);
            writer.put(subject.with(Metric::Lost), &Marginal::of_mean(sum(|flows| flows.lost) / arriving));
            writer.put(subject.with(Metric::Abandoned), &Marginal::of_mean(sum(|flows| flows.giving_up) / arriving));
            put_flow(writer, subject, sum(|flows| flows.served), busy.mean(), servers);
        }
        let whole = subject_of(scope, None);
        writer.put(whole.with(Metric::Idle), &Marginal::indicator(pmf_of(whole, steady)[0], question.order()));
    }

    for (station, by_class) in visits.iter_mut().enumerate() {
        for (class, means) in by_class.iter_mut().enumerate() {
            means.admitted = flows_of(Some(station), class).admitted;
        }
    }
    let entering: Vec<f64> = (0..classes).map(|class| flows_of(None, class).admitted).collect();
    put_means(writer, network, &entering, &visits);
}
