//! The line between what stays of the old plan and what may change.
//!
//! Before the line lie the released moves and the runway. Every wait of a committed move is on a
//! committed move, so the agents can all get to the line, where they stand on distinct locations.
//! Any plan from there can follow, since each of its visits goes behind the committed ones.

use std::collections::{BTreeSet, HashMap};

use super::changes::{AgentChange, Changes};
use crate::execute::{Board, ExecutionError, Robot, Site};
use crate::ids::{AgentId, LocationId};
use crate::instance::Task;
use crate::search::{Label, SharedPath, Waypoint};
use crate::tpg::Visit;

/// One agent's part in a replan.
pub(super) struct Commitment {
    pub agent: AgentId,
    /// The caller's number for the first of the visits.
    pub first_step: u32,
    /// From the step reached up to the line, each with its place in the old plan's order.
    pub visits: Vec<(LocationId, i64)>,
    /// From the line.
    pub task: Task,
    /// The old path from the line, if it still serves.
    pub onward: Option<SharedPath>,
    pub is_broken: bool,
}

/// Checks the changes, and returns the site as it will be, but for its open map.
pub(super) fn changed_site(
    board: &Board,
    site: &Site,
    changes: &Changes,
) -> Result<Site, ExecutionError> {
    if let Some(&agent) = changes.agents.keys().find(|&&agent| board.robot(agent).is_none()) {
        return Err(ExecutionError::UnknownAgent { agent });
    }
    let goals = changes
        .agents
        .values()
        .filter_map(|change| if let AgentChange::Goal(goal) = change { Some(*goal) } else { None });
    let ends = changes.added.iter().flat_map(|task| [task.start, task.goal]);
    if let Some(location) = goals
        .chain(ends)
        .chain(changes.blocks.keys().copied())
        .find(|&location| !site.map.contains(location))
    {
        return Err(ExecutionError::UnknownLocation { location });
    }
    let mut changed = site.clone();
    for (&location, &is_blocked) in &changes.blocks {
        _ = if is_blocked {
            changed.blocked.insert(location)
        } else {
            changed.blocked.remove(&location)
        };
    }
    let broken = board.iter().filter(|&(agent, robot)| is_broken(agent, robot, changes));
    changed.closed = broken
        .map(|(_, robot)| robot.path[robot.reached as usize])
        .chain(changed.blocked.iter().copied())
        .collect();
    Ok(changed)
}

fn is_broken(agent: AgentId, robot: &Robot, changes: &Changes) -> bool {
    changes.agents.get(&agent).map_or(robot.is_broken, |&change| change == AgentChange::BreakDown)
}

/// The last committed step of each agent, by id.
pub(super) fn draw_line(
    board: &Board,
    changes: &Changes,
    closed: &BTreeSet<LocationId>,
) -> Vec<u32> {
    let mut line = vec![0; board.robots.len()];
    for (agent, robot) in board.iter() {
        let has_stopped = matches!(
            changes.agents.get(&agent),
            Some(AgentChange::Remove | AgentChange::BreakDown)
        );
        line[agent.index()] = if has_stopped { robot.reached } else { robot.permitted };
    }
    let taken: BTreeSet<LocationId> = changes.added.iter().map(|task| task.start).collect();
    let mut open: Vec<AgentId> = board.iter().map(|(agent, _)| agent).collect();
    while let Some(agent) = open.pop() {
        let Some(robot) = board.robot(agent).filter(|_| !changes.agents.contains_key(&agent))
        else {
            continue;
        };
        for step in line[agent.index()] + 1
            ..=robot.permitted.saturating_add(changes.runway).min(robot.last())
        {
            let (visit, location) = (Visit { agent, step }, robot.path[step as usize]);
            let must_wait =
                board.awaited(visit).is_some_and(|other| line[other.agent.index()] < other.step);
            if must_wait || closed.contains(&location) || taken.contains(&location) {
                break;
            }
            line[agent.index()] = step;
            open.extend(board.released(visit).map(|other| other.agent));
        }
    }
    line
}

/// A commitment for each agent that stays, and then for each that is added.
pub(super) fn commit(
    board: &Board,
    changes: &Changes,
    closed: &BTreeSet<LocationId>,
    line: &[u32],
) -> Vec<Commitment> {
    let staying =
        board.iter().filter(|(agent, _)| changes.agents.get(agent) != Some(&AgentChange::Remove));
    let old = staying.map(|(agent, robot)| {
        let (end, is_broken) = (line[agent.index()], is_broken(agent, robot, changes));
        let place_in_order =
            |step| board.graph.place_in_order(board.graph.vertex(Visit { agent, step }));
        // An agent is first where it stands, whatever has been pulled below it since.
        let committed = |step| {
            (
                robot.path[step as usize],
                if step == robot.reached { i64::MIN } else { place_in_order(step) },
            )
        };
        let (start, old_goal) = (robot.path[end as usize], robot.path[robot.last() as usize]);
        let goal = match changes.agents.get(&agent) {
            Some(&AgentChange::Goal(goal)) => goal,
            _ if is_broken => start,
            _ => old_goal,
        };
        let rest = &robot.path[end as usize + 1..];
        let serves = goal == old_goal
            && (closed.is_empty() || !rest.iter().any(|location| closed.contains(location)));
        let waypoint = |step: u32| {
            let label = if step == end {
                Label::START
            } else {
                Label(place_in_order(step) * Label::SPACING)
            };
            Waypoint { location: robot.path[step as usize], label }
        };
        Commitment {
            agent,
            first_step: robot.first_step + robot.reached,
            visits: (robot.reached..=end).map(committed).collect(),
            task: Task { start, goal },
            onward: (serves && !is_broken).then(|| (end..robot.last() + 1).map(waypoint).collect()),
            is_broken,
        }
    });
    let new = (board.robots.len()..).map(AgentId::from_index).zip(&changes.added).map(
        |(agent, &task)| Commitment {
            agent,
            first_step: 0,
            visits: vec![(task.start, i64::MIN)],
            task,
            onward: None,
            is_broken: false,
        },
    );
    old.chain(new).collect()
}

/// Refuses what no plan could do, in terms of the executor's ids.
pub(super) fn check(
    commitments: &[Commitment],
    first_added: usize,
    site: &Site,
) -> Result<(), ExecutionError> {
    let (mut holders, mut owners) = (HashMap::new(), HashMap::new());
    for Commitment { agent, visits, task, .. } in commitments {
        for &(location, _) in visits {
            if let Some(holder) =
                holders.insert(location, *agent).filter(|_| agent.index() >= first_added)
            {
                return Err(ExecutionError::Occupied {
                    agent: holder,
                    place: site.map.place(location),
                });
            }
        }
        let place = || site.map.place(task.goal);
        if let Some(first) = owners.insert(task.goal, *agent) {
            return Err(ExecutionError::SharedGoal { first, second: *agent, place: place() });
        }
        if task.goal != task.start && site.blocked.contains(&task.goal) {
            return Err(ExecutionError::BlockedGoal { agent: *agent, place: place() });
        }
    }
    Ok(())
}
