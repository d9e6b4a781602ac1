//! The laws of networks: rows for a visit to each station, and for the whole passage.

pub(super) mod chain;
pub(super) mod feedback;
pub(super) mod flow;
pub(super) mod infinite_servers;
mod means;
pub(super) mod product_form;
pub(super) mod qna;
pub(super) mod schweitzer;
#[cfg(test)]
mod testing;
