//! Between timed routes and TPGs: the order of a location's visits is that of their times.

use crate::formats::Cause;
use crate::ids::{AgentId, LocationId};
use crate::map::Map;
use crate::tpg::{Deadlock, Path, Plan, Schedule, Visit, Wait};

/// An agent is at a location from a step until its next stay begins, or for good.
#[derive(Clone, Copy)]
pub(in crate::formats) struct Stay {
    pub location: LocationId,
    pub from: u64,
}

/// Stays at rising steps from 0, each at another location than the one before.
pub(in crate::formats) type Route = Vec<Stay>;

/// The routes of a plan when nobody is delayed.
pub(in crate::formats) fn to_routes(plan: &Plan) -> Vec<Route> {
    let schedule = Schedule::new(plan);
    let mut times = vec![0; schedule.visit_count()];
    schedule.run(&mut times, |_, length| plan.map().tick().to_whole_length(length).into());
    let mut times = times.into_iter();
    let route = |Path { locations, .. }: &Path| {
        locations.iter().zip(&mut times).map(|(&location, from)| Stay { location, from }).collect()
    };
    plan.paths().iter().map(route).collect()
}

/// The TPG of routes on a map, or their earliest collision, swap or rotation.
///
/// An agent may enter a location in the step in which another leaves it. In the TPG it waits.
pub(in crate::formats) fn to_plan(map: &Map, routes: &[Route]) -> Result<Plan, Cause> {
    let mut arrivals = Vec::with_capacity(routes.iter().map(Vec::len).sum());
    for (index, route) in routes.iter().enumerate() {
        let agent = AgentId::from_index(index);
        arrivals.extend((0..).zip(route).map(|(step, stay)| (stay.from, Visit { agent, step })));
    }
    arrivals.sort_unstable();
    let mut replay = Replay {
        map,
        routes,
        paths: vec![Path::default(); routes.len()],
        sites: vec![Site::default(); map.location_count()],
        entering: vec![None; routes.len()],
    };
    for together in arrivals.chunk_by(|one, other| one.0 == other.0) {
        replay.advance(together)?;
    }
    Ok(Plan::new(map, replay.paths)?)
}

#[derive(Clone, Copy, Default)]
struct Site {
    occupant: Option<AgentId>,
    visits: u32,
}

/// Goes from arrival to arrival, so agents that stand still cost nothing.
struct Replay<'a> {
    map: &'a Map,
    routes: &'a [Route],
    paths: Vec<Path>,
    sites: Vec<Site>,
    /// By agent: its move in this step, and the agent that it follows into that location.
    entering: Vec<Option<(Visit, AgentId)>>,
}

impl Replay<'_> {
    fn location(&self, Visit { agent, step }: Visit) -> LocationId {
        self.routes[agent.index()][step as usize].location
    }

    /// Makes the arrivals of one step.
    fn advance(&mut self, together: &[(u64, Visit)]) -> Result<(), Cause> {
        for &(_, visit) in together {
            let leader = self.sites[self.location(visit).index()].occupant;
            self.entering[visit.agent.index()] = leader.map(|leader| (visit, leader));
        }
        for (_, visit) in together {
            if let Some(left) = self.paths[visit.agent.index()].locations.last() {
                self.sites[left.index()].occupant = None;
            }
        }
        for &(step, visit) in together {
            self.enter(visit, step)?;
        }
        together.iter().try_for_each(|&(step, visit)| self.follow(visit.agent, step))
    }

    fn enter(&mut self, visit: Visit, step: u64) -> Result<(), Cause> {
        let location = self.location(visit);
        let site = &mut self.sites[location.index()];
        if let Some(first) = site.occupant.replace(visit.agent) {
            let place = self.map.place(location);
            return Err(Cause::Collision { first, second: visit.agent, place, step });
        }
        let path = &mut self.paths[visit.agent.index()];
        path.locations.push(location);
        path.orders.push(site.visits);
        site.visits += 1;
        Ok(())
    }

    /// Walks to the head of a convoy, using up its links. With no collision an agent has one
    /// follower at most, so a ring can close only at `first`.
    fn follow(&mut self, first: AgentId, step: u64) -> Result<(), Cause> {
        let mut waits = Vec::new();
        let mut agent = first;
        while let Some((visit, awaited)) = self.entering[agent.index()].take() {
            waits.push(Wait { visit, place: self.map.place(self.location(visit)), awaited });
            if awaited == first {
                return Err(Cause::Rotation { step: step - 1, deadlock: Deadlock { waits } });
            }
            agent = awaited;
        }
        Ok(())
    }
}
