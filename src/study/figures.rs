//! The figures of Bertsimas and Mourtzinou (1995), and two for the theorems of Fralix and Riaño (2008).

use super::reproduce::{Case, Workshop};
use crate::control::Control;
use crate::dist::Dist;
use crate::error::Result;
use crate::laws::transient::brownian;
use crate::laws::{self, Grids, renewal};
use crate::model::{Model, Statistic, Subject};
use crate::options::Settings;
use crate::table::{At, Exhibit, Kind, Metric, Plot, Row, Stat, SteadyLimit};

pub(super) const NAMES: [&str; 10] =
    ["figure3", "figure4", "figure5", "figure6", "figure7", "figure8", "figure9", "figure10", "lcfs", "rbm"];

pub(super) fn make(name: &str, workshop: &mut Workshop) -> Result<(Exhibit, Vec<Row>)> {
    let title = match name.strip_prefix("figure") {
        Some(number) => format!("Figure {number} of Bertsimas and Mourtzinou (1995)"),
        None => format!("Theorem {} of Fralix and Riaño (2008)", if name == "lcfs" { "4.1" } else { "5.1" }),
    };
    let exhibit = |caption: &str, y_label: &str, plot: Plot| Exhibit {
        name: name.into(),
        title: title.clone(),
        caption: caption.into(),
        plot: Some(Plot { y_label: y_label.into(), ..plot }),
    };
    if let Some(&(_, scv)) = [("figure3", 0.5), ("figure4", 0.0625), ("figure5", 1.5), ("figure6", 2.0)]
        .iter()
        .find(|figure| figure.0 == name)
    {
        let gap = Dist::two_moment(1.0, scv);
        let balanced = if scv > 1.0 { ", balanced means" } else { "" };
        let caption = format!(
            "The kernel Ke(z, t) of {} arrivals with scv {scv}, and its asymptotic form. Assumed: rate 1{balanced}, the values of z, and the range of t.",
            gap.name()
        );
        return Ok((exhibit(&caption, "Ke(z, t)", Plot::default()), kernel_rows(&gap)));
    }
    // The effort of a steady-state table has no meaning over time.
    let settings = Settings { customers: None, precision: None, ..workshop.options.settings().clone() };
    let cases = workshop.cases(&format!("figures/{name}"), &workshop.options.clone().with_settings(settings))?;
    let label = |case: &Case| match &case.point {
        Some(point) if point.number("arrival_scv").is_none() => point.to_string().replace("preemption = ", ""),
        _ => case.resolved.model.kendall(),
    };
    let panels = Plot { panels: true, ..Plot::default() };
    let limits = || {
        cases
            .iter()
            .flat_map(|case| {
                steady_queues(&case.resolved.model).into_iter().map(|(method, mean)| SteadyLimit {
                    case: label(case),
                    method,
                    value: mean,
                })
            })
            .collect()
    };
    let exhibit = match name {
        "figure7" => exhibit(
            "The chance that M/G/1 is idle, at load 0.75 with service scv 2, after set-up work V. Assumed: hyperexponential service with balanced means, a fixed V, and the range of t.",
            "idle(t)",
            panels,
        ),
        "figure8" => exhibit(
            "The chance to be idle, from empty. H2/H2/1 has scv 3 for arrivals and 1.5 for service. Assumed: load 0.75, mean service 1, balanced means, and the range of t.",
            "idle(t)",
            panels,
        ),
        "figure9" => exhibit(
            "How far the mean queue is from its limit, at load 0.75 from empty; each curve is taken from its own limit. H2/E10/1 has arrival scv 1.5. Assumed: service scv 2 for E2/H2/1, where the text says 3, balanced means, and the range of t.",
            "E Q − E Q(t)",
            Plot { limits: limits(), ..panels },
        ),
        "figure10" => exhibit(
            "The same on a logarithmic scale; simulated values are drawn while they stand clear of their intervals. Assumed: the queues, which the paper does not name (M/M/1 and those of Figures 8 and 9), and the range of t.",
            "E Q − E Q(t)",
            Plot { limits: limits(), logarithmic: true, ..panels },
        ),
        "lcfs" => exhibit(
            "M/E3/1 under preemptive LCFS, at arrival rate 0.55 and mean service 1, from three customers. The paper has no figure, so all parameters are assumed.",
            "E L(t)",
            Plot::default(),
        ),
        _ => {
            let caption = "Moments of M/M/1, scaled by (1 − rho)/(1 + rho) in space and (1 − rho)²/(1 + rho) in time, close on those of regulated Brownian motion from 1. The paper has no figure, so all parameters are assumed.";
            return Ok((exhibit(caption, "moment", Plot::default()), brownian_rows(&cases)));
        }
    };
    let shown = |row: &&Row| row.stat == Stat::Mean && (row.method != "dl-exact-root" && row.method != "fluid");
    Ok((
        exhibit,
        cases
            .iter()
            .flat_map(|case| case.rows.iter().filter(shown).map(|row| Row { case: Some(label(case)), ..row.clone() }))
            .collect(),
    ))
}

