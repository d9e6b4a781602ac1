//! The usual two-moment formulas for the mean wait. Several classes are pooled into one.

use crate::laws::sheet::Sheet;
use crate::laws::{Law, Outcome, assume};
use crate::model::Model;
use crate::table::Kind;

pub(super) const KINGMAN: Law = Law {
    method: "kingman",
    system: "GI/G/1: an upper bound on the mean wait",
    source: "Kingman (1962)",
    kind: Kind::Approximation,
    solve: kingman,
};

pub(super) const KRAEMER: Law = Law {
    method: "kraemer-langenbach-belz",
    system: "GI/G/1: the mean wait",
    source: "Krämer and Langenbach-Belz (1976)",
    kind: Kind::Approximation,
    solve: kraemer,
};

pub(super) const ALLEN_CUNNEEN: Law = Law {
    method: "allen-cunneen",
    system: "ΣGI/G/c: the mean wait",
    source: "Allen (1978), with Cunneen",
    kind: Kind::Approximation,
    solve: allen_cunneen,
};

/// The chance to wait in M/M/c with `offered` work, which is less than the servers can do.
pub(crate) fn erlang_c(servers: usize, offered: f64) -> f64 {
    // Each step forgets an error in the one before, so the recursion may start well below the offered load.
    let first = (offered - 12.0 * offered.sqrt() - 10.0).max(0.0) as usize;
    let blocked = (first + 1..=servers).fold(1.0, |blocked, n| offered * blocked / (n as f64 + offered * blocked));
    blocked / (1.0 - offered / servers as f64 * (1.0 - blocked))
}

fn kingman(model: &Model, sheet: &mut Sheet) -> Outcome {
    let class = assume::one_fifo_server(model)
        .and_then(|()| assume::finite_variances(model))
        .and_then(|()| assume::one_class(model))?;
    sheet.put_mean_waits(&[
        class.rate() * (class.gap().variance() + class.work().variance()) / (2.0 * (1.0 - class.load()))
    ]);
    Ok(())
}

fn kraemer(model: &Model, sheet: &mut Sheet) -> Outcome {
    let class = assume::one_fifo_server(model)
        .and_then(|()| assume::finite_variances(model))
        .and_then(|()| assume::one_class(model))?;
    let (load, arrivals, service) = (class.load(), class.gap().scv(), class.work().scv());
    let damping = match arrivals <= 1.0 {
        true => 2.0 * (1.0 - arrivals).powi(2) / (3.0 * load * (arrivals + service)),
        false => (arrivals - 1.0) / (arrivals + 4.0 * service),
    };
    sheet.put_mean_waits(&[
        class.work().mean() * load / (1.0 - load) * (arrivals + service) / 2.0 * (-(1.0 - load) * damping).exp()
    ]);
    Ok(())
}

fn allen_cunneen(model: &Model, sheet: &mut Sheet) -> Outcome {
    assume::fifo(model).and_then(|()| assume::finite_variances(model))?;
    let servers = model.station().servers.ok_or("it needs finitely many servers")?;
    let pooled = |of: &dyn Fn(&crate::model::Class) -> f64| {
        model.classes.iter().map(|class| class.rate() * of(class)).sum::<f64>() / model.rate()
    };
    let (mean, offered) = (pooled(&|class| class.work().mean()), model.offered(0));
    let variability =
        (pooled(&|class| class.gap().scv()) + pooled(&|class| class.work().moment(2)) / (mean * mean) - 1.0).max(0.0)
            / 2.0;
    sheet.put_mean_waits(&vec![
        erlang_c(servers, offered) * mean / (servers as f64 - offered) * variability;
        model.classes.len()
    ]);
    Ok(())
}
