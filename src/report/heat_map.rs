//! Efficiency over two parameters. Darker is further from the truth, so the map also reads in grey.

use super::svg::{BOTTOM, LEFT, Panel, RIGHT, TOP, label, shortened};

/// The upper edge of each band of error, and its colours for too low and too high.
const BANDS: [(f64, &str, &str); 5] = [
    (0.01, "#ffffff", "#ffffff"),
    (0.05, "#d9e8f4", "#fde4c8"),
    (0.2, "#9cc5e3", "#f9b26e"),
    (0.5, "#4a90c4", "#df7a1e"),
    (f64::INFINITY, "#0b4a80", "#8c3b00"),
];
const MOST_LABELS: usize = 9;

/// `cells` hold a column, a line and an efficiency.
pub(super) fn panel(
    title: &str,
    names: (&str, &str),
    (columns, lines): (&[String], &[String]),
    cells: &[(usize, usize, f64)],
) -> Panel {
    let (width, height) = ((RIGHT - LEFT) / columns.len() as f64, (BOTTOM - TOP) / lines.len() as f64);
    let block = |x: f64, y: f64, (width, height): (f64, f64), fill: &str| {
        format!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{:.1}\" height=\"{:.1}\" fill=\"{fill}\"/>",
            width + 0.3,
            height + 0.3
        )
    };
    let mut body = block(LEFT, TOP, (RIGHT - LEFT, BOTTOM - TOP), "#bdbdbd");
    for &(column, line, efficiency) in cells {
        let band = BANDS.iter().position(|band| (efficiency - 1.0).abs() < band.0).unwrap_or(0);
        let (x, y) = (LEFT + column as f64 * width, BOTTOM - (line + 1) as f64 * height);
        body += &block(x, y, (width, height), if efficiency < 1.0 { BANDS[band].1 } else { BANDS[band].2 });
        if width >= 34.0 && height >= 15.0 {
            let text = label(
                x + width / 2.0,
                y + height / 2.0 + 4.0,
                "middle",
                &if efficiency.abs() < 999.0 {
                    format!("{:.0}", 100.0 * efficiency)
                } else {
                    format!("{:.0e}", 100.0 * efficiency)
                },
            );
            body += &format!("<g fill=\"{}\">{text}</g>", if band == BANDS.len() - 1 { "#fff" } else { "#000" });
        }
    }
    for (index, name) in columns.iter().enumerate().step_by(columns.len().div_ceil(MOST_LABELS)) {
        body += &label(
            LEFT + (index as f64 + 0.5) * width,
            BOTTOM + 16.0,
            "middle",
            &shortened(name, 60 / columns.len().min(MOST_LABELS)),
        );
    }
    for (index, name) in lines.iter().enumerate().step_by(lines.len().div_ceil(MOST_LABELS)) {
        body += &label(LEFT - 5.0, BOTTOM - (index as f64 + 0.5) * height + 4.0, "end", &shortened(name, 7));
    }
    let key = BANDS.iter().rev().map(|band| band.1).chain(BANDS[1..].iter().map(|band| band.2));
    for (index, fill) in key.enumerate() {
        let x = LEFT + 22.0 + 40.0 * index as f64;
        body += &block(x, BOTTOM + 46.0, (40.0, 12.0), fill);
        body +=
            &label(x + 40.0, BOTTOM + 72.0, "middle", ["50", "80", "95", "99", "101", "105", "120", "150", ""][index]);
    }
    body += &label((LEFT + RIGHT) / 2.0, BOTTOM + 88.0, "middle", "per cent of the true value; grey has none");
    Panel::framed(title, names, &body, BOTTOM + 100.0)
}
