//! Results as text. JSON and CSV hold rows; the other formats show a document that is made for people.
//!
//! From the bottom up: `charts` draws, `document` decides what a report says, and `formats` spells it.

mod charts;
mod document;
mod escape;
mod fit;
mod format;
mod formats;
pub(crate) mod glossary;
mod grouping;
mod quantity;
mod view;
mod warnings;
mod write;

pub use charts::{Chart, ImageFormat};
pub(crate) use charts::{Figure, Size, figures, one_of, several_of};
pub(crate) use fit::{figures_of_fit, page_of_fit};
pub use format::Format;
pub(crate) use formats::terminal::wrapped;
pub(crate) use view::{PointRows, View};
pub(crate) use write::{warnings_of, write};
