//! Picks the method for each rare row, and samples it in rounds until it is precise enough or the effort is spent.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::census::Target;
use super::conditional::{self, Conditional};
use super::method::{Description, GROUPS, Method};
use super::splitting::{self, Splitting};
use super::tilting::{self, Tilting};
use super::trials::Setting;
use crate::control::Control;
use crate::model::{Key, Statistic};
use crate::sim::estimates::{Doubt, Estimates, Measured, is_rare_event};
use crate::sim::experiment::Experiment;
use crate::stats::{Jackknife, student_quantile};
use crate::table::{LawUse, Metric, RowWarning};
use crate::words::{given, rounded_above};

const STAGE: &str = "rare events";
const INTERVAL_TAIL: f64 = 0.025;
/// Commoner events are left to the run itself, unless a precision is asked for.
const COMMON: f64 = 0.01;

/// The efforts follow the length of the run, up to so many customers. Each is in nanoseconds for one of them.
const MOST_CUSTOMERS: f64 = 5e6;
const FIRST_ROUND: f64 = 100.0;
const PILOTS_OF_A_TARGET: f64 = 700.0;
const OF_A_TARGET: f64 = 3000.0;
const OF_ALL_TAILS: f64 = 9000.0;
/// Nobody need have asked for the share lost, so it must not hold up the run.
const OF_LOSSES_ALONE: f64 = 700.0;
/// A `budget` of one customer stands for so many nanoseconds.
const OF_A_BUDGET: f64 = 30.0;
const MOST_TARGETS: usize = 12;

/// A round is this much longer than the intervals call for, and from the first to the second of these times all before.
const SAFETY_FACTOR: f64 = 1.2;
const GROWTHS: (f64, f64) = (0.5, 4.0);
/// Of the groups, so many must carry the variance. Normal groups give a third of their number.
const LEAST_CARRIERS: f64 = 2.5;
const MOST_RELATIVE_ERROR: f64 = 0.3;
/// Of the methods themselves: their roots, quadratures and last terms.
const OWN_ERROR: f64 = 1e-6;

/// In nanoseconds.
#[derive(Clone, Copy)]
struct Efforts {
    first: f64,
    most: f64,
}

