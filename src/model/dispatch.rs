//! How a station whose servers each have a queue of their own sends a newcomer to one.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DispatchRule {
    Random,
    RoundRobin,
    /// The one in service counts.
    ShortestQueue,
    /// The queue that its server would clear soonest.
    LeastWork,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Dispatch {
    pub rule: DispatchRule,
    /// Only so many queues are compared, picked at random; `None` for all.
    pub choices: Option<usize>,
}

impl DispatchRule {
    pub fn compares_queues(self) -> bool {
        matches!(self, Self::ShortestQueue | Self::LeastWork)
    }
}

impl Dispatch {
    /// What it comes to at so many servers, in its plainest form.
    pub(super) fn among(self, servers: usize) -> Option<Self> {
        match self.choices {
            _ if servers <= 1 => None,
            Some(1) => Some(Self { rule: DispatchRule::Random, choices: None }),
            _ => Some(Self { choices: self.choices.filter(|&choices| choices < servers), ..self }),
        }
    }

    /// How many of so many queues a newcomer can end up in, once the lots are drawn.
    pub fn reach(self, servers: usize) -> usize {
        if self.rule.compares_queues() { self.choices.unwrap_or(servers) } else { 1 }
    }

    /// The most work in a unit of time that servers of these speeds, fastest first, can be kept up with. Each set of
    /// slowest servers must cope with those who have no other choice (Foss and Chernova 1998).
    pub(super) fn usable_speed(self, speeds: &[f64]) -> f64 {
        let reach = self.reach(speeds.len());
        let mut speed_of_set: f64 = speeds.iter().sum();
        let mut share_confined = 1.0;
        let mut usable = speed_of_set;
        for (size, fastest) in (reach + 1..=speeds.len()).rev().zip(speeds) {
            speed_of_set -= fastest;
            share_confined *= (size - reach) as f64 / size as f64;
            usable = usable.min(speed_of_set / share_confined);
        }
        usable
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    /// Two choices of three fall on the two slow servers one time in three.
    #[test]
    fn slow_servers_limit_what_a_blind_rule_can_use() {
        let usable = |rule, choices| Dispatch { rule, choices }.usable_speed(&[10.0, 1.0, 0.5]);
        assert_near(usable(DispatchRule::RoundRobin, None), 1.5, 1e-12);
        assert_near(usable(DispatchRule::ShortestQueue, Some(2)), 4.5, 1e-12);
        assert_near(usable(DispatchRule::ShortestQueue, None), 11.5, 1e-12);
    }
}
