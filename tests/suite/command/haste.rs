//! The terminal's excerpt does not wait for slow rows, and every other output does.

use super::folder::Folder;

/// The distribution of its busy period needs matrices of 100 phases at each of many points.
const SLOW: &str = "[[class]]
arrival = { dist = 'erlang', k = 100, mean = 10 }
service = { dist = 'hyperexponential', mean = 1, scv = 20 }
[observe]
metrics = ['busy_period']
cdf_at = [1]
";
const HINT: &str = "Left out: the slow work of work-conserving; `--all` does it, which can take minutes.";

#[test]
fn the_excerpt_keeps_the_means_and_names_what_it_put_off() {
    let table = Folder::with(SLOW).output("solve model.toml");
    assert!(table.contains("mean busy_period") && table.contains(HINT), "{table}");
    assert!(!table.contains("P(busy_period"), "{table}");
}

#[test]
fn a_slow_row_is_given_to_whoever_asks_for_it() {
    let folder = Folder::with(SLOW);
    for flags in ["--all", "--stat cdf"] {
        let table = folder.output(&format!("solve model.toml {flags}"));
        assert!(table.contains("P(busy_period ≤ 1)") && !table.contains(HINT), "{table}");
    }
    assert!(folder.output("solve model.toml --format csv").contains(",cdf,"));
}
