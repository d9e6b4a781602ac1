//! Networks, as people write them rightly and wrongly, and as they are shown.

use qlaws::{Error, ErrorKind, Format, Kind, Metric, Options, Results, Scenario, Stat, Verdict};

use crate::support::{assert_near, scenario};

const POISSON: &str = "arrival = { dist = 'exponential', rate = 0.5 }";
const BLOCKS: &str = "capacity = 2\nwhen_full = 'block'";
const SHORT_RUN: &str = "[run]\nreplicas = 16\ncustomers = 10_000\n";

fn exponential(mean: f64) -> String {
    format!("{{ dist = 'exponential', mean = {mean} }}")
}

/// Stations `wash` and `dry` with these keys, and one class with services of mean 0.6.
fn laundry(wash: &str, dry: &str, class: &str) -> String {
    let law = exponential(0.6);
    format!(
        "[[station]]\nname = 'wash'\n{wash}\n[[station]]\nname = 'dry'\n{dry}\n\
         [[class]]\nservice = {{ wash = {law}, dry = {law} }}\n{class}\n"
    )
}

fn routed(routing: &str) -> String {
    laundry("", "", &format!("{POISSON}\nenter = 'wash'\nrouting = {routing}"))
}

fn run(text: &str) -> Result<Results, Error> {
    text.parse::<Scenario>()?.run(&Options::new())
}

#[track_caller]
fn assert_refused(text: &str, kind: ErrorKind, causes: &[&str]) {
    let Err(error) = run(text) else { panic!("accepted:\n{text}") };
    let message = error.to_string();
    assert_eq!(error.kind(), kind, "{message}");
    for cause in causes {
        assert!(message.contains(cause), "`{cause}` is not in: {message}");
    }
}

#[test]
fn a_route_that_makes_no_sense_is_refused_with_its_station() {
    let with_class = |class: &str| laundry("", "", &format!("{POISSON}\n{class}"));
    let faults = [
        (routed("{ wash = { dyr = 1 } }"), "there is no station `dyr`"),
        (routed("{ iron = 'dry' }"), "there is no station `iron`"),
        (with_class("route = ['wash', 'fold']"), "there is no station `fold`"),
        (routed("{ wash = { wash = 0.5, dry = 0.6 } }"), "out of station `wash` add to 1.1, above 1"),
        (routed("{ wash = { dry = 70 } }"), "routing.wash.dry"),
        (
            routed("{ wash = 'dry', dry = { dry = '0.7 + 0.2 + 0.1' } }"),
            "never leave the system from stations `wash` and `dry`",
        ),
        (routed("{ wash = { wash = 0.999999 } }"), "most of them to station `wash`"),
        (with_class("routing = { wash = 'dry' }"), "`routing` needs `enter`"),
        (with_class("route = ['wash']\nenter = 'dry'"), "cannot stand beside `route`"),
        (with_class("enter = { wash = 0.5, dry = 0.4 }"), "add to 0.9, not 1"),
        (routed("{ wash = { dry = 0.5, exit = 0.5 } }"), "leave it out"),
        (with_class("route = 'wash, dry'"), "a route is a list"),
        (with_class("route = []"), "`route` is empty"),
        (laundry("", "when_full = 'block'", POISSON), "never full"),
        (
            format!("[[station]]\n[[station]]\n[[class]]\n{POISSON}\nroute = [2, 1]\nservice = {{ 2 = 1 }}"),
            "station `1` needs",
        ),
    ];
    for (text, cause) in faults {
        assert_refused(&text, ErrorKind::Input, &[cause]);
    }
}

#[test]
fn a_closed_class_must_leave_and_take_time() {
    let endless =
        laundry("", "", "population = 3\nthink = 0\nenter = 'wash'\nrouting = { wash = 'dry', dry = 'wash' }");
    assert_refused(&endless, ErrorKind::Input, &["leaving means thinking"]);
    let instant = "[[station]]\n[[station]]\n[[class]]\npopulation = 2\nthink = 0\nservice = { 1 = 0, 2 = 0 }\n";
    for run in ["", "[run]\ntimes = [1]"] {
        assert_refused(&format!("{instant}{run}"), ErrorKind::Input, &["needs no service at stations `1` and `2`"]);
    }
}

