//! Helpers that the unit tests share.

mod features;
pub(crate) mod strategies;

pub(crate) use features::{model_over_time_with, model_with};

use crate::model::Model;
use crate::{Options, Scenario};

pub(crate) fn model(text: &str) -> Model {
    let resolved = text.parse::<Scenario>().and_then(|scenario| scenario.resolve(&Options::new()));
    resolved.unwrap_or_else(|error| panic!("{error}\n{text}")).model
}
