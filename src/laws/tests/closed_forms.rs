//! The exact solvers against closed forms, where the numerics are hardest.

use std::collections::BTreeMap;

use super::{Exact, exact_values, preemptive_priority};
use crate::control::Control;
use crate::laws::solution::Grids;
use crate::laws::testing::{class, erlang, exponential, stated_error};
use crate::model::{Key, Statistic, Subject};
use crate::table::{Kind, Metric};
use crate::testing::model;

/// Every solver that gives a row must be within a relative 1e-6.
#[track_caller]
fn assert_exact(values: &BTreeMap<Key, Vec<Exact>>, metric: Metric, statistic: Statistic, right: f64) {
    let found = values.get(&(Subject::of(metric), statistic));
    let holds = found.is_some_and(|found| found.iter().all(|exact| (exact.value / right - 1.0).abs() <= 1e-6));
    assert!(holds, "{metric} {statistic:?} is {right}, not {found:?}");
}

/// A change of the unit of time changes all roundings, and so shows how many digits they have taken.
#[test]
fn at_very_light_load_a_moment_keeps_six_digits_or_states_its_error() {
    const OTHER_UNIT: f64 = 3.7;
    let rows = |station: &str, gap: f64, unit: f64| {
        let mut system = class(&erlang(3, gap * unit), &format!("{unit}"));
        if station.contains("priority") {
            system += &class(&erlang(2, gap * unit), &erlang(2, unit));
        }
        let station = station.replace("UNIT", &unit.to_string());
        let model = model(&format!("[observe]\nmetrics = ['W']\nmoments = 3\n{system}{station}"));
        let answers = crate::laws::solve(&model, &Grids::new(), &Control::default()).answers;
        let rows = answers.into_iter().flat_map(|answer| answer.rows);
        rows.filter(|(_, row)| row.kind == Kind::Exact).collect::<BTreeMap<_, _>>()
    };
    let stations = [
        String::new(),
        preemptive_priority("none"),
        preemptive_priority("resume"),
        preemptive_priority("repeat-different"),
        "[station]\nvacation = UNIT\nvisit = 'gated'".into(),
    ];
    for station in &stations {
        for gap in [40.0, 200.0, 2000.0] {
            let others = rows(station, gap, OTHER_UNIT);
            let own = rows(station, gap, 1.0);
            assert!(own.len() >= 3, "{station}");
            for (key @ (_, statistic), row) in own {
                let Some(other) = others.get(&key) else { continue };
                let moved = (other.value / OTHER_UNIT.powi(statistic.order() as i32) - row.value).abs();
                let allowed = stated_error(&row).unwrap_or(1e-6 * row.value);
                // Both values may be off.
                assert!(moved <= 2.0 * allowed, "{station}, gap {gap}, {key:?}: {row:?} moves by {moved}");
            }
        }
    }
}

const HIGH_LOAD: f64 = 0.98;
const UNITS: [f64; 3] = [1e-6, 1.0, 1e6];

/// A law of mean 1 that is very regular or very variable, with its parts as a mixture of Erlang laws.
struct HardLaw {
    keys: &'static str,
    parts: Vec<ErlangPart>,
}

struct ErlangPart {
    probability: f64,
    stages: i32,
    stage_rate: f64,
}

impl HardLaw {
    fn all() -> [Self; 2] {
        let erlang = ErlangPart { probability: 1.0, stages: 16, stage_rate: 16.0 };
        let balanced = |probability| ErlangPart { probability, stages: 1, stage_rate: 2.0 * probability };
        let likelier = 0.5 * (1.0 + (19.0f64 / 21.0).sqrt());
        [
            Self { keys: "dist = 'erlang', k = 16", parts: vec![erlang] },
            Self {
                keys: "dist = 'hyperexponential', scv = 20",
                parts: vec![balanced(likelier), balanced(1.0 - likelier)],
            },
        ]
    }

    fn with_mean(&self, mean: f64) -> String {
        format!("{{ {}, mean = {mean:e} }}", self.keys)
    }

    fn moment(&self, order: i32) -> f64 {
        let of_part = |part: &ErlangPart| -> f64 {
            (part.stages..part.stages + order).map(|factor| f64::from(factor) / part.stage_rate).product()
        };
        self.parts.iter().map(|part| part.probability * of_part(part)).sum()
    }

    fn transform(&self, s: f64) -> f64 {
        let of_part = |part: &ErlangPart| (part.stage_rate / (part.stage_rate + s)).powi(part.stages);
        self.parts.iter().map(|part| part.probability * of_part(part)).sum()
    }
}

#[test]
fn hard_service_laws_match_pollaczek_and_khinchine() {
    const LOAD: f64 = HIGH_LOAD;
    for service in HardLaw::all() {
        let wait = LOAD * service.moment(2) / (2.0 * (1.0 - LOAD));
        let variance = wait * wait + LOAD * service.moment(3) / (3.0 * (1.0 - LOAD));
        for unit in UNITS {
            let system = class(&exponential(unit / LOAD), &service.with_mean(unit));
            let values = exact_values(&format!("[observe]\nmetrics = ['W', 'L', 'Q']\npmf_to = 0\n{system}"));

            assert_exact(&values, Metric::W, Statistic::Mean, wait * unit);
            assert_exact(&values, Metric::W, Statistic::Variance, variance * unit * unit);
            assert_exact(&values, Metric::Q, Statistic::Variance, LOAD * wait + LOAD * LOAD * variance);
            assert_exact(&values, Metric::L, Statistic::Pmf(0), 1.0 - LOAD);
        }
    }
}

#[test]
fn hard_arrival_laws_match_the_geometric_solution() {
    const LOAD: f64 = HIGH_LOAD;
    for gap in HardLaw::all() {
        // The chance of waiting in GI/M/1 is the least root of σ = α(1 − σ).
        let mut root = 0.0;
        for _ in 0..100_000 {
            root = gap.transform((1.0 - root) / LOAD);
        }
        for unit in UNITS {
            let system = class(&gap.with_mean(unit / LOAD), &exponential(unit));
            let observe = format!("metrics = ['W', 'L']\npmf_to = 2\ncdf_at = [{:e}]\nquantiles = [0.99]", 50.0 * unit);
            let values = exact_values(&format!("[observe]\n{observe}\n{system}"));

            assert_exact(&values, Metric::W, Statistic::Mean, unit * root / (1.0 - root));
            assert_exact(&values, Metric::W, Statistic::Cdf(0), 1.0 - root * (-50.0 * (1.0 - root)).exp());
            assert_exact(&values, Metric::W, Statistic::Quantile(0), unit * (root / 0.01).ln() / (1.0 - root));
            assert_exact(&values, Metric::L, Statistic::Pmf(2), LOAD * (1.0 - root) * root);
        }
    }
}
