//! Every family against its own formulas, and every sampler against its law.

use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::distribution::Dist;
use super::phase_type::PhaseType;
use super::source::{BLOCK, Source};
use crate::numerics::matrix::{Matrix, row};
use crate::numerics::{Complex, assert_near};

fn families() -> Vec<Dist> {
    let looping = Matrix::from_row_slice(3, 3, &[-3.0, 1.0, 1.0, 0.5, -1.0, 0.0, 2.0, 1.0, -4.0]);
    vec![
        Dist::exponential(2.0),
        Dist::erlang(3, 0.5),
        Dist::erlang(16, 1.0),
        Dist::gamma_law(1.0, 0.4),
        Dist::gamma_law(3.0, 2.5),
        Dist::balanced_hyperexponential(1.0, 20.0),
        Dist::hyperexponential(&[0.2, 0.3, 0.5], &[0.1, 1.0, 7.0]),
        Dist::coxian(&[3.0, 1.0, 2.0], &[0.3, 0.5, 1.0]),
        Dist::from_phase_type(&PhaseType::new(row(&[0.5, 0.2, 0.3]), looping)),
        Dist::two_moment(2.0, 0.3),
        Dist::lognormal(1.0, 4.0),
        Dist::lognormal(5.0, 0.01),
        Dist::weibull(1.5, 0.5),
        Dist::weibull(1.0, 3.0),
        Dist::pareto(1.0, 3.5),
        Dist::uniform(0.5, 2.0),
        Dist::triangular(0.5, 1.0, 3.0),
        Dist::triangular(0.0, 0.0, 2.0),
        Dist::triangular(0.0, 2.0, 2.0),
        Dist::normal(2.0, 0.01),
        Dist::normal(1.0, 0.3),
        Dist::normal(1.0, 0.8),
        Dist::mixture([(0.9, Dist::lognormal(0.1, 0.01)), (0.1, Dist::triangular(3.0, 4.0, 8.0))]),
        Dist::mixture([(0.3, Dist::deterministic(0.25)), (0.7, Dist::gamma_law(1.0, 0.4))]),
        Dist::mixture([(0.4, Dist::erlang(3, 0.5)), (0.6, Dist::balanced_hyperexponential(1.0, 3.0))]),
        Dist::discrete([(2.0, 0.1), (0.5, 0.6), (1.0, 0.3)]),
    ]
}

/// Pearson's test at a false-alarm rate of 1e-6. The last edges lie far in the tail.
fn assert_fits(name: &str, draws: &[f64], edges: &[f64], survival: impl Fn(f64) -> f64) {
    let mut seen = vec![0.0; edges.len() + 1];
    for &draw in draws {
        seen[edges.partition_point(|&edge| edge < draw)] += 1.0;
    }

    let mut above = vec![1.0];
    above.extend(edges.iter().map(|&edge| survival(edge)));
    above.push(0.0);

    let mut statistic = 0.0;
    for (cell, seen) in seen.iter().enumerate() {
        let expected = (above[cell] - above[cell + 1]) * draws.len() as f64;
        statistic += (seen - expected).powi(2) / expected.max(1e-9);
    }
    assert!(ChiSquared::new(edges.len() as f64).unwrap().sf(statistic) > 1e-6, "{name}: χ² = {statistic}");
}

/// Points just above the quantiles that leave these tails, without repeats.
fn edges(law: &Dist, tails: &[f64]) -> Vec<f64> {
    let mut edges: Vec<f64> = tails.iter().map(|&tail| law.upper_quantile(tail) * (1.0 + 1e-8)).collect();
    edges.dedup_by(|a, b| (*a - *b).abs() < 1e-6 * *b);
    edges
}

#[test]
fn every_sampler_follows_its_law_into_both_tails() {
    let tails = [0.99999, 0.9999, 0.999, 0.99, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.01, 1e-3, 1e-4, 1e-5];
    for law in families() {
        let mut source = Source::new(&[1]);
        let mut draws = vec![0.0; 16_000 * BLOCK];
        let (blocks, _) = draws.as_chunks_mut();
        for block in blocks {
            law.fill(&mut source, block);
        }
        assert_fits(&law.name(), &draws, &edges(&law, &tails), |x| law.survival(x));
    }
}

#[test]
fn length_biased_draws_follow_their_law() {
    for law in families() {
        let mut source = Source::new(&[2]);
        let draws: Vec<f64> = (0..200_000).map(|_| law.length_biased(&mut source)).collect();
        let survival = |x| (law.excess(x) + x * law.survival(x)) / law.mean();
        assert_fits(&law.name(), &draws, &edges(&law, &[0.7, 0.5, 0.3, 0.1, 0.01, 1e-3]), survival);
    }
}

#[test]
fn moments_and_transforms_agree_with_the_density() {
    for law in families() {
        let nodes = law.nodes(0.0, f64::INFINITY);
        let expect = |g: &dyn Fn(f64) -> f64| nodes.iter().map(|&(x, weight)| weight * g(x)).sum::<f64>();
        assert_near(expect(&|x| x) / law.mean(), 1.0, 1e-10);
        assert_near(expect(&|x| x * x) / law.mean().powi(2) - 1.0, law.scv(), 1e-6);

        let s = Complex::new(0.7, 9.0);
        let direct: Complex = law.nodes(9.0, 60.0).iter().map(|&(x, weight)| (-s * x).exp() * weight).sum();
        assert_near((law.transform(s) - direct).norm(), 0.0, 1e-12);
        assert_near((law.expect_exp(&Matrix::from_element(1, 1, -s))[0] - direct).norm(), 0.0, 1e-12);
    }
}

#[test]
fn a_generator_gives_a_stochastic_matrix_and_the_mean_as_its_integral() {
    let stream = Dist::erlang(8, 1.0).phase_type().unwrap();
    for law in families() {
        let (moves, times) = law.expect_exp_and_integral(&(&stream.generator + stream.renewal()));
        assert_near(moves.row(0).sum(), 1.0, 1e-12);
        assert_near(times.row(3).sum() / law.mean(), 1.0, 1e-10);
    }
}

#[test]
fn a_two_moment_fit_has_the_moments_asked_for() {
    for scv in [0.0, 0.07, 0.25, 0.6, 1.0, 5.0] {
        let law = Dist::two_moment(3.0, scv);
        assert_near(law.mean(), 3.0, 1e-12);
        assert_near(law.scv(), scv, 1e-12);
    }
}
