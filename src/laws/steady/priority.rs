//! Priority with phase-type streams and any number of classes, without preemption or with resume.
//!
//! A customer waits until the work ahead of it has drained, while only higher classes add to it.

use std::rc::Rc;

use super::input::{Input, block_sums, moments_of_series};
use super::workload::{Generator, Workload};
use crate::dist::{Dist, PhaseType};
use crate::laws::marginal::{Marginal, Memo};
use crate::laws::sheet::Sheet;
use crate::laws::time::{Roughness, Time};
use crate::laws::{Law, Outcome, assume};
use crate::model::{Class, Discipline, Model, Preemption};
use crate::numerics::Complex;
use crate::numerics::matrix::{self, Matrix, eye, lift, ones};
use crate::table::Kind;

/// Past this, only means are given, and only for Poisson streams.
const MOST_CLASSES: usize = 40;

pub(super) const LAW: Law = Law {
    method: "priority",
    system: "ΣPH/G/1 with priority, without preemption or with resume",
    source: "Bertsimas and Mourtzinou (1996), Theorems 10 and 11, by first passage for any number of classes",
    kind: Kind::Exact,
    solve,
};

/// One server with a fixed order of priority among several classes.
pub(super) fn assume_priority(model: &Model) -> Outcome<Preemption> {
    let station = assume::one_server(model)?;
    assume::need(
        station.discipline == Discipline::Priority && model.classes.len() > 1,
        "priority among several classes",
    )?;
    assume::need(station.orders.is_empty(), "priority in the order of the classes")?;
    // Even a vacation of no length closes a gate.
    assume::need(station.vacation.is_none(), "a server without vacations").map(|()| station.preemption)
}

pub(super) fn put_all(model: &Model, sheet: &mut Sheet, delays: &[(Time, Time)], streams: &[(PhaseType, Dist)]) {
    let (waits, sojourns): (Vec<_>, Vec<_>) =
        delays.iter().map(|(wait, sojourn)| (wait.marginal.clone(), sojourn.marginal.clone())).unzip();
    sheet.put_delays(&waits, &sojourns);
    for (class, ((wait, sojourn), stream)) in delays.iter().zip(streams).enumerate() {
        sheet.put_counts(model.group(class), Some(wait), sojourn, &stream.0);
    }
}

fn solve(model: &Model, sheet: &mut Sheet) -> Outcome {
    let preemption = assume_priority(model)?;
    assume::need(!model.station().repeats(), "no preemption, or resume")?;
    if model.classes.len() > MOST_CLASSES && model.classes.iter().all(|class| class.is_poisson()) {
        put_poisson_means(model, preemption == Preemption::Resume, sheet);
        return Ok(());
    }
    assume::at_most(model.classes.len() as f64, MOST_CLASSES as f64, "classes")?;
    let streams = Input::streams_of(&model.classes)?;
    assume::at_most(streams.iter().map(|stream| stream.0.order() as f64).product(), 100.0, "joint arrival phases")?;
    let mut workload = Workload::new(Input::new(&streams)?);
    let mut delays = Vec::new();
    for (class, (arrivals, work)) in streams.iter().enumerate().rev() {
        let above = if class == 0 { Input::none() } else { Input::new(&streams[..class])? };
        let level = Level {
            arriving: eye::<f64>(above.phases()).kronecker(&arrivals.exit) / model.classes[class].rate(),
            workload,
            above,
            work: work.clone(),
        };
        let (wait, sojourn, starts) = level.delays(model, preemption == Preemption::Resume && class > 0)?;
        delays.push((wait, sojourn));
        // To the classes above, this one is invisible under preemption, and else work that starts when theirs runs out.
        let summed = |row: &Matrix| row * eye::<f64>(level.above.phases()).kronecker(&ones::<f64>(arrivals.order()));
        let lower = level.workload.fillers.iter().map(|(rates, law)| (summed(rates), law.clone()));
        let fillers = lower.chain([(starts * model.classes[class].rate(), work.clone())]).collect();
        workload = match preemption {
            Preemption::None => Workload { empty: summed(&level.workload.empty), fillers, input: level.above },
            _ => Workload::new(level.above),
        };
    }
    delays.reverse();
    put_all(model, sheet, &delays, &streams);
    Ok(())
}

