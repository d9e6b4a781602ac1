//! Systems whose simulated rows could mislead, each with its true value.
//!
//! A value is held to 2.5 half-widths, some five standard errors, so such a test fails by chance less than once in
//! 10,000. A run's check fails by chance at most once in 100.

use qlaws::{Kind, Metric, Options, Results, Row, Stat};

use crate::support::{assert_near, scenario};

const HALF_WIDTHS: f64 = 2.5;

fn poisson_at(station: &str, rate: f64, service: &str, rest: &str) -> String {
    format!(
        "[station]\n{station}\n[[class]]\narrival = {{ dist = 'exponential', rate = {rate} }}\nservice = {service}\n{rest}"
    )
}

fn run(text: &str) -> Results {
    scenario(text).run(&Options::new()).unwrap()
}

fn simulate(text: &str) -> Results {
    scenario(text).simulate(&Options::new()).unwrap()
}

/// Of all classes and the whole system.
fn estimates(results: &Results, metric: Metric, stat: Stat) -> Vec<&Row> {
    let is_wanted = |row: &&Row| {
        row.kind == Kind::Estimate
            && row.metric == metric
            && row.stat == stat
            && row.class == "all"
            && row.station.is_none()
    };
    let rows: Vec<&Row> = results.rows().iter().filter(is_wanted).collect();
    assert!(!rows.is_empty(), "{results}");
    rows
}

#[track_caller]
fn assert_holds(row: &Row, truth: f64, half_widths: f64) {
    assert_near(row.value, truth, half_widths * row.half_width.unwrap());
}

fn has_note(row: &Row, words: &str) -> bool {
    row.note.as_ref().is_some_and(|note| note.contains(words))
}

const EXPONENTIAL: &str = "{ dist = 'exponential', mean = 1 }";
const BUSY_PERIODS: &str = "[run]\ncustomers = 30_000\n[observe]\nmetrics = ['busy_period']";

#[test]
fn busy_periods_that_outlast_a_replica_get_a_warning_and_no_verdict() {
    // The true means are 15,380, which a solver gives, and (e¹¹ − 1)/11 = 5,443, which none does.
    for (station, rate, is_solved) in [("servers = 15", 12.0, true), ("servers = 'infinite'", 11.0, false)] {
        let results = run(&poisson_at(station, rate, EXPONENTIAL, BUSY_PERIODS));
        assert!(has_note(estimates(&results, Metric::BusyPeriod, Stat::Mean)[0], "too few busy periods"));
        assert!(results.warnings().iter().any(|warning| warning.contains("too few busy periods")));
        assert_eq!(results.rows().iter().any(|row| row.kind == Kind::Exact), is_solved);
        assert!(results.rows().iter().all(|row| row.verdict.is_none()), "{results}");
    }
}

#[test]
fn a_first_period_that_never_ends_shows_behind_the_short_ones_before_it() {
    let rest = "[run]\ncustomers = 2_000\nwarmup = 0\nreplicas = 2_000\n[observe]\nmetrics = ['busy_period']";
    let results = simulate(&poisson_at("servers = 'infinite'", 20.0, EXPONENTIAL, rest));
    assert!(has_note(estimates(&results, Metric::BusyPeriod, Stat::Mean)[0], "too few busy periods"));
}

#[test]
fn busy_periods_that_are_short_beside_a_replica_are_measured_without_a_note() {
    let results = simulate(&poisson_at("servers = 'infinite'", 3.0, EXPONENTIAL, BUSY_PERIODS));
    let mean = estimates(&results, Metric::BusyPeriod, Stat::Mean)[0];
    assert_eq!(mean.note, None);
    assert_holds(mean, 3f64.exp_m1() / 3.0, HALF_WIDTHS);
}

#[test]
fn services_that_outlast_a_replica_are_noted() {
    // A tenth of the mean lies beyond 300, which is longer than a replica with its warm-up.
    let service = "{ dist = 'lognormal', mean = 1, scv = 400 }";
    let results =
        simulate(&poisson_at("servers = 'infinite'", 200.0, service, "[run]\ncustomers = 2_000\nwarmup = 40_000"));
    assert!(estimates(&results, Metric::L, Stat::Mean)[0].note.is_some());
}

#[test]
fn at_a_step_the_classes_are_mixed_by_the_rate_from_then_on_whatever_the_tick() {
    for gap in [0.237, 0.25, 0.2301, 0.31, 0.199] {
        let stepped =
            "{ dist = 'exponential', rate = { times = [0, 2, 4, 6], values = [0.7, 2.2, 1.4, 0.7], period = 8 } }";
        let rest = format!("[[class]]\narrival = {stepped}\nservice = 2\n[run]\ntimes = [2, 6, 20]\nreplicas = 200");
        let results = simulate(&poisson_at("servers = 'infinite'", 1.0 / gap, "1", &rest));
        // With fixed services nothing is left to chance.
        for (row, rate) in estimates(&results, Metric::S, Stat::Mean).into_iter().zip([2.2, 0.7, 1.4]) {
            assert_near(row.value, (1.0 / gap + 2.0 * rate) / (1.0 / gap + rate), 1e-6);
        }
    }
}

