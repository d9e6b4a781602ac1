//! Reading where a class goes: `route`, or `enter` and `routing`.

use super::by_station::StationNames;
use super::field::Field;
use super::table::Table;
use crate::error::{Error, Result};
use crate::model::{Branching, Route, Step, Trap};
use crate::{limits, words};

/// Probabilities whose sum is this near to 1 leave nobody over: 0.7 + 0.2 + 0.1 falls just short.
const CLOSED_ROW: f64 = 1e-9;

/// `class` is the table of the class called `name`.
pub(super) fn read(class: &Table, name: &str, stations: &StationNames) -> Result<Route> {
    if let Some(route) = class.get("route") {
        class.forbid(&["enter", "routing"], "cannot stand beside `route`", "give `route`, or `enter` and `routing`")?;
        let itinerary = route.list_of(limits::STAGES, |item| stations.named_by(item))?;
        return Ok(Route::fixed(&itinerary, stations.count()));
    }
    let routing = class.get("routing");
    let entries = match (class.get("enter"), &routing) {
        (Some(enter), _) => entries(&enter, stations)?,
        (None, None) => return Ok(Route::series(stations.count())),
        (None, Some(_)) if stations.count() == 1 => vec![Step { to: 0, probability: 1.0 }],
        (None, Some(routing)) => {
            let help = format!("add, for example, enter = \"{}\"", stations.name(0));
            return Err(routing.error("`routing` needs `enter`, the station at which customers begin", &help));
        }
    };

    let mut branchings = vec![Branching::EXIT; stations.count()];
    for (station, row) in class.read("routing", |routing| stations.entries_of(routing))?.unwrap_or_default() {
        branchings[station] = branching(&row, stations.name(station), stations)?;
    }
    let place = routing.as_ref().unwrap_or(&class.field);
    let route = Route::random(&entries, &branchings)
        .map_err(|trap| never_leaves(place, name, trap, class.has("population"), stations))?;
    check_visits(&route, place, stations)?;
    Ok(route)
}

/// A station, or a table of stations with their probabilities.
fn steps(field: &Field, stations: &StationNames) -> Result<Vec<Step>> {
    if field.is_list() {
        return Err(field.mismatch("a station's name, or a table such as { ward = 0.7, lab = 0.3 }"));
    }
    if !field.is_table() {
        return Ok(vec![Step { to: stations.named_by(field)?, probability: 1.0 }]);
    }
    let mut steps = Vec::new();
    for (to, entry) in stations.entries_of(field)? {
        steps.push(Step { to, probability: entry.probability()? });
    }
    steps.retain(|step| step.probability > 0.0);
    // The same network gives the same paths, in whatever order its keys are written.
    steps.sort_by_key(|step| step.to);
    Ok(steps)
}

fn entries(field: &Field, stations: &StationNames) -> Result<Vec<Step>> {
    let steps = steps(field, stations)?;
    let probabilities: Vec<f64> = steps.iter().map(|step| step.probability).collect();
    let normalised = field.normalised(&probabilities)?;
    Ok(steps.into_iter().zip(normalised).map(|(step, probability)| Step { probability, ..step }).collect())
}

/// The row of the station called `name`.
fn branching(field: &Field, name: &str, stations: &StationNames) -> Result<Branching> {
    let mut onward = steps(field, stations)?;
    let sum: f64 = onward.iter().map(|step| step.probability).sum();
    if sum > 1.0 + CLOSED_ROW {
        let message = format!("the probabilities out of station `{name}` add to {}, above 1", words::given(sum));
        return Err(field.error(&message, "lower them; what they leave of 1 is the chance of leaving the system"));
    }
    if sum < 1.0 - CLOSED_ROW {
        return Ok(Branching { onward, exit: 1.0 - sum });
    }
    for step in &mut onward {
        step.probability /= sum;
    }
    Ok(Branching { onward, exit: 0.0 })
}

fn never_leaves(routing: &Field, class: &str, Trap(trap): Trap, is_closed: bool, stations: &StationNames) -> Error {
    let names = words::stations(trap.into_iter().map(|station| stations.name(station)));
    let message = format!("a customer of class {class} can never leave the system from {names}");
    let help = if is_closed {
        "in a closed class leaving means thinking, so drop the step that begins a new round, and write `think = 0` if \
         it begins at once"
    } else {
        "let the probabilities out of one of them add to less than 1, or lead on to a station where they do"
    };
    routing.error(&message, help)
}

fn check_visits(route: &Route, routing: &Field, stations: &StationNames) -> Result<()> {
    let visits = route.all_visits().max(route.visits_left);
    if route.stage_visits.iter().all(|&visits| visits >= 0.0) && visits <= limits::VISITS_PER_CUSTOMER {
        return Ok(());
    }
    let busiest = (0..stations.count()).max_by(|&a, &b| route.visits(a).abs().total_cmp(&route.visits(b).abs()));
    let message = format!(
        "a customer would make more visits than the limit of 100,000 on average, most of them to station `{}`",
        stations.name(busiest.unwrap_or(0))
    );
    Err(routing.error(&message, "raise the chance of leaving"))
}
