//! The habits of schedulers, switchboards, databases and spreadsheets.

use jiff::tz::TimeZone;
use qlaws::Fit;

use super::columns::{assert_read_as, events, service, wait};
use super::made_up::{
    self, Chance, Visit, assert_warns, assert_within, clock, date, file_of, in_minutes, seconds, stamp, table_of,
    with_stamps,
};
use crate::support::assert_refusal;

fn visits() -> Vec<Visit> {
    made_up::call_centre(1, 3, 6.0)
}

fn three_stamps(visits: &[Visit], never: &str, spell: impl Fn(f64) -> String) -> String {
    file_of("a;b;c", visits, |v| {
        format!("{};{};{}", spell(v.arrival), v.start.map_or(never.into(), &spell), spell(v.end))
    })
}

#[test]
fn each_habit_gives_the_scenario_of_the_plain_log() {
    let visits = visits();
    let fields = |minutes: f64| [3600, 60, 1].map(|length| seconds(minutes) % 86_400 / length % 60);
    let spanish = |minutes: f64| {
        let [h, m, s] = fields(minutes);
        format!("{} {}:{m:02}:{s:02} {}. m.", date(minutes), (h + 11) % 12 + 1, if h < 12 { 'a' } else { 'p' })
    };
    let japanese = |minutes: f64| {
        let [h, m, s] = fields(minutes);
        format!("{} {h}時{m}分{s}秒", date(minutes).strftime("%Y年%m月%d日"))
    };
    let in_days = |seconds: i64| seconds as f64 / 86_400.0;
    let mut by_end = visits.clone();
    by_end.sort_by(|a, b| a.end.total_cmp(&b.end));

    let layouts = [
        three_stamps(&visits, "", spanish),
        three_stamps(&visits, "", japanese),
        three_stamps(&visits, "1900-01-01 00:00:00", stamp),
        three_stamps(&visits, "0001-01-01T00:00:00", stamp),
        file_of("day,at,wait (s),talk (s)", &visits, |v| {
            format!("{},{},{},{}", date(v.arrival), clock(seconds(v.arrival)).replace(':', ""), wait(v), service(v))
        }),
        file_of("着信,待ち（秒）,通話（分）", &visits, |v| {
            format!("{},{},{}", stamp(v.arrival), wait(v), service(v) as f64 / 60.0)
        }),
        file_of("when,wait,talk", &visits, |v| {
            format!("{},{},{}", stamp(v.arrival), in_days(wait(v)), in_days(service(v)))
        }),
        file_of("calldate,duration,billsec", &visits, |v| {
            format!("{},{},{}", stamp(v.arrival), wait(v) + service(v), service(v))
        })
        .replace("duration,billsec", "duration (s),billsec (s)"),
        file_of("ts,queued_s,duration_s", &by_end, |v| format!("{},{},{}", stamp(v.end), wait(v), service(v))),
        file_of("JobID|Submit|Start|End", visits.iter().zip(1000..), |(v, id)| {
            let start = v.start.map(stamp).unwrap_or_default();
            let job = format!("{id}|{}|{start}|{}", stamp(v.arrival), stamp(v.end));
            let step = v.start.map(|_| format!("\n{id}.batch|{start}|{start}|{}", stamp(v.end)));
            job + &step.unwrap_or_default()
        }),
        file_of("callid;event;time", events(&visits), |(time, event)| {
            format!("{};{}", event.replacen('K', "17.1", 1), stamp(time))
        }),
    ];
    assert_read_as(&visits, layouts);
}

