//! Who holds each location and when: the conflict avoidance table.

use std::rc::Rc;

use super::Tick;
use super::route::{Route, Stay};
use crate::ids::{AgentId, PoseId};
use crate::work::{Halt, Meter};

/// A stay, as its location sees it.
#[derive(Clone, Copy)]
pub(super) struct Tenancy {
    pub agent: AgentId,
    pub from: Tick,
    pub until: Tick,
    /// Where the agent goes afterwards; the same location if nowhere.
    pub next: PoseId,
}

impl Tenancy {
    #[inline]
    pub fn covers(&self, tick: Tick) -> bool {
        (self.from..=self.until).contains(&tick)
    }
}

pub(super) struct Occupancy {
    /// By location. The lists are short, so scanning one beats any lookup by tick.
    tenancies: Vec<Vec<Tenancy>>,
    /// By agent.
    held: Vec<Option<Rc<[Stay]>>>,
    capacity: usize,
}

impl Occupancy {
    pub fn new(locations: usize, agents: usize) -> Occupancy {
        Occupancy { tenancies: vec![Vec::new(); locations], held: vec![None; agents], capacity: 0 }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.tenancies) + self.capacity * size_of::<Tenancy>()
    }

    pub fn agent_count(&self) -> usize {
        self.held.len()
    }

    #[inline]
    pub fn at(&self, location: PoseId) -> &[Tenancy] {
        &self.tenancies[location.index()]
    }

    /// The tick after which nobody moves.
    pub fn last_arrival(&self) -> Tick {
        let ends = self.held.iter().flatten().filter_map(|stays| stays.last());
        ends.map(|stay| stay.from).max().unwrap_or(0)
    }

    /// Changes over to a route for each agent. Those that it holds already cost nothing.
    pub fn switch(&mut self, routes: &[Route], meter: &mut Meter) -> Result<(), Halt> {
        for (index, route) in routes.iter().enumerate() {
            if !self.held[index].as_ref().is_some_and(|held| Rc::ptr_eq(held, &route.stays)) {
                self.set(AgentId::from_index(index), route);
                meter.spend(2 * route.stays.len() as u64)?;
            }
        }
        meter.spend(routes.len() as u64)
    }

    pub fn set(&mut self, agent: AgentId, route: &Route) {
        self.remove(agent);
        for (step, &Stay { location, from, until }) in route.stays.iter().enumerate() {
            let next = route.stays.get(step + 1).map_or(location, |stay| stay.location);
            let list = &mut self.tenancies[location.index()];
            let before = list.capacity();
            list.push(Tenancy { agent, from, until, next });
            self.capacity += list.capacity() - before;
        }
        self.held[agent.index()] = Some(Rc::clone(&route.stays));
    }

    pub fn remove(&mut self, agent: AgentId) {
        for stay in self.held[agent.index()].take().as_deref().unwrap_or_default() {
            self.tenancies[stay.location.index()].retain(|tenancy| tenancy.agent != agent);
        }
    }
}
