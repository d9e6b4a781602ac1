//! Building a scenario in code. The builder writes the same description that a file holds, so one reader
//! checks both.

use std::path::Path;

use serde_json::{Value as Json, json};

use super::written::Scenario;
use crate::dist::Dist;
use crate::error::Result;
use crate::options::Options;
use crate::table::Metric;

/// JSON has no NaN or infinity; this expression is refused as they would be.
fn number(value: f64) -> Json {
    if value.is_finite() { value.into() } else { "1/0".into() }
}

fn numbers(values: impl IntoIterator<Item = f64>) -> Json {
    values.into_iter().map(number).collect()
}

fn rows(matrix: &[&[f64]]) -> Json {
    matrix.iter().map(|row| numbers(row.iter().copied())).collect()
}

/// The law of a time. Its parameters are checked by [`ScenarioBuilder::build`].
#[derive(Debug, Clone)]
pub struct Distribution {
    json: Json,
}

impl Distribution {
    fn by_moments(family: &str, mean: f64, scv: f64) -> Self {
        Self { json: json!({ "dist": family, "mean": number(mean), "scv": number(scv) }) }
    }

    /// Exponential; as an interarrival law, a Poisson stream.
    pub fn exponential(mean: f64) -> Self {
        Self { json: json!({ "dist": "exponential", "mean": number(mean) }) }
    }

    /// Always `value`.
    pub fn deterministic(value: f64) -> Self {
        Self { json: number(value) }
    }

    /// The sum of `stages` exponential times, with `mean` in all.
    pub fn erlang(stages: u32, mean: f64) -> Self {
        Self { json: json!({ "dist": "erlang", "k": stages, "mean": number(mean) }) }
    }

    /// Two exponential branches with balanced means; `scv`, the variance over the squared mean, is at least 1.
    pub fn hyperexponential(mean: f64, scv: f64) -> Self {
        Self::by_moments("hyperexponential", mean, scv)
    }

    /// A phase-type law with any mean and scv.
    pub fn two_moment(mean: f64, scv: f64) -> Self {
        Self::by_moments("two-moment", mean, scv)
    }

    /// Gamma.
    pub fn gamma(mean: f64, scv: f64) -> Self {
        Self::by_moments("gamma", mean, scv)
    }

    /// Lognormal; the mean and scv are those of the time, not of its logarithm.
    pub fn lognormal(mean: f64, scv: f64) -> Self {
        Self::by_moments("lognormal", mean, scv)
    }

    /// Weibull.
    pub fn weibull(mean: f64, scv: f64) -> Self {
        Self::by_moments("weibull", mean, scv)
    }

    /// Pareto of type I.
    pub fn pareto(mean: f64, shape: f64) -> Self {
        Self { json: json!({ "dist": "pareto", "mean": number(mean), "shape": number(shape) }) }
    }

    /// Uniform.
    pub fn uniform(min: f64, max: f64) -> Self {
        Self { json: json!({ "dist": "uniform", "min": number(min), "max": number(max) }) }
    }

    /// Triangular, with its likeliest time at `mode`.
    pub fn triangular(min: f64, mode: f64, max: f64) -> Self {
        Self { json: json!({ "dist": "triangular", "min": number(min), "mode": number(mode), "max": number(max) }) }
    }

    /// Normal, cut at 0. The mean and the scv are those after the cut, and the scv is at most 0.81.
    pub fn normal(mean: f64, scv: f64) -> Self {
        Self::by_moments("normal", mean, scv)
    }

    /// One of several laws, each after its probability.
    pub fn mixture(components: impl IntoIterator<Item = (f64, Self)>) -> Self {
        let (probabilities, laws): (Vec<f64>, Vec<Json>) =
            components.into_iter().map(|(probability, law)| (probability, law.json)).unzip();
        Self { json: json!({ "dist": "mixture", "components": laws, "probabilities": numbers(probabilities) }) }
    }

