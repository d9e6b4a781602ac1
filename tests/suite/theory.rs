//! The results in `qlaws::theory`, and the policies that follow from them.

use qlaws::theory::{self, AchievableRegion};
use qlaws::{Distribution, Kind, Metric, Options, Scenario, Stat};

use crate::support::{assert_near, scenario};

/// The right values come from matrix exponentials in another program.
#[test]
fn renewal_kernels_and_their_asymptotes() {
    let cases = [
        (Distribution::erlang(2, 1.0), 0.5, 2.0, [0.319245, 0.324652, 0.373833, 0.365234]),
        (Distribution::erlang(16, 1.0), 0.9, 5.0, [0.592058, 0.592480, 0.621782, 0.620253]),
        (Distribution::hyperexponential(1.0, 1.5), 0.9, 5.0, [0.612698, 0.614160, 0.596196, 0.598806]),
        (Distribution::hyperexponential(1.0, 2.0), 0.5, 2.0, [0.418897, 0.472367, 0.324376, 0.354275]),
    ];
    for (law, z, time, right) in cases {
        let exact = theory::renewal_kernels(&law, z, time).unwrap();
        let far = theory::asymptotic_renewal_kernels(&law, z, time).unwrap();
        for (found, right) in [exact.equilibrium, far.equilibrium, exact.ordinary, far.ordinary].into_iter().zip(right)
        {
            assert_near(found, right, 1e-6);
        }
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
    assert!(theory::renewal_kernels(&law, 1.5, 1.0).is_err() && theory::renewal_kernels(&law, 0.5, -1.0).is_err());
    assert!(theory::brownian_moment(13, 0.0, 1.0).is_err() && theory::brownian_moment(1, f64::NAN, 1.0).is_err());
    for frequencies in [&[][..], &[0.0], &[1.0, -0.5], &[f64::NAN]] {
        assert!(theory::time_from_counts(frequencies, &law).is_err(), "{frequencies:?}");
    }
}

#[test]
fn counts_give_back_the_sojourn() {
    // In E2/M/1 at load 0.5 the sojourn is exponential of rate 1 − σ, where σ = (2 − σ)⁻².
    let root = (3.0 - 5f64.sqrt()) / 2.0;
    let present: Vec<f64> = [0.5].into_iter().chain((0..40).map(|n| 0.5 * (1.0 - root) * root.powi(n))).collect();
    let sojourn = theory::time_from_counts(&present, &Distribution::erlang(2, 2.0)).unwrap();
    for time in [1.0, 2.0, 4.0, 8.0] {
        assert_near(sojourn.cdf(time), 1.0 - (-(1.0 - root) * time).exp(), 0.02);
    }
    assert_near(sojourn.cdf(sojourn.quantile(0.9)), 0.9, 1e-3);
}

/// Loads 0.2, 0.1 and 0.4, and a mean residual work of 1.05. Cost over mean service is 1, 4 and 1.5.
fn three_classes() -> Scenario {
    let class = |(name, mean, cost): (&str, f64, f64)| {
        format!(
            "[[class]]\nname = '{name}'\narrival = {{ dist = 'exponential', rate = 0.2 }}\n\
             service = {{ dist = 'exponential', mean = {mean} }}\ncost = '{} * W'\n",
            0.2 * cost
        )
    };
    scenario(&[("a", 1.0, 1.0), ("b", 0.5, 2.0), ("c", 2.0, 3.0)].map(class).concat())
}

/// Cobham's formula for the order b, c, a.
const BEST_WAITS: [f64; 3] = [1.05 / (0.5 * 0.3), 1.05 / 0.9, 1.05 / (0.9 * 0.5)];

#[test]
fn the_achievable_region_is_spanned_by_the_priority_orders() {
    let region = AchievableRegion::new(&three_classes()).unwrap();
    let vertex = region.vertex(&[1, 2, 0]).unwrap();
    vertex.iter().zip(BEST_WAITS).for_each(|(&found, right)| assert_near(found, right, 1e-9));
    assert_near(region.bound(&[0, 2]).unwrap(), 0.6 * 1.05 / 0.4, 1e-9);
    let fifo = 1.05 / 0.3;
    assert!(region.contains(&vertex).unwrap() && region.contains(&[fifo; 3]).unwrap());
    // This conserves work, but b waits less than it does at the top.
    assert!(!region.contains(&[vertex[0] + 0.05, vertex[1] - 0.1, vertex[2]]).unwrap());
    assert!(!region.contains(&[fifo - 0.1; 3]).unwrap() && !region.contains(&[fifo + 0.1; 3]).unwrap());
    assert!(region.vertex(&[0, 0, 1]).is_err() && region.bound(&[3]).is_err() && region.contains(&[1.0]).is_err());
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
    assert!(results.passes_check() && results.to_string().contains("b > c > a"), "{results}");
}

/// The first class waits just up to its kink, the second has priority, and the third takes the rest of the work.
#[test]
fn a_cost_with_a_kink_is_minimised() {
    let class = |(rate, mean, cost): (f64, f64, &str)| {
        format!(
            "[[class]]\narrival = {{ dist = 'exponential', rate = {rate} }}\n\
             service = {{ dist = 'exponential', mean = {mean} }}\ncost = '{cost}'\n"
        )
    };
    for penalty in ["10 * max(0, W - 2)", "1000 * max(0, W - 2)"] {
        let text = [(0.2, 1.0, penalty), (0.4, 0.5, "W"), (0.15, 2.0, "W")].map(class).concat();
        let results = scenario(&text).optimize(&Options::new().customers(5_000)).unwrap();
        let least = results.find(Metric::Cost, Stat::Mean).kind(Kind::Exact).rows()[0].value;
        assert_near(least, 1.125 + (0.7 * 3.0 - 0.2 * 2.0 - 0.2 * 1.125) / 0.3, 1e-4);
    }
}

#[test]
fn a_load_next_to_one_gets_a_right_mean() {
    let text =
        "[[class]]\narrival = { dist = 'exponential', rate = 0.999999 }\nservice = { dist = 'exponential', mean = 1 }";
    let results = scenario(text).solve(&Options::new()).unwrap();
    let rows = results.find(Metric::W, Stat::Mean).kind(Kind::Exact).rows();
    assert!(!rows.is_empty());
    rows.iter().for_each(|row| assert_near(row.value, 999_999.0, 1.0));
}
