//! Infinitely many servers. Classes do not meet, so each is solved alone.

use std::rc::Rc;

use crate::dist::{Dist, PhaseType};
use crate::laws::marginal::{Marginal, Memo};
use crate::laws::sheet::Sheet;
use crate::laws::{Law, Outcome, assume, renewal};
use crate::model::{Class, Model, Statistic, Subject};
use crate::numerics::special::{factorial, poisson};
use crate::numerics::{effort, moments, ode};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "infinite-server",
    system: "ΣPH/G/∞ and ΣGI/D/∞; the means of ΣGI/G/∞",
    source: "Bertsimas and Nakazato (1995), Theorem 1, and the equations over the age of those present",
    kind: Kind::Exact,
    solve,
};

/// The first terms of the generating function of L, in z or else in z − 1, at a random instant and at an arrival.
///
/// It follows the arrivals from long ago until now; one of age x is still present with probability P(X > x).
fn terms(arrivals: &PhaseType, work: &Dist, count: usize, about_one: bool) -> Option<[Vec<f64>; 2]> {
    let (phases, equilibrium) = (arrivals.order(), arrivals.equilibrium());
    let (rate, fastest) = ((&equilibrium * &arrivals.exit)[0], -arrivals.generator.diagonal().min());
    let oldest = work.upper_quantile(1e-11).min(work.support().1);
    let cost = oldest * fastest * (count * phases * (phases + 20)) as f64 * 3.0;
    if cost > effort::left() || work.atoms().len() > 2000 {
        return None;
    }
    // The few who are older than that are as good as Poisson.
    let few = rate * work.excess(oldest);
    let first = |n: usize| if about_one { few.powi(n as i32) / factorial(n) } else { poisson(few, n) };
    let mut state: Vec<f64> =
        (0..count * phases).map(|index| first(index / phases) * equilibrium[index % phases]).collect();
    let mut edges: Vec<f64> = work
        .atoms()
        .iter()
        .map(|atom| atom.0)
        .chain([0.0, work.support().0, oldest])
        .filter(|&age| age <= oldest)
        .collect();
    edges.sort_by(|a, b| b.total_cmp(a));
    for edge in edges.windows(2).filter(|edge| edge[0] > edge[1]) {
        let mut slope = |time: f64, state: &[f64], slope: &mut [f64]| {
            let stays = work.survival(if work.is_discrete() { edge[1] } else { -time });
            let mut from_below = 0.0;
            for (own, slope) in state.chunks(phases).zip(slope.chunks_mut(phases)) {
                let arriving: f64 = own.iter().zip(&arrivals.exit).map(|(own, exit)| own * exit).sum();
                let renewed = arriving * if about_one { 1.0 } else { 1.0 - stays }
                    + stays * std::mem::replace(&mut from_below, arriving);
                for (j, slope) in slope.iter_mut().enumerate() {
                    *slope = renewed * arrivals.start[j]
                        + own.iter().zip(arrivals.generator.column(j)).map(|(own, rate)| own * rate).sum::<f64>();
                }
            }
        };
        ode::integrate(&mut slope, &mut state, (-edge[0], -edge[1]), 1.5 / fastest, 1e-12)?;
    }
    let at_arrival = |own: &[f64]| own.iter().zip(&arrivals.exit).map(|(own, exit)| own * exit / rate).sum();
    Some([state.chunks(phases).map(|own| own.iter().sum()).collect(), state.chunks(phases).map(at_arrival).collect()])
}

