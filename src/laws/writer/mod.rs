//! Where a law writes. Only the rows that are asked for are worked out.

mod marginals;
mod rows;

pub(super) use rows::{
    CONGESTION, Entry, Overlap, Request, RowWriter, STAGE, WithheldRow, Written, note_of_absolute_error, rounded_up,
};
