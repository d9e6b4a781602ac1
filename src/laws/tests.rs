//! The exact solvers against each other, and against closed forms where the numerics are hardest.

use std::collections::{BTreeMap, BTreeSet};

use super::{Grids, solve_with};
use crate::control::Control;
use crate::model::{Key, Statistic, Subject};
use crate::table::{Kind, Metric};
use crate::testing::{Random, model};

const OBSERVE: &str = "[observe]\npmf_to = 3\ncdf_at = [0, 1.3]\nmoments = 3\n";

/// Every solver's exact value of each row.
fn exact_values(text: &str) -> BTreeMap<Key, Vec<(&'static str, f64)>> {
    let mut values: BTreeMap<Key, Vec<_>> = BTreeMap::new();
    for answer in solve_with(&model(text), &Grids::new(), &Control::default(), true).answers {
        for (key, value) in answer.rows.into_iter().filter(|row| row.1.kind == Kind::Exact) {
            values.entry(key).or_default().push((answer.method, value.value));
        }
    }
    values
}

/// Gives the solvers that were compared with another.
fn assert_solvers_agree(text: &str, tolerance: f64) -> BTreeSet<&'static str> {
    let mut compared = BTreeSet::new();
    for (key, values) in exact_values(text).into_iter().filter(|row| row.1.len() > 1) {
        let first = values[0].1;
        let agree = values.iter().all(|other| (other.1 - first).abs() <= tolerance * first.abs().max(1.0));
        assert!(agree, "{key:?}: {values:?}\n{text}");
        compared.extend(values.iter().map(|value| value.0));
    }
    compared
}

fn class(arrival: &str, service: &str) -> String {
    format!("[[class]]\narrival = {arrival}\nservice = {service}\n")
}

fn exponential(mean: f64) -> String {
    format!("{{ dist = 'exponential', mean = {mean:e} }}")
}

#[test]
fn steady_solvers_that_overlap_agree() {
    let (mut random, mut compared) = (Random::new(1), BTreeSet::new());
    for index in 0..42 {
        let gap = 1.0 / random.between(0.2, 0.9);
        let (renewal, poisson) = (random.phase_type(gap), exponential(gap));
        let two_classes =
            |random: &mut Random| [0, 1].map(|_| class(&exponential(2.0 * gap), &random.law(1.0))).concat();
        let system = match index % 7 {
            0 => class(&renewal, &random.phase_type(1.0)),
            1 => class(&renewal, &exponential(1.0)),
            2 => class(&renewal, &random.law(1.0)),
            3 => two_classes(&mut random),
            4 => two_classes(&mut random) + "[station]\ndiscipline = 'priority'",
            5 => class(&poisson, &random.law(1.0)) + "[station]\nvacation = " + &random.law(0.5),
            _ => {
                let preemption = random.pick(&["resume", "repeat-different"]);
                class(&random.phase_type(2.0 * gap), &exponential(1.0)).repeat(2)
                    + &format!("[station]\ndiscipline = 'priority'\npreemption = '{preemption}'")
            }
        };
        // Each may be off by 1e-6.
        compared.extend(assert_solvers_agree(&format!("{OBSERVE}{system}"), 2e-6));
    }
    for method in ["gi-ph-1", "ph-g-1", "lindley-grid", "multiclass-fifo", "priority", "vacation"] {
        assert!(compared.contains(method), "{method} is not among {compared:?}");
    }
}

#[test]
fn transient_solvers_that_overlap_agree() {
    let (mut random, mut compared) = (Random::new(2), BTreeSet::new());
    for _ in 0..4 {
        let rates = [0, 1].map(|_| random.between(0.2, 1.5));
        let arrival = format!("{{ dist = 'exponential', rate = {{ times = [0, 2], values = {rates:?} }} }}");
        let system = class(&arrival, &random.phase_type(1.0));
        let text = format!("{OBSERVE}{system}initial = {}\n[run]\ntimes = [1, 4]", random.below(3));
        // The lattice promises 2e-5, and the chain is far closer.
        compared.extend(assert_solvers_agree(&text, 2e-5));
    }
    assert!(compared.contains("phase-chain") && compared.contains("workload-lattice"), "{compared:?}");
}

/// Systems that are the same in law, though different solvers answer them.
#[test]
fn a_system_written_in_two_ways_has_one_answer() {
    let (poisson, erlang) = (exponential(2.5), "{ dist = 'erlang', k = 2, mean = 1 }");
    let priority = |preemption: &str| {
        class("{ dist = 'erlang', k = 2, mean = 3 }", &exponential(1.0)).repeat(2)
            + &format!("[station]\ndiscipline = 'priority'\npreemption = '{preemption}'")
    };
    let over_time = |station: &str| class(&exponential(1.25), &exponential(1.0)) + "[run]\ntimes = [3]\n" + station;
    let pairs = [
        (Metric::W, class(&poisson, erlang).repeat(2), class(&exponential(1.25), erlang)),
        (Metric::S, priority("resume"), priority("repeat-different")),
        (Metric::L, over_time(""), over_time("[station]\ndiscipline = 'lcfs'\npreemption = 'resume'")),
    ];
    for (metric, one, other) in pairs {
        let [one, other] = [one, other].map(|system| exact_values(&format!("{OBSERVE}{system}")));
        let mut shared = 0;
        for (key, values) in one.iter().filter(|(key, _)| key.0.metric == metric && other.contains_key(key)) {
            let (own, theirs) = (values[0].1, other[key][0].1);
            assert!((own - theirs).abs() <= 2e-6 * own.max(1.0), "{key:?}: {values:?}, {:?}", other[key]);
            shared += 1;
        }
        assert!(shared >= 2, "{metric}: {shared} rows in common");
    }
}

