//! Narrow views of a model. A solver reads one of these and never the model.
//!
//! A view can be built only for a model that it describes in full, so it has a gate of its own.

mod network;
mod open_system;
mod question;
mod renewal_queue;
mod service_queue;
mod tandem;
mod varying_queue;

pub(super) use network::{Network, NetworkClass, Node};
pub(super) use open_system::{Flow, OpenSystem};
pub(super) use question::Question;
pub(super) use renewal_queue::{RenewalClass, RenewalQueue};
pub(super) use service_queue::{ServiceClass, ServiceQueue};
pub(super) use tandem::Tandem;
pub(super) use varying_queue::{VaryingClass, VaryingQueue};
