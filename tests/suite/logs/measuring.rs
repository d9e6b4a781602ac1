//! The result table of a log, the laws on it, and a model judged by it. Each verdict of agreement fails by chance once in
//! 100.

use qlaws::{Fit, Format, Kind, Measure, Metric, Options, Results, Scenario, Stat, Verdict};

use super::made_up::{
    self, Chance, MEAN_SERVICE, RATES, STAFF, Visit, assert_warns, file_of, in_minutes, serve, with_stamps,
};
use crate::support::{assert_near, assert_refusal, scenario};

pub fn measure(visits: &[Visit]) -> Results {
    Measure::new().reading(in_minutes()).of_text(&with_stamps(visits), &Options::new()).unwrap()
}

pub fn judge(visits: &[Visit], model: Scenario, seed: u64) -> Results {
    Measure::new().against(model).of_text(&with_stamps(visits), &Options::new().seed(seed).replicas(199)).unwrap()
}

pub fn steady_model(servers: usize, rate: f64) -> Scenario {
    scenario(&format!(
        "unit = 'minutes'\n[station]\nservers = {servers}\n[[class]]\narrival = {{ dist = 'exponential', rate = {rate} }}\n\
         service = {{ dist = 'exponential', mean = {MEAN_SERVICE} }}"
    ))
}

pub fn call_centre_model(staff: [usize; 3], patience: f64) -> Scenario {
    let thirds = "times = ['00:00', '08:00', '16:00'], period = '24h'";
    scenario(&format!(
        "unit = 'minutes'\nclock = '00:00'\n[station]\nservers = {{ {thirds}, values = {staff:?} }}\n[run]\ntimes = [1]\n\
         [[class]]\narrival = {{ dist = 'exponential', rate = {{ {thirds}, values = {RATES:?} }} }}\n\
         service = {{ dist = 'exponential', mean = {MEAN_SERVICE} }}\npatience = {{ dist = 'exponential', mean = {patience} }}"
    ))
}

/// The notes of the rows of a law that differ.
pub fn failures(results: &Results, method: &str, metric: Metric) -> Vec<String> {
    let rows =
        results.rows().iter().filter(|row| row.kind == Kind::Law && row.method == method && row.metric == metric);
    assert!(rows.clone().any(|row| row.verdict.is_some()), "{method} is not judged for {metric}");
    rows.filter(|row| row.verdict == Some(Verdict::Differs)).map(|row| row.note.clone().unwrap()).collect()
}

#[test]
fn a_small_log_gives_the_figures_that_can_be_counted_in_it() {
    let log = "arrival,start,end,class\n0,0,4,a\n1,4,6,b\n2,,3,b\n5,6,7,a\n20,20,21,a\n";
    let results = Measure::new().cdf_at([1.0]).of_text(log, &Options::new()).unwrap();
    let mean = |metric| results.find(metric, Stat::Mean).kind(Kind::Measured).value().unwrap();
    assert_eq!([Metric::W, Metric::S, Metric::WServed, Metric::Abandoned].map(mean), [1.0, 2.6, 1.0, 0.2]);
    assert_eq!(results.find(Metric::W, Stat::Mean).class("b").value(), Some(2.0));
    assert_eq!(results.find(Metric::ServiceLevel, Stat::Cdf).at(1.0).value(), Some(0.6));

    // The first tenth of the time is left out, since others may have been there. Then the areas are 9 and 4.
    assert_near(mean(Metric::L), 9.0 / 18.0, 1e-12);
    assert_near(mean(Metric::Q), 4.0 / 18.0, 1e-12);
    assert_eq!(mean(Metric::Servers), 1.0);
    assert_eq!(Results::from_json(&results.render(Format::Json)).unwrap(), results);
}

