//! A cache for values of transforms and cdfs, which several rows ask for at the same points.

use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hash, Hasher};

use crate::numerics::{Complex, effort};

/// A full cache starts afresh, which bounds its memory.
const CAPACITY: usize = 50_000;
/// 2⁶⁴ over the golden ratio, the multiplier of Fibonacci hashing.
const MULTIPLIER: u128 = 0x9e37_79b9_7f4a_7c15;

/// Remembers results, except those that a lack of effort may have spoilt.
pub(super) struct Memo<K, V>(RefCell<HashMap<K, V, BuildHasherDefault<WordHasher>>>);

/// A memo for a function of a complex number, whose key is the bits of both parts.
pub(super) type ComplexMemo<V> = Memo<(u64, u64), V>;

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    pub fn new() -> Self {
        Self(RefCell::default())
    }

    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        if let Some(known) = self.0.borrow().get(&key) {
            return known.clone();
        }
        let value = compute();

        let mut known = self.0.borrow_mut();
        if known.len() >= CAPACITY {
            known.clear();
        }
        if !effort::is_spent() {
            known.insert(key, value.clone());
        }
        value
    }
}

impl<V: Clone> ComplexMemo<V> {
    pub fn at(&self, s: Complex, compute: impl FnOnce() -> V) -> V {
        self.get((s.re.to_bits(), s.im.to_bits()), compute)
    }
}

/// The keys are a float or two that the solver chose. The standard hash would cost more than most transforms.
#[derive(Default)]
struct WordHasher(u64);

impl Hasher for WordHasher {
    fn write(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.write_u64(byte.into());
        }
    }

    fn write_u64(&mut self, word: u64) {
        let product = u128::from(self.0 ^ word) * MULTIPLIER;
        self.0 = product as u64 ^ (product >> 64) as u64;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_result_is_kept_unless_the_effort_was_spent() {
        let memo = Memo::new();
        let (spoilt, _) = effort::within(0.0, || memo.at(Complex::ONE, || "spoilt"));
        assert_eq!(spoilt, "spoilt");
        assert_eq!(memo.at(Complex::ONE, || "sound"), "sound");
        assert_eq!(memo.at(Complex::ONE, || "again"), "sound");
        assert_eq!(memo.at(Complex::I, || "other"), "other");
    }
}