#[test]
fn feedback_can_overload_a_station() {
    assert_refused(
        &routed("{ wash = 'dry', dry = { dry = 0.75 } }"),
        ErrorKind::Unstable,
        &["station `dry`, its load is 1.2"],
    );
}

#[test]
fn a_deadlock_stops_the_run_and_solving_warns_of_it() {
    let text = laundry(
        BLOCKS,
        BLOCKS,
        &format!("{POISSON}\nenter = 'wash'\nrouting = {{ wash = 'dry', dry = {{ wash = 0.4 }} }}"),
    );
    for run in ["", "[run]\ntimes = [1000]"] {
        assert_refused(&format!("{text}{run}"), ErrorKind::Input, &["deadlock: stations `wash` and `dry`"]);
    }
    let solved = scenario(&text).solve(&Options::new()).unwrap();
    assert!(solved.rows().is_empty());
    assert!(solved.warnings()[0].starts_with("stations `wash` and `dry` could deadlock"), "{:?}", solved.warnings());
}

/// Two classes cross, and each has priority at its second station, where it needs `second` of time.
fn crossing(second: f64, run: &str) -> String {
    let (short, long) = (exponential(0.1), exponential(second));
    let priority = "discipline = 'priority'\npreemption = 'resume'";
    format!(
        "[[station]]\n{priority}\norders = [{{ probability = 1, order = [2, 1] }}]\n[[station]]\n{priority}
        [[class]]\narrival = {{ dist = 'exponential', rate = 1 }}\nroute = [1, 2]\nservice = {{ 1 = {short}, 2 = {long} }}
        [[class]]\narrival = {{ dist = 'exponential', rate = 1 }}\nroute = [2, 1]\nservice = {{ 1 = {long}, 2 = {short} }}
        [run]\n{run}"
    )
}

/// The network of Rybko and Stolyar (1992) is stable while the two long steps add to less than 1.
#[test]
fn a_network_that_grows_under_loads_below_one_gets_no_number_and_its_stable_twin_does() {
    for run_length in ["replicas = 16\ncustomers = 20_000", "replicas = 1\ncustomers = 200_000"] {
        assert_refused(&crossing(0.6, run_length), ErrorKind::Unstable, &["keeps growing", "highest load is 0.7"]);
        assert!(run(&crossing(0.4, run_length)).is_ok());
    }
    assert!(scenario(&crossing(0.6, "")).solve(&Options::new()).unwrap().rows().is_empty());
    assert!(run(&crossing(0.6, "times = [20]\nreplicas = 100")).is_ok());
}

#[test]
fn a_network_that_is_still_filling_is_not_taken_for_unstable() {
    let class = |route: &str, second: f64| {
        format!(
            "[[class]]\narrival = {{ dist = 'exponential', rate = 200 }}\nroute = {route}\nservice = {{ 1 = 1, 2 = {second} }}\n"
        )
    };
    let stations = "[[station]]\nservers = 600\n".repeat(2);
    let results =
        run(&format!("{stations}{}{}{SHORT_RUN}warmup = 0", class("[1, 2]", 1.0), class("[2, 1]", 1.5))).unwrap();
    assert!(results.warnings().iter().any(|warning| warning.contains("too short")), "{:?}", results.warnings());
}

/// Two machines of rate 1/0.6 without a buffer pass at most 1.11 in a unit of time.
#[test]
fn blocking_can_overload_a_line_whose_loads_are_below_one() {
    let line = laundry("", "waiting_room = 0\nwhen_full = 'block'", "arrival = { dist = 'exponential', rate = 1.3 }");
    assert_refused(&(line + SHORT_RUN), ErrorKind::Unstable, &["station `wash`", "blocking"]);
}

/// That line passes at most 10/9 in a unit of time, and so little more is not seen to grow in a short run.
#[test]
fn a_line_just_past_its_limit_gets_no_confident_number() {
    let line = laundry("", "waiting_room = 0\nwhen_full = 'block'", "arrival = { dist = 'exponential', rate = 1.115 }");
    match run(&(line + SHORT_RUN)) {
        Ok(results) => assert!(results.warnings()[0].contains("may even be unstable"), "{:?}", results.warnings()),
        Err(error) => assert_eq!(error.kind(), ErrorKind::Unstable),
    }
}

