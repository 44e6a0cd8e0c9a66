//! The from-scratch check that every plan passes, whoever made it.
//!
//! It shares no code with the incremental cycle detector, so a fault there cannot reach a user.

use std::fmt;
use std::sync::OnceLock;

use super::plan::{Path, Plan, Queues, Validated, Visit};
use crate::ids::{AgentId, LocationId};
use crate::instance::Instance;
use crate::limits::{MAX_AGENTS, MAX_VISITS};
use crate::map::{Map, Place};

/// Why paths and orders are not a valid plan.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum PlanError {
    #[error(
        "the plan has {agents} agents and {visits} visits; the limits are {MAX_AGENTS} and {MAX_VISITS}"
    )]
    TooLarge { agents: usize, visits: usize },
    #[error("the path of agent {agent} is empty")]
    EmptyPath { agent: AgentId },
    #[error("agent {agent} has {locations} locations but {orders} orders")]
    UnevenPath { agent: AgentId, locations: usize, orders: usize },
    #[error("step {step} of agent {agent} is location {location}, which the map does not have")]
    OffMap { agent: AgentId, step: u32, location: LocationId },
    #[error("step {step} of agent {agent} goes from {from} to {to}, which no edge joins")]
    NoEdge { agent: AgentId, step: u32, from: Place, to: Place },
    #[error(
        "agent {agent} has order {order} at {place}, which has only {visits} visit(s); orders count from 0"
    )]
    OrderOutOfRange { agent: AgentId, order: u32, place: Place, visits: usize },
    #[error("agents {first} and {second} both have order {order} at {place}")]
    SharedOrder { first: AgentId, second: AgentId, order: u32, place: Place },
    #[error("agent {agent} starts at {place}, but agent {other} is ordered before it there")]
    NotFirstAtStart { agent: AgentId, other: AgentId, place: Place },
    #[error("agent {agent} ends at {place}, but agent {other} is ordered after it there")]
    NotLastAtGoal { agent: AgentId, other: AgentId, place: Place },
    #[error("deadlock: {0}")]
    Deadlock(Deadlock),
    #[error("the plan has {paths} paths for {agents} agents")]
    WrongAgentCount { paths: usize, agents: usize },
    #[error("the path of agent {agent} does not lead from its start {start} to its goal {goal}")]
    WrongEnds { agent: AgentId, start: Place, goal: Place },
}

/// An agent that can go no further.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wait {
    /// The agent, and the step that it cannot take.
    pub visit: Visit,
    /// Where that step leads.
    pub place: Place,
    /// The agent that must pass through there first.
    pub awaited: AgentId,
}

/// A ring of agents, each waiting for the next and the last for the first.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Deadlock {
    /// The waits, in the order of the ring.
    pub waits: Vec<Wait>,
}

impl fmt::Display for Deadlock {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, Wait { visit, place, awaited }) in self.waits.iter().enumerate() {
            let separator = if index == 0 { "" } else { "; " };
            write!(
                formatter,
                "{separator}agent {} waits for agent {awaited} to pass {place}",
                visit.agent
            )?;
        }
        Ok(())
    }
}

pub(super) fn validate(map: &Map, paths: Vec<Path>) -> Result<Validated, PlanError> {
    check_shapes(map, &paths)?;
    let queues = build_queues(map, &paths)?;
    check_ends(map, &paths, &queues)?;
    let (finish_ticks, path_length) = run(map, &paths, &queues)?;
    Ok(Validated {
        map: map.clone(),
        paths,
        queues,
        finish_times: finish_ticks.iter().map(|&time| map.tick().to_whole_units(time)).collect(),
        finish_ticks,
        path_length,
        type2_edges: OnceLock::new(),
        unique_pairs: OnceLock::new(),
        messages: OnceLock::new(),
    })
}

pub(super) fn check_against(plan: &Plan, instance: &Instance) -> Result<(), PlanError> {
    let (paths, agents) = (plan.paths().len(), instance.tasks().len());
    if paths != agents {
        return Err(PlanError::WrongAgentCount { paths, agents });
    }
    let map = instance.map();
    for (agent, ends) in instance.agents().zip(plan.tasks()) {
        let task = instance.task(agent);
        let (start, goal) = (map.place(task.start), map.place(task.goal));
        if (plan.map().place(ends.start), plan.map().place(ends.goal))
            != (start.clone(), goal.clone())
        {
            return Err(PlanError::WrongEnds { agent, start, goal });
        }
    }
    if map.is_same(plan.map()) { Ok(()) } else { validate(map, plan.paths().to_vec()).map(drop) }
}

fn by_agent(paths: &[Path]) -> impl Iterator<Item = (AgentId, &Path)> {
    paths.iter().enumerate().map(|(index, path)| (AgentId::from_index(index), path))
}

fn check_shapes(map: &Map, paths: &[Path]) -> Result<(), PlanError> {
    let visits = paths.iter().map(|path| path.locations.len()).sum();
    if paths.len() > MAX_AGENTS || visits > MAX_VISITS {
        return Err(PlanError::TooLarge { agents: paths.len(), visits });
    }
    for (agent, Path { locations, orders }) in by_agent(paths) {
        if locations.len() != orders.len() {
            return Err(PlanError::UnevenPath {
                agent,
                locations: locations.len(),
                orders: orders.len(),
            });
        }
        if locations.is_empty() {
            return Err(PlanError::EmptyPath { agent });
        }
        if let Some(step) = locations.iter().position(|&location| !map.contains(location)) {
            return Err(PlanError::OffMap { agent, step: step as u32, location: locations[step] });
        }
    }
    Ok(())
}

