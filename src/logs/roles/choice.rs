//! The order of the decisions: first the stamps, then what a row stands for, and then the rest.

use super::chooser::{Chooser, Given};
use super::shape::{Roles, Shape};
use super::visit::GivenVisit;
use super::{activities, clocks, doubts, intervals, layout, outcomes, visit};
use crate::error::Result;
use crate::logs::headers;
use crate::logs::survey::Survey;

pub(in crate::logs) fn choose(survey: &Survey) -> Result<Roles> {
    let reading = survey.reading;
    let mut chooser = Chooser::new(survey);
    let arrival = chooser.take_given(reading.arrival)?;
    let service = chooser.take_given(reading.service)?;
    let wait = chooser.take_one_given("wait", reading.wait)?;
    let count = chooser.take_one_given("count", reading.count)?;
    let events = chooser.take_given(reading.events)?;
    chooser.class = match chooser.take_one_given("class", reading.class)? {
        Given::Unsaid => chooser.free(|column| headers::is_any(survey.header(column), &["class"])).pop(),
        given => given.column(),
    };
    chooser.take(chooser.class);
    let markers = outcomes::given(&chooser)?;

    let stamps = clocks::find(&mut chooser, &arrival, &service)?;
    let shape = if let Some(counts) = intervals::choose(&mut chooser, &stamps, &count, &service)? {
        Shape::Counts(counts)
    } else if let Some(events) = activities::choose(&chooser, &stamps, &events)? {
        Shape::Events(events)
    } else {
        doubts::check_for_mixed_zones(&chooser, &stamps)?;
        let ids_with_parts = layout::ids_with_parts(&chooser);
        let mut columns = visit::choose(&mut chooser, &stamps, &GivenVisit { service, wait })?;
        columns.ids_with_parts = ids_with_parts;
        columns.is_stamped_on_leaving = arrival == Given::Unsaid && layout::is_stamped_on_leaving(survey, &columns);
        columns.batch = count.column();
        columns.markers = outcomes::choose(&chooser, &columns, markers);
        Shape::Customers(Box::new(columns))
    };
    check_options_apply(&chooser, &shape)?;
    Ok(Roles { shape, class: chooser.class })
}

fn check_options_apply(chooser: &Chooser, shape: &Shape) -> Result<()> {
    let reading = chooser.survey.reading;
    let of_customers = [("wait", reading.wait), ("abandoned", reading.abandoned), ("lost", reading.lost)];
    let of_events = [("steps", reading.steps)];
    let (rows, idle) = match shape {
        Shape::Customers(visit) if visit.arrival.is_none() && visit.service.is_none() => {
            let names = chooser.quoted(0..chooser.survey.columns.len());
            let [arrival, service] = ["arrival", "service"].map(|flag| reading.source.option(flag, "NAME"));
            return Err(
                chooser.error(&format!("it is not plain what the columns {names} hold; give {arrival} or {service}"))
            );
        }
        Shape::Customers(_) => ("customers", of_events.to_vec()),
        Shape::Events(_) => {
            ("events", [&of_customers[..], &[("service", reading.service), ("count", reading.count)]].concat())
        }
        Shape::Counts(_) => ("counts", [&of_customers[..], &of_events, &[("events", reading.events)]].concat()),
    };
    match idle.into_iter().find(|(_, value)| value.is_some_and(|value| value != "none")) {
        Some((flag, _)) => Err(chooser.error(&format!(
            "the rows are {rows}, for which `--{flag}` has no meaning; leave it out, or say what they are with `--count` \
             or `--events`, each of which may be `none`"
        ))),
        None => Ok(()),
    }
}
