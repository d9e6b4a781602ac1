//! Studies over many seeds of how often the check and the intervals mislead. See results/trust/README.md.

use qlaws::{Kind, Metric, Options, Results, Row, Scenario, Stat};

use crate::support::{in_project, scenario};

/// Queues that no formula solves, so that only the laws can check them.
const GENERAL: &str = "[[class]]
    arrival = { dist = 'lognormal', scv = 0.8, rate = 0.7 }
    service = { dist = 'weibull', scv = 0.6, mean = 1 }
    [observe]
    metrics = ['L', 'Q', 'W', 'S']
    pmf_to = 5";
const GENERAL_OVER_TIME: &str = "[[class]]
    arrival = { dist = 'lognormal', scv = 0.8, rate = { base = 0.7, amplitude = 0.4, period = 10 } }
    service = { dist = 'weibull', scv = 0.6, mean = 1 }
    [run]
    times = [2, 5, 10]
    [observe]
    pmf_to = 5";

const FALSE_ALARM_SEEDS: u64 = 300;
const COVERAGE_SEEDS: u64 = 200;
/// A true coverage of 95 % falls below this in 200 about once in 1,000.
const LEAST_COVERED: usize = 180;
const MOST_MISSED_UNMARKED: usize = 20;

/// One class whose service has mean 1 and the other keys in `service`.
fn poisson_queue(rate: f64, service: &str) -> String {
    format!("[[class]]\narrival = {{ dist = 'exponential', rate = {rate} }}\nservice = {{ mean = 1, {service} }}")
}

fn judged_rows(results: &Results) -> impl Iterator<Item = &Row> {
    results.rows().iter().filter(|row| row.verdict.is_some())
}

/// Each of the two runs fails by chance at most once in 100.
#[test]
fn laws_check_a_queue_that_no_formula_solves() {
    let runs = [(GENERAL, Options::new().customers(20_000)), (GENERAL_OVER_TIME, Options::new().replicas(30_000))];
    for (text, options) in runs {
        let results = scenario(text).run(&options).unwrap();
        let probabilities = judged_rows(&results).filter(|row| row.kind == Kind::Law && row.stat == Stat::Pmf);
        assert!(probabilities.count() >= 12, "{results}");
        assert!(results.passes_check(), "{results}");
    }
}

/// It fails by chance at most once in 100.
#[test]
fn littles_law_holds_over_time_for_stations_in_series() {
    let text = "[[station]]
        name = 'a'
        [[station]]
        name = 'b'
        [[class]]
        arrival = { dist = 'exponential', rate = 0.5 }
        service = { a = { dist = 'exponential', mean = 1 }, b = 1 }
        [run]
        times = [2, 5]";
    let results = scenario(text).run(&Options::new().replicas(20_000)).unwrap();
    assert!(judged_rows(&results).filter(|row| row.method == "little").count() >= 2, "{results}");
    assert!(results.passes_check(), "{results}");
}

#[test]
fn a_wait_is_given_where_only_the_service_never_ends() {
    let text = poisson_queue(3.0, "dist = 'exponential'")
        + "\n[station]\ndiscipline = 'lcfs'\npreemption = 'repeat-identical'\n[run]\ntimes = [2]";
    let results = scenario(&text).simulate(&Options::new().replicas(8)).unwrap();
    assert_eq!(results.find(Metric::W, Stat::Mean).value(), Some(0.0));
    assert!(results.find(Metric::S, Stat::Mean).row().is_none());
    assert!(results.find(Metric::Workload, Stat::Variance).row().is_some());
}

#[test]
fn a_mean_is_left_out_by_the_orders_of_priority_and_not_of_the_file() {
    let has_mean = |station: &str, shape: f64, metric: Metric| {
        let long = poisson_queue(0.2, &format!("dist = 'pareto', shape = {shape}"));
        let short = poisson_queue(0.2, "dist = 'exponential'");
        let text =
            format!("[station]\ndiscipline = 'priority'\n{station}\n{long}\nname = 'long'\n{short}\nname = 'short'");
        let results = scenario(&text).simulate(&Options::new().customers(2_000)).unwrap();
        ["long", "short"].map(|class| results.find(metric, Stat::Mean).class(class).row().is_some())
    };
    let reversed = "orders = [{ probability = 1, order = ['short', 'long'] }]";
    let either =
        "orders = [{ probability = 0.7, order = ['long', 'short'] }, { probability = 0.3, order = ['short', 'long'] }]";

    // A long-tailed service that starts over waits infinitely long, on average, for a gap that it fits into.
    let repeating = |orders: &str| format!("preemption = 'repeat-identical'\nwaiting_room = 3\n{orders}");
    assert_eq!(has_mean(&repeating(""), 2.2, Metric::S), [true, true]);
    assert_eq!(has_mean(&repeating(reversed), 2.2, Metric::S), [false, true]);
    assert_eq!(has_mean(&repeating(either), 2.2, Metric::S), [false, true]);

    // Whoever can be kept behind a service of infinite variance has an infinite mean wait.
    let resuming = |orders: &str| format!("preemption = 'resume'\n{orders}");
    assert_eq!(has_mean(&resuming(reversed), 1.5, Metric::W), [false, true]);
    assert_eq!(has_mean(&resuming(either), 1.5, Metric::W), [false, false]);
}