#[test]
fn a_heavy_tail_reaches_back_through_blocking_and_no_station_that_it_has_no_way_to() {
    let pareto = "{ dist = 'pareto', mean = 0.5, shape = 1.9 }";
    let light = exponential(0.5);
    let text = format!(
        "[[station]]\n[[station]]\n{BLOCKS}\n[[station]]
        [[class]]\n{POISSON}\nroute = [1, 2]\nservice = {{ 1 = {light}, 2 = {pareto} }}
        [[class]]\n{POISSON}\nroute = [3]\nservice = {light}\n{SHORT_RUN}"
    );
    let results = scenario(&text).simulate(&Options::new()).unwrap();
    let wait = || results.find(Metric::W, Stat::Mean);
    assert_eq!([wait().value(), wait().station("1").value()], [None, None]);
    let note = wait().station("3").rows()[0].note.clone();
    assert!(note.as_ref().is_none_or(|note| !note.contains("heavy")), "{note:?}");
}

#[test]
fn a_closed_class_that_starves_gets_a_warning_and_fails_no_law() {
    let text = "[[station]]\ndiscipline = 'priority'\n[[station]]
        [[class]]\npopulation = 2\nthink = 0\nroute = [1]\nservice = 1
        [[class]]\npopulation = 1\nthink = 1\nservice = { 1 = 1, 2 = 1 }\n";
    let results = run(&format!("{text}{SHORT_RUN}")).unwrap();
    assert!(results.passes_check());
    assert!(results.warnings().iter().any(|warning| warning.contains("no customer of class 2 got through")));
}

#[test]
fn the_bottleneck_is_the_station_that_blocks_and_not_the_one_that_is_blocked() {
    let class = "population = 6\nthink = { dist = 'exponential', mean = 0.1 }";
    let text = laundry("servers = 4", "servers = 'infinite'\ncapacity = 1\nwhen_full = 'block'", class);
    let table = scenario(&text).solve(&Options::new()).unwrap().render(Format::Table);
    assert!(table.lines().any(|line| line.starts_with("dry") && line.ends_with("bottleneck")), "{table}");
}

#[test]
fn other_ways_to_write_a_network_give_the_same_rows() {
    let rows = |text: String| scenario(&(text + SHORT_RUN)).simulate(&Options::new()).unwrap().rows().to_vec();
    let plain = rows(routed("{ wash = { dry = 1 }, dry = { wash = 0.25, dry = 0.125 } }"));
    assert_eq!(rows(routed("{ Dry = { dry = '1/8', WASH = 0.25 }, wash = 'dry' }")), plain);

    let saved = scenario(&(routed("{ wash = 'dry', dry = { wash = 0.25, dry = 0.125 } }") + SHORT_RUN))
        .simulate(&Options::new());
    let again = scenario(&saved.unwrap().render(Format::Json)).simulate(&Options::new()).unwrap();
    assert_eq!(again.rows(), plain);
}

#[test]
fn a_station_that_nobody_comes_to_has_a_warning_and_no_rows() {
    let results = run(&(routed("{ wash = { dry = 0 } }") + SHORT_RUN)).unwrap();
    assert!(results.warnings()[0].contains("no class ever comes to station `dry`"));
    assert!(results.rows().iter().all(|row| row.station.as_deref() != Some("dry")));
}

/// A customer who comes back at once finds the others, who are geometric with mean 3/2, even after a service of 0.
/// The check has a false alarm less than once in 100.
#[test]
fn one_sent_back_does_not_find_itself() {
    let service = "{ dist = 'discrete', values = [0, 1.2], probabilities = [0.5, 0.5] }";
    let class = format!("[[class]]\n{POISSON}\nrouting = {{ 1 = {{ 1 = 0.5 }} }}\nservice = {service}\n");
    let results = run(&format!("[station]\ndiscipline = 'processor-sharing'\n{class}{SHORT_RUN}")).unwrap();
    let found = results.find(Metric::LArrival, Stat::Mean).station("1").kind(Kind::Exact).rows()[0];
    assert_near(found.value, 1.5, 1e-12);
    assert!(found.verdict == Some(Verdict::Agrees) && results.passes_check());
}

