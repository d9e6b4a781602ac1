//! The work that classes bring to equal servers, and the mean wait that it causes in order of arrival.
//!
//! That is the wait of M/M/c times the variability of the work (Allen 1978), with the factor of Krämer and
//! Langenbach-Belz (1976). Several streams together look the more like Poisson the lighter the load is (Whitt 1983).

use crate::laws::erlang::{erlang_c, kraemer_factor};
use crate::laws::view::Flow;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct MeanDelay {
    pub wait: f64,
    pub sojourn: f64,
}

/// One class.
#[derive(Debug, Clone, Copy)]
pub(super) struct Work {
    pub rate: f64,
    /// Of a service, as the time that it takes.
    pub mean: f64,
    pub scv: f64,
    /// Of the batches.
    pub dispersion: f64,
    pub mean_batch: f64,
    /// The mean number ahead of a customer in its batch.
    pub ahead: f64,
}

impl Work {
    pub fn of(flow: &Flow, speed: f64) -> Self {
        let mean = flow.service.mean() / speed;
        Self {
            rate: flow.rate,
            mean,
            scv: if mean > 0.0 { flow.service.scv() } else { 0.0 },
            dispersion: flow.dispersion,
            mean_batch: flow.batch.map_or(1.0, |batch| batch.mean()),
            ahead: flow.batch.map_or(0.0, |batch| batch.mean_ahead()),
        }
    }

    pub fn offered(&self) -> f64 {
        self.rate * self.mean
    }

    /// In the long run, the variance of the number of customers over its mean.
    pub fn dispersion_of_customers(&self) -> f64 {
        1.0 + 2.0 * self.ahead + self.mean_batch * (self.dispersion - 1.0)
    }

    /// λ·E X²/2: what is left of its services at a random instant.
    pub fn residual(&self) -> f64 {
        self.offered() * self.mean * (1.0 + self.scv) / 2.0
    }

    /// With this wait, and a service that nothing interrupts.
    pub fn after_wait(&self, wait: f64) -> MeanDelay {
        MeanDelay { wait, sojourn: wait + self.mean }
    }

    /// What the others of its batch add to a customer's wait, where all classes offer so much.
    pub fn wait_for_own_batch(&self, servers: usize, offered: f64) -> f64 {
        let is_full = servers == 1 || offered + self.ahead >= servers as f64;
        let chance = if is_full || self.ahead == 0.0 { 1.0 } else { erlang_c(servers, offered + self.ahead) };
        chance * self.ahead * self.mean / servers as f64
    }
}

pub(super) fn offered(classes: &[Work]) -> f64 {
    classes.iter().map(Work::offered).sum()
}

/// What takes the place of the residual work λ·E X²/2 in the formulas for Poisson arrivals.
pub(super) fn effective_residual(classes: &[Work], servers: usize) -> f64 {
    let load = offered(classes) / servers as f64;
    if load == 0.0 {
        return 0.0;
    }
    let rate: f64 = classes.iter().map(|class| class.rate).sum();
    let average = |of: &dyn Fn(&Work) -> f64| classes.iter().map(|class| class.rate * of(class)).sum::<f64>() / rate;
    let streams = rate / average(&|class| class.rate);
    let own_share = 1.0 / (1.0 + 4.0 * (1.0 - load).powi(2) * (streams - 1.0));
    let merged = |class: &Work| Work { dispersion: 1.0 + own_share * (class.dispersion - 1.0), ..*class };

    let variance = rate * average(&|class| class.mean.powi(2) * (merged(class).dispersion_of_customers() + class.scv));
    let arrival_scv = average(&|class| merged(class).dispersion);
    let service_scv =
        average(&|class| class.mean.powi(2) * (1.0 + class.scv)) / average(&|class| class.mean).powi(2) - 1.0;
    if variance <= 0.0 { 0.0 } else { variance / 2.0 * kraemer_factor(load, arrival_scv, service_scv.max(0.0)) }
}

/// The mean time until a server comes free, for each unit of residual work. It is 1 for one server.
pub(super) fn time_per_residual(servers: usize, offered: f64) -> f64 {
    if servers == 1 || offered == 0.0 {
        return f64::from(servers == 1);
    }
    erlang_c(servers, offered) / (offered * servers as f64)
}

/// Of the first of a batch, for a load below 1.
pub(super) fn wait_in_order(classes: &[Work], servers: usize) -> f64 {
    let offered = offered(classes);
    time_per_residual(servers, offered) * effective_residual(classes, servers) / (1.0 - offered / servers as f64)
}
