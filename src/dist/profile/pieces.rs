//! A rate made of steps or straight lines, over one period or for ever.

use super::cycle::JUST_BELOW;

#[derive(Debug)]
pub(super) struct Pieces(Vec<Piece>);

#[derive(Debug, Clone, Copy)]
pub(super) struct Piece {
    pub from: f64,
    /// λ(`from`).
    pub rate: f64,
    pub slope: f64,
    /// Λ(`from`).
    before: f64,
}

impl Piece {
    pub fn rate_at(&self, time: f64) -> f64 {
        self.rate + self.slope * (time - self.from)
    }

    pub fn cumulative(&self, time: f64) -> f64 {
        self.before + (time - self.from) * (self.rate + self.slope * (time - self.from) / 2.0)
    }
}

impl Pieces {
    pub fn new(times: &[f64], rates: &[f64], linear: bool, period: Option<f64>) -> Self {
        let mut pieces: Vec<Piece> = Vec::with_capacity(times.len());
        for (index, (&from, &rate)) in times.iter().zip(rates).enumerate() {
            // A point at the period's end only says where the last line leads.
            if Some(from) == period {
                continue;
            }
            let slope = match (times.get(index + 1), period) {
                (Some(next), _) if linear => (rates[index + 1] - rate) / (next - from),
                (None, Some(end)) if linear => (rates[0] - rate) / (end - from),
                _ => 0.0,
            };
            let before = pieces.last().map_or(0.0, |last| last.cumulative(from));
            pieces.push(Piece { from, rate, slope, before });
        }
        Self(pieces)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Piece> {
        self.0.iter()
    }

    pub fn last(&self) -> &Piece {
        &self.0[self.0.len() - 1]
    }

    pub fn in_force_at(&self, time: f64) -> &Piece {
        self.last_that(|piece| piece.from <= time)
    }

    /// The first time at which Λ reaches `level`.
    pub fn inverse(&self, level: f64) -> f64 {
        let piece = self.last_that(|piece| piece.before < level * JUST_BELOW);
        let rest = level - piece.before;
        // The root of the quadratic, in the form in which nothing cancels.
        let end_rate = (piece.rate * piece.rate + 2.0 * piece.slope * rest).max(0.0).sqrt();
        piece.from + if rest > 0.0 { 2.0 * rest / (piece.rate + end_rate) } else { 0.0 }
    }

    /// The last of the leading pieces that pass the test, or else the first piece.
    fn last_that(&self, test: impl Fn(&Piece) -> bool) -> &Piece {
        &self.0[self.0.partition_point(test).saturating_sub(1)]
    }
}