fn kernel_rows(gap: &Dist) -> Vec<Row> {
    let mut rows = Vec::new();
    for (z, time) in [0.5, 0.7, 0.9].into_iter().flat_map(|z| (0..=120).map(move |step| (z, f64::from(step) / 4.0))) {
        let row = |kind, method, value| Row {
            t: Some(time),
            case: Some(format!("z = {z}")),
            ..Row::mean(Metric::Ke, kind, method, value)
        };
        rows.extend(renewal::kernels(gap, z, time).map(|kernels| row(Kind::Exact, "kernel", kernels.0)));
        rows.push(row(Kind::Approximation, "dl", renewal::asymptotic_kernels(gap, z, time).0));
    }
    rows
}

/// The limit of E Q(t), exactly and by `dl`.
fn steady_queues(model: &Model) -> Vec<(String, f64)> {
    let mut steady = model.clone();
    steady.run.times.clear();
    let answers = laws::solve(&steady, &Grids::new(), &Control::default()).answers;
    let mean = |answer: &laws::Answer| {
        Some((
            if answer.method == "dl" { "dl" } else { "exact" }.into(),
            answer.rows.get(&(Subject::of(Metric::Q), Statistic::Mean))?.value,
        ))
    };
    answers.iter().filter(|answer| ["dl", "gi-ph-1"].contains(&answer.method)).filter_map(mean).collect()
}

fn brownian_rows(cases: &[Case]) -> Vec<Row> {
    let mut rows = Vec::new();
    for order in 1..=3 {
        let at = Some(At::Count(order as u64));
        for time in (0..=48).map(|step| f64::from(step) / 16.0) {
            let row = |value| Row {
                stat: Stat::Moment,
                at: at.clone(),
                t: Some(time),
                case: Some("Brownian".into()),
                ..Row::mean(Metric::R, Kind::Exact, "rbm", value)
            };
            rows.extend(brownian::moment(order, 1.0, time).map(row));
        }
        for case in cases {
            let load = case.resolved.model.load(0);
            let (space, label) = ((1.0 + load) / (1.0 - load), case.point.as_ref().map(ToString::to_string));
            let scaled = |value: f64| value / space.powi(order as i32);
            rows.extend(
                case.rows
                    .iter()
                    .filter(|row| row.stat == Stat::Moment && row.at == at && row.kind != Kind::Approximation)
                    .map(|row| Row {
                        metric: Metric::R,
                        t: row.t.map(|time| (time * (1.0 - load) / space * 1e9).round() / 1e9),
                        value: scaled(row.value),
                        half_width: row.half_width.map(scaled),
                        case: label.clone(),
                        ..row.clone()
                    }),
            );
        }
    }
    rows
}
