//! One system's log in many layouts and languages gives one scenario, or a question.

use qlaws::Fit;

use super::made_up::{
    self, Chance, Visit, assert_warns, assert_within, clock, date, file_of, in_minutes, seconds, stamp, table_of,
    toml_of, with_stamps,
};
use crate::support::assert_refusal;

fn visits() -> Vec<Visit> {
    made_up::call_centre(1, 3, 6.0)
}

pub(super) fn wait(visit: &Visit) -> i64 {
    seconds(visit.start.unwrap_or(visit.end)) - seconds(visit.arrival)
}

pub(super) fn service(visit: &Visit) -> i64 {
    visit.start.map_or(0, |start| seconds(visit.end) - seconds(start))
}

pub(super) fn events(visits: &[Visit]) -> Vec<(f64, String)> {
    let mut events = Vec::new();
    for (case, visit) in visits.iter().enumerate() {
        events.push((visit.arrival, format!("K{case};Eingang")));
        events.extend(visit.start.map(|start| (start, format!("K{case};Annahme"))));
        events.push((visit.end, format!("K{case};{}", if visit.start.is_some() { "Schluss" } else { "Abbruch" })));
    }
    events.sort_by(|a, b| a.0.total_cmp(&b.0));
    events
}

#[test]
fn the_cells_decide_whatever_the_headers_and_the_order_of_the_columns() {
    const MONDAY: i64 = 1_736_121_600;
    let visits = visits();
    let start = |visit: &Visit, spell: fn(f64) -> String| visit.start.map(spell).unwrap_or_default();
    let time = |minutes: f64| clock(seconds(minutes));
    let unix = |minutes: f64| (1000 * (MONDAY + seconds(minutes))).to_string();
    let serial = |minutes: f64| (45_663.0 + seconds(minutes) as f64 / 86_400.0).to_string();
    let outcome = |visit: &Visit| if visit.start.is_some() { "ok" } else { "zerwane" };
    let numbered = || visits.iter().zip(1000..);

    let layouts = [
        file_of("koniec,nr,zgłoszenie,odbiór", numbered(), |(v, id)| {
            format!("{},{id},{},{}", stamp(v.end), stamp(v.arrival), start(v, stamp))
        }),
        file_of("c,b,a", &visits, |v| format!("{},{},{}", unix(v.end), start(v, unix), unix(v.arrival))),
        file_of("a,b,c", &visits, |v| format!("{},{},{}", serial(v.arrival), start(v, serial), serial(v.end))),
        file_of("日付,a,b,c", &visits, |v| {
            format!("{},{},{},{}", date(v.arrival), time(v.arrival), start(v, |m| clock(seconds(m))), time(v.end))
        }),
        file_of("czas,a (s),b (s),wynik", &visits, |v| {
            format!("{},{},{},{}", stamp(v.arrival), service(v), wait(v), outcome(v))
        }),
        file_of("Zeit,Wartezeit,Dauer (min),Ende", &visits, |v| {
            format!("{},{},{},{}", stamp(v.arrival), wait(v) as f64 / 60.0, service(v) as f64 / 60.0, outcome(v))
        }),
        file_of("when,wait (s),duration (s)", &visits, |v| {
            format!("{},{},{}", stamp(v.arrival), wait(v), wait(v) + service(v))
        })
        .replace("duration", "stay"),
        file_of("when,x,y", &visits, |v| format!("{},{},{}", stamp(v.arrival), clock(wait(v)), clock(service(v)))),
        file_of("when,x,y", &visits, |v| {
            format!("{},PT{}S,{}m {}s", stamp(v.arrival), wait(v), service(v) / 60, service(v) % 60)
        }),
        file_of("born,a,b,c,due", numbered(), |(v, id)| {
            format!(
                "19{}-05-01 {},{},{},{},{}",
                50 + id % 40,
                clock(id),
                stamp(v.arrival),
                start(v, stamp),
                stamp(v.end),
                stamp(v.arrival + 240.0)
            )
        }),
        file_of("Vorgang;Schritt;Zeit", events(&visits), |(time, event)| format!("{event};{}", stamp(time))),
        file_of("Vorgang;Schritt;Zeit", events(&visits).into_iter().rev(), |(time, event)| {
            format!("{event};{}", stamp(time))
        }),
    ];
    assert_read_as(&visits, layouts);
}