    /// Each of `values` with equal probability.
    pub fn empirical(values: impl IntoIterator<Item = f64>) -> Self {
        Self { json: json!({ "dist": "empirical", "values": numbers(values) }) }
    }

    /// The time until a Markov chain with this start and these rows of rates is absorbed.
    pub fn phase_type(initial: &[f64], generator: &[&[f64]]) -> Self {
        let initial = numbers(initial.iter().copied());
        Self { json: json!({ "dist": "phase-type", "initial": initial, "generator": rows(generator) }) }
    }

    /// The checked law of an interarrival time.
    pub(crate) fn to_gap(&self) -> Result<Dist> {
        let scenario = Scenario::builder().class(self.clone(), Self::deterministic(0.0)).build()?;
        let model = scenario.resolve(&Options::new())?.model;
        Ok(model.classes[0].gap().clone())
    }
}

/// A class of customers with more than an arrival and a service law.
#[derive(Debug, Clone)]
#[must_use]
pub struct Class {
    json: Json,
}

impl Class {
    /// A class with these laws of the time between arrivals and of service.
    pub fn new(name: &str, interarrival: Distribution, service: Distribution) -> Self {
        Self { json: json!({ "name": name, "arrival": interarrival.json, "service": service.json }) }
    }

    /// A closed class: each of `population` customers thinks, passes through the system, and thinks again.
    pub fn closed(name: &str, population: u32, think: Distribution, service: Distribution) -> Self {
        Self { json: json!({ "name": name, "population": population, "think": think.json, "service": service.json }) }
    }

    /// A class with Markovian arrivals: `d0` holds the rates between phases without an arrival, and `d1` those with one.
    pub fn markovian(name: &str, d0: &[&[f64]], d1: &[&[f64]], service: Distribution) -> Self {
        let arrival = json!({ "dist": "map", "d0": rows(d0), "d1": rows(d1) });
        Self::new(name, Distribution { json: arrival }, service)
    }

    /// A class that arrives as the column `arrival` of a log says. Without a `service` law it needs
    /// [`replay_service`](Self::replay_service).
    pub fn replayed(name: &str, file: &str, arrival: &str, service: Option<Distribution>) -> Self {
        let arrival = json!({ "trace": file, "column": arrival });
        Self { json: json!({ "name": name, "arrival": arrival, "service": service.map(|law| law.json) }) }
    }

    /// With the service times of a replayed class taken from this column of the same log, row by row.
    pub fn replay_service(mut self, column: &str) -> Self {
        let file = self.json["arrival"].get("trace").cloned().unwrap_or_else(|| "".into());
        self.json["service"] = json!({ "trace": file, "column": column });
        self
    }

    /// With customers who arrive in batches: each size after its probability. The arrivals are then those of batches.
    pub fn batches(mut self, sizes: impl IntoIterator<Item = (f64, u32)>) -> Self {
        let (probabilities, sizes): (Vec<f64>, Vec<u32>) = sizes.into_iter().unzip();
        self.json["batch"] = json!({ "values": sizes, "probabilities": numbers(probabilities) });
        self
    }

    /// The same with sizes that are geometric on 1, 2, 3 and so on.
    pub fn geometric_batches(mut self, mean: f64) -> Self {
        self.json["batch"] = json!({ "dist": "geometric", "mean": number(mean) });
        self
    }

    /// With customers who leave if their service has not started within this time.
    pub fn patience(mut self, time: Distribution) -> Self {
        self.json["patience"] = time.json;
        self
    }

    /// With this many customers present at time 0.
    pub fn initial(mut self, customers: u32) -> Self {
        self.json["initial"] = customers.into();
        self
    }

    /// With this travel time into its queue, under polling.
    pub fn switchover(mut self, time: Distribution) -> Self {
        self.json["switchover"] = time.json;
        self
    }

