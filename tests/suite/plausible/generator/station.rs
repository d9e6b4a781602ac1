//! Stations: their servers, their order of service, and their absences.

use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value as Json, json};

use super::law::{Law, durations};
use super::question::Steps;
use super::staffing::{Room, Shifts, rooms, shifts};
use super::writer::{Writer, short};

#[derive(Debug, Clone)]
pub struct Station {
    servers: Servers,
    discipline: Discipline,
    dispatch: Option<Dispatch>,
    visit: Visit,
    vacation: Option<Law>,
    setup: Option<Law>,
    /// A vacation, or a round of switchovers, over the mean service time.
    time_away: f64,
    room: Option<Room>,
    /// It counts only where the room is limited.
    when_full: Option<&'static str>,
    /// They count only over time, and for equal servers.
    shifts: Option<Shifts>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Servers {
    Equal(u32),
    Speeds(&'static [f64]),
    /// With the mean number busy at load 1, and the keyword.
    Infinite(f64, &'static str),
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Discipline {
    Fifo,
    Priority { preemption: &'static str, has_random_order: bool },
    Lcfs { preemption: &'static str },
    ProcessorSharing,
    Polling,
    Random,
    BySize { preempts: bool },
}

#[derive(Debug, Clone, Copy)]
struct Dispatch {
    rule: &'static str,
    /// It counts only for a rule that compares queues.
    choices: Option<u32>,
}

fn dispatches() -> impl Strategy<Value = Dispatch> {
    let rules =
        select(&["random", "round-robin", "shortest-queue", "shortest-queue", "least-work", "least-work", "none"]);
    (rules, weighted(0.5, select(&[2, 2, 1]))).prop_map(|(rule, choices)| Dispatch { rule, choices })
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Visit {
    Exhaustive,
    Gated,
    Limited(u32),
}

pub fn stations() -> impl Strategy<Value = Station> {
    let visits = select(&[Visit::Exhaustive, Visit::Gated, Visit::Limited(1), Visit::Limited(5)]);
    let absences = (visits, weighted(0.3, durations()), weighted(0.1, durations()), select(&[1.0, 0.05, 8.0]));
    let limits = (weighted(0.2, rooms()), weighted(0.7, select(&["block", "block", "lose"])), weighted(0.4, shifts()));
    (servers(), disciplines(), weighted(0.4, dispatches()), absences, limits).prop_map(
        |(servers, discipline, dispatch, (visit, vacation, setup, time_away), (room, when_full, shifts))| {
            Station { servers, discipline, dispatch, visit, vacation, setup, time_away, room, when_full, shifts }
                .made_meaningful()
        },
    )
}

fn servers() -> impl Strategy<Value = Servers> {
    const SPEEDS: &[&[f64]] = &[&[2.0, 1.0], &[0.5], &[0.1, 1.0, 10.0]];
    let infinite = (select(&[2.0, 20.0, 300.0]), select(&["infinite", "inf", "infinity", "∞"]));
    prop_oneof![
        12 => Just(Servers::Equal(1)),
        4 => select(&[2, 3, 10, 100]).prop_map(Servers::Equal),
        1 => select(SPEEDS).prop_map(Servers::Speeds),
        2 => infinite.prop_map(|(busy, keyword)| Servers::Infinite(busy, keyword)),
    ]
}

fn disciplines() -> impl Strategy<Value = Discipline> {
    let preemptions = || select(&["none", "none", "resume", "resume", "repeat-different", "repeat-identical"]);
    let priority = (preemptions(), prop::bool::weighted(0.2));
    prop_oneof![
        8 => Just(Discipline::Fifo),
        4 => priority.prop_map(|(preemption, has_random_order)| Discipline::Priority { preemption, has_random_order }),
        2 => preemptions().prop_map(|preemption| Discipline::Lcfs { preemption }),
        2 => Just(Discipline::ProcessorSharing),
        2 => Just(Discipline::Polling),
        1 => Just(Discipline::Random),
        2 => any::<bool>().prop_map(|preempts| Discipline::BySize { preempts }),
    ]
}

impl Station {
    /// Without the combinations that the reader refuses.
    fn made_meaningful(mut self) -> Self {
        match (self.servers, self.discipline) {
            (Servers::Infinite(..), _) => self.discipline = Discipline::Fifo,
            (Servers::Speeds([_]), _) => {}
            (_, Discipline::Polling)
            | (Servers::Speeds(_), Discipline::ProcessorSharing | Discipline::BySize { preempts: true }) => {
                self.servers = Servers::Equal(1);
            }
            _ => {}
        }
        if self.polls() || !matches!(self.servers, Servers::Equal(1) | Servers::Speeds([_])) {
            self.vacation = None;
        }
        if self.discipline == Discipline::ProcessorSharing && matches!(self.visit, Visit::Limited(_)) {
            self.visit = Visit::Gated;
        }
        self.dispatch = self.dispatch.filter(|&dispatch| self.admits(dispatch));
        if self.polls() || self.takes_vacations() || self.dispatch.is_some() {
            self.shifts = None;
        }
        let has_choice_of_end = self.discipline != Discipline::ProcessorSharing && !self.repeats_work();
        if let Some(shifts) = &mut self.shifts {
            shifts.end = shifts.end.filter(|_| has_choice_of_end);
        }
        self
    }

    fn admits(&self, dispatch: Dispatch) -> bool {
        let has_several_servers = matches!(self.servers, Servers::Equal(2..) | Servers::Speeds([_, _, ..]));
        let has_one_order = !matches!(
            self.discipline,
            Discipline::ProcessorSharing | Discipline::Priority { has_random_order: true, .. }
        );
        has_several_servers && has_one_order && !(dispatch.rule == "least-work" && self.repeats_work())
    }

    /// One queue with room for all, a staff that never changes, and an order that the papers treat.
    pub fn keep_to_the_papers(&mut self) {
        if matches!(self.discipline, Discipline::Random | Discipline::BySize { .. }) {
            self.discipline = Discipline::Fifo;
        }
        self.dispatch = None;
        self.room = None;
        self.shifts = None;
    }

    /// Where a server can be blocked, its work is not known.
    pub fn compare_queues_by_length(&mut self) {
        if let Some(dispatch) = self.dispatch.as_mut().filter(|dispatch| dispatch.rule == "least-work") {
            dispatch.rule = "shortest-queue";
        }
    }

    pub fn looks_at_sizes(&self) -> bool {
        matches!(self.discipline, Discipline::BySize { .. })
            || self.dispatch.is_some_and(|dispatch| dispatch.rule == "least-work")
    }

    /// A slow server may then get more than it can do.
    pub fn dispatches_to_unequal_servers(&self) -> bool {
        self.dispatch.is_some() && matches!(self.servers, Servers::Speeds(_))
    }

    /// The work done in a unit of time at load 1.
    pub fn capacity(&self) -> f64 {
        match self.servers {
            Servers::Equal(count) => count.into(),
            Servers::Speeds(speeds) => speeds.iter().sum(),
            Servers::Infinite(busy, _) => busy,
        }
    }

    pub fn has_finite_servers(&self) -> bool {
        !matches!(self.servers, Servers::Infinite(..))
    }

    pub fn has_limited_room(&self) -> bool {
        self.room.is_some()
    }

    pub fn blocks(&self) -> bool {
        self.has_limited_room() && self.when_full == Some("block")
    }

    /// Equal servers who are always there, and who serve in order of arrival or all at once.
    pub fn make_plain(&mut self) {
        if matches!(self.servers, Servers::Speeds(_)) {
            self.servers = Servers::Equal(1);
        }
        self.discipline = match self.discipline {
            Discipline::ProcessorSharing => Discipline::ProcessorSharing,
            Discipline::Lcfs { .. } => Discipline::Lcfs { preemption: "resume" },
            _ => Discipline::Fifo,
        };
        self.dispatch = None;
        self.vacation = None;
        self.shifts = None;
    }

    pub fn is_fifo(&self) -> bool {
        self.discipline == Discipline::Fifo
    }

    pub fn polls(&self) -> bool {
        self.discipline == Discipline::Polling
    }

    pub fn takes_vacations(&self) -> bool {
        self.vacation.is_some()
    }

    pub fn tells_classes_apart(&self) -> bool {
        matches!(self.discipline, Discipline::Priority { .. } | Discipline::Polling)
    }

    pub fn repeats_work(&self) -> bool {
        self.preemption().is_some_and(|preemption| preemption.starts_with("repeat"))
    }

    fn preemption(&self) -> Option<&'static str> {
        match self.discipline {
            Discipline::Priority { preemption, .. } | Discipline::Lcfs { preemption } => Some(preemption),
            _ => None,
        }
    }

    /// Under limited visits it takes at most half the time that the load leaves, which keeps the station stable.
    pub fn time_away(&self, flow: &Flow) -> f64 {
        let longest = match self.visit {
            Visit::Limited(limit) => (1.0 - flow.load) / 2.0 * f64::from(limit) / flow.highest_visit_rate,
            _ => f64::INFINITY,
        };
        short(longest.min(self.time_away * flow.mean_service), f64::floor)
    }

    pub fn write(&self, flow: &Flow, class_names: &[String], writer: &mut Writer) -> Json {
        let mut table = match self.servers {
            Servers::Equal(count) => json!({ "servers": count }),
            Servers::Speeds(speeds) => json!({ "speeds": speeds }),
            Servers::Infinite(_, keyword) => json!({ "servers": keyword }),
        };
        self.write_discipline(class_names, &mut table);
        if let Some(Dispatch { rule, choices }) = self.dispatch {
            table["dispatch"] = rule.into();
            if let Some(choices) = choices.filter(|_| ["shortest-queue", "least-work"].contains(&rule)) {
                table["choices"] = choices.into();
            }
        }
        if let Some(setup) = &self.setup {
            table["setup"] = setup.write(2.0 * flow.mean_service, writer);
        }
        if let Some(vacation) = &self.vacation {
            table["vacation"] = vacation.write(self.time_away(flow), writer);
        }
        if self.polls() || self.takes_vacations() {
            self.write_visit(&mut table);
        }
        table
    }

    /// Adds the shifts and the room to what `write` has given. The room holds the `initial` customers.
    pub fn write_limits(&self, steps: Option<Steps>, initial: u32, writer: &mut Writer, table: &mut Json) {
        let most_servers = match (self.servers, self.shifts.zip(steps)) {
            (Servers::Equal(usual), Some((shifts, steps))) => shifts.write(usual, steps, writer, table),
            (Servers::Equal(count), None) => count,
            (Servers::Speeds(speeds), _) => speeds.len() as u32,
            (Servers::Infinite(busy, _), _) => busy as u32,
        };
        if let Some(room) = self.room {
            room.write(most_servers, initial, table);
            if let Some(when_full) = self.when_full {
                table["when_full"] = when_full.into();
            }
        }
    }

    fn write_discipline(&self, class_names: &[String], table: &mut Json) {
        table["discipline"] = json!(match self.discipline {
            Discipline::Fifo => "fifo",
            Discipline::Priority { .. } => "priority",
            Discipline::Lcfs { .. } => "lcfs",
            Discipline::ProcessorSharing => "processor-sharing",
            Discipline::Polling => "polling",
            Discipline::Random => "random",
            Discipline::BySize { preempts: false } => "sjf",
            Discipline::BySize { preempts: true } => "srpt",
        });
        if let Some(preemption) = self.preemption() {
            table["preemption"] = preemption.into();
        }
        if let Discipline::Priority { has_random_order: true, .. } = self.discipline {
            let reversed: Vec<&String> = class_names.iter().rev().collect();
            table["orders"] =
                json!([{ "probability": 0.7, "order": class_names }, { "probability": 0.3, "order": reversed }]);
        }
    }

    fn write_visit(&self, table: &mut Json) {
        match self.visit {
            Visit::Exhaustive => table["visit"] = "exhaustive".into(),
            Visit::Gated => table["visit"] = "gated".into(),
            Visit::Limited(limit) => {
                table["visit"] = "limited".into();
                table["limit"] = limit.into();
            }
        }
    }
}

/// All classes together, at the busiest station.
pub struct Flow {
    pub load: f64,
    pub rate: f64,
    /// At any station.
    pub highest_visit_rate: f64,
    pub mean_service: f64,
}
