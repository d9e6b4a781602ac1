//! Which of a result's charts are drawn.

use super::chart::Chart;
use super::figure::Figure;
use super::panel::Rank;
use crate::error::{Error, Result};
use crate::report::grouping::distinct;
use crate::words::{listed, suggestion};

/// In place of a chart's name.
const ALL: &str = "all";

/// The one that `chart` names, or else the leading one, in its style.
pub(crate) fn one_of(figures: Vec<Figure>, chart: &Chart) -> Result<Figure> {
    if figures.is_empty() {
        return Err(Error::input(
            "these rows give no chart; `run` draws whole distributions, and other commands need `times`, a sweep, or \
             several points in `cdf_at`. A filter finds only those rows in a saved result that its run asked for",
        ));
    }
    if is_for_all(chart) {
        return Err(Error::input("a file holds one chart; `--plots DIR` writes several"));
    }
    let leading = styled(named(figures, chart)?, chart)?.into_iter().min_by_key(Figure::rank);
    leading.ok_or_else(|| Error::input("no chart is left"))
}

/// Those that `chart` names, or else the few that matter, in its style.
pub(crate) fn several_of(mut figures: Vec<Figure>, chart: &Chart, wants_all: bool) -> Result<Vec<Figure>> {
    if chart.name.is_none() && !wants_all && figures.iter().any(|figure| figure.rank() == Rank::Main) {
        figures.retain(|figure| figure.rank() < Rank::Minor);
    }
    styled(named(figures, chart)?, chart)
}

fn is_for_all(chart: &Chart) -> bool {
    chart.name.as_ref().is_some_and(|name| name.eq_ignore_ascii_case(ALL))
}

fn named(mut figures: Vec<Figure>, chart: &Chart) -> Result<Vec<Figure>> {
    let Some(name) = chart.name.as_ref().filter(|_| !is_for_all(chart)) else { return Ok(figures) };
    let is_meant = |figure: &Figure| figure.name.eq_ignore_ascii_case(&Figure::name_of(name));
    if !figures.iter().any(is_meant) {
        let names = figures.iter().map(|figure| &figure.name);
        return Err(Error::input(format!("there is no chart `{name}`; {}", suggestion(name, names))));
    }
    figures.retain(is_meant);
    Ok(figures)
}

/// Without those that have nothing left to show, which must not be all.
fn styled(figures: Vec<Figure>, chart: &Chart) -> Result<Vec<Figure>> {
    let curves = distinct(figures.iter().flat_map(Figure::curve_names));
    if let Some(unknown) = chart.curves.iter().find(|name| !curves.iter().any(|own| own.eq_ignore_ascii_case(name))) {
        return Err(Error::input(format!("there is no curve `{unknown}`; the curves are {}", listed(curves, "and"))));
    }
    let had_some = !figures.is_empty();
    let left: Vec<Option<Figure>> = figures.into_iter().map(|figure| figure.styled(chart)).collect::<Result<_>>()?;
    let left: Vec<Figure> = left.into_iter().flatten().collect();
    if had_some && left.is_empty() {
        return Err(Error::input(
            "no value of the chart is positive, so a logarithmic axis shows none; use a plain one",
        ));
    }
    Ok(left)
}
