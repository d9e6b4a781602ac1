//! Erlang's delay formula, from the recursion B(n) = a·B(n − 1) / (n + a·B(n − 1)) of his loss formula.

/// Each step forgets an error in the one before, so the recursion may start this many standard deviations, and
/// this many servers more, below the offered load.
const DEVIATIONS_BELOW: f64 = 12.0;
const SERVERS_BELOW: f64 = 10.0;

/// The chance to wait in M/M/c with `offered` work, which is less than the servers can do.
pub(super) fn erlang_c(servers: usize, offered: f64) -> f64 {
    let first = (offered - DEVIATIONS_BELOW * offered.sqrt() - SERVERS_BELOW).max(0.0) as usize;
    let mut blocked = 1.0;
    for n in first + 1..=servers {
        blocked = offered * blocked / (n as f64 + offered * blocked);
    }
    blocked / (1.0 - offered / servers as f64 * (1.0 - blocked))
}
