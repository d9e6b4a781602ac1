//! Reading a station, and refusing combinations that have no meaning.

use super::distribution::{self, normalised};
use super::reader::{Field, Table};
use crate::error::Result;
use crate::model::{Discipline, Preemption, Station, Visit};
use crate::{limits, words};

pub(super) const DISCIPLINES: [(&str, Discipline); 5] = [
    ("fifo", Discipline::Fifo),
    ("priority", Discipline::Priority),
    ("lcfs", Discipline::Lcfs),
    ("processor-sharing", Discipline::ProcessorSharing),
    ("polling", Discipline::Polling),
];
pub(super) const PREEMPTIONS: [(&str, Preemption); 4] = [
    ("none", Preemption::None),
    ("resume", Preemption::Resume),
    ("repeat-different", Preemption::RepeatDifferent),
    ("repeat-identical", Preemption::RepeatIdentical),
];
pub(super) const VISITS: [(&str, Visit); 3] =
    [("exhaustive", Visit::Exhaustive), ("gated", Visit::Gated), ("limited", Visit::Limited(0))];

/// A station's own keys, under those that a sweep or `--set` puts in their place.
pub(super) struct Keys<'a> {
    pub own: Option<Table<'a>>,
    pub chosen: Vec<Field<'a>>,
}

impl<'a> Keys<'a> {
    fn get(&self, key: &str) -> Option<Field<'a>> {
        self.chosen.iter().find(|field| field.key() == key).cloned().or_else(|| self.own.as_ref()?.get(key))
    }

    fn read<T>(&self, key: &str, read: impl FnOnce(&Field<'a>) -> Result<T>) -> Result<Option<T>> {
        self.get(key).as_ref().map(read).transpose()
    }

    fn refuse_if(&self, wrong: bool, key: &str, message: &str, help: &str) -> Result<()> {
        self.get(key).filter(|_| wrong).map_or(Ok(()), |field| Err(field.error(message, help)))
    }
}

pub(super) fn read(keys: &Keys, place: usize, class_names: &[String]) -> Result<Station> {
    let mut speeds = keys
        .read("speeds", |speeds| {
            speeds.numbers(limits::SERVERS, |speed| {
                speed.number_that(|speed| (1e-6..=1e6).contains(&speed), "from 1e-6 to 1e6")
            })
        })?
        .unwrap_or_default();
    let servers = keys.read("servers", |servers| match servers.word() {
        _ if servers.is_word(&["infinite", "inf", "infinity", "∞"]) => Ok(None),
        Some(word) if word.to_lowercase().starts_with("inf") && servers.number().is_err() => {
            servers.choice(&[("infinite", None)])
        }
        _ => servers.count(1, limits::SERVERS).map(Some),
    })?;
    let servers = servers.unwrap_or(Some(speeds.len().max(1)));
    keys.refuse_if(
        servers != Some(speeds.len()),
        "speeds",
        "`speeds` does not have one entry for each of `servers`",
        "leave `servers` out: the speeds count them",
    )?;
    speeds.sort_by(|a, b| b.total_cmp(a));
    if speeds.iter().all(|&speed| speed == 1.0) {
        speeds.clear();
    }
    let visit = match (
        keys.read("visit", |visit| visit.choice(&VISITS))?,
        keys.read("limit", |limit| limit.count(1, limits::CUSTOMERS))?,
    ) {
        (Some(Visit::Limited(_)), limit) => {
            keys.refuse_if(
                limit.is_none(),
                "visit",
                "limited visits need a `limit`",
                "add `limit = k`, the most customers served in a visit",
            )?;
            Visit::Limited(limit.unwrap_or(1))
        }
        (visit, _) => {
            // A sweep over the kinds of visit needs the limit for one of its points.
            let swept = keys.chosen.iter().any(|field| field.key() == "visit");
            keys.refuse_if(
                !swept,
                "limit",
                "`limit` has no meaning unless visits are limited",
                "add `visit = \"limited\"`, or remove `limit`",
            )?;
            visit.unwrap_or(Visit::Exhaustive)
        }
    };
    let station = Station {
        name: keys.read("name", Field::text)?.unwrap_or_else(|| place.to_string()),
        servers,
        speeds,
        discipline: keys.read("discipline", |discipline| discipline.choice(&DISCIPLINES))?.unwrap_or(Discipline::Fifo),
        preemption: keys.read("preemption", |preemption| preemption.choice(&PREEMPTIONS))?.unwrap_or(Preemption::None),
        setup: keys.read("setup", distribution::plain)?.filter(|setup| setup.mean() > 0.0),
        vacation: keys.read("vacation", distribution::plain)?,
        visit,
        orders: keys.read("orders", |field| orders(field, class_names))?.unwrap_or_default(),
    };
    check_meaning(&station, keys).map(|()| station)
}

