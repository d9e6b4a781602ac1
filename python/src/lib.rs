//! The extension module `qlaws._native`. The package's public names are Python functions over it.

mod error;
mod functions;
mod keywords;
mod lookups;
mod query;
mod results;
mod work;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::error::{Error, UnstableError};
    #[pymodule_export]
    use crate::functions::{execute, fit, main, measure, merge, pack, reproduce, shard, staff, sweep};
    #[pymodule_export]
    use crate::lookups::{examples, explain, image, kendall, schema};
    #[pymodule_export]
    use crate::results::Table;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
