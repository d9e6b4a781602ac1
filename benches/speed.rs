//! The speed goals that need no peer. `cargo bench -- WORD` runs the groups whose names hold the word.

use std::hint::black_box;
use std::str::FromStr;
use std::time::Instant;

use qlaws::{Error, Metric, Options, Scenario, Stat};
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_pcg::Pcg64Mcg;

const POISSON: &str = "{ dist = 'exponential', rate = 0.9 }";
const EXPONENTIAL: &str = "{ dist = 'exponential', mean = 1 }";
const THREE_METRICS: &str = "[observe]\nmetrics = ['L', 'W', 'S']\n";

type Group = fn() -> Result<(), Error>;

fn median_seconds<T>(rounds: usize, mut work: impl FnMut() -> Result<T, Error>) -> Result<f64, Error> {
    let mut seconds = Vec::new();
    for _ in 0..rounds {
        let start = Instant::now();
        black_box(work()?);
        seconds.push(start.elapsed().as_secs_f64());
    }
    seconds.sort_by(f64::total_cmp);
    Ok(seconds[rounds / 2])
}

fn class(arrival: &str, service: &str) -> String {
    format!("[[class]]\narrival = {arrival}\nservice = {service}\n")
}

/// Prints the time for each of `customers` in steady state.
fn steady(name: &str, text: &str, customers: u64, threads: usize) -> Result<(), Error> {
    let scenario = Scenario::from_str(text)?;
    let options = Options::new().replicas(16).customers(customers / 16).threads(threads);
    let seconds = median_seconds(if customers > 100_000_000 { 1 } else { 3 }, || scenario.simulate(&options))?;
    println!("{name:<52} {:8.1} ns a customer", 1e9 * seconds / customers as f64);
    Ok(())
}

/// Lindley's recursion with scalar samplers, keeping only the mean wait.
fn recursion() -> Result<(), Error> {
    const CUSTOMERS: u32 = 40_000_000;
    let seconds = median_seconds(3, || {
        let mut random = Pcg64Mcg::seed_from_u64(1);
        let mut wait: f64 = 0.0;
        let mut total = 0.0;
        for _ in 0..CUSTOMERS {
            let service: f64 = random.sample(Exp1);
            let gap: f64 = random.sample(Exp1);
            wait = (wait + (service - gap * (1.0 / 0.9))).max(0.0);
            total += wait;
        }
        Ok(total)
    })?;
    println!("{:<52} {:8.1} ns a customer", "bare recursion, mean wait only", 1e9 * seconds / f64::from(CUSTOMERS));
    Ok(())
}

fn systems() -> Result<(), Error> {
    let plain = class(POISSON, EXPONENTIAL);
    let third = class("{ dist = 'exponential', rate = 0.3 }", EXPONENTIAL);
    let slow = class(POISSON, "{ dist = 'exponential', mean = 10 }");
    let systems = [
        ("M/M/1", plain.clone()),
        ("E4/E3/1", class("{ dist = 'erlang', k = 4, rate = 0.9 }", "{ dist = 'erlang', k = 3, mean = 1 }")),
        ("H2/M/1", class("{ dist = 'hyperexponential', scv = 4, rate = 0.9 }", EXPONENTIAL)),
        ("M/lognormal/1", class(POISSON, "{ dist = 'lognormal', scv = 4, mean = 1 }")),
        ("three classes, FIFO", third.repeat(3)),
        ("M/M/10", format!("{slow}[station]\nservers = 10\n")),
        ("M/M/inf", format!("{slow}[station]\nservers = 'infinite'\n")),
    ];
    for (name, text) in systems {
        steady(name, &(text + THREE_METRICS), 20_000_000, 1)?;
    }
    steady("M/M/1, every default metric", &plain, 20_000_000, 1)
}

/// Systems that have no fast path.
fn kernel() -> Result<(), Error> {
    let plain = class(POISSON, EXPONENTIAL);
    let at_three = class(POISSON, "{ 1 = 1, 2 = 1, 3 = 1 }");
    let systems = [
        ("preemptive LCFS", format!("{plain}[station]\ndiscipline = 'lcfs'\npreemption = 'resume'\n")),
        ("processor sharing", format!("{plain}[station]\ndiscipline = 'processor-sharing'\n")),
        ("three unequal servers", format!("{plain}[station]\nspeeds = [0.5, 0.3, 0.2]\n")),
        ("three stations in series, with fixed service times", at_three + &"[[station]]\n".repeat(3)),
    ];
    for (name, text) in systems {
        steady(name, &(text + THREE_METRICS), 10_000_000, 1)?;
    }
    Ok(())
}

