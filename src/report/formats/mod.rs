//! One file for each format.

pub(super) mod csv;
pub(super) mod html;
pub(super) mod json;
pub(super) mod latex;
pub(super) mod markdown;
pub(super) mod terminal;
