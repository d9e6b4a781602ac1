//! The scenarios that are built into the program.

use std::path::Path;

use crate::error::{Error, Result};
use crate::scenario::Scenario;

macro_rules! built_in {
    ($($folder:literal: $($name:literal)*;)*) => {
        [$($((concat!($folder, $name), include_str!(concat!("../../scenarios/", $folder, $name, ".toml"))),)*)*]
    };
}

/// Each one's name and text.
pub(crate) const EXAMPLES: &[(&str, &str)] = &built_in! {
    "": "mm1" "erlang" "general" "many-servers" "infinite-servers" "multiclass" "priority" "lcfs" "processor-sharing"
        "vacations" "polling" "series" "rush-hour" "schedule" "costs" "load-sweep" "atlas";
    "tables/": "table2" "table3" "table5" "table7-a" "table7-b" "table8-a" "table8-b" "table8-c" "table8-d" "table8-e" "table12";
    "figures/": "figure7" "figure8" "figure9" "figure10" "lcfs" "rbm";
};

/// The folder and the ending may be left out of a name.
pub(crate) fn example(name: &str) -> Result<&'static str> {
    let name = name.trim_end_matches(".toml");
    let found = EXAMPLES.iter().find(|example| example.0 == name || example.0.rsplit('/').next() == Some(name));
    let unknown = || {
        Error::input(format!(
            "there is no example `{name}`; {}",
            crate::words::suggestion(name, EXAMPLES.iter().map(|example| example.0))
        ))
    };
    found.map(|example| example.1).ok_or_else(unknown)
}

pub(super) fn scenario(name: &str) -> Result<Scenario> {
    Scenario::named(name, example(name)?, Path::new(""))
}
