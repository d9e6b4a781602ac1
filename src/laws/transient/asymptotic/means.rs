//! The transforms in t of the means, given the root w at each s.

use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::view::RenewalQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Statistic, Subject};
use crate::numerics::Complex;
use crate::table::Metric;

const UNSETTLED: Decline = Decline::NoValue("its inversion does not settle there, as is usual at small t");

/// The transform of a mean, from s and the root w.
pub(super) type MeanTransform<'a> = dyn Fn(Complex, Complex) -> Complex + 'a;

/// The one server; or one of c with a fixed service time, which sees every c-th arrival.
pub(super) struct OneServer<'a> {
    pub queue: &'a RenewalQueue<'a>,
    pub servers: usize,
}

impl<'a> OneServer<'a> {
    pub fn of(queue: &'a RenewalQueue<'a>) -> Outcome<Self> {
        queue.need_finite_variances()?;
        let servers = queue.server_count();
        let take_turns = queue.classes.len() == 1 && queue.only_class().service.fixed().is_some();
        assume::need(servers == 1 || take_turns, "one server, or one class with a fixed service time")?;
        assume::need(queue.load < 1.0, "a load below 1")?;
        Ok(Self { queue, servers })
    }

    /// Of the arrivals that this server sees.
    pub fn rate(&self, class: usize) -> f64 {
        self.queue.classes[class].rate / self.servers as f64
    }

    /// The transform of the time between them.
    pub fn gap_transform(&self, class: usize, s: Complex) -> Complex {
        self.queue.classes[class].gap.transform(s).powu(self.servers as u32)
    }

    pub fn service(&self, class: usize) -> &Dist {
        &self.queue.classes[class].service
    }

    /// Writes every mean that `invert` can give at each time.
    pub fn put_means(&self, writer: &mut RowWriter, invert: impl Fn(f64, &MeanTransform) -> Option<f64>) {
        let question = self.queue.question;
        for (asked, &time) in question.times.iter().enumerate().filter(|&(_, &time)| time > 0.0) {
            let mut put = |metric, group, transform: &MeanTransform| {
                let subject = Subject::of(metric).at_time(asked).for_class(group);
                if !writer.wants(subject) {
                    return;
                }
                // The error that an inversion is allowed is absolute for values below 1.
                let size = subject.usual_size(Statistic::Mean, question.time_scale);
                match invert(time, &|s, w| transform(s, w) / size) {
                    Some(mean) => writer.set((subject, Statistic::Mean), mean * size),
                    None => writer.withhold((subject, Statistic::Mean), UNSETTLED),
                }
            };

            if self.servers == 1 {
                put(Metric::Idle, None, &|_, w| self.idle(w));
            }
            for group in question.groups() {
                put(Metric::W, group, &|s, w| self.average(group, |class| self.wait(class, s, w)));
                put(Metric::S, group, &|s, w| self.average(group, |class| self.sojourn(class, s, w)));
            }
            if self.queue.classes.len() == 1 {
                put(Metric::Q, None, &|s, w| self.count(Metric::Q, s, w));
                put(Metric::L, None, &|s, w| self.count(Metric::L, s, w));
            }
        }
    }

    fn setup_transform(&self, s: Complex) -> Complex {
        self.queue.setup.map_or(Complex::ONE, |setup| setup.transform(s))
    }

    fn idle(&self, w: Complex) -> Complex {
        self.setup_transform(w) / w
    }

    /// The work that has come, less the time that has passed, plus the time spent idle. The class's own work comes at
    /// the renewals of its stream, and that of the others at their mean rate.
    fn wait(&self, class: usize, s: Complex, w: Complex) -> Complex {
        let mean_service = self.service(class).mean();
        let gap = self.gap_transform(class, s);
        let setup = self.queue.setup.map_or(0.0, Dist::mean);
        let own_work = mean_service * gap / (1.0 - gap);
        let drift = self.queue.load - self.rate(class) * mean_service - 1.0;
        (self.idle(w) + setup + own_work + drift / s) / s
    }

    fn sojourn(&self, class: usize, s: Complex, w: Complex) -> Complex {
        self.wait(class, s, w) + self.service(class).mean() / s
    }

    /// Over the classes of a group, in proportion to their rates.
    fn average(&self, group: Option<usize>, of_class: impl Fn(usize) -> Complex) -> Complex {
        let classes = self.queue.question.members(group);
        let total_rate: f64 = classes.clone().map(|class| self.rate(class)).sum();
        classes.map(|class| of_class(class) * self.rate(class)).sum::<Complex>() / total_rate
    }

    /// Theorem 9, for one class at all servers. Q is those who have arrived less those who have started, and one
    /// leaves L a service time later.
    fn count(&self, metric: Metric, s: Complex, w: Complex) -> Complex {
        let service = self.service(0).transform(s);
        let arrived = self.rate(0) / (s * s);
        let started = (self.setup_transform(s) - s * self.idle(w)) / (s * (1.0 - service));
        let delay = if metric == Metric::L { service } else { Complex::ONE };
        (arrived - started * delay) * self.servers as f64
    }
}