/// A customer should cost no more than the logarithm of the queue's length, and of the number of servers.
fn orders() -> Result<(), Error> {
    for size in [10, 10_000] {
        let full_room = |order| (1.5, format!("discipline = '{order}'\ncapacity = {size}"));
        let many_servers = |keys| (0.9 * f64::from(size), format!("servers = {size}\n{keys}"));
        let systems = ["random", "sjf", "srpt"].map(full_room).into_iter().chain(
            [
                "discipline = 'srpt'",
                "dispatch = 'random'",
                "dispatch = 'shortest-queue'",
                "dispatch = 'shortest-queue'\nchoices = 2",
                "dispatch = 'least-work'",
            ]
            .map(many_servers),
        );
        for (rate, keys) in systems {
            let arrivals = class(&format!("{{ dist = 'exponential', rate = {rate} }}"), EXPONENTIAL);
            let text = format!("{arrivals}[station]\n{keys}\n[run]\nwarmup = 0\n{THREE_METRICS}");
            steady(&keys.replace('\n', ", "), &text, 8_000_000, 1)?;
        }
    }
    Ok(())
}

/// Each station has the load 0.7 and sends customers to three others, some of them far away. A customer makes 10 visits.
fn sparse_network(stations: usize, keys: &str) -> String {
    let by_station = |value: &dyn Fn(usize) -> String| -> String {
        (0..stations).map(|station| format!("{} = {}\n", station + 1, value(station))).collect()
    };
    let row = |station: usize| {
        let steps =
            [1, stations / 3, stations / 2 + 1].map(|ahead| format!("{} = 0.3", (station + ahead) % stations + 1));
        format!("{{ {} }}", steps.join(", "))
    };
    format!(
        "{}[[class]]\narrival = {{ dist = 'exponential', rate = '0.07 * {stations}' }}\n\
         [class.enter]\n{}[class.routing]\n{}[class.service]\n{}{THREE_METRICS}",
        format!("[[station]]\n{keys}\n").repeat(stations),
        by_station(&|_| format!("'1 / {stations}'")),
        by_station(&row),
        by_station(&|_| EXPONENTIAL.into()),
    )
}

/// A visit at 1,000 stations should cost at most three times what it does at 10.
fn networks() -> Result<(), Error> {
    const REPLICAS: u64 = 2;
    const CUSTOMERS: u64 = 2_500_000;
    const VISITS: f64 = 10.0 * (REPLICAS * CUSTOMERS) as f64;
    let options = Options::new().replicas(REPLICAS).customers(CUSTOMERS).threads(1);
    for (engine, keys) in [("FIFO, on the fast path", ""), ("LCFS, on the kernel", "discipline = 'lcfs'")] {
        let mut costs = Vec::new();
        for stations in [10, 1000] {
            let scenario = Scenario::from_str(&(sparse_network(stations, keys) + "[run]\nwarmup = 0"))?;
            costs.push(1e9 * median_seconds(3, || scenario.simulate(&options))? / VISITS);
            println!("{:<52} {:8.1} ns a visit", format!("{stations} stations, {engine}"), costs[costs.len() - 1]);
        }
        println!("{:<52} {:8.1}", "the ratio", costs[1] / costs[0]);
    }
    let scenario = Scenario::from_str(&sparse_network(1000, ""))?;
    let present = scenario.solve(&options)?.find(Metric::L, Stat::Mean).method("product-form").value();
    let name = format!("1000 stations solved, mean L {:.4}", present.unwrap_or(f64::NAN));
    println!("{name:<52} {:8.2} s", median_seconds(3, || scenario.solve(&options))?);
    Ok(())
}

fn scaling() -> Result<(), Error> {
    let text = class(POISSON, EXPONENTIAL) + THREE_METRICS;
    for power in 7..=9 {
        steady(&format!("M/M/1, 10^{power} customers"), &text, 10u64.pow(power), 1)?;
    }
    steady("M/M/1, 10^8 customers, two threads", &text, 100_000_000, 2)
}

