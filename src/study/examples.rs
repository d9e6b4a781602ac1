//! The scenarios that are built into the program.

use std::path::Path;

use crate::error::{Error, Result};
use crate::scenario::Scenario;
use crate::words;

pub(crate) struct Example {
    /// Its path under `scenarios/`, without the ending.
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! built_in {
    ($($name:literal,)*) => {
        &[$(Example { name: $name, text: include_str!(concat!("../../scenarios/", $name, ".toml")) },)*]
    };
}

pub(crate) const EXAMPLES: &[Example] = built_in![
    "mm1",
    "erlang",
    "general",
    "many-servers",
    "infinite-servers",
    "multiclass",
    "priority",
    "lcfs",
    "processor-sharing",
    "by-size",
    "load-balancer",
    "batches",
    "bursts",
    "vacations",
    "polling",
    "series",
    "clinic",
    "web-service",
    "production-line",
    "rush-hour",
    "schedule",
    "call-centre",
    "call-centre-day",
    "ward",
    "machine-repair",
    "costs",
    "load-sweep",
    "atlas",
    "overtaking/servers",
    "overtaking/feedback",
    "overtaking/paths",
    "tables/table2",
    "tables/table3",
    "tables/table5",
    "tables/table7-a",
    "tables/table7-b",
    "tables/table8-a",
    "tables/table8-b",
    "tables/table8-c",
    "tables/table8-d",
    "tables/table8-e",
    "tables/table12",
    "figures/figure7",
    "figures/figure8",
    "figures/figure9",
    "figures/figure10",
    "figures/lcfs",
    "figures/rbm",
];

impl Example {
    /// The folder and the ending may be left out of a name.
    pub fn named(name: &str) -> Result<&'static Self> {
        let name = name.trim_end_matches(".toml");
        EXAMPLES.iter().find(|example| example.name == name || example.short_name() == name).ok_or_else(|| {
            let suggestion = words::suggestion(name, EXAMPLES.iter().map(|example| example.name));
            Error::input(format!("there is no example `{name}`; {suggestion}"))
        })
    }

    /// Without its folder.
    pub fn short_name(&self) -> &'static str {
        self.name.rsplit('/').next().unwrap_or(self.name)
    }

    /// The comment on its first line.
    pub fn summary(&self) -> &'static str {
        self.text.lines().next().unwrap_or("").trim_start_matches("# ")
    }

    pub(super) fn scenario(&self) -> Result<Scenario> {
        Scenario::named(self.name, self.text, Path::new(""))
    }
}
