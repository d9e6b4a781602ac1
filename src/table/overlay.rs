//! Data beside what was fitted to them, for a chart.

#[derive(Debug, Clone, Default)]
pub(crate) struct Overlay {
    pub title: String,
    /// The names of the axes.
    pub x: String,
    pub y: String,
    pub is_logarithmic: bool,
    /// Points, each an x and a y.
    pub data: Vec<(f64, f64)>,
    pub fitted: Vec<(f64, f64)>,
}