#[test]
fn the_interval_holds_the_error_of_draws_below_a_tick() {
    // By Spitzer's series.
    for (scv, no_wait) in [(50, 0.0810), (20, 0.1274), (10, 0.1787)] {
        let law = |mean| format!("{{ dist = 'gamma', mean = {mean}, scv = {scv} }}");
        let results = simulate(&format!(
            "[[class]]\narrival = {}\nservice = {}\n[run]\ncustomers = 200_000
            [observe]\nmetrics = ['W', 'L_arrival', 'busy_period']\ncdf_at = [0]\npmf_to = 0",
            law(2),
            law(1)
        ));
        assert_holds(estimates(&results, Metric::W, Stat::Cdf)[0], no_wait, 1.0);
        assert_holds(estimates(&results, Metric::LArrival, Stat::Pmf)[0], no_wait, 1.0);
        // A busy period serves 1/P(W = 0) customers on average.
        assert_holds(estimates(&results, Metric::BusyPeriod, Stat::Mean)[0], 1.0 / no_wait, 1.0);
    }
}

#[test]
fn the_interval_holds_a_quantile_or_a_probability_below_the_finest_bin() {
    let rest = "[run]\ncustomers = 20_000\n[observe]\nmetrics = ['S']\nquantiles = [0.1, 0.25]\ncdf_at = [1e-10]";
    let results = run(&poisson_at("servers = 'infinite'", 1.0, "{ dist = 'gamma', mean = 1, scv = 10 }", rest));
    for (row, truth) in estimates(&results, Metric::S, Stat::Quantile).into_iter().zip([6.073e-10, 5.792e-6]) {
        assert_holds(row, truth, 1.0);
    }
    assert_holds(estimates(&results, Metric::S, Stat::Cdf)[0], 0.08349, 1.0);
    assert!(results.passes_check(), "{results}");
}

#[test]
fn the_variance_of_a_nearly_fair_coin_raises_no_alarm() {
    let rest = "[run]\ntimes = { from = 100, to = 480, step = 10 }\nreplicas = 1000\n[observe]\nmetrics = ['idle']";
    let results = scenario(&poisson_at("", 0.45, EXPONENTIAL, rest)).run(&Options::new().seed(2)).unwrap();
    for row in estimates(&results, Metric::Idle, Stat::Variance) {
        assert_holds(row, 0.2475, HALF_WIDTHS);
    }
    assert!(results.passes_check(), "{results}");
}

/// Of the mean wait, for each of some seeds.
fn mean_waits(text: &str) -> Vec<Row> {
    let of_seed = |seed| {
        let results = scenario(text).simulate(&Options::new().seed(seed)).unwrap();
        estimates(&results, Metric::W, Stat::Mean)[0].clone()
    };
    (1..=8).map(of_seed).collect()
}

#[test]
fn a_long_tailed_vacation_or_switchover_is_noted_unless_the_interval_holds_the_truth() {
    let absence = |scv| format!("{{ dist = 'lognormal', mean = 1, scv = {scv} }}");
    let rest = "[run]\ncustomers = 10_000\n[observe]\nmetrics = ['W']";
    let is_noted = |row: &Row| has_note(row, "not reliable");
    let with_vacations = |scv| poisson_at(&format!("vacation = {}", absence(scv)), 0.5, EXPONENTIAL, rest);
    let second_class = format!(
        "switchover = {}\n[[class]]\narrival = {{ dist = 'exponential', rate = 0.25 }}\nservice = {EXPONENTIAL}\n{rest}",
        absence(60.0)
    );
    let with_a_switchover = poisson_at("discipline = 'polling'", 0.25, EXPONENTIAL, &second_class);

    // An M/M/1 wait of 1 and a residual absence of 61/2; the second queue adds 1/4 (Boxma and Groenendijk 1987).
    for (text, truth) in [(with_vacations(60.0), 31.5), (with_a_switchover, 31.75)] {
        let waits = mean_waits(&text);
        assert!(waits.iter().any(is_noted));
        for wait in waits.iter().filter(|wait| !is_noted(wait)) {
            assert_holds(wait, truth, HALF_WIDTHS);
        }
    }
    assert!(!mean_waits(&with_vacations(0.5)).iter().any(is_noted));
}

