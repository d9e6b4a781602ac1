//! Which assumption of a law a log breaks.

use super::path_laws::LITTLE;
use super::statistics::time_of;
use crate::fit::rank_correlation;
use crate::logs::{Customers, Outcome};
use crate::table::{Metric, Row};
use crate::words::{listed, rounded};

/// A smaller share of the customers breaks no law that a log could show.
const NOTABLE_SHARE: f64 = 0.002;
const STANDARD_ERRORS: f64 = 3.0;
const MOST_GAPS: usize = 200_000;

/// Why the row of a law may differ from the log. The arrivals may follow a `trend`, which is no period.
pub(super) fn cause(row: &Row, customers: &Customers, has_trend: bool) -> String {
    if row.method == LITTLE {
        return match row.t {
            Some(_) => "the arrivals or the stays change sharply within a step; take a smaller `--bin`".into(),
            None => {
                "the number present grows or falls through the record, so its averages are those of no steady state"
                    .into()
            }
        };
    }

    let mut causes = Vec::new();
    let (time, deed) = if row.metric == Metric::L { (Metric::S, "leave") } else { (Metric::W, "end their wait") };
    let overtaking = share_overtaking(customers, time);
    if overtaking > NOTABLE_SHARE {
        causes.push(format!(
            "there is overtaking: {} % {deed} before someone who came earlier",
            rounded(100.0 * overtaking, 2)
        ));
    }
    if customers.count(Outcome::Lost) as f64 > NOTABLE_SHARE * customers.len() as f64 {
        causes.push("some are turned away, so who enters depends on the queue".into());
    }
    let gaps: Vec<f64> =
        customers.arrivals.array_windows().take(MOST_GAPS).map(|[earlier, later]| later - earlier).collect();
    let correlation = rank_correlation(&gaps);
    if has_trend {
        causes.push("the rate of arrival changes through the record".into());
    } else if correlation.abs() > STANDARD_ERRORS / (gaps.len() as f64).sqrt()
        && (causes.is_empty() || correlation.abs() > 0.1)
    {
        causes.push(format!(
            "the arrivals are not independent: successive gaps have a rank correlation of {}",
            rounded(correlation, 2)
        ));
    }
    if causes.is_empty() {
        return "nobody overtakes and the gaps seem independent, so a stay may depend on later arrivals, as when servers hurry for a long queue".into();
    }
    listed(causes, "and")
}

fn share_overtaking(customers: &Customers, time: Metric) -> f64 {
    let rounding = customers.grain.max(customers.grain_of_lengths) + customers.slack();
    let mut latest = f64::NEG_INFINITY;
    let mut overtaking = 0.0;
    for (row, arrival) in customers.arrivals.iter().enumerate() {
        let end = arrival + time_of(customers, time, row);
        overtaking += f64::from(end < latest - rounding);
        latest = latest.max(end);
    }
    overtaking / customers.len() as f64
}
