//! The replay of a log, and through it the orders of service, whose paths are then known to the last customer.

use std::fs;

use proptest::prelude::*;
use proptest::sample::select;
use qlaws::{Class, Distribution, Error, Kind, Metric, Options, Results, Scenario, Stat};
use tempfile::TempDir;

use crate::support::{assert_near, assert_refusal, property_runner};

const REPLAYED: &str = "[[class]]
arrival = { trace = 'log.csv', column = 'arrival' }
service = { trace = 'log.csv', column = 'duration' }
";

fn simulate(text: &str, log: &str) -> Result<Results, Error> {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("log.csv"), log).unwrap();
    fs::write(folder.path().join("replay.toml"), text).unwrap();
    Scenario::from_path(folder.path().join("replay.toml"))?.simulate(&Options::new())
}

/// At each time.
fn means(results: &Results, metric: Metric) -> Vec<f64> {
    results.find(metric, Stat::Mean).rows().iter().map(|row| row.value).collect()
}

/// The sojourns of three who come at 0, 1 and 2, and need 5, 3 and 1.
fn sojourns_of_three(station: &str) -> Vec<f64> {
    let text = format!("{REPLAYED}[station]\n{station}\n[run]\ntimes = [0, 1, 2]");
    means(&simulate(&text, "arrival,duration\n0,5\n1,3\n2,1\n").unwrap(), Metric::S)
}

#[test]
fn each_order_serves_three_customers_in_its_own_way() {
    assert_eq!(sojourns_of_three(""), [5.0, 7.0, 7.0]);
    assert_eq!(sojourns_of_three("discipline = 'sjf'"), [5.0, 8.0, 4.0]);
    assert_eq!(sojourns_of_three("discipline = 'srpt'"), [9.0, 4.0, 1.0]);
    assert_eq!(sojourns_of_three("servers = 2\ndispatch = 'round-robin'"), [5.0, 3.0, 4.0]);
    assert_eq!(sojourns_of_three("servers = 2\ndispatch = 'least-work'"), [5.0, 3.0, 3.0]);
}

/// The third finds one customer in each queue, and waits for 3 or for 2. Some 10⁵ paths put 0.02 at twelve standard errors.
#[test]
fn a_tie_between_queues_is_broken_by_lot() {
    assert_near(sojourns_of_three("servers = 2\ndispatch = 'shortest-queue'")[2], 3.5, 0.02);
}

#[derive(Debug, Clone, Copy)]
struct Job {
    arrival: f64,
    left: f64,
    has_started: bool,
}

type Rank = fn(&Job) -> f64;

/// The sum of the sojourns, by looking at everybody at every event. The servers go to those of least `rank`.
fn total_sojourn(mut coming: &[Job], servers: usize, rank: Rank) -> f64 {
    let mut present: Vec<Job> = Vec::new();
    let mut now = 0.0;
    let mut total = 0.0;
    while !coming.is_empty() || !present.is_empty() {
        present.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        let until_arrival = coming.first().map_or(f64::INFINITY, |job| job.arrival - now);
        let step = present.iter().take(servers).map(|job| job.left).fold(until_arrival, f64::min);
        now += step;
        total += step * present.len() as f64;
        for job in present.iter_mut().take(servers) {
            job.left -= step;
            job.has_started = true;
        }
        present.retain(|job| job.left > 0.0);
        if step == until_arrival {
            present.push(coming[0]);
            coming = &coming[1..];
        }
    }
    total
}

fn in_order(job: &Job) -> f64 {
    job.arrival
}

fn shortest_job(job: &Job) -> f64 {
    if job.has_started { -1.0 } else { job.left }
}

fn shortest_remaining(job: &Job) -> f64 {
    job.left
}

#[test]
fn the_orders_give_the_sojourns_of_a_plain_simulation() {
    let orders = [("fifo", in_order as Rank), ("sjf", shortest_job), ("srpt", shortest_remaining)];
    let rows = prop::collection::vec((0.01..1.0, 0.01..4.0), 1..40);
    let cases = (rows, 1..5usize, select(orders.to_vec()), select(&["none", "round-robin", "least-work"][..]));
    let checked = property_runner(150).run(&cases, |(rows, servers, (order, rank), dispatch)| {
        // Only in order of arrival is `least-work` the same as one queue.
        let dispatch = if dispatch == "least-work" && order != "fifo" { "none" } else { dispatch };
        let mut jobs = Vec::new();
        let mut log = String::from("arrival,duration\n");
        let mut arrival = 0.0;
        for (gap, left) in rows {
            arrival += gap;
            jobs.push(Job { arrival, left, has_started: false });
            log += &format!("{arrival},{left}\n");
        }
        let of_server =
            |server| total_sojourn(&Vec::from_iter(jobs.iter().skip(server).step_by(servers).copied()), 1, rank);
        let total = if dispatch == "round-robin" {
            (0..servers).map(of_server).sum()
        } else {
            total_sojourn(&jobs, servers, rank)
        };

        let station = format!("servers = {servers}\ndiscipline = '{order}'\ndispatch = '{dispatch}'");
        let results =
            simulate(&format!("{REPLAYED}[station]\n{station}\n[run]\ntimes = [40]\nreplicas = 2"), &log).unwrap();
        let found = means(&results, Metric::S)[0];
        prop_assert!((found - total / jobs.len() as f64).abs() < 1e-6, "{found} for {station}");
        Ok(())
    });
    checked.unwrap();
}

