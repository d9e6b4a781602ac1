//! Which column holds what, and how that is told to the user.

use crate::logs::days::Days;
use crate::logs::length::Length;
use crate::logs::log::Outcome;
use crate::logs::remarks::Remarks;
use crate::logs::stamp::{Form, Stamp};
use crate::logs::survey::Survey;
use crate::words::listed;

/// Columns are given by their indices.
pub(in crate::logs) struct Roles {
    pub shape: Shape,
    pub class: Option<usize>,
}

/// What a row stands for.
pub(in crate::logs) enum Shape {
    Customers(Box<VisitColumns>),
    Events(EventColumns),
    Counts(CountColumns),
}

/// When something happens to a customer: at a stamp, or so long after its arrival.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::logs) enum Moment {
    At(Stamp),
    After(Length),
}

#[derive(Default)]
pub(in crate::logs) struct VisitColumns {
    pub arrival: Option<Stamp>,
    pub start: Option<Moment>,
    pub end: Option<Moment>,
    pub service: Option<Length>,
    /// The latest of these may show when one who was not served left.
    pub other_stamps: Vec<Stamp>,
    /// How many customers a row stands for.
    pub batch: Option<usize>,
    pub markers: Markers,
    /// Whether `arrival` holds the departures, from which the stays are to be taken off.
    pub is_stamped_on_leaving: bool,
    /// A row whose id has a point is a part of the row above, and no customer.
    pub ids_with_parts: Option<usize>,
    /// Beside the service and the wait.
    pub unused_lengths: Vec<usize>,
}

/// The cells that say how a stay ended.
#[derive(Default)]
pub(in crate::logs) struct Markers {
    /// A column, a value in lower case, and what it means.
    pub values: Vec<(usize, String, Outcome)>,
    /// Whether the user has named them, and they hold even for a row with a service.
    pub are_given: bool,
    /// Whether a service that is left blank, and one of 0, mean that the customer gave up.
    pub blank_is_unserved: bool,
    pub zero_is_unserved: bool,
}

pub(in crate::logs) struct EventColumns {
    pub stamp: Stamp,
    pub case: usize,
    pub activity: usize,
    /// In lower case.
    pub steps: Vec<(String, Step)>,
}

/// What an activity is to a queue.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::logs) enum Step {
    Arrival,
    Start,
    End,
    Unserved(Outcome),
    Other,
}

pub(in crate::logs) struct CountColumns {
    pub stamp: Option<Stamp>,
    pub count: usize,
    /// The mean or the sum of each interval's durations.
    pub service: Option<Length>,
}

impl Moment {
    pub fn stamp(self) -> Option<Stamp> {
        match self {
            Self::At(stamp) => Some(stamp),
            Self::After(_) => None,
        }
    }

    pub fn length(self) -> Option<Length> {
        match self {
            Self::At(_) => None,
            Self::After(length) => Some(length),
        }
    }
}

impl VisitColumns {
    pub fn shows_waits(&self) -> bool {
        self.start.is_some() || (self.end.is_some() && self.service.is_some())
    }

    pub fn has_wait_in(&self, column: usize) -> bool {
        self.start.and_then(Moment::length).is_some_and(|wait| wait.column == column)
    }

    pub fn shows_services(&self) -> bool {
        self.service.is_some() || self.end.is_some()
    }
}

impl EventColumns {
    pub fn has(&self, step: Step) -> bool {
        self.steps.iter().any(|&(_, own)| own == step)
    }
}

/// One use of some columns.
struct Use {
    meaning: &'static str,
    columns: Vec<usize>,
}

impl Use {
    fn of(meaning: &'static str, columns: impl IntoIterator<Item = usize>) -> Self {
        Self { meaning, columns: columns.into_iter().collect() }
    }

    fn of_moment(moment: Option<Moment>, [as_stamp, as_length]: [&'static str; 2]) -> Self {
        match moment {
            Some(Moment::At(stamp)) => Self::of(as_stamp, stamp.columns()),
            _ => Self::of(as_length, moment.and_then(Moment::length).map(|length| length.column)),
        }
    }
}

impl Roles {
    /// That of the arrivals, the events or the intervals.
    pub fn stamp(&self) -> Option<Stamp> {
        match &self.shape {
            Shape::Customers(visit) => visit.arrival,
            Shape::Events(events) => Some(events.stamp),
            Shape::Counts(counts) => counts.stamp,
        }
    }

    /// The first has the most to say about the scenario's unit.
    pub fn lengths(&self) -> Vec<Length> {
        match &self.shape {
            Shape::Customers(visit) => {
                let moments = [visit.end, visit.start].into_iter().flatten().filter_map(Moment::length);
                visit.service.into_iter().chain(moments).collect()
            }
            Shape::Events(_) => Vec::new(),
            Shape::Counts(counts) => Vec::from_iter(counts.service),
        }
    }

