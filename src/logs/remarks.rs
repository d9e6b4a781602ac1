//! What the user is told beside the scenario.

#[derive(Debug, Clone, Default)]
pub(crate) struct Remarks {
    /// What was chosen and measured, a line each.
    pub diagnostics: Vec<String>,
    /// The rows that were set aside, and where the model may not fit.
    pub warnings: Vec<String>,
}

impl Remarks {
    pub fn note(&mut self, diagnostic: impl Into<String>) {
        self.diagnostics.push(diagnostic.into());
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }
}
