//! For each feature a small model that has it, to try gates with.

use super::model;
use crate::model::{Feature, Model};

const POISSON: &str = "arrival = { dist = 'exponential', rate = 0.2 }";
const ERLANG: &str = "arrival = { dist = 'erlang', k = 2, rate = 0.2 }";
const SERVICE: &str = "service = { dist = 'exponential', mean = 1 }";
const EXPONENTIAL: &str = "{ dist = 'exponential', mean = 1 }";
const SCHEDULE: &str = "[{ from = 0, dist = 'exponential', mean = 2 }, { from = 1, dist = 'exponential', mean = 1 }]";
const SHIFTS: &str = "servers = { times = [0, 1], values = [0, 1] }";
const TIMES: &str = "[run]\ntimes = [2]";

/// It has few other features. It is in steady state unless the feature needs times.
pub(crate) fn model_with(feature: Feature) -> Model {
    let class = format!("[[class]]\n{POISSON}\n{SERVICE}\n");
    let one_class_at = |station: &str| format!("[station]\n{station}\n{class}");
    let two_classes_at = |station: &str| format!("[station]\n{station}\n{class}{class}");
    let text = match feature {
        Feature::OverTime => format!("{class}{TIMES}"),
        Feature::Series => format!("[[station]]\n[[station]]\n[[class]]\n{POISSON}\nservice = {{ 1 = 1, 2 = 2 }}"),
        Feature::Routing => format!("{class}routing = {{ 1 = {{ 1 = 0.5 }} }}"),
        Feature::Blocking => {
            let stations = "[[station]]\ncapacity = 2\n[[station]]\ncapacity = 1\nwhen_full = 'block'";
            format!("{stations}\n[[class]]\n{POISSON}\nservice = {{ 1 = {EXPONENTIAL}, 2 = {EXPONENTIAL} }}")
        }
        Feature::SeveralClasses => two_classes_at(""),
        Feature::SeveralServers => one_class_at("servers = 2"),
        Feature::InfiniteServers => one_class_at("servers = 'infinite'"),
        Feature::Speeds => one_class_at("speeds = [2]"),
        Feature::Priority => two_classes_at("discipline = 'priority'"),
        Feature::PriorityOrders => {
            two_classes_at("discipline = 'priority'\norders = [{ probability = 1, order = ['2', '1'] }]")
        }
        Feature::Lcfs => one_class_at("discipline = 'lcfs'"),
        Feature::ProcessorSharing => one_class_at("discipline = 'processor-sharing'"),
        Feature::Polling => two_classes_at("discipline = 'polling'"),
        Feature::RandomOrder => one_class_at("discipline = 'random'"),
        Feature::ShortestJob => one_class_at("discipline = 'sjf'"),
        Feature::ShortestRemaining => one_class_at("discipline = 'srpt'"),
        Feature::Dispatch => one_class_at("servers = 2\ndispatch = 'random'"),
        Feature::Resume => one_class_at("discipline = 'lcfs'\npreemption = 'resume'"),
        Feature::RepeatDifferent => one_class_at("discipline = 'lcfs'\npreemption = 'repeat-different'"),
        Feature::RepeatIdentical => one_class_at("discipline = 'lcfs'\npreemption = 'repeat-identical'"),
        Feature::Vacations => one_class_at("vacation = 1"),
        Feature::Switchovers => two_classes_at("discipline = 'polling'") + "switchover = 1",
        Feature::GatedVisits => one_class_at("vacation = 1\nvisit = 'gated'"),
        Feature::LimitedVisits => one_class_at("vacation = 1\nvisit = 'limited'\nlimit = 2"),
        Feature::RenewalArrivals => format!("[[class]]\n{ERLANG}\n{SERVICE}"),
        Feature::Batches => format!("{class}batch = 2"),
        Feature::PhasedArrivals => {
            let arrival = "{ dist = 'mmpp', rates = [0.6, 0.1], generator = [[-1, 1], [0.5, -0.5]] }";
            format!("[[class]]\narrival = {arrival}\n{SERVICE}")
        }
        Feature::Trace => {
            let file = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/reference/data/input-trace.csv");
            format!("[[class]]\narrival = {{ trace = '{file}', column = 'arrival' }}\n{SERVICE}\n{TIMES}")
        }
        Feature::RateProfile => {
            let arrival = "{ dist = 'exponential', rate = { base = 0.5, amplitude = 0.2, period = 3 } }";
            format!("[[class]]\narrival = {arrival}\n{SERVICE}\n{TIMES}")
        }
        Feature::ArrivalSchedule => format!("[[class]]\narrival = {SCHEDULE}\n{SERVICE}\n{TIMES}"),
        Feature::ServiceScheduleAtArrival => {
            format!("[[class]]\n{POISSON}\nservice = {SCHEDULE}\nservice_drawn = 'at-arrival'\n{TIMES}")
        }
        Feature::ServiceScheduleAtStart => format!("[[class]]\n{POISSON}\nservice = {SCHEDULE}\n{TIMES}"),
        Feature::InstantService => format!("{class}[[class]]\n{POISSON}\nservice = 0"),
        Feature::OrdinaryStart => {
            format!("[[class]]\narrival = {{ dist = 'erlang', k = 2, rate = 0.2, start = 'ordinary' }}\n{SERVICE}")
        }
        Feature::InitialCustomers => format!("{class}initial = 3"),
        Feature::Setup => one_class_at("setup = 1"),
        Feature::Capacity => one_class_at("capacity = 3"),
        Feature::Patience => format!("{class}patience = {{ dist = 'exponential', mean = 2 }}"),
        Feature::ClosedClass => {
            format!("[[class]]\npopulation = 3\nthink = {{ dist = 'exponential', mean = 5 }}\n{SERVICE}")
        }
        Feature::Shifts => one_class_at(SHIFTS) + TIMES,
        Feature::InterruptingShifts => one_class_at(&format!("{SHIFTS}\nshift_end = 'resume'")) + TIMES,
    };
    model(&text)
}

/// The same model, asked about over time.
pub(crate) fn model_over_time_with(feature: Feature) -> Model {
    let mut model = model_with(feature);
    model.run.times = vec![2.0];
    model
}
