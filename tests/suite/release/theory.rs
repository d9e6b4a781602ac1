//! The module `theory`, against closed forms.

use std::f64::consts::LN_2;

use qlaws::Distribution;
use qlaws::theory::{self, AchievableRegion};

use super::inputs::COSTS;
use crate::support::{assert_near, scenario};

#[test]
fn both_kernels_of_a_poisson_stream_are_its_generating_function() {
    for kernels_of in [theory::renewal_kernels, theory::asymptotic_renewal_kernels] {
        let kernels = kernels_of(&Distribution::exponential(1.0), 0.5, 2.0).unwrap();
        assert_near(kernels.equilibrium, (-1f64).exp(), 1e-6);
        assert_near(kernels.ordinary, (-1f64).exp(), 1e-6);
    }
}

#[test]
fn brownian_motion_goes_from_its_start_to_an_exponential_law() {
    assert_near(theory::brownian_moment(2, 3.0, 0.0).unwrap(), 9.0, 1e-6);
    assert_near(theory::brownian_moment(1, 3.0, 100.0).unwrap(), 0.5, 1e-6);
}

#[test]
fn geometric_counts_give_an_exponential_time() {
    let present: Vec<f64> = (0..80).map(|count| 0.8f64.powi(count)).collect();
    let sojourn = theory::time_from_counts(&present, &Distribution::exponential(1.25)).unwrap();
    assert_near(sojourn.cdf(5.0 * LN_2), 0.5, 0.02);
    assert_near(sojourn.quantile(0.5), 5.0 * LN_2, 0.2);
}

#[test]
fn the_region_has_bounds_and_vertices() {
    let region = AchievableRegion::new(&scenario(COSTS)).unwrap();
    assert_near(region.bound(&[0]).unwrap(), 1.0 / 6.0, 1e-9);
    assert_near(region.bound(&[0, 1]).unwrap(), 0.5, 1e-9);

    let waits = region.vertex(&[1, 0]).unwrap();
    assert_near(waits[0], 4.0 / 3.0, 1e-9);
    assert_near(waits[1], 2.0 / 3.0, 1e-9);
    assert!(region.contains(&waits).unwrap());
    assert!(!region.contains(&[0.5, 1.5]).unwrap());
}