/// A customer who gives up within its first second may be read as served in no time, which moves the last digits.
#[track_caller]
pub(super) fn assert_read_as(visits: &[Visit], layouts: impl IntoIterator<Item = String>) {
    let clean = toml_of(in_minutes().of_text(&with_stamps(visits)));
    let right = table_of(&in_minutes().of_text(&with_stamps(visits)).unwrap());
    for layout in layouts {
        let header = layout.lines().next().unwrap();
        let fitted = in_minutes().of_text(&layout).unwrap_or_else(|error| panic!("{header}: {error}"));
        let found = table_of(&fitted);
        assert_eq!(found["station"], right["station"], "{header}: {:?}\n{clean}", fitted.diagnostics());
        assert_eq!(found["class"][0]["arrival"], right["class"][0]["arrival"], "{header}");
        for law in ["service", "patience"] {
            assert_within(&found["class"][0][law]["mean"], right["class"][0][law]["mean"].as_f64().unwrap(), 0.01);
        }
    }
}

#[test]
fn a_wait_without_a_unit_is_not_guessed_beside_a_service_with_one() {
    let log =
        file_of("when,wait,duration (s)", visits(), |v| format!("{},{},{}", stamp(v.arrival), wait(&v), service(&v)));
    assert_refusal(in_minutes().of_text(&log), &["`wait` names no unit", "--duration-unit s"]);
    assert_eq!(table_of(&in_minutes().duration_unit("s").of_text(&log).unwrap())["station"]["servers"]["values"][1], 4);
}

#[test]
fn a_misspelt_activity_is_reported() {
    let log = file_of("Vorgang;Schritt;Zeit", events(&visits()), |(time, event)| format!("{event};{}", stamp(time)));
    assert_warns(Fit::new().of_text(&log.replacen("Annahme", "Anahme", 1)).unwrap().warnings(), "`anahme`");
}

#[test]
fn the_length_of_the_queue_is_not_taken_for_the_wait() {
    let visits = made_up::steady(1, 1, 0.9, 2000);
    let log = file_of("when,duration (s),x", visits.iter().enumerate(), |(place, v)| {
        let present = visits[..place].iter().filter(|earlier| earlier.end > v.arrival).count();
        format!("{},{},{present}", stamp(v.arrival), 1 + service(v))
    });
    assert_warns(Fit::new().of_text(&log).unwrap().diagnostics(), "Not used: `x`");
}

#[test]
fn what_was_chosen_and_what_was_left_is_said() {
    let log = file_of("id,when,duration (s),note", visits().iter().zip(0..), |(v, id)| {
        format!("{id},{},{},x", stamp(v.arrival), 1 + service(v))
    });
    let fitted = Fit::new().of_text(&log).unwrap();
    assert_warns(fitted.diagnostics(), "arrivals from `when`; service from `duration (s)`");
    assert_warns(fitted.diagnostics(), "Not used: `id` and `note`");
}

#[test]
fn two_plausible_readings_stop_with_the_flags_that_settle_them() {
    let visits = made_up::steady(1, 2, 0.7, 400);
    let two_lengths = file_of("when,a (s),b (s)", &visits, |v| {
        format!("{},{},{}", stamp(v.arrival), 1 + service(v), 1 + seconds(v.end) % 97)
    });
    assert_refusal(Fit::new().of_text(&two_lengths), &["--service \"a (s)\"", "--service \"b (s)\""]);
    assert!(Fit::new().service("a (s)").of_text(&two_lengths).is_ok());

    let unnamed = file_of("when,kwota", &visits, |v| format!("{},{}.5", stamp(v.arrival), service(v)));
    assert_refusal(Fit::new().of_text(&unnamed), &["--service kwota", "--service none"]);
    assert_warns(Fit::new().service("none").of_text(&unnamed).unwrap().warnings(), "placeholder");

    let booked = file_of("booked,arrival,end", &visits, |v| {
        format!("{},{},{}", stamp(v.arrival), stamp(v.end), stamp(2.0 * v.end - v.arrival))
    });
    assert_refusal(Fit::new().of_text(&booked), &["--arrival booked", "--arrival arrival"]);

    let two_counts =
        file_of("t,a,b", 0..48, |n| format!("{},{},{}", stamp(30.0 * f64::from(n)), n * n % 11, n * n % 13));
    assert_refusal(Fit::new().of_text(&two_counts), &["--count a", "--count b"]);

    let by_agent = file_of("who,t", 0..90, |n| {
        format!("{},{}", ["ash", "elm", "oak"][n as usize / 30], clock(30_000 + n % 30 * 600 + n * n % 500))
    });
    assert_refusal(Fit::new().of_text(&by_agent), &["--arrival who,t", "--arrival t"]);

    let turnstile =
        file_of("t,way", visits.iter().zip(0..), |(v, n)| format!("{},{}", stamp(v.arrival), ["in", "out"][n % 2]));
    assert_refusal(Fit::new().of_text(&turnstile), &["--events"]);
}