/// Twice a half-width is more than four standard errors.
#[test]
fn the_means_of_a_long_log_are_those_of_its_system() {
    let results = measure(&made_up::steady(1, 1, 0.5, 160_000));
    for (metric, right) in
        [(Metric::W, 4.0), (Metric::S, 8.0), (Metric::L, 1.0), (Metric::Q, 0.5), (Metric::Utilization, 0.5)]
    {
        let rows = results.find(metric, Stat::Mean).kind(Kind::Measured).rows();
        assert_near(rows[0].value, right, 2.0 * rows[0].half_width.unwrap());
        assert!(rows[0].half_width.unwrap() < 0.1 * right);
    }
    assert!(results.passes_check(), "{results}");
}

#[test]
fn the_rows_by_time_of_day_follow_the_day() {
    let results = measure(&made_up::call_centre(1, 30, f64::INFINITY));
    for (third, rate) in RATES.into_iter().enumerate() {
        let row = results.find(Metric::Busy, Stat::Mean).time(480.0 * third as f64 + 300.0).row().unwrap();
        assert_near(row.value, rate * MEAN_SERVICE, 2.0 * row.half_width.unwrap());
    }
    assert_eq!(failures(&results, "little", Metric::L), [""; 0]);
    assert!(results.to_string().contains("13:00"));
    assert_eq!(results.find(Metric::Busy, Stat::Mean).row().unwrap().t, None);
}

#[test]
fn the_table_sets_the_model_against_the_log_though_it_has_an_exact_solution() {
    let results = judge(&made_up::steady(1, 2, 0.8, 2_000), steady_model(3, 1.6 / MEAN_SERVICE), 1);
    let wait = |kind| results.find(Metric::W, Stat::Mean).kind(kind).value().unwrap();
    assert!(wait(Kind::Exact) < 0.5 * wait(Kind::Measured));
    let off_by = format!("{:.1} %", 100.0 * (wait(Kind::Estimate) / wait(Kind::Measured) - 1.0));
    let table = results.to_string();
    assert!(table.lines().any(|line| line.starts_with("mean W") && line.contains(&off_by)), "{table}");
}

#[test]
fn a_law_that_fails_names_the_assumption() {
    let several_servers = measure(&made_up::steady(1, 5, 0.7, 20_000));
    assert_warns(&failures(&several_servers, "distributional", Metric::L), "overtaking");
    assert_eq!(failures(&several_servers, "distributional", Metric::Q), [""; 0]);
    assert!(!several_servers.passes_check());

    let mut chance = Chance::new(1);
    let mut one_server =
        |arrivals: &[f64]| measure(&serve(arrivals, |_| 1, || (chance.exponential(0.2), f64::INFINITY)));
    let bursts = one_server(&Chance::new(2).bursty_times([(0.3, 20.0), (4.0, 5.0)], 20_000));
    assert_warns(&failures(&bursts, "distributional", Metric::L), "not independent");
    let growing = one_server(&Chance::new(2).poisson_times(7.0, 5_000));
    assert_warns(&failures(&growing, "little", Metric::L), "grows");
    let on_the_hour =
        one_server(&Vec::from_iter((0..2_400).map(|n| 120.0 * f64::from(n / 10) + 59.0 + 0.09 * f64::from(n % 10))));
    assert_warns(&failures(&on_the_hour, "little", Metric::L), "within a step");
}

/// With 400 in service, a log that is taken at one instant lacks the longer stays of its last 1,000 arrivals.
#[test]
fn the_edges_of_a_record_do_not_bias_it() {
    let mut visits = made_up::steady(1, 1_000, 0.4, 12_000);
    let taken = visits[visits.len() - 1].arrival;
    let whole = measure(&visits);
    visits.retain(|visit| visit.end <= taken);
    let cut = measure(&visits);
    for metric in [Metric::S, Metric::L] {
        let [whole, cut] =
            [&whole, &cut].map(|results| results.find(metric, Stat::Mean).kind(Kind::Measured).rows()[0].value);
        assert_near(cut / whole, 1.0, 0.015);
    }
    assert!(cut.to_string().contains("left out") && !whole.to_string().contains("left out"));
}

