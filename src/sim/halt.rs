//! Why a replica stopped early.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Halt {
    Cancelled,
    /// More customers are present than the limit allows.
    Crowded,
    /// A tagged customer never started.
    Stuck,
}
