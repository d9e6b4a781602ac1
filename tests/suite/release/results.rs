//! Reading results: the words of the columns, rows, look-ups and formats.

use std::fmt::{Debug, Display};

use qlaws::{At, ErrorKind, Format, Kind, Metric, Options, Results, Row, Stat, Verdict};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use super::inputs::MM1;
use crate::support::{assert_near, in_project, scenario};

/// The variants are given in their order.
fn assert_names<T>(name_of: fn(T) -> &'static str, variants: &[T], names: &str)
where
    T: Copy + Ord + Debug + Display + Serialize + DeserializeOwned,
{
    let names: Vec<&str> = names.split(' ').collect();
    assert_eq!(variants.len(), names.len());
    assert!(variants.is_sorted());
    for (&variant, name) in variants.iter().zip(names) {
        assert_eq!(name_of(variant), name);
        assert_eq!(variant.to_string(), name);
        assert_eq!(json!(variant), name);
        assert_eq!(serde_json::from_value::<T>(json!(name)).unwrap(), variant);
    }
}

fn saved(name: &str) -> Results {
    let text = std::fs::read_to_string(in_project("tests/formats/1").join(name)).unwrap();
    Results::from_json(&text).unwrap()
}

#[test]
fn metrics_keep_their_names() {
    use Metric::*;
    let metrics = [W, S, L, Q, LArrival, LDeparture, Idle, Workload, BusyPeriod, Cycle, Intervisit, Cost, Ke, R];
    let names = "W S L Q L_arrival L_departure idle workload busy_period cycle intervisit cost Ke R";
    assert_names(Metric::name, &metrics, names);
}

#[test]
fn statistics_kinds_and_verdicts_keep_their_names() {
    use Stat::*;
    let stats = [Mean, Variance, Moment, Pmf, Cdf, Quantile, JointPmf, Distance];
    assert_names(Stat::name, &stats, "mean variance moment pmf cdf quantile joint_pmf distance");

    let kinds = [Kind::Estimate, Kind::Exact, Kind::Approximation, Kind::Law, Kind::Printed];
    assert_names(Kind::name, &kinds, "estimate exact approximation law printed");
    assert_names(Verdict::name, &[Verdict::Agrees, Verdict::Differs], "agrees differs");
}

#[test]
fn an_argument_is_a_count_a_point_or_counts() {
    let arguments = [
        (At::Count(2), Some(2.0), "2", json!(2)),
        (At::Point(0.5), Some(0.5), "0.5", json!(0.5)),
        (At::Counts("1,0".into()), None, "1,0", json!("1,0")),
    ];
    for (at, number, text, saved) in arguments {
        assert_eq!(at.number(), number);
        assert_eq!(at.to_string(), text);
        assert_eq!(json!(at), saved);
        assert_eq!(serde_json::from_value::<At>(saved).unwrap(), at);
    }
}

#[test]
fn a_run_fills_the_fields_of_its_rows() {
    let results = scenario(MM1).run(&Options::new()).unwrap();
    let lookup = results.find(Metric::S, Stat::Cdf).at(2.0);

    let simulated = lookup.clone().row().unwrap();
    assert_eq!(simulated.metric, Metric::S);
    assert_eq!(simulated.stat, Stat::Cdf);
    assert_eq!(simulated.at, Some(At::Point(2.0)));
    assert_eq!(simulated.class, "all");
    assert_eq!(simulated.kind, Kind::Estimate);
    assert_eq!(simulated.method, "simulation");
    assert!(simulated.half_width.unwrap() > 0.0);
    assert!(simulated.station.is_none() && simulated.t.is_none() && simulated.verdict.is_none());
    assert!(simulated.table.is_none() && simulated.case.is_none() && simulated.parameters.is_none());

    let exact = lookup.kind(Kind::Exact).row().unwrap();
    assert_near(exact.value, 1.0 - (-1f64).exp(), 1e-6);
    assert_near(exact.efficiency.unwrap(), exact.value / simulated.value, 1e-12);
    assert!(exact.verdict.is_some() && exact.half_width.is_none() && exact.note.is_none());
}

#[test]
fn a_look_up_narrows_by_each_column() {
    let exact_mean = |results: &Results, narrow: fn(qlaws::Lookup) -> qlaws::Lookup| {
        narrow(results.find(Metric::S, Stat::Mean).kind(Kind::Exact)).value().unwrap()
    };
    assert_near(exact_mean(&saved("series.json"), |all| all.station("cut")), 2.0, 1e-6);
    assert_near(exact_mean(&saved("series.json"), |all| all), 8.0 / 3.0, 1e-6);

    let by_class = saved("priority.json");
    assert_eq!(by_class.find(Metric::S, Stat::Mean).class("urgent").row().unwrap().class, "urgent");
    assert!(by_class.find(Metric::S, Stat::Mean).class("nobody").rows().is_empty());

    let over_time = saved("over-time.json");
    assert_eq!(over_time.find(Metric::L, Stat::Mean).time(4.0).row().unwrap().t, Some(4.0));
    assert_eq!(over_time.find(Metric::L, Stat::Mean).value(), None);

    let solved = scenario(MM1).solve(&Options::new()).unwrap();
    assert_near(solved.find(Metric::W, Stat::Mean).method("kingman").value().unwrap(), 2.5, 1e-9);
    assert_eq!(solved.find(Metric::W, Stat::Mean).kind(Kind::Approximation).row(), None);
}

#[test]
fn the_rows_of_a_sweep_carry_their_point() {
    let results = scenario(&format!("{MM1}discipline = ['fifo']")).sweep(&Options::new()).unwrap();
    let row = results.find(Metric::W, Stat::Mean).parameter("rho", 0.25).kind(Kind::Exact).row().unwrap();
    assert_near(row.value, 1.0 / 3.0, 1e-9);

    let point = row.parameters.as_ref().unwrap();
    assert_eq!(point.names().collect::<Vec<_>>(), ["rho", "discipline"]);
    assert_eq!(point.number("rho"), Some(0.25));
    assert_eq!(point.number("discipline"), None);
    assert_eq!(point.text("discipline").as_deref(), Some("fifo"));
    assert_eq!(point.text("absent"), None);
    assert_eq!(point.to_string(), "rho = 0.25, discipline = fifo");
    assert_eq!(json!(point), json!({ "rho": 0.25, "discipline": "fifo" }));
}

#[test]
fn results_say_what_was_used_and_what_is_missing() {
    let results = scenario(MM1).solve(&Options::new()).unwrap();
    let law = |method| results.laws().iter().find(|law| law.method == method).unwrap();
    assert!(law("kingman").declined.is_none());
    assert!(law("kingman").system.contains("GI/G/1") && law("kingman").source.contains("1962"));
    assert!(law("polling").declined.is_some());

    assert_eq!(saved("result.json").left_out().len(), 1);
    assert!(saved("grid.json").warnings().iter().any(|warning| warning.contains("rho = 1.2")));
    assert!(saved("result.json").passes_check());
    assert!(!Results::from_json(r#"{ "format": 1, "failures": 1, "rows": [] }"#).unwrap().passes_check());
    assert!(Results::default().rows().is_empty());
}

#[test]
fn results_and_rows_survive_serde() {
    let results = scenario(MM1).sweep(&Options::new()).unwrap();
    assert!(Results::from_json(&results.render(Format::Json)).unwrap() == results);
    assert!(serde_json::from_value::<Results>(json!(results)).unwrap() == results);
    assert!(serde_json::from_value::<Vec<Row>>(json!(results.rows())).unwrap() == results.rows());
    assert_eq!(Results::from_json("{}").unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn each_format_is_named_and_rendered() {
    let results = scenario(MM1).solve(&Options::new()).unwrap();
    let formats = [
        (Format::Table, "table", "mean W"),
        (Format::Json, "json", "\"rows\""),
        (Format::Csv, "csv", "metric,class,"),
        (Format::Markdown, "markdown", "| mean W"),
        (Format::Latex, "latex", "\\begin{document}"),
        (Format::Html, "html", "</html>"),
    ];
    for (format, name, mark) in formats {
        assert_eq!(name.parse(), Ok(format));
        assert!(results.render(format).contains(mark), "{name}");
    }
    assert_eq!("no-such-format".parse::<Format>().unwrap_err().kind(), ErrorKind::Input);
    assert_eq!(results.to_string(), results.render(Format::Table));
}
