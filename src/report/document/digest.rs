//! What a short report of a steady state shows: the main means, what the scenario asks for, and the classes as far as
//! they fit. The leading metric is that of the first row.

use crate::report::grouping::distinct;
use crate::report::quantity::Quantity;
use crate::table::{Kind, Metric, Results, Row, Stat};

/// With more classes than this, their means are left out.
const MOST_CLASSES: usize = 10;

/// What the scenario asks for may take so many lines beyond a screen.
const MOST_LINES_ASKED_FOR: usize = 400;

/// What a scenario's `[observe]` asks for in so many words.
pub(super) struct Wishes {
    metrics: Vec<Metric>,
    /// Otherwise the cdfs at 0 have only come with a service level.
    has_cdf_points: bool,
}

impl Wishes {
    pub fn of(results: &Results) -> Self {
        // A plan's scenario lists the metrics of its targets too.
        let metrics = if results.staffing.is_some() { Vec::new() } else { results.named_metrics() };
        Self { metrics, has_cdf_points: results.observed("cdf_at").is_some() && results.staffing.is_none() }
    }

    pub fn include(&self, row: &Row) -> bool {
        let is_named = self.metrics.contains(&row.metric);
        let is_asked_for = row.is_on_request() && (row.stat != Stat::Cdf || self.has_cdf_points);
        let is_of_note = is_named || row.metric.is_main() || row.metric == Metric::ServiceLevel;
        row.is_overall() && ((is_named && row.is_summary()) || (is_asked_for && is_of_note))
    }
}

/// The first have the first claim to the room.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Importance {
    /// The means over all classes, and whatever fails its check.
    Essential,
    ServiceLevel,
    ClassMean,
    AskedFor,
    ClassDistribution,
}

/// What the importance of a row depends on, beside the row itself.
struct Ranking<'a> {
    wishes: &'a Wishes,
    leading_metric: Metric,
    has_few_classes: bool,
    has_main_metrics: bool,
}

struct RankedQuantity<'a> {
    importance: Importance,
    /// Among all quantities.
    place: usize,
    quantity: Quantity<'a>,
}

/// The most important quantities that fit in `most_lines`, in their own order and with their main rows.
pub(super) fn digest<'a>(quantities: &[Quantity<'a>], wishes: &Wishes, most_lines: usize) -> Vec<Quantity<'a>> {
    let Some(ranking) = Ranking::new(quantities, wishes) else { return Vec::new() };
    let mut candidates = Vec::new();
    for (place, quantity) in quantities.iter().enumerate() {
        if let Some(importance) = quantity.rows.iter().filter_map(|row| ranking.importance(row)).min() {
            candidates.push(RankedQuantity { importance, place, quantity: ranking.shortened(quantity, importance) });
        }
    }
    candidates.sort_by_key(|candidate| candidate.importance);

    let mut chosen = Vec::new();
    let mut lines = 0;
    let mut lines_asked_for = 0;
    for candidate in candidates {
        let is_asked_for =
            wishes.include(candidate.quantity.first()) || candidate.importance == Importance::ClassDistribution;
        let (used, most) =
            if is_asked_for { (&mut lines_asked_for, MOST_LINES_ASKED_FOR) } else { (&mut lines, most_lines) };
        // The simulated row shares a line with the first formula.
        *used += (candidate.quantity.rows.len() - 1).max(1);
        if *used <= most {
            chosen.push(candidate);
        }
    }

    chosen.sort_by_key(|candidate| candidate.place);
    chosen.into_iter().map(|candidate| candidate.quantity).collect()
}

impl<'w> Ranking<'w> {
    fn new(quantities: &[Quantity], wishes: &'w Wishes) -> Option<Self> {
        let rows = || quantities.iter().map(Quantity::first);
        let classes_and_all = distinct(rows().map(|row| &row.class));
        Some(Self {
            leading_metric: rows().next()?.metric,
            has_few_classes: classes_and_all.len() <= MOST_CLASSES + 1,
            wishes,
            has_main_metrics: rows().any(|row| row.metric.is_main() && row.stat != Stat::Distance),
        })
    }

    /// `None` for a row that only `--all` shows.
    fn importance(&self, row: &Row) -> Option<Importance> {
        if row.fails() {
            Some(Importance::Essential)
        } else if row.metric.judges_service() {
            self.importance_of_service(row)
        } else if self.wishes.include(row) {
            Some(if row.is_summary() { Importance::Essential } else { Importance::AskedFor })
        } else if self.has_main_metrics && !row.metric.is_main() {
            None
        } else if row.is_overall() {
            (row.stat == Stat::Mean).then_some(Importance::Essential)
        } else {
            self.importance_by_class_or_station(row)
        }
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

    fn importance_by_class_or_station(&self, row: &Row) -> Option<Importance> {
        let is_leading = row.metric == self.leading_metric;
        match row.stat {
            Stat::Mean if is_leading && self.has_few_classes => Some(Importance::ClassMean),
            Stat::Cdf if !self.wishes.has_cdf_points => None,
            Stat::Quantile | Stat::Cdf | Stat::Tail if is_leading && self.has_few_classes => {
                Some(Importance::ClassDistribution)
            }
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