    /// With a cost in its mean wait, such as `"3*W"`, for [`Scenario::optimize`].
    pub fn cost(mut self, expression: &str) -> Self {
        self.json["cost"] = expression.into();
        self
    }
}

/// The order of service.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Discipline {
    /// First come, first served.
    Fifo,
    /// The first class is the highest.
    Priority(Preemption),
    /// Last come, first served.
    Lcfs(Preemption),
    /// All are served at once.
    ProcessorSharing,
    /// The server empties the classes' queues in turn.
    Polling,
    /// A free server takes any of those who wait, each as likely.
    Random,
    /// Shortest job first, without preemption.
    Sjf,
    /// Shortest remaining time first, with preemption.
    Srpt,
}

impl Discipline {
    fn keyword(self) -> &'static str {
        match self {
            Self::Fifo => "fifo",
            Self::Priority(_) => "priority",
            Self::Lcfs(_) => "lcfs",
            Self::ProcessorSharing => "processor-sharing",
            Self::Polling => "polling",
            Self::Random => "random",
            Self::Sjf => "sjf",
            Self::Srpt => "srpt",
        }
    }

    fn preemption(self) -> Preemption {
        match self {
            Self::Priority(preemption) | Self::Lcfs(preemption) => preemption,
            Self::Srpt => Preemption::Resume,
            Self::Fifo | Self::ProcessorSharing | Self::Polling | Self::Random | Self::Sjf => Preemption::None,
        }
    }
}

/// How a newcomer is sent to one of the servers, each of which has a queue of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dispatch {
    /// To any, each as likely.
    Random,
    /// To each in turn.
    RoundRobin,
    /// To the one with the fewest customers, that in service included.
    ShortestQueue,
    /// To the one that would be free soonest.
    LeastWork,
}

impl Dispatch {
    fn keyword(self) -> &'static str {
        match self {
            Self::Random => "random",
            Self::RoundRobin => "round-robin",
            Self::ShortestQueue => "shortest-queue",
            Self::LeastWork => "least-work",
        }
    }
}

/// What becomes of a service when someone more urgent arrives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preemption {
    /// It goes on.
    None,
    /// It is taken up later where it stopped.
    Resume,
    /// It starts again later, with a fresh service time.
    RepeatDifferent,
    /// It starts again later, with the same service time.
    RepeatIdentical,
}

impl Preemption {
    fn keyword(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Resume => "resume",
            Self::RepeatDifferent => "repeat-different",
            Self::RepeatIdentical => "repeat-identical",
        }
    }
}

/// What becomes of the services under way when the staff falls.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShiftEnd {
    /// They are finished, and no other starts until a server who is on duty is free.
    Finish,
    /// The last to have started go back to the head of the queue, and keep their progress.
    Resume,
}

impl ShiftEnd {
    fn keyword(self) -> &'static str {
        match self {
            Self::Finish => "finish",
            Self::Resume => "resume",
        }
    }
}

/// Builds the common systems of one station. For the rest, parse a scenario's text.
#[derive(Debug, Clone)]
#[must_use]
pub struct ScenarioBuilder {
    json: Json,
}

impl Scenario {
    /// Starts a scenario with one first-come-first-served server in steady state.
    pub fn builder() -> ScenarioBuilder {
        ScenarioBuilder { json: json!({}) }
    }
}

impl ScenarioBuilder {
    fn set(mut self, section: &str, key: &str, value: impl Into<Json>) -> Self {
        self.json[section][key] = value.into();
        self
    }

    /// Adds a class named by its place: `"1"`, `"2"` and so on.
    pub fn class(self, interarrival: Distribution, service: Distribution) -> Self {
        let place = self.json["class"].as_array().map_or(0, Vec::len) + 1;
        self.add(Class::new(&place.to_string(), interarrival, service))
    }

