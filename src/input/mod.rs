//! Files as people save them: any common encoding, line ending, delimiter and way to write a number.

mod number;
mod sheet;
mod text;

pub(crate) use number::DecimalMark;
pub(crate) use sheet::{Column, Sheet, is_missing, simplified};
pub(crate) use text::{decode, read, read_from};
