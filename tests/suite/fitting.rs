//! From a made-up log back to the model that made it, however the file was saved.

use qlaws::{Error, Fit, Format, Options, Scenario};
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Exp, LogNormal};
use rand_pcg::Pcg64;

use crate::support::assert_near;

const SEED: u64 = 1;
/// Arrivals an hour, for each step of the day.
const RATES: [f64; 6] = [2.0, 3.0, 12.0, 9.0, 5.0, 1.0];
const PEAK_RATE: f64 = 12.0;
const HOURS_IN_A_STEP: f64 = 4.0;
// Of the durations.
const MEAN: f64 = 0.2;
const SCV: f64 = 0.6;

/// In hours.
struct Customer {
    arrival: f64,
    duration: f64,
}

/// Poisson arrivals by thinning, and lognormal durations.
fn customers(days: u32) -> Vec<Customer> {
    let mut random = Pcg64::seed_from_u64(SEED);
    let gap = Exp::new(PEAK_RATE).unwrap();
    let duration = LogNormal::from_mean_cv(MEAN, SCV.sqrt()).unwrap();

    let mut customers = Vec::new();
    let mut time = gap.sample(&mut random);
    while time < 24.0 * f64::from(days) {
        let rate = RATES[(time / HOURS_IN_A_STEP) as usize % RATES.len()];
        if PEAK_RATE * random.random::<f64>() < rate {
            customers.push(Customer { arrival: time, duration: duration.sample(&mut random) });
        }
        time += gap.sample(&mut random);
    }
    customers
}

fn whole_seconds(hours: f64) -> u32 {
    (hours * 3600.0) as u32
}

fn file_of(header: &str, rows: impl IntoIterator<Item = String>) -> String {
    let rows: Vec<String> = rows.into_iter().collect();
    format!("{header}\n{}\n", rows.join("\n"))
}

fn clean_log(days: u32) -> String {
    let row = |Customer { arrival, duration }| format!("{arrival:.5},{duration:.5}");
    file_of("arrival,duration", customers(days).into_iter().map(row))
}

fn daily() -> Fit {
    Fit::new().unit("hours").period("24").bin(HOURS_IN_A_STEP)
}

fn fitted_toml(fit: Fit, log: &str) -> Result<String, Error> {
    Ok(fit.of_text(log)?.toml().into())
}

fn first_class(toml: &str) -> toml::Value {
    let scenario: toml::Table = toml.parse().unwrap();
    scenario["class"][0].clone()
}

fn number(value: &toml::Value) -> f64 {
    value.clone().try_into().unwrap()
}

