//! The fast paths over time are proved by the kernel.

use proptest::prelude::*;
use proptest::sample::select;

use super::by_kernel::ByKernel;
use super::engine::Engine;
use super::in_order::InOrder;
use super::side_by_side::{self, SideBySide};
use super::snapshots::Snapshots;
use super::tagged_customer::TaggedCustomer;
use super::tagged_times::TaggedTimes;
use crate::control::Control;
use crate::numerics::vector::LANES;
use crate::sim::context::Context;
use crate::sim::experiment::Experiment;
use crate::sim::fifo_servers::FifoServers;
use crate::sim::random_streams::Substream;
use crate::testing::model;
use crate::testing::strategies::{any_shape, phase_type_shape, seeded};

const PATHS: usize = 20;
const TIMES: &str = "[run]\ntimes = [0.2, 1.5, 4, 4.01, 20]";

fn sums(experiment: &Experiment, engine: &mut dyn Engine) -> Vec<f64> {
    let Experiment { plan, layout, .. } = experiment;
    let control = Control::default();
    let mut context = Context::new(plan, &control, 0, Substream::Path);
    let mut snapshots = Snapshots::new(plan, layout, None);
    let mut tagged = TaggedTimes::new(plan, layout, TaggedCustomer::new(plan, &control, 0, Substream::Tagged));
    for _ in 0..PATHS {
        engine.path(&mut context, &mut snapshots, &mut tagged).unwrap();
    }
    let mut row = vec![0.0; layout.width];
    snapshots.write(&mut row, &mut []);
    tagged.write(&mut row, &mut []);
    row
}

fn class() -> impl Strategy<Value = String> {
    const RATES: &[&str] =
        &["1", "{ base = 1, amplitude = 1, period = 7 }", "{ times = [0, 3, 5], values = [3, 0, 0.5], period = 9 }"];
    (phase_type_shape(), select(RATES), any_shape(), 0..3).prop_map(|(gap, rate, service, initial)| {
        let arrival = gap.with_mean(1.0).replace("mean = 1", &format!("rate = {rate}"));
        format!("[[class]]\narrival = {arrival}\nservice = {}\ninitial = {initial}\n", service.with_mean(0.7))
    })
}

fn rows() -> impl Strategy<Value = Vec<[f64; LANES]>> {
    prop::collection::vec(prop::array::uniform(0.0..1.0), 50)
}

proptest! {
    #![proptest_config(seeded(100))]

    /// The sojourns of tagged customers are left out: the two engines draw their service times differently.
    #[test]
    fn the_recursion_gives_the_counts_and_waits_of_the_kernel(
        servers in select(&["1", "2", "20", "'infinite'"][..]),
        setup in select(&["0", "1.5"][..]),
        classes in prop::collection::vec(class(), 1..4),
    ) {
        let observe = "[observe]\nmetrics = ['L', 'Q', 'W', 'idle', 'workload']\njoint_to = 1\npmf_to = 3";
        let model = model(&format!("[station]\nservers = {servers}\nsetup = {setup}\n{}{TIMES}\n{observe}", classes.concat()));
        let experiment = Experiment::new(&model, false).unwrap();
        let fast = sums(&experiment, &mut InOrder::new(&experiment.plan));
        prop_assert_eq!(fast, sums(&experiment, &mut ByKernel::new(&experiment.plan)));
    }

    #[test]
    fn each_lane_follows_the_scalar_recursion(mut arrivals in rows(), services in rows()) {
        const OPENS: f64 = 2.0;
        for (row, arrivals) in arrivals.iter_mut().enumerate() {
            *arrivals = arrivals.map(|offset| 0.6 * row as f64 + offset);
        }
        let mut starts = services.clone();
        let mut departures = services.clone();
        side_by_side::lindley([OPENS; LANES], &arrivals, &mut starts, &mut departures);
        for lane in 0..LANES {
            let mut server = FifoServers::new(Some(1));
            server.open_at(OPENS);
            for row in 0..arrivals.len() {
                let start = server.start(arrivals[row][lane]);
                let departure = start + services[row][lane];
                server.occupy(departure);
                prop_assert_eq!((starts[row][lane], departures[row][lane]), (start, departure));
            }
        }
    }

    /// Asking for Q makes the lanes show each customer, where they would count all at once.
    #[test]
    fn lanes_counted_at_once_give_the_counts_of_their_customers(class in class()) {
        let counts = |metrics: &str| {
            let model = model(&format!("{class}{TIMES}\n[observe]\nmetrics = {metrics}\npmf_to = 3"));
            let experiment = Experiment::new(&model, false).unwrap();
            let row = sums(&experiment, &mut SideBySide::default());
            let of_l = experiment.layout.variables.iter().filter(|variable| variable.subject.metric.name() == "L");
            of_l.flat_map(|variable| row[variable.slots.first..variable.slots.end()].to_vec()).collect::<Vec<f64>>()
        };
        prop_assert_eq!(counts("['L']"), counts("['L', 'Q']"));
    }
}
