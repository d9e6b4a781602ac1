//! What a formula or a law on paths says that the simulation should find.

use crate::laws::Solution;
use crate::model::{Key, Model, Subject};
use crate::stats::Jackknife;
use crate::table::{Kind, LawUse, Row};

pub(super) struct Claim {
    pub key: Key,
    pub method: &'static str,
    pub kind: Kind,
    pub value: f64,
    pub note: Option<String>,
    /// The absolute error that the solver states.
    pub error: f64,
    /// For a claim that itself rests on the simulation.
    pub jackknife: Option<Jackknife>,
    /// What it is compared with, where that is not an ordinary simulated row.
    pub partner: Option<Jackknife>,
}

impl Claim {
    pub fn new(key: Key, method: &'static str, kind: Kind, value: f64) -> Self {
        Self { key, method, kind, value, note: None, error: 0.0, jackknife: None, partner: None }
    }

    pub fn row(&self, model: &Model) -> Row {
        Row { note: self.note.clone(), ..model.row(self.key, self.kind, self.method, self.value) }
    }
}

/// A claim about a whole distribution.
pub(super) struct ClaimedCdf {
    pub subject: Subject,
    pub method: &'static str,
    pub kind: Kind,
    /// At each point of the subject's grid, where it is known.
    pub values: Vec<Option<f64>>,
}

/// All that the formulas say, or all that the laws on paths say.
#[derive(Default)]
pub(super) struct Claims {
    pub rows: Vec<Claim>,
    pub cdfs: Vec<ClaimedCdf>,
    pub uses: Vec<LawUse>,
}

impl Claims {
    pub fn of_formulas(solution: &Solution) -> Self {
        let mut claims = Self { uses: solution.uses.clone(), ..Self::default() };
        for answer in &solution.answers {
            let method = answer.method;
            for (&key, value) in &answer.rows {
                let claim = Claim::new(key, method, value.kind, value.value);
                claims.rows.push(Claim { note: value.note.clone(), error: value.error, ..claim });
            }
            for (&subject, (kind, values)) in &answer.curves {
                claims.cdfs.push(ClaimedCdf { subject, method, kind: *kind, values: values.clone() });
            }
        }
        claims
    }
}