#[track_caller]
fn assert_refused(outcome: Result<String, Error>, words: &str) {
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

/// Eight estimates, each within four standard errors: a false alarm about once in 2,000.
#[test]
fn the_profile_and_the_service_law_come_back() {
    const DAYS: u32 = 100;
    const STANDARD_ERRORS: f64 = 4.0;
    let fitted = daily().of_text(&clean_log(DAYS)).unwrap();
    let class = first_class(fitted.toml());

    let arrival = &class["arrival"];
    assert_eq!(arrival["dist"].as_str(), Some("exponential"));
    let hours_of_each_step = HOURS_IN_A_STEP * f64::from(DAYS);
    for (step, rate) in RATES.into_iter().enumerate() {
        let standard_error = (rate / hours_of_each_step).sqrt();
        assert_near(number(&arrival["rate"]["values"][step]), rate, STANDARD_ERRORS * standard_error);
    }

    let service = &class["service"];
    assert_eq!(service["dist"].as_str(), Some("lognormal"));
    let customers = hours_of_each_step * RATES.iter().sum::<f64>();
    let error_of_mean = MEAN * (SCV / customers).sqrt();
    let error_of_scv = (1.0 + SCV) * SCV.ln_1p() * (2.0 / customers).sqrt();
    assert_near(number(&service["mean"]), MEAN, STANDARD_ERRORS * error_of_mean);
    assert_near(number(&service["scv"]), SCV, STANDARD_ERRORS * error_of_scv);

    // This fails by chance at most once in 100.
    let results = fitted.scenario().unwrap().run(&Options::new().replicas(2_000)).unwrap();
    assert!(results.passes_check());
}

#[test]
fn regular_arrivals_are_not_taken_for_poisson() {
    let every_fourth = customers(60).into_iter().step_by(4);
    let log = file_of("arrival", every_fourth.map(|customer| format!("{:.5}", customer.arrival)));
    let class = first_class(&fitted_toml(daily().mean_service(0.1), &log).unwrap());
    assert_ne!(class["arrival"]["dist"].as_str(), Some("exponential"));
}

/// The bytes of each way to encode a text, after its name.
fn encodings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    vec![
        ("byte-order mark", marked.clone().into()),
        ("UTF-16 LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16 BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("no last line end", text.trim_end().into()),
    ]
}

/// The same for each way to encode or lay out a table.
fn as_people_save(table: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (header, body) = table.split_once('\n').unwrap();
    let shouted_header = header.to_uppercase().replace(',', " , ");
    let quoted: String = table.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect();
    let reversed_rows: Vec<&str> = body.lines().rev().collect();

    let mut files = encodings(table);
    files.extend([
        ("semicolons", table.replace(',', ";").into()),
        ("tabs", table.replace(',', "\t").into()),
        ("decimal commas", table.replace(',', ";").replace('.', ",").into()),
        ("title", format!("Front desk\n\n{table}").into()),
        ("Windows-1252 title", [&b"Caf\xe9 \x96 desk\n"[..], table.as_bytes()].concat()),
        ("blank rows", table.replace('\n', "\n\n").into()),
        ("shouted header", format!(" {shouted_header} \n{body}").into()),
        ("quotes", quoted.into()),
        ("rows reversed", format!("{header}\n{}", reversed_rows.join("\n")).into()),
    ]);
    files
}

#[test]
fn a_log_gives_one_scenario_however_it_was_saved() {
    let log = clean_log(10);
    let clean = fitted_toml(daily(), &log).unwrap();

    let file = tempfile::NamedTempFile::new().unwrap();
    for (name, bytes) in as_people_save(&log) {
        std::fs::write(&file, bytes).unwrap();
        let fitted = daily().of_path(&file).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(fitted.toml(), clean, "{name}");
    }
}

/// The solution as CSV of a scenario that is saved beside its `rates.csv`.
fn solve_files(scenario: &[u8], rates: &[u8]) -> Result<String, Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.toml");
    std::fs::write(&path, scenario).unwrap();
    std::fs::write(folder.path().join("rates.csv"), rates).unwrap();

    let results = Scenario::from_path(path)?.solve(&Options::new())?;
    Ok(results.render(Format::Csv))
}

#[test]
fn a_scenario_and_its_rate_file_give_one_result_however_they_were_saved() {
    const SCENARIO: &str = "# Café\n[[class]]\narrival = { dist = 'exponential', rate = { file = 'rates.csv' } }\n\
                            service = { dist = 'exponential', mean = 1 }\n[run]\ntimes = [4]\n";
    const TABLE: &str = "time,rate\n0,0.5\n1.5,1.25\n3,0.75\n";
    let inline = SCENARIO.replace("file = 'rates.csv'", "times = [0, 1.5, 3], values = [0.5, 1.25, 0.75]");
    let clean = solve_files(inline.as_bytes(), b"").unwrap();

    for (name, table) in as_people_save(TABLE) {
        assert_eq!(solve_files(SCENARIO.as_bytes(), &table).as_ref(), Ok(&clean), "{name}");
    }
    for (name, scenario) in encodings(SCENARIO) {
        assert_eq!(solve_files(&scenario, TABLE.as_bytes()).as_ref(), Ok(&clean), "{name}");
    }
}

/// Writes a day of March 2024 with a time of day.
type DateSpelling = fn(u32, &str) -> String;

const ISO: DateSpelling = |day, time| format!("2024-03-{day:02} {time}");
const ISO_IN_UTC: DateSpelling = |day, time| format!("2024-03-{day:02}T{time}Z");
const DAY_FIRST: DateSpelling = |day, time| format!("{day:02}/03/2024 {time}");
const MONTH_FIRST: DateSpelling = |day, time| format!("3/{day}/2024 {time}");
const WITH_POINTS: DateSpelling = |day, time| format!("{day:02}.03.2024 {time}");

