//! Logs of known systems give them back. Each bound is four standard errors or more, so that all of them together fail by
//! chance less than once in 500.

use qlaws::Fit;
use serde_json::json;

use super::made_up::{
    self, Chance, MEAN_SERVICE, RATES, STAFF, Visit, assert_warns, assert_within, file_of, in_minutes, serve, table_of,
    with_stamps,
};

fn of_arrivals(times: &[f64]) -> serde_json::Value {
    let log = file_of("arrival", times, |time| format!("{time:.6}"));
    table_of(&Fit::new().mean_service(0.01).of_text(&log).unwrap())["class"][0].clone()
}

/// Some 20,000 calls, of which 4,000 give up.
#[test]
fn a_call_centre_comes_back_with_its_shifts_and_its_patience() {
    const PATIENCE: f64 = 6.0;
    let fitted = in_minutes().of_text(&with_stamps(&made_up::call_centre(1, 30, PATIENCE))).unwrap();
    let table = table_of(&fitted);
    assert_eq!(table["station"]["servers"], json!({ "period": 1440, "times": [0, 480, 960], "values": STAFF }));

    let class = &table["class"][0];
    assert_eq!(class["arrival"]["dist"], "exponential");
    for (third, rate) in RATES.into_iter().enumerate() {
        assert_within(&class["arrival"]["rate"]["values"][8 * third + 3], rate, 0.22);
    }
    assert_within(&class["service"]["mean"], MEAN_SERVICE, 0.035);
    // Those who give up have waited a third of this on average.
    assert_eq!(class["patience"]["dist"], "exponential");
    assert_within(&class["patience"]["mean"], PATIENCE, 0.07);
    assert_eq!(fitted.warnings(), [""; 0]);
}

#[test]
fn patience_is_found_from_the_outcomes_alone() {
    let row = |visit: &Visit| match visit.start {
        Some(start) => format!("{:.4},{start:.4},{:.4},served", visit.arrival, visit.end),
        None => format!("{:.4},,,abandoned", visit.arrival),
    };
    let mut chance = Chance::new(1);
    let arrivals = chance.poisson_times(1.0, 20_000);
    let visits = serve(&arrivals, |_| 4, || (chance.exponential(4.0), chance.exponential(10.0)));
    let fitted = Fit::new().servers(4).of_text(&file_of("arrival,start,end,outcome", &visits, row)).unwrap();
    assert_within(&table_of(&fitted)["class"][0]["patience"]["mean"], 10.0, 0.1);
}

#[test]
fn a_full_room_gives_the_capacity() {
    let mut chance = Chance::new(1);
    let arrivals = chance.poisson_times(1.0, 3_000);
    let visits = serve(&arrivals, |_| 4, || (chance.exponential(4.0), 0.0));
    let station = &table_of(&in_minutes().of_text(&with_stamps(&visits)).unwrap())["station"];
    assert_eq!(*station, json!({ "servers": 4, "capacity": 4 }));
}

/// There are about 700 bursts.
#[test]
fn bursts_come_back_as_their_phases() {
    let arrival = &of_arrivals(&Chance::new(1).bursty_times([(0.5, 40.0), (4.0, 5.0)], 28_000))["arrival"];
    assert_eq!(arrival["dist"], "mmpp");
    for (phase, (rate, stay)) in [(0.5, 40.0), (4.0, 5.0)].into_iter().enumerate() {
        assert_within(&arrival["rates"][phase], rate, 0.05);
        assert_within(&arrival["generator"][phase][1 - phase], 1.0 / stay, 0.2);
    }
}

#[test]
fn batches_come_back_and_rounding_makes_none() {
    let mut chance = Chance::new(1);
    let instants = chance.poisson_times(0.5, 5_000);
    let geometric = |time: &f64| vec![*time; 1 + chance.exponential(1.0 / 1.5f64.ln()) as usize];
    let class = of_arrivals(&Vec::from_iter(instants.iter().flat_map(geometric)));
    assert_eq!(class["batch"]["dist"], "geometric");
    assert_within(&class["batch"]["mean"], 3.0, 0.05);
    assert_within(&class["arrival"]["rate"], 0.5, 0.06);

    let rounded = of_arrivals(&Vec::from_iter(instants.iter().map(|time| time.floor())));
    assert!(rounded["batch"].is_null() && rounded["arrival"]["dist"] == "exponential", "{rounded}");
}

#[test]
fn durations_that_no_law_fits_are_taken_as_they_are() {
    let mut chance = Chance::new(1);
    let log = file_of("duration", 0..20_000, |n| {
        format!("{:.4}", [1.0, 4.0, 16.0, 64.0, 256.0][n % 5] * (1.0 + 0.3 * chance.uniform()))
    });
    let service = &table_of(&Fit::new().of_text(&log).unwrap())["class"][0]["service"];
    assert_eq!(service["dist"], "discrete");
    let list = |key: &str| Vec::from_iter(service[key].as_array().unwrap().iter().map(|value| value.as_f64().unwrap()));
    let mean: f64 =
        list("values").iter().zip(list("probabilities")).map(|(value, probability)| value * probability).sum();
    let logged: f64 = log.lines().skip(1).map(|line| line.parse::<f64>().unwrap()).sum();
    assert_within(&json!(mean), logged / 20_000.0, 1e-3);
}

/// Long jobs come in runs, which no independent draws can give.
#[test]
fn a_model_whose_tail_is_far_from_the_replay_says_so() {
    let mut chance = Chance::new(1);
    let arrivals = chance.poisson_times(1.0, 10_000);
    let log = |mean: fn(usize) -> f64| {
        let mut chance = Chance::new(2);
        file_of("arrival,duration", arrivals.iter().enumerate(), |(n, time)| {
            format!("{time:.4},{:.4}", chance.exponential(mean(n)))
        })
    };
    let warnings = |log: String| Fit::new().servers(1).of_text(&log).unwrap().warnings().to_vec();
    assert_warns(&warnings(log(|n| if n % 1000 < 100 { 3.0 } else { 0.2 })), "not within a factor of two");
    assert_eq!(warnings(log(|_| 0.5)), [""; 0]);
}
