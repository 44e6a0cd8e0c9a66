//! The order in which the whole tree plans agents whose routes are known.

use std::collections::BTreeSet;

use crate::ids::AgentId;
use crate::instance::Position;
use crate::map::Map;
use crate::routing::Route;

/// An agent that is planned after those that pass its goal can wait for them, and they could not get
/// by it. So the next is always the one with the fewest passers left, less the goals that it passes
/// (Eades, Lin and Smyth, 1993). Ties keep the order given.
pub(super) fn passers_first(agents: &[AgentId], routes: &[Route], map: &Map) -> Vec<AgentId> {
    let location = |position: &Position| map.space().location(position.pose).index();
    let mut owners = vec![None; map.location_count()];
    for (place, agent) in agents.iter().enumerate() {
        routes[agent.index()]
            .last()
            .into_iter()
            .for_each(|goal| owners[location(goal)] = Some(place));
    }
    // By place among the agents, the others with the change that placing it makes to their scores.
    let mut effects = vec![Vec::new(); agents.len()];
    let mut scores = vec![0i64; agents.len()];
    for (passer, agent) in agents.iter().enumerate() {
        for owner in routes[agent.index()].iter().filter_map(|step| owners[location(step)]) {
            effects[passer].push((owner, -1));
            effects[owner].push((passer, 1));
            scores[owner] += 1;
            scores[passer] -= 1;
        }
    }
    let mut left: BTreeSet<(i64, usize)> = scores.iter().copied().zip(0..).collect();
    let mut order = Vec::with_capacity(agents.len());
    while let Some((_, place)) = left.pop_first() {
        order.push(agents[place]);
        for &(other, change) in &effects[place] {
            if left.remove(&(scores[other], other)) {
                scores[other] += change;
                left.insert((scores[other], other));
            }
        }
    }
    order
}
