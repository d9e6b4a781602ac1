//! Distributions on the multiples of a step, and their convolution by the Fourier transform.

use std::cell::RefCell;
use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::dist::Dist;
use crate::numerics::{Complex, effort};

/// The transform's circle is this many times as long as the lattice, so that little wraps round.
const CIRCLE_IN_LATTICES: usize = 3;
/// Room for interpolation at the far end.
const SPARE_POINTS: usize = 6;
/// A power of 2 times one of these is a length that transforms quickly.
const QUICK_FACTORS: [usize; 3] = [4, 5, 6];
const LEAST_MASS: f64 = 1e-15;
const EFFORT_PER_CONVOLUTION: f64 = 500.0;
/// For each point and each doubling of the circle.
const EFFORT_PER_POINT: f64 = 0.5;

pub(super) struct Lattice {
    pub step: f64,
    pub points: usize,
    forward: Arc<dyn RealToComplex<f64>>,
    backward: Arc<dyn ComplexToReal<f64>>,
    buffers: RefCell<Buffers>,
}

/// Kept from one convolution to the next, since fresh memory of this size is slow.
struct Buffers {
    values: Vec<f64>,
    spectrum: Vec<Complex>,
    scratch: Vec<Complex>,
}

/// A law rounded to the lattice.
pub(super) struct LatticeLaw {
    pub law: Dist,
    pub spectrum: Vec<Complex>,
    /// The masses, from the last that matters down to that at 0.
    pub reversed: Vec<f64>,
}

impl Lattice {
    /// It reaches at least to `reach`.
    pub fn new(step: f64, reach: f64) -> Self {
        let least = CIRCLE_IN_LATTICES * ((reach / step) as usize + SPARE_POINTS);
        let quick_lengths = QUICK_FACTORS.map(|factor| factor * least.div_ceil(factor).next_power_of_two());
        let circle = quick_lengths.into_iter().min().unwrap_or(least);
        let mut planner = RealFftPlanner::new();
        let forward = planner.plan_fft_forward(circle);
        let backward = planner.plan_fft_inverse(circle);
        let buffers = RefCell::new(Buffers {
            values: forward.make_input_vec(),
            spectrum: forward.make_output_vec(),
            scratch: vec![Complex::ZERO; forward.get_scratch_len().max(backward.get_scratch_len())],
        });
        Self { step, points: circle / CIRCLE_IN_LATTICES, forward, backward, buffers }
    }

    /// The index of the nearest point.
    pub fn point(&self, time: f64) -> usize {
        (time / self.step).round() as usize
    }

    pub fn time(&self, point: usize) -> f64 {
        point as f64 * self.step
    }

    /// The length of a spectrum.
    pub fn frequencies(&self) -> usize {
        self.forward.complex_len()
    }

    pub fn round(&self, law: &Dist) -> LatticeLaw {
        let masses = law.on_lattice(self.step, self.points);
        let last = masses.iter().rposition(|mass| mass.abs() > LEAST_MASS).unwrap_or(0);
        let reversed = masses[..=last].iter().rev().copied().collect();
        LatticeLaw { law: law.clone(), spectrum: self.spectrum(&masses), reversed }
    }

    /// The masses of the sum of two variables, of which the `other` is given by its spectrum.
    pub fn convolve(&self, masses: &[f64], other: &[Complex]) -> Vec<f64> {
        let Buffers { values, spectrum, scratch } = &mut *self.buffers.borrow_mut();
        values[..masses.len()].copy_from_slice(masses);
        values[masses.len()..].fill(0.0);
        self.forward.process_with_scratch(values, spectrum, scratch).expect("the plans made the buffers");
        let scale = 1.0 / values.len() as f64;
        for (own, other) in spectrum.iter_mut().zip(other) {
            *own *= other * scale;
        }

        // Both ends of a real sequence's spectrum are real, and the library refuses any rounding there.
        spectrum[0].im = 0.0;
        spectrum[self.frequencies() - 1].im = 0.0;
        self.backward.process_with_scratch(spectrum, values, scratch).expect("the plans made the buffers");
        let circle = values.len() as f64;
        effort::spend(EFFORT_PER_CONVOLUTION + EFFORT_PER_POINT * circle * circle.log2());
        values[..self.points].to_vec()
    }

    fn spectrum(&self, masses: &[f64]) -> Vec<Complex> {
        let mut values = self.forward.make_input_vec();
        let mut spectrum = self.forward.make_output_vec();
        values[..masses.len()].copy_from_slice(masses);
        self.forward.process(&mut values, &mut spectrum).expect("the plan made both buffers");
        spectrum
    }
}
