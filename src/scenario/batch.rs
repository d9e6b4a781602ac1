//! Reading how many customers arrive together.

use super::field::Field;
use super::number::MOST_VALUES;
use super::table::Table;
use crate::dist::Batch;
use crate::error::Result;
use crate::limits;

pub(super) const KEYS: &[&str] = &["dist", "mean", "values", "probabilities"];
/// Each with whether it is the geometric one.
pub(super) const FAMILIES: [(&str, bool); 2] = [("geometric", true), ("discrete", false)];

/// `None` where customers come one by one.
pub(super) fn read(field: &Field) -> Result<Option<Batch>> {
    if field.is_list() {
        return Err(field.mismatch("a count, or a table such as { values = [1, 3], probabilities = [0.8, 0.2] }"));
    }
    let batch =
        if field.is_table() { from_table(&Table::new(field, KEYS)?)? } else { Batch::listed([(size(field)?, 1.0)]) };
    Ok(Some(batch).filter(|batch| batch.at_least(2) > 0.0))
}

fn size(field: &Field) -> Result<usize> {
    field.count(1, limits::BATCH)
}

fn from_table(table: &Table) -> Result<Batch> {
    let help = "write { dist = \"geometric\", mean = 2 }, or { values = [1, 3], probabilities = [0.8, 0.2] }";
    if table.read("dist", |field| field.choice(&FAMILIES))?.unwrap_or(false) {
        table.forbid(&["values", "probabilities"], "has no meaning for geometric batches", help)?;
        let is_possible = |mean: f64| (1.0..=limits::BATCH as f64).contains(&mean);
        let wanted = "from 1 to 100,000, since a batch has at least one customer";
        return Ok(Batch::geometric(table.need("mean")?.number_that(is_possible, wanted)?));
    }
    table.forbid(&["mean"], "does not say how the sizes of batches vary", help)?;
    let sizes = table.need("values")?.list_of(MOST_VALUES, size)?;
    let probabilities = table.need("probabilities")?.probabilities(sizes.len())?;
    Ok(Batch::listed(sizes.into_iter().zip(probabilities)))
}