    fn uses(&self) -> Vec<Use> {
        let times = self.stamp().into_iter().flat_map(Stamp::columns);
        let mut uses = match &self.shape {
            Shape::Customers(visit) => {
                let are_gaps = visit.arrival.is_some_and(|stamp| stamp.form == Form::Gaps);
                let mut outcomes: Vec<usize> = visit.markers.values.iter().map(|&(column, ..)| column).collect();
                outcomes.dedup();
                let of_times = if visit.is_stamped_on_leaving { "departures" } else { "arrivals" };
                vec![
                    Use::of(if are_gaps { "times between arrivals" } else { of_times }, times),
                    Use::of("sizes of batches", visit.batch),
                    Use::of_moment(visit.start, ["starts of service", "waits"]),
                    Use::of("service", visit.service.map(|length| length.column)),
                    Use::of_moment(visit.end, ["departures", "whole stays"]),
                    Use::of("outcomes", outcomes),
                ]
            }
            Shape::Events(events) => {
                vec![Use::of("times", times), Use::of("cases", [events.case]), Use::of("activities", [events.activity])]
            }
            Shape::Counts(counts) => vec![
                Use::of("intervals", times),
                Use::of("counts", [counts.count]),
                Use::of("service", counts.service.map(|length| length.column)),
            ],
        };
        uses.push(Use::of("classes", self.class));
        uses.retain(|each| !each.columns.is_empty());
        uses
    }

    pub fn describe(&self, survey: &Survey, remarks: &mut Remarks) {
        let quoted = |columns: &[usize]| listed(columns.iter().map(|&column| survey.quoted(column)), "and");
        let uses = self.uses();
        let parts: Vec<String> =
            uses.iter().map(|each| format!("{} from {}", each.meaning, quoted(&each.columns))).collect();
        if let Some(sheet) = &survey.file.sheet {
            remarks.note(format!("Sheet: `{sheet}`."));
        }
        remarks.note(format!("Columns: {}.", parts.join("; ")));

        let is_unused = |column: &usize| !uses.iter().any(|each| each.columns.contains(column));
        let unused: Vec<usize> = (0..survey.columns.len()).filter(is_unused).collect();
        if !unused.is_empty() {
            remarks.note(format!("Not used: {}.", quoted(&unused)));
        }
        if let Some(Days::Restarts(_)) = self.stamp().and_then(|stamp| stamp.days) {
            remarks.warn("no column gives the day, so a new day is taken to begin whenever the clock starts over");
        }
        if let Some(stamp) = self.stamp().filter(|stamp| stamp.has_false_midnights) {
            let name = survey.quoted(stamp.column);
            remarks.warn(format!("0:00:00 in {name} is so frequent that it is taken as \"did not happen\""));
        }
        if let Some(stamp) = self.stamp().filter(|stamp| stamp.form == Form::Serial) {
            remarks.note(format!("The numbers in {} are a spreadsheet's dates.", survey.quoted(stamp.column)));
        }
        match &self.shape {
            Shape::Customers(visit) => describe_visit(survey, visit, remarks),
            Shape::Events(events) => describe_steps(&events.steps, remarks),
            Shape::Counts(_) => {}
        }
    }
}

fn describe_visit(survey: &Survey, visit: &VisitColumns, remarks: &mut Remarks) {
    if let Some(stamp) = visit.arrival.filter(|_| visit.is_stamped_on_leaving) {
        remarks.note(format!(
            "The stamps are departures, since only so are the customers taken in turn; {} makes them arrivals.",
            survey.option("arrival", &[stamp.column])
        ));
    }
    if let Some(column) = visit.ids_with_parts {
        let name = survey.quoted(column);
        remarks.note(format!("Rows with a point in {name} are steps of the row above, and are passed over."));
    }
    if let Some(service) = visit.service.filter(|_| !visit.unused_lengths.is_empty()) {
        remarks.warn(format!(
            "the service is {} alone; if a server is also busy during {}, save their sum as a column, and name it with {}",
            survey.quoted(service.column),
            listed(visit.unused_lengths.iter().map(|&column| survey.quoted(column)), "or"),
            survey.reading.source.option("service", "NAME")
        ));
    }
    describe_markers(&visit.markers, remarks);
}

fn describe_markers(markers: &Markers, remarks: &mut Remarks) {
    let mut parts: Vec<String> =
        markers.values.iter().map(|(_, value, outcome)| format!("`{value}` {outcome}")).collect();
    if markers.blank_is_unserved || markers.zero_is_unserved {
        parts.push("a wait without a service abandoned".into());
    }
    if !parts.is_empty() {
        remarks.note(format!("Outcomes: {}.", parts.join("; ")));
    }
}

fn describe_steps(steps: &[(String, Step)], remarks: &mut Remarks) {
    let in_words = |(activity, step): &(String, Step)| match step {
        Step::Arrival => format!("`{activity}` is the arrival"),
        Step::Start => format!("`{activity}` starts the service"),
        Step::End => format!("`{activity}` ends the stay"),
        Step::Unserved(outcome) => format!("`{activity}` is {outcome}"),
        Step::Other => format!("`{activity}` is not used"),
    };
    remarks.note(format!("Activities: {}.", Vec::from_iter(steps.iter().map(in_words)).join("; ")));
}
