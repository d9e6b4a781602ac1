//! What a report says, before any format says it. All text in it is plain, and each format escapes it.

mod block;
mod cells;
mod compose;
mod digest;
mod exhibit;
mod fit;
mod layout;
mod listing;
mod measured;
mod pivot;
mod single;
mod staffing;
mod stations;
mod sweep;
mod text_table;

pub(super) use block::{Block, Document};
pub(super) use compose::compose;
pub(super) use fit::of_fit;
pub(super) use layout::{COLUMN_GAP, Part};
pub(super) use text_table::{Alignment, TextTable};
