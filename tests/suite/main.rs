//! Tests of the library and the command from outside. They form one binary, since each binary costs a link.

mod accuracy;
mod architecture;
mod building;
mod bursts;
mod controls;
mod fitting;
mod fuzz;
mod logs;
mod networks;
mod plausible;
mod rare;
mod reference;
mod release;
mod service;
mod staffing;
mod support;
mod theory;
mod traces;
mod trust;
mod units;
mod wrong_numbers;

#[cfg(feature = "cli")]
mod command {
    mod asking;
    mod charts;
    pub mod folder;
    mod formats;
    mod haste;
    mod output;
    mod refusals;
    mod repeatability;
    mod shards;
    #[cfg(unix)]
    mod signals;
    #[cfg(unix)]
    mod streams;
}
