//! Real systems' logs: how they are read, fitted and measured.

mod columns;
mod exports;
mod faults;
pub mod formats;
mod made_up;
mod measuring;
mod recovery;
mod study;
