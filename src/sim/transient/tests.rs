//! The fast paths over time are proved by the kernel.

use super::*;
use crate::control::Control;
use crate::numerics::vector::LANES;
use crate::sim::layout::Layout;
use crate::sim::servers::Servers;
use crate::testing::Random;

/// The sums of a few paths. Service times are left out of the probes, which the two engines draw differently.
fn sums(plan: &Plan, engine: &mut dyn Engine) -> Vec<f64> {
    let (control, layout) = (Control::default(), Layout::new(plan.model, false));
    let mut setting = Setting { plan, supply: Supply::new(plan, 0, Realm::Path), control: &control };
    let mut census = Census::new(plan, &layout, None);
    let mut waits = Waits::new(plan, &layout, Prober::new(plan, &control, 0, Realm::Probe));
    for _ in 0..20 {
        engine.path(&mut setting, &mut census, &mut waits).unwrap();
        census.end_path();
    }
    let mut row = vec![0.0; layout.width];
    census.write(&mut row, &mut []);
    waits.write(&mut row, &mut []);
    row
}

#[test]
fn the_recursion_gives_the_counts_and_waits_of_the_kernel() {
    let mut random = Random::new(2);
    let rates =
        ["1", "{ base = 1, amplitude = 1, period = 7 }", "{ times = [0, 3, 5], values = [3, 0, 0.5], period = 9 }"];
    for _ in 0..100 {
        let servers = random.pick(&["1", "2", "20", "'infinite'"]);
        let mut text = format!("[station]\nservers = {servers}\nsetup = {}\n", random.pick(&["0", "1.5"]));
        for _ in 0..1 + random.below(3) {
            let arrival = random.phase_type(1.0).replace("mean = 1", &format!("rate = {}", random.pick(&rates)));
            let service = random.law(0.7);
            text += &format!("[[class]]\narrival = {arrival}\nservice = {service}\ninitial = {}\n", random.below(3));
        }
        text += "[run]\ntimes = [0.2, 1.5, 4, 4.01, 20]\n[observe]\nmetrics = ['L', 'Q', 'W', 'idle', 'workload']\njoint_to = 1\npmf_to = 3";
        let model = crate::testing::model(&text);
        let plan = Plan::new(&model).unwrap();
        assert_eq!(sums(&plan, &mut InOrder::new(&plan)), sums(&plan, &mut ByKernel::new(&plan)), "{text}");
    }
}

#[test]
fn each_lane_follows_the_scalar_recursion() {
    let mut random = Random::new(3);
    let mut rows = |from: f64| -> Vec<[f64; LANES]> {
        (0..50).map(|n| std::array::from_fn(|_| from * f64::from(n) + random.between(0.0, 1.0))).collect()
    };
    let (arrivals, works, mut starts) = (rows(0.6), rows(0.0), rows(0.0));
    let mut departures = works.clone();
    side_by_side::lindley([2.0; LANES], &arrivals, &mut starts, &mut departures);
    for lane in 0..LANES {
        let mut server = Servers::new(Some(1));
        server.open_at(2.0);
        for n in 0..50 {
            let start = server.start(arrivals[n][lane]);
            server.occupy(start + works[n][lane]);
            assert_eq!((starts[n][lane], departures[n][lane]), (start, start + works[n][lane]));
        }
    }
}
