//! Numbered keys, of which the least is found in logarithmic time. Each of several least ones is equally likely.

use crate::dist::Source;
use crate::sim::reuse::clone_reusing_buffers;

/// The least key below a node, and how many slots hold it.
#[derive(Debug, Clone, Copy)]
struct Node {
    key: u64,
    ties: usize,
}

impl Node {
    const UNUSED: Self = Self { key: u64::MAX, ties: 0 };

    fn ties_at(self, key: u64) -> usize {
        if self.key == key { self.ties } else { 0 }
    }
}

/// Node 1 is the root, and node n has the children 2n and 2n + 1. The second half are the slots.
#[derive(Debug)]
pub(super) struct LeastByLot {
    nodes: Vec<Node>,
}

clone_reusing_buffers!(LeastByLot { nodes });

impl LeastByLot {
    /// So many keys of 0.
    pub fn new(slots: usize) -> Self {
        let first_leaf = slots.next_power_of_two();
        let mut tree = Self { nodes: vec![Node::UNUSED; 2 * first_leaf] };
        tree.nodes[first_leaf..first_leaf + slots].fill(Node { key: 0, ties: 1 });
        for node in (1..first_leaf).rev() {
            tree.sum_up(node);
        }
        tree
    }

    fn first_leaf(&self) -> usize {
        self.nodes.len() / 2
    }

    pub fn key(&self, slot: usize) -> u64 {
        self.nodes[self.first_leaf() + slot].key
    }

    pub fn set(&mut self, slot: usize, key: u64) {
        let mut node = self.first_leaf() + slot;
        self.nodes[node].key = key;
        while node > 1 {
            node /= 2;
            self.sum_up(node);
        }
    }

    #[inline(always)]
    fn sum_up(&mut self, node: usize) {
        let left = self.nodes[2 * node];
        let right = self.nodes[2 * node + 1];
        let key = left.key.min(right.key);
        self.nodes[node] = Node { key, ties: left.ties_at(key) + right.ties_at(key) };
    }

    /// The slot of a least key.
    pub fn draw(&self, lots: &mut Source) -> usize {
        let Node { key, ties } = self.nodes[1];
        let mut place_among_ties = lots.below(ties);
        let mut node = 1;
        while node < self.first_leaf() {
            let on_the_left = self.nodes[2 * node].ties_at(key);
            let goes_right = usize::from(place_among_ties >= on_the_left);
            place_among_ties -= goes_right * on_the_left;
            node = 2 * node + goes_right;
        }
        node - self.first_leaf()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each count has a deviation of 82, and misses by 450 less than once in 10⁷.
    #[test]
    fn the_least_keys_are_drawn_equally_often_and_no_other_is() {
        let mut tree = LeastByLot::new(5);
        for (slot, key) in [3, 3, 4, 9, 3].into_iter().enumerate() {
            tree.set(slot, key);
        }
        let mut lots = Source::new(&[1]);
        let mut counts = [0_i32; 5];
        for _ in 0..30_000 {
            counts[tree.draw(&mut lots)] += 1;
        }
        assert_eq!([counts[2], counts[3]], [0, 0]);
        assert!([0, 1, 4].iter().all(|&slot| (counts[slot] - 10_000).abs() < 450), "{counts:?}");
    }
}