/// Cobham's (1954) mean waits. Under preemption a class meets no unfinished service of those below it.
fn put_poisson_means(model: &Model, resume: bool, sheet: &mut Sheet) {
    let residual = |class: &Class| class.rate() * class.work().mean().powi(2) * (1.0 + class.work().scv()) / 2.0;
    let mut met = if resume { 0.0 } else { model.classes.iter().map(residual).sum() };
    let (mut free, mut waits, mut sojourns) = (1.0, Vec::new(), Vec::new());
    for class in &model.classes {
        let (work, free_above) = (class.work().mean(), free);
        met += if resume { residual(class) } else { 0.0 };
        free -= class.rate() * work;
        let wait = met / (free_above * free);
        waits.push(Marginal::of_mean(wait));
        sojourns.push(Marginal::of_mean(wait + if resume { work / free_above } else { work }));
    }
    sheet.put_delays(&waits, &sojourns);
}

#[derive(Clone)]
struct Level {
    /// The work ahead of an arrival of this class.
    workload: Workload,
    above: Input,
    /// Turns the joint phase into that of the higher classes, weighted by this class's arrivals.
    arriving: Matrix,
    work: Dist,
}

impl Level {
    /// The wait, the sojourn, and the phase of the higher classes when service starts.
    fn delays(&self, model: &Model, interrupted: bool) -> Outcome<(Time, Time, Matrix)> {
        let (phases, step) = (self.above.phases(), self.workload.input.series_step(model.time_scale()));
        let series =
            Generator::of_series(&self.above.drain_series(self.workload.order_within(model.observe.order()), step)?);
        let started = self.workload.passage(&series, &series.widened(&self.arriving));
        let moments = |row: &Matrix<Complex>| moments_of_series(block_sums(&row.map(|x| x.re), phases), step);
        assume::check(moments(&started)[0], 1.0, "the total probability")?;
        let (level, memo) = (self.clone(), Memo::new());
        let both = Rc::new(move |s: Complex| {
            memo.get((s.re.to_bits(), s.im.to_bits()), || {
                let generator = Generator::new(level.above.drain_at(s));
                let started = level.workload.passage(&generator, &lift(&level.arriving));
                (
                    started.sum(),
                    if interrupted { (started * generator.over(&level.work, false).0).sum() } else { Complex::ZERO },
                )
            })
        });
        let (first, at_once) = (both.clone(), &self.workload.empty * &self.arriving);
        let wait = Time::new(move |s| first(s).0, at_once.sum(), moments(&started), self.workload.roughness());
        let sojourn = match interrupted {
            false => wait.plus_law(&self.work),
            true => {
                let moments = moments(&(&started * series.over(&self.work, false).0));
                self.interrupted(
                    move |s| both(s).1,
                    moments,
                    &at_once,
                    self.above.streams.iter().any(|stream| stream.1.is_discrete()),
                )
            }
        };
        Ok((wait, sojourn, started.columns(0, phases).map(|x| x.re)))
    }

    fn interrupted(
        &self,
        transform: impl Fn(Complex) -> Complex + 'static,
        moments: Vec<f64>,
        at_once: &Matrix,
        fixed_above: bool,
    ) -> Time {
        let sums = Roughness::of_sum(self.workload.input.streams.iter().map(|stream| &stream.1));
        match self.work.is_discrete() && fixed_above {
            true => Time::new(
                transform,
                0.0,
                moments,
                Roughness { jumps: sums.jumps.map(|jumps| (jumps.0, false)), ..self.workload.roughness() },
            ),
            false => uninterrupted_atoms(
                Time::new(transform, 0.0, moments, self.workload.roughness()),
                &self.work,
                at_once,
                &self.above.quiet,
            ),
        }
    }
}

/// A sojourn equals a fixed service time when it starts at once and no higher customer comes.
pub(super) fn uninterrupted_atoms(sojourn: Time, work: &Dist, at_once: &Matrix, quiet_above: &Matrix) -> Time {
    let atom =
        |&(value, probability): &(f64, f64)| (value, probability * (at_once * matrix::exp(quiet_above, value)).sum());
    if work.is_discrete() { sojourn.with_atoms(work.atoms().iter().map(atom).collect()) } else { sojourn }
}
