//! Files as people save them: any common encoding, line ending, delimiter and way to write a number.

mod cell;
mod column;
mod delimited;
mod delimiter;
mod header;
mod number;
mod path;
mod rows;
mod text;

pub(crate) use cell::{is_missing, simplified};
pub(crate) use column::Column;
pub(crate) use delimited::DelimitedFile;
pub(crate) use number::{DecimalMark, DecimalOption};
pub(crate) use path::{folder_of, is_descriptor, is_stream, target_of};
pub(crate) use text::{decode, read, read_from};
