//! Who holds each location and when: the conflict avoidance table.

use super::clock::Timestep;
use super::visit::TimedVisit;
use crate::ids::{AgentId, PoseId};

/// A visit, as its location sees it.
#[derive(Clone, Copy)]
pub(super) struct Reservation {
    pub agent: AgentId,
    pub from: Timestep,
    pub until: Timestep,
    /// Where the agent goes afterwards; the same location if nowhere.
    pub next: PoseId,
}

impl Reservation {
    #[inline]
    pub fn covers(&self, timestep: Timestep) -> bool {
        (self.from..=self.until).contains(&timestep)
    }
}

pub(super) struct AvoidanceTable {
    /// By location. The lists are short, so scanning one beats any lookup by timestep.
    reservations: Vec<Vec<Reservation>>,
    /// By agent, when it arrives for the last time. It is 0 for one that is not in the table.
    arrivals: Vec<Timestep>,
    capacity: usize,
}

impl AvoidanceTable {
    pub fn new(locations: usize, agents: usize) -> AvoidanceTable {
        AvoidanceTable {
            reservations: vec![Vec::new(); locations],
            arrivals: vec![0; agents],
            capacity: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.reservations) + self.capacity * size_of::<Reservation>()
    }

    pub fn agent_count(&self) -> usize {
        self.arrivals.len()
    }

    #[inline]
    pub fn at(&self, location: PoseId) -> &[Reservation] {
        &self.reservations[location.index()]
    }

    /// The timestep after which nobody moves.
    pub fn last_arrival(&self) -> Timestep {
        self.arrivals.iter().copied().max().unwrap_or(0)
    }

    pub fn reserve(&mut self, agent: AgentId, visits: &[TimedVisit]) {
        for (step, &TimedVisit { location, from, until }) in visits.iter().enumerate() {
            let next = visits.get(step + 1).map_or(location, |visit| visit.location);
            let list = &mut self.reservations[location.index()];
            let before = list.capacity();
            list.push(Reservation { agent, from, until, next });
            self.capacity += list.capacity() - before;
            self.arrivals[agent.index()] = from;
        }
    }

    pub fn release(&mut self, agent: AgentId, visits: &[TimedVisit]) {
        for visit in visits {
            self.reservations[visit.location.index()]
                .retain(|reservation| reservation.agent != agent);
        }
        self.arrivals[agent.index()] = 0;
    }
}
