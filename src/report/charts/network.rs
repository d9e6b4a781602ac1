//! A network as a column of boxes, from the arrivals down to the exit.
//!
//! A flow to the next box goes straight down. Any other runs in a lane beside the column, forwards on the right and
//! backwards on the left. So no arrow crosses a box, and each label has a place of its own between two rows.

use std::cmp::Ordering;

use super::figure::Figure;
use super::frame::{Drawn, Labels, USUAL_WIDTH};
use super::panel::{Content, Panel, Rank};
use super::svg::{Anchor, HALF_LETTER_HEIGHT, LETTER_WIDTH, label, shortened};
use crate::table::{MappedStation, NetworkMap};
use crate::words::{count, counted, rounded};

const MOST_STATIONS: usize = 24;
const MOST_FLOWS: usize = 60;
const DIGITS: usize = 3;

const TOP: f64 = 32.0;
const TITLE_BASELINE: f64 = 18.0;
const MARGIN: f64 = 12.0;
const BOX_WIDTH: f64 = 190.0;
const BOX_HEIGHT: f64 = 46.0;
const GAP: f64 = 34.0;
const LANE_WIDTH: f64 = 44.0;
const LINE_HEIGHT: f64 = 16.0;
const LETTERS_IN_NAME: usize = 24;
const HEAD_LENGTH: f64 = 8.0;
const HEAD_HALF_WIDTH: f64 = 4.0;
/// Of the arrow of no flow, and what the largest adds to it.
const THINNEST: f64 = 0.8;
const MOST_THICKENING: f64 = 2.4;

const INK: &str = "#444";
const LOAD_COLOUR: &str = "#cfe4f2";
const BOTTLENECK_COLOUR: &str = "#d55e00";
const BOTTLENECK_LOAD_COLOUR: &str = "#f9d9c0";

/// Between two rows. Row 0 holds the arrivals, and the last the exit.
#[derive(Clone, Copy)]
struct Arrow {
    from: usize,
    to: usize,
    rate: Option<f64>,
    /// From 1 outwards, and negative on the left; 0 for an arrow to the next row.
    lane: i32,
}

impl Arrow {
    fn shares_a_row_with(&self, other: &Self) -> bool {
        self.from.min(self.to) <= other.from.max(other.to) && other.from.min(other.to) <= self.from.max(self.to)
    }
}

/// The stations to be drawn, each after the one that sends it most, as far as can be.
fn order_of_rows(network: &NetworkMap) -> Vec<usize> {
    let mut left = network.busiest(MOST_STATIONS);
    let mut rows = Vec::new();
    while !left.is_empty() {
        let inflow_from_those_left = |station: usize| -> f64 {
            let into = network.flows.iter().filter(|flow| flow.to == Some(station) && flow.from != flow.to);
            let (later, all) = into.fold((0.0, 0.0), |(later, all), flow| {
                let rate = flow.rate.unwrap_or(1.0);
                (later + if flow.from.is_some_and(|from| left.contains(&from)) { rate } else { 0.0 }, all + rate)
            });
            later / f64::max(all, f64::MIN_POSITIVE)
        };
        let places = 0..left.len();
        let next = places.min_by(|&a, &b| inflow_from_those_left(left[a]).total_cmp(&inflow_from_those_left(left[b])));
        rows.push(left.remove(next.unwrap_or(0)));
    }
    rows
}

/// The short ones get the inner lanes.
fn in_lanes(mut arrows: Vec<Arrow>) -> Vec<Arrow> {
    arrows.sort_by_key(|arrow| arrow.from.abs_diff(arrow.to));
    for place in 0..arrows.len() {
        let (placed, [arrow, ..]) = arrows.split_at_mut(place) else { break };
        if arrow.to == arrow.from + 1 {
            continue;
        }
        let side = if arrow.to > arrow.from { 1 } else { -1 };
        arrow.lane = side;
        while placed.iter().any(|other| other.lane == arrow.lane && other.shares_a_row_with(arrow)) {
            arrow.lane += side;
        }
    }
    arrows
}

struct Drawing {
    arrows: Vec<Arrow>,
    centre: f64,
    largest_rate: f64,
}

fn top_of(row: usize) -> f64 {
    TOP + row as f64 * (BOX_HEIGHT + GAP)
}

