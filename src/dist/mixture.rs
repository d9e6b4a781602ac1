//! One of several laws, chosen at random for each draw.

use std::sync::Arc;

use super::distribution::{Dist, Part};
use super::family::{Family, Tail};
use super::phase_type::PhaseType;
use super::source::{BLOCK, Source, VariateBlock};
use crate::limits;
use crate::numerics::Complex;

/// At least two parts. None is a mixture itself, and only the first can be discrete.
#[derive(Debug)]
struct Mixture {
    parts: Arc<[Part]>,
}

impl Dist {
    /// The probabilities add to 1. What a simpler family can express is given as one of that.
    pub fn mixture(components: impl IntoIterator<Item = (f64, Self)>) -> Self {
        let mut fixed_values = Vec::new();
        let mut parts = Vec::new();
        for Part { probability, law } in flattened(components) {
            if law.is_discrete() {
                fixed_values.extend(law.atoms().iter().map(|&(value, share)| (value, probability * share)));
            } else {
                parts.push(Part { probability, law });
            }
        }
        if !fixed_values.is_empty() {
            let probability = fixed_values.iter().map(|(_, probability)| probability).sum();
            parts.insert(0, Part { probability, law: Self::discrete(fixed_values) });
        }

        if let [only] = &parts[..] {
            return only.law.clone();
        }
        if parts.iter().all(|part| part.law.is_exponential()) {
            let probabilities: Vec<f64> = parts.iter().map(|part| part.probability).collect();
            let rates: Vec<f64> = parts.iter().map(|part| 1.0 / part.law.mean()).collect();
            return Self::hyperexponential(&probabilities, &rates);
        }
        let parts: Arc<[Part]> = parts.into();
        Self::new(Mixture { parts: parts.clone() }).with_parts(parts)
    }
}

/// The components that can be drawn, with each mixture among them replaced by its own parts.
fn flattened(components: impl IntoIterator<Item = (f64, Dist)>) -> Vec<Part> {
    let mut parts = Vec::new();
    for (probability, law) in components.into_iter().filter(|(probability, _)| *probability > 0.0) {
        for (share, law) in law.components() {
            parts.push(Part { probability: probability * share, law: law.clone() });
        }
    }
    parts
}

impl Mixture {
    fn mix(&self, of_law: impl Fn(&Dist) -> f64) -> f64 {
        self.parts.iter().map(|part| part.probability * of_law(&part.law)).sum()
    }

    fn least(&self, of_law: impl Fn(&Dist) -> f64) -> f64 {
        self.parts.iter().map(|part| of_law(&part.law)).fold(f64::INFINITY, f64::min)
    }
}

impl Family for Mixture {
    fn name(&self) -> String {
        format!("mixture of {} laws", self.parts.len())
    }

    fn moment(&self, order: usize) -> f64 {
        self.mix(|law| law.moment(order))
    }

    fn survival(&self, x: f64) -> f64 {
        self.mix(|law| law.survival(x)).min(1.0)
    }

    fn density(&self, x: f64) -> f64 {
        self.mix(|law| law.density(x))
    }

    fn excess(&self, x: f64) -> f64 {
        self.mix(|law| law.excess(x))
    }

    fn support(&self) -> (f64, f64) {
        let ranges = self.parts.iter().map(|part| part.law.support());
        ranges.fold((f64::INFINITY, 0.0), |(least, most), (low, high)| (least.min(low), most.max(high)))
    }

    fn tail(&self) -> Tail {
        match self.least(Dist::tail_index) {
            f64::INFINITY => Tail::Exponential(self.least(Dist::decay_rate)),
            index => Tail::Power(index),
        }
    }

    fn phase_type(&self) -> Option<PhaseType> {
        let mut branches = Vec::new();
        let mut order = 0;
        for part in self.parts.iter() {
            let law = part.law.phase_type()?;
            order += law.order();
            if order > limits::PHASES {
                return None;
            }
            branches.push((part.probability, law));
        }
        Some(PhaseType::one_of(&branches))
    }

    fn closed_transform(&self, s: Complex) -> Option<Complex> {
        self.parts.iter().map(|part| Some(part.law.closed_transform(s)? * part.probability)).sum()
    }

    fn spike(&self) -> Option<f64> {
        self.parts.iter().filter_map(|part| part.law.spike()).reduce(f64::min)
    }

    /// Only a fixed value can be 0.
    fn fill(&self, source: &mut Source, block: &mut VariateBlock) {
        let mut choices = [0.0; BLOCK];
        let mut draws = [0.0; BLOCK];
        source.uniforms(&mut choices);
        // Each part claims the choices past the parts before it, so the last claim stands.
        let mut passed = 0.0;
        for Part { probability, law } in self.parts.iter() {
            law.fill(source, &mut draws);
            let least = if law.is_discrete() { 0.0 } else { f64::MIN_POSITIVE };
            for ((value, &choice), &draw) in block.iter_mut().zip(&choices).zip(&draws) {
                *value = if choice > passed { draw.max(least) } else { *value };
            }
            passed += probability;
        }
    }

    /// A part is chosen by its share of the mean.
    fn length_biased(&self, source: &mut Source) -> f64 {
        let chosen = source.choose(self.parts.iter().map(|part| part.probability * part.law.mean()));
        self.parts[chosen].law.length_biased(source)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_a_simpler_family_can_express_becomes_one_of_that() {
        let fixed = Dist::mixture([(0.25, Dist::deterministic(1.0)), (0.75, Dist::deterministic(3.0))]);
        assert_eq!(fixed.atoms(), [(1.0, 0.25), (3.0, 0.75)]);
        assert_eq!(Dist::mixture([(0.5, Dist::exponential(1.0)), (0.5, Dist::exponential(2.0))]).symbol(), "H2");
        assert!(Dist::mixture([(1.0, Dist::exponential(1.0)), (0.0, Dist::uniform(0.0, 1.0))]).is_exponential());
    }

    #[test]
    fn the_fixed_values_of_nested_mixtures_are_gathered() {
        let inner = Dist::mixture([(0.5, Dist::deterministic(0.0)), (0.5, Dist::uniform(1.0, 2.0))]);
        let law = Dist::mixture([(0.5, inner), (0.5, Dist::deterministic(4.0))]);
        assert_eq!(Vec::from_iter(law.fixed_values()), [(0.0, 0.25), (4.0, 0.5)]);
        assert_eq!(law.corners(), [1.0, 2.0]);
        assert!(law.can_be_zero() && !law.is_discrete() && !law.has_mild_density());
    }

    #[test]
    fn the_heaviest_part_decides_the_tail() {
        let law = Dist::mixture([(0.99, Dist::exponential(1.0)), (0.01, Dist::pareto(1.0, 1.5))]);
        assert_eq!((law.tail_index(), law.scv()), (1.5, f64::INFINITY));
    }
}
