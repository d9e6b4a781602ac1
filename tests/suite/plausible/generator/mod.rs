//! A generator of plausible scenarios, over every feature and with awkward values.
//!
//! Each file draws one part in no unit of time, and writes its keys. To add a feature, give its part a field, a
//! strategy and a line in `write`; the test in `keys.rs` fails until every key of the schema is reached. A strategy
//! lists its plainest choice first, which is where a failing case shrinks to.

mod arrival;
mod bursts;
mod class;
mod law;
mod question;
mod route;
mod staffing;
mod station;
mod system;
mod writer;

use std::env;
use std::ops::Range;

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestRunner};
pub use system::System;
pub use writer::Written;

/// The scenarios to try: `usual_count` from 0, unless `QLAWS_COUNT=40` or `QLAWS_RANGE=100..140` says otherwise.
pub fn numbers(usual_count: u64) -> Range<u64> {
    if let Ok(range) = env::var("QLAWS_RANGE") {
        let (start, end) = range.split_once("..").expect("a range such as 100..140");
        return start.parse().unwrap()..end.parse().unwrap();
    }
    0..env::var("QLAWS_COUNT").map_or(usual_count, |count| count.parse().unwrap())
}

/// A scenario that can be shrunk. A number gives the same one on every run, while the generator is unchanged.
pub fn tree_numbered(number: u64) -> impl ValueTree<Value = System> {
    let mut runner = TestRunner::new(Config { rng_seed: RngSeed::Fixed(number), ..Config::default() });
    system::systems().new_tree(&mut runner).unwrap()
}

pub fn system_numbered(number: u64) -> System {
    tree_numbered(number).current()
}