impl Drawing {
    /// Where an arrow meets the side of a box. Those that go up lie above those that go down, the outer lanes nearer
    /// to the middle, so that they do not cross there. A loop back to the box lies lowest.
    fn port(&self, arrow: &Arrow, row: usize, goes_up: bool) -> f64 {
        let rank = |arrow: &Arrow, goes_up: bool| match (arrow.from == arrow.to, goes_up) {
            (true, _) => i32::MAX - i32::from(goes_up),
            (false, true) => arrow.lane.abs(),
            (false, false) => i32::MAX / 2 - arrow.lane.abs(),
        };
        let on_this_side = self.arrows.iter().filter(|other| other.lane.signum() == arrow.lane.signum());
        let ends = on_this_side.flat_map(|other| {
            [(other.from, other.to <= other.from), (other.to, other.to > other.from)]
                .map(|(at, up)| (at, rank(other, up)))
        });
        let ranks: Vec<i32> = ends.filter(|&(at, _)| at == row).map(|(_, rank)| rank).collect();
        let above = ranks.iter().filter(|&&other| other < rank(arrow, goes_up)).count();
        top_of(row) + BOX_HEIGHT * (above + 1) as f64 / (ranks.len() + 1) as f64
    }

    fn arrow(&self, arrow: &Arrow) -> String {
        let width = THINNEST + MOST_THICKENING * arrow.rate.map_or(0.0, |rate| rate / self.largest_rate);
        let line =
            |path: String| format!("<path d=\"{path}\" fill=\"none\" stroke=\"{INK}\" stroke-width=\"{width:.1}\"/>\n");
        let head = |path: String| format!("<path d=\"{path} z\" fill=\"{INK}\"/>\n");
        if arrow.lane == 0 {
            let base = top_of(arrow.to) - HEAD_LENGTH;
            let x = self.centre;
            return line(format!("M{x} {} V{base}", top_of(arrow.from) + BOX_HEIGHT))
                + &head(format!("M{} {base} H{} L{x} {}", x - HEAD_HALF_WIDTH, x + HEAD_HALF_WIDTH, top_of(arrow.to)));
        }
        let side = f64::from(arrow.lane.signum());
        let edge = self.centre + side * BOX_WIDTH / 2.0;
        let base = edge + side * HEAD_LENGTH;
        let start = self.port(arrow, arrow.from, arrow.to <= arrow.from);
        let end = self.port(arrow, arrow.to, arrow.to > arrow.from);
        line(format!("M{edge} {start:.1} H{} V{end:.1} H{base}", self.lane_at(arrow)))
            + &head(format!("M{base} {:.1} V{:.1} L{edge} {end:.1}", end - HEAD_HALF_WIDTH, end + HEAD_HALF_WIDTH))
    }

    fn lane_at(&self, arrow: &Arrow) -> f64 {
        self.centre + f64::from(arrow.lane.signum()) * BOX_WIDTH / 2.0 + f64::from(arrow.lane) * LANE_WIDTH
    }

    /// On its arrow, in the gap beside the row that it leaves.
    fn rate_label(&self, arrow: &Arrow) -> String {
        let Some(rate) = arrow.rate else { return String::new() };
        let text = rounded(rate, DIGITS);
        let y = match arrow.to.cmp(&arrow.from) {
            Ordering::Greater => top_of(arrow.from + 1) - GAP / 2.0,
            Ordering::Equal => top_of(arrow.from) + BOX_HEIGHT,
            Ordering::Less => top_of(arrow.from) - GAP / 2.0,
        };
        if arrow.lane == 0 {
            return label(self.centre + HEAD_LENGTH, y, Anchor::Start, &text);
        }
        let x = self.lane_at(arrow);
        let width = LETTER_WIDTH * text.len() as f64;
        let height = LINE_HEIGHT - HALF_LETTER_HEIGHT;
        let corner = format!("x=\"{:.1}\" y=\"{:.1}\"", x - width / 2.0, y - height / 2.0);
        format!("<rect {corner} width=\"{width:.1}\" height=\"{height}\" fill=\"#fff\"/>\n")
            + &label(x, y + HALF_LETTER_HEIGHT, Anchor::Middle, &text)
    }

    fn rectangle(&self, row: usize, share: f64, style: &str) -> String {
        let corner = format!("x=\"{}\" y=\"{}\"", self.centre - BOX_WIDTH / 2.0, top_of(row));
        format!("<rect {corner} width=\"{:.1}\" height=\"{BOX_HEIGHT}\" {style}/>\n", share * BOX_WIDTH)
    }