#[test]
fn customers_are_not_taken_for_counts_or_events() {
    let mut chance = Chance::new(1);
    let times = chance.poisson_times(5.0, 2_000);
    let in_whole_minutes =
        file_of("t,minutes", &times, |time| format!("{},{}", stamp(time.floor()), 1 + chance.exponential(3.0) as u32));
    assert_within(
        &table_of(&in_minutes().of_text(&in_whole_minutes).unwrap())["class"][0]["arrival"]["rate"],
        5.0,
        0.1,
    );

    let regulars = file_of("member,kind,t", &times, |&time| {
        format!(
            "m{},{},{}",
            (500.0 * chance.uniform()) as u32,
            ["a", "b"][usize::from(chance.uniform() < 0.05)],
            stamp(time)
        )
    });
    assert_within(&table_of(&in_minutes().of_text(&regulars).unwrap())["class"][0]["arrival"]["rate"], 5.0, 0.1);
}

#[test]
fn counts_come_in_parts_and_without_their_zeros() {
    let mut counts = vec![0; 400];
    for time in Chance::new(1).poisson_times(0.1, 400) {
        counts.resize(counts.len().max(time as usize / 10 + 1), 0);
        counts[time as usize / 10] += 1;
    }
    let last = counts.iter().rposition(|&count| count > 0).unwrap();
    let rows = || {
        counts[..=last]
            .iter()
            .enumerate()
            .map(|(slot, &count)| (stamp(10.0 * slot as f64), count))
            .skip_while(|&(_, count)| count == 0)
    };
    let fit = |log: String| toml_of(in_minutes().mean_service(1.0).of_text(&log));
    let clean = fit(file_of("t,x", rows(), |(time, count)| format!("{time},{count}")));

    assert_eq!(
        fit(file_of("t,x", rows().filter(|&(_, count)| count > 0), |(time, count)| format!("{time},{count}"))),
        clean
    );
    assert_eq!(
        fit(file_of("t,queue,x", rows(), |(time, count)| format!(
            "{time},a,{}\n{time},b,{}",
            count / 2,
            count - count / 2
        ))),
        clean
    );
    assert_eq!(
        fit(file_of("t,x,y,z", rows(), |(time, count)| format!("{time},{},{count},{}", count / 2, count - count / 2))),
        clean
    );
}

#[test]
fn unreadable_rows_stop_the_fit_if_they_are_many_or_unlike_the_rest() {
    let visits = made_up::steady(1, 2, 0.7, 2_000);
    let spoilt = |duration: &dyn Fn(usize, &Visit) -> Option<&'static str>| {
        let row = |(n, v): (usize, &Visit)| {
            let duration = duration(n, v).map_or((1 + service(v)).to_string(), str::to_owned);
            format!("{},{duration},{}", stamp(v.arrival), ["a", "b", "b", "b"][n % 4])
        };
        file_of("arrival,duration (s),class", visits.iter().enumerate(), row)
    };
    let strewn = spoilt(&|n, _| (n % 101 == 7).then_some(""));
    assert_warns(Fit::new().of_text(&strewn).unwrap().warnings(), "20 rows of 2,000");

    let many = spoilt(&|n, _| (n % 11 == 0).then_some(""));
    assert_refusal(Fit::new().of_text(&many), &["9.1 % of all", "line 2", "--unreadable skip"]);
    assert_warns(Fit::new().unreadable("skip").of_text(&many).unwrap().warnings(), "182 rows");

    assert_refusal(
        Fit::new().of_text(&spoilt(&|_, v| (service(v) > 1000).then_some(">1000"))),
        &["`>1000`", "one way of their own"],
    );
    assert_refusal(Fit::new().of_text(&spoilt(&|n, _| (500..540).contains(&n).then_some(""))), &["stand together"]);
    assert_refusal(Fit::new().of_text(&spoilt(&|n, _| (n % 80 == 0).then_some(""))), &["class `a`"]);
}

/// The busy third of the day starts at 08:00 on the clock, in winter and in summer.
#[test]
fn a_profile_follows_the_local_clock_through_its_change() {
    let zone = jiff::tz::TimeZone::get("Europe/Berlin").unwrap();
    let in_utc = |minutes: f64| {
        let local: jiff::civil::DateTime = stamp(minutes + 77.0 * 1440.0).parse().unwrap();
        zone.to_timestamp(local).unwrap().to_string()
    };
    let log = file_of("t", Chance::new(1).daily_times(13), in_utc);
    let fitted = in_minutes().zone("Europe/Berlin").mean_service(1.0).of_text(&log).unwrap();
    assert_warns(fitted.diagnostics(), "The clock changes");
    let rates = &table_of(&fitted)["class"][0]["arrival"]["rate"]["values"];
    // Each rests on 150 calls or more, so that this is four standard errors.
    for (hour, rate) in [(7, 0.2), (8, 0.8), (15, 0.8), (16, 0.4)] {
        assert_within(&rates[hour], rate, 0.33);
    }
}