#[test]
fn a_weighted_cdf_does_not_pass_one() {
    let erlang = "[[class]]\narrival = { dist = 'erlang', k = 4, rate = 3.57 }\nservice = 4";
    let rest = format!(
        "{erlang}\n[run]\ntimes = {{ from = 0, to = 30, step = 1 }}\nreplicas = 64\n[observe]\nmetrics = ['S']\ncdf_at = [99]"
    );
    let results = simulate(&poisson_at("servers = 'infinite'", 3.57, EXPONENTIAL, &rest));
    for row in estimates(&results, Metric::S, Stat::Cdf) {
        assert!(row.value <= 1.0, "{row:?}");
    }
}

#[test]
fn the_intervals_hold_the_quantiles_of_a_law_that_fills_only_a_few_bins() {
    let observe = "[run]\ncustomers = 20_000\n[observe]\nmetrics = ['S']\nquantiles = [0.01, 0.5, 0.999]";
    for (least, most) in [(0.23463, 0.23937), (3564.0, 3636.0), (0.9999, 1.0001)] {
        let service = format!("{{ dist = 'uniform', min = {least}, max = {most} }}");
        let results = run(&poisson_at("servers = 'infinite'", 1.0 / least, &service, observe));
        for (row, probability) in estimates(&results, Metric::S, Stat::Quantile).into_iter().zip([0.01, 0.5, 0.999]) {
            assert_holds(row, least + probability * (most - least), 1.0);
        }
        let distance = results.rows().iter().find(|row| row.stat == Stat::Distance && row.kind == Kind::Exact);
        assert_holds(distance.unwrap(), 0.0, 1.0);
        assert!(results.passes_check(), "{results}");
    }
}

/// Two in five of these gaps are shorter than a billionth of the mean, so most of the early customers come at once.
#[test]
fn littles_law_sees_the_burst_that_opens_an_ordinary_stream() {
    for rate in ["0.2", "{ times = [0, 1.5], values = [0, 0.4] }"] {
        let arrival = format!("{{ dist = 'gamma', scv = 25, rate = {rate}, start = 'ordinary' }}");
        let question = "[run]\ntimes = [1, 2, 3]\nreplicas = 20_000\n[observe]\nmetrics = ['L']";
        let results = run(&format!("[[class]]\narrival = {arrival}\nservice = {EXPONENTIAL}\n{question}"));
        let direct = estimates(&results, Metric::L, Stat::Mean)[2];
        let by_law = results.rows().iter().find(|row| row.method == "little" && row.t == Some(3.0)).unwrap();
        assert_holds(by_law, direct.value, HALF_WIDTHS);
        assert!(results.passes_check(), "{results}");
    }
}

#[test]
fn nobody_arrives_where_a_line_touches_zero_in_any_unit() {
    for unit in [1.0_f64, 0.1, 0.7, 1.0 / 3.0] {
        let rate =
            format!("{{ times = [0, {:e}, {:e}], values = [1, 0, 1], shape = 'linear' }}", 3.0 * unit, 6.0 * unit);
        let arrival = format!("{{ dist = 'erlang', k = 2, rate = {rate} }}");
        let beside = [(3.0 * unit).next_down(), (3.0 * unit).next_up()].map(|time: f64| {
            let text =
                format!("[[class]]\narrival = {arrival}\nservice = 1\n[run]\ntimes = [{time:e}]\nreplicas = 100");
            simulate(&text).rows().iter().any(|row| row.metric == Metric::W)
        });
        assert_eq!(beside, [false, false], "{unit}");
    }
}

/// Half the work, or nearly all, comes in services that one customer in 100,000 has. The true means are 0.37 and 0.5.
#[test]
fn paths_that_miss_the_rare_long_services_say_so() {
    for family in ["hyperexponential", "gamma"] {
        let service = format!("{{ dist = '{family}', mean = 1, scv = 1e5 }}");
        let results = run(&poisson_at("", 0.5, &service, "[run]\ntimes = [1]\nreplicas = 10_000"));
        assert!(has_note(estimates(&results, Metric::W, Stat::Mean)[0], "long tail"), "{results}");
        assert!(results.passes_check(), "{results}");
    }
}

/// A handful of the customers have to wait. The variance is λ·(2 − λ)/(1 − λ)².
#[test]
fn a_moment_that_rests_on_a_few_customers_is_noted_unless_its_interval_holds_the_truth() {
    let system = scenario(&poisson_at("", 1e-4, EXPONENTIAL, "[run]\ncustomers = 1000\n[observe]\nmetrics = ['W']"));
    let mut noted = 0;
    for seed in 1..=20 {
        let results = system.simulate(&Options::new().seed(seed)).unwrap();
        let variance = estimates(&results, Metric::W, Stat::Variance)[0];
        if has_note(variance, "a few observations") {
            noted += 1;
        } else {
            assert_holds(variance, 2.0003e-4, HALF_WIDTHS);
        }
    }
    assert!(noted >= 10, "{noted}");
}
