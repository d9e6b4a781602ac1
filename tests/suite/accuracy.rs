//! The error of each approximation on a grid of the systems that it is made for. See results/atlas/README.md.

use std::collections::BTreeMap;

use qlaws::{Kind, Options, Row, Scenario, Stat};

use crate::support::{files_under, in_project};

/// By method: the most that its median error may be, for it to earn its place. The others are there as a warning.
const MOST_MEDIAN_ERROR: [(&str, f64); 5] =
    [("ph-fit", 0.02), ("bondi-buzen", 0.05), ("fuhrmann-wang", 0.05), ("mean-field", 0.05), ("psffa", 0.1)];

fn quantity(row: &Row) -> String {
    format!("{} {:?} {:?}", row.class, row.t, row.parameters)
}

/// The sizes of the relative errors by method, rising. They are against the exact mean, or else the simulated one.
fn errors(rows: &[Row]) -> BTreeMap<&str, Vec<f64>> {
    let has_classes = rows.iter().any(|row| row.class != "all");
    let is_compared =
        |row: &&Row| row.stat == Stat::Mean && row.station.is_none() && (row.class != "all") == has_classes;
    let of_kind = |kind| rows.iter().filter(is_compared).filter(move |row| row.kind == kind);
    let truths: BTreeMap<String, f64> =
        of_kind(Kind::Estimate).chain(of_kind(Kind::Exact)).map(|row| (quantity(row), row.value)).collect();

    let mut errors: BTreeMap<&str, Vec<f64>> = BTreeMap::new();
    for row in of_kind(Kind::Approximation) {
        errors.entry(&row.method).or_default().push((row.value / truths[&quantity(row)] - 1.0).abs());
    }
    for sizes in errors.values_mut() {
        sizes.sort_by(f64::total_cmp);
    }
    errors
}

#[test]
#[ignore = "a study: three core-minutes"]
fn study_accuracy() {
    for path in files_under(&in_project("results/atlas/systems"), "toml") {
        let results = Scenario::from_path(&path).unwrap().sweep(&Options::new()).unwrap();
        let name = path.file_stem().unwrap().to_string_lossy();
        for (method, sizes) in errors(results.rows()) {
            let count = sizes.len();
            let [median, most_of_them, worst] = [count / 2, count * 9 / 10, count - 1].map(|rank| 100.0 * sizes[rank]);
            println!(
                "| [{name}](systems/{name}.toml) | `{method}` | {count} | {median:.1} | {most_of_them:.0} | {worst:.0} |"
            );
            let most = MOST_MEDIAN_ERROR.iter().find(|(own, _)| *own == method);
            assert!(most.is_none_or(|&(_, most)| sizes[count / 2] <= most), "{method} on {name}");
        }
    }
}
