//! The line between what stays of the old plan and what may change.
//!
//! Before the line lie the released moves and the runway. Every wait of a committed move is on a
//! committed move, so the agents can all get to the line, where they stand on distinct locations.
//! Any plan from there can follow, since each of its visits goes behind the committed ones.

use std::collections::{BTreeSet, HashMap};

use super::changes::{AgentChange, Changes};
use crate::execute::{Arrival, Board, Closures, ExecutionError, Identity, Line, Robot, Slot};
use crate::ids::{AgentId, LocationId};
use crate::instance::Task;
use crate::map::Map;
use crate::search::{Label, SharedPath, Waypoint};

/// The place in the order of an agent where it stands: first, whatever has been pulled below it.
const STANDING: i64 = i64::MIN;

/// One agent's part in a replan.
pub(super) struct Commitment {
    /// As it will be.
    pub identity: Identity,
    /// From the step reached up to the line, each with its place in the old plan's order.
    pub visits: Vec<(LocationId, i64)>,
    /// What the search is asked for, from the line.
    pub task: Task,
    /// The old path from the line, if it still serves.
    pub onward: Option<SharedPath>,
}

pub(super) fn draw_line(board: &Board, changes: &Changes, avoided: &Closures) -> Line {
    let mut line = Line::new(board, |robot| match changes.of(robot) {
        Some(AgentChange::Remove | AgentChange::BreakDown) => robot.reached(),
        Some(AgentChange::Goal(_)) | None => robot.permitted(),
    });
    let taken: BTreeSet<LocationId> = changes.added.iter().map(|task| task.start).collect();
    let mut open: Vec<Slot> = board.slots().collect();
    while let Some(slot) = open.pop() {
        let robot = board.robot(slot);
        if changes.of(robot).is_some() || robot.is_held() {
            continue;
        }
        let end = robot.permitted().saturating_add(changes.runway).min(robot.last());
        for step in line.step(slot) + 1..=end {
            let arrival = Arrival { slot, step };
            let (from, to) = robot.move_to(step);
            let must_wait = board.awaited(arrival).is_some_and(|other| !line.includes(other));
            if must_wait || !avoided.allow(from, to) || taken.contains(&to) {
                break;
            }
            line.extend_to(arrival);
            open.extend(board.follower(arrival).map(|other| other.slot));
        }
    }
    line
}

/// A commitment for each agent that stays, and then for each that is added.
pub(super) fn commit(
    board: &Board,
    changes: &Changes,
    avoided: &Closures,
    line: &Line,
) -> Vec<Commitment> {
    let mut commitments = Vec::with_capacity(board.robots().len() + changes.added.len());
    for slot in board.slots() {
        if changes.of(board.robot(slot)) != Some(AgentChange::Remove) {
            let end = Arrival { slot, step: line.step(slot) };
            commitments.push(commit_up_to(end, board, changes, avoided));
        }
    }
    for (&task, agent) in changes.added.iter().zip((board.next_id().0..).map(AgentId)) {
        commitments.push(Commitment {
            identity: Identity { agent, first_step: 0, goal: task.goal, is_broken: false },
            visits: vec![(task.start, STANDING)],
            task,
            onward: None,
        });
    }
    commitments
}

fn commit_up_to(end: Arrival, board: &Board, changes: &Changes, avoided: &Closures) -> Commitment {
    let robot = board.robot(end.slot);
    let identity = changed_identity(robot, changes);
    let place_in_order = |step| board.place_in_order(Arrival { step, ..end });
    let visit = |step| {
        let place = if step == robot.reached() { STANDING } else { place_in_order(step) };
        (robot.location(step), place)
    };
    let waypoint = |step| {
        let is_start = step == end.step;
        let label =
            if is_start { Label::START } else { Label(place_in_order(step) * Label::SPACING) };
        Waypoint { location: robot.location(step), label }
    };
    let serves = !identity.is_broken
        && robot.location(robot.last()) == identity.goal
        && avoided.allow_route(robot.path_from(end.step));
    Commitment {
        identity,
        visits: (robot.reached()..=end.step).map(visit).collect(),
        task: Task { start: robot.location(end.step), goal: identity.goal },
        onward: serves.then(|| (end.step..robot.last() + 1).map(waypoint).collect()),
    }
}

fn changed_identity(robot: &Robot, changes: &Changes) -> Identity {
    let is_broken = changes.leave_broken(robot);
    let goal = match changes.of(robot) {
        Some(AgentChange::Goal(goal)) => goal,
        _ if is_broken => robot.location(robot.reached()),
        _ => robot.identity().goal,
    };
    let first_step = robot.public_step(robot.reached());
    Identity { first_step, goal, is_broken, ..robot.identity() }
}

/// Refuses what no plan could do, in terms of the executor's ids.
pub(super) fn check(
    commitments: &[Commitment],
    first_added: AgentId,
    blocked: &BTreeSet<LocationId>,
    map: &Map,
) -> Result<(), ExecutionError> {
    let mut holders = HashMap::new();
    let mut owners = HashMap::new();
    for Commitment { identity, visits, task, .. } in commitments {
        let agent = identity.agent;
        for &(location, _) in visits {
            let holder = holders.insert(location, agent);
            if let Some(holder) = holder.filter(|_| agent >= first_added) {
                return Err(ExecutionError::Occupied { agent: holder, place: map.place(location) });
            }
        }
        let place = || map.place(task.goal);
        if let Some(first) = owners.insert(task.goal, agent) {
            return Err(ExecutionError::SharedGoal { first, second: agent, place: place() });
        }
        if task.goal != task.start && blocked.contains(&task.goal) {
            return Err(ExecutionError::BlockedGoal { agent, place: place() });
        }
    }
    Ok(())
}
