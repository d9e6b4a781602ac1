//! Cuts a group's paths into batches, and sums the products of their controls and responses.

use super::path::Path;
use super::samples::Samples;
use crate::sim::controls::ControlLayout;

pub(super) struct ControlBatches<'a> {
    layout: &'a ControlLayout<'a>,
    /// When the batch began.
    level: f64,
    responses: Vec<f64>,
    products: Vec<f64>,
}

impl<'a> ControlBatches<'a> {
    pub fn new(layout: &'a ControlLayout<'a>) -> Self {
        let regression = layout.regression;
        Self { layout, level: 0.0, responses: vec![0.0; regression.responses], products: vec![0.0; regression.width()] }
    }

    /// In ticks.
    pub fn length(&self) -> f64 {
        self.layout.batch
    }

    pub fn begin(&mut self, path: &mut Path) {
        self.level = path.note_draws(self.layout.controls.empty_sums.clone());
    }

    /// `samples` holds all that the group has measured so far.
    pub fn end(&mut self, length: f64, path: &mut Path, samples: &Samples) {
        let Some((draws, level)) = path.take_draws() else { return };
        let mut batch = vec![length, level - self.level, level * level - self.level * self.level];
        batch.extend(self.layout.controls.pools.iter().flat_map(|pool| pool.controls(&draws)));

        let so_far = samples.sums_of(&self.layout.variables);
        batch.extend(so_far.iter().zip(&self.responses).map(|(now, before)| now - before));
        self.responses = so_far;
        self.layout.regression.add(&mut self.products, &batch);
    }

    pub fn into_products(self) -> Vec<f64> {
        self.products
    }
}
