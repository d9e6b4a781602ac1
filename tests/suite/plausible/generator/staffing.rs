//! How many customers a station holds, and how its staff changes.

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value as Json, json};

use super::question::Steps;
use super::writer::Writer;

/// The staff over its usual number, step after step: a second team, a break, and half a team.
const LEVELS: [f64; 5] = [1.0, 2.0, 0.0, 0.5, 1.0];

#[derive(Debug, Clone, Copy)]
pub struct Room {
    /// Beside those in service.
    places: u32,
    is_written_as_capacity: bool,
}

pub fn rooms() -> impl Strategy<Value = Room> {
    (select(&[3, 0, 1, 25]), any::<bool>())
        .prop_map(|(places, is_written_as_capacity)| Room { places, is_written_as_capacity })
}

impl Room {
    /// It is made large enough for the `initial` customers.
    pub fn write(self, most_servers: u32, initial: u32, table: &mut Json) {
        let capacity = initial.max(most_servers + self.places);
        // Infinite servers take no waiting room.
        if self.is_written_as_capacity || table["servers"].is_string() {
            table["capacity"] = capacity.into();
        } else {
            table["waiting_room"] = (capacity - most_servers).into();
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Shifts {
    pub end: Option<&'static str>,
    repeats: bool,
    is_in_file: bool,
}

pub fn shifts() -> impl Strategy<Value = Shifts> {
    (select(&[None, Some("finish"), Some("resume")]), any::<bool>(), prop::bool::weighted(0.3))
        .prop_map(|(end, repeats, is_in_file)| Shifts { end, repeats, is_in_file })
}

impl Shifts {
    /// Gives the most that are ever on duty.
    pub fn write(self, usual: u32, steps: Steps, writer: &mut Writer, table: &mut Json) -> u32 {
        let times = writer.times((0..LEVELS.len()).map(|index| steps.start_of(index)));
        let staff = LEVELS.map(|level| (level * f64::from(usual)).ceil() as u32);
        table["servers"] = if self.is_in_file {
            let rows: String = times.iter().zip(staff).map(|(time, staff)| format!("{time},{staff}\n")).collect();
            json!({ "file": writer.add_file(format!("time,servers\n{rows}")), "decimal": "point" })
        } else {
            json!({ "times": times, "values": staff })
        };
        if self.repeats {
            table["servers"]["period"] = writer.time(steps.start_of(LEVELS.len())).into();
        }
        if let Some(end) = self.end {
            table["shift_end"] = end.into();
        }
        staff.into_iter().max().unwrap()
    }
}
