//! How the command ends.

pub(super) const DONE: u8 = 0;
/// Only with `--check`.
pub(super) const CHECK_FAILED: u8 = 1;
/// Also for a file that cannot be read or written.
pub(super) const BAD_INPUT: u8 = 2;
/// What a shell gives for Ctrl-C: 128, plus the number of the signal. SIGTERM gives the same.
pub(super) const INTERRUPTED: u8 = 130;

/// What a command that did its work has found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Finding {
    Done,
    /// An exact formula or a law disagrees with the simulation.
    Disagreement,
}
