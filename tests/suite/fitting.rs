//! From a made-up log back to the model that made it, however the file was saved.

use qlaws::{Fit, Format, Options, Scenario};
use rand::RngExt;
use rand_distr::{Distribution, Exp, LogNormal};

use crate::support::{assert_near, seeded};

/// Arrivals an hour, for each four hours of the day.
const RATES: [f64; 6] = [2.0, 3.0, 12.0, 9.0, 5.0, 1.0];
const MEAN: f64 = 0.2;
const SCV: f64 = 0.6;

/// Arrival and duration in hours: Poisson arrivals by thinning, and lognormal durations.
fn log(days: u32) -> Vec<(f64, f64)> {
    let (mut random, mut time, mut log) = (seeded(1), 0.0, Vec::new());
    let (gap, duration) = (Exp::new(12.0).unwrap(), LogNormal::from_mean_cv(MEAN, SCV.sqrt()).unwrap());
    while time < 24.0 * f64::from(days) {
        if time > 0.0 && 12.0 * random.random::<f64>() < RATES[(time / 4.0) as usize % 6] {
            log.push((time, duration.sample(&mut random)));
        }
        time += gap.sample(&mut random);
    }
    log
}

fn daily() -> Fit {
    Fit::new().unit("hours").period("24").bin(4.0)
}

fn clean_text(days: u32) -> String {
    log(days)
        .iter()
        .fold("arrival,duration\n".into(), |text, (time, duration)| text + &format!("{time:.5},{duration:.5}\n"))
}

/// Eight estimates, each within four standard errors: a false alarm about once in 2,000.
#[test]
fn the_profile_and_the_service_law_come_back() {
    const DAYS: u32 = 100;
    let fitted = daily().of_text(&clean_text(DAYS)).unwrap();
    let model: toml::Table = fitted.toml().parse().unwrap();
    let (arrival, service) = (&model["class"][0]["arrival"], &model["class"][0]["service"]);
    let number = |value: &toml::Value| value.clone().try_into::<f64>().unwrap();
    assert_eq!((arrival["dist"].as_str(), service["dist"].as_str()), (Some("exponential"), Some("lognormal")));
    let hours = 4.0 * f64::from(DAYS);
    for (step, rate) in RATES.into_iter().enumerate() {
        assert_near(number(&arrival["rate"]["values"][step]), rate, 4.0 * (rate / hours).sqrt());
    }
    let customers = hours * RATES.iter().sum::<f64>();
    assert_near(number(&service["mean"]), MEAN, 4.0 * MEAN * (SCV / customers).sqrt());
    assert_near(number(&service["scv"]), SCV, 4.0 * (1.0 + SCV) * SCV.ln_1p() * (2.0 / customers).sqrt());
    // This fails by chance at most once in 100.
    assert!(fitted.scenario().unwrap().run(&Options::new().replicas(2_000)).unwrap().passes_check());
}

#[test]
fn regular_arrivals_are_not_taken_for_poisson() {
    let every_fourth = log(60).into_iter().step_by(4);
    let text = every_fourth.fold("arrival\n".to_owned(), |text, (time, _)| text + &format!("{time:.5}\n"));
    let model: toml::Table = daily().mean_service(0.1).of_text(&text).unwrap().toml().parse().unwrap();
    assert_ne!(model["class"][0]["arrival"]["dist"].as_str(), Some("exponential"));
}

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

fn as_people_save(table: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (header, body) = table.split_once('\n').unwrap();
    let mut files = encodings(table);
    files.extend([
        ("semicolons", table.replace(',', ";").into()),
        ("tabs", table.replace(',', "\t").into()),
        ("decimal commas", table.replace(',', ";").replace('.', ",").into()),
        ("title", format!("Front desk\n\n{table}").into()),
        ("Windows-1252 title", [&b"Caf\xe9 \x96 desk\n"[..], table.as_bytes()].concat()),
        ("blank rows", table.replace('\n', "\n\n").into()),
        ("shouted header", format!(" {} \n{body}", header.to_uppercase().replace(',', " , ")).into()),
        (
            "quotes",
            table.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect::<String>().into(),
        ),
        ("rows reversed", format!("{header}\n{}", body.lines().rev().collect::<Vec<_>>().join("\n")).into()),
    ]);
    files
}

#[test]
fn a_log_gives_one_scenario_however_it_was_saved() {
    let (text, file) = (clean_text(10), tempfile::NamedTempFile::new().unwrap());
    let clean = daily().of_text(&text).unwrap();
    for (name, bytes) in as_people_save(&text) {
        std::fs::write(&file, bytes).unwrap();
        assert_eq!(
            daily().of_path(&file).unwrap_or_else(|error| panic!("{name}: {error}")).toml(),
            clean.toml(),
            "{name}"
        );
    }
}