#[test]
fn a_duration_stays_with_its_row_when_rows_are_sorted_or_set_aside() {
    let text = format!("{REPLAYED}[run]\ntimes = [0, 1, 2]");
    let results = simulate(&text, "arrival;duration\n2;1\n1,5;\n0;5\n;7\n1;3\n").unwrap();
    assert_eq!(means(&results, Metric::S), [5.0, 7.0, 7.0]);
    let warnings = results.warnings().join("\n");
    assert!(
        warnings.contains("were sorted") && warnings.contains("line 3") && warnings.contains("line 5"),
        "{warnings}"
    );
}

#[test]
fn dates_count_from_the_origin_in_the_unit_that_is_named() {
    let log = "Arrival,Duration (s)\n2026-03-02 08:00:00,300\n2026-03-02 08:01:00,180\n2026-03-02 08:02:00,60\n";
    let with = |keys: &str, times: &str| {
        let class = REPLAYED.replace("'arrival'", &format!("'arrival', {keys}"));
        simulate(&format!("{class}[run]\ntimes = {times}"), log).unwrap()
    };
    assert_eq!(means(&with("unit = 'minutes', origin = 'first'", "[0, 1, 2]"), Metric::S), [5.0, 7.0, 7.0]);
    let from_midnight = with("unit = 'minutes', origin = 'midnight'", "[479, 482, 488]");
    assert_eq!(means(&from_midnight, Metric::L), [0.0, 3.0, 1.0]);
    let unsaid = with("scale = 1", "[120]").warnings().join("\n");
    assert!(unsaid.contains("time 0 is the first arrival") && unsaid.contains("taken as seconds"), "{unsaid}");
}

#[test]
fn a_header_names_a_unit_unless_it_is_one_letter() {
    let first_sojourn = |header: &str, cell: &str| {
        let class = REPLAYED
            .replace("'arrival'", "1, unit = 'minutes'")
            .replace("'log.csv', column = 'duration'", "'./log.csv', column = 2");
        let results =
            simulate(&format!("{class}[run]\ntimes = [0]"), &format!("t,{header}\n0,{cell}\n9,{cell}\n")).unwrap();
        (means(&results, Metric::S)[0], results.warnings().concat())
    };
    let cells = [
        ("d", "3"),
        ("s", "3"),
        ("latency_us", "1.8e8"),
        ("time (µs)", "1.8e8"),
        ("durationMs", "180000"),
        ("t_ns", "1.8e11"),
    ];
    for (header, cell) in cells {
        let (sojourn, _) = first_sojourn(header, cell);
        assert_near(sojourn, 3.0, 1e-9);
    }
    let (sojourn, warnings) = first_sojourn("length", "0:45");
    assert!(sojourn == 0.75 && warnings.contains("read as m:ss"), "{sojourn}: {warnings}");
}

#[test]
fn the_interval_of_a_replayed_quantile_holds_the_true_one() {
    let durations: Vec<f64> = (0..400).map(|row| 100.0 + 0.0371 * f64::from(row * row % 401)).collect();
    let rows: String = durations.iter().zip(0..).map(|(duration, row)| format!("{row},{duration}\n")).collect();
    let asked = "[station]\nservers = 'infinite'\n[run]\ntimes = [400]\n[observe]\nquantiles = [0.1, 0.25, 0.5, 0.9]";
    let results = simulate(&format!("{REPLAYED}{asked}"), &format!("arrival,duration\n{rows}")).unwrap();
    let mut rising = durations;
    rising.sort_by(f64::total_cmp);
    for (row, rank) in results.find(Metric::S, Stat::Quantile).rows().into_iter().zip([40, 100, 200, 360]) {
        assert_near(row.value, rising[rank - 1], row.half_width.unwrap());
    }
}

#[test]
fn the_builder_replays_a_log_as_a_file_does() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("log.csv");
    fs::write(&path, "came,needs\n0,5\n1,3\n2,1\n").unwrap();
    let class = |service| Class::replayed("calls", path.to_str().unwrap(), "came", service);
    let run = |class| Scenario::builder().add(class).times([0.0, 1.0, 2.0]).build()?.run(&Options::new());

    let whole = run(class(None).replay_service("needs")).unwrap();
    assert_eq!(whole.find(Metric::S, Stat::Mean).kind(Kind::Estimate).rows()[2].value, 7.0);
    let fixed = run(class(Some(Distribution::deterministic(2.0)))).unwrap();
    assert_eq!(fixed.find(Metric::S, Stat::Mean).kind(Kind::Estimate).rows()[2].value, 4.0);
}

#[test]
fn a_trace_that_cannot_be_replayed_is_refused_with_the_cause() {
    let log = "arrival,duration\n0,5\n1,3\n";
    let timed = |class: &str| format!("{class}\n[run]\ntimes = [1]");
    assert_refusal(simulate(REPLAYED, log), &["trace", "`times`"]);
    assert_refusal(simulate(&timed(&format!("{REPLAYED}batch = 2")), log), &["`batch`"]);
    assert_refusal(simulate(&timed(&format!("{REPLAYED}initial = 2")), log), &["`initial`"]);
    assert_refusal(simulate(&timed(&REPLAYED.replace("'duration'", "'length'")), log), &["length", "service.column"]);
    assert_refusal(simulate(&timed(REPLAYED), "arrival,duration\n-1,5\n1,3\n"), &["before time 0"]);
    let drawn = "[[class]]\narrival = 1\nservice = { trace = 'log.csv', column = 'duration' }";
    assert_refusal(simulate(&timed(drawn), log), &["stay with their rows", "empirical"]);
}