/// The number present of one class, at a random instant and at its arrivals.
fn counts(class: &Class, order: usize) -> [Marginal; 2] {
    let (work, means_only) = (class.work().clone(), [Marginal::of_mean(class.load()), Marginal::default()]);
    match (class.gap().phase_type(), work.fixed()) {
        _ if class.is_poisson() => [0, 1].map(|_| Marginal::poisson(class.load(), order)),
        (Some(arrivals), _) => {
            let Some(factorials) = terms(&arrivals, &work, order + 1, true) else { return means_only };
            let memo = Memo::new();
            let pmfs = Rc::new(move |length| memo.get(length, || terms(&arrivals, &work, length, false)));
            [0, 1].map(|view| {
                let factorials: Vec<f64> =
                    factorials[view].iter().enumerate().map(|(k, term)| term * factorial(k)).collect();
                let pmfs = pmfs.clone();
                Marginal::of_moments(moments::from_factorial(&factorials))
                    .with_pmf(move |length| pmfs(length).map(|pmfs| pmfs[view].clone()))
            })
        }
        (None, Some(time)) if class.load() <= 300.0 || class.gap().fixed().is_some() => {
            renewal::counts_before(class.gap(), time, order).unwrap_or(means_only)
        }
        (None, _) => means_only,
    }
}

fn solve(model: &Model, sheet: &mut Sheet) -> Outcome {
    assume::need(assume::station(model)?.servers.is_none(), "infinitely many servers")?;
    let (order, classes) = (model.observe.order(), &model.classes);
    let sojourns: Vec<_> = classes.iter().map(|class| Marginal::of_law(class.work(), order)).collect();
    sheet.put_delays(&vec![Marginal::zero(order); classes.len()], &sojourns);
    model
        .groups()
        .into_iter()
        .for_each(|group| sheet.put(Subject::of(Metric::Q).for_class(group), &Marginal::zero(order)));
    let work_left: f64 = classes.iter().map(|class| class.rate() * class.work().moment(2) / 2.0).sum();
    sheet.put(
        Subject::of(Metric::Workload),
        &Marginal::of_moments([1.0, work_left].into_iter().filter(|moment| moment.is_finite()).collect()),
    );
    // Streams on a lattice that start together stay in step, so the classes are not independent.
    let independent = classes.iter().filter(|class| class.ordinary && class.gap().is_discrete()).count() < 2;
    let own: Vec<[Marginal; 2]> = classes.iter().map(|class| counts(class, order)).collect();
    for (class, [present, seen]) in own.iter().enumerate() {
        sheet.put(Subject::of(Metric::L).for_class(model.group(class)), present);
        sheet.put_seen(model.group(class), seen);
    }
    let sum_with = |arriving: Option<usize>| {
        let mut views =
            own.iter().enumerate().map(|(class, views)| views[usize::from(Some(class) == arriving)].clone());
        views.next().map(|first| views.fold(first, |sum, view| sum.plus_count(&view))).unwrap_or_default()
    };
    let [present, seen] = match classes.len() {
        _ if model.is_poisson() => [0, 1].map(|_| Marginal::poisson(model.offered(0), order)),
        ..=32 if independent => [
            sum_with(None),
            Marginal::mixture(
                &(0..classes.len()).map(|class| (classes[class].rate(), sum_with(Some(class)))).collect::<Vec<_>>(),
            ),
        ],
        _ => return Ok(()),
    };
    sheet.put(Subject::of(Metric::L), &present);
    sheet.put_seen(None, &seen);
    if let Some(pmf) = present.pmf.filter(|_| sheet.wants(Subject::of(Metric::Idle))).and_then(|pmf| pmf(1)) {
        sheet.put(Subject::of(Metric::Idle), &Marginal::indicator(pmf[0], order));
    }
    sheet.put_product(Subject::of(Metric::L), model, &own.into_iter().map(|[present, _]| present).collect::<Vec<_>>());
    Ok(())
}

impl Sheet<'_> {
    /// The joint counts of independent classes.
    pub(in crate::laws) fn put_product(&mut self, subject: Subject, model: &Model, classes: &[Marginal]) {
        let Some(last) = model.observe.joint_to else { return };
        let Some(pmfs) = classes.iter().map(|class| class.pmf.as_ref()?(last + 1)).collect::<Option<Vec<_>>>() else {
            return;
        };
        for cell in 0..model.joint_cells() {
            self.set(
                (subject, Statistic::Joint(cell)),
                model.joint_counts(cell).iter().zip(&pmfs).map(|(&count, pmf)| pmf[count]).product(),
            );
        }
    }
}
