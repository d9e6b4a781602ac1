//! A priority queue over numbered slots, each of which holds one key or is empty.
//!
//! Each inner node holds the lesser of its two children, so the root holds the least of all. Changing a slot replays
//! its path to the root: always the same number of steps, and no branch that depends on the keys. That makes it
//! faster than a heap, and any slot can be changed or emptied.

use std::hint::select_unpredictable;

use super::reuse::clone_reusing_buffers;

/// The key of an empty slot, which as a time is never. All other keys are less.
const EMPTY: u64 = f64::INFINITY.to_bits();
/// Node 1 is the root, and node n has the children 2n and 2n + 1. Those from this one on lie below the finalists.
const FIRST_LOWER_NODE: usize = 4;

#[derive(Debug, Clone, Copy)]
struct Node {
    key: u64,
    slot: usize,
}

impl Node {
    const EMPTY: Self = Self { key: EMPTY, slot: 0 };
}

/// Puts `node` on one `side` of a pair of siblings, and gives the lesser of the two. The left one wins a tie.
#[inline(always)]
fn play(pair: &mut [Node; 2], side: usize, node: Node) -> Node {
    let sibling = pair[1 - side];
    pair[side] = node;
    let sibling_wins = sibling.key < node.key + side as u64;
    Node {
        key: select_unpredictable(sibling_wins, sibling.key, node.key),
        slot: select_unpredictable(sibling_wins, sibling.slot, node.slot),
    }
}

/// The top of the tree is held in place, so a tree of two slots, which is the most common, touches no other memory.
#[derive(Debug)]
pub(super) struct WinnerTree {
    root: Node,
    /// The root's children.
    finalists: [Node; 2],
    /// Entry n holds the children of node n + 2.
    lower: Vec<[Node; 2]>,
    /// A power of two. Slot s is the node s + this.
    slots: usize,
}

clone_reusing_buffers!(WinnerTree { root, finalists, lower, slots });

impl WinnerTree {
    /// All slots are empty. The tree grows when a later one is set.
    pub fn new() -> Self {
        Self { root: Node::EMPTY, finalists: [Node::EMPTY; 2], lower: Vec::new(), slots: 2 }
    }

    #[inline(always)]
    pub fn least_key(&self) -> u64 {
        self.root.key
    }

    /// The slot of the least key; of several, the lowest.
    #[inline(always)]
    pub fn winner(&self) -> usize {
        self.root.slot
    }

    /// The least key of a tree of times; infinite if all slots are empty.
    #[inline(always)]
    pub fn earliest_time(&self) -> f64 {
        f64::from_bits(self.root.key)
    }

    /// The least time in a slot other than the winner's: the best of those that it has beaten.
    #[inline(always)]
    pub fn second_time(&self) -> f64 {
        let mut least = self.finalists[0].key.max(self.finalists[1].key);
        if self.slots > 2 {
            let mut node = self.slots + self.winner();
            while node >= FIRST_LOWER_NODE {
                least = least.min(self.lower[node / 2 - 2][1 - node % 2].key);
                node /= 2;
            }
        }
        f64::from_bits(least)
    }

    #[inline(always)]
    pub fn set(&mut self, slot: usize, key: u64) {
        if slot >= self.slots {
            self.grow(slot + 1);
        }
        let mut node = self.slots + slot;
        let mut least = Node { key, slot };
        while node >= FIRST_LOWER_NODE {
            least = play(&mut self.lower[node / 2 - 2], node % 2, least);
            node /= 2;
        }
        self.root = play(&mut self.finalists, node % 2, least);
    }

    /// The bits of a time that is not negative sort as the time does.
    #[inline(always)]
    pub fn set_time(&mut self, slot: usize, time: f64) {
        self.set(slot, time.to_bits());
    }

    #[inline(always)]
    pub fn clear(&mut self, slot: usize) {
        self.set(slot, EMPTY);
    }

    /// Subtracts `by` from each time of a tree of times, down to 0.
    pub fn shift(&mut self, by: f64) {
        for slot in 0..self.slots {
            self.set_time(slot, (self.time_in(slot) - by).max(0.0));
        }
    }

    /// Of a slot that has been set, in a tree of times; infinite if it is empty.
    pub fn time_in(&self, slot: usize) -> f64 {
        let node = self.slots + slot;
        let pair = if node < FIRST_LOWER_NODE { self.finalists } else { self.lower[node / 2 - 2] };
        f64::from_bits(pair[node % 2].key)
    }

    pub fn is_empty(&self) -> bool {
        self.root.key == EMPTY
    }

    /// Doubles the slots until there are enough. The old tree becomes the left half of the new one.
    #[cold]
    fn grow(&mut self, least_slots: usize) {
        while self.slots < least_slots {
            self.lower.resize(2 * self.slots - 2, [Node::EMPTY; 2]);
            // Each level moves down by one, the lowest first. A level of `width` pairs begins at entry `width` − 2.
            let mut width = self.slots / 2;
            while width >= 2 {
                let level = width - 2..2 * width - 2;
                self.lower.copy_within(level.clone(), level.end);
                self.lower[level].fill([Node::EMPTY; 2]);
                width /= 2;
            }
            self.lower[0] = self.finalists;
            self.finalists = [self.root, Node::EMPTY];
            self.slots *= 2;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::strategies::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn the_winner_is_the_least_by_time_and_then_by_slot(
            changes in prop::collection::vec((0..40usize, prop::option::of(0..6u8)), 1..100)
        ) {
            let mut tree = WinnerTree::new();
            let mut held = BTreeMap::new();
            for (slot, time) in changes {
                if let Some(time) = time {
                    tree.set_time(slot, f64::from(time));
                    held.insert(slot, time);
                } else {
                    tree.clear(slot);
                    held.remove(&slot);
                }
                let mut sorted: Vec<(u8, usize)> = held.iter().map(|(&slot, &time)| (time, slot)).collect();
                sorted.sort_unstable();
                let time_in_place = |place: usize| sorted.get(place).map_or(f64::INFINITY, |&(time, _)| f64::from(time));
                prop_assert_eq!(tree.earliest_time(), time_in_place(0));
                prop_assert_eq!(tree.second_time(), time_in_place(1));
                prop_assert!(sorted.first().is_none_or(|&(_, slot)| slot == tree.winner()));
            }
        }
    }
}