fn grids() -> Result<(), Error> {
    for (name, arrival) in [("Poisson", POISSON), ("Erlang-3", "{ dist = 'erlang', k = 3, rate = 0.9 }")] {
        for times in [1, 1000] {
            let step = 1000 / times;
            let grid = format!("[run]\ntimes = {{ from = {step}, to = 1000, step = {step} }}\n");
            let scenario = Scenario::from_str(&(class(arrival, EXPONENTIAL) + &grid + "[observe]\nmetrics = ['W']\n"))?;
            let seconds = median_seconds(3, || scenario.simulate(&Options::new().replicas(10_000).threads(1)))?;
            println!(
                "{:<52} {:8.1} µs a replica",
                format!("W(t) at {times} times up to 1000, {name}"),
                100.0 * seconds
            );
        }
    }
    Ok(())
}

fn steady_solvers() -> Result<(), Error> {
    const MAIN: &str = "metrics = ['L', 'Q', 'W', 'S']\n";
    const POINTS: &str = "pmf_to = 20\ncdf_at = [1, 2, 5, 10]\n";
    const QUANTILES: &str = "quantiles = [0.5, 0.9, 0.99]\n";
    let options = Options::new();
    let erlang = class("{ dist = 'erlang', k = 4, rate = 0.9 }", "{ dist = 'erlang', k = 3, mean = 1 }");
    let questions = [
        ("pmfs of L and Q, cdfs of W and S", [MAIN, POINTS, ""]),
        ("with quantiles too", [MAIN, POINTS, QUANTILES]),
        ("with every metric too", ["", POINTS, QUANTILES]),
    ];
    for (name, asked) in questions {
        let scenario = Scenario::from_str(&format!("{erlang}[observe]\n{}", asked.concat()))?;
        let wait = scenario.solve(&options)?.find(Metric::W, Stat::Mean).value().unwrap_or(f64::NAN);
        let seconds = median_seconds(51, || scenario.solve(&options))?;
        println!("{:<52} {:8.2} ms, mean wait {wait:.6}", format!("E4/E3/1: {name}"), 1e3 * seconds);
    }
    Ok(())
}

fn solvers_over_time() -> Result<(), Error> {
    const WEEK: u32 = 168;
    let options = Options::new();
    let rate = |hour: u32| 32.0 + 17.0 * (f64::from(hour) * std::f64::consts::TAU / 24.0).sin() + f64::from(hour / 24);
    let times: Vec<u32> = (0..WEEK).collect();
    let values: Vec<f64> = (0..WEEK).map(rate).collect();
    let arrival =
        format!("{{ dist = 'exponential', rate = {{ times = {times:?}, values = {values:?}, period = {WEEK} }} }}");
    for hours in [WEEK, 10 * WEEK] {
        let rest = format!("[station]\nservers = 50\n[run]\ntimes = {{ from = 1, to = {hours}, step = 1 }}\n");
        let scenario = Scenario::from_str(&(class(&arrival, EXPONENTIAL) + &rest))?;
        let last =
            scenario.solve(&options)?.find(Metric::L, Stat::Mean).method("phase-chain").time(f64::from(hours)).value();
        let seconds = median_seconds(1, || scenario.solve(&options))?;
        let name = format!("M(t)/M/50 for {hours} hours, last mean L {:.4}", last.unwrap_or(f64::NAN));
        println!("{name:<52} {seconds:8.2} s");
    }
    Ok(())
}

