//! How the root of the tree takes its agents, so that it begins with few conflicts.

use std::cmp::Reverse;
use std::collections::hash_map::Entry;
use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::heuristic::Heuristic;
use super::visit::{Time, TimedVisit};
use crate::ids::{AgentId, PoseId};
use crate::instance::{Ending, Instance, Job, Position};
use crate::map::Space;
use crate::work::{Halt, Meter};

/// The typical drives that an agent takes to clear its start: one to turn, and one to leave.
const STRIDES_TO_LEAVE: Time = 2;

/// Later than any path ends, so that only an agent that has finished is still there.
const SOME_DAY: Time = 1 << 62;

const WORK_PER_POSE: u64 = 4;

/// The highest priority comes first, and then the shortest course. A short course has the least
/// room to give way, and the others can go round the place where it ends.
pub(super) fn order(instance: &Instance, heuristics: &[Heuristic]) -> Vec<AgentId> {
    let mut order = Vec::from_iter(instance.agents());
    order.sort_by_cached_key(|&agent| {
        let course = instance.course(agent);
        (Reverse(course.priority), heuristics[agent.index()].remaining(course.outset()))
    });
    order
}

/// The agents that have a stop at a location where another has one too. It is left empty if no
/// agent has a choice of where to rest, since nobody could then make way for them.
pub(super) fn station_users(instance: &Instance) -> FixedBitSet {
    let mut users = FixedBitSet::with_capacity(instance.agent_count());
    let has_choice = |job: &Job| matches!(job.ending, Ending::Rest | Ending::Park(_));
    if !instance.jobs().iter().any(has_choice) {
        return users;
    }
    let mut first_users = HashMap::new();
    for (agent, job) in instance.agents().zip(instance.jobs()) {
        for &location in job.stops.iter().flat_map(|stop| &stop.locations) {
            let first = *first_users.entry(location).or_insert(agent);
            if first != agent {
                users.extend([first.index(), agent.index()]);
            }
        }
    }
    users
}

/// The poses of a path, and those of a way from its end back to its start if there is one. On
/// one-way lanes the way out of a station is not the way in.
pub(super) fn round_trip(
    space: &Space,
    visits: &[TimedVisit],
    meter: &mut Meter,
) -> Result<Vec<PoseId>, Halt> {
    let mut poses = Vec::from_iter(visits.iter().map(|visit| visit.position.pose));
    let Some((&start, &end)) = poses.first().zip(poses.last()) else { return Ok(poses) };
    if end == PoseId::OFF_FLOOR {
        return Ok(poses);
    }
    let mut parents = HashMap::from([(end, None)]);
    let mut open = VecDeque::from([end]);
    while let Some(pose) = open.pop_front() {
        if space.location(pose) == space.location(start) {
            poses.extend(std::iter::successors(Some(pose), |later| parents[later]));
            break;
        }
        for &next in space.outgoing().neighbours(pose) {
            if let Entry::Vacant(unseen) = parents.entry(next) {
                unseen.insert(Some(pose));
                open.push_back(next);
            }
        }
        meter.spend(WORK_PER_POSE)?;
    }
    Ok(poses)
}

/// An agent that holds its start until it could be away, and passes these poses some day. The
/// others are then free to cross them, but avoid coming to rest on them.
pub(super) fn placeholder(
    instance: &Instance,
    agent: AgentId,
    poses: &[PoseId],
) -> Rc<[TimedVisit]> {
    let start = instance.course(agent).outset();
    let nowhere = Position { pose: PoseId::OFF_FLOOR, ..start };
    let visit = |position, time| TimedVisit { position, departure: time, arrival: time };
    let away = STRIDES_TO_LEAVE * Time::from(instance.space().stride());
    let mut visits = vec![visit(start, 0), visit(nowhere, away)];
    let later = poses.iter().map(|&pose| Position { pose, ..start }).chain([nowhere]);
    visits.extend(later.zip(SOME_DAY..).map(|(position, time)| visit(position, time)));
    visits.into()
}