fn build_queues(map: &Map, paths: &[Path]) -> Result<Queues, PlanError> {
    const VACANT: Visit = Visit { agent: AgentId(u32::MAX), step: 0 };
    let mut offsets = vec![0u32; map.location_count() + 1];
    for location in paths.iter().flat_map(|path| &path.locations) {
        offsets[location.index() + 1] += 1;
    }
    let mut total = 0;
    for offset in &mut offsets {
        total += *offset;
        *offset = total;
    }
    let mut visits = vec![VACANT; total as usize];
    for (agent, path) in by_agent(paths) {
        for (step, (&location, &order)) in (0..).zip(path.locations.iter().zip(&path.orders)) {
            let queue = &mut visits
                [offsets[location.index()] as usize..offsets[location.index() + 1] as usize];
            let visits = queue.len();
            let Some(slot) = queue.get_mut(order as usize) else {
                return Err(PlanError::OrderOutOfRange {
                    agent,
                    order,
                    place: map.place(location),
                    visits,
                });
            };
            if *slot != VACANT {
                let place = map.place(location);
                return Err(PlanError::SharedOrder {
                    first: slot.agent,
                    second: agent,
                    order,
                    place,
                });
            }
            *slot = Visit { agent, step };
        }
    }
    Ok(Queues { offsets, visits })
}

fn check_ends(map: &Map, paths: &[Path], queues: &Queues) -> Result<(), PlanError> {
    for (agent, Path { locations, orders }) in by_agent(paths) {
        let last = locations.len() - 1;
        if orders[0] != 0 {
            let other = queues.at(locations[0])[0].agent;
            return Err(PlanError::NotFirstAtStart {
                agent,
                other,
                place: map.place(locations[0]),
            });
        }
        if let Some(later) = queues.at(locations[last]).get(orders[last] as usize + 1) {
            let place = map.place(locations[last]);
            return Err(PlanError::NotLastAtGoal { agent, other: later.agent, place });
        }
    }
    Ok(())
}

/// How far the run has got at one location.
#[derive(Clone, Copy, Default)]
struct Turn {
    /// The order whose turn it is.
    order: u32,
    /// When the previous visitor had left.
    since: u64,
}

/// Drives each agent as far as its turns allow. All arrive exactly if the graph has no cycle.
/// Returns the finish times and the length of all moves.
fn run(map: &Map, paths: &[Path], queues: &Queues) -> Result<(Vec<u64>, u64), PlanError> {
    let mut turns = vec![Turn::default(); map.location_count()];
    let mut steps = vec![0u32; paths.len()];
    let mut times = vec![0u64; paths.len()];
    let mut path_length = 0;
    let mut ready: Vec<AgentId> = by_agent(paths).map(|(agent, _)| agent).collect();
    while let Some(agent) = ready.pop() {
        let Path { locations, orders } = &paths[agent.index()];
        for step in steps[agent.index()] as usize + 1..locations.len() {
            let (from, to) = (locations[step - 1], locations[step]);
            let Some(length) = map.outgoing().length(from, to) else {
                let (from, to) = (map.place(from), map.place(to));
                return Err(PlanError::NoEdge { agent, step: step as u32, from, to });
            };
            let turn = turns[to.index()];
            if turn.order != orders[step] {
                break;
            }
            let time = times[agent.index()].max(turn.since) + u64::from(length);
            (steps[agent.index()], times[agent.index()]) = (step as u32, time);
            path_length += u64::from(length);
            let order = orders[step - 1] + 1;
            turns[from.index()] = Turn { order, since: time };
            if let Some(follower) = queues.at(from).get(order as usize)
                && steps[follower.agent.index()] + 1 == follower.step
            {
                ready.push(follower.agent);
            }
        }
    }
    let stuck = by_agent(paths)
        .find(|(agent, path)| steps[agent.index()] as usize + 1 < path.locations.len());
    match stuck {
        None => Ok((times, path_length)),
        Some((agent, _)) => {
            Err(PlanError::Deadlock(trace_deadlock(map, paths, queues, &turns, &steps, agent)))
        }
    }
}

/// Follows the waits from a stuck agent until they come round.
fn trace_deadlock(
    map: &Map,
    paths: &[Path],
    queues: &Queues,
    turns: &[Turn],
    steps: &[u32],
    mut agent: AgentId,
) -> Deadlock {
    let mut positions = vec![None; paths.len()];
    let mut waits = Vec::new();
    loop {
        if let Some(first) = positions[agent.index()] {
            return Deadlock { waits: waits.split_off(first) };
        }
        positions[agent.index()] = Some(waits.len());
        let visit = Visit { agent, step: steps[agent.index()] + 1 };
        let location = paths[agent.index()].locations[visit.step as usize];
        agent = queues.at(location)[turns[location.index()].order as usize].agent;
        waits.push(Wait { visit, place: map.place(location), awaited: agent });
    }
}
