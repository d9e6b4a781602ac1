//! The time that the whole command takes to reach a precision, on one thread. Run it with `cargo bench --bench precision`.

use std::io::{self, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

const RUNS: usize = 21;

struct Case {
    name: &'static str,
    load: f64,
    service: &'static str,
    observe: &'static str,
    flags: &'static [&'static str],
    runs: usize,
}

const MEAN_WAIT: Case = Case {
    name: "M/M/1 at load 0.95, the mean wait",
    load: 0.95,
    service: "dist = 'exponential'",
    observe: "metrics = ['W']",
    flags: &[],
    runs: RUNS,
};

const CASES: [Case; 5] = [
    MEAN_WAIT,
    Case { name: "the same with every default metric", observe: "", ..MEAN_WAIT },
    Case { name: "the mean wait without controls", flags: &["--no-controls"], runs: 3, ..MEAN_WAIT },
    Case { name: "M/M/1 at load 0.8, P(W > 137)", load: 0.8, observe: "metrics = ['W']\ntail_at = [137]", ..MEAN_WAIT },
    Case {
        name: "M/Pareto/1 at load 0.8, P(W > 750)",
        load: 0.8,
        service: "dist = 'pareto', shape = 5",
        observe: "metrics = ['W']\ntail_at = [750]",
        flags: &[],
        runs: 3,
    },
];

fn milliseconds(case: &Case, seed: usize) -> io::Result<f64> {
    let Case { load, service, observe, .. } = case;
    let mut file = tempfile::NamedTempFile::new()?;
    writeln!(file, "[[class]]\narrival = {{ dist = 'exponential', rate = {load} }}")?;
    writeln!(file, "service = {{ {service}, mean = 1 }}\n[observe]\n{observe}\n[run]\nseed = {seed}")?;

    let mut command = Command::new(env!("CARGO_BIN_EXE_qlaws"));
    command.arg("simulate").arg(file.path()).args(["--precision", "1%", "--threads", "1"]).args(case.flags);
    let started = Instant::now();
    let status = command.stdout(Stdio::null()).status()?;
    if status.success() { Ok(1e3 * started.elapsed().as_secs_f64()) } else { Err(io::Error::other(case.name)) }
}

fn main() -> io::Result<()> {
    for case in &CASES {
        let mut times = (1..=case.runs).map(|seed| milliseconds(case, seed)).collect::<io::Result<Vec<f64>>>()?;
        times.sort_by(f64::total_cmp);
        println!("| {} | {:.1} ms |", case.name, times[case.runs / 2]);
    }
    Ok(())
}