fn check_meaning(station: &Station, keys: &Keys) -> Result<()> {
    let is = |discipline| station.discipline == discipline;
    let (polling, sharing, several) =
        (is(Discipline::Polling), is(Discipline::ProcessorSharing), station.servers != Some(1));
    let misplaced_preemption =
        station.preemption != Preemption::None && !is(Discipline::Priority) && !is(Discipline::Lcfs);
    let rules = [
        (
            misplaced_preemption,
            "preemption",
            "`preemption` has a meaning only under `priority` and `lcfs`",
            "remove it, or change `discipline`",
        ),
        (polling && several, "discipline", "`polling` has one server, so `servers` must be 1", "remove `servers`"),
        (
            station.servers.is_none() && !is(Discipline::Fifo),
            "discipline",
            "with infinite `servers` nobody waits, so a `discipline` has no meaning",
            "remove it",
        ),
        (polling, "vacation", "`vacation` has no meaning under `polling`", "give each class a `switchover`"),
        (
            several,
            "vacation",
            "`vacation` is defined for one server, so `servers` must be 1",
            "remove one of the two keys",
        ),
        (
            !station.has_visits(),
            "visit",
            "`visit` has a meaning only with a `vacation` or under `polling`",
            "remove it, or add one of those",
        ),
        (
            sharing && several && !station.speeds.is_empty(),
            "speeds",
            "unequal `speeds` have no meaning under `processor-sharing`",
            "use equal servers",
        ),
        (
            sharing && matches!(station.visit, Visit::Limited(_)),
            "visit",
            "a `limited` visit has no meaning under `processor-sharing`, which serves all at once",
            "use `exhaustive` or `gated`",
        ),
        (
            !is(Discipline::Priority),
            "orders",
            "`orders` has a meaning only under `priority`",
            "remove it, or change `discipline`",
        ),
    ];
    rules.into_iter().try_for_each(|(wrong, key, message, help)| keys.refuse_if(wrong, key, message, help))
}

fn orders(field: &Field, class_names: &[String]) -> Result<Vec<(f64, Vec<usize>)>> {
    let class = |item: &Field| {
        let name = item.text()?;
        let unknown = || item.error(&format!("there is no class `{name}`"), &words::suggestion(&name, class_names));
        class_names.iter().position(|class| *class == name).ok_or_else(unknown)
    };
    let (mut weights, mut orders) = (Vec::new(), Vec::new());
    for entry in field.filled_list(limits::CLASSES)? {
        let entry = entry.table(&["probability", "order"])?;
        let list = entry.need("order")?;
        let order: Vec<usize> = list.list(limits::CLASSES)?.iter().map(class).collect::<Result<_>>()?;
        let mut sorted = order.clone();
        sorted.sort_unstable();
        if !sorted.into_iter().eq(0..class_names.len()) {
            return Err(
                list.error("this order does not name every class exactly once", "list all classes, highest first")
            );
        }
        weights.push(entry.need("probability")?.probability()?);
        orders.push(order);
    }
    Ok(normalised(field, weights)?.into_iter().zip(orders).collect())
}
