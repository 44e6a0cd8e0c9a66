//! Finds the conflicts of one route, each as the branches that resolve it.

use std::rc::Rc;

use super::constraint::{Constraint, Kind};
use super::occupancy::{Occupancy, Tenancy};
use super::route::{Route, Stay};
use super::{Clock, FOREVER, Tick};
use crate::ids::{AgentId, PoseId};

/// A constraint for each agent involved. Every valid plan keeps at least one of them.
#[derive(Clone)]
pub(super) struct Conflict(Rc<[Constraint]>);

impl Conflict {
    /// With its share of the heap, if it has two branches.
    pub const BYTES: usize = 32 + 2 * size_of::<Constraint>();

    pub fn branches(&self) -> &[Constraint] {
        &self.0
    }

    pub fn involves(&self, agent: AgentId) -> bool {
        self.0.iter().any(|branch| branch.agent == agent)
    }

    /// Conflicts at a goal come first, since they move the cost most; then the earliest.
    pub fn rank(&self) -> (bool, Tick) {
        (self.0[0].kind != Kind::FinishAfter, self.0[0].tick)
    }
}

/// Adds the conflicts between an agent's route and the others in the table.
pub(super) fn find_conflicts(
    agent: AgentId,
    route: &Route,
    occupancy: &Occupancy,
    clock: Clock,
    conflicts: &mut Vec<Conflict>,
) {
    for stay in route.stays.iter() {
        let overlaps = |other: &&Tenancy| {
            other.agent != agent && other.from <= stay.until && stay.from <= other.until
        };
        let others = occupancy.at(stay.location).iter().filter(overlaps);
        conflicts.extend(others.map(|other| meeting(agent, stay, other)));
    }
    // Within a level, agents that go round a cycle also share its locations.
    if clock.ticks_per_move > 0 {
        let moves = route.stays.windows(2);
        conflicts
            .extend(moves.filter_map(|pair| cycle(agent, pair[0].location, &pair[1], occupancy)));
    }
}

/// Two agents at one location. If one of them has finished there, this is target reasoning
/// (Li, Gange, Harabor, Stuckey, Ma and Koenig, 2020).
fn meeting(agent: AgentId, stay: &Stay, other: &Tenancy) -> Conflict {
    let branch = |agent, tick, kind| Constraint { agent, location: stay.location, tick, kind };
    let (owner, visitor, tick) = if stay.until == FOREVER {
        (agent, other.agent, other.until)
    } else if other.until == FOREVER {
        (other.agent, agent, stay.until)
    } else {
        let tick = stay.from.max(other.from);
        return Conflict(Rc::new([agent, other.agent].map(|one| branch(one, tick, Kind::Vertex))));
    };
    Conflict(Rc::new([
        branch(owner, tick, Kind::FinishAfter),
        branch(visitor, tick, Kind::Yield { owner }),
    ]))
}

/// A swap or a rotation: agents that each take the place of the next in one step. No plan has all
/// of those moves, so each branch forbids one. A meeting on the way may hide the cycle.
fn cycle(agent: AgentId, origin: PoseId, stay: &Stay, table: &Occupancy) -> Option<Conflict> {
    let tick = stay.from;
    let leaver = |from: PoseId| {
        let leaves = |other: &&Tenancy| other.until == tick - 1 && other.next != from;
        let Tenancy { agent, next, .. } = *table.at(from).iter().find(leaves)?;
        Some(Constraint { agent, location: next, tick, kind: Kind::Edge { from } })
    };
    let own =
        Constraint { agent, location: stay.location, tick, kind: Kind::Edge { from: origin } };
    let chain = || std::iter::successors(Some(own), |last| leaver(last.location));
    // The chain may run into a cycle of others, which is longer than the fleet only by repeating.
    let last = chain().take(table.agent_count()).position(|link| link.location == origin)?;
    Some(Conflict(chain().take(last + 1).collect()))
}
