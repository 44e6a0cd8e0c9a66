//! Between timed routes and TPGs: the order of a location's visits is that of their times.

use super::repair;
use super::route::{Route, Stay};
use crate::formats::{Cause, PlanFile, Warning, WarningKind};
use crate::ids::{AgentId, LocationId};
use crate::instance::Ending;
use crate::map::Map;
use crate::tpg::{Deadlock, Path, Plan, Visit, Wait};

/// The routes of a plan when nobody is delayed. A turn or a stop is a wait, in whole steps.
pub(in crate::formats) fn to_routes(plan: &Plan) -> Result<Vec<Route>, Cause> {
    if plan.instance().jobs().iter().any(|job| job.ending == Ending::Leave) {
        let reason = "a timed plan cannot say that an agent leaves the floor";
        return Err(Cause::Unsupported(reason.into()));
    }
    let (schedule, tick) = (plan.schedule(), plan.map().tick());
    let mut times = vec![0; schedule.visit_count()];
    schedule.run(&mut times, |step| match step.drive {
        0 => tick.to_units(step.length.into()).ceil() as u64,
        _ => tick.to_whole_length(step.length).into(),
    });
    let start = |path: &Path| vec![Stay { location: path.locations[0], from: 0 }];
    let mut routes: Vec<Route> = plan.paths().iter().map(start).collect();
    for step in schedule.moves().iter().filter(|step| step.drive > 0) {
        let agent = step.visit.agent.index();
        routes[agent].push(Stay {
            location: plan.paths()[agent].locations[step.drive as usize],
            from: times[schedule.serial(step.visit) as usize],
        });
    }
    Ok(routes)
}

/// What to do about a collision, a swap or a rotation.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::formats) enum Conflicts {
    /// The earliest is the error.
    Refuse,
    /// One agent of each loses its path.
    Repair,
}

/// The TPG of routes on a map.
///
/// An agent may enter a location in the step in which another leaves it. In the TPG it waits.
pub(in crate::formats) fn to_file(
    map: &Map,
    routes: &[Route],
    conflicts: Conflicts,
) -> Result<PlanFile, Cause> {
    let Replay { paths, mut dropped, .. } = Replay::run(map, routes, conflicts)?;
    if !dropped.contains(&true) {
        return Ok(PlanFile::new(Plan::new(map, paths)?));
    }
    let repaired = repair::stand_aside(map, routes, &mut dropped);
    let mut file = to_file(map, &repaired, Conflicts::Refuse)?;
    let message = format!(
        "the plan has a collision, a swap or a rotation, so {} of its {} paths are left out",
        dropped.iter().filter(|&&is_dropped| is_dropped).count(),
        routes.len()
    );
    file.warnings.push(Warning::new(WarningKind::DroppedPaths, message));
    Ok(file)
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
    /// By agent: whether it was taken off the floor at a conflict. It then occupies no site.
    dropped: Vec<bool>,
    conflicts: Conflicts,
}

impl<'a> Replay<'a> {
    fn run(map: &'a Map, routes: &'a [Route], conflicts: Conflicts) -> Result<Replay<'a>, Cause> {
        let mut arrivals = Vec::with_capacity(routes.iter().map(Vec::len).sum());
        for (index, route) in routes.iter().enumerate() {
            let agent = AgentId::from_index(index);
            arrivals
                .extend((0..).zip(route).map(|(step, stay)| (stay.from, Visit { agent, step })));
        }
        arrivals.sort_unstable();
        let mut replay = Replay {
            map,
            routes,
            paths: vec![Path::default(); routes.len()],
            sites: vec![Site::default(); map.location_count()],
            entering: vec![None; routes.len()],
            dropped: vec![false; routes.len()],
            conflicts,
        };
        let mut present = Vec::new();
        for together in arrivals.chunk_by(|one, other| one.0 == other.0) {
            present.clear();
            present
                .extend(together.iter().filter(|(_, visit)| !replay.dropped[visit.agent.index()]));
            replay.advance(&present)?;
        }
        Ok(replay)
    }

    /// Ends a conflict, with its error or at the expense of `agent`.
    fn resolve(&mut self, agent: AgentId, conflict: Cause) -> Result<(), Cause> {
        if self.conflicts == Conflicts::Refuse {
            return Err(conflict);
        }
        self.dropped[agent.index()] = true;
        self.entering[agent.index()] = None;
        self.vacate(agent);
        Ok(())
    }

    fn vacate(&mut self, agent: AgentId) {
        if let Some(left) = self.paths[agent.index()].locations.last() {
            self.sites[left.index()].occupant.take_if(|occupant| *occupant == agent);
        }
    }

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
            self.vacate(visit.agent);
        }
        for &(step, visit) in together {
            self.enter(visit, step)?;
        }
        together.iter().try_for_each(|&(step, visit)| self.follow(visit.agent, step))
    }

    fn enter(&mut self, visit: Visit, step: u64) -> Result<(), Cause> {
        let location = self.location(visit);
        let site = &mut self.sites[location.index()];
        if let Some(first) = site.occupant {
            let place = self.map.place(location);
            let second = visit.agent;
            return self.resolve(second, Cause::Collision { first, second, place, step });
        }
        site.occupant = Some(visit.agent);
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
                let deadlock = Deadlock { waits };
                return self.resolve(first, Cause::Rotation { step: step - 1, deadlock });
            }
            agent = awaited;
        }
        Ok(())
    }
}
