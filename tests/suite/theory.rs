//! The results in `qlaws::theory`, and the policies that follow from them.

use qlaws::theory::{self, AchievableRegion};
use qlaws::{Distribution, Kind, Metric, Options, Scenario, Stat};

use crate::support::{assert_near, scenario};

/// Each pair holds the exact kernel and its asymptote.
struct KernelCase {
    law: Distribution,
    z: f64,
    time: f64,
    equilibrium: [f64; 2],
    ordinary: [f64; 2],
}

/// The right values come from matrix exponentials in another program.
fn kernel_cases() -> [KernelCase; 4] {
    let case = |law, z, time, equilibrium, ordinary| KernelCase { law, z, time, equilibrium, ordinary };
    [
        case(Distribution::erlang(2, 1.0), 0.5, 2.0, [0.319245, 0.324652], [0.373833, 0.365234]),
        case(Distribution::erlang(16, 1.0), 0.9, 5.0, [0.592058, 0.592480], [0.621782, 0.620253]),
        case(Distribution::hyperexponential(1.0, 1.5), 0.9, 5.0, [0.612698, 0.614160], [0.596196, 0.598806]),
        case(Distribution::hyperexponential(1.0, 2.0), 0.5, 2.0, [0.418897, 0.472367], [0.324376, 0.354275]),
    ]
}

#[test]
fn renewal_kernels_and_their_asymptotes() {
    for case in kernel_cases() {
        let exact = theory::renewal_kernels(&case.law, case.z, case.time).unwrap();
        assert_near(exact.equilibrium, case.equilibrium[0], 1e-6);
        assert_near(exact.ordinary, case.ordinary[0], 1e-6);

        let asymptotic = theory::asymptotic_renewal_kernels(&case.law, case.z, case.time).unwrap();
        assert_near(asymptotic.equilibrium, case.equilibrium[1], 1e-6);
        assert_near(asymptotic.ordinary, case.ordinary[1], 1e-6);
    }
}

/// The right values come from the transition law. The theorem as printed gives 0.508577 in place of 0.657083.
#[test]
fn moments_of_regulated_brownian_motion() {
    let cases = [
        (0.0, 0.5, [0.360071, 0.230394, 0.200535, 0.214245]),
        (1.0, 0.5, [0.657083, 0.705440, 0.955706, 1.502472]),
        (2.0, 1.0, [1.125792, 1.946272, 4.107048, 9.879969]),
        (2.0, 4.0, [0.550452, 0.643451, 1.176824, 2.914107]),
    ];
    for (start, time, moments) in cases {
        for (order, right) in (1..).zip(moments) {
            assert_near(theory::brownian_moment(order, start, time).unwrap(), right, 1e-6);
        }
    }
}

#[test]
fn arguments_out_of_range_are_refused() {
    let law = Distribution::exponential(1.0);
    assert!(theory::renewal_kernels(&law, 1.5, 1.0).is_err());
    assert!(theory::renewal_kernels(&law, 0.5, -1.0).is_err());
    assert!(theory::brownian_moment(13, 0.0, 1.0).is_err());
    assert!(theory::brownian_moment(1, f64::NAN, 1.0).is_err());
    for frequencies in [&[][..], &[0.0], &[1.0, -0.5], &[f64::NAN]] {
        assert!(theory::time_from_counts(frequencies, &law).is_err(), "{frequencies:?}");
    }
}

#[test]
fn counts_give_back_the_sojourn() {
    // In E2/M/1 at load 0.5 the sojourn is exponential of rate 1 − σ, where σ = (2 − σ)⁻².
    let load = 0.5;
    let sigma = (3.0 - 5f64.sqrt()) / 2.0;
    let mut present = vec![1.0 - load];
    present.extend((0..40).map(|waiting| load * (1.0 - sigma) * sigma.powi(waiting)));

    let sojourn = theory::time_from_counts(&present, &Distribution::erlang(2, 2.0)).unwrap();
    for time in [1.0, 2.0, 4.0, 8.0] {
        assert_near(sojourn.cdf(time), 1.0 - (-(1.0 - sigma) * time).exp(), 0.02);
    }
    assert_near(sojourn.cdf(sojourn.quantile(0.9)), 0.9, 1e-3);
}

/// Poisson arrivals and exponential service, as TOML.
fn class(name: &str, rate: f64, mean_service: f64, cost: &str) -> String {
    format!(
        "[[class]]
        name = '{name}'
        arrival = {{ dist = 'exponential', rate = {rate} }}
        service = {{ dist = 'exponential', mean = {mean_service} }}
        cost = '{cost}'
        "
    )
}

