//! The flags that choose and style charts.

use std::path::PathBuf;

use clap::Args;

use crate::report::{Chart, ImageFormat, Size};

#[derive(Args)]
#[command(next_help_heading = "Charts")]
pub(super) struct ChartFlags {
    /// Also write the main charts to this folder
    #[arg(long, global = true, value_name = "DIR")]
    pub plots: Option<PathBuf>,
    /// For --plots: svg (the default), pdf or png
    #[arg(long, global = true, value_name = "FORMAT")]
    pub plot_format: Option<ImageFormat>,
    /// Draw this chart, such as tail-of-W; or all
    #[arg(long, global = true, value_name = "NAME")]
    chart: Option<String>,
    /// Draw only these curves, such as simulated,exact
    #[arg(long, global = true, value_name = "NAMES", value_delimiter = ',')]
    curves: Vec<String>,
    /// The line above the chart
    #[arg(long, global = true, value_name = "TEXT")]
    title: Option<String>,
    /// The name of the horizontal axis
    #[arg(long, global = true, value_name = "TEXT")]
    x_label: Option<String>,
    /// The name of the vertical axis
    #[arg(long, global = true, value_name = "TEXT")]
    y_label: Option<String>,
    /// Such as 800x500 in pixels, 85x60mm or 3.3x2.5in
    #[arg(long, global = true)]
    size: Option<Size>,
    /// The logarithmic axes: x, y, xy or none
    #[arg(long = "log", id = "logarithmic", global = true, value_name = "AXES", value_parser = Chart::axes_named)]
    logarithmic: Option<[bool; 2]>,
}

impl ChartFlags {
    pub fn chart(&self) -> Chart {
        Chart {
            name: self.chart.clone(),
            title: self.title.clone(),
            x_label: self.x_label.clone(),
            y_label: self.y_label.clone(),
            size: self.size,
            logarithmic: self.logarithmic,
            curves: self.curves.iter().map(|name| name.trim().into()).collect(),
        }
    }
}
