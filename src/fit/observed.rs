//! The time that a log covers, in the steps of its profile.

use super::arrival_rows::ArrivalRows;
use super::binning::Binning;
use super::request::Fit;
use super::{outages, period};
use crate::error::Result;
use crate::logs::Log;
use crate::logs::remarks::Remarks;

pub(crate) struct Observed {
    pub binning: Binning,
    /// Whether the rate of some class differs from step to step by more than its own variability explains.
    pub rate_varies: bool,
    pub profile_is_asked_for: bool,
}

impl Observed {
    /// The log has arrivals. A period that is not given is a week only if it `may_be_weekly`.
    pub fn new(log: &Log, fit: &Fit, may_be_weekly: bool, remarks: &mut Remarks) -> Result<Self> {
        let mut binning = period::choose_binning(log, fit, may_be_weekly)?;
        outages::take_out(&mut binning, log, remarks);

        let varies = |class: usize| {
            let arrivals = ArrivalRows::of(log, Some(class as u8));
            binning.varies(arrivals, binning.dispersion(arrivals), 0.0)
        };
        let rate_varies = (0..log.classes.len()).any(varies);
        let profile_is_asked_for = fit.bin.is_some() || (fit.period.is_some() && binning.period.is_some());
        Ok(Self { binning, rate_varies, profile_is_asked_for })
    }
}