/// Plain systems on which a solver has much to do.
fn hard_solves() -> Result<(), Error> {
    const ARRIVALS: &str = "{ dist = 'exponential', rate = 0.6 }";
    const SLOWING: &str =
        "[{ from = 0, dist = 'exponential', mean = 1 }, { from = 5, dist = 'exponential', mean = 1.3 }]";
    const OVERLOAD: &str = "initial = 3\n[station]\nservers = 30\n[run]\ntimes = { from = 0, to = 240, step = 5 }\n";
    const MEASURED: &str = "{ dist = 'empirical', values = [0.341, 1.97, 0.99, 1.44, 0.881, 0.496, 0.122, 0.476, 0.132,
        0.866, 0.503, 0.48, 2.58, 1.4, 0.318, 1.73, 2.5, 0.619, 3.2, 1.01, 0.146, 2.21, 0.405, 1.64, 0.744, 1.02, 1.05,
        0.976, 0.168, 0.779] }";
    const QUANTILES: &str = "[observe]\nquantiles = [0.5, 0.9]\n";
    let shared = class(ARRIVALS, "{ dist = 'weibull', mean = 1, scv = 0.25 }");
    let rough = class(ARRIVALS, "{ dist = 'gamma', mean = 1, scv = 30 }");
    let systems = [
        (
            "M/M(t)/30 in overload, 49 times",
            class("{ dist = 'exponential', rate = 33 }", SLOWING) + OVERLOAD + QUANTILES,
        ),
        ("M/G/1 with 30 measured times, quantiles", class(ARRIVALS, MEASURED) + QUANTILES),
        ("M/Weibull/1, processor sharing", shared + "[station]\ndiscipline = 'processor-sharing'\n"),
        (
            "gamma/lognormal/1 at a load of 0.999",
            class("{ dist = 'gamma', rate = 0.999, scv = 0.7 }", "{ dist = 'lognormal', mean = 1, scv = 2 }"),
        ),
        ("D/Pareto/1", class("2", "{ dist = 'pareto', mean = 1, shape = 3.5 }")),
        ("M/gamma/1 of scv 30 over time, quantiles", rough + "[run]\ntimes = [1, 6]\n" + QUANTILES),
    ];
    for (name, text) in systems {
        let scenario = Scenario::from_str(&text)?;
        println!("{name:<52} {:8.2} s", median_seconds(3, || scenario.solve(&Options::new()))?);
    }
    Ok(())
}

/// Exact solvers for many servers, each of which should take under a second.
fn many_servers() -> Result<(), Error> {
    let erlang = |rate: f64| format!("{{ dist = 'erlang', k = 2, rate = {rate} }}");
    let coxian = "{ dist = 'coxian', rates = [40, 30, 20], exit = [0.2, 0.3, 1] }";
    let systems = [
        ("E2/E2", 50, class(&erlang(45.0), &erlang(1.0))),
        ("PH/H2", 15, class(coxian, "{ dist = 'hyperexponential', mean = 1, scv = 4 }")),
        ("M/D", 150, class("{ dist = 'exponential', rate = 140 }", "1")),
    ];
    for (name, servers, text) in systems {
        let scenario = Scenario::from_str(&format!("{text}[station]\nservers = {servers}\n"))?;
        let seconds = median_seconds(3, || scenario.solve(&Options::new()))?;
        println!("{:<52} {seconds:8.3} s", format!("{name}/{servers}"));
    }
    Ok(())
}

/// Whole runs with default settings, on one thread. None should take more than 5 s.
fn default_runs() -> Result<(), Error> {
    const CHANGING: &str = "[{ from = 0, dist = 'coxian', rates = [2, 1], exit = [0.5, 1] },
        { from = 500, dist = 'uniform', min = 0.8, max = 1.2 }]";
    const DAY: &str = "{ dist = 'exponential', rate = { times = [0, 6, 9, 13, 18], values = [12, 36, 57, 48, 24] } }";
    let systems = [
        (
            "Coxian gaps, then uniform ones",
            class(CHANGING, "{ dist = 'exponential', rate = 1.25 }")
                + "[run]\ntimes = { from = 0, to = 1000, step = 100 }\n",
        ),
        (
            "gamma/lognormal/1 at a load of 0.999",
            class("{ dist = 'gamma', rate = 0.999, scv = 0.7 }", "{ dist = 'lognormal', mean = 1, scv = 2 }"),
        ),
        (
            "M(t)/M/10, each hour of a day",
            class(DAY, "{ dist = 'exponential', rate = 6 }")
                + "[station]\nservers = 10\n[run]\ntimes = { from = 0, to = 24, step = 1 }\n",
        ),
    ];
    for (name, text) in systems {
        let scenario = Scenario::from_str(&text)?;
        println!("{name:<52} {:8.2} s", median_seconds(3, || scenario.run(&Options::new().threads(1)))?);
    }
    Ok(())
}

fn main() -> Result<(), Error> {
    let word = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let groups: [(&str, Group); 12] = [
        ("recursion", recursion),
        ("systems", systems),
        ("kernel", kernel),
        ("orders", orders),
        ("networks", networks),
        ("scaling", scaling),
        ("grids", grids),
        ("steady solvers", steady_solvers),
        ("solvers over time", solvers_over_time),
        ("hard solves", hard_solves),
        ("many servers", many_servers),
        ("default runs", default_runs),
    ];
    for (name, run) in groups {
        if name.contains(&word) {
            run()?;
        }
    }
    Ok(())
}
