//! Erlang's delay formula, from the recursion B(n) = a·B(n − 1) / (n + a·B(n − 1)) of his loss formula, and the
//! factor that corrects it for arrivals that are not Poisson.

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

/// Of Krämer and Langenbach-Belz (1976), on a mean wait that goes with the sum of the two scvs.
pub(super) fn kraemer_factor(load: f64, gap_scv: f64, service_scv: f64) -> f64 {
    let damping = if gap_scv <= 1.0 {
        2.0 * (1.0 - gap_scv).powi(2) / (3.0 * load * (gap_scv + service_scv))
    } else {
        (gap_scv - 1.0) / (gap_scv + 4.0 * service_scv)
    };
    (-(1.0 - load) * damping).exp()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    /// aᶜ/c! / (1 − a/c) over the sum of that and the aⁿ/n! below c, with all terms divided by aᶜ/c!.
    fn by_its_definition(servers: usize, offered: f64) -> f64 {
        let all_busy = 1.0 / (1.0 - offered / servers as f64);
        let mut total = all_busy;
        let mut term = 1.0;
        for n in (1..=servers).rev() {
            term *= n as f64 / offered;
            total += term;
        }
        all_busy / total
    }

    #[test]
    fn the_recursion_gives_the_formula_also_where_it_starts_late() {
        assert_near(erlang_c(1, 0.8), 0.8, 1e-15);
        assert_near(erlang_c(2, 1.0), 1.0 / 3.0, 1e-15);
        assert_near(erlang_c(10_100, 10_000.0), by_its_definition(10_100, 10_000.0), 1e-12);
    }
}
