//! The times at which the input jumps or bends, and the pieces between them, on which it is smooth.

use crate::laws::decline::{Decline, Outcome};
use crate::laws::view::{VaryingClass, VaryingQueue};

const MOST_BREAKS: usize = 1_000_000;
/// A time this share before a step is past all rounding, and so has the rate from before the step.
const CLEAR_OF_STEP: f64 = 1e-12;

#[derive(Debug, Clone, Copy)]
pub(super) struct Piece {
    pub from: f64,
    pub to: f64,
}

impl Piece {
    /// `time`, held just inside the piece, so that a rate is read on the right side of a step.
    pub fn inside(self, time: f64) -> f64 {
        time.min(self.to - CLEAR_OF_STEP * self.to).max(self.from)
    }
}

/// A time at which a solver stops: a break, or one of the times asked.
pub(super) struct Stop {
    /// From the stop before to this one.
    pub piece: Piece,
    /// The index among the times asked, if it is one of them.
    pub asked: Option<usize>,
}

/// The times before `end` at which a class's input jumps or bends, in order.
pub(super) fn breaks(class: &VaryingClass, end: f64) -> Outcome<Vec<f64>> {
    let switches = class.arrival.switches().chain(class.service.switches());
    let mut breaks: Vec<f64> = switches.filter(|&time| time < end).collect();
    for profile in class.arrival.entries().filter_map(|stream| stream.profile.as_ref()) {
        let Some(of_profile) = profile.breaks(end, MOST_BREAKS) else {
            return Err(Decline::TooLarge("the rate has over a million pieces".into()));
        };
        breaks.extend(of_profile);
    }
    breaks.sort_by(f64::total_cmp);
    Ok(breaks)
}

/// All classes' breaks and the times asked, in order.
pub(super) fn stops(queue: &VaryingQueue) -> Outcome<Vec<Stop>> {
    let stop_at = |time, asked| Stop { piece: Piece { from: 0.0, to: time }, asked };
    let mut stops = Vec::new();
    for (index, &time) in queue.question.times.iter().enumerate() {
        stops.push(stop_at(time, Some(index)));
    }
    for class in &queue.classes {
        for time in breaks(class, queue.question.horizon())? {
            stops.push(stop_at(time, None));
        }
    }

    stops.sort_by(|a, b| a.piece.to.total_cmp(&b.piece.to));
    for index in 1..stops.len() {
        stops[index].piece.from = stops[index - 1].piece.to;
    }
    Ok(stops)
}
