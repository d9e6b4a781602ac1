//! A set of stations or classes, whose least member is found in constant time.

use crate::limits;
use crate::sim::reuse::clone_reusing_buffers;

const WORD: usize = u64::BITS as usize;
const _: () = assert!(limits::CLASSES <= WORD * WORD && limits::STATIONS <= WORD * WORD);

#[derive(Debug)]
pub(super) struct SmallSet {
    /// A bit for each number.
    words: Vec<u64>,
    /// A bit for each word that is not 0.
    summary: u64,
}

clone_reusing_buffers!(SmallSet { words, summary });

/// The place of the lowest bit that is set; 0 if none is.
#[inline(always)]
fn lowest_bit(word: u64) -> usize {
    word.trailing_zeros() as usize % WORD
}

impl SmallSet {
    /// An empty set of numbers below `limit`.
    pub fn new(limit: usize) -> Self {
        Self { words: vec![0; limit.div_ceil(WORD)], summary: 0 }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.summary == 0
    }

    #[inline(always)]
    pub fn insert(&mut self, number: usize) {
        self.words[number / WORD] |= 1 << (number % WORD);
        self.summary |= 1 << (number / WORD % WORD);
    }

    /// It takes a condition so as to need no branch.
    #[inline(always)]
    pub fn remove_if(&mut self, condition: bool, number: usize) {
        let word = &mut self.words[number / WORD];
        *word &= !(u64::from(condition) << (number % WORD));
        self.summary &= !(u64::from(*word == 0) << (number / WORD % WORD));
    }

    /// 0 if the set is empty.
    #[inline(always)]
    pub fn least(&self) -> usize {
        let word = lowest_bit(self.summary);
        word * WORD + lowest_bit(self.words[word])
    }

    #[inline(always)]
    pub fn take_least(&mut self) -> Option<usize> {
        if self.is_empty() {
            return None;
        }
        let least = self.least();
        self.remove_if(true, least);
        Some(least)
    }

    /// The next member after `number`, going round from the greatest to the least.
    pub fn next_in_cycle(&self, number: usize) -> Option<usize> {
        let above = |place: usize| !1 << (place % WORD);
        let word = number / WORD;
        let later_in_word = self.words[word] & above(number);
        let later_words = self.summary & above(word);
        if later_in_word != 0 {
            Some(word * WORD + lowest_bit(later_in_word))
        } else if later_words != 0 {
            let word = lowest_bit(later_words);
            Some(word * WORD + lowest_bit(self.words[word]))
        } else {
            (!self.is_empty()).then(|| self.least())
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::strategies::seeded;

    const LIMIT: usize = 200;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn members_come_in_order(members in prop::collection::btree_set(0..LIMIT, 0..8), from in 0..LIMIT) {
            let mut set = SmallSet::new(LIMIT);
            for &member in &members {
                set.insert(member);
            }
            let next = members.range(from + 1..).next().or(members.first());
            prop_assert_eq!(set.next_in_cycle(from), next.copied());
            prop_assert!(std::iter::from_fn(|| set.take_least()).eq(members));
        }
    }
}