    fn outside(&self, row: usize, name: &str) -> String {
        let baseline = top_of(row) + BOX_HEIGHT / 2.0 + HALF_LETTER_HEIGHT;
        self.rectangle(row, 1.0, "rx=\"10\" fill=\"none\" stroke=\"#999\" stroke-dasharray=\"4 3\"")
            + &label(self.centre, baseline, Anchor::Middle, name)
    }

    /// It is filled as far as it is loaded.
    fn station(&self, row: usize, station: &MappedStation, is_bottleneck: bool) -> String {
        let (fill, stroke, width) =
            if is_bottleneck { (BOTTLENECK_LOAD_COLOUR, BOTTLENECK_COLOUR, 3) } else { (LOAD_COLOUR, INK, 1) };
        let mut details = station.servers.map_or("infinite servers".into(), |servers| counted(servers, "server"));
        if let Some(load) = station.load {
            details += &format!(", load {}", rounded(load, DIGITS));
        }
        let baseline = top_of(row) + BOX_HEIGHT / 2.0 + HALF_LETTER_HEIGHT;
        let name = label(
            self.centre,
            baseline - LINE_HEIGHT / 2.0,
            Anchor::Middle,
            &shortened(&station.name, LETTERS_IN_NAME),
        );
        self.rectangle(row, station.load.unwrap_or(0.0).min(1.0), &format!("fill=\"{fill}\""))
            + &self.rectangle(row, 1.0, &format!("fill=\"none\" stroke=\"{stroke}\" stroke-width=\"{width}\""))
            + &format!("<g font-weight=\"bold\">{name}</g>")
            + &label(self.centre, baseline + LINE_HEIGHT / 2.0, Anchor::Middle, &details)
    }
}

pub(super) fn figure(network: &NetworkMap) -> Figure {
    let rows = order_of_rows(network);
    let exit_row = rows.len() + 1;
    let row_of = |station: usize| Some(1 + rows.iter().position(|&drawn| drawn == station)?);
    let between_rows = network.flows.iter().filter_map(|flow| {
        let from = flow.from.map_or(Some(0), row_of)?;
        let to = flow.to.map_or(Some(exit_row), row_of)?;
        Some(Arrow { from, to, rate: flow.rate, lane: 0 })
    });
    let arrows = in_lanes(between_rows.take(MOST_FLOWS).collect());

    let lanes = |side: i32| f64::from(arrows.iter().map(|arrow| side * arrow.lane).fold(0, i32::max));
    let room = |side| MARGIN + BOX_WIDTH / 2.0 + (lanes(side) + 0.5) * LANE_WIDTH;
    let width = USUAL_WIDTH.max(room(-1) + room(1));
    let centre = (width / 2.0).clamp(room(-1), (width - room(1)).max(room(-1)));
    let largest_rate = arrows.iter().filter_map(|arrow| arrow.rate).fold(f64::MIN_POSITIVE, f64::max);
    let drawing = Drawing { arrows, centre, largest_rate };

    let title = "flows and loads";
    let mut svg = format!("<g font-weight=\"bold\">{}</g>", label(centre, TITLE_BASELINE, Anchor::Middle, title));
    svg += &drawing.outside(0, "arrivals");
    svg += &drawing.outside(exit_row, "exit");
    let bottlenecks = network.bottlenecks();
    svg.extend(
        rows.iter().zip(1..).map(|(&place, row)| drawing.station(row, &network.stations[place], bottlenecks[place])),
    );
    svg.extend(drawing.arrows.iter().map(|arrow| drawing.arrow(arrow)));
    svg.extend(drawing.arrows.iter().map(|arrow| drawing.rate_label(arrow)));

    let drawn = Drawn { svg, width, height: top_of(exit_row) + BOX_HEIGHT + MARGIN };
    let panel = Panel::new(Labels { title, x: "", y: "" }, Content::Drawing(drawn)).ranked(Rank::Context);
    Figure { caption: caption(network, rows.len(), drawing.arrows.len()), ..Figure::of(panel) }
}

fn caption(network: &NetworkMap, stations_drawn: usize, flows_drawn: usize) -> String {
    let mut caption = "Arrows: customers in a unit of time".to_owned();
    caption += if network.is_nominal { ", on average if all went straight through their routes." } else { "." };
    if network.bottlenecks().contains(&true) {
        caption += " The bottleneck has a thick frame.";
    }
    if stations_drawn < network.stations.len() {
        caption +=
            &format!(" Only the {stations_drawn} busiest of {} stations are drawn.", count(network.stations.len()));
    } else if flows_drawn < network.flows.len() {
        caption += &format!(" Only the {flows_drawn} largest flows are drawn.");
    }
    caption
}