#[test]
fn a_scenario_and_its_rate_file_give_one_result_however_they_were_saved() {
    const MODEL: &str = "# Café\n[[class]]\narrival = { dist = 'exponential', rate = { file = 'rates.csv' } }\n\
                         service = { dist = 'exponential', mean = 1 }\n[run]\ntimes = [4]\n";
    const TABLE: &str = "time,rate\n0,0.5\n1.5,1.25\n3,0.75\n";
    let folder = tempfile::tempdir().unwrap();
    let solve = |name: &str, model: &[u8], table: &[u8]| {
        std::fs::write(folder.path().join("model.toml"), model).unwrap();
        std::fs::write(folder.path().join("rates.csv"), table).unwrap();
        let solved =
            Scenario::from_path(folder.path().join("model.toml")).and_then(|model| model.solve(&Options::new()));
        solved.unwrap_or_else(|error| panic!("{name}: {error}")).render(Format::Csv)
    };
    let inline = MODEL.replace("file = 'rates.csv'", "times = [0, 1.5, 3], values = [0.5, 1.25, 0.75]");
    let clean = solve("inline", inline.as_bytes(), b"");
    for (name, table) in as_people_save(TABLE) {
        assert_eq!(solve(name, MODEL.as_bytes(), &table), clean, "{name}");
    }
    for (name, model) in encodings(MODEL) {
        assert_eq!(solve(name, &model, TABLE.as_bytes()), clean, "{name}");
    }
}

#[test]
fn dates_in_any_usual_spelling_give_one_scenario() {
    type Spelling = fn(u32, String) -> String;
    let fit = |fit: Fit, days, spelling: Spelling| {
        let row = |(time, duration): (f64, f64)| {
            let second = (time * 3600.0) as u32;
            let clock = format!("{:02}:{:02}:{:02}", second / 3600 % 24, second / 60 % 60, second % 60);
            format!("{},{duration:.5}\n", spelling(1 + second / 86_400, clock))
        };
        let text = format!("arrival,duration\n{}", log(days).into_iter().map(row).collect::<String>());
        fit.of_text(&text).map(|fitted| fitted.toml().to_owned())
    };
    let iso: Spelling = |day, clock| format!("2024-03-{day:02} {clock}");
    let day_first: Spelling = |day, clock| format!("{day:02}/03/2024 {clock}");
    let others: [Spelling; 4] = [
        day_first,
        |day, clock| format!("3/{day}/2024 {clock}"),
        |day, clock| format!("{day:02}.03.2024 {clock}"),
        |day, clock| format!("2024-03-{day:02}T{clock}Z"),
    ];
    let clean = fit(daily(), 14, iso).unwrap();
    others.into_iter().for_each(|spelling| assert_eq!(fit(daily(), 14, spelling).unwrap(), clean));
    // Before the 13th nothing tells the day from the month.
    assert!(fit(daily(), 10, day_first).unwrap_err().to_string().contains("--date-order"));
    assert_eq!(fit(daily().date_order("dmy"), 10, day_first).unwrap(), fit(daily(), 10, iso).unwrap());
}

#[test]
fn durations_may_name_their_units_in_the_cells() {
    let fit = |header: &str, spelling: fn(u32) -> String| {
        let row = |(time, duration): (f64, f64)| format!("{time:.5};{}\n", spelling((duration * 3600.0) as u32));
        let text = format!("arrival (h);{header}\n{}", log(10).into_iter().map(row).collect::<String>());
        daily().of_text(&text).map(|fitted| fitted.toml().to_owned())
    };
    let clean = fit("duration (s)", |seconds| seconds.to_string()).unwrap();
    assert_eq!(fit("duration", |seconds| format!("{seconds},0 sec")).unwrap(), clean);
    assert_eq!(fit("duration", |seconds| format!("{}m {}s", seconds / 60, seconds % 60)).unwrap(), clean);
    assert!(fit("duration", |seconds| format!("{seconds} beats")).unwrap_err().to_string().contains("bare numbers"));
}

#[test]
fn two_fields_are_not_guessed_to_be_hours_and_minutes() {
    let fit = |fit: Fit, header: &str, last: &str| {
        fit.of_text(&format!("arrival (min),{header}\n1,8:06\n4,3:30\n9,{last}\n"))
            .map(|fitted| fitted.toml().to_owned())
    };
    let minutes = || Fit::new().unit("minutes");
    let clean = minutes().of_text("arrival (min),talk\n1,8.1\n4,3.5\n9,45.25\n").unwrap();
    assert!(fit(Fit::new(), "talk", "45:15").unwrap_err().to_string().contains("m:ss or h:mm"));
    assert_eq!(fit(minutes(), "talk", "45:15").unwrap(), clean.toml());
    let hours = || Fit::new().unit("hours");
    assert_eq!(fit(hours(), "talk (mm:ss)", "45:15").unwrap(), fit(hours(), "talk", "0:45:15").unwrap());
    assert_ne!(fit(hours(), "talk (mm:ss)", "45:15").unwrap(), fit(hours(), "talk (h:mm)", "45:15").unwrap());
}

#[test]
fn times_between_arrivals_are_added_up() {
    let (mut instants, mut gaps, mut earlier) =
        ("arrival,service\n".to_owned(), "interarrival,service\n".to_owned(), 0);
    for (time, duration) in log(10) {
        let second = (time * 3600.0) as u32;
        instants += &format!("{second},{duration}\n");
        gaps += &format!("{},{duration}\n", second - std::mem::replace(&mut earlier, second));
    }
    assert_eq!(Fit::new().of_text(&gaps).unwrap().toml(), Fit::new().of_text(&instants).unwrap().toml());
}

#[test]
fn rows_that_are_set_aside_are_counted() {
    let text = clean_text(10);
    let fitted = daily().of_text(&format!("{text}soon,0.1\nlater,0.2\nnever,0.3\n")).unwrap();
    assert_eq!(fitted.toml(), daily().of_text(&text).unwrap().toml());
    assert!(fitted.warnings().iter().any(|warning| warning.contains("3 rows")), "{:?}", fitted.warnings());
}