#[test]
fn customers_who_never_leave_are_told_of_and_convict_no_law() {
    let starving = "[station]\ndiscipline = 'lcfs'\npreemption = 'resume'";
    let closed =
        format!("{starving}\n[[class]]\npopulation = 2\nthink = 0\nservice = {{ dist = 'exponential', mean = 1 }}");
    let in_room = |rate: f64| format!("{starving}\ncapacity = 40\n{}", poisson_queue(rate, "dist = 'exponential'"));
    for (text, is_stuck) in [(closed, true), (in_room(2.0), true), (in_room(0.5), false)] {
        let results = scenario(&text).run(&Options::new().customers(20_000)).unwrap();
        let stay = results.find(Metric::S, Stat::Mean).kind(Kind::Estimate).row().unwrap();
        assert_eq!(stay.note.as_ref().is_some_and(|note| note.contains("outlast the run")), is_stuck, "{results}");
        assert!(!is_stuck || results.passes_check(), "{results}");
    }
}

/// A system in which the true mean of one metric is known.
struct KnownMean {
    text: String,
    metric: Metric,
    truth: f64,
}

/// The interval of that mean from one run.
struct Interval {
    half_width: f64,
    covers_truth: bool,
    /// As not reliable.
    is_marked: bool,
}

impl Interval {
    fn misleads(&self) -> bool {
        !self.covers_truth && !self.is_marked
    }
}

impl KnownMean {
    /// M/M/1.
    fn exponential_wait(load: f64, truth: f64) -> Self {
        Self { text: poisson_queue(load, "dist = 'exponential'"), metric: Metric::W, truth }
    }

    /// M/lognormal/1 at load 0.5. By Pollaczek and Khinchine the wait is 0.5 · (1 + scv) / (2 · (1 − 0.5)).
    fn lognormal_wait(scv: f64) -> Self {
        let text = poisson_queue(0.5, &format!("dist = 'lognormal', scv = {scv}"));
        Self { text, metric: Metric::W, truth: (1.0 + scv) / 2.0 }
    }

    /// M/Pareto/∞, where the mean number present is the offered load.
    fn pareto_count(shape: f64) -> Self {
        let class = poisson_queue(0.5, &format!("dist = 'pareto', shape = {shape}"));
        Self { text: class + "\n[station]\nservers = 'infinite'", metric: Metric::L, truth: 0.5 }
    }

    /// From a run with no setting but the seed.
    fn interval(&self, seed: u64) -> Interval {
        let scenario = scenario(&format!("{}\n[observe]\nmetrics = ['{}']", self.text, self.metric));
        let results = scenario.simulate(&Options::new().seed(seed)).unwrap();
        let row = results.find(self.metric, Stat::Mean).row().unwrap();

        let half_width = row.half_width.unwrap();
        Interval {
            half_width,
            covers_truth: (row.value - self.truth).abs() <= half_width,
            is_marked: row.note.as_ref().is_some_and(|note| note.contains("not reliable")),
        }
    }

    fn intervals_of_all_seeds(&self) -> Vec<Interval> {
        (1..=COVERAGE_SEEDS).map(|seed| self.interval(seed)).collect()
    }
}

/// In the study of long tails neither system missed without a note in any of 200 seeds.
#[test]
fn a_tail_too_long_for_the_run_casts_doubt() {
    for system in [KnownMean::pareto_count(1.1), KnownMean::lognormal_wait(1000.0)] {
        assert!(!system.interval(1).misleads(), "{}", system.text);
    }
    assert!(!KnownMean::lognormal_wait(1.0).interval(1).is_marked);
}

fn reference_case(name: &str) -> Scenario {
    Scenario::from_path(in_project(&format!("tests/reference/{name}.toml"))).unwrap()
}