fn dated_log(days: u32, spelling: DateSpelling) -> String {
    let row = |Customer { arrival, duration }| {
        let seconds = whole_seconds(arrival);
        let hours = seconds / 3600;
        let time = format!("{:02}:{:02}:{:02}", hours % 24, seconds / 60 % 60, seconds % 60);
        format!("{},{duration:.5}", spelling(1 + hours / 24, &time))
    };
    file_of("arrival,duration", customers(days).into_iter().map(row))
}

#[test]
fn dates_in_any_usual_spelling_give_one_scenario() {
    let clean = fitted_toml(daily(), &dated_log(14, ISO)).unwrap();
    for spelling in [DAY_FIRST, MONTH_FIRST, WITH_POINTS, ISO_IN_UTC] {
        assert_eq!(fitted_toml(daily(), &dated_log(14, spelling)).unwrap(), clean);
    }
}

#[test]
fn before_the_13th_nothing_tells_the_day_from_the_month() {
    let log = dated_log(10, DAY_FIRST);
    assert_refused(fitted_toml(daily(), &log), "--date-order");

    let clean = fitted_toml(daily(), &dated_log(10, ISO)).unwrap();
    assert_eq!(fitted_toml(daily().date_order("dmy"), &log).unwrap(), clean);
}

#[test]
fn durations_may_name_their_units_in_the_cells() {
    let fit = |header: &str, spelling: fn(u32) -> String| {
        let row = |Customer { arrival, duration }| format!("{arrival:.5};{}", spelling(whole_seconds(duration)));
        let log = file_of(&format!("arrival (h);{header}"), customers(10).into_iter().map(row));
        fitted_toml(daily(), &log)
    };

    let clean = fit("duration (s)", |seconds| seconds.to_string()).unwrap();
    assert_eq!(fit("duration", |seconds| format!("{seconds},0 sec")).unwrap(), clean);
    assert_eq!(fit("duration", |seconds| format!("{}m {}s", seconds / 60, seconds % 60)).unwrap(), clean);
    assert_refused(fit("duration", |seconds| format!("{seconds} beats")), "bare numbers");
}

#[test]
fn two_fields_are_not_guessed_to_be_hours_and_minutes() {
    let log = |header: &str, last: &str| format!("arrival (min),{header}\n1,8:06\n4,3:30\n9,{last}\n");
    let fit_in = |unit: &str, log: &str| fitted_toml(Fit::new().unit(unit), log).unwrap();
    assert_refused(fitted_toml(Fit::new(), &log("talk", "45:15")), "m:ss or h:mm");

    // The unit settles it.
    let with_decimals = fit_in("minutes", "arrival (min),talk\n1,8.1\n4,3.5\n9,45.25\n");
    assert_eq!(fit_in("minutes", &log("talk", "45:15")), with_decimals);

    // The header, or a cell with three fields, settles it whatever the unit.
    let minutes_and_seconds = fit_in("hours", &log("talk (mm:ss)", "45:15"));
    assert_eq!(fit_in("hours", &log("talk", "0:45:15")), minutes_and_seconds);
    assert_ne!(fit_in("hours", &log("talk (h:mm)", "45:15")), minutes_and_seconds);
}

#[test]
fn times_between_arrivals_are_added_up() {
    let mut instants = String::from("arrival,service\n");
    let mut gaps = String::from("interarrival,service\n");
    let mut previous = 0;
    for Customer { arrival, duration } in customers(10) {
        let second = whole_seconds(arrival);
        instants += &format!("{second},{duration}\n");
        gaps += &format!("{},{duration}\n", second - previous);
        previous = second;
    }
    assert_eq!(fitted_toml(Fit::new(), &gaps).unwrap(), fitted_toml(Fit::new(), &instants).unwrap());
}

#[test]
fn rows_that_are_set_aside_are_counted() {
    let log = clean_log(10);
    let fitted = daily().of_text(&format!("{log}soon,0.1\nlater,0.2\nnever,0.3\n")).unwrap();
    assert_eq!(fitted.toml(), fitted_toml(daily(), &log).unwrap());
    assert!(fitted.warnings().iter().any(|warning| warning.contains("3 rows")), "{:?}", fitted.warnings());
}