fn assert_exact(text: &str, rows: &[(Metric, Statistic, f64)]) {
    let values = exact_values(text);
    for &(metric, statistic, right) in rows {
        let found = values.get(&(Subject::of(metric), statistic));
        let holds = found.is_some_and(|found| found.iter().all(|value| (value.1 / right - 1.0).abs() <= 1e-6));
        assert!(holds, "{metric} {statistic:?} is {right}, not {found:?}\n{text}");
    }
}

/// Cobham's formula, for more classes than the solver of whole distributions takes.
#[test]
fn many_poisson_classes_keep_their_mean_waits() {
    const CLASSES: usize = 60;
    let share = 0.75 / CLASSES as f64;
    let classes = class(&exponential(1.0 / share), &exponential(1.0)).repeat(CLASSES);
    let values = exact_values(&(classes + "[station]\ndiscipline = 'priority'"));
    for rank in [0, 40, CLASSES - 1] {
        let right = 0.75 / ((1.0 - share * rank as f64) * (1.0 - share * (rank + 1) as f64));
        let found = values[&(Subject::of(Metric::W).for_class(Some(rank)), Statistic::Mean)][0].1;
        assert!((found / right - 1.0).abs() <= 1e-9, "class {rank}: {found}, not {right}");
    }
}

const LOAD: f64 = 0.98;
const UNITS: [f64; 3] = [1e-6, 1.0, 1e6];

/// A law of mean 1 as a mixture of Erlang laws: (probability, stages, rate of a stage).
type Mixture = Vec<(f64, i32, f64)>;

fn hard_laws() -> [(&'static str, Mixture); 2] {
    let first = 0.5 * (1.0 + (19.0f64 / 21.0).sqrt());
    [
        ("dist = 'erlang', k = 16", vec![(1.0, 16, 16.0)]),
        ("dist = 'hyperexponential', scv = 20", [first, 1.0 - first].map(|share| (share, 1, 2.0 * share)).to_vec()),
    ]
}

#[test]
fn hard_service_laws_match_pollaczek_and_khinchine() {
    for (law, mixture) in hard_laws() {
        let moment = |order: i32| -> f64 {
            let of_part = |&(share, stages, rate): &(f64, i32, f64)| {
                share * (stages..stages + order).map(|factor| f64::from(factor) / rate).product::<f64>()
            };
            mixture.iter().map(of_part).sum()
        };
        let wait = LOAD * moment(2) / (2.0 * (1.0 - LOAD));
        let variance = wait * wait + LOAD * moment(3) / (3.0 * (1.0 - LOAD));
        for unit in UNITS {
            let system = class(&exponential(unit / LOAD), &format!("{{ {law}, mean = {unit:e} }}"));
            let rows = [
                (Metric::W, Statistic::Mean, wait * unit),
                (Metric::W, Statistic::Variance, variance * unit * unit),
                (Metric::Q, Statistic::Variance, LOAD * wait + LOAD * LOAD * variance),
                (Metric::L, Statistic::Pmf(0), 1.0 - LOAD),
            ];
            assert_exact(&format!("[observe]\nmetrics = ['W', 'L', 'Q']\npmf_to = 0\n{system}"), &rows);
        }
    }
}

#[test]
fn hard_arrival_laws_match_the_geometric_solution() {
    for (law, mixture) in hard_laws() {
        let transform = |s: f64| -> f64 {
            mixture.iter().map(|&(share, stages, rate)| share * (rate / (rate + s / LOAD)).powi(stages)).sum()
        };
        // The chance of waiting in GI/M/1 is the least root of σ = α(1 − σ).
        let root = (0..100_000).fold(0.0, |root, _| transform(1.0 - root));
        for unit in UNITS {
            let system = class(&format!("{{ {law}, mean = {:e} }}", unit / LOAD), &exponential(unit));
            let observe = format!("metrics = ['W', 'L']\npmf_to = 2\ncdf_at = [{:e}]\nquantiles = [0.99]", 50.0 * unit);
            let rows = [
                (Metric::W, Statistic::Mean, unit * root / (1.0 - root)),
                (Metric::W, Statistic::Cdf(0), 1.0 - root * (-50.0 * (1.0 - root)).exp()),
                (Metric::W, Statistic::Quantile(0), unit * (root / 0.01).ln() / (1.0 - root)),
                (Metric::L, Statistic::Pmf(2), LOAD * (1.0 - root) * root),
            ];
            assert_exact(&format!("[observe]\n{observe}\n{system}"), &rows);
        }
    }
}
