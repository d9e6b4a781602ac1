//! Files as people save them: any common format, encoding, line ending, delimiter and way to write a number.

mod access_log;
mod cell;
mod column;
mod data;
mod data_file;
mod delimiter;
mod header;
mod json_lines;
mod layout;
mod number;
mod path;
mod plain_text;
mod row;
mod rows;
mod text;
#[cfg(feature = "xlsx")]
mod workbook;

pub(crate) use cell::{is_missing, simplified};
pub(crate) use column::Column;
pub(crate) use data::Data;
pub(crate) use data_file::{DataFile, FileOptions};
pub(crate) use number::{DecimalMark, DecimalOption};
pub(crate) use path::{folder_of, is_descriptor, is_stream, target_of};
pub(crate) use row::Row;
pub(crate) use text::{read, read_from};
