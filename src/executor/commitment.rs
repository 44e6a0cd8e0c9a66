//! The commit cut, between what stays of the old plan and what may change.
//!
//! Before the cut lie the released steps and the runway. Every wait of a committed step is on a
//! committed step, so the agents can all get to the cut, where they stand clear of each other.
//! Any plan from there can follow, since each of its visits goes behind the committed ones.

use std::collections::{BTreeSet, HashMap};

use super::changes::{AgentChange, Changes};
use crate::dispatch::{
    Arrival, Closures, CommitCut, ExecutionError, ExecutionGraph, Identity, Slot, TrackState,
};
use crate::ids::{AgentId, LocationId, PatchId, PoseId};
use crate::instance::{Ending, Job, Position, course_of};
use crate::map::{Map, Space};
use crate::tpg::{Label, SharedPath, Waypoint};

/// One agent's part in a replan.
pub(super) struct Commitment {
    /// As it will be.
    pub identity: Identity,
    /// From the step reached up to the cut, labelled by their places in the old plan's order.
    pub steps: Vec<Waypoint>,
    /// The old path from the cut, which may or may not still serve.
    pub onward: Option<SharedPath>,
}

impl Commitment {
    /// Where the agent is at the cut.
    pub fn end(&self) -> Position {
        self.steps[self.steps.len() - 1].position()
    }

    /// What is left to do from the cut. `None` for an agent that is off the floor by then.
    pub fn job_from_cut(&self, space: &Space) -> Option<Job> {
        let (end, job) = (self.end(), &self.identity.job);
        (end.pose != PoseId::OFF_FLOOR).then(|| job_from(job, end, space))
    }
}

/// What is left of a job at a position on the floor.
fn job_from(job: &Job, at: Position, space: &Space) -> Job {
    let stops = job.stops[at.stage as usize..].to_vec();
    Job { priority: job.priority, ..Job::from_pose(space, at.pose, stops, job.ending.clone()) }
}

/// The commitments of the agents that a replan adds.
pub(super) fn newcomers(
    graph: &ExecutionGraph,
    changes: &Changes,
    map: &Map,
) -> Result<Vec<Commitment>, ExecutionError> {
    let commit = |(job, agent): (&Job, AgentId)| {
        let steps = vec![Waypoint::new(course_of(map, agent, job, None)?.outset(), Label::START)];
        Ok(Commitment { identity: Identity::new(agent, job.clone()), steps, onward: None })
    };
    changes.added.iter().zip((graph.next_id().0..).map(AgentId)).map(commit).collect()
}

pub(super) fn choose_cut(
    graph: &ExecutionGraph,
    changes: &Changes,
    avoided: &Closures,
    newcomers: &[Commitment],
) -> CommitCut {
    let space = graph.plan().map().space();
    let mut cut = CommitCut::new(graph, |_, robot| match changes.of(robot) {
        Some(AgentChange::Remove | AgentChange::BreakDown) => robot.reached(),
        Some(AgentChange::Job(_)) | None => robot.permitted(),
    });
    let taken: BTreeSet<PatchId> =
        newcomers.iter().flat_map(|new| space.patches(new.end().pose).to_vec()).collect();
    cut.add_runway(graph, changes.runway, |Arrival { step, .. }, robot| {
        let patches = space.patches(robot.at(step).position.pose);
        let is_open = avoided.allow(space, robot.poses_to(step))
            && !patches.iter().any(|patch| taken.contains(patch));
        is_open && changes.of(robot).is_none()
    });
    cut
}

/// A commitment for each agent that stays.
pub(super) fn commit(
    graph: &ExecutionGraph,
    changes: &Changes,
    cut: &CommitCut,
) -> Vec<Commitment> {
    let stays = |&slot: &Slot| changes.of(graph.robot(slot)) != Some(&AgentChange::Remove);
    let ends = graph.slots().filter(stays).map(|slot| Arrival { slot, step: cut.step(slot) });
    ends.map(|end| commit_up_to(end, graph, changes)).collect()
}

fn commit_up_to(end: Arrival, graph: &ExecutionGraph, changes: &Changes) -> Commitment {
    let robot = graph.robot(end.slot);
    // An agent is first where it stands, whatever has been pulled below it since.
    let from = |first: u32| {
        move |step: u32| {
            let Position { pose, stage } = robot.at(step).position;
            let place = graph.place_in_order(Arrival { step, ..end });
            let label = if step == first { Label::START } else { Label(place * Label::SPACING) };
            Waypoint { pose, stage: stage - robot.at(first).position.stage, label }
        }
    };
    Commitment {
        identity: changed_identity(robot, end.step, changes, graph.plan().map().space()),
        steps: (robot.reached()..=end.step).map(from(robot.reached())).collect(),
        onward: Some((end.step..robot.last() + 1).map(from(end.step)).collect()),
    }
}

fn changed_identity(robot: &TrackState, cut: u32, changes: &Changes, space: &Space) -> Identity {
    let (here, old) = (robot.at(robot.reached()).position, robot.identity());
    let is_broken = changes.leave_broken(robot);
    let mut job = job_from(&old.job, here, space);
    let end = robot.at(cut).position;
    match changes.of(robot) {
        // One that has been released to leave is beyond recall.
        Some(AgentChange::Job(new)) if end.pose != PoseId::OFF_FLOOR => {
            let onward = Job {
                stops: new.stops.clone(),
                ending: new.ending.clone(),
                ..job_from(&old.job, end, space)
            };
            job.stops.truncate((end.stage - here.stage) as usize);
            job.stops.extend(onward.resumable().stops);
            job.ending = new.ending.clone();
            job.priority = new.priority;
        }
        _ if is_broken => {
            job.stops.clear();
            job.ending = Ending::Pinned;
        }
        _ => {}
    }
    Identity {
        agent: old.agent,
        odometer: robot.odometer(robot.reached()),
        job,
        is_cut_off: false,
        is_broken,
    }
}

/// Refuses what no plan could do, in terms of the executor's ids.
pub(super) fn check(
    commitments: &[Commitment],
    changes: &Changes,
    first_added: AgentId,
    blocked: &BTreeSet<LocationId>,
    map: &Map,
) -> Result<(), ExecutionError> {
    let space = map.space();
    let mut holders = HashMap::new();
    let mut owners = HashMap::new();
    for commitment in commitments {
        let agent = commitment.identity.agent;
        for step in commitment.steps.iter().filter(|_| !changes.added.is_empty()) {
            for &patch in space.patches(step.pose).iter() {
                if let Some(holder) = holders.insert(patch, agent).filter(|_| agent >= first_added)
                {
                    let place = map.place(space.location(step.pose));
                    return Err(ExecutionError::Occupied { agent: holder, place });
                }
            }
        }
        let Some(job) = commitment.job_from_cut(space) else { continue };
        if changes.gives_job_to(agent) {
            course_of(map, agent, &job, Some(commitment.end().pose))?;
        }
        let Some(goal) = job.sure_end() else { continue };
        if let Some(first) = owners.insert(goal, agent) {
            return Err(ExecutionError::SharedGoal {
                first,
                second: agent,
                place: map.place(goal),
            });
        }
        if goal != job.start && blocked.contains(&goal) {
            return Err(ExecutionError::BlockedGoal { agent, place: map.place(goal) });
        }
    }
    Ok(())
}