#[test]
fn the_true_model_passes_and_one_with_a_server_more_fails() {
    let visits = made_up::steady(1, 10, 0.8, 3_000);
    let true_model = judge(&visits, steady_model(10, 2.0), 1);
    assert!(true_model.passes_check(), "{true_model}");
    let wrong = judge(&visits, steady_model(11, 2.0), 1);
    assert!(!wrong.passes_check());
    assert_eq!(
        wrong.find(Metric::Servers, Stat::Mean).kind(Kind::Estimate).row().unwrap().verdict,
        Some(Verdict::Differs)
    );

    let visits = made_up::call_centre(1, 7, 6.0);
    let true_model = judge(&visits, call_centre_model(STAFF, 6.0), 1);
    assert!(true_model.passes_check(), "{true_model}");
    assert!(!judge(&visits, call_centre_model([1, 5, 2], 6.0), 1).passes_check());
    assert!(!judge(&visits, call_centre_model(STAFF, 12.0), 1).passes_check());
}

#[test]
fn a_log_of_whole_stays_judges_a_model_by_them() {
    let visits = made_up::steady(1, 2, 0.7, 3_000);
    let log = file_of("arrival,departure", &visits, |visit| format!("{:.3},{:.3}", visit.arrival, visit.end));
    let against = |servers| {
        Measure::new().against(steady_model(servers, 0.35)).of_text(&log, &Options::new().replicas(199)).unwrap()
    };
    assert!(against(2).passes_check() && !against(3).passes_check());
    assert_eq!(against(2).find(Metric::W, Stat::Mean).value(), None);
}

#[test]
fn threads_change_no_digit() {
    let log = with_stamps(&made_up::steady(1, 2, 0.7, 300));
    let with = |threads| {
        Measure::new().against(steady_model(2, 0.35)).of_text(&log, &Options::new().threads(threads)).unwrap()
    };
    assert_eq!(with(1), with(3));
}

#[test]
fn what_cannot_be_measured_is_refused_with_the_cause() {
    let log = with_stamps(&made_up::steady(1, 2, 0.7, 50));
    let options = Options::new();
    let without_unit = scenario("[[class]]\narrival = 2\nservice = 1");
    assert_refusal(Measure::new().against(without_unit).of_text(&log, &options), &["unit = \"minutes\"", "--unit"]);
    assert_refusal(
        Measure::new().reading(Fit::new().unit("hours")).against(steady_model(2, 0.35)).of_text(&log, &options),
        &["in minutes"],
    );
    assert_refusal(Measure::new().against(steady_model(2, 0.35)).of_text(&log, &Options::new().replicas(50)), &["199"]);
    assert_refusal(Measure::new().of_text(&log, &Options::new().seed(2)), &["--against"]);
    assert_refusal(Measure::new().of_text("hour,calls\n0,20\n1,51\n2,20\n", &options), &["counts", "qlaws fit"]);
    assert_refusal(Measure::new().of_text("arrival\n1.5\n2\n7\n", &options), &["no departures"]);
}

#[cfg(feature = "cli")]
#[test]
fn the_command_exits_with_1_if_the_model_differs() {
    let folder = crate::command::folder::Folder::with("");
    folder.write("log.csv", with_stamps(&made_up::steady(1, 2, 0.7, 2_000)));
    folder.write("fitted.toml", folder.output("fit log.csv --unit minutes --plots charts"));
    assert!(folder.read("charts/tail-of-the-service-time.svg").contains("fitted"));
    // Three charts, each for a wide and for a narrow screen.
    assert_eq!(folder.output("fit log.csv --format html").matches("<svg").count(), 3 * 2);

    let status = |flags: &str| {
        folder
            .command(&format!("measure log.csv --against fitted.toml --replicas 199 {flags}"))
            .output()
            .unwrap()
            .status
            .code()
    };
    assert_eq!(["--check", "--check --set servers=3", "--set servers=3"].map(status), [Some(0), Some(1), Some(0)]);
    let level = folder.output("measure log.csv --unit minutes --cdf-at 20s --metric service_level --at 20s");
    assert!(level.contains("service_level(20 s)") && !level.contains("service_level(0)"), "{level}");
}
