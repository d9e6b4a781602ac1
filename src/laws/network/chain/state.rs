//! A state of the chain: who is where, and in what order.

/// A customer, by its class and the stage of its route.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Customer {
    pub class: u16,
    pub stage: u16,
}

impl Customer {
    pub fn class(self) -> usize {
        usize::from(self.class)
    }

    pub fn at_stage(self, stage: usize) -> Self {
        Self { stage: stage as u16, ..self }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Service {
    pub customer: Customer,
    pub phase: u16,
}

/// One who holds a server of the station `at`, and is at the stage that it is bound for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Blocked {
    pub customer: Customer,
    pub at: usize,
}

/// A list in which equal neighbours are counted, so that a long queue of one class is as small as a short one.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Runs<T>(pub Vec<(T, usize)>);

impl<T> Default for Runs<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Copy + Ord> Runs<T> {
    pub fn count(&self) -> usize {
        self.0.iter().map(|&(_, count)| count).sum()
    }

    /// Puts one in before the run at `place`.
    fn insert(&mut self, place: usize, item: T) {
        match place.checked_sub(1).map(|before| &mut self.0[before]) {
            Some((same, count)) if *same == item => *count += 1,
            _ => self.0.insert(place, (item, 1)),
        }
    }

    pub fn push(&mut self, item: T) {
        self.insert(self.0.len(), item);
    }

    /// For a list whose order means nothing.
    pub fn insert_sorted(&mut self, item: T) {
        self.insert(self.0.partition_point(|&(own, _)| own <= item), item);
    }

    /// Takes one out of the run at `place`.
    pub fn take(&mut self, place: usize) -> T {
        let (item, count) = &mut self.0[place];
        let item = *item;
        *count -= 1;
        if *count == 0 {
            self.0.remove(place);
            self.0.dedup_by(|(later, more), (earlier, count)| {
                *count += if later == earlier { *more } else { 0 };
                later == earlier
            });
        }
        item
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Occupants {
    pub waiting: Runs<Customer>,
    pub serving: Runs<Service>,
    /// How many of its servers are held by those who are blocked.
    pub held: usize,
    /// Those who are bound for this station, the first to have been blocked in front.
    pub awaited_by: Vec<Blocked>,
}

impl Occupants {
    pub fn busy(&self) -> usize {
        self.serving.count() + self.held
    }

    pub fn present(&self) -> usize {
        self.waiting.count() + self.busy()
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct State {
    /// By class: the phase of its stream.
    pub phases: Vec<u16>,
    pub stations: Vec<Occupants>,
}

/// Customers who are alike in all that rows tell apart.
pub(super) struct Party {
    pub station: usize,
    pub class: usize,
    pub is_waiting: bool,
    pub size: usize,
}

impl State {
    pub fn present(&self) -> usize {
        self.stations.iter().map(Occupants::present).sum()
    }

    /// By station.
    pub fn counts(&self) -> Vec<usize> {
        self.stations.iter().map(Occupants::present).collect()
    }

    pub fn parties(&self) -> impl Iterator<Item = Party> {
        self.stations.iter().enumerate().flat_map(|(station, occupants)| {
            let party = |station, customer: Customer, is_waiting, size| Party {
                station,
                class: customer.class(),
                is_waiting,
                size,
            };
            let waiting = occupants.waiting.0.iter().map(move |&(customer, size)| party(station, customer, true, size));
            let serving =
                occupants.serving.0.iter().map(move |&(service, size)| party(station, service.customer, false, size));
            let blocked = occupants.awaited_by.iter().map(move |blocked| party(blocked.at, blocked.customer, false, 1));
            waiting.chain(serving).chain(blocked)
        })
    }
}
