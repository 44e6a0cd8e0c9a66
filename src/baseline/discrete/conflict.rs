//! Finds the conflicts of one path, each as the branches that resolve it.

use super::avoidance::{AvoidanceTable, Reservation};
use super::clock::{Clock, FOREVER};
use super::constraint::{Constraint, Kind};
use super::visit::TimedVisit;
use crate::baseline::conflict::Conflict;
use crate::ids::{AgentId, PoseId};

/// Adds the conflicts between an agent's path and the others in the table.
pub(super) fn find_conflicts(
    agent: AgentId,
    visits: &[TimedVisit],
    table: &AvoidanceTable,
    clock: Clock,
    conflicts: &mut Vec<Conflict<Constraint>>,
) {
    for visit in visits {
        let overlaps = |other: &&Reservation| {
            other.agent != agent && other.from <= visit.until && visit.from <= other.until
        };
        let others = table.at(visit.location).iter().filter(overlaps);
        conflicts.extend(others.map(|other| meeting(agent, visit, other)));
    }
    // Within a level, agents that go round a cycle also share its locations.
    if clock.timesteps_per_move > 0 {
        let moves = visits.windows(2);
        conflicts.extend(moves.filter_map(|pair| cycle(agent, pair[0].location, &pair[1], table)));
    }
}

/// Two agents at one location. If one of them has finished there, this is target reasoning
/// (Li, Gange, Harabor, Stuckey, Ma and Koenig, 2020).
fn meeting(agent: AgentId, visit: &TimedVisit, other: &Reservation) -> Conflict<Constraint> {
    let branch =
        |agent, timestep, kind| Constraint { agent, location: visit.location, timestep, kind };
    let (owner, visitor, timestep) = if visit.until == FOREVER {
        (agent, other.agent, other.until)
    } else if other.until == FOREVER {
        (other.agent, agent, visit.until)
    } else {
        let timestep = visit.from.max(other.from);
        return Conflict::new([agent, other.agent].map(|one| branch(one, timestep, Kind::Vertex)));
    };
    Conflict::new([
        branch(owner, timestep, Kind::FinishAfter),
        branch(visitor, timestep, Kind::Yield { owner }),
    ])
}

/// A swap or a rotation: agents that each take the place of the next in one step. No plan has all
/// of those moves, so each branch forbids one. A meeting on the way may hide the cycle.
fn cycle(
    agent: AgentId,
    origin: PoseId,
    visit: &TimedVisit,
    table: &AvoidanceTable,
) -> Option<Conflict<Constraint>> {
    let timestep = visit.from;
    let leaver = |from: PoseId| {
        let leaves = |other: &&Reservation| other.until == timestep - 1 && other.next != from;
        let Reservation { agent, next, .. } = *table.at(from).iter().find(leaves)?;
        Some(Constraint { agent, location: next, timestep, kind: Kind::Edge { from } })
    };
    let own =
        Constraint { agent, location: visit.location, timestep, kind: Kind::Edge { from: origin } };
    let chain = || std::iter::successors(Some(own), |last| leaver(last.location));
    // The chain may run into a cycle of others, which is longer than the fleet only by repeating.
    let last = chain().take(table.agent_count()).position(|link| link.location == origin)?;
    Some(Conflict::new(chain().take(last + 1)))
}