#[test]
fn hours_without_rows_in_any_day_are_closed() {
    const COUNTS_A_HALF_HOUR: f64 = 15.0;
    let mut chance = Chance::new(2);
    let open = (0..7 * 48).filter(|slot| (16..36).contains(&(slot % 48)));
    let log = file_of("Jour;Tranche;Offered;Handled;Talk (s)", open, |slot| {
        let offered = chance.poisson_times(COUNTS_A_HALF_HOUR, 60).partition_point(|&time| time < 1.0);
        let handled = offered - usize::from(chance.uniform() < 0.5);
        format!("{};{:02}h{:02};{offered};{handled};240", date(30.0 * f64::from(slot)), slot % 48 / 2, slot % 2 * 30)
    });
    let class = &table_of(&in_minutes().of_text(&log).unwrap())["class"][0];
    let rates = class["arrival"]["rate"]["values"].as_array().unwrap_or_else(|| panic!("{class}"));
    assert_eq!(rates[0].as_f64(), Some(0.0));
    assert_eq!(rates.last().unwrap().as_f64(), Some(0.0));
    assert_within(&class["service"]["mean"], 4.0, 1e-3);
}

#[test]
fn the_hour_that_the_clock_shows_twice_keeps_long_waits() {
    let berlin = TimeZone::get("Europe/Berlin").unwrap();
    let evening_before: jiff::Timestamp = "2025-10-25T20:00:00Z".parse().unwrap();
    let local = |minutes: f64| {
        let instant = evening_before + jiff::SignedDuration::from_secs(seconds(minutes));
        berlin.to_datetime(instant).strftime("%F %T").to_string()
    };
    let arrivals = Chance::new(3).poisson_times(0.5, 300);
    let visits = Vec::from_iter(arrivals.iter().map(|&arrival| Visit {
        arrival,
        start: Some(arrival + 35.0 + arrival % 7.0),
        end: arrival + 40.0 + arrival % 7.0,
    }));
    let fitted = in_minutes().zone("Europe/Berlin").of_text(&three_stamps(&visits, "", local)).unwrap();
    assert_within(&table_of(&fitted)["class"][0]["service"]["mean"], 5.0, 1e-3);
}

#[test]
fn a_doubtful_reading_is_a_question() {
    let visits = made_up::steady(4, 2, 0.7, 500);
    let start = |visit: &Visit| visit.start.unwrap();
    let refusal = |log: &str, words: &[&str]| assert_refusal(Fit::new().of_text(log), words);

    let zones = file_of("a,b,c", &visits, |v| {
        format!("{}Z,{},{}", stamp(v.arrival), stamp(start(v) + 60.0), stamp(v.end + 60.0))
    });
    refusal(&zones, &["gives its zone", "--zone"]);
    let of = |log: &str, fit: Fit| table_of(&fit.of_text(log).unwrap())["station"].clone();
    assert_eq!(of(&zones, in_minutes().zone("Europe/Berlin")), of(&with_stamps(&visits), in_minutes()));

    let tickets = file_of("Created,Updated,Resolved", &visits, |v| {
        format!("{},{},{}", stamp(v.arrival), stamp(v.end + 3.0 * (v.end - start(v))), stamp(v.end + 1.0))
    });
    refusal(&tickets, &["`Resolved` starts the service or ends the stay", "--service Created,Resolved"]);

    let unread = file_of("day,at", made_up::call_centre(1, 3, 6.0), |v| {
        format!("{},kl {} ish", date(v.arrival), clock(seconds(v.arrival)).replace(':', "_"))
    });
    refusal(&unread, &["`at` holds text such as", "--arrival day"]);

    let wide = file_of("Date,08:00,08:30,09:00", 0..20, |day| {
        format!("{},{},{},{}", date(1440.0 * f64::from(day)), day * 7 % 11, day * 5 % 13, day * 3 % 7)
    });
    refusal(&wide, &["a row for each"]);
}

#[test]
fn work_beside_the_talk_is_not_dropped_in_silence() {
    let log = file_of("when,Talk Time,Wrap Time", made_up::steady(5, 9, 0.3, 300), |v| {
        format!("{},{},{}", stamp(v.arrival), clock(service(&v)), clock(seconds(v.arrival) % 50))
    });
    assert_warns(Fit::new().of_text(&log).unwrap().warnings(), "also busy during `Wrap Time`");
}