/// Loads 0.2, 0.1 and 0.4. The cost of a customer's wait over the mean service is 1, 4 and 1.5.
fn three_classes() -> Scenario {
    let classes = [class("a", 0.2, 1.0, "0.2 * W"), class("b", 0.2, 0.5, "0.4 * W"), class("c", 0.2, 2.0, "0.6 * W")];
    scenario(&classes.concat())
}

/// The mean residual work of those three classes.
const RESIDUAL_WORK: f64 = 1.05;
/// Cobham's formula for the order b, c, a.
const BEST_WAITS: [f64; 3] = [RESIDUAL_WORK / (0.5 * 0.3), RESIDUAL_WORK / 0.9, RESIDUAL_WORK / (0.9 * 0.5)];

#[test]
fn the_achievable_region_is_spanned_by_the_priority_orders() {
    let region = AchievableRegion::new(&three_classes()).unwrap();
    let vertex = region.vertex(&[1, 2, 0]).unwrap();
    for (&found, right) in vertex.iter().zip(BEST_WAITS) {
        assert_near(found, right, 1e-9);
    }
    assert_near(region.bound(&[0, 2]).unwrap(), 0.6 * RESIDUAL_WORK / 0.4, 1e-9);

    let fifo = RESIDUAL_WORK / 0.3;
    assert!(region.contains(&vertex).unwrap());
    assert!(region.contains(&[fifo; 3]).unwrap());
    assert!(!region.contains(&[fifo - 0.1; 3]).unwrap());
    assert!(!region.contains(&[fifo + 0.1; 3]).unwrap());
    // This conserves work, but b waits less than it does at the top.
    assert!(!region.contains(&[vertex[0] + 0.05, vertex[1] - 0.1, vertex[2]]).unwrap());
}

#[test]
fn the_achievable_region_refuses_classes_that_it_does_not_have() {
    let region = AchievableRegion::new(&three_classes()).unwrap();
    assert!(region.vertex(&[0, 0, 1]).is_err());
    assert!(region.bound(&[3]).is_err());
    assert!(region.contains(&[1.0]).is_err());
}

/// The confirming simulation fails by chance at most once in 100.
#[test]
fn linear_costs_give_the_c_mu_order() {
    let results = three_classes().optimize(&Options::new().customers(20_000)).unwrap();
    for (class, right) in ["a", "b", "c"].into_iter().zip(BEST_WAITS) {
        let rows = results.find(Metric::W, Stat::Mean).class(class).kind(Kind::Exact).rows();
        let optimal = rows.iter().find(|row| row.case.as_deref() == Some("optimal")).unwrap();
        assert_near(optimal.value, right, 1e-6);
    }
    assert!(results.passes_check(), "{results}");
    assert!(results.to_string().contains("b > c > a"), "{results}");
}

#[test]
fn a_cost_with_a_kink_is_minimised() {
    // Class a waits just up to its kink, and b has priority. The loads are 0.2, 0.2 and 0.3, and the wait without
    // priorities is 3, so the conservation law gives the wait of c.
    let wait_of_a = 2.0;
    let wait_of_b = 1.125;
    let wait_of_c = (0.7 * 3.0 - 0.2 * wait_of_a - 0.2 * wait_of_b) / 0.3;

    for penalty in ["10 * max(0, W - 2)", "1000 * max(0, W - 2)"] {
        let classes = [class("a", 0.2, 1.0, penalty), class("b", 0.4, 0.5, "W"), class("c", 0.15, 2.0, "W")];
        let results = scenario(&classes.concat()).optimize(&Options::new().customers(5_000)).unwrap();
        let least = results.find(Metric::Cost, Stat::Mean).kind(Kind::Exact).rows()[0].value;
        assert_near(least, wait_of_b + wait_of_c, 1e-4);
    }
}

#[test]
fn a_load_next_to_one_gets_a_right_mean() {
    let text = "[[class]]
        arrival = { dist = 'exponential', rate = 0.999999 }
        service = { dist = 'exponential', mean = 1 }";
    let results = scenario(text).solve(&Options::new()).unwrap();

    let rows = results.find(Metric::W, Stat::Mean).kind(Kind::Exact).rows();
    assert!(!rows.is_empty());
    for row in rows {
        assert_near(row.value, 999_999.0, 1.0);
    }
}