/// Prints a row of the study's table, and gives the number of seeds whose run fails the check.
fn count_false_alarms(name: &str, scenario: &Scenario, options: &Options) -> u64 {
    let mut alarms = Vec::new();
    let mut judged = 0;
    for seed in 1..=FALSE_ALARM_SEEDS {
        let results = scenario.run(&options.clone().seed(seed)).unwrap();
        judged += judged_rows(&results).filter(|row| row.kind != Kind::Approximation).count() as u64;
        if !results.passes_check() {
            alarms.push(seed);
        }
    }

    let judged_in_a_run = judged / FALSE_ALARM_SEEDS;
    let count = alarms.len() as u64;
    println!("| {name} | {judged_in_a_run} rows judged | {count} alarms in {FALSE_ALARM_SEEDS} | seeds {alarms:?} |");
    count
}

#[test]
#[ignore = "a study: minutes of simulation"]
fn study_false_alarms() {
    const TRANSIENT_CASES: [&str; 3] = ["transient-e2e21", "transient-mm1-initial", "transient-mtginf"];
    const STEADY_CASES: [&str; 5] = [
        "steady-e4m1",
        "steady-mmc",
        "multi-fifo-poisson-joint",
        "multi-polling-gated-poisson",
        "steady-vacation-gated",
    ];
    let transient = Options::new().replicas(10_000);
    let steady = Options::new().replicas(32).customers(5_000);

    let mut most = count_false_alarms("lognormal/Weibull/1, sinusoidal rate", &scenario(GENERAL_OVER_TIME), &transient);
    for name in TRANSIENT_CASES {
        most = most.max(count_false_alarms(name, &reference_case(name), &transient));
    }
    for name in STEADY_CASES {
        most = most.max(count_false_alarms(name, &reference_case(name), &steady));
    }
    assert!(100 * most <= FALSE_ALARM_SEEDS, "{most} false alarms in one scenario");
}

/// Prints a row of the study's table.
fn assert_coverage(name: &str, system: &KnownMean) {
    let intervals = system.intervals_of_all_seeds();
    let covered = intervals.iter().filter(|interval| interval.covers_truth).count();
    let mean_half_width = intervals.iter().map(|interval| interval.half_width).sum::<f64>() / intervals.len() as f64;

    let truth = system.truth;
    let percent = 100.0 * mean_half_width / truth;
    println!("| {name} | truth {truth} | mean half-width {percent:.3} % | covered {covered} of {COVERAGE_SEEDS} |");
    assert!(covered >= LEAST_COVERED);
}

#[test]
#[ignore = "a study: minutes of simulation"]
fn study_coverage_at_half_load() {
    assert_coverage("M/M/1, load 0.5", &KnownMean::exponential_wait(0.5, 1.0));
}

#[test]
#[ignore = "a study: minutes of simulation"]
fn study_coverage_in_heavy_traffic() {
    assert_coverage("M/M/1, load 0.95", &KnownMean::exponential_wait(0.95, 19.0));
}

#[test]
#[ignore = "a study: minutes of simulation"]
fn study_coverage_with_a_long_tail() {
    assert_coverage("M/lognormal/1, scv 4, load 0.5", &KnownMean::lognormal_wait(4.0));
}

#[test]
#[ignore = "a study: minutes of simulation"]
fn study_coverage_over_time() {
    let text = poisson_queue(0.7, "dist = 'exponential'") + "\ninitial = 3\n[run]\ntimes = [4]";
    // From the forward equations of the chain, solved by another program.
    let truth = 2.279408;
    assert_coverage("M/M/1 from three customers, E L(4)", &KnownMean { text, metric: Metric::L, truth });
}

/// Prints a row of the study's table.
fn assert_misses_are_marked(name: &str, system: &KnownMean) {
    let intervals = system.intervals_of_all_seeds();
    let marked = intervals.iter().filter(|interval| interval.is_marked).count();
    let missed = intervals.iter().filter(|interval| !interval.covers_truth).count();
    let missed_unmarked = intervals.iter().filter(|interval| interval.misleads()).count();

    println!("| {name} | {marked} marked | {missed} missed | {missed_unmarked} missed unmarked |");
    assert!(missed_unmarked <= MOST_MISSED_UNMARKED);
}

#[test]
#[ignore = "a study: minutes of simulation"]
fn study_long_tails() {
    for scv in [10.0, 100.0, 1000.0] {
        assert_misses_are_marked(&format!("lognormal, scv {scv}"), &KnownMean::lognormal_wait(scv));
    }
    for shape in [1.8, 1.5, 1.1] {
        assert_misses_are_marked(&format!("Pareto, shape {shape}"), &KnownMean::pareto_count(shape));
    }
}
