//! The time and the memory that `fit` and `measure` take for ten million rows. Run it with `cargo bench --bench logs`.
//!
//! Each case runs in a process of its own, since the peak of memory is a whole process's. It fails if one misses a goal.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

use qlaws::{Fit, Measure, Options};
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_pcg::Pcg64;

const ROWS: usize = 10_000_000;
const MOST_SECONDS: f64 = 15.0;
const MOST_MEGABYTES: f64 = 500.0;

/// M/M/10 at load 0.8, over 29 days. Times are in milliseconds.
const SERVERS: usize = 10;
const MEAN_GAP: f64 = 250.0;
const MEAN_SERVICE: f64 = 2_000.0;

#[derive(Clone, Copy)]
struct Visit {
    arrival: u64,
    start: u64,
    end: u64,
}

struct Layout {
    name: &'static str,
    header: &'static str,
    /// Whether the rows are written as services end, and so are not in order of arrival.
    is_by_end: bool,
    row: fn(Visit) -> String,
}

const LAYOUTS: [Layout; 2] = [
    Layout {
        name: "a stamp and a duration",
        header: "time,latency (ms)",
        is_by_end: false,
        row: |visit| format!("{},{}", stamp(visit.arrival), visit.end - visit.arrival),
    },
    Layout {
        name: "three stamps, out of order",
        header: "arrival,start,end",
        is_by_end: true,
        row: |visit| format!("{},{},{}", stamp(visit.arrival), stamp(visit.start), stamp(visit.end)),
    },
];

fn stamp(milliseconds: u64) -> String {
    let seconds = milliseconds / 1000;
    let [day, hour, minute] = [1 + seconds / 86_400, seconds / 3600 % 24, seconds / 60 % 60];
    format!("2025-03-{day:02} {hour:02}:{minute:02}:{:02}.{:03}", seconds % 60, milliseconds % 1000)
}

fn visits() -> Vec<Visit> {
    let mut random = Pcg64::seed_from_u64(1);
    let mut free: BinaryHeap<Reverse<u64>> = vec![Reverse(0); SERVERS].into();
    let mut now = 0.0;
    let mut visits = Vec::with_capacity(ROWS);
    for _ in 0..ROWS {
        now += MEAN_GAP * random.sample::<f64, _>(Exp1);
        let arrival = now as u64;
        let start = free.pop().map_or(arrival, |Reverse(time)| time.max(arrival));
        let end = start + (MEAN_SERVICE * random.sample::<f64, _>(Exp1)).round() as u64;
        free.push(Reverse(end));
        visits.push(Visit { arrival, start, end });
    }
    visits
}

fn write_log(layout: &Layout, path: &Path) -> io::Result<()> {
    let mut visits = visits();
    if layout.is_by_end {
        visits.sort_by_key(|visit| visit.end);
    }
    let mut out = BufWriter::new(File::create(path)?);
    writeln!(out, "{}", layout.header)?;
    for visit in visits {
        writeln!(out, "{}", (layout.row)(visit))?;
    }
    out.flush()
}

/// NaN where the system does not tell.
fn peak_megabytes() -> f64 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse().ok());
    peak.unwrap_or(f64::NAN) * 1024.0 / 1e6
}

fn run_case(command: &str, path: &str) -> ExitCode {
    let started = Instant::now();
    let outcome = match command {
        "fit" => Fit::new().of_path(path).map(drop),
        _ => Measure::new().of_path(path, &Options::new()).map(drop),
    };
    let seconds = started.elapsed().as_secs_f64();
    let megabytes = peak_megabytes();
    println!(" `{command}` | {seconds:.1} s | {megabytes:.0} MB |");
    if let Err(error) = &outcome {
        eprintln!("{error}");
    }
    let has_missed = outcome.is_err() || seconds > MOST_SECONDS || megabytes > MOST_MEGABYTES;
    ExitCode::from(u8::from(has_missed))
}

fn main() -> io::Result<ExitCode> {
    if let [flag, command, path] = &Vec::from_iter(std::env::args().skip(1))[..]
        && flag == "--case"
    {
        return Ok(run_case(command, path));
    }

    let file = tempfile::NamedTempFile::new()?;
    let mut all_pass = true;
    for layout in &LAYOUTS {
        write_log(layout, file.path())?;
        for command in ["fit", "measure"] {
            print!("| {}, {:.0} MB |", layout.name, fs::metadata(&file)?.len() as f64 / 1e6);
            io::stdout().flush()?;
            let mut case = Command::new(std::env::current_exe()?);
            all_pass &= case.args(["--case", command]).arg(file.path()).status()?.success();
        }
    }
    Ok(ExitCode::from(u8::from(!all_pass)))
}
