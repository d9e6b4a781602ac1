//! The fast paths are proved by the kernel: fed the same variates, they give the very same times.

use super::trace::due;
use super::*;
use crate::control::Control;
use crate::sim::Plan;
use crate::testing::Random;

/// All that a path shows in its first windows, across a move of the origin.
fn record(plan: &Plan, fast: bool) -> Vec<Vec<f64>> {
    let control = Control::default();
    let mut path = Path::new(Setting { plan, supply: Supply::new(plan, 0, Realm::Path), control: &control }, 0, fast);
    let mut lists: Vec<Vec<f64>> = Vec::new();
    for window in 0..6 {
        if window == 3 {
            path.engine.shift(path.now);
            path.traces[0].shift(std::mem::take(&mut path.now));
        }
        let observe = |window: Window, traces: &mut [Trace]| {
            let trace = &traces[0];
            let instants = trace.flows.iter().flat_map(|flow| [&flow.arrivals, &flow.starts, &flow.departures]);
            lists.extend(instants.map(|times| times[..due(times, window.to)].to_vec()));
            lists.extend(trace.visits.iter().flat_map(|visits| [visits.cycles.clone(), visits.intervisits.clone()]));
            lists.extend([trace.workloads.clone(), trace.busy_periods.clone()]);
        };
        path.step(if window == 1 { plan.mean_gap().round() } else { f64::INFINITY }, observe).unwrap();
    }
    lists
}

#[test]
fn every_fast_path_gives_the_times_of_the_kernel() {
    let mut random = Random::new(1);
    for _ in 0..300 {
        let (station, classes) = match random.below(6) {
            0 => (String::new(), 1 + random.below(5)),
            1 => (format!("servers = {}", random.pick(&["2", "3", "17", "'infinite'"])), 1 + random.below(3)),
            2 => ("discipline = 'priority'".into(), 2 + random.below(4)),
            3 => (format!("vacation = {}\n{}", random.law(0.3), random.visit()), 1),
            _ => (format!("discipline = 'polling'\n{}", random.visit()), 1 + random.below(4)),
        };
        let servers = if station.contains("17") { 17.0 } else { 1.0 };
        let mut text = format!("[station]\n{station}\nsetup = {}\n", random.pick(&["0", "2.5"]));
        for _ in 0..classes {
            let arrival = random.law(classes as f64).replace(" }", random.pick(&[" }", ", start = 'ordinary' }"]));
            let service = random.law(0.5 * servers);
            text += &format!("[[class]]\narrival = {arrival}\nservice = {service}\ninitial = {}\n", random.below(3));
            if station.contains("polling") {
                text += &format!("switchover = {}\n", random.law(0.25));
            }
        }
        let model = crate::testing::model(&text);
        let plan = Plan::new(&model).unwrap();
        assert!(has_fast_path(&plan), "{text}");
        let (fast, general) = (record(&plan, true), record(&plan, false));
        let differing = fast.iter().zip(&general).position(|(fast, general)| fast != general);
        assert_eq!(differing, None, "of {} lists\n{text}", fast.len());
    }
}
