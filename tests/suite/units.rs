//! Scenarios that name their unit of time.

use qlaws::{Metric, Options, Stat};

use crate::support::{assert_refusal, scenario};

fn system(top: &str, rate: &str, mean: &str, rest: &str) -> qlaws::Scenario {
    scenario(&format!(
        "{top}\n[[class]]\narrival = {{ dist = 'exponential', rate = {rate} }}\nservice = {{ dist = 'exponential', mean = {mean} }}\n{rest}"
    ))
}

#[test]
fn values_with_units_give_the_rows_of_bare_ones() {
    let bare = system("", "0.5", "1.5", "[observe]\ncdf_at = [0.25]\n[run]\ntimes = [30, 90, 1380]")
        .solve(&Options::new())
        .unwrap();
    let asked =
        "[observe]\ncdf_at = ['15s']\n[run]\ntimes = ['08:30', '1h30m', '07:00']\n[parameters]\nhandle = '45 s'";
    for (rate, mean) in [("'30/h'", "'90s'"), ("'1/2min'", "'1min 30s'"), ("'0.75 / (2 * handle)'", "'2 * handle'")] {
        let results = system("unit = 'minutes'\nclock = '08:00'", rate, mean, asked).solve(&Options::new()).unwrap();
        assert_eq!(results.rows(), bare.rows(), "{rate}, {mean}");
    }
}

#[test]
fn reports_show_units_and_clock_times() {
    let asked = "[observe]\ncdf_at = ['20s']\n[run]\ntimes = ['Mon 09:15', 'Tue 07:00']";
    let report = system("unit = 'minutes'\nclock = 'Mon 08:00'", "0.5", "1.5", asked)
        .solve(&Options::new())
        .unwrap()
        .to_string();
    for words in ["Times are in minutes", "mean W (min)", "P(W ≤ 20 s)", "75 (Mon 09:15)", "1380 (Tue 07:00)"] {
        assert!(report.contains(words), "`{words}` is not in: {report}");
    }
}

#[test]
fn targets_sweeps_and_settings_may_carry_units() {
    let centre = system(
        "unit = 'minutes'",
        "'600/h'",
        "'handle'",
        "[parameters]\nhandle = '3min'\n[sweep]\nhandle = ['3s', '4.5s']",
    );
    let staff = |target: &str| centre.staff(&[target], None, &Options::new()).unwrap().staffing().unwrap().clone();
    assert_eq!(
        staff("service_level(15s) >= 0.8").shifts[0].servers,
        staff("service_level(0.25) >= 0.8").shifts[0].servers
    );
    assert_eq!(staff("W <= 6s").shifts[0].servers, staff("W <= 0.1").shifts[0].servers);

    let idle =
        |results: &qlaws::Results| results.find(Metric::Idle, Stat::Mean).kind(qlaws::Kind::Exact).rows()[0].value;
    let swept = centre.sweep(&Options::new().customers(500)).unwrap();
    assert!(swept.find(Metric::W, Stat::Mean).parameter("handle", 0.05).value().is_some());
    assert_eq!(idle(&centre.solve(&Options::new().set("handle", "3s")).unwrap()), idle(&swept));
}

#[test]
fn a_unit_that_cannot_be_meant_is_refused() {
    let solve = |top: &str, rate: &str, mean: &str, rest: &str| system(top, rate, mean, rest).solve(&Options::new());
    assert_refusal(solve("", "0.1", "'20s'", ""), &["`20s`", "unit = \"minutes\""]);
    assert_refusal(solve("unit = 'minutes'", "'20s'", "1", ""), &["`rate` is a rate", "30/h"]);
    assert_refusal(solve("unit = 'minutes'", "0.1", "'3/h'", ""), &["`mean` is a time"]);
    assert_refusal(solve("unit = 'minutes'", "0.1", "1", "[station]\nservers = '2min'"), &["plain number"]);
    assert_refusal(solve("unit = 'minutes'\nclock = '08:00'", "0.1", "'4:30'", ""), &["cannot be a time of day"]);
    assert_refusal(solve("unit = 'minutes'", "0.1", "1", "[run]\ntimes = ['09:00']"), &["clock = "]);
    assert_refusal(solve("unit = 'minuets'", "0.1", "1", ""), &["`minutes`"]);
    assert_refusal(system("", "0.1", "1", "").staff(&["W <= 6s"], None, &Options::new()), &["unit = \"minutes\""]);
}
