//! Reading Kendall's notation: arrivals/service/servers, and perhaps /capacity, /population, /order and +patience.

use crate::words::did_you_mean;

const UNLIMITED: [&str; 4] = ["inf", "∞", "infinite", "infinity"];
/// A number of servers that is yet to be found.
const SOUGHT: [&str; 3] = ["c", "s", "n"];
/// Each with its keyword in a scenario.
const ORDERS: [(&str, &str); 9] = [
    ("fifo", "fifo"),
    ("fcfs", "fifo"),
    ("lifo", "lcfs"),
    ("lcfs", "lcfs"),
    ("ps", "processor-sharing"),
    ("siro", "random"),
    ("ros", "random"),
    ("sjf", "sjf"),
    ("srpt", "srpt"),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Letter {
    Exponential,
    Fixed,
    Erlang(u32),
    Hyperexponential,
    General,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Servers {
    /// One count, or several for a sweep.
    Counts(Vec<u32>),
    Infinite,
    Sought,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Notation {
    pub arrivals: Letter,
    pub service: Letter,
    pub servers: Servers,
    pub capacity: Option<u32>,
    pub population: Option<u32>,
    pub discipline: Option<&'static str>,
    pub patience: Option<Letter>,
}

impl Letter {
    fn parse(text: &str) -> Result<Self, String> {
        match text.replace('_', "").as_str() {
            "m" => Ok(Self::Exponential),
            "d" => Ok(Self::Fixed),
            "h" | "h2" => Ok(Self::Hyperexponential),
            "g" | "gi" => Ok(Self::General),
            other => {
                other.strip_prefix('e').and_then(|stages| stages.parse().ok()).map(Self::Erlang).ok_or_else(|| {
                    format!("`{}` names no law; use M, D, E with its stages such as E2, H2 or G", text.to_uppercase())
                })
            }
        }
    }

    /// `None` where the letter leaves it open.
    pub fn scv(self) -> Option<f64> {
        match self {
            Self::Exponential => Some(1.0),
            Self::Fixed => Some(0.0),
            Self::Erlang(stages) => Some(1.0 / f64::from(stages)),
            Self::Hyperexponential | Self::General => None,
        }
    }
}

impl Notation {
    /// Whether the text is meant as this notation, rightly or not, and so is no path that was mistyped.
    pub fn is_meant(text: &str) -> bool {
        const LONGEST_LAW: usize = 4;
        let parts: Vec<&str> = text.split('/').map(str::trim).collect();
        let is_like_a_law = |part: &&str| {
            let is_short = part.len() <= LONGEST_LAW && part.starts_with(|sign: char| sign.is_ascii_uppercase());
            is_short || Letter::parse(&part.to_lowercase()).is_ok()
        };
        parts.len() >= 2 && parts[..2].iter().all(is_like_a_law) && !text.contains('.')
    }

    /// An error is the cause and the remedy.
    pub fn parse(text: &str) -> Result<Self, String> {
        let text = text.to_lowercase().replace(char::is_whitespace, "");
        let (system, patience) = text.split_once('+').map_or((&text[..], None), |(system, law)| (system, Some(law)));
        let mut parts: Vec<&str> = system.split(['/', '-']).collect();
        let is_an_order =
            |part: &mut &str| part.len() > 1 && part.chars().all(char::is_alphabetic) && !UNLIMITED.contains(part);
        let order = if parts.len() > 3 { parts.pop_if(is_an_order) } else { None };

        let [arrivals, service, servers, limits @ ..] = &parts[..] else {
            return Err("the number of servers is missing; write it third, as in M/M/3".into());
        };
        if limits.len() > 2 {
            return Err("it has too many parts; write arrivals/service/servers/capacity/population/order".into());
        }
        Ok(Self {
            arrivals: Letter::parse(arrivals)?,
            service: Letter::parse(service)?,
            servers: servers_of(servers)?,
            capacity: limits.first().map_or(Ok(None), |part| limit_of(part, "capacity"))?,
            population: limits.get(1).map_or(Ok(None), |part| limit_of(part, "population"))?,
            discipline: order.map(discipline_of).transpose()?,
            patience: patience.map(Letter::parse).transpose()?,
        })
    }
}

fn servers_of(text: &str) -> Result<Servers, String> {
    if UNLIMITED.contains(&text) {
        return Ok(Servers::Infinite);
    }
    if SOUGHT.contains(&text) {
        return Ok(Servers::Sought);
    }
    let counts: Option<Vec<u32>> = text.split(',').map(|count| count.parse().ok().filter(|&count| count > 0)).collect();
    counts.map(Servers::Counts).ok_or_else(|| format!("`{text}` is no number of servers; give one from 1, or `inf`"))
}

fn limit_of(text: &str, what: &str) -> Result<Option<u32>, String> {
    if UNLIMITED.contains(&text) {
        return Ok(None);
    }
    text.parse().map(Some).map_err(|_| format!("`{text}` is no {what}; give a whole number, or `inf`"))
}

fn discipline_of(order: &str) -> Result<&'static str, String> {
    ORDERS.iter().find(|(name, _)| *name == order).map(|&(_, keyword)| keyword).ok_or_else(|| {
        let help = did_you_mean(order, ORDERS.map(|(name, _)| name));
        let help = help.unwrap_or_else(|| "use FIFO, LCFS, PS, SIRO, SJF or SRPT".into());
        format!("`{}` is no order of service; {help}", order.to_uppercase())
    })
}