/// With fixed times, one who enters an empty system at 1 is served from 1 to 2, 2 to 5 and 5 to 6.
#[test]
fn over_time_a_station_has_the_visits_of_the_customer_who_enters_then() {
    let arrival = "{ dist = 'exponential', rate = 1e-6 }";
    let class = format!("[[class]]\narrival = {arrival}\nroute = [1, 2, 1]\nservice = {{ 1 = 1, 2 = 3 }}\n");
    let results = scenario(&format!("[[station]]\n[[station]]\n{class}[run]\ntimes = [1]\nreplicas = 32"))
        .simulate(&Options::new());
    let results = results.unwrap();
    assert_near(results.find(Metric::S, Stat::Mean).time(1.0).value().unwrap(), 5.0, 1e-6);
    assert_near(results.find(Metric::S, Stat::Mean).station("1").time(1.0).value().unwrap(), 1.0, 1e-6);
}

#[test]
fn the_distributional_law_holds_off_a_loop_and_is_forced_on_one() {
    let variance_by_law = |routing: &str, station: Option<&str>, force: bool| {
        let options = if force { Options::new().force_laws(true) } else { Options::new() };
        let results = scenario(&(routed(routing) + SHORT_RUN)).run(&options).unwrap();
        assert!(results.passes_check());
        let rows = results.rows().iter().filter(|row| row.station.as_deref() == station);
        let mut rows =
            rows.filter(|row| (row.metric, row.stat, &*row.method) == (Metric::L, Stat::Variance, "distributional"));
        rows.next().map(|row| (row.kind, row.verdict))
    };
    let holds = Some((Kind::Law, Some(Verdict::Agrees)));
    assert_eq!(variance_by_law("{ wash = 'dry' }", None, false), holds);
    assert_eq!(variance_by_law("{ wash = { dry = 0.5 } }", Some("dry"), false), holds);
    assert_eq!(variance_by_law("{ wash = { dry = 0.5 } }", None, false), None);

    let with_loop = "{ wash = 'dry', dry = { wash = 0.5 } }";
    assert_eq!(variance_by_law(with_loop, Some("dry"), false), None);
    assert_eq!(variance_by_law(with_loop, None, true), Some((Kind::Approximation, Some(Verdict::Differs))));
}

#[test]
fn the_default_view_has_a_line_for_each_station_and_ends_with_the_passage() {
    let solved = scenario(&routed("{ wash = 'dry', dry = { dry = 0.5 } }")).solve(&Options::new()).unwrap();
    let table = solved.render(Format::Table);
    let cells = |start: &str| {
        table.lines().find(|line| line.starts_with(start)).unwrap().split_whitespace().collect::<Vec<_>>()
    };
    assert_eq!(cells("dry")[..5], ["dry", "2", "0.6", "0.9", "1.5"]);
    assert_eq!(cells("dry").last(), Some(&"bottleneck"));
    assert_ne!(cells("wash").last(), Some(&"bottleneck"));
    assert!(table.find("\ndry").unwrap() < table.find("The whole passage").unwrap());
    assert_eq!(Results::from_json(&solved.render(Format::Json)).unwrap().render(Format::Table), table);
}

#[test]
fn the_report_draws_flows_and_loads_and_names_stay_text() {
    let text = routed("{ wash = 'dry', dry = { wash = 0.2 } }").replace("'dry'", "'<b>&'").replace("dry =", "'<b>&' =");
    let page = scenario(&text).solve(&Options::new()).unwrap().render(Format::Html);
    let drawing = &page[page.find("<svg").unwrap()..page.find("</svg>").unwrap()];
    for label in ["&lt;b&gt;&amp;", "1 server, load 0.375", "0.625", "0.125"] {
        assert!(drawing.contains(&format!(">{label}</text>")), "{label} is not in {drawing}");
    }
    assert!(!page.contains("<b>"));
}

/// At most two wait behind one long service, so the wait has the service's own tail, of index 1.5.
#[test]
fn in_a_closed_network_a_heavy_tail_leaves_the_mean_wait_finite() {
    let service = format!("{{ 1 = {{ dist = 'pareto', mean = 1, shape = 1.5 }}, 2 = {} }}", exponential(1.0));
    let text =
        format!("[[station]]\n[[station]]\n[[class]]\npopulation = 3\nthink = 0\nservice = {service}\n{SHORT_RUN}");
    let results = scenario(&text).simulate(&Options::new()).unwrap();
    let mean = |metric| results.find(metric, Stat::Mean).station("1").value().unwrap();
    assert_near(mean(Metric::W) * mean(Metric::Throughput) / mean(Metric::Q), 1.0, 0.02);
    assert!(results.find(Metric::W, Stat::Variance).station("1").value().is_none());
}