impl Experiment<'_> {
    /// Puts better estimates in the place of those that rest on few events, or none.
    pub fn with_rare_events(&self, mut estimates: Estimates, control: &Control) -> Estimates {
        let model = self.plan.model;
        if model.is_transient() || estimates.partial || model.is_deterministic() {
            return estimates;
        }
        let customers = self.length.total().min(MOST_CUSTOMERS);
        let most = if model.run.precision.is_some() { OF_A_BUDGET * self.budget() } else { OF_A_TARGET * customers };
        let efforts = Efforts { first: (FIRST_ROUND * customers).min(most), most };

        let wanted = self.rare_rows(&estimates, tilting::DESCRIPTION);
        if let Some(tilting) = Tilting::new(model, &wanted, control) {
            self.sample_in_rounds(&tilting, efforts, &mut estimates, control);
        }
        let wanted = self.rare_rows(&estimates, conditional::DESCRIPTION);
        if let Some(conditional) = Conditional::new(model, &wanted, control) {
            self.sample_in_rounds(&conditional, efforts, &mut estimates, control);
        }
        self.split(customers, efforts, &mut estimates, control);

        estimates.partial |= control.is_cancelled();
        self.review_rare_rows(&mut estimates);
        estimates
    }

    /// Those that are less precise than a method would make them.
    fn rare_rows(&self, estimates: &Estimates, description: Description) -> Vec<Key> {
        let model = self.plan.model;
        estimates.keys_where(|subject, statistic, measured| {
            let is_impossible = match statistic {
                Statistic::Tail(index) => {
                    model.most_of(subject).is_some_and(|most| model.observe.tail_at[index] >= most as f64)
                }
                _ => false,
            };
            is_rare_event((subject, statistic))
                && !measured.is_rare
                && !model.is_void(subject)
                && !is_impossible
                && (measured.estimate.value < COMMON || model.run.precision.is_some())
                && measured.precision() > self.aim_for((subject, statistic), description)
        })
    }

    /// A precision is asked of the tails, and of the share lost only if no wait is there to stand for the run.
    fn aim_for(&self, (subject, _): Key, description: Description) -> f64 {
        let model = self.plan.model;
        let is_aside = subject.metric == Metric::Lost && model.observe.has(Metric::W);
        model.run.precision.filter(|_| !is_aside).unwrap_or(description.aim)
    }

    fn split(&self, customers: f64, efforts: Efforts, estimates: &mut Estimates, control: &Control) {
        let mut targets: BTreeMap<Target, Vec<Key>> = BTreeMap::new();
        for key in self.rare_rows(estimates, splitting::DESCRIPTION) {
            if let Some(target) = Target::of(key) {
                targets.entry(target).or_default().push(key);
            }
        }
        let is_asked_for = |&key: &Key| {
            key.0.metric != Metric::Lost || self.aim_for(key, splitting::DESCRIPTION) < splitting::DESCRIPTION.aim
        };
        let in_all = match targets.values().flatten().any(is_asked_for) {
            true => efforts.most.max(OF_ALL_TAILS * customers),
            false => OF_LOSSES_ALONE * customers,
        };
        let share = in_all / targets.len().min(MOST_TARGETS) as f64;

        let warmup = self.length.warmup as f64 * self.plan.mean_gap;
        let pilot = |(&target, keys)| {
            let keys: &Vec<Key> = keys;
            let setting = Setting { plan: &self.plan, control, target, keys, warmup };
            let allowed = share.min(efforts.most);
            let for_pilots = (allowed / 2.0).max(allowed.min(PILOTS_OF_A_TARGET * customers) * 0.7);
            let mut left = for_pilots;
            let splitting = Splitting::new(setting, self.length.relaxation, &mut left)?;
            let most = allowed - (for_pilots - left.max(0.0));
            (splitting.least_effort() < most).then_some((splitting, most))
        };
        let chosen = Vec::from_iter(targets.iter().take(MOST_TARGETS));
        let methods: Vec<(Splitting, f64)> = chosen.into_par_iter().filter_map(pilot).collect();
        for (splitting, most) in methods {
            self.sample_in_rounds(&splitting, Efforts { first: efforts.first.min(most), most }, estimates, control);
        }
    }

    fn sample_in_rounds(&self, method: &dyn Method, efforts: Efforts, estimates: &mut Estimates, control: &Control) {
        let description = method.description();
        let keys = method.keys();
        // For each key, a group's sum and weight.
        let mut groups = vec![vec![0.0; 2 * keys.len()]; GROUPS];
        let mut found = Vec::new();
        let (mut granted, mut spent) = (0.0, 0.0);
        let mut effort = efforts.first;
        for round in 0.. {
            control.report(STAGE, spent / efforts.most);
            let sample = |group| method.sample((round * GROUPS + group) as u64, effort / GROUPS as f64);
            let Ok(batches) = (0..GROUPS).into_par_iter().with_max_len(1).map(sample).collect::<Result<Vec<_>, _>>()
            else {
                return;
            };
            for (group, batch) in groups.iter_mut().zip(batches) {
                spent += batch.effort;
                for (sums, score) in group.chunks_mut(2).zip(batch.scores) {
                    sums[0] += score.sum;
                    sums[1] += score.weight;
                }
            }
            granted += effort;
            found = (0..keys.len()).map(|place| measured(&groups, place, description)).collect();

            let shortfall = |(&key, found): (&Key, &Option<Measured>)| {
                let found = found.as_ref()?;
                let ratio = found.precision() / self.aim_for(key, description);
                Some(if found.doubt.is_some() { ratio.max(1.0 + f64::EPSILON) } else { ratio })
            };
            let worst = keys.iter().zip(&found).filter_map(shortfall).reduce(f64::max).unwrap_or(f64::INFINITY);
            let growth = (SAFETY_FACTOR * worst * worst - 1.0).clamp(GROWTHS.0, GROWTHS.1);
            effort = granted * growth.min(efforts.most / spent - 1.0);
            if worst <= 1.0 || effort < GROWTHS.0 * granted / 2.0 {
                break;
            }
        }

        for (key, found) in keys.iter().zip(found) {
            let Some((found, plain)) = found.zip(estimates.measured.get_mut(key)) else { continue };
            if found.half_width < plain.half_width {
                *plain = found;
                report(description, &mut estimates.uses);
            }
        }
    }

    fn review_rare_rows(&self, estimates: &mut Estimates) {
        let model = self.plan.model;
        let doubtful = estimates.keys_where(|_, _, measured| measured.doubt == Some(Doubt::FewSamples));
        let warning = RowWarning::FewSamples.sentence(&model.name_rows(&doubtful), "give it longer with `--precision`");
        estimates.cast_doubt(&doubtful, Doubt::FewSamples, warning);

        let Some(target) = model.run.precision else { return };
        let tails = estimates.measured.iter().filter(|((_, statistic), _)| matches!(statistic, Statistic::Tail(_)));
        let short =
            tails.map(|(&key, measured)| (key, measured.precision())).filter(|(_, reached)| reached.is_finite());
        if let Some((key, reached)) = short.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|&(_, reached)| reached > target)
        {
            estimates.warnings.push(format!(
                "{} is known to {} %, short of the {} % asked for; raise `--budget`, or ask for less precision",
                model.name_rows(&[key]),
                rounded_above(100.0 * reached, 100.0 * target, 2),
                given(100.0 * target)
            ));
        }
    }
}

/// `None` if the event of the key in this `place` was never seen.
fn measured(groups: &[Vec<f64>], place: usize, description: Description) -> Option<Measured> {
    let jackknife = Jackknife::new(groups, [2 * place, 2 * place + 1], |[sum, weight]| sum / weight);
    // Relative to the value, lest the powers of a tiny error vanish.
    let value = Some(jackknife.value).filter(|&value| value > 0.0)?;
    let relative = jackknife.map(|each| each / value);
    let mut estimate = relative.estimate();
    let is_sound =
        estimate.error < OWN_ERROR || (relative.carriers() >= LEAST_CARRIERS && estimate.error < MOST_RELATIVE_ERROR);
    estimate.value = value;
    estimate.error *= value;

    // A skewed mean falls short of the truth more often than Student's law says (Johnson 1978).
    let student = student_quantile(INTERVAL_TAIL, GROUPS);
    let critical = student + estimate.skew.abs() * (2.0 * student * student + 1.0) / (6.0 * (GROUPS as f64).sqrt());
    let systematic = OWN_ERROR * value;
    let half_width = Some(critical * estimate.error + systematic).filter(|half_width| half_width.is_finite())?;
    Some(Measured {
        systematic,
        doubt: (!is_sound).then_some(Doubt::FewSamples),
        note: Some(format!("by {}", description.in_words)),
        is_rare: true,
        ..Measured::new(estimate, Some(half_width), 0.0)
    })
}

/// For `--explain`.
fn report(Description { method, system, source, .. }: Description, uses: &mut Vec<LawUse>) {
    if uses.iter().all(|listed| listed.method != method) {
        uses.push(LawUse { method: method.into(), system: system.into(), source: source.into(), declined: None });
    }
}
