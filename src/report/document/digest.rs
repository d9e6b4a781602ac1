//! What a short report of a steady state shows: the main means, and then whatever else was asked for, as far as it
//! fits. The leading metric is that of the first row.

use crate::report::grouping::distinct;
use crate::report::quantity::Quantity;
use crate::table::{Kind, Metric, Row, Stat};

/// With more classes than this, their means are left out.
const MOST_CLASSES: usize = 10;

/// The first have the first claim to the room.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Importance {
    /// The means over all classes, and whatever fails its check.
    Essential,
    ServiceLevel,
    ClassMean,
    LeadingDistribution,
    CountDistribution,
    SojournDistribution,
    LeadingDetail,
}

/// What the importance of a row depends on, beside the row itself.
struct Ranking {
    leading_metric: Metric,
    has_few_classes: bool,
    has_main_metrics: bool,
    /// The point 0 of the cdfs may then be there for its sake alone.
    has_service_level: bool,
}

struct RankedQuantity<'a> {
    importance: Importance,
    /// Among all quantities.
    place: usize,
    quantity: Quantity<'a>,
}

/// The most important quantities that fit in `most_lines`, in their own order and with their main rows.
pub(super) fn digest<'a>(quantities: &[Quantity<'a>], most_lines: usize) -> Vec<Quantity<'a>> {
    let Some(ranking) = Ranking::new(quantities) else { return Vec::new() };
    let mut candidates = Vec::new();
    for (place, quantity) in quantities.iter().enumerate() {
        if let Some(importance) = quantity.rows.iter().filter_map(|row| ranking.importance(row)).min() {
            candidates.push(RankedQuantity { importance, place, quantity: ranking.shortened(quantity, importance) });
        }
    }
    candidates.sort_by_key(|candidate| candidate.importance);

    let mut chosen = Vec::new();
    let mut lines = 0;
    for candidate in candidates {
        // The simulated row shares a line with the first formula.
        lines += (candidate.quantity.rows.len() - 1).max(1);
        if lines > most_lines {
            break;
        }
        chosen.push(candidate);
    }

    chosen.sort_by_key(|candidate| candidate.place);
    chosen.into_iter().map(|candidate| candidate.quantity).collect()
}

impl Ranking {
    fn new(quantities: &[Quantity]) -> Option<Self> {
        let rows = || quantities.iter().map(Quantity::first);
        let classes_and_all = distinct(rows().map(|row| &row.class));
        Some(Self {
            leading_metric: rows().next()?.metric,
            has_few_classes: classes_and_all.len() <= MOST_CLASSES + 1,
            has_service_level: rows().any(|row| row.metric == Metric::ServiceLevel),
            has_main_metrics: rows().any(|row| row.metric.is_main() && row.stat != Stat::Distance),
        })
    }

    /// `None` for a row that only `--all` shows.
    fn importance(&self, row: &Row) -> Option<Importance> {
        if row.fails() {
            Some(Importance::Essential)
        } else if row.metric.judges_service() {
            self.importance_of_service(row)
        } else if self.is_beside_the_point(row) {
            None
        } else if row.is_overall() {
            self.importance_overall(row)
        } else {
            self.importance_by_class_or_station(row)
        }
    }

    /// A minor metric beside the main ones, or the chance of a stay of 0, which comes with a service level at 0.
    fn is_beside_the_point(&self, row: &Row) -> bool {
        let is_no_stay = row.metric == Metric::S && row.stat == Stat::Cdf && row.is_at(0.0);
        (is_no_stay && self.has_service_level) || (self.has_main_metrics && !row.metric.is_main())
    }

    /// Of many service levels, the later ones give way to the means.
    fn importance_of_service(&self, row: &Row) -> Option<Importance> {
        let is_about_customers = !matches!(row.metric, Metric::Utilization | Metric::Throughput);
        match row.stat {
            Stat::Mean if row.is_overall() => Some(Importance::Essential),
            _ if row.is_overall() => Some(Importance::ServiceLevel),
            _ if self.has_few_classes && (is_about_customers || row.class == Row::ALL) => Some(Importance::ClassMean),
            _ => None,
        }
    }

    fn importance_overall(&self, row: &Row) -> Option<Importance> {
        let is_leading = row.metric == self.leading_metric;
        match row.stat {
            Stat::Mean => Some(Importance::Essential),
            Stat::Quantile | Stat::Cdf | Stat::Tail if is_leading => Some(Importance::LeadingDistribution),
            Stat::Pmf | Stat::JointPmf | Stat::Tail if is_leading || row.metric == Metric::L => {
                Some(Importance::CountDistribution)
            }
            Stat::Quantile | Stat::Cdf | Stat::Tail if row.metric == Metric::S => Some(Importance::SojournDistribution),
            Stat::Moment if is_leading => Some(Importance::LeadingDetail),
            _ => None,
        }
    }

    fn importance_by_class_or_station(&self, row: &Row) -> Option<Importance> {
        let is_leading = row.metric == self.leading_metric;
        match row.stat {
            Stat::Mean if is_leading && self.has_few_classes => Some(Importance::ClassMean),
            Stat::Quantile | Stat::Cdf | Stat::Tail if is_leading => Some(Importance::LeadingDetail),
            _ => None,
        }
    }

    /// Keeps the simulation, the best formula and what fails. Only the leading mean shows every formula, and the
    /// shares that planners work out show their approximations.
    fn shortened<'a>(&self, quantity: &Quantity<'a>, importance: Importance) -> Quantity<'a> {
        let first = quantity.first();
        let is_leading_mean = first.metric == self.leading_metric && first.stat == Stat::Mean;
        if is_leading_mean && importance == Importance::Essential {
            return quantity.clone();
        }

        let is_for_planners = first.metric.follows_a_customer() && first.metric.judges_service();
        let best_formula = quantity.rows.iter().find(|row| row.kind != Kind::Estimate);
        let is_kept = |row: &&Row| {
            row.kind == Kind::Estimate
                || row.fails()
                || best_formula.is_some_and(|best| best.method == row.method)
                || (is_leading_mean && row.method == "dl")
                || (row.kind == Kind::Approximation && is_for_planners)
        };
        Quantity { rows: quantity.rows.iter().copied().filter(is_kept).collect() }
    }
}
