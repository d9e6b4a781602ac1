//! What any engine draws on while it makes a path.

use super::plan::Plan;
use super::random_streams::{RandomStreams, Substream};
use crate::control::Control;

pub(super) struct Context<'a> {
    pub plan: &'a Plan<'a>,
    pub random: RandomStreams,
    pub control: &'a Control,
}

impl<'a> Context<'a> {
    pub fn new(plan: &'a Plan<'a>, control: &'a Control, replica: u64, substream: Substream) -> Self {
        Self { plan, random: RandomStreams::new(plan, replica, substream), control }
    }
}
