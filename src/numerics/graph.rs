//! Directed graphs, each given as the list of the nodes that every node leads to.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(crate) type Graph = Vec<Vec<usize>>;

/// By node: whether it is one of `starts`, or a path leads to it from one.
pub(crate) fn reached(graph: &Graph, starts: impl IntoIterator<Item = usize>) -> Vec<bool> {
    let mut is_reached = vec![false; graph.len()];
    let mut to_visit: Vec<usize> = starts.into_iter().collect();
    while let Some(node) = to_visit.pop() {
        if !is_reached[node] {
            is_reached[node] = true;
            to_visit.extend(&graph[node]);
        }
    }
    is_reached
}

/// With every arrow turned round.
pub(crate) fn reversed(graph: &Graph) -> Graph {
    let mut reversed = vec![Vec::new(); graph.len()];
    for (from, targets) in graph.iter().enumerate() {
        for &to in targets {
            reversed[to].push(from);
        }
    }
    reversed
}

/// The nodes in the order in which a depth-first search is done with them.
fn finishing_order(graph: &Graph) -> Vec<usize> {
    let mut order = Vec::new();
    let mut is_seen = vec![false; graph.len()];
    for root in 0..graph.len() {
        if is_seen[root] {
            continue;
        }
        is_seen[root] = true;
        let mut path = vec![(root, graph[root].iter())];
        while let Some((node, targets)) = path.last_mut() {
            if let Some(&next) = targets.find(|&&target| !is_seen[target]) {
                is_seen[next] = true;
                path.push((next, graph[next].iter()));
            } else {
                order.push(*node);
                path.pop();
            }
        }
    }
    order
}

/// By node: whether a path leads from it back to it. By Kosaraju's two searches.
pub(crate) fn on_cycles(graph: &Graph) -> Vec<bool> {
    let reversed = reversed(graph);
    let mut component = vec![None; graph.len()];
    for root in finishing_order(graph).into_iter().rev() {
        let mut to_visit = vec![root];
        while let Some(node) = to_visit.pop() {
            if component[node].is_none() {
                component[node] = Some(root);
                to_visit.extend(&reversed[node]);
            }
        }
    }
    let stays_in_component = |node: usize| graph[node].iter().any(|&next| component[next] == component[node]);
    (0..graph.len()).map(stays_in_component).collect()
}

/// The cycle through `start` whose nodes have the least sum of `weights`, from `start` on. By Dijkstra's search.
pub(crate) fn lightest_cycle(graph: &Graph, weights: &[usize], start: usize) -> Option<Vec<usize>> {
    let mut previous: Vec<Option<usize>> = vec![None; graph.len()];
    let mut lightest_first = BinaryHeap::from([Reverse((0, start))]);
    while let Some(Reverse((weight, node))) = lightest_first.pop() {
        for &next in &graph[node] {
            if next == start {
                let mut cycle: Vec<usize> = std::iter::successors(Some(node), |&node| previous[node]).collect();
                cycle.reverse();
                return Some(cycle);
            }
            // The weight lies on the node, so the first way to it is the lightest.
            if previous[next].is_none() {
                previous[next] = Some(node);
                lightest_first.push(Reverse((weight + weights[next], next)));
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 0 leads into the cycles 1, 2 and 1, 3, 4; 5 lies between those and the loop at 6.
    fn graph() -> Graph {
        vec![vec![1], vec![2, 3], vec![1], vec![4], vec![1, 5], vec![6], vec![6]]
    }

    #[test]
    fn a_node_between_two_cycles_is_on_neither() {
        assert_eq!(on_cycles(&graph()), [false, true, true, true, true, false, true]);
        assert_eq!(reached(&graph(), [5]), [false, false, false, false, false, true, true]);
    }

    #[test]
    fn the_lightest_cycle_need_not_be_the_shortest() {
        assert_eq!(lightest_cycle(&graph(), &[1, 1, 5, 1, 1, 1, 1], 1), Some(vec![1, 3, 4]));
        assert_eq!(lightest_cycle(&graph(), &[1; 7], 1), Some(vec![1, 2]));
        assert_eq!(lightest_cycle(&graph(), &[1; 7], 5), None);
    }
}
