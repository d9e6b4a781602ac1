//! The figures of Bertsimas and Mourtzinou (1995), and two for the theorems of Fralix and Riaño (2008).

use super::cases::{Case, run_cases};
use super::curves::{brownian_rows, kernel_rows, mean_rows, steady_limits};
use crate::dist::Dist;
use crate::error::Result;
use crate::options::{Options, Settings};
use crate::study::examples::Example;
use crate::table::{Exhibit, Plot, Results};

pub(super) struct PaperFigure {
    pub name: &'static str,
    source: FigureSource,
    content: FigureContent,
}

enum FigureSource {
    /// Of Bertsimas and Mourtzinou (1995).
    Figure(u32),
    /// Of Fralix and Riaño (2008).
    Theorem(&'static str),
}

enum FigureContent {
    /// The renewal kernel of arrivals of rate 1.
    Kernel { scv: f64 },
    /// The cases of the built-in scenario that has the figure's name.
    Cases { shown: Shown, y_label: &'static str, caption: &'static str },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shown {
    MeansInOneChart,
    MeansInPanels,
    /// How far the mean queue is from its steady state, in panels.
    GapToLimit,
    LogarithmicGapToLimit,
    /// Beside those of regulated Brownian motion.
    ScaledMoments,
}

pub(super) const FIGURES: &[PaperFigure] = &[
    PaperFigure { name: "figure3", source: FigureSource::Figure(3), content: FigureContent::Kernel { scv: 0.5 } },
    PaperFigure { name: "figure4", source: FigureSource::Figure(4), content: FigureContent::Kernel { scv: 0.0625 } },
    PaperFigure { name: "figure5", source: FigureSource::Figure(5), content: FigureContent::Kernel { scv: 1.5 } },
    PaperFigure { name: "figure6", source: FigureSource::Figure(6), content: FigureContent::Kernel { scv: 2.0 } },
    PaperFigure {
        name: "figure7",
        source: FigureSource::Figure(7),
        content: FigureContent::Cases {
            shown: Shown::MeansInPanels,
            y_label: "idle(t)",
            caption: "The chance that M/G/1 is idle, at load 0.75 with service scv 2, after set-up work V. Assumed: \
                      hyperexponential service with balanced means, a fixed V, and the range of t.",
        },
    },
    PaperFigure {
        name: "figure8",
        source: FigureSource::Figure(8),
        content: FigureContent::Cases {
            shown: Shown::MeansInPanels,
            y_label: "idle(t)",
            caption: "The chance to be idle, from empty. H2/H2/1 has scv 3 for arrivals and 1.5 for service. Assumed: \
                      load 0.75, mean service 1, balanced means, and the range of t.",
        },
    },
    PaperFigure {
        name: "figure9",
        source: FigureSource::Figure(9),
        content: FigureContent::Cases {
            shown: Shown::GapToLimit,
            y_label: "E Q − E Q(t)",
            caption: "How far the mean queue is from its limit, at load 0.75 from empty; each curve is taken from its \
                      own limit. H2/E10/1 has arrival scv 1.5. Assumed: service scv 2 for E2/H2/1, where the text \
                      says 3, balanced means, and the range of t.",
        },
    },
    PaperFigure {
        name: "figure10",
        source: FigureSource::Figure(10),
        content: FigureContent::Cases {
            shown: Shown::LogarithmicGapToLimit,
            y_label: "E Q − E Q(t)",
            caption: "The same on a logarithmic scale; simulated values are drawn while they stand clear of their \
                      intervals. Assumed: the queues, which the paper does not name (M/M/1 and those of Figures 8 and \
                      9), and the range of t.",
        },
    },
    PaperFigure {
        name: "lcfs",
        source: FigureSource::Theorem("4.1"),
        content: FigureContent::Cases {
            shown: Shown::MeansInOneChart,
            y_label: "E L(t)",
            caption: "M/E3/1 under preemptive LCFS, at arrival rate 0.55 and mean service 1, from three customers. \
                      The paper has no figure, so all parameters are assumed.",
        },
    },
    PaperFigure {
        name: "rbm",
        source: FigureSource::Theorem("5.1"),
        content: FigureContent::Cases {
            shown: Shown::ScaledMoments,
            y_label: "moment",
            caption: "Moments of M/M/1, scaled by (1 − rho)/(1 + rho) in space and (1 − rho)²/(1 + rho) in time, \
                      close on those of regulated Brownian motion from 1. The paper has no figure, so all parameters \
                      are assumed.",
        },
    },
];

impl PaperFigure {
    /// Adds the figure and its rows to `results`, unless it fails.
    pub fn reproduce(&self, options: &Options, results: &mut Results) -> Result<()> {
        match self.content {
            FigureContent::Kernel { scv } => {
                let gap = Dist::two_moment(1.0, scv);
                let plot = Plot { y_label: "Ke(z, t)".into(), ..Plot::default() };
                results.add_exhibit(self.exhibit(&kernel_caption(&gap, scv), plot), kernel_rows(&gap));
            }
            FigureContent::Cases { shown, y_label, caption } => {
                let example = Example::named(&format!("figures/{}", self.name))?;
                let cases = run_cases(example, &for_a_run_over_time(options), &mut results.warnings)?;
                let rows = if shown == Shown::ScaledMoments { brownian_rows(&cases) } else { mean_rows(&cases) };
                results.add_exhibit(self.exhibit(caption, shown.plot(y_label, &cases)), rows);
            }
        }
        Ok(())
    }

    fn exhibit(&self, caption: &str, plot: Plot) -> Exhibit {
        let title = match self.source {
            FigureSource::Figure(number) => format!("Figure {number} of Bertsimas and Mourtzinou (1995)"),
            FigureSource::Theorem(number) => format!("Theorem {number} of Fralix and Riaño (2008)"),
        };
        Exhibit { name: self.name.into(), title, caption: caption.into(), plot: Some(plot) }
    }
}

impl Shown {
    fn plot(self, y_label: &str, cases: &[Case]) -> Plot {
        let is_gap = matches!(self, Self::GapToLimit | Self::LogarithmicGapToLimit);
        Plot {
            y_label: y_label.into(),
            logarithmic: self == Self::LogarithmicGapToLimit,
            panels: is_gap || self == Self::MeansInPanels,
            limits: if is_gap { cases.iter().flat_map(steady_limits).collect() } else { Vec::new() },
        }
    }
}

fn kernel_caption(gap: &Dist, scv: f64) -> String {
    let balanced = if scv > 1.0 { ", balanced means" } else { "" };
    format!(
        "The kernel Ke(z, t) of {} arrivals with scv {scv}, and its asymptotic form. Assumed: rate 1{balanced}, the \
         values of z, and the range of t.",
        gap.name()
    )
}

/// The effort of a steady-state table has no meaning over time.
fn for_a_run_over_time(options: &Options) -> Options {
    let settings = Settings { customers: None, precision: None, ..options.settings().clone() };
    options.clone().with_settings(settings)
}