    /// Adds a class.
    #[expect(clippy::should_implement_trait, reason = "it adds to a list, and is no sum")]
    pub fn add(mut self, class: Class) -> Self {
        match self.json["class"].as_array_mut() {
            Some(classes) => classes.push(class.json),
            None => self.json["class"] = json!([class.json]),
        }
        self
    }

    /// Names the unit of its times, such as `minutes`. Reports then show it, and targets may carry units.
    pub fn unit(mut self, unit: &str) -> Self {
        self.json["unit"] = unit.into();
        self
    }

    /// Sets the number of servers.
    pub fn servers(self, servers: u32) -> Self {
        self.set("station", "servers", servers)
    }

    /// Lets the number of servers change: each pair is a time, from 0 on, and the servers on duty from then.
    ///
    /// With a `period` the shifts repeat; else the last holds for ever.
    pub fn shifts(self, shifts: impl IntoIterator<Item = (f64, u32)>, period: Option<f64>, end: ShiftEnd) -> Self {
        let (times, servers): (Vec<f64>, Vec<u32>) = shifts.into_iter().unzip();
        let schedule = json!({ "times": numbers(times), "values": servers, "period": period.map(number) });
        self.set("station", "servers", schedule).set("station", "shift_end", end.keyword())
    }

    /// Turns away whoever finds this many present, those in service included.
    pub fn capacity(self, customers: u32) -> Self {
        self.set("station", "capacity", customers)
    }

    /// Turns away whoever finds no server free and this many waiting.
    pub fn waiting_room(self, customers: u32) -> Self {
        self.set("station", "waiting_room", customers)
    }

    /// Gives every customer a server at once.
    pub fn infinite_servers(self) -> Self {
        self.set("station", "servers", "infinite")
    }

    /// Sets the order of service.
    pub fn discipline(self, discipline: Discipline) -> Self {
        let builder = self.set("station", "discipline", discipline.keyword());
        builder.set("station", "preemption", discipline.preemption().keyword())
    }

    /// Gives each server a queue of its own. With `choices`, only so many queues are compared, picked at random.
    pub fn dispatch(self, rule: Dispatch, choices: Option<u32>) -> Self {
        self.set("station", "dispatch", rule.keyword()).set("station", "choices", choices)
    }

    /// Sends the server on such a vacation whenever the system is empty.
    pub fn vacation(self, time: Distribution) -> Self {
        self.set("station", "vacation", time.json)
    }

    /// Asks about these times, and not the steady state.
    pub fn times(self, times: impl IntoIterator<Item = f64>) -> Self {
        self.set("run", "times", numbers(times))
    }

    /// Asks about these metrics only.
    pub fn metrics(self, metrics: impl IntoIterator<Item = Metric>) -> Self {
        let names: Json = metrics.into_iter().map(Metric::name).collect();
        self.set("observe", "metrics", names)
    }

    /// Asks for the cdfs of times at these points.
    pub fn cdf_at(self, points: impl IntoIterator<Item = f64>) -> Self {
        self.set("observe", "cdf_at", numbers(points))
    }

    /// Asks for the probabilities that times and counts exceed these points.
    pub fn tail_at(self, points: impl IntoIterator<Item = f64>) -> Self {
        self.set("observe", "tail_at", numbers(points))
    }

    /// Asks for the probabilities of counts from 0 to `last`.
    pub fn pmf_to(self, last: u32) -> Self {
        self.set("observe", "pmf_to", last)
    }

    /// Asks for these quantiles.
    pub fn quantiles(self, probabilities: impl IntoIterator<Item = f64>) -> Self {
        self.set("observe", "quantiles", numbers(probabilities))
    }

    /// Asks for raw moments up to this order.
    pub fn moments(self, order: u32) -> Self {
        self.set("observe", "moments", order)
    }

    /// Checks the system and gives its scenario.
    pub fn build(self) -> Result<Scenario> {
        let scenario = Scenario::named("", &self.json.to_string(), Path::new(""))?;
        scenario.resolve(&Options::new())?;
        Ok(scenario)
    }
}
